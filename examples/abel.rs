//! Solves Abel's equation `∫₀ˣ u(t)/√(x − t) dt = eˣ − 1` to 100 digits.
//!
//! The solution is `u = h′/π`, where `h(x) = ∫₀ˣ (eᵗ − 1)/√(x − t) dt`. In closed form it is
//! `eˣ·erf(√x)/√π`.

use endfun::rug::Float;
use endfun::{Fit, Point, Real, Result};

const BITS: u32 = 448;

fn number(value: f64) -> Float {
    Float::with_val(BITS, value)
}

fn main() -> Result<()> {
    let unit = Fit::on(number(0.0), number(1.0));

    // With t = xs, each value of h is an integral over [0, 1] that blows up at s = 1.
    let inner = unit.clone().digits(110);
    let h = unit.digits(106).run_at(|outer| -> Result<Float> {
        let x = outer.from_left();
        let kernel = |s: &Point<Float>| (s.from_left() * &x).exp_m1() / s.from_right().sqrt();
        Ok(inner.integrate_at(kernel)?.value * x.clone().sqrt())
    })?;
    let u = (&h.derivative()? / Float::pi(BITS))?;
    println!("degree {}, from {} integrals", u.degree(), h.report().samples());

    for x in [0.001, 0.25, 0.5, 0.99].map(number) {
        let exact = x.clone().exp() * x.clone().sqrt().erf() / Float::pi(BITS).sqrt();
        let found = u.eval_estimate(&x)?;
        let error = (exact - &found.value).abs();
        println!(
            "u({x:.3}) = {:.101}\n  error {error:.2}, estimated {:.2}",
            found.value, found.error
        );
        assert!(error < 1e-100);
    }
    Ok(())
}
