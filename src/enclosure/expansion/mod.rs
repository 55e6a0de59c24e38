//! Enclosures that know how they behave at an end of the interval.
//!
//! A value is held as a series in the distance `d = e^ℓ` to the end, with exact coefficients and an
//! enclosed remainder, beside its plain enclosure. Powers and logarithms of `d` are taken through
//! `ℓ`. That lets `d` wind round the end without meeting a cut, and lets `d` tend to zero without
//! `0·∞`. `docs/expansions.md` has the rules and their proofs.
//!
//! Off the real axis, which rule an operation takes depends on exact data, or on a strict sign that
//! two boxes with a common point must share. So a connected set of boxes of one precision, none with
//! a fault, encloses one and the same function.

mod arithmetic;
mod constant;
mod ends;
mod form;
mod frame;
mod hypergeometric;
mod mirror;
mod piecewise;
mod pointwise;
mod rules;
mod series;
mod special;
mod steep;
mod taylor;

use std::borrow::Cow;
use std::sync::Arc;

use rug::Rational;

use super::{ComplexInterval, Flaw, Function, Interval, Number};
use constant::Constant;
pub(crate) use frame::Frame;
pub(crate) use mirror::Mirrored;
use series::Series;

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
    /// Nothing is known but the enclosure.
    Plain(ComplexInterval),
    Series(Box<Series>),
    Steep(Box<Steep>),
    /// The values and the derivatives on a real interval. The second alone may have a fault.
    Sloped(Box<[ComplexInterval; 2]>),
    /// An enclosure that may span a jump, and so says nothing of analyticity.
    Rough(ComplexInterval),
}

/// `value = exp(exponent)·factor`. The exponent is real for real `d`, and unbounded at the end.
#[derive(Clone, Debug)]
struct Steep {
    exponent: Expansion,
    factor: Expansion,
    value: ComplexInterval,
    frame: Arc<Frame>,
}

impl ComplexInterval {
    /// The sign that the real part has throughout, or 0.
    pub(crate) fn strict_sign(&self) -> i32 {
        i32::from(self.re.low > 0) - i32::from(self.re.high < 0)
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
        Self::constant(Constant::pi(bits))
    }

    /// The imaginary unit.
    pub fn i(bits: u32) -> Self {
        Self::constant(Constant::i(bits))
    }

    /// The precision to which results are rounded, and at which constants should be made.
    pub fn bits(&self) -> u32 {
        match &self.0 {
            Shape::Constant(constant) => constant.bits(),
            _ => self.value().bits(),
        }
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
        match &exponent.0 {
            Shape::Constant(power) => self.raised(power),
            _ => self.varying_power(exponent),
        }
    }

    fn constant(constant: Constant) -> Self {
        Expansion(Shape::Constant(constant))
    }

    /// A varying value of which only an enclosure is known.
    pub(crate) fn plain(value: ComplexInterval) -> Self {
        Expansion(Shape::Plain(value))
    }

    /// The plain enclosure. Round the end itself it may have a fault where the expansion has none.
    pub(crate) fn value(&self) -> Cow<'_, ComplexInterval> {
        Cow::Borrowed(match &self.0 {
            Shape::Constant(constant) => return constant.value(),
            Shape::Plain(value) | Shape::Rough(value) => value,
            Shape::Series(series) => &series.value,
            Shape::Steep(steep) => &steep.value,
            Shape::Sloped(pair) => &pair[0],
        })
    }

    fn frame(&self) -> Option<&Arc<Frame>> {
        match &self.0 {
            Shape::Series(series) => Some(&series.frame),
            Shape::Steep(steep) => Some(&steep.frame),
            _ => None,
        }
    }

    fn as_constant(&self) -> Option<&Constant> {
        if let Shape::Constant(constant) = &self.0 { Some(constant) } else { None }
    }

    pub(crate) fn int(&self, value: i64) -> Self {
        Self::constant(Constant::exactly(value, self.bits()))
    }

    /// What an operation gives if one of its operands has a fault.
    fn first_flaw(operands: &[&Self]) -> Option<Self> {
        let flaw = operands.iter().find_map(|operand| operand.flaw())?;
        Some(Self::plain(ComplexInterval::flawed(flaw, operands[0].bits())))
    }
}

impl Number for Expansion {
    fn from_interval(value: Interval) -> Self {
        value.into()
    }
    fn from_rational(value: &Rational, bits: u32) -> Self {
        Self::constant(Constant::exactly(value, bits))
    }
    fn named(value: Interval, name: &str, zero: impl FnOnce(&Self) -> Option<Self>) -> Self {
        let at = |point: &Constant| zero(&Self::constant(point.clone()))?.as_constant().cloned();
        Self::constant(Constant::named(value, name, at))
    }
    fn pi(bits: u32) -> Self {
        Expansion::pi(bits)
    }
    fn i(bits: u32) -> Self {
        Expansion::i(bits)
    }
    fn flaw(&self) -> Option<Flaw> {
        match &self.0 {
            Shape::Constant(constant) => constant.flaw(),
            Shape::Series(series) => series.whole.factor.flaw().and(series.value.flaw()),
            _ => self.value().flaw(),
        }
    }
    /// Expansions are evaluated at one precision throughout.
    fn aimed(self, _: u32) -> Self {
        self
    }
    fn truth(&self) -> Option<bool> {
        self.value().truth().or((self.sign_of_factor() != 0).then_some(true))
    }
    fn call(function: Function, arguments: &[&Self]) -> Self {
        Self::by_rule(function, arguments)
    }
    super::number::shared_operations!();
}
