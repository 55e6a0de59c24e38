//! The integral of a fit. It is the last resort, since a fit follows any exact power and can name a cause.
//!
//! The function times its distances to the ends is fitted. That product is bounded whenever the
//! integral converges, and its error is spread as the integral's is. A tail too heavy to follow to its
//! end may be an exact power, which the weight of a plain fit holds.

use std::sync::Arc;

use super::{Total, integral_of_pieces};
use crate::approximant::{Approximant, Domain};
use crate::error::{Error, Result, Side};
use crate::fit::{Fitter, Settings, Standard, assemble};
use crate::sample::{Budget, Source, Survey, Tail, Weighting};
use crate::scalar::{Bits, Ratio, Real, RealExt, Size, Value};

/// Saves samples: the fit aims this far below the tolerance, for the length of the range in
/// `log(t/(1 − t))`, and a second fit this much further than the first fell short.
const FIT_MARGIN: Bits = Bits(10.0);
const REFIT_MARGIN: Bits = Bits(4.0);
/// An aim this near to the last bit gives way to none.
const NEAR_LAST_BIT: Bits = Bits(8.0);

pub(super) struct ByFit<'a, T> {
    pub(super) settings: &'a Settings<T>,
    pub(super) budget: &'a Budget<'a>,
    pub(super) source: &'a Source<'a, T>,
    pub(super) domains: Vec<Domain<T>>,
}

impl<T: Real> ByFit<'_, T> {
    pub(super) fn total<V: Value<Real = T>>(&self) -> Result<Total<T>> {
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
            (Error::Unsettled { end, .. }, _) => Error::Divergent {
                end,
                reason: "its tail does not die out".into(),
                is_certain: false,
            },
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
            let (mut fitted, unseen) = self.fit::<V>(aim, weighting).map_err(|mut error| {
                if let (Error::Noise { tolerance: quoted, .. }, Some(asked)) =
                    (&mut error, tolerance)
                {
                    *quoted = asked.to_string();
                }
                error
            })?;
            let total = integral_of_pieces(&fitted.pieces)?.with_error(unseen);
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

    /// The fit, and the integral of the modulus where that is too faint for it.
    fn fit<V: Value<Real = T>>(
        &self,
        aim: Option<Ratio>,
        weighting: &Weighting<T>,
    ) -> Result<(Approximant<V>, Size)> {
        let domains = self.domains.clone();
        let fitter = Fitter::new(self.settings, domains.len(), aim, Standard::Converged)?;
        if !matches!(weighting, Weighting::Density) {
            return Ok((
                fitter.approximant(self.source, self.budget, domains, weighting)?,
                Size::ZERO,
            ));
        }
        let fitter = fitter.hasty();
        let mut surveys = fitter.surveys(self.source, self.budget, domains, weighting)?;
        surveys.iter().try_for_each(check_decay)?;
        // Each piece keeps its own scale, and a best attempt is of no use.
        let mut unseen = Size::ZERO;
        let fit = |survey: &mut Survey<T>| {
            let mut fitted = fitter.piece(survey)?;
            fitted.outcome = Ok(fitted.outcome?);
            for tail in &survey.tails {
                let (domain, level) = (&fitted.piece.domain, fitted.piece.accuracy.error());
                let mass = faint_mass(tail, level).ok_or_else(|| domain.divergence(tail.side))?;
                unseen = unseen.plus(mass + domain.width.ratio());
            }
            Ok(fitted)
        };
        let pieces = surveys.iter_mut().map(fit).collect::<Result<_>>()?;
        Ok((assemble(pieces, self.budget.used())?, unseen))
    }
}

/// An integrand times the distance to an end must fall to zero there, however small it is.
fn check_decay<T: Real>(survey: &Survey<T>) -> Result<()> {
    match Side::BOTH.into_iter().find(|&side| !survey.tails[side as usize].decays) {
        None => Ok(()),
        Some(side) => Err(survey.sampler.domain.divergence(side)),
    }
}

/// The integral over the depth of a density from where it stays below a level, if it ends by falling. It
/// is a power between two rungs and beyond the last, and a faint one may last long.
fn faint_mass<T: Real>(tail: &Tail<T>, level: Size) -> Option<Size> {
    let mut sum = Size::ZERO;
    for (back, [rung, next]) in tail.rungs.array_windows().rev().enumerate() {
        let [size, next_size] = [rung, next].map(|rung| rung.probe.value.size());
        let (gap, fall) = ((next.depth - rung.depth).0, size.above(next_size).depth().0);
        if back == 0 && next_size.is_finite() {
            sum = (fall > 0.0).then(|| next_size + Ratio::of(gap / fall))?;
        }
        if size > level {
            break;
        }
        sum = sum.plus(size.max(next_size) + Ratio::of(gap / fall.max(1.0)));
    }
    Some(sum)
}
