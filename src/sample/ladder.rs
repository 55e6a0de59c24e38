//! Samples ever nearer to one end, and the exponent of the weight that they call for.

use std::f64::consts::LN_2;

use super::tail::Tail;
use super::{Probe, Sampler, optional};
use crate::approximant::Weight;
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size, simple_fraction};

/// Each rung is this many times as deep as the last, from about this depth on.
const STRIDE: f64 = 1.5;
const FIRST_DEPTH: Depth = Depth(1.2);
/// Guards correctness: every end is followed at least this deep, which is the range of `f64`.
/// `features_far_down_an_end_and_narrow_bumps_are_found` needs that.
const LEAST_DEPTH: Depth = Depth(700.0);
/// An end has settled this far below the tolerance, which leaves a cut room, or within so many of
/// the last bits.
const SETTLED: Bits = Bits(5.0);
const LAST_BITS: Bits = Bits(3.0);
/// Steps of a blow-up shrink by less than the first from rung to rung, and stand clear of rounding
/// by the second.
const STEADY_SHRINKING: Bits = Bits(0.07);
const CLEAR_OF_ROUNDING: Bits = Bits(8.0);
/// A value this far above the interior, and this far above that three rungs earlier, is a blow-up.
const HUGE: [Bits; 2] = [Bits(20.0), Bits(10.0)];
/// The exponents that a weight may have. Decay beyond `x⁻²` is left to the series: that much makes
/// the integral as good as the fit.
const STEEPEST_GROWTH: f64 = -64.0;
const WEIGHTED_DECAY: f64 = 2.0;
const STEEPEST_DECAY: f64 = 2.5;
/// An exponent that is no exact power overshoots by at least this, and at most that at a finite and
/// at an infinite end. It is a whole multiple of the last.
const LEAST_OVERSHOOT: f64 = 1.0 / 16.0;
const MOST_OVERSHOOT: [f64; 2] = [0.125, 0.5];
const EXPONENT_UNIT: f64 = 1.0 / 1024.0;
/// The overshoot must take the quotient this far below the tolerance, in this much less than the depth.
const OVERSHOOT_GAIN: Bits = Bits(8.0);
const OVERSHOOT_RESERVE: f64 = 1.2;
/// Overshoots, as shares of the way to a divergent integral, that keep it convergent; and the least.
const INTEGRABLE_SHARES: [f64; 2] = [0.5, 0.9];
const LEAST_INTEGRABLE: f64 = 1e-3;

/// The rest only choose the words of a refusal. Noise is this far below the scale, and bends over
/// this step in depth by no less than this below its spread.
const NOISE_BELOW_SCALE: Bits = Bits(10.0);
const ROUGHNESS_STEP: Depth = Depth(0.01);
const ROUGHNESS: Bits = Bits(5.0);
/// Louder noise must also show among so many points, at this place in the interior.
const ROUGH_POINTS: i64 = 5;
const INSIDE: f64 = 0.371;
/// A function converges if its steps shrink ever faster by the first, or are below the scale by the
/// second, or its deviation is by the third.
const CONVERGING: [Bits; 3] = [Bits(0.1), Bits(40.0), Bits(20.0)];

/// An exponent for the weight, with what is known of the weighted function's limit.
#[derive(Clone)]
pub(super) struct Exponent<T> {
    pub(super) value: T,
    pub(super) limit: Limit,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Limit {
    Unknown,
    /// Unknown, and the two deepest rungs agree on it only because the exponent came from them.
    Fitted,
    Zero,
}

/// Why a function has no value: the place, and the reason unless it is that no digit is known.
#[derive(Clone)]
struct Stop {
    x: String,
    reason: Option<String>,
}

impl From<Stop> for Error {
    fn from(Stop { x, reason }: Stop) -> Error {
        match reason {
            Some(reason) => Error::NotFinite { x, reason },
            None => Error::Unbounded { x },
        }
    }
}

#[derive(Clone)]
pub(super) struct Ladder<T> {
    side: Side,
    /// Values of `f` itself, from shallow to deep.
    pub(super) probes: Vec<Probe<T>>,
    /// The depths still to be sampled, from deep to shallow.
    ahead: Vec<Depth>,
    /// `f` at the end itself, where that is known.
    end_value: Option<Parts<T>>,
    /// Why the function had no value further down.
    stop: Option<Stop>,
}

impl<T: Real> Ladder<T> {
    /// `outer` says that the end is not a breakpoint, where `f` might belong to the other piece.
    pub(super) fn new(sampler: &Sampler<T>, side: Side, outer: bool) -> Result<Self> {
        let floor = sampler.floors[side as usize].depth;
        let depths = std::iter::successors(Some(floor), |depth| Some(Depth(depth.0 / STRIDE)));
        let ahead = depths.take_while(|&depth| depth > FIRST_DEPTH).collect();
        let finite = sampler.domain.end(side).is_finite();
        let end_value = if outer && finite { sampler.raw_at_end(side)? } else { None };
        let mut ladder = Ladder { side, probes: Vec::new(), ahead, end_value, stop: None };
        while ladder.depth() < LEAST_DEPTH && ladder.descend(sampler)? {}
        match ladder.stop.take_if(|_| ladder.probes.len() < 3) {
            Some(stop) => Err(stop.into()),
            None => Ok(ladder),
        }
    }

