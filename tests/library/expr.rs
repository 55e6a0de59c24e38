//! The formula language, as people type it.

use endfun::rug::Float;
use endfun::{Error, Formula, limits};
use proptest::prelude::*;

use crate::support::seeded;

fn value(text: &str) -> f64 {
    Formula::parse(text).unwrap().constant(53).unwrap()
}

#[test]
fn precedence_and_spellings() {
    use std::f64::consts::{E, PI};
    for (text, exact) in [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("2^-2^2", 0.0625),
        ("8/4/2-1-1", -1.0),
        ("2*-3", -6.0),
        ("--+1", 1.0),
        ("(-2)^3", -8.0),
        ("8^1/4", 2.0),
        ("\u{feff} Sqrt( 4 ) × PI", 2.0 * PI),
        ("−π ÷ 2", -PI / 2.0),
        (".5+5.+1E-3+1d−3", 5.502),
        ("0.1+0.2", 0.3),
        ("e", E),
        ("e^0+LN(E^2)", 3.0),
        ("inf", f64::INFINITY),
        ("-∞", f64::NEG_INFINITY),
        ("+Infinity", f64::INFINITY),
    ] {
        assert_eq!(value(text), exact, "{text}");
    }
}

#[test]
fn every_function_meets_an_identity_to_300_digits() {
    for (text, exact) in [
        ("cbrt(-27)+abs(-5)", "2"),
        ("expm1(log1p(0.3))", "0.3"),
        ("log2(8)*log10(0.01)", "-6"),
        ("sin(pi/6)+cos(pi/3)+tan(pi/4)", "2"),
        ("sec(pi/3)+csc(pi/6)+cot(pi/4)+cot(pi/2)", "5"),
        ("(asin(0.5)+arccos(0.5)+arctan(1))/pi", "0.75"),
        ("(asec(2)+acsc(2)+acot(1))/pi", "0.75"),
        ("sinh(log(2))+cosh(log(2))+tanh(log(2))", "2.6"),
        ("sech(log(2))+3*csch(log(2))+3*coth(log(2))", "9.8"),
        ("exp(asinh(0.75)+arcosh(1.25)+artanh(0.6))", "8"),
        ("exp(asech(0.8)+acsch(4/3)+acoth(5/3))", "8"),
        ("gamma(1/4)*gamma(3/4)/(pi*sqrt(2))", "1"),
        ("(besselj(0,3)+besselj(2,3))/besselj(-1,3)*3", "-2"),
        ("erf(1e-400)*sqrt(pi)", "2e-400"),
        ("sn(gamma(1/4)^2/(8*sqrt(pi)),1/2)^2+sqrt(2)", "2"),
        ("sn(gamma(1/4)^2/(4*sqrt(2*pi)),-1)", "1"),
        ("sn(gamma(1/4)^2/(4*sqrt(2*pi)),2)^2", "0.5"),
        ("sn(log(2),1)+sn(pi/6,0)", "1.1"),
    ] {
        let found: Float = Formula::parse(text).unwrap().constant(1000).unwrap();
        let exact = Float::with_val(1100, Float::parse(exact).unwrap());
        assert!((found / exact - 1_i32).abs() < 1e-300, "{text}");
    }
}

#[test]
fn errors_point_at_the_column_and_give_a_hint() {
    for (text, expected_column, hint) in [
        ("2x", 2, "2*x"),
        ("x(1-x)", 2, "x*("),
        ("sqr(x)", 1, "sqrt(x)"),
        ("1+sqtr(x)", 3, "did you mean sqrt"),
        ("sinx", 1, "sin(x)"),
        ("sin(pix)", 5, "pi*x"),
        ("sin x", 5, "sin(x)"),
        ("π×t", 3, "the variable is x"),
        ("0,5", 2, "decimal"),
        ("|x|", 1, "abs(x)"),
        ("x²", 2, "x^2"),
        ("2*(x+1", 3, "never closed"),
        ("x+", 3, "ends"),
        ("  ", 3, "empty"),
        ("sn(x)", 5, "sn(u,m)"),
        ("lambertw(x,0.5)", 12, "whole number"),
        ("1+inf", 3, "alone"),
    ] {
        let Err(Error::Syntax { column, message, excerpt, .. }) = Formula::parse(text) else {
            panic!("{text} is accepted");
        };
        assert_eq!(column, expected_column, "{text}");
        assert!(message.contains(hint), "{text}: {message}");
        assert_eq!(excerpt.lines().last().unwrap().len(), column + 2, "{excerpt}");
    }
}

#[test]
fn a_fraction_after_a_power_sign_gets_a_hint() {
    let hints = |text| Formula::parse(text).unwrap().hints().join("\n");
    assert!(hints("x^1/3").contains("^(1/3)") && hints("x**-3/4").contains("^(-3/4)"));
    assert_eq!(hints("x^(1/3) + x^2/2 + x^3/6"), "");
}

#[test]
fn limits_are_enforced() {
    let nested = |depth| format!("{}x{}", "sin(".repeat(depth), ")".repeat(depth));
    assert!(Formula::parse(&nested(limits::FORMULA_DEPTH)).is_ok());
    for text in [
        nested(limits::FORMULA_DEPTH + 1),
        "x^".repeat(5000) + "x",
        "x+".repeat(limits::FORMULA_LENGTH) + "x",
        "9^9^9^9".into(),
        "x*gamma(1e30)".into(),
        "sin(1e999999999*x)".into(),
        "1e-99999999999999999999999".into(),
        "lambertw(x,1e7)".into(),
    ] {
        assert!(matches!(Formula::parse(&text), Err(Error::Limit { .. })), "{text:.20}");
    }
}

#[test]
fn only_a_finite_real_constant_has_a_value() {
    for text in ["x", "i", "1/0", "sqrt(-1)", "1e400", "sin(9^9^8)"] {
        let error = Formula::parse(text).unwrap().constant::<f64>(53).unwrap_err();
        assert!(error.is_bad_input(), "{text}");
    }
}

const FRAGMENTS: &str = "( ( ) ) ) + - * / ^ ^ ** , . x e i pi 0 1 9 99 .5 1e 1e-9 1e999 1e99999 \
    exp( log( sin( tan( sqrt( gamma( erf( besselj(2, sn( acosh( inf π − ² \0 \u{202e} 𝑥";

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn no_text_makes_the_parser_or_the_evaluator_panic(
        text in proptest::collection::vec(prop_oneof![
            30 => proptest::sample::select(Vec::from_iter(FRAGMENTS.split(' '))).prop_map(String::from),
            1 => any::<char>().prop_map(String::from),
        ], 0..9).prop_map(|parts| parts.concat())
    ) {
        let unclosed = text.matches('(').count().saturating_sub(text.matches(')').count());
        let text = text + &")".repeat(unclosed);
        match Formula::parse(&text) {
            Ok(formula) => {
                prop_assert_eq!(formula.to_string(), text);
                prop_assert!(formula.constant::<f64>(53).map_or_else(|e| e.is_bad_input(), |v| !v.is_nan()));
            }
            Err(Error::Syntax { column, .. }) => prop_assert!(column <= text.chars().count() + 1),
            Err(error) => prop_assert!(matches!(error, Error::Limit { .. }), "{error}"),
        }
    }
}
