//! Enclosures that know how they behave at an end of the interval.
//!
//! A value is held as `c + dᵖ·u` beside its plain enclosure, where `d = e^ℓ` is the distance to the
//! end, `c` is a constant, `p` is rational and `u` is enclosed. Powers and logarithms of `d` are
//! taken through `ℓ`. That lets `d` wind round the end without meeting a cut, and lets `d` tend to
//! zero without `0·∞`.
//!
//! Off the real axis, which branch an operation takes depends on `c` and `p` alone, and they never
//! depend on the box. So all boxes of one precision enclose one and the same function of `ℓ`.

mod constant;
mod rules;

use std::sync::Arc;

use rug::Rational;

use super::function::Rule;
use super::{ComplexInterval, Flaw, Function, Interval, Number};
use constant::{Constant, Unit};

/// The argument and the result of a function that is to be [certified](crate::certify).
///
/// It is a [`ComplexInterval`] that also follows its powers and logarithms of the distance to an
/// end. The proof needs that: `x * x.ln()` is bounded at 0, and `x.sqrt()` stays analytic as `x`
/// winds round 0. The functions and the operators are those of `ComplexInterval`, under the same
/// [contract](super). Its bounds cannot be read, so whatever is built from it is analytic or has a
/// fault.
///
/// ```
/// use endfun::enclosure::Expansion;
///
/// /// √(sin πx) · log(x + 1/10)
/// fn f(x: &Expansion) -> Expansion {
///     let (pi, tenth) = (Expansion::pi(x.bits()), Expansion::ratio(1, 10, x.bits()));
///     (pi * x).sin().sqrt() * (x + tenth).ln()
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Expansion(Shape);

#[derive(Clone, Debug)]
enum Shape {
    Constant(Constant),
    /// Nothing is known but the enclosure: `c = 0` and `p = 0`.
    Plain(ComplexInterval),
    Series(Box<Series>),
}

/// `value = lead + term`. The order is not zero, and if it is negative the lead is zero.
#[derive(Clone, Debug)]
struct Series {
    value: ComplexInterval,
    lead: Constant,
    term: Term,
    frame: Arc<Frame>,
}

/// `d^order · factor`.
#[derive(Clone, Debug)]
struct Term {
    order: Rational,
    factor: ComplexInterval,
}

/// Where an expansion holds: enclosures of `ℓ` and of `d = e^ℓ`. A real `ℓ` may reach to −∞.
#[derive(Debug)]
pub(crate) struct Frame {
    pub(crate) log: ComplexInterval,
    pub(crate) distance: ComplexInterval,
}

impl Frame {
    pub(crate) fn from_log(log: ComplexInterval) -> Self {
        Frame { distance: log.exp(), log }
    }

    /// `d^order`.
    fn power(&self, order: &Rational) -> ComplexInterval {
        match order {
            _ if order.is_zero() => self.log.int(1),
            _ if order == Rational::ONE => self.distance.clone(),
            _ => self.log.times_real(&Interval::new(order, self.log.bits())).exp(),
        }
    }

    fn add(&self, a: Term, b: Term) -> Term {
        let (lower, higher) = if a.order <= b.order { (a, b) } else { (b, a) };
        let factor = lower.factor + higher.factor * self.power(&(higher.order - &lower.order));
        Term { order: lower.order, factor }
    }

    /// `u` from its definition, `(value − c)·d^−p`.
    fn factor(
        &self,
        value: &ComplexInterval,
        lead: &Constant,
        order: &Rational,
    ) -> ComplexInterval {
        (value - &lead.value) * self.power(&-order.clone())
    }

    /// The expansion `lead + term`, of which `value` is another enclosure. Either may have a fault.
    fn expansion(
        self: &Arc<Self>,
        lead: Constant,
        term: Term,
        value: ComplexInterval,
    ) -> Expansion {
        if !lead.value.is_finite() {
            return Expansion::plain(value);
        }
        let (lead, mut term) = if term.order <= 0 && !lead.is(0) {
            let whole = self.add(term, Term { order: Rational::new(), factor: lead.value });
            (Constant::zero(value.bits()), whole)
        } else {
            (lead, term)
        };
        let value = value.meet(&lead.value + self.power(&term.order) * &term.factor);
        let is_useless = self.log.is_real() && value.is_finite() && !term.factor.is_finite();
        if term.order.is_zero() || value.fault().is_some() || is_useless {
            return Expansion::plain(value);
        }
        if term.factor.fault().is_some() {
            term.factor = self.factor(&value, &lead, &term.order);
        }
        Expansion(Shape::Series(Box::new(Series { value, lead, term, frame: self.clone() })))
    }
}

