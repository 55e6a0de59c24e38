//! Exact arithmetic on the numbers `a + bπ` with rational `a` and `b`.

use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use super::term::Term;
use crate::enclosure::{Function, Interval};
use crate::expr::op::{Op, size_in_bits};
use crate::scalar::Real;

/// Exact values are given up beyond this many bits.
const EXACT_BITS: u64 = 1 << 14;
/// The precision at which signs are found, and functions tried for an exact value.
const TRIAL_BITS: u32 = 128;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Exact {
    plain: Rational,
    of_pi: Rational,
}

impl Exact {
    fn new(plain: impl Into<Rational>, of_pi: impl Into<Rational>) -> Self {
        Exact { plain: plain.into(), of_pi: of_pi.into() }
    }

    /// The value of a term, if each step on the way is exact.
    pub(super) fn of(term: &Term, x: Option<&Exact>) -> Option<Exact> {
        term.fold(|op, operands: Vec<Option<Exact>>| {
            let is_zero = |operand: &Option<Exact>| operand.as_ref().is_some_and(Exact::is_zero);
            let value = match op {
                Op::X => x.cloned(),
                // The other factor is finite wherever the term has a value.
                Op::Multiply if operands.iter().any(is_zero) => Some(Exact::new(0, 0)),
                _ => Exact::operate(op, &operands.into_iter().collect::<Option<Vec<_>>>()?),
            };
            value.filter(|value| {
                size_in_bits(&value.plain) + size_in_bits(&value.of_pi) < EXACT_BITS
            })
        })
    }

    /// The rational number and the multiple of π that lie suspiciously near to a number.
    pub(super) fn guesses(value: &Float) -> impl Iterator<Item = Exact> {
        let turns = value.clone() / Float::with_val(value.prec(), rug::float::Constant::Pi);
        let plain = short_fraction(value).map(|ratio| Exact::new(ratio, 0));
        plain.into_iter().chain(short_fraction(&turns).map(|ratio| Exact::new(0, ratio)))
    }

    pub(super) fn term(self) -> Term {
        let (above, below) = self.of_pi.into_numer_denom();
        Term::number(self.plain) + Term::number(above) * Term::pi() / Term::number(below)
    }

    pub(super) fn is_zero(&self) -> bool {
        self.plain.is_zero() && self.of_pi.is_zero()
    }

    fn rational(&self) -> Option<&Rational> {
        self.of_pi.is_zero().then_some(&self.plain)
    }

    fn enclosure(&self) -> Interval {
        let part = |ratio| Interval::new(ratio, TRIAL_BITS);
        part(&self.plain) + part(&self.of_pi) * Interval::pi(TRIAL_BITS)
    }

    fn scaled(&self, factor: &Rational) -> Self {
        Exact::new(&self.plain * factor, &self.of_pi * factor)
    }

    fn operate(op: &Op, operands: &[Exact]) -> Option<Exact> {
        Some(match (op, operands) {
            (Op::Rational(value), _) => Exact::new(value, 0),
            (Op::Pi, _) => Exact::new(0, 1),
            (Op::Negate, [a]) => a.scaled(Rational::NEG_ONE),
            (Op::Add, [a, b]) => Exact::new(&a.plain + &b.plain, &a.of_pi + &b.of_pi),
            (Op::Subtract, [a, b]) => Exact::new(&a.plain - &b.plain, &a.of_pi - &b.of_pi),
            (Op::Multiply, [a, b]) => match a.rational() {
                Some(factor) => b.scaled(factor),
                None => a.scaled(b.rational()?),
            },
            (Op::Divide, [a, b]) if !b.is_zero() => match b.rational() {
                Some(divisor) => a.scaled(&divisor.clone().recip()),
                None if a.plain.is_zero() && b.plain.is_zero() => {
                    Exact::new(&a.of_pi / &b.of_pi, 0)
                }
                None => return None,
            },
            (&Op::PowerRatio(p, q), [a]) => Exact::new(power(a.rational()?, p, q)?, 0),
            (Op::Call(Function::Sqrt), [a]) => Exact::new(power(a.rational()?, 1, 2)?, 0),
            (Op::Call(Function::Re | Function::RealValue), [a]) => a.clone(),
            (Op::Call(Function::If), [c, a, b]) => if c.is_zero() { b } else { a }.clone(),
            (&Op::Call(function @ (Function::Min | Function::Max)), [a, b]) => {
                let gap = Exact::new(&a.plain - &b.plain, &a.of_pi - &b.of_pi).enclosure();
                gap.truth()?;
                if (*gap.low() > 0) == (function == Function::Max) { a } else { b }.clone()
            }
            (Op::Call(Function::Abs | Function::Modulus), [a]) => match a.enclosure() {
                value if *value.low() >= 0 => a.clone(),
                value if *value.high() <= 0 => a.scaled(Rational::NEG_ONE),
                _ => return None,
            },
            (&Op::Call(function), _) => {
                let special = if let [a] = operands { a.circular(function) } else { None };
                special.or_else(|| Exact::by_enclosure(function, operands))?
            }
            _ => return None,
        })
    }

