//! A program's value and its derivative by a real x, enclosed together.
//!
//! The derivative follows by the chain rule. It has a fault wherever the value may jump or have a
//! kink, so one without a fault proves the mean value theorem on the whole of x. That theorem in turn
//! narrows each intermediate value, from its value at a centre: the excess width is then of second
//! order in the width of x.

use super::op::Op;
use super::program::{Cached, Failure, Outcome, Precision, Program, operate};
use super::walk::walk;
use crate::enclosure::{ComplexInterval, Function, Interval, Mantissa};

/// An arithmetic whose functions have derivatives.
trait Sloped: Cached + Mantissa {
    fn partial(function: Function, index: usize, arguments: &[&Self], value: &Self) -> Self;
    /// The common part of two enclosures of the same values.
    fn common(self, other: Self) -> Self;
}

impl Sloped for Interval {
    fn partial(function: Function, index: usize, arguments: &[&Self], value: &Self) -> Self {
        Self::derivative(function, index, arguments, value)
    }
    fn common(self, other: Self) -> Self {
        Self::unboxed(self.boxed().meet(other.boxed()))
    }
}

impl Sloped for ComplexInterval {
    fn partial(function: Function, index: usize, arguments: &[&Self], value: &Self) -> Self {
        Self::derivative(function, index, arguments, value)
    }
    fn common(self, other: Self) -> Self {
        self.meet(other)
    }
}

/// A value with its derivative, which may have a fault of its own.
pub(crate) struct Jet {
    pub(crate) value: ComplexInterval,
    pub(crate) slope: ComplexInterval,
}

/// Is shown each varying operand: the operation, the operand's index, and its enclosure.
pub(super) type Watch<'a> = &'a mut dyn FnMut(&Op, usize, &dyn Fn() -> ComplexInterval);

/// An intermediate result. A constant has no slope.
struct Entry<N> {
    value: N,
    slope: Option<N>,
    at_centre: Option<N>,
}

impl Program {
    /// The enclosure on a real `x`, at the precision of `x`.
    pub(crate) fn on(&self, x: &Interval) -> Outcome<ComplexInterval> {
        let precision = Precision::uniform(x.bits());
        if self.is_complex() {
            self.evaluate(&x.clone().into(), precision)
        } else {
            self.evaluate(x, precision).map(ComplexInterval::from)
        }
    }

    /// The value and the derivative on a real `x`, at the precision of `x`.
    pub(crate) fn jet(&self, x: &Interval) -> Outcome<Jet> {
        self.watched_jet(x, None, &mut |_, _, _| ())
    }

    /// The same, narrowed about a `centre` within `x`.
    pub(super) fn watched_jet(
        &self,
        x: &Interval,
        centre: Option<&Interval>,
        watch: Watch<'_>,
    ) -> Outcome<Jet> {
        if self.is_complex() {
            self.differentiate::<ComplexInterval>(x, centre, watch)
        } else {
            self.differentiate::<Interval>(x, centre, watch)
        }
    }

    fn differentiate<N: Sloped>(
        &self,
        x: &Interval,
        centre: Option<&Interval>,
        watch: Watch<'_>,
    ) -> Outcome<Jet> {
        let precision = Precision::uniform(x.bits());
        let constants = self.cached_constants::<N>(precision);
        let lift = |x: &Interval| N::from_interval(x.clone());
        let step = centre.map(|centre| N::from_interval(x - centre));
        let truth = |entry: &Entry<N>| entry.value.truth();
        let Entry { value, slope, .. } = walk(self.code(), truth, |op, stack, is_doubtful| {
            let first = stack.len() - op.arity();
            let operands = &stack[first..];
            for (index, operand) in operands.iter().enumerate() {
                if operand.slope.is_some() {
                    watch(op, index, &|| operand.value.boxed());
                }
            }
            let entry = match op {
                Op::X => {
                    let slope = Some(N::from_interval(x.int(1)));
                    Entry { value: lift(x), slope, at_centre: centre.map(lift) }
                }
                Op::Constant(index) => {
                    let value = constants[*index].clone().map_err(|it| it.doubted(is_doubtful))?;
                    Entry { value, slope: None, at_centre: None }
                }
                _ => advance(op, operands, step.as_ref(), precision),
            };
            if let Some(flaw) = entry.value.flaw() {
                return Err(Failure { flaw, operation: op.name() }.doubted(is_doubtful));
            }
            stack.truncate(first);
            stack.push(entry);
            Ok(())
        })?;
        Ok(Jet {
            value: value.boxed(),
            slope: slope.as_ref().map_or_else(|| x.int(0).into(), N::boxed),
        })
    }
}

