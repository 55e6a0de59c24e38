//! The degree that resolves a wave.

use std::f64::consts::{LN_2, PI};

use super::measure::chart_at;
use super::{Example, Measurement, Study, boundary, theory};
use crate::builder::Fit;
use crate::error::{Error, Result};
use crate::limits;
use crate::map::Schedule;
use crate::scalar::{Real, RealExt};

/// The result of [`resolution`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resolution {
    /// The number of wavelengths `ω`.
    pub omega: f64,
    /// The interpolant that was found. Its degree is `R(ω; δ)`.
    pub found: Measurement,
    /// The degree that [`theory::resolution`] predicts for large `ω`.
    pub predicted: f64,
}

impl Resolution {
    /// `R/ω`. No method can do with fewer than 2.
    pub fn points_per_wavelength(&self) -> f64 {
        self.found.degree as f64 / self.omega
    }
}

/// `R(ω; δ)` for each `ω`: the least degree at which `exp(−2πiωx)` on `[0, 1]` has an error of at
/// most `δ`, in the sense of [`Study::least_degree`].
///
/// `δ` is the tolerance of `fit`. On another interval, the wave is stretched to it.
///
/// ```
/// use endfun::{Fit, Schedule, study};
///
/// let fit = Fit::on(0.0, 1.0).tolerance(0.01);
/// let rows = study::resolution(&fit, &Schedule::sde(0.2, 1.0)?, &[400.0])?;
/// assert!((rows[0].points_per_wavelength() - 2.88).abs() < 0.02);
/// # Ok::<(), endfun::Error>(())
/// ```
///
/// # Errors
/// [`Error::Parameter`] unless each `ω` is positive and there is a tolerance between 0 and 1,
/// [`Error::Limit`] for more than 1,000 frequencies or a degree past the [`limits`], and
/// [`Error::Noise`] if `δ` is too small for the precision.
pub fn resolution<T: Real>(
    fit: &Fit<T>,
    schedule: &Schedule<T>,
    omegas: &[f64],
) -> Result<Vec<Resolution>> {
    super::check_list("the number of frequencies", omegas)?;
    let plan = |&omega: &f64| {
        let predicted = theory::resolution(schedule, omega)?;
        let study = Study::example(fit.clone(), Example::Wave(omega))?;
        let search = study.search(limits::DEGREE)?;
        let start = estimate(schedule, omega, search.tolerance * LN_2, search.highest)?;
        Ok((omega, predicted, study, search, start))
    };
    let plans = omegas.iter().map(plan).collect::<Result<Vec<_>>>()?;
    let rows = plans.into_iter().map(|(omega, predicted, study, search, start)| {
        let found =
            study.with_bench(search.bits, |bench| search.exactly(&bench, schedule, start))?;
        Ok(Resolution { omega, found, predicted })
    });
    rows.collect()
}

/// Nearly a lower bound on `R`. The wave is fastest at `s = 0`, where two nodes to a wavelength take
/// a degree of `4Lω·x′(0)`; from there the error falls no faster than the map's strip allows. The
/// end error is `2πω·x_L`.
fn estimate<T: Real>(
    schedule: &Schedule<T>,
    omega: f64,
    ln_delta: f64,
    highest: usize,
) -> Result<usize> {
    let suffices = |degree: f64| {
        let chart = chart_at(schedule, degree as usize, theory::rough_bits::<T>())?;
        let slope = chart.map.derivative(chart.lengths[0].int(0))?.to_f64();
        let spare = degree - 2.0 * chart.span().to_f64() * omega * slope;
        let interior = theory::best_interior(&chart, spare.max(0.0) as usize) + omega.min(1.0).ln();
        Ok(interior.max((2.0 * PI * omega).ln() + theory::ln_cut(&chart)) <= ln_delta)
    };
    let mut high = 1;
    while !suffices(high as f64)? {
        if high == highest {
            let value = format!("out of reach for omega = {}", omega.brief());
            return Err(Error::limit("the degree n", value, highest));
        }
        high = (2 * high).min(highest);
    }
    Ok(boundary([(high as f64 / 2.0).max(1.0), high as f64], 0.01, suffices)? as usize)
}
