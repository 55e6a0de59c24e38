//! The automatic fit of one piece: sample a grid, judge it, and choose the next.
//!
//! `docs/automatic.md` explains the steps.

mod diagnosis;
mod judge;
mod model;
mod plan;
mod shape;
mod target;
mod waves;
mod zoom;

use diagnosis::Stop;
use judge::Verdict;
use model::Model;
use plan::Plan;
pub(super) use plan::check_gain;

use super::goal::{Attempt, Goal};
use super::grid::Grid;
use crate::approximant::Piece;
use crate::error::{Error, Result};
use crate::map::Site;
use crate::sample::Survey;
use crate::scalar::{Bits, Real, Size};

/// About so many samples go to the cuts and the checks of each grid.
const CHECK_SAMPLES: usize = 64;

struct Search<'s, 'a, T> {
    survey: &'s mut Survey<'a, T>,
    goal: &'s Goal<T>,
    model: Model,
    /// The least error that can be reached, and why.
    floor: Size,
    obstacle: Option<Error>,
    /// By how many bits each cut has been moved beyond its usual level.
    deeper: [Bits; 2],
    /// A rounding error that was measured and exceeds the modelled one.
    extra_rounding: Size,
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
        floor: Size::ZERO,
        obstacle: None,
        deeper: [Bits(0.0); 2],
        extra_rounding: Size::ZERO,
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
        self.check_hope(&plan)?;
        let mut grid = self.sample(&plan)?;
        let mut best: Option<Piece<T>> = None;
        loop {
            let (degree, series) = (grid.degree(), grid.series());
            log::debug!(
                "grid of {degree} on {}: {}",
                self.survey.sampler.domain.brief(),
                grid.chart
            );
            let verdict = self.judge(&plan.shape, &grid, &series)?;
            let mut next = Plan { shape: plan.shape.clone(), degree: 2 * degree };
            let mut recut = matches!(verdict, Verdict::Kink(_));
            match verdict {
                Verdict::Converged(piece) => {
                    best =
                        Some(best.filter(|best| best.degree() <= piece.degree()).unwrap_or(*piece));
                }
                Verdict::Kink(side) => {
                    log::debug!("  the error is the kink at the {side} cut, which moves outwards");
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
                log::debug!("  another map promises a shorter series");
                (best, next) = (Some(piece), shorter);
            }

            next.degree = next.degree.min(self.goal.max_degree);
            if best.is_none() {
                self.check_hope(&next)?;
            }
            let same_chart = next.shape == plan.shape && !recut;
            let reuses = same_chart && next.degree.is_multiple_of(degree);
            let cost = next.degree - usize::from(reuses) * degree + CHECK_SAMPLES;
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
