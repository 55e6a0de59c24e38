//! Predicts the degree that each map and α would need, from the grids tried so far.
//!
//! A grid that needs degree `n`, and has its largest error at `x`, shows how many nodes `f` needs
//! per unit of length at `x`; any other map must supply as many there. A map also has a cost of
//! its own, from the strip in which it is analytic, and that adds to the cost of `f`'s waves.

use std::f64::consts::{LN_2, PI};

use super::waves::Wave;
use crate::approximant::Chart;
use crate::error::Result;
use crate::map::{Map, MapKind};
use crate::scalar::Real;

/// A map, in `f64`: the choice of one needs few digits.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Shape(Map<f64>);

/// With this α, SDE needs at most about twice the least degree, wherever the difficulty lies.
const ALL_ROUND_ALPHA: f64 = 0.375;

impl Shape {
    fn new(kind: MapKind, alpha: f64) -> Option<Self> {
        Map::new(kind, kind.takes_alpha().then_some(alpha)).ok().map(Shape)
    }

    fn lengths(&self, depths: [f64; 2]) -> [f64; 2] {
        depths.map(|depth| self.0.reach_at_depth(&depth))
    }

    /// The distance in `s` between cuts at these depths.
    pub(super) fn span(&self, depths: [f64; 2]) -> f64 {
        self.lengths(depths).iter().sum()
    }

    /// The share of all nodes that falls in one unit of depth, at a depth.
    fn density(&self, span: f64, depth: f64) -> f64 {
        let step = 1e-3 * depth;
        let [near, far] = self.lengths([depth, depth + step]);
        (far - near) / step / span
    }

    /// The half-width of the strip in which a power of `x` is analytic and bounded.
    fn strip(&self) -> f64 {
        let width = self.0.alpha().copied().unwrap_or(PI);
        if matches!(self.0.kind(), MapKind::De | MapKind::Sde) { width / 2.0 } else { width }
    }

    /// The degree at which a plain power of `x` gains `digits` bits.
    pub(super) fn own_degree(&self, depths: [f64; 2], digits: f64) -> f64 {
        self.span(depths) * digits * LN_2 / (PI * self.strip())
    }

    /// The chart with cuts at these depths. `alpha` is the caller's exact value, if there is one.
    pub(super) fn chart<T: Real>(
        &self,
        depths: [f64; 2],
        alpha: Option<&T>,
        bits: u32,
    ) -> Result<Chart<T>> {
        let own = self
            .0
            .alpha()
            .map(|&own| alpha.map_or(T::from_f64(own, bits), |given| given.with_bits(bits)));
        // Lengths are rounded up to short binary fractions, which every type holds exactly.
        let unit = (self.strip().min(1.0).log2().floor() - 11.0).exp2();
        let lengths =
            self.lengths(depths).map(|length| T::from_f64((length / unit).ceil() * unit, bits));
        Ok(Chart { map: Map::new(self.0.kind(), own)?, lengths })
    }
}

/// What one grid showed.
pub(super) struct Finding {
    /// The degree that the shape needs, and the part of it that goes to waves.
    pub(super) degree: f64,
    pub(super) plateau: f64,
    /// Where the error is largest.
    pub(super) depth: f64,
    /// Whether the coefficients bear `degree` out; if not, it is only a guess from below.
    pub(super) is_measured: bool,
    /// The degree of the grid, if `degree` is only an extrapolation from it.
    pub(super) beyond: Option<f64>,
}

struct Obstacle {
    shape: Shape,
    finding: Finding,
    /// The degree that an unconverged grid promised, if it came near to that.
    promised: Option<f64>,
    /// The share of the degree that is due to `f` at a fixed place, and not to the map itself.
    fixed: f64,
    /// The depths at which the difficulty may lie, each with the shape's density there.
    places: Vec<(f64, f64)>,
}

/// The next five are empirical. The share of [`Shape::own_degree`] that a typical function pays.
const OWN_SHARE: f64 = 0.9;
/// Below this multiple of its own cost, a map is limited mostly by its own singularities.
const MOSTLY_OWN: f64 = 1.8;
/// Above this multiple of its own cost, a map hardly counts beside the waves.
const MOSTLY_WAVES: f64 = 32.0;
/// A map bends at distances down to its strip's width over this.
const BEND: f64 = 30.0;
/// Waves at so many places cover the interior.
const MANY_WAVES: usize = 12;

