//! Whether a grid has converged: first by its coefficients, then by samples off the grid.

use super::Search;
use super::model::Finding;
use super::shape::Shape;
use super::zoom::{Levels, zoom};
use crate::approximant::Piece;
use crate::error::{Result, Side};
use crate::fit::error_budget::ErrorBudget;
use crate::fit::grid::Grid;
use crate::scalar::{Bits, Depth, Parts, Real, Size};
use crate::series::{Band, Series, Spectrum};

/// Guards correctness: the largest error lies between the samples, this much above the largest seen.
const ABOVE_MEASURED: Bits = Bits(0.15);
/// Guards correctness: a slow tail this near to the target may be a cusp, whose error is a spike far
/// narrower than a cell, and is followed down to the second level below the target.
/// `a_weak_singularity_is_resolved_where_the_tolerance_allows` fails without it.
const CUSP_LEVELS: [Bits; 2] = [Bits(4.0), Bits(7.0)];

/// The rest only decide what is tried next; every piece is accepted by its estimate alone.
/// A target needs this much above the rounding error; one that the caller gave may do with that less.
const ABOVE_ROUNDING: Bits = Bits(2.5);
const SQUEEZE: Bits = Bits(1.5);
/// A measured error this near to the modelled rounding is rounding, and is allowed for with a margin.
const NEAR_ROUNDING: Bits = Bits(2.0);
const ROUNDING_MARGIN: Bits = Bits(0.5);
/// A target this near to the scale leaves no digit to gain.
const ONE_DIGIT: Bits = Bits(4.0);
/// An end is to blame if its error is this much above the interior's.
const END_STANDS_OUT: Bits = Bits(0.3);
/// Top terms this near to the target that peak at a cut are the kink there.
const KINK_LEVEL: Bits = Bits(3.0);
/// A plateau is noise up to so much above known noise, or above the rounding error.
const PLATEAU_LEVELS: [Bits; 2] = [Bits(2.0), Bits(1.5)];
/// The target then rises so far above the plateau: usually, and at most; and by at least the last.
const ABOVE_PLATEAU: [Bits; 3] = [Bits(4.0), Bits(8.0), Bits(0.5)];
/// A grid that shows no decay is taken to need at least this many times its degree.
const BLIND_GUESS: f64 = 1.2;
/// The most times that a grid is judged again with a higher target.
const ROUNDS: usize = 8;

pub(super) enum Verdict<T> {
    Converged(Box<Piece<T>>),
    /// The largest error is at or beyond a cut.
    Kink(Side),
    Unresolved {
        /// Whether the coefficients decay steadily enough to predict the degree.
        promising: bool,
        /// An error that the coefficients do not show, but a sample does.
        suspect: Option<Suspect<T>>,
    },
}

/// An error that calls for a close look.
pub(super) struct Suspect<T> {
    pub(super) band: Band,
    /// Its `u`. A spike may be too narrow to be found again from an `f64`.
    pub(super) place: T,
}

impl<T: Real> Suspect<T> {
    pub(super) fn of_band(band: Band, bits: u32) -> Self {
        Suspect { place: T::from_f64(band.peak, bits), band }
    }
}

/// A grid under examination.
struct Case<'a, T> {
    shape: &'a Shape,
    grid: &'a Grid<T>,
    series: &'a Parts<Series<T>>,
    spectrum: Spectrum<'a, T>,
    rounding: Size,
}

impl<T: Real> Search<'_, '_, T> {
    pub(super) fn judge(
        &mut self,
        shape: &Shape,
        grid: &Grid<T>,
        series: &Parts<Series<T>>,
    ) -> Result<Verdict<T>> {
        let (rounding, steepest) = grid.rounding();
        let mut case = Case { shape, grid, series, spectrum: Spectrum::new(series), rounding };
        // Each round but the last ends with a higher target, which the grid may meet.
        for _ in 0..ROUNDS {
            case.rounding = rounding.max(self.extra_rounding);
            let floor = case.rounding + ABOVE_ROUNDING;
            if floor > self.floor
                && floor > self.asked() + if self.goal.to_precision { Bits(0.0) } else { SQUEEZE }
            {
                self.admit_noise(case.rounding, floor, self.describe(grid, steepest));
            }
            let suspect = match self.verify(&case)? {
                Some(Verdict::Unresolved { suspect, .. }) => suspect,
                Some(verdict) => return Ok(verdict),
                None => None,
            };
            if self.extra_rounding > case.rounding || self.admits_plateau(&case) {
                continue;
            } else if suspect.is_some() {
                return Ok(Verdict::Unresolved { promising: false, suspect });
            }
            break;
        }
        self.extrapolate(&case)
    }

