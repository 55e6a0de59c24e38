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
    let term = |of_x, of_y| x.call(of_x, bits)?.times(&y.call(of_y, bits)?, bits);
    match function {
        Exp => {
            let height = x.call(Exp, bits)?;
            each(&complex(y.call(Cos, bits)?, y.call(Sin, bits)?)?, |part| {
                part.times(&height, bits)
            })
        }
        Sin => complex(term(Sin, Cosh)?, term(Cos, Sinh)?),
        Cos => complex(term(Cos, Cosh)?, term(Sin, Sinh)?.negated()),
        Sinh => complex(term(Sinh, Cos)?, term(Cosh, Sin)?),
        Cosh => complex(term(Cosh, Cos)?, term(Sinh, Sin)?),
        _ => None,
    }
}

/// The result of an operation, unless it needs an enclosure.
pub(super) fn unary(op: &Op, z: &Number, precision: Precision) -> Option<Number> {
    match (op, &z.im) {
        (Op::Negate, _) => each(z, |part| Some(part.negated())),
        (&Op::PowerRatio(above, below), None) => {
            z.re.power_ratio(above, below, precision).map(Parts::real)
        }
        (&Op::PowerRatio(exponent, 1), _) => whole_power(z, exponent, precision.arithmetic),
        (&Op::Call(function), None) => z.re.call(function, precision.functions).map(Parts::real),
        (&Op::Call(function), Some(im)) => entire(function, &z.re, im, precision.functions),
        _ => None,
    }
}

pub(super) fn binary(op: &Op, a: &Number, b: &Number, precision: Precision) -> Option<Number> {
    match op {
        Op::Add | Op::Subtract => sum(a, b, *op == Op::Subtract, precision.arithmetic),
        Op::Multiply => product(a, b, precision.arithmetic),
        Op::Divide => quotient(a, b, precision.arithmetic),
        Op::Power if a.im.is_none() && b.im.is_none() => {
            a.re.power(&b.re, precision.functions).map(Parts::real)
        }
        _ => None,
    }
}
