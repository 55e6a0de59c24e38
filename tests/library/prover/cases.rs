//! Proved integrals, roots and ranges, against closed forms.

use endfun::certify::Certifier;
use endfun::enclosure::{Expansion, Interval};
use endfun::rug::Float;
use endfun::{Error, Formula, Prover};

fn on(points: &str) -> Prover {
    Prover::on(&points.split(' ').map(|point| point.parse().unwrap()).collect::<Vec<_>>())
}

fn formula(text: &str) -> Formula {
    text.parse().unwrap()
}

fn value(text: &str) -> Float {
    formula(text).constant(600).unwrap()
}

/// Each line is a formula, its points, and the parts of its integral.
#[track_caller]
fn check_integrals(table: &str, digits: u32) {
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let [text, points, exact] = line.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let found = on(points).digits(digits).integral(&formula(text));
        let found = found.unwrap_or_else(|error| panic!("{line}: {error}"));
        let parts: Vec<_> = exact.split(' ').chain(["0"]).map(value).collect();
        let size = parts[0].clone().hypot(&parts[1]).max(&value("1"));
        for (part, exact) in [found.re(), found.im()].into_iter().zip(&parts) {
            let is_narrow = part.width() < size.clone() * value(&format!("10^(2-{digits})"));
            assert!(part.contains(exact) && is_narrow, "{line}: {found}");
        }
    }
}

const ENDS: &str = "
    -log(x)/(1+x) | 0 1 | pi^2/12
    x/sqrt(1-x) | 0 1 | 4/3
    log(x)^2/sqrt(x) | 0 1 | 16
    (1-x)^(-4/5) | 0 1 | 5
    x^(-pi/4) | 0 1 | 1/(1-pi/4)
    x^(-0.99999999) | 0 1 | 1e8
    1/sqrt(sin(pi*x)) | 0 1 | gamma(1/4)^2/(pi^(3/2)*sqrt(2))
    (x-1)/log(x) | 0 1 | log(2)
    1/sqrt(-log(x)) | 0 1 | sqrt(pi)
    1/sqrt(exp(x)-2) | log(2) log(4) | pi/sqrt(8)
    (-log(x))^pi | 0 1 | gamma(1+pi)
    (-log(x))^(-pi/4) | 0 1 | gamma(1-pi/4)
    1/(x*sqrt(log(x)-log(2)-log(3))) | 6 6*e | 2
    2^x/sqrt(2^x-sqrt(2)) | 1/2 1 | 2*sqrt(2-sqrt(2))/log(2)
    (sin(x)-x*cos(x))/(x^2*sqrt(sinc(x))) | pi/2 pi | sqrt(8/pi)
    (max(x,x)+(x-x)/x)*exp(-x) | 0 inf | 1
    exp(x)/sqrt(exp(x)-1e100)/1e50 | log(1e100) log(2e100) | 2
    (x-x)/(1+x^4) | 0 inf | 0
    exp(-1/x)/x^2 | 0 1 | 1/e
    (x*cos(x)-sin(x))/x^2 | 0 pi | -1
    x^(-1/2+i) | 0 1 | 2/5 -4/5
    2/(1+x^2) | 0 2^100 | 2*atan(2^100)
    1/(1+x^2) | -inf inf | pi
    exp(-x^2+i*x) | -inf inf | sqrt(pi)*exp(-1/4)
    exp(-x)/sqrt(x) | 0 inf | sqrt(pi)
    x^100*exp(-x) | 0 inf | gamma(101)
    x/(exp(x)-1) | 0 inf | pi^2/6
    sech(x)^3 | 0 inf | pi/4
    log(1+exp(-x)) | 0 inf | pi^2/12
    exp(x-exp(x)) | -inf inf | 1
    1-erf(x) | 0 inf | 1/sqrt(pi)
    erfc(x)*exp(x) | 0 inf | exp(1/4)*(1+erf(1/2))-1
    ellipk(x)+ellipe(x) | 0 1 | 2+4/3
    lambertw(x) | -1/e 0 | 1-3/e
    acot(x)^2 | 0 inf | pi*log(2)
    exp(-x)*sin(20*x) | 0 inf | 20/401";

