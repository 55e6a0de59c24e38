//! A number as the sum of two `f64`s, for distances that must survive cancellation.

use super::Real;

/// The nearest `f64` to a number, and what that leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Double {
    pub(crate) high: f64,
    pub(crate) low: f64,
}

impl Double {
    pub(crate) fn of(high: f64) -> Self {
        Double { high, low: 0.0 }
    }

    pub(crate) fn nearest<T: Real>(number: &T) -> Self {
        let high = number.to_f64();
        let low = (number.clone() - T::from_f64(high, f64::MANTISSA_DIGITS)).to_f64();
        Double { high, low: if low.is_finite() { low } else { 0.0 } }
    }

    /// `a + b` exactly, by Knuth's two-sum.
    #[inline(always)]
    pub(crate) fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let from_b = high - a;
        Double { high, low: (a - (high - from_b)) + (b - from_b) }
    }

    /// `rough + change`, exactly if `rough` is the larger or 0.
    #[inline(always)]
    fn corrected(rough: f64, change: f64) -> Self {
        let high = rough + change;
        Double { high, low: change - (high - rough) }
    }

    /// `self + term`. An infinite sum is NaN.
    #[inline(always)]
    pub(crate) fn plus(self, term: f64) -> Self {
        let sum = Double::sum(term, self.high);
        Double::corrected(sum.high, sum.low + self.low)
    }

    /// The product with ±1, or with another power of 2.
    pub(crate) fn times(self, factor: f64) -> Self {
        Double { high: factor * self.high, low: factor * self.low }
    }

    /// The product with any number.
    #[cfg(feature = "rug")]
    pub(crate) fn product(self, factor: f64) -> Self {
        let rough = self.high * factor;
        Double::corrected(rough, self.high.mul_add(factor, -rough) + self.low * factor)
    }

    #[cfg(feature = "rug")]
    pub(crate) fn over(self, divisor: f64) -> Self {
        let rough = self.high / divisor;
        Double::corrected(rough, (rough.mul_add(-divisor, self.high) + self.low) / divisor)
    }

    /// The least `f64` that is not below this number.
    pub(crate) fn ceiling(self) -> f64 {
        if self.low > 0.0 { self.high.next_up() } else { self.high }
    }
}
