//! A real formula in plain floating point, with a running bound on the error.
//!
//! An operation costs one call to MPFR and a few logarithms in `f64`, where an enclosure costs two or
//! more. The bound is of first order, so an operand that is not known to many bits ends the attempt.
//! That, and whatever is not elementary, is left to [`Formula::sample`].

use std::borrow::Cow;
use std::f64::consts::LOG2_E;
use std::sync::OnceLock;

use rug::Float;
use rug::ops::Pow;

use super::Formula;
use super::op::Op;
use super::program::{Precision, Program};
use crate::enclosure::{Function, Interval};
use crate::error::Result;
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// Bits beyond those asked for, in the first pass.
const GUARD_BITS: u32 = 14;
/// Guards correctness: an operand's error must be this far below the range over which a slope changes.
const LINEAR: Bits = Bits(16.0);
/// Constants are kept with so many bits beyond the working precision, and with 2, 4, … times the sum.
const CONSTANT_GUARD: u32 = 128;
const TIERS: usize = 5;
/// Beyond this order, a root costs more than a logarithm and an exponential.
const QUICK_ROOTS: u32 = 24;

/// A number, and a bound on its error.
#[derive(Clone)]
struct Ball {
    value: Float,
    size: Size,
    error: Size,
}

impl Ball {
    fn exact(value: Float) -> Self {
        Ball { size: value.size(), value, error: Size::ZERO }
    }

    fn of(interval: &Interval) -> Self {
        let low = interval.low();
        // A product with a short number is quicker.
        let short = Some(low.with_bits(64)).filter(|short| short == low);
        Ball { error: interval.width().size(), ..Ball::exact(short.unwrap_or_else(|| low.clone())) }
    }

    /// A rounded result, given what it inherits as a function of its own size.
    fn rounded(value: Float, inherited: impl FnOnce(Size) -> Size) -> Option<Self> {
        let size = value.size();
        let error = inherited(size).plus(size - Bits::of(value.prec()));
        value.is_finite().then_some(Ball { value, size, error })
    }

    /// The same for a result that is zero only by underflow.
    fn nonzero(value: Float, inherited: impl FnOnce(Size) -> Size) -> Option<Self> {
        Ball::rounded(value, inherited).filter(|ball| !ball.value.is_zero())
    }

    /// The error relative to a distance, if that is small.
    fn share_of(&self, distance: Size) -> Option<Ratio> {
        Some(self.error - distance).filter(|&share| share < LINEAR.tolerance())
    }

    fn relative(&self) -> Option<Ratio> {
        self.share_of(self.size)
    }

    fn times(&self, other: &Ball, bits: u32) -> Option<Ball> {
        let reach = other.size.plus(other.error);
        let inherited = self.error.times(reach).plus(other.error.times(self.size));
        let product =
            Ball::rounded(Float::with_val(bits, &self.value * &other.value), |_| inherited)?;
        Some(product)
            .filter(|ball| !ball.value.is_zero() || self.size.min(other.size) == Size::ZERO)
    }

    fn power_ratio(
        &self,
        above: i32,
        below: u32,
        Precision { functions, arithmetic }: Precision,
    ) -> Option<Ball> {
        let scale = Ratio::of(f64::from(above.unsigned_abs()) / f64::from(below));
        let share =
            self.share_of(self.size - scale.max(Ratio::ONE))?.min(self.error - self.size + scale);
        let raised = |base: &Float, bits| match above {
            1 => base.with_bits(bits),
            2 => Float::with_val(bits, base.square_ref()),
            -1 => Float::with_val(bits, base.recip_ref()),
            _ => Float::with_val(bits, base.pow(above)),
        };
        let bits = functions + above.unsigned_abs().max(1).ilog2() + 2;
        let value = match below {
            1 => raised(&self.value, arithmetic),
            _ if self.value < 0 => return None,
            2 => raised(&Float::with_val(bits, self.value.sqrt_ref()), functions - 1),
            3..=QUICK_ROOTS => {
                raised(&Float::with_val(bits, self.value.root_ref(below)), functions - 1)
            }
            _ => {
                return self.power(
                    &Ball::rounded(Float::with_val(functions + 64, above) / below, |_| Size::ZERO)?,
                    functions,
                );
            }
        };
        Ball::nonzero(value, |size| {
            (size + share).plus(size - Bits::of(if below == 1 { arithmetic } else { functions }))
        })
    }

    fn power(&self, exponent: &Ball, bits: u32) -> Option<Ball> {
        let whole = (exponent.size.0 + self.size.0.abs().log2()).clamp(0.0, 32.0) as u32;
        let logarithm = self.call(Function::Ln, bits + whole)?;
        logarithm.times(exponent, bits + whole)?.call(Function::Exp, bits)
    }