const INSIDE: &str = "
    log(abs(x-0.1)) | -1 1 | 1.1*log(1.1)+0.9*log(0.9)-2
    abs(sin(x)-cos(x)) | 0 pi | sqrt(8)
    (1+sin(x))/sqrt(abs(cos(x)-x)) | 0 1 | 2+2*sqrt(1-cos(1))
    cos(x)/sqrt(abs(sin(x)-0.3)) | 2 7 | 2*sqrt(sin(7)-0.3)-2*sqrt(sin(2)-0.3)
    sin(x)/sqrt(abs(cos(x)+0.3)) | -7 -1 | 2*sqrt(cos(7)+0.3)-2*sqrt(cos(1)+0.3)
    sec(x)^2/sqrt(abs(tan(x)+2)) | 2 3 | 2*sqrt(tan(3)+2)+2*sqrt(-2-tan(2))
    1/(x*sqrt(abs(log(x)-pi/4))) | 1 e | sqrt(pi)+2*sqrt(1-pi/4)
    x^-0.63/sqrt(abs(x^0.37-e/4)) | 0 1 | (sqrt(e)+2*sqrt(1-e/4))/0.37
    2^x/sqrt(abs(2^x-3/2)) | 0 1 | sqrt(8)/log(2)
    floor(im(sech(x)+i*(pi+x))) | 0 1 | pi
    (besselj(0,x-pi+2)-besselj(2,x-pi+2))/sqrt(abs(besselj(1,x-pi+2))) | pi-3 pi-1 | 8*sqrt(besselj(1,1))
    1e9*exp(-1e18*(x-0.3)^2) | 0 1 | sqrt(pi)
    floor(x)+ceil(x^2) | 0 2 | 8-sqrt(2)-sqrt(3)
    max(sin(x),cos(x)) | 0 pi | 1+sqrt(2)
    if(x>1/3,sqrt(3*x-1),sign(x)) | -1 2/3 | -4/9
    atan2(x,-1)+arg(1+i*x)+sinc(x)*x | -1 1 | 0
    conj(x)*sign(x) | i 2*i | 0 3/2
    exp(x) | 0 -inf | -1
    x | 1 1 | 0
    log(x)*((x-1)+(1-x)) | 0 1 | 0
    1/x | 1 i -1 -i 1 | 0 2*pi
    sqrt(x) | -1-i -1+i | 0 4/3*(1+2^(3/4)*sin(9*pi/8))
    re(x) | 0 1+i | 1/2 1/2
    sqrt(x+0*i) | -1 1 | 2/3 2/3
    abs(exp(i*x)-1) | 0 pi | 4";

#[test]
fn integrals_hold_their_closed_forms_at_tight_and_loose_tolerances() {
    for digits in [2, 25] {
        check_integrals(ENDS, digits);
        check_integrals(INSIDE, digits);
    }
    check_integrals("1/(x*log(x)^pi) | e inf | 1/(pi-1)", 6);
    check_integrals("1/(x*log(x)^2) | 2 inf | 1/log(2)", 6);
}

#[test]
fn a_divergent_term_is_found_however_small() {
    for (text, points) in [
        ("x/(1-x)", "0 1"),
        ("1+1e-300/x", "0 1"),
        ("1+1e-300/(x-0.4)^2", "0 1"),
        ("1+1e-300*exp(1e-100/x)", "0 1"),
        ("exp(-x)+1e-300/(1+x)", "0 inf"),
        ("exp(-x)+1e-300/((2+x)*log(2+x))", "0 inf"),
        ("exp(-x)+1e-300/((2+x)*log(2+x)^(pi/4))", "0 inf"),
        ("exp(-x)+exp(x/1e100-1000)", "0 inf"),
    ] {
        let found = on(points).digits(5).integral(&formula(text));
        assert!(matches!(found, Err(Error::Divergent { .. })), "{text}: {found:?}");
    }
    let undefined = on("0 1").digits(5).integral(&formula("1+0*sqrt(x-1e-100)"));
    assert!(matches!(undefined, Err(Error::Unproved { .. })), "{undefined:?}");
}

