//! The first look at a function on one piece: its size, its ends and its weight. The samples
//! also serve, later, to check every fit at points off its grid.

use super::ladder::{Exponent, Ladder, Limit};
use super::sampler::{Access, Budget, Probe, Sampler, Source, optional};
use super::tail::Tail;
use crate::approximant::{Accuracy, Chart, Domain, Piece, Weight};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::scalar::{Parts, Real, RealExt};
use crate::series::Series;

/// How many interior points check a fit, and how many must vanish before `f` is taken for zero.
const CHECKS: usize = 48;
const CHECKS_OF_ZERO: usize = 4096;
/// The points round a spike come nearer by so many octaves each, down to a width of `2^−SPIKE_BITS`.
const SPIKE_STRIDE: usize = 5;
const SPIKE_BITS: u32 = 120;

/// How the weight of a piece is chosen.
#[derive(Clone)]
pub(crate) enum Weighting<T> {
    Detect,
    /// The exponents of each piece.
    Given(Vec<[T; 2]>),
    /// So that the series holds `f·dx/d log(t/(1 − t))`, which must vanish at both ends.
    Integrand,
}

pub(super) struct Survey<'a, T> {
    pub(super) sampler: Sampler<'a, T>,
    ladders: [Ladder<T>; 2],
    pub(super) tails: [Tail<T>; 2],
    /// `log₂` of the size that the tolerance refers to. It grows as more of `f` is seen.
    pub(super) scale: f64,
    /// `log₂` of the error that the samples bring with them.
    pub(super) doubt: f64,
    /// Whether some of the points are there to check for a spike.
    pub(super) has_spikes: bool,
}

/// The `k`-th of a sequence that fills `[0, 1]` evenly, at no simple fraction.
fn scattered<T: Real>(k: usize, bits: u32) -> Site<T> {
    let t = (0.137 + k as f64 * 0.618_033_988_749_894_9).fract();
    let side = if t < 0.5 { Side::Left } else { Side::Right };
    Site { side, distance: T::from_f64(t.min(1.0 - t), bits) }
}

fn largest(sizes: impl Iterator<Item = f64>) -> f64 {
    sizes.fold(f64::NEG_INFINITY, f64::max)
}

/// The unit of length for a half line: the distance `r` from its end at which `r·|f|` peaks.
fn half_line_unit<T: Real>(sampler: &Sampler<T>, infinite: Side) -> Result<Option<T>> {
    let finite = if infinite == Side::Left { Side::Right } else { Side::Left };
    let mut masses = Vec::new();
    for octave in -24..=40_i32 {
        let side = if octave > 0 { infinite } else { finite };
        let depth = f64::from(octave.abs()).exp2().ln_1p();
        let Some(probe) = optional(sampler.raw_at_depth(side, depth))? else { continue };
        masses.push((octave, f64::from(octave) + probe.value.log2_abs()));
    }
    let peak = largest(masses.iter().map(|mass| mass.1));
    let is_peak = |mass: &(i32, f64)| mass.1 > peak - 0.5;
    let at_an_extreme = masses.first().is_none_or(is_peak) || masses.last().is_none_or(is_peak);
    let octave =
        masses.iter().find(|mass| mass.1 >= peak).filter(|_| peak.is_finite() && !at_an_extreme);
    Ok(octave.map(|mass| sampler.domain.width.clone().ldexp(mass.0.into())))
}

impl<'a, T: Real> Survey<'a, T> {
    /// Surveys piece `index` of `count`, for a tolerance given as `log₂`.
    pub(super) fn new(
        source: &'a Source<'a, T>,
        budget: &'a Budget<'a>,
        mut domain: Domain<T>,
        (index, count): (usize, usize),
        weighting: &Weighting<T>,
        tolerance: f64,
    ) -> Result<Self> {
        let (bits, infinite) = (domain.bits(), domain.infinite_side());
        if let Some(side) = infinite {
            let scout = Sampler::new(source, budget, domain.clone(), index);
            domain.width = half_line_unit(&scout, side)?.unwrap_or(domain.width);
        }
        let mut sampler = Sampler::new(source, budget, domain, index);
        let scatter = |range: std::ops::Range<usize>| {
            sampler.probes(&range.map(|k| scattered(k, bits)).collect::<Vec<_>>())
        };
        let mut checks = scatter(0..CHECKS)?;
        let nonzero = |probe: &Probe<T>| !probe.value.iter().all(T::is_nil);
        if !checks.iter().any(nonzero) {
            // An exact zero that did not underflow is no far tail of a bump, and is slow to establish.
            let exact = source.access == Access::Exact
                && checks.iter().all(|probe| probe.doubt.is_infinite());
            let count = if exact { 2 * CHECKS } else { CHECKS_OF_ZERO };
            let more = scatter(CHECKS..count.min(budget.left() / 2))?;
            checks.extend(more.into_iter().filter(nonzero).take(CHECKS));
        }
        let interior = largest(checks.iter().map(|probe| probe.value.log2_abs()));

        let mut survey_end = |side: Side| -> Result<(Ladder<T>, Exponent<T>)> {
            sampler.calibrate(side, interior)?;
            let given = match weighting {
                Weighting::Detect => None,
                Weighting::Given(all) => Some(Exponent {
                    value: all[index][side as usize].with_bits(bits),
                    limit: Limit::Unknown,
                }),
                Weighting::Integrand => {
                    let value = T::from_int(-sampler.domain.order(side), bits);
                    Some(Exponent { value, limit: Limit::Zero })
                }
            };
            let outer = index == if side == Side::Left { 0 } else { count - 1 };
            let mut ladder = Ladder::new(&sampler, side, outer && given.is_none())?;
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
            scale: 0.0,
            doubt: 0.0,
            has_spikes: false,
        };
        survey.scale = largest(survey.probes().map(|probe| probe.size(&survey.sampler.weight)));
        if let Some(scout) = source.scout {
            let depths = survey.tails.each_ref().map(|tail| tail.deepest().depth);
            let negligible = matches!(weighting, Weighting::Integrand).then_some(tolerance);
            for logit in scout(&survey.sampler.domain, index, depths) {
                survey.check_round(&logit.with_bits(bits), negligible)?;
            }
        }
        survey.doubt = largest(survey.probes().map(|probe| probe.doubt));
        Ok(survey)
    }

