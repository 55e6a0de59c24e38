//! Calls to the function: where they may go, with how many bits, and how many there may be.

use std::f64::consts::LN_2;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::approximant::{Chart, Domain, NodeRange, Point, Weight};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::scalar::{Parts, Real, RealExt, map_indices_unless_brief};

/// How far a fit has come, as told to [`Fit::on_progress`](super::Fit::on_progress).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The samples taken so far.
    pub samples: usize,
    /// The count at which the current grid will be complete. A finer grid may follow.
    pub planned: usize,
}

pub(crate) type Watcher = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// A value of the function, with `log₂` of the error that it already carries.
pub(crate) type Reading<T> = (Parts<T>, f64);

pub(crate) type Call<'a, T> = dyn Fn(&Point<T>) -> Result<Reading<T>> + Sync + 'a;

/// The logits `log(t/(1 − t))` at which the function may have spikes, given a piece, its index, and
/// the depths to which its ends were followed.
pub(crate) type Scout<'a, T> = dyn Fn(&Domain<T>, usize, [f64; 2]) -> Vec<T> + Sync + 'a;

/// What a function reads of its [`Point`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Access {
    /// Only `x`, so it cannot see nearer to an end than `x` can.
    PlainX,
    /// `x` or the distances.
    Distances,
    /// Only the distances, with no cancellation of its own. Such a call is slow enough for threads.
    Exact,
}

/// The function to be fitted.
pub(crate) struct Source<'a, T> {
    pub(crate) call: &'a Call<'a, T>,
    pub(crate) access: Access,
    pub(crate) scout: Option<&'a Scout<'a, T>>,
}

impl<'a, T> Source<'a, T> {
    pub(crate) fn new(call: &'a Call<'a, T>, access: Access) -> Self {
        Source { call, access, scout: None }
    }
}

/// The count of samples over all pieces, with the caller's limit and callback.
pub(crate) struct Budget<'a> {
    pub(super) used: AtomicUsize,
    pub(super) limit: usize,
    pub(super) watcher: Option<&'a Watcher>,
}

impl Budget<'_> {
    pub(super) fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    pub(super) fn left(&self) -> usize {
        self.limit.saturating_sub(self.used())
    }

    /// Tells the caller that `count` more samples are to come, and fails if they may not.
    fn announce(&self, count: usize) -> Result<()> {
        if count > self.left() {
            let (reached, x) = ("all".into(), "anywhere".into());
            return Err(Error::Unresolved { name: "the samples", limit: self.limit, reached, x });
        }
        let progress = Progress { samples: self.used(), planned: self.used() + count };
        if self.watcher.is_some_and(|watcher| watcher(progress).is_break()) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    fn record(&self, count: usize) {
        self.used.fetch_add(count, Relaxed);
    }

    /// Accounts for `count` samples, after which `later` more are to come.
    fn spend(&self, count: usize, later: usize) -> Result<()> {
        self.announce(count + later).map(|()| self.record(count))
    }
}

/// A sample, before or after division by the weight.
#[derive(Clone, Debug)]
pub(crate) struct Probe<T> {
    pub(super) site: Site<T>,
    pub(crate) value: Parts<T>,
    pub(super) doubt: f64,
}

impl<T: Real> Probe<T> {
    pub(super) fn over(mut self, weight: &Weight<T>) -> Self {
        if let Some(factor) = weight.at(&self.site) {
            self.doubt -= factor.log2_abs();
            self.value = self.value.map(|part| part / &factor);
        }
        self
    }

    /// This value over another, in the part that is larger here.
    pub(super) fn ratio_to(&self, other: &Self) -> T {
        match (&self.value.im, &other.value.im) {
            (Some(im), Some(below)) if im.log2_abs() >= self.value.re.log2_abs() => {
                im.clone() / below
            }
            _ => self.value.re.clone() / &other.value.re,
        }
    }

