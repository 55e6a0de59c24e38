//! Equations between a real term and a set of levels, and their reduction by algebra.

use std::cmp::Ordering;
use std::rc::Rc;

use rug::{Float, Integer};

use super::exact::simplified;
use super::term::Term;
use crate::enclosure::{Function, Interval};
use crate::expr::op::Op;
use crate::expr::program::Program;

/// The precisions at which the sign of a constant is looked for.
const SIGN_BITS: [u32; 3] = [64, 1024, 8192];
/// The most equations into which one is split. Each even power doubles them.
const MOST_BRANCHES: usize = 1 << 12;

/// A real constant.
#[derive(Clone)]
pub(super) struct Constant {
    pub(super) term: Term,
    program: Rc<Option<Program>>,
}

impl Constant {
    pub(super) fn new(term: Term) -> Self {
        let term = simplified(term);
        Constant { program: Rc::new(term.program().ok()), term }
    }

    pub(super) fn enclose(&self, bits: u32) -> Interval {
        let value =
            Option::as_ref(&self.program).and_then(|it| it.on(&Interval::new(0, bits)).ok());
        value.map_or_else(|| Interval::entire(bits), |value| value.real_part())
    }
}

/// How a constant compares with zero, if that can be told.
fn sign(constant: &Term) -> Option<Ordering> {
    let constant = Constant::new(constant.clone());
    SIGN_BITS.into_iter().find_map(|bits| match constant.enclose(bits) {
        value if value.is_zero() => Some(Ordering::Equal),
        value => value.low().cmp0().filter(|_| !value.contains(&0)),
    })
}

/// A set of real numbers, numbered upwards.
#[derive(Clone)]
pub(super) enum Levels {
    /// One number, whose index is 0.
    One(Constant),
    /// `offset + k·step` for each integer k up to the highest, with a positive step.
    Lattice { offset: Constant, step: Constant, highest: f64 },
    /// A closed stretch, which counts as one level.
    Between(f64, f64),
}

impl Levels {
    pub(super) fn at(whole: i32) -> Self {
        Levels::One(Constant::new(Term::number(whole)))
    }

    pub(super) fn lattice(offset: Term, step: Term, highest: f64) -> Self {
        Levels::Lattice { offset: Constant::new(offset), step: Constant::new(step), highest }
    }

    /// The first and last index of the levels that may lie in an interval. If none does, the first is
    /// that of the next level above.
    pub(super) fn within(&self, value: &Interval) -> [Float; 2] {
        let bits = value.bits();
        let single = |is_above: bool, is_below: bool| {
            [Float::with_val(2, i32::from(is_above)), Float::with_val(2, -i32::from(is_below))]
        };
        match self {
            Levels::One(level) => {
                let level = level.enclose(bits);
                single(value.low() > level.high(), value.high() < level.low())
            }
            Levels::Between(low, high) => single(value.low() > high, value.high() < low),
            Levels::Lattice { offset, step, highest } => {
                let index = (value - offset.enclose(bits)) / step.enclose(bits);
                let capped = |index: Float, cap: f64| index.min(&Float::with_val(53, cap));
                let first = capped(index.low().clone().ceil(), highest + 1.0);
                [first, capped(index.high().clone().floor(), *highest)]
            }
        }
    }

    /// How many levels may lie in an interval.
    pub(super) fn count(&self, value: &Interval) -> f64 {
        let [first, last] = self.within(value);
        if first > last { 0.0 } else { (last - first).to_f64() + 1.0 }
    }

    pub(super) fn level(&self, index: &Integer) -> Term {
        match self {
            Levels::One(level) => level.term.clone(),
            Levels::Between(..) => Term::number(0),
            Levels::Lattice { offset, step, .. } => simplified(
                offset.term.clone() + simplified(Term::number(index) * step.term.clone()),
            ),
        }
    }
}

/// The points at which a term is on one of some levels.
pub(super) struct Equation {
    pub(super) term: Term,
    pub(super) levels: Levels,
}

/// Simpler equations that hold, between them, wherever `term = level` does. Each outermost operation
/// that can be undone is, so where x stands once the term is often x alone.
pub(super) fn reduce(term: Term, level: Term) -> Vec<Equation> {
    let (mut pending, mut reduced) = (vec![(term, level)], Vec::new());
    while let Some((term, level)) = pending.pop() {
        if !term.varies() {
            continue;
        }
        let (op, mut operands) = term.open();
        let level = simplified(level);
        let is_factor = op == Op::Multiply && operands.iter().all(Term::varies);
        if is_factor && level.is(0) {
            pending.extend(operands.into_iter().map(|factor| (factor, level.clone())));
            continue;
        }
        let varying: Vec<usize> = (0..operands.len()).filter(|&k| operands[k].varies()).collect();
        let undone = match (&op, &varying[..]) {
            _ if pending.len() + reduced.len() > MOST_BRANCHES => None,
            (Op::Divide | Op::Power, [0, ..]) if level.is(0) => {
                Some(Undone::Levels(vec![level.clone()]))
            }
            (_, &[index]) => undo(&op, index, &operands, &level),
            _ => None,
        };
        let Some(undone) = undone else {
            let levels = Levels::One(Constant::new(level));
            reduced.push(Equation { term: Term::close(op, operands), levels });
            continue;
        };
        let inner = operands.swap_remove(varying[0]);
        match undone {
            Undone::Levels(mut levels) => {
                let last = levels.pop();
                pending.extend(levels.into_iter().map(|level| (inner.clone(), level)));
                pending.extend(last.map(|level| (inner, level)));
            }
            Undone::Periodic(offsets, step) => reduced.extend(offsets.into_iter().map(|offset| {
                let levels = Levels::lattice(offset, step.clone(), f64::INFINITY);
                Equation { term: inner.clone(), levels }
            })),
        }
    }
    reduced
}

