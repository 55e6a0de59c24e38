//! What a rule returns.

use crate::approximant::Estimate;
use crate::scalar::{Bits, Parts, Real, Size, Value};

/// Guards correctness: a rule must hold this far beyond the tolerance, in case it does so by chance.
pub(super) const AGREEMENT: Bits = Bits(8.0);

/// A definite integral, with its error and the integral of the modulus.
pub(crate) struct Total<T> {
    pub(crate) value: Parts<T>,
    pub(crate) error: Size,
    pub(crate) mass: Size,
}

impl<T: Real> Total<T> {
    pub(crate) fn zero(bits: u32) -> Self {
        Total { value: Parts::real(T::from_int(0, bits)), error: Size::ZERO, mass: Size::ZERO }
    }

    pub(crate) fn negated(self) -> Self {
        Total { value: self.value.map(|part| -part), ..self }
    }

    pub(crate) fn estimate<V: Value<Real = T>>(self) -> Estimate<V> {
        Estimate::new(self.value, self.error)
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let im = self.value.im.into_iter().chain(other.value.im).reduce(|a, b| a + b);
        Total {
            value: Parts { re: self.value.re + other.value.re, im },
            error: self.error.plus(other.error),
            mass: self.mass.plus(other.mass),
        }
    }
}
