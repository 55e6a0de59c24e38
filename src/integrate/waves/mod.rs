//! Waves that crowd towards an end without ever dying out enough for a cut.
//!
//! 1. `phase` measures how the frequency grows, and gives a variable `y` in which it is about 1.
//! 2. `envelope` establishes that the waves die out, since what follows would sum divergent ones too.
//! 3. Let `Φ(y)` be the integral up to `y`, and `K` a smooth window. Whatever the function is,
//!    `∫f = (K∗Φ)(c) + ∫ (K∗f)(y) dy`, the last from `c` to infinity. The window's mean has no waves.
//!    It is zero unless they have a steady part beside them, and then an ordinary rule integrates it.
//!
//! Nothing is assumed of the number of frequencies. A window that lets one through leaves a mean that
//! no rule accepts, and is made longer.

mod envelope;
mod phase;
mod steady;
mod window;

use super::ends::Ends;
use super::slow::strict;
use super::stretch::Stretch;
use super::total::{Goal, Outcome, Stop, Total, Trouble};
use crate::error::Side;
use crate::scalar::{Bits, Real, RealExt, Size};
use envelope::Envelope;
use phase::Phase;
use window::{Leftover, Window};

/// Saves samples: waves that do not matter beyond so many radians for each bit are left to panels.
const FEW_RADIANS_PER_BIT: f64 = 12.0;
/// Where samples are quick and slow, the most radians that are integrated before the window.
const MOST_RADIANS: [f64; 2] = [2e6, 6e4];
/// Guards correctness: a feature of width `w` among waves adds about `e^−w` of its height. One that is too
/// broad for a breakpoint is at least a fourteenth as wide as it is far, so it can matter up to so many
/// radians for each unit of `log(1/tolerance)`. `broad_features_among_waves_are_not_passed_over` needs that.
const BROAD_REACH: f64 = 14.0;
/// Guards correctness: a faint mean is sought to this accuracy, so many octaves beyond the window.
/// `a_faint_wave_beside_a_chirp_is_not_summed` needs that.
const FAINT: Bits = Bits(100.0);
const FAR_OCTAVES: [i64; 2] = [12, 24];
/// The window is tried in so many lengths or places, and its mean is integrated in so many.
const ATTEMPTS: [usize; 2] = [7, 2];

/// The integral beyond a distance from an end, with that distance, if waves crowd there.
pub(super) fn tail<T: Real>(
    stretch: &Stretch<T>,
    ends: &Ends<T>,
    end: Side,
    goal: &Goal,
) -> Outcome<Option<(T, Total<T>)>> {
    let cut = ends.cut(end).map(|cut| cut.rung.place);
    let Some(phase) = Phase::measure(stretch, end, cut)? else { return Ok(None) };
    let last = cut.map(|cut| phase.radians(cut));
    if last.is_some_and(|last| last < FEW_RADIANS_PER_BIT * goal.wanted().0) {
        return Ok(None);
    }
    log::debug!("waves at the {end} end, with a phase like the distance to the power {phase}");
    let reader = |_: Side, y: &T, bits: u32| {
        let (distance, slope) = phase.distance(y);
        Ok(stretch.read(end, &distance, bits)?.map(|part| part * &slope))
    };
    let (anchor, one) = (stretch.anchor(end), stretch.number(1.0));
    let limits = [(anchor, Size::ZERO), (anchor, phase.size(anchor.limit))];
    let waves = stretch.derived(&reader, one, true, limits);
    let most = MOST_RADIANS[usize::from(T::SLOW || stretch.context.is_exact)];
    let first = if stretch.is_infinite(end) {
        0.0
    } else {
        phase.radians(stretch.width.size() - Bits(2.0))
    };
    let has_features = |range: [f64; 2]| {
        stretch.has_features(end, range.map(|y| phase.distance(&stretch.number(y)).0))
    };
    match sum(&waves, &phase, [first, most], has_features, goal) {
        Ok((y, total)) => Ok(Some((phase.distance(&y).0, total))),
        // Waves that end can be left to panels.
        Err(Stop::Undecided | Stop::AtEnd(..)) if last.is_some_and(|last| last < most) => Ok(None),
        Err(Stop::Undecided) => Err(Stop::AtEnd(anchor.label, Trouble::IrregularWaves)),
        Err(stop) => Err(stop),
    }
}

