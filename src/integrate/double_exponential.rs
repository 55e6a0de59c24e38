//! The trapezoidal rule under a double-exponential map, for a function with no difficulty but at its ends.
//!
//! The sum is accepted only when its even and its odd nodes agree to the full tolerance, so nothing is
//! extrapolated. A grid that fails says where the function is rough. The maps are those of Takahasi
//! and Mori, "Double exponential formulas for numerical integration".

use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

use super::ends::{Cut, Ends};
use super::nodes::{Branch, Nodes};
use super::rough::{Roughness, Spot, roughness};
use super::stretch::{Precision, Stretch};
use super::sums::{fresh_indices, halves, modulus, nested, size_or_nan};
use super::total::{Goal, Outcome, ROUNDING, Total};
use crate::error::Side;
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// Save samples: where they are slow, a pilot has this many times fewer steps than a plain function
/// needs, and its prediction gets a reserve. The rule gives up at so many times the plain steps.
const PILOT: f64 = 12.0;
const RESERVE: f64 = 1.04;
const MOST_STEPS: f64 = 4.0;
/// With no pilot, the first grid has this many times the plain steps.
const FIRST_RESERVE: f64 = 1.4;
/// Where samples are quick, panels do better than a grid that is finer than this many times the first.
const MOST_QUICK_FACTOR: usize = 2;
/// A tapered sample's error, as a density, lies this far below the level, for the range of depths.
const TAPER_MARGIN: Bits = Bits(14.0);
/// Half of the nodes are near the ends, so a grid that is rough on one in so many has waves all over.
const WAVY_PART: usize = 6;
/// A rough spot reaches at least so many nodes to each side.
const SPOT_CELLS: usize = 7;

/// The steps to an octave that gain so many bits: in a strip of half-width π/2, each gains
/// `π²/(2 log² 2)`.
fn plain_steps(gain: Bits) -> f64 {
    gain.0 * 2.0 * LN_2 * LN_2 / (PI * PI)
}

/// The nodes that gain so many bits, for a bounded function with no difficulty but at its ends.
pub(super) fn usual_nodes(gain: Bits) -> f64 {
    2.0 * plain_steps(gain) * Branch::Interval.reach(gain.depth().0) / LN_2
}

/// A place at which to split a stretch, as a distance from an end.
pub(super) type Place<T> = (Side, T);

/// The nodes from the middle to one end, and the terms `f·dx/ds` there, in units of the width.
struct Half<T> {
    nodes: Arc<Nodes<T>>,
    terms: Parts<Vec<T>>,
}

struct Rule<'a, T: Real> {
    stretch: &'a Stretch<'a, T>,
    ends: &'a Ends<T>,
    branches: [Branch; 2],
    /// The range of `|s|` at each end, in octaves of `e^|s|`.
    octaves: [f64; 2],
}

impl<T: Real> Rule<'_, T> {
    /// One half with so many steps an octave, from a coarser one if there is that.
    fn half(&self, end: Side, steps: usize, old: Option<(Half<T>, usize)>) -> Outcome<Half<T>> {
        let counts = self.octaves.map(|octaves| (octaves * steps as f64) as usize + 2);
        let count = counts[end as usize];
        let tabled =
            if self.branches[0] == self.branches[1] { counts[0].max(counts[1]) } else { count };
        let nodes = self.branches[end as usize].nodes::<T>(steps, tabled, self.stretch.bits());
        let need = |place: Size| {
            [self.ends.likely(end, place), self.ends.level - TAPER_MARGIN - Ratio(place.0)]
        };
        let sample =
            |distances: Vec<T>| self.stretch.values(end, distances, Precision::Tapered(&need));
        let scaled = |distance: &T| distance.clone() * &self.ends.unit;
        let terms = match old {
            None => {
                sample(nodes.distances[..count].iter().map(scaled).collect())?.map(|mut values| {
                    values.iter_mut().zip(&nodes.slopes).for_each(|(value, slope)| *value *= slope);
                    values
                })
            }
            Some((old, factor)) => {
                let fresh = || fresh_indices(count, factor);
                let values = sample(fresh().map(|k| scaled(&nodes.distances[k])).collect())?;
                let weigh = |values: Vec<T>| {
                    values.into_iter().zip(fresh()).map(|(v, k)| v * &nodes.slopes[k]).collect()
                };
                let kept = old.terms.map(|mut terms| {
                    terms.truncate(count.div_ceil(factor));
                    terms
                });
                nested(kept, values.map(weigh), factor)
            }
        };
        Ok(Half { nodes, terms })
    }

    /// Cuts round each rough spot of the grid.
    fn places(&self, [left, right]: [Half<T>; 2], level: Size, is_faint: bool) -> Vec<Place<T>> {
        let middle = left.terms.re.len() - 1;
        let terms = left.terms.zip(right.terms).map(|(mut all, right)| {
            all.reverse();
            all.extend(right.into_iter().skip(1));
            all
        });
        let Roughness::Spots(spots) = roughness(&terms, level, is_faint) else { return Vec::new() };
        if !is_faint && spots.iter().map(Spot::len).sum::<usize>() > terms.re.len() / WAVY_PART {
            return Vec::new();
        }
        // The distance of a node from an end, in units of the width.
        let distance = |j: usize, end: Side| {
            let (side, nodes) =
                if j < middle { (Side::Left, &left.nodes) } else { (Side::Right, &right.nodes) };
            let distance = nodes.distances[j.abs_diff(middle)].clone();
            if side == end || self.stretch.is_half_line { distance } else { (-distance).plus(1) }
        };
        let (last, mut places) = (terms.re.len() - 1, Vec::new());
        for spot in spots {
            let end = if spot.centre < middle || self.stretch.is_half_line {
                Side::Left
            } else {
                Side::Right
            };
            let [from, to] = spot.widened(SPOT_CELLS, last).map(|j| distance(j, end));
            let cuts = spot.cuts(from, distance(spot.centre, end), to);
            places.extend(cuts.map(|cut| (end, cut * &self.ends.unit)));
        }
        places
    }
}

