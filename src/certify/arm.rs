//! A piece as seen from one of its ends: `x` as a function of the relative distance `d` to it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rug::Float;

use super::subject::{Place, Subject};
use crate::enclosure::{ComplexInterval, Expansion, Frame, Interval, Number};
use crate::error::{Error, Result};
use crate::scalar::Real;

/// The precision of boxes, beyond the bits that their position takes.
pub(super) const BOX_BITS: u32 = 64;
/// The numbers of exact terms that are tried, until cancellation loses no leading term.
const TERMS: [usize; 5] = [2, 4, 8, 16, 32];
/// More than these are tried only if the function as a whole has lost its leading term.
const ENOUGH_TERMS: usize = 8;
/// That is tested at this value of `log d`, where terms of different orders are far apart.
const PROBE: i32 = -4096;
/// The most bits that are spent to tell two ends apart.
const MOST_POSITION_BITS: u32 = 1 << 14;

/// How `x` depends on `d`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reach {
    /// `origin + step·d`.
    Finite,
    /// `origin + step·d/(1 − d)`, from the finite end of a half line.
    Outwards,
    /// `origin + step·(1/d − 1)`, from its infinite end.
    Inwards,
}

/// The constants of an arm in one arithmetic and at one precision.
#[derive(Clone, Debug)]
pub(super) struct Line<N> {
    pub(super) reach: Reach,
    pub(super) origin: N,
    pub(super) step: N,
    one: N,
}

impl<N: Number> Line<N> {
    pub(super) fn x(&self, d: &N) -> N {
        self.origin.plus(&self.step.times(&match self.reach {
            Reach::Finite => d.clone(),
            Reach::Outwards => d.over(&self.one.minus(d)),
            Reach::Inwards => d.power_ratio(-1, 1).minus(&self.one),
        }))
    }

    /// `dx/dd`.
    pub(super) fn slope(&self, d: &N) -> N {
        match self.reach {
            Reach::Finite => self.step.clone(),
            Reach::Outwards => self.step.times(&self.one.minus(d).power_ratio(-2, 1)),
            Reach::Inwards => self.step.times(&d.power_ratio(-2, 1)).negative(),
        }
    }

