//! The integral of `t^a (1 − t)^b · g(t)`, where `g` is analytic up to both ends.
//!
//! With `t = sin²(πu/2)`, such a `g` is a cosine series in `u` that needs no cuts, and that is a
//! tenth as long as one under a map. Its terms are integrated against the weight exactly, as in the
//! rule of Clenshaw and Curtis. The series is accepted by its last coefficients, and by the rungs that
//! lie between its nodes and the ends.
//!
//! A half line is cut off where its function falls exponentially, and is else mapped to `[0, 1]`.

use std::f64::consts::PI;

use super::clenshaw_curtis::haversines;
use super::crests::{degree_of_wave, radians};
use super::double_exponential::usual_nodes;
use super::ends::{Cut, Ends};
use super::power::{Power, Powers};
use super::stretch::{Precision, Stretch};
use super::sums::{fresh_indices, nested};
use super::total::{AGREEMENT, Goal, Outcome, Stop, Total};
use crate::dct::fast_degree;
use crate::error::Side;
use crate::map::Site;
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};
use crate::series::{Series, Spectrum};

/// The first grid has at least this degree, and a node for so many bits.
const FIRST_DEGREE: usize = 16;
const BITS_PER_NODE: f64 = 32.0;
/// Saves samples: a predicted degree gets this reserve, and a grid grows by at most this factor.
const RESERVE: f64 = 1.02;
const MOST_FACTOR: usize = 7;
/// Save samples: the unseen terms sum to about this much more than the last, and an algebraic factor
/// accounts for up to this much of the fall over an octave of terms.
const SUMMED: Bits = Bits(6.0);
const SLOWING: Bits = Bits(2.0);
/// Save samples: terms that fall this many times as quickly as in the octave before are those of an entire
/// function. Its degree grows like a power of the bits within this range, and so much above the one so far.
const ENTIRE: f64 = 1.15;
const ENTIRE_POWERS: [f64; 2] = [0.6, 0.8];
const POWER_RESERVE: f64 = 1.1;
/// Saves samples: a grid of a lower degree is too coarse to tell waves from a singularity.
const TELLING_DEGREE: usize = 64;
/// Saves samples: terms that fell this far in one octave, and no faster in the next, belong to a
/// singularity nearby and not to waves.
const STEADY_FALL: Bits = Bits(4.0);
/// Waves on a finite interval are followed up to this degree.
const HIGHEST_DEGREE: usize = 1 << 15;
/// The share of the nodes at which such waves turn, at least.
const ZIGZAG: f64 = 0.25;
/// A tapered sample's error lies this far below the level.
const TAPER_MARGIN: Bits = Bits(16.0);
/// Saves samples: the cut of a half line is found by so many halvings of an octave.
const CUT_HALVINGS: usize = 4;

/// `g` at `u = j/n`.
struct Nodes<T> {
    values: Parts<Vec<T>>,
    /// `Σ |f|·dt/dθ` over the inner nodes.
    sum: Size,
}

struct Rule<'a, T: Real> {
    stretch: &'a Stretch<'a, T>,
    ends: &'a Ends<T>,
    powers: Powers<T>,
}

impl<T: Real> Nodes<T> {
    fn degree(&self) -> usize {
        self.values.re.len() - 1
    }

    /// Whether the values go up and down as those of waves do that are not resolved.
    fn zigzags(&self) -> bool {
        let turns = |part: &Vec<T>| {
            part.array_windows().filter(|[a, b, c]| a < b && b > c || a > b && b < c).count()
        };
        self.values.iter().any(|part| turns(part) as f64 > ZIGZAG * self.degree() as f64)
    }

    /// A low estimate of `∫|f| dt`.
    fn mass(&self) -> Size {
        self.sum + Ratio::of(PI / self.degree() as f64) - Bits(0.5)
    }
}

