//! The integral of `t^a (1 − t)^b · g(t)`, where `g` is analytic up to both ends.
//!
//! With `t = sin²(πu/2)`, such a `g` is a cosine series in `u` that needs no cuts, and that is a
//! tenth as long as one under a map. Its terms are integrated against the weight exactly, as in the
//! rule of Clenshaw and Curtis. The series is accepted as a fit is: by its last coefficients, and by
//! samples off its grid.

use std::f64::consts::PI;

use super::power::{Power, Powers};
use super::total::AGREEMENT;
use super::{Total, octaves};
use crate::dct::unit_roots;
use crate::error::{Result, Side};
use crate::fit::interleaved;
use crate::limits::highest_degree;
use crate::map::Site;
use crate::sample::{Probe, Sampler, Survey, optional};
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size, map_indices};
use crate::series::{Series, Spectrum};

/// However quickly the series converges, the grid has a node for so many bits, to meet narrow peaks.
const BITS_PER_NODE: f64 = 6.0;
/// The grid has few nodes near the ends, so this many more samples check each.
const END_CHECKS: i32 = 24;

/// `g` at `u = j/n`.
struct Nodes<T> {
    values: Parts<Vec<T>>,
    /// `Σ |f|·dt/dθ` over the inner nodes.
    sum: Size,
}

impl<T: Real> Nodes<T> {
    fn degree(&self) -> usize {
        self.values.re.len() - 1
    }

    /// A low estimate of `∫|f| dt`.
    fn mass(&self) -> Size {
        self.sum + Ratio::of(PI / self.degree() as f64) - Bits(1.0)
    }

    /// The grid with every cell cut into `factor`, unless `f` has no value at a node.
    fn refined(
        self,
        sampler: &Sampler<T>,
        powers: &Powers<T>,
        factor: usize,
    ) -> Result<Option<Self>> {
        let degree = self.degree() * factor;
        let sines = unit_roots::<T>(2 * degree, degree / 2 + 1, sampler.bits());
        let site = |j: usize| {
            let (side, sine) = match 2 * j < degree {
                true => (Side::Left, &sines[j].im),
                false => (Side::Right, &sines[degree - j].im),
            };
            Site { side, distance: sine.clone() * sine }
        };
        let nodes: Vec<usize> =
            (1..factor).flat_map(|first| (first..degree).step_by(factor)).collect();
        let read = |k: usize| {
            let site = site(nodes[k]);
            let (weight, density) = (powers.at(&site), powers.density(&site));
            let value = sampler.uncounted(site)?.map(|part| part / &weight);
            Ok(((value.size() + density, value), 1))
        };
        let Some(fresh) = optional(sampler.in_batches(nodes.len(), 1, read))? else {
            return Ok(None);
        };
        let sum = fresh.iter().map(|node| node.0).fold(self.sum, Size::plus);
        let (cells, mut fresh) = (self.degree(), fresh.into_iter().map(|node| node.1));
        let strand = |_| Parts::from_rows(fresh.by_ref().take(cells));
        let strands = [self.values].into_iter().chain((1..factor).map(strand)).collect();
        Ok(Some(Nodes { values: interleaved(strands), sum }))
    }
}

/// The factor by which to refine a grid whose coefficients have not fallen to `target`, if this
/// rule is likely to be quicker than one of `most` nodes.
fn next_factor<T: Real>(spectrum: &Spectrum<T>, target: Size, most: f64) -> Option<usize> {
    let degree = spectrum.degree();
    let [middle, last] = [degree / 2, degree - 2].map(|index| spectrum.level(index));
    let slope = middle.above(last).0 / (degree / 2 - 2) as f64;
    let needed = 1.1 * (degree as f64 + last.above(target).0.max(0.0) / slope);
    if needed < most {
        return Some(((needed / degree as f64).ceil() as usize).clamp(2, 8));
    }
    // Waves decay only once they are resolved, but a second singularity at an end never does.
    let is_inside = spectrum.band(degree / 2, true).cells_from_cut(degree) > 2.0;
    (is_inside && 2.0 * (degree as f64) < most).then_some(2)
}