/// Whether a mean shows far out that the rough windows cannot see. A wave of a lower power has a
/// frequency that falls in `y`, so the first window may sum it though it never dies out.
fn has_faint_mean<T: Real>(
    waves: &Stretch<T>,
    centre: f64,
    frequency: f64,
    level: Size,
) -> Outcome<bool> {
    let window =
        Window::new(waves, FAINT.min(Bits::of(waves.bits()) - Bits(20.0)), 0.6 * frequency);
    for octaves in FAR_OCTAVES {
        let place = waves.number(centre).ldexp(octaves);
        if window
            .mean(&place)?
            .is_some_and(|mean| mean.is_clear() && mean.value.size() + place.ratio() > level)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The integral of waves of a frequency near 1 from a point on, with that point, which is at least
/// `first` and at most `most` further.
fn sum<T: Real>(
    waves: &Stretch<T>,
    phase: &Phase<T>,
    [first, most]: [f64; 2],
    has_features: impl Fn([f64; 2]) -> bool,
    goal: &Goal,
) -> Outcome<(T, Total<T>)> {
    let (lowest, label) =
        (window::lowest_frequency(waves, first)?, waves.anchor(Side::Right).label);
    let envelope = Envelope::new(waves, first.max(goal.wanted().0 / lowest), goal)?;
    envelope.check_decay(phase).map_err(|trouble| Stop::AtEnd(label, trouble))?;
    if envelope.ends_heavy(waves)? {
        return Err(Stop::AtEnd(label, Trouble::HeavyMean));
    }
    let mut start = envelope.regular_from(waves, first + most)?.max(first);
    let (strict, mut frequency) = (strict(goal, waves.bits()), lowest);
    let accuracy = if T::SLOW { strict.wanted() } else { goal.wanted() };
    let radians = goal.wanted().depth().0 / lowest;
    if start < BROAD_REACH * radians
        && has_features([radians.max(first), 1.1 * BROAD_REACH * radians])
    {
        start = (BROAD_REACH * radians).min(first + most / 2.0).max(start);
    }
    let mut sums = 0;
    for _ in 0..ATTEMPTS[0] {
        let window = Window::new(waves, accuracy, frequency);
        let centre = window.centre_after(start);
        if centre > first + most || sums == ATTEMPTS[1] {
            break;
        }
        let goal = if T::SLOW { &strict } else { goal };
        let (total, leftover) = window.running_integral(centre, goal)?;
        let from = waves.number(centre) - window.half_length();
        if let Leftover::Wave(lower) = leftover {
            log::debug!("a window for the frequency {frequency:.3} lets {lower:.3} through");
            frequency = lower.clamp(frequency / 8.0, frequency / 1.5);
            continue;
        } else if let Leftover::Nothing = leftover {
            match envelope.last_mean(waves, centre, frequency)? {
                None if T::SLOW
                    && has_faint_mean(waves, centre, frequency, goal.level(total.mass))? =>
                {
                    break;
                }
                None => return Ok((from, total)),
                // A point of stationary phase, or a bump.
                Some(place) if 4.0 * place < first + most && 2.0 * place > start => {
                    start = 2.0 * place;
                    continue;
                }
                Some(_) => {}
            }
        }
        log::debug!("a window of {} radians leaves a mean", 2.0 * window.half_length().to_f64());
        let goal = Goal { mass: goal.mass.max(total.mass), ..*goal };
        if let Some(rest) = steady::integrate(&window, &envelope, centre, &goal)? {
            return Ok((from, total.plus(rest)));
        }
        (frequency, sums) = (frequency / 2.5, sums + 1);
    }
    Err(Stop::Undecided)
}
