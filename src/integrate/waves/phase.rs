//! How fast a function oscillates at each distance `d` from an end, and a variable in which that is steady.
//!
//! On a grid of step `δ·d`, a wave's eighth differences are `(2 sin(φδ/2))²` times its sixth, where the
//! *rate* `φ` is its frequency times `d`. Differences so high leave nothing of a smooth part. A phase
//! like `d^±q` has a rate of `q` times itself.

use std::fmt;

use crate::error::Side;
use crate::integrate::power::raised;
use crate::integrate::stretch::{Precision, Stretch};
use crate::integrate::total::Outcome;
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// The samples of one measurement.
const POINTS: usize = 16;
/// The rounding of their eighth differences is below this, in last bits.
const NOISE: Bits = Bits(12.0);
/// Save time: a formula is first sampled with so many bits, which will do if the differences are this far
/// above that rounding.
const ROUGH_BITS: u32 = 88;
const PLAINLY: Bits = Bits(24.0);
/// A wave is resolved up to this angle between samples. Guards correctness: it must show the same rate,
/// within so many bits, at these shares of the step too, which an alias does not.
const RESOLVED: f64 = 1.1;
const SAME_RATE: f64 = 0.45;
const CONFIRMING: [f64; 2] = [0.618, 0.797];
/// A rate below this is that of a smooth function.
const LEAST_RATE: Ratio = Ratio(6.0);
/// The most steps that are tried at one distance.
const MOST_TRIALS: usize = 24;
/// With fixed and with free precision: the rate grows by this from one distance to the next, and is
/// followed up to that.
const RATE_STEPS: [Bits; 2] = [Bits(4.0), Bits(12.0)];
const HIGHEST_RATES: [Ratio; 2] = [Ratio(24.0), Ratio(60.0)];
/// Waves with many harmonics may show no rate at so many distances.
const MOST_MISSES: usize = 3;
/// The search for waves ends at this depth.
const DEEPEST: Bits = Bits(400.0);
/// The power is taken from so many rates, which must lie within this of a line to be steady.
const LAST_RATES: usize = 4;
const ON_THE_LINE: f64 = 2.0;
/// The power is a fraction with at most the first denominator if it is within this share of one, and
/// else has the second.
const DENOMINATORS: [i64; 2] = [6, 32];
const SNAPPING: f64 = 0.02;

/// `y = (d/unit)^±q`, with the sign that makes it grow towards the end.
pub(super) struct Phase<T> {
    unit: T,
    /// `±q` as a fraction.
    power: (i64, i64),
    /// Whether the rates followed a simple power as far as they were measured.
    pub(super) is_simple: bool,
    /// The share by which `q` may be too high.
    pub(super) doubt: f64,
}

enum Measured {
    /// The differences are lost in rounding.
    Smooth,
    Unresolved,
    Rate(Ratio),
}

/// One measurement, with steps of a share of the distance.
fn measured<T: Real>(
    stretch: &Stretch<T>,
    end: Side,
    distance: &T,
    step: Ratio,
) -> Outcome<Measured> {
    if T::SLOW && stretch.context.is_exact && stretch.bits() > 2 * ROUGH_BITS {
        match measured_to(stretch, end, distance, step, (ROUGH_BITS, NOISE + PLAINLY))? {
            Measured::Smooth => {}
            plain => return Ok(plain),
        }
    }
    measured_to(stretch, end, distance, step, (stretch.bits(), NOISE))
}

