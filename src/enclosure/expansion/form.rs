//! Exact numbers as polynomials in symbols, so that equal subexpressions cancel.
//!
//! Each rewriting is an identity of principal values wherever both sides are defined. Equal forms
//! are therefore equal numbers; unequal forms may be equal numbers too.

use std::collections::BTreeMap;
use std::sync::Arc;

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::enclosure::Function;

/// A form is given up beyond this many symbols, or this many bits in a coefficient.
const MOST_SYMBOLS: usize = 400;
pub(super) const MOST_BITS: u64 = 1 << 14;
/// The highest power and the highest root that are taken exactly.
pub(super) const HIGHEST_DEGREE: u32 = 64;
/// The factors that are taken out of a root or a logarithm, so that `√8` is `2√2`.
const SMALL_PRIMES: [u32; 11] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Symbol {
    Pi,
    /// A function, by its row, of these arguments.
    Call(usize, Vec<Form>),
    /// The principal root of this order. Its powers are kept between 0 and the order.
    Root(Form, u32),
    Power(Form, Form),
    /// `1/a`, for a sum `a`.
    Reciprocal(Form),
    /// A number that only its name defines.
    Named(String),
}

/// Powers of symbols. No exponent is zero.
type Monomial = BTreeMap<Arc<Symbol>, i32>;

/// A sum of rational multiples of monomials. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Form(BTreeMap<Monomial, Rational>);

pub(super) fn size_in_bits(ratio: &Rational) -> u64 {
    u64::from(ratio.numer().significant_bits()) + u64::from(ratio.denom().significant_bits())
}

impl Symbol {
    fn parts(&self) -> Vec<&Form> {
        match self {
            Symbol::Pi | Symbol::Named(_) => Vec::new(),
            Symbol::Call(_, arguments) => arguments.iter().collect(),
            Symbol::Root(base, _) | Symbol::Reciprocal(base) => vec![base],
            Symbol::Power(base, exponent) => vec![base, exponent],
        }
    }

    fn is_named(&self) -> bool {
        matches!(self, Symbol::Named(_)) || self.parts().iter().any(|part| part.is_named())
    }

    fn argument_of(&self, function: Function) -> Option<&Form> {
        match self {
            Symbol::Call(row, arguments) if *row == function as usize => arguments.first(),
            _ => None,
        }
    }
}

impl From<Rational> for Form {
    fn from(ratio: Rational) -> Self {
        Form((!ratio.is_zero()).then(|| (Monomial::new(), ratio)).into_iter().collect())
    }
}

impl From<Symbol> for Form {
    fn from(symbol: Symbol) -> Self {
        Form([([(Arc::new(symbol), 1)].into(), 1.into())].into())
    }
}

impl Form {
    fn whole(value: i32) -> Self {
        Rational::from(value).into()
    }

    pub(super) fn pi() -> Self {
        Symbol::Pi.into()
    }

    pub(super) fn i() -> Self {
        Symbol::Root(Self::whole(-1), 2).into()
    }

    pub(super) fn named(name: &str) -> Self {
        Symbol::Named(name.into()).into()
    }

    fn symbols(&self) -> impl Iterator<Item = &Arc<Symbol>> {
        self.0.keys().flat_map(Monomial::keys)
    }

    fn size(&self) -> usize {
        let inner =
            |symbol: &Arc<Symbol>| symbol.parts().into_iter().map(Form::size).sum::<usize>();
        self.0.len() + self.symbols().map(|symbol| 1 + inner(symbol)).sum::<usize>()
    }

    /// This form, unless it is too large to be worth following.
    pub(super) fn modest(self) -> Option<Self> {
        let is_low = |power: &i32| power.unsigned_abs() <= HIGHEST_DEGREE * HIGHEST_DEGREE;
        let is_modest = self.size() <= MOST_SYMBOLS
            && self.0.values().all(|ratio| size_in_bits(ratio) <= MOST_BITS)
            && self.0.keys().flat_map(Monomial::values).all(is_low);
        is_modest.then_some(self)
    }

    pub(super) fn is_named(&self) -> bool {
        self.symbols().any(|symbol| symbol.is_named())
    }

