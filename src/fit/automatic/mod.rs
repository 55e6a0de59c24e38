//! The automatic fit of one piece: sample a grid, judge it, and choose the next.
//!
//! `docs/automatic.md` explains the steps. Sizes are `log₂` of absolute values unless they are
//! called relative.

mod diagnosis;
mod judge;
mod model;
mod target;
mod waves;
mod zoom;

use diagnosis::Stop;
use judge::Verdict;
use model::{Model, Shape};

use super::grid::Grid;
use super::survey::Survey;
use crate::approximant::Piece;
use crate::dct::fast_degree;
use crate::error::{Error, Result};
use crate::limits::{DEGREE_TIMES_BITS, highest_degree};
use crate::map::{MapKind, Site};
use crate::scalar::Real;

/// A grid is this much finer than the degree predicted for it. Empirical, as are the next three.
const HEADROOM: f64 = 1.25;
/// The same where the degree comes from measured waves.
const WAVE_HEADROOM: f64 = 1.08;
/// Another shape is tried if it promises at most this share of the best degree so far.
const WORTHWHILE: f64 = 0.95;
/// Samples spent on shortening stay within this multiple of the degree.
const SAMPLES_PER_DEGREE: f64 = 7.5;
/// From this degree on, memory counts as well as samples.
const LONG_GRID: usize = 1 << 15;

/// What is asked of a piece.
#[derive(Clone)]
pub(super) struct Goal<T> {
    /// Relative.
    pub(super) tolerance: f64,
    /// Whether to stop as near to the rounding error as is useful, not just within the tolerance.
    pub(super) utmost: bool,
    /// Whether to go on to other shapes after a success.
    pub(super) shorten: bool,
    pub(super) kind: Option<MapKind>,
    pub(super) alpha: Option<T>,
    pub(super) max_degree: usize,
}

/// A piece, and what kept it from the tolerance if it missed.
pub(super) struct Attempt<T> {
    pub(super) piece: Piece<T>,
    pub(super) obstacle: Option<Error>,
    /// Whether the series converged, if only to a higher level than was asked.
    pub(super) converged: bool,
}

struct Search<'s, 'a, T> {
    survey: &'s mut Survey<'a, T>,
    goal: &'s Goal<T>,
    model: Model,
    /// The least error that can be reached, and why.
    floor: f64,
    obstacle: Option<Error>,
    /// By how many bits each cut has been moved beyond its usual level.
    deeper: [f64; 2],
    /// A rounding error that was measured and exceeds the modelled one.
    extra_rounding: f64,
    is_noisy: bool,
    has_measured_waves: bool,
    /// Changes of shape on the model's advice. After a few, only doubling is left, which must end.
    changes: u32,
}

/// A grid that is yet to be sampled.
struct Plan {
    shape: Shape,
    degree: usize,
}

fn check_degree_for(predicted: f64, bits: u32) -> Result<()> {
    if 0.8 * predicted > highest_degree(bits) as f64 {
        let needed = format!("about {predicted:.0} × {bits}");
        return Err(Error::limit("n times the precision", needed, DEGREE_TIMES_BITS));
    }
    Ok(())
}

/// Refuses, before any sample is taken, so many bits that even `f(x) = x` would be past the limit.
pub(super) fn check_digits(digits: f64, bits: u32) -> Result<()> {
    let depths = [digits.max(2.0) * std::f64::consts::LN_2; 2];
    check_degree_for(Model::new(None, None).plain().own_degree(depths, digits), bits)
}

pub(super) fn fit<T: Real>(survey: &mut Survey<T>, goal: &Goal<T>) -> Result<Attempt<T>> {
    let mut search = Search {
        survey,
        goal,
        model: Model::new(goal.kind, goal.alpha.as_ref().map(T::to_f64)),
        floor: f64::NEG_INFINITY,
        obstacle: None,
        deeper: [0.0; 2],
        extra_rounding: f64::NEG_INFINITY,
        is_noisy: false,
        has_measured_waves: false,
        changes: 0,
    };
    search.admit_limits()?;
    search.run()
}

impl<T: Real> Search<'_, '_, T> {
    fn sample(&mut self, plan: &Plan) -> Result<Grid<T>> {
        let depths = self.depths()?;
        let chart = plan.shape.chart(depths, self.goal.alpha.as_ref(), self.survey.bits())?;
        Grid::new(self.survey, chart, depths, plan.degree)
    }

    /// A quick degree that should hold a series predicted to need `predicted`.
    fn degree_for(&self, predicted: f64) -> usize {
        let limit = self.goal.max_degree;
        fast_degree::<T>((predicted * HEADROOM + 8.0).min(limit as f64) as usize).min(limit)
    }

    fn site_at(&self, grid: &Grid<T>, u: f64) -> Site<T> {
        grid.chart.site_at(&T::from_f64(u, self.survey.bits()))
    }

    /// The degree that a function with no difficulty but at its ends would need.
    fn plain_degree(&self, depths: [f64; 2]) -> f64 {
        self.model.plain().own_degree(depths, self.digits())
    }