#[test]
fn a_closure_has_its_kinks_and_cuts_isolated() {
    let kink = Certifier::new(|x| (x.square() - 2).abs());
    let found = on("0 2").digits(12).integral(&kink).unwrap();
    assert!(found.re().contains(&value("(8*sqrt(2)-4)/3")) && found.re().width() < 1e-11);

    let across =
        on("-1-i -1+2*i -1+i").digits(8).integral(&Certifier::new(Expansion::sqrt)).unwrap();
    assert!(
        across.im().contains(&value("4/3*(1+2^(3/4)*sin(9*pi/8))")) && across.im().width() < 1e-7
    );

    let blow_up = Certifier::new(|x| (x * 3 - 1).abs().sqrt().recip());
    let refusal = on("0 1").integral(&blow_up).unwrap_err().to_string();
    assert!(refusal.contains("0.3333") && refusal.contains("breakpoint"), "{refusal}");
    assert!(on("0 1/3 1").integral(&blow_up).unwrap().re().contains(&value("(2+sqrt(8))/3")));
}

#[test]
fn every_root_has_an_interval_of_its_own() {
    for (text, points, roots) in [
        ("x^(1/4)-1e-5", "0 1", "1e-20"),
        ("x^x-1/sqrt(2)", "0 1", "1/4 1/2"),
        ("x*log(x)", "0 1", "0 1"),
        ("sin(x)", "-4 4", "-pi 0 pi"),
        ("tan(x)", "0 7", "0 pi 2*pi"),
        ("sin(x)/x", "-4 4", "-pi pi"),
        ("sin(x)^2*(x-1/3)^3", "-1 4", "0 1/3 pi"),
        ("abs(x^2-2)", "0 2", "sqrt(2)"),
        ("(x-0.3)*(x-0.3-1e-25)", "0 1", "0.3 0.3+1e-25"),
        ("1-2*exp(-1e20*(x-0.7)^2)", "0 1", "0.7-sqrt(log(2))/1e10 0.7+sqrt(log(2))/1e10"),
        ("exp(-x)*(x-1e6)", "0 inf", "1e6"),
        ("min(x,1-x)", "0 1", "0 1"),
        ("floor(x)-1/2", "0 2", ""),
        ("exp(-x^2)+x^2", "-inf inf", ""),
    ] {
        let found = on(points).digits(20).roots(&formula(text)).unwrap();
        let exact: Vec<_> = roots.split_whitespace().map(value).collect();
        assert!(
            found.undecided.is_empty() && found.roots.len() == exact.len(),
            "{text}: {found:?}"
        );
        for (root, exact) in found.roots.iter().zip(exact) {
            assert!(root.contains(&exact) && root.width() <= exact.abs() * 1e-20, "{text}: {root}");
        }
    }
}

#[test]
fn what_cannot_be_decided_is_listed() {
    let double = on("0 2").roots(&formula("(x^2-2)^2*(x-1)")).unwrap();
    assert!(matches!(&double.roots[..], [one] if one.contains(&1)));
    assert!(
        matches!(&double.undecided[..], [x] if x.contains(&value("sqrt(2)")) && x.width() < 1e-15)
    );

    let flat = on("-1 1").roots(&formula("abs(x)+x")).unwrap();
    assert!(flat.roots.is_empty() && [-1, 0].iter().all(|x| flat.undecided[0].contains(x)));
    assert!(matches!(on("0 3").roots(&formula("sqrt(x-2)")), Err(Error::Unproved { .. })));
}

