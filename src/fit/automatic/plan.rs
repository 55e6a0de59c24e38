//! The shape and the degree of the next grid.

use super::model::Model;
use super::shape::Shape;
use super::{CHECK_SAMPLES, Search};
use crate::dct::fast_degree;
use crate::error::{Error, Result};
use crate::fit::grid::Grid;
use crate::limits::{DEGREE_TIMES_BITS, highest_degree};
use crate::scalar::{Bits, Depth, Real};

/// All of these only save samples or terms. A grid is this much finer than the degree predicted for
/// it, and has so many more nodes.
const SPARE_NODES: f64 = 8.0;
const HEADROOM: f64 = 1.25;
/// The same where the degree comes from measured waves: usually, and at the level of rounding, which
/// takes a quarter of the terms to recognise.
const WAVE_HEADROOMS: [f64; 2] = [1.08, 1.35];
/// Another shape is tried if it promises at most this share of the best degree so far.
const WORTHWHILE: f64 = 0.95;
/// Samples spent on shortening stay within this multiple of the degree.
const SAMPLES_PER_DEGREE: f64 = 7.5;
/// New cuts are worth a new grid if they leave less than this share of the span.
const TRIMMED: f64 = 0.8;
/// From this degree on, memory counts as well as samples.
const LONG_GRID: usize = 1 << 15;
/// A prediction may be too high by the reciprocal of this, so only this share counts against a limit.
const SURE_SHARE: f64 = 0.8;
/// Where samples are dear and the degree is above this, a coarse grid first tells how fine the real one must be.
const PILOT_ABOVE: f64 = 256.0;
/// Rounding takes so many bits beyond those of the degree, and a gain this near to the rest is at its level.
const ROUNDING: Bits = Bits(3.0);
const NEAR_ROUNDING: Bits = Bits(4.0);
/// No shape is shorter than this multiple of the degree of a plain power.
const NEARLY_PLAIN: f64 = 1.1;
/// No series is shorter than this share of the degree of a plain power, nor comes from a grid of more than so many times its degree.
const LEAST_PLAIN_SHARE: f64 = 0.4;
const MOST_OVERSAMPLING: usize = 8;
/// Shortening may always take so many samples.
const SPARE_SAMPLES: f64 = 40.0;

/// A grid that is yet to be sampled.
pub(super) struct Plan {
    pub(super) shape: Shape,
    pub(super) degree: usize,
}

fn check_degree_for(predicted: f64, bits: u32) -> Result<()> {
    if SURE_SHARE * predicted > highest_degree(bits) as f64 {
        let needed = format!("about {predicted:.0} × {bits}");
        return Err(Error::limit("n times the precision", needed, DEGREE_TIMES_BITS));
    }
    Ok(())
}

/// Refuses, before any sample is taken, so many bits that even `f(x) = x` would be past the limit.
pub(crate) fn check_gain(gain: Bits, bits: u32) -> Result<()> {
    let depths = [gain.max(Bits(2.0)).depth(); 2];
    check_degree_for(Model::new(None, None).plain().own_degree(depths, gain), bits)
}

impl<T: Real> Search<'_, '_, T> {
    /// A quick degree that should hold a series predicted to need `predicted`.
    fn degree_for(&self, predicted: f64) -> usize {
        let limit = self.goal.max_degree;
        fast_degree::<T>((predicted * HEADROOM + SPARE_NODES).min(limit as f64) as usize).min(limit)
    }

    /// The degree that a function with no difficulty but at its ends would need.
    fn plain_degree(&self, depths: [Depth; 2]) -> f64 {
        self.model.plain().own_degree(depths, self.gain())
    }

    pub(super) fn first_plan(&mut self) -> Result<Plan> {
        let (depths, bits) = (self.depths()?, self.survey.bits());
        let plain = self.plain_degree(depths);
        check_degree_for(plain, bits)?;

        let degree = match T::SLOW && plain > PILOT_ABOVE {
            true => (plain as usize / 5).next_power_of_two().min(self.goal.max_degree),
            false => self.degree_for(plain),
        };
        let degree = degree.min(self.survey.sampler.budget.left() / 2).max(1);
        Ok(Plan { shape: self.model.plain(), degree })
    }

    /// Fails if there is a series to beat, and a search that needs this grid is unlikely to.
    pub(super) fn check_hope(&mut self, plan: &Plan) -> Result<()> {
        let Some(to_beat) = self.goal.to_beat else { return Ok(()) };
        let depths = self.depths()?;
        if LEAST_PLAIN_SHARE * self.plain_degree(depths) > to_beat as f64 + SPARE_NODES
            || plan.degree > MOST_OVERSAMPLING * (to_beat + CHECK_SAMPLES)
        {
            log::debug!("  the maps of the paper have no hope of a degree below {to_beat}");
            return Err(Error::limit("the degree n", plan.degree, to_beat));
        }
        Ok(())
    }

