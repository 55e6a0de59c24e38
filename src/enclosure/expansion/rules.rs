//! What each function makes of an expansion.

use std::borrow::Cow;

use super::constant::Constant;
use super::series::Series;
use super::{Expansion, Shape, taylor};
use crate::enclosure::function::Rule;
use crate::enclosure::{ComplexInterval, Fault, Function, Number};

use Function::*;

impl Expansion {
    pub(super) fn by_rule(function: Function, arguments: &[&Self]) -> Self {
        let constants: Option<Vec<_>> = arguments.iter().map(|a| a.as_constant()).collect();
        if let Some(constants) = constants {
            return Self::constant(Constant::call(function, &constants));
        } else if let Some(flawed) = Self::first_flaw(arguments) {
            return flawed;
        }
        let plain = || Self::pointwise_call(function, arguments);
        if let Some(frame) = arguments.iter().find_map(|argument| argument.frame())
            && let Some(result) = Self::branch(function, arguments)
                .or_else(|| Self::hypergeometric(function, arguments))
        {
            return result.or_real(frame, || plain().value().into_owned());
        }
        let varying: Vec<_> =
            (0..arguments.len()).filter(|&k| arguments[k].as_constant().is_none()).collect();
        let (index, argument) = (varying[0], arguments[varying[0]]);
        let Some(frame) = argument.frame().filter(|_| varying.len() == 1) else { return plain() };
        if function.row().rule == Rule::NotAnalytic {
            return plain();
        }
        let principal = || plain().value().into_owned();
        if let Some(result) = argument.rewritten(function) {
            return result.or_principal(frame, principal());
        } else if let Some(result) = argument.continued(function) {
            return result.or_real(frame, principal);
        }
        match &argument.0 {
            Shape::Series(series) => series.smooth(function, arguments, index, principal()),
            _ if frame.is_real() && !argument.is_large() => Some(
                argument.near_zero(function, arguments, index).or_principal(frame, principal()),
            ),
            _ => None,
        }
        .unwrap_or_else(plain)
    }

    pub(super) fn limit(&self) -> Option<Constant> {
        if let Shape::Series(series) = &self.0 { series.limit() } else { None }
    }

    /// The strict sign of the real part of `U` in `V = gauge·U`, for a real gauge, or else 0. It is
    /// that of the real part of `V` at the real distances.
    pub(super) fn sign_of_factor(&self) -> i32 {
        match &self.0 {
            Shape::Series(series) if !series.whole.gauge.order.is_real() => 0,
            Shape::Series(series) => series.whole.factor.strict_sign(),
            Shape::Steep(steep) => steep.factor.sign_of_factor(),
            _ => self.value().strict_sign(),
        }
    }

    /// `rule(s·V, s)`, where the sign `s` makes the real part positive at the real distances.
    pub(super) fn on_right(&self, rule: impl FnOnce(Self, i32) -> Self) -> Self {
        match self.sign_of_factor() {
            0 => self.on_cut(),
            sign => rule(self * sign, sign),
        }
    }

    /// A function with no cut, by an identity that holds in the whole plane.
    fn rewritten(&self, function: Function) -> Option<Self> {
        let limit = self.limit();
        let is_zero_of = |wave| limit.as_ref().is_some_and(|limit| limit.apply(wave).may_be_zero());
        let halves = |sign: i32| (self.exp() + (-self).exp() * sign) / 2;
        Some(match (function, &self.0) {
            (Tan, _) if is_zero_of(Cos) => self.sin() / self.cos(),
            (Cot, _) if limit.is_some() => self.cos() / self.sin(),
            (Gamma, _) => self.gamma_at_pole()?,
            (Sinc, _) if self.is_large() || is_zero_of(Sin) => self.sin() / self,
            _ if !self.is_large() => return None,
            (Exp, Shape::Series(series)) if series.frame.log.is_some() => {
                series.steep_exponential()
            }
            (Exp, Shape::Steep(steep)) if steep.frame.is_real() && steep.value.is_real() => {
                Self::steep(&steep.frame, self.clone(), self.int(1))
            }
            (ExpM1, _) => self.exp() - 1,
            (Sinh, _) => halves(-1),
            (Cosh, _) => halves(1),
            (Tanh, _) => 1 - 2 / ((self * 2).exp() + 1),
            _ => return None,
        })
    }

