//! A fit as the caller has set it up: on the caller's pieces, or on parts of them.

use super::piecewise::Piecewise;
use super::{FitError, Fitter, Preference, Settings, Standard, landmarks};
use crate::approximant::{Approximant, Domain};
use crate::error::{Error, Result};
use crate::sample::{Budget, Source, Splitter, Weighting};
use crate::scalar::{Real, Size, Value};

struct Strategy<'a, T> {
    fitter: Fitter<'a, T>,
    source: &'a Source<'a, T>,
    budget: &'a Budget<'a>,
    domains: Vec<Domain<T>>,
}

pub(crate) fn approximate<V: Value>(
    settings: &Settings<V::Real>,
    source: &Source<V::Real>,
) -> Result<Approximant<V>, FitError<V>> {
    let (domains, budget) = (settings.domains()?, &settings.budget());
    let fitter = Fitter::new(settings, domains.len(), settings.tolerance()?, Standard::Tolerance)?;
    let strategy = Strategy { fitter, source, budget, domains };
    match settings.preference {
        Preference::Shortest if settings.is_free() => strategy.shortest(),
        Preference::Shortest => {
            let given = "given with a map, a degree or their parameters";
            Err(Error::parameter(
                "the choice of the shortest series",
                given,
                "given alone, since it sets those",
            )
            .into())
        }
        Preference::Quickest if settings.is_free() => match strategy.in_parts(None) {
            Err(error) if !error.is_final() => strategy.by_the_paper(),
            outcome => outcome?.map_or_else(|| strategy.by_the_paper(), Ok),
        },
        _ => strategy.by_the_paper(),
    }
}

impl<T: Real> Strategy<'_, T> {
    fn unsplit<V: Value<Real = T>>(
        &self,
        fitter: &Fitter<T>,
    ) -> Result<Approximant<V>, FitError<V>> {
        fitter.approximant(self.source, self.budget, self.domains.clone(), &Weighting::Detect)
    }

    /// The fit on parts. After a `failure` on the caller's pieces there is none, unless they have breakpoints.
    fn in_parts<V: Value<Real = T>>(
        &self,
        failure: Option<&Error>,
    ) -> Result<Option<Approximant<V>>> {
        let splitters =
            Splitter::all(self.source, self.budget, self.domains.clone(), self.fitter.reachable)?;
        Piecewise { fitter: &self.fitter, budget: self.budget }.approximant(&splitters, failure)
    }

    /// The paper's method on the caller's pieces, and breakpoints only if that fails.
    fn by_the_paper<V: Value<Real = T>>(&self) -> Result<Approximant<V>, FitError<V>> {
        if self.is_sure_to_split().unwrap_or(false) {
            match self.in_parts(None) {
                Ok(Some(approximant)) => return Ok(approximant),
                Err(error) if error.is_final() => return Err(error.into()),
                _ => {}
            }
        }
        let failure = match self.unsplit(&self.fitter).and_then(|p| self.checked_at_landmarks(p)) {
            Err(failure) if self.may_lie_inside(failure.error()) => failure,
            outcome => return outcome,
        };
        if !self.fitter.settings.may_split() {
            return Err(failure.blamed(|error| match self.source.guide {
                Some(guide) => landmarks::with_breakpoints(error, guide, &self.domains),
                None => error,
            }));
        }
        let looks_crowded = matches!(
            failure.error(),
            Error::Unsettled { .. } | Error::Oscillating { .. } | Error::Noise { .. }
        );
        match self.in_parts(Some(failure.error())) {
            Ok(Some(approximant)) => Ok(approximant),
            Err(error @ (Error::Cancelled | Error::Function(_))) => Err(error.into()),
            // In a closure, noise and waves without end look like countless kinks.
            Err(Error::Crowded { .. }) if looks_crowded && self.source.guide.is_none() => {
                Err(failure)
            }
            Err(error) => Err(failure.blamed(|_| error)),
            Ok(None) => Err(failure),
        }
    }

    /// Whether a formula is known to need breakpoints. Where samples are dear, that spares the long grids
    /// which a peak would take before the singular point behind it showed.
    fn is_sure_to_split(&self) -> Result<bool> {
        let Fitter { settings, goal, reachable, .. } = &self.fitter;
        let Some(guide) =
            self.source.guide.filter(|_| T::SLOW && settings.may_split() && !goal.to_precision)
        else {
            return Ok(false);
        };
        let points = self
            .domains
            .iter()
            .map(|domain| guide.breakpoints(domain, Size::ZERO))
            .collect::<Result<Vec<_>>>()?;
        if points.iter().all(Vec::is_empty) {
            return Ok(false);
        }
        let surveys = self.fitter.surveys_on_one_scale(
            self.source,
            self.budget,
            self.domains.clone(),
            &Weighting::Detect,
        )?;
        for (survey, points) in surveys.iter().zip(points) {
            if landmarks::is_beyond_any_series(survey, &points, goal.max_degree, *reachable)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The same approximant, unless it is wrong beside a point that the function knows to be singular or narrow.
    fn checked_at_landmarks<V: Value<Real = T>>(
        &self,
        p: Approximant<V>,
    ) -> Result<Approximant<V>, FitError<V>> {
        let settings = self.fitter.settings;
        let Some(guide) =
            self.source.guide.filter(|_| settings.degree.is_none() || settings.tolerance.is_some())
        else {
            return Ok(p);
        };
        p.pieces
            .iter()
            .try_for_each(|piece| landmarks::check(piece, guide, self.fitter.reachable))?;
        Ok(p)
    }

    /// Whether breakpoints might remove the cause of a failure.
    fn may_lie_inside(&self, error: &Error) -> bool {
        match error {
            Error::NotFinite { .. } => true,
            // Only the rounding of x makes a singular point near an end look like these.
            Error::Unsettled { end, .. } | Error::Oscillating { end, .. } => {
                let is_rounded = T::fixed_bits().is_some() && end.parse().is_ok_and(f64::is_normal);
                is_rounded || self.source.guide.is_some()
            }
            _ => !error.is_final() && !error.is_bad_input(),
        }
    }

    /// The shortest fit on parts, unless the paper's method is shorter still.
    fn shortest<V: Value<Real = T>>(&self) -> Result<Approximant<V>, FitError<V>> {
        let found = match self.in_parts::<V>(None) {
            Ok(Some(found)) => found,
            Err(error) if error.is_final() => return Err(error.into()),
            // The usual way names the cause, and has a best attempt.
            _ => return self.by_the_paper(),
        };
        if found.pieces.len() == self.domains.len()
            && found.pieces.iter().all(|piece| !piece.map().kind().has_regular_end())
        {
            return Ok(found);
        }
        let terms = |p: &Approximant<V>| p.degree() + p.pieces.len();
        let mut shortest = match self.unsplit(&self.fitter.to_beat(terms(&found))) {
            // It may have stepped over a feature that the other has found.
            Ok(other) if terms(&other) < terms(&found) && other.agrees_with(&found) => other,
            Err(failure) if matches!(failure.error(), Error::Cancelled | Error::Function(_)) => {
                return Err(failure);
            }
            _ => found,
        };
        shortest.samples = self.budget.used();
        Ok(shortest)
    }
}