/// The values of an operand at which an operation gives a level.
enum Undone {
    Levels(Vec<Term>),
    /// Each of these plus any multiple of a period.
    Periodic(Vec<Term>, Term),
}

/// Undoes an operation whose only varying operand has this index.
fn undo(op: &Op, index: usize, operands: &[Term], level: &Term) -> Option<Undone> {
    let other = operands.get(1 - index.min(1)).cloned();
    // The level must stay a real constant.
    if other.as_ref().is_some_and(|other| other.0.contains(&Op::I)) {
        return None;
    }
    let level = level.clone();
    let levels = match (op, index) {
        (Op::Negate, _) => vec![-level],
        (Op::Add, _) => vec![level - other?],
        (Op::Subtract, 0) => vec![level + other?],
        (Op::Subtract, _) => vec![other? - level],
        (Op::Multiply, _) => quotient(level, other?)?,
        (Op::Divide, 0) => vec![level * other?],
        (Op::Divide, _) => quotient(other?, level)?,
        (&Op::PowerRatio(p, q), _) => undo_power(p, q, level)?,
        (&Op::Call(function), _) if operands.len() == 1 => return undo_call(function, level),
        _ => return None,
    };
    Some(Undone::Levels(levels))
}

fn quotient(above: Term, below: Term) -> Option<Vec<Term>> {
    Some(if sign(&below)?.is_eq() { Vec::new() } else { vec![above / below] })
}

fn undo_power(p: i32, q: u32, level: Term) -> Option<Vec<Term>> {
    let root = |size: Term| {
        let size = if p < 0 { simplified(Term::number(1) / size) } else { size };
        Some(match (p.unsigned_abs(), q) {
            (1, 1) => size,
            (2, 1) => size.call(Function::Sqrt),
            (order, q) => size.then(Op::PowerRatio(q.try_into().ok()?, order)),
        })
    };
    let is_even = p % 2 == 0;
    Some(match sign(&level)? {
        _ if p == 0 => Vec::new(),
        Ordering::Equal if p > 0 => vec![level],
        Ordering::Greater if q == 1 && is_even => vec![root(level.clone())?, -root(level)?],
        Ordering::Greater => vec![root(level)?],
        Ordering::Less if q == 1 && !is_even => vec![-root(simplified(-level))?],
        _ => Vec::new(),
    })
}

fn undo_call(function: Function, level: Term) -> Option<Undone> {
    use Function::*;
    let (pi, number) = (Term::pi, |whole: i32| Term::number(whole));
    let call = |inverse| simplified(level.clone().call(inverse));
    let beyond_one = || sign(&(level.clone().call(Abs) - number(1)));
    let periodic = |offsets, period| Some(Undone::Periodic(offsets, number(period) * pi()));
    let levels = match function {
        Sin | Cos if beyond_one()?.is_gt() => Vec::new(),
        Sin | Cos => {
            let first = call(if function == Sin { Asin } else { Acos });
            let second = if function == Sin { pi() - first.clone() } else { -first.clone() };
            return match () {
                () if level.is(0) => periodic(vec![first], 1),
                () if beyond_one()?.is_eq() => periodic(vec![first], 2),
                () => periodic(vec![first, second], 2),
            };
        }
        Tan => return periodic(vec![call(Atan)], 1),
        Sqrt => undo_power(1, 2, level)?,
        Cbrt => vec![level.then(Op::PowerRatio(3, 1))],
        Abs => match sign(&level)? {
            Ordering::Less => Vec::new(),
            Ordering::Equal => vec![level],
            Ordering::Greater => vec![-level.clone(), level],
        },
        Exp if sign(&level)?.is_gt() => vec![call(Ln)],
        Cosh if sign(&(level.clone() - number(1)))?.is_ge() => vec![call(Acosh), -call(Acosh)],
        Exp | Cosh => Vec::new(),
        // Between its own jumps a stair is on a level everywhere or nowhere.
        Sign | Floor | Ceiling | Heaviside | Above | NotBelow => Vec::new(),
        RealValue => vec![level],
        Erfc if level.is(0) => Vec::new(),
        Ln => vec![call(Exp)],
        Sinh => vec![call(Asinh)],
        ExpM1 | Ln1p | Tanh | Asin | Atan | Asinh | Atanh | Erf | Erfi | ErfInverse | Lambert
            if level.is(0) =>
        {
            vec![level]
        }
        _ => return None,
    };
    Some(Undone::Levels(levels))
}
