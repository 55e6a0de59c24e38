//! Values in `f64` as text, in the form that `numbers` gives them, but without MPFR.

use std::io::Write;

use endfun::num_complex::Complex64;
use endfun::{Estimate, Value};

use crate::numbers::laid_out;
use crate::output::Row;

/// `f64`, real or complex.
pub trait MachineNumber: Value<Real = f64> {
    /// The real part, and the imaginary part if there is one.
    fn parts(&self) -> impl Iterator<Item = f64>;
}

impl MachineNumber for f64 {
    fn parts(&self) -> impl Iterator<Item = f64> {
        [*self].into_iter()
    }
}

impl MachineNumber for Complex64 {
    fn parts(&self) -> impl Iterator<Item = f64> {
        [self.re, self.im].into_iter()
    }
}

/// The digits that tell any two `f64`s apart.
const DIGITS: usize = 17;
/// The most that a number loses to its last bit, and then to those digits, relative to itself.
const ROUNDING: f64 = f64::EPSILON / 2.0 + 5e-17;

/// The leading digits of a positive number, rounded to nearest, and how many stand before the point.
fn digits(number: f64, count: usize, buffer: &mut [u8; 32]) -> Option<(&str, i32)> {
    let mut rest = &mut buffer[..];
    write!(rest, "{number:.*e}", count - 1).ok()?;
    let unused = rest.len();
    // The first digit takes the place of the point.
    buffer[1] = buffer[0];
    let (digits, exponent) =
        str::from_utf8(&buffer[1..buffer.len() - unused]).ok()?.split_at(count);
    Some((digits, exponent[1..].parse::<i32>().ok()? + 1))
}

fn value_text(value: f64) -> Option<String> {
    if value == 0.0 {
        return Some("0".into());
    }
    digits(value.abs(), DIGITS, &mut [0; 32])
        .map(|(digits, point)| laid_out(value < 0.0, digits, point))
}

/// An error, rounded up to two digits.
fn error_text(error: f64) -> Option<String> {
    let mut buffer = [0; 32];
    let (leading, point) = digits(error, DIGITS, &mut buffer)?;
    Some(match leading[..2].parse::<u32>().ok()? + 1 {
        100 => laid_out(false, "10", point + 1),
        above => laid_out(false, &above.to_string(), point),
    })
}

/// All the digits, and the error if that is wanted; `None` if the numbers may have underflowed.
pub fn in_full<M: MachineNumber>(estimate: &Estimate<M>, with_error: bool) -> Option<Row> {
    if !estimate.error.is_normal() {
        return None;
    }
    let parts = estimate.value.parts().map(value_text).collect::<Option<_>>()?;
    let rounding = || ROUNDING * estimate.value.parts().map(f64::abs).sum::<f64>();
    let error = if with_error { error_text(estimate.error + rounding())? } else { String::new() };
    Some(Row { parts, error })
}
