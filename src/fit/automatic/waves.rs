//! Measures the waves that a grid is too coarse for, so that the next grid can be the last.
//!
//! On a wave that turns by `θ` a step, a halved difference shrinks by `sin(θ/2)` with each order.
//! The step starts as fine as any allowed grid and grows until the eighth differences show, so the
//! wave that they show is the shortest one that matters, and is not aliased.

use std::f64::consts::PI;

use super::Search;
use super::model::Wave;
use super::zoom::ORDER;
use crate::error::Result;
use crate::fit::grid::Grid;
use crate::sample::differences;
use crate::scalar::{Bits, Parts, Ratio, Real, Size};

/// All of these only save samples. The places that are measured, and the points at each.
const PLACES: usize = 40;
const STENCIL: usize = ORDER + 5;
/// Each step is this many times the last.
const STRIDE: f64 = 3.0;
/// Differences are read from this far below the function at least, where the turn is still small.
const SMALL_TURN_LEVEL: Bits = Bits(22.0);
/// Differences show from this far above that level, or above rounding.
const CLEARANCE: Bits = Bits(4.0);
/// Noise seems to turn by more than this in a step.
const MOST_TURN: f64 = 2.0;

/// The Euclidean norm.
fn norm<T: Real>(values: &[Parts<T>]) -> Size {
    let squares = values.iter().map(Parts::size).map(|size| size.times(size));
    Size(squares.fold(Size::ZERO, Size::plus).0 / 2.0)
}

impl<T: Real> Search<'_, '_, T> {
    /// Whether a grid is long enough for the measurement to cost little beside the next one.
    pub(super) fn repays_measuring(&self, grid: &Grid<T>) -> bool {
        let least = if T::SLOW { 1024 } else { 4096 };
        grid.degree() >= least && self.survey.sampler.budget.left() > 64 * PLACES * STENCIL
    }

    /// The waves that the grid does not resolve, at places spread evenly over it.
    pub(super) fn waves(&self, grid: &Grid<T>) -> Result<Vec<Wave>> {
        let (bits, degree) = (self.survey.bits(), grid.degree() as f64);
        // Each place has a level below which its differences are passed over.
        let faint = self.target().min(self.survey.scale - SMALL_TURN_LEVEL);
        let mut places: Vec<_> =
            (0..PLACES).map(|k| ((k as f64 + 0.5) / PLACES as f64, faint)).collect();
        let (mut waves, mut step) = (Vec::new(), 0.25 / self.goal.max_degree as f64);
        while step * degree < 1.0 && !places.is_empty() {
            let site = |u: f64, k: usize| {
                grid.chart
                    .site_at(&(T::from_f64(step, bits).times(k as i64) + T::from_f64(u, bits)))
            };
            let stencils = places.iter().flat_map(|&(u, _)| (0..STENCIL).map(move |k| site(u, k)));
            let probes = self.survey.sampler.probes(&stencils.collect::<Vec<_>>())?;
            // The rounding of x shows in proportion to the slope.
            let rounding = self.survey.scale - Ratio::of(step) - Bits::of(bits);
            let mut unseen = Vec::new();
            for (&(u, faint), stencil) in places.iter().zip(probes.chunks(STENCIL)) {
                let values = stencil.iter().map(|probe| probe.value.clone()).collect();
                let lower = differences(values, ORDER - 2);
                let (before, after) =
                    (norm(&lower[1..lower.len() - 1]), norm(&differences(lower, 2)));
                let log2_sine = ((after - before).0 / 2.0).min(0.0);
                let (turn, height) =
                    (2.0 * log2_sine.exp2().asin(), after - Ratio(ORDER as f64 * log2_sine));
                if after < faint.max(rounding) + CLEARANCE {
                    unseen.push((u, faint));
                } else if height < self.target() {
                    unseen.push((u, height));
                } else if turn < MOST_TURN && turn / (PI * step) > degree {
                    waves.push(Wave { depth: stencil[0].site.depth(), degree: turn / (PI * step) });
                }
            }
            (places, step) = (unseen, STRIDE * step);
        }
        Ok(waves)
    }
}
