//! The number types: real scalars of any precision, and real or complex values over them.

mod adapter;
mod double;
#[cfg(feature = "rug")]
pub(crate) mod elementary;
#[cfg(feature = "rug")]
pub(crate) mod fixed;
mod machine;
#[cfg(feature = "rug")]
mod mpfr;
mod parallel;
mod units;
mod value;

use std::cmp::Ordering;
use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

pub use adapter::Adapter;
pub(crate) use double::Double;
pub use parallel::without_threads;
pub(crate) use parallel::{join, map_indices, try_each};
pub(crate) use units::{Bits, Depth, Ratio, Size};
pub(crate) use value::Parts;
pub use value::Value;

/// A real floating-point type: `f32`, `f64`, `rug::Float`, or any `num_traits::Float` inside an
/// [`Adapter`].
///
/// Precision is explicit. A constructor takes `bits`, which a type of fixed precision ignores, and
/// an operation keeps the precision of its left operand. The trait is sealed.
///
/// ```
/// use endfun::Real;
///
/// fn half_turn<T: Real>(x: T) -> T {
///     (T::pi(x.bits()) * &x).cos()
/// }
/// assert_eq!(half_turn(1.0_f64), -1.0);
/// ```
pub trait Real:
    Value<Real = Self>
    + Kernel
    + PartialOrd
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
    + for<'a> Div<&'a Self, Output = Self>
    + for<'a> AddAssign<&'a Self>
    + for<'a> SubAssign<&'a Self>
    + for<'a> MulAssign<&'a Self>
    + for<'a> DivAssign<&'a Self>
{
    /// How a number is passed: by value for `Copy` types, by reference for `rug::Float`.
    type Arg<'a>: std::borrow::Borrow<Self>;

    /// This number in the form in which closures and evaluation take it.
    fn as_arg(&self) -> Self::Arg<'_>;
    /// The number of bits in the significand.
    fn bits(&self) -> u32;
    /// This number, rounded or padded to `bits`.
    fn with_bits(&self, bits: u32) -> Self;
    /// The number nearest to `value`.
    fn from_f64(value: f64, bits: u32) -> Self;
    /// The number nearest to `value`.
    fn from_int(value: i64, bits: u32) -> Self;
    /// The number nearest to a decimal such as `-1.5e-400` or `inf`; `None` for other text.
    fn from_decimal(text: &str, bits: u32) -> Option<Self>;
    /// A decimal that [`from_decimal`](Real::from_decimal) reads back to the same number.
    fn to_decimal(&self) -> String;
    /// The nearest `f64`, which may underflow or overflow.
    fn to_f64(&self) -> f64;
    /// `log₂|self|`, which is in range even where the number itself is not.
    fn log2_abs(&self) -> f64;
    /// Whether the number is neither infinite nor NaN.
    fn is_finite(&self) -> bool;
    /// π.
    fn pi(bits: u32) -> Self;
    /// `|self|`.
    fn abs(self) -> Self;
    /// `√self`.
    fn sqrt(self) -> Self;
    /// `e^self`.
    fn exp(self) -> Self;
    /// `e^self − 1`, accurate near 0.
    fn exp_m1(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// `log(1 + self)`, accurate near 0.
    fn ln_1p(self) -> Self;
    /// `self^exponent`.
    fn power(self, exponent: &Self) -> Self;
    /// The sine.
    fn sin(self) -> Self;
    /// The cosine.
    fn cos(self) -> Self;
    /// The sine and the cosine.
    fn sin_and_cos(self) -> (Self, Self);
    /// The inverse tangent.
    fn atan(self) -> Self;
    /// The hyperbolic sine.
    fn sinh(self) -> Self;
    /// The hyperbolic cosine.
    fn cosh(self) -> Self;
    /// The inverse hyperbolic sine.
    fn asinh(self) -> Self;
}

/// What the algorithms need of a scalar beyond [`Real`]. No other crate can name it, which seals
/// `Real`; its methods are not part of the public API.
#[doc(hidden)]
pub trait Kernel: Sized + Clone + Debug {
    /// Whether arithmetic is slow enough for threads to pay.
    const SLOW: bool;

    /// The precision, if the type has only one.
    fn fixed_bits() -> Option<u32>;
    /// `log₂` of the least positive number that has full precision.
    fn log2_least() -> f64;
    /// `self · 2^exponent`.
    fn ldexp(self, exponent: i64) -> Self;
    /// `self · factor`.
    fn times(self, factor: i64) -> Self;
    /// `self / divisor`.
    fn over(self, divisor: i64) -> Self;
    /// `self + term`.
    fn plus(self, term: i64) -> Self;
    /// `self^(1/order)`, for a positive number.
    fn nth_root(self, order: u32) -> Self
    where
        Self: Real,
    {
        let exponent = self.int(1).over(order.into());
        self.power(&exponent)
    }
    /// `log₂|self|`, to within 10⁻⁵.
    #[inline]
    fn rough_log2(&self) -> f64
    where
        Self: Real,
    {
        self.log2_abs()
    }
    /// How the number compares with zero.
    #[inline]
    fn versus_zero(&self) -> Option<Ordering>
    where
        Self: Real,
    {
        self.partial_cmp(&Self::from_int(0, 2))
    }
    /// `self + |term|`.
    #[inline]
    fn plus_modulus(self, term: &Self) -> Self
    where
        Self: Real,
    {
        self + term.clone().abs()
    }
    /// `self = source`. This and the next three keep the precision and the allocation of `self`.
    fn set(&mut self, source: &Self);
    /// `self = a + b`.
    fn set_sum(&mut self, a: &Self, b: &Self);
    /// `self = a − b`.
    fn set_difference(&mut self, a: &Self, b: &Self);
    /// `self = a · b`.
    fn set_product(&mut self, a: &Self, b: &Self);
}

/// Conveniences that follow from [`Real`].
pub(crate) trait RealExt: Real {
    /// An integer at the precision of `self`.
    fn int(&self, value: i64) -> Self {
        Self::from_int(value, self.bits())
    }

    /// `2^log2`, to about the relative accuracy of `f64` but over the whole range of the type.
    fn from_log2(log2: f64, bits: u32) -> Self {
        if !log2.is_finite() {
            return Self::from_f64(log2.exp2(), bits);
        }
        let whole = log2.floor();
        Self::from_f64((log2 - whole).exp2(), bits).ldexp(whole as i64)
    }

    fn size(&self) -> Size {
        Size(self.log2_abs())
    }

    /// The size to within 10⁻⁵, which is quicker.
    #[inline]
    fn rough_size(&self) -> Size {
        Size(self.rough_log2())
    }

    /// The modulus, as a factor for sizes.
    fn ratio(&self) -> Ratio {
        Ratio(self.log2_abs())
    }

    /// The spacing of numbers of so many bits round this one; 0 at zero.
    fn spacing(&self, bits: u32) -> Self {
        // The logarithm of a number just below a power of two may round up, which only doubles the result.
        Self::from_log2(self.log2_abs().floor() + 1.0 - f64::from(bits), bits)
    }

    /// The nearest multiple of a power of two.
    fn on_multiple_of(&self, unit: &Self) -> Self {
        let large = unit.with_bits(self.bits()).times(3).ldexp(i64::from(self.bits()) - 2);
        if self.log2_abs() > large.log2_abs() - 2.0 {
            self.clone()
        } else {
            self.clone() + &large - large
        }
    }

    fn is_nil(&self) -> bool {
        self.versus_zero() == Some(Ordering::Equal)
    }

    fn is_above_zero(&self) -> bool {
        self.versus_zero() == Some(Ordering::Greater)
    }

    fn is_below_zero(&self) -> bool {
        self.versus_zero() == Some(Ordering::Less)
    }

    fn larger(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    fn smaller(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    /// A short form for messages, good for any exponent.
    fn brief(&self) -> String {
        let (value, log2) = (self.to_f64(), self.log2_abs());
        if log2.is_finite() && log2.abs() > 1000.0 {
            let sign = if self.is_below_zero() { "-" } else { "" };
            format!("{sign}{}", magnitude(log2))
        } else if log2.is_finite() && !(-14.0..40.0).contains(&log2) {
            format!("{value:e}")
        } else {
            format!("{value}")
        }
    }
}

impl<T: Real> RealExt for T {}

/// `2^log2` as a decimal of two digits, such as `3.1e-400`.
pub(crate) fn magnitude(log2: f64) -> String {
    if !log2.is_finite() {
        return format!("{}", log2.exp2());
    }
    let log10 = log2 * std::f64::consts::LOG10_2;
    // Mantissas from 9.95 round to 1.0 of the next decade.
    let exponent = (log10 - 0.995_f64.log10()).floor();
    format!("{:.1}e{exponent}", 10_f64.powf(log10 - exponent))
}

/// `log₂(2^a + 2^b)`.
pub(crate) fn log2_sum(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    if low.is_finite() && high.is_finite() {
        high + (1.0 + (low - high).exp2()).log2()
    } else {
        high
    }
}

/// The fraction with a small denominator that is very near to `value`, if there is one.
pub(crate) fn simple_fraction(value: f64) -> Option<(i64, i64)> {
    (1..=120).find_map(|below| {
        let above = value * f64::from(below);
        ((above - above.round()).abs() < 1e-6).then(|| (above.round() as i64, i64::from(below)))
    })
}

/// The sets of vector instructions that this processor has, from none to the widest.
#[cfg(test)]
pub(crate) fn every_arch() -> Vec<pulp::Arch> {
    let mut all = vec![pulp::Arch::Scalar];
    #[cfg(target_arch = "x86_64")]
    all.extend(pulp::x86::V3::try_new().map(pulp::Arch::V3));
    all.push(pulp::Arch::new());
    all
}
