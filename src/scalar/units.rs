//! The logarithmic quantities of error analysis, each a type of its own.
//!
//! All are logarithms in an `f64`, which never underflows whatever the working precision. So `+`
//! multiplies what they stand for, and only the combinations that mean something compile.

use std::f64::consts::LN_2;
use std::fmt;
use std::ops::{Add, Mul, Sub};

use super::{log2_sum, magnitude};

macro_rules! logarithms {
($($(#[$doc:meta])* $name:ident)*) => {$(
$(#[$doc])*
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct $name(pub(crate) f64);

#[allow(dead_code, reason = "the four types share one set of methods")]
impl $name {
pub(crate) fn max(self, other: Self) -> Self { $name(self.0.max(other.0)) }
pub(crate) fn min(self, other: Self) -> Self { $name(self.0.min(other.0)) }
pub(crate) fn midpoint(self, other: Self) -> Self { $name(self.0.midpoint(other.0)) }
pub(crate) fn is_finite(self) -> bool { self.0.is_finite() }
}
)*};
}

logarithms! {
/// `log₂` of a modulus or of an absolute error.
Size
/// `log₂` of a factor, such as a tolerance or a relative error.
Ratio
/// A count of binary digits, which need not be whole.
Bits
/// `−log` of the distance to an end, as a share of the piece.
Depth
}

macro_rules! sums {
($($left:ident $right:ident,)*) => {$(
impl Add<$right> for $left {
type Output = $left;
fn add(self, other: $right) -> $left { $left(self.0 + other.0) }
}
impl Sub<$right> for $left {
type Output = $left;
fn sub(self, other: $right) -> $left { $left(self.0 - other.0) }
}
)*};
}

sums! { Size Ratio, Size Bits, Ratio Ratio, Ratio Bits, Bits Bits, Depth Depth, }

impl Sub for Size {
    type Output = Ratio;
    fn sub(self, other: Size) -> Ratio {
        Ratio(self.0 - other.0)
    }
}

impl Mul<f64> for Bits {
    type Output = Bits;
    fn mul(self, factor: f64) -> Bits {
        Bits(self.0 * factor)
    }
}

impl Mul<f64> for Depth {
    type Output = Depth;
    fn mul(self, factor: f64) -> Depth {
        Depth(self.0 * factor)
    }
}

impl Size {
    /// The size of 0.
    pub(crate) const ZERO: Size = Size(f64::NEG_INFINITY);

    /// The size of the sum of two positive numbers.
    pub(crate) fn plus(self, other: Size) -> Size {
        Size(log2_sum(self.0, other.0))
    }

    /// The size of a product.
    pub(crate) fn times(self, other: Size) -> Size {
        Size(self.0 + other.0)
    }

    /// By how many bits this exceeds a lower size.
    pub(crate) fn above(self, lower: Size) -> Bits {
        Bits(self.0 - lower.0)
    }

    /// This over a scale, where zero stays zero even on a scale of zero.
    pub(crate) fn relative_to(self, scale: Size) -> Ratio {
        if self == Size::ZERO { Ratio::ZERO } else { self - scale }
    }

    /// The size of the sum of positive numbers, with one logarithm for all.
    pub(crate) fn sum(sizes: &[Size]) -> Size {
        let most = Size::largest(sizes.iter().copied());
        if !most.0.is_finite() {
            return most;
        }
        most + Ratio::of(sizes.iter().map(|size| size.relative_to(most).factor()).sum())
    }

    pub(crate) fn largest(sizes: impl IntoIterator<Item = Size>) -> Size {
        sizes.into_iter().fold(Size::ZERO, Size::max)
    }

    /// The first of the largest sizes with what goes with it; `none` if all are zero.
    pub(crate) fn worst<X>(none: X, all: impl IntoIterator<Item = (X, Size)>) -> (X, Size) {
        all.into_iter()
            .fold((none, Size::ZERO), |worst, next| if next.1 > worst.1 { next } else { worst })
    }
}

impl Ratio {
    /// The factors 0 and 1.
    pub(crate) const ZERO: Ratio = Ratio(f64::NEG_INFINITY);
    pub(crate) const ONE: Ratio = Ratio(0.0);

    pub(crate) fn of(factor: f64) -> Self {
        Ratio(factor.log2())
    }

    pub(crate) fn factor(self) -> f64 {
        self.0.exp2()
    }

    /// The bits that a relative error of this ratio leaves.
    pub(crate) fn accuracy(self) -> Bits {
        Bits(-self.0)
    }
}

impl Bits {
    /// A working precision.
    pub(crate) fn of(precision: u32) -> Self {
        Bits(precision.into())
    }

    /// The relative error that leaves so many bits.
    pub(crate) fn tolerance(self) -> Ratio {
        Ratio(-self.0)
    }

    /// The depth of the distance `2^−self`.
    pub(crate) fn depth(self) -> Depth {
        Depth(self.0 * LN_2)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&magnitude(self.0))
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&magnitude(self.0))
    }
}
