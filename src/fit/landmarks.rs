//! What the singular points and narrow features that a function knows of say of a fit that has no breakpoints there.

use crate::approximant::{Domain, End, Piece};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::sample::{Guide, Survey, differences, optional};
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, Size};

/// An approximant that is this far beyond its tolerance at a point is wrong, whatever rounding adds.
const PLAINLY_WRONG: Bits = Bits(2.0);
/// A landmark is approached in steps of this factor in the depth, from the last bit down to this depth.
const STRIDE: f64 = 1.5;
const DEEPEST: Depth = Depth(700.0);

/// Saves samples: so many points are tested for roughness, by differences of this order on so many steps to a node.
const TESTED_POINTS: usize = 24;
const ORDER: i64 = 8;
const STEPS_PER_NODE: i64 = 16;
/// A point is rough if they are this far above the target, and fall by less than this when the step is quartered.
const PLAINLY_ROUGH: Bits = Bits(6.0);
const SMOOTH_FALL: Bits = Bits(12.0);

/// The largest error of a piece on both sides of a point, at the distances that no grid can tell from it.
fn error_beside<T: Real>(piece: &Piece<T>, guide: &dyn Guide<T>, point: &End<T>) -> Result<Size> {
    let (domain, bits) = (&piece.domain, piece.domain.bits());
    let (mut values, mut distances) = (Vec::new(), domain.distances_of(&point.value));
    for side in Side::BOTH {
        let mut ends = domain.ends.clone();
        ends[side as usize] = point.clone();
        // A point that rounds to an end is one that the ladder passes.
        let Ok((stretch, call)) = guide.between(ends, bits) else { return Ok(Size::ZERO) };
        let first = Bits::of(bits).depth();
        let depths = std::iter::successors(Some(first), |depth| Some(*depth * STRIDE));
        for depth in depths.take_while(|&depth| depth <= DEEPEST.max(first * STRIDE)) {
            values.extend(optional(call(&stretch.point(
                &Site::at_depth(side, depth, bits),
                0,
                0,
            )))?);
        }
        if stretch.infinite_side().is_none() {
            distances[side.other() as usize] = stretch.width;
        }
    }
    let site = domain.site(distances);
    let errors = piece
        .value_at(&site)
        .map(|value| Size::largest(values.iter().map(|(own, _)| own.distance(&value))));
    Ok(errors.unwrap_or(Size::ZERO) - piece.weight.growth(&site))
}

/// Fails if a piece has missed something narrower than its own rounding, such as a pole with a tiny residue.
pub(super) fn check<T: Real>(
    piece: &Piece<T>,
    guide: &dyn Guide<T>,
    tolerance: Ratio,
) -> Result<()> {
    let allowed = piece.accuracy.error().max(piece.accuracy.scale + tolerance) + PLAINLY_WRONG;
    for point in guide.breakpoints(&piece.domain, piece.accuracy.error()).unwrap_or_default() {
        if error_beside(piece, guide, &point)? > allowed {
            return Err(Error::NotSmooth { x: point.brief(), points: Vec::new() });
        }
    }
    Ok(())
}

/// Whether one of these points is too rough for any series of up to `max_degree` to meet the tolerance.
///
/// On a step far below the spacing of its nodes, a series has no differences to speak of. So those of
/// `f` are errors, unless they fall as a smooth function's do.
pub(super) fn is_beyond_any_series<T: Real>(
    survey: &Survey<T>,
    points: &[End<T>],
    max_degree: usize,
    tolerance: Ratio,
) -> Result<bool> {
    let domain = &survey.sampler.domain;
    for point in points.iter().step_by(points.len().div_ceil(TESTED_POINTS).max(1)) {
        let Site { side, distance } = domain.site(domain.distances_of(&point.value));
        let level = |quarterings: i64| -> Result<Size> {
            let step =
                distance.clone().over(STEPS_PER_NODE * max_degree as i64).ldexp(-2 * quarterings);
            let site = |k: i64| Site {
                side,
                distance: step.clone().times(2 * k + 1).ldexp(-1) + &distance,
            };
            let probes = optional(
                survey.sampler.probes(&Vec::from_iter((-ORDER / 2 - 1..=ORDER / 2).map(site))),
            )?;
            let values = probes.into_iter().flatten().map(|probe| probe.value).collect();
            Ok(Size::largest(differences(values, ORDER as usize).iter().map(Parts::size)))
        };
        if level(1)? > (survey.scale + tolerance + PLAINLY_ROUGH).max(level(0)? - SMOOTH_FALL) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The same error, with the exact breakpoints that would remove it.
pub(super) fn with_breakpoints<T: Real>(
    error: Error,
    guide: &dyn Guide<T>,
    domains: &[Domain<T>],
) -> Error {
    let Error::NotSmooth { x: named, .. } = &error else { return error };
    let (mut all, mut nearest) = (vec![domains[0].ends[0].brief()], None);
    for domain in domains {
        let points = match guide.breakpoints(domain, Size::ZERO) {
            Ok(points) => points,
            Err(crowded @ Error::Crowded { .. }) => return crowded,
            Err(_) => return error,
        };
        let near = domain.described(named).filter(|x| domain.holds(x)).and_then(|x| {
            let distance = |point: &End<T>| (point.value.clone() - &x).log2_abs();
            points.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
        });
        nearest = nearest.or(points
            .iter()
            .find(|point| point.brief() == *named)
            .or(near)
            .map(End::brief));
        all.extend(points.iter().chain([&domain.ends[1]]).map(End::brief));
    }
    nearest.map_or(error, |x| Error::NotSmooth { x, points: all })
}
