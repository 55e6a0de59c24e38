//! An elementary formula in plain floating point, with a running bound on the error.
//!
//! An operation costs one call to MPFR and a few in `f64`, where an enclosure costs two or more.
//! The bound is of first order, so an operand that is not known to many bits ends the attempt. That,
//! a branch cut, and whatever is not elementary are left to [`Formula::sample`].

mod ball;
mod number;

use std::borrow::Cow;
use std::sync::OnceLock;

use rug::Float;

use super::Formula;
use super::op::Op;
use super::program::{Precision, Program};
use crate::enclosure::{ComplexInterval, Function, Interval};
use crate::error::Result;
use crate::scalar::{Bits, Parts, Size};
use ball::Ball;
use number::{Number, Operand};

/// Bits beyond those asked for, in the first pass.
const GUARD_BITS: u32 = 10;
/// Constants are kept with so many bits beyond the working precision, and with 2, 4, … times the sum.
const CONSTANT_GUARD: u32 = 128;
const TIERS: usize = 5;

/// Whether every operation is plain, for operands that are complex wherever they may be.
fn is_plain(code: &[Op], constants: &[Number]) -> bool {
    use Function::{Cos, Cosh, Exp, Sin, Sinh};
    let mut stack: Vec<bool> = Vec::new();
    code.iter().all(|op| {
        let is_complex = stack.split_off(stack.len() - op.arity()).contains(&true);
        stack.push(is_complex || matches!(op, Op::Constant(k) if constants[*k].im.is_some()));
        match op {
            Op::Call(function) if is_complex => [Exp, Sin, Cos, Sinh, Cosh].contains(function),
            Op::Call(function) => ball::is_plain(*function),
            Op::PowerRatio(_, 2..) | Op::Power => !is_complex,
            Op::X | Op::Constant(_) | Op::Negate | Op::PowerRatio(..) => true,
            _ => [Op::Add, Op::Subtract, Op::Multiply, Op::Divide].contains(op),
        }
    })
}

fn run<N: Operand>(code: &[Op], x: &N, constants: &[Number], precision: Precision) -> Option<N> {
    let mut stack: Vec<Cow<'_, N>> = Vec::with_capacity(6);
    for op in code {
        let first = stack.len() - op.arity();
        let value = match (op, &stack[first..]) {
            (Op::X, _) => Cow::Borrowed(x),
            (Op::Constant(index), _) => Cow::Borrowed(N::of(&constants[*index])),
            (_, [z]) => Cow::Owned(z.unary(op, precision)?),
            (_, [a, b]) => Cow::Owned(a.binary(b, op, precision)?),
            _ => return None,
        };
        stack.truncate(first);
        stack.push(value);
    }
    stack.pop().map(Cow::into_owned)
}

/// A program's constants, unless one is not finite.
fn constants_of(program: &Program, precision: Precision) -> Option<Vec<Number>> {
    let ball = |part: &Interval| part.is_finite().then(|| Ball::of(part));
    if !program.is_complex() {
        let all = program.cached_constants::<Interval>(precision);
        return all.iter().map(|real| ball(real.as_ref().ok()?).map(Parts::real)).collect();
    }
    let number = |z: &ComplexInterval| {
        let im = if z.im().is_zero() { None } else { Some(ball(z.im())?) };
        Some(Parts { re: ball(z.re())?, im })
    };
    program.cached_constants(precision).iter().map(|z| number(z.as_ref().ok()?)).collect()
}

/// A formula near a constant, ready for many samples.
pub(crate) struct Plain {
    formula: Formula,
    anchor: Formula,
    /// The precision of the first tier.
    least_bits: u32,
    /// The formula's constants, with the anchor last; none if the formula needs enclosures.
    tiers: [OnceLock<Option<Vec<Number>>>; TIERS],
}

impl Plain {
    /// Most samples will have at most `bits`.
    pub(crate) fn new(formula: &Formula, anchor: Formula, bits: u32) -> Self {
        let least_bits = bits + CONSTANT_GUARD;
        Plain { formula: formula.clone(), anchor, least_bits, tiers: Default::default() }
    }

    fn constants(&self, bits: u32) -> Option<&[Number]> {
        let tier = bits.div_ceil(self.least_bits).next_power_of_two().ilog2();
        let make = || {
            let (program, precision) =
                (self.formula.program().ok()?, Precision::uniform(self.least_bits << tier));
            let mut all =
                constants_of(program, precision).filter(|all| is_plain(program.code(), all))?;
            let anchor =
                self.anchor.real_constant().ok()?.evaluate(&Interval::new(0, 2), precision).ok()?;
            all.push(Parts::real(anchor.is_finite().then(|| Ball::of(&anchor))?));
            Some(all)
        };
        self.tiers.get(tier as usize)?.get_or_init(make).as_deref()
    }

    fn at(&self, offset: &Number, precision: Precision) -> Option<Number> {
        let (constants, program) =
            (self.constants(precision.arithmetic)?, self.formula.program().ok()?);
        let anchor = &constants.last()?.re;
        let x = if anchor.size.max(anchor.error) == Size::ZERO {
            offset
        } else {
            &Parts::real(anchor.plus(&offset.re, precision.arithmetic)?)
        };
        match program.is_complex() {
            true => run(program.code(), x, constants, precision),
            false => run(program.code(), &x.re, constants, precision).map(Parts::real),
        }
    }

