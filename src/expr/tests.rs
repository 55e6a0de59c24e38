//! Sampling, which other crates reach only through a fit.

mod functions;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rug::Float;
use rug::float::Constant;
use rug::ops::Pow;

use super::Formula;
use crate::error::{Error, Result};
use crate::scalar::{Parts, Real};

const BITS: u32 = 200;

fn number(text: &str) -> Float {
    Float::from_decimal(text, 2 * BITS).unwrap()
}

fn sample_to(bits: u32, text: &str, anchor: &str, offset: &str) -> Result<Parts<Float>> {
    Formula::parse(text)?.sample(&Formula::parse(anchor)?, &number(offset), bits)
}

fn sample(text: &str, anchor: &str, offset: &str) -> Result<Parts<Float>> {
    sample_to(BITS, text, anchor, offset)
}

#[track_caller]
fn assert_close(found: &Float, exact: &Float, context: &str) {
    let error = (found.clone() - exact).abs();
    assert!(error <= exact.clone().abs() >> (BITS - 2), "{context}: {found} is not {exact}");
}

#[test]
fn values_are_right_beside_an_end() {
    let pi = Float::with_val(2 * BITS, Constant::Pi);
    for distance in ["1e-200", "1e-40000"] {
        let (d, inward) = (number(distance), format!("-{distance}"));
        for (text, anchor, offset, exact) in [
            ("(1-x)^(3/4)", "1", &*inward, d.clone().pow(0.75)),
            ("1/sqrt(sin(pi*x))", "1", &inward, (pi.clone() * &d).recip_sqrt()),
            ("(exp(x)-1)/x", "0", distance, number("1")),
            ("(1-cos(x))/x^2", "0", distance, number("0.5")),
            ("log(abs(x-0.1))", "0.1", &inward, d.clone().ln()),
            ("cos(x)", "pi/2", &inward, d.clone()),
            ("2-x^2", "sqrt(2)", &inward, number("8").sqrt() * &d),
            ("log(x)/(1-x)", "1", &inward, number("-1")),
            ("acos(x)", "1", &inward, (d.clone() * 2_i32).sqrt()),
            ("x^x", "0", distance, number("1")),
        ] {
            assert_close(&sample(text, anchor, offset).unwrap().re, &exact, text);
        }
    }
}

#[test]
fn deep_cancellation_is_not_taken_for_zero() {
    for (text, offset, exact) in [
        ("(sin(x)-x+x^3/6)/x^5*120", "1e-200", "1"),
        ("(x+1e500)-1e500", "0.25", "0.25"),
        ("(1+1e-900*x)-1", "0.5", "5e-901"),
        ("sqrt(1+x^2)-x", "1e500", "5e-501"),
    ] {
        assert_close(&sample(text, "0", offset).unwrap().re, &number(exact), text);
    }
}

#[test]
fn parts_may_overflow_where_the_whole_does_not() {
    let always = [
        ("exp(x^2)*erfc(x)*x*sqrt(pi)", "1"),
        ("exp(-x)*sinh(x)", "0.5"),
        ("log(cosh(x))/x", "1"),
        ("log(exp(-x))/x", "-1"),
        ("(1+exp(x))^2/exp(2*x)", "1"),
        ("sqrt(exp(x))/exp(x/2)", "1"),
        ("gamma(x+1)/(x^x*exp(-x)*sqrt(2*pi*x))", "1"),
        ("abs(exp((1+i)*x))/expm1(x)", "1"),
    ];
    let with_flint = [("exp(-x)*besseli(0,x/3)^3*(2*pi*x/3)^1.5", "1"), ("x*exp(x)*e1(x)", "1")];
    for (text, exact) in always.iter().chain(with_flint.iter().filter(|_| cfg!(feature = "flint")))
    {
        assert_close(&sample(text, "0", "1e70").unwrap().re, &number(exact), text);
    }
}

#[test]
fn true_zeros_and_underflow_give_zero() {
    for (text, anchor, offset) in [
        ("x-x", "0.1", "0.25"),
        ("sin(pi*x)", "1", "0"),
        ("sin(x)^2+cos(x)^2-1", "0", "0.3"),
        ("sqrt(sin(pi*x))", "1", "0"),
        ("(x-0.1)^(1/3)", "0.1", "0"),
        ("acos(10*x)", "0.1", "0"),
        ("gamma(x+1)-x*gamma(x)", "0", "0.3"),
        ("exp(-1/x)", "0", "1e-300"),
        ("exp(-x^2)", "0", "1e300"),
        ("x/(exp(x)-1)", "0", "1e500"),
        ("sin(x)/cosh(x)", "0", "1e500"),
        ("exp(i*pi*x)+1", "1", "0"),
    ] {
        assert!(sample(text, anchor, offset).unwrap().iter().all(Float::is_zero), "{text}");
    }
}

