//! `exp` and `log` to a relative error of `2^−bits`, or `None` for an argument that is left to MPFR.

use std::f64::consts::LOG2_E;
use std::hint::select_unpredictable;

use rug::Float;

use super::limbs::{LONG, Limbs, SHORT, with_length};
use super::series::{Steps, finished, is_reduced, length, near_zero, smallness};
use super::tables::Table;

/// An argument of `exp` is below 2 to this power, which keeps the result within MPFR's default range.
const HIGHEST_EXP: i32 = 28;

/// With `x = n·log 2 + Σ log(1 + 2^−k) + r`, it is `2ⁿ·∏(1 + 2^−k)·eʳ`.
pub(super) fn exp(x: &Float, bits: u32) -> Option<Float> {
    fn with<const N: usize>(len: usize, x: &Float, bits: u32) -> Option<Float> {
        let (mut r, mut spare) = (Limbs::<N>::read(x, 0, len)?, Limbs::<N>::zero(len));
        let rows = Table::Logarithms.rows(r.len());
        if x.is_sign_negative() {
            r.negate();
        }
        // A little too few, so that the rest is positive.
        let octaves = (r.to_f64() * LOG2_E - 1e-6).floor();
        r.add_multiple(rows.row(0), -octaves as i64);
        let taken = Steps::reduce(&mut r, rows);
        let mut value = finished(&r, &r, Table::Exp, false)?;
        value[0] = 1;
        for k in taken {
            spare.set_shifted(&value, k);
            value.add(&spare, false);
        }
        Some(value.write(octaves as i32, bits))
    }
    let whole = x.get_exp().filter(|&exponent| exponent <= HIGHEST_EXP)?.max(0).unsigned_abs();
    with_length!(length(bits + whole), with(x, bits + 2))
}

pub(super) fn exp_m1(x: &Float, bits: u32) -> Option<Float> {
    match is_reduced(x, bits)? {
        true => near_zero(x, Table::Exp, x.is_sign_negative(), bits),
        false => Some(exp(x, bits + smallness(x)? + 4)? - 1_u32),
    }
}

/// With `x = 2ⁿ·m` and `m·∏(1 + 2^−k) = 1 − r`, it is `n·log 2 − Σ log(1 + 2^−k) + log(1 − r)`.
pub(super) fn ln(x: &Float, bits: u32) -> Option<Float> {
    fn with<const N: usize>(len: usize, x: &Float, octaves: i64, bits: u32) -> Option<Float> {
        let mut m = Limbs::<N>::read(x, -octaves, len)?;
        let [mut sum, mut spare] = [Limbs::<N>::zero(len), Limbs::<N>::zero(len)];
        let (rows, mut most) = (Table::Logarithms.rows(m.len()), m[1]);
        let taken = Steps::choose(m.len(), |k| {
            // The lower limbs add less than 2.
            let (more, overflows) = most.overflowing_add((most >> k) + 2);
            most = select_unpredictable(overflows, most, more);
            !overflows
        });
        for k in taken {
            spare.set_shifted(&m, k);
            m.add(&spare, false);
            sum.add(rows.row(k), true);
        }
        m.negate();
        m[0] = 0;
        sum.add(&finished(&m, &m, Table::Log, false)?, true);
        sum.add_multiple(rows.row(0), octaves);
        Some(sum.write(0, bits))
    }
    let octaves = x.get_exp().filter(|_| x.is_sign_positive())?;
    let mut lost = 2;
    if (0..=1).contains(&octaves) {
        let excess = Float::with_val(bits + 4, x - 1_u32);
        if is_reduced(&excess, bits)? {
            return near_zero(&excess, Table::Log, excess.is_sign_positive(), bits);
        }
        lost += smallness(&excess)?;
    }
    with_length!(length(bits + lost), with(x, octaves.into(), bits + 2))
}

pub(super) fn ln_1p(x: &Float, bits: u32) -> Option<Float> {
    match is_reduced(x, bits)? {
        true => near_zero(x, Table::Log, x.is_sign_positive(), bits),
        false => ln(&Float::with_val(bits + smallness(x)? + 4, x + 1_u32), bits + 1),
    }
}
