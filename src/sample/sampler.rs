//! Calls to the function: where they may go, with how many bits, and how many there may be.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Access, Budget, Probe, Source};
use crate::approximant::{Chart, Domain, NodeRange, Point, Weight};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::scalar::{Bits, Depth, Parts, Real, RealExt, Size, map_indices};

/// With free precision, samples go so many times its bits towards an end, and at least so many bits:
/// enough for an exponent of 1/30 at any tolerance, and of 1/1000 at 40 digits.
const RANGE_PER_BIT: f64 = 30.0;
const LEAST_RANGE: f64 = 150_000.0;
/// Towards infinity, powers of `x` up to this one must not overflow inside the function.
const HIGHEST_POWER: f64 = 6.0;
/// The function's need for extra bits in `x` is tried at these shares of the working precision from
/// an end. Beyond the second, `x` gets extra bits whatever it seemed to need.
const CALIBRATED_SHARES: [f64; 2] = [0.3, 0.9];
/// Two values agree if they differ by no more than so many of their last bits.
const AGREEING: Bits = Bits(12.0);
/// The most multiples of the depth's bits that `x` gets, and the most extra bits in all.
const MOST_CARRY: u32 = 8;
const MOST_EXTRA_BITS: u32 = 1 << 21;
/// Less work than this does not repay waking threads, each of which computes its own constants.
const BRIEF_MICROSECONDS: usize = 1500;

/// How near to an end samples may go.
#[derive(Clone, Debug)]
pub(crate) struct Floor<T> {
    pub(crate) depth: Depth,
    distance: T,
    /// Whether it is the spacing of `x` that sets the floor, not the range of the type.
    pub(super) by_rounding: bool,
}

impl<T: Real> Floor<T> {
    fn new(domain: &Domain<T>, side: Side, access: Access) -> Self {
        let (bits, end, width) =
            (f64::from(domain.bits()), domain.end(side), domain.width.log2_abs());
        let range = match T::fixed_bits() {
            None => (RANGE_PER_BIT * bits).max(LEAST_RANGE),
            Some(_) if !end.is_finite() => -T::log2_least() / HIGHEST_POWER - width.max(0.0) / 2.0,
            Some(_) => -T::log2_least() + width.min(0.0) - 1.0,
        };
        let plain = access == Access::PlainX && T::fixed_bits().is_some() && end.is_finite();
        let rounding = if plain { bits - 1.0 + width - end.log2_abs() } else { f64::INFINITY };
        let depth = Bits(range.min(rounding).max(3.0)).depth();
        let distance = Site::at_depth(side, depth, domain.bits()).distance;
        Floor { depth, distance, by_rounding: rounding < range }
    }
}

/// A grid's samples, divided by the weight.
pub(crate) struct Samples<T> {
    pub(crate) values: Parts<Vec<T>>,
    /// Their largest share in the scale, and their largest inherited error.
    pub(crate) scale: Size,
    pub(crate) inherited: Size,
}

/// The function on one piece.
#[derive(Clone)]
pub(crate) struct Sampler<'a, T> {
    source: &'a Source<'a, T>,
    pub(crate) budget: &'a Budget<'a>,
    pub(crate) domain: Domain<T>,
    piece: usize,
    pub(crate) weight: Weight<T>,
    pub(crate) floors: [Floor<T>; 2],
    /// At each end, `x` gets this many times the bits of `1/distance` on top of its own.
    pub(crate) carry: [u32; 2],
}

impl<'a, T: Real> Sampler<'a, T> {
    pub(crate) fn new(
        source: &'a Source<'a, T>,
        budget: &'a Budget<'a>,
        domain: Domain<T>,
        piece: usize,
    ) -> Self {
        let floors = Side::BOTH.map(|side| Floor::new(&domain, side, source.access));
        let weight = Weight::one(domain.bits());
        Sampler { source, budget, domain, piece, weight, floors, carry: [0; 2] }
    }

    pub(crate) fn bits(&self) -> u32 {
        self.domain.bits()
    }

    pub(super) fn is_exact(&self) -> bool {
        self.source.access.is_exact()
    }

    /// Whether the function's own arithmetic has a fixed precision, and so may cancel.
    pub(crate) fn may_cancel(&self) -> bool {
        T::fixed_bits().is_some() && !self.source.access.is_exact()
    }

