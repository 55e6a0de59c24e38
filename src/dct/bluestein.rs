//! Complex transforms of a long odd length `m`, as convolutions.

use std::mem::swap;

use num_complex::Complex;

use super::number::{Factor, Number, Scratch, from_complex};
use super::odd::DirectSum;
use super::roots::unit_roots;
use super::split_radix::{OddDft, SplitRadix};
use crate::scalar::Kernel;

/// With `2jk = j² + k² − (k − j)²` the transform becomes a convolution with a chirp, which FFTs of
/// a quick length carry out (Bluestein, *A linear filtering approach to the computation of
/// discrete Fourier transform*).
pub(super) struct Bluestein<T> {
    /// `e^(iπj²/m)`.
    chirp: Vec<Factor<T>>,
    /// The chirp's transform over the padded length, up to the middle, about which it is symmetric.
    spectrum: Vec<Factor<T>>,
    fft: SplitRadix<T, DirectSum<T>>,
    zero: Complex<T>,
}

impl<T: Number> OddDft<T> for Bluestein<T> {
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
        let fft = SplitRadix::new(padded, bits);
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
