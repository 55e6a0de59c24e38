//! The integral of the windows' means, where waves have a steady part beside them.

use super::envelope::Envelope;
use super::window::Window;
use crate::error::{Result, Side};
use crate::integrate::double_exponential;
use crate::integrate::ends::Ends;
use crate::integrate::open::power_tail;
use crate::integrate::stretch::Stretch;
use crate::integrate::total::{Goal, Outcome, Stop, Total, Trouble};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// The mean is looked at so many octaves apart. At the last four places that show it, the mean times
/// `y` must be a power whose exponent is no lower than the first, and the same to within the second.
const OCTAVES: Bits = Bits(3.0);
const EXPONENTS: [f64; 2] = [-0.004, 0.05];
/// A mean is known well enough for that from this far above its noise.
const KNOWN: Bits = Bits(10.0);

/// Whether the mean keeps its sign and falls no faster than `1/y`, as far out as it shows.
fn is_heavy<T: Real>(window: &Window<T>, envelope: &Envelope, centre: f64) -> Outcome<bool> {
    let bits = window.waves.bits();
    let (mut seen, mut taken) = (Vec::<(Size, Parts<T>)>::new(), Size::ZERO);
    for place in envelope.places_beyond::<T>(centre, bits) {
        if place < taken + OCTAVES - Bits(0.5) {
            continue;
        }
        let position = T::from_log2(place.0, bits);
        match window.mean(&position)? {
            Some(mean) if mean.value.size() > mean.noise + KNOWN => {
                seen.push((place, mean.value.map(|part| part * &position)));
            }
            _ => break,
        }
        taken = place;
    }
    let Some(last) = seen.last_chunk::<4>() else { return Ok(false) };
    let exponent = |[(from, a), (to, b)]: &[(Size, Parts<T>); 2]| {
        (a.distance(b) < a.size().max(b.size()))
            .then(|| b.size().above(a.size()).0 / to.above(*from).0)
    };
    let exponents: Option<Vec<f64>> = last.array_windows().map(exponent).collect();
    Ok(exponents.is_some_and(|all| {
        all.iter().all(|one| *one > EXPONENTS[0] && (one - all[2]).abs() < EXPONENTS[1])
    }))
}

/// The integral of the mean from `centre` on, unless no rule accepts it.
pub(super) fn integrate<T: Real>(
    window: &Window<T>,
    envelope: &Envelope,
    centre: f64,
    goal: &Goal,
) -> Outcome<Option<Total<T>>> {
    let (waves, anchor) = (window.waves, window.waves.anchor(Side::Right));
    if is_heavy(window, envelope, centre)? {
        return Err(Stop::AtEnd(anchor.label, Trouble::HeavyMean));
    }
    let (start, unknown) = (waves.number(centre), || Parts::real(waves.number(f64::NAN)));
    let means = |positions: Vec<T>| {
        let mean = |y: &T| Ok(window.mean(y)?.ok_or(Stop::Undecided)?.value);
        Ok(Parts::from_rows(positions.iter().map(mean).collect::<Outcome<Vec<_>>>()?))
    };
    if let Some(total) = power_tail(means, &start, goal)? {
        return Ok(Some(total));
    }

    // Any other decay is followed until it does not matter, where the noise must not matter either.
    let noise = envelope.rungs.iter().map(|&(place, height)| height + Ratio(place.0));
    if Size::largest(noise) > goal.mass + Bits(4.0) {
        return Ok(None);
    }
    let reader = |_: Side, distance: &T, _: u32| -> Result<Parts<T>> {
        match window.mean(&(distance.clone() + &start)) {
            Ok(Some(mean)) if mean.is_clear() => Ok(mean.value),
            Ok(Some(mean)) => Ok(mean.value.map(|part| part.int(0))),
            Err(Stop::Failed(error)) => Err(error),
            _ => Ok(unknown()),
        }
    };
    let near = start.size() - Bits::of(2 * waves.bits());
    let mut tail =
        waves.derived(&reader, start.clone(), true, [(anchor, near), (anchor, anchor.limit)]);
    tail.anchors[0].look = Bits(0.0);
    let tail = Stretch { calls: 0, least_gaps: 0.0, ..tail };
    let ends = Ends::new(&tail, goal)?;
    let [Some(left), Some(right)] = Side::BOTH.map(|end| ends.cut(end)) else { return Ok(None) };
    Ok(double_exponential::integrate(&tail, &ends, &[left, right], goal)?.ok())
}
