//! A formula as postfix code, and its evaluation in any arithmetic. Nothing here recurses.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, PoisonError, RwLock};

use rug::Rational;
use rug::float::Constant;

use super::op::{Op, rational, size_in_bits};
use super::walk::walk;
use crate::enclosure::function::{MOST_ARGUMENTS, Rule};
use crate::enclosure::{ComplexInterval, Fault, Flaw, Function, Interval, Number};
use crate::error::{Error, Result};
use crate::scalar::Real;

/// The most bits that one cache of constants may hold.
const CACHED_BITS: u64 = 1 << 28;

/// The precisions of one evaluation. Near an end, x and what the four operations make of it need
/// many more bits than the functions that are applied afterwards, as in `sqrt(1 - x^2)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Precision {
    pub(crate) functions: u32,
    pub(crate) arithmetic: u32,
}

impl Precision {
    pub(crate) fn uniform(bits: u32) -> Self {
        Precision { functions: bits, arithmetic: bits }
    }
}

/// The operation at which an evaluation stopped.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub(crate) flaw: Flaw,
    pub(crate) operation: &'static str,
}

impl Failure {
    /// The same failure, which is not certain if it lies in a branch that may not be taken.
    pub(super) fn doubted(self, is_doubtful: bool) -> Self {
        Failure { flaw: self.flaw.fault.certain_if(self.flaw.certain && !is_doubtful), ..self }
    }

    /// The failure as the reason for refusing a proof, where it is possible rather than certain.
    pub(crate) fn as_obstacle(&self) -> String {
        let refuses =
            |f: &Function| f.name() == self.operation && f.row().rule == Rule::NotAnalytic;
        match (self.flaw.fault, self.operation) {
            (Fault::Unsupported, name) if Function::ALL.iter().any(refuses) => {
                format!("{name} of a complex value is not analytic")
            }
            (Fault::BranchCut, name)
                if Function::ALL.iter().any(|f| f.name() == name && f.jumps()) =>
            {
                format!("{name} may meet a jump")
            }
            (fault, operation) => format!("{operation} may meet {fault}"),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.flaw.fault, self.operation) {
            (Fault::Pole, "a division") => f.write_str("a division by zero"),
            (Fault::Pole, operation) => write!(f, "{operation} is infinite there"),
            (Fault::Domain, "a power") => f.write_str(
                "a fractional power of a negative number is not real \
                 (use cbrt or abs, or add 0*i for complex values)",
            ),
            (Fault::Domain, operation) if operation == Function::RealValue.name() => f.write_str(
                "a comparison, min, max, floor, ceil or atan2 has an argument that is not real \
                 (take re, im or abs of it)",
            ),
            (Fault::Domain, operation) => write!(
                f,
                "the argument of {operation} is outside its real domain (add 0*i for complex values)"
            ),
            (fault, operation) => write!(f, "{operation} meets {fault}"),
        }
    }
}

pub(crate) type Outcome<N> = std::result::Result<N, Failure>;

/// The values of the constant subtrees, by precision.
pub(crate) struct Cache<N>(RwLock<HashMap<Precision, Arc<[Outcome<N>]>>>);

/// An arithmetic for which a program keeps its constants.
pub(crate) trait Cached: Number {
    fn cache(program: &Program) -> &Cache<Self>;
}

impl Cached for Interval {
    fn cache(program: &Program) -> &Cache<Self> {
        &program.real_cache
    }
}

impl Cached for ComplexInterval {
    fn cache(program: &Program) -> &Cache<Self> {
        &program.complex_cache
    }
}

pub(crate) struct Program {
    code: Vec<Op>,
    constants: Vec<Vec<Op>>,
    complex: bool,
    /// The sum of [`Op::cost`].
    pub(crate) cost: f64,
    /// How many bits the sizes and lengths of the constants could cancel.
    pub(crate) span: f64,
    real_cache: Cache<Interval>,
    complex_cache: Cache<ComplexInterval>,
}

