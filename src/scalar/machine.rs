//! `f32` and `f64` as scalars.

use super::{Kernel, Real};

/// `2^exponent` for the exponent of a normal `f64`.
#[inline]
pub(super) fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// `value · 2^exponent`, in steps that cannot overflow before the result does.
#[inline]
fn ldexp(value: f64, exponent: i64) -> f64 {
    if exponent.unsigned_abs() <= 1000 {
        return value * power_of_two(exponent);
    }
    let exponent = exponent.clamp(-2400, 2400);
    let step = power_of_two(exponent / 3);
    value * power_of_two(exponent % 3) * step * step * step
}

/// The assignments of [`Kernel`] for a `Copy` type.
macro_rules! assignments_by_copy {
    () => {
        #[inline]
        fn set(&mut self, source: &Self) {
            *self = *source;
        }
        #[inline]
        fn set_sum(&mut self, a: &Self, b: &Self) {
            *self = *a + *b;
        }
        #[inline]
        fn set_difference(&mut self, a: &Self, b: &Self) {
            *self = *a - *b;
        }
        #[inline]
        fn set_product(&mut self, a: &Self, b: &Self) {
            *self = *a * *b;
        }
        #[inline]
        fn times(self, factor: i64) -> Self {
            self * Self::from_int(factor, 0)
        }
        #[inline]
        fn over(self, divisor: i64) -> Self {
            self / Self::from_int(divisor, 0)
        }
        #[inline]
        fn plus(self, term: i64) -> Self {
            self + Self::from_int(term, 0)
        }
    };
}
pub(super) use assignments_by_copy;

/// The elementary functions of [`Real`], each passed on to the inherent method of its name.
macro_rules! inherent_functions {
    ($type:ty) => {
        inherent_functions!($type: abs sqrt exp exp_m1 ln ln_1p sin cos atan sinh cosh asinh);
    };
    ($type:ty: $($name:ident)*) => {$(
        #[inline]
        fn $name(self) -> Self {
            <$type>::$name(self)
        }
    )*};
}
#[cfg(feature = "rug")]
pub(super) use inherent_functions;

macro_rules! machine_real {
    ($type:ident) => {
        impl Kernel for $type {
            const SLOW: bool = false;

            #[inline]
            fn fixed_bits() -> Option<u32> {
                Some($type::MANTISSA_DIGITS)
            }
            fn log2_least() -> f64 {
                f64::from($type::MIN_EXP - 1)
            }
            #[inline]
            fn ldexp(self, exponent: i64) -> Self {
                ldexp(f64::from(self), exponent) as $type
            }
            assignments_by_copy!();
        }

        impl Real for $type {
            type Arg<'a> = $type;

            #[inline]
            fn as_arg(&self) -> $type {
                *self
            }
            #[inline]
            fn bits(&self) -> u32 {
                $type::MANTISSA_DIGITS
            }
            #[inline]
            fn with_bits(&self, _: u32) -> Self {
                *self
            }
            #[inline]
            fn from_f64(value: f64, _: u32) -> Self {
                value as $type
            }
            #[inline]
            fn from_int(value: i64, _: u32) -> Self {
                value as $type
            }
            fn from_decimal(text: &str, _: u32) -> Option<Self> {
                text.parse().ok().filter(|value: &Self| !value.is_nan())
            }
            fn to_decimal(&self) -> String {
                // The shortest decimal of a subnormal number is another number to a type of wider range.
                let decimals =
                    ($type::MANTISSA_DIGITS as f64 * std::f64::consts::LOG10_2).ceil() as usize;
                if self.is_subnormal() {
                    format!("{self:.decimals$e}")
                } else {
                    format!("{self:e}")
                }
            }
            #[inline]
            fn to_f64(&self) -> f64 {
                f64::from(*self)
            }
            #[inline]
            fn log2_abs(&self) -> f64 {
                f64::from(*self).abs().log2()
            }
            #[inline]
            fn is_finite(&self) -> bool {
                $type::is_finite(*self)
            }
            #[inline]
            fn pi(_: u32) -> Self {
                std::$type::consts::PI
            }
            #[inline]
            fn power(self, exponent: &Self) -> Self {
                self.powf(*exponent)
            }
            #[inline]
            fn sin_and_cos(self) -> (Self, Self) {
                self.sin_cos()
            }
            inherent_functions!($type);
        }
    };
}

machine_real!(f32);
machine_real!(f64);
