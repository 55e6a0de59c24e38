//! The choice of a rule for one stretch.
//!
//! 1. Both ends are followed, to see that the integral converges and where it may be cut.
//! 2. One rule is tried on the whole.
//! 3. Waves that crowd at an end, and tails too slow for a cut, are summed by themselves.
//! 4. What is left goes to panels.

use super::double_exponential::Place;
use super::ends::{Cut, Ends};
use super::stretch::Stretch;
use super::total::{Goal, Outcome, Stop, Total, Trouble};
use super::whole::whole;
use super::{panels, slow, waves};
use crate::error::Side;
use crate::scalar::{Bits, Real, RealExt};

/// Saves samples: a quick function is searched for waves at an end only if it is rough this near to it.
const NEAR_END: Bits = Bits(4.0);
/// Saves samples: a tail that falls like a logarithm is summed, though it could be cut, if that cut is so
/// many octaves deep for each bit.
const FAR_CUT: f64 = 4.0;

pub(super) fn integrate<T: Real>(stretch: &Stretch<T>, goal: &Goal) -> Outcome<Total<T>> {
    let ends = Ends::new(stretch, goal)?;
    let with_rest = |end: Side, (distance, tail): (T, Total<T>)| {
        let goal = Goal { mass: goal.mass.max(tail.mass - Bits(1.0)), ..*goal };
        Ok(integrate(&stretch.without(end, &distance), &goal)?.plus(tail))
    };
    let cuts = Side::BOTH.map(|end| ends.cut(end));
    for (end, cut) in Side::BOTH.into_iter().zip(&cuts) {
        let is_far = |cut: &Cut<T>| {
            cut.rung.place.above(ends.unit.size()).0.abs() > FAR_CUT * goal.wanted().0
                && ends.power_of_depth(end).is_some()
        };
        match cut.as_ref().is_some_and(is_far).then(|| slow::tail(stretch, &ends, end, goal)) {
            Some(Ok(tail)) => return with_rest(end, tail),
            Some(Err(failure @ Stop::Failed(_))) => return Err(failure),
            _ => {}
        }
    }
    let endless = cuts.map(|cut| cut.is_none());
    let places = match endless == [false; 2] {
        true => match whole(stretch, &ends, goal)? {
            Ok(total) => return Ok(total),
            Err(places) => places,
        },
        false => Vec::new(),
    };
    // Saves samples: the likelier end comes first, and one rule may do for all the rest.
    let mut order = Side::BOTH;
    order.sort_by_key(|&end| (!endless[end as usize], !stretch.is_infinite(end)));
    for end in order.into_iter().filter(|&end| stretch.anchor(end).look > Bits(0.0)) {
        let is_near =
            |(side, place): &Place<T>| *side == end && place.size() < ends.unit.size() - NEAR_END;
        let is_suspect =
            T::SLOW || stretch.is_infinite(end) || places.is_empty() || places.iter().any(is_near);
        if is_suspect && let Some(tail) = waves::tail(stretch, &ends, end, goal)? {
            return with_rest(end, tail);
        }
    }
    let Some(end) = Side::BOTH.into_iter().find(|&end| endless[end as usize]) else {
        return panels::integrate(stretch, &ends, places, goal);
    };
    // Rounding inside a closure of fixed precision can look like a pole.
    if (T::SLOW || stretch.context.is_exact) && !ends.falls(end) && ends.is_heavy(stretch, end)? {
        return Err(Stop::AtEnd(stretch.anchor(end).label, Trouble::Heavy));
    }
    with_rest(end, slow::tail(stretch, &ends, end, goal)?)
}