impl<T: Real> Rule<'_, T> {
    /// The grid with every cell cut into `factor`, unless `f` has no value at a node.
    fn refined(&self, old: Nodes<T>, factor: usize) -> Outcome<Option<Nodes<T>>> {
        let Rule { stretch, ends, powers } = self;
        let degree = old.degree() * factor;
        let (shares, width) = (haversines::<T>(degree, stretch.bits()), stretch.width.size());
        let (mut fresh, mut terms) = (Parts::real(Vec::new()), vec![old.sum]);
        let allowed = ends.level - TAPER_MARGIN - Ratio(width.0) - powers.integral_bound();
        for side in Side::BOTH {
            let on_side = |&j: &usize| (2 * j < degree) == (side == Side::Left);
            let site = |j: usize| Site { side, distance: shares.0[j.min(degree - j)].clone() };
            let sites: Vec<_> = fresh_indices(degree, factor).filter(on_side).map(site).collect();
            let need = |place: Size| {
                [ends.likely(side, place), allowed + powers.size(side, place - width)]
            };
            let distances =
                sites.iter().map(|site| site.distance.clone() * &stretch.width).collect();
            let values = stretch.values(side, distances, Precision::Tapered(&need))?;
            let weights = powers.at_all(&sites, stretch.repays_threads(sites.len() / 4));
            for ((value, site), weight) in values.into_rows().zip(&sites).zip(weights) {
                if !value.is_finite() {
                    return Ok(None);
                }
                let value =
                    weight.iter().fold(value, |value, weight| value.map(|part| part / weight));
                terms.push(value.rough_size() + powers.density(site));
                fresh.push(value);
            }
        }
        Ok(Some(Nodes { values: nested(old.values, fresh, factor), sum: Size::sum(&terms) }))
    }

    /// The largest error of the density at a rung.
    fn worst_check(&self, series: &Parts<Series<T>>) -> Size {
        let width = &self.stretch.width;
        let rungs = |side: Side| {
            let matter = self
                .ends
                .rungs(side)
                .iter()
                .filter(|rung| rung.density > self.ends.level - AGREEMENT);
            matter.map(move |rung| (Site { side, distance: rung.distance.clone() / width }, rung))
        };
        let checks: Vec<_> = Side::BOTH.into_iter().flat_map(rungs).collect();
        let places: Vec<_> = checks.iter().map(|(site, _)| (site.side, &site.distance)).collect();
        let fitted = series.as_ref().map(|part| part.eval_from_ends(&places)).into_rows();
        Size::largest(checks.iter().zip(fitted).map(|((site, rung), value)| {
            let weight = self.powers.at(site);
            let value = weight.iter().fold(value, |value, weight| value.map(|part| part * weight));
            rung.value.distance(&value) + site.distance.ratio()
        }))
    }
}

/// The factor by which to refine a grid whose coefficients have not fallen to `target`, if this
/// rule is likely to be quicker than one of `most` nodes.
fn next_factor<T: Real>(
    grid: &Nodes<T>,
    spectrum: &Spectrum<T>,
    target: Size,
    most: f64,
) -> Option<usize> {
    let degree = spectrum.degree();
    let [early, middle, last] =
        [degree / 4, degree / 2, degree - 2].map(|index| spectrum.level(index));
    let (fall, half) = (middle.above(last), (degree / 2 - 2) as f64);
    // An entire function's coefficients fall ever faster, and those beside a branch point more slowly.
    let quickening = fall.0 / half / (early.above(middle).0 / (degree / 4) as f64);
    let is_entire = quickening > ENTIRE;
    let missing = (last.above(target) + SUMMED).0.max(0.0);
    let by_line = degree as f64 + missing * half / (fall - SLOWING).0.max(0.0);
    let gained = spectrum.level(0).above(last).0;
    let power = POWER_RESERVE / (gained / spectrum.level(0).above(middle).0).log2();
    let by_power = degree as f64
        * (1.0 + missing / gained).powf(power.clamp(ENTIRE_POWERS[0], ENTIRE_POWERS[1]));
    let needed = RESERVE * if is_entire { by_line.min(by_power) } else { by_line };
    let factor = (needed / degree as f64).ceil() as usize;
    if is_entire && factor > 3 && 4.0 * (degree as f64) < most {
        return Some(2);
    } else if needed < most {
        return Some(if factor > MOST_FACTOR { 2 } else { factor.max(2) });
    } else if degree >= TELLING_DEGREE && !is_entire && early.above(middle) > STEADY_FALL {
        return None;
    }
    // Waves decay only once they are resolved, but a peak or a second singularity at an end is local.
    let is_faint = middle < spectrum.level(0) - Bits(20.0);
    let is_short = 2.0 * (degree as f64) < most;
    let is_waves = || {
        degree < TELLING_DEGREE
            || !is_faint && grid.zigzags()
            || spectrum.band(degree / 2, true).widespread
    };
    ((is_short || !is_faint) && is_waves()).then_some(2)
}

/// The factor by which to refine a grid for a steady wave that it shows at its ends.
fn factor_for_waves<T: Real>(grid: &Nodes<T>, wanted: Bits) -> Option<usize> {
    let needed = degree_of_wave(RESERVE * radians(&grid.values)?, wanted + SUMMED);
    (needed > grid.degree() as f64).then(|| (needed / grid.degree() as f64).ceil() as usize)
}

