//! `endfun integrate` and `endfun roots`.

use endfun::rug::Float;

use crate::{distance, json, number, run};

/// Checks that a number is within `10^−digits` and that its last printed digit is within one unit.
#[track_caller]
pub fn check_digits(text: &str, exact: &str, digits: u32) {
    let (mantissa, exponent) = text.trim().split_once('e').unwrap_or((text.trim(), "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64);
    let unit: Float = number(&format!("1e{}", exponent.parse::<i64>().unwrap() - decimals));
    assert!(
        distance(text, exact) <= unit.min(&number(&format!("1e-{digits}"))),
        "{text} is not {exact}"
    );
}

#[test]
fn integrals_with_closed_forms() {
    for (formula, on, exact) in [
        ("sqrt(x)+1", "0,1", "5/3"),
        ("log(x)^2", "0,1", "2"),
        ("(1-x)^(-4/5)", "0,1", "5"),
        ("x/sqrt(1-x)", "0,1", "4/3"),
        ("(1-x^2)^(-1/2)", "-1,1", "pi"),
        ("(1-x^2)^(1/10)", "-1,1", "sqrt(pi)*gamma(11/10)/gamma(8/5)"),
        ("(x^2+x-2)*(4*x^3-3*x)/sqrt(1-x^2)", "-1,1", "0"),
        ("1/sqrt(sin(pi*x))", "0,1", "gamma(1/4)^2/(pi^(3/2)*sqrt(2))"),
        ("log(abs(x-0.1))", "-1,0.1,1", "1.1*log(1.1)+0.9*log(0.9)-2"),
        ("log(cos(x))", "0,pi/2", "-pi*log(2)/2"),
        ("sqrt(x)*exp(-x)", "0,inf", "sqrt(pi)/2"),
        ("x^(-1.01)", "1,inf", "100"),
        ("1/(1+x^2)", "-inf,inf", "pi"),
        ("exp(-(x-1000)^2)", "-inf,inf", "sqrt(pi)"),
        ("1e-8*x^(-0.99999999)", "0,1", "1"),
    ] {
        for digits in [12, 50, 120] {
            check_digits(
                &run(&format!("integrate {formula} --on {on} --digits {digits}"), 0).out,
                exact,
                digits,
            );
        }
    }
}

#[test]
fn a_complex_integral_is_one_line() {
    let output = run("integrate exp(40*i*x) --digits 25", 0).out;
    let (re, im) = output.split_once(' ').unwrap();
    check_digits(re, "sin(40)/40", 25);
    check_digits(im, "(1-cos(40))/40", 25);
    check_digits(
        json(&run("integrate -x --bits 53 --json", 0))["integral"].as_str().unwrap(),
        "-1/2",
        12,
    );
}

#[test]
fn what_has_no_integral_is_refused() {
    for (arguments, cause) in [
        ("x/(1-x)", "diverges at x = 1"),
        ("1+1e-30/x", "diverges at x = 0"),
        ("1/(x*log(x)) --on 2,inf", "diverges at x = inf"),
        ("exp(x) --on 0,inf", "diverges at x = inf"),
        ("1/(x-0.3)", "diverges at x = 0.3"),
        ("cos(1e5*x) --max-n 8192", "not resolved"),
    ] {
        let output = run(&format!("integrate {arguments}"), 1);
        assert!(output.out.is_empty() && output.err.contains(cause), "{}", output.err);
    }
}

#[test]
fn roots_are_printed_to_the_digits_that_are_known() {
    for (options, digits) in [("--bits 53", 11), ("--digits 50", 50)] {
        let output = run(&format!("roots sqrt(x)*cos(1000*x) {options}"), 0).out;
        assert_eq!((output.lines().count(), output.lines().next()), (319, Some("0")));
        for (k, root) in output.lines().enumerate().skip(1) {
            check_digits(root, &format!("({k}-1/2)*pi/1000"), digits);
        }
    }
    check_digits(&run("roots sqrt(x)-1e-8 --digits 30", 0).out, "1e-16", 36);
    check_digits(&run("roots sqrt(1-x)-1e-20 --digits 30", 0).out, "1-1e-40", 48);
    check_digits(&run("roots (x-1/3)^2", 0).out, "1/3", 5);
    assert_eq!(run("roots exp(-1000*(x-1/2)^2)", 0).out, "");
    run("roots x+i", 2);
}

#[test]
fn roots_far_below_the_maximum_are_found() {
    check_digits(&run("roots exp(x)-2 --on 0,100", 0).out, "log(2)", 5);
    let output = run("roots exp(-100*x)*cos(10*x) --digits 20", 0).out;
    assert_eq!(output.lines().count(), 3);
    for (k, root) in output.lines().enumerate() {
        check_digits(root, &format!("({k}+1/2)*pi/10"), 10);
    }
    let output = run("roots exp(-x)*(x-50) --on 0,inf", 0);
    check_digits(&output.out, "50", 4);
    assert!(output.err.contains("to inf"));
}
