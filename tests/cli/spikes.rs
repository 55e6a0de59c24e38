//! Formulas with features that fall between all samples.

use crate::calculus::check_digits;
use crate::{json, run};

#[test]
fn an_integral_is_split_where_the_formula_shows_a_spike() {
    for (formula, on, exact) in [
        ("sqrt(x)+exp(-1e10*(x-0.3)^2)", "0,1", "2/3+sqrt(pi)/1e5"),
        ("log(x)+1e10*exp(-1e20*(x^2-0.6*x+0.09))", "0,1", "sqrt(pi)-1"),
        ("1+1e18*(x-1/7)^2*exp(-1e12*(x-1/7)^2)", "0,1", "1+sqrt(pi)/2"),
        ("1+1/cosh(1e4*(x-pi/5))", "0,1", "1+pi/1e4"),
        ("1+tanh(1e5*(x-0.3))-tanh(1e5*(x-0.301))", "0,1", "1.002"),
        ("exp(-x^2)+exp(-(x-100)^2)", "-inf,inf", "2*sqrt(pi)"),
        ("exp(-x^2)", "-1e6,2e6", "sqrt(pi)"),
        ("1+exp(-1e200*(x-0.3)^2)", "0,1", "1"),
    ] {
        for digits in [12, 70] {
            let output = run(&format!("integrate {formula} --on {on} --digits {digits}"), 0);
            check_digits(&output.out, exact, digits);
        }
    }
}

#[test]
fn an_integral_is_split_at_a_singularity_inside() {
    for (formula, exact) in [
        ("x+1e-60*abs(x-0.3)", "1/2+29e-62"),
        ("log(abs(x-0.123))", "0.123*log(0.123)+0.877*log(0.877)-1"),
        ("abs(3*x-1)^(-1/2)", "2*(1+sqrt(2))/3"),
        ("(x^2-1/4)/(x-1/2)", "1"),
    ] {
        check_digits(&run(&format!("integrate {formula} --digits 80"), 0).out, exact, 80);
    }
    for formula in ["1+1e-30/(x-0.3)", "(x-1/3)^(-2)", "x+1e-20*tan(2*x)"] {
        assert!(run(&format!("integrate {formula}"), 1).err.contains("has a pole"));
    }
}

#[test]
fn a_fit_resolves_a_spike_or_names_it() {
    for formula in [
        "sqrt(x)+exp(-1e24*(x-0.3)^2)",
        "sqrt(x)+1e6*(x-0.3)*exp(-1e22*(x-0.3)^2)",
        "sqrt(x)+1e-6*exp(i*x-1e24*(x^2-0.6*x+0.09)) --digits 30",
        "sqrt(x)+(x*(0.6-x)/0.09)^(2*10^22) --on 0,0.6",
    ] {
        let output = run(&format!("fit {formula} --no-split"), 1);
        assert!(
            output.err.contains("near x = 0.3") || output.err.contains("near x = 0.2999999"),
            "{}",
            output.err
        );
    }
    let roots = run("roots 1-2*exp(-1e8*(x-0.3)^2)", 0).out;
    assert_eq!(roots.lines().count(), 2);
    for (root, sign) in roots.lines().zip(['-', '+']) {
        check_digits(root, &format!("0.3{sign}sqrt(log(2))/1e4"), 11);
    }
}

#[test]
fn the_rounding_on_a_narrow_peak_is_no_singularity() {
    for (sharpness, centre) in [("1e8", "0.3"), ("1e9", "0.05")] {
        let report = json(&run(&format!("fit exp(-{sharpness}*(x-{centre})^2) --json"), 0));
        assert!(report["error_estimate"].as_str().unwrap().parse::<f64>().unwrap() < 1e-10);
    }
}