    fn attempt(&self, offset: &Number, bits: u32) -> Option<Parts<Float>> {
        let anchor = self.constants(0)?.last()?.re.size.max(Size(0.0));
        // The bits that x spends before those of its offset begin, or on its whole part.
        let depth = if offset.re.size.is_finite() {
            anchor.above(offset.re.size).0.abs() as u32
        } else {
            0
        };
        let mut functions = bits + GUARD_BITS;
        // Long arithmetic is cheap beside the functions, until it is many times as long.
        let mut spare = if depth > 4 * functions { 0 } else { depth };
        for _ in 0..3 {
            let value = self.at(offset, Precision { functions, arithmetic: functions + spare });
            let missing = value.as_ref().map(|value| {
                let most = |of: fn(&Ball) -> Size| Size::largest(value.iter().map(of));
                most(|ball| ball.error).above(most(|ball| ball.size)) + Bits::of(bits + 1)
            });
            match missing {
                Some(missing) if missing <= Bits(0.0) => {
                    return Some(value?.map(|ball| ball.value));
                }
                _ if spare < depth => spare = depth,
                Some(missing) if missing < Bits::of(bits) => {
                    functions += missing.0 as u32 + GUARD_BITS
                }
                _ => functions = 2 * functions + depth,
            }
        }
        None
    }

    /// The value at exactly `anchor + offset`, to a relative accuracy of about `2^-bits`. Plain
    /// arithmetic aims at `guard` bits more; an enclosure has its own.
    pub(crate) fn sample(&self, offset: Float, bits: u32, guard: u32) -> Result<Parts<Float>> {
        let offset = Parts::real(Ball::exact(offset));
        match self.attempt(&offset, bits + guard) {
            Some(value) => Ok(value),
            None => self.formula.sample(&self.anchor, &offset.re.value, bits),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scalar::RealExt;

    #[test]
    fn what_underflows_is_left_to_enclosures() {
        for (formula, x) in [
            ("exp(-x)*exp(x/2)*exp(x/2)", 744_261_118.3),
            ("1+(exp(-x)-exp(-x-1e-6))*exp(x/2)^2", 744_261_110.5),
        ] {
            let plain = Plain::new(&formula.parse().unwrap(), "0".parse().unwrap(), 128);
            assert_eq!(
                plain.attempt(&Parts::real(Ball::exact(Float::with_val(128, x))), 128),
                None
            );
        }
    }

    #[test]
    fn plain_values_agree_with_enclosures() {
        let formulas = [
            "(1-cos(x))/x^2",
            "log(1+x)*atan(x)",
            "x^x",
            "abs(x)^(37/100)*log(abs(x))",
            "tan(x)^(1/2)",
            "exp(-x^2)*sinh(x)/cosh(3*x)",
            "asin(x/2)+acos(x/2)-atanh(x/2)",
            "log(cos(x))^2",
            "expm1(x)-log1p(x)",
            "erf(x)*tanh(x)*asinh(x)",
            "log2(x)-log10(x)/cbrt(x)",
            "sin(9*x)/x^(7/3)",
            "(x-1)^3/(x^2-1)",
            "1/sqrt(1-x^2)",
            "(1+x)^(-5)-1",
            "(exp(x)-1-x)/x^2",
            "cos(x)-1+x^2/2",
            "exp(3*i*x)/sqrt(x)",
            "(exp((1+i)*x)-1)/(x-i)^3",
            "sin(x+2*i)-cos(i*x+1)*i",
            "sinh(i*x-1)/cosh(x+i)+i",
            "log(x)*(x+i)^2",
            "i*sqrt(x)+(2*i)^2",
        ];
        let mut answered = 0;
        for (formula, anchor) in formulas.iter().flat_map(|f| ["0", "1", "pi/2"].map(|a| (f, a))) {
            let [formula, anchor] = [formula, anchor].map(|text| Formula::parse(text).unwrap());
            let plain = Plain::new(&formula, anchor.clone(), 192);
            for (octaves, bits) in
                [(-300, 40), (-70, 192), (-9, 120), (-1, 192), (0, 33), (12, 192)]
            {
                for sign in [-0.731, 0.731] {
                    let offset = crate::scalar::Kernel::ldexp(Float::with_val(192, sign), octaves);
                    let x = Parts::real(Ball::exact(offset.clone()));
                    let Some(mut value) = plain.attempt(&x, bits) else { continue };
                    let exact = formula.sample(&anchor, &offset, 400).unwrap();
                    value.im = value.im.or(exact.im.as_ref().map(|im| im.int(0)));
                    let error = exact.distance(&value);
                    assert!(
                        error <= exact.size() - Bits::of(bits),
                        "{formula} at {anchor} + {offset}"
                    );
                    answered += 1;
                }
            }
        }
        assert!(answered > 700, "{answered}");
    }
}
