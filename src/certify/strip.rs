//! Proves `F(s) = f(x(s))` analytic on a rectangle round the real axis, and bounds it there.

use rug::Float;

use super::chart::{Spot, Zone};
use super::geometry::Geometry;
use super::subject::Subject;
use crate::enclosure::{ComplexInterval, Interval};
use crate::error::Side;
use crate::scalar::map_indices;

/// The most times that a box is halved.
const DEPTH: u32 = 20;
/// The most halvings within one column.
const HALVINGS: usize = 720;
/// Those that each way of evaluating `F` is allowed, in turn.
const ALLOWANCES: [usize; 3] = [12, 64, 284];
/// The most boxes that threads share at a time. A cover that fails wastes less than one batch.
const BATCH: usize = 64;

/// Plain arithmetic is tried first where the distance to the end is at least this, and turns by at
/// most so many radians.
const PLAIN_DISTANCE: f64 = 1e-3;
const PLAIN_TURN: f64 = 1.4;

/// How `F` is evaluated. All boxes of one column use one way.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Plain,
    Expanded,
}

/// A box of the reach `v = ∓s` towards one end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tile {
    pub(super) zone: Zone,
    re: [f64; 2],
    im: [f64; 2],
}

/// The box at which a cover failed.
#[derive(Clone, Debug)]
pub(super) struct Obstacle {
    pub(super) tile: Tile,
    /// The fault, or none if `F` was only too large.
    pub(super) fault: Option<String>,
    /// Whether `F` was seen to be too large, which no other way of evaluating it would mend.
    is_final: bool,
}