    fn single(&self) -> Option<(&Monomial, &Rational)> {
        self.0.iter().next().filter(|_| self.0.len() == 1)
    }

    /// `(r, s, k)`, if this is `r·sᵏ`.
    fn as_power(&self) -> Option<(&Rational, &Symbol, i32)> {
        let (monomial, ratio) = self.single().filter(|term| term.0.len() == 1)?;
        monomial.iter().next().map(|(symbol, power)| (ratio, &**symbol, *power))
    }

    pub(super) fn rational(&self) -> Option<Rational> {
        match self.single() {
            Some((monomial, ratio)) => monomial.is_empty().then(|| ratio.clone()),
            None => self.0.is_empty().then(Rational::new),
        }
    }

    fn scaled(&self, factor: &Rational) -> Self {
        let terms = self.0.iter().filter(|_| !factor.is_zero());
        Form(terms.map(|(monomial, ratio)| (monomial.clone(), (ratio * factor).into())).collect())
    }

    pub(super) fn plus(mut self, other: &Self) -> Self {
        for (monomial, ratio) in &other.0 {
            *self.0.entry(monomial.clone()).or_default() += ratio;
        }
        self.0.retain(|_, ratio| !ratio.is_zero());
        self
    }

    /// `ratio·monomial`, with the powers of roots and of reciprocals brought into their ranges.
    fn term(mut monomial: Monomial, ratio: Rational) -> Option<Self> {
        let mut factors = Vec::new();
        for (symbol, power) in &mut monomial {
            match &**symbol {
                Symbol::Root(base, order) if !(0..*order as i32).contains(power) => {
                    factors.push(base.powi(power.div_euclid(*order as i32))?);
                    *power = power.rem_euclid(*order as i32);
                }
                Symbol::Reciprocal(base) if *power < 0 => {
                    factors.push(base.powi(-std::mem::take(power))?);
                }
                _ => {}
            }
        }
        monomial.retain(|_, power| *power != 0);
        factors.iter().try_fold(Form([(monomial, ratio)].into()), |term, next| term.times(next))
    }

    /// `self·other`, if `other` is a multiple of `1/self` that shows it.
    fn cancelled(&self, other: &Self) -> Option<Self> {
        let (monomial, ratio) = other.single().filter(|_| self.0.len() > 1)?;
        let mut monomial = monomial.clone();
        *monomial.get_mut(&Symbol::Reciprocal(self.clone()))? -= 1;
        Self::term(monomial, ratio.clone())
    }

    pub(super) fn times(&self, other: &Self) -> Option<Self> {
        if let Some(quotient) = self.cancelled(other).or_else(|| other.cancelled(self)) {
            return Some(quotient);
        }
        if self.0.len() * other.0.len() > MOST_SYMBOLS {
            return None;
        }
        let mut product = Form::default();
        for (first, a) in &self.0 {
            for (second, b) in &other.0 {
                let mut monomial = first.clone();
                for (symbol, power) in second {
                    *monomial.entry(symbol.clone()).or_default() += power;
                }
                product = product.plus(&Self::term(monomial, (a * b).into())?);
            }
        }
        product.modest()
    }

    pub(super) fn powi(&self, exponent: i32) -> Option<Self> {
        let is_small = |ratio: Rational| {
            size_in_bits(&ratio) * u64::from(exponent.unsigned_abs()) <= MOST_BITS
        };
        match self.single() {
            _ if exponent.unsigned_abs() > HIGHEST_DEGREE
                && !self.rational().is_some_and(is_small) =>
            {
                None
            }
            Some((monomial, ratio)) => {
                let powers = monomial.iter().map(|(symbol, k)| (symbol.clone(), k * exponent));
                Self::term(powers.collect(), ratio.pow(exponent).into())?.modest()
            }
            None if exponent >= 0 => (0..exponent).try_fold(Self::whole(1), |p, _| p.times(self)),
            None if self.0.is_empty() => None,
            None => Self::from(Symbol::Reciprocal(self.clone())).powi(-exponent),
        }
    }

