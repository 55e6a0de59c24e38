//! Constants that know when they are exactly zero, as `0.1 − 1/10` and `sin π` are.

use rug::Rational;
use rug::ops::Pow;

use crate::enclosure::{ComplexInterval, Elementary, Interval, Number};

/// Exact values are given up beyond this many bits.
const EXACT_BITS: u64 = 1 << 14;

/// `ratio · π^degree`; zero has degree 0.
#[derive(Clone, Debug)]
struct Exact {
    ratio: Rational,
    degree: i32,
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
        Constant { value, exact: ratio.map(|ratio| Exact { ratio, degree: 0 }) }
    }

    /// `ratio · π^degree`.
    pub(super) fn exactly(ratio: Rational, degree: i32, bits: u32) -> Self {
        let degree = if ratio.is_zero() { 0 } else { degree };
        let mut value = Interval::new(&ratio, bits);
        if degree != 0 {
            value = value * Interval::pi(bits).powi(degree);
        }
        let modest = size_in_bits(&ratio) <= EXACT_BITS && degree.abs() <= EXACT_BITS as i32;
        Constant { value: value.into(), exact: modest.then_some(Exact { ratio, degree }) }
    }

    pub(super) fn zero(bits: u32) -> Self {
        Self::exactly(Rational::new(), 0, bits)
    }

    pub(super) fn rational(&self) -> Option<&Rational> {
        self.exact.as_ref().filter(|exact| exact.degree == 0).map(|exact| &exact.ratio)
    }

    /// Whether this is known to be exactly that integer.
    pub(super) fn is(&self, whole: i32) -> bool {
        self.rational().is_some_and(|ratio| *ratio == whole)
    }

    fn bits_with(&self, other: &Self) -> u32 {
        self.value.bits().max(other.value.bits())
    }

    pub(super) fn negative(self) -> Self {
        let exact = self.exact.map(|Exact { ratio, degree }| Exact { ratio: -ratio, degree });
        Constant { value: -self.value, exact }
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        match (&self.exact, &other.exact) {
            (Some(a), Some(b)) if a.degree == b.degree || self.is(0) || other.is(0) => {
                let degree = if self.is(0) { b.degree } else { a.degree };
                Self::exactly((&a.ratio + &b.ratio).into(), degree, self.bits_with(other))
            }
            _ => Self::new(&self.value + &other.value),
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        match (&self.exact, &other.exact) {
            (Some(a), Some(b)) => {
                let ratio = (&a.ratio * &b.ratio).into();
                Self::exactly(ratio, a.degree + b.degree, self.bits_with(other))
            }
            _ => Self::new(&self.value * &other.value),
        }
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
        if let (Some(Exact { ratio, degree }), Some((whole, 1))) =
            (&self.exact, exponent.small_ratio())
            && !ratio.is_zero()
            && size_in_bits(ratio) * u64::from(whole.unsigned_abs()) <= EXACT_BITS
        {
            return Self::exactly(ratio.pow(whole).into(), degree * whole, self.value.bits());
        }
        Self::new(exponent.raise(&self.value))
    }

    pub(super) fn apply(&self, function: Elementary) -> Self {
        if let (Some(Exact { ratio, degree: 1 }), Elementary::Sin | Elementary::Cos) =
            (&self.exact, function)
            && *ratio.denom() <= 2
        {
            let quarter_turns = (ratio.clone() * 2_u32).numer().mod_u(4) as usize;
            let sine = [0, 1, 0, -1, 0][quarter_turns + usize::from(function == Elementary::Cos)];
            return Self::exactly(sine.into(), 0, self.value.bits());
        }
        Self::new(self.value.apply(function))
    }
}
