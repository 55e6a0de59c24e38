//! The four operations and powers of real intervals.

use rug::Float;
use rug::float::Round;
use rug::ops::{NegAssign, Pow};

use super::real::{down, up};
use super::{Fault, Interval};

/// The highest order at which a root beats a logarithm and an exponential.
const HIGHEST_FAST_ROOT: u32 = 16;

impl Interval {
    /// Passes a flaw of either operand on, or else runs the operation at the higher precision.
    fn combine(&self, other: &Self, operation: impl FnOnce(u32) -> Self) -> Self {
        let bits = self.bits.max(other.bits);
        match self.flaw.or(other.flaw) {
            Some(flaw) => Self::flawed(flaw, bits),
            None => operation(bits),
        }
    }

    /// From the bound nearer to zero to the farther one, for an interval of one sign.
    fn by_size(&self) -> Option<(&Float, &Float, bool)> {
        if self.low >= 0 {
            Some((&self.low, &self.high, false))
        } else if self.high <= 0 {
            Some((&self.high, &self.low, true))
        } else {
            None
        }
    }

    pub(super) fn negated(mut self) -> Self {
        std::mem::swap(&mut self.low, &mut self.high);
        self.low.neg_assign();
        self.high.neg_assign();
        self
    }

    pub(super) fn sum(&self, other: &Self) -> Self {
        self.combine(other, |bits| {
            let (low, high) = (&self.low + &other.low, &self.high + &other.high);
            Self::between(down(bits, low), up(bits, high), bits)
        })
    }

    pub(super) fn difference(&self, other: &Self) -> Self {
        self.combine(other, |bits| {
            let (low, high) = (&self.low - &other.high, &self.high - &other.low);
            Self::between(down(bits, low), up(bits, high), bits)
        })
    }

    // An infinite bound is a far one, and meets only far bounds, which are not zero: no 0·∞.
    pub(super) fn product(&self, other: &Self) -> Self {
        self.combine(other, |bits| {
            if self.is_zero() || other.is_zero() {
                return Self::new(0, 2).aimed(bits);
            }
            let scaled = |mixed: &Self, far: &Float, negative: bool| {
                let (a, b) = (&mixed.low * far, &mixed.high * far);
                if negative { (down(bits, b), up(bits, a)) } else { (down(bits, a), up(bits, b)) }
            };
            let (low, high) = match (self.by_size(), other.by_size()) {
                (Some((a, b, first)), Some((c, d, second))) if first == second => {
                    (down(bits, a * c), up(bits, b * d))
                }
                (Some((a, b, _)), Some((c, d, _))) => (down(bits, b * d), up(bits, a * c)),
                (Some((_, far, negative)), None) => scaled(other, far, negative),
                (None, Some((_, far, negative))) => scaled(self, far, negative),
                (None, None) => {
                    let (a, b) = scaled(self, &other.low, true);
                    let (c, d) = scaled(self, &other.high, false);
                    (a.min(&c), b.max(&d))
                }
            };
            Self::between(low, high, bits)
        })
    }

    pub(super) fn quotient(&self, other: &Self) -> Self {
        self.combine(other, |bits| {
            let Some((near, far, negative)) = other.by_size().filter(|ends| !ends.0.is_zero())
            else {
                return Self::flawed(Fault::Pole.certain_if(other.is_zero()), bits);
            };
            let (low, high) = match self.by_size() {
                Some((a, b, sign)) if sign == negative => (a / far, b / near),
                Some((a, b, _)) => (b / near, a / far),
                None if negative => (&self.high / near, &self.low / near),
                None => (&self.low / near, &self.high / near),
            };
            Self::between(down(bits, low), up(bits, high), bits)
        })
    }

    /// `self · 2^exponent`.
    pub(crate) fn scaled(&self, exponent: i32) -> Self {
        self.combine(self, |bits| {
            Self::between(down(bits, &self.low << exponent), up(bits, &self.high << exponent), bits)
        })
    }

    /// `|x|`.
    pub fn abs(&self) -> Self {
        match self.by_size() {
            _ if self.flaw.is_some() => self.clone(),
            Some((_, _, false)) => self.clone(),
            Some((_, _, true)) => -self,
            None => self.symmetric().within(0.0, f64::INFINITY),
        }
    }

    /// `|x|`, under the name that it has for a complex interval.
    pub(super) fn modulus(&self) -> Self {
        self.abs()
    }

    pub(crate) fn real_part(&self) -> Self {
        self.clone()
    }

    pub(crate) fn imaginary_part(&self) -> Self {
        if self.flaw.is_some() { self.clone() } else { self.int(0) }
    }

    /// `1/x`.
    pub fn recip(&self) -> Self {
        self.int(1) / self
    }

    /// `x²`, which is narrower than `x * x` round zero.
    pub fn square(&self) -> Self {
        if self.by_size().is_some() {
            self * self
        } else {
            let size = self.abs();
            &size * &size
        }
    }

    /// `x^exponent`, with `0⁰ = 1`.
    pub fn powi(&self, exponent: i32) -> Self {
        let increasing = |base: &Self| {
            base.combine(base, |bits| {
                let power = exponent.unsigned_abs();
                let (low, high) = ((&base.low).pow(power), (&base.high).pow(power));
                Self::between(down(bits, low), up(bits, high), bits)
            })
        };
        match exponent {
            0 => self.combine(self, |_| self.int(1)),
            1 => self.clone(),
            2 => self.square(),
            // The reciprocal comes first, so that an underflow cannot pass for a pole.
            ..0 if exponent % 2 == 0 => increasing(&self.recip().abs()),
            ..0 => increasing(&self.recip()),
            _ if exponent % 2 == 0 => increasing(&self.abs()),
            _ => increasing(self),
        }
    }

    /// `x^(numerator/denominator)` for `x ≥ 0`, or for any `x` if the denominator is 1.
    pub fn pow_ratio(&self, numerator: i32, denominator: u32) -> Self {
        match denominator {
            1 => self.powi(numerator),
            2..=HIGHEST_FAST_ROOT => self.root(denominator).powi(numerator),
            _ => self.pow(&(self.int(numerator.into()) / self.int(denominator.into()))),
        }
    }

    /// `x^exponent` for `x ≥ 0`, or for any `x` if the exponent is exactly one `i32`.
    pub fn pow(&self, exponent: &Self) -> Self {
        self.combine(exponent, |bits| {
            if let Some(whole) = exponent.to_i32() {
                return self.clone().aimed(bits).powi(whole);
            }
            if self.low < 0 {
                let fractional =
                    up(exponent.stored_bits(), exponent.low.ceil_ref()) > exponent.high;
                return Self::flawed(Fault::Domain.certain_if(self.high < 0 && fractional), bits);
            }
            if self.low.is_zero() && exponent.low > 0 {
                let (a, b) = ((&self.high).pow(&exponent.low), (&self.high).pow(&exponent.high));
                return Self::between(Float::new(bits), up(bits, a).max(&up(bits, b)), bits);
            }
            (self.clone().aimed(bits).ln() * exponent).exp()
        })
    }

    /// The one integer that this interval is, if it is one.
    pub(crate) fn to_i32(&self) -> Option<i32> {
        let whole = self.low.to_i32_saturating_round(Round::Down)?;
        (self.low == whole && self.high == whole).then_some(whole)
    }
}