    /// The principal root. A positive factor may be taken out of one.
    fn root(&self, order: u32) -> Option<Self> {
        let opaque = |base: Self| Self::from(Symbol::Root(base, order));
        if let Some((ratio, Symbol::Pi, power)) = self.as_power()
            && *ratio > 0
        {
            return Self::from(ratio.clone()).root(order)?.times(&opaque(Self::pi()).powi(power)?);
        }
        let Some(ratio) = self.rational().filter(|ratio| *ratio > 0) else {
            return Some(opaque(self.clone()));
        };
        let of_integer = |mut rest: Integer| {
            let mut root = Self::whole(1);
            for prime in SMALL_PRIMES {
                let count = rest.remove_factor_mut(&prime.into());
                let factor = opaque(Self::whole(prime as i32)).powi((count % order) as i32)?;
                root = root.times(&factor)?.scaled(&Integer::from(prime).pow(count / order).into());
            }
            match rest.clone().root_rem(Integer::new(), order) {
                (whole, remainder) if remainder.is_zero() => Some(root.scaled(&whole.into())),
                _ => root.times(&opaque(Rational::from(rest).into())),
            }
        };
        let (above, below) = ratio.into_numer_denom();
        of_integer(above)?.times(&of_integer(below)?.powi(-1)?)
    }

    /// The principal power, which is `(a^(1/q))^p` for the exponent `p/q`.
    pub(super) fn power(&self, exponent: &Self) -> Option<Self> {
        let exact = exponent.rational().and_then(|ratio| {
            match (ratio.numer().to_i32()?, ratio.denom().to_u32()?) {
                (whole, 1) => self.powi(whole),
                (above, order @ ..=HIGHEST_DEGREE) => self.root(order)?.powi(above),
                _ => None,
            }
        });
        exact.or_else(|| Self::from(Symbol::Power(self.clone(), exponent.clone())).modest())
    }

    /// `cos(kπ/12)`, where that is a rational number or a multiple of one square root.
    fn cosine(twelfths: &Integer) -> Option<Self> {
        let k = twelfths.mod_u(24);
        let k = k.min(24 - k);
        let square = match k.min(12 - k) {
            0 => 4,
            2 => 3,
            3 => 2,
            4 => 1,
            6 => return Some(Form::default()),
            _ => return None,
        };
        Some(Self::whole(square).root(2)?.scaled(&(if k > 6 { -1 } else { 1 }, 2).into()))
    }

    /// `exp(Σ kⱼmⱼ) = Π exp(mⱼ)^kⱼ` for whole `kⱼ`, and `exp((log a)/q) = a^(1/q)`.
    fn exp(&self) -> Option<Self> {
        self.0.iter().try_fold(Self::whole(1), |product, (monomial, ratio)| {
            let whole = Form([(monomial.clone(), 1.into())].into());
            let share = Rational::from(ratio.denom()).recip();
            let base = match whole.undone(Function::Ln) {
                Some(argument) => argument.power(&share.into())?,
                None => Symbol::Call(Function::Exp as usize, vec![whole.scaled(&share)]).into(),
            };
            product.times(&base.powi(ratio.numer().to_i32()?)?)
        })
    }

    /// The logarithm of a positive rational number, as a sum over its small prime factors and the rest.
    fn logarithm(ratio: Rational) -> Self {
        let opaque = |whole: Integer| {
            Self::from(Symbol::Call(Function::Ln as usize, vec![Rational::from(whole).into()]))
        };
        let of_integer = |mut rest: Integer| {
            let mut sum = Form::default();
            for prime in SMALL_PRIMES {
                let count = rest.remove_factor_mut(&prime.into());
                sum = sum.plus(&opaque(prime.into()).scaled(&count.into()));
            }
            if rest == 1 { sum } else { sum.plus(&opaque(rest)) }
        };
        let (above, below) = ratio.into_numer_denom();
        of_integer(above).plus(&of_integer(below).scaled(&(-1).into()))
    }

    /// `a`, if this is `function(a)`.
    fn undone(&self, function: Function) -> Option<&Self> {
        let (ratio, symbol, power) = self.as_power()?;
        symbol.argument_of(function).filter(|_| *ratio == 1 && power == 1)
    }