    /// The rational values of sine and cosine at multiples of π/6, and their inverses.
    fn circular(&self, function: Function) -> Option<Exact> {
        let twice_sine = |sixths: u32| {
            let size = [Some(0), Some(1), None, Some(2), None, Some(1)][sixths as usize % 6]?;
            Some(if sixths % 12 < 6 { size } else { -size })
        };
        match function {
            Function::Sin | Function::Cos if self.plain.is_zero() => {
                let sixths = Some(self.of_pi.clone() * 6_u32).filter(Rational::is_integer)?;
                let shift = if function == Function::Cos { 3 } else { 0 };
                Some(Exact::new((twice_sine(sixths.numer().mod_u(12) + shift)?, 2), 0))
            }
            Function::Asin | Function::Acos => {
                let twice = self.rational()?.clone() * 2_u32;
                let is_it =
                    |k: &i32| twice_sine((k + 12) as u32).is_some_and(|value| twice == value);
                let sixths = (-3..=3).find(is_it)?;
                Some(Exact::new(
                    0,
                    (if function == Function::Asin { sixths } else { 3 - sixths }, 6),
                ))
            }
            Function::Atan if self.rational()?.clone().abs() == 1 => {
                Some(Exact::new(0, self.plain.clone() / 4))
            }
            _ => None,
        }
    }

    /// An enclosure that is a single number is exact, as for `exp(0)`.
    fn by_enclosure(function: Function, operands: &[Exact]) -> Option<Exact> {
        let arguments: Vec<Interval> = operands.iter().map(Exact::enclosure).collect();
        let value = Interval::enclose(function, &arguments.iter().collect::<Vec<_>>());
        let is_modest = value.is_zero() || value.low().log2_abs().abs() < EXACT_BITS as f64;
        (value.is_point() && is_modest).then(|| Some(Exact::new(value.low().to_rational()?, 0)))?
    }
}

/// `base^(p/q)`, if that is rational.
fn power(base: &Rational, p: i32, q: u32) -> Option<Rational> {
    let is_modest = size_in_bits(base) * u64::from(p.unsigned_abs()) < EXACT_BITS;
    if !is_modest || (q > 1 && *base < 0) || (p < 0 && base.is_zero()) {
        return None;
    }
    let root = |whole: &Integer| {
        let (root, remainder) = whole.clone().root_rem(Integer::new(), q);
        remainder.is_zero().then_some(root)
    };
    Some(Rational::from((root(base.numer())?, root(base.denom())?)).pow(p))
}

/// The fraction that agrees with a number to nearly all its bits, with far fewer of its own.
fn short_fraction(value: &Float) -> Option<Rational> {
    let bits = value.prec();
    if !value.is_zero() && value.log2_abs().abs() > f64::from(bits) {
        return None;
    }
    // The convergents of the continued fraction.
    let (mut above, mut below) = value.to_rational()?.into_numer_denom();
    let [mut before, mut last] = [[0, 1], [1, 0]].map(|pair| pair.map(Integer::from));
    while !below.is_zero() {
        let (quotient, remainder) = above.div_rem_floor(below.clone());
        if quotient.significant_bits() > bits / 4 && !last[1].is_zero() && !last[0].is_zero() {
            break;
        }
        let next = [0, 1].map(|k| Integer::from(&quotient * &last[k]) + &before[k]);
        (before, last, above, below) = (last, next, below, remainder);
        if last[1].significant_bits() > bits / 3 {
            return None;
        }
    }
    let fraction = Rational::from((&last[0], &last[1]));
    let error = Float::with_val(64, value - &fraction);
    (error.log2_abs() <= value.log2_abs() + 16.0 - f64::from(bits)).then_some(fraction)
}

/// A constant in its simplest form.
pub(super) fn simplified(constant: Term) -> Term {
    Exact::of(&constant, None).map_or(constant, Exact::term)
}