    /// A function at a branch point or at infinity, by an identity that holds at the real distances
    /// and shows the root or the logarithm.
    fn continued(&self, function: Function) -> Option<Self> {
        let limit = self.limit();
        let at = |whole: i32| limit.as_ref().is_some_and(|limit| limit.is(whole));
        let (is_large, pi) = (self.is_large(), || Self::pi(self.bits()));
        let is_scaled = !matches!(&self.0, Shape::Series(series) if series.whole.gauge.is_one());
        // log(V + √(V² + sign)), for V right of the imaginary axis.
        let area = |v: Self, sign: i32| v.ln() + ((v.powi(-2) * sign + 1).sqrt() + 1).ln();
        Some(match function {
            Sqrt => self.pow_ratio(1, 2),
            Abs => self.on_right(|v, _| v),
            Cbrt => self.on_right(|v, sign| v.pow_ratio(1, 3) * sign),
            Ln | Log2 | Log10 if self.lies_along_cut() => self.on_cut(),
            Ln if is_scaled => self.logarithm()?,
            Log2 if is_scaled => self.logarithm()? / self.int(2).ln(),
            Log10 if is_scaled => self.logarithm()? / self.int(10).ln(),
            Ln if self.is_beside_cut() => self.across_cut(|size, turn| size.ln() + turn),
            Ln1p if at(-1) || is_large => (self + 1).ln(),
            Acos if at(1) => ((1 - self) / 2).sqrt().asin() * 2,
            Acos if at(-1) => pi() - (-self).acos(),
            Asin if at(1) || at(-1) => pi() / 2 - self.acos(),
            Acosh if at(1) => ((self - 1) / 2).sqrt().asinh() * 2,
            Atanh if at(1) || at(-1) => ((self + 1).ln() - (1 - self).ln()) / 2,
            _ if !is_large => self.singular(function)?,
            Atan => self.on_right(|v, sign| (pi() / 2 - v.recip().atan()) * sign),
            Asinh => self.on_right(|v, sign| area(v, 1) * sign),
            Acosh if self.sign_of_factor() < 0 => Self::plain(self.value().unknown()),
            Acosh => self.on_right(|v, _| area(v, -1)),
            _ => self.far_out(function)?,
        })
    }

    pub(super) fn on_cut(&self) -> Self {
        Self::plain(self.value().failing(Fault::BranchCut.possible()))
    }

    /// Whether, off the real axis, `U` is a real number that is not positive. Its root or logarithm
    /// would be a principal value without the fault that shows a cut.
    pub(super) fn lies_along_cut(&self) -> bool {
        let factor = match &self.0 {
            Shape::Series(series) if !series.frame.is_real() => Cow::Borrowed(&series.whole.factor),
            Shape::Steep(steep) if !steep.frame.is_real() => match &steep.factor.0 {
                Shape::Series(_) => return steep.factor.lies_along_cut(),
                _ => steep.factor.value(),
            },
            _ => return false,
        };
        factor.is_real() && factor.strict_sign() <= 0
    }

    /// Whether the limit is real and negative, and the next term is not real.
    pub(super) fn is_beside_cut(&self) -> bool {
        let Shape::Series(series) = &self.0 else { return false };
        let is_negative = series.limit().is_some_and(|limit| limit.is_real() && limit.sign() < 0);
        is_negative && series.terms.exact.get(1).is_some_and(|next| !next.factor.is_real())
    }

