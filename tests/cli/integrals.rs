//! `endfun integrate` on waves without end, paths and poles.

use crate::calculus::check_digits;
use crate::run;

/// Checks the real part, and the imaginary one if `exact` has one after a `;`.
#[track_caller]
fn check(arguments: &str, exact: &str, digits: u32) {
    let output = run(&format!("integrate {arguments} --digits {digits}"), 0).out;
    assert_eq!(output.split(' ').count(), exact.split(';').count(), "{arguments}: {output}");
    output
        .split(' ')
        .zip(exact.split(';'))
        .for_each(|(part, exact)| check_digits(part, exact, digits));
}

#[test]
fn waves_without_end() {
    for (arguments, exact) in [
        ("sin(-9*x)/x --on 0,inf", "-pi/2"),
        ("(sin(x)/x)^2 --on -inf,inf", "pi"),
        ("besselj(0,x) --on 0,inf", "1"),
        ("sin(x^2) --on 0,inf", "sqrt(pi/8)"),
        ("sin(1/x)/x --on 0,inf", "pi/2"),
        ("sin(x)*sin(sqrt(2)*x)/x^2 --on 0,inf", "pi/2"),
        ("cos(7*cos(x))*sin(x)/x --on 0,inf", "pi*besselj(0,7)/2"),
        ("exp(3*i*x)/(1+x^2) --on -inf,inf", "pi*exp(-3);0"),
        ("sin(x^2)+sin(x)/x --on 0,inf", "sqrt(pi/8)+pi/2"),
    ] {
        check(arguments, exact, 30);
    }
    check("sin(x)/x --on 0,inf", "pi/2", 400);
}

#[test]
fn limits_in_any_order_and_complex_paths() {
    for (arguments, exact) in [
        ("5*x+7 --on 1,0", "-9.5"),
        ("exp(x) --on 0,-inf", "-1"),
        ("x --on 0,2,1", "1/2"),
        ("x --on 0,1+i", "0;1"),
        ("1/x --on 1,i,-1,-i,1", "0;2*pi"),
        ("sqrt(x) --on -1-i,-1+i", "0;4/3*(2^(3/4)*sin(9*pi/8)+1)"),
        ("exp(-x) --on i,inf", "cos(1);-sin(1)"),
    ] {
        check(arguments, exact, 30);
    }
    for on in ["1,1", "0.5,1/2", "inf,inf"] {
        assert_eq!(run(&format!("integrate x --on {on}"), 0).out, "0\n");
    }
    assert!(run("integrate x --on 0,x+i", 2).err.contains("without x"));
}

#[test]
fn kinks_and_poles_inside() {
    check("abs(sin(17*x)) --on -1,1", "2*(11-cos(17-5*pi))/17", 30);
    check("1/(x*(5*x^3+6)) --on -1,5 --principal", "log(125/631)/18", 30);
    check("1/(1-x^2) --on 0,3 --principal", "log(2)/2", 30);
    check("1/x --on 2,-1 --principal", "-log(2)", 30);
    check("1/(x*log(x)^2) --on 2,inf", "1/log(2)", 30);
}

#[test]
fn only_what_is_certain_is_said_to_diverge() {
    for (arguments, cause) in [
        (
            "sin(x) --on 0,inf",
            "diverges at x = inf: f oscillates there, and its waves do not die out",
        ),
        ("sin(x)^2/x --on 0,inf", "diverges at x = inf: f oscillates there about a mean"),
        ("1/(x^2+x-1)", "diverges at x = 0.6180339887498949: f has a pole"),
        ("1/(x-i) --on 0,2*i", "diverges at x = 1*i: f has a pole"),
        ("1/x^2 --on -1,1 --principal", "diverges at x = 0: f has a pole there whose two sides"),
        ("1/(x*log(x)) --on 2,inf", "or converges too slowly to tell: |f| times the distance"),
        ("cos(x)/log(x) --on 2,inf", "or converges too slowly to tell: f oscillates"),
        ("exp(x) --bits 53 --digits 20", "the tolerance 1e-20 "),
    ] {
        let output = run(&format!("integrate {arguments}"), 1);
        assert!(output.out.is_empty() && output.err.contains(cause), "{arguments}: {}", output.err);
    }
}
