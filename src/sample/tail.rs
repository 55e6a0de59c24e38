//! How the weighted function approaches its limit at one end, and where that allows a cut.

use super::{Probe, Sampler, optional};
use crate::approximant::Weight;
use crate::error::{Result, Side};
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size};

/// Guards correctness: steps that shrink more slowly than this are not summed as a geometric series,
/// and are taken to leave so many bits more than the last one.
const SLOWEST_RATIO: f64 = 0.9;
const SLOW_REMAINDER: Bits = Bits(3.0);
/// A step within so many last bits of the value is rounding.
const ROUNDING_STEP: Bits = Bits(3.0);
/// A deviation within so many last bits of the limit says nothing of the slope.
const ROUNDING_DEVIATION: Bits = Bits(2.0);
/// Guards correctness: a function decays only if two rungs lower it by this much, which tells
/// `1/log x` from a constant. `divergent_integrals_are_refused` needs that.
const DECAY: Bits = Bits(2.0);
/// Two depths within this share of each other are one.
const SAME_DEPTH: f64 = 1e-9;
/// Guards correctness: a function may only pass through its limit at a cut, so it is also sampled so
/// far beyond, in units of the depth over which its deviation halves.
const LOOKS_BEYOND: [f64; 3] = [0.17, 0.6, 1.5];
/// Saves samples: a cut is good enough within this share of its depth plus this depth, or when its
/// deviation is this near to the level; and interpolation aims this far below the level.
const CUT_SHARE: f64 = 0.01;
const CUT_DEPTH: Depth = Depth(0.1);
const NEAR_LEVEL: Bits = Bits(1.5);
const BELOW_LEVEL: Bits = Bits(0.7);
/// The search for a cut interpolates in its first rounds, then bisects, and in the last only checks.
const ROUNDS: [usize; 3] = [3, 16, 24];
/// A cut stays clear of the middle, where the length would be zero.
const SHALLOWEST_CUT: Depth = Depth(1.0);

/// A sample on the way to an end.
#[derive(Clone)]
pub(crate) struct Rung<T> {
    pub(crate) depth: Depth,
    pub(crate) probe: Probe<T>,
    /// How far the function is from its limit here.
    pub(super) deviation: Size,
}

#[derive(Clone)]
pub(crate) struct Tail<T> {
    pub(crate) side: Side,
    /// From shallow to deep; never empty.
    pub(crate) rungs: Vec<Rung<T>>,
    pub(crate) limit: Parts<T>,
    /// How far `limit` may be from the true one.
    remainder: Size,
    /// The least deviation that any cut can reach.
    pub(crate) floor: Size,
    /// Whether the function falls to zero, however small it already is.
    pub(crate) decays: bool,
}

/// What remains of a series whose last two terms are these, if it goes on geometrically.
fn remainder_after(before: Size, last: Size) -> Size {
    let ratio = (last - before).factor();
    if ratio < SLOWEST_RATIO {
        last + Ratio::of(ratio / (1.0 - ratio))
    } else {
        last + SLOW_REMAINDER
    }
}

impl<T: Real> Tail<T> {
    /// From the weighted probes of a ladder. With no known limit, the deepest stands in for it.
    pub(super) fn new(side: Side, probes: Vec<Probe<T>>, limit: Option<Parts<T>>) -> Self {
        let from_end = |back: usize| &probes[probes.len().saturating_sub(back + 1)].value;
        let (last, bits) = (from_end(0), Bits::of(from_end(0).re.bits()));
        let step = last.distance(from_end(1));
        let remainder = match limit {
            Some(_) => Size::ZERO,
            None if probes.len() < 3 => last.size(),
            None if step <= last.size() + ROUNDING_STEP - bits => step,
            None => remainder_after(from_end(1).distance(from_end(2)), step),
        };
        let decays = last.iter().all(T::is_nil) || last.size() < from_end(2).size() - DECAY;
        let limit = limit.unwrap_or_else(|| last.clone());
        let mut tail =
            Tail { side, rungs: Vec::new(), limit, remainder, floor: Size::ZERO, decays };
        tail.rungs = probes.into_iter().map(|probe| tail.rung(probe)).collect();
        tail.floor = tail.deepest().deviation;
        tail
    }

    fn rung(&self, probe: Probe<T>) -> Rung<T> {
        let deviation = probe.value.distance(&self.limit).plus(self.remainder);
        Rung { depth: probe.site.depth(), probe, deviation }
    }

