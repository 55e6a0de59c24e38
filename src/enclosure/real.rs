//! The real interval: construction, inspection and set operations.

use std::cmp::Ordering;
use std::fmt;

use rug::Float;
use rug::float::{Constant, Round, Special, prec_min};
use rug::ops::AssignRound;

use super::{Fault, Flaw};
use crate::error::{Error, Result};
use crate::scalar::Real;

/// The precision of widths and of bounds on derivatives.
pub(super) const COARSE: u32 = 32;

/// A closed set of real numbers, from a lower to an upper bound. See the [contract](super).
///
/// The operators `+ - * /` take intervals, by value or by reference, and `i32`. Formatting rounds
/// outwards, to as many significant digits as the format's precision asks for.
///
/// ```
/// use endfun::enclosure::Interval;
///
/// let x = Interval::new(1, 64).hull(&Interval::new(2, 64));
/// assert_eq!(format!("{:.4}", x.sqrt() * 10), "[1.000e1, 1.415e1]");
/// ```
#[derive(Clone, Debug)]
pub struct Interval {
    // Never NaN, low ≤ high, low < +∞ and high > −∞. With a flaw, they are ∓∞.
    pub(super) low: Float,
    pub(super) high: Float,
    // The precision of results, which the bounds need not share.
    pub(super) bits: u32,
    pub(super) flaw: Option<Flaw>,
}

pub(super) fn down<T>(bits: u32, value: T) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    Float::with_val_round(bits, value, Round::Down).0
}

pub(super) fn up<T>(bits: u32, value: T) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    Float::with_val_round(bits, value, Round::Up).0
}

fn usable(bits: u32) -> u32 {
    bits.clamp(prec_min(), i32::MAX as u32)
}

