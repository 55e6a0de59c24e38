//! The fit of a piece that has a regular end, on the Chebyshev chart or a folded one.
//!
//! 1. Fractional powers at which `f` vanishes go into the weight, and the survey says which ends look regular.
//! 2. The grid is doubled until the [`ErrorBudget`] admits it, and the chopped series must then agree
//!    with the survey's points, with fresh ones where its error should peak, and with some in the first cells.
//! 3. Terms that fall like a power of `k` show a singularity. At an end, a folded chart is
//!    tried; anywhere else the fit stops, and leaves the diagnosis to the automatic one.

use std::f64::consts::PI;

use super::error_budget::ErrorBudget;
use super::goal::Goal;
use super::grid::Grid;
use crate::approximant::{Chart, Piece};
use crate::error::{Result, Side};
use crate::map::{Map, MapKind, Site};
use crate::sample::{Survey, optional};
use crate::scalar::{Bits, Depth, Real, RealExt, Size};
use crate::series::Spectrum;

/// The first grid. With the survey's points, it sees about as much as the first of an automatic fit.
const FIRST_DEGREE: usize = 16;
/// The values of α for a folded map: the first suits a plain power, the second anything with more to it.
pub(super) const FOLDS: [f64; 2] = [PI / 2.0, PI / 4.0];
/// Guards correctness: a cut leaves out this much less than the target, and than this far below the scale.
const CUT_BELOW_TARGET: Bits = Bits(4.0);
const LOOSEST_TARGET: Bits = Bits(3.0);
/// Saves samples: a cut that leaves a kink is moved by so much, so many times.
const DEEPER: Bits = Bits(3.0);
const MOST_RECUTS: u32 = 2;
/// A cut is rounded up to a multiple of this, so that every type holds it exactly.
const LENGTH_UNIT: f64 = 1.0 / 2048.0;
/// With no tolerance, the target is this much above the rounding error, and that much above the errors of the samples.
const ABOVE_ROUNDING: Bits = Bits(2.5);
const ABOVE_INHERITED: Bits = Bits(3.0);
/// Guards correctness: a slow tail this near to the target may be a cusp that falls between all checks.
const CUSP_LEVEL: Bits = Bits(4.0);
/// Guards correctness: the largest error lies between the samples, this much above the largest seen.
const ABOVE_MEASURED: Bits = Bits(0.3);
/// Guards correctness: a weak singularity at an end has its largest error within the first cell.
/// `ends_that_only_seem_regular_meet_their_tolerance` needs these checks, in cells from the end.
const END_CHECKS: [f64; 3] = [0.06, 0.25, 0.5];
/// Saves samples: from this degree on, an error that keeps within so many cells of an end is put down to that end.
const TELLING_DEGREE: usize = 64;
const END_CELLS: f64 = 2.0;
/// Saves samples: steady decay overestimates the degree by at most this factor.
const OVERESTIMATE: f64 = 2.5;
/// A grid holds a series of up to this share of its degree.
const USABLE_SHARE: f64 = 0.8;
/// Saves samples: a function that is below the target from this depth on, towards an infinite end, is
/// taken to fall exponentially. A folded chart then needs a third of the terms of the Chebyshev one.
const STEEP_DEPTH: Depth = Depth(8.0);
/// The samples that the checks of one grid take.
const CHECK_SAMPLES: usize = 32;

/// Why a chart was given up.
pub(super) struct Miss<T> {
    pub(super) chart: Chart<T>,
    pub(super) degree: usize,
    /// Where the error is largest.
    pub(super) worst: Site<T>,
    /// The regular end that is to blame, if one is.
    pub(super) end: Option<Side>,
}

pub(super) type Outcome<T> = Result<Piece<T>, Box<Miss<T>>>;

/// The error that the caller allows.
fn asked<T: Real>(survey: &Survey<T>, goal: &Goal<T>) -> Size {
    (survey.scale + goal.tolerance).max(survey.inherited)
}

