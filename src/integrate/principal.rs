//! The principal value across a pole between two stretches.
//!
//! The two sides are folded onto each other, `f(c + r) + f(c − r)`, which cancels the odd part of the
//! singularity. A formula gives that sum to any accuracy, so it is an integrand like any other and its
//! divergence shows. A closure's is noise near the pole, and is taken by a rule that stays away.

use super::stretch::{Precision, Stretch};
use super::total::{Goal, Outcome, Stop, Total, Trouble};
use super::{open, rules};
use crate::error::Side;
use crate::scalar::{Bits, Parts, Real, RealExt, Size};

/// The two sides are read with this many bits more than their sum needs.
const GUARD: Bits = Bits(24.0);
/// A closure's fold is tried on so many ranges, each this many octaves narrower than the last.
const RANGES: i64 = 4;
const NARROWING: i64 = 3;
/// Guards correctness: a fold's rounding comes from the few nodes beside the pole, and may partly cancel in
/// the terms that judge it.
const NOISE: Bits = Bits(2.0);
/// A density that falls by less than this between two depths is that of a pole.
const FALL: Bits = Bits(1.0);

/// A stretch, and its end at the pole.
pub(super) type Flank<'s, 'a, T> = (&'s Stretch<'a, T>, Side);

/// The density at a depth from an end, which is NaN if the function has no value there.
fn density<T: Real>((stretch, end): Flank<T>, distance: T) -> Outcome<Size> {
    let ratio = distance.ratio();
    let value = stretch
        .values(end, vec![distance], Precision::Bits(32))?
        .map(|mut part| part.swap_remove(0));
    Ok(value.size() + ratio)
}

/// Whether the integral from this side seems to diverge.
pub(super) fn is_pole<T: Real>(flank @ (stretch, end): Flank<T>) -> Outcome<bool> {
    let anchor = stretch.anchor(end);
    let deepest = match stretch.context.is_exact {
        true => anchor.look.min(stretch.width.size().above(anchor.limit)),
        false => Bits::of(stretch.bits()) * 0.6,
    };
    let [near, deep] =
        [0.6, 1.0].map(|share| stretch.width.clone().ldexp(-(deepest * share).0 as i64));
    let (near, deep) = (density(flank, near)?, density(flank, deep)?);
    Ok(deep > near - FALL)
}

fn exact_fold<T: Real>(flanks: [Flank<T>; 2], radius: &T, goal: &Goal) -> Outcome<Total<T>> {
    let scale = goal.mass - radius.ratio();
    // The sum may be far below the scale, so no sample can do with fewer bits.
    let reader = |side: Side, distance: &T, _: u32| {
        let distance =
            if side == Side::Left { distance.clone() } else { radius.clone() - distance };
        let mut extra = radius.size().above(distance.size()) + GUARD;
        loop {
            let bits = radius.bits() + extra.0 as u32;
            let [left, right] = flanks.map(|(stretch, end)| stretch.read(end, &distance, bits));
            let (left, right): (Parts<T>, Parts<T>) = (left?, right?);
            let size = left.size().max(right.size());
            // A pole of higher order cancels more.
            if size.above(scale) + GUARD * 0.5 > extra && scale.is_finite() {
                extra = size.above(scale) + GUARD;
                continue;
            }
            let sum = left.zip(right).map(|(left, right)| left.with_bits(bits) + right);
            let is_noise = sum.size() < size + Bits(4.0) - Bits::of(bits);
            return Ok(if is_noise { sum.map(|part| part.int(0)) } else { sum });
        }
    };
    let (stretch, end) = flanks[0];
    let (anchor, limit) = (stretch.anchor(end), radius.size() - Bits::of(2 * stretch.bits()));
    let mut folded =
        stretch.derived(&reader, radius.clone(), false, [(anchor, anchor.limit), (anchor, limit)]);
    folded.anchors[1].look = Bits(0.0);
    rules::integrate(&Stretch { calls: 2, ..folded }, goal)
}

/// The principal value within a distance of the pole, with that distance.
pub(super) fn across<T: Real>(flanks: [Flank<T>; 2], goal: &Goal) -> Outcome<(T, Total<T>)> {
    let (stretch, end) = flanks[0];
    let widest = stretch.width.clone().smaller(flanks[1].0.width.clone()) * stretch.number(0.375);
    for range in 0..RANGES {
        let radius = widest.clone().ldexp(-NARROWING * range);
        // The integral of the modulus is infinite, and about the residue stands in for it.
        let inside = || radius.clone() * stretch.number(0.137);
        let mass = density(flanks[0], inside())?.min(density(flanks[1], inside())?);
        let goal = Goal { mass, ..*goal };
        let folded = |nodes: Vec<T>| {
            let distances =
                || nodes.iter().map(|t| t.clone().ldexp(1).plus(-1).abs() * &radius).collect();
            let [left, right] =
                flanks.map(|(stretch, end)| stretch.values(end, distances(), Precision::Full));
            let sum = |(left, right): (Vec<T>, Vec<T>)| {
                left.into_iter().zip(right).map(|(a, b)| (a + b) * &radius).collect()
            };
            Ok(left?.zip(right?).map(sum))
        };
        let total = match stretch.context.is_exact && T::SLOW {
            true => Some(exact_fold(flanks, &radius, &goal)?),
            false => open::integrate(folded, [15, 3], &goal, stretch.bits())?
                .map(|total| Total { error: total.error + NOISE, ..total }),
        };
        if let Some(total) = total {
            return Ok((radius, Total { mass: total.mass.plus(mass), ..total }));
        }
    }
    Err(Stop::AtEnd(stretch.anchor(end).label, Trouble::Unfolded))
}
