//! Points per wavelength: DE needs more and more, while SDE approaches `4L₀ + 2`.

use endfun::{Fit, Schedule, study};

fn main() -> endfun::Result<()> {
    let fit = Fit::on(0.0, 1.0).tolerance(0.01);
    for schedule in [Schedule::de(1.0)?, Schedule::sde(0.2, 1.0)?] {
        for row in study::resolution(&fit, &schedule, &[25.0, 100.0, 400.0])? {
            let (map, points) = (schedule.kind(), row.points_per_wavelength());
            println!(
                "{map:3} ω = {:3}: n = {:5}, {points:5.2} a wavelength",
                row.omega, row.found.degree
            );
        }
    }
    Ok(())
}