/// The kind of map for the ends that look regular, if any does.
pub(super) fn kind_for<T: Real>(survey: &Survey<T>, goal: &Goal<T>) -> Option<MapKind> {
    match Side::BOTH.map(|side| survey.looks_regular(side, asked(survey, goal))) {
        [true, true] => Some(MapKind::Chebyshev),
        [false, true] => Some(MapKind::FoldedLeft),
        [true, false] => Some(MapKind::FoldedRight),
        [false, false] => None,
    }
}

/// A series of degree up to about `reach(kind)`, on whichever chart the ends allow. If there is
/// none, the site at which the last grid was worst. A fit that `refolds` tries a folded map where an end only looked regular.
pub(super) fn fit<T: Real>(
    survey: &mut Survey<T>,
    goal: &Goal<T>,
    reach: impl Fn(MapKind) -> usize,
    refolds: bool,
) -> Result<Result<Piece<T>, Option<Site<T>>>> {
    let mut weighted = survey.over_fractional_powers();
    let (mut next, mut outcome) = (kind_for(&weighted, goal), Err(None));
    let steep = weighted.sampler.domain.infinite_side().filter(|&side| {
        let mut deep =
            weighted.tails[side as usize].rungs.iter().filter(|rung| rung.depth > STEEP_DEPTH);
        let target = asked(&weighted, goal);
        T::SLOW && refolds && deep.all(|rung| rung.probe.value.size() <= target + DEEPER)
    });
    while let Some(kind) = next.take() {
        let is_brief = steep.is_some() && kind == MapKind::Chebyshev;
        let most = if is_brief { reach(kind).min(TELLING_DEGREE) } else { reach(kind) };
        let mut on = |fold: f64, reach: usize| {
            let alpha = kind.takes_alpha().then(|| T::from_f64(fold, weighted.bits()));
            on_map(&mut weighted, goal, Map::new(kind, alpha)?, reach)
        };
        outcome = match on(FOLDS[0], most)? {
            Ok(piece) if goal.shorten && kind.takes_alpha() => {
                let other = on(FOLDS[1], piece.degree())?.ok();
                Ok(other.filter(|other| other.degree() < piece.degree()).unwrap_or(piece))
            }
            Ok(piece) => Ok(piece),
            Err(miss) => {
                let fold = |side| {
                    if side == Side::Left { MapKind::FoldedLeft } else { MapKind::FoldedRight }
                };
                next =
                    steep.or(miss.end).filter(|_| refolds && kind == MapKind::Chebyshev).map(fold);
                Err(Some(miss.worst))
            }
        };
    }
    survey.scale = survey.scale.max(weighted.scale);
    survey.inherited = survey.inherited.max(weighted.inherited);
    // If a single node has met a spike, no other chart may forget it.
    if let Err(Some(worst)) = &outcome
        && !worst.distance.is_nil()
        && survey.sampler.budget.left() > 0
    {
        optional(survey.check_at(std::slice::from_ref(worst)))?;
    }
    Ok(outcome)
}

/// A series of degree up to about `reach` on one map.
pub(super) fn on_map<T: Real>(
    survey: &mut Survey<T>,
    goal: &Goal<T>,
    map: Map<T>,
    reach: usize,
) -> Result<Outcome<T>> {
    let mut doubling = Doubling { survey, goal, recuts: 0 };
    let finest = ((reach as f64 / USABLE_SHARE) as usize).min(goal.max_degree);
    let mut grid = doubling.grid(map.clone(), FIRST_DEGREE.min(goal.max_degree))?;
    loop {
        let degree = grid.degree();
        log::debug!(
            "grid of {degree} on {}: {}",
            doubling.survey.sampler.domain.brief(),
            grid.chart
        );
        let (worst, blamed, is_hopeless) = match doubling.judge(&grid, reach)? {
            Verdict::Converged(piece) => return Ok(Ok(*piece)),
            Verdict::Unresolved { worst, blamed, is_hopeless } => (worst, blamed, is_hopeless),
        };
        let end = blamed.filter(|&side| grid.chart.is_regular_at(side));
        let is_affordable = degree + CHECK_SAMPLES <= doubling.survey.sampler.budget.left();
        let is_last = degree >= finest || 2 * degree > goal.max_degree || is_hopeless;
        grid = if blamed != end && doubling.recuts < MOST_RECUTS && is_affordable {
            doubling.recuts += 1;
            doubling.grid(map.clone(), degree)?
        } else if is_last || !is_affordable {
            return Ok(Err(Box::new(Miss { chart: grid.chart, degree, worst, end })));
        } else {
            grid.refined(doubling.survey, 2)?
        };
    }
}