    /// Whether so many samples repay threads, if each costs about as much as a few exponentials.
    pub(crate) fn repays_threads(&self, count: usize) -> bool {
        let limbs = self.bits().div_ceil(64) as usize;
        let each = (8 + limbs * limbs / 6)
            * if self.source.access.is_slow() { 3 } else { usize::from(T::SLOW) };
        count.saturating_mul(each) > BRIEF_MICROSECONDS
    }

    fn can_carry(&self) -> bool {
        T::fixed_bits().is_none() && !self.source.access.is_exact()
    }

    /// Finds how many extra bits `x` needs near an end, by calling the function with more and more
    /// until its value stays put. `scale` is `max|f|`.
    pub(crate) fn calibrate(&mut self, side: Side, scale: Size) -> Result<()> {
        if !self.can_carry() {
            return Ok(());
        }
        let bits = Bits::of(self.bits());
        for share in CALIBRATED_SHARES {
            let site = Site::at_depth(side, (bits * share).depth(), self.bits());
            let mut last = optional(self.read_one(&site, self.carry[side as usize]))?;
            while self.carry[side as usize] < MOST_CARRY {
                let more = (2 * self.carry[side as usize]).max(1);
                let next = optional(self.read_one(&site, more))?;
                let agree = match (&last, &next) {
                    (Some(a), Some(b)) => {
                        a.value.distance(&b.value) <= b.value.size().max(scale) + AGREEING - bits
                    }
                    (None, None) => more > 2,
                    _ => false,
                };
                if agree {
                    break;
                }
                (self.carry[side as usize], last) = (more, next);
            }
        }
        Ok(())
    }

    fn extra_bits(&self, site: &Site<T>, carry: u32) -> u32 {
        if !self.can_carry() {
            return 0;
        }
        let depth = -site.distance.log2_abs();
        let lost = self.domain.bits_lost(site);

        let extra = if carry > 0 || depth > CALIBRATED_SHARES[1] * f64::from(self.bits()) {
            (f64::from(carry.max(1)) * depth.min(1e6)) as u32
        } else {
            0
        };
        let offset = lost.saturating_sub(depth as u32 + 2);
        (extra + offset).min(MOST_EXTRA_BITS)
    }

    fn read(&self, mut site: Site<T>, carry: u32, snap: bool) -> Result<Probe<T>> {
        let floor = &self.floors[site.side as usize].distance;
        if site.distance < *floor {
            site.distance.set(floor);
        }
        let point = self.domain.point(&site, self.piece, self.extra_bits(&site, carry));
        // The weight must be taken where the function was, which is at the rounded x.
        if snap && self.source.access == Access::PlainX && T::fixed_bits().is_some() {
            let rounded = self.domain.site(self.domain.distances_of(&point.x));
            if !rounded.distance.is_nil() {
                site = rounded;
            }
        }
        self.call(site, &point)
    }

    fn call(&self, site: Site<T>, point: &Point<T>) -> Result<Probe<T>> {
        let not_finite = |reason| Error::NotFinite { x: self.domain.describe(&site), reason };
        match (self.source.call)(point) {
            Ok((value, inherited)) if value.is_finite() => {
                let bits = self.bits();
                let value =
                    value.map(|part| if part.bits() == bits { part } else { part.with_bits(bits) });
                Ok(Probe { site, value, inherited })
            }
            Ok((value, _)) => {
                let parts: Vec<String> = value.iter().map(T::brief).collect();
                Err(not_finite(format!("it is {}", parts.join(", "))))
            }
            Err(Error::NotFinite { reason, .. }) => Err(not_finite(reason)),
            Err(error) => Err(error),
        }
    }

    fn read_one(&self, site: &Site<T>, carry: u32) -> Result<Probe<T>> {
        self.budget.spend(1, 0)?;
        self.read(site.clone(), carry, true)
    }

    /// `f` itself, for a caller that keeps the count.
    pub(crate) fn uncounted(&self, site: Site<T>) -> Result<Parts<T>> {
        let carry = self.carry[site.side as usize];
        self.read(site, carry, false).map(|probe| probe.value)
    }