/// One operation. `step` is x less its centre.
fn advance<N: Sloped>(
    op: &Op,
    operands: &[Entry<N>],
    step: Option<&N>,
    precision: Precision,
) -> Entry<N> {
    let mut value = operate(op, |k| &operands[k].value, precision);
    let values: Vec<&N> = operands.iter().map(|operand| &operand.value).collect();
    let shares = operands.iter().enumerate().filter_map(|(index, operand)| {
        Some(chain(op, index, &values, &value, operand.slope.as_ref()?, precision.functions))
    });
    let slope = shares.reduce(|sum, share| sum.plus(&share));
    let central = |k: usize| operands[k].at_centre.as_ref().unwrap_or(&operands[k].value);
    let at_centre = step.map(|_| operate(op, central, precision));
    // Only where x enters twice can the plain enclosure be too wide.
    let varying = operands.iter().filter(|operand| operand.slope.is_some()).count();
    if let (Some(step), Some(slope), Some(centre), 2..) = (step, &slope, &at_centre, varying)
        && value.flaw().is_none()
    {
        value = value.common(centre.plus(&slope.times(step)));
    }
    Entry { value, slope, at_centre }
}

/// What the `slope` of the operand with this index adds to the slope of the result.
fn chain<N: Sloped>(op: &Op, index: usize, values: &[&N], value: &N, slope: &N, bits: u32) -> N {
    let ratio = |p: i64, q: u32| N::from_rational(&(p, q).into(), bits);
    let base = values[0];
    match (op, index) {
        (Op::Negate, _) | (Op::Subtract, 1) => slope.clone().negative(),
        (Op::Multiply, _) => slope.times(values[1 - index]),
        (Op::Divide, 0) => slope.over(values[1]),
        (Op::Divide, _) => slope.times(value).over(values[1]).negative(),
        (Op::PowerRatio(0, _), _) => ratio(0, 1),
        (&Op::PowerRatio(p, q), _) => {
            let lowered = match i32::try_from(i64::from(p) - i64::from(q)) {
                Ok(lower) => base.power_ratio(lower, q),
                Err(_) => value.over(base),
            };
            slope.times(&lowered).times(&ratio(p.into(), q))
        }
        (Op::Power, 0) => slope.times(values[1]).times(&base.power(&values[1].minus(&ratio(1, 1)))),
        (Op::Power, _) => slope.times(value).times(&base.apply(Function::Ln)),
        // These are not analytic, but are smooth along the real axis.
        (&Op::Call(part @ (Function::Re | Function::Im | Function::Conjugate)), _) => {
            slope.apply(part)
        }
        (Op::Call(Function::RealValue), _) => slope.apply(Function::Re),
        (Op::Call(Function::Arg), _) => slope.over(base).apply(Function::Im),
        (Op::Call(Function::Phase), _) => {
            let rate = slope.over(base);
            rate.minus(&rate.apply(Function::Re)).times(value)
        }
        (Op::Call(Function::Modulus), _) => slope.over(base).apply(Function::Re).times(value),
        (&Op::Call(function), _) => slope.times(&N::partial(function, index, values, value)),
        _ => slope.clone(),
    }
}
