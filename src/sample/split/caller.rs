//! The function on one of the caller's pieces, at any `x`.

use crate::approximant::{Domain, Point};
use crate::error::{Error, Result};
use crate::sample::{Budget, Source};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// A function that cancels near a point loses up to this many times the bits of its distance from it.
const CANCELLATION: f64 = 2.0;

pub(super) struct Caller<'a, T> {
    pub(super) source: &'a Source<'a, T>,
    pub(super) budget: &'a Budget<'a>,
    pub(super) domain: Domain<T>,
    pub(super) piece: usize,
    /// The tolerance, and a size that `|f|` reaches on a good share of the piece.
    pub(super) tolerance: Ratio,
    pub(super) typical: Size,
}

impl<T: Real> Caller<'_, T> {
    pub(super) fn bits(&self) -> u32 {
        self.domain.bits()
    }

    pub(super) fn point(&self, x: T) -> Point<T> {
        Point { distances: self.domain.distances_of(&x), x, piece: self.piece }
    }

    /// `origin + offset`, exactly if the precision is free.
    pub(super) fn shifted(&self, origin: &T, offset: &T) -> T {
        let lost = origin.size().above(offset.size()).min(Bits::of(self.bits())).max(Bits(0.0));
        origin.with_bits(self.bits() + (lost * CANCELLATION).0 as u32) + offset
    }

    /// The value at a point, for a caller that keeps the count.
    pub(super) fn uncounted(&self, point: &Point<T>) -> Result<Parts<T>> {
        (self.source.call)(point).map(|(value, _)| value.map(|part| part.with_bits(self.bits())))
    }

    /// The value at `x`, if there is one.
    pub(super) fn at(&self, x: T) -> Result<Option<Parts<T>>> {
        self.budget.spend_quietly()?;
        match self.uncounted(&self.point(x)) {
            Ok(value) => Ok(Some(value).filter(Parts::is_finite)),
            Err(Error::NotFinite { .. } | Error::Unbounded { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }
}
