//! Constants that know when they are exactly zero, as `0.1 − 1/10`, `sin π` and `e^(log 2) − 2` are.

use std::borrow::Cow;
use std::sync::Arc;

use rug::Rational;

use super::form::{Form, MOST_BITS, size_in_bits};
use super::taylor;
use crate::enclosure::{ComplexInterval, Flaw, Function, Interval, Number};

#[derive(Clone, Debug)]
pub(super) enum Constant {
    /// With the precision at which it is enclosed.
    Rational(Rational, u32),
    Other(Arc<Other>),
}

#[derive(Debug)]
pub(super) struct Other {
    value: ComplexInterval,
    form: Option<Form>,
    known: Known,
}

/// What a constant keeps of the way in which it was made.
#[derive(Clone, Debug, Default)]
struct Known {
    /// A form that vanishes, by the definition of a name.
    zero: Option<Arc<Form>>,
    /// The last real numbers that were raised or exponentiated, which a root or a logarithm may undo.
    sources: Vec<Constant>,
    /// A number that is zero if this one is.
    kernel: Option<Constant>,
}

const MOST_SOURCES: usize = 4;

impl Constant {
    /// A number with a fault has no form, and one whose enclosure is a real point is rational.
    fn from_parts(value: ComplexInterval, form: Option<Form>, known: Known) -> Self {
        let mut form = form.filter(|_| value.fault().is_none());
        if let Some(zero) = &known.zero {
            form = form.map(|form| form.reduced(zero));
        }
        let low = value.re.low();
        let modest = low.get_exp().is_none_or(|size| u64::from(size.unsigned_abs()) < MOST_BITS);
        let point = (modest && value.is_real() && value.re.is_point()).then(|| low.to_rational());
        match point.flatten().or_else(|| form.as_ref()?.rational()) {
            Some(ratio) => Constant::Rational(ratio, value.bits()),
            None => Constant::Other(Arc::new(Other { value, form, known })),
        }
    }

    pub(super) fn new(value: ComplexInterval) -> Self {
        Self::from_parts(value, None, Known::default())
    }

    pub(super) fn exactly(ratio: impl Into<Rational>, bits: u32) -> Self {
        let ratio = ratio.into();
        if size_in_bits(&ratio) <= MOST_BITS {
            return Constant::Rational(ratio, bits);
        }
        let value = Interval::new(&ratio, bits).into();
        Constant::Other(Arc::new(Other { value, form: None, known: Known::default() }))
    }

    /// The number that `name` stands for, at which `function` vanishes if one is given.
    pub(super) fn named(
        value: Interval,
        name: &str,
        function: impl FnOnce(&Self) -> Option<Self>,
    ) -> Self {
        let named = |zero| {
            Self::from_parts(
                value.clone().into(),
                Some(Form::named(name)),
                Known { zero, ..Known::default() },
            )
        };
        let zero = function(&named(None));
        let kernel = zero.as_ref().and_then(|zero| zero.known()?.kernel.as_ref());
        named(kernel.or(zero.as_ref()).and_then(Self::form).map(Arc::new))
    }

    pub(super) fn bits(&self) -> u32 {
        match self {
            Constant::Rational(_, bits) => *bits,
            Constant::Other(other) => other.value.bits(),
        }
    }

    pub(super) fn int(&self, value: i64) -> Self {
        Self::exactly(value, self.bits())
    }

