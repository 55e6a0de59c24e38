//! Constants that know when they are exactly zero, as `0.1 − 1/10`, `sin π` and `(√2)² − 2` are.

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::enclosure::{ComplexInterval, Function, Interval, Number};

/// Exact values are given up beyond this many bits.
const EXACT_BITS: u64 = 1 << 14;
/// The highest power that is taken exactly.
const HIGHEST_DEGREE: u32 = 64;

/// An irrational number whose powers are followed.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Unit {
    Pi,
    E,
    /// The square root of a positive number.
    Root(Rational),
}

/// `ratio · unit^degree`, or only the ratio. The degree is not zero, and is 1 for a root.
#[derive(Clone, Debug)]
struct Exact {
    ratio: Rational,
    power: Option<(Unit, i32)>,
}

#[derive(Clone, Debug)]
pub(super) struct Constant {
    pub(super) value: ComplexInterval,
    exact: Option<Exact>,
}

fn size_in_bits(ratio: &Rational) -> u64 {
    u64::from(ratio.numer().significant_bits()) + u64::from(ratio.denom().significant_bits())
}

impl Constant {
    /// An enclosure that is a single real number is exact.
    pub(super) fn new(value: ComplexInterval) -> Self {
        let low = value.re.low();
        let modest = low.get_exp().is_none_or(|size| u64::from(size.unsigned_abs()) < EXACT_BITS);
        let is_exact = modest && value.is_real() && value.re.is_point();
        let ratio = is_exact.then(|| low.to_rational()).flatten();
        Constant { value, exact: ratio.map(|ratio| Exact { ratio, power: None }) }
    }

    /// `ratio · unit^degree`.
    pub(super) fn exactly(mut ratio: Rational, power: Option<(Unit, i32)>, bits: u32) -> Self {
        let power = match power {
            Some((Unit::Root(square), degree)) => {
                ratio *= Rational::from((&square).pow(degree.div_euclid(2)));
                Some((Unit::Root(square), degree.rem_euclid(2)))
            }
            other => other,
        };
        let power = power.filter(|(_, degree)| *degree != 0 && !ratio.is_zero());
        let mut value = Interval::new(&ratio, bits);
        if let Some((unit, degree)) = &power {
            let unit = match unit {
                Unit::Pi => Interval::pi(bits),
                Unit::E => value.int(1).exp(),
                Unit::Root(square) => Interval::new(square, bits).sqrt(),
            };
            value = value * unit.powi(*degree);
        }
        let modest = size_in_bits(&ratio) <= EXACT_BITS
            && power.as_ref().is_none_or(|(_, degree)| degree.unsigned_abs() <= HIGHEST_DEGREE);
        Constant { value: value.into(), exact: modest.then_some(Exact { ratio, power }) }
    }

    pub(super) fn zero(bits: u32) -> Self {
        Self::exactly(Rational::new(), None, bits)
    }

    pub(super) fn rational(&self) -> Option<&Rational> {
        self.exact.as_ref().filter(|exact| exact.power.is_none()).map(|exact| &exact.ratio)
    }

    /// Whether this is known to be exactly that integer.
    pub(super) fn is(&self, whole: i32) -> bool {
        self.rational().is_some_and(|ratio| *ratio == whole)
    }

    fn bits_with(&self, other: &Self) -> u32 {
        self.value.bits().max(other.value.bits())
    }

    pub(super) fn negative(self) -> Self {
        let exact = self.exact.map(|Exact { ratio, power }| Exact { ratio: -ratio, power });
        Constant { value: -self.value, exact }
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        match (&self.exact, &other.exact) {
            (Some(a), Some(b)) if a.power == b.power || self.is(0) || other.is(0) => {
                let power = a.power.clone().or_else(|| b.power.clone());
                Self::exactly((&a.ratio + &b.ratio).into(), power, self.bits_with(other))
            }
            _ => Self::new(&self.value + &other.value),
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let exact = self.exact.as_ref().zip(other.exact.as_ref()).and_then(|(a, b)| {
            let power = match (&a.power, &b.power) {
                (Some((unit, j)), Some((same, k))) if unit == same => Some((unit.clone(), j + k)),
                (Some(_), Some(_)) => return None,
                (power, None) | (None, power) => power.clone(),
            };
            Some(Self::exactly((&a.ratio * &b.ratio).into(), power, self.bits_with(other)))
        });
        exact.unwrap_or_else(|| Self::new(&self.value * &other.value))
    }

    /// The numerator and denominator, if this is a ratio of small integers.
    pub(super) fn small_ratio(&self) -> Option<(i32, u32)> {
        self.rational().and_then(|ratio| ratio.numer().to_i32().zip(ratio.denom().to_u32()))
    }

    /// The principal value of `base^self`.
    pub(super) fn raise(&self, base: &ComplexInterval) -> ComplexInterval {
        match self.small_ratio() {
            Some((numerator, denominator)) => base.pow_ratio(numerator, denominator),
            None => base.pow(&self.value),
        }
    }

    pub(super) fn power(&self, exponent: &Self) -> Self {
        let bits = self.value.bits();
        match (&self.exact, exponent.small_ratio()) {
            (Some(Exact { ratio, power }), Some((whole, 1)))
                if !ratio.is_zero() && whole.unsigned_abs() <= HIGHEST_DEGREE =>
            {
                let power = power.clone().map(|(unit, degree)| (unit, degree * whole));
                Self::exactly(ratio.pow(whole).into(), power, bits)
            }
            (Some(Exact { ratio, power: None }), Some((1, 2))) if *ratio > 0 => {
                // √(a/b) = √(ab)/b.
                let square = Integer::from(ratio.numer() * ratio.denom());
                let scale = Rational::from(ratio.denom()).recip();
                if square.is_perfect_square() {
                    Self::exactly(scale * square.sqrt(), None, bits)
                } else {
                    Self::exactly(scale, Some((Unit::Root(square.into()), 1)), bits)
                }
            }
            _ => Self::new(exponent.raise(&self.value)),
        }
    }

    pub(super) fn apply(&self, function: Function) -> Self {
        use Function::{Cos, Exp, Ln, Sin, Sqrt};
        let bits = self.value.bits();
        let whole = |value: i32| Self::exactly(value.into(), None, bits);
        match (function, &self.exact, self.small_ratio()) {
            (Sqrt, ..) => self.power(&Self::exactly((1, 2).into(), None, bits)),
            (Exp, _, Some((degree, 1))) if degree.unsigned_abs() <= HIGHEST_DEGREE => {
                Self::exactly(1.into(), Some((Unit::E, degree)), bits)
            }
            (Ln, Some(Exact { ratio, power: Some((Unit::E, degree)) }), _) if *ratio == 1 => {
                whole(*degree)
            }
            (Sin | Cos, Some(Exact { ratio, power: Some((Unit::Pi, 1)) }), _)
                if *ratio.denom() <= 2 =>
            {
                let quarter_turns = (ratio.clone() * 2_u32).numer().mod_u(4) as usize;
                whole([0, 1, 0, -1, 0][quarter_turns + usize::from(function == Cos)])
            }
            _ => Self::new(self.value.apply(function)),
        }
    }
}
