//! Proved error bounds and integrals.
//!
//! A [`Certificate`] holds a number `B` with `|f(x) − p(x)| ≤ B` on the whole interval, every
//! rounding error counted. [`Formula::certify`](crate::Formula::certify) makes one for a formula,
//! and [`Certifier`] for a closure. `docs/certificates.md` in the repository has the proof.

mod arm;
mod cells;
mod certificate;
mod chart;
mod everett;
mod geometry;
mod integrand;
mod legendre;
mod node;
mod piece;
mod proof;
mod quadrature;
mod range;
mod roots;
mod strip;
mod subject;
mod tail;
mod transform;
mod view;
mod weight;

use std::fmt;

pub use certificate::{Assumption, Certificate};
pub(crate) use piece::Reader;
pub(crate) use proof::prove;
pub(crate) use quadrature::integrate;
pub(crate) use range::range;
pub use range::{Extreme, ProvedRange};
pub use roots::ProvedRoots;
pub(crate) use roots::roots;
pub(crate) use subject::{Place, Subject, after};
use tail::Holder;

use crate::approximant::Approximant;
use crate::enclosure::{ComplexInterval, Expansion, Interval, Number};
use crate::error::{Result, Side};
use crate::map::check_positive;
use crate::scalar::Value;

/// Proves bounds for a function that is written as a closure over [`Expansion`].
///
/// The closure must do the same operations at every call.
///
/// ```
/// use endfun::Fit;
/// use endfun::certify::Certifier;
///
/// let p = Fit::on(0.0, 1.0).digits(12).run(|x: f64| x.sqrt() * x.exp())?;
/// let certificate = Certifier::new(|x| x.sqrt() * x.exp()).certify(&p)?;
/// assert!(*certificate.bound() < 1e-11 && certificate.assumptions().is_empty());
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone)]
pub struct Certifier<F> {
    function: F,
    holder: [Option<Holder>; 2],
}

impl<F: Fn(&Expansion) -> Expansion + Sync> Certifier<F> {
    /// A certifier that assumes nothing of `function`.
    pub fn new(function: F) -> Self {
        Certifier { function, holder: [None, None] }
    }

    /// Assumes that `|f(x) − f(end)| ≤ constant · |x − end|^exponent` between one end of the whole
    /// interval and the approximant's cut there, in place of a proof for that stretch. The
    /// certificate lists this among its [`assumptions`](Certificate::assumptions). It is not used on
    /// a piece that is infinite or has a weight.
    #[must_use]
    pub fn assume_holder(mut self, side: Side, constant: f64, exponent: f64) -> Self {
        self.holder[side as usize] = Some(Holder { constant, exponent });
        self
    }

    /// The proof, where `read` gives the ends that are formulas.
    pub(crate) fn prove<V: Value>(
        &self,
        approximant: &Approximant<V>,
        read: Reader,
    ) -> Result<Certificate> {
        for holder in self.holder.iter().flatten() {
            check_positive("the Hölder constant", &holder.constant)?;
            check_positive("the Hölder exponent", &holder.exponent)?;
        }
        prove(self, approximant, &self.holder, read)
    }
}

impl<F: Fn(&Expansion) -> Expansion + Sync> Subject for Certifier<F> {
    fn is_real(&self) -> bool {
        false
    }

    fn enclose(&self, x: &Interval) -> Result<ComplexInterval, String> {
        self.enclose_box(&x.clone().into())
    }

    fn enclose_box(&self, x: &ComplexInterval) -> Result<ComplexInterval, String> {
        subject::values(&self.expand(&Expansion::plain(x.clone()))?)
    }

    fn at(&self, x: &Expansion) -> Option<ComplexInterval> {
        let result = (self.function)(x);
        result.flaw().map_or(Some(result.value().into_owned()), |flaw| after(flaw, x.bits()))
    }

    fn expand(&self, x: &Expansion) -> Result<Expansion, String> {
        let result = (self.function)(x);
        match result.flaw() {
            Some(flaw) => Err(format!("the function may meet {}", flaw.fault)),
            None => Ok(result),
        }
    }
}

impl<F> fmt::Debug for Certifier<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Certifier").field("holder", &self.holder).finish_non_exhaustive()
    }
}
