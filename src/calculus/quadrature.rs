//! The integral of a function, to a tolerance relative to the integral of its modulus.
//!
//! What is fitted is the function times its distances to the ends. That is bounded whenever the
//! integral converges, and its error is spread as the integral's is.

use crate::approximant::{Estimate, Point};
use crate::error::{Error, Result};
use crate::fit::{Access, Budget, Fit, Output, Purpose, Source, Total};
use crate::scalar::{Real, Value, magnitude};

/// The fit aims this many bits below the tolerance, for the length of the range in `log(t/(1 − t))`.
const MARGIN_BITS: f64 = 10.0;

impl<T: Real> Fit<T> {
    /// The integral of a function of `x` over the interval. The tolerance is relative to the
    /// integral of `|f|`. Blow-ups and infinite ends need no declaring.
    ///
    /// ```
    /// let area = endfun::Fit::on(0.0, 1.0).digits(12).integrate(|x: f64| x.ln().powi(2))?;
    /// assert!((area.value - 2.0).abs() <= area.error && area.error < 2e-12);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Divergent`], or any cause for which [`run`](Fit::run) fails.
    pub fn integrate<O: Output<T>>(
        &self,
        function: impl Fn(T::Arg<'_>) -> O + Sync,
    ) -> Result<Estimate<O::Value>> {
        let call = |point: &Point<T>| function(point.x.as_arg()).reading();
        self.integrate_source(&self.budget(), &Source::new(&call, Access::PlainX))
    }

    /// The integral of a function of a [`Point`], as for [`integrate`](Fit::integrate).
    ///
    /// # Errors
    /// As for [`integrate`](Fit::integrate).
    pub fn integrate_at<O: Output<T>>(
        &self,
        function: impl Fn(&Point<T>) -> O + Sync,
    ) -> Result<Estimate<O::Value>> {
        let call = |point: &Point<T>| function(point).reading();
        self.integrate_source(&self.budget(), &Source::new(&call, Access::Distances))
    }

    pub(crate) fn integrate_source<V: Value<Real = T>>(
        &self,
        budget: &Budget,
        source: &Source<T>,
    ) -> Result<Estimate<V>> {
        if let Some(total) = self.quick_integral(budget, source)? {
            return Ok(Estimate::new(total.value, total.error));
        }
        let total = match self.total::<V>(budget, source, true) {
            // A tail too heavy to follow to its end may be an exact power, which a weight holds.
            Err(
                error @ (Error::Divergent { .. }
                | Error::Unsettled { .. }
                | Error::Range { .. }
                | Error::EndRounding { .. }),
            ) => self.total::<V>(budget, source, false).map_err(|second| match (error, second) {
                (_, second @ (Error::Cancelled | Error::Function(_) | Error::Divergent { .. })) => {
                    second
                }
                (Error::Unsettled { end, .. }, _) => {
                    Error::Divergent { end, reason: "its tail does not die out".into() }
                }
                (first, _) => first,
            }),
            total => total,
        }?;
        Ok(Estimate::new(total.value, total.error))
    }

    /// The integral from a fit of the integrand, or else of the function, made again if it shows
    /// that it needed more digits.
    fn total<V: Value<Real = T>>(
        &self,
        budget: &Budget,
        source: &Source<T>,
        as_integrand: bool,
    ) -> Result<Total<T>> {
        let (tolerance, last_bit) = (self.log2_tolerance()?, -f64::from(self.working_bits()?));
        let mut aim = tolerance.map(|tolerance| tolerance - MARGIN_BITS);
        loop {
            aim = aim.filter(|&aim| aim > last_bit + 8.0);
            let mut fitted = self.approximate_within::<V>(
                budget,
                source,
                Purpose::Integral { aim, as_integrand },
            )?;
            let total = fitted.total()?;
            let reached = total.error - total.mass;
            let Some(tolerance) = tolerance.filter(|&tolerance| reached > tolerance) else {
                return Ok(total);
            };
            let obstacle = fitted.limited_by.take().and_then(std::sync::Arc::into_inner);
            if aim.is_none() || obstacle.is_some() {
                let (level, x) = (magnitude(reached), fitted.pieces[0].domain.ends[0].brief());
                let noise = Error::Noise { level, x, tolerance: magnitude(tolerance) };
                return Err(obstacle
                    .filter(|error| !matches!(error, Error::Noise { .. }))
                    .unwrap_or(noise));
            }
            aim = aim.map(|aim| aim - (reached - tolerance) - 4.0);
        }
    }
}
