//! Samples at the nodes of a chart, which a finer grid reuses.

use crate::approximant::{Chart, NodeRange};
use crate::error::Result;
use crate::sample::Survey;
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size};
use crate::series::Series;

/// Guards correctness: evaluation errs by so many last bits of `u` times the slope, and so many of
/// the value; below the normal range, by so many of the least number. The seeded family, fitted with
/// no tolerance, misses its estimates with fewer.
const POSITION_ROUNDING: Bits = Bits(1.5);
const VALUE_ROUNDING: Bits = Bits(3.0);
const SUBNORMAL_ROUNDING: Bits = Bits(4.0);

pub(super) struct Grid<T> {
    pub(super) chart: Chart<T>,
    /// The depths of the two cuts.
    pub(super) depths: [Depth; 2],
    pub(super) values: Parts<Vec<T>>,
}

/// The values of a fine grid, from those of a coarse one and those at each offset within its cells.
fn interleaved<T>(strands: Vec<Parts<Vec<T>>>) -> Parts<Vec<T>> {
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
        depths: [Depth; 2],
        degree: usize,
    ) -> Result<Self> {
        let values = survey.sample(&chart, NodeRange::all(degree))?;
        Ok(Grid { chart, depths, values })
    }

    pub(super) fn degree(&self) -> usize {
        self.values.re.len() - 1
    }

    /// The grid with every cell cut into `factor`.
    pub(super) fn refined(self, survey: &mut Survey<T>, factor: usize) -> Result<Self> {
        let fresh = (1..factor).map(|offset| {
            survey.sample(&self.chart, NodeRange::between(self.degree(), offset, factor))
        });
        let fresh = fresh.collect::<Result<Vec<_>>>()?;
        Ok(Grid { values: interleaved([self.values].into_iter().chain(fresh).collect()), ..self })
    }

    pub(super) fn series(&self) -> Parts<Series<T>> {
        self.values.as_ref().map(|values| Series::interpolate(values))
    }

    /// The error that rounding causes in evaluation, and the `u` where it is largest.
    pub(super) fn rounding(&self) -> (Size, f64) {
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
        let slope = step.size() + Ratio::of(degree as f64);
        let error = (slope + POSITION_ROUNDING).plus(size.size() + VALUE_ROUNDING) - Bits::of(bits);
        let least = Size(T::log2_least()) + SUBNORMAL_ROUNDING - Bits::of(bits);
        let least = if size.size().is_finite() { least } else { error };
        (error.max(least), (steepest as f64 + 0.5) / degree as f64)
    }
}
