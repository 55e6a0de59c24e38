//! Values to full relative accuracy: enclose, and raise the precision until the enclosure is tight.
//!
//! The precisions depend on the arguments alone, never on earlier calls, so that a value does not
//! depend on the order in which threads ask for it.

use rug::{Float, Rational};

use super::Formula;
use super::program::{Cached, Failure, Outcome, Precision, Program};
use crate::enclosure::{ComplexInterval, Interval, Mantissa, Vast};
use crate::error::{Error, Result};
use crate::scalar::{Parts, Real, RealExt};

/// Bits beyond those asked for, in the first pass.
const GUARD_BITS: f64 = 24.0;
/// The precision at which one exponential takes about a tenth of a second.
const AFFORDABLE_BITS: f64 = (1 << 19) as f64;
/// The most bits of cancellation that large or small constants are suspected of.
const WIDEST_SPAN: f64 = (1 << 15) as f64;
/// An enclosure of zero that is smaller than two to this power comes from underflow.
const UNDERFLOW_LOG2: f64 = -((1 << 24) as f64);

/// An arithmetic in which values are sampled.
trait Sampled: Cached + Mantissa {
    fn parts(&self) -> Parts<&Interval>;
    fn from_parts(parts: Parts<Interval>) -> Self;
}

impl Sampled for Interval {
    fn parts(&self) -> Parts<&Interval> {
        Parts::real(self)
    }
    fn from_parts(parts: Parts<Interval>) -> Self {
        parts.re
    }
}

impl Sampled for ComplexInterval {
    fn parts(&self) -> Parts<&Interval> {
        Parts { re: self.re(), im: Some(self.im()) }
    }
    fn from_parts(Parts { re, im }: Parts<Interval>) -> Self {
        let im = im.unwrap_or_else(|| re.int(0));
        ComplexInterval::new(re, im)
    }
}

/// One evaluation.
#[derive(Clone, Copy)]
struct Pass {
    precision: Precision,
    /// Whether a value that cannot be told from a whole number is taken to be that. Only so can
    /// `sqrt(sin(pi))` or `floor(log(8)/log(2))` be evaluated.
    snaps: bool,
    /// Whether lower precisions have been tried, so that a fault may well come from underflow.
    is_late: bool,
}

impl Pass {
    fn run<N: Sampled>(self, program: &Program, x: &N) -> Outcome<N> {
        if !self.snaps {
            let outcome = program.evaluate(x, self.precision);
            let may_be_out_of_range = match &outcome {
                Ok(value) => !value.parts().iter().all(|part| part.is_finite()),
                Err(failure) => self.is_late && !failure.flaw.certain,
            };
            if !may_be_out_of_range {
                return outcome;
            }
            let vast = program.evaluate_afresh(&Vast::from(x.clone()), self.precision, &|_| None);
            return vast.map(|value| value.plain()).or(outcome);
        }
        let snap = |part: &Interval| {
            let narrow = part.width() << (self.precision.functions / 4) < 1;
            let whole =
                Some(part.midpoint().round()).filter(|whole| narrow && part.contains(whole));
            whole.map_or_else(|| part.clone(), |whole| Interval::exactly(&whole, part.bits()))
        };
        program.evaluate_afresh(x, self.precision, &|value| {
            Some(N::from_parts(value.parts().map(snap)))
        })
    }

    fn constant(self, program: &Program) -> Outcome<Interval> {
        self.run(program, &Interval::new(0, 2))
    }
}

/// The precisions that a value may need.
struct Ladder {
    bits: u32,
    /// The bits that x spends before those of its offset begin, or on its whole part.
    depth: f64,
    /// From here on, a tiny enclosure of zero is taken for zero.
    generous: f64,
    /// The highest precision for functions.
    ceiling: f64,
    /// The highest precision for arithmetic.
    arithmetic_ceiling: f64,
    /// Whether an enclosure may stay wide because it holds both sides of a jump.
    has_jumps: bool,
}

/// Rounds up to one of eight steps an octave, so that cached constants are met again.
fn step(bits: f64) -> u32 {
    let limbs = (bits / 64.0).ceil().max(1.0) as u32;
    64 * limbs.next_multiple_of(1 << limbs.ilog2().saturating_sub(3))
}

impl Ladder {
    fn new(programs: [&Program; 2], depth: f64, bits: u32) -> Self {
        let cost = programs[0].cost + programs[1].cost;
        let exposed = depth + programs[0].span.max(programs[1].span).min(WIDEST_SPAN);
        let least = 2.0 * f64::from(bits) + 1024.0;
        let generous = least + 4.0 * exposed;
        let ceiling = (4.0 * generous).min(AFFORDABLE_BITS / cost.max(1.0).sqrt()).max(least);
        let length = programs[0].length() + programs[1].length();
        let arithmetic_ceiling = (32.0 * AFFORDABLE_BITS / length as f64).max(ceiling);
        let has_jumps = programs.iter().any(|program| program.has_jumps());
        Ladder { bits, depth, generous, ceiling, arithmetic_ceiling, has_jumps }
    }

