//! The constants `root(g,a,b)` and `turn(g,a,b)`: where `g`, or its derivative, changes sign.
//!
//! The bracket is narrowed in stages of 128, 256, 512… bits, each from the one before and each kept.
//! So an enclosure depends on the precision alone, and all of them hold one and the same number.

use std::fmt;
use std::sync::OnceLock;

use rug::Float;

use super::op::{Implicit, Op};
use super::program::Program;
use super::refine::{refine, signed_value};
use crate::enclosure::Interval;
use crate::error::{Error, Result};
use crate::scalar::Real;

const FIRST_STAGE_BITS: u32 = 128;
const STAGES: usize = 18;
/// A stage is run again if the size of the bracket falls by so many bits.
const SHRUNK_BITS: f64 = 16.0;
/// The parts of a bracket whose signs are compared, where `g` is not plainly monotone.
const PARTS: u32 = 16;

/// What changes sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Seek {
    Root,
    Turn,
}

impl Seek {
    pub(super) fn named(name: &str) -> Option<Self> {
        [Seek::Root, Seek::Turn].into_iter().find(|seek| seek.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Seek::Root => "root",
            Seek::Turn => "turn",
        }
    }

    /// The function, or its derivative, where that is real.
    pub(super) fn enclose(self, function: &Program, x: &Interval) -> Option<Interval> {
        let value = match self {
            Seek::Root => function.on(x).ok()?,
            Seek::Turn => function.jet(x).ok()?.slope,
        };
        (value.fault().is_none() && value.im().contains(&0)).then(|| value.real_part())
    }
}

pub(super) struct Bracket {
    text: String,
    seek: Seek,
    function: Program,
    ends: [Float; 2],
    span: f64,
    stages: [OnceLock<[Float; 2]>; STAGES],
}

impl Bracket {
    pub(super) fn new(
        text: &str,
        seek: Seek,
        function: Program,
        ends: [&Program; 2],
    ) -> Result<Self> {
        let refusal = |requirement: &str| {
            let subject = if seek == Seek::Root { "g" } else { "the derivative of g" };
            Error::parameter(
                "the constant",
                text,
                format!("on a bracket [a,b] {requirement}").replace('#', subject),
            )
        };
        let span = function.span.max(ends[0].span).max(ends[1].span);
        let bits = FIRST_STAGE_BITS + ends[0].span.max(ends[1].span).min(1e5) as u32;
        let [Ok(left), Ok(right)] = ends.map(|end| end.on(&Interval::new(0, bits))) else {
            return Err(refusal("whose ends are finite and real"));
        };
        let ends = [left.re().high().clone(), right.re().low().clone()];
        if !(left.is_finite() && right.is_finite() && ends[0] < ends[1]) {
            return Err(refusal("with a < b"));
        }
        let bracket =
            Bracket { text: text.into(), seek, function, ends, span, stages: Default::default() };
        match bracket.ends.each_ref().map(|end| bracket.is_negative_at(end, bits)) {
            [Some(left), Some(right)] if left == right => {
                Err(refusal("over which # changes sign; it has one sign at both ends"))
            }
            [Some(_), Some(_)] if bracket.changes_again(bits) => {
                Err(refusal("in which # changes sign only once; narrow it"))
            }
            [Some(_), Some(_)] => Ok(bracket),
            _ => Err(refusal("at whose ends # is real, finite and not zero")),
        }
    }

    fn is_negative_at(&self, x: &Float, bits: u32) -> Option<bool> {
        let value = signed_value(&|x| self.seek.enclose(&self.function, x), x, bits)?;
        Some(value.is_sign_negative())
    }

    /// Whether a few samples show more than one change of sign.
    fn changes_again(&self, bits: u32) -> bool {
        let [left, right] = self.ends.each_ref().map(|end| Interval::exactly(end, bits));
        let is_monotone =
            || self.function.jet(&left.hull(&right)).is_ok_and(|jet| !jet.slope.re().contains(&0));
        if self.seek == Seek::Root && is_monotone() {
            return false;
        }
        let step = Float::with_val(bits, &self.ends[1] - &self.ends[0]) / PARTS;
        let sign = |k| {
            let x = Interval::exactly(&(step.clone() * k + &self.ends[0]), bits);
            let value = self.seek.enclose(&self.function, &x)?;
            (!value.contains(&0)).then(|| value.low().is_sign_negative())
        };
        let mut signs: Vec<bool> = (0..=PARTS).filter_map(sign).collect();
        signs.dedup();
        signs.len() > 2
    }

    fn stage(&self, index: usize) -> &[Float; 2] {
        self.stages[index].get_or_init(|| {
            let mut ends =
                index.checked_sub(1).map_or(&self.ends, |before| self.stage(before)).clone();
            let size = |ends: &[Float; 2]| ends[0].log2_abs().max(ends[1].log2_abs());
            loop {
                let before = size(&ends);
                let log2_width = before - f64::from(FIRST_STAGE_BITS << index);
                ends =
                    refine(&|x| self.seek.enclose(&self.function, x), ends, &self.ends, log2_width);
                // The bits are those of the number, which may prove far smaller than its bracket, or be 0.
                let may_be_zero = ends[0] <= 0 && ends[1] >= 0 && size(&ends) < 0.0;
                if may_be_zero || size(&ends) > before - SHRUNK_BITS {
                    return ends;
                }
            }
        })
    }
}

impl Implicit for Bracket {
    fn text(&self) -> &str {
        &self.text
    }

    fn enclose(&self, bits: u32) -> Interval {
        let index = bits.div_ceil(FIRST_STAGE_BITS).next_power_of_two().ilog2() as usize;
        let [low, high] = self.stage(index.min(STAGES - 1));
        Interval::new(low, bits).hull(&Interval::new(high, bits))
    }

    /// A real function that changes sign vanishes, if it is continuous.
    fn equation(&self, x: &Interval) -> Option<Vec<Op>> {
        let is_continuous = self.function.jet(x).is_ok_and(|jet| jet.slope.fault().is_none());
        let is_real = self.function.on(x).is_ok_and(|value| value.is_real());
        (self.seek == Seek::Root && is_continuous && is_real).then(|| self.function.flattened())
    }

    fn span(&self) -> f64 {
        self.span
    }
}

impl fmt::Debug for Bracket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
