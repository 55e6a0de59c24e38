//! Tails that no cut can leave out, as slow as `1/(x·log²x)` or `x^(−1.00000001)`.
//!
//! They are integrated in the depth `u = |log x|`. Far down, the density is then an exact exponential, or
//! a series in `1/u` or `1/√u` which Fejér's rule sums. A term that makes the integral diverge, such as
//! `1/u`, is neither, and the tail is refused.

use super::ends::Ends;
use super::open::power_tail;
use super::panels;
use super::stretch::{Precision, Stretch};
use super::sums::size_or_nan;
use super::total::{Goal, Outcome, ROUNDING, Stop, Total, Trouble};
use super::whole::whole;
use crate::error::Side;
use crate::scalar::{Bits, Depth, Parts, Real, RealExt, Size};

/// Guards correctness: a sum that could hide a divergent term is taken to at least this accuracy, if
/// the precision is this much more.
const STRICT: Bits = Bits(100.0);
const SPARE: Bits = Bits(28.0);
/// The integral is taken in the depth from here on.
const FIRST_DEPTH: Depth = Depth(1.25);
/// A power of the depth is summed only from this one on, since 1 diverges.
const LEAST_POWER: f64 = 1.2;
/// Guards correctness: an exponential's rate must be known to so many bits, or it may be zero.
const KNOWN_RATE: Bits = Bits(20.0);
/// Lighter powers may take long to die out, so it is sought at so many depths, each this many times the last.
const STARTS: usize = 2;
const DEEPER: f64 = 8.0;

/// A goal under which a divergent term shows though it is far below the tolerance.
pub(super) fn strict(goal: &Goal, bits: u32) -> Goal {
    let finest = STRICT.min(Bits::of(bits) - SPARE).tolerance();
    Goal { tolerance: goal.tolerance.min(finest), ..*goal }
}

/// The integral from `start` on of a density that is an exact exponential at three depths.
fn exponential_tail<T: Real>(
    densities: impl Fn(Vec<T>) -> Outcome<Parts<Vec<T>>>,
    start: &T,
) -> Outcome<Option<Total<T>>> {
    let gap = start.clone().ldexp(-1);
    let values = densities((2..5).map(|k| gap.clone().times(k)).collect())?;
    let part = match &values.im {
        Some(im) if im[0].size() > values.re[0].size() => im,
        _ => &values.re,
    };
    let ratio = part[1].clone() / &part[0];
    let rate = -ratio.clone().ln() / &gap;
    let first = values.as_ref().map(|part| part[0].clone());
    // The rounding of a depth is a relative error of the distance.
    let rounding = start.ratio() + ROUNDING - Bits::of(start.bits());
    let misses =
        |k: usize| size_or_nan(values.as_ref().map(|part| part[k].clone() * &ratio - &part[k + 1]));
    let is_exact = [0, 1].map(misses).iter().all(|&miss| miss <= first.size() + rounding);
    let (mass, share) = (first.size() - rate.ratio(), rounding - rate.ratio() - gap.ratio());
    let holds = is_exact && rate.is_above_zero() && share < KNOWN_RATE.tolerance();
    Ok(holds.then(|| Total {
        value: first.map(|part| part / &rate),
        error: mass + share.max(rounding),
        mass,
    }))
}

/// The integral beyond a distance from an end, with that distance.
pub(super) fn tail<T: Real>(
    stretch: &Stretch<T>,
    ends: &Ends<T>,
    end: Side,
    goal: &Goal,
) -> Outcome<(T, Total<T>)> {
    if !(T::SLOW && stretch.context.is_exact) {
        return Err(Stop::Undecided);
    }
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

    let densities = |depths: Vec<T>| {
        in_depth.values(
            Side::Right,
            depths.into_iter().map(|depth| depth - &first).collect(),
            Precision::Full,
        )
    };
    let power = ends.power_of_depth(end);
    let (start, far) = match power.filter(|&power| power > LEAST_POWER) {
        Some(_) => {
            // From here on, terms that are smaller by a power of the distance do not matter.
            let strict = strict(goal, stretch.bits());
            let start = stretch.number(strict.wanted().depth().0.ceil() + 8.0);
            let far = power_tail(densities, &start, &strict)?.ok_or_else(too_slow)?;
            (start, far)
        }
        None => {
            let deepest = anchor.limit.above(stretch.width.size()).0.abs() / 2.0;
            let starts = std::iter::successors(Some(anchor.look.max(goal.wanted())), |&start| {
                Some(start * DEEPER)
            });
            let attempt = |start: Bits| {
                let start = stretch.number(start.depth().0.ceil());
                exponential_tail(densities, &start)
                    .map(|far| far.map(|far| (start, far)))
                    .transpose()
            };
            let found = starts
                .take_while(|start| start.0 < deepest)
                .take(STARTS)
                .find_map(attempt)
                .transpose()?;
            // A fit would pass over what is faint, however long it lasts.
            found.ok_or_else(|| {
                if power.is_some() || ends.lingers(end) { too_slow() } else { Stop::Undecided }
            })?
        }
    };

    let mut near = in_depth.near(Side::Left, &(start - &first));
    (near.anchors[0].look, near.anchors[0].limit) = (Bits(0.0), near.anchors[1].limit);
    let goal = &Goal { mass: goal.mass.max(far.mass - Bits(1.0)), ..*goal };
    let ends = Ends::new(&near, goal)?;
    let near = match whole(&near, &ends, goal)? {
        Ok(total) => total,
        Err(places) => panels::integrate(&near, &ends, places, goal)?,
    };
    Ok((distance(first.clone()), near.plus(far)))
}
