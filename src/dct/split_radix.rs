//! A complex FFT over any [`Number`], for lengths `m·2ᵏ` with one odd `m`.
//!
//! Conjugate-pair split radix takes out the factors of two, in place, with about `N log₂ N` real
//! products. Transforms of length `m` remain.

use num_complex::Complex;

use super::number::{Factor, Number, Scratch};

/// The transform of the odd length that remains.
pub(super) trait OddDft<T>: Sync {
    fn new(length: usize, bits: u32) -> Self;
    /// `z[k] ← Σ z[j] e^(−2πijk/m)`.
    fn run(&self, z: &mut [Complex<T>], scratch: &mut Scratch<T>);
}

pub(super) struct SplitRadix<T, Odd> {
    period: usize,
    bits: u32,
    /// `e^(2πij/period)` over a quarter turn; none unless 4 divides the period.
    roots: Vec<Factor<T>>,
    odd: Odd,
}

impl<T: Number, Odd: OddDft<T>> SplitRadix<T, Odd> {
    /// Serves the lengths `period`, `period/2`, … down to the odd one.
    pub(super) fn new(period: usize, bits: u32) -> Self {
        let roots = match period % 4 {
            0 => T::roots(period / 2, period / 4, bits),
            _ => Vec::new(),
        };
        let roots = roots.into_iter().map(Factor::new).collect();
        SplitRadix { period, bits, roots, odd: Odd::new(period >> period.trailing_zeros(), bits) }
    }

    /// `e^(2πij/length)` for `j < length/4`.
    pub(super) fn root(&self, j: usize, length: usize) -> &Factor<T> {
        &self.roots[j * (self.period / length)]
    }

    /// `z[k] ← Σ z[j] e^(−2πijk/N)`.
    pub(super) fn run(&self, z: &mut [Complex<T>], scratch: &mut Scratch<T>) {
        self.scrambled(z, scratch);
        let mut frequencies = vec![0; z.len()];
        list_frequencies(&mut frequencies, 0, 1, z.len());
        for place in 0..z.len() {
            while frequencies[place] != place {
                let home = frequencies[place];
                z.swap(place, home);
                frequencies.swap(place, home);
            }
        }
    }

    /// The transform, in the order of [`list_frequencies`].
    fn scrambled(&self, z: &mut [Complex<T>], scratch: &mut Scratch<T>) {
        let length = z.len();
        if length % 2 == 1 {
            return self.odd.run(z, scratch);
        }
        let threaded = T::threaded(length * length.ilog2() as usize, self.bits);
        let (low, high) = z.split_at_mut(length / 2);
        if length % 4 == 2 {
            // Frequency N/2 + 2l is frequency l of (−1)ʲ (z[j] − z[j + N/2]): no roots are needed.
            for (j, (a, b)) in low.iter_mut().zip(high.iter_mut()).enumerate() {
                if j % 2 == 1 {
                    std::mem::swap(a, b);
                }
                scratch.complex_butterfly(a, b);
            }
            scratch.join(threaded, |s| self.odd.run(low, s), |s| self.odd.run(high, s));
            return;
        }
        for (a, b) in low.iter_mut().zip(high.iter_mut()) {
            scratch.complex_butterfly(a, b);
        }
        scratch.join(
            threaded,
            |s| self.scrambled(low, s),
            |s| self.odd_frequencies(high, threaded, s),
        );
    }

    /// Frequencies `4k + 1` and `4k − 1`, from the differences `z[j] − z[j + N/2]`.
    fn odd_frequencies(&self, z: &mut [Complex<T>], threaded: bool, scratch: &mut Scratch<T>) {
        let stride = self.period / (2 * z.len());
        let (above, below) = z.split_at_mut(z.len() / 2);
        for (j, (a, b)) in above.iter_mut().zip(below.iter_mut()).enumerate() {
            scratch.quarter_butterfly(a, b);
            if j > 0 {
                scratch.multiply_by_conjugate(a, &self.roots[j * stride]);
                scratch.multiply(b, &self.roots[j * stride]);
            }
        }
        scratch.join(threaded, |s| self.scrambled(above, s), |s| self.scrambled(below, s));
    }
}

/// Which of `first + k·stride` modulo `total` each place holds after [`SplitRadix::scrambled`].
fn list_frequencies(places: &mut [usize], first: usize, stride: usize, total: usize) {
    let length = places.len();
    let wrap = |frequency: usize| if frequency < total { frequency } else { frequency - total };
    if length % 2 == 1 {
        for (k, place) in places.iter_mut().enumerate() {
            *place = wrap(first + k * stride);
        }
        return;
    }
    let (low, high) = places.split_at_mut(length / 2);
    list_frequencies(low, first, 2 * stride, total);
    if length % 4 == 2 {
        list_frequencies(high, wrap(first + total / 2), 2 * stride, total);
    } else {
        let (above, below) = high.split_at_mut(length / 4);
        list_frequencies(above, wrap(first + stride), 4 * stride, total);
        list_frequencies(below, wrap(first + total - stride), 4 * stride, total);
    }
}
