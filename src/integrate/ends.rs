//! Samples ever nearer to each end. They show whether the integral converges there, where a rule may
//! stop, and how many bits its samples need.
//!
//! The *density* is `|f|` times the distance, which is the integrand in the logarithm of the distance.
//! It must fall to zero at each end, however small it already is.

use std::f64::consts::LN_2;

use super::stretch::{Precision, Stretch};
use super::sums::size_or_nan;
use super::total::{Goal, Outcome, Stop};
use crate::error::Side;
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// Keeps the rungs off simple fractions of the width.
const JITTER: f64 = 0.937_151_372_610_3;
/// Guards correctness: down to the accuracy that is wanted, rungs are at most this many times its root
/// apart, so that `exp(−(log x − c)²)/x` shows at one. `a_bump_far_down_an_end_is_seen` needs that.
const GAP_PER_ROOT: f64 = 2.0;
/// A half line has rungs an octave apart up to the first of these octaves, and two up to the second.
const CLOSE_OCTAVES: [f64; 2] = [24.0, 40.0];
/// Guards correctness: a closure may have a bump that only samples find, so up to this octave it gets
/// a rung between each two.
const HALF_OCTAVES: f64 = 7.0;
/// The last two rungs are at least this far apart, and the density must fall by this between them.
const LAST_GAP: f64 = 4.0;
const FALL: Bits = Bits(1.0);
/// A density this far below its peak ends the ladder: what is deeper would only underflow.
const VANISHED: Bits = Bits(1e6);
/// Rungs whose values check no series have this many bits.
const ROUGH_BITS: u32 = 40;
/// The share of the tolerance that a cut may take if it can be no deeper.
const LAST_RESORT: Bits = Bits(3.0);
/// Guards correctness: a density far below the level still matters if it lasts, so what lies beyond a cut
/// may sum to only this much more. `a_faint_heavy_term_is_not_cut_off` needs that.
const LASTING: Bits = Bits(4.0);
/// Guards correctness: a heavy term may mask a heavier and fainter one, so a formula is followed until its
/// density has fallen by this share of the depth to which it must be followed anyway.
const UNMASKING: f64 = 0.45;
/// A power of the depth is taken to be at least this far beyond the one that diverges.
const LEAST_EXCESS: f64 = 0.2;
/// The density is like a power of the depth if that power is the same, to within this share, between
/// the three deepest rungs.
const SAME_POWER: f64 = 0.2;
/// A density is nearly level if it changes by this little.
const NEARLY_LEVEL: Bits = Bits(10.0);
/// Decay is exponential if the last octave before the cut has this share of the whole fall.
const EXPONENTIAL_SHARE: f64 = 0.2;

pub(super) struct Rung<T> {
    pub(super) distance: T,
    pub(super) value: Parts<T>,
    /// The size of the distance.
    pub(super) place: Size,
    pub(super) density: Size,
}

/// The rungs of one end, from shallow to deep.
pub(super) struct Ladder<T> {
    pub(super) rungs: Vec<Rung<T>>,
    /// Whether the function had no value further on, and might be of any size there.
    is_broken: bool,
}

/// Where a rule may stop, and the integral of the modulus beyond.
pub(super) struct Cut<'a, T> {
    pub(super) rung: &'a Rung<T>,
    pub(super) remainder: Size,
}

pub(super) struct Ends<T> {
    ladders: [Ladder<T>; 2],
    /// The width, or on a half line the distance at which the density peaks.
    pub(super) unit: T,
    /// The largest density, which stands in for the integral of the modulus.
    pub(super) peak: Size,
    /// The density that may be left out.
    pub(super) level: Size,
    most_left_out: Size,
}

impl<T: Real> Ladder<T> {
    fn last_two(&self) -> Option<[&Rung<T>; 2]> {
        self.rungs.last_chunk().map(<[_; 2]>::each_ref)
    }

    /// Whether the density is seen to fall, at whatever size.
    fn falls(&self) -> bool {
        self.last_two().is_some_and(|[before, last]| {
            last.density == Size::ZERO || last.density < before.density - FALL
        })
    }

    /// The power of the depth like which the density falls, at so many rungs before the last.
    fn power(&self, back: usize) -> f64 {
        let [before, last] = [2, 1].map(|k| &self.rungs[self.rungs.len() - back - k]);
        before.density.above(last.density).0 / (self.depth(last) / self.depth(before)).log2()
    }

    /// In octaves, from a little before the first rung.
    fn depth(&self, rung: &Rung<T>) -> f64 {
        rung.place.above(self.rungs[0].place).0.abs() + 1.0
    }

    /// The integral of the modulus beyond the last rung, if the density goes on to fall like that power.
    fn rest(&self) -> Size {
        let Some([_, last]) = self.last_two() else { return Size::ZERO };
        let length = LN_2 * self.depth(last) / (self.power(0) - 1.0).max(LEAST_EXCESS);
        last.density + Ratio::of(2.0 * length.max(1.0))
    }