    fn depth(&self) -> Depth {
        self.probes.last().map_or(Depth(0.0), |probe| probe.site.depth())
    }

    /// Adds a rung, if there is room for one.
    fn descend(&mut self, sampler: &Sampler<T>) -> Result<bool> {
        let Some(depth) = self.ahead.pop() else { return Ok(false) };
        match sampler.raw_at_depth(self.side, depth) {
            Ok(probe) => self.probes.push(probe),
            Err(Error::NotFinite { x, reason }) => {
                self.stop = Some(Stop { x, reason: Some(reason) })
            }
            Err(Error::Unbounded { x }) => self.stop = Some(Stop { x, reason: None }),
            Err(error) => return Err(error),
        }
        if self.stop.is_some() {
            self.ahead.clear();
        }
        Ok(true)
    }

    pub(super) fn tail(&self, weight: &Weight<T>, limit: Limit) -> Tail<T> {
        let in_range = |probe: &&Probe<T>| weight.ratio_at(&probe.site).0.abs() < -T::log2_least();
        let usable = self.probes.iter().take_while(in_range).count().max(1);
        let usable = if limit == Limit::Fitted { (usable - 1).max(1) } else { usable };
        let probes: Vec<_> = self.probes[..usable].iter().map(|p| p.clone().over(weight)).collect();
        let known = match limit {
            Limit::Zero => Some(probes[0].value.as_ref().map(|part| part.int(0))),
            _ => self.end_value.clone().filter(|_| weight.exponents[self.side as usize].is_nil()),
        };
        Tail::new(self.side, probes, known)
    }

    /// Descends until the weighted function settles to `tolerance` with the given
    /// exponent or, with none given, with one of those that the rungs suggest. If it never does,
    /// the result is the exponent that comes nearest. `interior` is `max|f|` away from the ends.
    pub(super) fn settle(
        &mut self,
        sampler: &Sampler<T>,
        given: Option<Exponent<T>>,
        tolerance: Ratio,
        interior: Size,
    ) -> Result<Exponent<T>> {
        let bits = sampler.bits();
        loop {
            let candidates = match &given {
                Some(exponent) => vec![exponent.clone()],
                None => self.candidates(sampler, tolerance, interior),
            };
            let mut nearest = (Ratio(f64::INFINITY), &candidates[0]);
            for candidate in &candidates {
                let mut exponents = [T::from_int(0, bits), T::from_int(0, bits)];
                exponents[self.side as usize] = candidate.value.clone();
                let weight = Weight::new(exponents);
                let tail = self.tail(&weight, candidate.limit);
                let sizes = tail.rungs.iter().map(|rung| rung.probe.size(&weight));
                let scale = sizes.fold(interior, Size::max);
                // A rounded exponent drifts by one rounding error for each unit of depth.
                let drift = if weight.is_one() { Ratio::ONE } else { Ratio::of(self.depth().0) };
                let enough = (tolerance - SETTLED).max(drift + LAST_BITS - Bits::of(bits));
                if tail.floor <= scale + enough && (tail.decays || candidate.limit != Limit::Zero) {
                    return Ok(candidate.clone());
                } else if tail.floor - scale < nearest.0 {
                    nearest = (tail.floor - scale, candidate);
                }
            }
            if !self.descend(sampler)? {
                return Ok(nearest.1.clone());
            }
        }
    }

    fn size_from_end(&self, back: usize) -> Size {
        self.probes[self.probes.len().saturating_sub(back + 1)].value.size()
    }

    /// The sizes of the last three steps from rung to rung, the deepest first.
    fn last_steps(&self) -> Vec<Size> {
        let pairs = self.probes.windows(2).rev().take(3);
        pairs.map(|pair| pair[0].value.distance(&pair[1].value)).collect()
    }

