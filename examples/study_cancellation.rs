//! Where a fit in `f64` stalls, and where it overflows, with each form of the SDE map.

use endfun::study::Study;
use endfun::{Fit, Schedule};

fn main() -> endfun::Result<()> {
    let study = Study::new_at(Fit::on(0.0_f64, 1.0), |p| (p.from_left() * p.from_right()).cbrt());
    for found in study.cancellation(&Schedule::sde(0.5, 1.0)?, 0.25, &[64, 256, 1024])? {
        match found.barrier {
            Some(alpha) => println!("{}: overflows below α = {alpha:.2}", found.form),
            None => println!("{}: never overflows", found.form),
        }
        for (degree, fit) in found.fits {
            let error = fit.map_or("overflow".into(), |fit| fit.error().to_string());
            println!("  n = {degree:4}: {error}");
        }
    }
    Ok(())
}
