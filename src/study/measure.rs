//! The error of one interpolant: between the cuts by a padded transform, beyond them by probes.

use std::f64::consts::LN_2;

use super::Magnitude;
use crate::approximant::{Chart, NodeRange};
use crate::error::{Error, Result, Side};
use crate::limits::highest_degree;
use crate::map::{Schedule, Site, check_length};
use crate::sample::{Sampler, optional};
use crate::scalar::{Depth, Parts, Real, RealExt, log2_sum, magnitude, map_indices};
use crate::series::Series;

/// Steps of the grid on which errors are measured, for each step between nodes.
const OVERSAMPLING: usize = 4;
/// Points off that grid, against a function that only looks smooth on it.
const STRAYS: usize = 4;
/// Steps in which the stretch beyond a cut is sampled evenly.
const TAIL_STEPS: i64 = 16;

/// How the function is interpolated between the cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Basis {
    /// A cosine series through equally spaced nodes: the method of this crate.
    Cosine,
    /// A polynomial through Chebyshev points: the earlier method, of Adcock and Richardson.
    Chebyshev,
}

/// The absolute errors of one interpolant.
///
/// They are maxima over samples: between the cuts a grid four times finer than the nodes, and
/// beyond them points that go towards each end until the function has settled.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The degree `n`.
    pub degree: usize,
    /// The working precision.
    pub bits: u32,
    /// The largest error between the cuts.
    pub interior: Magnitude,
    /// The largest error beyond the left cut.
    pub left: Magnitude,
    /// The largest error beyond the right cut.
    pub right: Magnitude,
    /// The largest `|f|` on the grid.
    pub scale: Magnitude,
    /// The level up to which an error may come from the precision or the range of the scalar type.
    pub rounding: Magnitude,
    /// Where the interior error is largest: the piece, the nearer end, and `−log` of the distance.
    worst: (usize, Side, f64),
}

impl Measurement {
    /// The largest error anywhere.
    pub fn error(&self) -> Magnitude {
        self.interior.max(self.left).max(self.right)
    }

    /// Whether the precision, not the method, may have set the error.
    pub fn is_limited(&self) -> bool {
        self.error() <= self.rounding && self.scale > Magnitude::ZERO
    }

    /// Whether the error is at most `2^tolerance` of the scale.
    pub(super) fn meets(&self, tolerance: f64) -> bool {
        self.error().0 <= self.scale.0 + tolerance
    }

    fn merged(self, other: Self) -> Self {
        Measurement {
            interior: self.interior.max(other.interior),
            left: self.left.max(other.left),
            right: self.right.max(other.right),
            scale: self.scale.max(other.scale),
            rounding: self.rounding.max(other.rounding),
            worst: if other.interior > self.interior { other.worst } else { self.worst },
            ..self
        }
    }
}

pub(super) fn chart_at<T: Real>(
    schedule: &Schedule<T>,
    degree: usize,
    bits: u32,
) -> Result<Chart<T>> {
    let (map, length) = schedule.at_precision(degree, bits)?;
    check_length(&length)?;
    Ok(Chart { map, lengths: [length.clone(), length] })
}

/// The highest degree whose finer grid is within the limits.
pub(super) fn highest_measurable(bits: u32) -> usize {
    highest_degree(bits) / OVERSAMPLING
}

pub(super) fn check_measurable(degree: usize, bits: u32) -> Result<()> {
    match degree {
        0 => Err(Error::parameter("the degree n", 0, "at least 1")),
        _ if degree > highest_measurable(bits) => {
            let limit = format!("{} for a study at {bits} bits", highest_measurable(bits));
            Err(Error::limit("the degree n", degree, limit))
        }
        _ => Ok(()),
    }
}

/// The function on all its pieces, at one precision.
pub(super) struct Bench<'a, T> {
    /// Never empty.
    pub(super) samplers: Vec<Sampler<'a, T>>,
    pub(super) bits: u32,
}

