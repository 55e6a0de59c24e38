//! Half of an integral, `∫ f(x(d))·x′(d) dd` for `0 < d ≤ ½`, in a variable that suits its end.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rug::Float;

use super::arm::{Arm, BOX_BITS, Line, Reach};
use super::subject::{checked, values};
use crate::enclosure::{ComplexInterval, Expansion, Frame, Interval, Number};
use crate::scalar::Real;

/// The powers `q` that are tried, and the radius round `y = 0` on which one must give an analytic
/// integrand, as a power of ½. They only bear on the cost.
const POWERS: [i32; 5] = [1, 2, 3, 4, 6];
const REGULAR_RADIUS: i32 = 12;
/// An expansion costs about as much as so many plain enclosures.
const EXPANSION_COST: usize = 8;
/// The most bits that are spent on the nearness of a point to its end. Beyond, an expansion serves.
const MOST_NEARNESS: f64 = 2048.0;

const UNBOUNDED: &str = "no bound on f there has a finite integral; it may diverge, or converge only by \
                         oscillation";

pub(super) const OVERFLOW: &str = "f or a part of it may overflow";

/// The variable `v` of integration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Variable {
    /// `d = v/2` for `0 ≤ v ≤ 1`, where `f` is analytic at the end as it is written.
    Regular,
    /// `d = v^q/2` for `0 < v ≤ 1`, where an expansion is analytic at `v = 0`.
    Power(i32),
    /// `d = eᵛ/2` for `v ≤ 0`.
    Logarithm,
}

/// A range of the variable. The first bound is −∞ for a tail.
#[derive(Clone, Debug)]
pub(super) struct Span(pub(super) [Float; 2]);

impl Span {
    pub(super) fn is_tail(&self) -> bool {
        self.0[0].is_infinite()
    }

    /// The point that is `numerator/2^halvings` of the way along.
    pub(super) fn point(&self, numerator: u32, halvings: u32) -> Float {
        let [low, high] = &self.0;
        let bits = low.prec().max(high.prec()) + halvings + 2;
        Float::with_val(bits, low + ((Float::with_val(bits, high - low) * numerator) >> halvings))
    }

    /// Two spans that share a bound. A tail gives up a stretch as long as the way to it.
    pub(super) fn halves(&self) -> [Span; 2] {
        let [low, high] = self.0.clone();
        let middle = match self.is_tail() {
            true => (high.clone() << 1_u32).min(&Float::with_val(2, -2)),
            false => self.point(1, 1),
        };
        [Span([low, middle.clone()]), Span([middle, high])]
    }

    pub(super) fn log2_length(&self) -> f64 {
        Float::with_val(32, &self.0[1] - &self.0[0]).log2_abs()
    }

    /// The centre and half the length.
    pub(super) fn centred(&self, bits: u32) -> [Interval; 2] {
        let [low, high] = self.0.each_ref().map(|bound| Interval::exactly(bound, bits));
        [(&high + &low).scaled(-1), (high - low).scaled(-1)]
    }

    fn interval(&self, bits: u32) -> Interval {
        let [low, high] = self.0.each_ref().map(|bound| Interval::exactly(bound, bits));
        if self.is_tail() { Interval::up_to(&high) } else { low.hull(&high) }
    }
}

pub(super) struct Integrand<'a> {
    pub(super) arm: Arm<'a>,
    pub(super) variable: Variable,
    /// 1 if the path leaves the arm's end, and −1 if it arrives there.
    pub(super) direction: i32,
    work: &'a AtomicUsize,
}

impl<'a> Integrand<'a> {
    /// `work` counts the cost of boxes.
    pub(super) fn new(arm: Arm<'a>, direction: i32, work: &'a AtomicUsize) -> Self {
        let mut integrand = Integrand { arm, variable: Variable::Regular, direction, work };
        let bits = integrand.arm.bits(BOX_BITS, 0.0);
        let zero = ComplexInterval::from(Interval::new(0, bits));
        let round = zero.widened(&Interval::new(1, bits).scaled(-REGULAR_RADIUS), false);
        let is_tame = |found: Result<ComplexInterval, String>| found.is_ok_and(|f| f.is_finite());
        if is_tame(integrand.plain_box(&round)) {
            return integrand;
        }
        for power in POWERS {
            integrand.variable = Variable::Power(power);
            if is_tame(integrand.expanded_box(&round)) {
                return integrand;
            }
        }
        Integrand { variable: Variable::Logarithm, ..integrand }
    }

