//! What a rule is asked for, and what it returns.

use crate::approximant::Estimate;
use crate::error::{Error, Side};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size, Value};

/// Guards correctness: a rule must hold this far beyond the tolerance, in case it does so by chance.
/// Near the last bit it is less, but never less than the second.
pub(super) const AGREEMENT: Bits = Bits(8.0);
const LEAST_AGREEMENT: Bits = Bits(3.0);
/// The rounding of a sum, in last bits of the sum of the moduli.
pub(super) const ROUNDING: Bits = Bits(4.0);

/// With no tolerance, the rules aim this far above the last bit where the precision is fixed, and free.
const ABOVE_LAST_BIT: [Bits; 2] = [Bits(8.0), Bits(24.0)];

/// The accuracy that a rule must reach.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) tolerance: Ratio,
    /// The tolerance refers to the rule's own integral of the modulus, or to this if it is larger.
    pub(super) mass: Size,
    /// How far beyond the tolerance the evidence must hold.
    pub(super) margin: Bits,
}

impl Goal {
    pub(super) fn new(tolerance: Ratio, bits: u32) -> Self {
        let spare = Bits::of(bits) - tolerance.accuracy() - ROUNDING;
        Goal { tolerance, mass: Size::ZERO, margin: spare.min(AGREEMENT).max(LEAST_AGREEMENT) }
    }

    /// Whether a tolerance is lost in the rounding of a sum.
    pub(super) fn is_beyond(tolerance: Ratio, bits: u32) -> bool {
        tolerance.accuracy() > Bits::of(bits) - ROUNDING - Bits(2.0)
    }

    /// What stands in for no tolerance.
    pub(super) fn finest<T: Real>(bits: u32) -> Ratio {
        let spare = ABOVE_LAST_BIT[usize::from(T::SLOW)];
        (Bits::of(bits) - spare).max(Bits::of(bits) * 0.5).tolerance()
    }

    pub(super) fn allowed(&self, mass: Size) -> Size {
        mass.max(self.mass) + self.tolerance
    }

    /// The level below which the evidence must lie.
    pub(super) fn level(&self, mass: Size) -> Size {
        self.allowed(mass) - self.margin
    }

    /// The bits of its own mass to which a rule must hold, at most.
    pub(super) fn wanted(&self) -> Bits {
        self.tolerance.accuracy() + self.margin
    }
}

/// Why the rules give no value.
pub(super) enum Stop {
    Failed(Error),
    /// They cannot tell why; a split or a fit may do better.
    Undecided,
    /// The trouble is at this end of the caller's piece.
    AtEnd(Side, Trouble),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trouble {
    /// `|f|` times the distance stays level or grows.
    Heavy,
    /// `|f|` times the distance falls, but more slowly than any power that can be followed.
    Slow,
    /// The area of one wave stays level or grows.
    LastingWaves,
    /// It falls too slowly to tell whether it tends to zero.
    SlowWaves,
    /// The waves die out, and their local mean is heavy.
    HeavyMean,
    /// The waves die out, but cannot be summed.
    IrregularWaves,
    /// The two sides of a singular point do not add up to a smooth function.
    Unfolded,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Failed(error)
    }
}

pub(super) type Outcome<X> = Result<X, Stop>;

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

    pub(super) fn times(self, factor: &T) -> Self {
        let (value, ratio) = (self.value.map(|part| part * factor), factor.ratio());
        Total { value, error: self.error + ratio, mass: self.mass + ratio }
    }

    pub(super) fn with_error(self, more: Size) -> Self {
        Total { error: self.error.plus(more), ..self }
    }
}