    pub(super) fn value(&self) -> Cow<'_, ComplexInterval> {
        match self {
            Constant::Rational(ratio, bits) => Cow::Owned(Interval::new(ratio, *bits).into()),
            Constant::Other(other) => Cow::Borrowed(&other.value),
        }
    }

    fn form(&self) -> Option<Form> {
        match self {
            Constant::Rational(ratio, _) => Some(ratio.clone().into()),
            Constant::Other(other) => other.form.clone(),
        }
    }

    /// The result `value` of an operation, with the form that `rule` makes of the operands' forms.
    fn derived(
        operands: &[&Self],
        value: ComplexInterval,
        rule: impl FnOnce(Vec<Form>) -> Option<Form>,
    ) -> Self {
        let zero = operands.iter().find_map(|operand| operand.known()?.zero.clone());
        let sources = operands.iter().flat_map(|operand| operand.sources()).take(MOST_SOURCES);
        let known = Known { zero, sources: sources.cloned().collect(), kernel: None };
        let forms: Option<Vec<_>> = operands.iter().map(|operand| operand.form()).collect();
        Self::from_parts(value, forms.and_then(rule), known)
    }

    fn known(&self) -> Option<&Known> {
        if let Constant::Other(other) = self { Some(&other.known) } else { None }
    }

    fn sources(&self) -> impl Iterator<Item = &Self> {
        self.known().into_iter().flat_map(|known| &known.sources)
    }

    fn made_from(mut self, source: &Self) -> Self {
        if let Constant::Other(other) = &mut self
            && let Some(Other { known, .. }) = Arc::get_mut(other).filter(|_| source.is_real())
        {
            known.sources.insert(0, source.clone());
        }
        self
    }

    /// This value of a function, with an argument `h` as its kernel if the function vanishes at `h = 0`
    /// and is strictly monotone from there to `h`.
    fn with_kernel(mut self, function: Function, arguments: &[&Self]) -> Self {
        let is_kernel = |&index: &usize| {
            let (h, zero) = (arguments[index], self.int(0));
            let with = |h: ComplexInterval, work: &dyn Fn(&[&ComplexInterval]) -> bool| {
                let values: Vec<_> = arguments.iter().map(|argument| argument.value()).collect();
                let mut values: Vec<_> = values.iter().map(|value| &**value).collect();
                values[index] = &h;
                work(&values)
            };
            let is_monotone =
                |z: &[&ComplexInterval]| taylor::slope(function, z, index).strict_sign() != 0;
            let vanishes =
                |z: &[&ComplexInterval]| ComplexInterval::call(function, z).largest().is_zero();
            h.rational().is_none()
                && h.may_be_zero()
                && arguments.iter().all(|argument| argument.is_real())
                && with(zero.value().into_owned(), &vanishes)
                && with(h.value().into_owned(), &is_monotone)
        };
        let kernel = (0..arguments.len()).find(is_kernel).map(|index| arguments[index].clone());
        if let Constant::Other(other) = &mut self
            && let Some(Other { known, .. }) = Arc::get_mut(other)
        {
            known.kernel = kernel;
        }
        self
    }

    fn has_form(&self, form: Option<Form>) -> bool {
        form.is_some() && form == self.form()
    }

    /// `(h^(q/p))^(±p/q) = h^±1` for `h > 0`, where `h` is the size of a source.
    fn root_of_source(&self, exponent: &Self) -> Option<Self> {
        let ratio = exponent.rational().filter(|ratio| !ratio.is_integer())?;
        let inverse = Form::from(ratio.clone().abs().recip());
        let signed = self.sources().filter(|source| source.sign() != 0);
        let mut sizes = signed.map(|source| source.times(&source.int(source.sign().into())));
        let size =
            sizes.find(|size| self.has_form(size.form().and_then(|form| form.power(&inverse))))?;
        Some(size.power_ratio(ratio.cmp0() as i32, 1))
    }

    pub(super) fn rational(&self) -> Option<&Rational> {
        match self {
            Constant::Rational(ratio, _) => Some(ratio),
            Constant::Other(_) => None,
        }
    }

    /// Whether this is known to be exactly that integer.
    pub(super) fn is(&self, whole: i32) -> bool {
        self.rational().is_some_and(|ratio| *ratio == whole)
    }

    pub(super) fn is_real(&self) -> bool {
        self.rational().is_some() || self.value().is_real()
    }

    pub(super) fn may_be_zero(&self) -> bool {
        self.rational().map_or_else(|| self.value().least().is_zero(), Rational::is_zero)
    }

    /// The sign of the real part, or 0 if that cannot be told from zero.
    pub(super) fn sign(&self) -> i32 {
        self.rational().map_or_else(|| self.value().strict_sign(), |ratio| ratio.cmp0() as i32)
    }

    /// The numerator and denominator, if this is a ratio of small integers.
    pub(super) fn small_ratio(&self) -> Option<(i32, u32)> {
        self.rational().and_then(|ratio| ratio.numer().to_i32().zip(ratio.denom().to_u32()))
    }

    pub(super) fn whole(&self) -> Option<i32> {
        self.small_ratio().filter(|ratio| ratio.1 == 1).map(|ratio| ratio.0)
    }

    /// The principal value of `base^self`.
    pub(super) fn raise_box(&self, base: &ComplexInterval) -> ComplexInterval {
        match self.small_ratio() {
            Some((numerator, denominator)) => base.pow_ratio(numerator, denominator),
            None => base.pow(&self.value()),
        }
    }
}

