//! Collects operations in postfix order, sets constant subtrees apart, and folds rational ones.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::op::{Op, rational, size_in_bits};
use super::program::Program;
use crate::enclosure::Function;
use crate::enclosure::function::Domain;
use crate::error::{Error, Result};

/// The largest decimal exponent of a number in a formula.
const DECIMAL_EXPONENT: i64 = 1_000_000;
/// Rationals are folded up to this many bits; larger ones are left to interval arithmetic.
const FOLDED_BITS: u64 = 1 << 13;

pub(super) struct Builder {
    code: Vec<Op>,
    /// The code of each `Op::Constant`, in the order in which they stand.
    constants: Vec<Vec<Op>>,
    complex: bool,
    /// For each operand, whether it is real for every real x.
    real: Vec<bool>,
}

impl Builder {
    pub(super) fn new(complex: bool) -> Self {
        Builder { code: Vec::new(), constants: Vec::new(), complex, real: Vec::new() }
    }

    pub(super) fn finish(self) -> Result<Program> {
        Program::new(self.code, self.constants, self.complex)
    }

    pub(super) fn push_decimal(&mut self, digits: &str, exponent: i64) -> Result<()> {
        if exponent.abs() > DECIMAL_EXPONENT {
            return Err(Error::limit(
                "a decimal exponent in the formula",
                exponent,
                DECIMAL_EXPONENT,
            ));
        }
        let digits: Integer = digits.parse().unwrap_or_default();
        self.push(Op::Rational(digits.into()));
        if exponent != 0 {
            self.push(Op::Rational(10.into()));
            self.push(Op::PowerRatio(exponent.abs() as i32, 1));
            self.push(if exponent < 0 { Op::Divide } else { Op::Multiply });
        }
        Ok(())
    }

    pub(super) fn push(&mut self, op: Op) {
        let op = match op {
            Op::Power => self.take_ratio().map_or(op, |(p, q)| Op::PowerRatio(p, q)),
            _ => op,
        };
        let arity = op.arity();
        let keeps_reals =
            matches!(op, Op::Call(Function::Re | Function::Conjugate | Function::RealValue));
        if keeps_reals && self.real.last() == Some(&true) {
            return;
        }
        let real = self.real.drain(self.real.len() - arity..).all(|real| real);
        let op = match op {
            Op::Call(function) if !real && let Domain::LineElse(other) = function.row().domain => {
                Op::Call(other)
            }
            _ => op,
        };
        self.real.push(!self.complex || op.is_real(real));

        // An operand whose last operation is a constant is that constant and no more.
        let start = self.code.len() - arity;
        if op == Op::X || !self.code[start..].iter().all(|op| matches!(op, Op::Constant(_))) {
            return self.code.push(op);
        }
        self.code.truncate(start);
        let operands = self.constants.split_off(self.constants.len() - arity);
        let code = match fold(&op, &operands) {
            Some(value) => vec![Op::Rational(value)],
            None => operands.into_iter().chain([vec![op]]).reduce(joined).unwrap_or_default(),
        };
        self.code.push(Op::Constant(self.constants.len()));
        self.constants.push(code);
    }

    /// Removes the last operand if it is a constant of which `read` makes something.
    fn take<T>(&mut self, read: impl FnOnce(&[Op]) -> Option<T>) -> Option<T> {
        let Op::Constant(index) = self.code.last()? else { return None };
        let value = read(&self.constants[*index])?;
        self.code.pop();
        self.constants.pop();
        self.real.pop();
        Some(value)
    }

    /// The last operand, if it is an integer of modest size.
    pub(super) fn last_integer(&self) -> Option<i32> {
        let Op::Constant(index) = self.code.last()? else { return None };
        rational(&self.constants[*index]).filter(|value| value.is_integer())?.numer().to_i32()
    }

    /// Removes the last operand if it is the number e.
    pub(super) fn take_e(&mut self) -> bool {
        self.take(|code| (code == [Op::E]).then_some(())).is_some()
    }

    /// Removes the last operand if it is a ratio of small integers.
    fn take_ratio(&mut self) -> Option<(i32, u32)> {
        self.take(|code| {
            let value = rational(code)?;
            value.numer().to_i32().zip(value.denom().to_u32())
        })
    }
}

fn joined(mut first: Vec<Op>, second: Vec<Op>) -> Vec<Op> {
    first.extend(second);
    first
}

/// The exact result of an operation on rationals, if it is rational and of modest size.
fn fold(op: &Op, operands: &[Vec<Op>]) -> Option<Rational> {
    let modest = |code| rational(code).filter(|value| size_in_bits(value) <= FOLDED_BITS);
    let values: Vec<_> = operands.iter().map(|code| modest(code)).collect::<Option<_>>()?;
    Some(match (op, &values[..]) {
        (Op::Negate, &[a]) => (-a).into(),
        (Op::Add, &[a, b]) => (a + b).into(),
        (Op::Subtract, &[a, b]) => (a - b).into(),
        (Op::Multiply, &[a, b]) => (a * b).into(),
        (Op::Divide, &[a, b]) if !b.is_zero() => (a / b).into(),
        (&Op::PowerRatio(power, 1), &[a])
            if !a.is_zero() && size_in_bits(a) * u64::from(power.unsigned_abs()) <= FOLDED_BITS =>
        {
            a.pow(power).into()
        }
        _ => return None,
    })
}