impl Program {
    pub(crate) fn new(code: Vec<Op>, constants: Vec<Vec<Op>>, complex: bool) -> Result<Self> {
        let mut span: f64 = 0.0;
        for code in &constants {
            span = span.max(constant_span(code)?);
        }
        let cost = code.iter().chain(constants.iter().flatten()).map(Op::cost).sum();
        let (real_cache, complex_cache) = (Cache(RwLock::default()), Cache(RwLock::default()));
        Ok(Program { code, constants, complex, cost, span, real_cache, complex_cache })
    }

    pub(crate) fn is_constant(&self) -> bool {
        matches!(self.code[..], [Op::Constant(_)])
    }

    pub(crate) fn is_complex(&self) -> bool {
        self.complex
    }

    /// The value, if the whole formula is one rational number.
    pub(crate) fn rational(&self) -> Option<&Rational> {
        self.is_constant().then(|| rational(&self.constants[0])).flatten()
    }

    /// Whether the formula is sure to be continuous on the set where it has a value.
    pub(crate) fn is_continuous(&self) -> bool {
        !(self.complex || self.has_jumps() || self.code.contains(&Op::Power))
    }

    /// Whether some function on x is nowhere analytic.
    pub(crate) fn needs_mirror(&self) -> bool {
        self.code.iter().any(|op| matches!(op, Op::Call(f) if f.row().rule == Rule::NotAnalytic))
    }

    /// The number of operations on x.
    pub(crate) fn length(&self) -> usize {
        self.code.len()
    }

    /// Whether some step of the formula may jump.
    pub(crate) fn has_jumps(&self) -> bool {
        let mut ops = self.code.iter().chain(self.constants.iter().flatten());
        ops.any(|op| matches!(op, Op::Call(function) if function.jumps()))
    }

    /// The operations on x.
    pub(super) fn code(&self) -> &[Op] {
        &self.code
    }

    /// All operations, with the code of each constant in its place.
    pub(super) fn flattened(&self) -> Vec<Op> {
        let written_out = self.code.iter().flat_map(|op| match op {
            Op::Constant(index) => &self.constants[*index],
            _ => std::slice::from_ref(op),
        });
        written_out.cloned().collect()
    }

    /// About `log₂` of the size of a real constant.
    pub(crate) fn log2_size(&self) -> f64 {
        let value = self.evaluate(&Interval::new(0, 2), Precision::uniform(128));
        value.map_or(0.0, |value| value.least().log2_abs())
    }

    /// The enclosure at `x`, with the constants from the cache.
    pub(crate) fn evaluate<N: Cached>(&self, x: &N, precision: Precision) -> Outcome<N> {
        run(&self.code, x, &self.cached_constants(precision), precision, &|_| None)
    }

    pub(super) fn cached_constants<N: Cached>(&self, precision: Precision) -> Arc<[Outcome<N>]> {
        let Cache(cache) = N::cache(self);
        let known = cache.read().unwrap_or_else(PoisonError::into_inner).get(&precision).cloned();
        known.unwrap_or_else(|| {
            let values: Arc<[_]> = self.constant_values(precision, &|_| None).into();
            let mut cache = cache.write().unwrap_or_else(PoisonError::into_inner);
            let held: u64 = cache.keys().map(|key| u64::from(key.arithmetic)).sum();
            if held * self.constants.len() as u64 > CACHED_BITS {
                cache.clear();
            }
            cache.insert(precision, values.clone());
            values
        })
    }

    /// The enclosure at `x` in any arithmetic. `adjust` may replace each intermediate value.
    pub(crate) fn evaluate_afresh<N: Number>(
        &self,
        x: &N,
        precision: Precision,
        adjust: &impl Fn(&N) -> Option<N>,
    ) -> Outcome<N> {
        run(&self.code, x, &self.constant_values(precision, adjust), precision, adjust)
    }

    /// A constant that fails does so only where it is used, since a branch may never be taken.
    fn constant_values<N: Number>(
        &self,
        precision: Precision,
        adjust: &impl Fn(&N) -> Option<N>,
    ) -> Vec<Outcome<N>> {
        let unused = N::from_rational(&Rational::new(), precision.functions);
        let value = |code: &Vec<Op>| run(code, &unused, &[], precision, adjust);
        // A constant keeps its bits, but must not raise the precision of what it is combined with.
        self.constants.iter().map(|code| Ok(value(code)?.aimed(precision.functions))).collect()
    }
}