    /// The results of `count` jobs, each of which takes up to `each` samples and says how many.
    pub(crate) fn in_batches<Y: Send>(
        &self,
        count: usize,
        each: usize,
        job: impl Fn(usize) -> Result<(Y, usize)> + Sync,
    ) -> Result<Vec<Y>> {
        const BATCH: usize = 256;
        let mut results = Vec::with_capacity(count);
        for start in (0..count).step_by(BATCH) {
            self.budget.announce((count - start) * each)?;
            let len = BATCH.min(count - start);
            let batch = map_indices(len, self.repays_threads(len * each), |k| job(start + k));
            // The whole batch has run even if a job failed, and the caller may go on by another rule.
            self.budget
                .record(batch.iter().map(|job| job.as_ref().map_or(each, |done| done.1)).sum());
            for outcome in batch {
                results.push(outcome?.0);
            }
        }
        Ok(results)
    }

    /// `f` itself at a site.
    pub(crate) fn raw_at(&self, site: &Site<T>) -> Result<Probe<T>> {
        self.read_one(site, self.carry[site.side as usize])
    }

    /// `f` itself at a depth.
    pub(crate) fn raw_at_depth(&self, side: Side, depth: Depth) -> Result<Probe<T>> {
        self.raw_at(&Site::at_depth(side, depth, self.bits()))
    }

    /// `f` at an end itself, if it has a value there; it need not have one.
    pub(crate) fn raw_at_end(&self, side: Side) -> Result<Option<Parts<T>>> {
        self.budget.spend(1, 0)?;
        let site = Site { side, distance: self.domain.width.int(0) };
        let point = self.domain.point(&site, self.piece, 0);
        Ok(self.call(site, &point).ok().map(|probe| probe.value))
    }

    /// `f` over the weight, at any sites.
    pub(crate) fn probes(&self, sites: &[Site<T>]) -> Result<Vec<Probe<T>>> {
        self.budget.spend(sites.len(), 0)?;
        let failed = AtomicUsize::new(usize::MAX);
        let probe = |k: usize| self.unless_after(&failed, k, sites[k].clone(), true);
        let probes = map_indices(sites.len(), self.repays_threads(sites.len()), probe);
        probes.into_iter().flatten().map(|probe| probe.map_err(|error| *error)).collect()
    }

    /// `f` over the weight, unless a sample before this `index` has failed: a failure can be slow. The
    /// first failure of a batch is thus always met, whichever thread comes first.
    fn unless_after(
        &self,
        failed: &AtomicUsize,
        index: usize,
        site: Site<T>,
        snap: bool,
    ) -> Option<Result<Probe<T>, Box<Error>>> {
        if failed.load(Relaxed) < index {
            return None;
        }
        let carry = self.carry[site.side as usize];
        let probe =
            self.read(site, carry, snap).inspect_err(|_| _ = failed.fetch_min(index, Relaxed));
        Some(probe.map(|probe| probe.over(&self.weight)).map_err(Box::new))
    }

    /// `f` over the weight at nodes, in batches between which the caller hears of the progress.
    pub(crate) fn samples(&self, chart: &Chart<T>, nodes: NodeRange) -> Result<Samples<T>> {
        let batch = if self.repays_threads(1024) { 1024 } else { 1 << 14 };
        let mut values = Parts::real(Vec::with_capacity(nodes.len));
        let (mut largest, mut inherited) = (self.domain.width.int(0), Size::ZERO);
        let mut scale = Size::ZERO;
        let (plain, failed) = (self.weight.is_one(), AtomicUsize::new(usize::MAX));
        for start in (0..nodes.len).step_by(batch) {
            let len = batch.min(nodes.len - start);
            self.budget.spend(len, nodes.len - start - len)?;
            let range =
                NodeRange { first: nodes.first + start as i64 * nodes.stride, len, ..nodes };
            let read = |k, node: &_| self.unless_after(&failed, k, chart.sample_site(node), !plain);
            for probe in chart.over_numbered_nodes(range, self.repays_threads(len), read).flatten()
            {
                let probe = probe.map_err(|error| *error)?;
                inherited = inherited.max(probe.inherited);
                // A logarithm for each sample would cost as much as a cheap function does.
                let bound =
                    probe.value.iter().fold(largest.int(0), |sum, part| sum + part.clone().abs());
                if !plain || bound > largest {
                    scale = scale.max(probe.size(&self.weight));
                    largest = T::from_log2(scale.0, 53);
                }
                values.push(probe.value);
            }
        }
        Ok(Samples { values, scale, inherited })
    }
}

/// A sample that the function need not have.
pub(crate) fn optional<X>(sample: Result<X>) -> Result<Option<X>> {
    match sample {
        Err(Error::NotFinite { .. }) => Ok(None),
        other => other.map(Some),
    }
}