    pub(super) fn describe(&self, grid: &Grid<T>, u: f64) -> String {
        self.survey.sampler.domain.describe(&self.site_at(grid, u))
    }

    /// Chops the series and tests it off the grid, unless its coefficients rule that out.
    fn verify(&mut self, case: &Case<T>) -> Result<Option<Verdict<T>>> {
        let Case { grid, spectrum, rounding, .. } = case;
        let (target, scale) = (self.target(), self.survey.scale);
        let beyond_cuts = self.cut_level(Side::Left).max(self.cut_level(Side::Right));
        let budget = ErrorBudget::new(target, beyond_cuts, *rounding);
        let unseen = spectrum.unseen(budget.plainly_unseen());
        let no_digit_to_gain = target > scale - ONE_DIGIT && self.obstacle.is_some();
        if !budget.admits(unseen) && !no_digit_to_gain {
            log::debug!(
                "  not accepted: the terms beyond the grid are about {}, for a target of {}",
                unseen - scale,
                target - scale
            );
            return Ok(None);
        }
        let (certain, allowed) = (unseen.plus(*rounding), budget.droppable(unseen));
        let useful =
            if self.goal.to_precision { certain.max(self.asked() - Bits(1.0)) } else { allowed };
        let (chopped, dropped) = spectrum.chop(allowed.min(useful));

        let depth = self.check_where_worst(case, chopped)?;
        let (mut piece, worst) =
            self.survey.measure(grid.chart.clone(), spectrum.truncated(chopped), grid.depths);
        let accuracy = &mut piece.accuracy;
        let measured = accuracy.interior;
        accuracy.interior = dropped.plus(certain).max(measured + ABOVE_MEASURED);
        // Between the samples of a tail, f may stray by half its level more.
        accuracy.ends =
            accuracy.ends.map(|end| end.plus(beyond_cuts.min(end) - Bits(1.0)).plus(*rounding));
        let [error, seen] = [accuracy.error(), measured].map(|size| size.relative_to(scale));
        if accuracy.error() <= target || no_digit_to_gain {
            log::debug!(
                "  accepted at n = {chopped}: the error is {error}, of which samples show {seen}"
            );
            let plateau = spectrum.decay(chopped, scale, target).map_or(0.0, |decay| decay.plateau);
            // Faint waves show only halfway down, where steady decay would have taken half the degree.
            let plateau = plateau
                .max(2.0 * spectrum.reach(scale.midpoint(target)) - chopped as f64)
                .min(chopped as f64);
            let finding =
                Finding { degree: chopped as f64, plateau, depth, is_measured: true, beyond: None };
            self.model.observe(case.shape, grid.depths, self.gain(), finding);
            return Ok(Some(Verdict::Converged(Box::new(piece))));
        }
        log::debug!(
            "  not accepted: at n = {chopped} the error is {error}, for a target of {}",
            target - scale
        );
        let is_to_blame = |side: Side| {
            accuracy.ends[side as usize] > target.max(accuracy.interior + END_STANDS_OUT)
        };
        if (*rounding..*rounding + NEAR_ROUNDING).contains(&measured) {
            self.extra_rounding = measured + ROUNDING_MARGIN;
        } else if let Some(side) =
            Side::BOTH.into_iter().find(|&side| is_to_blame(side) && self.can_deepen(side))
        {
            return Ok(Some(Verdict::Kink(side)));
        }
        let place = grid.chart.u(&worst);
        let band = Band { sup: accuracy.error(), peak: place.to_f64(), widespread: false };
        let suspect = Suspect { band, place };
        Ok(Some(Verdict::Unresolved { promising: false, suspect: Some(suspect) }))
    }

