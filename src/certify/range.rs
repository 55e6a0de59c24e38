//! The least and the greatest value of a real function, by branch and bound.
//!
//! The greatest value is at least any value that is seen, and at most the largest upper bound over
//! stretches that cover the interval. The stretch with that bound is divided until the two meet.

use std::collections::BinaryHeap;

use rug::Float;
use rug::float::OrdFloat;

use super::arm::{Arm, BOX_BITS};
use super::subject::{Place, Subject};
use super::view::{DEEPEST, DIVISIONS, Stretch, arms, sign};
use crate::enclosure::Interval;
use crate::error::Result;
use crate::scalar::{Ratio, Real, RealExt};

/// The most divisions, beyond some for each piece and for each bit.
const MOST_DIVISIONS: usize = 40_000;
const DIVISIONS_PER_PIECE: usize = 100;
const DIVISIONS_PER_BIT: usize = 50;
/// A stretch is divided down to this many bits beyond the tolerance.
const SPARE_DEPTH: f64 = 150.0;
/// The samples of each half of a piece that give a first size of `f`.
const FIRST_SAMPLES: u32 = 4;
/// Bits beyond the tolerance for values.
const GUARD_BITS: u32 = 24;

/// The least or the greatest value of a function, or the bound that its values approach.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extreme {
    /// An enclosure of that value, or `None` if the function is proved to be unbounded.
    pub value: Option<Interval>,
    /// Nearly a point at which the function has a value in that enclosure, or an end, which may be
    /// infinite, that it approaches so.
    pub at: Float,
}

/// What [`Prover::range`](crate::Prover::range) proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProvedRange {
    /// The infimum.
    pub minimum: Extreme,
    /// The supremum.
    pub maximum: Extreme,
}

/// The search for the greatest value of `direction·f`.
struct Search<'a> {
    direction: i32,
    tolerance: Ratio,
    bits: u32,
    /// A size that `|f|` reaches.
    scale: Float,
    /// The greatest value that is proved to be reached, and where: at a distance, or at the end.
    best: Option<(Interval, &'a Arm<'a>, Float)>,
}

/// The range between increasing points, each bound to `tolerance` times `max|f|`.
pub(crate) fn range(
    subject: &dyn Subject,
    points: &[Place],
    tolerance: Ratio,
) -> Result<ProvedRange> {
    let pieces = arms(subject, points)?;
    let arms: Vec<_> = pieces.iter().flatten().collect();
    let bits = (-tolerance.0) as u32 + GUARD_BITS;
    let mut scale = Float::new(BOX_BITS);
    for (arm, k) in arms.iter().flat_map(|arm| (1..=FIRST_SAMPLES).map(move |k| (arm, k))) {
        let d = Float::with_val(32, k * DIVISIONS[0] / FIRST_SAMPLES) >> 10_u32;
        scale.max_mut(&arm.value(&d, BOX_BITS, |_| true).map_or(Float::new(2), |f| f.least()));
    }
    let extreme = |direction| {
        Search { direction, tolerance, bits, scale: scale.clone(), best: None }.run(&arms)
    };
    Ok(ProvedRange { minimum: extreme(-1)?, maximum: extreme(1)? })
}

impl<'a> Search<'a> {
    /// The width that the result may have.
    fn allowed(&self) -> Float {
        let best = self.best.as_ref().map_or(Float::new(2), |best| best.0.least());
        Float::from_log2(self.tolerance.0 - 1.0, BOX_BITS) * best.max(&self.scale)
    }

    /// Takes note of an enclosure that holds a value of `direction·f`.
    fn see(&mut self, value: Interval, arm: &'a Arm<'a>, d: &Float) {
        if self.best.as_ref().is_none_or(|best| value.low() > best.0.low()) {
            self.best = Some((value, arm, d.clone()));
        }
    }

    fn sample(&mut self, arm: &'a Arm<'a>, d: &Float) -> Result<Interval, String> {
        let aim = self.allowed() >> 2_u32;
        let value =
            arm.value(d, self.bits, |f| f.width() <= aim || f.width() << self.bits < f.least())?;
        let value = value * self.direction;
        self.see(value.clone(), arm, d);
        Ok(value)
    }

    /// An upper bound on a stretch.
    fn bound(&mut self, arm: &'a Arm<'a>, stretch: &Stretch) -> Result<Float, String> {
        let floor = self.best.as_ref().map(|best| best.0.low().clone());
        let (direction, bits) = (self.direction, self.bits + stretch.depth() as u32);
        let is_below = |range: &Interval| {
            floor.as_ref().is_some_and(|floor| (range * direction).high() <= floor)
        };
        let view = arm.view(stretch, bits, |view| is_below(&view.range))?;
        let top = match view.trend() * direction {
            _ if is_below(&view.range) => None,
            1 => self.sample(arm, &stretch.high).ok(),
            -1 => self.sample(arm, &stretch.low).ok(),
            _ => None,
        };
        let bound = top.unwrap_or(view.range * direction).high().clone();
        Ok(if view.sign * direction < 0 { bound.min(&Float::new(2)) } else { bound })
    }

