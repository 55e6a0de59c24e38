//! Fixed-point numbers with the leading limb first, so that fewer bits are a prefix. Limb 0 is the whole
//! part, in two's complement.

use std::ops::{Deref, DerefMut};

use rug::integer::Order;
use rug::{Float, Integer};

/// A number of up to `SHORT` limbs fills its capacity, so its loops are unrolled. A longer one has the
/// capacity `LONG`, and a length that is chosen at run time.
pub(super) const SHORT: usize = 9;
pub(super) const LONG: usize = 65;

/// Calls a function with the capacity for a length, which it gets as its first argument.
macro_rules! with_length {
    ($len:expr, $function:ident $(<$count:ident>)? ($($argument:expr),*)) => {
        match $len {
            ..=3 => $function::<3, $($count)?>(3, $($argument),*),
            4 => $function::<4, $($count)?>(4, $($argument),*),
            5 => $function::<5, $($count)?>(5, $($argument),*),
            6 => $function::<6, $($count)?>(6, $($argument),*),
            7 => $function::<7, $($count)?>(7, $($argument),*),
            8 => $function::<8, $($count)?>(8, $($argument),*),
            SHORT => $function::<SHORT, $($count)?>(SHORT, $($argument),*),
            len @ ..=LONG => $function::<LONG, $($count)?>(len, $($argument),*),
            _ => None,
        }
    };
}
pub(super) use with_length;

/// Evaluates an expression with `$n` for a count of limbs, which is a constant if it is short.
macro_rules! unrolled {
    ($count:expr, |$n:ident| $body:expr) => {
        unrolled!($count, |$n| $body, 1 2 3 4 5 6 7 8)
    };
    ($count:expr, |$n:ident| $body:expr, $($short:literal)*) => {
        match $count {
            $($short => {
                let $n = $short;
                $body
            })*
            $n => $body,
        }
    };
}

#[derive(Clone)]
pub(super) struct Limbs<const CAPACITY: usize> {
    len: usize,
    all: [u64; CAPACITY],
}

impl<const CAPACITY: usize> Deref for Limbs<CAPACITY> {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        if CAPACITY <= SHORT { &self.all } else { &self.all[..self.len] }
    }
}

impl<const CAPACITY: usize> DerefMut for Limbs<CAPACITY> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u64] {
        if CAPACITY <= SHORT { &mut self.all } else { &mut self.all[..self.len] }
    }
}

impl<const CAPACITY: usize> Limbs<CAPACITY> {
    pub(super) fn zero(len: usize) -> Self {
        Limbs { len, all: [0; CAPACITY] }
    }

    /// `|x|·2^scale`, truncated, for a normal `x` that this brings below `2⁶³`.
    pub(super) fn read(x: &Float, scale: i64, len: usize) -> Option<Self> {
        let mut number = Self::zero(len);
        read_into(&mut number, x, scale).map(|()| number)
    }

    /// The number times `2^scale`, rounded.
    pub(super) fn write(mut self, scale: i32, bits: u32) -> Float {
        let is_negative = self.make_positive();
        self.reverse();
        let modulus = rounded(&self, scale, bits);
        if is_negative { -modulus } else { modulus }
    }

    /// The number to about 53 bits, or to within `2⁻⁵³`.
    pub(super) fn to_f64(&self) -> f64 {
        self[0].cast_signed() as f64 + (self[1] >> 11).cast_signed() as f64 / (1_u64 << 53) as f64
    }

    /// Takes the modulus, and tells whether that changed the sign.
    pub(super) fn make_positive(&mut self) -> bool {
        let is_negative = self[0].cast_signed() < 0;
        if is_negative {
            self.negate();
        }
        is_negative
    }

    /// `self ← source·2^−shift`, for a positive source and a shift below 64.
    #[inline(always)]
    pub(super) fn set_shifted(&mut self, source: &Self, shift: usize) {
        let mut above = 0;
        for (to, &from) in self.iter_mut().zip(source.iter()) {
            (*to, above) = (joined(above, from, shift), from);
        }
    }

    pub(super) fn halved(&self) -> Self {
        let mut half = Self::zero(self.len);
        half.set_shifted(self, 1);
        half
    }

