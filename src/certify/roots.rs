//! Every root of a real function in an interval of its own, and none elsewhere.
//!
//! 1. An end or a breakpoint is judged by the value there, or else by the limits.
//! 2. A stretch is dropped if the function keeps its sign. If the derivative does, the signs at its
//!    bounds tell whether it holds one root or none. Otherwise it is divided where `f` is not zero.
//! 3. Each root is narrowed by the interval Newton method.

use std::collections::VecDeque;

use rug::Float;

use super::arm::{Arm, BOX_BITS};
use super::subject::{Place, Subject};
use super::view::{DEEPEST, DIVISIONS, Stretch, View, arms, common, sign};
use crate::enclosure::{Expansion, Interval};
use crate::error::{Error, Result};
use crate::scalar::{Ratio, Real, map_indices};

/// The most stretches that are looked at, beyond some for each piece.
const MOST_STRETCHES: usize = 60_000;
const STRETCHES_PER_PIECE: usize = 100;
/// Roots are told apart down to this many bits beyond the tolerance.
const SPARE_DEPTH: f64 = 150.0;
/// The most steps of Newton's method. Each at least halves the interval.
const MOST_STEPS: usize = 400;
/// Two intervals are apart if the gap between them is `2^APART` times their widths, so that they may
/// be rounded outwards.
const APART: u32 = 3;

/// What [`Prover::roots`](crate::Prover::roots) proved. There is no root outside these intervals.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProvedRoots {
    /// In increasing order. Each holds exactly one root, which may be multiple.
    pub roots: Vec<Interval>,
    /// In increasing order. Each may hold any number of roots, or none.
    pub undecided: Vec<Interval>,
}

/// A stretch with the signs at its bounds, of which the first is 0 if it is not known.
struct Cell<'a> {
    arm: &'a Arm<'a>,
    stretch: Stretch,
    signs: [i32; 2],
}

fn sign_at(arm: &Arm, d: &Float, bits: u32) -> Result<i32, String> {
    arm.value(d, bits, |value| sign(value) != 0 || value.is_zero()).map(|value| sign(&value))
}

/// The first of the points at which `f` has a sign. It is an error if `f` has a value at none.
fn divide(arm: &Arm, points: [Float; 3], bits: u32) -> Result<Option<(Float, i32)>> {
    let mut failures = Vec::new();
    for point in &points {
        match sign_at(arm, point, bits) {
            Ok(0) => {}
            Ok(sign) => return Ok(Some((point.clone(), sign))),
            Err(reason) => failures.push(reason),
        }
    }
    match (failures.len() == points.len()).then(|| failures.pop()).flatten() {
        Some(reason) => Err(arm.refusal(&Interval::exactly(&points[0], bits), reason)),
        None => Ok(None),
    }
}

/// The roots between increasing points, each to a relative `tolerance`.
pub(crate) fn roots(
    subject: &dyn Subject,
    points: &[Place],
    tolerance: Ratio,
) -> Result<ProvedRoots> {
    let (pieces, bits) = (arms(subject, points)?, BOX_BITS + (-tolerance.0) as u32);
    let (mut found, mut pending) = (Vec::new(), VecDeque::new());
    for (index, place) in points.iter().enumerate().filter(|pair| pair.1.infinity().is_none()) {
        let before = index.checked_sub(1).map(|k| &pieces[k][1]);
        let beside: Vec<_> =
            before.into_iter().chain(pieces.get(index).map(|arms| &arms[0])).collect();
        let limits = || beside.iter().map(|arm| arm.towards_end(bits));
        let stays_off_zero = |f: Expansion| f.recip().value().is_finite();
        let is_root = match beside[0].value(&Float::new(2), bits, |f| sign(f) != 0 || f.is_zero()) {
            Ok(value) => (sign(&value) == 0).then(|| value.is_zero()),
            Err(_) if limits().any(|f| f.is_some_and(stays_off_zero)) => None,
            Err(_) => Some(limits().all(|f| f.is_some_and(|f| f.vanishes()))),
        };
        let Some(is_certain) = is_root else { continue };
        let at = |factor: u32| {
            Ok::<_, Error>(place.at(beside[0].bits(bits, 0.0) * factor)?.value().re().clone())
        };
        let is_narrow =
            |x: &Interval| x.width().log2_abs() <= tolerance.0 - 1.0 + x.least().log2_abs();
        let narrow = [1, 4, 16].into_iter().filter_map(|factor| at(factor).ok()).find(is_narrow);
        found.push((narrow.map_or_else(|| at(1), Ok)?, is_certain));
    }
    for [left, right] in &pieces {
        let shares = DIVISIONS.map(|share| Float::with_val(32, share) >> 10_u32);
        let (middle, sign) =
            divide(left, shares.clone(), BOX_BITS)?.unwrap_or((shares[0].clone(), 0));
        for (arm, high) in [(right, 1_u32 - middle.clone()), (left, middle)] {
            pending.push_back(Cell { arm, stretch: Stretch::up_to(high), signs: [0, sign] });
        }
    }

    let (mut isolated, mut left) =
        (Vec::new(), MOST_STRETCHES + STRETCHES_PER_PIECE * pieces.len());
    while let Some(cell) = pending.pop_front() {
        let Cell { arm, stretch, signs } = &cell;
        let precision = BOX_BITS + 2 * stretch.depth() as u32;
        let view =
            (left > 0).then(|| arm.view(stretch, precision, |view| view.sign != 0).ok()).flatten();
        left = left.saturating_sub(1);
        if view.as_ref().is_some_and(|view| view.sign != 0) {
            continue;
        } else if view.as_ref().is_some_and(|view| view.trend() != 0) {
            let at_end = stretch.low.is_zero().then(|| arm.at_end(bits)).flatten();
            match at_end.as_ref().map_or(signs[0], sign) * signs[1] {
                1 => continue,
                -1 => {
                    isolated.push(cell);
                    continue;
                }
                // The one root of the closed stretch is the end itself.
                _ if at_end.is_some_and(|value| value.is_zero()) => continue,
                _ => {}
            }
        }
        let is_divisible = left > 0
            && !view.is_some_and(|view| view.range.is_zero())
            && stretch.depth() < SPARE_DEPTH - tolerance.0
            && stretch.high.log2_abs() > DEEPEST;
        let points = DIVISIONS.map(|share| stretch.point(share));
        match is_divisible.then(|| divide(arm, points, precision)).transpose()?.flatten() {
            Some((point, sign)) => {
                let halves = stretch.divided_at(&point).into_iter();
                let cells = halves.zip([[signs[0], sign], [sign, signs[1]]]);
                pending.extend(cells.map(|(stretch, signs)| Cell { arm, stretch, signs }));
            }
            None => {
                let x = arm.x(stretch, arm.bits_at(precision, &stretch.high));
                found.push((x.unwrap_or_else(|_| Interval::entire(bits)), false));
            }
        }
    }
    for (cell, x) in
        isolated.iter().zip(map_indices(isolated.len(), true, |k| narrow(&isolated[k], tolerance)))
    {
        let refusal = |reason| cell.arm.refusal(&cell.stretch.interval(bits), reason);
        found.push((x.map_err(refusal)?, true));
    }
    Ok(sorted(found))
}

