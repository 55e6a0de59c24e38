//! Proved error bounds and integrals.
//!
//! A [`Certificate`] holds a number `B` with `|f(x) − p(x)| ≤ B` on the whole interval, every
//! rounding error counted. [`Formula::certify`](crate::Formula::certify) makes one for a formula,
//! and [`Certifier`] for a closure. `docs/certificates.md` in the repository has the proof.

mod certificate;
mod chart;
mod everett;
mod piece;
mod proof;
mod strip;
mod tail;
mod transform;

use std::fmt;

pub use certificate::{Assumption, Certificate};
pub(crate) use proof::prove;
use tail::Holder;

use crate::approximant::Approximant;
use crate::enclosure::{ComplexInterval, Expansion, Interval};
use crate::error::{Error, Result, Side};
use crate::map::check_positive;
use crate::scalar::Value;

/// What a proof needs of a function. A failure is a reason for a refusal.
pub(crate) trait Subject: Sync {
    /// Whether the function is real wherever it can be enclosed on the real axis.
    fn is_real(&self) -> bool;
    /// The values on a real interval, by plain interval arithmetic.
    fn enclose(&self, x: &Interval) -> Result<ComplexInterval, String>;
    fn expand(&self, x: &Expansion) -> Result<Expansion, String>;
    /// The constant that the text of an exact end stands for.
    fn end(&self, text: &str, bits: u32) -> Result<Expansion>;
}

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
    /// certificate lists this among its [`assumptions`](Certificate::assumptions).
    #[must_use]
    pub fn assume_holder(mut self, side: Side, constant: f64, exponent: f64) -> Self {
        self.holder[side as usize] = Some(Holder { constant, exponent });
        self
    }

    /// Proves a bound on the distance between the function and an approximant.
    ///
    /// # Errors
    ///
    /// [`Error::Unproved`], with the place and the reason. [`Error::Parameter`] unless the numbers
    /// of an assumption are positive and finite.
    pub fn certify<V: Value>(&self, approximant: &Approximant<V>) -> Result<Certificate> {
        for holder in self.holder.iter().flatten() {
            check_positive("the Hölder constant", &holder.constant)?;
            check_positive("the Hölder exponent", &holder.exponent)?;
        }
        prove(self, approximant, &self.holder)
    }
}

impl<F: Fn(&Expansion) -> Expansion + Sync> Subject for Certifier<F> {
    fn is_real(&self) -> bool {
        false
    }

    fn enclose(&self, x: &Interval) -> Result<ComplexInterval, String> {
        Ok(self.expand(&Expansion::plain(x.clone().into()))?.value().clone())
    }

    fn expand(&self, x: &Expansion) -> Result<Expansion, String> {
        let result = (self.function)(x);
        match result.value().fault() {
            Some(fault) => Err(format!("the function may meet {fault}")),
            None => Ok(result),
        }
    }

    fn end(&self, text: &str, bits: u32) -> Result<Expansion> {
        Interval::from_decimal(text.trim(), bits).map(Expansion::from).map_err(|_| {
            Error::Unproved {
                place: format!("at the end {text}"),
                reason: "an end that is a formula needs `Formula::certify`".into(),
            }
        })
    }
}

impl<F> fmt::Debug for Certifier<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Certifier").field("holder", &self.holder).finish_non_exhaustive()
    }
}