    /// Whether `f` has no value at the end, and its steps do not shrink.
    fn is_steady(&self) -> bool {
        let deep = self.size_from_end(0).max(self.size_from_end(1));
        let rounding = deep + CLEAR_OF_ROUNDING - Bits::of(self.probes[0].value.re.bits());
        let lasts = |pair: &[Size]| pair[0] > pair[1] - STEADY_SHRINKING && pair[0] > rounding;
        self.end_value.is_none() && self.last_steps().windows(2).all(lasts)
    }

    /// Whether `|f|` is seen to grow without bound: it is huge, or rises steadily.
    fn blows_up(&self, interior: Size) -> bool {
        let deep = self.size_from_end(0).max(self.size_from_end(1));
        let rising = (0..4).all(|back| self.size_from_end(back) >= self.size_from_end(back + 1));
        let huge = deep > interior + HUGE[0] && deep > self.size_from_end(3) + HUGE[1];
        huge || self.is_steady() && rising
    }

    /// Whether `log|f|` rises ever more steeply with the depth, up to the deepest rung.
    fn outgrows_powers(&self) -> bool {
        let slope = |[a, b]: &[Probe<T>; 2]| {
            b.value.size().above(a.value.size()).depth().0 / (b.site.depth() - a.site.depth()).0
        };
        let slopes: Vec<f64> = self.probes.array_windows().rev().take(3).map(slope).collect();
        let steepens =
            |[later, earlier]: &[f64; 2]| *earlier > 0.0 && *later > earlier + LEAST_OVERSHOOT;
        slopes.len() > 1 && slopes.array_windows().all(steepens)
    }

    /// The exponents worth trying, the best first.
    fn candidates(
        &self,
        sampler: &Sampler<T>,
        tolerance: Ratio,
        interior: Size,
    ) -> Vec<Exponent<T>> {
        let bits = sampler.bits();
        let exponent = |value: f64, limit| Exponent { value: T::from_f64(value, bits), limit };
        let none = exponent(0.0, Limit::Unknown);
        let infinite = !sampler.domain.end(self.side).is_finite();
        let blows_up = self.blows_up(interior);
        // So does 10⁶ + log x, though its modulus falls as far as any rung goes.
        let drifts = !blows_up && self.is_steady() && self.is_monotone();
        if !(infinite || blows_up || drifts) || self.outgrows_powers() {
            return vec![none];
        }
        // The exponent of an envelope, good to about 1/depth whatever logarithms or waves ride on it.
        let base = if interior.is_finite() { interior } else { self.probes[0].value.size() };
        let power = |p: &Probe<T>| (p.value.size() - base).0 / p.site.distance.log2_abs();
        let rough = self.probes.iter().rev().take(2).map(power).fold(f64::INFINITY, f64::min);

        let mut candidates = Vec::from_iter((drifts && !infinite).then(|| none.clone()));
        let allowed = STEEPEST_GROWTH..if infinite { STEEPEST_DECAY } else { 0.0 };
        if let Some(slope) = self.slope().filter(|slope| allowed.contains(&slope.to_f64())) {
            let simple = simple_fraction(slope.to_f64());
            candidates.extend(simple.map(|(above, below)| Exponent {
                value: slope.int(above).over(below),
                limit: Limit::Unknown,
            }));
            candidates.push(Exponent { value: slope, limit: Limit::Fitted });
        }

        if rough > WEIGHTED_DECAY {
            candidates.push(exponent(WEIGHTED_DECAY, Limit::Zero));
        }
        // With no exact power to divide out, overshoot a little, so that the quotient falls to zero.
        let needed = (tolerance.accuracy() + OVERSHOOT_GAIN).0 * LN_2 * OVERSHOOT_RESERVE;
        if (self.ahead.is_empty() || self.depth().0 >= needed / LEAST_OVERSHOOT)
            && rough > STEEPEST_GROWTH
            && rough <= STEEPEST_DECAY
        {
            let margin = (needed / self.depth().0)
                .clamp(LEAST_OVERSHOOT, MOST_OVERSHOOT[usize::from(infinite)]);
            let integrable = rough - if infinite { 1.0 } else { -1.0 };
            let margins = INTEGRABLE_SHARES
                .map(|share| integrable * share)
                .into_iter()
                .filter(|m| (LEAST_INTEGRABLE..margin).contains(m));
            for margin in margins.chain([margin]) {
                let value = ((rough - margin) / EXPONENT_UNIT).floor() * EXPONENT_UNIT;
                if blows_up || drifts || value > 0.0 {
                    candidates.push(exponent(value, Limit::Zero));
                }
            }
        }
        if !blows_up || candidates.is_empty() {
            candidates.push(none);
        }
        candidates
    }

