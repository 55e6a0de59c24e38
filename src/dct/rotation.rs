//! Roots of unity at any precision, and the in-place steps of which the transforms are made.

use std::mem::swap;

use num_complex::Complex;

use crate::scalar::Real;

/// `e^(iπj/half_turn)` for `j < count ≤ half_turn + 1`, each part within a unit of rounding.
pub(super) fn unit_roots<T: Real>(half_turn: usize, count: usize, bits: u32) -> Vec<Complex<T>> {
    let mut roots: Vec<Complex<T>> = Vec::with_capacity(count);
    let mut recurrence = T::fixed_bits().is_none().then(|| Recurrence::new(half_turn, bits));
    let angle = |halves: usize| T::pi(bits).times(halves as i64).over(2 * half_turn as i64);
    for j in 0..count {
        roots.push(if 2 * j > half_turn {
            let mirror = roots[half_turn - j].clone();
            Complex::new(-mirror.re, mirror.im)
        } else if 4 * j > half_turn && half_turn.is_multiple_of(2) {
            let mirror = roots[half_turn / 2 - j].clone();
            Complex::new(mirror.im, mirror.re)
        } else if let Some(recurrence) = &mut recurrence {
            recurrence.advance(bits)
        } else if 4 * j > half_turn {
            let (sin, cos) = angle(half_turn - 2 * j).sin_and_cos();
            Complex::new(sin, cos)
        } else {
            let (sin, cos) = angle(2 * j).sin_and_cos();
            Complex::new(cos, sin)
        });
    }
    roots
}

/// `z[j+1] = 2 cos θ · z[j] − z[j−1]`, whose error grows as `j²` and is absorbed by guard bits.
struct Recurrence<T> {
    twice_cos: T,
    previous: Complex<T>,
    current: Complex<T>,
    product: T,
}

impl<T: Real> Recurrence<T> {
    fn new(half_turn: usize, bits: u32) -> Self {
        let wide = bits + 2 * half_turn.ilog2() + 8;
        let (sin, cos) = T::pi(wide).over(half_turn as i64).sin_and_cos();
        Recurrence {
            twice_cos: cos.clone().ldexp(1),
            previous: Complex::new(cos, -sin),
            current: Complex::new(T::from_int(1, wide), T::from_int(0, wide)),
            product: T::from_int(0, wide),
        }
    }

    fn advance(&mut self, bits: u32) -> Complex<T> {
        let Recurrence { twice_cos, previous, current, product } = self;
        let root = Complex::new(current.re.with_bits(bits), current.im.with_bits(bits));
        for (old, new) in [(&mut previous.re, &mut current.re), (&mut previous.im, &mut current.im)]
        {
            product.set_product(twice_cos, new);
            *product -= old;
            swap(old, new);
            swap(new, product);
        }
        root
    }
}

/// A complex factor `c + is`, held so that applying it takes three real products.
pub(super) struct Factor<T> {
    re: T,
    sum: T,
    difference: T,
}

impl<T: Real> Factor<T> {
    pub(super) fn new(Complex { re, im }: Complex<T>) -> Self {
        Factor { sum: re.clone() + &im, difference: im - &re, re }
    }
}

/// The temporaries of one thread. Steps swap them with their operands, so all must have one
/// precision.
pub(super) struct Scratch<T> {
    pub(super) number: T,
    spares: Vec<Complex<T>>,
}

impl<T: Real> Scratch<T> {
    pub(super) fn new(bits: u32) -> Self {
        Scratch { number: T::from_int(0, bits), spares: Vec::new() }
    }

    /// Lends `count` complex temporaries, which are allocated the first time only.
    pub(super) fn with_spares(
        &mut self,
        count: usize,
        job: impl FnOnce(&mut Self, &mut [Complex<T>]),
    ) {
        let mut spares = std::mem::take(&mut self.spares);
        spares.resize_with(count, || Complex::new(self.number.clone(), self.number.clone()));
        job(self, &mut spares);
        self.spares = spares;
    }

    /// `(a, b) ← (a + b, a − b)`.
    #[inline]
    pub(super) fn butterfly(&mut self, a: &mut T, b: &mut T) {
        self.number.set_difference(a, b);
        *a += b;
        swap(b, &mut self.number);
    }

    /// [`Self::butterfly`] on both parts.
    #[inline]
    pub(super) fn complex_butterfly(&mut self, a: &mut Complex<T>, b: &mut Complex<T>) {
        self.butterfly(&mut a.re, &mut b.re);
        self.butterfly(&mut a.im, &mut b.im);
    }

    /// `(a, b) ← (a − ib, a + ib)`.
    #[inline]
    pub(super) fn quarter_butterfly(&mut self, a: &mut Complex<T>, b: &mut Complex<T>) {
        self.butterfly(&mut a.re, &mut b.im);
        self.butterfly(&mut a.im, &mut b.re);
        swap(&mut a.im, &mut b.re);
        swap(&mut b.re, &mut b.im);
    }

    /// `re + i·im ← (re + i·im) · factor`.
    #[inline]
    fn multiply_parts(&mut self, re: &mut T, im: &mut T, factor: &Factor<T>) {
        let shared = &mut self.number;
        shared.set_sum(re, im);
        *shared *= &factor.re;
        *re *= &factor.difference;
        *re += shared;
        *im *= &factor.sum;
        *shared -= im;
        swap(re, im);
        swap(re, shared);
    }

    /// `z ← z · factor`.
    #[inline]
    pub(super) fn multiply(&mut self, z: &mut Complex<T>, factor: &Factor<T>) {
        self.multiply_parts(&mut z.re, &mut z.im, factor);
    }

    /// `z ← z · conj(factor)`: exchanging the parts of `z` conjugates it, up to a factor `i`.
    #[inline]
    pub(super) fn multiply_by_conjugate(&mut self, z: &mut Complex<T>, factor: &Factor<T>) {
        self.multiply_parts(&mut z.im, &mut z.re, factor);
    }

    /// Both jobs, on two threads if `threaded`. The arithmetic is the same either way.
    pub(super) fn join<A: Send, B: Send>(
        &mut self,
        threaded: bool,
        first: impl FnOnce(&mut Self) -> A + Send,
        second: impl FnOnce(&mut Self) -> B + Send,
    ) -> (A, B) {
        if threaded {
            let bits = self.number.bits();
            rayon::join(|| first(&mut Self::new(bits)), || second(&mut Self::new(bits)))
        } else {
            (first(self), second(self))
        }
    }
}
