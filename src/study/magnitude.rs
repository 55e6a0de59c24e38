//! Sizes that may lie far outside the range of `f64`.

use std::f64::consts::{LOG2_E, LOG10_2};
use std::fmt;

/// A size such as an error or a bound, held as its logarithm so that it has no lower limit.
///
/// It prints as a decimal with an exponent, such as `4.61e-393`; `{:.1}` gives `4.6e-393`.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Magnitude(pub(super) f64);

impl Magnitude {
    pub(super) const ZERO: Magnitude = Magnitude(f64::NEG_INFINITY);

    pub(super) fn from_ln(ln: f64) -> Self {
        Magnitude(ln * LOG2_E)
    }

    pub(super) fn ln(self) -> f64 {
        self.0 / LOG2_E
    }

    pub(super) fn max(self, other: Self) -> Self {
        Magnitude(self.0.max(other.0))
    }

    /// The decimal logarithm, which is `−∞` for zero.
    pub fn log10(self) -> f64 {
        self.0 * LOG10_2
    }

    /// The nearest `f64`, which may underflow or overflow.
    pub fn to_f64(self) -> f64 {
        self.0.exp2()
    }
}

impl fmt::Display for Magnitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = if self.0.is_finite() {
            let (decimals, decade) = (f.precision().unwrap_or(2), self.log10().floor());
            // Rounding may carry into the next decade, which the exponent of `rounded` then shows.
            let rounded = format!("{:.decimals$e}", 10_f64.powf(self.log10() - decade));
            let (mantissa, carry) = rounded.split_once('e').unwrap_or((&rounded, "0"));
            format!("{mantissa}e{}", decade + f64::from(u8::from(carry != "0")))
        } else {
            self.to_f64().to_string()
        };
        f.pad_integral(true, "", &text)
    }
}

impl fmt::Debug for Magnitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
