//! Fixed-point numbers whose length is chosen at run time, with the leading limb first, so that fewer
//! bits are a prefix. Limb 0 is the whole part, in two's complement.

use std::ops::{Deref, DerefMut};

use rug::integer::Order;
use rug::{Float, Integer};

/// Capacities, with the whole part. Short numbers are quicker to copy.
pub(super) const SHORT: usize = 9;
pub(super) const LONG: usize = 65;

#[derive(Clone)]
pub(super) struct Limbs<const CAPACITY: usize> {
    len: usize,
    all: [u64; CAPACITY],
}

impl<const CAPACITY: usize> Deref for Limbs<CAPACITY> {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.all[..self.len]
    }
}

impl<const CAPACITY: usize> DerefMut for Limbs<CAPACITY> {
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.all[..self.len]
    }
}

impl<const CAPACITY: usize> Limbs<CAPACITY> {
    pub(super) fn zero(len: usize) -> Self {
        Limbs { len, all: [0; CAPACITY] }
    }

    /// `|x|·2^scale`, truncated, for a normal `x` that this brings below `2⁶³`.
    #[allow(clippy::useless_conversion, reason = "GMP's limbs may have 32 bits")]
    pub(super) fn read(x: &Float, scale: i64, len: usize) -> Option<Self> {
        let (significand, exponent) = (x.get_significand()?, i64::from(x.get_exp()?) + scale);
        let (limbs, mut aligned) = (significand.as_limbs(), Self::zero(len));
        if size_of_val(limbs) != 8 * limbs.len() || exponent > 63 {
            return None;
        }
        aligned.iter_mut().zip(limbs.iter().rev()).for_each(|(to, &from)| *to = from.into());
        let mut number = Self::zero(len);
        number.set_shifted(&aligned, (64 - exponent) as usize);
        Some(number)
    }

    /// The number times `2^scale`, rounded.
    pub(super) fn write(mut self, scale: i32, bits: u32) -> Float {
        let is_negative = self[0].cast_signed() < 0;
        if is_negative {
            self.negate();
        }
        let modulus = Float::with_val(bits, Integer::from_digits(&self, Order::Msf));
        (if is_negative { -modulus } else { modulus }) << (scale - 64 * (self.len as i32 - 1))
    }

    /// `self ← source·2^−shift`, for a source that is positive and no shorter.
    #[inline]
    pub(super) fn set_shifted(&mut self, source: &[u64], shift: usize) {
        let (zeros, rest) = self.all[..self.len].split_at_mut((shift / 64).min(self.len));
        zeros.fill(0);
        let mut above = 0;
        for (to, &from) in rest.iter_mut().zip(source) {
            *to = ((u128::from(above) << 64 | u128::from(from)) >> (shift % 64)) as u64;
            above = from;
        }
    }

    /// `self ← self·(1 + 2^−shift)`, for a shift below 64.
    #[inline]
    pub(super) fn grow(&mut self, shift: usize) {
        let mut carry = false;
        for i in (1..self.len.min(CAPACITY)).rev() {
            let pair = u128::from(self.all[i - 1]) << 64 | u128::from(self.all[i]);
            (self.all[i], carry) = self.all[i].carrying_add((pair >> (shift % 64)) as u64, carry);
        }
        self.all[0] += (self.all[0] >> shift) + u64::from(carry);
    }

    /// `self ← self ± term`, for a term that is no shorter.
    #[inline]
    pub(super) fn add(&mut self, term: &[u64], is_minus: bool) {
        let (len, mut carry) = (self.len, false);
        let pairs = self.iter_mut().zip(&term[..len]).rev();
        match is_minus {
            false => pairs.for_each(|(a, &b)| (*a, carry) = a.carrying_add(b, carry)),
            true => pairs.for_each(|(a, &b)| (*a, carry) = a.borrowing_sub(b, carry)),
        }
    }

    pub(super) fn negate(&mut self) {
        let mut borrow = false;
        self.iter_mut().rev().for_each(|a| (*a, borrow) = 0_u64.borrowing_sub(*a, borrow));
    }

    /// `self ← self + factor·term`.
    pub(super) fn add_multiple(&mut self, term: &[u64], factor: i64) {
        let (mut multiple, mut carry) = (Self::zero(self.len), 0);
        for (to, from) in multiple.iter_mut().zip(&term[..self.len]).rev() {
            (*to, carry) = from.carrying_mul(factor.unsigned_abs(), carry);
        }
        self.add(&multiple, factor < 0);
    }

    pub(super) fn divide(&mut self, divisor: u64) {
        let mut rest = 0;
        for limb in self.iter_mut() {
            let above = u128::from(rest) << 64 | u128::from(*limb);
            *limb = (above / u128::from(divisor)) as u64;
            rest = (above as u64).wrapping_sub(limb.wrapping_mul(divisor));
        }
    }

    /// `self ← a·b` with `len` limbs, too low by at most `len` units. Both are in `[0, 1)`, and their
    /// limbs beyond their own lengths must be zero.
    #[inline]
    pub(super) fn set_product(&mut self, a: &Self, b: &Self, len: usize) {
        self.len = len;
        let (product, a, b) = (&mut self.all[1..], &a.all[1..], &b.all[1..]);
        // A constant length lets the compiler unroll the short ones.
        macro_rules! lengths {
            ($($n:literal)*) => {
                match len - 1 {
                    $($n => upper_half(&mut product[..$n], a, b),)*
                    n => upper_half(&mut product[..n], a, b),
                }
            };
        }
        lengths!(1 2 3 4 5 6 7 8);
        self.all[0] = 0;
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero(0);
        product.set_product(self, other, self.len);
        product
    }
}

/// The number of zeros between the point and the first one, for a number in `[0, 1)`.
pub(super) fn depth(number: &[u64]) -> usize {
    let zeros = number[1..].iter().take_while(|&&limb| limb == 0).count();
    64 * zeros + number.get(zeros + 1).map_or(0, |limb| limb.leading_zeros() as usize)
}

/// The product of two fractions, column by column. Of its lower half only the top column is formed.
#[inline(always)]
fn upper_half(product: &mut [u64], a: &[u64], b: &[u64]) {
    let (mut low, mut high, mut top) = (0_u64, 0_u64, 0_u64);
    for column in (0..product.len()).rev() {
        for (x, y) in a[..=column].iter().zip(b[..=column].iter().rev()) {
            let (sum, carry) = (u128::from(high) << 64 | u128::from(low))
                .overflowing_add(u128::from(*x) * u128::from(*y));
            (low, high, top) = (sum as u64, (sum >> 64) as u64, top.wrapping_add(carry.into()));
        }
        if let Some(limb) = product.get_mut(column + 1) {
            *limb = low;
        }
        (low, high, top) = (high, top, 0);
    }
    product[0] = low;
}