enum Verdict<T> {
    Converged(Box<Piece<T>>),
    Unresolved {
        worst: Site<T>,
        /// The end or the cut at which the error lies.
        blamed: Option<Side>,
        /// Whether no finer grid within reach will do.
        is_hopeless: bool,
    },
}

struct Doubling<'s, 'a, T> {
    survey: &'s mut Survey<'a, T>,
    goal: &'s Goal<T>,
    recuts: u32,
}

impl<T: Real> Doubling<'_, '_, T> {
    /// What may be left out beyond the cut at a singular end.
    fn cut_level(&self, side: Side) -> Size {
        let (survey, tail) = (&*self.survey, &self.survey.tails[side as usize]);
        let wanted = asked(survey, self.goal).min(survey.scale - LOOSEST_TARGET) - CUT_BELOW_TARGET;
        let lowest =
            (tail.floor + Bits(1.0)).max(tail.limit.size() + Bits(2.0) - Bits::of(survey.bits()));
        (wanted - DEEPER * f64::from(self.recuts)).max(lowest)
    }

    fn grid(&mut self, map: Map<T>, degree: usize) -> Result<Grid<T>> {
        let bits = self.survey.bits();
        let mut end = |side: Side| -> Result<(T, Depth)> {
            if let Some(length) = map.regular_reach(side, bits) {
                return Ok((length, Depth(f64::INFINITY)));
            }
            let (level, survey) = (self.cut_level(side), &mut *self.survey);
            let depth = survey.tails[side as usize].cut(&survey.sampler, level, survey.scale)?;
            let reach = map.reach_at_depth(&T::from_f64(depth.0, bits)).to_f64();
            Ok((T::from_f64((reach / LENGTH_UNIT).ceil() * LENGTH_UNIT, bits), depth))
        };
        let (left, right) = (end(Side::Left)?, end(Side::Right)?);
        Grid::new(self.survey, Chart { map, lengths: [left.0, right.0] }, [left.1, right.1], degree)
    }

    fn judge(&mut self, grid: &Grid<T>, reach: usize) -> Result<Verdict<T>> {
        let (degree, series, rounding) = (grid.degree(), grid.series(), grid.rounding().0);
        let (spectrum, scale, asked) =
            (Spectrum::new(&series), self.survey.scale, asked(self.survey, self.goal));
        let target = if self.goal.to_precision {
            asked.max(rounding + ABOVE_ROUNDING).max(self.survey.inherited + ABOVE_INHERITED)
        } else {
            asked
        };
        let cuts = Side::BOTH.into_iter().filter(|&side| !grid.chart.is_regular_at(side));
        let beyond_cuts = Size::largest(cuts.map(|side| self.cut_level(side)));
        let budget = ErrorBudget::new(target, beyond_cuts, rounding);
        let unseen = spectrum.unseen(budget.plainly_unseen());
        let top = spectrum.band(degree * 3 / 4, true);
        let side = if top.peak < 0.5 { Side::Left } else { Side::Right };
        let at_an_end = top.cells_from_cut(degree) <= END_CELLS && !top.widespread;
        // What is known to lie at an end cannot fall between the checks.
        let may_be_cusp = !at_an_end
            && spectrum.algebraic_tail(target) > (target - CUSP_LEVEL).max(rounding + Bits(1.0));

        if budget.admits(unseen) && !may_be_cusp {
            let (certain, allowed) = (unseen.plus(rounding), budget.droppable(unseen));
            let useful =
                if self.goal.to_precision { certain.max(asked - Bits(1.0)) } else { allowed };
            let (chopped, dropped) = spectrum.chop(allowed.min(useful));
            let known = Known { target, rounding, beyond_cuts, estimate: dropped.plus(certain) };
            return self.verify(grid, &spectrum, chopped, known);
        }
        log::debug!(
            "  not accepted: the terms beyond the grid are about {}, for a target of {}",
            unseen - scale,
            target - scale
        );
        let decay = spectrum.decay(degree * 7 / 8, scale, target);
        let is_stuck = at_an_end && decay.is_none() && degree >= TELLING_DEGREE;
        let is_regular = grid.chart.is_regular_at(side);
        let is_kink = at_an_end && top.sup < target + DEEPER && spectrum.plateau().is_some();
        let is_far = decay.is_some_and(|decay| decay.degree > OVERESTIMATE * reach as f64);
        Ok(Verdict::Unresolved {
            worst: grid
                .chart
                .map
                .site(&grid.chart.s((top.peak * degree as f64).round() as i64, degree)),
            blamed: (if is_regular { at_an_end } else { is_kink }).then_some(side),
            is_hopeless: is_far || (is_stuck && is_regular) || rounding.max(beyond_cuts) > target,
        })
    }

