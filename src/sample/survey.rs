//! The first look at a function on one piece: its size, its ends and its weight. The samples
//! also serve, later, to check every fit at points off its grid.

use super::ladder::{Exponent, Ladder, Limit};
use super::tail::Tail;
use super::{Budget, Probe, Sampler, Source, optional};
use crate::approximant::{Accuracy, Chart, Domain, NodeRange, Piece, Weight};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size};
use crate::series::Series;

/// Guards correctness: how many interior points check a fit, and how many must vanish before `f` is
/// taken for zero. `features_far_down_an_end_and_narrow_bumps_are_found` needs both.
pub(super) const CHECKS: usize = 48;
const CHECKS_OF_ZERO: usize = 4096;
/// The points round a spike come nearer by so many octaves each, down to a width of `2^−SPIKE_BITS`.
const SPIKE_STRIDE: usize = 5;
const SPIKE_BITS: u32 = 120;
/// The octaves of the distance from its end among which a half line's unit is chosen, and how near
/// to the peak an extreme one may come before there is no peak to speak of.
const UNIT_OCTAVES: std::ops::RangeInclusive<i32> = -24..=40;
const NEAR_PEAK: Bits = Bits(0.5);
/// A function vanishes at an end if its limit is this far below its value at about this depth. One
/// that underflows far from the end does not.
const VANISHING: Bits = Bits(30.0);
const VANISHING_FROM: Depth = Depth(4.0);
/// An end whose last steps are this near to the scale has no limit to speak of.
const UNSETTLED: Bits = Bits(2.0);

/// How the weight of a piece is chosen.
#[derive(Clone)]
pub(crate) enum Weighting<T> {
    Detect,
    /// The exponents of each piece.
    Given(Vec<[T; 2]>),
    /// So that the series holds `f·dx/d log(t/(1 − t))`, which must vanish at both ends. A spike
    /// then counts by its area.
    Density,
}

#[derive(Clone)]
pub(crate) struct Survey<'a, T> {
    pub(crate) sampler: Sampler<'a, T>,
    pub(super) ladders: [Ladder<T>; 2],
    pub(crate) tails: [Tail<T>; 2],
    /// The size that the tolerance refers to. It grows as more of `f` is seen.
    pub(crate) scale: Size,
    /// The largest error that a sample came with.
    pub(crate) inherited: Size,
    /// Whether some of the points are there to check for a spike.
    pub(crate) has_spikes: bool,
}

/// The `k`-th of a sequence that fills `[0, 1]` evenly, at no simple fraction.
pub(super) fn scattered<T: Real>(k: usize, bits: u32) -> Site<T> {
    const START: f64 = 0.137;
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    let t = (START + k as f64 * GOLDEN).fract();
    let side = if t < 0.5 { Side::Left } else { Side::Right };
    Site { side, distance: T::from_f64(t.min(1.0 - t), bits) }
}

/// The unit of length for a half line: the distance `r` from its end at which `r·|f|` peaks.
fn half_line_unit<T: Real>(sampler: &Sampler<T>, infinite: Side) -> Result<Option<T>> {
    let finite = if infinite == Side::Left { Side::Right } else { Side::Left };
    let mut masses = Vec::new();
    for octave in UNIT_OCTAVES {
        let side = if octave > 0 { infinite } else { finite };
        let depth = Depth(f64::from(octave.abs()).exp2().ln_1p());
        let Some(probe) = optional(sampler.raw_at_depth(side, depth))? else { continue };
        masses.push((octave, probe.value.size() + Ratio(octave.into())));
    }
    let peak = Size::largest(masses.iter().map(|mass| mass.1));
    let is_peak = |mass: &(i32, Size)| mass.1 > peak - NEAR_PEAK;
    let at_an_extreme = masses.first().is_none_or(is_peak) || masses.last().is_none_or(is_peak);
    let octave =
        masses.iter().find(|mass| mass.1 >= peak).filter(|_| peak.is_finite() && !at_an_extreme);
    Ok(octave.map(|mass| sampler.domain.width.clone().ldexp(mass.0.into())))
}

