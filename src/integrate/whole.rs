//! One rule on a whole stretch: a Chebyshev series against powers of the distances where samples are
//! slow, and else the double-exponential rule.

use super::chebyshev;
use super::double_exponential::{self, Place};
use super::ends::Ends;
use super::stretch::Stretch;
use super::total::{Goal, Outcome, Stop, Total};
use crate::error::Side;
use crate::scalar::{Real, Size};

/// The integral by one rule, or else the places at which to split.
pub(super) fn whole<T: Real>(
    stretch: &Stretch<T>,
    ends: &Ends<T>,
    goal: &Goal,
) -> Outcome<Result<Total<T>, Vec<Place<T>>>> {
    let [Some(left), Some(right)] = Side::BOTH.map(|end| ends.cut(end)) else {
        return Err(Stop::Undecided);
    };
    if T::SLOW
        && ends.peak > Size::ZERO
        && let Some(total) = chebyshev::integrate(stretch, ends, &right, goal)?
    {
        return Ok(Ok(total));
    }
    double_exponential::integrate(stretch, ends, &[left, right], goal)
}
