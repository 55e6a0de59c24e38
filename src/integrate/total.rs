//! What a rule returns.

use crate::scalar::{Bits, Parts, Real, Size};

/// Guards correctness: a rule must hold this far beyond the tolerance, in case it does so by chance.
pub(super) const AGREEMENT: Bits = Bits(8.0);

/// A definite integral, with its error and the integral of the modulus.
pub(crate) struct Total<T> {
    pub(crate) value: Parts<T>,
    pub(crate) error: Size,
    pub(crate) mass: Size,
}

impl<T: Real> Total<T> {
    pub(crate) fn plus(self, other: Self) -> Self {
        Total {
            value: self.value.zip(other.value).map(|(a, b)| a + b),
            error: self.error.plus(other.error),
            mass: self.mass.plus(other.mass),
        }
    }
}
