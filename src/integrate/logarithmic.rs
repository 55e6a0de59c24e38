//! Tails as slow as `1/(x·log²x)`, which no cut can leave out.
//!
//! In the depth `u = |log x|` the density is then a series in `1/u` or `1/√u`, which Fejér's rule sums
//! from samples far down the end. A term that makes the integral diverge, such as `1/u`, is singular in
//! that variable, and the rule fails on it.

use super::ends::Ends;
use super::open::power_tail;
use super::panels;
use super::stretch::{Precision, Stretch};
use super::total::{Goal, Outcome, Stop, Total, Trouble};
use super::whole::whole;
use crate::error::Side;
use crate::scalar::{Bits, Depth, Real, Size};

/// Guards correctness: a sum that could hide a divergent term is taken to at least this accuracy, if
/// the precision is this much more.
const STRICT: Bits = Bits(100.0);
const SPARE: Bits = Bits(28.0);
/// The integral is taken in the depth from here on.
const FIRST_DEPTH: Depth = Depth(1.25);
/// A power of the depth is summed only from this one on, since 1 diverges.
const LEAST_POWER: f64 = 1.2;

/// A goal under which a divergent term shows though it is far below the tolerance.
pub(super) fn strict(goal: &Goal, bits: u32) -> Goal {
    let finest = STRICT.min(Bits::of(bits) - SPARE).tolerance();
    Goal { tolerance: goal.tolerance.min(finest), ..*goal }
}

/// The integral beyond a distance from an end, with that distance.
pub(super) fn tail<T: Real>(
    stretch: &Stretch<T>,
    ends: &Ends<T>,
    end: Side,
    goal: &Goal,
) -> Outcome<(T, Total<T>)> {
    let power = ends.power_of_depth(end).filter(|_| T::SLOW && stretch.context.is_exact);
    let power = power.ok_or(Stop::Undecided)?;
    let too_slow = || Stop::AtEnd(stretch.anchor(end).label, Trouble::Slow);
    let distance =
        |depth: T| if stretch.is_infinite(end) { depth } else { -depth }.exp() * &stretch.width;
    let first = stretch.number(FIRST_DEPTH.0);
    let reader = |_: Side, depth: &T, bits: u32| {
        let distance = distance(depth.clone() + &first);
        Ok(stretch.read(end, &distance, bits)?.map(|part| part * &distance))
    };
    let anchor = stretch.anchor(end);
    let in_depth = stretch.derived(&reader, first.clone(), true, [(anchor, Size::ZERO); 2]);

    // From here on, terms that are smaller by a power of the distance do not matter.
    let strict = strict(goal, stretch.bits());
    let start = stretch.number(strict.wanted().depth().0.ceil() + 8.0);
    let densities = |depths: Vec<T>| {
        in_depth.values(
            Side::Right,
            depths.into_iter().map(|depth| depth - &first).collect(),
            Precision::Full,
        )
    };
    let sum = (power > LEAST_POWER).then(|| power_tail(densities, &start, &strict));
    let far = sum.transpose()?.flatten().ok_or_else(too_slow)?;

    let mut near = in_depth.near(Side::Left, &(start - &first));
    (near.anchors[0].look, near.anchors[0].limit) = (Bits(0.0), near.anchors[1].limit);
    let ends = Ends::new(&near, goal)?;
    let near = match whole(&near, &ends, goal)? {
        Ok(total) => total,
        Err(places) => panels::integrate(&near, &ends, places, goal)?,
    };
    Ok((distance(first.clone()), near.plus(far)))
}
