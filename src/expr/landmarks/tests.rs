//! Landmarks against places that are known beforehand.

use rug::Float;

use crate::error::Error;
use crate::expr::Formula;
use crate::scalar::{Real, Size};

fn formula(text: &str) -> Formula {
    Formula::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn ends(on: &str) -> [Formula; 2] {
    <[&str; 2]>::from(on.split_once(' ').unwrap()).map(formula)
}

fn singular(text: &str, on: &str) -> Vec<Formula> {
    let found = formula(text).singular_points(ends(on).each_ref(), Size::ZERO).unwrap();
    assert!(found.crowded.is_none(), "{text}");
    found.points
}

fn features(text: &str, on: &str) -> Vec<Formula> {
    formula(text).narrow_features(ends(on).each_ref(), Size::ZERO)
}

fn listed(points: &[Formula]) -> String {
    points.iter().map(Formula::to_string).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_same(found: &[Formula], exact: &[String], context: &str) {
    assert_eq!(found.len(), exact.len(), "{context}: {}", listed(found));
    for (point, exact) in found.iter().zip(exact) {
        let [point, exact] =
            [&point.to_string(), exact].map(|text| formula(text).constant::<Float>(600).unwrap());
        assert!(
            (point - &exact).log2_abs() <= exact.log2_abs() - 590.0,
            "{context}: {}",
            listed(found)
        );
    }
}

#[test]
fn a_root_or_a_turn_is_right_at_any_precision() {
    for (text, exact) in [
        ("root(x^2-2,1,2)", "sqrt(2)"),
        ("root(sin(x),3,4)", "pi"),
        ("root(tan(x),1,2)", "pi/2"),
        ("root(x^6-6*x^4+12*x^2-8,1,2)", "sqrt(2)"),
        ("root(cbrt(x^2-3),1,2)", "sqrt(3)"),
        ("root(im(exp(i*x)),3,4)", "pi"),
        ("root(x^2-root(x^2-2,1,2),1,2)", "2^(1/4)"),
        ("turn(x*exp(-x^2),0,1)", "sqrt(1/2)"),
        ("turn((1-sin(x))^2,1,2)", "pi/2"),
    ] {
        let [found, exact] =
            [text, exact].map(|text| formula(text).constant::<Float>(3000).unwrap());
        assert!((found - exact).log2_abs() < -2995.0, "{text}");
    }
    let offset = Float::from_decimal("1e-5000", 100).unwrap();
    let value = formula("x^2-2").sample(&formula("root(x^3-2*x,1,2)"), &offset, 100).unwrap().re;
    assert!(((value / offset).square() - 8_u32).log2_abs() < -90.0);
}

#[test]
fn a_bracket_must_hold_one_change_of_sign() {
    for (text, reason) in [
        ("root(x^2+1,0,1)", "one sign"),
        ("turn(x^3+x,0,1)", "the derivative of g"),
        ("root(sin(x),1,10)", "only once"),
        ("root(x,1,-1)", "a < b"),
        ("root(log(x),-1,2)", "real, finite"),
        ("root(x+i,-1,2)", "real, finite"),
    ] {
        let error = Formula::parse(text).unwrap_err();
        assert!(matches!(error, Error::Parameter { .. }), "{text}");
        assert!(error.to_string().contains(reason), "{error}");
    }
    assert!(matches!(Formula::parse("root(x,0,x)"), Err(Error::Syntax { column: 10, .. })));
}

#[test]
fn singular_points_take_their_simplest_form() {
    for (text, on, expected) in [
        ("exp(x)/(2+sin(1000*x))*sqrt(1-x^2)", "-1 1", ""),
        ("sin(x)/x+abs(x)", "-1 1", "0"),
        ("abs(abs(x)-0.3)", "-1 1", "-0.3 0 0.3"),
        ("log(abs(3*x-1))^2", "0 1", "1/3"),
        ("tan(x)", "-4 5", "-pi/2 pi/2 3*pi/2"),
        ("sqrt(1-cos(x))", "-1 7", "0 2*pi"),
        ("gamma(x)", "-2.5 inf", "-2 -1 0"),
        ("gamma(x+i)", "-2.5 3", ""),
        ("1/(x^2-2)", "-inf inf", "-sqrt(2) sqrt(2)"),
        ("1/(x^2-2*x+1)", "0 3", "1"),
        ("1/(x^3-3*x^2+3*x-1)", "0 3", "1"),
        ("1/(x-sin(x))", "-1 1", "0"),
        ("1/(x-1e-400)", "0 1", "1e-400"),
        ("1/(x^2-0.6*x+0.09+1e-60)", "0 1", ""),
        ("i*sqrt(-1+i*x)", "-1 1", "0"),
        ("log(exp(i*x)+0.5)", "0 10", "pi 3*pi"),
        ("log(exp(i*x)+2)", "0 10", ""),
        ("abs(sqrt(x)-0.5)+i", "0 1", "0.25"),
        ("sqrt(abs(x)-x)", "-1 1", "0"),
        ("abs(sin(x)^2+cos(x)^2-1)", "0 1", ""),
        ("log(sqrt(1+x^2)-x)", "0 inf", ""),
        ("1/(cosh(x)-exp(x)/3)", "0 inf", ""),
        ("abs(cos(x)-x)", "root(cos(x)-x,0,1) 1", ""),
    ] {
        assert_eq!(listed(&singular(text, on)), expected, "{text}");
    }
}

#[test]
fn piecewise_and_special_functions_give_their_points() {
    let always = [
        ("floor(x)+ceil(x^2)", "0.5 2.1", "1 sqrt(2) sqrt(3) 2"),
        ("sign(x-0.1)*(x<=0.3)+heaviside(3*x-2)", "0 1", "0.1 0.3 2/3"),
        ("min(x,1-x)+max(x,0.2,x^2)", "0 2", "0.2 0.5 1"),
        ("abs(max(x,-2*x)-0.3)", "-1 1", "-0.15 0 0.3"),
        ("if(x<2,tan(x),1/(x-1))", "0 inf", "pi/2 2"),
        ("if(x>0,abs(sqrt(x)-0.5),abs(log(-x)))", "-2 2", "-1 0 0.25"),
        ("atan2(sin(x),cos(x))", "-4 4", "-pi pi"),
        ("atan2(x,0)+arg(x-1+0*i)", "-4 4", "0 1"),
        ("i*(sqrt(x)<0.5)+sign(x-0.75+i*(x-0.75))", "0 1", "0.25 0.75"),
        ("sinc(x)*erfc(x)", "-9 9", ""),
        ("lambertw(x)+ellipk(x)+i", "-1 2", "-1/e 1"),
        ("ellipe(2+i*x)+lambertw(-1+i*(x-1))", "-1 2", "0 1"),
    ];
    let with_flint = [
        ("besselj(1/3,x-1)+besseli(2,x)+bessely(0,x-2)+i", "-1 3", "1 2"),
        ("zeta(x)+digamma(x)+ei(x-2)", "-1.5 3", "-1 0 1 2"),
        ("hyp2f1(1,1,2,2+i*x)+loggamma(-0.5+i*(x-1))", "-1 2", "0 1"),
    ];
    for (text, on, expected) in
        always.iter().chain(with_flint.iter().filter(|_| cfg!(feature = "flint")))
    {
        assert_eq!(listed(&singular(text, on)), *expected, "{text}");
    }
    assert_same(&singular("max(sin(x),cos(x))", "0 pi"), &["pi/4".into()], "max");
    assert_same(&singular("abs(lambertw(x)-2)", "0 99"), &["2*e^2".into()], "lambertw");
}

#[test]
fn other_points_are_roots_and_turns() {
    for (text, on, exact) in [
        ("1/(x^2+x-1)", "0 1", "(sqrt(5)-1)/2"),
        ("1/(x^4-4*x^2+4)", "0 3", "sqrt(2)"),
        ("1/(x^6-6*x^4+12*x^2-8)+abs(x^3-2*x)", "0 3", "sqrt(2)"),
        ("1/(x^2-0.6*x+0.09-2e-60)", "0 1", "0.3-sqrt(2e-60) 0.3+sqrt(2e-60)"),
        ("abs(x^2+x-2+1e-30)", "0 1", "(sqrt(9-4e-30)-1)/2"),
        ("abs(sin(x)-cos(x))", "0 5", "pi/4 5*pi/4"),
    ] {
        let exact: Vec<String> = exact.split(' ').map(String::from).collect();
        assert_same(&singular(text, on), &exact, text);
    }
}

#[test]
fn thousands_of_points_are_listed_and_endless_ones_are_placed() {
    let exact: Vec<String> = (1..=954).map(|k| format!("{k}*pi/3000")).collect();
    assert_same(&singular("abs(sin(3000*x))", "0 1"), &exact, "kinks");
    let crowd = |text, on, negligible| {
        formula(text).singular_points(ends(on).each_ref(), negligible).unwrap().crowded
    };
    for (text, on, place) in [
        ("abs(sin(1/x))", "-1 1", 0.0),
        ("abs(sin(1/(1-x))-x/2)", "0 1", 1.0),
        ("abs(sin(log(x)))", "0 1", 0.0),
        ("tan(x)", "0 inf", f64::INFINITY),
        ("exp(x)*abs(sin(x))", "-inf 0", f64::NEG_INFINITY),
    ] {
        assert_eq!(crowd(text, on, Size::ZERO).unwrap(), place, "{text}");
    }
    assert!(crowd("abs(sin(1e6*x))", "0 1", Size::ZERO).is_some());
    assert!(crowd("exp(-x)*abs(sin(x))", "0 inf", Size(-100.0)).is_none());
}

#[test]
fn peaks_and_steps_are_features_and_waves_are_not() {
    for (text, on, expected) in [
        ("1/(1+1e8*(x-0.4)^2)", "0 1", "0.4"),
        ("exp(-1e20*(x^2-0.6*x+0.09))", "0 1", "0.3"),
        ("1+exp(-1e200*(x-0.3)^2)", "0 1", "0.3"),
        ("tanh(1000*(x-0.3))", "0 1", "0.3"),
        ("exp(-(x-100)^2)", "0 inf", "100"),
        ("exp(i*x-1e24*(x-0.3)^2)", "0 1", "0.3"),
        ("1/(x-0.7+1e-6*i)", "0 1", "0.7"),
        ("1/(1+x^1000)", "0 2", "1"),
        ("1/(1+25*x^2)+exp(-x^2)", "-1 1", ""),
        ("exp(5*sin(1000*x))/(2+cos(999*x))", "0 1", ""),
        ("exp(1000*i*x)*abs(x-0.3)/(x-0.6)", "0 1", ""),
    ] {
        assert_eq!(listed(&features(text, on)), expected, "{text}");
    }
    let peaks = features("sech(1e6*sin(50*x))", "0 1");
    assert_eq!(peaks.len(), 15);
    for (peak, k) in peaks.iter().zip(1..) {
        let exact = f64::from(k) * std::f64::consts::PI / 50.0;
        assert!((peak.constant::<f64>(53).unwrap() - exact).abs() < 2e-9, "{peak}");
    }
}

/// Sums of singular terms and peaks at irrational places, some very close together or to an end. Each
/// place is hidden in an equation that algebra does not undo. Near misses are among them.
fn check_family(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
        let mut pick = |count: u64| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) % count
        };
        let (mut terms, mut places, mut peaks) = (Vec::new(), Vec::new(), Vec::new());
        let count = 1 + pick(8);
        for slot in 0..count {
            let gap = ["1e-12", "1e-30"][pick(2) as usize];
            let c = match pick(6) {
                0 if slot == 0 => format!("(sqrt(2)*{gap})"),
                0 if slot + 1 == count => format!("(1-sqrt(3)*{gap})"),
                _ => format!("(({slot}+sqrt({})/40)/{count})", 50 + pick(1200)),
            };
            let g = match pick(4) {
                0 => format!("(x*exp(x)-{c}*exp({c}))"),
                1 => format!("(x^3+x-{c}^3-{c})"),
                2 => format!("(sin(x)*cos({c})-cos(x)*sin({c}))"),
                _ => format!("(x+log(x)-{c}-log({c}))"),
            };
            let square = format!("(x^2-2*{c}*x+{c}^2)");
            let (term, singular) = match pick(9) {
                0 => (format!("abs({g})"), vec![c]),
                1 => (format!("1/{g}"), vec![c]),
                2 => (format!("log(abs({g}))^2"), vec![c]),
                3 => (format!("sqrt({square})"), vec![c]),
                4 => (format!("sqrt(-1+i*{g})"), vec![c]),
                5 => (
                    format!("abs({square}-{gap}^2/9)"),
                    vec![format!("{c}-{gap}/3"), format!("{c}+{gap}/3")],
                ),
                6 => (format!("log(1+i*{g})"), Vec::new()),
                kind => {
                    if !c.contains('e') {
                        peaks.push(c);
                    }
                    let peak = if kind == 7 {
                        format!("1/({square}+{gap}^2)")
                    } else {
                        format!("exp(-({g}/{gap})^2)")
                    };
                    (peak, Vec::new())
                }
            };
            terms.push(term);
            places.extend(singular);
        }
        let text = terms.join("+");
        assert_same(&singular(&text, "0 1"), &places, &text);
        let found = features(&text, "0 1");
        for peak in peaks {
            let is_near = |point: &Formula| point.minus(&formula(&peak), 53).unwrap().abs() < 1e-12;
            assert!(found.iter().any(is_near), "{text}: {peak} is not among {}", listed(&found));
        }
    }
}

#[test]
fn a_seeded_family_has_its_points_found() {
    check_family(0..20);
}

#[test]
#[ignore = "takes a minute"]
fn the_whole_seeded_family_has_its_points_found() {
    check_family(20..1000);
}