    /// `rule(−V, ±iπ)`, by the side of the negative axis on which `V` lies at the real distances.
    pub(super) fn across_cut(&self, rule: impl FnOnce(Self, Self) -> Self) -> Self {
        let (i, limit) = (Self::i(self.bits()), self.limit().map_or(self.int(0), Self::constant));
        ((limit - self) * &i).on_right(|_, sign| rule(-self, Self::pi(self.bits()) * &i * sign))
    }

    /// `log(dᵖΛᵐU) = −pΛ + m log Λ + log U` for a real `p`, and `log(exp(E)·U) = E + log U`.
    fn logarithm(&self) -> Option<Self> {
        let (gauge, frame) = match &self.0 {
            Shape::Series(series) if series.whole.gauge.order.is_real() => {
                (&series.whole.gauge, &series.frame)
            }
            Shape::Steep(steep) => return Some(&steep.exponent + steep.factor.ln()),
            _ => return None,
        };
        let depth = Self::depth(frame);
        let mut sum = self.unit().ln() - &depth * Self::constant(gauge.order.clone());
        if !gauge.logs.is(0) {
            // For Λ ≥ 1, log Λ lies between 0 and Λ^(1/8)·8/e.
            let slow = Self::plain(self.value().int(0).hull(&self.value().int(3)));
            let twice = (slow * depth.pow_ratio(1, 8)).or_principal(frame, depth.value().ln());
            sum = sum + twice * Self::constant(gauge.logs.clone());
        }
        Some(sum)
    }

    fn unit(&self) -> Self {
        if let Shape::Series(series) = &self.0 { series.unit() } else { self.clone() }
    }

    /// A function of an exponentially small value: `g(V) = V·(a mean of g′)` if `g(0) = 0`.
    fn near_zero(&self, function: Function, arguments: &[&Self], index: usize) -> Self {
        let with = |argument: &Self| {
            let mut arguments = arguments.to_vec();
            arguments[index] = argument;
            Self::by_rule(function, &arguments)
        };
        if !with(&self.int(0)).as_constant().is_some_and(|value| value.is(0)) {
            return with(&self.flattened());
        }
        let segments = self.value().hull(&self.value().int(0));
        self * Self::plain(with_box(arguments, index, &segments, |z| {
            taylor::slope(function, z, index)
        }))
    }
}

/// `work` on the values of the arguments, with one of them replaced.
fn with_box<Y>(
    arguments: &[&Expansion],
    index: usize,
    z: &ComplexInterval,
    work: impl FnOnce(&[&ComplexInterval]) -> Y,
) -> Y {
    let values: Vec<_> = arguments.iter().map(|argument| argument.value()).collect();
    let mut values: Vec<_> = values.iter().map(|value| &**value).collect();
    values[index] = z;
    work(&values)
}

impl Series {
    /// Taylor's theorem about the limit, to as many terms as the function's coefficients are known.
    fn smooth(
        &self,
        function: Function,
        arguments: &[&Expansion],
        index: usize,
        value: ComplexInterval,
    ) -> Option<Expansion> {
        let (limit, n, bits) = (self.limit()?, self.frame.terms, self.frame.bits());
        let constants: Vec<_> =
            arguments.iter().map(|a| a.as_constant().unwrap_or(&limit)).collect();
        let is_last = index + 1 == arguments.len();
        let known =
            is_last.then(|| taylor::of_function(function, &constants, n - 1, bits)).flatten();
        let segments = self.segments(&limit);
        let mean = with_box(arguments, index, &segments, |z| {
            let means = known.as_ref().and_then(|_| taylor::of_function(function, z, n, bits));
            match means {
                Some(means) => taylor::mean(&segments, means, n),
                None => taylor::slope(function, z, index),
            }
        });
        let coefficients = known.unwrap_or_else(|| vec![Constant::call(function, &constants)]);
        Some(self.composed(&limit, coefficients, mean, value))
    }
}
