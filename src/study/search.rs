//! The least degree that meets a tolerance, when the error is not monotone in the degree.

use super::measure::{Bench, chart_at, highest_measurable};
use super::{Basis, Measurement, Study};
use crate::error::{Error, Result};
use crate::map::Schedule;
use crate::scalar::{Real, magnitude};

/// So many degrees below a result are known to fail.
const WINDOW: usize = 8;
/// Up to this degree, all below a result are known to fail.
const EXHAUSTIVE: usize = 128;

impl<T: Real> Study<'_, T> {
    /// The interpolant of least degree `n` whose error is within the tolerance of the
    /// [`Fit`](crate::Fit), relative to `max|f|`.
    ///
    /// The error does not fall monotonically, so the search guarantees this much: `n` meets the
    /// tolerance, and none of the 8 degrees below it does, nor those 1%, 2%, 4% and 8% below. For
    /// `n` up to 128 no lower degree does. A higher degree may miss the tolerance again.
    ///
    /// # Errors
    /// [`Error::Parameter`] if there is no tolerance, [`Error::Noise`] if the precision is too low
    /// for it, [`Error::Unresolved`] if it is not met by [`max_degree`](crate::Fit::max_degree),
    /// which is 2¹⁸ by default; and as for [`measure`](Study::measure).
    pub fn least_degree(&self, schedule: &Schedule<T>) -> Result<Measurement> {
        let search = self.search(1 << 18)?;
        self.with_bench(search.bits, |bench| search.exactly(&bench, schedule, 16))
    }

    pub(super) fn search(&self, usual_highest: usize) -> Result<Search> {
        let tolerance = self.fit.0.tolerance()?.map(|tolerance| tolerance.0);
        let tolerance = tolerance
            .ok_or_else(|| Error::parameter("the tolerance", "missing", "given for this study"))?;
        let bits = self.fit.0.working_bits()?;
        let highest = self.fit.0.max_degree.unwrap_or(usual_highest).min(highest_measurable(bits));
        if highest == 0 {
            return Err(Error::parameter("the highest degree", 0, "at least 1"));
        }
        Ok(Search { tolerance, highest, bits })
    }
}

pub(super) struct Search {
    /// `log₂` of the relative tolerance.
    pub(super) tolerance: f64,
    pub(super) highest: usize,
    pub(super) bits: u32,
}

impl Search {
    fn too_noisy<T: Real>(&self, bench: &Bench<T>, row: &Measurement) -> Error {
        Error::Noise {
            level: magnitude(row.rounding.0.min(row.error().0) - row.scale.0),
            x: bench.describe_worst(row),
            tolerance: magnitude(self.tolerance),
        }
    }

    /// A degree that passes while one at most `slack` of it lower fails, by stepping out from
    /// `start` and bisecting. If none passes, the measurement at the highest degree.
    pub(super) fn crossing<T: Real>(
        &self,
        bench: &Bench<T>,
        start: usize,
        slack: f64,
        measure: impl Fn(usize) -> Result<Measurement>,
    ) -> Result<Measurement> {
        let (mut failing, mut passing) = (0, None::<Measurement>);
        let (mut degree, mut stride) = (round(start.clamp(1, self.highest), start / 32), 1.06_f64);
        // The first degree that fails by no more than rounding. One well above it must pass.
        let mut stalled = None;
        loop {
            let row = measure(degree)?;
            if row.is_limited() && !row.meets(self.tolerance) && passing.is_none() {
                stalled = stalled.or(Some(degree));
            }
            if row.meets(self.tolerance) {
                passing = Some(row);
            } else if self.tolerance < -f64::from(self.bits)
                || stalled.is_some_and(|first| {
                    passing.is_none() && (2 * degree > 3 * first || degree == self.highest)
                })
            {
                return Err(self.too_noisy(bench, &row));
            } else if degree == self.highest {
                return Ok(row);
            } else {
                failing = degree;
            }
            let step = |next: f64| round(next as usize, degree.abs_diff(next as usize) / 4);
            degree = match passing {
                None => step(degree as f64 * stride).clamp(degree + 1, self.highest),
                Some(best) => {
                    let gap = best.degree - failing;
                    if gap as f64 <= (slack * best.degree as f64).max(1.0) {
                        return Ok(best);
                    } else if failing == 0 {
                        step(degree as f64 / stride).clamp(1, degree - 1)
                    } else {
                        round(failing + gap / 2, gap / 4)
                    }
                }
            };
            stride = (stride * stride).min(2.0);
        }
    }

    /// The search that [`Study::least_degree`] describes.
    pub(super) fn exactly<T: Real>(
        &self,
        bench: &Bench<T>,
        schedule: &Schedule<T>,
        start: usize,
    ) -> Result<Measurement> {
        let measure =
            |degree| bench.measure(&chart_at(schedule, degree, self.bits)?, Basis::Cosine, degree);
        let mut best = self.crossing(bench, start, 0.0, measure)?;
        if !best.meets(self.tolerance) {
            return Err(Error::Unresolved {
                name: "the degree",
                limit: self.highest,
                reached: magnitude(best.error().0 - best.scale.0),
                x: bench.describe_worst(&best),
            });
        }
        let mut failed = std::collections::BTreeSet::from([best.degree - 1]);
        'lower: loop {
            let n = best.degree;
            let near = if n <= EXHAUSTIVE { 1 } else { n - WINDOW };
            let far = [8, 4, 2, 1].map(|percent| n - (n * percent).div_ceil(100));
            for degree in far.into_iter().chain(near..n) {
                if degree > 0 && failed.insert(degree) {
                    let row = measure(degree)?;
                    if row.meets(self.tolerance) {
                        best = row;
                        continue 'lower;
                    }
                }
            }
            return Ok(best);
        }
    }
}

/// A degree at most `slack` lower that has many factors of 2, and so transforms quickly.
pub(super) fn round(degree: usize, slack: usize) -> usize {
    let step = 1 << slack.min(degree).max(1).ilog2();
    (degree / step * step).max(1)
}
