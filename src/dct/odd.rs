//! Complex transforms of a short odd length `m`, as direct sums.

use std::mem::swap;

use num_complex::Complex;

use super::number::{Number, Scratch};
use super::split_radix::OddDft;

/// Up to here the `m²` real products of the direct sum cost less than a convolution.
pub(super) const LONGEST_DIRECT: usize = 61;

/// `e^(2πij/m)` for `j ≤ m/2`.
pub(super) struct DirectSum<T>(Vec<Complex<T>>);

impl<T: Number> OddDft<T> for DirectSum<T> {
    fn new(length: usize, bits: u32) -> Self {
        DirectSum(T::roots(length, length, bits).into_iter().step_by(2).collect())
    }

    #[inline]
    fn run(&self, z: &mut [Complex<T>], scratch: &mut Scratch<T>) {
        if z.len() > 1 {
            direct(&self.0, z, scratch);
        }
    }
}

/// Frequencies `±k` are `C ∓ iS`, where `C` sums cosines times `z[j] + z[−j]`, and `S` sines times
/// `z[j] − z[−j]`.
fn direct<T: Number>(roots: &[Complex<T>], z: &mut [Complex<T>], scratch: &mut Scratch<T>) {
    let (length, half) = (z.len(), z.len() / 2);
    let (low, high) = z.split_at_mut(half + 1);
    for (a, b) in low[1..].iter_mut().zip(high.iter_mut().rev()) {
        scratch.complex_butterfly(a, b);
    }
    scratch.with_spares(length - 1, |scratch, spares| {
        let (cosines, sines) = spares.split_at_mut(half);
        let product = &mut scratch.number;
        for (k, (c, s)) in (1..).zip(cosines.iter_mut().zip(sines.iter_mut())) {
            for (sum, start, first) in
                [(&mut c.re, &z[0].re, &z[1].re), (&mut c.im, &z[0].im, &z[1].im)]
            {
                sum.assign_product(first, &roots[k].re);
                *sum += start;
            }
            s.re.assign_product(&z[length - 1].re, &roots[k].im);
            s.im.assign_product(&z[length - 1].im, &roots[k].im);
            for j in 2..=half {
                let turn = j * k % length;
                let root = &roots[turn.min(length - turn)];
                accumulate(c, &z[j], &root.re, false, product);
                accumulate(s, &z[length - j], &root.im, turn > half, product);
            }
        }
        let (constant, rest) = z.split_at_mut(1);
        for (k, (c, s)) in cosines.iter_mut().zip(sines).enumerate() {
            constant[0].re += &rest[k].re;
            constant[0].im += &rest[k].im;
            scratch.quarter_butterfly(c, s);
            swap(&mut rest[k], c);
            swap(&mut rest[length - 2 - k], s);
        }
    });
}

/// `sum ← sum ± z · factor`.
#[inline]
fn accumulate<T: Number>(
    sum: &mut Complex<T>,
    z: &Complex<T>,
    factor: &T,
    subtract: bool,
    product: &mut T,
) {
    for (sum, part) in [(&mut sum.re, &z.re), (&mut sum.im, &z.im)] {
        product.assign_product(part, factor);
        if subtract {
            *sum -= product;
        } else {
            *sum += product;
        }
    }
}