    /// The whole range of the variable.
    pub(super) fn span(&self) -> Span {
        let bounds = match self.variable {
            Variable::Logarithm => [f64::NEG_INFINITY, 0.0],
            _ => [0.0, 1.0],
        };
        Span(bounds.map(|bound| Float::with_val(2, bound)))
    }

    /// `d` and `dd/dv`, from `y`, which is `v` or `eᵛ`.
    fn distance<N: Number>(&self, y: &N, bits: u32) -> [N; 2] {
        let half = N::from_interval(Interval::new(0.5, bits));
        match self.variable {
            Variable::Regular | Variable::Power(1) => [y.times(&half), half],
            Variable::Power(power) => {
                let lower = y.power_ratio(power - 1, 1).times(&half);
                [lower.times(y), lower.times(&N::from_interval(Interval::new(power, bits)))]
            }
            Variable::Logarithm => [y.times(&half), y.times(&half)],
        }
    }

    /// `x` and `dx/dv`.
    fn position<N: Number>(&self, line: &Line<N>, y: &N, bits: u32) -> [N; 2] {
        let [d, slope] = self.distance(y, bits);
        [line.x(&d), line.slope(&d).times(&slope)]
    }

    /// The distances of a span, for a message.
    pub(super) fn distances(&self, span: &Span) -> Interval {
        let v = span.interval(self.bits(BOX_BITS, span));
        let y = if self.variable == Variable::Logarithm { v.exp() } else { v };
        self.distance(&y, y.bits())[0].clone()
    }

    /// `−log₂ d` at the inner bound of a span, or at the other if that is the end itself.
    fn nearness(&self, Span([low, high]): &Span) -> f64 {
        match self.variable {
            Variable::Logarithm if low.is_infinite() => 0.0,
            Variable::Logarithm => -low.to_f64() * std::f64::consts::LOG2_E,
            Variable::Power(power) => -f64::from(power) * high.log2_abs(),
            Variable::Regular => -high.log2_abs(),
        }
    }

    /// The precision that leaves `bits` for the places of points within a span.
    pub(super) fn bits(&self, bits: u32, span: &Span) -> u32 {
        let size =
            if span.is_tail() { 0.0 } else { span.0[0].log2_abs().max(span.0[1].log2_abs()) };
        let within = match self.variable {
            _ if span.is_tail() => 0.0,
            Variable::Logarithm => (size - span.log2_length()).max(size),
            _ => size - span.log2_length(),
        };
        let nearness = if self.arm.loses_bits() { self.nearness(span) } else { 0.0 };
        self.arm.bits(bits, within + if nearness > MOST_NEARNESS { 0.0 } else { nearness })
    }

    fn plain_box(&self, v: &ComplexInterval) -> Result<ComplexInterval, String> {
        self.work.fetch_add(1, Relaxed);
        let y = if self.variable == Variable::Logarithm { v.exp() } else { v.clone() };
        let [x, slope] = self.position(&self.arm.lines(v.bits())?.boxes, &y, v.bits());
        checked(self.arm.subject.enclose_box(&x)? * slope)
    }

    fn expanded(&self, y: &Expansion) -> Result<Expansion, String> {
        let [x, slope] = self.position(&self.arm.lines(y.bits())?.exact, y, y.bits());
        Ok(self.arm.subject.expand(&x)? * slope)
    }

    fn expanded_box(&self, v: &ComplexInterval) -> Result<ComplexInterval, String> {
        self.work.fetch_add(EXPANSION_COST, Relaxed);
        let frame = match self.variable {
            Variable::Logarithm => Frame::from_log(v.clone(), self.arm.terms()),
            _ => Frame::from_distance(v.clone(), self.arm.terms()),
        };
        values(&self.expanded(&Expansion::distance(frame))?)
    }

