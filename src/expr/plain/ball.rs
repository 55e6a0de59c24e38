//! A real number in plain floating point, with a bound of first order on its error.

use std::f64::consts::LOG2_E;

use rug::Float;
use rug::ops::Pow;

use crate::enclosure::{Function, Interval};
use crate::expr::program::Precision;
use crate::scalar::{Bits, Kernel, Ratio, Real, RealExt, Size, elementary};

/// Guards correctness: an operand's error must be this far below the range over which a slope changes.
const LINEAR: Bits = Bits(16.0);
/// Beyond this order, a root costs more than a logarithm and an exponential.
const QUICK_ROOTS: u32 = 8;
/// Saves time: for an argument of a size in this range, `exp` and `cos` keep all the bits of their
/// distance from 1, so that a later cancellation needs no second pass.
const NEAR_ZERO: std::ops::Range<Size> = Size(-16_384.0)..Size(-6.0);

trait Bound {
    fn with(self, other: Self) -> Self;
}

impl Bound for Size {
    /// A little more than the size of the sum: `log₂(1 + 2^−g) ≤ 1/(1 + g/4)²`.
    #[inline]
    fn with(self, other: Size) -> Size {
        let (low, high) = (self.min(other), self.max(other));
        if low == Size::ZERO {
            high
        } else {
            high + Ratio((1.0 + high.above(low).0 / 4.0).powi(-2))
        }
    }
}

/// A number, and a bound on its error.
#[derive(Clone)]
pub(super) struct Ball {
    pub(super) value: Float,
    pub(super) size: Size,
    pub(super) error: Size,
}

impl Ball {
    pub(super) fn exact(value: Float) -> Self {
        Ball { size: value.rough_size(), value, error: Size::ZERO }
    }

    pub(super) fn of(interval: &Interval) -> Self {
        let low = interval.low();
        // A product with a short number is quicker.
        let short = Some(low.with_bits(64)).filter(|short| short == low);
        Ball { error: interval.width().size(), ..Ball::exact(short.unwrap_or_else(|| low.clone())) }
    }

    /// A rounded result, given what it inherits as a function of its own size.
    pub(super) fn rounded(value: Float, inherited: impl FnOnce(Size) -> Size) -> Option<Self> {
        let size = value.rough_size();
        // The quick elementary functions are not always correctly rounded.
        let error = inherited(size).with(size + Bits(0.6) - Bits::of(value.prec()));
        // Near the least number, a result may be rounded up to it and a difference down to zero.
        let is_in_range = value.is_zero() || size > Size(Float::log2_least() / 2.0);
        (value.is_finite() && is_in_range).then_some(Ball { value, size, error })
    }

    /// The same for a result that is zero only by underflow.
    fn nonzero(value: Float, inherited: impl FnOnce(Size) -> Size) -> Option<Self> {
        Ball::rounded(value, inherited).filter(|ball| !ball.value.is_zero())
    }

    /// The error relative to a distance, if that is small.
    fn share_of(&self, distance: Size) -> Option<Ratio> {
        Some(self.error - distance).filter(|&share| share < LINEAR.tolerance())
    }

    fn relative(&self) -> Option<Ratio> {
        self.share_of(self.size)
    }

    pub(super) fn negated(&self) -> Ball {
        Ball { value: -self.value.clone(), ..*self }
    }

    pub(super) fn plus(&self, other: &Ball, bits: u32) -> Option<Ball> {
        Ball::rounded(Float::with_val(bits, &self.value + &other.value), |_| {
            self.error.with(other.error)
        })
    }

    pub(super) fn minus(&self, other: &Ball, bits: u32) -> Option<Ball> {
        Ball::rounded(Float::with_val(bits, &self.value - &other.value), |_| {
            self.error.with(other.error)
        })
    }