    /// The same between a rung and the next, if the function is a power there. It is doubled, for a
    /// rule's last step.
    fn between(&self, index: usize) -> Size {
        let [rung, next] = [&self.rungs[index], &self.rungs[index + 1]];
        let (gap, fall) = (rung.place.above(next.place).0.abs(), rung.density.above(next.density));
        rung.density.max(next.density) + Ratio::of(2.0 * (gap / fall.0.max(1.0)).max(1.0))
    }

    fn peak(&self) -> Size {
        Size::largest(self.rungs.iter().map(|rung| rung.density))
    }

    /// Samples one end at depths in octaves, until `goal` needs no more.
    fn new(stretch: &Stretch<T>, end: Side, goal: &Goal) -> Outcome<Self> {
        let (anchor, is_exact) = (stretch.anchor(end), stretch.context.is_exact);
        let (width, wanted) = (stretch.width.size(), goal.wanted().0);
        let sign = if stretch.is_infinite(end) { 1.0 } else { -1.0 };
        let floor = (sign * anchor.limit.above(width).0).floor() - 1.0;
        let (look, gap) = (anchor.look.0.min(floor), (GAP_PER_ROOT * wanted.sqrt()).ceil());
        let next = |&depth: &f64| {
            let step = match depth {
                _ if !stretch.is_half_line && depth < wanted + gap => depth.min(gap),
                _ if !stretch.is_half_line || depth >= CLOSE_OCTAVES[1] => (depth / 2.0).floor(),
                _ if sign < 0.0 && anchor.is_made() => depth,
                _ if sign < 0.0 || depth >= CLOSE_OCTAVES[0] => 2.0,
                _ if !is_exact && depth < HALF_OCTAVES => 0.5,
                _ => 1.0,
            };
            let stop = if depth < look { look } else { floor };
            (depth < floor).then(|| {
                if depth + step + LAST_GAP.max(step / 2.0) > stop { stop } else { depth + step }
            })
        };
        let mut depths = std::iter::successors(Some(if sign < 0.0 { 1.0 } else { 0.0 }), next);
        let unit = stretch.width.clone() * stretch.number(JITTER);
        let distance = |depth: f64| {
            let whole = unit.clone().ldexp((sign * depth) as i64);
            if depth == (depth as i64) as f64 { whole } else { whole * stretch.number(1.414) }
        };

        let mut ladder = Ladder { rungs: Vec::with_capacity(24), is_broken: false };
        let (mut peak, unit_size) = (Size::ZERO, unit.size());
        let is_quick = !T::SLOW && !is_exact && stretch.calls > 0;
        loop {
            let depths: Vec<f64> = depths.by_ref().take(if is_quick { 128 } else { 1 }).collect();
            let Some(&depth) = depths.last() else { return Ok(ladder) };
            // Only on an interval are the values held against a series.
            let bits = if stretch.is_half_line { 0.0 } else { wanted + 24.0 - depth.min(wanted) };
            let lost = ladder.rungs.last().map_or(0.0, |rung| rung.density.above(peak).0);
            let bits = if bits > 0.0 { bits.max(wanted + 24.0 + lost) } else { bits };
            let precision = Precision::Bits((bits as u32).max(ROUGH_BITS));
            let values =
                stretch.values(end, depths.iter().map(|&d| distance(d)).collect(), precision)?;
            for (&depth, value) in depths.iter().zip(values.into_rows()) {
                if !value.is_finite() {
                    // A closure's 0/0 or ∞·0 far down an end says nothing of its size.
                    let is_nan = value.iter().any(|part| part.partial_cmp(part).is_none());
                    ladder.is_broken = is_exact || !is_nan;
                    return Ok(ladder);
                }
                let place = unit_size + Ratio(sign * depth);
                let density = value.size() + Ratio(place.0);
                peak = peak.max(density);
                ladder.rungs.push(Rung { distance: distance(depth), value, place, density });
            }
            let Some([_, before, last]) = ladder.rungs.last_chunk() else { continue };
            let level = goal.level(peak);
            // The depth at which a power would reach the level.
            let gap = sign * last.place.above(before.place).0;
            let needed =
                depth + gap * last.density.above(level).0 / before.density.above(last.density).0;
            let is_hopeless =
                depth > wanted && !anchor.is_made() && !(ladder.falls() && needed < floor);
            let is_unmasked = !is_exact || last.density <= peak - anchor.look * UNMASKING;
            let has_vanished =
                is_exact && last.density.is_finite() && last.density < peak - VANISHED;
            if has_vanished
                || depth >= look
                    && (is_hopeless
                        || is_unmasked
                            && ladder.falls()
                            && last.density <= level
                            && ladder.rest() <= level + LASTING)
            {
                return Ok(ladder);
            }
        }
    }
}