    /// Takes fresh samples where the chopped series should be worst, and gives the depth there.
    fn check_where_worst(&mut self, case: &Case<T>, chopped: usize) -> Result<Depth> {
        let Case { grid, spectrum, rounding, .. } = case;
        let (degree, target) = (grid.degree(), self.target());
        let cell =
            (spectrum.band((chopped + 1).min(degree * 7 / 8), false).peak * degree as f64).round();
        // The error of a grid peaks halfway between its nodes.
        let halfway =
            |offset: f64| self.site_at(grid, ((cell + offset) / degree as f64).clamp(0.0, 1.0));
        let sites = [-1.5, -0.5, 0.5, 1.5].map(halfway);
        self.survey.check_at(&sites)?;

        if spectrum.algebraic_tail(target) > (target - CUSP_LEVELS[0]).max(*rounding + Bits(1.0)) {
            let band = spectrum.band(degree / 2, true);
            if !band.widespread && band.cells_from_cut(degree) > 2.0 {
                let levels = Levels {
                    residual: band.sup,
                    negligible: (target - CUSP_LEVELS[1]).max(*rounding),
                };
                let start = T::from_f64(band.peak, self.survey.bits());
                let cusp = zoom(&self.survey.sampler, grid, Some(case.series), start, levels)?;
                self.survey.check_at(&[cusp.site])?;
            }
        }
        Ok(sites[1].depth())
    }

    /// Raises the floor over a plateau in the coefficients, if rounding or known noise explains it.
    fn admits_plateau(&mut self, case: &Case<T>) -> bool {
        let (noise, target) = (
            if self.is_noisy {
                self.floor + PLATEAU_LEVELS[0]
            } else {
                case.rounding + PLATEAU_LEVELS[1]
            },
            self.target(),
        );
        if case.spectrum.plateau().is_none_or(|level| level > noise + Bits(1.0)) {
            return false;
        }
        let band = case.spectrum.band(case.grid.degree() / 2, true);
        let [usually, most, least] = ABOVE_PLATEAU;
        let floor =
            (band.sup + usually).max(target + least).min(band.sup.max(case.rounding) + most);
        let admits = band.sup < noise && floor > target;
        if admits {
            self.admit_noise(band.sup + Bits(1.0), floor, self.describe(case.grid, band.peak));
        }
        admits
    }

    /// Tells the model what an unconverged grid shows.
    fn extrapolate(&mut self, case: &Case<T>) -> Result<Verdict<T>> {
        let Case { grid, spectrum, .. } = case;
        let (degree, target) = (grid.degree(), self.target());
        let top = spectrum.band(degree * 3 / 4, true);
        let side = if top.peak < 0.5 { Side::Left } else { Side::Right };
        let at_cut =
            top.cells_from_cut(degree) <= 1.0 && top.sup < target + KINK_LEVEL && !top.widespread;
        if at_cut && self.can_deepen(side) && spectrum.plateau().is_some() {
            return Ok(Verdict::Kink(side));
        }
        // If a single node has met a spike, no other chart may forget it.
        let site =
            grid.chart.map.site(&grid.chart.s((top.peak * degree as f64).round() as i64, degree));
        let depth = site.depth();
        self.survey.check_at(&[site])?;

        let finding = match spectrum.decay(degree * 7 / 8, self.survey.scale, target) {
            Some(decay) => Finding {
                degree: decay.degree,
                plateau: decay.plateau,
                depth,
                is_measured: true,
                beyond: Some(degree as f64),
            },
            None => Finding {
                degree: BLIND_GUESS * degree as f64,
                plateau: 0.0,
                depth,
                is_measured: false,
                beyond: None,
            },
        };
        let promising = finding.is_measured;
        self.model.observe(case.shape, grid.depths, self.gain(), finding);
        Ok(Verdict::Unresolved { promising, suspect: None })
    }
}
