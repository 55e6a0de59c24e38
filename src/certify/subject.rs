//! What a proof needs of a function and of the ends of its interval.

use std::fmt;
use std::sync::Arc;

use crate::enclosure::{ComplexInterval, Expansion, Fault, Flaw, Interval};
use crate::error::{Error, Result};

/// A function over enclosures. A failure is a reason for a refusal.
pub(crate) trait Subject: Sync {
    /// Whether the function is real wherever it can be enclosed on the real axis.
    fn is_real(&self) -> bool;
    /// The values on a real interval, by plain interval arithmetic.
    fn enclose(&self, x: &Interval) -> Result<ComplexInterval, String>;
    /// The values on a box of positive width and height, on which the function is then analytic.
    fn enclose_box(&self, x: &ComplexInterval) -> Result<ComplexInterval, String>;
    fn expand(&self, x: &Expansion) -> Result<Expansion, String>;
    /// The value at a constant, which is every number if nothing is known of it. `None` if there is
    /// sure to be no value, or none but the limit.
    fn at(&self, x: &Expansion) -> Option<ComplexInterval>;
}

/// What [`Subject::at`] gives after a fault.
pub(crate) fn after(flaw: Flaw, bits: u32) -> Option<ComplexInterval> {
    let has_no_value = flaw.certain && matches!(flaw.fault, Fault::Pole | Fault::Domain);
    (!has_no_value).then(|| ComplexInterval::new(Interval::entire(bits), Interval::entire(bits)))
}

type Exact = dyn Fn(u32) -> Result<Expansion, String> + Send + Sync;

/// An end, a breakpoint or a corner of a path.
#[derive(Clone)]
pub(crate) struct Place {
    name: Arc<str>,
    /// The constant at any precision, or the sign of an infinity.
    position: Result<Arc<Exact>, i32>,
}

impl Place {
    pub(crate) fn finite(
        name: &str,
        exact: impl Fn(u32) -> Result<Expansion, String> + Send + Sync + 'static,
    ) -> Self {
        Place { name: name.into(), position: Ok(Arc::new(exact)) }
    }

    pub(crate) fn infinite(sign: i32) -> Self {
        Place { name: if sign < 0 { "-inf" } else { "inf" }.into(), position: Err(sign) }
    }

    /// The sign, if this is infinite.
    pub(crate) fn infinity(&self) -> Option<i32> {
        self.position.as_ref().err().copied()
    }

    pub(crate) fn at(&self, bits: u32) -> Result<Expansion> {
        let exact = self.position.as_ref().map_err(|_| "it is infinite".to_owned());
        exact.and_then(|exact| exact(bits)).map_err(|reason| self.refusal(reason))
    }

    pub(crate) fn refusal(&self, reason: impl Into<String>) -> Error {
        Error::Unproved { place: format!("at x = {self}"), reason: reason.into() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// The values of an expansion, or why it has none.
pub(super) fn values(expansion: &Expansion) -> Result<ComplexInterval, String> {
    checked(expansion.value().into_owned())
}

pub(super) fn checked(value: ComplexInterval) -> Result<ComplexInterval, String> {
    value.fault().map_or(Ok(value), |fault| Err(format!("the function may meet {fault}")))
}
