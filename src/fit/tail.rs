//! How the weighted function approaches its limit at one end, and where that allows a cut.
//!
//! A depth `t` is the distance `e^−t` from the end. Sizes are `log₂` of absolute values.

use super::sampler::{Probe, Sampler, optional};
use crate::error::{Result, Side};
use crate::scalar::{Parts, Real, RealExt, log2_sum};

pub(super) struct Rung<T> {
    pub(super) depth: f64,
    pub(super) probe: Probe<T>,
    /// How far the function is from its limit here.
    pub(super) deviation: f64,
}

pub(super) struct Tail<T> {
    pub(super) side: Side,
    /// From shallow to deep; never empty.
    pub(super) rungs: Vec<Rung<T>>,
    pub(super) limit: Parts<T>,
    /// How far `limit` may be from the true one.
    remainder: f64,
    /// The least deviation that any cut can reach.
    pub(super) floor: f64,
    /// Whether the function falls to zero, however small it already is.
    pub(super) decays: bool,
}

/// What remains of a series whose last two terms are these, if it goes on geometrically.
fn remainder_after(before: f64, last: f64) -> f64 {
    let ratio = (last - before).exp2();
    if ratio < 0.9 { last + (ratio / (1.0 - ratio)).log2() } else { last + 3.0 }
}

impl<T: Real> Tail<T> {
    /// From weighted probes, each about 1.5 times as deep as the last. With no known limit, the
    /// deepest stands in for it.
    pub(super) fn new(side: Side, probes: Vec<Probe<T>>, limit: Option<Parts<T>>) -> Self {
        let from_end = |back: usize| &probes[probes.len().saturating_sub(back + 1)].value;
        let (last, bits) = (from_end(0), f64::from(from_end(0).re.bits()));
        let step = last.log2_distance(from_end(1));
        let remainder = match limit {
            Some(_) => f64::NEG_INFINITY,
            None if probes.len() < 3 => last.log2_abs(),
            None if step <= last.log2_abs() + 3.0 - bits => step,
            None => remainder_after(from_end(1).log2_distance(from_end(2)), step),
        };
        let decays = last.iter().all(T::is_nil) || last.log2_abs() < from_end(2).log2_abs() - 2.0;
        let limit = limit.unwrap_or_else(|| last.clone());
        let mut tail = Tail { side, rungs: Vec::new(), limit, remainder, floor: 0.0, decays };
        tail.rungs = probes.into_iter().map(|probe| tail.rung(probe)).collect();
        tail.floor = tail.deepest().deviation;
        tail
    }

    fn rung(&self, probe: Probe<T>) -> Rung<T> {
        let deviation = log2_sum(probe.value.log2_distance(&self.limit), self.remainder);
        Rung { depth: probe.site.depth(), probe, deviation }
    }

    pub(super) fn deepest(&self) -> &Rung<T> {
        &self.rungs[self.rungs.len() - 1]
    }

    /// Adds a weighted probe from this half of the piece.
    pub(super) fn add(&mut self, probe: Probe<T>) {
        let rung = self.rung(probe);
        let at = self.rungs.partition_point(|other| other.depth < rung.depth);
        self.rungs.insert(at, rung);
    }

    /// Samples at a depth, unless it is known already or out of reach.
    fn insert(&mut self, sampler: &Sampler<T>, depth: f64) -> Result<()> {
        let at = self.rungs.partition_point(|rung| rung.depth < depth * (1.0 - 1e-9));
        if self.rungs.get(at).is_some_and(|next| next.depth > depth * (1.0 + 1e-9))
            && let Some(probe) = optional(sampler.raw_at_depth(self.side, depth))?
        {
            self.add(probe.over(&sampler.weight));
        }
        Ok(())
    }

    /// Samples just beyond a depth, in case the function only passes through its limit there.
    /// `digits` is how many bits the deviation has fallen by so far.
    pub(super) fn look_beyond(
        &mut self,
        sampler: &Sampler<T>,
        depth: f64,
        digits: f64,
    ) -> Result<()> {
        let halving = depth / digits.max(4.0);
        [0.17, 0.6, 1.5].iter().try_for_each(|share| self.insert(sampler, depth + share * halving))
    }

    /// The index of the first rung from which on the deviation stays within `level`.
    fn first_within(&self, level: f64) -> usize {
        let after_last_miss =
            self.rungs.iter().rposition(|rung| rung.deviation > level).map_or(0, |k| k + 1);
        after_last_miss.min(self.rungs.len() - 1)
    }

    /// A depth, close to the least, beyond which the deviation stays within `level`.
    pub(super) fn cut(&mut self, sampler: &Sampler<T>, level: f64, scale: f64) -> Result<f64> {
        let mut checked = f64::NAN;
        for round in 0..24 {
            let index = self.first_within(level);
            let good = &self.rungs[index];
            let bad = &self.rungs[index.saturating_sub(1)];
            let (gap, depth) = (good.depth - bad.depth, good.depth);
            if gap > 0.01 * depth + 0.1 && good.deviation < level - 1.5 && round < 16 {
                // The deviation of a power is linear in the depth; aim a little below the level.
                let before = &self.rungs[index.saturating_sub(2)];
                let exact =
                    good.deviation > self.limit.log2_abs() + 2.0 - f64::from(sampler.bits());
                let (from, to) = if exact { (bad, good) } else { (before, bad) };
                let slope = (from.deviation - to.deviation) / (to.depth - from.depth);
                let share = (bad.deviation - level + 0.7) / slope / gap;
                let share = if share > 0.0 && share < 1.0 && round < 3 {
                    share.clamp(0.01, 0.99)
                } else {
                    0.5
                };
                let known = self.rungs.len();
                self.insert(sampler, bad.depth + share * gap)?;
                if self.rungs.len() > known {
                    continue;
                }
            }
            if checked == depth {
                break;
            }
            self.look_beyond(sampler, depth, scale - level)?;
            checked = depth;
        }
        // The cut stays clear of the middle, where the length would be zero.
        Ok(self.rungs[self.first_within(level)].depth.max(1.0))
    }

    /// The largest distance of the function from `value` beyond a depth, as far as was sampled.
    pub(super) fn error_beyond(&self, depth: f64, value: &Parts<T>) -> f64 {
        let beyond = self.rungs.iter().filter(|rung| rung.depth >= depth);
        let at_limit = log2_sum(self.limit.log2_distance(value), self.remainder);
        beyond.map(|rung| rung.probe.value.log2_distance(value)).fold(at_limit, f64::max)
    }
}