/// The one root of a cell on which `f` is monotone.
fn narrow(Cell { arm, stretch: cell, .. }: &Cell, tolerance: Ratio) -> Result<Interval, String> {
    let (mut stretch, mut slope) = (cell.clone(), Interval::entire(BOX_BITS));
    for _ in 0..MOST_STEPS {
        let depth = stretch.depth().min(-DEEPEST);
        let bits = BOX_BITS + (2.0 * depth).min(depth.max(-tolerance.0) + 32.0) as u32;
        let precision = arm.bits_at(bits, &stretch.high);
        let (d, x) = (stretch.interval(precision), arm.x(&stretch, precision)?);
        let margin = Float::with_val(32, &stretch.low - &cell.low)
            .min(&Float::with_val(32, &cell.high - &stretch.high));
        // No interval round 0 is narrow beside its root, so the value at 0 has to decide.
        let at_zero = x.contains(&0).then(|| arm.subject.at(&x.int(0).into())).flatten();
        let size = match &at_zero {
            Some(value) if value.least().is_zero() && depth > -4.0 * tolerance.0 => f64::INFINITY,
            _ => tolerance.0 + x.least().log2_abs(),
        };
        if at_zero.is_some_and(|value| value.largest().is_zero())
            && holds_zero(arm, cell, precision)
        {
            return Ok(x.int(0));
        } else if x.width().log2_abs() < size - 1.0 && d.width() << (APART + 2) < margin {
            return Ok(x);
        }
        if let Ok(View { slope: Some(narrower), .. }) = arm.plain_view(&stretch, bits) {
            slope = common(slope, narrower);
        }
        let middle = Interval::exactly(&d.midpoint(), precision);
        let aim = (d.width() * slope.least())
            >> (depth.min(f64::from(bits) - depth - 32.0).max(4.0) as u32);
        let value = arm.value(middle.low(), bits, |value| value.width() <= aim)?;
        let next = common(d, middle - value / &slope);
        stretch = Stretch { low: next.low().clone(), high: next.high().clone() };
        if next.is_point() {
            return arm.x(&stretch, arm.bits_at(BOX_BITS + (-tolerance.0) as u32, next.low()));
        }
    }
    Err("a root cannot be narrowed to the tolerance".into())
}

/// Whether `x = 0` is within a cell.
fn holds_zero(arm: &Arm, cell: &Stretch, bits: u32) -> bool {
    let at = |d: &Float| {
        arm.x(&Stretch { low: d.clone(), high: d.clone() }, bits).map_or(0, |x| sign(&x))
    };
    at(&cell.low) * at(&cell.high) < 0
}

/// Sorts intervals, each with whether it holds exactly one root. Those that are not apart are joined.
fn sorted(mut found: Vec<(Interval, bool)>) -> ProvedRoots {
    found.sort_by(|a, b| a.0.low().total_cmp(b.0.low()));
    let blur = |(x, is_root): &(Interval, bool)| match is_root {
        true => x.width().max(&(x.largest() >> x.bits())) << APART,
        false => Float::new(2),
    };
    let mut joined: Vec<(Interval, bool)> = Vec::new();
    for next in found {
        let is_near = |last: &mut (Interval, bool)| {
            let gap = Float::with_val(32, next.0.low() - last.0.high());
            gap <= blur(last).max(&blur(&next)) || !last.1 && !next.1 && gap < last.0.width()
        };
        let entry =
            joined.pop_if(is_near).map_or(next.clone(), |last| (last.0.hull(&next.0), false));
        joined.push(entry);
    }
    let [roots, undecided] = [true, false].map(|wanted| {
        joined.iter().filter(|entry| entry.1 == wanted).map(|entry| entry.0.clone()).collect()
    });
    ProvedRoots { roots, undecided }
}
