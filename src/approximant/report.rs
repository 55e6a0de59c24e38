//! Error estimates, for a whole approximant and for a single number.

use std::sync::Arc;

use super::Accuracy;
use crate::error::{Error, Side};
use crate::scalar::{Parts, Real, RealExt, Value};

/// How accurate an approximant is thought to be, and what it cost.
///
/// Errors are relative to [`scale`](Report::scale). They are estimates from samples, not proofs.
#[derive(Clone, Debug)]
pub struct Report<T> {
    scale: T,
    interior: T,
    ends: [T; 2],
    samples: usize,
    limited_by: Option<Arc<Error>>,
}

impl<T: Real> Report<T> {
    pub(super) fn new(
        pieces: impl Iterator<Item = Accuracy> + Clone,
        bits: u32,
        samples: usize,
        limited_by: Option<Arc<Error>>,
    ) -> Self {
        let largest = |size: &dyn Fn(Accuracy) -> f64| {
            pieces.clone().map(size).fold(f64::NEG_INFINITY, f64::max)
        };
        // A function that is zero to within its error takes that error for its scale.
        let found = largest(&|piece| piece.scale);
        let scale = if found.is_finite() { found } else { largest(&|piece| piece.error()) };
        let relative = |error: f64| {
            let is_known = error.is_finite() && scale.is_finite();
            T::from_log2(if is_known { error - scale } else { error }, bits)
        };
        Report {
            scale: T::from_log2(scale, bits),
            interior: relative(largest(&|piece| piece.interior)),
            ends: [0, 1].map(|side| relative(largest(&|piece| piece.ends[side]))),
            samples,
            limited_by,
        }
    }

    /// The largest error anywhere: `|f − p| ≤ error · scale`. Near a blow-up the right-hand side
    /// is multiplied by the weight.
    pub fn error(&self) -> T {
        let [left, right] = self.ends.clone();
        self.interior.clone().larger(left).larger(right)
    }

    /// The error between the cuts.
    pub fn interior_error(&self) -> T {
        self.interior.clone()
    }

    /// The error beyond the cut at one end, the largest over the pieces.
    pub fn end_error(&self, side: Side) -> T {
        self.ends[side as usize].clone()
    }

    /// The largest `|f|` that was sampled; for a blow-up, the largest `|f|/weight`.
    pub fn scale(&self) -> T {
        self.scale.clone()
    }

    /// How many times the function was called.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// What kept a fit with no tolerance well short of the working precision. Files do not keep it.
    pub fn limited_by(&self) -> Option<&Error> {
        self.limited_by.as_deref()
    }
}

/// A number with an estimate of its absolute error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate<V: Value> {
    /// The number.
    pub value: V,
    /// How far from the truth it may be.
    pub error: V::Real,
}

impl<V: Value> Estimate<V> {
    pub(crate) fn new(value: Parts<V::Real>, log2_error: f64) -> Self {
        let error = V::Real::from_log2(log2_error, value.re.bits());
        Estimate { value: V::from_parts(value), error }
    }
}