    fn map<M>(&self, convert: impl Fn(&N) -> M) -> Line<M> {
        let [origin, step, one] = [&self.origin, &self.step, &self.one].map(convert);
        Line { reach: self.reach, origin, step, one }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Lines {
    pub(super) exact: Line<Expansion>,
    pub(super) boxes: Line<ComplexInterval>,
    /// The real parts.
    pub(super) real: Line<Interval>,
}

impl Lines {
    /// From `end` towards `other`, of which one may be infinite. `unit` is that of a half line.
    pub(super) fn new(end: &Place, other: &Place, unit: &Interval, bits: u32) -> Result<Self> {
        let towards = |sign: i32| Expansion::from(unit.with_bits(bits) * sign);
        let (reach, origin, step) = match (end.infinity(), other.infinity()) {
            (Some(sign), _) => (Reach::Inwards, other.at(bits)?, towards(sign)),
            (_, Some(sign)) => (Reach::Outwards, end.at(bits)?, towards(sign)),
            (None, None) => {
                let origin = end.at(bits)?;
                (Reach::Finite, origin.clone(), other.at(bits)? - origin)
            }
        };
        Ok(Self::from_exact(Line { reach, one: origin.int(1), origin, step }))
    }

    fn from_exact(exact: Line<Expansion>) -> Self {
        let boxes = exact.map(|constant| constant.value().into_owned());
        Lines { real: boxes.map(|constant| constant.re().clone()), boxes, exact }
    }

    /// The same half of a half line, with `x` a single power of `d` from the finite end: `2d` or `1/2d`.
    /// Expansions then have no remainder to begin with, so equal terms cancel exactly.
    fn straightened(self) -> Self {
        let Line { reach, origin, step, one } = self.exact;
        Self::from_exact(match reach {
            Reach::Finite => Line { reach, origin, step, one },
            Reach::Outwards => Line { reach: Reach::Finite, origin, step: step * 2, one },
            Reach::Inwards => Line { reach, origin: origin + &step / 2, step: step / 2, one },
        })
    }

    pub(super) fn is_real(&self) -> bool {
        self.boxes.origin.is_real() && self.boxes.step.is_real()
    }

    /// The variable of expansions on a frame of distances, and `x`. From the finite end of a half line
    /// that is `d/(1 − d)`, so that `x` has no remainder and equal terms cancel exactly.
    pub(super) fn expand(&self, frame: Frame) -> [Expansion; 2] {
        let Line { reach, origin, step, .. } = &self.exact;
        let is_outwards = *reach == Reach::Outwards;
        let variable = Expansion::distance(if is_outwards { frame.odds() } else { frame });
        let x = if is_outwards { origin + step * &variable } else { self.exact.x(&variable) };
        [variable, x]
    }

    /// `d` and `1 − d`, from that variable.
    pub(super) fn distances(&self, variable: &Expansion) -> [Expansion; 2] {
        if self.exact.reach != Reach::Outwards {
            return [variable.clone(), 1 - variable];
        }
        let rest = (variable + 1).recip();
        [variable * &rest, rest]
    }

    /// The fewest exact terms with which `subject` loses as few leading terms as it can.
    pub(super) fn terms(&self, subject: &dyn Subject) -> usize {
        let top = self.real.one.int(PROBE.into());
        let mut best = (true, usize::MAX, TERMS[0]);
        for terms in TERMS {
            let [d, x] = self.expand(Frame::from_log(top.hull(&(&top - 1)).into(), terms));
            let found = subject.expand(&x);
            let is_of_use = found.is_ok_and(|f| f.has_leading_term() || f.vanishes());
            best = best.min((!is_of_use, d.losses(), terms));
            // A part that is zero in disguise is lost at every length, and long series are dear.
            if d.losses() == 0 || is_of_use && terms >= ENOUGH_TERMS {
                break;
            }
        }
        best.2
    }

    /// `p`, if `subject` is `dᵖ` times a factor that is bounded and bounded away from zero.
    pub(super) fn order(&self, subject: &dyn Subject, terms: usize) -> Option<Expansion> {
        let log = Interval::up_to(&self.real.one.int(PROBE.into()));
        let [_, x] = self.expand(Frame::from_log(log.into(), terms));
        subject.expand(&x).ok()?.order()
    }

    /// A point for a message: `at x = 0`, `near x = 0 + 1.00e-9` or `near x = 0.3`.
    pub(super) fn describe(&self, end: &Place, d: &Interval) -> String {
        let Line { reach, origin, step, .. } = &self.boxes;
        if d.contains(&0) {
            return format!("at x = {end}");
        }
        let d = Interval::exactly(&d.midpoint(), origin.bits());
        if d.high() < &1e-4 && *reach != Reach::Inwards && self.is_real() {
            let offset = (step.re() * &d).midpoint();
            let sign = if offset < 0 { '-' } else { '+' };
            return format!("near x = {end} {sign} {:.2e}", offset.abs());
        }
        let shared = (origin.largest().log2_abs() - step.largest().log2_abs()).clamp(0.0, 1e4);
        let digits = 5 + shared as usize * 3 / 10;
        let text = |part: &Interval| {
            let short = format!("{:.digits$}", part.midpoint());
            let is_plain = |x: &f64| digits < 16 && (*x == 0.0 || (1e-4..1e15).contains(&x.abs()));
            short.parse().ok().filter(is_plain).map_or(short, |x| x.to_string())
        };
        match self.boxes.x(&d.into()) {
            x if x.is_real() => format!("near x = {}", text(x.re())),
            x => format!("near x = {} + {}*i", text(x.re()), text(x.im())),
        }
    }
}

/// Half of a piece, for a function, at every precision.
pub(super) struct Arm<'a> {
    pub(super) subject: &'a dyn Subject,
    pub(super) end: &'a Place,
    other: &'a Place,
    shape: fn(Lines) -> Lines,
    /// The bits that the position of the piece takes.
    position: u32,
    lines: Mutex<HashMap<u32, Arc<Lines>>>,
    first: Arc<Lines>,
    terms: OnceLock<usize>,
}

impl<'a> Arm<'a> {
    /// `None` if the two ends are equal.
    pub(super) fn new(
        subject: &'a dyn Subject,
        end: &'a Place,
        other: &'a Place,
    ) -> Result<Option<Self>> {
        Self::shaped(subject, end, other, |lines| lines)
    }