/// The depth of the middle of the interval, or just beside it.
const MIDDLE: f64 = LN_2 * 1.001;

pub(super) struct Model {
    kind: Option<MapKind>,
    alpha: Option<f64>,
    obstacles: Vec<Obstacle>,
    /// Depths at which waves were measured, each with the nodes that they need in a unit of depth.
    waves: Vec<(f64, f64)>,
}

impl Model {
    /// The caller may have fixed the kind of map, and α.
    pub(super) fn new(kind: Option<MapKind>, alpha: Option<f64>) -> Self {
        let kind = kind.or(alpha.map(|_| MapKind::Sde));
        Model { kind, alpha, obstacles: Vec::new(), waves: Vec::new() }
    }

    fn shape(&self, kind: MapKind, alpha: f64) -> Shape {
        Shape::new(self.kind.unwrap_or(kind), self.alpha.unwrap_or(alpha))
            .unwrap_or(Shape(Map::de()))
    }

    /// The best shape for a function whose only difficulty is at its ends.
    pub(super) fn plain(&self) -> Shape {
        self.shape(MapKind::De, 4.0)
    }

    /// The safest shape for a function of unknown difficulty.
    pub(super) fn all_round(&self, depths: [f64; 2]) -> Shape {
        // The cuts of SE lie about α·depth/π beyond the interior.
        let single = self.kind == Some(MapKind::Se);
        self.shape(
            MapKind::Sde,
            if single {
                (PI / (depths[0] + depths[1])).log2().round().exp2()
            } else {
                ALL_ROUND_ALPHA
            },
        )
    }

    /// Whether a shape was last seen to struggle far down an end.
    pub(super) fn is_deep(&self, shape: &Shape) -> bool {
        let deep = |obstacle: &Obstacle| obstacle.shape == *shape && obstacle.finding.depth > 5.0;
        shape.strip() < ALL_ROUND_ALPHA / 4.0 && self.obstacles.iter().any(deep)
    }

    /// For a long grid that still fails in the interior, a shape that wastes few nodes on the ends.
    pub(super) fn narrowed(
        &self,
        shape: &Shape,
        depths: [f64; 2],
        digits: f64,
        degree: usize,
    ) -> Option<Shape> {
        let own = shape.own_degree(depths, digits);
        let inside = self.obstacles.last().is_some_and(|obstacle| obstacle.finding.depth < 2.5);
        let narrow = self.shape(MapKind::Sde, ALL_ROUND_ALPHA / 8.0);
        let due = inside && degree >= 4096 && degree as f64 > 16.0 * own;
        (due && narrow.strip() < shape.strip()).then_some(narrow)
    }

    pub(super) fn observe(
        &mut self,
        shape: &Shape,
        depths: [f64; 2],
        digits: f64,
        finding: Finding,
    ) {
        let (span, own) = (shape.span(depths), shape.own_degree(depths, digits));
        // Waves leave their error where the map bends, and that place moves with α. If they cost far
        // more than the map, the error is mostly rounding, and its place means little.
        let at_the_bend = finding.plateau > 0.2 * finding.degree
            && ((-finding.depth).exp() > shape.strip().min(0.25) / BEND
                || finding.plateau > MOSTLY_WAVES * own);
        let suspects = [finding.depth.max(MIDDLE)].into_iter().chain(at_the_bend.then_some(MIDDLE));
        let places = suspects.map(|depth| (depth, shape.density(span, depth))).collect();
        let fixed = if finding.degree < MOSTLY_OWN * own && finding.is_measured {
            1.0 - 0.8 * own / finding.degree
        } else {
            1.0
        };
        self.obstacles.retain(|obstacle| obstacle.shape != *shape);
        if finding.is_measured && finding.beyond.is_none() {
            // An extrapolation may be far out, and must not bar the way to a shorter series.
            for earlier in self.obstacles.iter_mut().map(|obstacle| &mut obstacle.finding) {
                let least = earlier.beyond.map_or(1.0, |grid| grid / earlier.degree).min(1.0);
                (earlier.degree, earlier.plateau) =
                    (earlier.degree * least, earlier.plateau * least);
            }
        }
        let promised =
            finding.beyond.filter(|&grid| grid > 0.8 * finding.degree).map(|_| finding.degree);
        self.obstacles.push(Obstacle { shape: shape.clone(), finding, promised, fixed, places });
    }