impl Obstacle {
    pub(super) fn cause(&self) -> String {
        self.fault.clone().unwrap_or_else(|| "f grows too fast off the real axis".into())
    }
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
        let mut tiles = self.columns();
        if let Some(Obstacle { tile: failed, .. }) = earlier {
            let gap = |tile: &Tile| (tile.reach() - failed.reach()).abs();
            tiles.sort_by_key(|tile| (tile.zone.side != failed.zone.side, gap(tile).to_bits()));
            if let Some(&nearest) = tiles.first()
                && self.glance(nearest)?.is_none()
            {
                self.column(nearest, spare)?;
            }
        }
        // One box or one point settles most columns, and shows most failures before any is halved.
        let (mut most, mut done) = (Float::new(2), 0);
        let glances = map_indices(tiles.len(), true, |k| self.glance(tiles[k]));
        let mut unsettled = Vec::new();
        for (tile, glance) in tiles.into_iter().zip(glances) {
            match glance? {
                Some(bound) => most = if bound > most { bound } else { most },
                None => unsettled.push(tile),
            }
        }
        let tiles = unsettled;
        while done < tiles.len() {
            let batch = &tiles[done..tiles.len().min(done + done.clamp(2, BATCH))];
            let allowance = HALVINGS.min(*spare);
            let work = |k: usize| {
                let mut left = allowance;
                (self.column(batch[k], &mut left), allowance - left)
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

    /// The upper halves of nearly square columns that fill the rectangle. Neighbours share their
    /// bounds exactly.
    fn columns(&self) -> Vec<Tile> {
        let (mut tiles, chart) = (Vec::new(), &self.geometry.chart);
        for side in Side::BOTH {
            let (extent, shoulder) =
                (chart.needed(side, self.extents[side as usize]), chart.shoulder());
            let mut start = 0.0;
            while start < extent {
                let inner = start < shoulder;
                let end =
                    (start + self.radius).min(if inner { shoulder.min(extent) } else { extent });
                let zone = Zone { side, inner };
                tiles.push(Tile { zone, re: [start, end], im: [0.0, self.radius] });
                start = end;
            }
        }
        tiles
    }

    /// The bound on a column, by one way. For a real function the lower half is the mirror image of
    /// the upper.
    fn by(&self, upper: Tile, way: Way, depth: u32, spare: &mut usize) -> Result<Float, Obstacle> {
        let lower = (!self.subject.is_real()).then_some(Tile { im: [-self.radius, 0.0], ..upper });
        let most = self.refine(upper, way, depth, spare)?;
        let other = lower.map(|lower| self.refine(lower, way, depth, spare)).transpose()?;
        Ok(other.filter(|other| *other > most).unwrap_or(most))
    }

    /// The bound on a column if it needs no halving, or an obstacle if its tip is too large.
    fn glance(&self, tile: Tile) -> Result<Option<Float>, Obstacle> {
        let ways = [Way::Plain, Way::Expanded];
        match ways.into_iter().find_map(|way| self.by(tile, way, 0, &mut 0).ok()) {
            None if self.is_too_large(tile, Way::Expanded) => {
                Err(Obstacle { tile, fault: None, is_final: true })
            }
            found => Ok(found),
        }
    }

    /// The bound on a column that has to be halved.
    fn column(&self, upper: Tile, spare: &mut usize) -> Result<Float, Obstacle> {
        let Spot { distance, log, .. } = self.spot(upper.tip());
        let is_far = distance.least() > PLAIN_DISTANCE
            && log.map_or(distance.strict_sign() > 0, |log| log.im().largest() < PLAIN_TURN);
        let ways = if is_far { [Way::Plain, Way::Expanded] } else { [Way::Expanded, Way::Plain] };
        // Either way may need far fewer boxes than the other, so they take turns with rising allowances.
        let mut obstacles = Vec::new();
        for (allowance, way) in ALLOWANCES.into_iter().flat_map(|each| ways.map(|way| (each, way)))
        {
            let mut left = allowance.min(*spare);
            *spare -= left;
            let found = self.by(upper, way, DEPTH, &mut left);
            *spare += left;
            match found {
                Err(obstacle) if !obstacle.is_final => obstacles.push((left > 0, obstacle)),
                found => return found,
            }
            // Two that fail within their allowances would fail alike again.
            if let [.., (true, _), (true, _)] = obstacles[..] {
                break;
            }
        }
        Err(obstacles.swap_remove((obstacles.len() - 2) / 2 * 2).1)
    }

    fn refine(
        &self,
        tile: Tile,
        way: Way,
        depth: u32,
        spare: &mut usize,
    ) -> Result<Float, Obstacle> {
        let fault = match self.size(tile, way) {
            Ok(size) if size <= self.allowed => return Ok(size),
            outcome => outcome.err(),
        };
        if depth == 0 || *spare == 0 {
            return Err(Obstacle { tile, fault, is_final: false });
        }
        // A point may show that no box would do. After a fault that is seldom so, and is seldom asked.
        if (fault.is_none() || depth % 4 == 1) && self.is_too_large(tile, way) {
            return Err(Obstacle { tile, fault: None, is_final: true });
        }
        *spare -= 1;
        // The half that is farther from the axis is the likelier to fail.
        let [mut first, mut second] = tile.halves();
        if tile.im[1] > 0.0 {
            std::mem::swap(&mut first, &mut second);
        }
        let first = self.refine(first, way, depth - 1, spare)?;
        let second = self.refine(second, way, depth - 1, spare)?;
        Ok(if first > second { first } else { second })
    }

    fn spot(&self, tile: Tile) -> Spot {
        let Geometry { chart, bits, .. } = self.geometry;
        let [re, im] = [tile.re, tile.im]
            .map(|[low, high]| Interval::new(low, *bits).hull(&Interval::new(high, *bits)));
        chart.spot(tile.zone, &ComplexInterval::new(re, im), true)
    }

    /// `|F|·max(1, (L₀ + L₁)|dt/ds|)` on one box. Without a fault, `F` and `dt/ds` are analytic there.
    fn sizes(&self, tile: Tile, way: Way) -> Result<Interval, String> {
        let spot = self.spot(tile);
        if let Some(fault) = spot.speed.fault() {
            return Err(format!("the map may meet {fault}"));
        }
        let value = match way {
            Way::Plain => self.geometry.plain(self.subject, spot.anchor, &spot.distance),
            Way::Expanded => self.geometry.expanded_at(self.subject, &spot),
        };
        let speed = spot.speed.modulus() * self.geometry.span();
        let factor =
            Interval::exactly(&speed.high().clone().max(&Float::with_val(2, 1)), speed.bits());
        Ok(value?.modulus() * factor)
    }

    fn size(&self, tile: Tile, way: Way) -> Result<Float, String> {
        self.sizes(tile, way).map(|sizes| sizes.largest())
    }

    fn is_too_large(&self, tile: Tile, way: Way) -> bool {
        self.sizes(tile.tip(), way).is_ok_and(|sizes| sizes.least() * 4_u32 > self.allowed)
    }
}
