//! A range of integration, cut into parts. Each has a variable in which it is singular at its ends alone.

use crate::error::Side;
use crate::scalar::{Bits, Real, RealExt};

/// Saves samples: a singularity that is further off than this share of a part needs no logarithm.
const NEAR: Bits = Bits(2.5);
/// Saves samples: in `v = log(1 + d/g)`, singularities lie about `π` off the two ends of the range.
/// A range beyond the first number is bent, so that they are further; within the second of an end
/// it stays straight.
const LONG_RANGE: f64 = 24.0;
const STRAIGHT: i64 = 3;
/// A smooth factor is constant this many bits beyond the working precision from an end.
const CONSTANT_BEYOND: u32 = 24;
/// Guards correctness: a series of so many waves has no bump that fits between the integrator's first
/// nodes, which are 1/72 apart. `a_narrow_bump_is_not_missed` needs that.
const WAVES_PER_WINDOW: f64 = 512.0;

/// A range of integration. At most one end is infinite.
pub(super) struct Stretch<T> {
    /// Its width, or on a half line the distance beyond which the integrand only decays.
    pub(super) width: T,
    pub(super) infinite: Option<Side>,
    /// How far beyond each end the nearest other singularity lies.
    pub(super) gaps: [Option<T>; 2],
    /// An end at which the integrand is a smooth function times `d^(p − 1)`, for a small `p`.
    pub(super) faint_power: Option<(Side, T)>,
    /// How many half waves the series in the integrand can make across it.
    pub(super) waves: f64,
}

/// `v = Vs`; or if it is bent, `log((v + a)/(V + a − v))` is linear in `s`.
#[derive(Clone)]
struct Range<T> {
    whole: T,
    /// The slope of that logarithm.
    bend: Option<T>,
}

impl<T: Real> Range<T> {
    fn new(whole: T) -> Self {
        let is_long = T::SLOW && whole.to_f64() > LONG_RANGE;
        Range { bend: is_long.then(|| whole.clone().over(STRAIGHT).ln_1p().ldexp(1)), whole }
    }

    /// `v` and `dv/ds`, both measured from the same end.
    fn at(&self, s: T) -> (T, T) {
        let Some(bend) = &self.bend else { return (s * &self.whole, self.whole.clone()) };
        let (rise, outer) =
            ((s * bend).exp_m1().times(STRAIGHT), self.whole.clone().plus(STRAIGHT));
        let span = outer.clone().plus(STRAIGHT);
        let v = rise.clone() * &outer / (rise + &span);
        (v.clone(), (outer - &v) * v.plus(STRAIGHT) * bend / span)
    }
}

/// How the distance `d` within a part of length `ℓ` depends on the variable of integration `s`.
#[derive(Clone)]
enum Variable<T> {
    /// `d = ℓs`
    Linear,
    /// `d = g·(eᵛ − 1)`, for a gap `g`.
    Logarithmic(T, Range<T>),
    /// `d = ℓs^(1/p)`
    Root(T),
    /// `d = ℓs` on a half line.
    Tail,
}

/// What lies between the distances `start` and `start + length` from one end of a stretch.
#[derive(Clone)]
pub(super) struct Part<T> {
    side: Side,
    start: T,
    length: T,
    /// The distance from the part to the other end.
    rest: T,
    variable: Variable<T>,
    /// Only one of several equal windows on `s` is taken: so many lie before it, and after it.
    window: [i64; 2],
}

impl<T: Real> Part<T> {
    pub(super) fn is_tail(&self) -> bool {
        matches!(self.variable, Variable::Tail)
    }

    /// The distances from both ends of the stretch and their slope, at those from the ends of the window.
    pub(super) fn place(&self, [s, rest]: [T; 2]) -> ([T; 2], T) {
        let [before, after] = self.window;
        let count = before + 1 + after;
        if count == 1 {
            return self.place_in_whole(s, rest);
        }
        let (distances, slope) =
            self.place_in_whole(s.plus(before).over(count), rest.plus(after).over(count));
        (distances, slope.over(count))
    }

