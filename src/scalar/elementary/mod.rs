//! The commonest elementary functions of a `rug::Float`, up to several times as quickly as MPFR.
//!
//! 1. Shifts and additions, with tables of `log(1 + 2^−k)` and `atan 2^−k`, bring the argument below
//!    `2^−17`, or `2^−50` for long numbers, as in the methods of Briggs and of Volder.
//! 2. A short Taylor series in fixed point does the rest.
//!
//! MPFR does all special values, and all beyond about 4,000 bits. No proof rests on this module.

mod circular;
mod exponential;
mod limbs;
pub(super) mod rounded;
mod series;
mod tables;
#[cfg(test)]
mod tests;

use rug::Float;

use circular::Leg::{Cosine, Radius, Sine};
pub(super) use circular::pi;
use limbs::LONG;

/// The few operations on a kernel's value lose at most so many bits, and leave a quarter of a unit.
const GUARD_BITS: u32 = 6;

/// Whether a kernel may serve. Its own numbers could overflow in a range that the caller has narrowed.
fn serves(bits: u32) -> bool {
    bits < 64 * LONG as u32 && super::mpfr::has_default_range()
}

/// Defines each function, and in `near` the same to a relative error of `2^−(bits + 2)`.
macro_rules! functions {
    ($($name:ident, $mpfr:ident: |$x:ident, $bits:ident| $kernel:expr;)*) => {
        mod near {
            use super::*;
            $(pub(super) fn $name($x: &Float, bits: u32) -> Option<Float> {
                let $bits = serves(bits).then_some(bits + GUARD_BITS)?;
                $kernel
            })*
        }

        $(
            /// The value to within three quarters of its last bit.
            pub(crate) fn $name(x: &Float, bits: u32) -> Float {
                let Some(mut value) = near::$name(x, bits) else { return Float::with_val(bits, x.$mpfr()) };
                value.set_prec(bits);
                value
            }
        )*
    };
}

functions! {
    exp, exp_ref: |x, bits| exponential::exp(x, bits);
    exp_m1, exp_m1_ref: |x, bits| exponential::exp_m1(x, bits);
    ln, ln_ref: |x, bits| exponential::ln(x, bits);
    ln_1p, ln_1p_ref: |x, bits| exponential::ln_1p(x, bits);
    atan, atan_ref: |x, bits| circular::atan(x, bits);
    cos, cos_ref: |x, bits| circular::ratio(x, [Cosine, Radius], bits);
    sin, sin_ref: |x, bits| circular::ratio(x, [Sine, Radius], bits);
    tan, tan_ref: |x, bits| circular::ratio(x, [Sine, Cosine], bits);
    cosh, cosh_ref: |x, bits| {
        let growth = exponential::exp(x, bits)?;
        Some((growth.clone().recip() + growth) >> 1_u32)
    };
    sinh, sinh_ref: |x, bits| {
        let excess = exponential::exp_m1(&x.as_abs(), bits)?;
        let lower = &excess / (excess.clone() + 1_u32);
        Some(((excess + lower) >> 1_u32).copysign(x))
    };
    tanh, tanh_ref: |x, bits| {
        let excess = exponential::exp_m1(&(x.clone().abs() << 1_u32), bits)?;
        Some((&excess / (excess.clone() + 2_u32)).copysign(x))
    };
}

/// [`sin`] and [`cos`], for little more than one of them.
pub(crate) fn sin_and_cos(x: &Float, bits: u32) -> [Float; 2] {
    let legs = || circular::legs_of(x, [Sine, Cosine, Radius], bits + GUARD_BITS);
    match serves(bits).then(legs).flatten() {
        Some([sine, cosine, radius]) => {
            [sine, cosine].map(|leg| Float::with_val(bits, &leg / &radius))
        }
        None => [sin(x, bits), cos(x, bits)],
    }
}
