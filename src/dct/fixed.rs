//! The transform of `rug::Float`s up to about a thousand bits, in fixed point.
//!
//! A transform is accurate relative to its largest input only, so its numbers can share one
//! exponent. A sum then needs no shifting or rounding, and a product only its upper half. Guard
//! bits absorb the growth of the sums and the truncation of the products.

use std::ops::{AddAssign, Neg, SubAssign};
use std::sync::Arc;

use rug::integer::Order;
use rug::ops::NegAssign;
use rug::{Assign, Float, Integer};

use super::halving::Halving;
use super::number::{Factor, Number};
use super::odd::LONGEST_DIRECT;
use super::{Algorithm, Parity};

/// A plan with the fewest limbs that serve, or none where MPFR's products are as quick.
pub(super) fn plan(degree: usize, bits: u32) -> Option<Arc<dyn Algorithm<Float>>> {
    // No sum exceeds 2n times the largest input, nor does a butterfly's operand 8 times that.
    // The inner transforms of a convolution grow by less than another factor of n.
    let convolves = degree >> degree.trailing_zeros() > LONGEST_DIRECT;
    let growth = (degree.ilog2() + 1) * if convolves { 2 } else { 1 };
    let headroom = growth + 4;
    // Each product errs by up to 2⁸ units, and an output gathers as many as it gathers inputs.
    Some(match (bits + headroom + growth + 12).div_ceil(64) {
        ..=3 => Arc::new(Plan::<3>::new(degree, bits, headroom)),
        4..=5 => Arc::new(Plan::<5>::new(degree, bits, headroom)),
        6..=7 => Arc::new(Plan::<7>::new(degree, bits, headroom)),
        8..=10 => Arc::new(Plan::<10>::new(degree, bits, headroom)),
        11..=17 => Arc::new(Plan::<17>::new(degree, bits, headroom)),
        _ => return None,
    })
}

struct Plan<const LIMBS: usize> {
    halving: Halving<Fixed<LIMBS>>,
    bits: u32,
    /// Inputs are scaled to below `2^−headroom`.
    headroom: u32,
}

impl<const LIMBS: usize> Plan<LIMBS> {
    fn new(degree: usize, bits: u32, headroom: u32) -> Self {
        Plan { halving: Halving::new(degree, 64 * LIMBS as u32), bits, headroom }
    }
}

impl<const LIMBS: usize> Algorithm<Float> for Plan<LIMBS> {
    fn run(&self, values: &mut [Float], parity: Parity) {
        if !values.iter().all(Float::is_finite) {
            return values.fill(Float::with_val(self.bits, f64::NAN));
        }
        let largest = values.iter().filter_map(Float::get_exp).max().unwrap_or(0);
        // The exponent of the last bit.
        let unit = i64::from(largest) + i64::from(self.headroom) - Fixed::<LIMBS>::FRACTION;
        let mut integer = Integer::new();
        let inputs = values.iter().map(|value| Fixed::read(value, unit, &mut integer)).collect();
        for (value, result) in values.iter_mut().zip(self.halving.transform(inputs, parity)) {
            if value.prec() != self.bits {
                value.set_prec(self.bits);
            }
            result.write(value, unit, &mut integer);
        }
    }
}

/// A number in `[−2, 2)`, in two's complement, with the least limb first.
#[derive(Clone, Copy)]
struct Fixed<const LIMBS: usize>([u64; LIMBS]);

impl<const LIMBS: usize> Fixed<LIMBS> {
    const FRACTION: i64 = 64 * LIMBS as i64 - 2;

    /// `value / 2^unit`, which must fit, truncated.
    fn read(value: &Float, unit: i64, integer: &mut Integer) -> Self {
        let mut fixed = Fixed([0; LIMBS]);
        if let (Some(significand), Some(exponent)) = (value.get_significand(), value.get_exp()) {
            let shift = i64::from(exponent) - i64::from(significand.significant_bits()) - unit;
            integer.assign(&*significand << shift.max(-i64::from(i32::MAX)) as i32);
            integer.write_digits(&mut fixed.0, Order::Lsf);
        }
        fixed.negated_if(value.is_sign_negative())
    }

    /// `value ← self · 2^unit`, rounded.
    fn write(self, value: &mut Float, unit: i64, integer: &mut Integer) {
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

    /// The product, to within `8·LIMBS` units: of the lower half, only the top column is formed.
    #[inline]
    fn times(&self, other: &Self) -> Self {
        let mut upper = Fixed([0; LIMBS]);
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
        let mut difference = Fixed([0; LIMBS]);
        difference -= &self;
        difference
    }
}

impl<const LIMBS: usize> Number for Fixed<LIMBS> {
    type Source = Float;

    fn from_source(value: Float) -> Self {
        Self::read(&value, -Self::FRACTION, &mut Integer::new())
    }

    fn threaded(products: usize, _: u32) -> bool {
        let nanoseconds = products * (10 + LIMBS * LIMBS / 3);
        nanoseconds > 100_000
    }

    fn nought(_: u32) -> Self {
        Fixed([0; LIMBS])
    }

    #[inline]
    fn assign_product(&mut self, a: &Self, b: &Self) {
        *self = a.times(b);
    }

    #[inline]
    fn butterfly(a: &mut Self, b: &mut Self, _: &mut Self) {
        let mut difference = *a;
        difference -= b;
        *a += b;
        *b = difference;
    }

    fn multiply(re: &mut Self, im: &mut Self, factor: &Factor<Self>, _: &mut Self) {
        let mut sum = *re;
        sum += im;
        let (shared, from_im) = (sum.times(&factor.re), im.times(&factor.sum));
        *im = re.times(&factor.difference);
        *im += &shared;
        *re = shared;
        *re -= &from_im;
    }
}
