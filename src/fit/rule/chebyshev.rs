//! The integral of `t^a (1 − t)^b · g(t)`, where `g` is analytic up to both ends.
//!
//! With `t = sin²(πu/2)`, such a `g` is a cosine series in `u` that needs no cuts, and that is a
//! tenth as long as one under a map. Its terms are integrated against the weight exactly, as in the
//! rule of Clenshaw and Curtis. The series is accepted as a fit is: by its last coefficients, and by
//! samples off its grid.

use std::f64::consts::{LN_2, PI};

use super::power::{Power, Powers};
use super::{AGREEMENT_BITS, Total, trapezoid};
use crate::dct::unit_roots;
use crate::error::{Result, Side};
use crate::fit::grid::interleaved;
use crate::fit::sampler::{Probe, Sampler, optional, site_at_depth};
use crate::fit::spectrum::Spectrum;
use crate::fit::survey::Survey;
use crate::limits::highest_degree;
use crate::map::Site;
use crate::scalar::{Parts, Real, log2_sum, map_indices_unless_brief};
use crate::series::Series;

/// However quickly the series converges, the grid has a node for so many bits, to meet narrow peaks.
const BITS_PER_NODE: f64 = 6.0;
/// The grid has few nodes near the ends, so this many more samples check each.
const END_CHECKS: i32 = 24;

/// `g` at `u = j/n`.
struct Grid<T> {
    values: Parts<Vec<T>>,
    /// `log₂` of `Σ |f|·dt/dθ` over the inner nodes.
    sum: f64,
}

impl<T: Real> Grid<T> {
    fn degree(&self) -> usize {
        self.values.re.len() - 1
    }

    /// `log₂` of a low estimate of `∫|f| dt`.
    fn mass(&self) -> f64 {
        self.sum + (PI / self.degree() as f64).log2() - 1.0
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
            let (weight, density) = (powers.at(&site), powers.log2_density(&site));
            let value = sampler.uncounted(site)?.map(|part| part / &weight);
            Ok(((value.log2_abs() + density, value), 1))
        };
        let Some(fresh) = optional(sampler.in_batches(nodes.len(), 1, read))? else {
            return Ok(None);
        };
        let sum = fresh.iter().map(|node| node.0).fold(self.sum, log2_sum);
        let (cells, mut fresh) = (self.degree(), fresh.into_iter().map(|node| node.1));
        let strand = |_| Parts::from_rows(fresh.by_ref().take(cells));
        let strands = [self.values].into_iter().chain((1..factor).map(strand)).collect();
        Ok(Some(Grid { values: interleaved(strands), sum }))
    }
}

/// The factor by which to refine a grid whose coefficients have not fallen to `target`, if this
/// rule is likely to be quicker than one of `most` nodes.
fn next_factor<T: Real>(spectrum: &Spectrum<T>, target: f64, most: f64) -> Option<usize> {
    let degree = spectrum.degree();
    let [middle, last] = [degree / 2, degree - 2].map(|index| spectrum.level(index));
    let slope = (middle - last) / (degree / 2 - 2) as f64;
    let needed = 1.1 * (degree as f64 + (last - target).max(0.0) / slope);
    if needed < most {
        return Some(((needed / degree as f64).ceil() as usize).clamp(2, 8));
    }
    // Waves decay only once they are resolved, but a second singularity at an end never does.
    let is_inside = spectrum.band(degree / 2, true).cells_from_cut(degree) > 2.0;
    (is_inside && 2.0 * (degree as f64) < most).then_some(2)
}

