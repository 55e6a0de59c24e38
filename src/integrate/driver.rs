//! The integral of a function, to a tolerance relative to the integral of its modulus.
//!
//! 1. At high precision, a rule that needs no approximant is tried. It gives a result only if its own
//!    samples bear it out to the full tolerance.
//! 2. Else the function times its distances to the ends is fitted, and the fit can name a cause. That
//!    product is bounded whenever the integral converges, and its error is spread as the integral's is.
//! 3. A tail too heavy to follow to its end may be an exact power, which the weight of a plain fit holds.

use std::sync::Arc;

use super::{Total, chebyshev, integral_of_pieces, octaves};
use crate::approximant::Approximant;
use crate::error::{Error, Result, Side};
use crate::fit::{Fitter, Settings, Standard, assemble};
use crate::sample::{Budget, Source, Survey, Weighting};
use crate::scalar::{Bits, Ratio, Real, Value};

/// Saves samples: the fit aims this far below the tolerance, for the length of the range in
/// `log(t/(1 − t))`, and a second fit this much further than the first fell short.
const FIT_MARGIN: Bits = Bits(10.0);
const REFIT_MARGIN: Bits = Bits(4.0);
/// An aim this near to the last bit gives way to none.
const NEAR_LAST_BIT: Bits = Bits(8.0);
/// A rule follows the ends to this far below the tolerance, for the length of the tails.
const TAIL_MARGIN: Bits = Bits(24.0);
/// Guards correctness: for less accuracy than this, a rule has too few nodes to stand in for a fit.
const RULES_FROM: Bits = Bits(200.0);
/// A limit on samples below this is all left to the fit.
const RULE_SAMPLES: usize = 2048;

struct Driver<'a, T> {
    settings: &'a Settings<T>,
    budget: &'a Budget<'a>,
    source: &'a Source<'a, T>,
}

pub(crate) fn integrate<V: Value>(
    settings: &Settings<V::Real>,
    budget: &Budget,
    source: &Source<V::Real>,
) -> Result<Total<V::Real>> {
    let driver = Driver { settings, budget, source };
    let total = match driver.by_rules()? {
        Some(total) => total,
        None => driver.by_fits::<V>()?,
    };
    Ok(total)
}

impl<T: Real> Driver<'_, T> {
    fn by_rules(&self) -> Result<Option<Total<T>>> {
        let is_free = self.settings.is_free() && self.settings.max_samples >= RULE_SAMPLES;
        let worthwhile =
            |tolerance: &Ratio| T::SLOW && is_free && tolerance.accuracy() > RULES_FROM;
        let Some(tolerance) = self.settings.tolerance()?.filter(worthwhile) else {
            return Ok(None);
        };
        let domains = self.settings.domains()?;
        let (count, mut sum) = (domains.len(), None);
        for (index, domain) in domains.into_iter().enumerate() {
            let mut survey = Survey::new(
                self.source,
                self.budget,
                domain,
                (index, count),
                &Weighting::Density,
                tolerance - TAIL_MARGIN,
            )?;
            let Some(total) = by_rule(&mut survey, tolerance)? else { return Ok(None) };
            sum = Some(sum.into_iter().fold(total, Total::plus));
        }
        Ok(sum)
    }

    fn by_fits<V: Value<Real = T>>(&self) -> Result<Total<T>> {
        let first = match self.refined::<V>(&Weighting::Density) {
            Err(
                error @ (Error::Divergent { .. }
                | Error::Unsettled { .. }
                | Error::Range { .. }
                | Error::EndRounding { .. }),
            ) => error,
            total => return total,
        };
        self.refined::<V>(&Weighting::Detect).map_err(|second| match (first, second) {
            (_, second @ (Error::Cancelled | Error::Function(_) | Error::Divergent { .. })) => {
                second
            }
            (Error::Unsettled { end, .. }, _) => {
                Error::Divergent { end, reason: "its tail does not die out".into() }
            }
            (first, _) => first,
        })
    }

    /// The integral of a fit, which is made again if it shows that it needed more digits.
    fn refined<V: Value<Real = T>>(&self, weighting: &Weighting<T>) -> Result<Total<T>> {
        let tolerance = self.settings.tolerance()?;
        let finest = (Bits::of(self.settings.working_bits()?) - NEAR_LAST_BIT).tolerance();
        let mut aim = tolerance.map(|tolerance| tolerance - FIT_MARGIN);
        loop {
            aim = aim.filter(|&aim| aim > finest);
            let mut fitted = self.fit::<V>(aim, weighting)?;
            let total = integral_of_pieces(&fitted.pieces)?;
            let reached = total.error - total.mass;
            let Some(tolerance) = tolerance.filter(|&tolerance| reached > tolerance) else {
                return Ok(total);
            };
            let obstacle = fitted.limited_by.take().and_then(Arc::into_inner);
            if aim.is_none() || obstacle.is_some() {
                let x = fitted.pieces[0].domain.ends[0].brief();
                let noise = Error::Noise {
                    level: reached.to_string(),
                    x,
                    tolerance: tolerance.to_string(),
                };
                return Err(obstacle
                    .filter(|error| !matches!(error, Error::Noise { .. }))
                    .unwrap_or(noise));
            }
            aim = aim.map(|aim| aim - (reached - tolerance) - REFIT_MARGIN);
        }
    }

    fn fit<V: Value<Real = T>>(
        &self,
        aim: Option<Ratio>,
        weighting: &Weighting<T>,
    ) -> Result<Approximant<V>> {
        let domains = self.settings.domains()?;
        let fitter = Fitter::new(self.settings, domains.len(), aim, Standard::Converged)?;
        if !matches!(weighting, Weighting::Density) {
            return Ok(fitter.approximant(self.source, self.budget, domains, weighting)?);
        }
        let fitter = fitter.hasty();
        let mut surveys = fitter.surveys(self.source, self.budget, domains, weighting)?;
        surveys.iter().try_for_each(check_decay)?;
        // Each piece keeps its own scale, and a best attempt is of no use.
        let fit = |survey: &mut Survey<T>| {
            let mut fitted = fitter.piece(survey)?;
            fitted.outcome = Ok(fitted.outcome?);
            Ok(fitted)
        };
        Ok(assemble(surveys.iter_mut().map(fit).collect::<Result<_>>()?, self.budget.used())?)
    }
}

/// The integral of one piece, if a rule can reach the tolerance.
fn by_rule<T: Real>(survey: &mut Survey<T>, tolerance: Ratio) -> Result<Option<Total<T>>> {
    let level = survey.scale + tolerance - TAIL_MARGIN;
    if survey.tails.iter().any(|tail| !tail.decays || tail.floor >= level) {
        return Ok(None);
    }
    match chebyshev::integrate(survey, tolerance)? {
        // The trapezoidal rule has no series to hold against the points round a spike.
        None if !survey.has_spikes => octaves::integrate(survey, tolerance, level),
        total => Ok(total),
    }
}

/// An integrand times the distance to an end must fall to zero there, however small it is.
fn check_decay<T: Real>(survey: &Survey<T>) -> Result<()> {
    match Side::BOTH.into_iter().find(|&side| !survey.tails[side as usize].decays) {
        None => Ok(()),
        Some(side) => Err(survey.sampler.domain.divergence(side)),
    }
}