#[test]
fn values_that_do_not_exist_are_errors_with_a_reason() {
    for (text, anchor, offset, expected) in [
        ("1/x", "0", "0", "division by zero"),
        ("1/sin(pi*x)", "1", "0", "division by zero"),
        ("log(x-0.1)", "0.1", "0", "log is infinite"),
        ("tan(x)", "pi/2", "0", "tan is infinite"),
        ("gamma(x)", "-3", "0", "gamma is infinite"),
        ("sqrt(x-2)", "0", "0.5", "sqrt is outside its real domain"),
        ("x^(1/3)", "0", "-0.5", "cbrt"),
        ("exp(1/x)", "0", "1e-300", "overflows"),
        ("sin(1e9999*x)", "0", "0.3", "too large an angle"),
        ("sin(exp(exp(20*x)))", "1", "0", "too large an angle"),
    ] {
        match sample(text, anchor, offset) {
            Err(Error::NotFinite { reason, .. }) => assert!(reason.contains(expected), "{reason}"),
            other => panic!("{text}: {other:?}"),
        }
    }
}

#[test]
fn a_complex_formula_takes_principal_values() {
    let root = sample("sqrt(x-2)+0*i", "-2", "0").unwrap();
    assert_eq!((root.re, root.im), (number("0"), Some(number("2"))));
    assert_close(&sample("abs(3*x+4*i*x)", "0.1", "0").unwrap().re, &number("0.5"), "modulus");
    assert_close(&sample("cbrt(x)+i", "-8", "0").unwrap().re, &number("-2"), "cube root");
}

#[test]
fn differences_of_constants_keep_their_relative_accuracy() {
    let minus = |a: &str, b: &str| Formula::parse(a)?.minus(&Formula::parse(b)?, BITS);
    assert_close(&minus("1", "1-1e-400").unwrap(), &number("1e-400"), "rational");
    assert_close(&minus("1", "1-1e-40000").unwrap(), &number("1e-40000"), "long");
    assert_close(&minus("pi/2-1e-900", "pi/2").unwrap(), &number("-1e-900"), "irrational");
    assert!(minus("pi/2", "2*atan(1)").unwrap().is_zero());
    assert!(minus("x", "1").is_err() && minus("1", "inf").is_err() && minus("1/0", "1").is_err());
}

#[test]
fn a_long_flat_formula_needs_no_stack() {
    let text = vec!["x"; 10_000].join("+");
    let work = move || sample(&text, "0", "0.5").unwrap().re;
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap();
    assert_eq!(thread.join().unwrap(), 5000);
}

fn formulas() -> impl Strategy<Value = String> {
    let leaves = "x x x x 0 1 2 0.1 pi e i 1e-30 1e30 1e-5000 7e4000 1000".split(' ');
    let functions = "- sqrt cbrt exp expm1 log log1p log2 log10 abs sin cos tan cot sec asin acos \
                     atan sinh cosh tanh asinh acosh atanh acoth erf gamma";
    let pick = |words: Vec<&'static str>| proptest::sample::select(words);
    pick(leaves.collect()).prop_map(String::from).prop_recursive(5, 24, 2, move |inner| {
        let pair = (inner.clone(), inner.clone());
        prop_oneof![
            8 => (pick(functions.split_whitespace().collect()), inner.clone())
                .prop_map(|(name, a)| format!("{name}({a})")),
            8 => (pick(vec!["+", "-", "*", "/", "^"]), pair.clone())
                .prop_map(|(op, (a, b))| format!("({a}){op}({b})")),
            1 => (-3..40, inner).prop_map(|(order, a)| format!("besselj({order},{a})")),
            1 => pair.prop_map(|(u, m)| format!("sn({u},{m})")),
        ]
    })
}

/// A fixed seed and few cases, unless `PROPTEST_RNG_SEED` and `PROPTEST_CASES` ask for others.
fn seeded(cases: u32) -> Config {
    match Config::default() {
        config @ Config { rng_seed: RngSeed::Fixed(_), .. } => config,
        config => Config { cases, rng_seed: RngSeed::Fixed(1), ..config },
    }
}

proptest! {
    #![proptest_config(Config { failure_persistence: None, ..seeded(200) })]

    #[test]
    fn random_formulas_agree_with_a_higher_precision(
        text in formulas(),
        anchor in proptest::sample::select(vec!["0", "1", "-1", "pi/2", "0.1"]),
        offset in proptest::sample::select(vec!["0", "0.3", "-0.7", "1e-9", "-1e-60", "25", "1e40"]),
    ) {
        let low = sample_to(53, &text, anchor, offset);
        if let Ok(low) = low && let Ok(high) = sample_to(150, &text, anchor, offset) {
            prop_assert!(low.is_finite());
            // What vanishes at one precision may show at the next, but only far below rounding.
            let allowed = if low.size().is_finite() { high.size().0 - 51.0 } else { -250.0 };
            prop_assert!(high.distance(&low).0 <= allowed, "{low:?} against {high:?}");
        }
    }
}
