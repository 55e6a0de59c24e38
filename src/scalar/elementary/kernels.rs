//! Each function to a relative error of `2^−bits`, or `None` for an argument that is left to MPFR.

use std::f64::consts::{FRAC_2_PI, LOG2_E};

use rug::Float;
use rug::float::Constant;

use super::limbs::Limbs;
use super::tables::{Rows, Table, steps};

/// Guards correctness: a tabled step has up to 2¹² units of error, and up to 50 are summed. The products
/// of a series add fewer.
const GUARD_BITS: u32 = 20;
/// Arguments of `exp` and of the sine are below 2 to these powers. The first keeps a result within MPFR's
/// default range, and the second also bounds an angle from below.
const HIGHEST_EXP: i32 = 28;
const HIGHEST_ANGLE: i32 = 1 << 16;
/// Up to this power of 2, `f64` tells the number of quarter turns.
const MODEST_ANGLE: u32 = 44;

/// The limbs for an absolute error of `2^−bits`.
fn length<const N: usize>(bits: u32) -> Option<usize> {
    Some(1 + bits.saturating_add(GUARD_BITS).div_ceil(64) as usize).filter(|&len| len <= N)
}

/// The bits by which a normal number is below 1.
fn smallness(x: &Float) -> Option<u32> {
    Some(x.get_exp()?.min(0).unsigned_abs())
}

/// Whether a number is so small that a series needs no steps.
fn is_reduced<const N: usize>(x: &Float, bits: u32) -> Option<bool> {
    Some(smallness(x)? as usize >= steps(length::<N>(bits)?))
}

/// `x·(1 ± series(z))`, which keeps the relative accuracy of a small `x`.
fn near_zero<const N: usize>(x: &Float, table: Table, is_minus: bool, bits: u32) -> Option<Float> {
    let mut z = Limbs::<N>::read(x, 0, length::<N>(bits)?)?;
    if matches!(table, Table::Tan | Table::Atan) {
        z = z.times(&z);
    }
    let mut sum = table.rows(z.len()).series(&z, is_minus)?;
    if is_minus {
        sum.negate();
    }
    sum[0] = sum[0].wrapping_add(1);
    Some(sum.write(0, bits + 2) * x)
}

/// `r·(1 + series(z))`.
fn finished<const N: usize>(r: &Limbs<N>, z: &Limbs<N>, table: Table) -> Option<Limbs<N>> {
    let mut value = table.rows(r.len()).series(z, false)?.times(r);
    value.add(r, false);
    Some(value)
}

/// Takes from `r` each step that fits, and returns those that were taken.
fn reduce<const N: usize>(r: &mut Limbs<N>, rows: &Rows) -> impl Iterator<Item = usize> + use<N> {
    let mut taken = 0_u64;
    for k in 1..=steps(r.len()) {
        if r[1] > rows.row(k)[1] {
            r.add(rows.row(k), true);
            taken |= 1 << k;
        }
    }
    let rests = std::iter::successors(Some(taken), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest > 0).map(|rest| rest.trailing_zeros() as usize)
}

/// With `x = n·log 2 + Σ log(1 + 2^−k) + r`, it is `2ⁿ·∏(1 + 2^−k)·eʳ`.
pub(super) fn exp<const N: usize>(x: &Float, bits: u32) -> Option<Float> {
    let whole = x.get_exp().filter(|&exponent| exponent <= HIGHEST_EXP)?.max(0).unsigned_abs();
    let len = length::<N>(bits + whole)?;
    let (rows, mut r) = (Table::Logarithms.rows(len), Limbs::<N>::read(x, 0, len)?);
    // A little too few, so that the rest is positive.
    let octaves = (x.to_f64() * LOG2_E - 1e-6).floor();
    if x.is_sign_negative() {
        r.negate();
    }
    r.add_multiple(rows.row(0), -octaves as i64);
    let taken = reduce(&mut r, rows);
    let mut value = finished(&r, &r, Table::Exp)?;
    value[0] = 1;
    taken.for_each(|k| value.grow(k));
    Some(value.write(octaves as i32, bits + 2))
}

pub(super) fn exp_m1<const N: usize>(x: &Float, bits: u32) -> Option<Float> {
    match is_reduced::<N>(x, bits)? {
        true => near_zero::<N>(x, Table::Exp, x.is_sign_negative(), bits),
        false => Some(exp::<N>(x, bits + smallness(x)? + 4)? - 1_u32),
    }
}

/// With `x = 2ⁿ·m` and `m·∏(1 + 2^−k) = 1 − r`, it is `n·log 2 − Σ log(1 + 2^−k) + log(1 − r)`.
pub(super) fn ln<const N: usize>(x: &Float, bits: u32) -> Option<Float> {
    let octaves = x.get_exp().filter(|_| x.is_sign_positive())?;
    let mut lost = 2;
    if (0..=1).contains(&octaves) {
        let excess = Float::with_val(bits + 4, x - 1_u32);
        if is_reduced::<N>(&excess, bits)? {
            return near_zero::<N>(&excess, Table::Log, excess.is_sign_positive(), bits);
        }
        lost += smallness(&excess)?;
    }
    let len = length::<N>(bits + lost)?;
    let (mut m, mut sum) = (Limbs::<N>::read(x, -i64::from(octaves), len)?, Limbs::<N>::zero(len));
    let rows = Table::Logarithms.rows(len);
    for k in 1..=steps(len) {
        // The lower limbs add less than 2.
        if m[1].checked_add((m[1] >> k) + 2).is_some() {
            m.grow(k);
            sum.add(rows.row(k), true);
        }
    }
    m.negate();
    m[0] = 0;
    sum.add(&finished(&m, &m, Table::Log)?, true);
    sum.add_multiple(rows.row(0), octaves.into());
    Some(sum.write(0, bits + 2))
}