    /// `log₂` of this weighted sample's share in the scale: decay factors count as part of `f`.
    pub(super) fn size(&self, weight: &Weight<T>) -> f64 {
        self.value.log2_abs() + weight.log2_factors(&self.site).1
    }
}

/// How near to an end samples may go.
#[derive(Clone, Debug)]
pub(crate) struct Floor<T> {
    pub(crate) depth: f64,
    distance: T,
    /// Whether it is the spacing of `x` that sets the floor, not the range of the type.
    pub(super) by_rounding: bool,
}

pub(crate) fn site_at_depth<T: Real>(side: Side, depth: f64, bits: u32) -> Site<T> {
    Site { side, distance: T::from_log2(-depth / LN_2, bits) }
}

impl<T: Real> Floor<T> {
    fn new(domain: &Domain<T>, side: Side, access: Access) -> Self {
        let (bits, end, width) =
            (f64::from(domain.bits()), domain.end(side), domain.width.log2_abs());
        let range = match T::fixed_bits() {
            // Deep enough for an exponent of 1/30 at full precision, or 1/1000 at 40 digits.
            None => (30.0 * bits).max(150_000.0),
            // Powers of x up to the sixth must not overflow inside the function.
            Some(_) if !end.is_finite() => -T::log2_least() / 6.0 - width.max(0.0) / 2.0,
            Some(_) => -T::log2_least() + width.min(0.0) - 1.0,
        };
        let plain = access == Access::PlainX && T::fixed_bits().is_some() && end.is_finite();
        let rounding = if plain { bits - 1.0 + width - end.log2_abs() } else { f64::INFINITY };
        let depth = range.min(rounding).max(3.0) * LN_2;
        let distance = site_at_depth(side, depth, domain.bits()).distance;
        Floor { depth, distance, by_rounding: rounding < range }
    }
}

/// A grid's samples, divided by the weight.
pub(crate) struct Samples<T> {
    pub(crate) values: Parts<Vec<T>>,
    /// `log₂` of their largest share in the scale, and of their largest doubt.
    pub(super) scale: f64,
    pub(super) doubt: f64,
}

