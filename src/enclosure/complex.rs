//! The complex interval: construction, the four operations and whole powers.

use std::fmt;

use rug::Float;

use super::real::{COARSE, down, up};
use super::{Fault, Flaw, Interval};

/// A closed box in the complex plane. See the [contract](super).
///
/// The operators `+ - * /` take boxes, by value or by reference, and `i32`.
///
/// ```
/// use endfun::enclosure::{ComplexInterval, Fault, Interval};
///
/// let half_turn = ComplexInterval::i(100) * ComplexInterval::from(Interval::pi(100));
/// let minus_one = half_turn.exp();
/// assert!(minus_one.re().contains(&-1) && minus_one.im().contains(&0));
/// assert_eq!(minus_one.ln().fault(), Some(Fault::BranchCut));
/// ```
#[derive(Clone, Debug)]
pub struct ComplexInterval {
    // The parts have one precision for results, and one flaw.
    pub(super) re: Interval,
    pub(super) im: Interval,
}

impl From<Interval> for ComplexInterval {
    fn from(re: Interval) -> Self {
        let im = re.int(0);
        Self::new(re, im)
    }
}

impl ComplexInterval {
    /// The box with these real and imaginary parts.
    pub fn new(re: Interval, im: Interval) -> Self {
        let bits = re.bits.max(im.bits);
        match re.flaw.or(im.flaw) {
            Some(flaw) => Self::flawed(flaw, bits),
            None => ComplexInterval { re: re.aimed(bits), im: im.aimed(bits) },
        }
    }

    /// The imaginary unit.
    pub fn i(bits: u32) -> Self {
        Self::new(Interval::new(0, bits), Interval::new(1, bits))
    }

    /// The real part.
    pub fn re(&self) -> &Interval {
        &self.re
    }

    /// The imaginary part.
    pub fn im(&self) -> &Interval {
        &self.im
    }

    pub(crate) fn real_part(&self) -> Interval {
        self.re.clone()
    }

    pub(crate) fn imaginary_part(&self) -> Interval {
        self.im.clone()
    }

    /// The modulus, `|z|`.
    pub fn modulus(&self) -> Interval {
        if self.is_real() {
            return self.re.abs();
        }
        if self.re.flaw.is_some() {
            return self.re.clone();
        }
        let (re, im, bits) = (self.re.abs(), self.im.abs(), self.bits());
        let low = down(bits, re.low.hypot_ref(&im.low));
        Interval::between(low, up(bits, re.high.hypot_ref(&im.high)), bits)
    }

    /// The precision to which results are rounded.
    pub fn bits(&self) -> u32 {
        self.re.bits
    }

    /// The first fault met on the way to this result.
    pub fn fault(&self) -> Option<Fault> {
        self.re.fault()
    }

    /// Whether all four bounds are finite, which rules out a fault.
    pub fn is_finite(&self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }

    pub(crate) fn flawed(flaw: Flaw, bits: u32) -> Self {
        ComplexInterval { re: Interval::flawed(flaw, bits), im: Interval::flawed(flaw, bits) }
    }

    /// A new fault, unless there is one already.
    pub(super) fn failing(&self, flaw: Flaw) -> Self {
        Self::flawed(self.re.flaw.unwrap_or(flaw), self.bits())
    }

    /// What a function gives that is not implemented for this argument.
    pub(super) fn unknown(&self) -> Self {
        self.re.unknown().into()
    }

    /// What a function gives that may have a result for a narrower box, or at a higher precision.
    pub(super) fn unknown_for_now(&self) -> Self {
        self.failing(Fault::Unsupported.possible())
    }

    /// The same box, with another precision for results.
    pub(super) fn aimed_at(self, bits: u32) -> Self {
        ComplexInterval { re: self.re.aimed(bits), im: self.im.aimed(bits) }
    }

    pub(crate) fn int(&self, value: i64) -> Self {
        self.re.int(value).into()
    }

    /// Whether the imaginary part is exactly zero.
    pub(crate) fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    /// The largest modulus, rounded up to a few digits.
    pub(crate) fn largest(&self) -> Float {
        up(COARSE, self.re.largest().hypot_ref(&self.im.largest()))
    }

