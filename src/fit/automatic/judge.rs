//! Whether a grid has converged: first by its coefficients, then by samples off the grid.

use super::Search;
use super::model::{Finding, Shape};
use super::zoom::{Levels, zoom};
use crate::approximant::Piece;
use crate::error::{Result, Side};
use crate::fit::band::Band;
use crate::fit::grid::Grid;
use crate::fit::spectrum::Spectrum;
use crate::scalar::{Parts, Real, log2_sum};
use crate::series::Series;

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
    rounding: f64,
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
        for _ in 0..8 {
            case.rounding = rounding.max(self.extra_rounding);
            let floor = case.rounding + 2.5;
            if floor > self.floor && floor > self.asked() + if self.goal.utmost { 0.0 } else { 1.5 }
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
        let share =
            |size: f64| if size == f64::NEG_INFINITY { 0.0 } else { (size - target).exp2() };
        // The shares of the target: what the cuts leave out, rounding, the unseen terms, the dropped ones.
        let beyond_cuts = self.cut_level(Side::Left).max(self.cut_level(Side::Right));
        let room = (0.97 - 2.5 * share(beyond_cuts)).clamp(0.4, 0.8) - share(*rounding);
        let unseen = spectrum.unseen(target + (0.4 * room).max(0.0).log2());
        let no_digit_to_gain = target > scale - 4.0 && self.obstacle.is_some();
        if share(unseen) > 0.6 * room && !no_digit_to_gain {
            return Ok(None);
        }
        let certain = log2_sum(unseen, *rounding);
        let allowed = target + (room - share(unseen)).max(0.1).log2();
        let useful = if self.goal.utmost { certain.max(self.asked() - 1.0) } else { allowed };
        let (chopped, dropped) = spectrum.chop(allowed.min(useful));

        let depth = self.check_where_worst(case, chopped)?;
        let (mut piece, worst) =
            self.survey.measure(grid.chart.clone(), spectrum.truncated(chopped), grid.depths);
        let accuracy = &mut piece.accuracy;
        let measured = accuracy.interior;
        accuracy.interior = log2_sum(dropped, certain).max(measured + 0.15);
        accuracy.ends =
            accuracy.ends.map(|end| log2_sum(log2_sum(end, beyond_cuts.min(end) - 1.0), *rounding));
        if accuracy.error() <= target || no_digit_to_gain {
            let plateau = spectrum.decay(chopped, scale, target).map_or(0.0, |decay| decay.plateau);
            // Faint waves show only halfway down, where steady decay would have taken half the degree.
            let plateau = plateau
                .max(2.0 * spectrum.reach(scale.midpoint(target)) - chopped as f64)
                .min(chopped as f64);
            let finding =
                Finding { degree: chopped as f64, plateau, depth, is_measured: true, beyond: None };
            self.model.observe(case.shape, grid.depths, self.digits(), finding);
            return Ok(Some(Verdict::Converged(Box::new(piece))));
        }
        let is_to_blame =
            |side: Side| accuracy.ends[side as usize] > target.max(accuracy.interior + 0.3);
        if (*rounding..rounding + 2.0).contains(&measured) {
            self.extra_rounding = measured + 0.5;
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
    fn check_where_worst(&mut self, case: &Case<T>, chopped: usize) -> Result<f64> {
        let Case { grid, spectrum, rounding, .. } = case;
        let (degree, target) = (grid.degree(), self.target());
        let cell =
            (spectrum.band((chopped + 1).min(degree * 7 / 8), false).peak * degree as f64).round();
        // The error of a grid peaks halfway between its nodes.
        let halfway =
            |offset: f64| self.site_at(grid, ((cell + offset) / degree as f64).clamp(0.0, 1.0));
        let sites = [-1.5, -0.5, 0.5, 1.5].map(halfway);
        self.survey.check_at(&sites)?;

        // The error at a cusp is a spike far narrower than a cell.
        if spectrum.algebraic_tail(target) > (target - 4.0).max(rounding + 1.0) {
            let band = spectrum.band(degree / 2, true);
            if !band.widespread && band.cells_from_cut(degree) > 2.0 {
                let levels =
                    Levels { residual: band.sup, negligible: (target - 7.0).max(*rounding) };
                let start = T::from_f64(band.peak, self.survey.bits());
                let cusp = zoom(&self.survey.sampler, grid, Some(case.series), start, levels)?;
                self.survey.check_at(&[cusp.site])?;
            }
        }
        Ok(sites[1].depth())
    }

    /// Raises the floor over a plateau in the coefficients, if rounding or known noise explains it.
    fn admits_plateau(&mut self, case: &Case<T>) -> bool {
        let (noise, target) =
            (if self.is_noisy { self.floor + 2.0 } else { case.rounding + 1.5 }, self.target());
        if case.spectrum.plateau().is_none_or(|level| level > noise + 1.0) {
            return false;
        }
        let band = case.spectrum.band(case.grid.degree() / 2, true);
        let floor = (band.sup + 4.0).max(target + 0.5).min(band.sup.max(case.rounding) + 8.0);
        let admits = band.sup < noise && floor > target;
        if admits {
            self.admit_noise(band.sup + 1.0, floor, self.describe(case.grid, band.peak));
        }
        admits
    }

    /// Tells the model what an unconverged grid shows.
    fn extrapolate(&mut self, case: &Case<T>) -> Result<Verdict<T>> {
        let Case { grid, spectrum, .. } = case;
        let (degree, target) = (grid.degree(), self.target());
        let top = spectrum.band(degree * 3 / 4, true);
        let side = if top.peak < 0.5 { Side::Left } else { Side::Right };
        let at_cut = top.cells_from_cut(degree) <= 1.0 && top.sup < target + 3.0 && !top.widespread;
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
                degree: 1.2 * degree as f64,
                plateau: 0.0,
                depth,
                is_measured: false,
                beyond: None,
            },
        };
        let promising = finding.is_measured;
        self.model.observe(case.shape, grid.depths, self.digits(), finding);
        Ok(Verdict::Unresolved { promising, suspect: None })
    }
}
