//! What all kernels share: their lengths, their steps and their series.

use rug::Float;

use super::limbs::{LONG, Limbs, SHORT, depth, with_length};
use super::tables::{Rows, Table, steps};

/// Guards correctness: each of up to 50 steps errs by a few units. A series has up to 64 products that
/// matter, and they err by 32 units on average.
const GUARD_BITS: u32 = 13;

/// The limbs for an absolute error of `2^−bits`.
pub(super) fn length(bits: u32) -> usize {
    1 + bits.saturating_add(GUARD_BITS).div_ceil(64) as usize
}

/// The bits by which a normal number is below 1.
pub(super) fn smallness(x: &Float) -> Option<u32> {
    Some(x.get_exp()?.min(0).unsigned_abs())
}

/// Whether a number is so small that a series needs no steps.
pub(super) fn is_reduced(x: &Float, bits: u32) -> Option<bool> {
    Some(smallness(x)? as usize >= steps(length(bits).max(3)))
}

/// `x·(1 ± series(z))`, which keeps the relative accuracy of a small `x`.
pub(super) fn near_zero(x: &Float, table: Table, is_minus: bool, bits: u32) -> Option<Float> {
    fn factor<const N: usize>(
        len: usize,
        x: &Float,
        table: Table,
        is_minus: bool,
        bits: u32,
    ) -> Option<Float> {
        let (mut z, mut sum) = (Limbs::<N>::read(x, 0, len)?, Limbs::<N>::zero(len));
        if matches!(table, Table::Tan | Table::Atan) {
            z = z.times(&z);
        }
        table.rows(len).series(&mut sum, &z, is_minus, 0)?;
        let mut sum = sum.times(&z);
        if is_minus {
            sum.negate();
        }
        sum[0] = sum[0].wrapping_add(1);
        Some(sum.write(0, bits))
    }
    Some(with_length!(length(bits), factor(x, table, is_minus, bits + 2))? * x)
}

/// `r·(1 ± series(z))`.
#[inline]
pub(super) fn finished<const N: usize>(
    r: &Limbs<N>,
    z: &Limbs<N>,
    table: Table,
    is_minus: bool,
) -> Option<Limbs<N>> {
    let (mut value, mut sum) = (r.clone(), Limbs::<N>::zero(r.len()));
    table.rows(r.len()).series(&mut sum, z, is_minus, depth(r))?;
    value.add(&sum.times(z).times(r), is_minus);
    Some(value)
}

/// The steps that are taken, as bits. They are chosen on leading limbs alone and without a branch, since
/// no processor can predict them.
#[derive(Clone, Copy)]
pub(super) struct Steps(u64);

impl Steps {
    #[inline(always)]
    pub(super) fn choose(len: usize, mut takes: impl FnMut(usize) -> bool) -> Self {
        Steps((1..steps(len) + 1).fold(0, |taken, k| taken | u64::from(takes(k)) << k))
    }

    /// Takes from `r` each step that fits.
    #[inline(always)]
    pub(super) fn reduce<const N: usize>(r: &mut Limbs<N>, rows: Rows) -> Self {
        let mut rest = r[1];
        let taken = Steps::choose(r.len(), |k| {
            let (less, is_short) = rest.overflowing_sub(rows.row(k)[1] + 1);
            rest = std::hint::select_unpredictable(is_short, rest, less);
            !is_short
        });
        taken.for_each(|k| r.add(rows.row(k), true));
        taken
    }
}

impl Iterator for Steps {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let first = (self.0 > 0).then(|| self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        first
    }
}
