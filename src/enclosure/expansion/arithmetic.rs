//! Sums, products and powers of expansions.

use std::borrow::Cow;
use std::sync::Arc;

use super::constant::Constant;
use super::frame::{Frame, Gauge};
use super::series::{Series, Term, Terms};
use super::{Expansion, Shape, Steep, taylor};
use crate::enclosure::{ComplexInterval, Number};

/// A sum this far below its first operand has cancelled. It only bears on how many terms are kept.
const CANCELLED_BITS: u32 = 20;

impl Expansion {
    /// The function that `terms` sum to, of which `value` and `hint` are other enclosures.
    pub(super) fn series(
        frame: &Arc<Frame>,
        terms: Terms,
        hint: Option<Term>,
        value: ComplexInterval,
    ) -> Self {
        let Some(Term { gauge, mut factor }) = terms.whole(frame) else {
            return Self::constant(Constant::exactly(0, frame.bits()));
        };
        for other in hint.into_iter().chain([Term::plain(value.clone())]) {
            factor = factor.meet(other.over(&gauge, frame));
        }
        let value = value.meet(frame.sized(&gauge, &factor));
        Self::of(Series { terms, whole: Term { gauge, factor }, value, frame: frame.clone() })
    }

    fn of(series: Series) -> Self {
        let Series { terms, whole, value, frame } = &series;
        match (&terms.exact[..], &terms.rest) {
            ([only], None) if only.gauge.is_one() => Self::constant(only.factor.clone()),
            _ if frame.is_real() && value.is_finite() && !whole.factor.is_finite() => {
                Self::plain(series.value)
            }
            _ => Expansion(Shape::Series(Box::new(series))),
        }
    }

    /// One gauge.
    pub(super) fn gauge(frame: &Arc<Frame>, gauge: Gauge) -> Self {
        Self::constant(Constant::exactly(1, frame.bits())).times_gauge(frame, gauge)
    }