    /// The value that `enclose` converges to, or the reason why there is none.
    fn climb<N: Sampled>(
        &self,
        enclose: impl Fn(Pass) -> Outcome<N>,
    ) -> std::result::Result<Parts<Float>, String> {
        let wanted = f64::from(self.bits);
        let mut functions = (wanted + GUARD_BITS).max(65.0);
        // Long arithmetic is cheap beside the functions, until it is many times as long.
        let mut depth = if self.depth > 8.0 * functions { 0.0 } else { self.depth };
        let (mut snaps, mut least_growth) = (false, 0.0);
        loop {
            let whole_limbs = 64 * (functions / 64.0).ceil() as u32;
            let arithmetic = step((functions + depth).min(self.arithmetic_ceiling));
            let precision = Precision { functions: whole_limbs.min(arithmetic), arithmetic };
            let mut missing = f64::INFINITY;
            let last = functions >= self.ceiling;
            match enclose(Pass { precision, snaps, is_late: last || functions >= self.generous }) {
                Err(failure @ Failure { flaw, .. }) => {
                    if flaw.certain || snaps || (last && functions < self.depth + wanted) {
                        return Err(failure.to_string());
                    }
                    snaps = last;
                }
                Ok(value) => {
                    let parts = value.parts();
                    let most = |size: fn(&Interval) -> Float| {
                        parts
                            .iter()
                            .map(|part| size(part).log2_abs())
                            .fold(f64::NEG_INFINITY, f64::max)
                    };
                    let (width, least) = (most(Interval::width), most(Interval::least));
                    if width <= least - wanted - 1.0 {
                        return Ok(parts.map(|part| part.midpoint().with_bits(self.bits)));
                    }
                    if least > -UNDERFLOW_LOG2 && width.is_infinite() {
                        return Err("the value overflows".into());
                    }
                    let settled = functions >= self.generous && width < -self.generous / 4.0;
                    let vanishes =
                        settled || width < UNDERFLOW_LOG2 || (last && width < -wanted - 512.0);
                    if least.is_infinite() && vanishes {
                        return Ok(parts.map(|_| Float::with_val(self.bits, 0)));
                    }
                    if last && self.has_jumps && !snaps && functions >= self.depth + wanted {
                        snaps = true;
                    } else if last {
                        return Err(format!(
                            "the value cannot be found with {functions:.0} bits, since a part of \
                             the formula overflows, cancels, or is too large an angle"
                        ));
                    }
                    missing = width - least + wanted;
                }
            }
            if depth < self.depth {
                depth = self.depth;
            } else {
                let next = if missing.is_finite() {
                    functions + missing.max(functions * least_growth) + GUARD_BITS
                } else {
                    (2.0 * functions).max(functions + self.depth)
                };
                (functions, least_growth) = (f64::from(step(next.min(self.ceiling))), 1.0);
            }
        }
    }
}

impl Formula {
    /// The value at exactly `anchor + offset`, to a relative accuracy of about `2^-bits`.
    pub(crate) fn sample(
        &self,
        anchor: &Formula,
        offset: &Float,
        bits: u32,
    ) -> Result<Parts<Float>> {
        let (program, origin) = (self.program()?, anchor.real_constant()?);
        let size = origin.log2_size().max(0.0);
        let depth = if offset.is_normal() { (size - offset.log2_abs()).abs() } else { 0.0 };
        let x = |pass: Pass| {
            let offset = Interval::exactly(offset, pass.precision.arithmetic);
            let origin = pass.constant(origin)?;
            Ok(if origin.is_zero() { offset } else { origin + offset })
        };
        let ladder = Ladder::new([program, origin], depth, bits);
        let value = if program.is_complex() {
            ladder.climb(|pass| pass.run(program, &ComplexInterval::from(x(pass)?)))
        } else {
            ladder.climb(|pass| pass.run(program, &x(pass)?))
        };
        value.map_err(|reason| Error::NotFinite { x: anchor.describe_shifted(offset), reason })
    }

    /// `self + offset` for a message: one number, unless that would hide the offset.
    fn describe_shifted(&self, offset: &Float) -> String {
        match self.constant_value(64) {
            _ if offset.is_zero() => self.to_string(),
            Ok(value) if value.log2_abs() < offset.log2_abs() + 30.0 => (value + offset).brief(),
            _ => {
                let sign = if offset.is_sign_negative() { '-' } else { '+' };
                format!("{self} {sign} {}", offset.as_abs().brief())
            }
        }
    }

    /// `self − other` to full relative accuracy, for finite real constants. It is zero if they
    /// cannot be told apart.
    pub(crate) fn minus(&self, other: &Formula, bits: u32) -> Result<Float> {
        let (first, second) = (self.real_constant()?, other.real_constant()?);
        if let (Some(first), Some(second)) = (first.rational(), second.rational()) {
            return Ok(Float::with_val(bits, Rational::from(first - second)));
        }
        let ladder = Ladder::new([first, second], 0.0, bits);
        match ladder.climb(|pass| Ok(pass.constant(first)? - pass.constant(second)?)) {
            Ok(difference) => Ok(difference.re),
            Err(reason) => {
                self.constant_value(bits)?;
                other.constant_value(bits)?;
                Err(not_a_number(format!("{self} - ({other})"), &reason))
            }
        }
    }

    pub(super) fn constant_value(&self, bits: u32) -> Result<Float> {
        let program = self.real_constant()?;
        if let Some(value) = program.rational() {
            return Ok(Float::with_val(bits, value));
        }
        let value = Ladder::new([program; 2], 0.0, bits).climb(|pass| pass.constant(program));
        value.map(|parts| parts.re).map_err(|reason| not_a_number(self.to_string(), &reason))
    }
}

fn not_a_number(text: String, reason: &str) -> Error {
    Error::parameter("the number", text, format!("finite and real: {reason}"))
}
