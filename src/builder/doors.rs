//! What a [`Fit`] can be run on. Each call only wraps its function and hands it on.

use super::Fit;
use crate::approximant::{Approximant, Estimate, Point};
use crate::error::Result;
#[cfg(feature = "rug")]
use crate::expr::Formula;
use crate::fit::{FitError, approximate};
#[cfg(feature = "rug")]
use crate::fit::{MUCH_SHORTER, Settings};
#[cfg(feature = "rug")]
use crate::formula::{self, Bound, Roots};
use crate::integrate::{batch, integrate_closure, integrate_quickly};
use crate::sample::{Access, Output, Reading, Source, reading};
use crate::scalar::{Real, Value};

impl<T: Real> Fit<T> {
    /// Fits a function of `x`, which returns a real or complex value, or a `Result` of one.
    ///
    /// The function is also called very near to each end and, with no harm if it has no value
    /// there, at the end itself. With `rug::Float` it is called from several threads, and `x`
    /// carries extra bits near the ends, so compute at `x.prec()`.
    ///
    /// If the function is not smooth between the breakpoints that were given, the fit finds more,
    /// unless [`no_split`](Fit::no_split) or a fixed map or degree forbids it.
    ///
    /// # Errors
    /// A bad setting, a failure or a value that is not finite from the function, or the reason why
    /// the tolerance was not met. The [`FitError`] holds the best attempt, if there was one.
    pub fn run<O: Output<T>>(
        &self,
        function: impl Fn(T::Arg<'_>) -> O + Sync,
    ) -> Result<Approximant<O::Value>, FitError<O::Value>> {
        let call = |point: &Point<T>| reading(function(point.x.as_arg()));
        approximate(&self.0, &Source::new(&call, Access::PlainX))
    }

    /// Fits a function of a [`Point`], which also holds the exact distances to the ends.
    ///
    /// # Errors
    /// As for [`run`](Fit::run).
    pub fn run_at<O: Output<T>>(
        &self,
        function: impl Fn(&Point<T>) -> O + Sync,
    ) -> Result<Approximant<O::Value>, FitError<O::Value>> {
        let call = |point: &Point<T>| reading(function(point));
        approximate(&self.0, &Source::new(&call, Access::Distances))
    }

    /// The integral of a function of `x` over the interval. The tolerance is relative to the
    /// integral of `|f|`. Blow-ups, infinite ends and waves that never end need no declaring. The limits
    /// may be in any order.
    ///
    /// ```
    /// let area = endfun::Fit::on(0.0, 1.0).digits(12).integrate(|x: f64| x.ln().powi(2))?;
    /// assert!((area.value - 2.0).abs() <= area.error && area.error < 2e-12);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Divergent`](crate::Error::Divergent), or any cause for which [`run`](Fit::run) fails.
    pub fn integrate<O: Output<T>>(
        &self,
        function: impl Fn(T::Arg<'_>) -> O + Sync,
    ) -> Result<Estimate<O::Value>> {
        let call = |point: &Point<T>| reading(function(point.x.as_arg()));
        self.integrate_closure(call, Access::PlainX)
    }

    /// The integral of a function of a [`Point`], as for [`integrate`](Fit::integrate).
    ///
    /// # Errors
    /// As for [`integrate`](Fit::integrate).
    pub fn integrate_at<O: Output<T>>(
        &self,
        function: impl Fn(&Point<T>) -> O + Sync,
    ) -> Result<Estimate<O::Value>> {
        let call = |point: &Point<T>| reading(function(point));
        self.integrate_closure(call, Access::Distances)
    }

    fn integrate_closure<V: Value<Real = T>>(
        &self,
        call: impl Fn(&Point<T>) -> Result<Reading<T>> + Sync,
        access: Access,
    ) -> Result<Estimate<V>> {
        if !V::COMPLEX
            && let Some(total) = integrate_quickly(&self.0, &call, access)?
        {
            return Ok(total.estimate());
        }
        let (source, batch) = (Source::new(&call, access), batch(&call, V::COMPLEX));
        integrate_closure::<V>(&self.0, &source, &batch)
    }
}

#[cfg(feature = "rug")]
impl<T: Real> Fit<T> {
    /// A fit whose ends and breakpoints are constant formulas. They stay exact at every precision
    /// and in the saved file: `0.1` is one tenth, and `pi/2` is π/2.
    ///
    /// ```
    /// use endfun::{Fit, Formula};
    ///
    /// let fit = Fit::on_exact(&["0".parse()?, "pi/2".parse()?]).digits(13);
    /// let p = fit.run_formula::<f64>(&"sqrt(cos(x))".parse()?)?;
    /// let near_the_end: Formula = "pi/2 - 1e-20".parse()?;
    /// assert!((p.eval_exact(&[near_the_end])?[0].value - 1e-10).abs() < 1e-13);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    pub fn on_exact(points: &[Formula]) -> Self {
        Fit(Settings::new(formula::exact_intervals(points)))
    }

    /// Fits a formula. Its values are right to the last bit however near to an end they are taken,
    /// and it shows where its singular points and its spikes are, so the breakpoints that it needs are exact.
    ///
    /// # Errors
    /// As for [`run`](Fit::run); also [`Error::Parameter`](crate::Error::Parameter) if the formula is complex and `V` is not.
    pub fn run_formula<V: Value<Real = T>>(
        &self,
        formula: &Formula,
    ) -> Result<Approximant<V>, FitError<V>> {
        formula::fit(&self.0, formula)
    }

    /// The degree that [`shortest`](Fit::shortest) would give a formula, if a brief trial shows that
    /// to be under a third of what this fit has given it in `p`.
    pub fn much_shorter<V: Value<Real = T>>(
        &self,
        formula: &Formula,
        p: &Approximant<V>,
    ) -> Option<usize> {
        let shorter = formula::fit::<V>(&self.0.for_trial_against(p)?, formula).ok()?;
        Some(shorter.degree()).filter(|degree| MUCH_SHORTER * degree < p.degree())
    }

    /// A formula as a closure over the points of this fit's interval, for calls that take one.
    ///
    /// # Errors
    /// A bad interval or precision, or [`Error::Parameter`](crate::Error::Parameter) if the formula is complex and `V` is not.
    pub fn bind<V: Value<Real = T>>(
        &self,
        formula: &Formula,
    ) -> Result<impl Fn(&Point<T>) -> Result<V> + Send + Sync + use<T, V>> {
        let bound = Bound::new::<V>(formula, self.0.domains()?.iter())?;
        Ok(move |point: &Point<T>| bound.read::<V>(point).map(|(value, _)| V::from_parts(value)))
    }

    /// Integrates a formula, as [`integrate`](Fit::integrate) does a closure. A spike, a kink or a
    /// singularity inside the interval needs no breakpoint if the formula shows where it is.
    ///
    /// ```
    /// let spike = "1 + 1e6*exp(-1e12*(x - 0.3)^2)".parse()?;
    /// let area = endfun::Fit::on(0.0, 1.0).digits(10).integrate_formula::<f64>(&spike)?;
    /// assert!((area.value - 1.0 - std::f64::consts::PI.sqrt()).abs() < 1e-9);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`integrate`](Fit::integrate) and [`run_formula`](Fit::run_formula).
    pub fn integrate_formula<V: Value<Real = T>>(&self, formula: &Formula) -> Result<Estimate<V>> {
        formula::integrate(&self.0, formula)
    }

    /// The roots of a real formula. A fit hides whatever is below its tolerance, so each long stretch
    /// where the formula is that faint is fitted again at its own scale, up to 32 of them.
    ///
    /// ```
    /// let roots = endfun::Fit::on(0.0, 100.0).roots_formula(&"exp(x) - 2".parse()?)?;
    /// assert!((roots.found[0].value - 2.0_f64.ln()).abs() <= roots.found[0].error);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`run_formula`](Fit::run_formula) and [`roots`](crate::Approximant::roots).
    pub fn roots_formula(&self, formula: &Formula) -> Result<Roots<T>> {
        formula::roots(&self.0, formula)
    }
}
