//! Turns a slow function into a quick one: the complete elliptic integral
//! K(m) = ∫₀¹ dt / √((1 − t²)(1 − m t²)), which has a logarithm at m = 1, times 1 − m.

use std::hint::black_box;
use std::time::Instant;

use endfun::{Error, Fit, Point};

/// (1 − m)·K(m) from `rest` = 1 − m, by one integral. With s = 1 − t, 1 − m t² = rest·t² + s(1 + t).
fn slow(rest: f64) -> Result<f64, Error> {
    let integrand = |at: &Point<f64>| {
        let (t, s) = (at.from_left(), at.from_right());
        1.0 / ((s * (1.0 + t)).sqrt() * (rest * t * t + s * (1.0 + t)).sqrt())
    };
    // Nearer to 1 the product is below 1e-18.
    if rest < 1e-20 {
        return Ok(0.0);
    }
    Ok(rest * Fit::on(0.0, 1.0).digits(13).integrate_at(integrand)?.value)
}

/// The same from Gauss's arithmetic-geometric mean, to check the result.
fn exact(rest: f64) -> f64 {
    let step = |(a, b): (f64, f64), _| (a.midpoint(b), (a * b).sqrt());
    rest * std::f64::consts::FRAC_PI_2 / (0..20).fold((1.0, rest.sqrt()), step).0
}

/// The seconds that a function takes for each point.
fn time(points: &[f64], f: impl Fn(f64) -> Result<f64, Error>) -> Result<f64, Error> {
    let start = Instant::now();
    for &m in points {
        black_box(f(m)?);
    }
    Ok(start.elapsed().as_secs_f64() / points.len() as f64)
}

fn main() -> Result<(), Error> {
    let start = Instant::now();
    let p = Fit::on(0.0, 1.0).digits(11).run_at(|at: &Point<f64>| slow(at.from_right()))?;
    let quick = p.compile()?;
    let setup = start.elapsed().as_secs_f64();

    let points: Vec<f64> =
        (1..=1_000_000).map(|k| (f64::from(k) * 0.618_033_988_749_895).fract()).collect();
    let mut error: f64 = 0.0;
    for &m in &points[..10_000] {
        error = error.max((quick.eval(m)? - exact(1.0 - m)).abs());
    }
    let (before, after) =
        (time(&points[..300], |m| slow(1.0 - m))?, time(&points, |m| quick.eval(m))?);
    let report = quick.report();
    println!(
        "(1 − m)·K(m) on [0, 1], from {} integrals in {:.0} ms",
        report.samples(),
        1e3 * setup
    );
    println!("error     {error:.1e}, stated as {:.1e}", report.error() * report.scale());
    println!("integral  {:.0} ns a value", 1e9 * before);
    println!(
        "compiled  {:.1} ns a value, from {} bytes of tables",
        1e9 * after,
        quick.table_bytes()
    );
    println!(
        "gain      {:.0} times, which repays the set-up after {:.0} values",
        before / after,
        setup / before
    );
    Ok(())
}
