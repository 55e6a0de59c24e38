//! `Σ cₖ·gₖ + u·g`, with exact coefficients `cₖ`, gauges `gₖ` and `g`, and an enclosed factor `u`.

use std::cmp::Ordering;
use std::sync::Arc;

use super::constant::Constant;
use super::frame::{Frame, Gauge};
use crate::enclosure::{ComplexInterval, Number};

/// `factor·gauge`.
#[derive(Clone, Debug)]
pub(super) struct Term<T = ComplexInterval> {
    pub(super) gauge: Gauge,
    pub(super) factor: T,
}

/// Terms by falling size, and a remainder beyond them all. Which gauges and coefficients these are
/// never depends on the frame's box.
#[derive(Clone, Debug, Default)]
pub(super) struct Terms {
    pub(super) exact: Vec<Term<Constant>>,
    pub(super) rest: Option<Term>,
}

/// Three enclosures of one function. Any one of them may have a fault that the others do not.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub(super) terms: Terms,
    /// The whole function, over the first gauge of `terms`.
    pub(super) whole: Term,
    pub(super) value: ComplexInterval,
    pub(super) frame: Arc<Frame>,
}

impl Term {
    pub(super) fn plain(value: ComplexInterval) -> Self {
        Term { gauge: Gauge::one(value.bits()), factor: value }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Term { gauge: self.gauge.times(&other.gauge), factor: &self.factor * &other.factor }
    }

    /// The factor that this term has over another gauge.
    pub(super) fn over(&self, gauge: &Gauge, frame: &Frame) -> ComplexInterval {
        frame.sized(&self.gauge.over(gauge), &self.factor)
    }
}

impl Term<Constant> {
    pub(super) fn constant(factor: Constant) -> Self {
        Term { gauge: Gauge::one(factor.bits()), factor }
    }

    fn enclosed(&self) -> Term {
        Term { gauge: self.gauge.clone(), factor: self.factor.value().into_owned() }
    }
}

impl Terms {
    pub(super) fn plain(value: ComplexInterval) -> Self {
        Terms { exact: Vec::new(), rest: Some(Term::plain(value)) }
    }

    /// The sum of these terms, with no more exact ones than the frame keeps.
    pub(super) fn collect(
        frame: &Frame,
        terms: impl IntoIterator<Item = Term<Constant>>,
        mut rests: Vec<Term>,
    ) -> Self {
        let mut exact: Vec<Term<Constant>> = Vec::new();
        for term in terms {
            let mut ranks = exact.iter().map(|known| term.gauge.rank(&known.gauge)).enumerate();
            match ranks.find(|(_, rank)| rank.is_le()) {
                Some((k, Ordering::Equal)) => exact[k].factor = exact[k].factor.plus(&term.factor),
                Some((k, _)) => exact.insert(k, term),
                None => exact.push(term),
            }
        }
        exact.retain(|term| !term.factor.is(0));
        let earlier = |a: Gauge, b: Gauge| if b.rank(&a).is_lt() { b } else { a };
        // A first coefficient that cannot be told from zero must not lead, so all is remainder.
        let is_doubtful = exact.first().is_some_and(|first| first.factor.may_be_zero());
        let dropped = match is_doubtful {
            true => exact.iter().find(|term| !term.factor.may_be_zero()),
            false => exact.get(frame.terms),
        };
        let gauges = rests.iter().map(|rest| &rest.gauge).chain(dropped.map(|term| &term.gauge));
        let Some(gauge) = gauges.cloned().reduce(earlier) else {
            return Terms { exact, rest: None };
        };
        let kept = exact.iter().take_while(|term| !is_doubtful && term.gauge.rank(&gauge).is_lt());
        let kept = kept.count().min(frame.terms);
        rests.extend(exact.drain(kept..).map(|term| term.enclosed()));
        let factor = rests.iter().map(|rest| rest.over(&gauge, frame)).reduce(|a, b| a + b);
        Terms { exact, rest: factor.map(|factor| Term { gauge, factor }) }
    }

    pub(super) fn sum(&self, other: &Self, frame: &Frame) -> Self {
        let rests = self.rest.iter().chain(&other.rest).cloned().collect();
        Self::collect(frame, self.exact.iter().chain(&other.exact).cloned(), rests)
    }

    /// `(A + a)(B + b) = AB + Ab + a(B + b)`, where `whole` is the second factor.
    pub(super) fn product(&self, other: &Self, whole: &Term, frame: &Frame) -> Self {
        let pairs = self.exact.iter().flat_map(|a| other.exact.iter().map(move |b| (a, b)));
        let exact = pairs.map(|(a, b)| Term {
            gauge: a.gauge.times(&b.gauge),
            factor: a.factor.times(&b.factor),
        });
        let mixed =
            other.rest.iter().flat_map(|b| self.exact.iter().map(|a| a.enclosed().times(b)));
        Self::collect(frame, exact, mixed.chain(self.rest.iter().map(|a| a.times(whole))).collect())
    }

    /// The same terms, each multiplied by one exact term that is not zero.
    pub(super) fn scaled(&self, by: &Term<Constant>) -> Self {
        let exact = self.exact.iter().map(|term| Term {
            gauge: term.gauge.times(&by.gauge),
            factor: term.factor.times(&by.factor),
        });
        let rest = self.rest.as_ref().map(|rest| rest.times(&by.enclosed()));
        Terms { exact: exact.collect(), rest }
    }

    /// All terms over the first gauge, unless there are none.
    pub(super) fn whole(&self, frame: &Frame) -> Option<Term> {
        let mut terms = self.exact.iter().map(Term::enclosed).chain(self.rest.clone());
        let Term { gauge, factor } = terms.next()?;
        Some(Term { factor: terms.fold(factor, |sum, term| sum + term.over(&gauge, frame)), gauge })
    }
}

impl Series {
    /// The coefficient of the gauge 1, if the function is that plus smaller terms.
    pub(super) fn limit(&self) -> Option<Constant> {
        match self.terms.exact.first() {
            Some(first) if first.gauge.is_one() => Some(first.factor.clone()),
            _ => (self.whole.gauge.trend() < 0).then(|| Constant::exactly(0, self.value.bits())),
        }
    }

    /// The terms beyond the [`limit`](Self::limit).
    pub(super) fn change(&self) -> Terms {
        let exact = self.terms.exact.iter().filter(|term| !term.gauge.is_one());
        Terms { exact: exact.cloned().collect(), rest: self.terms.rest.clone() }
    }

    /// This function times an exact term that is not zero.
    pub(super) fn scaled(&self, by: &Term<Constant>) -> Self {
        let whole = self.whole.times(&by.enclosed());
        let value = match by.gauge.is_one() {
            true => &self.value * &*by.factor.value(),
            false => self.frame.sized(&whole.gauge, &whole.factor),
        };
        Series { terms: self.terms.scaled(by), whole, value, frame: self.frame.clone() }
    }
}
