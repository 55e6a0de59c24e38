//! Formulas as functions to fit.

use super::exact::{anchored, exact_domains, exact_end, from_float};
use super::spikes::Arguments;
use crate::approximant::{Approximant, Domain, End, Point};
use crate::error::{Error, Result};
use crate::expr::Formula;
use crate::fit::{Access, Fit, FitError, Purpose, Reading, Source};
use crate::scalar::{Kernel, Real, Value};

/// A formula on the pieces of a fit.
pub(super) struct Bound {
    formula: Formula,
    /// The ends and breakpoints.
    pub(super) anchors: Vec<Formula>,
}

impl Bound {
    pub(super) fn new<'a, V: Value>(
        formula: &Formula,
        domains: impl Iterator<Item = &'a Domain<V::Real>>,
    ) -> Result<Self> {
        if formula.is_complex() && !V::COMPLEX {
            return Err(Error::parameter("the formula", formula, "real; use a complex value type"));
        }
        let mut anchors = Vec::new();
        for domain in domains {
            anchors.pop();
            anchors.extend([exact_end(&domain.ends[0])?, exact_end(&domain.ends[1])?]);
        }
        Ok(Bound { formula: formula.clone(), anchors })
    }

    /// Runs a job on the formula as a function to be fitted.
    pub(super) fn as_source<V: Value, Y>(&self, job: impl FnOnce(&Source<V::Real>) -> Y) -> Y {
        let call = |point: &Point<V::Real>| self.read::<V>(point);
        let arguments = Arguments::new(&self.formula, &self.anchors);
        let scout = |domain: &_, piece, depths| arguments.spikes(domain, piece, depths);
        job(&Source { scout: Some(&scout), ..Source::new(&call, Access::Exact) })
    }

    fn read<V: Value>(&self, point: &Point<V::Real>) -> Result<Reading<V::Real>> {
        let (anchor, offset) = anchored(&self.anchors, point)?;
        let bits = point.distances[0].bits().min(point.distances[1].bits());
        let value = self.formula.sample(anchor, &offset, bits)?;
        // What underflows is lost, and counts as an error of the sample.
        let size = value.log2_abs();
        let least = V::Real::log2_least();
        let lost = if size < least { size.min(least - f64::from(bits)) } else { f64::NEG_INFINITY };
        Ok((V::from_parts(value.map(|part| from_float(&part, bits))).into_parts(), lost))
    }
}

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
        let points = points.to_vec();
        Fit::on_domains(move |bits| {
            let end = |point: &Formula| -> Result<End<T>> {
                let value: T = point.constant(bits)?;
                Ok(End { exact: value.is_finite().then(|| point.to_string().trim().into()), value })
            };
            exact_domains(points.iter().map(end).collect::<Result<_>>()?, bits)
        })
    }

    /// Fits a formula. Its values are right to the last bit however near to an end they are taken,
    /// and it is searched for spikes that would fall between the samples.
    ///
    /// # Errors
    /// As for [`run`](Fit::run); also [`Error::Parameter`] if the formula is complex and `V` is not.
    pub fn run_formula<V: Value<Real = T>>(
        &self,
        formula: &Formula,
    ) -> Result<Approximant<V>, FitError<V>> {
        let bound = Bound::new::<V>(formula, self.domains()?.iter())?;
        bound.as_source::<V, _>(|source| self.approximate(source, Purpose::Function))
    }

    /// A formula as a closure over the points of this fit's interval, for calls that take one.
    ///
    /// # Errors
    /// A bad interval or precision, or [`Error::Parameter`] if the formula is complex and `V` is not.
    pub fn bind<V: Value<Real = T>>(
        &self,
        formula: &Formula,
    ) -> Result<impl Fn(&Point<T>) -> Result<V> + Send + Sync + use<T, V>> {
        let bound = Bound::new::<V>(formula, self.domains()?.iter())?;
        Ok(move |point: &Point<T>| bound.read::<V>(point).map(|(value, _)| V::from_parts(value)))
    }
}
