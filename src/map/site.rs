//! Points of `[0, 1]` that keep their distance to the nearer end.

use std::f64::consts::LN_2;

use crate::error::Side;
use crate::scalar::{Depth, Real, RealExt};

/// A point of `[0, 1]`, as the nearer end and the distance to it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Site<T> {
    pub(crate) side: Side,
    pub(crate) distance: T,
}

impl<T: Real> Site<T> {
    /// The site at which `log(t/(1 − t))` has a value.
    pub(crate) fn at_logit(logit: &T) -> Self {
        let side = if logit.is_above_zero() { Side::Right } else { Side::Left };
        let decay = logit.int(1) / logit.clone().abs().exp();
        Site { side, distance: decay.clone() / decay.plus(1) }
    }

    pub(crate) fn at_depth(side: Side, depth: Depth, bits: u32) -> Self {
        Site { side, distance: T::from_log2(-depth.0 / LN_2, bits) }
    }

    /// The distance to the other end.
    pub(crate) fn far(&self) -> T {
        (-self.distance.clone()).plus(1)
    }

    /// The distance to one end.
    pub(crate) fn distance_to(&self, side: Side) -> T {
        if side == self.side { self.distance.clone() } else { self.far() }
    }

    pub(crate) fn depth(&self) -> Depth {
        Depth(-self.distance.log2_abs() * LN_2)
    }
}
