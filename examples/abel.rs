//! Solves Abel's equation `∫₀ˣ u(t)/√(x − t) dt = eˣ − 1` to 100 digits.
//!
//! The left-hand side is `√π` times the half integral of `u`, so `u` is a half derivative. In closed
//! form it is `eˣ·erf(√x)/√π`.

use endfun::rug::Float;
use endfun::{Fit, Formula, Result};

fn main() -> Result<()> {
    let (data, order) = ("expm1(x)/sqrt(pi)".parse()?, Float::with_val(64, -0.5));
    let fit = Fit::on_exact(&["0".parse()?, "1".parse()?]).digits(100);
    let u = fit.refine(|fit, _| fit.run_formula::<Float>(&data)?.fractional_integral(&order))?;

    let found = u.eval_estimate(Float::with_val(64, 0.25))?;
    let exact: Float = Formula::parse("exp(1/4)*erf(1/2)/sqrt(pi)")?.constant(400)?;
    println!("u(1/4) = {:.100}", found.value);
    println!("error {:.2}, estimated {:.2}", (exact - found.value).abs(), found.error);
    Ok(())
}