    /// Whether an expansion is likely to be far tighter than a plain enclosure.
    pub(super) fn wants_expansion(&self, span: &Span) -> bool {
        match self.variable {
            Variable::Regular => false,
            Variable::Power(_) => span.0[0].is_zero() || self.nearness(span) > 8.0,
            Variable::Logarithm => {
                let is_near = self.arm.roughly().boxes.reach != Reach::Inwards && span.0[0] < -8;
                span.log2_length() > 0.5 || is_near && span.log2_length() > -4.0
            }
        }
    }

    /// The integrand on a box round a span. It is analytic there.
    pub(super) fn on_box(
        &self,
        v: &ComplexInterval,
        span: &Span,
    ) -> Result<ComplexInterval, String> {
        match self.variable {
            Variable::Regular => self.plain_box(v),
            _ if self.wants_expansion(span) => self.expanded_box(v).or_else(|_| self.plain_box(v)),
            // A short span gains more from being halved than from an expansion.
            _ if span.log2_length() < -4.0 => self.plain_box(v),
            _ => self.plain_box(v).or_else(|_| self.expanded_box(v)),
        }
    }

    /// `y` for real values of the variable, as an expansion.
    fn real_frame(&self, v: &Interval) -> Expansion {
        match self.variable {
            Variable::Logarithm => {
                Expansion::distance(Frame::from_log(v.clone().into(), self.arm.terms()))
            }
            _ => Expansion::distance(self.arm.frame(v.low(), v.high(), v.bits())),
        }
    }

    /// The integrand at real values of the variable, by plain arithmetic or by an expansion.
    pub(super) fn at(&self, v: &Interval, expand: bool) -> Result<ComplexInterval, String> {
        if expand {
            return values(&self.expanded(&self.real_frame(v))?);
        }
        let (lines, bits) = (self.arm.lines(v.bits())?, v.bits());
        let y = if self.variable == Variable::Logarithm { &v.exp() } else { v };
        if lines.is_real() {
            let [x, slope] = self.position(&lines.real, y, bits);
            match self.arm.subject.enclose(&x) {
                // A complex function may cross a cut, and stay bounded.
                Err(_) if !self.arm.subject.is_real() => {}
                value => return checked(value?.times_real(&slope)),
            }
        }
        let [x, slope] = self.position(&lines.boxes, &y.clone().into(), bits);
        checked(&*self.arm.subject.expand(&Expansion::rough(x))?.value() * slope)
    }

    /// The integrand on a real part of a span, by whichever way gives a finite enclosure.
    pub(super) fn within(&self, v: &Interval, span: &Span) -> Result<ComplexInterval, String> {
        let attempt = |expand: bool| {
            self.work.fetch_add(if expand { EXPANSION_COST } else { 1 }, Relaxed);
            let value = self.at(v, expand)?;
            if value.is_finite() { Ok(value) } else { Err(OVERFLOW.to_owned()) }
        };
        let first = self.wants_expansion(span);
        attempt(first).or_else(|reason| match self.variable {
            Variable::Regular => Err(reason),
            _ => attempt(!first).map_err(|_| reason),
        })
    }

    /// The integral over a span, from the size of the integrand alone.
    pub(super) fn crude(&self, span: &Span, bits: u32) -> Result<ComplexInterval, String> {
        let v = span.interval(bits);
        if !span.is_tail() {
            return Ok(self.within(&v, span)?.times_real(&span.centred(bits)[1].scaled(1)));
        }
        self.work.fetch_add(EXPANSION_COST, Relaxed);
        let integrand = self.expanded(&self.real_frame(&v))?;
        let is_real = values(&integrand)?.is_real();
        let bound = integrand.tail_integral().ok_or(UNBOUNDED)?;
        Ok(ComplexInterval::from(v.int(0)).widened(&bound, is_real))
    }

    /// Whether the integral over a tail is proved to diverge.
    pub(super) fn diverges(&self, span: &Span) -> bool {
        if self.variable != Variable::Logarithm {
            return false;
        }
        let y = self.real_frame(&span.interval(self.bits(BOX_BITS, span)));
        self.expanded(&y).is_ok_and(|integrand| integrand.diverges(&y))
    }
}