/// The same from samples of so many bits, whose differences count from so far above the last.
fn measured_to<T: Real>(
    stretch: &Stretch<T>,
    end: Side,
    distance: &T,
    step: Ratio,
    (bits, clear): (u32, Bits),
) -> Outcome<Measured> {
    let start = distance.with_bits(bits + step.accuracy().0 as u32);
    let gap = start.clone() * T::from_log2(step.0, bits);
    let distances = (0..POINTS).map(|j| gap.clone().times(j as i64) + &start).collect();
    let values = stretch.values(end, distances, Precision::Bits(bits))?;
    let second = |values: &Parts<Vec<T>>| {
        let difference = |[a, b, c]: &[T; 3]| a.clone() + c - b - b;
        values.as_ref().map(|part| part.array_windows().map(difference).collect::<Vec<T>>())
    };
    let norm = |values: &Parts<Vec<T>>, skipped: usize| {
        let inner = values.iter().flat_map(|part| &part[skipped..part.len() - skipped]);
        Size(
            inner.fold(Size::ZERO, |sum, value| sum.plus(value.size().times(value.size()))).0 / 2.0,
        )
    };
    let sixth = second(&second(&second(&values)));
    let eighths = second(&sixth);
    let eighth = norm(&eighths, 0);
    // With fixed precision, the position is rounded too.
    let rounded_position = if T::fixed_bits().is_some() { step.accuracy() } else { Bits(0.0) };
    let noise = norm(&values, 0) + clear + rounded_position - Bits::of(bits);
    if !(values.iter().flatten().all(T::is_finite) && eighth > noise) {
        return Ok(Measured::Smooth);
    }
    // Those of an exponential have the same sign, and those of a wave opposite ones.
    let pairs = eighths.iter().zip(sixth.iter()).flat_map(|(high, low)| high.iter().zip(&low[1..]));
    if pairs
        .into_iter()
        .all(|(high, low)| high.is_nil() || high.is_below_zero() == low.is_below_zero())
    {
        return Ok(Measured::Rate(Ratio::ONE));
    }
    let angle = 2.0 * ((eighth - norm(&sixth, 1)).factor().sqrt() / 2.0).asin();
    Ok(if angle < RESOLVED {
        Measured::Rate(Ratio::of(angle) - step)
    } else {
        Measured::Unresolved
    })
}

/// The rate at a distance, if there are waves. The search starts from a guess, and looks for faint
/// waves down to steps of `finest`.
fn rate<T: Real>(
    stretch: &Stretch<T>,
    end: Side,
    distance: &T,
    guess: Ratio,
    finest: Ratio,
) -> Outcome<Option<Ratio>> {
    let (mut step, mut stride) = (Ratio(-guess.0 - 0.37), 1.0);
    // The finest step that is too long, and the longest that is too short.
    let (mut long, mut short) = (None::<Ratio>, None::<Ratio>);
    for _ in 0..MOST_TRIALS {
        let mut outcome = measured(stretch, end, distance, step)?;
        if let Measured::Rate(rate) = outcome {
            if rate < LEAST_RATE && long.is_none() {
                if step < finest {
                    return Ok(None);
                }
                step = Ratio(2.0 * step.0.min(-4.0));
                continue;
            }
            for share in CONFIRMING {
                match measured(stretch, end, distance, step + Ratio::of(share))? {
                    Measured::Rate(other) if (other - rate).0.abs() < SAME_RATE => {}
                    Measured::Smooth if long.is_some() => {}
                    _ => outcome = Measured::Unresolved,
                }
            }
        }
        match outcome {
            Measured::Rate(rate) => return Ok(Some(rate).filter(|&rate| rate >= LEAST_RATE)),
            Measured::Unresolved => long = Some(step),
            Measured::Smooth => short = Some(step),
        }
        step = match (long, short) {
            (Some(long), Some(short)) if (long - short).0 > 1.0 => long.midpoint(short),
            (Some(_), None) => step - Bits(stride),
            (None, Some(_)) if step < Ratio(-LEAST_RATE.0 - 2.0) && guess > LEAST_RATE => {
                step + Bits(2.0)
            }
            _ => return Ok(None),
        };
        stride *= 1.5;
    }
    Ok(None)
}

