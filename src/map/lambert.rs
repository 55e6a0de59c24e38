//! Lambert's W, and the iteration that it shares with the forward SDE map.

use std::borrow::Borrow;

use crate::error::{Error, Result};
use crate::scalar::{Real, RealExt};

/// Lambert's function: the `w ≥ 0` with `w·eʷ = x`, at the precision of `x`.
///
/// ```
/// let w = endfun::lambert_w::<f64>(1.0)?;
/// assert!((w * w.exp() - 1.0).abs() < 1e-15);
/// # Ok::<(), endfun::Error>(())
/// ```
///
/// # Errors
/// [`Error::Parameter`] if `x` is negative or not finite.
pub fn lambert_w<T: Real>(x: impl Borrow<T>) -> Result<T> {
    let x = x.borrow();
    if !x.is_finite() || x.is_below_zero() {
        return Err(Error::parameter("the argument of W", x.brief(), "finite and not negative"));
    }
    if x.is_nil() {
        return Ok(x.clone());
    }
    // z = log w solves z + e^z = log x.
    let log = x.clone().ln();
    let rough = log.with_bits(64);
    let above = if rough.is_above_zero() { rough.ln_1p() } else { rough };
    let z = solve_convex(above, x.bits(), |z| {
        let w = z.clone().exp();
        (z.clone() - &log + &w, w.clone().plus(1), w)
    });
    // Each form damps the error of z where it is used.
    Ok(if z.is_above_zero() { log - z } else { (-z.exp()).exp() * x })
}

/// The root of an increasing convex function that bends like `e^z`, by Halley's method from a
/// point a little above it. `terms` gives the value and two derivatives at the precision of its
/// argument, which is tripled from step to step.
pub(super) fn solve_convex<T: Real>(above: T, bits: u32, terms: impl Fn(&T) -> (T, T, T)) -> T {
    let step = |z: &T| {
        let (value, slope, bend) = terms(z);
        let newton = value / &slope;
        newton.clone() / (-(newton * bend / slope).ldexp(-1)).plus(1)
    };
    let mut z = above;
    // The error after a step is below the cube of its length.
    let short = (-f64::from(z.bits()) / 3.0).exp2();
    for _ in 0..32 {
        let change = step(&z);
        z -= &change;
        if change.to_f64().abs() <= short {
            break;
        }
    }
    // The bits that the integer part of z takes are not tripled.
    const SPARE: u32 = 32;
    while z.bits() < bits {
        let mut next = bits;
        while next > 3 * z.bits() - 2 * SPARE {
            next = next / 3 + SPARE;
        }
        z = z.with_bits(next.max(z.bits() + 1));
        z -= &step(&z);
    }
    z.with_bits(bits)
}
