//! What the generic transform needs of its numbers, and the in-place steps of which it is made.

use std::mem::swap;
use std::ops::{AddAssign, Neg, SubAssign};

use num_complex::Complex;

use super::repays_threads;
use super::roots::unit_roots;
use crate::scalar::{Real, join};

/// Any [`Real`], or a fixed-point number. In a product, the second operand is below 2 in size.
pub(crate) trait Number:
    Clone + Send + Sync + Neg<Output = Self> + for<'a> AddAssign<&'a Self> + for<'a> SubAssign<&'a Self>
{
    /// The type in which a plan's constants are computed.
    type Source: Real;

    fn from_source(value: Self::Source) -> Self;
    /// [`unit_roots`], accurate enough for a transform with these numbers' guard bits.
    fn roots(half_turn: usize, count: usize, bits: u32) -> Vec<Complex<Self>>;
    /// Whether this many products repay waking a thread.
    fn threaded(products: usize, bits: u32) -> bool;
    /// `self ← a · b`.
    fn assign_product(&mut self, a: &Self, b: &Self);
    /// `(a, b) ← (a + b, a − b)`.
    fn butterfly(a: &mut Self, b: &mut Self, spare: &mut Self);
    /// `re + i·im ← (re + i·im) · factor`.
    fn multiply(re: &mut Self, im: &mut Self, factor: &Factor<Self>, spare: &mut Self);

    fn nought(bits: u32) -> Self {
        Self::from_source(Self::Source::from_int(0, bits))
    }

    fn doubled(&self) -> Self {
        let mut sum = self.clone();
        sum += self;
        sum
    }
}

/// Results trade places with the spare, so nothing is allocated; all must have one precision.
impl<T: Real> Number for T {
    type Source = T;

    fn from_source(value: T) -> T {
        value
    }

    fn roots(half_turn: usize, count: usize, bits: u32) -> Vec<Complex<T>> {
        unit_roots(half_turn, count, bits)
    }

    fn threaded(products: usize, bits: u32) -> bool {
        repays_threads::<T>(products, bits)
    }

    #[inline]
    fn assign_product(&mut self, a: &T, b: &T) {
        self.set_product(a, b);
    }

    #[inline]
    fn butterfly(a: &mut T, b: &mut T, spare: &mut T) {
        spare.set_difference(a, b);
        *a += b;
        swap(b, spare);
    }

    #[inline]
    fn multiply(re: &mut T, im: &mut T, factor: &Factor<T>, shared: &mut T) {
        shared.set_sum(re, im);
        *shared *= &factor.re;
        *re *= &factor.difference;
        *re += shared;
        *im *= &factor.sum;
        *shared -= im;
        swap(re, im);
        swap(re, shared);
    }
}

pub(super) fn from_complex<N: Number>(z: Complex<N::Source>) -> Complex<N> {
    Complex::new(N::from_source(z.re), N::from_source(z.im))
}

/// A complex factor `c + is`, held so that applying it takes three real products: with
/// `t = c(a + b)`, the product with `a + ib` is `t − b(s + c) + i(t + a(s − c))`.
pub(crate) struct Factor<N> {
    pub(super) re: N,
    pub(super) sum: N,
    pub(super) difference: N,
}

impl<N: Number> Factor<N> {
    pub(super) fn new(Complex { re, im }: Complex<N>) -> Self {
        let (mut sum, mut difference) = (im.clone(), im);
        sum += &re;
        difference -= &re;
        Factor { re, sum, difference }
    }

    pub(super) fn of_root(root: Complex<N::Source>) -> Self {
        Self::new(from_complex(root))
    }
}

/// The temporaries of one thread.
pub(super) struct Scratch<N> {
    pub(super) number: N,
    spares: Vec<Complex<N>>,
}

impl<N: Number> Scratch<N> {
    /// Temporaries with the precision of `model`.
    pub(super) fn like(model: &N) -> Self {
        Scratch { number: model.clone(), spares: Vec::new() }
    }

    /// Lends `count` complex temporaries, which are allocated the first time only.
    pub(super) fn with_spares(
        &mut self,
        count: usize,
        job: impl FnOnce(&mut Self, &mut [Complex<N>]),
    ) {
        let mut spares = std::mem::take(&mut self.spares);
        spares.resize_with(count, || Complex::new(self.number.clone(), self.number.clone()));
        job(self, &mut spares);
        self.spares = spares;
    }

    /// `(a, b) ← (a + b, a − b)`.
    #[inline]
    pub(super) fn butterfly(&mut self, a: &mut N, b: &mut N) {
        N::butterfly(a, b, &mut self.number);
    }

    /// [`Self::butterfly`] on both parts.
    #[inline]
    pub(super) fn complex_butterfly(&mut self, a: &mut Complex<N>, b: &mut Complex<N>) {
        self.butterfly(&mut a.re, &mut b.re);
        self.butterfly(&mut a.im, &mut b.im);
    }

    /// `(a, b) ← (a − ib, a + ib)`.
    #[inline]
    pub(super) fn quarter_butterfly(&mut self, a: &mut Complex<N>, b: &mut Complex<N>) {
        self.butterfly(&mut a.re, &mut b.im);
        self.butterfly(&mut a.im, &mut b.re);
        swap(&mut a.im, &mut b.re);
        swap(&mut b.re, &mut b.im);
    }

    /// `z ← z · factor`.
    #[inline]
    pub(super) fn multiply(&mut self, z: &mut Complex<N>, factor: &Factor<N>) {
        N::multiply(&mut z.re, &mut z.im, factor, &mut self.number);
    }

    /// `z ← z · conj(factor)`: exchanging the parts of `z` conjugates it, up to a factor `i`.
    #[inline]
    pub(super) fn multiply_by_conjugate(&mut self, z: &mut Complex<N>, factor: &Factor<N>) {
        N::multiply(&mut z.im, &mut z.re, factor, &mut self.number);
    }

    /// Both jobs, on two threads if `threaded`. The arithmetic is the same either way.
    pub(super) fn join<A: Send, B: Send>(
        &mut self,
        threaded: bool,
        first: impl FnOnce(&mut Self) -> A + Send,
        second: impl FnOnce(&mut Self) -> B + Send,
    ) -> (A, B) {
        if threaded {
            let model = &self.number;
            join(|| first(&mut Self::like(model)), || second(&mut Self::like(model)))
        } else {
            (first(self), second(self))
        }
    }
}
