//! Parts of a formula, to be taken apart, put together and written as text. Nothing here recurses.

use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::{Integer, Rational};

use crate::enclosure::Function;
use crate::enclosure::function::Name;
use crate::error::Result;
use crate::expr::builder::Builder;
use crate::expr::op::{Op, rational};
use crate::expr::program::Program;

/// The longest real or imaginary part that is written out, in operations. A product doubles it.
const LONGEST_PART: usize = 200;

/// An expression as postfix code, with its constants in place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term(pub(super) Vec<Op>);

impl Term {
    pub(super) fn number(value: impl Into<Rational>) -> Self {
        Term(vec![Op::Rational(value.into())])
    }

    pub(super) fn pi() -> Self {
        Term(vec![Op::Pi])
    }

    pub(super) fn then(mut self, op: Op) -> Self {
        self.0.push(op);
        self
    }

    pub(super) fn call(self, function: Function) -> Self {
        self.then(Op::Call(function))
    }

    pub(super) fn join(mut self, other: Self, op: Op) -> Self {
        self.0.extend(other.0);
        self.then(op)
    }

    pub(super) fn is(&self, whole: i32) -> bool {
        rational(&self.0).is_some_and(|value| *value == whole)
    }

    pub(super) fn varies(&self) -> bool {
        self.0.contains(&Op::X)
    }

    /// The last operation and its operands.
    pub(super) fn open(mut self) -> (Op, Vec<Term>) {
        let op = self.0.pop().expect("a term is never empty");
        let mut operands = Vec::new();
        for _ in 1..op.arity() {
            operands.push(Term(self.0.split_off(start_of_last(&self.0))));
        }
        operands.extend((op.arity() > 0).then_some(self));
        operands.reverse();
        (op, operands)
    }

    /// The reverse of [`open`](Self::open).
    pub(super) fn close(op: Op, operands: Vec<Term>) -> Self {
        Term(operands.into_iter().flat_map(|operand| operand.0).collect()).then(op)
    }

    /// The result of `step` on each operation in turn, given its results for the operands.
    pub(super) fn fold<V>(&self, mut step: impl FnMut(&Op, Vec<V>) -> V) -> V {
        let mut stack = Vec::new();
        for op in &self.0 {
            let operands = stack.split_off(stack.len() - op.arity());
            stack.push(step(op, operands));
        }
        stack.pop().expect("a term is never empty")
    }

    /// Whether the value is real for every real x, even as part of a complex formula.
    pub(super) fn is_real(&self) -> bool {
        self.fold(|op, operands| op.is_real(operands.into_iter().all(|real| real)))
    }

    /// The program, which is complex if the term mentions `i`.
    pub(super) fn program(&self) -> Result<Program> {
        let mut builder = Builder::new(self.0.contains(&Op::I));
        self.0.iter().for_each(|op| builder.push(op.clone()));
        builder.finish()
    }

    /// A part of a complex formula, made to mention `i` if its value may depend on that.
    pub(super) fn kept_complex(self) -> Self {
        let is_plain = |op: &Op| op.is_real(true);
        if self.0.contains(&Op::I) || self.0.iter().all(is_plain) {
            return self;
        }
        self.join(Term::number(0).join(Term(vec![Op::I]), Op::Multiply), Op::Add)
    }

    /// The real and imaginary parts, written out through sums, products and exponentials.
    pub(super) fn parts(&self) -> [Term; 2] {
        let zero = || Term::number(0);
        let (_, parts) = self.fold(|op, operands: Vec<(Term, [Term; 2])>| {
            let (wholes, parts): (Vec<_>, Vec<_>) = operands.into_iter().unzip();
            let whole = Term::close(op.clone(), wholes);
            let are_real = parts.iter().all(|[_, im]| im.is(0));
            let is_short = parts.iter().flatten().all(|part| part.0.len() <= LONGEST_PART);
            let mut parts = parts.into_iter();
            let parts = match (op, parts.next(), parts.next()) {
                (Op::I, ..) => [zero(), Term::number(1)],
                (Op::Call(Function::Re), Some([a, _]), _) => [a, zero()],
                (Op::Call(Function::Im), Some([_, b]), _) => [b, zero()],
                (Op::Call(Function::Conjugate), Some([a, b]), _) => [a, -b],
                (Op::Negate, Some([a, b]), _) => [-a, -b],
                (Op::Add, Some([a, b]), Some([c, d])) => [a + c, b + d],
                (Op::Subtract, Some([a, b]), Some([c, d])) => [a - c, b - d],
                (Op::Multiply, Some([a, b]), Some([c, d])) if is_short => {
                    [a.clone() * c.clone() - b.clone() * d.clone(), a * d + b * c]
                }
                (Op::Divide, Some([a, b]), Some([c, d])) if is_short && d.is(0) => {
                    [a / c.clone(), b / c]
                }
                _ if op.is_real(are_real) => [whole.clone().kept_complex(), zero()],
                (Op::Call(Function::Exp), Some([a, b]), _) if is_short => {
                    let size = if a.is(0) { Term::number(1) } else { a.call(Function::Exp) };
                    [Function::Cos, Function::Sin].map(|wave| size.clone() * b.clone().call(wave))
                }
                _ => {
                    [Function::Re, Function::Im].map(|part| whole.clone().kept_complex().call(part))
                }
            };
            (whole, parts)
        });
        parts
    }