    /// The same samples over a further weight. They keep their limit unless it has a factor at this end.
    pub(super) fn over(&self, weight: &Weight<T>) -> Self {
        let in_range =
            |rung: &&Rung<T>| weight.ratio_at(&rung.probe.site).0 > T::log2_least() / 2.0;
        let probes: Vec<_> = self
            .rungs
            .iter()
            .filter(in_range)
            .map(|rung| rung.probe.clone().over(weight))
            .collect();
        if weight.exponents[self.side as usize].is_nil() {
            let rungs = probes.into_iter().map(|probe| self.rung(probe)).collect();
            return Tail { rungs, limit: self.limit.clone(), ..*self };
        }

        Tail::new(self.side, probes, None)
    }

    pub(crate) fn deepest(&self) -> &Rung<T> {
        &self.rungs[self.rungs.len() - 1]
    }

    /// Adds a weighted probe from this half of the piece.
    pub(super) fn add(&mut self, probe: Probe<T>) {
        let rung = self.rung(probe);
        let at = self.rungs.partition_point(|other| other.depth < rung.depth);
        self.rungs.insert(at, rung);
    }

    /// Samples at a depth, unless it is known already or out of reach.
    fn insert(&mut self, sampler: &Sampler<T>, depth: Depth) -> Result<()> {
        let at = self.rungs.partition_point(|rung| rung.depth < depth * (1.0 - SAME_DEPTH));
        if self.rungs.get(at).is_some_and(|next| next.depth > depth * (1.0 + SAME_DEPTH))
            && let Some(probe) = optional(sampler.raw_at_depth(self.side, depth))?
        {
            self.add(probe.over(&sampler.weight));
        }
        Ok(())
    }

    /// Samples just beyond a depth, by which the deviation has `fallen` so far.
    pub(crate) fn look_beyond(
        &mut self,
        sampler: &Sampler<T>,
        depth: Depth,
        fallen: Bits,
    ) -> Result<()> {
        let halving = Depth(depth.0 / fallen.0.max(4.0));
        LOOKS_BEYOND.iter().try_for_each(|&share| self.insert(sampler, depth + halving * share))
    }

    /// The index of the first rung from which on the deviation stays within `level`.
    fn first_within(&self, level: Size) -> usize {
        let after_last_miss =
            self.rungs.iter().rposition(|rung| rung.deviation > level).map_or(0, |k| k + 1);
        after_last_miss.min(self.rungs.len() - 1)
    }

    /// A depth, close to the least, beyond which the deviation stays within `level`.
    pub(crate) fn cut(&mut self, sampler: &Sampler<T>, level: Size, scale: Size) -> Result<Depth> {
        let mut checked = None;
        for round in 0..ROUNDS[2] {
            let index = self.first_within(level);
            let good = &self.rungs[index];
            let bad = &self.rungs[index.saturating_sub(1)];
            let (gap, depth) = (good.depth - bad.depth, good.depth);
            if gap > depth * CUT_SHARE + CUT_DEPTH
                && good.deviation < level - NEAR_LEVEL
                && round < ROUNDS[1]
            {
                // The deviation of a power is linear in the depth.
                let before = &self.rungs[index.saturating_sub(2)];
                let exact = good.deviation
                    > self.limit.size() + ROUNDING_DEVIATION - Bits::of(sampler.bits());
                let (from, to) = if exact { (bad, good) } else { (before, bad) };
                let slope = from.deviation.above(to.deviation).0 / (to.depth - from.depth).0;
                let share = (bad.deviation.above(level) + BELOW_LEVEL).0 / slope / gap.0;
                let share = if share > 0.0 && share < 1.0 && round < ROUNDS[0] {
                    share.clamp(CUT_SHARE, 1.0 - CUT_SHARE)
                } else {
                    0.5
                };
                let known = self.rungs.len();
                self.insert(sampler, bad.depth + gap * share)?;
                if self.rungs.len() > known {
                    continue;
                }
            }
            if checked == Some(depth) {
                break;
            }
            self.look_beyond(sampler, depth, scale.above(level))?;
            checked = Some(depth);
        }
        Ok(self.rungs[self.first_within(level)].depth.max(SHALLOWEST_CUT))
    }

    /// The largest distance of the function from `value` beyond a depth, as far as was sampled.
    pub(super) fn error_beyond(&self, depth: Depth, value: &Parts<T>) -> Size {
        let beyond = self.rungs.iter().filter(|rung| rung.depth >= depth);
        let at_limit = self.limit.distance(value).plus(self.remainder);
        beyond.map(|rung| rung.probe.value.distance(value)).fold(at_limit, Size::max)
    }
}