impl<'a, T: Real> Survey<'a, T> {
    /// Surveys piece `index` of `count`.
    pub(crate) fn new(
        source: &'a Source<'a, T>,
        budget: &'a Budget<'a>,
        mut domain: Domain<T>,
        (index, count): (usize, usize),
        weighting: &Weighting<T>,
        tolerance: Ratio,
    ) -> Result<Self> {
        let (bits, infinite) = (domain.bits(), domain.infinite_side());
        if let Some(side) = infinite {
            let plain = Sampler::new(source, budget, domain.clone(), index);
            domain.width = half_line_unit(&plain, side)?.unwrap_or(domain.width);
        }
        let mut sampler = Sampler::new(source, budget, domain, index);
        let scatter = |range: std::ops::Range<usize>| {
            sampler.probes(&range.map(|k| scattered(k, bits)).collect::<Vec<_>>())
        };
        let mut checks = scatter(0..CHECKS)?;
        let nonzero = |probe: &Probe<T>| !probe.value.iter().all(T::is_nil);
        if !checks.iter().any(nonzero) {
            // An exact zero that did not underflow is no far tail of a bump, and is slow to establish.
            let exact = source.access.is_exact()
                && checks.iter().all(|probe| probe.inherited == Size::ZERO);
            let count = if exact { 2 * CHECKS } else { CHECKS_OF_ZERO };
            let more = scatter(CHECKS..count.min(budget.left() / 2))?;
            checks.extend(more.into_iter().filter(nonzero).take(CHECKS));
        }
        let interior = Size::largest(checks.iter().map(|probe| probe.value.size()));

        let mut survey_end = |side: Side| -> Result<(Ladder<T>, Exponent<T>)> {
            sampler.calibrate(side, interior)?;
            let given = match weighting {
                Weighting::Detect => None,
                Weighting::Given(all) => Some(Exponent {
                    value: all[index][side as usize].with_bits(bits),
                    limit: Limit::Unknown,
                }),
                Weighting::Density => {
                    let value = T::from_int(-sampler.domain.order(side), bits);
                    Some(Exponent { value, limit: Limit::Zero })
                }
            };
            let outer = index == if side == Side::Left { 0 } else { count - 1 };
            let mut ladder =
                Ladder::new(&sampler, side, outer && source.is_closed && given.is_none())?;
            let exponent = ladder.settle(&sampler, given, tolerance, interior)?;
            Ok((ladder, exponent))
        };
        let ((left, left_exponent), (right, right_exponent)) =
            (survey_end(Side::Left)?, survey_end(Side::Right)?);
        let weight = Weight::new([left_exponent.value, right_exponent.value]);
        let mut tails =
            [left.tail(&weight, left_exponent.limit), right.tail(&weight, right_exponent.limit)];
        // A cut must not pass a feature that only an interior point has seen.
        checks
            .into_iter()
            .for_each(|probe| tails[probe.site.side as usize].add(probe.over(&weight)));
        sampler.weight = weight;

        let mut survey = Survey {
            sampler,
            ladders: [left, right],
            tails,
            scale: Size::ZERO,
            inherited: Size::ZERO,
            has_spikes: false,
        };
        survey.scale =
            Size::largest(survey.probes().map(|probe| probe.size(&survey.sampler.weight)));
        if let Some(search) = source.spikes {
            let depths = survey.tails.each_ref().map(|tail| tail.deepest().depth);
            let negligible = matches!(weighting, Weighting::Density).then_some(tolerance);
            for logit in search(&survey.sampler.domain, index, depths) {
                survey.check_round(&logit.with_bits(bits), negligible)?;
            }
        }
        survey.inherited = Size::largest(survey.probes().map(|probe| probe.inherited));
        log::debug!(
            "survey of {}: max |f| is {}, and the weight's exponents are {}",
            survey.sampler.domain.brief(),
            survey.scale,
            survey.sampler.weight.exponents.each_ref().map(T::brief).join(" and ")
        );
        Ok(survey)
    }

    /// Takes points at every scale round a possible spike, which may well vanish at its centre. An
    /// integral need not know of one whose area is `negligible` beside the scale.
    fn check_round(&mut self, logit: &T, negligible: Option<Ratio>) -> Result<()> {
        let finest = self.bits().min(SPIKE_BITS) as i64 - 2;
        let mut is_peak = true;
        let round = (4..finest).step_by(SPIKE_STRIDE).zip([-1, 1].into_iter().cycle());
        for (octaves, direction) in [(finest, 0)].into_iter().chain(round) {
            let offset = logit.int(direction).ldexp(-octaves);
            let probes = optional(self.sampler.probes(&[Site::at_logit(&(offset + logit))]))?;
            // A pole has no height to set the scale, and a removable one is no fault.
            is_peak &= probes.is_some();
            for probe in probes.into_iter().flatten() {
                let size = probe.size(&self.sampler.weight);
                let area = size + Ratio((SPIKE_STRIDE as i64 - octaves) as f64);
                let tail = &mut self.tails[probe.site.side as usize];
                if probe.site.depth() < tail.deepest().depth
                    && negligible.is_none_or(|share| area > self.scale + share)
                {
                    tail.add(probe);
                    self.has_spikes = true;
                    self.scale = if is_peak { self.scale.max(size) } else { self.scale };
                }
            }
        }
        Ok(())
    }

