//! `rug::Float` as a scalar.

use std::cmp::Ordering;
use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

use gmp_mpfr_sys::gmp::LIMB_BITS;
use rug::float::{FreeCache, exp_max, exp_min, free_cache, prec_min};
use rug::{Assign, Float};

use super::elementary::{self, rounded};
use super::machine::inherent_functions;
use super::{Kernel, Real};

/// The weight of a significand's leading limb.
const LIMB_UNIT: f64 = 1.0 / (1_u128 << LIMB_BITS) as f64;

/// A precision that MPFR accepts.
fn precision(bits: u32) -> u32 {
    bits.clamp(prec_min(), i32::MAX as u32)
}

/// MPFR keeps its exponent range for each thread, and a new thread starts with the default. Work
/// must not leave a thread whose range was changed, or it would overflow elsewhere than at home.
pub(super) fn has_default_range() -> bool {
    const DEFAULT: i32 = (1 << 30) - 1;
    (exp_min(), exp_max()) == (-DEFAULT, DEFAULT)
}

/// MPFR caches π and other constants for each thread, and leaks them unless the thread frees them.
pub(super) fn free_caches_at_thread_exit() {
    struct Caches;
    impl Drop for Caches {
        fn drop(&mut self) {
            free_cache(FreeCache::Local);
        }
    }
    thread_local!(static CACHES: Caches = const { Caches });
    // It fails only on a thread that is ending already.
    let _ = CACHES.try_with(|_| ());
}

impl Kernel for Float {
    const SLOW: bool = true;

    fn fixed_bits() -> Option<u32> {
        None
    }
    fn log2_least() -> f64 {
        f64::from(exp_min())
    }
    fn ldexp(self, exponent: i64) -> Self {
        self << exponent.clamp((-i32::MAX).into(), i32::MAX.into()) as i32
    }
    fn times(self, factor: i64) -> Self {
        self * factor
    }
    fn over(self, divisor: i64) -> Self {
        self / divisor
    }
    fn plus(self, term: i64) -> Self {
        self + term
    }
    fn nth_root(self, order: u32) -> Self {
        if order == 2 { self.sqrt() } else { self.root(order) }
    }
    /// By `log m = 2 atanh((m − 1)/(m + 1))`, for the significand over `1/√2`.
    #[inline]
    fn rough_log2(&self) -> f64 {
        let (Some(significand), Some(exponent)) = (self.get_significand(), self.get_exp()) else {
            return self.log2_abs();
        };
        let leading = significand.as_limbs().last().map_or(0, |limb| limb >> (LIMB_BITS - 32));
        let (m, middle) = (f64::from(leading as u32), FRAC_1_SQRT_2 * (1_u64 << 32) as f64);
        let t = (m - middle) / (m + middle);
        f64::from(exponent) - 0.5 + 2.0 * LOG2_E * t * (1.0 + t * t * (1.0 / 3.0 + t * t * 0.2))
    }
    fn versus_zero(&self) -> Option<Ordering> {
        self.cmp0()
    }
    fn plus_modulus(self, term: &Self) -> Self {
        self + &*term.as_abs()
    }
    #[inline]
    fn set(&mut self, source: &Self) {
        self.assign(source);
    }
    #[inline]
    fn set_sum(&mut self, a: &Self, b: &Self) {
        self.assign(a + b);
    }
    #[inline]
    fn set_difference(&mut self, a: &Self, b: &Self) {
        self.assign(a - b);
    }
    #[inline]
    fn set_product(&mut self, a: &Self, b: &Self) {
        self.assign(a * b);
    }
}

macro_rules! elementary_functions {
    ($($name:ident)*) => {$(
        fn $name(self) -> Self {
            rounded::$name(self)
        }
    )*};
}

impl Real for Float {
    type Arg<'a> = &'a Float;

    fn as_arg(&self) -> &Float {
        self
    }
    fn bits(&self) -> u32 {
        self.prec()
    }
    fn with_bits(&self, bits: u32) -> Self {
        Float::with_val(precision(bits), self)
    }
    fn from_f64(value: f64, bits: u32) -> Self {
        Float::with_val(precision(bits), value)
    }
    fn from_int(value: i64, bits: u32) -> Self {
        Float::with_val(precision(bits), value)
    }
    fn from_decimal(text: &str, bits: u32) -> Option<Self> {
        // rug's own grammar is wider (spaces, underscores, `@`); every type reads the same one.
        f64::from_decimal(text, bits)?;
        Some(Float::with_val(precision(bits), Float::parse(text).ok()?))
    }
    fn to_decimal(&self) -> String {
        if !self.is_normal() {
            return format!("{:e}", self.to_f64());
        }
        let (negative, digits, exponent) = self.to_sign_string_exp(10, None);
        let (first, rest) = digits.trim_end_matches('0').split_at(1);
        let sign = if negative { "-" } else { "" };
        let point = if rest.is_empty() { "" } else { "." };
        format!("{sign}{first}{point}{rest}e{}", exponent.unwrap_or(1) - 1)
    }
    fn to_f64(&self) -> f64 {
        Float::to_f64(self)
    }
    fn log2_abs(&self) -> f64 {
        let (Some(significand), Some(exponent)) = (self.get_significand(), self.get_exp()) else {
            return Float::to_f64(self).abs().log2();
        };
        let leading = significand.as_limbs().iter().rev().take(2);
        let (sum, _) = leading.fold((0.0, LIMB_UNIT), |(sum, unit), &limb| {
            (sum + limb as f64 * unit, unit * LIMB_UNIT)
        });
        sum.log2() + f64::from(exponent)
    }
    fn is_finite(&self) -> bool {
        Float::is_finite(self)
    }
    fn pi(bits: u32) -> Self {
        elementary::pi(precision(bits))
    }
    fn power(self, exponent: &Self) -> Self {
        // The weight of an integrand has this exponent, and MPFR is slow to notice it.
        if *exponent == -1 { self.recip() } else { rounded::power(self, exponent) }
    }
    fn sin_and_cos(self) -> (Self, Self) {
        rounded::sin_and_cos(self)
    }
    inherent_functions!(Float: abs sqrt);
    elementary_functions!(exp exp_m1 ln ln_1p sin cos atan sinh cosh asinh);
}