    pub(super) fn over(&self, other: &Ball, bits: u32) -> Option<Ball> {
        let (share, quotient) =
            (other.relative()?, Float::with_val(bits, &self.value / &other.value));
        Ball::rounded(quotient, |size| (size + share).with(self.error - Ratio(other.size.0)))
            .filter(|ball| !ball.value.is_zero() || self.value.is_zero())
    }

    /// One more than a small number, with all its bits.
    fn plus_one(self) -> Option<Ball> {
        let bits = self.value.prec() + (-self.size.0) as u32 + 2;
        Ball::rounded(Float::with_val(bits, &self.value + 1_u32), |_| self.error)
    }

    pub(super) fn times(&self, other: &Ball, bits: u32) -> Option<Ball> {
        let reach = other.size.with(other.error);
        let inherited = self.error.times(reach).with(other.error.times(self.size));
        let product =
            Ball::rounded(Float::with_val(bits, &self.value * &other.value), |_| inherited)?;
        Some(product)
            .filter(|ball| !ball.value.is_zero() || self.size.min(other.size) == Size::ZERO)
    }

    pub(super) fn power_ratio(
        &self,
        above: i32,
        below: u32,
        Precision { functions, arithmetic }: Precision,
    ) -> Option<Ball> {
        let scale = Ratio::of(f64::from(above.unsigned_abs()) / f64::from(below));
        let share =
            self.share_of(self.size - scale.max(Ratio::ONE))?.min(self.error - self.size + scale);
        let raised = |base: &Float, bits| match above {
            1 => base.with_bits(bits),
            2 => Float::with_val(bits, base.square_ref()),
            -1 => Float::with_val(bits, base.recip_ref()),
            _ => Float::with_val(bits, base.pow(above)),
        };
        let bits = functions + above.unsigned_abs().max(1).ilog2() + 2;
        let value = match below {
            1 => raised(&self.value, arithmetic),
            _ if self.value < 0 => return None,
            2 => raised(&Float::with_val(bits, self.value.sqrt_ref()), functions - 1),
            3..=QUICK_ROOTS => {
                raised(&Float::with_val(bits, self.value.root_ref(below)), functions - 1)
            }
            _ => {
                return self.power(
                    &Ball::rounded(Float::with_val(functions + 64, above) / below, |_| Size::ZERO)?,
                    functions,
                );
            }
        };
        Ball::nonzero(value, |size| {
            (size + share).with(size - Bits::of(if below == 1 { arithmetic } else { functions }))
        })
    }

    pub(super) fn power(&self, exponent: &Ball, bits: u32) -> Option<Ball> {
        let whole = (exponent.size.0 + self.size.0.abs().log2()).clamp(0.0, 32.0) as u32;
        let logarithm = self.call(Function::Ln, bits + whole)?;
        logarithm.times(exponent, bits + whole)?.call(Function::Exp, bits)
    }

    pub(super) fn sin_and_cos(&self, bits: u32) -> Option<[Ball; 2]> {
        if NEAR_ZERO.contains(&self.size) {
            return Some([self.call(Function::Sin, bits)?, self.call(Function::Cos, bits)?]);
        }
        self.share_of(Size(0.0))?;
        let both = elementary::sin_and_cos(&self.value, bits);
        let [sin, cos] = both.map(|value| Ball::rounded(value, |_| self.error));
        Some([sin?, cos?])
    }

