//! One integral of an operator, with the error that it inherits.
//!
//! 1. The stretch is cut into parts, each with a variable in which it is singular at its ends alone.
//! 2. The integrator gets the integrand as a real part, and the envelope of its error as an
//!    imaginary part. That gives the inherited error, and keeps the integrator from resolving
//!    anything below it.

use num_complex::Complex;

use crate::approximant::{Domain, End, Point};
use crate::error::{Result, Side};
use crate::fit::{Settings, Tolerance};
use crate::integrate::integrate;
use crate::sample::{Access, Reading, Source};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// Saves samples: the integrals aim this far above the operand's error, whose ripples they would
/// else have to resolve. They stay this far above the last bit, where the precision is one limb
/// and where it is more.
const ABOVE_OPERAND: Bits = Bits(2.0);
const ABOVE_LAST_BIT: [Bits; 2] = [Bits(8.0), Bits(22.0)];
/// However poor the operand is, the integrals have this accuracy.
const LEAST_ACCURACY: Bits = Bits(16.0);
/// Saves samples: the integrator's rules want this many bits beyond a tolerance, where it is free.
const SPARE_BITS: Bits = Bits(32.0);
/// Saves samples: a singularity that is further off than this share of a part needs no logarithm.
const NEAR: Bits = Bits(4.0);
/// A smooth factor is constant this many bits beyond the working precision from an end.
const CONSTANT_BEYOND: u32 = 24;
/// Saves samples: beyond its cut an operand is a pure power, which invites a Chebyshev rule that
/// cannot converge. So a first try has at most this many times the operand's degree, and its bits.
const USUAL_DEGREE: usize = 2;
/// The highest degree of an integral that must be fitted: so many times the operand's, and more.
const MOST_DEGREE: [usize; 2] = [16, 1 << 13];

/// A value, and a smooth positive function to which its error is proportional.
pub(super) struct Term<T> {
    pub(super) value: Parts<T>,
    pub(super) envelope: T,
}

impl<T: Real> Term<T> {
    pub(super) fn real(value: T) -> Self {
        Term { envelope: value.clone().abs(), value: Parts::real(value) }
    }

    pub(super) fn times(self, other: &Self) -> Self {
        let (Parts { re: a, im: b }, Parts { re: c, im: d }) = (self.value, &other.value);
        let value = match (b, d) {
            (b, None) => Parts { re: a * c, im: b.map(|b| b * c) },
            (None, Some(d)) => Parts { re: a.clone() * c, im: Some(a * d) },
            (Some(b), Some(d)) => {
                Parts { re: a.clone() * c - b.clone() * d, im: Some(a * d + b * c) }
            }
        };
        Term { value, envelope: self.envelope * &other.envelope }
    }
}

/// The integrand at the distances from both ends of its stretch, times the slope that it is given.
pub(super) type Integrand<'a, T> = dyn Fn([T; 2], T) -> Result<Term<T>> + Sync + 'a;

/// A range of integration. At most one end is infinite.
pub(super) struct Stretch<T> {
    /// Its width, or on a half line the distance beyond which the integrand only decays.
    pub(super) width: T,
    pub(super) infinite: Option<Side>,
    /// How far beyond each end the nearest other singularity lies.
    pub(super) gaps: [Option<T>; 2],
    /// An end at which the integrand is a smooth function times `d^(p − 1)`, for a small `p`.
    pub(super) faint_power: Option<(Side, T)>,
}

/// How the distance `d` within a part of length `ℓ` depends on the variable of integration `s`.
enum Variable<T> {
    /// `d = ℓs`
    Linear,
    /// `d = g·(e^(Vs) − 1)`, for a gap `g` and a range `V`.
    Logarithmic(T, T),
    /// `d = ℓs^(1/p)`
    Root(T),
    /// `d = ℓs` on a half line.
    Tail,
}

