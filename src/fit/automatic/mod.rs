//! The automatic fit of one piece: sample a grid, judge it, and choose the next.
//!
//! `docs/automatic.md` explains the steps. Sizes are `log₂` of absolute values unless they are
//! called relative.

mod diagnosis;
mod judge;
mod model;
mod plan;
mod target;
mod waves;
mod zoom;

use diagnosis::Stop;
use judge::Verdict;
use model::Model;
use plan::Plan;
pub(super) use plan::check_digits;

use super::grid::Grid;
use super::survey::Survey;
use crate::approximant::Piece;
use crate::error::{Error, Result};
use crate::map::{MapKind, Site};
use crate::scalar::Real;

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

    fn site_at(&self, grid: &Grid<T>, u: f64) -> Site<T> {
        grid.chart.site_at(&T::from_f64(u, self.survey.bits()))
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
            let mut recut = matches!(verdict, Verdict::Kink(_));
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
                        recut = self.trim(&mut next, &grid)?;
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
}