    /// Each function's slope is bounded by its argument or its value.
    fn call(&self, function: Function, bits: u32) -> Option<Ball> {
        let (x, one) = (&self.value, Size(0.0));
        macro_rules! value {
            ($method:ident) => {
                Float::with_val(bits, x.$method())
            };
        }
        let absolute = || self.share_of(one);
        let from_one = || Float::with_val(32, 1 - &*x.as_abs()).size();
        match function {
            Function::Abs => Some(Ball { value: x.clone().abs(), ..*self }),
            Function::Sqrt => {
                self.relative().and_then(|e| Ball::nonzero(value!(sqrt_ref), |size| size + e))
            }
            Function::Cbrt => {
                self.relative().and_then(|e| Ball::nonzero(value!(cbrt_ref), |size| size + e))
            }
            Function::Exp => {
                absolute().and_then(|e| Ball::nonzero(value!(exp_ref), |size| size + e))
            }
            Function::Cosh => {
                absolute().and_then(|e| Ball::nonzero(value!(cosh_ref), |size| size + e))
            }
            Function::ExpM1 => absolute()
                .and_then(|e| Ball::rounded(value!(exp_m1_ref), |size| size.plus(one) + e)),
            Function::Sinh => {
                absolute().and_then(|e| Ball::rounded(value!(sinh_ref), |size| size.plus(one) + e))
            }
            Function::Ln => {
                self.relative().and_then(|e| Ball::rounded(value!(ln_ref), |_| one + e))
            }
            Function::Log2 => {
                self.relative().and_then(|e| Ball::rounded(value!(log2_ref), |_| Size(1.0) + e))
            }
            Function::Log10 => {
                self.relative().and_then(|e| Ball::rounded(value!(log10_ref), |_| one + e))
            }
            Function::Ln1p => {
                let value = value!(ln_1p_ref);
                let share = self.share_of(Size(value.to_f64() * LOG2_E))?;
                Ball::rounded(value, |_| one + share)
            }
            Function::Sin => {
                absolute().and_then(|_| Ball::rounded(value!(sin_ref), |_| self.error))
            }
            Function::Cos => {
                absolute().and_then(|_| Ball::rounded(value!(cos_ref), |_| self.error))
            }
            Function::Tan => {
                let value = absolute().map(|_| value!(tan_ref))?;
                let size = value.size().plus(one);
                self.share_of(Size(-size.0)).and_then(|e| Ball::rounded(value, |_| size + e))
            }
            Function::Atan | Function::Asinh | Function::Tanh | Function::Erf => {
                let share = self.share_of(self.size.max(one))?;
                let value = match function {
                    Function::Atan => value!(atan_ref),
                    Function::Asinh => value!(asinh_ref),
                    Function::Tanh => value!(tanh_ref),
                    _ => value!(erf_ref),
                };
                Ball::rounded(value, |_| Size(0.2) + share)
            }
            Function::Asin | Function::Acos | Function::Atanh => {
                let (gap, share) = (from_one(), self.share_of(from_one())?);
                match function {
                    Function::Asin => {
                        Ball::rounded(value!(asin_ref), |_| Size(gap.0 / 2.0) + share)
                    }
                    Function::Acos => {
                        Ball::rounded(value!(acos_ref), |_| Size(gap.0 / 2.0) + share)
                    }
                    _ => Ball::rounded(value!(atanh_ref), |_| one + share),
                }
            }
            _ => None,
        }
    }
}

/// Whether [`Ball`] has the operation.
fn is_plain(op: &Op) -> bool {
    use Function::*;
    match op {
        Op::Call(function) => [
            Abs, Sqrt, Cbrt, Exp, ExpM1, Cosh, Sinh, Tanh, Ln, Ln1p, Log2, Log10, Sin, Cos, Tan,
            Atan, Asinh, Erf, Asin, Acos, Atanh,
        ]
        .contains(function),
        Op::X | Op::Constant(_) | Op::Negate | Op::PowerRatio(..) | Op::Power => true,
        _ => [Op::Add, Op::Subtract, Op::Multiply, Op::Divide].contains(op),
    }
}

fn run(code: &[Op], x: &Ball, constants: &[Ball], precision: Precision) -> Option<Ball> {
    let Precision { functions, arithmetic } = precision;
    let mut stack: Vec<Cow<'_, Ball>> = Vec::with_capacity(8);
    for op in code {
        let first = stack.len() - op.arity();
        let value = match (op, &stack[first..]) {
            (Op::X, _) => Cow::Borrowed(x),
            (Op::Constant(index), _) => Cow::Borrowed(&constants[*index]),
            (Op::Negate, [a]) => Cow::Owned(Ball { value: -a.value.clone(), ..**a }),
            (Op::PowerRatio(above, below), [a]) => {
                Cow::Owned(a.power_ratio(*above, *below, precision)?)
            }
            (Op::Call(function), [a]) => Cow::Owned(a.call(*function, functions)?),
            (_, [a, b]) => Cow::Owned(match op {
                Op::Add => Ball::rounded(Float::with_val(arithmetic, &a.value + &b.value), |_| {
                    a.error.plus(b.error)
                }),
                Op::Subtract => {
                    Ball::rounded(Float::with_val(arithmetic, &a.value - &b.value), |_| {
                        a.error.plus(b.error)
                    })
                }
                Op::Multiply => a.times(b, arithmetic),
                Op::Divide => {
                    let (share, quotient) =
                        (b.relative()?, Float::with_val(arithmetic, &a.value / &b.value));
                    Ball::rounded(quotient, |size| (size + share).plus(a.error - b.value.ratio()))
                        .filter(|ball| !ball.value.is_zero() || a.value.is_zero())
                }
                _ => a.power(b, functions),
            }?),
            _ => return None,
        };
        stack.truncate(first);
        stack.push(value);
    }
    stack.pop().map(Cow::into_owned)
}