    fn place_in_whole(&self, s: T, rest: T) -> ([T; 2], T) {
        let length = &self.length;
        let (near, far, slope) = match &self.variable {
            Variable::Linear | Variable::Tail => (s * length, rest * length, length.clone()),
            Variable::Logarithmic(gap, range) if s <= rest => {
                let (v, slope) = range.at(s);
                let near = v.exp_m1() * gap;
                (near.clone(), length.clone() - &near, (near + gap) * slope)
            }
            Variable::Logarithmic(gap, range) => {
                let ((v, slope), whole) = (range.at(rest), length.clone() + gap);
                let rise = v.exp_m1();
                let from_pole = whole / rise.clone().plus(1);
                (from_pole.clone() - gap, rise * &from_pole, from_pole * slope)
            }
            Variable::Root(power) => {
                let least = -Bits::of(s.bits() + CONSTANT_BEYOND).depth().0;
                let log = if s <= rest { s.ln() } else { (-rest).ln_1p() };
                let log = log.larger(T::from_f64(least, length.bits()) * power);
                let fall = log.clone() / power;
                let near = fall.clone().exp() * length;
                (near.clone(), -fall.exp_m1() * length, near / power / log.exp())
            }
        };
        (from_side(self.side, near + &self.start, far + &self.rest), slope)
    }

    /// The same part, in as many windows as its waves need.
    fn windows(self, waves: f64) -> impl Iterator<Item = Self> {
        let crowding = match &self.variable {
            _ if waves <= WAVES_PER_WINDOW => 0.0,
            Variable::Linear => 1.0,
            // The waves lie in the last few units of v.
            Variable::Logarithmic(_, range) => {
                (range.at(self.rest.int(0)).1.to_f64() / 2.0).max(1.0)
            }
            Variable::Root(_) | Variable::Tail => 0.0,
        };
        let count = ((crowding * waves / WAVES_PER_WINDOW).ceil() as i64).max(1);
        (0..count).map(move |k| Part { window: [k, count - 1 - k], ..self.clone() })
    }
}

/// A pair from left to right, of which `near` belongs to `side`.
pub(super) fn from_side<X>(side: Side, near: X, far: X) -> [X; 2] {
    if side == Side::Left { [near, far] } else { [far, near] }
}

pub(super) fn infinity<T: Real>(bits: u32) -> T {
    T::from_f64(f64::INFINITY, bits)
}

pub(super) fn nearer<T: Real>(first: Option<T>, second: Option<T>) -> Option<T> {
    first.into_iter().chain(second).reduce(T::smaller)
}

impl<T: Real> Stretch<T> {
    pub(super) fn parts(&self, bits: u32) -> impl Iterator<Item = Part<T>> {
        let (width, zero) = (self.width.with_bits(bits), T::from_int(0, bits));
        let power = |side| self.faint_power.as_ref().filter(|end| end.0 == side).map(|end| &end.1);
        let gap = |side: Side| {
            let given = self.gaps[side as usize].as_ref().map(|gap| gap.with_bits(bits));
            // A root would crowd the waves, so it gets only a few of them.
            let few = (power(side).is_some() && self.waves > WAVES_PER_WINDOW)
                .then(|| width.clone().over((self.waves / WAVES_PER_WINDOW) as i64).ldexp(-3));
            nearer(given, few).filter(|gap| gap.size() < width.size() - NEAR)
        };
        let is_hard = |side| gap(side).is_some() || power(side).is_some();
        let (sides, reach, rest) = match (self.infinite, Side::BOTH.map(is_hard)) {
            (Some(side), _) => (vec![side.other()], width.clone(), infinity(bits)),
            (None, [true, true]) => {
                (Side::BOTH.to_vec(), width.clone().ldexp(-1), width.clone().ldexp(-1))
            }
            (None, [_, true]) => (vec![Side::Right], width.clone(), zero.clone()),
            (None, _) => (vec![Side::Left], width.clone(), zero.clone()),
        };
        let mut parts = Vec::new();
        for side in sides {
            let mut add = |start: &T, length: T, rest: T, variable| {
                let (start, window) = (start.clone(), [0; 2]);
                parts.push(Part { side, start, length, rest, variable, window });
            };
            let logarithmic = |gap: &T, length: &T| {
                Variable::Logarithmic(gap.clone(), Range::new((length.clone() / gap).ln_1p()))
            };
            match (gap(side), power(side).cloned()) {
                (None, None) => add(&zero, reach.clone(), rest.clone(), Variable::Linear),
                (None, Some(p)) => add(&zero, reach.clone(), rest.clone(), Variable::Root(p)),
                (Some(gap), None) => {
                    add(&zero, reach.clone(), rest.clone(), logarithmic(&gap, &reach));
                }
                (Some(gap), Some(p)) => {
                    let length = reach.clone() - &gap;
                    add(&zero, gap.clone(), length.clone() + &rest, Variable::Root(p));
                    add(&gap, length.clone(), rest.clone(), logarithmic(&gap, &length));
                }
            }
            if self.infinite.is_some() {
                add(&reach, reach.clone(), rest.clone(), Variable::Tail);
            }
        }
        parts.into_iter().flat_map(|part| part.windows(self.waves))
    }
}
