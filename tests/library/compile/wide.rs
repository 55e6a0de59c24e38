//! Tables from approximants of many digits, against formulas at far more.

use endfun::num_complex::Complex64;
use endfun::rug::float::Constant;
use endfun::rug::ops::Pow;
use endfun::rug::{Complex, Float};
use endfun::{Approximant, Error, Fit, Formula, MapKind, Real, Side};

use super::machine::points;
use crate::support::{INF, Random};

const UNIT: f64 = f64::EPSILON / 2.0;

fn wide(x: f64) -> Float {
    Float::with_val(1300, x)
}

fn fit(ends: &[&str], digits: u32) -> Fit<Float> {
    let ends: Vec<Formula> = ends.iter().map(|end| end.parse().unwrap()).collect();
    Fit::on_exact(&ends).digits(digits)
}

fn fitted(formula: &str, ends: &[&str]) -> Approximant<Float> {
    fit(ends, 22).run_formula(&formula.parse().unwrap()).unwrap()
}

/// The largest error in units of 2⁻⁵³ times `size(f(x))`.
fn units(
    p: &Approximant<Float>,
    xs: &[f64],
    f: impl Fn(Float) -> Float,
    size: impl Fn(f64) -> f64,
) -> f64 {
    let quick = p.compile_to::<f64>().unwrap();
    if p.pieces().iter().flat_map(|piece| piece.exponents()).all(Float::is_zero) {
        assert!(quick.report().error() <= 4.0 * UNIT, "{quick:?}");
    }
    let mut values = vec![0.0; xs.len()];
    quick.eval_into(xs, &mut values).unwrap();
    let error = |(&x, value): (&f64, f64)| {
        assert_eq!(value, quick.eval(x).unwrap());
        let truth = f(Float::with_val(200, x));
        (truth.clone() - value).abs().to_f64() / size(truth.to_f64()) / UNIT
    };
    xs.iter().zip(values).map(error).max_by(f64::total_cmp).unwrap()
}

type Truth = fn(Float) -> Float;

fn hundredths(count: u32) -> Float {
    Float::with_val(200, count) / 100
}

#[test]
fn values_are_within_four_units_of_the_largest() {
    let cases: [(&str, [&str; 2], Truth); 5] = [
        ("x^0.37*cos(100*x)", ["0", "1"], |x| x.clone().pow(hundredths(37)) * (x * 100_u32).cos()),
        ("x^0.01", ["0", "1"], |x| x.pow(hundredths(1))),
        ("sqrt(1-x^2)*sin(60*x)", ["-1", "1"], |x| {
            (1_u32 - x.clone().square()).sqrt() * (x * 60_u32).sin()
        }),
        ("sqrt(cos(x))", ["0", "pi/2"], |x| x.cos().sqrt()),
        ("cbrt(x-0.1)*cos(9*x)", ["0.1", "7.3"], |x| {
            (x.clone() - hundredths(10)).cbrt() * (x * 9_u32).cos()
        }),
    ];
    for (formula, ends, f) in cases {
        let p = fitted(formula, &ends);
        let scale = p.report().scale().to_f64();
        let worst = units(&p, &points(&p.interval().map(Float::to_f64), 3000), f, |_| scale);
        assert!(worst <= 4.0, "{formula}: {worst} units");
    }
}

#[test]
fn values_under_a_weight_are_within_four_units_of_themselves() {
    let cases: [(&str, [&str; 2], Truth); 4] = [
        ("exp(5*x)/cbrt(x)", ["0", "1"], |x| (x.clone() * 5_u32).exp() / x.cbrt()),
        ("tan(x)+1", ["0", "pi/2"], |x| x.tan() + 1),
        ("1/(1+x^2)^(1/3)", ["1", "inf"], |x| (x.square() + 1_u32).cbrt().recip()),
        ("x^(2/3)*exp(x)", ["0", "3"], |x| x.clone().cbrt().square() * x.exp()),
    ];
    for (index, (formula, ends, f)) in cases.into_iter().enumerate() {
        let fit = if index == 3 { fit(&ends, 22).map(MapKind::Chebyshev) } else { fit(&ends, 22) };
        let p: Approximant<Float> = fit.run_formula(&formula.parse().unwrap()).unwrap();
        let mut xs = points(&p.interval().map(Float::to_f64), 3000);
        xs.retain(|&x| 0.0 < x && x < INF);
        let worst = units(&p, &xs, f, f64::abs);
        assert!(worst <= 4.0, "{formula}: {worst} units");
    }
}