    /// Tests a chopped series off the grid.
    fn verify(
        &mut self,
        grid: &Grid<T>,
        spectrum: &Spectrum<T>,
        chopped: usize,
        known: Known,
    ) -> Result<Verdict<T>> {
        let (chart, degree, bits) = (&grid.chart, grid.degree() as f64, self.survey.bits());
        let peak = spectrum.band((chopped + 1).min(grid.degree() * 7 / 8), false).peak;
        let halfway = [-1.5, -0.5, 0.5, 1.5]
            .map(|offset| ((peak * degree).round() + offset).clamp(0.5, degree - 0.5));
        let regular = Side::BOTH.into_iter().filter(|&side| chart.is_regular_at(side));
        let first_cells = regular.flat_map(|side| {
            END_CHECKS.map(|cells| (cells - f64::from(side as u8) * degree).abs())
        });
        let site = |cells: f64| chart.site_at(&T::from_f64(cells / degree, bits));
        self.survey
            .check_at(&halfway.into_iter().chain(first_cells).map(site).collect::<Vec<_>>())?;

        let (mut piece, worst) =
            self.survey.measure(chart.clone(), spectrum.truncated(chopped), grid.depths);
        let (accuracy, scale) = (&mut piece.accuracy, self.survey.scale);
        accuracy.interior = known.estimate.max(accuracy.interior + ABOVE_MEASURED);
        for side in Side::BOTH {
            let end = &mut accuracy.ends[side as usize];
            *end = if !chart.is_regular_at(side) {
                // Between the samples of a tail, f may stray by half its level more.
                end.plus(known.beyond_cuts.min(*end) - Bits(1.0)).plus(known.rounding)
            } else if piece.weight.exponents[side as usize].is_above_zero()
                && piece.domain.end(side).is_finite()
            {
                // The weight settles this end, wherever the ladder stopped.
                accuracy.interior
            } else {
                end.max(accuracy.interior)
            };
        }
        let error = accuracy.error();
        if error <= known.target {
            log::debug!("  accepted at n = {chopped}: the error is {}", error.relative_to(scale));
            return Ok(Verdict::Converged(Box::new(piece)));
        }
        log::debug!(
            "  not accepted: at n = {chopped} the error is {}, for a target of {}",
            error - scale,
            known.target - scale
        );
        let stands_out = Side::BOTH
            .into_iter()
            .find(|&side| accuracy.ends[side as usize] > known.target.max(accuracy.interior));
        let u = chart.u(&worst).to_f64();
        let is_in_first_cell = u.min(1.0 - u) * degree < 1.0;
        let blamed = stands_out.or(is_in_first_cell.then_some(if u < 0.5 {
            Side::Left
        } else {
            Side::Right
        }));
        // No grid comes near enough to an end to see what only the ladder has.
        let is_hopeless = blamed.is_some_and(|side| chart.is_regular_at(side));
        Ok(Verdict::Unresolved { worst, blamed, is_hopeless })
    }
}

/// The parts of the error that are known before a series is tested, and what they may add up to.
struct Known {
    target: Size,
    rounding: Size,
    beyond_cuts: Size,
    /// The dropped and the unseen terms, with the rounding.
    estimate: Size,
}