/// A formula near a constant, ready for many samples.
pub(crate) struct Plain {
    formula: Formula,
    anchor: Formula,
    /// The precision of the first tier; none if the formula needs enclosures.
    least_bits: Option<u32>,
    /// The formula's constants, with the anchor last.
    tiers: [OnceLock<Option<Vec<Ball>>>; TIERS],
}

impl Plain {
    /// Most samples will have at most `bits`.
    pub(crate) fn new(formula: &Formula, anchor: Formula, bits: u32) -> Self {
        let serves =
            |program: &Program| !program.is_complex() && program.code().iter().all(is_plain);
        let least_bits = formula.program().is_ok_and(serves).then_some(bits + CONSTANT_GUARD);
        Plain { formula: formula.clone(), anchor, least_bits, tiers: Default::default() }
    }

    fn constants(&self, bits: u32) -> Option<&[Ball]> {
        let tier = bits.div_ceil(self.least_bits?).next_power_of_two().ilog2();
        let precision = Precision::uniform(self.least_bits? << tier.min(TIERS as u32));
        let make = || {
            let constants = self.formula.program().ok()?.cached_constants::<Interval>(precision);
            let anchor =
                self.anchor.real_constant().ok()?.evaluate(&Interval::new(0, 2), precision).ok()?;
            let all =
                constants.iter().map(|constant| constant.as_ref().ok()).chain([Some(&anchor)]);
            all.map(|constant| constant.filter(|constant| constant.is_finite()).map(Ball::of))
                .collect()
        };
        self.tiers.get(tier as usize)?.get_or_init(make).as_deref()
    }

    fn at(&self, offset: &Float, precision: Precision) -> Option<Ball> {
        let constants = self.constants(precision.arithmetic)?;
        let x = match constants.last()? {
            anchor if anchor.size.max(anchor.error) == Size::ZERO => Ball::exact(offset.clone()),
            anchor => Ball::rounded(
                Float::with_val(precision.arithmetic, &anchor.value + offset),
                |_| anchor.error,
            )?,
        };
        run(self.formula.program().ok()?.code(), &x, constants, precision)
    }

    fn attempt(&self, offset: &Float, bits: u32) -> Option<Float> {
        let anchor = self.constants(bits)?.last()?.size.max(Size(0.0));
        // The bits that x spends before those of its offset begin, or on its whole part.
        let depth = if offset.is_normal() { anchor.above(offset.size()).0.abs() as u32 } else { 0 };
        let mut functions = bits + GUARD_BITS;
        // Long arithmetic is cheap beside the functions, until it is many times as long.
        let mut spare = if depth > 4 * functions { 0 } else { depth };
        for _ in 0..3 {
            let ball = self.at(offset, Precision { functions, arithmetic: functions + spare });
            let missing =
                ball.as_ref().map(|ball| ball.error.above(ball.size) + Bits::of(bits + 1));
            match missing {
                Some(missing) if missing <= Bits(0.0) => return ball.map(|ball| ball.value),
                _ if spare < depth => spare = depth,
                Some(missing) if missing < Bits::of(bits) => {
                    functions += missing.0 as u32 + GUARD_BITS
                }
                _ => functions = 2 * functions + depth,
            }
        }
        None
    }

    /// The value at exactly `anchor + offset`, to a relative accuracy of about `2^-bits`.
    pub(crate) fn sample(&self, offset: &Float, bits: u32) -> Result<Parts<Float>> {
        match self.attempt(offset, bits) {
            Some(value) => Ok(Parts::real(value)),
            None => self.formula.sample(&self.anchor, offset, bits),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
                    let Some(value) = plain.attempt(&offset, bits) else { continue };
                    let exact = formula.sample(&anchor, &offset, 400).unwrap().re;
                    let error = (exact.clone() - value).size();
                    assert!(
                        error <= exact.size() - Bits::of(bits),
                        "{formula} at {anchor} + {offset}"
                    );
                    answered += 1;
                }
            }
        }
        assert!(answered > 350, "{answered}");
    }
}
