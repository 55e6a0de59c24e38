//! Proves `F(s) = f(x(s))` analytic on a rectangle round the real axis, and bounds it there.

use rug::Float;

use super::Subject;
use super::chart::SHOULDER;
use super::piece::Geometry;
use crate::enclosure::{ComplexInterval, Interval};
use crate::error::Side;
use crate::scalar::map_indices;

/// The most times that a box is halved.
const DEPTH: u32 = 20;
/// The most halvings within one of the boxes that a cover starts with.
const HALVINGS: usize = 256;
/// The most boxes that threads share at a time. A cover that fails wastes less than one batch.
const BATCH: usize = 64;

/// A box of the reach `v = ∓s` towards one end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tile {
    pub(super) side: Side,
    /// Which form of the map serves this zone.
    inner: bool,
    re: [f64; 2],
    im: [f64; 2],
}

/// The box at which a cover failed.
#[derive(Clone, Debug)]
pub(super) struct Obstacle {
    pub(super) tile: Tile,
    /// The fault, or none if `F` was only too large.
    pub(super) fault: Option<String>,
}

impl Tile {
    pub(super) fn reach(&self) -> f64 {
        self.re[0].midpoint(self.re[1])
    }

    /// Two boxes that share an edge.
    fn halves(self) -> [Tile; 2] {
        let split = |[low, high]: [f64; 2]| [[low, low.midpoint(high)], [low.midpoint(high), high]];
        if self.re[1] - self.re[0] >= self.im[1] - self.im[0] {
            split(self.re).map(|re| Tile { re, ..self })
        } else {
            split(self.im).map(|im| Tile { im, ..self })
        }
    }

    /// The point of the box that is farthest from the real axis.
    fn tip(self) -> Tile {
        let height = if self.im[1] > 0.0 { self.im[1] } else { self.im[0] };
        Tile { re: [self.reach(); 2], im: [height; 2], ..self }
    }
}

pub(super) struct Cover<'a> {
    pub(super) subject: &'a dyn Subject,
    pub(super) geometry: &'a Geometry,
    /// The rectangle is `−extents[0] ≤ Re s ≤ extents[1]`, `|Im s| ≤ radius`.
    pub(super) extents: [f64; 2],
    pub(super) radius: f64,
    /// Boxes are halved until their bound is at most this.
    pub(super) allowed: Float,
}

impl Cover<'_> {
    /// A bound on `|F|·max(1, (L₀ + L₁)|dt/ds|)` over the rectangle. The neighbourhood of an
    /// `earlier` obstacle is tried first, as it is the likeliest to fail. Halvings come out of
    /// `spare`.
    pub(super) fn bound(
        &self,
        earlier: Option<&Obstacle>,
        spare: &mut usize,
    ) -> Result<Float, Obstacle> {
        let mut tiles = self.tiles();
        if let Some(Obstacle { tile: failed, .. }) = earlier {
            let gap = |tile: &Tile| (tile.reach() - failed.reach()).abs();
            tiles.sort_by_key(|tile| (tile.side != failed.side, gap(tile).to_bits()));
        }
        let (mut most, mut done) = (Float::new(2), 0);
        while done < tiles.len() {
            let batch = &tiles[done..tiles.len().min(done + done.clamp(2, BATCH))];
            let allowance = HALVINGS.min(*spare);
            let work = |k: usize| {
                let mut left = allowance;
                (self.refine(batch[k], 0, &mut left), allowance - left)
            };
            let (bounds, spent): (Vec<_>, Vec<_>) =
                map_indices(batch.len(), true, work).into_iter().unzip();
            *spare = spare.saturating_sub(spent.iter().sum());
            for bound in bounds {
                let bound = bound?;
                most = if bound > most { bound } else { most };
            }
            done += batch.len();
        }
        Ok(most)
    }

    /// Nearly square boxes that fill the rectangle. Neighbours share their bounds exactly.
    fn tiles(&self) -> Vec<Tile> {
        let mut tiles = Vec::new();
        for side in Side::BOTH {
            let extent = self.extents[side as usize];
            let shoulder = if self.geometry.chart.has_inner_zone() { SHOULDER } else { 0.0 };
            let mut start = 0.0;
            while start < extent {
                let inner = start < shoulder;
                let end =
                    (start + self.radius).min(if inner { shoulder.min(extent) } else { extent });
                let rows = [[-self.radius, 0.0], [0.0, self.radius]];
                tiles.extend(rows.map(|im| Tile { side, inner, re: [start, end], im }));
                start = end;
            }
        }
        tiles
    }

    fn refine(&self, tile: Tile, depth: u32, spare: &mut usize) -> Result<Float, Obstacle> {
        let fault = match self.size(tile) {
            Ok(size) if size <= self.allowed => return Ok(size),
            outcome => outcome.err(),
        };
        if self.size(tile.tip()).is_ok_and(|size| size * 4_u32 > self.allowed) {
            return Err(Obstacle { tile, fault: None });
        }
        if depth == DEPTH || *spare == 0 {
            return Err(Obstacle { tile, fault });
        }
        *spare -= 1;
        let [first, second] = tile.halves();
        let first = self.refine(first, depth + 1, spare)?;
        let second = self.refine(second, depth + 1, spare)?;
        Ok(if first > second { first } else { second })
    }

    /// The bound on one box. Without a fault, `F` and `dt/ds` are analytic there.
    fn size(&self, tile: Tile) -> Result<Float, String> {
        let Geometry { chart, bits, .. } = self.geometry;
        let [re, im] = [tile.re, tile.im]
            .map(|[low, high]| Interval::new(low, *bits).hull(&Interval::new(high, *bits)));
        let level = chart.level(&ComplexInterval::new(re, im));
        let frame = chart.frame(&level, tile.inner);
        if let Some(fault) = frame.log.fault() {
            return Err(format!("the map may meet {fault}"));
        }
        let speed = chart.speed(&level, &frame.distance).modulus() * self.geometry.span();
        let value = self.subject.expand(&self.geometry.expanded_x(tile.side, frame))?;
        Ok((value.value().modulus() * speed.hull(&speed.int(1))).largest())
    }
}