    /// Each function's slope is bounded by its argument or its value.
    pub(super) fn call(&self, function: Function, bits: u32) -> Option<Ball> {
        let (x, one) = (&self.value, Size(0.0));
        macro_rules! value {
            ($method:ident) => {
                Float::with_val(bits, x.$method())
            };
        }
        let absolute = || self.share_of(one);
        let from_one = || Float::with_val(32, 1 - &*x.as_abs()).size();
        match function {
            Function::Exp if NEAR_ZERO.contains(&self.size) && self.relative().is_some() => {
                self.call(Function::ExpM1, bits)?.plus_one()
            }
            Function::Cos if NEAR_ZERO.contains(&self.size) && self.relative().is_some() => {
                // cos x = 1 − 2 sin²(x/2)
                let sine = elementary::sin(&(x.clone() >> 1_u32), bits + 2);
                let inherited = self.error + Ratio(self.size.0 + 0.1);
                Ball::rounded(-(sine.square() << 1_u32), |size| {
                    inherited.with(size - Bits::of(bits))
                })?
                .plus_one()
            }
            Function::Abs => Some(Ball { value: x.clone().abs(), ..*self }),
            Function::Sqrt => {
                self.relative().and_then(|e| Ball::nonzero(value!(sqrt_ref), |size| size + e))
            }
            Function::Cbrt => {
                self.relative().and_then(|e| Ball::nonzero(value!(cbrt_ref), |size| size + e))
            }
            Function::Exp => {
                absolute().and_then(|e| Ball::nonzero(elementary::exp(x, bits), |size| size + e))
            }
            Function::Cosh => {
                absolute().and_then(|e| Ball::nonzero(elementary::cosh(x, bits), |size| size + e))
            }
            Function::ExpM1 => absolute().and_then(|e| {
                Ball::rounded(elementary::exp_m1(x, bits), |size| size.with(one) + e)
            }),
            Function::Sinh => absolute()
                .and_then(|e| Ball::rounded(elementary::sinh(x, bits), |size| size.with(one) + e)),
            Function::Ln => {
                self.relative().and_then(|e| Ball::rounded(elementary::ln(x, bits), |_| one + e))
            }
            Function::Log2 => {
                self.relative().and_then(|e| Ball::rounded(value!(log2_ref), |_| Size(1.0) + e))
            }
            Function::Log10 => {
                self.relative().and_then(|e| Ball::rounded(value!(log10_ref), |_| one + e))
            }
            Function::Ln1p => {
                let value = elementary::ln_1p(x, bits);
                let share = self.share_of(Size(value.to_f64() * LOG2_E))?;
                Ball::rounded(value, |_| one + share)
            }
            Function::Sin => {
                absolute().and_then(|_| Ball::rounded(elementary::sin(x, bits), |_| self.error))
            }
            Function::Cos => {
                absolute().and_then(|_| Ball::rounded(elementary::cos(x, bits), |_| self.error))
            }
            Function::Tan => {
                let value = absolute().map(|_| elementary::tan(x, bits))?;
                let size = value.size().with(one);
                self.share_of(Size(-size.0)).and_then(|e| Ball::rounded(value, |_| size + e))
            }
            Function::Atan | Function::Asinh | Function::Tanh | Function::Erf => {
                let share = self.share_of(self.size.max(one))?;
                let value = match function {
                    Function::Atan => elementary::atan(x, bits),
                    Function::Asinh => value!(asinh_ref),
                    Function::Tanh => elementary::tanh(x, bits),
                    _ => value!(erf_ref),
                };
                Ball::rounded(value, |_| Size(0.2) + share)
            }
            Function::Asin | Function::Acos | Function::Atanh => {
                let (gap, share) = (from_one(), self.share_of(from_one())?);
                match function {
                    Function::Asin => {
                        Ball::rounded(value!(asin_ref), |_| Size(gap.0 / 2.0) + share)
                    }
                    Function::Acos => {
                        Ball::rounded(value!(acos_ref), |_| Size(gap.0 / 2.0) + share)
                    }
                    _ => Ball::rounded(value!(atanh_ref), |_| one + share),
                }
            }
            _ => None,
        }
    }
}

/// Whether [`Ball::call`] has the function.
pub(super) fn is_plain(function: Function) -> bool {
    use Function::*;
    [
        Abs, Sqrt, Cbrt, Exp, ExpM1, Cosh, Sinh, Tanh, Ln, Ln1p, Log2, Log10, Sin, Cos, Tan, Atan,
        Asinh, Erf, Asin, Acos, Atanh,
    ]
    .contains(&function)
}
