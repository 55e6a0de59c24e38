//! The circular functions to a relative error of `2^−bits`, or `None` for an argument that is left to MPFR.

use std::f64::consts::FRAC_PI_2;
use std::hint::select_unpredictable;

use rug::Float;
use rug::float::Constant;
use rug::ops::NegAssign;

use super::limbs::{LONG, Limbs, SHORT, with_length};
use super::series::{Steps, finished, is_reduced, length, near_zero, smallness};
use super::tables::Table;

/// The exponent of an angle is at most this far from 0.
const HIGHEST_ANGLE: i32 = 1 << 16;
/// Below 2 to this power, and as far from a quarter turn as its inverse, `f64` tells how far that is.
const MODEST_ANGLE: u32 = 24;
/// A leading limb that is turned alone errs by less than this.
const DRIFT: u64 = 256;

/// `π`, correctly rounded.
pub(in crate::scalar) fn pi(bits: u32) -> Float {
    crate::scalar::mpfr::free_caches_at_thread_exit();
    if length(bits) <= SHORT && super::serves(bits) {
        let mut quarter = Limbs::<SHORT>::zero(SHORT);
        quarter.add(Table::Angles.rows(SHORT).row(0), false);
        return quarter.write(2, bits);
    }

    Float::with_val(bits, Constant::Pi)
}

/// `π/2`, to within a unit.
fn half_pi(bits: u32) -> Float {
    // MPFR computes its π again for each higher precision.
    let mut pi = pi(if length(bits) <= SHORT { bits } else { bits.next_power_of_two() });
    pi.set_prec(bits);
    pi >> 1_u32
}

/// Turns a vector by `±atan 2^−k`, which also lengthens it.
#[inline(always)]
fn turn<const N: usize>(
    [x, y]: &mut [Limbs<N>; 2],
    [from_x, from_y]: &mut [Limbs<N>; 2],
    k: usize,
    is_back: bool,
) {
    from_x.set_shifted(x, k);
    from_y.set_shifted(y, k);
    x.add(from_y, !is_back);
    y.add(from_x, is_back);
}

/// A number that is in proportion to a side of the triangle of an angle.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leg {
    Cosine,
    Sine,
    Radius,
}

impl Leg {
    /// The leg that this one is for an angle of so many quarter turns less, and whether its sign changes.
    fn before(self, quarters: i64) -> (Leg, bool) {
        match (self, (quarters + i64::from(self == Leg::Cosine)) & 3) {
            (Leg::Radius, _) => (self, false),
            (_, turn @ (0 | 2)) => (Leg::Sine, turn == 2),
            (_, turn) => (Leg::Cosine, turn == 3),
        }
    }
}

/// The legs for `x` less its quarter turns. They are those of the square of a vector at half that angle,
/// which is `(1, tan r)` turned by the steps.
fn by_steps<const N: usize, const M: usize>(
    len: usize,
    (x, quarters): (&Float, i64),
    legs: [Leg; M],
    bits: u32,
) -> Option<[Float; M]> {
    let mut r = Limbs::<N>::read(x, -1, len)?;
    let rows = Table::Angles.rows(r.len());
    r.add_multiple(rows.row(0), -quarters.abs());
    let is_below = r.make_positive() != x.is_sign_negative();
    let taken = Steps::reduce(&mut r, rows);
    let tangent = finished(&r, &r.times(&r), Table::Tan, false)?;
    let mut vector = [Limbs::<N>::zero(len), tangent.halved()];
    vector[0][1] = 1 << 63;
    let mut spare = [Limbs::<N>::zero(len), Limbs::<N>::zero(len)];
    taken.for_each(|k| turn(&mut vector, &mut spare, k, false));
    let [across, up] = vector;
    let squares = [across.times(&across), up.times(&up)];
    Some(legs.map(|leg| {
        if leg == Leg::Sine {
            let sine = across.times(&up).write(1, bits);
            return if is_below { -sine } else { sine };
        }
        let mut sum = squares[0].clone();
        sum.add(&squares[1], leg == Leg::Cosine);
        sum.write(0, bits)
    }))
}

/// The same for an angle of up to about `π/4`.
fn legs_of_small<const M: usize>(angle: &Float, legs: [Leg; M], bits: u32) -> Option<[Float; M]> {
    if !is_reduced(angle, bits)? {
        return with_length!(
            length(bits + smallness(angle)? + 4),
            by_steps<M>((angle, 0), legs, bits)
        );
    }
    let tangent = near_zero(&(angle.clone() >> 1_u32), Table::Tan, false, bits)?;
    let square = Float::with_val(bits, tangent.square_ref());
    Some(legs.map(|leg| match leg {
        Leg::Cosine => Float::with_val(bits, 1_u32 - &square),
        Leg::Sine => tangent.clone() << 1_u32,
        Leg::Radius => Float::with_val(bits, 1_u32 + &square),
    }))
}

