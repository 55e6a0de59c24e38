//! The transform of `rug::Float`s up to about a thousand bits, in fixed point.
//!
//! Guard bits absorb the growth of the sums and the truncation of the products.

use std::sync::Arc;

use num_complex::Complex;
use rug::{Float, Integer};

use super::halving::Halving;
use super::number::{Factor, Number};
use super::odd::LONGEST_DIRECT;
use super::{Algorithm, Parity, Shared, WAKING_NANOSECONDS};
use crate::scalar::Real;
use crate::scalar::fixed::{Fixed, with_limbs};

/// A plan with the fewest limbs that serve, or none where MPFR's products are as quick.
pub(super) fn plan(degree: usize, bits: u32) -> Option<Shared<Float>> {
    // No sum exceeds 2n times the largest input, nor does a butterfly's operand 8 times that.
    // The inner transforms of a convolution grow by less than another factor of n.
    let convolves = degree >> degree.trailing_zeros() > LONGEST_DIRECT;
    let growth = (degree.ilog2() + 1) * if convolves { 2 } else { 1 };
    let headroom = growth + 4;
    // Each product errs by up to 2⁸ units, and an output gathers as many as it gathers inputs.
    // The same bits cover the drift of the roots.
    with_limbs!(bits + headroom + growth + 12, plan_with(degree, bits, headroom))
}

fn plan_with<const LIMBS: usize>(degree: usize, bits: u32, headroom: u32) -> Shared<Float> {
    Arc::new(Plan::<LIMBS> { halving: Halving::new(degree, 64 * LIMBS as u32), bits, headroom })
}

struct Plan<const LIMBS: usize> {
    halving: Halving<Fixed<LIMBS>>,
    bits: u32,
    /// Inputs are scaled to below `2^−headroom`.
    headroom: u32,
}

impl<const LIMBS: usize> Algorithm<Float> for Plan<LIMBS> {
    fn run(&self, values: &mut [Float], parity: Parity) {
        let Some(unit) = Fixed::<LIMBS>::unit_for(values, self.headroom) else {
            return values.fill(Float::with_val(self.bits, f64::NAN));
        };
        let mut integer = Integer::new();
        let inputs = values.iter().map(|value| Fixed::read(value, unit)).collect();
        for (value, result) in values.iter_mut().zip(self.halving.transform(inputs, parity)) {
            if value.prec() != self.bits {
                value.set_prec(self.bits);
            }
            result.write(value, unit, &mut integer);
        }
    }
}

impl<const LIMBS: usize> Number for Fixed<LIMBS> {
    type Source = Float;

    fn from_source(value: Float) -> Self {
        Self::read(&value, -Self::FRACTION)
    }

    /// Each is the last times the first. Its error is up to `2⁹j` units, but only relative to the numbers
    /// that it multiplies, which have `2¹²n²` times the precision of a result.
    fn roots(half_turn: usize, count: usize, bits: u32) -> Vec<Complex<Self>> {
        let mut roots = Vec::with_capacity(count);
        roots.extend((count > 0).then(|| Complex::new(Self::ONE, Self::ZERO)));
        if count > 1 {
            let (sin, cos) = (Float::pi(bits) / half_turn).sin_and_cos();
            let (step, mut root) = (Factor::of_root(Complex::new(cos, sin)), roots[0]);
            roots.resize_with(count, || {
                Self::multiply(&mut root.re, &mut root.im, &step, &mut { Self::ZERO });
                root
            });
        }
        roots
    }

    fn threaded(products: usize, _: u32) -> bool {
        let nanoseconds = products * (10 + LIMBS * LIMBS / 3);
        nanoseconds > WAKING_NANOSECONDS
    }

    fn nought(_: u32) -> Self {
        Self::ZERO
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