/// `log₂` of the largest error of `f·t(1 − t)` at the survey's points.
fn worst_check<T: Real>(survey: &Survey<T>, powers: &Powers<T>, series: &Parts<Series<T>>) -> f64 {
    let probes: Vec<&Probe<T>> = survey.probes().collect();
    let places: Vec<_> =
        probes.iter().map(|probe| (probe.site.side, &probe.site.distance)).collect();
    let fitted: Vec<_> =
        series.as_ref().map(|part| part.eval_from_ends(&places)).into_rows().collect();
    let error = |k: usize| {
        let Probe { site, value, .. } = probes[k];
        let factor = site.far() * &site.distance * powers.at(site);
        value.log2_distance(&fitted[k].as_ref().map(|part| factor.clone() * part))
    };
    map_indices_unless_brief(probes.len(), true, error)
        .into_iter()
        .fold(f64::NEG_INFINITY, f64::max)
}

pub(super) fn integrate<T: Real>(
    survey: &mut Survey<T>,
    tolerance: f64,
) -> Result<Option<Total<T>>> {
    let (sampler, wanted) = (&survey.sampler, AGREEMENT_BITS - tolerance);
    let allowed = (sampler.budget.left() / 4).min(highest_degree(sampler.bits()) / 2);
    let most = trapezoid::usual_nodes(wanted).min(allowed as f64);
    let least = (wanted / BITS_PER_NODE).max(64.0);
    if sampler.domain.infinite_side().is_some() || 2.0 * least > most {
        return Ok(None);
    }
    let end = |side| Power::of_end(sampler, side, -wanted - AGREEMENT_BITS);
    let Some((left, first)) = end(Side::Left)? else { return Ok(None) };
    let Some((right, last)) = end(Side::Right)? else { return Ok(None) };
    let powers = Powers([left, right]);
    let limit = |end: Probe<T>| end.value.map(|part| part / powers.at(&end.site));
    let mut grid =
        Grid { values: Parts::from_rows([first, last].map(limit)), sum: f64::NEG_INFINITY };

    let mut factor = ((least / 16.0) as usize).next_power_of_two().max(16);
    let (series, error) = loop {
        let Some(finer) = grid.refined(sampler, &powers, factor)? else { return Ok(None) };
        grid = finer;
        let series = grid.values.as_ref().map(|values| Series::interpolate(values));
        let (spectrum, target) =
            (Spectrum::new(&series), grid.mass() - powers.log2_integral() - wanted);
        let (unseen, enough) =
            (spectrum.unseen(target), (least / grid.degree() as f64).ceil() as usize);
        factor = if unseen > target {
            let Some(factor) = next_factor(&spectrum, target, most) else { return Ok(None) };
            if factor > 2 { factor.max(enough) } else { factor }
        } else if enough > 1 {
            enough
        } else {
            let (degree, dropped) = spectrum.chop(target - AGREEMENT_BITS);
            let rounding =
                spectrum.level(0) + 2.0 * (degree as f64).log2() + 8.0 - f64::from(sampler.bits());
            break (spectrum.truncated(degree), log2_sum(log2_sum(unseen, dropped), rounding));
        };
    };

    let (deepest, bits) = (wanted * LN_2, sampler.bits());
    let depth = |k: i32| 3.0 * (deepest / 3.0).powf((f64::from(k) / f64::from(END_CHECKS)).powi(2));
    let checks = |side| (1..=END_CHECKS).map(move |k| site_at_depth(side, depth(k), bits));
    let sites: Vec<_> = Side::BOTH.into_iter().flat_map(checks).collect();
    if optional(survey.check_at(&sites))?.is_none() {
        return Ok(None);
    }
    // An error of f·t(1 − t) may last over the whole range of log(t/(1 − t)).
    let seen = worst_check(survey, &powers, &series) + (2.0 * deepest).log2();
    let error = log2_sum(error + powers.log2_integral() + 1.0, seen);
    let width = &survey.sampler.domain.width;
    let factor = powers.integral() * width;
    Ok((error <= grid.mass() + tolerance).then(|| Total {
        value: series.map(|part| powers.mean(part.coefficients()) * &factor),
        error: error + width.log2_abs(),
        mass: grid.mass() + width.log2_abs(),
    }))
}
