//! The height of waves of a steady frequency, from a few scattered samples in each of many octaves.

use super::phase::Phase;
use super::window::Window;
use crate::error::Side;
use crate::integrate::stretch::{Precision, Stretch};
use crate::integrate::sums::largest;
use crate::integrate::total::{Goal, Outcome, Stop, Trouble};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// The samples of a height, and of one that confirms a suspicion.
const SAMPLES: [usize; 2] = [10, 160];
/// Heights are taken in each of so many octaves, and then at depths that grow by half.
const CLOSE_OCTAVES: f64 = 16.0;
/// Guards correctness: waves die out only if their height falls by this much in each octave to the last,
/// and no less than this share of what it did before. Else it may tend to a constant.
const LEAST_FALL: f64 = 1.0 / 80.0;
const FLATTENING: f64 = 0.4;
/// Heights within this of each other are level.
const LEVEL: Bits = Bits(0.35);
/// Guards correctness: a height this far above the one before, or one that falls this much more than that
/// did, may hide a peak or a step, so the window starts beyond it.
const RISE: Bits = Bits(1.0);
const DROP: Bits = Bits(3.0);
/// The accuracy of the windows that look for a mean far out, and how far above it a mean shows.
const ROUGH: Bits = Bits(20.0);
/// With fixed precision, those windows stop where a phase has lost so many bits.
const LOST_BITS: f64 = 0.45;

pub(super) struct Envelope {
    /// The sizes of `y`, and of the heights between `y` and `2y`.
    pub(super) rungs: Vec<(Size, Size)>,
    /// A wave lower than this does not matter.
    level: Size,
}

fn scatter<T: Real>(waves: &Stretch<T>, place: Size, samples: usize) -> Outcome<Parts<Vec<T>>> {
    // Positions that are linear in k may all meet one phase.
    let scattered = |k: usize| (0.137 + (k * k + k) as f64 * 0.618_033_988_749_894_9).fract();
    let positions = (0..samples).map(|k| T::from_log2(place.0 + scattered(k), waves.bits()));
    waves.values(Side::Right, positions.collect(), Precision::Bits(32))
}

fn height<T: Real>(waves: &Stretch<T>, place: Size, samples: usize) -> Outcome<Size> {
    Ok(largest(&scatter(waves, place, samples)?))
}

impl Envelope {
    pub(super) fn new<T: Real>(waves: &Stretch<T>, start: f64, goal: &Goal) -> Outcome<Self> {
        let (anchor, start) = (waves.anchor(Side::Right), Size(start.log2()));
        let deepest = (anchor.limit.above(start).0 - 2.0).min(anchor.look.0);
        let next = |&depth: &f64| {
            let next = if depth < CLOSE_OCTAVES { depth + 1.0 } else { 1.5 * depth };
            (depth < deepest).then_some(if 1.25 * next > deepest && next > CLOSE_OCTAVES {
                deepest
            } else {
                next
            })
        };
        let mut rungs: Vec<(Size, Size)> = Vec::new();
        for depth in std::iter::successors(Some(0.0), next) {
            let place = start + Ratio(depth);
            let height = height(waves, place, SAMPLES[0])?;
            if height.0.is_nan() {
                break;
            }
            rungs.push((place, height));
        }
        let count = rungs.len().checked_sub(3).ok_or(Stop::Undecided)?;
        // The verdict on decay rests on the last three.
        if rungs[count].1.above(rungs[count + 2].1) < Bits(24.0) {
            for (place, known) in &mut rungs[count..] {
                *known = known.max(height(waves, *place, SAMPLES[1] / 4)?);
            }
        }
        let level = goal.level(Size::largest(rungs.iter().take(2).map(|rung| rung.1)));
        Ok(Envelope { rungs, level })
    }