    /// Takes points at every scale round a possible spike, which may well vanish at its centre. An
    /// integral need not know of one whose area is `negligible`, as `log₂` of a share of the scale.
    fn check_round(&mut self, logit: &T, negligible: Option<f64>) -> Result<()> {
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
                let area = size + (SPIKE_STRIDE as i64 - octaves) as f64;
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

    pub(super) fn probes(&self) -> impl Iterator<Item = &Probe<T>> {
        self.tails.iter().flat_map(|tail| &tail.rungs).map(|rung| &rung.probe)
    }

    pub(super) fn bits(&self) -> u32 {
        self.sampler.bits()
    }

    /// `log₂` of an absolute size, relative to the scale.
    pub(super) fn relative(&self, size: f64) -> f64 {
        if size == f64::NEG_INFINITY { size } else { size - self.scale }
    }

    /// Why an end cannot meet the tolerance.
    pub(super) fn fault(&mut self, side: Side, tolerance: f64) -> Result<Error> {
        let tail = &mut self.tails[side as usize];
        self.ladders[side as usize].fault(&self.sampler, tail, self.scale, tolerance)
    }

    /// Takes more points to check fits against.
    pub(super) fn check_at(&mut self, sites: &[Site<T>]) -> Result<()> {
        for probe in self.sampler.probes(sites)? {
            self.tails[probe.site.side as usize].add(probe);
        }
        Ok(())
    }

    /// The depths of a chart's two cuts.
    pub(super) fn cut_depths(chart: &Chart<T>) -> [f64; 2] {
        chart
            .lengths
            .each_ref()
            .map(|length| -chart.map.log_distances(&chart.map.node(length)).0.to_f64())
    }

    /// A piece from a series, with the errors that the survey's points show, and the site of the
    /// worst of those between the cuts.
    pub(super) fn measure(
        &self,
        chart: Chart<T>,
        series: Parts<Series<T>>,
        depths: [f64; 2],
    ) -> (Piece<T>, Site<T>) {
        let (domain, weight) = (self.sampler.domain.clone(), self.sampler.weight.clone());
        let vanishes = self.tails.each_ref().map(|tail| {
            // An unweighted function that underflows far from the end has no root there.
            let near = tail.rungs.iter().find(|rung| rung.depth > 4.0).unwrap_or(tail.deepest());
            let weighted = !weight.exponents[tail.side as usize].is_nil();
            tail.decays && (weighted || tail.limit.log2_abs() < near.probe.value.log2_abs() - 30.0)
        });
        let nothing = f64::NEG_INFINITY;
        let accuracy =
            Accuracy { scale: self.scale, interior: nothing, ends: [nothing; 2], vanishes };
        let mut piece = Piece { domain, chart, weight, series, accuracy };

        let (error, worst) = self.worst_between(&piece, depths);
        piece.accuracy.interior = error;
        for side in Side::BOTH {
            let error =
                self.tails[side as usize].error_beyond(depths[side as usize], &piece.at_cut(side));
            piece.accuracy.ends[side as usize] = error;
        }
        (piece, worst.clone())
    }

    /// The largest error of a piece at the survey's points between two depths, and its site.
    fn worst_between(&self, piece: &Piece<T>, depths: [f64; 2]) -> (f64, &Site<T>) {
        let above = |side: usize| {
            self.tails[side].rungs.iter().take_while(move |rung| rung.depth < depths[side])
        };
        let probes: Vec<_> = above(0).chain(above(1)).map(|rung| &rung.probe).collect();
        let sites: Vec<_> = probes.iter().map(|probe| probe.site.clone()).collect();
        let errors = probes
            .iter()
            .zip(piece.bounded_at(&sites))
            .map(|(probe, value)| (probe.value.log2_distance(&value), &probe.site));
        let none = (f64::NEG_INFINITY, &self.tails[0].rungs[0].probe.site);
        errors.fold(none, |worst, next| if next.0 > worst.0 { next } else { worst })
    }

    /// The largest error of a piece at all points that the survey has by now.
    pub(super) fn recheck(&self, piece: &Piece<T>) -> f64 {
        self.worst_between(piece, Self::cut_depths(&piece.chart)).0
    }
}