impl<T: Real> Bench<'_, T> {
    pub(super) fn measure(
        &self,
        chart: &Chart<T>,
        basis: Basis,
        degree: usize,
    ) -> Result<Measurement> {
        self.measure_from(chart, basis, degree, None)
    }

    /// With `misplaced`, the interpolant takes its values from there in place of the true nodes.
    pub(super) fn measure_from(
        &self,
        chart: &Chart<T>,
        basis: Basis,
        degree: usize,
        misplaced: Option<&[Site<T>]>,
    ) -> Result<Measurement> {
        check_measurable(degree, self.bits)?;
        let on = |piece: usize| {
            let sampler = &self.samplers[piece];
            Trial { piece, sampler, chart, basis, degree, bits: self.bits }.run(misplaced)
        };
        (1..self.samplers.len()).try_fold(on(0)?, |all, piece| Ok(all.merged(on(piece)?)))
    }

    /// Where the interior error of a measurement is largest, for a message.
    pub(super) fn describe_worst(&self, row: &Measurement) -> String {
        let (piece, side, depth) = row.worst;
        self.samplers[piece].domain.describe(&Site::at_depth(side, Depth(depth), self.bits))
    }

    /// `log₂` of the largest error beyond the cuts, which depends on neither degree nor basis.
    pub(super) fn end_error(&self, chart: &Chart<T>, like: &Measurement) -> Result<f64> {
        let mut largest = f64::NEG_INFINITY;
        for sampler in &self.samplers {
            for side in Side::BOTH {
                let cut = chart.map.site(&chart.s(side as i64, 1));
                let held = values_at(sampler, std::slice::from_ref(&cut))?;
                largest = largest.max(beyond(
                    sampler,
                    &cut,
                    &row(&held, 0),
                    like.scale.0,
                    like.rounding.0,
                )?);
            }
        }
        Ok(largest)
    }
}

/// One interpolant on one piece.
struct Trial<'a, T> {
    piece: usize,
    sampler: &'a Sampler<'a, T>,
    chart: &'a Chart<T>,
    basis: Basis,
    degree: usize,
    bits: u32,
}

impl<T: Real> Trial<'_, T> {
    /// The site at the argument `u` of the series.
    fn site(&self, u: &T) -> Site<T> {
        match self.basis {
            Basis::Cosine => self.chart.site_at(u),
            Basis::Chebyshev => {
                let y = (u.clone().ldexp(1).plus(-1) * T::pi(self.bits)).ldexp(-1).sin();
                self.chart.map.site(&(y * &self.chart.lengths[0]))
            }
        }
    }

    fn grid(&self, count: usize) -> Result<Parts<Vec<T>>> {
        if self.basis == Basis::Cosine {
            return Ok(self.sampler.samples(self.chart, NodeRange::all(count))?.values);
        }
        let site = |j: usize| self.site(&T::from_int(j as i64, self.bits).over(count as i64));
        values_at(self.sampler, &map_indices(count + 1, T::SLOW, site))
    }

    fn run(&self, misplaced: Option<&[Site<T>]>) -> Result<Measurement> {
        let Trial { sampler, chart, degree, bits, .. } = *self;
        let count = OVERSAMPLING * degree;
        let fine = self.grid(count)?;
        let nodes = match misplaced {
            Some(sites) => values_at(sampler, sites)?,
            None => fine.as_ref().map(|part| part.iter().step_by(OVERSAMPLING).cloned().collect()),
        };
        let series = nodes.as_ref().map(|part| Series::interpolate(part));

        // Rounding a node moves its sample by about ε·dF/du.
        let steps = nodes.as_ref().map(|part| differences(part[1..].to_vec(), part));
        let (scale, slope) = (peak(&fine).0, peak(&steps).0 + (degree as f64).log2());
        let mut rounding = log2_sum(scale + 2.0, slope) + 2.0 - f64::from(bits);

        let fitted = series.as_ref().map(|part| part.values(count));
        let (on_grid, index) = peak(&fitted.zip(fine.as_ref()).map(|(p, f)| differences(p, f)));
        let golden = |k: usize| T::from_f64((k as f64 * 0.618_033_988_749_895).fract(), bits);
        let us: Vec<T> = (1..=STRAYS).map(golden).collect();
        let strays = values_at(sampler, &us.iter().map(|u| self.site(u)).collect::<Vec<_>>())?;
        let fitted = series.as_ref().map(|part| part.eval_many(&us));
        let (off_grid, _) = peak(&fitted.zip(strays.as_ref()).map(|(p, f)| differences(p, f)));

        let mut ends = [0.0; 2];
        for (side, node) in Side::BOTH.into_iter().zip([0, degree]) {
            let cut = chart.map.site(&chart.s(side as i64, 1));
            ends[side as usize] = beyond(sampler, &cut, &row(&nodes, node), scale, rounding)?;
            // Samples stop short of a cut that the type cannot reach, which leaves a kink there.
            if cut.depth().0 > sampler.floors[side as usize].depth.0 && misplaced.is_none() {
                rounding = rounding.max(ends[side as usize] + 1.0);
            }
        }
        let [interior, left, right, scale, rounding] =
            [on_grid.max(off_grid), ends[0], ends[1], scale, rounding].map(Magnitude);
        let worst = self.site(&T::from_int(index as i64, bits).over(count as i64));
        let worst = (self.piece, worst.side, worst.depth().0);
        Ok(Measurement { degree, bits, interior, left, right, scale, rounding, worst })
    }
}

