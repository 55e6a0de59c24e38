//! The error against the degree, at a precision that rounding does not reach.

use std::f64::consts::LOG2_E;

use super::measure::{Bench, chart_at, check_measurable, highest_measurable};
use super::theory::{self, Regularity};
use super::{Basis, Measurement, Study, check_list};
use crate::error::{Result, Side};
use crate::fit::bits_for;
use crate::limits;
use crate::map::Schedule;
use crate::sample::optional;
use crate::scalar::{Depth, Ratio, Real};

/// A precision that is chosen automatically keeps rounding this many bits below the error.
const CLEARANCE: f64 = 12.0;

/// The result of [`Study::convergence`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// One measurement for each degree, in the order given.
    pub rows: Vec<Measurement>,
    /// The `r` of the least-squares fit of `C·exp(−r·t)` to the errors, where `t` is
    /// [`theory::abscissa`]. Rows that rounding limits are left out, and so are those before the
    /// error falls below a tenth of `max|f|`. There is none with fewer than two left.
    pub fitted_rate: Option<f64>,
    /// The exponent τ at the worse end, as measured from the function; its [`Regularity::rate`] is
    /// the predicted rate. There is none if the function is flat at both ends.
    pub regularity: Option<Regularity>,
}

impl<T: Real> Study<'_, T> {
    /// The errors of the interpolant of one degree.
    ///
    /// With `rug::Float`, and unless [`Fit::bits`](crate::Fit::bits) fixes the precision, it is
    /// raised until rounding is far below the error. The function must then compute at the
    /// precision of its argument. [`Measurement::is_limited`] tells where that did not succeed.
    ///
    /// # Errors
    /// [`Error::Parameter`](crate::Error::Parameter) for a degree of 0,
    /// [`Error::Limit`](crate::Error::Limit) if four times the degree is past the
    /// [`limits`], [`Error::Unsettled`](crate::Error::Unsettled) if the function has no limit at
    /// an end, and any bad setting or failure of the function.
    pub fn measure(&self, schedule: &Schedule<T>, degree: usize) -> Result<Measurement> {
        self.measure_after(schedule, degree, None)
    }

    /// The errors at each degree, as by [`measure`](Study::measure), and the rate of their fall.
    ///
    /// ```
    /// use endfun::study::Study;
    /// use endfun::{Fit, Schedule};
    ///
    /// let schedule = Schedule::e(2.0)?;
    /// let found = Study::new(Fit::on(0.0, 1.0), f64::sqrt).convergence(&schedule, &[64, 256])?;
    /// let predicted = found.regularity.unwrap().rate(&schedule);
    /// assert!((found.fitted_rate.unwrap() - predicted).abs() < 0.01);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`measure`](Study::measure), and unless there are from 1 to 1,000 degrees.
    pub fn convergence(&self, schedule: &Schedule<T>, degrees: &[usize]) -> Result<Convergence> {
        check_list("the number of degrees", degrees)?;
        let bits = self.fit.0.working_bits()?;
        for &degree in degrees {
            check_measurable(degree, bits)?;
            chart_at(schedule, degree, bits.min(64))?;
        }
        let mut rows: Vec<Measurement> = Vec::new();
        for &degree in degrees {
            rows.push(self.measure_after(schedule, degree, rows.last())?);
        }
        let falling = rows.iter().filter(|row| !row.is_limited() && row.meets(0.1_f64.log2()));
        let points = falling.map(|row| (theory::abscissa(schedule, row.degree), -row.error().ln()));
        let fitted_rate = slope(&points.collect::<Vec<_>>());
        let bits = if self.is_precision_free() { bits.max(256) } else { bits };
        let regularity = self.with_bench(bits, |bench| regularity(&bench))?;
        Ok(Convergence { rows, fitted_rate, regularity })
    }

    fn is_precision_free(&self) -> bool {
        T::fixed_bits().or(self.fit.0.bits).is_none()
    }

    /// An `earlier` measurement with the same schedule suggests the precision to start from.
    fn measure_after(
        &self,
        schedule: &Schedule<T>,
        degree: usize,
        earlier: Option<&Measurement>,
    ) -> Result<Measurement> {
        let at = |bits| {
            check_measurable(degree, bits)?;
            let chart = chart_at(schedule, degree, bits)?;
            self.with_bench(bits, |bench| bench.measure(&chart, Basis::Cosine, degree))
        };
        let least = self.fit.0.working_bits()?;
        if !self.is_precision_free() {
            return at(least);
        }
        check_measurable(degree, least)?;
        // Only a function that is constant, or nearly so, does much better than the widest strip.
        let best = |degree| -> Result<f64> {
            Ok(-theory::best_interior(&chart_at(schedule, degree, 64)?, degree) * LOG2_E)
        };
        let mut most = bits_for(Ratio(-(2.0 * best(degree)? + 1024.0).min(1e6))).min(limits::BITS);
        while highest_measurable(most) < degree {
            most -= 1;
        }
        let guess = match earlier {
            Some(row) if !row.is_limited() && row.meets(-1.0) => {
                (row.scale.0 - row.error().0) * best(degree)? / best(row.degree)?
            }
            _ => 0.0,
        };
        let mut bits = bits_for(Ratio(-guess.clamp(64.0, 1e6))).min(most).max(least);
        loop {
            let row = at(bits)?;
            if row.error().0 >= row.rounding.0 + CLEARANCE || bits >= most {
                return Ok(row);
            }
            bits = (2 * bits).min(most);
        }
    }
}

/// The slope of the least-squares line.
fn slope(points: &[(f64, f64)]) -> Option<f64> {
    let first = points.first()?.0;
    let mean = points.iter().map(|(x, _)| x - first).sum::<f64>() / points.len() as f64;
    let spread: f64 = points.iter().map(|(x, _)| (x - first - mean).powi(2)).sum();
    let joint: f64 = points.iter().map(|(x, y)| (x - first - mean) * y).sum();
    Some(joint / spread).filter(|slope| slope.is_finite())
}

/// The least exponent over all ends. If `f − f(end)` behaves like `d^τ`, its change from `d` to `d²`
/// is about `d^−τ` times that from `d²` to `d⁴`. The least `d` that rounding allows is used.
fn regularity<T: Real>(bench: &Bench<T>) -> Result<Option<Regularity>> {
    let mut least = f64::INFINITY;
    for sampler in &bench.samplers {
        for side in Side::BOTH {
            let floor = sampler.floors[side as usize].depth.0.min(2048.0);
            let (mut values, mut exponent) = (Vec::new(), f64::INFINITY);
            let depths = std::iter::successors(Some(2.5), |depth| Some(2.0 * depth));
            for depth in depths.take_while(|&depth| depth <= floor) {
                let Some(probe) = optional(sampler.raw_at_depth(side, Depth(depth)))? else {
                    break;
                };
                values.push(probe.value);
                if let [.., first, second, third] = &values[..] {
                    let change = second.distance(third).0;
                    if change <= second.size().0 + 10.0 - f64::from(bench.bits) {
                        break;
                    }
                    exponent = (first.distance(second).0 - change) / (LOG2_E * depth / 4.0);
                }
            }
            least = least.min(exponent);
        }
    }
    Ok(Regularity::new(least).ok())
}