    /// The area of one wave must fall to zero, like a power of `y`.
    pub(super) fn check_decay<T>(&self, phase: &Phase<T>) -> Result<(), Trouble> {
        let Some([first, second, last]) = self.rungs.last_chunk() else {
            return Err(Trouble::SlowWaves);
        };
        let fall = |a: &(Size, Size), b: &(Size, Size)| a.1.above(b.1).0 / b.0.above(a.0).0;
        let (before, after) = (fall(first, second), fall(second, last));
        let keeps_falling = after > FLATTENING * before || after > 0.25;
        if last.1 == Size::ZERO || after > LEAST_FALL + phase.doubt && keeps_falling {
            Ok(())
        } else if phase.is_simple && last.1 > first.1 - LEVEL {
            Err(Trouble::LastingWaves)
        } else {
            Err(Trouble::SlowWaves)
        }
    }

    /// Whether the function keeps its sign at the last rung, and has not fallen faster than `1/y` on the
    /// way there. No window may reach as far as the steady term that this shows.
    pub(super) fn ends_heavy<T: Real>(&self, waves: &Stretch<T>) -> Outcome<bool> {
        let Some([before, last]) = self.rungs.last_chunk() else { return Ok(false) };
        if last.1 == Size::ZERO || before.1.above(last.1) > last.0.above(before.0) + LEVEL {
            return Ok(false);
        }
        let keeps_sign =
            |part: &Vec<T>| part.iter().all(T::is_above_zero) || part.iter().all(T::is_below_zero);
        Ok(scatter(waves, last.0, SAMPLES[1] / 2)?.iter().any(keeps_sign))
    }

    /// A `y` beyond which the heights show no peak and no step, which must be within `most`. A formula
    /// has none that is narrow.
    pub(super) fn regular_from<T: Real>(&self, waves: &Stretch<T>, most: f64) -> Outcome<f64> {
        let is_suspect = |[a, b, c]: [Size; 3]| {
            let drops = b.above(c) > a.above(b).max(Bits(0.0)) + DROP;
            b.max(c) > self.level && (c > b + RISE || b > a + RISE || drops)
        };
        let octaves = self.rungs.array_windows().filter(|[a, _, c]| c.0.above(a.0).0 < 2.5);
        for rungs in octaves.rev().filter(|rungs| is_suspect(rungs.map(|rung| rung.1))) {
            let beyond = 2.0 * rungs[2].0.0.exp2();
            if beyond > most && waves.context.is_exact {
                continue;
            }
            let [a, b, c] = rungs.map(|(place, _)| height(waves, place, SAMPLES[1]));
            if is_suspect([a?.max(rungs[0].1), b?.max(rungs[1].1), c?.max(rungs[2].1)]) {
                return if beyond > most { Err(Stop::Undecided) } else { Ok(beyond) };
            }
        }
        Ok(0.0)
    }

    /// The rungs beyond `centre` at which a window can be trusted and its mean might matter.
    pub(super) fn places_beyond<T: Real>(
        &self,
        centre: f64,
        bits: u32,
    ) -> impl DoubleEndedIterator<Item = Size> {
        let farthest =
            Size(if T::fixed_bits().is_some() { LOST_BITS * f64::from(bits) } else { 1000.0 });
        let serves = move |(place, _): &&(Size, Size)| place.0 > centre.log2() && *place < farthest;
        self.rungs.iter().filter(serves).map(|rung| rung.0)
    }

    /// The farthest `y` beyond `centre` at which a rough window shows a mean that matters.
    pub(super) fn last_mean<T: Real>(
        &self,
        waves: &Stretch<T>,
        centre: f64,
        frequency: f64,
    ) -> Outcome<Option<f64>> {
        let window = Window::new(waves, ROUGH, frequency);
        let matters = |place: &Size| {
            self.rungs.iter().any(|(at, height)| at == place && *height + Ratio(at.0) > self.level)
        };
        let mut last = None;
        for place in self.places_beyond::<T>(centre, waves.bits()).filter(matters) {
            // Waves that outrun the window's nodes have no mean.
            let Some(mean) = window.mean(&T::from_log2(place.0, waves.bits()))? else { break };
            if mean.is_clear() && mean.value.size() + Ratio(place.0) > self.level {
                last = Some(place.0.exp2());
            }
        }
        Ok(last)
    }
}