    fn run(mut self, arms: &[&'a Arm<'a>]) -> Result<Extreme> {
        let (zero, mut order, mut cells) = (Float::new(2), BinaryHeap::new(), Vec::new());
        // No stretch holds an end itself, so the values there have a bound of their own.
        let mut at_ends = Float::with_val(2, f64::NEG_INFINITY);
        for &arm in arms {
            if let Ok(value) = self.sample(arm, &zero) {
                if !value.is_finite() {
                    return Err(arm.end.refusal("the value of f there cannot be enclosed"));
                }
                at_ends = if *value.high() > at_ends { value.high().clone() } else { at_ends };
            }
            let Some(f) = arm.towards_end(self.bits) else { continue };
            if f.sign_throughout() == self.direction && f.recip().vanishes() {
                return Ok(Extreme { value: None, at: self.position(arm, &zero) });
            }
            let limit =
                if f.vanishes() { Interval::new(0, self.bits) } else { f.value().re().clone() };
            self.see(limit * self.direction, arm, &zero);
        }
        let whole = Stretch::up_to(Float::with_val(2, 0.5));
        let mut fresh: Vec<_> = arms.iter().map(|&arm| (arm, whole.clone())).collect();
        let most = MOST_DIVISIONS
            + DIVISIONS_PER_PIECE * arms.len()
            + DIVISIONS_PER_BIT * self.bits as usize;
        loop {
            for (arm, stretch) in fresh.drain(..) {
                let bound = self.bound(arm, &stretch);
                let key = bound.clone().unwrap_or_else(|_| Float::with_val(2, f64::INFINITY));
                // Of equal bounds the newest comes first, unless it is a tail with no end of waves.
                order.push((OrdFloat::from(key), !stretch.low.is_zero(), cells.len()));
                cells.push((arm, stretch, bound.err()));
            }
            let (top, _, index) = order.pop().unwrap_or((at_ends.clone().into(), false, 0));
            let top = if *top.as_float() > at_ends { top.into() } else { at_ends.clone() };
            if let Some((best, arm, d)) = &self.best
                && Float::with_val(BOX_BITS, &top - best.low()) <= self.allowed()
            {
                let [low, high] =
                    [best.low(), &top].map(|bound| Interval::exactly(bound, best.bits()));
                let at = self.position(arm, &self.polished(arm, d, best));
                return Ok(Extreme { value: Some(low.hull(&high) * self.direction), at });
            }
            let (arm, stretch, fault) = cells[index].clone();
            let is_last = stretch.depth() > SPARE_DEPTH - self.tolerance.0
                || stretch.high.log2_abs() < DEEPEST;
            if is_last || cells.len() > 2 * most {
                let reason = fault.unwrap_or_else(|| match top.is_finite() {
                    true => "the bounds on f stay too wide; use a larger tolerance, or a form of f without cancellation",
                    false => "f cannot be shown to be bounded, nor to be unbounded",
                }.into());
                return Err(arm.refusal(&stretch.interval(self.bits), reason));
            }
            let point = stretch.point(DIVISIONS[0]);
            // A point without a value shows in the bounds beside it.
            let _ = self.sample(arm, &point);
            fresh.extend(stretch.divided_at(&point).map(|half| (arm, half)));
        }
    }

    /// A distance near `d` where the derivative changes sign, if the value there is as great.
    fn polished(&self, arm: &Arm, d: &Float, best: &Interval) -> Float {
        let bits = self.bits + BOX_BITS;
        let trend = |d: &Float| {
            let view = arm.plain_view(&Stretch { low: d.clone(), high: d.clone() }, bits).ok();
            view.and_then(|view| view.slope).map_or(0, |slope| sign(&slope) * self.direction)
        };
        let (mut near, first) = (Float::with_val(bits.max(d.prec()), d), trend(d));
        let beyond = |shift: u32| near.clone() + ((near.clone() * first) >> shift);
        let mut tries = (1..self.bits / 2 + GUARD_BITS).rev().step_by(4).map(beyond);
        let Some(mut far) =
            tries.find(|far| d.is_above_zero() && first != 0 && trend(far) != first)
        else {
            return d.clone();
        };
        while Float::with_val(32, &far - &near).abs() << self.bits > near {
            let middle = Float::with_val(near.prec(), &near + &far) >> 1_u32;
            let bound = if trend(&middle) == first { &mut near } else { &mut far };
            *bound = middle;
        }
        let is_as_great = |value: Interval| (value * self.direction).high() >= best.low();
        if arm.value(&near, bits, |_| true).is_ok_and(is_as_great) { near } else { d.clone() }
    }

    fn position(&self, arm: &Arm, d: &Float) -> Float {
        let point = Stretch { low: d.clone(), high: d.clone() };
        match (arm.end.infinity(), arm.x(&point, arm.bits_at(self.bits, d))) {
            (Some(sign), _) if d.is_zero() => Float::with_val(2, f64::INFINITY * f64::from(sign)),
            (_, Ok(x)) => x.midpoint(),
            (_, Err(_)) => Float::with_val(2, f64::NAN),
        }
    }
}
