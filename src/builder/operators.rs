//! The doors from a [`Fit`] to the operators.

use super::Fit;
use crate::approximant::Approximant;
use crate::error::Result;
#[cfg(feature = "rug")]
use crate::expr::Formula;
#[cfg(feature = "rug")]
use crate::fit::{Preference, Settings, Tolerance};
#[cfg(feature = "rug")]
use crate::formula::{self, Bound};
#[cfg(feature = "rug")]
use crate::map::Site;
use crate::operator::refine;
#[cfg(feature = "rug")]
use crate::operator::{self, GaussRule};
use crate::scalar::{Real, Value};

/// The digits of the fit that shows a weight's pieces, exponents and mass.
#[cfg(feature = "rug")]
const PILOT_DIGITS: u32 = 11;

impl<T: Real> Fit<T> {
    /// Runs `work` on this fit with ever more digits, until what it makes of that meets the tolerance.
    ///
    /// `work` is also told those digits, for any other operand. The fit that it gets finds regular ends
    /// and powers, as [`shortest`](Fit::shortest) does. Where the precision is fixed, by the type or by
    /// [`bits`](Fit::bits), it runs once, with no tolerance. The operators that `work` calls on this
    /// thread tell [`on_progress`](Fit::on_progress) of each sample, and it can cancel them.
    ///
    /// ```
    /// # #[cfg(feature = "rug")] {
    /// use endfun::{Fit, rug::Float};
    ///
    /// let fit = Fit::on(Float::with_val(64, 0), Float::with_val(64, 1)).digits(15);
    /// let root = fit.refine(|fit, _| fit.run(|x: &Float| x.clone().square())?.inverse())?;
    /// assert!(root.report().error() < 1e-15);
    /// # }
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of `work`, and [`Error::Noise`](crate::Error::Noise) if its result stays short of the tolerance.
    pub fn refine<V: Value<Real = T>>(
        &self,
        mut work: impl FnMut(&Self, Option<u32>) -> Result<Approximant<V>>,
    ) -> Result<Approximant<V>> {
        refine(&self.0, |settings, digits| work(&Fit(settings), digits))
    }

    /// The Gauss rule of so many nodes, with a formula as its weight function. The tolerance is
    /// relative to the span of the nodes, and to each weight however small.
    ///
    /// ```
    /// let hermite = endfun::Fit::on(-f64::INFINITY, f64::INFINITY);
    /// let rule = hermite.gauss_formula(&"exp(-x^2)".parse()?, 2)?;
    /// assert!((rule.nodes[1].value - 0.5_f64.sqrt()).abs() < 1e-14);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`run_formula`](Fit::run_formula) and [`gauss`](Approximant::gauss).
    #[cfg(feature = "rug")]
    pub fn gauss_formula(&self, formula: &Formula, nodes: usize) -> Result<GaussRule<T>> {
        let (settings, bits) = (&self.0, self.0.working_bits()?);
        let pilot = Settings {
            tolerance: Some(Tolerance::Digits(PILOT_DIGITS.min(bits / 5))),
            bits: Some(bits),
            preference: Preference::Quickest,
            ..settings.clone()
        };
        let p = formula::fit::<T>(&pilot, formula)?;
        let bound = Bound::new::<T>(formula, p.pieces.iter().map(|piece| &piece.domain))?;
        let density = |index: usize, site: &Site<T>| {
            bound.read::<T>(&p.pieces[index].domain.point(site, index, 0))
        };
        operator::rule(&p, &density, nodes, settings.tolerance()?, &settings.budget())
    }
}