/// The most bits in the size or length of any number within a constant.
fn constant_span(code: &[Op]) -> Result<f64> {
    let literals = code.iter().map(|op| match op {
        Op::Rational(value) => size_in_bits(value) as f64,
        Op::Implicit(number) => number.span(),
        _ => 0.0,
    });
    let span = std::cell::Cell::new(literals.fold(0.0, f64::max));
    if code.len() > 1 {
        let observe = |value: &ComplexInterval| {
            let size = value.re().least().max(&value.im().least());
            if !size.is_zero() {
                let overflows = !value.is_finite() && size.log2_abs() > 1e9;
                span.set(span.get().max(if overflows {
                    f64::INFINITY
                } else {
                    size.log2_abs().abs()
                }));
            }
            None
        };
        // A fault is for the evaluation to report, at a precision that can be sure of it.
        let _ = run(code, &ComplexInterval::i(64), &[], Precision::uniform(64), &observe);
    }
    if span.get().is_infinite() {
        return Err(Error::limit("a constant in the formula", "too large", "1e323228496"));
    }
    Ok(span.get())
}

fn unchanged<N>(_: &N) -> Option<N> {
    None
}

fn run<N: Number>(
    code: &[Op],
    x: &N,
    constants: &[Outcome<N>],
    precision: Precision,
    adjust: &impl Fn(&N) -> Option<N>,
) -> Outcome<N> {
    let result = walk(
        code,
        |value: &Cow<'_, N>| value.truth(),
        |op, stack, is_doubtful| {
            let first = stack.len() - op.arity();
            if op.is_function() {
                // Each operand in turn goes from the first place to the last.
                for _ in first..stack.len() {
                    let operand = stack.remove(first).into_owned();
                    stack.push(Cow::Owned(operand.aimed(precision.functions)));
                }
            }
            let value = match op {
                Op::X => Cow::Borrowed(x),
                Op::Constant(index) => Cow::Borrowed(
                    constants[*index].as_ref().map_err(|failure| failure.doubted(is_doubtful))?,
                ),
                _ => Cow::Owned(operate(op, |k| &*stack[first + k], precision)),
            };
            stack.truncate(first);
            if let Some(flaw) = value.flaw() {
                return Err(Failure { flaw, operation: op.name() }.doubted(is_doubtful));
            }
            stack.push(adjust(&value).map_or(value, Cow::Owned));
            Ok(())
        },
    );
    result.map(Cow::into_owned)
}

/// The result of any operation but `X` and `Constant`, which only a program can look up.
pub(super) fn operate<'a, N: Number + 'a>(
    op: &Op,
    operand: impl Fn(usize) -> &'a N,
    Precision { functions, arithmetic }: Precision,
) -> N {
    match op {
        Op::X | Op::Constant(_) => N::from_interval(Interval::entire(functions)),
        Op::Rational(value) => N::from_rational(value, arithmetic),
        Op::Implicit(number) => {
            let (value, precision) =
                (number.enclose(arithmetic), Precision { functions, arithmetic });
            let zero =
                |x: &N| run(&number.equation(&value)?, x, &[], precision, &unchanged::<N>).ok();
            N::named(value.clone(), number.text(), zero)
        }
        Op::Pi => N::pi(arithmetic),
        Op::E => N::from_rational(Rational::ONE, functions).apply(Function::Exp),
        Op::Euler => N::from_interval(Interval::new(Constant::Euler, functions)),
        Op::I => N::i(functions),
        Op::Negate => operand(0).clone().negative(),
        Op::PowerRatio(p, q) => operand(0).power_ratio(*p, *q),
        Op::Add => operand(0).plus(operand(1)),
        Op::Subtract => operand(0).minus(operand(1)),
        Op::Multiply => operand(0).times(operand(1)),
        Op::Divide => operand(0).over(operand(1)),
        Op::Power => operand(0).power(operand(1)),
        Op::Call(function) => {
            let arity = op.arity();
            let arguments: [_; MOST_ARGUMENTS] = std::array::from_fn(|k| operand(k.min(arity - 1)));
            N::call(*function, &arguments[..arity])
        }
    }
}