impl Number for Constant {
    fn from_interval(value: Interval) -> Self {
        Self::new(value.into())
    }
    fn from_rational(value: &Rational, bits: u32) -> Self {
        Self::exactly(value, bits)
    }
    fn pi(bits: u32) -> Self {
        Self::from_parts(Interval::pi(bits).into(), Some(Form::pi()), Known::default())
    }
    fn i(bits: u32) -> Self {
        Self::from_parts(ComplexInterval::i(bits), Some(Form::i()), Known::default())
    }
    fn flaw(&self) -> Option<Flaw> {
        self.rational().map_or_else(|| self.value().flaw(), |_| None)
    }
    fn aimed(self, bits: u32) -> Self {
        match self {
            Constant::Rational(ratio, _) => Constant::Rational(ratio, bits),
            Constant::Other(other) => {
                let Other { value, form, known } = &*other;
                Self::from_parts(value.clone().aimed(bits), form.clone(), known.clone())
            }
        }
    }
    fn negative(self) -> Self {
        match self {
            Constant::Rational(ratio, bits) => Constant::Rational(-ratio, bits),
            other => other.times(&other.int(-1)),
        }
    }
    fn plus(&self, other: &Self) -> Self {
        match self.rational().zip(other.rational()) {
            Some((a, b)) => Self::exactly(a + b, self.bits().max(other.bits())),
            None if other.is(0) => self.clone(),
            None if self.is(0) => other.clone(),
            None => Self::derived(&[self, other], &*self.value() + &*other.value(), |mut forms| {
                forms.swap_remove(0).plus(&forms[0]).modest()
            }),
        }
    }
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.clone().negative())
    }
    fn times(&self, other: &Self) -> Self {
        match self.rational().zip(other.rational()) {
            Some((a, b)) => Self::exactly(a * b, self.bits().max(other.bits())),
            None if other.is(1) => self.clone(),
            None if self.is(1) => other.clone(),
            None => Self::derived(&[self, other], &*self.value() * &*other.value(), |forms| {
                forms[0].times(&forms[1])
            }),
        }
    }
    fn over(&self, other: &Self) -> Self {
        self.times(&other.power_ratio(-1, 1))
    }
    fn power(&self, exponent: &Self) -> Self {
        match self {
            _ if exponent.is(1) => self.clone(),
            Constant::Rational(ratio, bits) if exponent.is(-1) && !ratio.is_zero() => {
                Constant::Rational(ratio.clone().recip(), *bits)
            }
            // That is how a power with a varying exponent comes to the same number.
            _ if !self.may_be_zero()
                && exponent.rational().is_none()
                && exponent.form().is_some_and(|form| form.is_named()) =>
            {
                exponent.times(&self.apply(Function::Ln)).apply(Function::Exp)
            }
            _ => self.root_of_source(exponent).unwrap_or_else(|| {
                let value = exponent.raise_box(&self.value());
                Self::derived(&[self, exponent], value, |forms| forms[0].power(&forms[1]))
                    .made_from(self)
            }),
        }
    }
    fn power_ratio(&self, numerator: i32, denominator: u32) -> Self {
        self.power(&Self::exactly((numerator, denominator), self.bits()))
    }
    fn call(function: Function, arguments: &[&Self]) -> Self {
        use Function::*;
        let (z, one) = (arguments[0], arguments[0].int(1));
        let sign = if matches!(function, Abs | Cbrt) && z.is_real() { z.sign() } else { 0 };
        let signed = |number: &Self| number.times(&z.int(sign.into()));
        match function {
            Sqrt => return z.power_ratio(1, 2),
            Abs if sign != 0 => return signed(z),
            Cbrt if sign != 0 => return signed(&signed(z).power_ratio(1, 3)),
            Min | Max if z.is_real() && arguments[1].is_real() => {
                let gap = z.minus(arguments[1]);
                if gap.is(0) || gap.sign() != 0 {
                    return arguments[usize::from((gap.sign() > 0) == (function == Min))].clone();
                }
            }
            EllipticK | EllipticE if z.is(0) => return Self::pi(z.bits()).over(&z.int(2)),
            Re | Conjugate | RealValue if z.is_real() => return z.clone(),
            Ln if let Some(source) = z.sources().find(|source| {
                source.form().is_some_and(|form| z.has_form(Form::call(Exp, vec![form])))
            }) =>
            {
                return source.clone();
            }
            Sinc if !z.may_be_zero() && is_rational_angle(z) => return z.apply(Sin).over(z),
            Cot => return z.apply(Cos).over(&z.apply(Sin)),
            _ => {}
        }
        let values: Vec<_> = arguments.iter().map(|argument| argument.value()).collect();
        let value =
            ComplexInterval::call(function, &values.iter().map(|v| &**v).collect::<Vec<_>>());
        // These have their values from their own enclosures, which do not cancel.
        let rewritten = match function {
            ExpM1 => z.apply(Exp).minus(&one).form(),
            Ln1p => z.plus(&one).apply(Ln).form(),
            Tan => z.apply(Sin).over(&z.apply(Cos)).form().filter(|_| is_rational_angle(z)),
            _ => None,
        };
        let result = Self::derived(arguments, value, |forms| {
            rewritten.or_else(|| Form::call(function, forms))
        });
        if function == Exp { result.made_from(z) } else { result.with_kernel(function, arguments) }
    }
}

fn is_rational_angle(angle: &Constant) -> bool {
    angle.over(&Constant::pi(angle.bits())).rational().is_some()
}
