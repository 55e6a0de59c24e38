//! Why a fit does not converge, found early enough to stop it.

use super::judge::Suspect;
use super::zoom::{Levels, zoom};
use super::{Attempt, Search};
use crate::error::{Error, Result};
use crate::fit::grid::Grid;
use crate::fit::sampler::site_at_depth;
use crate::fit::spectrum::Spectrum;
use crate::limits::DEGREE;
use crate::map::Site;
use crate::scalar::{Parts, Real, magnitude};
use crate::series::Series;

/// From this degree on, a close look costs little beside the grid.
const CHEAP_ZOOM: usize = 1024;
/// Noise is at least this many bits below the function.
const FAINT_BITS: f64 = 10.0;
/// Nearer to an end than this depth, roughness in a fixed precision is taken for cancellation.
const CANCELLATION_DEPTH: f64 = 9.0;

/// From this depth on, unresolved waves may be the first of an endless train.
const CROWDING_DEPTH: f64 = 3.0;

/// Why the search ends with no converged grid.
pub(super) enum Stop {
    Hopeless(Error),
    Degree,
    Samples,
}

impl<T: Real> Search<'_, '_, T> {
    /// An error, if it is time to ask and no allowed grid can help. Noise instead raises the floor.
    pub(super) fn diagnose(
        &mut self,
        grid: &Grid<T>,
        series: &Parts<Series<T>>,
        suspect: Option<Suspect<T>>,
    ) -> Result<Option<Error>> {
        let (spectrum, faint) = (Spectrum::new(series), self.survey.scale - FAINT_BITS);
        if grid.degree() < CHEAP_ZOOM && spectrum.plateau().is_none_or(|level| level > faint) {
            return Ok(None);
        }
        let upper_half =
            || Suspect::of_band(spectrum.band(grid.degree() / 2, true), self.survey.bits());
        let suspect = suspect.unwrap_or_else(upper_half);
        self.examine(grid, series, suspect, false)
    }

    /// Looks closely at an error. At the `last` grid, any singularity is to blame.
    fn examine(
        &mut self,
        grid: &Grid<T>,
        series: &Parts<Series<T>>,
        Suspect { band, place }: Suspect<T>,
        last: bool,
    ) -> Result<Option<Error>> {
        let sampler = &self.survey.sampler;
        if band.sup < self.survey.doubt + 4.0 {
            // The samples are no better than this, wherever their errors come from.
            self.floor = self.floor.max(band.sup + 3.0);
            return Ok(None);
        } else if sampler.budget.left() < CHEAP_ZOOM {
            return Ok(None);
        }
        let levels =
            Levels { residual: band.sup, negligible: (self.target() - 4.0).max(grid.rounding().0) };
        let found = zoom(sampler, grid, Some(series), place, levels)?;
        let limit = self.goal.max_degree as f64;
        let out_of_reach = found.degree > limit;
        let hisses =
            band.sup < self.survey.scale - FAINT_BITS && band.widespread && found.persistent;
        let cancels =
            sampler.may_cancel() && !found.smooth && found.site.depth() > CANCELLATION_DEPTH;
        if out_of_reach && (hisses || cancels) {
            self.is_noisy = true;
            self.admit_noise(band.sup + 1.0, band.sup + 4.0, found.x);
            return Ok(None);
        }
        // A smooth feature that is far too narrow for any grid calls for a breakpoint too.
        let narrow = !band.widespread && found.degree > 16.0 * limit;
        Ok(if narrow || (!found.smooth && (out_of_reach || last)) {
            Some(Error::NotSmooth { x: found.x })
        } else if self.gets_worse_beyond(grid, &found.site)? {
            let side = found.site.side;
            Some(Error::Oscillating {
                side,
                end: sampler.domain.ends[side as usize].brief(),
                x: found.x,
            })
        } else {
            out_of_reach.then(|| self.unresolved(band.sup + 2.0, found.x, &Stop::Degree))
        })
    }

    /// Waves that crowd towards an end show only their slowest to a coarse grid. This looks at
    /// those further down, which matter as long as they exceed the target.
    fn gets_worse_beyond(&self, grid: &Grid<T>, site: &Site<T>) -> Result<bool> {
        let (sampler, depth) = (&self.survey.sampler, site.depth());
        if depth < CROWDING_DEPTH || sampler.budget.left() < CHEAP_ZOOM {
            return Ok(false);
        }
        let further = site_at_depth(
            site.side,
            depth.midpoint(grid.depths[site.side as usize]),
            sampler.bits(),
        );
        let levels = Levels { residual: self.target() + 9.0, negligible: self.target() + 1.0 };
        let found = zoom(sampler, grid, None, grid.chart.u(&further), levels)?;
        Ok(found.degree > (16.0 * self.goal.max_degree as f64).max(DEGREE as f64))
    }

    fn unresolved(&self, error: f64, x: String, stop: &Stop) -> Error {
        let (name, limit) = match stop {
            Stop::Samples => ("the samples", self.survey.sampler.budget.limit),
            _ => ("the degree", self.goal.max_degree),
        };
        Error::Unresolved {
            name,
            limit,
            reached: magnitude(self.survey.relative(error).min(0.0)),
            x,
        }
    }

    /// The last grid as the best attempt, with the cause of its failure.
    pub(super) fn give_up(
        mut self,
        grid: &Grid<T>,
        series: Parts<Series<T>>,
        mut stop: Stop,
    ) -> Result<Attempt<T>> {
        let spectrum = Spectrum::new(&series);
        let [band, upper_half] =
            [true, false].map(|tapered| spectrum.band(grid.degree() / 2, tapered));
        let estimate = spectrum.unseen(f64::NEG_INFINITY).min(upper_half.sup + 2.0) + 1.0;
        let mut x = self.describe(grid, band.peak);
        if matches!(stop, Stop::Degree) && grid.degree() >= CHEAP_ZOOM {
            let suspect = Suspect::of_band(band, self.survey.bits());
            stop = self.examine(grid, &series, suspect, true)?.map_or(stop, Stop::Hopeless);
        }
        let (mut piece, worst) = self.survey.measure(grid.chart.clone(), series, grid.depths);
        if piece.accuracy.interior > estimate {
            x = piece.domain.describe(&worst);
        }
        piece.accuracy.interior = estimate.max(piece.accuracy.interior + 1.0);
        let cause = match stop {
            Stop::Hopeless(error) => error,
            limit => self.unresolved(piece.accuracy.error(), x, &limit),
        };
        // An end that does not settle explains whatever else goes wrong near it.
        let end = self.obstacle.filter(|obstacle| matches!(obstacle, Error::Unsettled { .. }));
        Ok(Attempt { piece, obstacle: end.or(Some(cause)), converged: false })
    }
}