    /// `self ← self ± term`, for a term that is no shorter.
    #[inline(always)]
    pub(super) fn add(&mut self, term: &[u64], is_minus: bool) {
        let (len, mut carry) = (self.len(), false);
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
        for (to, from) in multiple.iter_mut().zip(&term[..self.len()]).rev() {
            (*to, carry) = from.carrying_mul(factor.unsigned_abs(), carry);
        }
        self.add(&multiple, factor < 0);
    }

    /// The product of two numbers in `[0, 1)`, too low by at most as many units as it has limbs.
    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = self.clone();
        multiply(&mut product[1..], &other[1..]);
        product
    }
}

/// The lower limb of a pair that is shifted down by less than 64 bits.
#[inline(always)]
pub(super) const fn joined(high: u64, low: u64, shift: usize) -> u64 {
    (((high as u128) << 64 | low as u128) >> (shift % 64)) as u64
}

#[allow(clippy::useless_conversion, reason = "GMP's limbs may have 32 bits")]
fn read_into(zeros: &mut [u64], x: &Float, scale: i64) -> Option<()> {
    let (significand, exponent) = (x.get_significand()?, i64::from(x.get_exp()?) + scale);
    let limbs = significand.as_limbs();
    if size_of_val(limbs) != 8 * limbs.len() || exponent > 63 {
        return None;
    }
    let (shift, mut above) = ((64 - exponent) as usize, 0);
    let mut sources = limbs.iter().rev();
    for to in zeros.iter_mut().skip(shift / 64) {
        let from = sources.next().map_or(0, |&limb| limb.into());
        (*to, above) = (joined(above, from, shift), from);
    }
    Some(())
}

/// A positive number with its least limb first, times `2^scale`.
fn rounded(reversed: &[u64], scale: i32, bits: u32) -> Float {
    let whole = Float::with_val(bits, Integer::from_digits(reversed, Order::Lsf));
    whole << (scale - 64 * (reversed.len() as i32 - 1))
}

/// The number of zeros between the point and the first one, for a number in `[0, 1)`.
#[inline]
pub(super) fn depth(number: &[u64]) -> usize {
    let zeros = number[1..].iter().take_while(|&&limb| limb == 0).count();
    64 * zeros + number.get(zeros + 1).map_or(0, |limb| limb.leading_zeros() as usize)
}

/// `a ← a·b` for two fractions, column by column. Of the lower half only the top column is formed.
#[inline(always)]
fn upper_half(a: &mut [u64], b: &[u64]) {
    let mut sum = [0; 3];
    for column in (SHORT - 1..a.len()).rev() {
        add_column(a, b, column, &mut sum);
    }
    // A fixed list of columns lets the compiler unroll each one.
    macro_rules! columns {
        ($($column:literal)*) => {$(
            if a.len() > $column {
                add_column(a, b, $column, &mut sum);
            }
        )*};
    }
    columns!(7 6 5 4 3 2 1 0);
    a[0] = sum[0];
}

/// Adds a column to a sum of three limbs. The lowest of those goes to the limb of `a` that is done with.
#[inline(always)]
fn add_column(a: &mut [u64], b: &[u64], column: usize, sum: &mut [u64; 3]) {
    for (x, y) in a[..column + 1].iter().zip(b[..column + 1].iter().rev()) {
        let (low, high) = x.carrying_mul(*y, 0);
        let (low, carry) = sum[0].overflowing_add(low);
        let (high, carry) = sum[1].carrying_add(high, carry);
        *sum = [low, high, sum[2].wrapping_add(carry.into())];
    }
    if let Some(limb) = a.get_mut(column + 1) {
        *limb = sum[0];
    }
    *sum = [sum[1], sum[2], 0];
}

#[inline(never)]
fn multiply(a: &mut [u64], b: &[u64]) {
    unrolled!(a.len(), |n| upper_half(&mut a[..n], &b[..n]));
}

/// `sum ← coefficient ± z·sum` for fractions, on the limbs of `sum`.
#[inline(always)]
pub(super) fn horner_step(sum: &mut [u64], z: &[u64], coefficient: &[u64], is_minus: bool) {
    unrolled!(sum.len(), |n| {
        upper_half(&mut sum[..n], &z[..n]);
        let (pairs, mut carry) = (sum[..n].iter_mut().zip(&coefficient[..n]).rev(), false);
        match is_minus {
            false => pairs.for_each(|(a, &c)| (*a, carry) = c.carrying_add(*a, carry)),
            true => pairs.for_each(|(a, &c)| (*a, carry) = c.borrowing_sub(*a, carry)),
        }
    });
}
