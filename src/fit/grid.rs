//! Samples at the nodes of a chart, which a finer grid reuses.

use super::survey::Survey;
use crate::approximant::{Chart, NodeRange};
use crate::error::Result;
use crate::scalar::{Parts, Real, log2_sum};
use crate::series::Series;

pub(super) struct Grid<T> {
    pub(super) chart: Chart<T>,
    /// The depths of the two cuts.
    pub(super) depths: [f64; 2],
    pub(super) values: Parts<Vec<T>>,
}

pub(super) fn sample<T: Real>(
    survey: &mut Survey<T>,
    chart: &Chart<T>,
    nodes: NodeRange,
) -> Result<Parts<Vec<T>>> {
    let samples = survey.sampler.samples(chart, nodes)?;
    survey.scale = survey.scale.max(samples.scale);
    survey.doubt = survey.doubt.max(samples.doubt);
    Ok(samples.values)
}

/// The values of a fine grid, from those of a coarse one and those at each offset within its cells.
pub(super) fn interleaved<T>(strands: Vec<Parts<Vec<T>>>) -> Parts<Vec<T>> {
    let (factor, count) = (strands.len(), strands.iter().map(|strand| strand.re.len()).sum());
    let mut strands: Vec<_> = strands.into_iter().map(Parts::into_rows).collect();
    let mut values = Parts::real(Vec::with_capacity(count));
    (0..count).filter_map(|j| strands[j % factor].next()).for_each(|row| values.push(row));
    values
}

impl<T: Real> Grid<T> {
    pub(super) fn new(
        survey: &mut Survey<T>,
        chart: Chart<T>,
        depths: [f64; 2],
        degree: usize,
    ) -> Result<Self> {
        let values = sample(survey, &chart, NodeRange::all(degree))?;
        Ok(Grid { chart, depths, values })
    }

    pub(super) fn degree(&self) -> usize {
        self.values.re.len() - 1
    }

    /// The grid with every cell cut into `factor`.
    pub(super) fn refined(self, survey: &mut Survey<T>, factor: usize) -> Result<Self> {
        let fresh = (1..factor).map(|offset| {
            sample(survey, &self.chart, NodeRange::between(self.degree(), offset, factor))
        });
        let fresh = fresh.collect::<Result<Vec<_>>>()?;
        Ok(Grid { values: interleaved([self.values].into_iter().chain(fresh).collect()), ..self })
    }

    pub(super) fn series(&self) -> Parts<Series<T>> {
        self.values.as_ref().map(|values| Series::interpolate(values))
    }

    /// `log₂` of the error that rounding causes in evaluation, and the `u` where it is largest: a
    /// few units of the value, and the slope times a few units of `u`.
    pub(super) fn rounding(&self) -> (f64, f64) {
        let (degree, bits) = (self.degree(), self.values.re[0].bits());
        let (mut step, mut size, mut steepest) = (T::from_int(0, 64), T::from_int(0, 64), 0);
        let mut change = step.clone();
        for values in self.values.iter() {
            for (j, pair) in values.windows(2).enumerate() {
                change.set_difference(&pair[1], &pair[0]);
                change = change.abs();
                if change > step {
                    step.set(&change);
                    steepest = j;
                }
                change.set(&pair[1]);
                change = change.abs();
                if change > size {
                    size.set(&change);
                }
            }
        }
        let slope = step.log2_abs() + (degree as f64).log2();
        let error = log2_sum(slope + 1.5, size.log2_abs() + 3.0) - f64::from(bits);
        // Below the normal range, rounding is absolute.
        let least = if size.log2_abs().is_finite() {
            T::log2_least() + 4.0 - f64::from(bits)
        } else {
            error
        };
        (error.max(least), (steepest as f64 + 0.5) / degree as f64)
    }
}