    /// The grid for waves that this one is far from resolving, if there are any. Doubling would
    /// overshoot it, on a shape that is not the best.
    pub(super) fn leap(&mut self, shape: &Shape, grid: &Grid<T>) -> Result<Option<Plan>> {
        if self.has_measured_waves || !self.repays_measuring(grid) {
            return Ok(None);
        }
        self.has_measured_waves = true;
        let waves = self.waves(grid)?;
        if waves.is_empty() {
            return Ok(None);
        }
        self.model.observe_waves(shape, grid.depths, &waves);
        self.changes += 1;
        // Rounding grows with the degree, and will leave no more than this to gain.
        let steepest = waves.iter().map(|wave| wave.degree).fold(0.0, f64::max);
        let most = (Bits::of(self.survey.bits()) - Bits(steepest.log2()) - ROUNDING).max(Bits(1.0));
        let (shape, predicted) = self.model.best(grid.depths, self.gain().min(most));
        let headroom = WAVE_HEADROOMS[usize::from(self.gain() > most - NEAR_ROUNDING)];
        let degree = self.degree_for(predicted * headroom / HEADROOM);
        let affordable = degree + CHECK_SAMPLES < self.survey.sampler.budget.left();
        Ok(affordable.then_some(Plan { shape, degree }))
    }

    /// Shortens a plan if the cuts have moved well inwards since this grid was laid, as they do once
    /// a tall peak has been met, and says whether they have.
    pub(super) fn trim(&mut self, plan: &mut Plan, grid: &Grid<T>) -> Result<bool> {
        if !self.repays_measuring(grid) {
            return Ok(false);
        }
        let share = plan.shape.span(self.depths()?) / plan.shape.span(grid.depths);
        if share < TRIMMED {
            plan.degree = fast_degree::<T>((plan.degree as f64 * share) as usize);
        }
        Ok(share < TRIMMED)
    }

    /// What to try after a grid that did not converge, if there is a better idea than doubling it.
    pub(super) fn way_forward(
        &mut self,
        shape: &Shape,
        grid: &Grid<T>,
        promising: bool,
    ) -> Option<Plan> {
        let degree = grid.degree();
        if !promising {
            if let Some(shape) = self
                .model
                .narrowed(shape, grid.depths, self.gain(), degree)
                .filter(|_| self.changes == 0)
            {
                self.changes += 1;
                return Some(Plan { shape, degree: fast_degree::<T>(degree + degree / 4) });
            }
            let all_round = self.model.all_round(grid.depths);
            let due = *shape != all_round
                && (self.changes == 0 || self.changes < 3 && self.model.is_deep(shape))
                && degree as f64 > self.plain_degree(grid.depths);
            self.changes += u32::from(due && self.changes > 0);
            let degree =
                self.degree_for(all_round.own_degree(grid.depths, self.gain())).max(degree);
            return due.then_some(Plan { shape: all_round, degree });
        }
        self.changes += 1;
        let needed = self.model.tried(shape).filter(|_| self.changes <= 3)?;
        // An extrapolation is not followed far before it is tested again.
        let furthest = degree * if degree < LONG_GRID { 8 } else { 2 };
        let finer = self.degree_for(needed).clamp(degree * 5 / 4 + 1, furthest);
        let multiple = finer.next_multiple_of(degree);
        // Old samples are worth keeping, unless a long grid would then take too much memory.
        let is_near =
            multiple - degree <= finer && (degree < LONG_GRID || 4 * multiple <= 5 * finer);
        let (finer, cost) = match is_near && fast_degree::<T>(multiple) == multiple {
            true => (multiple, multiple - degree),
            false => (fast_degree::<T>(finer), finer),
        };
        let (other, predicted) = self.model.best(grid.depths, self.gain());
        let fresh = self.degree_for(predicted);
        let switch =
            if self.goal.shorten { predicted < WORTHWHILE * needed - 2.0 } else { fresh < cost };
        Some(match switch {
            true => Plan { shape: other, degree: fresh.min(fast_degree::<T>(furthest)) },
            false => Plan { shape: shape.clone(), degree: finer },
        })
    }

    /// A grid that may give a shorter series, if the model knows one and the samples are worth it.
    pub(super) fn shorter_than(
        &mut self,
        degree: usize,
        depths: [Depth; 2],
        spent: usize,
    ) -> Option<Plan> {
        let to_beat = WORTHWHILE * degree as f64 - 2.0;
        self.changes += 1;
        if !self.goal.shorten
            || self.changes > 7
            || to_beat < NEARLY_PLAIN * self.plain_degree(depths)
        {
            return None;
        }
        let (shape, predicted) = self.model.best(depths, self.gain());
        // The grid is fine enough to show a smaller gain than the one predicted.
        let hedged = predicted.midpoint(to_beat);
        let degree = self.degree_for(hedged);
        let affordable = (spent + degree) as f64 <= SAMPLES_PER_DEGREE * hedged + SPARE_SAMPLES
            && 2 * degree + 1024 < self.survey.sampler.budget.left();
        (predicted < to_beat && affordable).then_some(Plan { shape, degree })
    }
}
