//! The error for `x^(1/3)` under SDE, down to 1e-100, beside what theory predicts.

use endfun::rug::Float;
use endfun::study::Study;
use endfun::{Fit, Schedule};

fn main() -> endfun::Result<()> {
    let number = |value: f64| Float::with_val(64, value);
    // The precision rises by itself, so the function computes at that of its argument.
    let study = Study::new(Fit::on(number(0.0), number(1.0)), |x: &Float| x.clone().cbrt());
    let schedule = Schedule::sde(number(0.8), number(1.0))?;
    let found = study.convergence(&schedule, &[64, 128, 256, 512, 1024])?;
    for row in &found.rows {
        println!("n = {:4}: error {:9} at {} bits", row.degree, row.error(), row.bits);
    }
    if let (Some(rate), Some(regularity)) = (found.fitted_rate, found.regularity) {
        println!("rate {rate:.2}; the theorem promises {:.2}", regularity.rate(&schedule));
        println!("leading term at n = 1024: {}", regularity.error(&schedule, 1024)?);
    }
    Ok(())
}
