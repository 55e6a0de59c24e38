//! Any `num_traits::Float` as a scalar.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_bigint::{BigInt, Sign};
use num_traits::{Float, FromPrimitive, ToPrimitive, Zero};

use super::machine::{assignments_by_copy, power_of_two};
use super::{Kernel, Real};

/// Makes a [`Real`] of any binary `num_traits::Float`, such as a double-double.
///
/// Results are as accurate as the elementary functions of the wrapped type.
///
/// ```
/// use endfun::{Adapter, Fit};
/// use num_traits::Float;
/// use xprec::Df64;
///
/// let [zero, quarter, one] = [0.0, 0.25, 1.0].map(|x| Adapter(Df64::from(x)));
/// let p = Fit::on(zero, one).digits(25).run(|x| Adapter(Float::sqrt(x.0)))?;
/// assert!(Float::abs(p.eval(quarter)?.0 - 0.5) < Df64::from(1e-25));
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Adapter<F>(pub F);

macro_rules! operator {
    ($($op:ident $method:ident $assign:ident $assign_method:ident;)*) => {$(
        impl<F: Float> $op for Adapter<F> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Adapter(self.0.$method(other.0))
            }
        }
        impl<F: Float> $op<&Self> for Adapter<F> {
            type Output = Self;
            fn $method(self, other: &Self) -> Self {
                Adapter(self.0.$method(other.0))
            }
        }
        impl<F: Float> $assign<&Self> for Adapter<F> {
            fn $assign_method(&mut self, other: &Self) {
                self.0 = self.0.$method(other.0);
            }
        }
    )*};
}

operator! {
    Add add AddAssign add_assign;
    Sub sub SubAssign sub_assign;
    Mul mul MulAssign mul_assign;
    Div div DivAssign div_assign;
}

impl<F: Float> Neg for Adapter<F> {
    type Output = Self;
    fn neg(self) -> Self {
        Adapter(-self.0)
    }
}

/// Decimal exponents beyond this overflow or underflow even the IEEE 256-bit format.
const DECIMAL_EXPONENT_RANGE: i64 = 100_000;

impl<F: Float + Debug + Send + Sync + 'static> Adapter<F> {
    /// The number as `integer · 2^exponent`, exactly. `integer_decode` holds 64 bits only, so the
    /// leading bits are peeled off one `f64` at a time.
    fn to_dyadic(mut self) -> (BigInt, i64) {
        let (mut integer, mut exponent) = (BigInt::zero(), 0);
        while !self.0.is_zero() {
            let place = self.log2_abs().floor() as i64 - 48;
            let chunk = self.ldexp(-place).to_f64().trunc();
            self = self - Self::from_f64(chunk, 0).ldexp(place);
            if !integer.is_zero() {
                integer <<= exponent - place;
            }
            integer += chunk as i64;
            exponent = place;
        }
        (integer, exponent)
    }

    /// The number nearest to `integer · 2^exponent`: a sum of nearest `f64`s, small ones first.
    fn from_dyadic(mut integer: BigInt, exponent: i64) -> Self {
        let mut terms = Vec::new();
        let enough = Self::fixed_bits().unwrap_or(0) as usize / 53 + 2;
        while !integer.is_zero() && terms.len() < enough {
            let place = integer.bits().saturating_sub(128);
            let chunk = (&integer >> place).to_f64().unwrap_or(0.0);
            integer -= BigInt::from_f64(chunk).unwrap_or_default() << place;
            terms.push(Self::from_f64(chunk, 0).ldexp(exponent + place as i64));
        }
        terms.into_iter().rev().fold(Adapter(F::zero()), Add::add)
    }
}

