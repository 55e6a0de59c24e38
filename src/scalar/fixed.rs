//! Fixed-point numbers of up to about a thousand bits, for kernels over `rug::Float`.
//!
//! Where a result is accurate relative to the largest input only, all numbers can share one
//! exponent. A sum then needs no shifting or rounding, and a product only its upper half.

use std::ops::{AddAssign, Neg, SubAssign};

use gmp_mpfr_sys::gmp::limb_t;
use rug::integer::Order;
use rug::ops::NegAssign;
use rug::{Assign, Float, Integer};

/// The most bits for which fixed point is quicker than MPFR.
pub(crate) const MOST_BITS: u32 = 17 * 64;

/// Calls a function with the fewest limbs that hold so many bits, if there are not too many.
macro_rules! with_limbs {
    ($bits:expr, $function:ident($($argument:expr),*)) => {
        match u32::div_ceil($bits, 64) {
            ..=3 => Some($function::<3>($($argument),*)),
            4..=5 => Some($function::<5>($($argument),*)),
            6..=7 => Some($function::<7>($($argument),*)),
            8..=10 => Some($function::<10>($($argument),*)),
            11..=17 => Some($function::<17>($($argument),*)),
            _ => None,
        }
    };
}
pub(crate) use with_limbs;

/// The bits of an integer from `64·index` on.
#[inline(always)]
#[allow(clippy::useless_conversion, reason = "GMP's limbs may have 32 bits")]
fn word(limbs: &[limb_t], index: i64) -> u64 {
    const PARTS: i64 = (u64::BITS / limb_t::BITS) as i64;
    let limb = |k: i64| limbs.get(usize::try_from(PARTS * index + k).ok()?).copied();
    (0..PARTS).map(|k| limb(k).map_or(0, u64::from) << (k * 64 / PARTS)).sum()
}

/// A number in `[−2, 2)`, in two's complement, with the least limb first.
#[derive(Clone, Copy)]
pub(crate) struct Fixed<const LIMBS: usize>([u64; LIMBS]);

impl<const LIMBS: usize> Fixed<LIMBS> {
    pub(crate) const ZERO: Self = Fixed([0; LIMBS]);
    pub(crate) const ONE: Self = {
        let mut one = Self::ZERO;
        one.0[LIMBS - 1] = 1 << 62;
        one
    };
    pub(crate) const FRACTION: i64 = 64 * LIMBS as i64 - 2;

    /// The exponent of the last bit that puts all values below `2^−headroom`, if they are finite.
    pub(crate) fn unit_for(values: &[Float], headroom: u32) -> Option<i64> {
        let largest = values.iter().filter_map(Float::get_exp).max().unwrap_or(0);
        let unit = i64::from(largest) + i64::from(headroom) - Self::FRACTION;
        values.iter().all(Float::is_finite).then_some(unit)
    }

    /// `value / 2^unit`, which must fit, truncated.
    pub(crate) fn read(value: &Float, unit: i64) -> Self {
        let (Some(significand), Some(exponent)) = (value.get_significand(), value.get_exp()) else {
            return Self::ZERO;
        };
        let limbs = significand.as_limbs();
        // The place in the significand of the last bit that is kept.
        let last = unit - i64::from(exponent) + 8 * size_of_val(limbs) as i64;
        let pair = |i: usize| [0, 1].map(|k| word(limbs, last.div_euclid(64) + i as i64 + k));
        let limb = |[low, high]: [u64; 2]| {
            ((u128::from(high) << 64 | u128::from(low)) >> last.rem_euclid(64)) as u64
        };
        Fixed(std::array::from_fn(|i| limb(pair(i)))).negated_if(value.is_sign_negative())
    }

    /// `value ← self · 2^unit`, rounded.
    pub(crate) fn write(self, value: &mut Float, unit: i64, integer: &mut Integer) {
        let negative = self.sign_mask() != 0;
        integer.assign_digits(&self.negated_if(negative).0, Order::Lsf);
        if negative {
            integer.neg_assign();
        }
        value.assign(&*integer);
        *value <<= unit as i32;
    }