    fn first_plan(&mut self) -> Result<Plan> {
        let (depths, bits) = (self.depths()?, self.survey.bits());
        let plain = self.plain_degree(depths);
        check_degree_for(plain, bits)?;
        // Where samples are dear, a coarse grid first tells how fine the real one must be.
        let degree = match T::SLOW && plain > 256.0 {
            true => (plain as usize / 5).next_power_of_two().min(self.goal.max_degree),
            false => self.degree_for(plain),
        };
        let degree = degree.min(self.survey.sampler.budget.left() / 2).max(1);
        Ok(Plan { shape: self.model.plain(), degree })
    }

    fn run(mut self) -> Result<Attempt<T>> {
        let start = self.survey.sampler.budget.used();
        let mut plan = self.first_plan()?;
        let mut grid = self.sample(&plan)?;
        let mut best: Option<Piece<T>> = None;
        loop {
            let (degree, series) = (grid.degree(), grid.series());
            let verdict = self.judge(&plan.shape, &grid, &series)?;
            let mut next = Plan { shape: plan.shape.clone(), degree: 2 * degree };
            let recut = matches!(verdict, Verdict::Kink(_));
            match verdict {
                Verdict::Converged(piece) => {
                    best =
                        Some(best.filter(|best| best.degree() <= piece.degree()).unwrap_or(*piece));
                }
                Verdict::Kink(side) => {
                    self.deepen(side);
                    next.degree = degree;
                }
                Verdict::Unresolved { promising, suspect } => {
                    // This grid may have met a feature that the converged one stepped over.
                    best = best.filter(|best| self.survey.recheck(best) <= self.target());
                    if best.is_none() {
                        let floor = self.floor;
                        if let Some(error) = self.diagnose(&grid, &series, suspect)? {
                            return self.give_up(&grid, series, Stop::Hopeless(error));
                        } else if self.floor > floor {
                            continue;
                        }
                        let leap = if promising { None } else { self.leap(&plan.shape, &grid)? };
                        next = leap
                            .or_else(|| self.way_forward(&plan.shape, &grid, promising))
                            .unwrap_or(next);
                    }
                }
            }
            if let Some(piece) = best.take() {
                let spent = self.survey.sampler.budget.used() - start;
                let Some(shorter) = self.shorter_than(piece.degree(), grid.depths, spent) else {
                    return Ok(Attempt { piece, obstacle: self.obstacle, converged: true });
                };
                (best, next) = (Some(piece), shorter);
            }

            next.degree = next.degree.min(self.goal.max_degree);
            let same_chart = next.shape == plan.shape && !recut;
            let reuses = same_chart && next.degree.is_multiple_of(degree);
            let cost = next.degree - usize::from(reuses) * degree + 64;
            if best.is_none() && cost > self.survey.sampler.budget.left() {
                return self.give_up(&grid, series, Stop::Samples);
            } else if best.is_none() && same_chart && next.degree <= degree + degree / 8 {
                return self.give_up(&grid, series, Stop::Degree);
            }
            drop(series);
            grid = if reuses {
                grid.refined(self.survey, next.degree / degree)?
            } else {
                drop(grid);
                self.sample(&next)?
            };
            plan = next;
        }
    }

    /// The grid for waves that this one is far from resolving, if there are any. Doubling would
    /// overshoot it, on a shape that is not the best.
    fn leap(&mut self, shape: &Shape, grid: &Grid<T>) -> Result<Option<Plan>> {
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
        let (shape, predicted) = self.model.best(grid.depths, self.digits());
        let degree = self.degree_for(predicted * WAVE_HEADROOM / HEADROOM);
        let affordable = degree + 64 < self.survey.sampler.budget.left();
        Ok(affordable.then_some(Plan { shape, degree }))
    }

    /// What to try after a grid that did not converge, if there is a better idea than doubling it.
    fn way_forward(&mut self, shape: &Shape, grid: &Grid<T>, promising: bool) -> Option<Plan> {
        let degree = grid.degree();
        if !promising {
            if let Some(shape) = self
                .model
                .narrowed(shape, grid.depths, self.digits(), degree)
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
                self.degree_for(all_round.own_degree(grid.depths, self.digits())).max(degree);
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
        let (other, predicted) = self.model.best(grid.depths, self.digits());
        let fresh = self.degree_for(predicted);
        let switch =
            if self.goal.shorten { predicted < WORTHWHILE * needed - 2.0 } else { fresh < cost };
        Some(match switch {
            true => Plan { shape: other, degree: fresh.min(fast_degree::<T>(furthest)) },
            false => Plan { shape: shape.clone(), degree: finer },
        })
    }

    /// A grid that may give a shorter series, if the model knows one and the samples are worth it.
    fn shorter_than(&mut self, degree: usize, depths: [f64; 2], spent: usize) -> Option<Plan> {
        let to_beat = WORTHWHILE * degree as f64 - 2.0;
        self.changes += 1;
        if !self.goal.shorten || self.changes > 7 || to_beat < 1.1 * self.plain_degree(depths) {
            return None;
        }
        let (shape, predicted) = self.model.best(depths, self.digits());
        // The grid is fine enough to show a smaller gain than the one predicted.
        let hedged = predicted.midpoint(to_beat);
        let degree = self.degree_for(hedged);
        let affordable = (spent + degree) as f64 <= SAMPLES_PER_DEGREE * hedged + 40.0
            && 2 * degree + 1024 < self.survey.sampler.budget.left();
        (predicted < to_beat && affordable).then_some(Plan { shape, degree })
    }
}
