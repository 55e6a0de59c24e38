//! A real or complex number as one or two balls. Complex ones have the operations without branch cuts.

use rug::Float;

use super::ball::Ball;
use crate::enclosure::Function;
use crate::expr::op::Op;
use crate::expr::program::Precision;
use crate::scalar::Parts;

pub(super) type Number = Parts<Ball>;

fn complex(re: Ball, im: Ball) -> Option<Number> {
    Some(Parts { re, im: Some(im) })
}

/// `part` applied to each part.
fn each(z: &Number, part: impl Fn(&Ball) -> Option<Ball>) -> Option<Number> {
    match &z.im {
        None => part(&z.re).map(Parts::real),
        Some(im) => complex(part(&z.re)?, part(im)?),
    }
}

fn sum(a: &Number, b: &Number, is_minus: bool, bits: u32) -> Option<Number> {
    let add = |a: &Ball, b: &Ball| if is_minus { a.minus(b, bits) } else { a.plus(b, bits) };
    let im = match (&a.im, &b.im) {
        (im, None) => im.clone(),
        (None, Some(im)) => Some(if is_minus { im.negated() } else { im.clone() }),
        (Some(a), Some(b)) => Some(add(a, b)?),
    };
    Some(Parts { re: add(&a.re, &b.re)?, im })
}

fn product(a: &Number, b: &Number, bits: u32) -> Option<Number> {
    let times = |a: &Ball, b: &Ball| a.times(b, bits);
    match (&a.im, &b.im) {
        (_, None) => each(a, |part| times(part, &b.re)),
        (None, _) => each(b, |part| times(&a.re, part)),
        (Some(a_im), Some(b_im)) => complex(
            times(&a.re, &b.re)?.minus(&times(a_im, b_im)?, bits)?,
            times(&a.re, b_im)?.plus(&times(a_im, &b.re)?, bits)?,
        ),
    }
}

fn quotient(a: &Number, b: &Number, bits: u32) -> Option<Number> {
    let Some(im) = &b.im else { return each(a, |part| part.over(&b.re, bits)) };
    let norm = b.re.times(&b.re, bits)?.plus(&im.times(im, bits)?, bits)?;
    each(&product(a, &complex(b.re.clone(), im.negated())?, bits)?, |part| part.over(&norm, bits))
}

fn whole_power(z: &Number, exponent: i32, bits: u32) -> Option<Number> {
    let (count, mut power) = (exponent.unsigned_abs(), z.clone());
    for bit in (0..count.checked_ilog2()?).rev() {
        power = product(&power, &power, bits)?;
        if count >> bit & 1 == 1 {
            power = product(&power, z, bits)?;
        }
    }
    let one = || Parts::real(Ball::exact(Float::with_val(2, 1)));
    if exponent > 0 { Some(power) } else { quotient(&one(), &power, bits) }
}

/// An entire function by its addition theorem.
fn entire(function: Function, x: &Ball, y: &Ball, bits: u32) -> Option<Number> {
    use Function::{Cos, Cosh, Exp, Sin, Sinh};
    let (angle, other) = if matches!(function, Sin | Cos) { (x, y) } else { (y, x) };
    let [sin, cos] = angle.sin_and_cos(bits)?;
    let term = |circular: Ball, hyperbolic| circular.times(&other.call(hyperbolic, bits)?, bits);
    match function {
        Exp => {
            let height = x.call(Exp, bits)?;
            each(&complex(cos, sin)?, |part| part.times(&height, bits))
        }
        Sin => complex(term(sin, Cosh)?, term(cos, Sinh)?),
        Cos => complex(term(cos, Cosh)?, term(sin, Sinh)?.negated()),
        Sinh => complex(term(cos, Sinh)?, term(sin, Cosh)?),
        Cosh => complex(term(cos, Cosh)?, term(sin, Sinh)?),
        _ => None,
    }
}

/// What a program runs on. An operation has no result if it needs an enclosure.
pub(super) trait Operand: Clone {
    fn of(number: &Number) -> &Self;
    fn unary(&self, op: &Op, precision: Precision) -> Option<Self>;
    fn binary(&self, other: &Self, op: &Op, precision: Precision) -> Option<Self>;
}

impl Operand for Ball {
    fn of(number: &Number) -> &Ball {
        &number.re
    }

    fn unary(&self, op: &Op, precision: Precision) -> Option<Ball> {
        match *op {
            Op::Negate => Some(self.negated()),
            Op::PowerRatio(above, below) => self.power_ratio(above, below, precision),
            Op::Call(function) => self.call(function, precision.functions),
            _ => None,
        }
    }

    fn binary(&self, other: &Ball, op: &Op, precision: Precision) -> Option<Ball> {
        match op {
            Op::Add => self.plus(other, precision.arithmetic),
            Op::Subtract => self.minus(other, precision.arithmetic),
            Op::Multiply => self.times(other, precision.arithmetic),
            Op::Divide => self.over(other, precision.arithmetic),
            Op::Power => self.power(other, precision.functions),
            _ => None,
        }
    }
}

impl Operand for Number {
    fn of(number: &Number) -> &Number {
        number
    }

    fn unary(&self, op: &Op, precision: Precision) -> Option<Number> {
        match (op, &self.im) {
            (Op::Negate, _) | (_, None) => each(self, |part| part.unary(op, precision)),
            (&Op::PowerRatio(exponent, 1), _) => whole_power(self, exponent, precision.arithmetic),
            (&Op::Call(function), Some(im)) => entire(function, &self.re, im, precision.functions),
            _ => None,
        }
    }

    fn binary(&self, other: &Number, op: &Op, precision: Precision) -> Option<Number> {
        match op {
            _ if self.im.is_none() && other.im.is_none() => {
                self.re.binary(&other.re, op, precision).map(Parts::real)
            }
            Op::Add | Op::Subtract => sum(self, other, *op == Op::Subtract, precision.arithmetic),
            Op::Multiply => product(self, other, precision.arithmetic),
            Op::Divide => quotient(self, other, precision.arithmetic),
            _ => None,
        }
    }
}
