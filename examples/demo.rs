//! Fits x^(1/5)·exp(−800πix) in `f64` and to 50 digits, and measures the error at fresh points.

use std::f64::consts::PI;
use std::time::Instant;

use endfun::num_complex::Complex64;
use endfun::rug::{Complex, Float};
use endfun::{Approximant, Fit, Real, Result, Value};

/// The function, at the precision of `x`.
fn spiral(x: &Float) -> Complex {
    let (sin, cos) = (Float::pi(x.prec()) * x * -800_i32).sin_and_cos();
    Complex::from((cos, sin)) * x.clone().root(5)
}

/// 2,000 points that no fit has sampled: spread evenly, and crowding to 1e-300 and to 1 − 1e-15.
fn fresh_points() -> Vec<f64> {
    let even = (0..1400).map(|k| (f64::from(k) * std::f64::consts::SQRT_2).fract());
    let left = (1..=300).map(|k| 0.1_f64.powi(k));
    let right = (1..=300).map(|k| 1.0 - 0.1_f64.powf(f64::from(k) / 20.0));
    even.chain(left).chain(right).collect()
}

/// Prints a fit's figures, with its largest distance from the function at 400 bits.
fn show<V: Value>(
    name: &str,
    p: &Approximant<V>,
    start: Instant,
    widen: fn(V) -> Complex,
) -> Result<()> {
    let (time, points) = (start.elapsed(), fresh_points());
    let xs: Vec<_> = points.iter().map(|&x| V::Real::from_f64(x, 53)).collect();
    let gap = |(value, &x): (V, &f64)| {
        (spiral(&Float::with_val(400, x)) - widen(value)).abs().real().to_f64()
    };
    let error = p.eval_many(&xs)?.into_iter().zip(&points).map(gap).fold(0.0, f64::max);
    println!(
        "{name:>9}: map {}, n = {}, {} samples, {time:.1?}; error {:.1e} estimated, {error:.1e} measured at {} fresh points",
        p.pieces()[0].map().kind(),
        p.degree(),
        p.report().samples(),
        p.report().error().to_f64(),
        points.len(),
    );
    Ok(())
}

fn main() -> Result<()> {
    println!("x^(1/5)*exp(-800*pi*i*x) on [0, 1]");

    let start = Instant::now();
    let p = Fit::on(0.0, 1.0).run(|x: f64| Complex64::cis(-800.0 * PI * x) * x.powf(0.2))?;
    show("f64", &p, start, |z| Complex::with_val(53, (z.re, z.im)))?;

    let start = Instant::now();
    let p = Fit::on(Float::with_val(53, 0), Float::with_val(53, 1)).digits(50).run(spiral)?;
    show("50 digits", &p, start, |z| z)
}
