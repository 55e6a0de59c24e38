//! Solves Abel's equation `∫₀ˣ u(t)/√(x − t) dt = eˣ − 1` to 100 digits.
//!
//! The left-hand side is `√π` times the half integral of `u`, so `u` is a half derivative. In closed
//! form it is `eˣ·erf(√x)/√π`.

use endfun::rug::Float;
use endfun::{Fit, Real, Result};

fn main() -> Result<()> {
    let number = |value: f64| Float::with_val(448, value);
    let root_pi = Float::pi(448).sqrt();
    let fit = Fit::on(number(0.0), number(1.0)).digits(106).shortest();
    let u =
        fit.run(|x: &Float| x.clone().exp_m1() / &root_pi)?.fractional_integral(number(-0.5))?;

    for x in [0.001, 0.25, 0.5, 0.99].map(number) {
        let found = u.eval_estimate(&x)?;
        let error = (x.clone().exp() * x.clone().sqrt().erf() / &root_pi - &found.value).abs();
        println!(
            "u({x:.3}) = {:.101}\n  error {error:.2}, estimated {:.2}",
            found.value, found.error
        );
        assert!(error < 1e-100);
    }
    Ok(())
}