    fn simplified(&self, function: Function) -> Option<Self> {
        use Function::*;
        let twelfths = || match self.as_power() {
            Some((ratio, Symbol::Pi, 1)) => {
                Some(ratio.clone() * 12_u32).filter(Rational::is_integer).map(|k| k.numer().clone())
            }
            _ => None,
        };
        match function {
            Exp => self.exp(),
            Ln if let Some(ratio) = self.rational().filter(|ratio| *ratio > 0) => {
                Some(Self::logarithm(ratio))
            }
            Ln => {
                // log(exp(a)ᵏ) = ka for a real a.
                let (_, symbol, power) = self.as_power().filter(|parts| *parts.0 == 1)?;
                Some((symbol.argument_of(Exp)?.rational()? * power).into())
            }
            Sin => self.undone(Asin).cloned().or_else(|| Self::cosine(&(twelfths()? - 6))),
            Cos => self.undone(Acos).cloned().or_else(|| Self::cosine(&twelfths()?)),
            Tan => self.undone(Atan).cloned(),
            Sinh => self.undone(Asinh).cloned(),
            Cosh => self.undone(Acosh).cloned(),
            Tanh => self.undone(Atanh).cloned(),
            Asin | Acos => {
                let is_cosine = |k: &i32| Self::cosine(&(*k).into()).as_ref() == Some(self);
                let k = (0..=12).find(is_cosine)?;
                Some(Self::pi().scaled(&(if function == Acos { k } else { 6 - k }, 12).into()))
            }
            Atan => {
                let sign = self.rational().filter(|ratio| *ratio == 1 || *ratio == -1)?;
                Some(Self::pi().scaled(&(sign / 4_u32)))
            }
            _ => None,
        }
    }

    /// A circular or hyperbolic function by its period and its parity, if they simplify the argument.
    fn by_symmetry(&self, function: Function) -> Option<Self> {
        use Function::*;
        let (mut rest, pi) = (self.clone(), Self::pi().0.into_keys().next()?);
        let steps = match function {
            Sin | Cos => 2_u32,
            Tan => 1,
            Sinh | Cosh => 0,
            _ => return None,
        };
        let turns = rest.0.get(&pi).map(|ratio| ratio.clone() * steps);
        let turns = turns.filter(|turns| turns.is_integer() && !turns.is_zero());
        if turns.is_some() {
            rest.0.remove(&pi);
        }
        let is_negative = *rest.0.values().next()? < 0;
        if turns.is_none() && !is_negative {
            return None;
        }
        // sin(a + kπ/2) is sin a, cos a, −sin a or −cos a, and cos a is sin(a + π/2).
        let quarters = turns.map_or(0, |turns| turns.numer().mod_u(4)) + u32::from(function == Cos);
        let (function, is_opposite) = match function {
            Sin | Cos => ([Sin, Cos][quarters as usize % 2], quarters % 4 >= 2),
            _ => (function, false),
        };
        let sign = |is_minus: bool| Rational::from(if is_minus { -1 } else { 1 });
        let is_odd = !matches!(function, Cos | Cosh);
        let value = Self::call(function, vec![rest.scaled(&sign(is_negative))])?;
        Some(value.scaled(&sign(is_opposite != (is_odd && is_negative))))
    }

    pub(super) fn call(function: Function, arguments: Vec<Self>) -> Option<Self> {
        let simple = if let [only] = &arguments[..] {
            only.simplified(function).or_else(|| only.by_symmetry(function))
        } else {
            None
        };
        simple.or_else(|| Self::from(Symbol::Call(function as usize, arguments)).modest())
    }

    /// This form less a multiple of one that is known to be `zero`, if that removes every name.
    pub(super) fn reduced(self, zero: &Self) -> Self {
        let less = |(monomial, ratio): (&Monomial, &Rational)| {
            let multiple = -Rational::from(self.0.get(monomial)? / ratio);
            Some(zero.scaled(&multiple).plus(&self)).filter(|rest| !rest.is_named())
        };
        let mut named = zero.0.iter().filter(|term| term.0.keys().any(|symbol| symbol.is_named()));
        named.next().and_then(less).unwrap_or(self)
    }
}