    fn as_series(&self, frame: &Arc<Frame>) -> Cow<'_, Series> {
        let value = match &self.0 {
            Shape::Series(series) => return Cow::Borrowed(series),
            _ => self.value().into_owned(),
        };
        let whole = Term::plain(value.clone());
        let terms = match self.as_constant() {
            Some(constant) if constant.is(0) => Terms::default(),
            Some(constant) => Terms { exact: vec![Term::constant(constant.clone())], rest: None },
            None => Terms::plain(value.clone()),
        };
        Cow::Owned(Series { terms, whole, value, frame: frame.clone() })
    }

    pub(super) fn times_gauge(&self, frame: &Arc<Frame>, gauge: Gauge) -> Self {
        if self.flaw().is_some() || self.as_constant().is_some_and(|constant| constant.is(0)) {
            return self.clone();
        }
        let factor = Constant::exactly(1, frame.bits());
        Self::of(self.as_series(frame).scaled(&Term { gauge, factor }))
    }

    /// This result of an identity, with the `principal` value of the same function as a second
    /// enclosure. On the real axis that may also stand in for it.
    pub(super) fn or_principal(mut self, frame: &Frame, principal: ComplexInterval) -> Self {
        if self.flaw().is_some() {
            return if frame.is_real() { Self::plain(principal) } else { self };
        }
        let value = match &mut self.0 {
            Shape::Plain(value) => value,
            Shape::Series(series) => &mut series.value,
            Shape::Steep(steep) => &mut steep.value,
            _ => return self,
        };
        *value = value.clone().meet(principal);
        self
    }

    /// The same where the identity continues the function across a cut of its principal value.
    pub(super) fn or_real(self, frame: &Frame, value: impl FnOnce() -> ComplexInterval) -> Self {
        if frame.is_real() { self.or_principal(frame, value()) } else { self }
    }

    fn is_steep(&self) -> bool {
        matches!(self.0, Shape::Steep(_))
    }

    pub(in crate::enclosure) fn sum(&self, other: &Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(a), Some(b)) => return Self::constant(a.plus(b)),
            (Some(zero), _) if zero.is(0) => return other.clone(),
            (_, Some(zero)) if zero.is(0) => return self.clone(),
            _ => {}
        }
        if let Some(flawed) = Self::first_flaw(&[self, other]) {
            return flawed;
        }
        let value = &*self.value() + &*other.value();
        let Some(frame) = self.frame().or(other.frame()) else {
            return Self::pointwise(&[self, other], value, |_, _| self.value().int(1));
        };
        if self.is_steep() || other.is_steep() {
            return self.steep_sum(other, frame, value);
        }
        let (a, b) = (self.as_series(frame), other.as_series(frame));
        let first = if b.whole.gauge.rank(&a.whole.gauge).is_lt() { &b } else { &a };
        let gauge = first.whole.gauge.clone();
        let hint = (!gauge.is_one()).then(|| Term {
            factor: a.whole.over(&gauge, frame) + b.whole.over(&gauge, frame),
            gauge,
        });
        let sum = Self::series(frame, a.terms.sum(&b.terms, frame), hint, value);
        if let Shape::Series(series) = &sum.0
            && series.terms.exact.is_empty()
            && series.whole.factor.least().is_zero()
            && series.whole.over(&first.whole.gauge, frame).largest() << CANCELLED_BITS
                < first.whole.factor.least()
        {
            frame.count_loss();
        }
        sum
    }

    pub(in crate::enclosure) fn difference(&self, other: &Self) -> Self {
        self + -other
    }

    pub(in crate::enclosure) fn product(&self, other: &Self) -> Self {
        if let Some((a, b)) = self.as_constant().zip(other.as_constant()) {
            return Self::constant(a.times(b));
        } else if let Some(flawed) = Self::first_flaw(&[self, other]) {
            return flawed;
        }
        match (&self.0, &other.0) {
            (Shape::Constant(zero), _) | (_, Shape::Constant(zero)) if zero.is(0) => {
                return self.int(0);
            }
            (Shape::Series(series), Shape::Constant(factor))
            | (Shape::Constant(factor), Shape::Series(series)) => {
                return Self::of(series.scaled(&Term::constant(factor.clone())));
            }
            _ => {}
        }
        let value = &*self.value() * &*other.value();
        let Some(frame) = self.frame().or(other.frame()) else {
            let slope = |index: usize, _: &_| [other, self][index].value().into_owned();
            return Self::pointwise(&[self, other], value, slope);
        };
        if self.is_steep() || other.is_steep() {
            let ([e, u], [f, v]) = (self.steep_parts(), other.steep_parts());
            return Self::steep(frame, e + f, u * v).or_principal(frame, value);
        }
        let (a, b) = (self.as_series(frame), other.as_series(frame));
        let terms = a.terms.product(&b.terms, &b.whole, frame);
        Self::series(frame, terms, Some(a.whole.times(&b.whole)), value)
    }

    pub(in crate::enclosure) fn quotient(&self, other: &Self) -> Self {
        self * other.recip()
    }

    pub(in crate::enclosure) fn negated(self) -> Self {
        Expansion(match self.0 {
            Shape::Constant(constant) => Shape::Constant(constant.negative()),
            Shape::Plain(value) => Shape::Plain(-value),
            Shape::Rough(value) => Shape::Rough(-value),
            Shape::Sloped(pair) => Shape::Sloped(Box::new(pair.map(|part| -part))),
            Shape::Series(series) => {
                let minus = Term::constant(Constant::exactly(-1, series.frame.bits()));
                Shape::Series(Box::new(series.scaled(&minus)))
            }
            Shape::Steep(steep) => {
                let Steep { exponent, factor, value, frame } = *steep;
                Shape::Steep(Box::new(Steep { exponent, factor: -factor, value: -value, frame }))
            }
        })
    }

    /// The principal power, continued from the real axis.
    pub(super) fn raised(&self, exponent: &Constant) -> Self {
        let power = Self::constant(exponent.clone());
        if let Some(base) = self.as_constant() {
            return Self::constant(base.power(exponent));
        } else if let Some(flawed) = Self::first_flaw(&[self, &power]) {
            return flawed;
        } else if exponent.is(0) || exponent.is(1) {
            return if exponent.is(0) { self.int(1) } else { self.clone() };
        }
        let principal = || exponent.raise_box(&self.value());
        let (result, frame) = match &self.0 {
            _ if exponent.whole().is_none() && self.lies_along_cut() => return self.on_cut(),
            Shape::Series(series) if exponent.whole().is_none() && self.is_beside_cut() => {
                let turned = |size: Self, turn: Self| size.raised(exponent) * (turn * power).exp();
                (self.across_cut(turned), &series.frame)
            }
            Shape::Series(series) if series.whole.gauge.is_one() => {
                return series.smooth_power(exponent);
            }
            Shape::Series(series) => match series.whole.gauge.raised(exponent) {
                Some(gauge) => (
                    series.unit().raised(exponent).times_gauge(&series.frame, gauge),
                    &series.frame,
                ),
                None => ((power * self.ln()).exp(), &series.frame),
            },
            Shape::Steep(steep) if exponent.is_real() => {
                let Steep { exponent: growth, factor, frame, .. } = &**steep;
                (Self::steep(frame, growth * power, factor.raised(exponent)), frame)
            }
            Shape::Steep(steep) => ((power * self.ln()).exp(), &steep.frame),
            _ => return self.pointwise_power(exponent),
        };
        match exponent.whole() {
            Some(_) => result.or_principal(frame, principal()),
            None => result.or_real(frame, principal),
        }
    }

    pub(super) fn varying_power(&self, exponent: &Self) -> Self {
        let power = (exponent * self.ln()).exp();
        match self.frame().or(exponent.frame()) {
            Some(frame) => power.or_real(frame, || self.value().pow(&exponent.value())),
            None => power,
        }
    }
}