    /// The same, but it meets the other arm of its piece only at `d = ½`.
    pub(super) fn straight(
        subject: &'a dyn Subject,
        end: &'a Place,
        other: &'a Place,
    ) -> Result<Option<Self>> {
        Self::shaped(subject, end, other, Lines::straightened)
    }

    fn shaped(
        subject: &'a dyn Subject,
        end: &'a Place,
        other: &'a Place,
        shape: fn(Lines) -> Lines,
    ) -> Result<Option<Self>> {
        let mut bits = BOX_BITS;
        let first = loop {
            let lines = shape(Lines::new(end, other, &Interval::new(1, bits), bits)?);
            let step = &lines.boxes.step;
            if step.largest().is_zero() {
                return Ok(None);
            } else if step.least() > step.re().width().max(&step.im().width()) << (BOX_BITS / 2) {
                break lines;
            } else if bits > MOST_POSITION_BITS {
                return Err(end.refusal(format!("it cannot be told from the point {other}")));
            }
            bits *= 4;
        };
        let Line { origin, step, .. } = &first.boxes;
        let position = (origin.largest().log2_abs() - step.least().log2_abs()).max(0.0) as u32;
        let position = position.max(bits - BOX_BITS).min(MOST_POSITION_BITS);
        let (first, terms) = (Arc::new(first), OnceLock::new());
        let lines = Mutex::new([(bits, first.clone())].into());
        Ok(Some(Arm { subject, end, other, shape, position, lines, first, terms }))
    }

    /// The constants at no particular precision.
    pub(super) fn roughly(&self) -> &Lines {
        &self.first
    }

    /// The precision that leaves `bits` once `x` has been placed to within `2^−depth` of the piece.
    pub(super) fn bits(&self, bits: u32, depth: f64) -> u32 {
        (bits + self.position + depth.clamp(0.0, 1e6) as u32).next_multiple_of(64)
    }

    /// Whether a point near the end needs more bits the nearer it is.
    pub(super) fn loses_bits(&self) -> bool {
        self.first.boxes.reach != Reach::Inwards && !self.first.boxes.origin.largest().is_zero()
    }

    pub(super) fn lines(&self, bits: u32) -> Result<Arc<Lines>, String> {
        let lock = || self.lines.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().get(&bits) {
            return Ok(known.clone());
        }
        let lines = Lines::new(self.end, self.other, &Interval::new(1, bits), bits).map(self.shape);
        let lines = Arc::new(lines.map_err(|error| error.to_string())?);
        lock().insert(bits, lines.clone());
        Ok(lines)
    }

    pub(super) fn terms(&self) -> usize {
        *self.terms.get_or_init(|| {
            let lines = self.lines(self.bits(BOX_BITS, 0.0));
            lines.map_or(TERMS[0], |lines| lines.terms(self.subject))
        })
    }

    pub(super) fn frame(&self, low: &Float, high: &Float, bits: u32) -> Frame {
        Frame::between(low, high, bits, self.terms())
    }

    /// Whether an expansion shows the function to be exactly zero for `0 < d ≤ ½`. One sample spares
    /// most functions the trouble.
    pub(super) fn is_zero(&self) -> bool {
        let sample = self.subject.enclose(&self.first.real.x(&Interval::new(0.375, BOX_BITS)));
        let throughout = || {
            let frame = self.frame(&Float::new(2), &Float::with_val(2, 0.5), BOX_BITS);
            self.subject.expand(&self.first.expand(frame)[1])
        };
        sample.is_ok_and(|f| f.least().is_zero()) && throughout().is_ok_and(|f| f.is_zero())
    }

    pub(super) fn refusal(&self, d: &Interval, reason: String) -> Error {
        Error::Unproved { place: self.first.describe(self.end, d), reason }
    }
}