impl<T: Real> Phase<T> {
    /// The phase of the waves at an end, if there are any whose rate keeps growing. `cut` is the
    /// distance beyond which the function does not matter.
    pub(super) fn measure(
        stretch: &Stretch<T>,
        end: Side,
        cut: Option<Size>,
    ) -> Outcome<Option<Self>> {
        let (sign, width) =
            (if stretch.is_infinite(end) { 1.0 } else { -1.0 }, stretch.width.size());
        let depth_of = |place: Size| sign * place.above(width).0;
        let deepest = (depth_of(stretch.anchor(end).limit) - 8.0).min(DEEPEST.0);
        let free = usize::from(T::fixed_bits().is_none());
        let (mut depth, mut rates) = (2.0, Vec::<(f64, Ratio)>::new());
        let slope = |a: &(f64, Ratio), b: &(f64, Ratio)| (b.1 - a.1).0 / (b.0 - a.0);
        let (mut guess, mut misses) = (Ratio(4.0), 0);
        while depth < deepest
            && (!rates.is_empty() || cut.is_none_or(|cut| depth < depth_of(cut) + 2.0))
        {
            let distance = T::from_log2(width.0 + sign * depth + 0.0137, stretch.bits());
            match rate(stretch, end, &distance, guess, Ratio(-2.0 * depth - 8.0))? {
                Some(rate) => rates.push((depth, rate)),
                None if rates.len() >= 2 && misses < MOST_MISSES => misses += 1,
                None if rates.len() >= LAST_RATES => break,
                None => rates.clear(),
            }
            let (step, power) = match &rates[..] {
                [] => ((depth / 2.0).clamp(1.0, [3.0, 64.0][free]), 0.0),
                [.., last] if rates.len() >= LAST_RATES && last.1 > HIGHEST_RATES[free] => break,
                [_] => (1.0, 1.0),
                [.., before, last] => {
                    let power = slope(before, last).max(slope(&rates[0], last)).max(0.1);
                    let step = (RATE_STEPS[free].0 / power).min(2.0 * (last.0 - before.0));
                    (if last.1 > HIGHEST_RATES[free] { step.min(1.0 / power) } else { step }, power)
                }
            };
            depth += step;
            guess =
                rates.last().map_or(Ratio(4.0), |last| last.1 + Ratio(power * (depth - last.0)));
        }
        let Some(last) = rates.last_chunk::<LAST_RATES>() else { return Ok(None) };
        let power = slope(&last[0], &last[LAST_RATES - 1]);
        let off_line =
            |rate: &(f64, Ratio)| ((rate.1 - last[0].1).0 - power * (rate.0 - last[0].0)).abs();
        let scatter = last.iter().map(off_line).fold(0.0, f64::max);
        // A phase that outgrows every power is taken for the one that it has where the window will be.
        let is_steady = scatter < ON_THE_LINE;
        // Among several frequencies, the one that shows depends on the place.
        let snapping = SNAPPING.max(3.0 * scatter / (last[LAST_RATES - 1].1 - last[0].1).0);
        let (through, power) = match is_steady {
            true => (last[LAST_RATES - 1], power),
            false if power > slope(&rates[0], &rates[1]) => (rates[0], slope(&rates[0], &rates[1])),
            false => return Ok(None),
        };
        let fraction = |below: i64| ((power * below as f64).round() as i64, below);
        let miss = |(above, below): (i64, i64)| above as f64 / below as f64 / power - 1.0;
        let simple = (1..=DENOMINATORS[0])
            .map(fraction)
            .find(|&f| miss(f).abs() < if is_steady { snapping } else { 0.2 });
        let (above, below) = simple.unwrap_or_else(|| fraction(DENOMINATORS[1]));
        if above < 1 {
            return Ok(None);
        }
        let exact = above as f64 / below as f64;
        let unit = width.0 + sign * (through.0 - (through.1 - Ratio::of(exact)).0 / exact);
        Ok(Some(Phase {
            unit: T::from_log2(unit, stretch.bits()),
            power: (sign as i64 * above, below),
            is_simple: is_steady && simple.is_some_and(|simple| miss(simple).abs() < SNAPPING),
            doubt: miss((above, below)).max(0.0) + if simple.is_some() { 0.0 } else { SNAPPING },
        }))
    }

    /// The size of `y` at a distance.
    pub(super) fn size(&self, distance: Size) -> Size {
        Size(distance.above(self.unit.size()).0 * self.power.0 as f64 / self.power.1 as f64)
    }

    pub(super) fn radians(&self, distance: Size) -> f64 {
        self.size(distance).0.exp2()
    }

    /// The distance at `y`, with the precision of `y`, and the modulus of its derivative.
    pub(super) fn distance(&self, y: &T) -> (T, T) {
        let (above, below) = self.power;
        if self.power == (1, 1) {
            return (y.clone() * &self.unit, self.unit.clone());
        }
        let root = match above.abs() {
            1 => y.clone(),
            2 => y.clone().sqrt(),
            order => y.clone().nth_root(order as u32),
        };
        let power = raised(&root, below);
        let distance =
            if above > 0 { power * &self.unit } else { self.unit.with_bits(y.bits()) / power };
        let slope = (distance.with_bits(self.unit.bits()) / y).times(below).over(above.abs());
        (distance, slope)
    }
}

impl<T> fmt::Display for Phase<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.power.0, self.power.1)
    }
}