    /// `d log|f| / d log(distance)` between the two deepest rungs, at the working precision.
    fn slope(&self) -> Option<T> {
        let [.., before, last] = &self.probes[..] else { return None };
        let closer = last.site.distance.clone() / &before.site.distance;
        Some(last.ratio_to(before).ln() / closer.ln()).filter(T::is_finite)
    }

    /// Whether the function jumps about between neighbouring points far down.
    fn is_rough(&self, sampler: &Sampler<T>, tail: &Tail<T>) -> Result<Option<Size>> {
        let depth = tail.rungs[tail.rungs.len().saturating_sub(2)].depth;
        let mut values = Vec::new();
        for k in 0..7 {
            let probe =
                optional(sampler.raw_at_depth(self.side, depth - ROUGHNESS_STEP * f64::from(k)))?;
            values.extend(probe.map(|probe| probe.over(&sampler.weight).value));
        }
        let bend = |three: &[Parts<T>]| {
            let sum = three[0].clone().zip(three[2].as_ref()).map(|(a, b)| (a + b).ldexp(-1));
            sum.distance(&three[1])
        };
        let roughness = Size::largest(values.windows(3).map(bend));
        let spread =
            values.iter().map(|value| value.distance(&tail.limit)).fold(tail.floor, Size::max);
        Ok((roughness > spread - ROUGHNESS).then_some(spread))
    }

    /// Why the tail's floor is too high for the tolerance. Noise also raises that floor to its
    /// full height.
    pub(super) fn fault(
        &mut self,
        sampler: &Sampler<T>,
        tail: &mut Tail<T>,
        scale: Size,
        tolerance: Ratio,
    ) -> Result<Error> {
        let (side, domain) = (self.side, &sampler.domain);
        let end = domain.ends[side as usize].brief();
        let is_faint = tail.floor < scale - NOISE_BELOW_SCALE;
        if (is_faint || is_rough_inside(sampler, tail.floor)?)
            && let Some(level) = self.is_rough(sampler, tail)?
        {
            tail.floor = level + Bits(1.0);
            return Ok(Error::Noise {
                level: (level - scale).to_string(),
                x: end,
                tolerance: tolerance.to_string(),
            });
        }
        // Far down, a missing value is the limit of the arithmetic and no fault of the function.
        let shallow = self.depth() < LEAST_DEPTH * 0.5;
        let growing = self.size_from_end(0) > self.size_from_end(1);
        if let Some(stop) = self.stop.take_if(|_| !growing && shallow) {
            return Ok(stop.into());
        }
        let change = (tail.floor - scale).min(Ratio::ONE).to_string();
        let distance =
            (domain.width.size() + tail.deepest().probe.site.distance.ratio()).to_string();
        // The steps of a power shrink faster and faster; those of a logarithm do not.
        let power_like = matches!(self.last_steps()[..], [c, b, a] if c - b < b - a - CONVERGING[0] || c < scale - CONVERGING[1]);
        let converging = (power_like && self.is_monotone())
            || !sampler.weight.is_one()
            || tail.floor < scale - CONVERGING[2];
        Ok(match T::fixed_bits() {
            Some(_) if converging && sampler.floors[side as usize].by_rounding => {
                Error::EndRounding { side, end, change }
            }
            Some(_) if converging && self.stop.is_none() => {
                Error::Range { side, end, change, distance }
            }
            _ => Error::Unsettled { side, end, change, distance },
        })
    }

    fn is_monotone(&self) -> bool {
        let deepest = &self.probes[self.probes.len() - 1].value;
        let distances: Vec<Size> =
            self.probes.iter().rev().take(7).map(|p| p.value.distance(deepest)).collect();
        distances.is_sorted()
    }
}

/// Whether a closure jumps about by nearly this much between close points of the interior too, which
/// tells loud noise from waves that crowd towards an end.
fn is_rough_inside<T: Real>(sampler: &Sampler<T>, level: Size) -> Result<bool> {
    if sampler.is_exact() {
        return Ok(false);
    }
    let bits = sampler.bits();
    let site = |k: i64| Site {
        side: Side::Left,
        distance: T::from_int(k * k, bits).ldexp(-i64::from(bits.min(53) * 2 / 3))
            + T::from_f64(INSIDE, bits),
    };
    let probes =
        optional(sampler.probes(&Vec::from_iter((0..ROUGH_POINTS).map(site))))?.unwrap_or_default();
    Ok(probes.windows(2).any(|pair| pair[0].value.distance(&pair[1].value) > level - ROUGHNESS))
}