    /// Text that reads back as this term.
    pub(super) fn text(&self) -> String {
        let (text, _) = self.fold(|op, operands: Vec<(String, Binding)>| {
            let mut operands = operands.into_iter();
            let mut next = |least: Binding| match operands.next() {
                Some((text, binding)) if binding < least => format!("({text})"),
                operand => operand.unwrap_or((String::new(), least)).0,
            };
            let mut infix = |left, symbol, right, own| (next(left) + symbol + &next(right), own);
            use Binding::{Atom, Power, Product, Sum};
            match op {
                Op::Add => infix(Sum, "+", Product, Sum),
                Op::Subtract => infix(Sum, "-", Product, Sum),
                Op::Multiply => infix(Product, "*", Power, Product),
                Op::Divide => infix(Product, "/", Power, Product),
                Op::Power => infix(Atom, "^", Atom, Power),
                Op::Negate => (format!("-{}", next(Product)), Sum),
                Op::PowerRatio(p @ 0.., 1) => (format!("{}^{p}", next(Atom)), Power),
                Op::PowerRatio(p, q) => {
                    (format!("{}^({})", next(Atom), Rational::from((*p, *q))), Power)
                }
                // The parser puts this back wherever it is needed.
                Op::Call(Function::RealValue) => (next(Atom), Atom),
                Op::Call(Function::Above) => (format!("({}>0)", next(Sum)), Atom),
                Op::Call(Function::NotBelow) => (format!("({}>=0)", next(Sum)), Atom),
                Op::Call(function) => {
                    let mut arguments: Vec<_> = (0..op.arity()).map(|_| next(Sum)).collect();
                    if let Name::TimesE(_) = function.row().names[0] {
                        let plain =
                            arguments[0].strip_suffix("*e").filter(|it| !it.contains(['+', '-']));
                        arguments[0] =
                            plain.map_or_else(|| format!("({})/e", arguments[0]), String::from);
                    }
                    (format!("{}({})", function.name(), arguments.join(",")), Atom)
                }
                Op::Rational(value) => number_text(value),
                Op::Implicit(number) => (number.text().into(), Atom),
                Op::Pi => ("pi".into(), Atom),
                Op::E => ("e".into(), Atom),
                Op::Euler => ("euler".into(), Atom),
                Op::I => ("i".into(), Atom),
                Op::X | Op::Constant(_) => ("x".into(), Atom),
            }
        });
        text
    }
}

/// Where the last operand in this code begins.
pub(super) fn start_of_last(code: &[Op]) -> usize {
    let (mut start, mut missing) = (code.len(), 1);
    while missing > 0 {
        start -= 1;
        missing = missing + code[start].arity() - 1;
    }
    start
}

/// How tightly a text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

/// A decimal, unless a fraction is clearly shorter or there is none.
fn number_text(value: &Rational) -> (String, Binding) {
    let (size, fraction) = (value.clone().abs(), value.as_abs().to_string());
    let (text, binding) = match decimal_text(&size) {
        Some(decimal) if decimal.len() <= fraction.len() + 2 => (decimal, Binding::Atom),
        _ => (fraction, Binding::Product),
    };
    if *value < 0 { (format!("-{text}"), Binding::Sum) } else { (text, binding) }
}

fn decimal_text(size: &Rational) -> Option<String> {
    let (odd, twos) = size.denom().clone().remove_factor(&2.into());
    let (rest, fives) = odd.remove_factor(&5.into());
    let places = twos.max(fives);
    let scale = Integer::from(Integer::u_pow_u(10, places));
    let whole = (rest == 1).then(|| (scale * size.numer() / size.denom()).to_string())?;
    let digits = whole.trim_end_matches('0');
    // The number is 0.digits times 10 to this power.
    let point = whole.len() as i64 - i64::from(places);
    Some(match point {
        _ if places == 0 && whole.len() <= digits.len() + 5 => whole,
        1.. if places > 0 => format!("{}.{}", &digits[..point as usize], &digits[point as usize..]),
        -4..=0 => format!("0.{}{digits}", "0".repeat(-point as usize)),
        _ if digits.len() == 1 => format!("{digits}e{}", point - 1),
        _ => format!("{}.{}e{}", &digits[..1], &digits[1..], point - 1),
    })
}

impl Neg for Term {
    type Output = Term;
    fn neg(mut self) -> Term {
        match &mut self.0[..] {
            [Op::Rational(value)] => Term::number(-value.clone()),
            [.., Op::Negate] => self.open().1.remove(0),
            _ => self.then(Op::Negate),
        }
    }
}

impl Term {
    fn has_minus(&self) -> bool {
        rational(&self.0).is_some_and(|value| *value < 0) || self.0.last() == Some(&Op::Negate)
    }
}

impl Add for Term {
    type Output = Term;
    fn add(self, other: Term) -> Term {
        match () {
            () if self.is(0) => other,
            () if other.is(0) => self,
            () if other.has_minus() => self.join(-other, Op::Subtract),
            () => self.join(other, Op::Add),
        }
    }
}

impl Sub for Term {
    type Output = Term;
    fn sub(self, other: Term) -> Term {
        self.add(-other)
    }
}

impl Mul for Term {
    type Output = Term;
    fn mul(self, other: Term) -> Term {
        match () {
            () if self.is(0) || other.is(1) => self,
            () if other.is(0) || self.is(1) => other,
            () if self.has_minus() => -(-self * other),
            () => self.join(other, Op::Multiply),
        }
    }
}

impl Div for Term {
    type Output = Term;
    fn div(self, other: Term) -> Term {
        match () {
            () if self.is(0) || other.is(1) => self,
            () if self.has_minus() => -(-self / other),
            () => self.join(other, Op::Divide),
        }
    }
}
