//! The transform over any [`Number`], with about `(n/2) log₂ n` products.
//!
//! For even `n`, the sums `x[j] + x[n−j]` give the even outputs by the same transform at half the
//! degree, and the differences give the odd ones by a DCT-III. That is a complex FFT of length
//! `n/4` (Makhoul, *A fast cosine transform in one and two dimensions*). Every step is a multiple
//! of an orthogonal map, so nothing amplifies rounding errors.

use num_complex::Complex;

use super::fft::Fft;
use super::number::{Factor, Number, Scratch};
use super::{Algorithm, Parity};
use crate::scalar::Real;

pub(super) struct Halving<T> {
    degree: usize,
    bits: u32,
    /// `e^(iπj/degree)` for `j ≤ degree/4`.
    roots: Vec<Factor<T>>,
    fft: Fft<T>,
}

impl<T: Real> Algorithm<T> for Halving<T> {
    fn run(&self, values: &mut [T], parity: Parity) {
        let copy = values.iter().map(|value| value.with_bits(self.bits)).collect();
        for (value, result) in values.iter_mut().zip(self.run_owned(copy, parity)) {
            *value = result;
        }
    }

    fn run_owned(&self, values: Vec<T>, parity: Parity) -> Vec<T> {
        self.transform(values, parity)
    }
}

impl<T: Number> Halving<T> {
    pub(super) fn new(degree: usize, bits: u32) -> Self {
        let even = degree.is_multiple_of(2);
        let roots = T::roots(degree, if even { degree / 4 + 1 } else { 0 }, bits);
        let roots = roots.into_iter().map(Factor::new).collect();
        // `pack` needs the roots of order degree/2, and the FFT keeps roots only if 4 divides its period.
        let period = if degree.is_multiple_of(8) { degree / 2 } else { degree };
        Halving { degree, bits, roots, fft: Fft::new(period, bits) }
    }

    /// The transform of values that have the plan's precision.
    pub(super) fn transform(&self, values: Vec<T>, parity: Parity) -> Vec<T> {
        self.halve(values, parity, &mut Scratch::like(&T::nought(self.bits)))
    }

    fn halve(&self, mut values: Vec<T>, parity: Parity, scratch: &mut Scratch<T>) -> Vec<T> {
        let n = values.len() - 1;
        if n % 2 == 1 {
            return self.odd_degree(values, parity, scratch);
        }
        let mut differences = values.split_off(n / 2 + 1);
        differences.reverse();
        let mut sums = values;
        sums.shrink_to_fit();
        for (a, b) in sums.iter_mut().zip(&mut differences) {
            scratch.butterfly(a, b);
        }
        sums[n / 2] = sums[n / 2].doubled();
        let (for_even, for_odd) = match parity {
            Parity::Even => (sums, differences),
            // sin(πj(2k+1)/n) = (−1)ᵏ cos(π(n/2 − j)(2k+1)/n)
            Parity::Odd => {
                sums.reverse();
                differences.extend(sums.pop());
                (differences, sums)
            }
        };
        let (even, odd) = scratch.join(
            T::threaded(n * n.ilog2() as usize / 2, self.bits),
            |scratch| self.halve(for_even, parity, scratch),
            |scratch| self.type_three(for_odd, scratch),
        );
        let mut even = even.into_iter();
        let mut results = Vec::with_capacity(n + 1);
        for (k, value) in odd.into_iter().enumerate() {
            results.extend(even.next());
            results.push(if parity == Parity::Odd && k % 2 == 1 { -value } else { value });
        }
        results.extend(even);
        results
    }

