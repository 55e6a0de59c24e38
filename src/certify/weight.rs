//! The weight of a piece: as it is stored, as the function has it, and as a certificate states it.
//!
//! A stored exponent `e` may be a rounding of the exponent `e*` that `f` has, and then `f/w` is
//! unbounded or falls to zero at the very end. So the series is compared with `f/w*`, and the claim
//! takes an exponent a little below both, which outweighs the logarithm in `w − w*`.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::everett::BITS;
use crate::enclosure::{Expansion, Interval, Number};
use crate::scalar::Real;

/// An order of `f` within this of the stored exponent, but for a whole number, is taken for `e*`.
const SAME_EXPONENT: f64 = 1e-6;
/// A claimed exponent is lowered by one of these powers of 1/10: the least that costs little.
const DECIMALS: [u32; 5] = [6, 5, 4, 3, 2];

/// One exponent.
#[derive(Clone, Debug)]
pub(super) struct Exponent {
    pub(super) stored: Interval,
    /// `e*`, a real constant.
    pub(super) exact: Expansion,
    /// Whether it belongs to an infinite end, where the claim keeps a positive exponent.
    is_at_infinity: bool,
}

impl Exponent {
    /// `order` gives that of `f` at this end, if it has one.
    pub(super) fn new(
        stored: Interval,
        is_at_infinity: bool,
        order: impl FnOnce() -> Option<Expansion>,
    ) -> Self {
        let nearby = |order: Expansion| {
            let gap = (order.value().re() - &stored).midpoint().to_f64();
            ((gap - gap.round()).abs() < SAME_EXPONENT && gap.abs() < 1e9)
                .then(|| &order - order.int(gap.round() as i64))
        };
        let exact = (!stored.is_zero()).then(order).flatten().and_then(nearby);
        let own = || Interval::exactly(stored.low(), stored.bits()).into();
        Exponent { exact: exact.unwrap_or_else(own), stored, is_at_infinity }
    }

    fn value(&self) -> Interval {
        self.exact.value().re().clone()
    }

    /// A bound on `|e − e*|`.
    fn rounding(&self) -> Interval {
        Interval::new(&(self.value() - &self.stored).largest(), BITS)
    }

    /// The lesser of `e` and `e*`, or a little less.
    fn least(&self) -> Rational {
        self.value().hull(&self.stored).low().to_rational().unwrap_or_default()
    }

    /// The exponent of the claim, such that the rounding adds at most `share·Σ|cₖ|` to the bound if
    /// any does.
    fn claimed(&self, share: f64) -> Rational {
        let (least, rounding) = (self.least(), self.rounding());
        if least > 0 && !self.is_at_infinity {
            return Rational::new();
        } else if rounding.is_zero() {
            return least;
        }
        let rounding = rounding.high().log2_abs();
        let is_cheap = |decimals: &u32| rounding + f64::from(*decimals) * 10_f64.log2() <= share;
        let scale = Integer::from(10).pow(DECIMALS.into_iter().find(is_cheap).unwrap_or(2));
        ((least * &scale).floor() - 1_u32) / scale
    }
}

/// The weight `v` of a claim, against the exact weight `w*` and the stored one `w`.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub(super) exponents: [Rational; 2],
    /// Its upper bound is at least `w*/v`.
    pub(super) factor: Interval,
    /// Its upper bound is at least `|w − w*|/v`.
    pub(super) shift: Interval,
    /// The exponents of `w*/v`, and of `w*` over the factors of `v` that blow up.
    ratios: [[Interval; 2]; 2],
}

impl Claim {
    /// `share` is `log₂` of the error of the series over its size.
    pub(super) fn new(weight: &[Exponent; 2], share: f64) -> Self {
        let exponents = weight.each_ref().map(|exponent| exponent.claimed(share));
        let gaps = [0, 1].map(|k| Interval::new(&(weight[k].least() - &exponents[k]), BITS));
        // t^g(1 − t)^h is largest at t = g/(g + h), and t^g·|log t| is at most 1/(eg).
        let peak = |gap: &Interval| (gap / (&gaps[0] + &gaps[1])).pow(gap);
        let factor = match gaps.iter().all(|gap| gap.low() > &0) {
            true => peak(&gaps[0]) * peak(&gaps[1]),
            false => gaps[0].int(1),
        };
        let shift = |k: usize| match weight[k].rounding() {
            none if none.is_zero() => none,
            rounding => rounding / (&gaps[k] * gaps[k].int(1).exp()),
        };
        let over = |k: usize, exponent: &Rational| {
            (weight[k].value() - Interval::from_rational(exponent, weight[k].stored.bits()))
                .with_bits(BITS)
        };
        let growth = |k: usize| over(k, (&exponents[k]).min(Rational::ZERO));
        let ratios = [[0, 1].map(|k| over(k, &exponents[k])), [0, 1].map(growth)];
        Claim { factor, shift: shift(0) + shift(1), ratios, exponents }
    }

    /// At these distances from the ends, what the error of the series and its value are multiplied by
    /// in the claim and in the size of `f`. Each is at least the lower bound given.
    pub(super) fn ratios_at(&self, distances: &[Interval; 2]) -> [Interval; 2] {
        self.ratios.each_ref().map(|exponents| match weight_at(distances, exponents) {
            ratio if ratio.is_finite() => ratio,
            ratio => ratio.int(0),
        })
    }
}

/// `t^e₀·(1 − t)^e₁`.
pub(super) fn weight_at(distances: &[Interval; 2], exponents: &[Interval; 2]) -> Interval {
    let factor = |k: usize| distances[k].clone().within(0.0, 1.0).pow(&exponents[k]);
    factor(0) * factor(1)
}