#[test]
fn ranges_hold_their_extremes() {
    for (text, points, [least, greatest], [argmin, argmax]) in [
        ("x^x*(2-x)^0", "0 1/2", ["exp(-1/e)", "1"], ["1/e", "0"]),
        ("x*exp(-x)-1/(1+x)^0", "1/2 inf", ["-1", "1/e-1"], ["inf", "1"]),
        ("abs(x-1/3)", "0 1", ["0", "2/3"], ["1/3", "1"]),
        ("sin(x)/x", "-1 2", ["sin(2)/2", "1"], ["2", "0"]),
        (
            "sin(x)/x",
            "0 inf",
            ["cos(root(sin(x)-x*cos(x),4,5))", "1"],
            ["root(sin(x)-x*cos(x),4,5)", "0"],
        ),
        ("x+1/x", "0 inf", ["2", "inf"], ["1", "0"]),
        ("x^2+5*exp(-1e30*x^2)/(1+1e40*x^4)", "0.1 0.2", ["0.01", "0.04"], ["0.1", "0.2"]),
        ("1+5*exp(-1e30*(x-0.3)^2)-(x-0.3)^2", "0 1", ["0.51", "6"], ["1", "0.3"]),
    ] {
        let range = on(points).digits(20).range(&formula(text)).unwrap();
        for (found, exact, at) in
            [(range.minimum, least, argmin), (range.maximum, greatest, argmax)]
        {
            let holds = |x: &Interval| x.contains(&value(exact)) && x.width() < 1e-19;
            assert!(found.value.as_ref().map_or(exact == "inf", holds), "{text}: {found:?}");
            assert!(
                found.at == value(at) || (value(at) - &found.at).abs() < 1e-18,
                "{text}: {found:?}"
            );
        }
    }
}

#[test]
fn what_only_seems_to_be_so_is_not_taken_for_proved() {
    for points in ["erf(100) 1", "pi pi+exp(-10^6)", "i*erf(100) i"] {
        let found = on(points).integral(&formula("1"));
        assert!(matches!(found, Err(Error::Unproved { .. })), "{points}: {found:?}");
    }
    let slow = on("0 1/2").roots(&formula("exp(-sqrt(-log(x)))")).unwrap();
    assert!(slow.roots.iter().chain(&slow.undecided).any(|x| x.contains(&0)), "{slow:?}");

    let at_zero = "sqrt(x+pi/4-atan(1/2)-atan(1/3))";
    let range = on("0 1").range(&formula(&format!("if(x>0,x,5+{at_zero})")));
    assert!(matches!(range, Err(Error::Unproved { .. })), "{range:?}");
    let roots = on("0 1").roots(&formula(&format!("if(x>0,1,{at_zero})"))).unwrap();
    assert!(roots.undecided[0].contains(&0));

    // Each runs along a cut, or on a branch that is not its own mirror image.
    for (text, points, exact) in [
        ("im(sqrt((i*x)^2))*exp(-60*x)", "0 1", 1.0 / 3600.0),
        ("abs(im(acos(1+x+0*i)))*exp(-60*x)", "0 1", 0.002_691_136_304),
        ("im(lambertw(x+0*i,1))*cos(40*x)", "1 2", -0.193_982_042_648),
    ] {
        if let Ok(found) = on(points).digits(1).integral(&formula(text)) {
            assert!(found.re().contains(&exact), "{text}: {found}");
        }
    }

    let tiny = &on("-1 2").roots(&formula("x-1e-100")).unwrap().roots[0];
    assert!(tiny.contains(&value("1e-100")) && tiny.width() < 1e-115, "{tiny}");
}

#[test]
fn bad_input_is_named() {
    let f = formula("x");
    assert!(matches!(on("1 0").roots(&f), Err(Error::Interval { .. })));
    for outcome in [
        on("0").integral(&f).err(),
        on("0 x").integral(&f).err(),
        on("0 1").digits(0).integral(&f).err(),
        on("0 1").integral(&formula("inf")).err(),
        on("0 i").range(&f).err(),
        on("0 1").roots(&formula("i*x")).err(),
    ] {
        assert!(matches!(outcome, Some(Error::Parameter { .. })), "{outcome:?}");
    }
}