impl Gauge {
    /// The principal power, if it is a gauge.
    fn raised(&self, exponent: &Constant) -> Option<Self> {
        let logs = match self.logs.is(0) {
            true => self.logs.clone(),
            false => exponent.is_real().then(|| self.logs.times(exponent))?,
        };
        let is_principal = self.order.is_real() || exponent.whole().is_some();
        is_principal.then(|| Gauge { order: self.order.times(exponent), logs })
    }
}

impl Series {
    /// This function over its first gauge.
    pub(super) fn unit(&self) -> Expansion {
        let one = Constant::exactly(1, self.frame.bits());
        Expansion::of(self.scaled(&Term { gauge: self.whole.gauge.recip(), factor: one }))
    }

    /// The box that holds the segments from the limit to the values.
    pub(super) fn segments(&self, limit: &Constant) -> ComplexInterval {
        self.value.hull(&limit.value())
    }

    /// `g(c + v) = Σ aₖvᵏ + R·vⁿ` by Horner's rule, where `c` is the `limit`, the sum has `n` terms,
    /// and `R`, a mean of `g⁽ⁿ⁾/n!` from `c` to `c + v`, lies in `mean`.
    pub(super) fn composed(
        &self,
        limit: &Constant,
        coefficients: Vec<Constant>,
        mean: ComplexInterval,
        value: ComplexInterval,
    ) -> Expansion {
        let (frame, change) = (&self.frame, self.change());
        let whole = if limit.is(0) { Some(self.whole.clone()) } else { change.whole(frame) };
        let Some(whole) = whole.filter(|_| coefficients.iter().all(|a| a.flaw().is_none())) else {
            return Expansion::plain(value);
        };
        let terms = coefficients.into_iter().rev().fold(Terms::plain(mean), |sum, coefficient| {
            let Terms { exact, rest } = sum.product(&change, &whole, frame);
            let exact = std::iter::once(Term::constant(coefficient)).chain(exact);
            Terms::collect(frame, exact, rest.into_iter().collect())
        });
        Expansion::series(frame, terms, None, value)
    }

    fn smooth_power(&self, exponent: &Constant) -> Expansion {
        let (n, bits) = (self.frame.terms, self.frame.bits());
        let value = exponent.raise_box(&self.value);
        let Some(limit) = self.limit() else {
            return Expansion::series(&self.frame, Terms::plain(value.clone()), None, value);
        };
        let z = self.segments(&limit);
        let (coefficients, mut means) = match exponent.whole() {
            Some(whole @ 0..) => (
                taylor::of_whole_power(&limit, whole, n - 1, bits),
                taylor::of_whole_power(&z, whole, n, bits),
            ),
            _ => (
                taylor::of_power(&limit, exponent, limit.power(exponent), n - 1, bits),
                taylor::of_power(&z, &exponent.value(), exponent.raise_box(&z), n, bits),
            ),
        };
        self.composed(&limit, coefficients, means.swap_remove(n), value)
    }
}
