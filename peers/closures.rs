//! This crate's side of the comparison with `qags.c`, in the same form.

use std::f64::consts::{E, PI};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use endfun::{Fit, Result};

const CALLS: u32 = 20;
const ROUNDS: usize = 200;

fn measure(name: &str, function: impl Fn(f64) -> f64 + Sync, exact: f64) -> Result<()> {
    let fit = Fit::on(0.0, 1.0).digits(12);
    let mut least = f64::INFINITY;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        for _ in 0..CALLS {
            black_box(black_box(&fit).integrate(&function)?);
        }
        least = least.min((start.elapsed() / CALLS).as_secs_f64());
    }
    let samples = AtomicUsize::new(0);
    let counted = |x: f64| {
        samples.fetch_add(1, Relaxed);
        function(x)
    };
    let error = (fit.integrate(counted)?.value / exact - 1.0).abs();
    println!("{name}|{least:e}|{}|{error:e}", samples.into_inner());
    Ok(())
}

fn main() -> Result<()> {
    let peak =
        |x: f64, centre: f64, sharpness: f64| 1.0 / (1.0 + sharpness * (x - centre) * (x - centre));
    let angles = |a: f64, b: f64| a.atan() + b.atan();
    measure("sqrt(x)", f64::sqrt, 2.0 / 3.0)?;
    measure("1 / sqrt(x)", |x| 1.0 / x.sqrt(), 2.0)?;
    measure("log(x)", f64::ln, -1.0)?;
    measure("log(x) / sqrt(x)", |x| x.ln() / x.sqrt(), -4.0)?;
    measure("pow(x, 0.37) * log(x)", |x| x.powf(0.37) * x.ln(), -1.0 / (1.37 * 1.37))?;
    measure("pow(x, -0.9)", |x| x.powf(-0.9), 10.0)?;
    measure("sqrt(1 - x * x)", |x| (1.0 - x * x).sqrt(), PI / 4.0)?;
    measure("x / sqrt(1 - x)", |x| x / (1.0 - x).sqrt(), 4.0 / 3.0)?;
    measure("log(x) * log(1 - x)", |x| x.ln() * (1.0 - x).ln(), 2.0 - PI * PI / 6.0)?;
    measure("1 / (x + 1e-4)", |x| 1.0 / (x + 1e-4), 10001_f64.ln())?;
    measure(
        "1 / (1 + 1e6 * (x - 0.4) * (x - 0.4))",
        |x| peak(x, 0.4, 1e6),
        angles(600.0, 400.0) / 1e3,
    )?;
    measure(
        "1 / (1 + 1e4 * (x - 0.7) * (x - 0.7))",
        |x| peak(x, 0.7, 1e4),
        angles(30.0, 70.0) / 1e2,
    )?;
    measure(
        "exp(-1e4 * (x - 0.3) * (x - 0.3))",
        |x| (-1e4 * (x - 0.3) * (x - 0.3)).exp(),
        PI.sqrt() / 100.0,
    )?;
    measure("exp(x)", f64::exp, E - 1.0)?;
    measure("1 / (1 + x * x)", |x| 1.0 / (1.0 + x * x), PI / 4.0)
}