/// What lies between the distances `start` and `start + length` from one end of a stretch.
struct Part<T> {
    side: Side,
    start: T,
    length: T,
    /// The distance from the part to the other end.
    rest: T,
    variable: Variable<T>,
}

impl<T: Real> Part<T> {
    /// The distances from both ends of the stretch and `dd/ds`, given `s` and `1 − s`.
    fn place(&self, [s, rest]: [T; 2]) -> ([T; 2], T) {
        let length = &self.length;
        let (near, far, slope) = match &self.variable {
            Variable::Linear | Variable::Tail => (s * length, rest * length, length.clone()),
            Variable::Logarithmic(gap, range) if s <= rest => {
                let near = (s * range).exp_m1() * gap;
                (near.clone(), length.clone() - &near, (near + gap) * range)
            }
            Variable::Logarithmic(gap, range) => {
                let (whole, fall) = (length.clone() + gap, -(rest * range));
                let from_pole = fall.clone().exp() * &whole;
                (from_pole.clone() - gap, -fall.exp_m1() * whole, from_pole * range)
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
}

/// A pair from left to right, of which `near` belongs to `side`.
pub(super) fn from_side<X>(side: Side, near: X, far: X) -> [X; 2] {
    if side == Side::Left { [near, far] } else { [far, near] }
}

pub(super) fn infinity<T: Real>(bits: u32) -> T {
    T::from_f64(f64::INFINITY, bits)
}

impl<T: Real> Stretch<T> {
    fn parts(&self) -> Vec<Part<T>> {
        let (width, zero) = (&self.width, self.width.int(0));
        let gap = |side: Side| {
            self.gaps[side as usize].as_ref().filter(|gap| gap.size() < width.size() - NEAR)
        };
        let power = |side| self.faint_power.as_ref().filter(|end| end.0 == side).map(|end| &end.1);
        let is_hard = |side| gap(side).is_some() || power(side).is_some();
        let (sides, reach, rest) = match (self.infinite, Side::BOTH.map(is_hard)) {
            (Some(side), _) => (vec![side.other()], width.clone(), infinity(width.bits())),
            (None, [true, true]) => {
                (Side::BOTH.to_vec(), width.clone().ldexp(-1), width.clone().ldexp(-1))
            }
            (None, [_, true]) => (vec![Side::Right], width.clone(), zero.clone()),
            (None, _) => (vec![Side::Left], width.clone(), zero.clone()),
        };
        let mut parts = Vec::new();
        for side in sides {
            let mut add = |start: &T, length: T, rest: T, variable| {
                parts.push(Part { side, start: start.clone(), length, rest, variable });
            };
            let logarithmic = |gap: &T, length: &T| {
                Variable::Logarithmic(gap.clone(), (length.clone() / gap).ln_1p())
            };
            match (gap(side), power(side).cloned()) {
                (None, None) => add(&zero, reach.clone(), rest.clone(), Variable::Linear),
                (None, Some(p)) => add(&zero, reach.clone(), rest.clone(), Variable::Root(p)),
                (Some(gap), None) => {
                    add(&zero, reach.clone(), rest.clone(), logarithmic(gap, &reach));
                }
                (Some(gap), Some(p)) => {
                    let length = reach.clone() - gap;
                    add(&zero, gap.clone(), length.clone() + &rest, Variable::Root(p));
                    add(gap, length.clone(), rest.clone(), logarithmic(gap, &length));
                }
            }
            if self.infinite.is_some() {
                add(&reach, reach.clone(), rest.clone(), Variable::Tail);
            }
        }
        parts
    }
}

/// The settings of all integrals of one operator.
pub(super) struct Quadrature<T> {
    /// For `[0, 1]` and for `[0, ∞)`.
    settings: [Settings<T>; 2],
    pub(super) tolerance: Ratio,
    usual_degree: usize,
    pub(super) max_degree: usize,
    pub(super) bits: u32,
    is_complex: bool,
}

impl<T: Real> Quadrature<T> {
    /// For operands of a relative error, a degree and a precision.
    pub(super) fn new(error: Ratio, degree: usize, bits: u32, is_complex: bool) -> Result<Self> {
        let tolerance = (error + ABOVE_OPERAND)
            .min(LEAST_ACCURACY.tolerance())
            .max((Bits::of(bits) - ABOVE_LAST_BIT[usize::from(bits > 64)]).tolerance());
        let wide =
            T::fixed_bits().unwrap_or(bits.max((tolerance.accuracy() + SPARE_BITS).0 as u32));
        let max_degree = MOST_DEGREE[0] * degree + MOST_DEGREE[1];
        let max_degree = max_degree.min(crate::limits::highest_degree(wide));
        let up_to = |end: T| -> Result<Settings<T>> {
            let domain = Domain::new([T::from_int(0, wide), end].map(End::new), None)?;
            Ok(Settings {
                tolerance: Some(Tolerance::Value(T::from_log2(tolerance.0, wide))),
                max_degree: Some(max_degree),
                splits: false,
                ..Settings::on_domains(vec![domain])
            })
        };
        let settings = [up_to(T::from_int(1, wide))?, up_to(infinity(wide))?];
        let usual_degree = max_degree.min(USUAL_DEGREE * degree + wide as usize);
        Ok(Quadrature { settings, tolerance, usual_degree, max_degree, bits, is_complex })
    }

    pub(super) fn zero(&self) -> Reading<T> {
        let zero = T::from_int(0, self.bits);
        (Parts { im: self.is_complex.then(|| zero.clone()), re: zero }, Size::ZERO)
    }

    /// Adds an integral to `sum`. The integrand errs by at most `error` times its envelope.
    pub(super) fn add(
        &self,
        sum: &mut Reading<T>,
        stretch: &Stretch<T>,
        error: Size,
        integrand: &Integrand<T>,
    ) -> Result<()> {
        if error == Size::ZERO || !stretch.width.is_above_zero() {
            return Ok(());
        }
        let share = self.tolerance - ABOVE_OPERAND;
        let height = T::from_log2((error - share).0, self.bits);
        for part in stretch.parts() {
            let settings = &self.settings[usize::from(matches!(part.variable, Variable::Tail))];
            let totals = std::iter::once(&mut sum.0.re).chain(&mut sum.0.im);
            for (index, total) in totals.enumerate() {
                let call = |point: &Point<T>| {
                    let wide = point.distances[0].bits();
                    let (distances, slope) =
                        part.place(point.distances.each_ref().map(|s| s.with_bits(self.bits)));
                    // The image is sampled only where what underflows here is negligible.
                    let [re, im] = if distances.iter().any(|d| d.log2_abs() < T::log2_least()) {
                        [slope.int(0), slope.int(0)]
                    } else {
                        let Term { value, envelope } = integrand(distances, slope)?;
                        let value = if index == 0 { Some(value.re) } else { value.im };
                        [value.unwrap_or_else(|| height.int(0)), envelope * &height]
                    };
                    Ok((Parts { re, im: Some(im) }.map(|x| x.with_bits(wide)), Size::ZERO))
                };
                let source = Source { is_closed: false, ..Source::new(&call, Access::Exact) };
                let attempt = |settings: &Settings<T>| {
                    integrate::<Complex<T>>(settings, &settings.budget(), &source)
                };
                let found = match T::SLOW {
                    true => attempt(&Settings {
                        max_degree: Some(self.usual_degree),
                        ..settings.clone()
                    })
                    .or_else(|_| attempt(settings)),
                    false => attempt(settings),
                }?;
                let inherited = found.value.im.map_or(Size::ZERO, |envelope| envelope.size());
                *total += &found.value.re;
                sum.1 = sum.1.plus(found.error).plus(inherited + share);
            }
        }
        Ok(())
    }
}