/// The sum, its halves' difference and the sum of the moduli, on every `stride`-th node.
fn sums<T: Real>(grid: &[Half<T>; 2], stride: usize, bits: u32) -> (Parts<T>, Size, Size) {
    let parts = grid[0].terms.as_ref().zip(grid[1].terms.as_ref());
    let both = parts.clone().map(|(left, right)| {
        let [[a, b], [c, d]] =
            [left, right].map(|terms| halves::<T>(terms.iter().step_by(stride), bits));
        // Both halves start at the middle node.
        [a + c - &left[0], b + d]
    });
    let mass = parts.map(|(left, right)| {
        modulus(left.iter().step_by(stride)) + modulus(right.iter().step_by(stride).skip(1))
    });
    let difference = size_or_nan(both.as_ref().map(|[even, odd]| even.clone() - odd));
    (both.map(|[even, odd]| even + odd), difference, size_or_nan(mass))
}

/// The integral, or else the places at which to split.
pub(super) fn integrate<T: Real>(
    stretch: &Stretch<T>,
    ends: &Ends<T>,
    cuts: &[Cut<T>; 2],
    goal: &Goal,
) -> Outcome<Result<Total<T>, Vec<Place<T>>>> {
    let branches = match stretch.is_half_line {
        false => [Branch::Interval; 2],
        true if ends.is_exponential(&cuts[1]) => {
            [Branch::ExponentialToZero, Branch::ExponentialToInfinity]
        }
        true => [Branch::ToZero, Branch::ToInfinity],
    };
    let (bits, unit) = (stretch.bits(), ends.unit.size());
    let octaves = [0, 1]
        .map(|side| branches[side].reach(cuts[side].rung.place.above(unit).depth().0.abs()) / LN_2);
    let rule = Rule { stretch, ends, branches, octaves };

    let least = (stretch.least_gaps * LN_2 * branches[0].widest_gap()).max(4.0);
    let plain = plain_steps(ends.peak.above(ends.level).max(Bits(16.0))).max(least);
    let has_pilot = T::SLOW && plain > 2.0 * PILOT;
    let mut steps = match has_pilot {
        true => ((plain / PILOT) as usize).max(8).next_multiple_of(4),
        false => ((FIRST_RESERVE * plain_steps(goal.wanted())).max(least).ceil() as usize)
            .next_multiple_of(2),
    };
    let most = if T::SLOW { (MOST_STEPS * plain) as usize } else { MOST_QUICK_FACTOR * steps };
    let mut grid = [rule.half(Side::Left, steps, None)?, rule.half(Side::Right, steps, None)?];
    loop {
        let (value, difference, mass) = sums(&grid, 1, bits);
        let step = unit - Size(0.0) + Ratio::of(LN_2 / steps as f64);
        let level = goal.level(mass + step) - step;
        if difference <= level && steps as f64 >= least {
            log::debug!(
                "the DE rule holds on {} nodes",
                grid[0].terms.re.len() + grid[1].terms.re.len()
            );
            let rounding = mass + ROUNDING + Bits(1.0) - Bits::of(bits);
            let error = (difference + goal.margin - Bits(2.0)).plus(rounding);
            let step = log_two::<T>(bits).over(steps as i64) * &ends.unit;
            let remainder = cuts[0].remainder.plus(cuts[1].remainder);
            return Ok(Ok(Total { value, error, mass }.times(&step).with_error(remainder)));
        }
        // The bits grow about as the steps do, and a little more slowly where f grows fast off the axis.
        let gained = mass.above(difference);
        let slope = if T::SLOW {
            let (_, difference, mass) = sums(&grid, 2, bits);
            (gained - mass.above(difference)).0 / (steps / 2) as f64
        } else {
            gained.0 / steps as f64
        };
        let missing = if difference <= level { 0.0 } else { difference.above(level).0 / slope };
        let needed = (steps as f64 + missing).max(plain) * if T::SLOW { RESERVE } else { 1.0 };
        let factor = ((needed / steps as f64).ceil() as usize).max(2);
        if !(missing >= 0.0 && needed < most as f64 && factor * steps <= most) {
            log::debug!(
                "the DE rule gains only {:.0} bits on {} nodes",
                gained.0,
                grid[0].terms.re.len() + grid[1].terms.re.len()
            );
            let places = rule.places(grid, level, gained > Bits(20.0));
            return Ok(Err(places));
        }
        steps *= factor;
        let [left, right] = grid;
        grid = [
            rule.half(Side::Left, steps, Some((left, factor)))?,
            rule.half(Side::Right, steps, Some((right, factor)))?,
        ];
    }
}

fn log_two<T: Real>(bits: u32) -> T {
    if bits <= 53 { T::from_f64(LN_2, bits) } else { T::from_int(2, bits).ln() }
}
