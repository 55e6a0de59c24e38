//! Exponential growth and decay at an end: `exp(E)·U`, with `E` real and unbounded.

use std::sync::Arc;

use super::constant::Constant;
use super::frame::{Frame, Gauge};
use super::series::{Series, Term, Terms};
use super::{Expansion, Shape, Steep};
use crate::enclosure::{ComplexInterval, Interval, Number};

/// The highest power of `d` that stands in for exponential decay beyond what a factor needs.
const HIGHEST_ORDER: f64 = 4096.0;

impl Expansion {
    /// `Λ = −log d`.
    pub(super) fn depth(frame: &Arc<Frame>) -> Self {
        match (&frame.log, frame.depth()) {
            (_, Some(_)) => {
                let logs = Constant::exactly(1, frame.bits());
                Self::gauge(frame, Gauge { logs, ..Gauge::one(frame.bits()) })
            }
            (Some(log), None) => Self::plain(-log),
            (None, None) => Self::plain(frame.distance.unknown()),
        }
    }

    /// Whether the rules for an unbounded value suit this one.
    pub(super) fn is_large(&self) -> bool {
        match &self.0 {
            Shape::Series(series) => series.whole.gauge.trend() > 0,
            Shape::Steep(steep) => steep.exponent.rises(),
            _ => false,
        }
    }

    /// Whether an exponent seems to tend to +∞. Off the real axis only exact data decide.
    fn rises(&self) -> bool {
        let sign = match &self.0 {
            Shape::Series(series) if let Some(first) = series.terms.exact.first() => {
                first.factor.sign()
            }
            _ if self.frame().is_some_and(|frame| frame.is_real()) => self.sign_of_factor(),
            _ => 0,
        };
        sign > 0 && self.is_large()
    }

    /// `[E, U]`.
    pub(super) fn steep_parts(&self) -> [Self; 2] {
        match &self.0 {
            Shape::Steep(steep) => [steep.exponent.clone(), steep.factor.clone()],
            _ => [self.int(0), self.clone()],
        }
    }

    /// `exp(exponent)·factor`, for a real exponent.
    pub(super) fn steep(frame: &Arc<Frame>, exponent: Self, factor: Self) -> Self {
        if let Some(flawed) = Self::first_flaw(&[&exponent, &factor]) {
            return flawed;
        } else if !exponent.is_large() || factor.as_constant().is_some_and(|zero| zero.is(0)) {
            return exponent.exp() * factor;
        }
        let value = exponent.value().exp() * &*factor.value();
        let mut steep = Steep { exponent, factor, value, frame: frame.clone() };
        if !steep.value.is_finite() && steep.value.fault().is_none() {
            steep.value = steep.flattened().value().into_owned();
        }
        Expansion(Shape::Steep(Box::new(steep)))
    }

    /// The same function without an exponential.
    pub(super) fn flattened(&self) -> Self {
        if let Shape::Steep(steep) = &self.0 { steep.flattened() } else { self.clone() }
    }

    /// `exp(E)·U + exp(F)·V = exp(E)·(U + exp(F − E)·V)`, with `E` the exponent that leads.
    pub(super) fn steep_sum(
        &self,
        other: &Self,
        frame: &Arc<Frame>,
        value: ComplexInterval,
    ) -> Self {
        let (first, second) = (self.steep_parts(), other.steep_parts());
        let gap = &second[0] - &first[0];
        let ([exponent, factor], gap, [_, lesser]) =
            if gap.rises() { (second, -gap, first) } else { (first, gap, second) };
        let factor = factor + Self::steep(frame, gap, lesser).flattened();
        Self::steep(frame, exponent, factor).or_principal(frame, value)
    }
}

impl Steep {
    /// `exp(E + NΛ)·dᴺ·U`, where `N` outweighs the growth of `U` and takes half of the decay.
    fn flattened(&self) -> Expansion {
        let Steep { exponent, factor, value, frame } = self;
        let plain = || Expansion::plain(value.clone());
        let Some(depth) = frame.depth().filter(|_| !exponent.rises()) else { return plain() };
        let half = -exponent.value().re.high.to_f64() / (2.0 * depth.low.to_f64());
        let half = if half > 0.0 { half.min(HIGHEST_ORDER) as i64 } else { 0 };
        let needed = match &factor.0 {
            Shape::Series(series) => 2.0 - series.whole.gauge.order.value().re.low.to_f64(),
            _ => 2.0,
        };
        let with_order = |order: i64| {
            let shifted = exponent + Expansion::depth(frame) * exponent.int(order);
            let damped = Expansion::plain(shifted.value().exp());
            let gauge = Gauge::power_of_distance(Constant::exactly(order, frame.bits()));
            damped.value().is_finite().then(|| damped * factor.times_gauge(frame, gauge))
        };
        let flat = [half.max(needed as i64), half].into_iter().find_map(with_order);
        flat.map_or_else(plain, |flat| flat.or_principal(frame, value.clone()))
    }
}

impl Series {
    /// The exponential of an unbounded series, whose terms go four ways: a multiple of `Λ` gives a
    /// power of `d`, other unbounded ones the exponent if they are real, and bounded ones a factor.
    pub(super) fn steep_exponential(&self) -> Expansion {
        let frame = &self.frame;
        let mut power = Gauge::one(frame.bits());
        let [mut real, mut other, mut bounded] = [(); 3].map(|()| Terms::default());
        for term @ Term { gauge, factor } in &self.terms.exact {
            match () {
                () if gauge.order.is(0) && gauge.logs.is(1) => {
                    power.order = factor.clone().negative()
                }
                () if gauge.trend() <= 0 => bounded.exact.push(term.clone()),
                () if gauge.order.is_real() && factor.is_real() => real.exact.push(term.clone()),
                () => other.exact.push(term.clone()),
            }
        }
        let is_large = self.terms.rest.as_ref().is_some_and(|rest| rest.gauge.trend() > 0);
        (if is_large { &mut other } else { &mut bounded }).rest.clone_from(&self.terms.rest);
        let [mut exponent, other, bounded] = [real, other, bounded]
            .map(|terms| Expansion::series(frame, terms, None, self.value.unknown()));

        let wave = match &other.0 {
            Shape::Series(series)
                if frame.is_real()
                    && series.whole.gauge.order.is_real()
                    && !series.value.re.is_finite() =>
            {
                let size = Expansion::plain(series.whole.factor.re.clone().into());
                exponent = exponent + size.times_gauge(frame, series.whole.gauge.clone());
                let zero = Interval::new(0, frame.bits());
                Expansion::plain(ComplexInterval::new(zero, series.value.im.clone()).exp())
            }
            Shape::Constant(_) => other.exp(),
            _ => Expansion::plain(other.value().exp()),
        };
        let factor = (bounded.exp() * wave).times_gauge(frame, power);
        Expansion::steep(frame, exponent, factor).or_principal(frame, self.value.exp())
    }
}
