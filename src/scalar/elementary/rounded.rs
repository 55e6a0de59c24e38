//! The same functions, correctly rounded, and so with MPFR's very results.
//!
//! A value with spare bits is rounded only if its error cannot change the outcome, and is else left to
//! MPFR (Ziv, "Fast evaluation of elementary mathematical functions with correctly rounded last bit").

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rug::Float;
use rug::ops::Pow;

use super::limbs::SHORT;
use super::near;
use super::series::length;

/// With so many spare bits, about one value in a thousand is left to MPFR.
const SPARE_BITS: u32 = 12;
/// Saves time: long tables cost about so many of MPFR's calls, so the first ones go there.
const PATIENCE: u32 = 32;
/// A power's logarithm has so many more bits, since its product with the exponent is below `2²⁸`.
const LOGARITHM_BITS: u32 = 30;
/// An argument that takes a few operations has so many more bits.
const ARGUMENT_BITS: u32 = 8;

/// The number of so many bits that is nearest to what `near` approximates, if that is certain.
fn nearest(mut near: Float, bits: u32) -> Option<Float> {
    let significand = near.get_significand()?;
    let top = significand.significant_bits();
    // Near a tie, the bits after the first that is dropped are all its opposite.
    let first = top.checked_sub(bits + 1)?;
    let is_up = significand.get_bit(first);
    let is_clear =
        (top.checked_sub(bits + SPARE_BITS)?..first).any(|k| significand.get_bit(k) == is_up);
    is_clear.then(|| {
        near.set_prec(bits);
        near
    })
}

/// Whether the tables that are made at compile time serve most arguments.
fn has_tables(bits: u32) -> bool {
    length(bits + 2 * SPARE_BITS + LOGARITHM_BITS) <= SHORT
}

/// Whether a function needs no more tables, or has been called often enough to pay for them.
fn has_paid(calls: &AtomicU32, bits: u32) -> bool {
    has_tables(bits) || calls.load(Relaxed) >= PATIENCE || calls.fetch_add(1, Relaxed) >= PATIENCE
}

macro_rules! functions {
    ($($name:ident)*) => {$(
        pub(in crate::scalar) fn $name(x: Float) -> Float {
            static CALLS: AtomicU32 = AtomicU32::new(0);
            let bits = x.prec();
            let near = has_paid(&CALLS, bits).then(|| near::$name(&x, bits + SPARE_BITS));
            near.flatten().and_then(|near| nearest(near, bits)).unwrap_or_else(|| x.$name())
        }
    )*};
}

functions!(exp exp_m1 ln ln_1p atan sinh cosh sin cos);

pub(in crate::scalar) fn sin_and_cos(x: Float) -> (Float, Float) {
    match has_tables(x.prec()) {
        true => (sin(x.clone()), cos(x)),
        false => {
            let cosine = Float::new(x.prec());
            x.sin_cos(cosine)
        }
    }
}

/// `asinh x = log(1 + x + x²/(1 + √(1 + x²)))`, in which nothing cancels for `x > 0`.
pub(in crate::scalar) fn asinh(x: Float) -> Float {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let bits = x.prec();
    let quick = || {
        let square = Float::with_val(bits + SPARE_BITS + ARGUMENT_BITS, x.square_ref());
        let below = (square.clone() + 1_u32).sqrt() + 1_u32;
        nearest(near::ln_1p(&(square / below + &x), bits + SPARE_BITS + 1)?, bits)
    };
    let is_plain =
        x.is_sign_positive() && x.get_exp().is_some_and(|exponent| exponent.abs() < 1 << 20);
    (is_plain && has_paid(&CALLS, bits)).then(quick).flatten().unwrap_or_else(|| x.asinh())
}

pub(in crate::scalar) fn power(base: Float, exponent: &Float) -> Float {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let bits = base.prec();
    let quick = || {
        let product = near::ln(&base, bits + SPARE_BITS + LOGARITHM_BITS)? * exponent;
        nearest(near::exp(&product, bits + SPARE_BITS + 1)?, bits)
    };
    let value = (!exponent.is_integer() && has_paid(&CALLS, bits)).then(quick);
    value.flatten().unwrap_or_else(|| base.pow(exponent))
}
