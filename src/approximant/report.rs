//! Error estimates, for a whole approximant and for a single number.

use std::sync::Arc;

use crate::error::{Error, Side};
use crate::scalar::{Depth, Parts, Real, RealExt, Size, Value};

/// What is known of a piece's error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Accuracy {
    /// The largest `|f|`, after division by the factors of the weight that blow up.
    pub(crate) scale: Size,
    /// The error of the series between the cuts.
    pub(crate) interior: Size,
    /// Its error beyond each cut.
    pub(crate) ends: [Size; 2],
    /// Whether `f` was seen to fall to zero at each end, far below the error.
    pub(crate) vanishes: [bool; 2],
    /// The depth at each end beyond which the errors do not hold, if there is one. An infinite depth stands for the end alone.
    pub(crate) slivers: [Option<Depth>; 2],
}

impl Accuracy {
    pub(crate) fn uniform(scale: Size, error: Size, vanishes: [bool; 2]) -> Self {
        Accuracy { scale, interior: error, ends: [error; 2], vanishes, slivers: [None; 2] }
    }

    pub(crate) fn error(&self) -> Size {
        self.interior.max(self.ends[0]).max(self.ends[1])
    }

    /// The same, with more added to every error.
    pub(crate) fn widened(self, more: Size) -> Self {
        Accuracy {
            interior: self.interior.plus(more),
            ends: self.ends.map(|end| end.plus(more)),
            ..self
        }
    }
}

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
    slivers: Vec<[T; 2]>,
}

impl<T: Real> Report<T> {
    pub(crate) fn new(
        pieces: impl Iterator<Item = Accuracy> + Clone,
        bits: u32,
        samples: usize,
        limited_by: Option<Arc<Error>>,
        slivers: Vec<[T; 2]>,
    ) -> Self {
        let largest = |size: &dyn Fn(Accuracy) -> Size| Size::largest(pieces.clone().map(size));
        // A function that is zero to within its error takes that error for its scale.
        let found = largest(&|piece| piece.scale);
        let scale = if found.is_finite() { found } else { largest(&|piece| piece.error()) };
        let relative = |error: Size| {
            let is_known = error.is_finite() && scale.is_finite();
            T::from_log2(if is_known { (error - scale).0 } else { error.0 }, bits)
        };
        Report {
            scale: T::from_log2(scale.0, bits),
            interior: relative(largest(&|piece| piece.interior)),
            ends: [0, 1].map(|side| relative(largest(&|piece| piece.ends[side]))),
            samples,
            limited_by,
            slivers,
        }
    }

    /// The largest error anywhere but in the [`slivers`](Report::slivers): `|f − p| ≤ error · scale`. Near a blow-up the right-hand side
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

    /// The closed intervals in which the error does not hold, from left to right.
    ///
    /// Only a fit that found its own breakpoints has any: round a singularity of a closure that the
    /// spacing of `x` hides, and at a jump where `f` differs from its limit on the right.
    ///
    /// ```
    /// let p = endfun::Fit::on(0.0, 2.0).digits(12).run(f64::tan)?;
    /// let [from, to] = p.report().slivers()[0];
    /// assert!((from..to).contains(&std::f64::consts::FRAC_PI_2) && to - from < 1e-12);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    pub fn slivers(&self) -> &[[T; 2]] {
        &self.slivers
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
    pub(crate) fn new(value: Parts<V::Real>, error: Size) -> Self {
        let error = V::Real::from_log2(error.0, value.re.bits());
        Estimate { value: V::from_parts(value), error }
    }
}
