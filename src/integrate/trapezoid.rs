//! The trapezoidal rule on the real line, for an integrand that has died out at both ends.
//!
//! The even and the odd nodes each make a rule of twice the step. Half their difference is the error
//! of either, and far above that of the two together.

use super::Total;
use crate::scalar::{Parts, Real, RealExt, Size};

pub(super) struct Trapezoid<T> {
    /// The sums over the even and the odd nodes.
    halves: Parts<[T; 2]>,
    /// The sum of the moduli.
    pub(super) mass: Size,
}

impl<T: Real> Trapezoid<T> {
    /// From terms that alternate between the two halves, and the sum of their moduli.
    pub(super) fn new(terms: &Parts<Vec<T>>, mass: Size, bits: u32) -> Self {
        let halves =
            |terms: &Vec<T>| [0, 1].map(|parity| sum(terms.iter().skip(parity).step_by(2), bits));
        Trapezoid { halves: terms.as_ref().map(halves), mass }
    }

    /// How far the two halves are apart.
    pub(super) fn disagreement(&self) -> Size {
        self.halves.as_ref().map(|[even, odd]| even.clone() - odd).size()
    }

    /// The integral, given the step and the error of the sum.
    pub(super) fn total(self, step: &T, error: Size) -> Total<T> {
        Total {
            value: self.halves.map(|[even, odd]| (even + odd) * step),
            error: error + step.ratio(),
            mass: self.mass + step.ratio(),
        }
    }
}

/// A sum by pairs of ever larger blocks, whose rounding error grows only with `log n`.
fn sum<'a, T: Real>(terms: impl Iterator<Item = &'a T>, bits: u32) -> T {
    let mut blocks: Vec<T> = Vec::new();
    for (count, term) in (1_usize..).zip(terms) {
        let merged = blocks.len() - count.trailing_zeros() as usize;
        let block = blocks.drain(merged..).rev().fold(term.clone(), |sum, block| sum + block);
        blocks.push(block);
    }
    blocks.into_iter().rev().fold(T::from_int(0, bits), |sum, block| sum + block)
}
