//! Where an expansion holds, and the functions of the distance that it is made of.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rug::{Float, Rational};

use super::constant::Constant;
use crate::enclosure::{ComplexInterval, Fault, Interval, Number};

/// `d^order · Λ^logs`, with `Λ = −log d`. The second exponent is real.
#[derive(Clone, Debug)]
pub(super) struct Gauge {
    pub(super) order: Constant,
    pub(super) logs: Constant,
}

impl Gauge {
    pub(super) fn power_of_distance(order: Constant) -> Self {
        Gauge { logs: order.int(0), order }
    }

    pub(super) fn one(bits: u32) -> Self {
        Self::power_of_distance(Constant::exactly(0, bits))
    }

    pub(super) fn is_one(&self) -> bool {
        self.order.is(0) && self.logs.is(0)
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Gauge { order: self.order.plus(&other.order), logs: self.logs.plus(&other.logs) }
    }

    pub(super) fn over(&self, other: &Self) -> Self {
        Gauge { order: self.order.minus(&other.order), logs: self.logs.minus(&other.logs) }
    }

    pub(super) fn recip(&self) -> Self {
        Gauge { order: self.order.clone().negative(), logs: self.logs.clone().negative() }
    }

    /// `Less` if this one is the larger as `d → 0`. Only `Equal` is a claim, and it is exact.
    pub(super) fn rank(&self, other: &Self) -> Ordering {
        let compare =
            |first: &Constant, second: &Constant| match first.rational().zip(second.rational()) {
                Some((first, second)) => first.cmp(second),
                None => match first.minus(second) {
                    gap if gap.is(0) => Ordering::Equal,
                    gap if gap.sign() < 0 => Ordering::Less,
                    _ => Ordering::Greater,
                },
            };
        compare(&self.order, &other.order).then_with(|| compare(&other.logs, &self.logs))
    }

    /// 1 if this is sure to grow without bound as `d → 0`, −1 if it is sure to vanish, and else 0.
    pub(super) fn trend(&self) -> i32 {
        if self.order.is(0) { self.logs.sign() } else { -self.order.sign() }
    }
}

/// A set of distances `d` from an end, on which expansions are evaluated.
#[derive(Debug)]
pub(crate) struct Frame {
    /// `ℓ = log d`, which may be real and reach to −∞. Without it, `d` is a box that may hold 0.
    pub(super) log: Option<ComplexInterval>,
    pub(super) distance: ComplexInterval,
    /// The most exact terms that a series keeps.
    pub(super) terms: usize,
    /// How often a series has lost its leading term to cancellation.
    losses: AtomicUsize,
    powers: Mutex<Vec<(Rational, ComplexInterval)>>,
}

impl Frame {
    fn new(log: Option<ComplexInterval>, distance: ComplexInterval, terms: usize) -> Self {
        Frame { log, distance, terms, losses: 0.into(), powers: Mutex::default() }
    }

    /// The distances `e^ℓ`, which may wind round the end.
    pub(crate) fn from_log(log: ComplexInterval, terms: usize) -> Self {
        Self::new(Some(log.clone()), log.exp(), terms)
    }

    /// A box of distances that may hold the end itself. Only whole powers are analytic on it.
    pub(crate) fn from_distance(distance: ComplexInterval, terms: usize) -> Self {
        Self::new(None, distance, terms)
    }

    /// The real distances from `low`, which may be zero, to `high`.
    pub(crate) fn between(low: &Float, high: &Float, bits: u32, terms: usize) -> Self {
        let [low, high] = [low, high].map(|d| Interval::exactly(d, bits).ln());
        let log = if low.is_finite() { low.hull(&high) } else { Interval::up_to(&high) };
        Self::from_log(log.into(), terms)
    }

    /// The values of `d/(1 − d)`.
    pub(crate) fn odds(self) -> Self {
        let Frame { log, distance, terms, .. } = self;
        match log {
            Some(log) => Self::from_log(log - (-distance).ln_1p(), terms),
            None => Self::from_distance(&distance / (1 - &distance), terms),
        }
    }

    pub(super) fn bits(&self) -> u32 {
        self.distance.bits()
    }

    /// Whether every `d` is real and positive, so that any identity of principal values may be used.
    pub(super) fn is_real(&self) -> bool {
        self.log.as_ref().is_some_and(ComplexInterval::is_real)
    }

    /// `Λ`, if it is real and at least 1. Only then is it used in a gauge.
    pub(super) fn depth(&self) -> Option<Interval> {
        self.log.as_ref().filter(|log| log.is_real() && log.re.high <= -1).map(|log| -&log.re)
    }

    pub(super) fn count_loss(&self) {
        self.losses.fetch_add(1, Relaxed);
    }

    pub(super) fn losses(&self) -> usize {
        self.losses.load(Relaxed)
    }

    fn power(&self, order: &Constant) -> ComplexInterval {
        let d = &self.distance;
        let compute = || match (&self.log, order.whole()) {
            (None, Some(whole)) => d.powi(whole),
            (None, None) => d.failing(Fault::BranchCut.possible()),
            (Some(log), _) => (log * order.value().into_owned().aimed(d.bits())).exp(),
        };
        match order.rational() {
            Some(ratio) if ratio.is_zero() => d.int(1),
            Some(ratio) if *ratio == 1 => d.clone(),
            Some(ratio) => {
                let mut known = self.powers.lock().unwrap_or_else(PoisonError::into_inner);
                let index = known.iter().position(|entry| entry.0 == *ratio).unwrap_or_else(|| {
                    known.push((ratio.clone(), compute()));
                    known.len() - 1
                });
                known[index].1.clone()
            }
            None => compute(),
        }
    }

    /// The values of a gauge.
    pub(super) fn size(&self, Gauge { order, logs }: &Gauge) -> ComplexInterval {
        if logs.is(0) {
            return self.power(order);
        }
        let Some(depth) = self.depth() else { return self.distance.unknown() };
        let [nu, m] = [order, logs].map(|exponent| exponent.value().re.clone().aimed(self.bits()));
        let product = self.power(order).times_real(&(depth.ln() * &m).exp());
        // m log Λ − νΛ is monotone beyond Λ = m/ν, where it runs towards the sign of −ν.
        let least = Interval::exactly(depth.low(), self.bits());
        if !order.is_real() || order.sign() * logs.sign() != 1 {
            return product;
        }
        let turn = &m / &nu;
        let from = if turn.high < least.low { least } else { least.hull(&turn) };
        let exponent = from.ln() * m - nu * from;
        let bound = match order.sign() {
            1 => Interval::up_to(&exponent),
            _ => -Interval::up_to(&-exponent),
        };
        product.meet(bound.exp().into())
    }

    /// `factor` times the values of a gauge.
    pub(super) fn sized(&self, gauge: &Gauge, factor: &ComplexInterval) -> ComplexInterval {
        if gauge.is_one() { factor.clone() } else { factor * self.size(gauge) }
    }
}