impl From<Interval> for Expansion {
    /// A constant.
    fn from(value: Interval) -> Self {
        ComplexInterval::from(value).into()
    }
}

impl From<ComplexInterval> for Expansion {
    /// A constant.
    fn from(value: ComplexInterval) -> Self {
        Self::constant(Constant::new(value))
    }
}

macro_rules! functions {
    ($($method:ident $variant:ident)*) => {$(
        #[doc = concat!("As [`ComplexInterval::", stringify!($method), "`].")]
        pub fn $method(&self) -> Self {
            self.apply(Function::$variant)
        }
    )*};
}

impl Expansion {
    /// The constant `numerator/denominator`, which is known exactly.
    pub fn ratio(numerator: i64, denominator: i64, bits: u32) -> Self {
        Self::from_rational(&numerator.into(), bits)
            / Self::from_rational(&denominator.into(), bits)
    }

    /// The constant π, which is known exactly.
    pub fn pi(bits: u32) -> Self {
        Self::constant(Constant::exactly(1.into(), Some((Unit::Pi, 1)), bits))
    }

    /// The imaginary unit.
    pub fn i(bits: u32) -> Self {
        ComplexInterval::i(bits).into()
    }

    /// The precision to which results are rounded, and at which constants should be made.
    pub fn bits(&self) -> u32 {
        self.value().bits()
    }

    functions! {
        abs Abs sqrt Sqrt cbrt Cbrt exp Exp exp_m1 ExpM1 ln Ln ln_1p Ln1p log2 Log2 log10 Log10
        sin Sin cos Cos tan Tan asin Asin acos Acos atan Atan
        sinh Sinh cosh Cosh tanh Tanh asinh Asinh acosh Acosh atanh Atanh erf Erf gamma Gamma
    }

    /// As [`ComplexInterval::bessel_j`].
    pub fn bessel_j(&self, order: i32) -> Self {
        Self::call(Function::BesselJ, &[&Interval::new(order, 32).into(), self])
    }

    /// As [`ComplexInterval::sn`].
    pub fn sn(&self, parameter: &Interval) -> Self {
        Self::call(Function::Sn, &[self, &parameter.clone().into()])
    }

    /// `1/z`.
    pub fn recip(&self) -> Self {
        self.powi(-1)
    }

    /// `z²`.
    pub fn square(&self) -> Self {
        self.powi(2)
    }

    /// As [`ComplexInterval::powi`].
    pub fn powi(&self, exponent: i32) -> Self {
        self.pow(&self.int(exponent.into()))
    }

    /// As [`ComplexInterval::pow_ratio`].
    pub fn pow_ratio(&self, numerator: i32, denominator: u32) -> Self {
        self.pow(&Self::ratio(numerator.into(), denominator.into(), self.bits()))
    }

    /// As [`ComplexInterval::pow`].
    pub fn pow(&self, exponent: &Self) -> Self {
        match (&self.0, &exponent.0) {
            (Shape::Constant(base), Shape::Constant(power)) => Self::constant(base.power(power)),
            (Shape::Plain(base), Shape::Constant(power)) => Self::plain(power.raise(base)),
            (Shape::Series(base), Shape::Constant(power)) => base.power(power),
            _ => (exponent * self.ln()).exp(),
        }
    }

    fn constant(constant: Constant) -> Self {
        Expansion(Shape::Constant(constant))
    }

    /// A varying value of which only an enclosure is known.
    pub(crate) fn plain(value: ComplexInterval) -> Self {
        Expansion(Shape::Plain(value))
    }

    /// The distance `d` itself.
    pub(crate) fn distance(frame: Frame) -> Self {
        let (frame, term) = (Arc::new(frame), |factor| Term { order: 1.into(), factor });
        let (one, distance) = (frame.log.int(1), frame.distance.clone());
        match frame.log.fault() {
            Some(_) => Self::plain(frame.log.clone()),
            None => frame.expansion(Constant::zero(one.bits()), term(one), distance),
        }
    }

    pub(crate) fn value(&self) -> &ComplexInterval {
        match &self.0 {
            Shape::Constant(Constant { value, .. }) | Shape::Plain(value) => value,
            Shape::Series(series) => &series.value,
        }
    }

    pub(super) fn int(&self, value: i64) -> Self {
        Self::from_rational(&value.into(), self.bits())
    }

