//! The cardinal sine and the complementary error function, where their definitions would cancel.

use super::{ComplexInterval, Interval};

impl Interval {
    pub(super) fn sinc(&self) -> Self {
        ComplexInterval::from(self.clone()).sinc().re
    }

    pub(super) fn sinc_slope(&self, value: &Self) -> Self {
        ComplexInterval::from(self.clone()).sinc_slope(&value.clone().into()).re
    }
}

impl ComplexInterval {
    /// `sin(z)/z`, which is the mean of the cosine from 0 to `z`.
    pub(super) fn sinc(&self) -> Self {
        let quotient = self.sin() / self;
        if self.re.is_thin() && self.im.is_thin() && quotient.fault().is_none() {
            return quotient;
        }
        self.hull(&self.int(0)).cos().meet(quotient)
    }

    /// The derivative, which is `−z/3` times a mean of the cosine from 0 to `z`.
    pub(super) fn sinc_slope(&self, value: &Self) -> Self {
        (self.hull(&self.int(0)).cos() * self / -3).meet((self.cos() - value) / self)
    }

    /// `1 − erf z`. For `Re z ≥ 0` its modulus is at most that of `exp(−z²)`, by DLMF 7.7.2.
    pub(super) fn erfc(&self) -> Self {
        self.real_or(Interval::erfc, |z| {
            let tail = || z.int(0).widened(&(-z.square().re).exp(), false);
            match 1 - z.erf() {
                // Beyond the range of the series, the bound alone would never narrow.
                value if value.re.flaw.is_some_and(|flaw| flaw.certain) && z.re.is_thin() => value,
                value if z.re.low >= 0 => value.meet(tail()),
                value if z.re.high <= 0 => value.meet(2 - tail()),
                value => value,
            }
        })
    }
}
