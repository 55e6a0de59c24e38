//! A singular point of a closure, to the last bit.
//!
//! A stencil follows the largest eighth difference while its step is quartered. It stops at the
//! spacing of `x`; or sooner, where the differences sink into rounding or fall as those of a smooth function do.

use super::caller::Caller;
use super::scan::Feature;
use crate::approximant::Domain;
use crate::error::Result;
use crate::sample::differences;
use crate::scalar::{Bits, Parts, Real, RealExt, Size};

const ORDER: usize = 8;
/// The stencil has so many points on each side, which lets its centre move by two of the last steps.
const REACH: i64 = 12;
/// A fall by this many bits at one quartering counts as smooth.
const SMOOTH_FALL: Bits = Bits(14.0);
/// A point is 0 if it is nearer to that than the first step, by so many bits beyond the working precision.
const NEAR_ZERO: Bits = Bits(8.0);
/// Either side of a breakpoint is judged by so many points.
const SIDE: usize = 4;
/// A second difference within so many last bits of the values is rounding.
const ROUNDING: Bits = Bits(3.0);

/// Among neighbouring numbers, the one that leaves `f` straightest on both its sides. At a kink three do
/// so, and the middle one is taken. At a jump two do, and the later one, as a breakpoint belongs to the piece on its right.
fn best_break<T: Real>(values: &[Parts<T>], centre: usize) -> usize {
    let bends: Vec<Size> = differences(values.to_vec(), 2).iter().map(Parts::size).collect();
    let rounding =
        Size::largest(values.iter().map(Parts::size)) + ROUNDING - Bits::of(values[0].re.bits());
    let roughness = |k: usize| {
        Size::largest(bends[k - SIDE..k - 2].iter().chain(&bends[k + 1..k + SIDE - 1]).copied())
    };
    let candidates =
        (centre - SIDE / 2).max(SIDE)..=(centre + SIDE / 2).min(values.len() - SIDE - 1);
    let least = candidates.clone().map(roughness).fold(Size(f64::INFINITY), Size::min);
    let best: Vec<usize> = candidates.filter(|&k| roughness(k) <= least.max(rounding)).collect();
    best.get(best.len() / 2).copied().unwrap_or(centre)
}

/// The shortest decimal within a distance of `x`, if an `f64` can show one.
fn rounded<T: Real>(x: T, distance: &T) -> T {
    let decimals = (0..16)
        .filter_map(|digits| T::from_decimal(&format!("{:.digits$e}", x.to_f64()), x.bits()));
    [x.int(0)]
        .into_iter()
        .chain(decimals)
        .find(|short| (short.clone() - &x).abs() <= *distance)
        .unwrap_or(x)
}

/// The point of a domain that a feature leads to; none if that is an end, or `f` has no values round it.
pub(super) fn pinpoint<T: Real>(
    caller: &Caller<T>,
    domain: &Domain<T>,
    feature: &Feature<T>,
) -> Result<Option<T>> {
    let bits = caller.bits();
    let (mut centre, mut last) = (feature.centre.clone(), Size(f64::NEG_INFINITY));
    let mut step = T::from_log2(feature.step.log2_abs().floor(), bits);
    let nearest_zero = step.size() - Bits::of(bits) - NEAR_ZERO;
    loop {
        let spacing = (centre.clone().abs() + step.clone().times(REACH)).spacing(bits);
        step = step.larger(spacing.clone());
        centre = centre.on_multiple_of(&step);
        let xs: Vec<T> = (-REACH..=REACH)
            .map(|k| step.clone().times(k) + &centre)
            .filter(|x| domain.holds(x))
            .collect();
        let values = xs.iter().map(|x| caller.at(x.clone())).collect::<Result<Vec<_>>>()?;
        match Vec::from_iter((0..xs.len()).filter(|&k| values[k].is_none()))[..] {
            [] if xs.len() > ORDER => {}
            // A closure that rounds within may lack a value at a few neighbouring numbers.
            [first, .., last] if last - first < ORDER => {
                return Ok(Some(xs[first.midpoint(last)].clone()));
            }
            [only] => return Ok(Some(xs[only].clone())),
            _ => return Ok(None),
        }
        let values: Vec<_> = values.into_iter().flatten().collect();
        let levels = differences(values.clone(), ORDER);
        let (window, level) =
            Size::worst(levels.len() / 2, levels.iter().map(Parts::size).enumerate());
        let (index, size) = (window + ORDER / 2, Size::largest(values.iter().map(Parts::size)));
        if level <= size + Bits(1.0) - Bits::of(bits) || level < last - SMOOTH_FALL {
            return Ok(Some(rounded(centre, &step)).filter(|x| domain.holds(x)));
        } else if step == spacing {
            return Ok(Some(xs[best_break(&values, index)].clone()));
        } else if step.size() < nearest_zero && centre.size() < step.size() + Bits(4.0) {
            return Ok(Some(centre.int(0)).filter(|x| domain.holds(x)));
        }
        (centre, last, step) = (xs[index].clone(), level, step.ldexp(-2));
    }
}
