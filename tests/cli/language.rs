//! Piecewise and special functions are fitted, integrated, searched and certified like any other.

use crate::calculus::check_digits;
use crate::run;

fn check_integrals(cases: &[(&str, &str, &str)]) {
    for (formula, on, exact) in cases {
        check_digits(&run(&format!("integrate {formula} --on {on} --digits 30"), 0).out, exact, 30);
    }
}

#[test]
fn piecewise_functions_are_integrated() {
    check_integrals(&[
        ("floor(x)", "1,101", "5050"),
        ("x>=0.3", "0,1", "0.7"),
        ("max(sin(x),cos(x))", "0,pi", "1+sqrt(2)"),
        ("(x<1)*(x+1)+(1<=x)*(x<=3)*(3-x)+(x>3)*2", "0,5", "7.5"),
        ("x<=0", "-1,10000", "1"),
        ("if(x>0,sqrt(x),log(-x))", "-1,1", "-1/3"),
        ("atan2(sin(x),cos(x))", "0,4", "pi^2/2+((4-2*pi)^2-pi^2)/2"),
    ]);
    assert_eq!(run("roots min(x,1-x) --digits 30", 0).out.lines().count(), 2);
    assert_eq!(run("roots sign(x-0.3)*(x-0.6) --digits 30", 0).out.lines().count(), 1);
}

#[test]
fn special_functions_are_integrated_up_to_their_singular_points() {
    check_integrals(&[
        ("x*erfc(x)", "-100,100", "-9999.5"),
        ("lambertw(x)", "-1/e,e", "e-3/e"),
        ("ellipk(x)", "0,1", "2"),
        ("ellipe(x)", "0,1", "4/3"),
        ("exp(x^2)*erfc(x)/sqrt(x)", "0,inf", "gamma(1/4)/sqrt(2)"),
    ]);
}

#[cfg(feature = "flint")]
#[test]
fn functions_from_flint_are_integrated_and_searched() {
    check_integrals(&[
        ("besselk(0,x)", "0,inf", "pi/2"),
        ("exp(-x)*bessely(0,x)", "0,inf", "-sqrt(2)*asinh(1)/pi"),
        ("airyai(x)", "0,inf", "1/3"),
        ("loggamma(x)", "0,1", "log(2*pi)/2"),
        ("erfinv(x)", "0,1", "1/sqrt(pi)"),
        ("hyp2f1(1/3,2/3,1,x)", "0,1", "9*sqrt(3)/(4*pi)"),
        // Watson's integral for the cubic lattice.
        (
            "exp(-x)*besseli(0,x/3)^3",
            "0,inf",
            "sqrt(6)/(32*pi^3)*gamma(1/24)*gamma(5/24)*gamma(7/24)*gamma(11/24)",
        ),
    ]);
    let roots = run("roots besselj(1/2,x) --on 1,7 --digits 30", 0).out;
    assert_eq!(roots.lines().count(), 2);
    for (root, exact) in roots.lines().zip(["pi", "2*pi"]) {
        check_digits(root, exact, 28);
    }
}

#[cfg(feature = "flint")]
#[test]
fn functions_from_flint_are_proved_up_to_their_singular_points() {
    use endfun::rug::Float;
    use endfun::{Formula, Prover};

    let formula = |text: &str| Formula::parse(text).unwrap();
    let prove = |text, on: &str| {
        Prover::on(&on.split(',').map(formula).collect::<Vec<_>>())
            .digits(12)
            .integral(&formula(text))
    };
    for (text, on, exact) in [
        ("besselj(-1/2,x)*cos(x)+besselj(1/2,x)*sin(x)", "0,1", "sqrt(8/pi)"),
        ("x*bessely(0,x)", "0,1", "bessely(1,1)+2/pi"),
        ("x^3*bessely(2,x)", "0,1", "bessely(3,1)+16/pi"),
        ("x*besselk(0,x)+x^2*besselk(-1,x)", "0,1", "3-besselk(1,1)-besselk(2,1)"),
        ("x^(4/3)*besselk(1/3,x)", "0,1", "2^(1/3)*gamma(4/3)-besselk(4/3,1)"),
        ("x^(4/3)*bessely(1/3,x)", "0,1", "bessely(4/3,1)+2^(4/3)*gamma(4/3)/pi"),
        ("loggamma(x)+digamma(x)+1/x", "0,1", "log(2*pi)/2"),
        ("e1(x)+expint(2,x)", "0,1", "e1(1)+1-1/e+1/2-expint(3,1)"),
        ("ci(x)", "0,1", "ci(1)-sin(1)"),
        ("ei(x)", "-1,0", "ei(-1)+1/e-1"),
        ("gammainc(1/2,x)+gammainc(1/2,0,x)+gammainc(0,x)-e1(x)", "0,1", "sqrt(pi)"),
        ("hyperu(1/2,1/2,x)*exp(-x)-gammainc(1/2,x)+1", "0,1", "1"),
        ("betainc(1/2,1/2,0,x)", "0,1", "pi/2"),
        ("polylog(2,x)", "0,1", "pi^2/6-1"),
        ("hyp2f1(1/2,1/2,3/2,x)", "0,1", "pi-2"),
        ("hyp2f1(1/3,2/3,1,x)", "0,1", "9*sqrt(3)/(4*pi)"),
    ] {
        let found = prove(text, on).unwrap_or_else(|error| panic!("{text}: {error}"));
        let exact: Float = formula(exact).constant(200).unwrap();
        assert!(found.re().contains(&exact) && found.re().width() < 1e-10, "{text}: {found}");
    }
    let refusal = prove("erfinv(x)", "0,1").unwrap_err().to_string();
    assert!(refusal.contains("erfinv"), "{refusal}");
}

#[cfg(not(feature = "flint"))]
#[test]
fn a_function_from_flint_says_how_to_get_it() {
    for formula in ["kv(0,x)", "besselj(1/3,x)"] {
        assert!(run(&format!("fit {formula}"), 2).err.contains("--features cli,flint"));
    }
}