    /// All ones for a negative number, else zero.
    #[inline(always)]
    fn sign_mask(&self) -> u64 {
        (self.0[LIMBS - 1].cast_signed() >> 63).cast_unsigned()
    }

    fn negated_if(self, negate: bool) -> Self {
        if negate { -self } else { self }
    }

    #[inline(always)]
    fn masked(&self, mask: u64) -> Self {
        Fixed(std::array::from_fn(|i| self.0[i] & mask))
    }

    /// `self · factor · 2^−(64 + shift)`, to within 2 units.
    #[inline]
    pub(crate) fn times_short(&self, factor: u64, shift: usize) -> Self {
        let (mut upper, mut carry) = (Self::ZERO, self.0[0].carrying_mul(factor, 0).1);
        for (to, from) in upper.0.iter_mut().zip(&self.0[1..]) {
            (*to, carry) = from.carrying_mul(factor, carry);
        }
        // Read as unsigned, a negative operand is too large by 2^(64·LIMBS).
        upper.0[LIMBS - 1] = carry.wrapping_sub(factor & self.sign_mask());
        let extended = [upper.0, [upper.sign_mask(); LIMBS], [upper.sign_mask(); LIMBS]];
        let limbs = &extended.as_flattened()[(shift / 64).min(LIMBS)..][..=LIMBS];
        Fixed(std::array::from_fn(|i| {
            ((u128::from(limbs[i + 1]) << 64 | u128::from(limbs[i])) >> (shift % 64)) as u64
        }))
    }

    /// The product, to within `8·LIMBS` units: of the lower half, only the top column is formed.
    #[inline]
    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut upper = Self::ZERO;
        let (mut below, mut sum) = (0, [0_u64; 3]);
        // Column `LIMBS − 1 + k`. A fixed list of columns lets the compiler unroll each one.
        macro_rules! columns {
            ($($k:literal)*) => {$(
                if LIMBS > $k {
                    for (a, b) in self.0[$k..].iter().zip(other.0[$k..].iter().rev()) {
                        let (low, high) = a.carrying_mul(*b, 0);
                        let (low, carry) = sum[0].overflowing_add(low);
                        let (high, carry) = sum[1].carrying_add(high, carry);
                        sum = [low, high, sum[2].wrapping_add(carry.into())];
                    }
                    *upper.0[..$k].last_mut().unwrap_or(&mut below) = sum[0];
                    sum = [sum[1], sum[2], 0];
                }
            )*};
        }
        const { assert!(LIMBS <= 17) };
        columns!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);
        upper.0[LIMBS - 1] = sum[0];
        // Read as unsigned, a negative operand is too large by 2^(64·LIMBS).
        upper -= &other.masked(self.sign_mask());
        upper -= &self.masked(other.sign_mask());
        for limb in &mut upper.0 {
            (*limb, below) = (*limb << 2 | below >> 62, *limb);
        }
        upper
    }
}

impl<const LIMBS: usize> AddAssign<&Self> for Fixed<LIMBS> {
    #[inline(always)]
    fn add_assign(&mut self, other: &Self) {
        let mut carry = false;
        for (limb, &term) in self.0.iter_mut().zip(&other.0) {
            (*limb, carry) = limb.carrying_add(term, carry);
        }
    }
}

impl<const LIMBS: usize> SubAssign<&Self> for Fixed<LIMBS> {
    #[inline(always)]
    fn sub_assign(&mut self, other: &Self) {
        let mut borrow = false;
        for (limb, &term) in self.0.iter_mut().zip(&other.0) {
            (*limb, borrow) = limb.borrowing_sub(term, borrow);
        }
    }
}

impl<const LIMBS: usize> Neg for Fixed<LIMBS> {
    type Output = Self;

    fn neg(self) -> Self {
        let mut difference = Self::ZERO;
        difference -= &self;
        difference
    }
}