    pub(crate) fn probes(&self) -> impl Iterator<Item = &Probe<T>> {
        self.tails.iter().flat_map(|tail| &tail.rungs).map(|rung| &rung.probe)
    }

    pub(crate) fn bits(&self) -> u32 {
        self.sampler.bits()
    }

    /// The weighted function at nodes of a chart, which count towards the scale.
    pub(crate) fn sample(&mut self, chart: &Chart<T>, nodes: NodeRange) -> Result<Parts<Vec<T>>> {
        let samples = self.sampler.samples(chart, nodes)?;
        self.scale = self.scale.max(samples.scale);
        self.inherited = self.inherited.max(samples.inherited);
        Ok(samples.values)
    }

    /// Whether the scale is that of the function, and not only as far as a ladder came towards an end without a limit.
    pub(crate) fn has_true_scale(&self) -> bool {
        self.tails.iter().all(|tail| tail.floor <= self.scale - UNSETTLED)
    }

    /// The size of the last bit of the scale.
    pub(crate) fn last_bit(&self) -> Size {
        self.scale - Bits::of(self.bits())
    }

    /// Why an end cannot meet the tolerance.
    pub(crate) fn fault(&mut self, side: Side, tolerance: Ratio) -> Result<Error> {
        let tail = &mut self.tails[side as usize];
        self.ladders[side as usize].fault(&self.sampler, tail, self.scale, tolerance)
    }

    /// Takes more points to check fits against.
    pub(crate) fn check_at(&mut self, sites: &[Site<T>]) -> Result<()> {
        for probe in self.sampler.probes(sites)? {
            self.tails[probe.site.side as usize].add(probe);
        }
        Ok(())
    }

    /// A piece from a series, with the errors that the survey's points show, and the site of the
    /// worst of those between the cuts.
    pub(crate) fn measure(
        &self,
        chart: Chart<T>,
        series: Parts<Series<T>>,
        depths: [Depth; 2],
    ) -> (Piece<T>, Site<T>) {
        let (domain, weight) = (self.sampler.domain.clone(), self.sampler.weight.clone());
        let vanishes = self.tails.each_ref().map(|tail| {
            let near = tail
                .rungs
                .iter()
                .find(|rung| rung.depth > VANISHING_FROM)
                .unwrap_or(tail.deepest());
            let weighted = !weight.exponents[tail.side as usize].is_nil();
            tail.decays && (weighted || tail.limit.size() < near.probe.value.size() - VANISHING)
        });
        let accuracy = Accuracy::uniform(self.scale, Size::ZERO, vanishes);
        let mut piece = Piece { domain, chart, weight, series, accuracy };

        let (worst, error) = self.worst_between(&piece, depths);
        piece.accuracy.interior = error;
        for side in Side::BOTH {
            let error =
                self.tails[side as usize].error_beyond(depths[side as usize], &piece.at_cut(side));
            piece.accuracy.ends[side as usize] = error;
        }
        (piece, worst.clone())
    }

    /// Where among the survey's points between two depths a piece has its largest error, and that error.
    fn worst_between(&self, piece: &Piece<T>, depths: [Depth; 2]) -> (&Site<T>, Size) {
        let above = |side: usize| {
            self.tails[side].rungs.iter().take_while(move |rung| rung.depth < depths[side])
        };
        let probes: Vec<_> = above(0).chain(above(1)).map(|rung| &rung.probe).collect();
        let sites: Vec<_> = probes.iter().map(|probe| probe.site.clone()).collect();
        let errors = probes
            .iter()
            .zip(piece.bounded_at(&sites))
            .map(|(probe, value)| (&probe.site, probe.value.distance(&value)));
        Size::worst(&self.tails[0].rungs[0].probe.site, errors)
    }

    /// The largest error of a piece at all points that the survey has by now.
    pub(crate) fn recheck(&self, piece: &Piece<T>) -> Size {
        self.worst_between(piece, piece.chart.depths()).1
    }
}
