//! Expansions that are about no end: plain boxes, values with derivatives, and boxes across jumps.

use super::constant::Constant;
use super::{Expansion, Shape, taylor};
use crate::enclosure::function::Rule;
use crate::enclosure::{ComplexInterval, Fault, Function, Interval, Number};

/// The logarithm on either side of its cut.
fn any_logarithm(z: &ComplexInterval) -> ComplexInterval {
    ComplexInterval::new(z.modulus().ln(), Interval::pi(z.bits()).symmetric())
}

fn any_power(z: &ComplexInterval, exponent: &ComplexInterval) -> ComplexInterval {
    match exponent.is_real() {
        true => z.int(0).widened(&z.modulus().pow(&exponent.re), false),
        false => (any_logarithm(z) * exponent).exp(),
    }
}

/// The values of a function on a box that meets its cut.
fn across_cut(function: Function, z: &ComplexInterval) -> Option<ComplexInterval> {
    use Function::*;
    let inverse_tanh =
        |z: &ComplexInterval| (any_logarithm(&(z + 1)) - any_logarithm(&(1 - z))) / 2;
    Some(match function {
        Ln => any_logarithm(z),
        Ln1p => any_logarithm(&(z + 1)),
        Log2 => any_logarithm(z) / z.int(2).ln(),
        Log10 => any_logarithm(z) / z.int(10).ln(),
        Sqrt => any_power(z, &(z.int(1) / 2)),
        Cbrt => any_power(z, &(z.int(1) / 3)),
        Abs => z.hull(&-z),
        Atanh => inverse_tanh(z),
        Atan => inverse_tanh(&z.times_i()).over_i(),
        // Each is a logarithm of some w with |w| and 1/|w| at most 2|z| + 1, times a power of i.
        Asin | Acos | Asinh | Acosh => {
            z.int(0).widened(&((z.modulus() * 2 + 1).ln() + Interval::pi(z.bits())), false)
        }
        _ => return None,
    })
}

impl Expansion {
    /// The variable on a real interval, with its derivative.
    pub(crate) fn sloped(value: Interval, slope: Interval) -> Self {
        Expansion(Shape::Sloped(Box::new([value.into(), slope.into()])))
    }

    /// The variable on a box, for an enclosure that need not be analytic.
    pub(crate) fn rough(value: ComplexInterval) -> Self {
        Expansion(Shape::Rough(value))
    }

    /// The derivative of a function of [`sloped`](Self::sloped). Without a fault, it exists
    /// throughout.
    pub(crate) fn slope(&self) -> ComplexInterval {
        match &self.0 {
            Shape::Sloped(pair) => pair[1].clone(),
            Shape::Constant(constant) if constant.flaw().is_none() => constant.value().int(0),
            _ => self.value().unknown(),
        }
    }

    pub(crate) fn is_rough(&self) -> bool {
        matches!(self.0, Shape::Rough(_))
    }

    /// The result `value` of an operation, where `slope(index, value)` is its derivative by one
    /// operand.
    pub(super) fn pointwise(
        operands: &[&Self],
        value: ComplexInterval,
        slope: impl Fn(usize, &ComplexInterval) -> ComplexInterval,
    ) -> Self {
        if operands.iter().any(|operand| operand.is_rough()) {
            return Self::rough(value);
        } else if !operands.iter().any(|operand| matches!(operand.0, Shape::Sloped(_))) {
            return Self::plain(value);
        }
        let varying = operands.iter().enumerate().filter(|pair| pair.1.as_constant().is_none());
        let parts = varying.map(|(index, operand)| slope(index, &value) * operand.slope());
        let slope = parts.fold(value.int(0), |sum, part| sum + part);
        Expansion(Shape::Sloped(Box::new([value, slope])))
    }

    pub(super) fn pointwise_power(&self, exponent: &Constant) -> Self {
        let z = self.value();
        let mut value = exponent.raise_box(&z);
        if self.is_rough() && value.fault().is_some() && exponent.whole().is_none() {
            value = any_power(&z, &exponent.value());
        }
        Self::pointwise(&[self], value, |_, value| match exponent.whole() {
            Some(whole @ 1..) => z.powi(whole - 1) * whole,
            _ => value / &*z * &*exponent.value(),
        })
    }

    pub(super) fn pointwise_call(function: Function, arguments: &[&Self]) -> Self {
        let values: Vec<_> = arguments.iter().map(|argument| argument.value()).collect();
        let values: Vec<_> = values.iter().map(|value| &**value).collect();
        let is_rough = arguments.iter().any(|argument| argument.is_rough());
        if function.row().rule == Rule::NotAnalytic && !is_rough {
            return Self::plain(values[0].unknown());
        }
        let mut value = ComplexInterval::call(function, &values);
        if is_rough && value.fault() == Some(Fault::BranchCut) {
            value = across_cut(function, values[0]).unwrap_or(value);
        }
        Self::pointwise(arguments, value, |index, _| taylor::slope(function, &values, index))
    }
}
