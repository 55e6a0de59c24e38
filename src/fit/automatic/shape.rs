//! A map before it has cuts, and what it costs whatever the function.

use std::f64::consts::{LN_2, PI};

use crate::approximant::Chart;
use crate::error::Result;
use crate::map::{Map, MapKind};
use crate::scalar::{Bits, Depth, Real};

/// Lengths are rounded up to this many bits below the strip's width, so that every type holds them exactly.
const LENGTH_BITS: f64 = 11.0;
/// The density of nodes is a difference quotient over this share of the depth.
const DENSITY_STEP: f64 = 1e-3;

/// A map, in `f64`: the choice of one needs few digits.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Shape(pub(super) Map<f64>);

impl Shape {
    pub(super) fn new(kind: MapKind, alpha: f64) -> Option<Self> {
        Map::new(kind, kind.takes_alpha().then_some(alpha)).ok().map(Shape)
    }

    fn lengths(&self, depths: [Depth; 2]) -> [f64; 2] {
        depths.map(|depth| self.0.reach_at_depth(&depth.0))
    }

    /// The distance in `s` between cuts at these depths.
    pub(super) fn span(&self, depths: [Depth; 2]) -> f64 {
        self.lengths(depths).iter().sum()
    }

    /// The share of all nodes that falls in one unit of depth, at a depth.
    pub(super) fn density(&self, span: f64, depth: Depth) -> f64 {
        let step = depth * DENSITY_STEP;
        let [near, far] = self.lengths([depth, depth + step]);
        (far - near) / step.0 / span
    }

    /// The half-width of the strip in which a power of `x` is analytic and bounded.
    pub(super) fn strip(&self) -> f64 {
        let width = self.0.alpha().copied().unwrap_or(PI);
        match self.0.kind() {
            MapKind::De | MapKind::Sde => width / 2.0,
            MapKind::E | MapKind::Se => width,
            // The search is among the maps of the paper alone.
            MapKind::Chebyshev | MapKind::FoldedLeft | MapKind::FoldedRight => PI / 2.0,
        }
    }

    /// The degree at which a plain power of `x` gains so many bits.
    pub(super) fn own_degree(&self, depths: [Depth; 2], gain: Bits) -> f64 {
        self.span(depths) * gain.0 * LN_2 / (PI * self.strip())
    }

    /// The chart with cuts at these depths. `alpha` is the caller's exact value, if there is one.
    pub(super) fn chart<T: Real>(
        &self,
        depths: [Depth; 2],
        alpha: Option<&T>,
        bits: u32,
    ) -> Result<Chart<T>> {
        let own = self
            .0
            .alpha()
            .map(|&own| alpha.map_or(T::from_f64(own, bits), |given| given.with_bits(bits)));

        let unit = (self.strip().min(1.0).log2().floor() - LENGTH_BITS).exp2();
        let lengths =
            self.lengths(depths).map(|length| T::from_f64((length / unit).ceil() * unit, bits));
        Ok(Chart { map: Map::new(self.0.kind(), own)?, lengths })
    }
}