pub(super) fn ln_1p<const N: usize>(x: &Float, bits: u32) -> Option<Float> {
    match is_reduced::<N>(x, bits)? {
        true => near_zero::<N>(x, Table::Log, x.is_sign_positive(), bits),
        false => ln::<N>(&Float::with_val(bits + smallness(x)? + 4, x + 1_u32), bits + 1),
    }
}

/// Turns a vector by `±atan 2^−k`, which also lengthens it.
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

/// `tan(θ/2)`, for `|θ|` up to about `π/4`. The vector `(1, tan r)` is turned by the steps.
fn half_tangent<const N: usize>(angle: Float, bits: u32) -> Option<Float> {
    let half = angle >> 1_u32;
    if is_reduced::<N>(&half, bits)? {
        return near_zero::<N>(&half, Table::Tan, false, bits);
    }
    let len = length::<N>(bits + smallness(&half)?)?;
    let mut r = Limbs::<N>::read(&half, 0, len)?;
    let taken = reduce(&mut r, Table::Angles.rows(len));
    let mut vector = [Limbs::<N>::zero(len), finished(&r, &r.times(&r), Table::Tan)?];
    vector[0][0] = 1;
    let mut spare = [Limbs::<N>::zero(len), Limbs::<N>::zero(len)];
    taken.for_each(|k| turn(&mut vector, &mut spare, k, false));
    let [x, y] = vector.map(|part| part.write(0, bits + 4));
    Some((y / x).copysign(&half))
}

fn half_pi(bits: u32) -> Float {
    // MPFR computes its π again for each higher precision.
    let mut pi = Float::with_val(bits.next_power_of_two(), Constant::Pi);
    pi.set_prec(bits);
    pi >> 1_u32
}

/// The cosine and the sine times a common factor, and that factor.
pub(super) fn direction<const N: usize>(x: &Float, bits: u32) -> Option<[Float; 3]> {
    let whole =
        x.get_exp().filter(|exponent| exponent.abs() <= HIGHEST_ANGLE)?.max(0).unsigned_abs();
    let (bits, mut lost) = (bits + 4, 32);
    // No division is in vain if the result needs more limbs.
    length::<N>(bits)?;
    let quarters = match whole <= MODEST_ANGLE {
        true => Float::with_val(53, (x.to_f64() * FRAC_2_PI).round()),
        false => Float::with_val(whole + 16, x / half_pi(whole + 16)).round(),
    };
    let angle = loop {
        if quarters.is_zero() {
            break Float::with_val(bits + 4, x);
        }
        let angle = Float::with_val(bits + 4, x - &(half_pi(bits + whole + lost + 4) * &quarters));
        if smallness(&angle).is_some_and(|smallness| smallness < lost) {
            break angle;
        } else if lost > x.prec() {
            return None;
        }
        lost = x.prec() + 32;
    };
    let tangent = half_tangent::<N>(angle, bits)?;
    let square = Float::with_val(bits + 2, tangent.square_ref());
    let (cos, sin) = (Float::with_val(bits + 2, 1_u32 - &square), tangent << 1_u32);
    let [cos, sin] = match ((quarters >> 2_u32).fract().to_f64() * 4.0) as i64 & 3 {
        0 => [cos, sin],
        1 => [-sin, cos],
        2 => [-cos, -sin],
        _ => [sin, -cos],
    };
    Some([cos, sin, square + 1_u32])
}

/// The vector `(1, x)` is turned back by steps until it is nearly level.
pub(super) fn atan<const N: usize>(x: &Float, bits: u32) -> Option<Float> {
    if x.get_exp()? > 0 {
        let inverse = Float::with_val(bits + 4, x.recip_ref()).abs();
        let rest = if inverse < 1 { atan::<N>(&inverse, bits + 2)? } else { return None };
        return Some(Float::with_val(bits + 2, half_pi(bits + 4) - rest).copysign(x));
    } else if is_reduced::<N>(x, bits)? {
        return near_zero::<N>(x, Table::Atan, true, bits);
    }
    let len = length::<N>(bits + smallness(x)? + 2)?;
    let (mut sum, rows) = (Limbs::<N>::zero(len), Table::Angles.rows(len));
    let mut vector = [Limbs::<N>::zero(len), Limbs::<N>::read(x, -1, len)?];
    vector[0][1] = 1 << 63;
    let mut spare = [Limbs::<N>::zero(len), Limbs::<N>::zero(len)];
    for k in 1..=steps(len) {
        if vector[1][1] > vector[0][1] >> k {
            turn(&mut vector, &mut spare, k, true);
            sum.add(rows.row(k), false);
        }
    }
    let [across, up] = vector.map(|part| part.write(0, bits + 4));
    let r = Limbs::<N>::read(&(up / across), 0, len)?;
    sum.add(&r, false);
    sum.add(&Table::Atan.rows(len).series(&r.times(&r), true)?.times(&r), true);
    Some(sum.write(0, bits + 2).copysign(x))
}