fn on_interval<T: Real>(
    stretch: &Stretch<T>,
    ends: &Ends<T>,
    goal: &Goal,
) -> Outcome<Option<Total<T>>> {
    let (wanted, bits) = (goal.wanted(), stretch.bits());
    let end = |side| Power::of_end(stretch, side, (wanted + AGREEMENT).tolerance());
    let Some((left, first)) = end(Side::Left)? else { return Ok(None) };
    let Some((right, last)) = end(Side::Right)? else { return Ok(None) };
    let rule = Rule { stretch, ends, powers: Powers([left, right]) };
    let limit = |(site, value): (Site<T>, Parts<T>)| {
        rule.powers.at(&site).iter().fold(value, |value, weight| value.map(|part| part / weight))
    };
    let mut grid = Nodes { values: Parts::from_rows([first, last].map(limit)), sum: Size::ZERO };

    let (width, bound) = (stretch.width.ratio(), rule.powers.integral_bound());
    let (least, most) = (stretch.least_gaps * PI / 2.0, usual_nodes(wanted));
    let highest = HIGHEST_DEGREE.min(stretch.context.highest_degree);
    let mut factor = ((wanted.0 / BITS_PER_NODE) as usize).next_power_of_two().max(FIRST_DEGREE);
    let (series, error) = loop {
        if grid.degree() * factor > highest {
            return Ok(None);
        }
        let Some(finer) = rule.refined(grid, factor)? else { return Ok(None) };
        grid = finer;
        let series = grid.values.as_ref().map(|values| Series::interpolate(values));
        let spectrum = Spectrum::new(&series);
        let target = goal.level(grid.mass() + width) - width - bound;
        let (unseen, enough) =
            (spectrum.unseen(target), (least / grid.degree() as f64).ceil() as usize);
        log::debug!(
            "a Chebyshev series of degree {} leaves {unseen}, and may leave {target}",
            grid.degree()
        );
        factor = if unseen > target
            && let Some(factor) = factor_for_waves(&grid, wanted)
        {
            factor
        } else if unseen > target {
            let Some(factor) = next_factor(&grid, &spectrum, target, most) else { return Ok(None) };
            if factor > 2 { factor.max(enough) } else { factor }
        } else if enough > 1 {
            enough
        } else {
            let (degree, dropped) = spectrum.chop_by_moduli(target - AGREEMENT);
            let rounding = spectrum.level(0) + Ratio(2.0 * (degree as f64).log2()) + Bits(8.0)
                - Bits::of(bits);
            break (spectrum.truncated(degree), unseen.plus(dropped).plus(rounding));
        };
        if grid.degree().saturating_mul(factor) > highest {
            return Ok(None);
        }
        while !fast_degree::<T>(grid.degree() * factor).is_multiple_of(grid.degree()) {
            factor += 1;
        }
        factor = fast_degree::<T>(grid.degree() * factor) / grid.degree();
    };

    // An error of the density may last from one rung to the next.
    let seen = rule.worst_check(&series) + goal.margin;
    let error = (error + bound + Bits(1.0)).plus(seen) + width;
    let (mass, factor) = (grid.mass() + width, rule.powers.integral() * &stretch.width);
    Ok((error <= goal.allowed(mass) - Bits(2.0)).then(|| Total {
        value: series.map(|part| rule.powers.mean(part.coefficients()) * &factor),
        error,
        mass,
    }))
}

/// A distance a little beyond the one at which a half line's density has fallen to the level.
fn close_cut<T: Real>(stretch: &Stretch<T>, ends: &Ends<T>, cut: &Cut<T>) -> Outcome<T> {
    let (mut cut, mut step) = (cut.rung.distance.clone(), cut.rung.distance.clone().ldexp(-1));
    for _ in 0..CUT_HALVINGS {
        step = step.ldexp(-1);
        // Two samples, of which at most one is near a zero of a wave.
        let trial = cut.clone() - &step;
        let distances = vec![trial.clone(), step.clone() * stretch.number(0.0137) + &trial];
        let values = stretch.values(Side::Right, distances, Precision::Bits(32))?;
        if values.into_rows().all(|value| value.size() + trial.ratio() < ends.level - AGREEMENT) {
            cut = trial;
        }
    }
    Ok(cut)
}

/// `cut` is that of the right end.
pub(super) fn integrate<T: Real>(
    stretch: &Stretch<T>,
    ends: &Ends<T>,
    cut: &Cut<T>,
    goal: &Goal,
) -> Outcome<Option<Total<T>>> {
    let with_own_ends = |part: &Stretch<T>| match Ends::new(part, goal) {
        Ok(ends) => on_interval(part, &ends, goal),
        Err(Stop::Undecided) => Ok(None),
        Err(stop) => Err(stop),
    };
    if !stretch.is_half_line {
        return on_interval(stretch, ends, goal);
    } else if ends.is_exponential(cut) {
        let part = stretch.near(Side::Left, &close_cut(stretch, ends, cut)?);
        let total = with_own_ends(&Stretch { least_gaps: 2.0 * stretch.least_gaps, ..part })?;
        return Ok(total.map(|total| total.with_error(cut.remainder.plus(ends.level))));
    }
    // r = unit·t/(1 − t).
    let reader = |side: Side, near: &T, bits: u32| {
        let far = (-near.clone()).plus(1);
        let (t, rest) = if side == Side::Left { (near, &far) } else { (&far, near) };
        let inverse = rest.int(1) / rest;
        let slope = inverse.clone() * &ends.unit;
        let value = stretch.read(side, &(slope.clone() * t), bits)?;
        Ok(value.map(|part| part * &slope * &inverse))
    };
    let limits = Side::BOTH.map(|end| {
        let anchor = stretch.anchor(end);
        (anchor, Size(-anchor.limit.above(ends.unit.size()).0.abs()))
    });
    let mut mapped = stretch.derived(&reader, stretch.number(1.0), false, limits);
    // The rungs of the half line itself have looked far enough.
    mapped.anchors.iter_mut().for_each(|anchor| anchor.look = Bits(0.0));
    with_own_ends(&mapped)
}