#[test]
fn exact_ends_and_breakpoints_keep_their_precision() {
    let quick = fitted("sqrt(cos(x))", &["0", "pi/2"]).compile_to::<f64>().unwrap();
    let mut random = Random(2);
    for _ in 0..1000 {
        let distance = 1.57 * (-random.log_between(1e-3, 700.0)).exp();
        let truth = Float::with_val(200, distance).sin().sqrt();
        assert!((truth - quick.eval_near(Side::Right, distance).unwrap()).abs() < 4.0 * UNIT);
    }
    // The f64 nearest to 0.1 is just beyond it, and counts as the end.
    let quick = fitted("sqrt(0.1-x)", &["0", "0.1"]).compile_to::<f64>().unwrap();
    assert!(quick.eval(0.1).unwrap().abs() < UNIT);
    assert!(matches!(quick.eval(0.1_f64.next_up()), Err(Error::Outside { .. })));

    // No f64 lies in the middle piece.
    let p = fitted("sqrt(abs(x-pi))", &["3", "pi", "pi+1e-20", "4"]);
    let f = |x: Float| (x - Float::with_val(200, Constant::Pi)).abs().sqrt();
    assert!(units(&p, &points(&[3.0, std::f64::consts::PI, 4.0], 1000), f, |_| 0.92) <= 4.0);
}

#[test]
fn complex_values_compile_to_f64() {
    let formula = "x^(1/5)*exp(40*i*x)".parse().unwrap();
    let p: Approximant<Complex> = fit(&["0", "1"], 22).run_formula(&formula).unwrap();
    let quick = p.compile_to::<Complex64>().unwrap();
    for x in points(&[0.0, 1.0], 1000) {
        let (value, x) = (quick.eval(x).unwrap(), Float::with_val(200, x));
        let truth = Complex::with_val(200, (0, x.clone() * 40_u32)).exp() * x.root(5);
        assert!(*(truth - Complex::with_val(53, (value.re, value.im))).abs().real() < 4.0 * UNIT);
    }
}

#[test]
fn what_f64_cannot_hold_is_refused() {
    let refusal =
        |formula, ends| fitted(formula, ends).compile_to::<f64>().unwrap_err().to_string();
    assert!(refusal("1e400*sqrt(x)", &["0", "1"]).contains("rescale f"));
    assert!(refusal("sqrt(x)*1e200", &["0", "1e-400"]).contains("rescale x"));
    assert!(refusal("sqrt(x)*1e-200", &["0", "1e400"]).contains("rescale x"));
    let wide = fitted("x", &["0", "1"]).compile_to::<Float>().unwrap_err().to_string();
    assert!(wide.contains("must be f64 or f32"), "{wide}");
}

#[test]
fn wide_values_keep_their_digits() {
    let f = |x: Float| (x.clone() * 200_u32).cos() / x.sqrt();
    let formula = "cos(200*x)/sqrt(x)".parse().unwrap();
    let p: Approximant<Float> = fit(&["0", "0.5", "1"], 50).run_formula(&formula).unwrap();
    let quick = p.compile().unwrap();
    assert!(quick.report().error() < 1.01e-50);
    let mut xs: Vec<Float> =
        points(&[0.0, 0.5, 1.0], 200).into_iter().filter(|&x| x > 0.0).map(wide).collect();
    xs.push(Float::from_decimal("1e-5000", 1300).unwrap());
    let mut values = xs.clone();
    quick.eval_into(&xs, &mut values).unwrap();
    for (x, value) in xs.iter().zip(values) {
        assert_eq!(value, quick.eval(x).unwrap());
        assert!(((f(x.clone()) - value) * x.clone().sqrt()).abs() < 2e-50);
    }
    let near = quick.eval_near(Side::Right, wide(0.75)).unwrap();
    assert!((f(wide(0.25)) - near).abs() < 4e-50);
    assert!(matches!(quick.eval(wide(0.0)), Err(Error::Unbounded { .. })));
    assert!(matches!(quick.eval(wide(1.5)), Err(Error::Outside { .. })));
}