    /// `c`, and `dᵖ·u` unless this is a constant.
    fn split(&self) -> (Constant, Option<Term>) {
        match &self.0 {
            Shape::Constant(constant) => (constant.clone(), None),
            Shape::Plain(_) => (Constant::zero(self.bits()), Some(self.leading())),
            Shape::Series(series) => (series.lead.clone(), Some(series.term.clone())),
        }
    }

    /// The whole value as one term.
    fn leading(&self) -> Term {
        match &self.0 {
            Shape::Series(series) if series.lead.is(0) => series.term.clone(),
            _ => Term { order: Rational::new(), factor: self.value().clone() },
        }
    }

    /// An operation with this `value`. For constants it is `on_leads`; otherwise `terms` lists what
    /// the result has beyond that.
    fn combine(
        &self,
        other: &Self,
        value: ComplexInterval,
        on_leads: fn(&Constant, &Constant) -> Constant,
        terms: impl FnOnce(Option<Term>, (&Constant, Option<Term>)) -> [Option<Term>; 2],
    ) -> Self {
        let frame = match (&self.0, &other.0) {
            (Shape::Constant(a), Shape::Constant(b)) => return Self::constant(on_leads(a, b)),
            _ if value.fault().is_some() => return Self::plain(value),
            (Shape::Series(series), _) | (_, Shape::Series(series)) => &series.frame,
            _ => return Self::plain(value),
        };
        let ((first_lead, first), (second_lead, second)) = (self.split(), other.split());
        let terms = terms(first, (&second_lead, second)).into_iter().flatten();
        match terms.reduce(|a, b| frame.add(a, b)) {
            Some(term) => frame.expansion(on_leads(&first_lead, &second_lead), term, value),
            None => Self::constant(on_leads(&first_lead, &second_lead)),
        }
    }

    pub(super) fn sum(&self, other: &Self) -> Self {
        let value = self.value() + other.value();
        self.combine(other, value, Constant::plus, |first, (_, second)| [first, second])
    }

    pub(super) fn difference(&self, other: &Self) -> Self {
        self + -other
    }

    /// `ab − c₁c₂ = (a − c₁)c₂ + a(b − c₂)`.
    pub(super) fn product(&self, other: &Self) -> Self {
        let value = self.value() * other.value();
        self.combine(other, value, Constant::times, |first, (second_lead, second)| {
            let scaled = |term: Term| Term { factor: term.factor * &second_lead.value, ..term };
            let mixed = |term: Term| {
                let whole = self.leading();
                Term { order: whole.order + term.order, factor: whole.factor * term.factor }
            };
            [first.filter(|_| !second_lead.is(0)).map(scaled), second.map(mixed)]
        })
    }

    pub(super) fn quotient(&self, other: &Self) -> Self {
        self * other.recip()
    }

    pub(super) fn negated(self) -> Self {
        Expansion(match self.0 {
            Shape::Constant(constant) => Shape::Constant(constant.negative()),
            Shape::Plain(value) => Shape::Plain(-value),
            Shape::Series(series) => {
                let Series { value, lead, term, frame } = *series;
                let (lead, term) = (lead.negative(), Term { factor: -term.factor, ..term });
                Shape::Series(Box::new(Series { value: -value, lead, term, frame }))
            }
        })
    }
}

impl Number for Expansion {
    fn from_interval(value: Interval) -> Self {
        value.into()
    }
    fn from_rational(value: &Rational, bits: u32) -> Self {
        Self::constant(Constant::exactly(value.clone(), None, bits))
    }
    fn pi(bits: u32) -> Self {
        Expansion::pi(bits)
    }
    fn i(bits: u32) -> Self {
        Expansion::i(bits)
    }
    fn flaw(&self) -> Option<Flaw> {
        self.value().flaw()
    }
    /// Expansions are evaluated at one precision throughout.
    fn aimed(self, _: u32) -> Self {
        self
    }
    fn truth(&self) -> Option<bool> {
        self.value().truth()
    }
    fn call(function: Function, arguments: &[&Self]) -> Self {
        if let [argument] = arguments {
            return argument.by_rule(function);
        }
        let values: Vec<_> = arguments.iter().map(|argument| argument.value()).collect();
        let value = ComplexInterval::call(function, &values);
        if arguments.iter().all(|argument| matches!(argument.0, Shape::Constant(_))) {
            value.into()
        } else if function.row().rule == Rule::NotAnalytic {
            Self::plain(value.unknown())
        } else {
            Self::plain(value)
        }
    }
    super::number::shared_operations!();
}
