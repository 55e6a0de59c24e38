//! Complex transforms of odd length `m`: a direct sum when short, else Bluestein's convolution.

use std::mem::swap;

use num_complex::Complex;

use super::fft::Fft;
use super::number::{Factor, Number, Scratch, from_complex};
use super::roots::unit_roots;
use crate::scalar::Kernel;

/// Up to here the `m²` real products of the direct sum cost less than a convolution.
pub(super) const LONGEST_DIRECT: usize = 61;

pub(super) enum OddDft<T> {
    /// `e^(2πij/m)` for `j ≤ m/2`.
    Direct(Vec<Complex<T>>),
    Convolution(Box<Bluestein<T>>),
}

impl<T: Number> OddDft<T> {
    pub(super) fn new(length: usize, bits: u32) -> Self {
        if length <= LONGEST_DIRECT {
            OddDft::Direct(
                unit_roots(length, length, bits).into_iter().step_by(2).map(from_complex).collect(),
            )
        } else {
            OddDft::Convolution(Box::new(Bluestein::new(length, bits)))
        }
    }

    /// `z[k] ← Σ z[j] e^(−2πijk/m)`.
    #[inline]
    pub(super) fn run(&self, z: &mut [Complex<T>], scratch: &mut Scratch<T>) {
        match self {
            _ if z.len() == 1 => {}
            OddDft::Direct(roots) => direct(roots, z, scratch),
            OddDft::Convolution(plan) => plan.run(z, scratch),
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

/// With `2jk = j² + k² − (k − j)²` the transform becomes a convolution with a chirp, which FFTs of
/// a quick length carry out (Bluestein, *A linear filtering approach to the computation of
/// discrete Fourier transform*).
pub(super) struct Bluestein<T> {
    /// `e^(iπj²/m)`.
    chirp: Vec<Factor<T>>,
    /// The chirp's transform over the padded length, up to the middle, about which it is symmetric.
    spectrum: Vec<Factor<T>>,
    fft: Fft<T>,
    zero: Complex<T>,
}

impl<T: Number> Bluestein<T> {
    fn new(length: usize, bits: u32) -> Self {
        let roots = unit_roots::<T::Source>(length, length, bits);
        let chirp_at = |j: usize| {
            let turn = ((j as u64).pow(2) % (2 * length as u64)) as usize;
            let root = roots[turn % length].clone();
            if turn < length { root } else { Complex::new(-root.re, -root.im) }
        };
        let padded = [1, 3, 5].map(|m| m * (2 * length).div_ceil(m).next_power_of_two());
        let padded = padded[0].min(padded[1]).min(padded[2]);
        let zero = Complex::new(T::nought(bits), T::nought(bits));
        let scaled = |j: usize| {
            let Complex { re, im } = chirp_at(j);
            from_complex(Complex::new(re.over(padded as i64), im.over(padded as i64)))
        };
        let mut kernel: Vec<_> = (0..padded)
            .map(|j| j.min(padded - j))
            .map(|j| if j < length { scaled(j) } else { zero.clone() })
            .collect();
        let fft = Fft::new(padded, bits);
        fft.run(&mut kernel, &mut Scratch::like(&zero.re));
        Bluestein {
            chirp: (0..length).map(chirp_at).map(Factor::of_root).collect(),
            spectrum: kernel.into_iter().take(padded / 2 + 1).map(Factor::new).collect(),
            fft,
            zero,
        }
    }

    fn run(&self, z: &mut [Complex<T>], scratch: &mut Scratch<T>) {
        let padded = 2 * (self.spectrum.len() - 1);
        let mut work = vec![self.zero.clone(); padded];
        for ((slot, value), chirp) in work.iter_mut().zip(z.iter_mut()).zip(&self.chirp) {
            swap(slot, value);
            scratch.multiply_by_conjugate(slot, chirp);
        }
        self.fft.run(&mut work, scratch);
        for (k, term) in work.iter_mut().enumerate() {
            scratch.multiply(term, &self.spectrum[k.min(padded - k)]);
        }
        // A second forward transform is the inverse one, read backwards.
        self.fft.run(&mut work, scratch);
        for (k, (value, chirp)) in z.iter_mut().zip(&self.chirp).enumerate() {
            swap(value, &mut work[(padded - k) % padded]);
            scratch.multiply_by_conjugate(value, chirp);
        }
    }
}