    pub(super) fn observe_waves(&mut self, shape: &Shape, depths: [f64; 2], waves: &[Wave]) {
        let span = shape.span(depths);
        let need = |wave: &Wave| {
            let depth = wave.depth.max(MIDDLE);
            (depth, wave.degree * shape.density(span, depth))
        };
        // Waves seen at many places say more than the guesses from the grids that they defeated.
        self.obstacles.retain(|obstacle| obstacle.finding.is_measured || waves.len() < MANY_WAVES);
        self.waves = waves.iter().map(need).collect();
    }

    /// The degree that a shape was seen to need.
    pub(super) fn tried(&self, shape: &Shape) -> Option<f64> {
        self.obstacles
            .iter()
            .find(|obstacle| obstacle.shape == *shape)
            .map(|obstacle| obstacle.finding.degree)
    }

    fn predict(&self, shape: &Shape, depths: [f64; 2], digits: f64, to_beat: f64) -> f64 {
        let span = shape.span(depths);
        let own = OWN_SHARE * span * digits * LN_2 / (PI * shape.strip());
        let needs = self.obstacles.iter().filter(|_| own < to_beat).map(|obstacle| {
            let thinning =
                obstacle.places.iter().map(|&(depth, had)| had / shape.density(span, depth));
            // The bend leaves its place only when α falls; the middle is always to be served.
            let narrower =
                obstacle.shape.0.alpha().is_none() || shape.strip() < obstacle.shape.strip();
            let thinning =
                thinning.reduce(if narrower { f64::min } else { f64::max }).unwrap_or(1.0);
            let Finding { degree, plateau, .. } = obstacle.finding;
            // The singularities of a map cost least near α = 1: a smaller α brings them nearer, and a
            // larger one makes them as strong as those of DE.
            let remoteness =
                |shape: &Shape| shape.0.alpha().map_or(4.0, |alpha| alpha.log2().abs());
            let eased = remoteness(shape) < (remoteness(&obstacle.shape) - 0.5).min(0.6)
                && obstacle.shape.strip() > 0.1;
            (degree * if eased { obstacle.fixed } else { 1.0 } * thinning)
                .max(plateau * thinning + own)
        });
        let waves = self.waves.iter().filter(|_| own < to_beat);
        needs
            .chain(waves.map(|&(depth, need)| need / shape.density(span, depth) + own))
            .fold(own, f64::max)
    }

    /// The shape with the least predicted degree, and that degree, leaving out those that have had a
    /// fair trial.
    pub(super) fn best(&self, depths: [f64; 2], digits: f64) -> (Shape, f64) {
        let mut best = (self.plain(), f64::INFINITY, None);
        let consider = |best: &mut (Shape, f64, Option<i32>), step: Option<i32>| {
            let shape = step.map_or(self.plain(), |step| self.shape(MapKind::Sde, alpha_at(step)));
            // A span is at least about 1, so most small α fail on their own cost alone.
            if OWN_SHARE * 0.5 * digits * LN_2 / (PI * shape.strip()) < best.1 {
                let degree = self.predict(&shape, depths, digits, best.1);
                if degree < best.1 && self.tried(&shape).is_none_or(|seen| seen < 0.6 * degree) {
                    *best = (shape, degree, step);
                }
            }
        };
        // Whole octaves first, then the steps round the best of them.
        consider(&mut best, None);
        (-14..=3).rev().for_each(|octave| consider(&mut best, Some(4 * octave)));
        if let Some(step) = best.2 {
            [-3, -2, -1, 1, 2, 3]
                .into_iter()
                .for_each(|offset| consider(&mut best, Some(step + offset)));
        }
        // A shape that was left too soon is worth its own promise.
        let left =
            self.obstacles.iter().filter_map(|seen| Some((seen.shape.clone(), seen.promised?)));
        left.fold((best.0, best.1), |best, seen| if seen.1 < best.1 { seen } else { best })
    }
}

/// The values of α that are tried: four to an octave, each a short binary fraction.
fn alpha_at(step: i32) -> f64 {
    f64::from(4 + step.rem_euclid(4)) * f64::from(step.div_euclid(4) - 2).exp2()
}