impl Interval {
    /// The narrowest interval of this precision round an integer, an `f64`, a `&Float`, a
    /// `&Rational` or a `rug::float::Constant`. NaN and the infinities give [`Fault::Domain`].
    ///
    /// The `f64` written `0.1` is not one tenth: use [`from_decimal`](Self::from_decimal).
    pub fn new<T>(value: T, bits: u32) -> Self
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let bits = usable(bits);
        let (low, ordering) = Float::with_val_round(bits, value, Round::Down);
        if !low.is_finite() && ordering == Ordering::Equal {
            return Self::flawed(Fault::Domain.certain_if(true), bits);
        }
        Self::above(low, ordering)
    }

    /// The narrowest interval of this precision round a decimal such as `-1.5e-400`.
    ///
    /// # Errors
    ///
    /// [`Error::Parameter`] if the text is not a finite decimal.
    pub fn from_decimal(text: &str, bits: u32) -> Result<Self> {
        f64::from_decimal(text, bits)
            .and_then(|_| Float::parse(text).ok())
            .map(|decimal| Self::new(decimal, bits))
            .filter(|interval| interval.flaw.is_none())
            .ok_or_else(|| Error::parameter("the number", text, "a finite decimal"))
    }

    /// An enclosure of π.
    pub fn pi(bits: u32) -> Self {
        Self::new(Constant::Pi, bits)
    }

    /// The lower bound; −∞ after a fault.
    pub fn low(&self) -> &Float {
        &self.low
    }

    /// The upper bound; +∞ after a fault.
    pub fn high(&self) -> &Float {
        &self.high
    }

    /// The precision to which results are rounded.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// This interval, rounded outwards to another precision.
    pub fn with_bits(&self, bits: u32) -> Self {
        let bits = usable(bits);
        Interval { low: down(bits, &self.low), high: up(bits, &self.high), bits, flaw: self.flaw }
    }

    /// The first fault met on the way to this result.
    pub fn fault(&self) -> Option<Fault> {
        self.flaw.map(|flaw| flaw.fault)
    }

    /// Whether both bounds are finite, which rules out a fault.
    pub fn is_finite(&self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    /// Whether the number lies between the bounds.
    pub fn contains<T>(&self, number: &T) -> bool
    where
        Float: PartialOrd<T>,
    {
        self.low <= *number && self.high >= *number
    }

    /// The distance between the bounds, rounded up to a few digits.
    pub fn width(&self) -> Float {
        up(COARSE, &self.high - &self.low)
    }

    /// The number nearest to the centre; not finite unless the interval is.
    pub fn midpoint(&self) -> Float {
        let bits = self.bits.max(self.stored_bits());
        match Float::with_val(bits, &self.low + &self.high) {
            sum if sum.is_finite() => sum >> 1,
            _ => (Float::with_val(bits, &self.low) >> 1) + (self.high.clone() >> 1),
        }
    }

    /// The least interval that contains both.
    pub fn hull(&self, other: &Self) -> Self {
        Interval {
            low: (if self.low <= other.low { &self.low } else { &other.low }).clone(),
            high: (if self.high >= other.high { &self.high } else { &other.high }).clone(),
            bits: self.bits.max(other.bits),
            flaw: self.flaw.or(other.flaw),
        }
    }

    pub(super) fn between(low: Float, high: Float, bits: u32) -> Self {
        debug_assert!(low <= high, "[{low}, {high}]");
        Interval { low, high, bits, flaw: None }
    }

    /// The enclosure of a number from its correctly rounded lower bound.
    pub(super) fn above(low: Float, ordering: Ordering) -> Self {
        let (mut high, bits) = (low.clone(), low.prec());
        if ordering != Ordering::Equal {
            high.next_up();
        }
        Self::between(low, high, bits)
    }

    pub(crate) fn flawed(flaw: Flaw, bits: u32) -> Self {
        Interval { flaw: Some(flaw), ..Self::entire(bits) }
    }

    /// Every real number.
    pub(crate) fn entire(bits: u32) -> Self {
        let infinity = Float::with_val(COARSE, Special::Infinity);
        Self::between(-infinity.clone(), infinity, bits)
    }

    /// What a function gives that is not implemented for this argument.
    pub(super) fn unknown(&self) -> Self {
        Self::flawed(self.flaw.unwrap_or(Fault::Unsupported.certain_if(true)), self.bits)
    }

    /// Every real number up to the upper bound of `other`.
    pub(crate) fn up_to(other: &Self) -> Self {
        Interval { low: Self::entire(other.bits).low, ..other.clone() }
    }

    /// All numbers between two, either of which may be infinite.
    pub(crate) fn spanning(low: &Float, high: &Float, bits: u32) -> Self {
        Self::between(low.clone(), high.clone(), bits)
    }

    /// One number with all its bits, whatever the precision of results.
    pub(crate) fn exactly(number: &Float, bits: u32) -> Self {
        Self::new(number, number.prec()).aimed(bits)
    }

    /// An integer, at the precision of `self`.
    pub(crate) fn int(&self, value: i64) -> Self {
        Self::new(value, 64).aimed(self.bits)
    }

    /// The same bounds, with another precision for results.
    pub(crate) fn aimed(mut self, bits: u32) -> Self {
        self.bits = bits;
        self
    }

    pub(super) fn stored_bits(&self) -> u32 {
        self.low.prec().max(self.high.prec())
    }

    pub(crate) fn is_point(&self) -> bool {
        self.low == self.high
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.low.is_zero() && self.high.is_zero()
    }

    /// The largest absolute value, rounded up to a few digits.
    pub(crate) fn largest(&self) -> Float {
        up(COARSE, &*self.low.as_abs()).max(&up(COARSE, &*self.high.as_abs()))
    }

    /// The least absolute value, rounded down to a few digits.
    pub(crate) fn least(&self) -> Float {
        if self.contains(&0) {
            return Float::new(COARSE);
        }
        down(COARSE, &*(if self.low > 0 { &self.low } else { &self.high }).as_abs())
    }

    /// `[−m, m]`, with `m` the largest absolute value.
    pub(crate) fn symmetric(&self) -> Self {
        self.hull(&-self)
    }

    /// The part in `[low, high]`, where the exact value is known to lie.
    pub(crate) fn within(mut self, low: f64, high: f64) -> Self {
        if self.flaw.is_none() {
            if self.low < low {
                self.low = Float::with_val(53, low);
            }
            if self.high > high {
                self.high = Float::with_val(53, high);
            }
        }
        self
    }

    /// Whether the width is at most `2^-20 · min(1, |x|)`.
    pub(super) fn is_thin(&self) -> bool {
        match (self.width().get_exp(), self.low.get_exp()) {
            (Some(width), Some(size)) => width < size.min(1) - 21,
            _ => self.is_point(),
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(fault) = self.fault() {
            return write!(f, "[no enclosure: {fault}]");
        }
        let digits = f.precision().unwrap_or(self.bits as usize * 302 / 1000 + 2);
        let [low, high] = self.to_decimals(digits);
        write!(f, "[{low}, {high}]")
    }
}

impl Interval {
    /// Both bounds as decimals of this many significant digits, rounded outwards.
    pub fn to_decimals(&self, digits: usize) -> [String; 2] {
        [(&self.low, Round::Down), (&self.high, Round::Up)].map(|(bound, round)| {
            let (negative, text, exponent) =
                bound.to_sign_string_exp_round(10, Some(digits.max(1)), round);
            let sign = if negative && !bound.is_zero() { "-" } else { "" };
            match exponent {
                Some(exponent) => {
                    let point = if text.len() > 1 { "." } else { "" };
                    format!("{sign}{}{point}{}e{}", &text[..1], &text[1..], exponent - 1)
                }
                None => format!("{sign}{text}"),
            }
        })
    }
}