    /// For odd `n`, outputs `2l` and `n − 2l` are frequency `l` of the symmetric parts of `x[j]`
    /// and of `(−1)ʲ x[j]`. One complex transform of length `n` does both.
    fn odd_degree(&self, mut x: Vec<T>, parity: Parity, scratch: &mut Scratch<T>) -> Vec<T> {
        let n = x.len() - 1;
        let mut z: Vec<_> = (0..n)
            .map(|j| {
                let (mut sum, mut difference) = (x[j].clone(), x[n - j].clone());
                scratch.butterfly(&mut sum, &mut difference);
                let alternate = |value: T| if j % 2 == 0 { value } else { -value };
                match parity {
                    Parity::Even => Complex::new(sum, alternate(difference)),
                    Parity::Odd => Complex::new(alternate(sum), difference),
                }
            })
            .collect();
        self.fft.run(&mut z, scratch);
        for (l, Complex { re, im }) in z.into_iter().take(n / 2 + 1).enumerate() {
            (x[2 * l], x[n - 2 * l]) = (re, im);
        }
        x
    }

    /// `y[k] = d[0] + 2 Σ d[j] cos(πj(2k+1)/2N)` over `0 < j < N`.
    ///
    /// `y[0], y[2], …, y[3], y[1]` is the transform of `V[j] = e^(−iπj/2N) (d[j] + i·d[N−j])`, and
    /// `V[N−j]` is the conjugate of `V[j]`.
    fn type_three(&self, d: Vec<T>, scratch: &mut Scratch<T>) -> Vec<T> {
        let length = d.len();
        let stride = self.degree / (2 * length);
        let mut d = d.into_iter();
        let mut v = Vec::with_capacity(length / 2 + 1);
        v.extend(d.next().map(|first| Complex::new(first, T::nought(self.bits))));
        while let Some(re) = d.next() {
            let im = d.next_back().unwrap_or_else(|| re.clone());
            let mut term = Complex::new(re, im);
            scratch.multiply_by_conjugate(&mut term, &self.roots[v.len() * stride]);
            v.push(term);
        }
        let shuffled: Vec<T> = if length % 2 == 1 {
            v.extend(v[1..].iter().rev().cloned().map(conjugate).collect::<Vec<_>>());
            self.fft.run(&mut v, scratch);
            v.into_iter().map(|z| z.re).collect()
        } else {
            self.pack(&mut v, scratch);
            self.fft.run(&mut v, scratch);
            v.into_iter().flat_map(|z| [z.re, z.im]).collect()
        };
        let mut shuffled = shuffled.into_iter();
        let next = |k| if k % 2 == 0 { shuffled.next() } else { shuffled.next_back() };
        (0..length).filter_map(next).collect()
    }

    /// Turns `V[0..=H]`, half of a sequence whose transform is real, into `H` terms whose transform
    /// holds those real numbers in pairs. With `A, D = V[j] ± conj V[H−j]` and
    /// `B = e^(−iπj/H) D`, terms `j` and `H − j` are `A + iB` and `conj(A − iB)`.
    fn pack(&self, v: &mut Vec<Complex<T>>, scratch: &mut Scratch<T>) {
        let half = v.len() - 1;
        if let Some(last) = v.pop() {
            let first = &mut v[0];
            first.im = last.re;
            scratch.butterfly(&mut first.re, &mut first.im);
        }
        let (low, high) = v[1..].split_at_mut(half / 2);
        for (j, (a, b)) in (1..).zip(low.iter_mut().zip(high.iter_mut().rev())) {
            scratch.complex_butterfly(a, b);
            std::mem::swap(&mut a.im, &mut b.im);
            scratch.multiply_by_conjugate(b, self.fft.root(j, 2 * half));
            // (A.re − B.im, A.im + B.re) and (A.re + B.im, B.re − A.im)
            scratch.butterfly(&mut a.re, &mut b.im);
            scratch.butterfly(&mut b.re, &mut a.im);
            std::mem::swap(&mut a.re, &mut b.im);
            std::mem::swap(&mut a.im, &mut b.re);
            std::mem::swap(&mut b.re, &mut b.im);
        }
        if half.is_multiple_of(2) {
            let middle = &v[half / 2];
            v[half / 2] = Complex::new(middle.re.doubled(), middle.im.doubled());
        }
    }
}

fn conjugate<T: Number>(z: Complex<T>) -> Complex<T> {
    Complex::new(z.re, -z.im)
}