/// The angle less its nearest quarter turn, and the last bits of the number of those.
fn remainder(x: &Float, whole: u32, bits: u32) -> Option<(Float, i64)> {
    [32, x.prec() + 32].into_iter().find_map(|lost| {
        let half_pi = half_pi(bits + whole + lost + 4);
        let quarters = Float::with_val(whole + 32, x / &half_pi).round();
        let angle = -Float::with_val(bits + 4, quarters.mul_sub_ref(&half_pi, x));
        (smallness(&angle)? < lost).then_some((angle, quarters.to_integer()?.mod_u(4).into()))
    })
}

/// Legs of any angle, with their signs. Their ratios have the accuracy that is asked for.
pub(super) fn legs_of<const M: usize>(x: &Float, legs: [Leg; M], bits: u32) -> Option<[Float; M]> {
    let exponent = x.get_exp().filter(|exponent| exponent.abs() <= HIGHEST_ANGLE)?;
    let (whole, bits) = (exponent.max(0).unsigned_abs(), bits + 4);
    // No division is in vain if the result needs more limbs.
    let rough = (length(bits) <= LONG).then(|| x.to_f64())?;
    let nearest = (rough / FRAC_PI_2).round();
    let lost = -(rough - nearest * FRAC_PI_2).abs().log2();
    let turned = |quarters: i64| legs.map(|leg| leg.before(quarters).0);
    let (quarters, mut values) = if nearest == 0.0 {
        (0, legs_of_small(x, legs, bits)?)
    } else if whole <= MODEST_ANGLE && lost < f64::from(MODEST_ANGLE) {
        let (quarters, len) = (nearest as i64, length(bits + whole + lost as u32 + 4));
        (quarters, with_length!(len, by_steps<M>((x, quarters), turned(quarters), bits))?)
    } else {
        let (angle, quarters) = remainder(x, whole, bits)?;
        (quarters, legs_of_small(&angle, turned(quarters), bits)?)
    };
    for (value, leg) in values.iter_mut().zip(legs) {
        if leg.before(quarters).1 {
            value.neg_assign();
        }
    }
    Some(values)
}

/// The ratio of two legs.
pub(super) fn ratio(x: &Float, legs: [Leg; 2], bits: u32) -> Option<Float> {
    legs_of(x, legs, bits).map(|[above, below]| above / below)
}

/// The vector `(1, x)` is turned back by steps until it is nearly level.
pub(super) fn atan(x: &Float, bits: u32) -> Option<Float> {
    fn with<const N: usize>(len: usize, x: &Float, bits: u32) -> Option<Float> {
        let mut vector = [Limbs::<N>::zero(len), Limbs::<N>::read(x, -1, len)?];
        vector[0][1] = 1 << 63;
        let mut sum = Limbs::<N>::zero(len);
        let (rows, [mut across, mut up]) = (Table::Angles.rows(sum.len()), [1 << 63, vector[1][1]]);
        let taken = Steps::choose(sum.len(), |k| {
            let fits = up > (across >> k) + DRIFT;
            let mask = select_unpredictable(fits, u64::MAX, 0);
            (across, up) = (across + (up >> k & mask), up - (across >> k & mask));
            fits
        });
        let mut spare = [Limbs::<N>::zero(len), Limbs::<N>::zero(len)];
        for k in taken {
            turn(&mut vector, &mut spare, k, true);
            sum.add(rows.row(k), false);
        }
        let [across, up] = vector.map(|part| part.write(0, bits + 2));
        let r = Limbs::<N>::read(&(up / across), 0, len)?;
        sum.add(&finished(&r, &r.times(&r), Table::Atan, true)?, false);
        Some(sum.write(0, bits))
    }
    if x.get_exp()? > 0 {
        let inverse = Float::with_val(bits + 4, x.recip_ref()).abs();
        let rest = if inverse < 1 { atan(&inverse, bits + 2)? } else { return None };
        return Some(Float::with_val(bits + 2, half_pi(bits + 4) - rest).copysign(x));
    } else if is_reduced(x, bits)? {
        return near_zero(x, Table::Atan, true, bits);
    }
    Some(with_length!(length(bits + smallness(x)? + 2), with(x, bits + 2))?.copysign(x))
}