pub(super) fn values_at<T: Real>(sampler: &Sampler<T>, sites: &[Site<T>]) -> Result<Parts<Vec<T>>> {
    let mut values = Parts::real(Vec::with_capacity(sites.len()));
    for batch in sites.chunks(1 << 12) {
        sampler.probes(batch)?.into_iter().for_each(|probe| values.push(probe.value));
    }
    Ok(values)
}

fn row<T: Real>(columns: &Parts<Vec<T>>, index: usize) -> Parts<T> {
    columns.as_ref().map(|part| part[index].clone())
}

fn differences<T: Real>(mut first: Vec<T>, second: &[T]) -> Vec<T> {
    first.iter_mut().zip(second).for_each(|(a, b)| *a -= b);
    first
}

/// `log₂` of the largest modulus, and its row. A logarithm is taken only of a row that may be the largest.
fn peak<T: Real>(columns: &Parts<Vec<T>>) -> (f64, usize) {
    let mut place = 0;
    let (mut log2, mut high, mut low) = (f64::NEG_INFINITY, T::from_int(0, 53), T::from_int(0, 53));
    for index in 0..columns.re.len() {
        if !columns.iter().all(|part| low <= part[index] && part[index] <= high) {
            let size = row(columns, index).size().0;
            if size > log2 || size.is_nan() {
                log2 = if size.is_nan() { f64::INFINITY } else { size };
                high = T::from_log2(log2 - if columns.im.is_some() { 0.5 } else { 0.0 }, 53);
                (low, place) = (-high.clone(), index);
            }
        }
    }
    (log2, place)
}

/// `log₂ max|f − held|` between a cut and its end. `scale` and `rounding` are `log₂` too.
fn beyond<T: Real>(
    sampler: &Sampler<T>,
    cut: &Site<T>,
    held: &Parts<T>,
    scale: f64,
    rounding: f64,
) -> Result<f64> {
    let (side, floor) = (cut.side, sampler.floors[cut.side as usize].depth.0);
    let at_end = sampler.raw_at_end(side)?;
    let mut largest = at_end.as_ref().map_or(f64::NEG_INFINITY, |end| end.distance(held).0);
    let unsettled = |change: f64, size: f64, depth: f64| Error::Unsettled {
        side,
        end: sampler.domain.ends[side as usize].brief(),
        change: magnitude(change - size),
        distance: magnitude(-depth / LN_2),
    };
    if cut.depth().0 >= floor {
        // No sample can go beyond this cut, so f must have settled before it.
        let before = optional(sampler.raw_at_depth(side, Depth(floor / 2.0)))?;
        return match before.map(|probe| probe.value.distance(held).0) {
            Some(change) if at_end.is_none() && change > scale - 7.0 => {
                Err(unsettled(change, scale, floor))
            }
            _ => Ok(largest),
        };
    }
    let share = |k| Site { side, distance: cut.distance.clone().times(k).over(TAIL_STEPS) };
    for probe in sampler.probes(&(1..=TAIL_STEPS).map(share).collect::<Vec<_>>())? {
        largest = largest.max(probe.value.distance(held).0);
    }

    // Steps in −log(distance) double until two in a row change f by a thousandth of the error.
    let (mut depth, mut step) = (cut.depth().0, 3.0);
    let (mut last, mut change, mut quiet) = (held.clone(), f64::NEG_INFINITY, 0);
    while quiet < 2 && depth < floor {
        (depth, step) = ((depth + step).min(floor), 2.0 * step);
        let Some(probe) = optional(sampler.raw_at_depth(side, Depth(depth)))? else { break };
        largest = largest.max(probe.value.distance(held).0);
        (change, last) = (probe.value.distance(&last).0, probe.value);
        quiet = if change <= (largest - 10.0).max(rounding) { quiet + 1 } else { 0 };
    }
    if at_end.is_none() && change > (largest - 4.0).max(scale - 7.0) {
        return Err(unsettled(change, largest.max(scale), depth));
    }
    Ok(largest)
}
