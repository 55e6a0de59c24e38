//! The operations of which a formula's code is made.

use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rug::Rational;

use crate::enclosure::function::{Domain, Scale};
use crate::enclosure::{Function, Interval};

/// The highest whole power that is no steeper than a polynomial of modest degree.
const GENTLE_POWER: i32 = 16;

/// A real number that is defined by an equation.
pub(crate) trait Implicit: Debug + Send + Sync {
    /// The text that defines the number.
    fn text(&self) -> &str;
    fn enclose(&self, bits: u32) -> Interval;
    /// The code of a function that is proved to vanish at the number, which `x` encloses.
    fn equation(&self, x: &Interval) -> Option<Vec<Op>>;
    /// How many bits the constants of the equation could cancel.
    fn span(&self) -> f64;
}

impl PartialEq for dyn Implicit {
    fn eq(&self, other: &Self) -> bool {
        self.text() == other.text()
    }
}

impl Eq for dyn Implicit {}

impl Hash for dyn Implicit {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text().hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    X,
    /// The value of a constant subtree.
    Constant(usize),
    Rational(Rational),
    Implicit(Arc<dyn Implicit>),
    Pi,
    E,
    Euler,
    I,
    Negate,
    PowerRatio(i32, u32),
    Call(Function),
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

impl Op {
    pub(crate) fn arity(&self) -> usize {
        match self {
            Op::X
            | Op::Constant(_)
            | Op::Rational(_)
            | Op::Implicit(_)
            | Op::Pi
            | Op::E
            | Op::Euler
            | Op::I => 0,
            Op::Negate | Op::PowerRatio(..) => 1,
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Power => 2,
            Op::Call(function) => function.row().arguments.len(),
        }
    }

    /// Whether the operation costs far more than a product.
    pub(super) fn is_function(&self) -> bool {
        self.cost() >= 1.0
    }

    /// The rough cost at a very high precision, in exponentials.
    pub(super) fn cost(&self) -> f64 {
        match self {
            Op::Call(function) => function.row().cost,
            Op::PowerRatio(_, 2..) | Op::Power => 1.0,
            _ => 1.0 / 64.0,
        }
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Op::Call(function) => function.name(),
            Op::Divide | Op::PowerRatio(_, 1) => "a division",
            Op::Power | Op::PowerRatio(..) => "a power",
            _ => "an operation",
        }
    }

    /// Whether the result is sure to be real, given whether all operands are.
    pub(super) fn is_real(&self, real_operands: bool) -> bool {
        match self {
            Op::I | Op::Power | Op::PowerRatio(_, 2..) => false,
            Op::Call(function) => match function.row().domain {
                Domain::Line | Domain::LineElse(_) => real_operands,
                Domain::OffCuts => false,
                Domain::Plane => true,
            },
            _ => real_operands,
        }
    }

    /// The scale on which the result is steep in the operand with this index.
    pub(crate) fn steepness(&self, operand: usize) -> Scale {
        match *self {
            Op::Call(function) => function.row().arguments[operand].steep,
            Op::PowerRatio(0..=GENTLE_POWER, 1) => Scale::Gentle,
            Op::PowerRatio(p, q) => Scale::Relative((f64::from(q) / f64::from(p)).abs().min(1.0)),
            Op::Divide if operand == 1 => Scale::Relative(1.0),
            Op::Power => Scale::Unknown,
            _ => Scale::Gentle,
        }
    }
}

pub(super) fn rational(code: &[Op]) -> Option<&Rational> {
    match code {
        [Op::Rational(value)] => Some(value),
        _ => None,
    }
}

pub(super) fn size_in_bits(value: &Rational) -> u64 {
    u64::from(value.numer().significant_bits()) + u64::from(value.denom().significant_bits())
}