impl<T: Real> Ends<T> {
    pub(super) fn new(stretch: &Stretch<T>, goal: &Goal) -> Outcome<Self> {
        let mut ladders =
            [Ladder::new(stretch, Side::Left, goal)?, Ladder::new(stretch, Side::Right, goal)?];
        if ladders.iter().any(|ladder| ladder.rungs.len() < 3) {
            return Err(Stop::Undecided);
        }
        let (peak, mut unit) = (ladders[0].peak().max(ladders[1].peak()), stretch.width.clone());
        for side in [0, 1].into_iter().filter(|_| stretch.is_half_line && peak.is_finite()) {
            let rungs = &mut ladders[side].rungs;
            let top = rungs.iter().position(|rung| rung.density >= peak);
            if let Some(top) = top.filter(|top| top + 3 < rungs.len()) {
                // The two ladders meet at the peak.
                unit = rungs[top].distance.clone();
                let moved: Vec<_> = rungs.drain(..top).rev().collect();
                ladders[1 - side].rungs.splice(..0, moved);
                break;
            }
        }
        let most_left_out = goal.allowed(peak) - LAST_RESORT;
        Ok(Ends { ladders, unit, peak, level: goal.level(peak), most_left_out })
    }

    pub(super) fn rungs(&self, end: Side) -> &[Rung<T>] {
        &self.ladders[end as usize].rungs
    }

    /// Whether the density falls at the deepest rungs, if perhaps too slowly for a cut.
    pub(super) fn falls(&self, end: Side) -> bool {
        self.ladders[end as usize].falls()
    }

    /// Whether the density is below the level at the deepest rung, and yet is not seen to fall.
    pub(super) fn lingers(&self, end: Side) -> bool {
        !self.falls(end) && self.rungs(end).last().is_some_and(|last| last.density <= self.level)
    }

    /// The shallowest rung beyond which the end does not matter, if there is one.
    pub(super) fn cut(&self, end: Side) -> Option<Cut<'_, T>> {
        let ladder @ Ladder { rungs, is_broken } = &self.ladders[end as usize];
        let (mut index, mut remainder) = (rungs.len() - 1, ladder.rest());
        if *is_broken || !self.falls(end) || rungs[index].density > self.most_left_out {
            return None;
        }
        while index > 1 && rungs[index - 1].density <= self.level {
            let more = remainder.plus(ladder.between(index - 1));
            if more > self.level + LASTING {
                break;
            }
            (index, remainder) = (index - 1, more);
        }
        Some(Cut { rung: &rungs[index], remainder })
    }

    /// The power of the depth that the density follows at the deepest rungs, if it follows one.
    pub(super) fn power_of_depth(&self, end: Side) -> Option<f64> {
        let [last, before] = [0, 1].map(|back| self.ladders[end as usize].power(back));
        (last > 0.0 && (last / before - 1.0).abs() < SAME_POWER).then_some(last)
    }

    /// Whether a half line's function falls like an exponential or faster.
    pub(super) fn is_exponential(&self, cut: &Cut<T>) -> bool {
        let rungs = self.rungs(Side::Right);
        let before = rungs.iter().rfind(|rung| rung.place < cut.rung.place - Bits(0.9));
        before.is_none_or(|before| {
            let gap = cut.rung.place.above(before.place).0;
            let [last, whole] =
                [before.density, self.peak].map(|from| from.above(cut.rung.density).0);
            gap < 2.5 && (whole.is_infinite() || last / gap > EXPONENTIAL_SHARE * whole)
        })
    }

    /// The likely size of the function at a distance from an end, between the rungs round it.
    pub(super) fn likely(&self, end: Side, place: Size) -> Size {
        let rungs = self.rungs(end);
        let outwards = (rungs[1].place.0 - rungs[0].place.0).signum();
        let index = rungs.partition_point(|rung| (place.0 - rung.place.0) * outwards > 0.0);
        let [a, b] = [index.max(1) - 1, index.min(rungs.len() - 1)].map(|k| &rungs[k]);
        let share = ((place.0 - a.place.0) / (b.place.0 - a.place.0)).clamp(0.0, 1.0);
        // The square errs towards the shallower rung, as an exponential does.
        let share = if index == 0 || !b.density.is_finite() { 0.0 } else { share * share };
        let density =
            a.density.0 + if share > 0.0 { share * (b.density.0 - a.density.0) } else { 0.0 };
        Size(density.max(b.density.0) - place.0)
    }

    /// Whether the density is level or rising at the three deepest rungs: at the last two, to nearly the
    /// last bit.
    pub(super) fn is_heavy(&self, stretch: &Stretch<T>, end: Side) -> Outcome<bool> {
        let rungs = self.rungs(end);
        let distances: Vec<T> =
            rungs[rungs.len() - 3..].iter().map(|r| r.distance.clone()).collect();
        let values = stretch.values(end, distances.clone(), Precision::Full)?.into_rows();
        let square = |(value, distance): (Parts<T>, &T)| {
            let squares = value.iter().map(|part| part.clone() * distance * part * distance);
            squares.reduce(|a, b| a + b).unwrap_or_else(|| distance.int(0))
        };
        let squares: Vec<T> = values.zip(&distances).map(square).collect();
        let accuracies = [NEARLY_LEVEL, Bits::of(stretch.bits()) - Bits(12.0)];
        Ok(squares.array_windows().zip(accuracies).all(|([before, after], accuracy)| {
            let change = size_or_nan(Parts::real(after.clone() - before));
            after.is_above_zero() && (after >= before || change < before.size() - accuracy)
        }))
    }
}
