//! Stretches of the real line, measured from the nearest point at which a term may be singular.

use std::rc::Rc;

use rug::Float;

use crate::enclosure::Interval;
use crate::scalar::{Real, RealExt};

/// Bits beyond those that tell a cell's points apart.
const GUARD_BITS: f64 = 40.0;
/// A cell whose ends differ in distance by more octaves than this is halved in the logarithm.
const LINEAR_OCTAVES: f64 = 2.5;
/// Where a cell is halved: at no simple fraction, which might be a zero.
const NEAR_HALF: f64 = 0.487_152_630_941_7;

#[derive(Clone)]
pub(super) struct Cell {
    anchor: Rc<Float>,
    /// Whether the cell lies above its anchor.
    upwards: bool,
    /// The least and the greatest distance from the anchor.
    distances: [Float; 2],
    /// `log₂` of the distance that is neither near nor far.
    unit: f64,
    /// Grows with each halving that enclosures should not have needed.
    pub(super) blur: u32,
}

impl Cell {
    /// Cells that cover the open stretch between two ends, but for `2^-depth` of the size of a finite
    /// end and all beyond `2^depth` towards an infinite one.
    pub(super) fn cover([left, right]: [&Float; 2], depth: u32) -> Vec<Cell> {
        let number = |value: f64| Float::with_val(64, value);
        let half_line = |anchor: &Float, upwards| {
            let unit = anchor.log2_abs().max(0.0);
            let horizon = Float::from_log2(unit + f64::from(depth), 64);
            Cell::beside(anchor, upwards, horizon, unit, depth)
        };
        match (left.is_finite(), right.is_finite()) {
            (true, true) => {
                let width = Float::with_val(128, right - left);
                let (first, unit) = (width.clone() * NEAR_HALF, width.log2_abs());
                let second = Cell::beside(right, false, width - &first, unit, depth);
                Cell::beside(left, true, first, unit, depth).into_iter().chain(second).collect()
            }
            (true, false) => half_line(left, true).into_iter().collect(),
            (false, true) => half_line(right, false).into_iter().collect(),
            // Each half is measured from a point within the other.
            (false, false) => [(-1.0, true), (1.0 + NEAR_HALF, false)]
                .into_iter()
                .filter_map(|(anchor, upwards)| {
                    let mut cell = half_line(&number(anchor), upwards)?;
                    cell.distances[0] = number(NEAR_HALF / 4.0 - anchor).abs();
                    Some(cell)
                })
                .collect(),
        }
    }

    fn beside(anchor: &Float, upwards: bool, far: Float, unit: f64, depth: u32) -> Option<Cell> {
        let size = anchor.log2_abs().max(unit.min(0.0));
        let near = Float::from_log2(size.floor() - f64::from(depth), 64);
        let anchor = Rc::new(anchor.clone());
        (near < far).then_some(Cell { anchor, upwards, distances: [near, far], unit, blur: 0 })
    }

    /// What is left of this cell on either side of a point, measured from that.
    pub(super) fn round(&self, centre: &Float, depth: u32) -> Vec<Cell> {
        let side = |(end, upwards): (Float, bool)| {
            let far = Float::with_val(128, &end - centre).abs();
            let cell = Cell::beside(centre, upwards, far, self.unit, depth)?;
            Some(Cell { blur: self.blur, ..cell })
        };
        self.ends().into_iter().zip([false, true]).filter_map(side).collect()
    }

    /// `log₂` of the least distance that is told apart here.
    pub(super) fn resolution(&self, depth: u32) -> f64 {
        self.size().max(self.unit.min(0.0)) - f64::from(depth)
    }

    fn size(&self) -> f64 {
        self.anchor.log2_abs().max(self.distances[1].log2_abs())
    }

    pub(super) fn log2_width(&self) -> f64 {
        Float::with_val(32, &self.distances[1] - &self.distances[0]).log2_abs()
    }

    fn octaves(&self) -> [f64; 2] {
        self.distances.each_ref().map(|distance| distance.log2_abs() - self.unit)
    }

    /// Whether the cell spans several octaves of the distance to its anchor.
    pub(super) fn is_geometric(&self) -> bool {
        let [near, far] = self.octaves();
        far - near > LINEAR_OCTAVES
    }