impl<F: Float + Debug + Send + Sync + 'static> Kernel for Adapter<F> {
    const SLOW: bool = false;

    fn fixed_bits() -> Option<u32> {
        Some((1.0 - Adapter(F::epsilon()).log2_abs()).round() as u32)
    }
    fn log2_least() -> f64 {
        Adapter(F::min_positive_value()).log2_abs()
    }
    fn ldexp(mut self, mut exponent: i64) -> Self {
        while exponent != 0 && self.0.is_finite() && !self.0.is_zero() {
            let step = exponent.clamp(-64, 64);
            let scaled = self * Self::from_f64(power_of_two(step), 0);
            // A double-double overflows to NaN.
            self = if scaled.0.is_finite() {
                scaled
            } else {
                Self::from_f64(f64::INFINITY.copysign(self.to_f64()), 0)
            };
            exponent -= step;
        }
        self
    }
    assignments_by_copy!();
}

macro_rules! wrapped_functions {
    ($($name:ident)*) => {$(
        fn $name(self) -> Self {
            Adapter(self.0.$name())
        }
    )*};
}

impl<F: Float + Debug + Send + Sync + 'static> Real for Adapter<F> {
    type Arg<'a> = Self;

    fn as_arg(&self) -> Self {
        *self
    }
    fn bits(&self) -> u32 {
        Self::fixed_bits().unwrap_or(0)
    }
    fn with_bits(&self, _: u32) -> Self {
        *self
    }
    fn from_f64(value: f64, _: u32) -> Self {
        Adapter(F::from(value).unwrap_or_else(F::nan))
    }
    fn from_int(value: i64, _: u32) -> Self {
        let leading = value as f64;
        let rest = (i128::from(value) - leading as i128) as f64;
        Self::from_f64(leading, 0) + Self::from_f64(rest, 0)
    }
    fn from_decimal(text: &str, _: u32) -> Option<Self> {
        let rough = f64::from_decimal(text, 0)?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}").parse::<BigInt>().ok();
        let exponent = exponent.parse::<i32>().ok().map(|e| i64::from(e) - fraction.len() as i64);
        let (Some(digits), Some(exponent)) = (digits.filter(|digits| !digits.is_zero()), exponent)
        else {
            return Some(Self::from_f64(rough, 0));
        };
        if exponent.abs() > 4 * DECIMAL_EXPONENT_RANGE {
            return Some(Self::from_f64(rough, 0));
        }
        let fives = BigInt::from(5).pow(exponent.unsigned_abs() as u32);
        Some(if exponent >= 0 {
            Self::from_dyadic(digits * fives, exponent)
        } else {
            let guard = fives.bits() + 2 * u64::from(Self::fixed_bits()?);
            Self::from_dyadic((digits << guard) / fives, exponent - guard as i64)
        })
    }
    /// The exact decimal: the bits of a double-double need not be adjacent, so no fixed number of
    /// digits would do.
    fn to_decimal(&self) -> String {
        if !self.0.is_finite() || self.0.is_zero() {
            return self.to_f64().to_decimal();
        }
        let (integer, exponent) = self.to_dyadic();
        let sign = if integer.sign() == Sign::Minus { "-" } else { "" };
        let base: u32 = if exponent < 0 { 5 } else { 2 };
        let scaled = integer * BigInt::from(base).pow(exponent.unsigned_abs() as u32);
        let digits = scaled.magnitude().to_string();
        let decade = exponent.min(0) + digits.len() as i64 - 1;
        let (first, rest) = digits.trim_end_matches('0').split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        format!("{sign}{first}{point}{rest}e{decade}")
    }
    fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }
    fn log2_abs(&self) -> f64 {
        let rough = self.to_f64().log2_abs();
        if rough.is_finite() || self.0.is_zero() || !self.0.is_finite() {
            rough
        } else {
            Adapter(self.0.abs().log2()).to_f64()
        }
    }
    fn is_finite(&self) -> bool {
        self.0.is_finite()
    }
    fn pi(_: u32) -> Self {
        Adapter(F::one().atan()).times(4)
    }
    fn power(self, exponent: &Self) -> Self {
        Adapter(self.0.powf(exponent.0))
    }
    fn sin_and_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }
    wrapped_functions!(abs sqrt exp exp_m1 ln ln_1p sin cos atan sinh cosh asinh);
}
