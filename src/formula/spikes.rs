//! A formula's singular points and narrow features, as places for the survey to check.

use rug::Float;

use super::exact::from_float;
use crate::approximant::Domain;
use crate::error::Side;
use crate::expr::Formula;
use crate::map::Site;
use crate::scalar::{Bits, Real, Size};

/// The most bits of a logit.
const BITS: u32 = 128;

/// A formula on the pieces of a fit.
pub(super) struct Arguments<'a> {
    formula: &'a Formula,
    /// The ends and breakpoints.
    anchors: &'a [Formula],
}

impl<'a> Arguments<'a> {
    pub(super) fn new(formula: &'a Formula, anchors: &'a [Formula]) -> Self {
        Arguments { formula, anchors }
    }

    /// The logits `log(t/(1 − t))` at which the formula may have spikes on a piece, down to these
    /// depths.
    pub(super) fn spikes<T: Real>(
        &self,
        domain: &Domain<T>,
        piece: usize,
        depths: [f64; 2],
    ) -> Vec<T> {
        let [left, right] = [piece, piece + 1].map(|k| self.anchors.get(k));
        let Some(ends) = left.zip(right).map(<[_; 2]>::from) else { return Vec::new() };
        let negligible = self.negligible(domain, ends);
        let singular = self.formula.singular_points(ends, negligible);
        let mut points = singular.map(|found| found.points).unwrap_or_default();
        points.extend(self.formula.narrow_features(ends, negligible));

        let width = super::exact::to_float(&domain.width);
        let logit = |point: &Formula| {
            let distance = |end: &Formula| match end.program() {
                Ok(_) => point.minus(end, BITS).ok().map(Float::abs),
                Err(_) => None,
            };
            let ratio = match ends.map(distance) {
                [Some(left), Some(right)] => left / right,
                [Some(left), None] => left / &width,
                [None, right] => right?.recip() * &width,
            };
            let logit = ratio.ln();
            (-depths[0] < logit && logit < depths[1])
                .then(|| from_float(&logit, domain.bits().min(BITS)))
        };
        let mut logits: Vec<T> = points.iter().filter_map(logit).collect();
        logits.sort_by(|a, b| a.to_f64().total_cmp(&b.to_f64()));
        logits.dedup();
        logits
    }

    /// A size far below the rounding of the formula's value somewhere on the piece.
    fn negligible<T: Real>(&self, domain: &Domain<T>, ends: [&Formula; 2]) -> Size {
        let side =
            if domain.infinite_side() == Some(Side::Left) { Side::Right } else { Side::Left };
        let site = Site { side, distance: T::from_f64(0.371, domain.bits()) };
        let distance = super::exact::to_float(&domain.distances(&site)[side as usize]);
        let offset = if side == Side::Left { distance } else { -distance };
        let value = self.formula.sample(ends[side as usize], &offset, 16);
        value.map_or(Size::ZERO, |value| value.size() - Bits::of(2 * domain.bits()))
    }
}
