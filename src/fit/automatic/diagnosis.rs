//! Why a fit does not converge, found early enough to stop it.

use super::Search;
use super::judge::Suspect;
use super::zoom::{Levels, zoom};
use crate::error::{Error, Result, SAMPLES};
use crate::fit::goal::Attempt;
use crate::fit::grid::Grid;
use crate::limits::DEGREE;
use crate::map::Site;
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, Size};
use crate::series::{Series, Spectrum};

/// None of these bears on a result that is accepted: they choose when to stop, and the cause to name.
/// From this degree on, a close look costs little beside the grid.
const CHEAP_ZOOM: usize = 1024;
/// Noise is at least this far below the function.
const NOISE_BELOW_SCALE: Bits = Bits(10.0);
/// The target rises this far above noise.
const ABOVE_NOISE: Bits = Bits(4.0);
/// An error this near to that of the samples is theirs, and the target rises by the second above it.
const NEAR_INHERITED: [Bits; 2] = [Bits(4.0), Bits(3.0)];
/// A close look passes over what is this far below the target.
const NEGLIGIBLE: Bits = Bits(4.0);
/// Nearer to an end than this depth, roughness in a fixed precision is taken for cancellation.
const CANCELLATION_DEPTH: Depth = Depth(9.0);
/// From this depth on, unresolved waves may be the first of an endless train. Those further down
/// count as explained, and as negligible, at these heights above the target.
const CROWDING_DEPTH: Depth = Depth(3.0);
const CROWDING_LEVELS: [Bits; 2] = [Bits(9.0), Bits(1.0)];
/// A feature that needs this many times the limit on the degree is not a matter of raising it.
const FAR_BEYOND: f64 = 16.0;
/// The error of an unresolved series is about this far above its upper half.
const ABOVE_UPPER_HALF: Bits = Bits(2.0);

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
        let (spectrum, faint) = (Spectrum::new(series), self.survey.scale - NOISE_BELOW_SCALE);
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
        if band.sup < self.survey.inherited + NEAR_INHERITED[0] {
            // The samples are no better than this, wherever their errors come from.
            self.floor = self.floor.max(band.sup + NEAR_INHERITED[1]);
            return Ok(None);
        } else if sampler.budget.left() < CHEAP_ZOOM {
            return Ok(None);
        }
        let levels = Levels {
            residual: band.sup,
            negligible: (self.target() - NEGLIGIBLE).max(grid.rounding().0),
        };
        let found = zoom(sampler, grid, Some(series), place, levels)?;
        let limit = self.goal.max_degree as f64;
        let out_of_reach = found.degree > limit;
        let hisses =
            band.sup < self.survey.scale - NOISE_BELOW_SCALE && band.widespread && found.persistent;
        let cancels =
            sampler.may_cancel() && !found.smooth && found.site.depth() > CANCELLATION_DEPTH;
        if out_of_reach && (hisses || cancels) {
            self.is_noisy = true;
            self.admit_noise(band.sup + Bits(1.0), band.sup + ABOVE_NOISE, found.x);
            return Ok(None);
        }
        // A smooth feature that is far too narrow for any grid calls for a breakpoint too.
        let narrow = !band.widespread && found.degree > FAR_BEYOND * limit;
        Ok(if narrow || (!found.smooth && (out_of_reach || last)) {
            Some(Error::NotSmooth { x: found.x, points: Vec::new() })
        } else if self.gets_worse_beyond(grid, &found.site)? {
            let side = found.site.side;
            Some(Error::Oscillating {
                side,
                end: sampler.domain.ends[side as usize].brief(),
                x: found.x,
            })
        } else {
            out_of_reach
                .then(|| self.unresolved(band.sup + ABOVE_UPPER_HALF, found.x, &Stop::Degree))
        })
    }

    /// Waves that crowd towards an end show only their slowest to a coarse grid. This looks at
    /// those further down, which matter as long as they exceed the target.
    fn gets_worse_beyond(&self, grid: &Grid<T>, site: &Site<T>) -> Result<bool> {
        let (sampler, depth) = (&self.survey.sampler, site.depth());
        if depth < CROWDING_DEPTH || sampler.budget.left() < CHEAP_ZOOM {
            return Ok(false);
        }
        let further = Site::at_depth(
            site.side,
            depth.midpoint(grid.depths[site.side as usize]),
            sampler.bits(),
        );
        let levels = Levels {
            residual: self.target() + CROWDING_LEVELS[0],
            negligible: self.target() + CROWDING_LEVELS[1],
        };
        let found = zoom(sampler, grid, None, grid.chart.u(&further), levels)?;
        Ok(found.degree > (FAR_BEYOND * self.goal.max_degree as f64).max(DEGREE as f64))
    }

    fn unresolved(&self, error: Size, x: String, stop: &Stop) -> Error {
        let (name, limit) = match stop {
            Stop::Samples => (SAMPLES, self.survey.sampler.budget.limit),
            _ => ("the degree", self.goal.max_degree),
        };
        Error::Unresolved {
            name,
            limit,
            reached: error.relative_to(self.survey.scale).min(Ratio::ONE).to_string(),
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
        let estimate =
            spectrum.unseen(Size::ZERO).min(upper_half.sup + ABOVE_UPPER_HALF) + Bits(1.0);
        let mut x = self.describe(grid, band.peak);
        if matches!(stop, Stop::Degree) && grid.degree() >= CHEAP_ZOOM {
            let suspect = Suspect::of_band(band, self.survey.bits());
            stop = self.examine(grid, &series, suspect, true)?.map_or(stop, Stop::Hopeless);
        }
        let (mut piece, worst) = self.survey.measure(grid.chart.clone(), series, grid.depths);
        if piece.accuracy.interior > estimate {
            x = piece.domain.describe(&worst);
        }
        piece.accuracy.interior = estimate.max(piece.accuracy.interior + Bits(1.0));
        let cause = match stop {
            Stop::Hopeless(error) => error,
            limit => self.unresolved(piece.accuracy.error(), x, &limit),
        };
        log::debug!("  giving up: {cause}");
        // An end that does not settle explains whatever else goes wrong near it.
        let end = self.obstacle.filter(|obstacle| matches!(obstacle, Error::Unsettled { .. }));
        Ok(Attempt { piece, obstacle: end.or(Some(cause)), converged: false })
    }
}
