//! `F` at a real point of a piece, and the least error that such points show.

use rug::Float;

use super::everett::BITS;
use super::geometry::Geometry;
use super::piece::ExactPiece;
use super::subject::Subject;
use super::weight::Claim;
use crate::enclosure::{ComplexInterval, Interval};
use crate::error::{Result, Side};
use crate::scalar::Real;

/// `F` and `F·dt/ds` at a node, and its distances from the ends.
pub(super) struct Node {
    pub(super) value: ComplexInterval,
    pub(super) integrand: ComplexInterval,
    pub(super) distances: [Interval; 2],
}

/// `t` and `1 − t` at the distance `d` from one end.
pub(super) fn distances(side: Side, d: &Interval) -> [Interval; 2] {
    let mut distances = [d.with_bits(BITS), (1 - d).with_bits(BITS)];
    distances.rotate_left(side as usize);
    distances
}

impl Node {
    /// The node whose `s` is enclosed by `place`, with `F` to within `2^slack` if any precision allows it.
    pub(super) fn new(
        subject: &dyn Subject,
        piece: &ExactPiece,
        place: impl Fn(&Geometry) -> Interval,
        slack: f64,
    ) -> Result<Self> {
        let is_narrow = |value: &ComplexInterval| {
            value.re().width().max(&value.im().width()).log2_abs() <= slack
        };
        let attempt = |geometry: &Geometry| {
            let (zone, v) = geometry.chart.zone(place(geometry));
            let v = ComplexInterval::from(v);
            let spot = geometry.chart.spot(zone, &v, false);
            let (side, d) = (spot.anchor, spot.distance.re());
            let plain = (d.low() > &0).then(|| geometry.plain(subject, side, &spot.distance));
            let value = match plain {
                Some(Ok(value)) if is_narrow(&value) => Ok(value),
                _ => geometry.expanded_at(subject, &geometry.chart.spot(zone, &v, true)),
            };
            let value = value.map_err(|reason| piece.refusal(side, d, reason))?;
            let value = if subject.is_real() { value.re().clone().into() } else { value };
            let integrand = &value * &spot.speed;
            if !(value.is_finite() && integrand.is_finite()) {
                return Err(piece.refusal(side, d, "f may overflow".into()));
            }
            Ok(Node { value, integrand, distances: distances(side, d) })
        };
        let mut found = attempt(piece.geometry());
        for geometry in &piece.fine[1..] {
            if !found.as_ref().is_ok_and(|node| is_narrow(&node.value)) {
                found = attempt(geometry);
            }
        }
        found
    }
}

/// Sizes that are proved to be reached somewhere.
pub(super) struct Seen {
    /// That of `|F − P|`.
    pub(super) error: Float,
    /// Those of `|F − P|` and `|F|`, times their factors in the claim.
    pub(super) claimed: [Float; 2],
    /// The distances at which the first of all is reached.
    pub(super) at: Option<[Interval; 2]>,
}

impl Seen {
    pub(super) fn nothing() -> Self {
        Seen { error: Float::new(BITS), claimed: [(); 2].map(|()| Float::new(BITS)), at: None }
    }

    /// Takes note of `F − P` and `F` at a point that has these distances.
    pub(super) fn note(
        &mut self,
        claim: &Claim,
        values: [&ComplexInterval; 2],
        distances: &[Interval; 2],
    ) {
        let sizes = values.map(ComplexInterval::least);
        if sizes[0] > self.error {
            self.error.max_mut(&sizes[0]);
            self.at = Some(distances.clone());
        }
        // No factor is above 1.
        if sizes[0] > self.claimed[0] || sizes[1] > self.claimed[1] {
            let ratios = claim.ratios_at(distances);
            for ((most, size), ratio) in self.claimed.iter_mut().zip(&sizes).zip(ratios) {
                most.max_mut(&(Interval::new(size, BITS) * ratio).least());
            }
        }
    }
}