/// The function on one piece.
pub(crate) struct Sampler<'a, T> {
    source: &'a Source<'a, T>,
    pub(super) budget: &'a Budget<'a>,
    pub(crate) domain: Domain<T>,
    piece: usize,
    pub(crate) weight: Weight<T>,
    pub(crate) floors: [Floor<T>; 2],
    /// At each end, `x` gets this many times the bits of `1/distance` on top of its own.
    carry: [u32; 2],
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

    pub(super) fn bits(&self) -> u32 {
        self.domain.bits()
    }

    /// Whether the function's own arithmetic has a fixed precision, and so may cancel.
    pub(super) fn may_cancel(&self) -> bool {
        T::fixed_bits().is_some() && self.source.access != Access::Exact
    }

    fn threaded(&self) -> bool {
        T::SLOW || self.source.access == Access::Exact
    }

    fn can_carry(&self) -> bool {
        T::fixed_bits().is_none() && self.source.access != Access::Exact
    }

    /// Finds how many extra bits `x` needs near an end, by calling the function with more and more
    /// until its value stays put. `scale` is `log₂ max|f|`.
    pub(crate) fn calibrate(&mut self, side: Side, scale: f64) -> Result<()> {
        if !self.can_carry() {
            return Ok(());
        }
        let bits = f64::from(self.bits());
        for share in [0.3, 0.9] {
            let site = site_at_depth(side, share * bits * LN_2, self.bits());
            let mut last = optional(self.read_one(&site, self.carry[side as usize]))?;
            while self.carry[side as usize] < 8 {
                let more = (2 * self.carry[side as usize]).max(1);
                let next = optional(self.read_one(&site, more))?;
                let agree = match (&last, &next) {
                    (Some(a), Some(b)) => {
                        a.value.log2_distance(&b.value)
                            <= b.value.log2_abs().max(scale) + 12.0 - bits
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
        // Beyond the calibrated depth, x keeps its distance whatever the function seemed to need.
        let extra = if carry > 0 || depth > 0.9 * f64::from(self.bits()) {
            (f64::from(carry.max(1)) * depth.min(1e6)) as u32
        } else {
            0
        };
        let offset = lost.saturating_sub(depth as u32 + 2);
        (extra + offset).min(1 << 21)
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
            Ok((value, doubt)) if value.is_finite() => {
                let bits = self.bits();
                let value =
                    value.map(|part| if part.bits() == bits { part } else { part.with_bits(bits) });
                Ok(Probe { site, value, doubt })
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
    pub(super) fn uncounted(&self, site: Site<T>) -> Result<Parts<T>> {
        let carry = self.carry[site.side as usize];
        self.read(site, carry, false).map(|probe| probe.value)
    }

    /// The results of `count` jobs, each of which takes up to `each` samples and says how many.
    pub(super) fn in_batches<Y: Send>(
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
            let batch = map_indices_unless_brief(len, self.threaded(), |k| job(start + k));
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
    pub(super) fn raw_at(&self, site: &Site<T>) -> Result<Probe<T>> {
        self.read_one(site, self.carry[site.side as usize])
    }

    /// `f` itself at a depth.
    pub(crate) fn raw_at_depth(&self, side: Side, depth: f64) -> Result<Probe<T>> {
        self.raw_at(&site_at_depth(side, depth, self.bits()))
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
        let failed = AtomicBool::new(false);
        let probe = |k: usize| self.unless(&failed, sites[k].clone(), true);
        map_indices_unless_brief(sites.len(), self.threaded(), probe)
            .into_iter()
            .flatten()
            .map(|probe| probe.map_err(|error| *error))
            .collect()
    }

    /// `f` over the weight, unless another sample of the batch has failed: a failure can be slow.
    fn unless(
        &self,
        failed: &AtomicBool,
        site: Site<T>,
        snap: bool,
    ) -> Option<Result<Probe<T>, Box<Error>>> {
        if failed.load(Relaxed) {
            return None;
        }
        let carry = self.carry[site.side as usize];
        let probe = self.read(site, carry, snap).inspect_err(|_| failed.store(true, Relaxed));
        Some(probe.map(|probe| probe.over(&self.weight)).map_err(Box::new))
    }

    /// `f` over the weight at nodes, in batches between which the caller hears of the progress.
    pub(crate) fn samples(&self, chart: &Chart<T>, nodes: NodeRange) -> Result<Samples<T>> {
        let batch = if self.threaded() { 1024 } else { 1 << 14 };
        let mut values = Parts::real(Vec::with_capacity(nodes.len));
        let (mut largest, mut doubt) = (self.domain.width.int(0), f64::NEG_INFINITY);
        let mut scale = f64::NEG_INFINITY;
        let (plain, failed) = (self.weight.is_one(), AtomicBool::new(false));
        for start in (0..nodes.len).step_by(batch) {
            let len = batch.min(nodes.len - start);
            self.budget.spend(len, nodes.len - start - len)?;
            let range =
                NodeRange { first: nodes.first + start as i64 * nodes.stride, len, ..nodes };
            let read = |node: &_| self.unless(&failed, chart.map.site_of(node), !plain);
            for probe in chart.over_nodes(range, self.threaded(), read).flatten() {
                let probe = probe.map_err(|error| *error)?;
                doubt = doubt.max(probe.doubt);
                // A logarithm for each sample would cost as much as a cheap function does.
                let bound =
                    probe.value.iter().fold(largest.int(0), |sum, part| sum + part.clone().abs());
                if !plain || bound > largest {
                    scale = scale.max(probe.size(&self.weight));
                    largest = T::from_log2(scale, 53);
                }
                values.push(probe.value);
            }
        }
        Ok(Samples { values, scale, doubt })
    }
}

/// A sample that the function need not have.
pub(crate) fn optional<X>(sample: Result<X>) -> Result<Option<X>> {
    match sample {
        Err(Error::NotFinite { .. }) => Ok(None),
        other => other.map(Some),
    }
}