    /// The least modulus, rounded down to a few digits.
    pub(crate) fn least(&self) -> Float {
        down(COARSE, self.re.least().hypot_ref(&self.im.least()))
    }

    pub(crate) fn hull(&self, other: &Self) -> Self {
        Self::new(self.re.hull(&other.re), self.im.hull(&other.im))
    }

    /// The common part of two enclosures of the same values, or the one that has no fault.
    pub(crate) fn meet(self, other: Self) -> Self {
        let bits = self.bits().max(other.bits());
        let common = |a: Interval, b: Interval| {
            let low = if a.low >= b.low { a.low } else { b.low };
            let high = if a.high <= b.high { a.high } else { b.high };
            Interval::between(low, high, bits)
        };
        match (self.fault(), other.fault()) {
            (Some(_), _) => Self::new(other.re.aimed(bits), other.im),
            (None, Some(_)) => Self::new(self.re.aimed(bits), self.im),
            (None, None) => Self::new(common(self.re, other.re), common(self.im, other.im)),
        }
    }

    /// This box, widened by the largest size in `radius`; along the real axis only if `real` is set.
    pub(crate) fn widened(&self, radius: &Interval, real: bool) -> Self {
        let radius = radius.symmetric();
        Self::new(&self.re + &radius, if real { self.im.clone() } else { &self.im + &radius })
    }

    pub(crate) fn times_real(&self, factor: &Interval) -> Self {
        Self::new(&self.re * factor, &self.im * factor)
    }

    pub(crate) fn times_i(&self) -> Self {
        Self::new(-&self.im, self.re.clone())
    }

    pub(super) fn over_i(&self) -> Self {
        Self::new(self.im.clone(), -&self.re)
    }

    pub(super) fn negated(self) -> Self {
        Self::new(-self.re, -self.im)
    }

    pub(super) fn sum(&self, other: &Self) -> Self {
        Self::new(&self.re + &other.re, &self.im + &other.im)
    }

    pub(super) fn difference(&self, other: &Self) -> Self {
        Self::new(&self.re - &other.re, &self.im - &other.im)
    }

    pub(super) fn product(&self, other: &Self) -> Self {
        if other.is_real() {
            self.times_real(&other.re)
        } else if self.is_real() {
            other.times_real(&self.re)
        } else {
            let re = &self.re * &other.re - &self.im * &other.im;
            Self::new(re, &self.re * &other.im + &self.im * &other.re)
        }
    }

    pub(super) fn quotient(&self, other: &Self) -> Self {
        if other.is_real() {
            Self::new(&self.re / &other.re, &self.im / &other.re)
        } else {
            self * other.recip()
        }
    }

    /// `1/z`.
    pub fn recip(&self) -> Self {
        if self.is_real() {
            return self.re.recip().into();
        }
        // Each part of z̄/|z| is at most 1, which keeps a wide box from growing.
        let modulus = self.modulus();
        let part = |part: &Interval| (part / &modulus).within(-1.0, 1.0) / &modulus;
        Self::new(part(&self.re), -part(&self.im))
    }

    /// `z²`.
    pub fn square(&self) -> Self {
        Self::new(self.re.square() - self.im.square(), &self.re * &self.im * 2)
    }

    /// `z^exponent`, with `0⁰ = 1`.
    pub fn powi(&self, exponent: i32) -> Self {
        if self.is_real() || self.re.flaw.is_some() {
            return self.re.powi(exponent).into();
        }
        let base = if exponent < 0 { self.recip() } else { self.clone() };
        let exponent = exponent.unsigned_abs();
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(self.int(1), |power, bit| {
            if exponent >> bit & 1 == 1 { power.square() * &base } else { power.square() }
        })
    }
}

impl fmt::Display for ComplexInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.re.fmt(f)?;
        if self.fault().is_none() {
            f.write_str(" + ")?;
            self.im.fmt(f)?;
            f.write_str("i")?;
        }
        Ok(())
    }
}
