//! What the singular points and narrow features that a function knows of say of a fit that has no breakpoints there.

use crate::approximant::{Domain, End, Piece};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::sample::{Guide, optional};
use crate::scalar::{Bits, Depth, Ratio, Real, Size};

/// An approximant that is this far beyond its tolerance at a point is wrong, whatever rounding adds.
const PLAINLY_WRONG: Bits = Bits(2.0);
/// A landmark is approached in steps of this factor in the depth, from the last bit down to this depth.
const STRIDE: f64 = 1.5;
const DEEPEST: Depth = Depth(700.0);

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