    /// Whether the cell is no mere sliver, for its distance from the anchor.
    pub(super) fn is_broad(&self) -> bool {
        self.log2_width() > self.distances[0].log2_abs() - 5.0
    }

    /// The precision for an enclosure on the whole cell.
    pub(super) fn bits(&self) -> u32 {
        let to_anchor = self.anchor.log2_abs() - self.distances[0].log2_abs();
        let lost = to_anchor.max(self.size() - self.log2_width()).max(0.0);
        ((lost + GUARD_BITS) as u32).next_multiple_of(64)
    }

    /// The precision for a value at a point, which may be of the order of its distance.
    pub(super) fn point_bits(&self, x: &Float) -> u32 {
        let depth = (Float::with_val(32, x - &*self.anchor).log2_abs() - self.unit).abs();
        self.bits().max(((depth.min(1e6) + GUARD_BITS) as u32).next_multiple_of(64))
    }

    fn place(&self, distance: &Float) -> Float {
        let (anchor, bits) = (&*self.anchor, self.bits() + 64);
        if self.upwards {
            Float::with_val(bits, anchor + distance)
        } else {
            Float::with_val(bits, anchor - distance)
        }
    }

    /// The distance at a share of the way out, evenly or in the logarithm.
    fn distance_at(&self, share: f64) -> Float {
        let [near, far] = &self.distances;
        match self.octaves() {
            _ if share == 0.0 => near.clone(),
            _ if share == 1.0 => far.clone(),
            [from, to] if self.is_geometric() => {
                Float::from_log2(self.unit + from + share * (to - from), 64)
            }
            _ => Float::with_val(self.bits() + 64, far - near) * share + near,
        }
    }

    /// Points from one end to the other, at equal steps or equal ratios.
    pub(super) fn points(&self, steps: u32) -> Vec<Float> {
        let share = |k| f64::from(if self.upwards { k } else { steps - k }) / f64::from(steps);
        (0..=steps).map(|k| self.place(&self.distance_at(share(k)))).collect()
    }

    /// The lower and the upper end.
    pub(super) fn ends(&self) -> [Float; 2] {
        let [near, far] = self.distances.each_ref().map(|distance| self.place(distance));
        if self.upwards { [near, far] } else { [far, near] }
    }

    pub(super) fn interval(&self) -> Interval {
        let [low, high] = self.ends().map(|end| Interval::exactly(&end, self.bits()));
        low.hull(&high)
    }

    /// Two halves, the one nearer to the unit distance last. Depths double as they are halved off.
    pub(super) fn halves(&self) -> [Cell; 2] {
        let [near, far] = self.octaves();
        let middle = near + NEAR_HALF * (far - near);
        let octave = match () {
            () if !self.is_geometric() => None,
            () if near < -2.0 && far > 2.0 => Some(NEAR_HALF - 0.5),
            () if middle < 0.0 => Some(middle.max(2.0 * far.min(0.0) - 2.0 - NEAR_HALF / 4.0)),
            () => Some(middle.min(2.0 * near.max(0.0) + 2.0 + NEAR_HALF / 4.0)),
        };
        let cut = match octave {
            Some(octave) => Float::from_log2(self.unit + octave, 64),
            None => self.distance_at(NEAR_HALF),
        };
        let [mut inner, mut outer] = [self.clone(), self.clone()];
        (inner.distances[1], outer.distances[0]) = (cut.clone(), cut);
        if middle < 0.0 { [inner, outer] } else { [outer, inner] }
    }

    /// The outer halves, in depth, of a cell that reaches as far as any does, each with the end that
    /// it leads to.
    pub(super) fn extremities(&self, depth: u32) -> Vec<(Cell, Float)> {
        let [near, far] = self.octaves();
        let mut extremities = Vec::new();
        for (side, octave) in [(0, near), (1, far)] {
            if octave.abs() > f64::from(depth) / 4.0 && (octave > 0.0) == (side == 1) {
                let mut cell = self.clone();
                cell.distances[1 - side] = Float::from_log2(self.unit + octave / 2.0, 64);
                let infinity = if self.upwards { f64::INFINITY } else { f64::NEG_INFINITY };
                let end =
                    if side == 0 { (*self.anchor).clone() } else { Float::with_val(53, infinity) };
                extremities.push((cell, end));
            }
        }
        extremities
    }
}