/// The largest error of `f·t(1 − t)` at the survey's points.
fn worst_check<T: Real>(survey: &Survey<T>, powers: &Powers<T>, series: &Parts<Series<T>>) -> Size {
    let probes: Vec<&Probe<T>> = survey.probes().collect();
    let places: Vec<_> =
        probes.iter().map(|probe| (probe.site.side, &probe.site.distance)).collect();
    let fitted: Vec<_> =
        series.as_ref().map(|part| part.eval_from_ends(&places)).into_rows().collect();
    let error = |k: usize| {
        let Probe { site, value, .. } = probes[k];
        let factor = site.far() * &site.distance * powers.at(site);
        value.distance(&fitted[k].as_ref().map(|part| factor.clone() * part))
    };
    Size::largest(map_indices(probes.len(), survey.sampler.repays_threads(probes.len() / 2), error))
}

pub(super) fn integrate<T: Real>(
    survey: &mut Survey<T>,
    tolerance: Ratio,
) -> Result<Option<Total<T>>> {
    let (sampler, wanted) = (&survey.sampler, AGREEMENT + tolerance.accuracy());
    let allowed = (sampler.budget.left() / 4).min(highest_degree(sampler.bits()) / 2);
    let most = octaves::usual_nodes(wanted).min(allowed as f64);
    let least = (wanted.0 / BITS_PER_NODE).max(64.0);
    if sampler.domain.infinite_side().is_some() || 2.0 * least > most {
        return Ok(None);
    }
    let end = |side| Power::of_end(sampler, side, (wanted + AGREEMENT).tolerance());
    let Some((left, first)) = end(Side::Left)? else { return Ok(None) };
    let Some((right, last)) = end(Side::Right)? else { return Ok(None) };
    let powers = Powers([left, right]);
    let limit = |end: Probe<T>| end.value.map(|part| part / powers.at(&end.site));
    let mut grid = Nodes { values: Parts::from_rows([first, last].map(limit)), sum: Size::ZERO };

    let mut factor = ((least / 16.0) as usize).next_power_of_two().max(16);
    let (series, error) = loop {
        let Some(finer) = grid.refined(sampler, &powers, factor)? else { return Ok(None) };
        grid = finer;
        let series = grid.values.as_ref().map(|values| Series::interpolate(values));
        let (spectrum, target) =
            (Spectrum::new(&series), grid.mass() - powers.integral_bound() - wanted);
        let (unseen, enough) =
            (spectrum.unseen(target), (least / grid.degree() as f64).ceil() as usize);
        factor = if unseen > target {
            let Some(factor) = next_factor(&spectrum, target, most) else { return Ok(None) };
            if factor > 2 { factor.max(enough) } else { factor }
        } else if enough > 1 {
            enough
        } else {
            let (degree, dropped) = spectrum.chop(target - AGREEMENT);
            let rounding = spectrum.level(0) + Ratio(2.0 * (degree as f64).log2()) + Bits(8.0)
                - Bits::of(sampler.bits());
            break (spectrum.truncated(degree), unseen.plus(dropped).plus(rounding));
        };
    };

    let (deepest, bits) = (wanted.depth().0, sampler.bits());
    let depth = |k: i32| 3.0 * (deepest / 3.0).powf((f64::from(k) / f64::from(END_CHECKS)).powi(2));
    let checks = |side| (1..=END_CHECKS).map(move |k| Site::at_depth(side, Depth(depth(k)), bits));
    let sites: Vec<_> = Side::BOTH.into_iter().flat_map(checks).collect();
    if optional(survey.check_at(&sites))?.is_none() {
        return Ok(None);
    }
    // An error of f·t(1 − t) may last over the whole range of log(t/(1 − t)).
    let seen = worst_check(survey, &powers, &series) + Ratio::of(2.0 * deepest);
    let error = (error + powers.integral_bound() + Bits(1.0)).plus(seen);
    let width = &survey.sampler.domain.width;
    let factor = powers.integral() * width;
    Ok((error <= grid.mass() + tolerance).then(|| Total {
        value: series.map(|part| powers.mean(part.coefficients()) * &factor),
        error: error + width.ratio(),
        mass: grid.mass() + width.ratio(),
    }))
}
