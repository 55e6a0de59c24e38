//! Predicts the degree that each map and α would need, from the grids tried so far.
//!
//! A grid that needs degree `n`, and has its largest error at `x`, shows how many nodes `f` needs
//! per unit of length at `x`; any other map must supply as many there. A map also has a cost of
//! its own, from the strip in which it is analytic, and that adds to the cost of `f`'s waves.
//!
//! Nothing here samples, and nothing bears on correctness: a bad prediction only costs samples or terms.

use std::f64::consts::{LN_2, PI};

use super::shape::Shape;
use crate::map::{Map, MapKind};
use crate::scalar::{Bits, Depth};

/// The degree that the waves at one depth call for, on the chart where they were measured.
pub(super) struct Wave {
    pub(super) depth: Depth,
    pub(super) degree: f64,
}

/// What one grid showed.
pub(super) struct Finding {
    /// The degree that the shape needs, and the part of it that goes to waves.
    pub(super) degree: f64,
    pub(super) plateau: f64,
    /// Where the error is largest.
    pub(super) depth: Depth,
    /// Whether the coefficients bear `degree` out; if not, it is only a guess from below.
    pub(super) is_measured: bool,
    /// The degree of the grid, if `degree` is only an extrapolation from it.
    pub(super) beyond: Option<f64>,
}

/// A shape with what its last grid showed.
struct Trial {
    shape: Shape,
    finding: Finding,
    /// The degree that an unconverged grid promised, if it came near to that.
    promised: Option<f64>,
    /// The share of the degree that is due to `f` at a fixed place, and not to the map itself.
    fixed: f64,
    /// The depths at which the difficulty may lie, each with the shape's density there.
    places: Vec<(Depth, f64)>,
}

/// With this α, SDE needs at most about twice the least degree, wherever the difficulty lies.
const ALL_ROUND_ALPHA: f64 = 0.375;
/// The α of SE where the function has no difficulty but at its ends.
const PLAIN_ALPHA: f64 = 4.0;
/// The share of [`Shape::own_degree`] that a typical function pays.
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
const MIDDLE: Depth = Depth(LN_2 * 1.001);
/// Trouble above the first depth is in the interior, and below the second far down an end.
const INTERIOR: Depth = Depth(2.5);
const FAR_DOWN: Depth = Depth(5.0);
/// A grid of this degree, and of this many times the map's own cost, is long enough to narrow α.
const LONG_DEGREE: usize = 4096;
const LONG_OVER_OWN: f64 = 16.0;
/// Waves matter once they take this share of the degree.
const WAVE_SHARE: f64 = 0.2;
/// Where a map is limited mostly by itself, this share of its own cost is not due to `f`.
const OWN_PART: f64 = 0.8;
/// An extrapolation from a grid of this share of its degree counts as a promise.
const NEARLY_CONVERGED: f64 = 0.8;
/// A shape that was tried is tried again only if it needed less than this share of the prediction.
const SECOND_TRIAL: f64 = 0.6;
/// The singularities of a map cost least near α = 1: a smaller α brings them nearer, and a larger one
/// makes them as strong as those of DE, which counts as so many octaves away. A shape eases them if it
/// is nearer by the second and within the third, and the other's strip is wider than the fourth.
const DE_OCTAVES: f64 = 4.0;
const EASED_BY: f64 = 0.5;
const EASED_WITHIN: f64 = 0.6;
const EASABLE_STRIP: f64 = 0.1;

pub(super) struct Model {
    kind: Option<MapKind>,
    alpha: Option<f64>,
    trials: Vec<Trial>,
    /// Depths at which waves were measured, each with the nodes that they need in a unit of depth.
    waves: Vec<(Depth, f64)>,
}

impl Model {
    /// The caller may have fixed the kind of map, and α.
    pub(super) fn new(kind: Option<MapKind>, alpha: Option<f64>) -> Self {
        let kind = kind.or(alpha.map(|_| MapKind::Sde));
        Model { kind, alpha, trials: Vec::new(), waves: Vec::new() }
    }

    fn shape(&self, kind: MapKind, alpha: f64) -> Shape {
        Shape::new(self.kind.unwrap_or(kind), self.alpha.unwrap_or(alpha))
            .unwrap_or(Shape(Map::de()))
    }

    /// The best shape for a function whose only difficulty is at its ends.
    pub(super) fn plain(&self) -> Shape {
        self.shape(MapKind::De, PLAIN_ALPHA)
    }

    /// The safest shape for a function of unknown difficulty.
    pub(super) fn all_round(&self, depths: [Depth; 2]) -> Shape {
        // The cuts of SE lie about α·depth/π beyond the interior.
        let single = self.kind == Some(MapKind::Se);
        self.shape(
            MapKind::Sde,
            if single {
                (PI / (depths[0] + depths[1]).0).log2().round().exp2()
            } else {
                ALL_ROUND_ALPHA
            },
        )
    }

    /// Whether a shape was last seen to struggle far down an end.
    pub(super) fn is_deep(&self, shape: &Shape) -> bool {
        let deep = |trial: &Trial| trial.shape == *shape && trial.finding.depth > FAR_DOWN;
        shape.strip() < ALL_ROUND_ALPHA / 4.0 && self.trials.iter().any(deep)
    }

    /// For a long grid that still fails in the interior, a shape that wastes few nodes on the ends.
    pub(super) fn narrowed(
        &self,
        shape: &Shape,
        depths: [Depth; 2],
        gain: Bits,
        degree: usize,
    ) -> Option<Shape> {
        let own = shape.own_degree(depths, gain);
        let inside = self.trials.last().is_some_and(|trial| trial.finding.depth < INTERIOR);
        let narrow = self.shape(MapKind::Sde, ALL_ROUND_ALPHA / 8.0);
        let due = inside && degree >= LONG_DEGREE && degree as f64 > LONG_OVER_OWN * own;
        (due && narrow.strip() < shape.strip()).then_some(narrow)
    }

    pub(super) fn observe(
        &mut self,
        shape: &Shape,
        depths: [Depth; 2],
        gain: Bits,
        finding: Finding,
    ) {
        let (span, own) = (shape.span(depths), shape.own_degree(depths, gain));
        // Waves leave their error where the map bends, and that place moves with α. If they cost far
        // more than the map, the error is mostly rounding, and its place means little.
        let at_the_bend = finding.plateau > WAVE_SHARE * finding.degree
            && ((-finding.depth.0).exp() > shape.strip().min(0.25) / BEND
                || finding.plateau > MOSTLY_WAVES * own);
        let suspects = [finding.depth.max(MIDDLE)].into_iter().chain(at_the_bend.then_some(MIDDLE));
        let places = suspects.map(|depth| (depth, shape.density(span, depth))).collect();
        let fixed = if finding.degree < MOSTLY_OWN * own && finding.is_measured {
            1.0 - OWN_PART * own / finding.degree
        } else {
            1.0
        };
        self.trials.retain(|trial| trial.shape != *shape);
        if finding.is_measured && finding.beyond.is_none() {
            // An extrapolation may be far out, and must not bar the way to a shorter series.
            for earlier in self.trials.iter_mut().map(|trial| &mut trial.finding) {
                let least = earlier.beyond.map_or(1.0, |grid| grid / earlier.degree).min(1.0);
                (earlier.degree, earlier.plateau) =
                    (earlier.degree * least, earlier.plateau * least);
            }
        }
        let promised = finding
            .beyond
            .filter(|&grid| grid > NEARLY_CONVERGED * finding.degree)
            .map(|_| finding.degree);
        self.trials.push(Trial { shape: shape.clone(), finding, promised, fixed, places });
    }

    pub(super) fn observe_waves(&mut self, shape: &Shape, depths: [Depth; 2], waves: &[Wave]) {
        let span = shape.span(depths);
        let need = |wave: &Wave| {
            let depth = wave.depth.max(MIDDLE);
            (depth, wave.degree * shape.density(span, depth))
        };
        // Waves seen at many places say more than the guesses from the grids that they defeated.
        self.trials.retain(|trial| trial.finding.is_measured || waves.len() < MANY_WAVES);
        self.waves = waves.iter().map(need).collect();
    }

    /// The degree that a shape was seen to need.
    pub(super) fn tried(&self, shape: &Shape) -> Option<f64> {
        self.trials.iter().find(|trial| trial.shape == *shape).map(|trial| trial.finding.degree)
    }

    fn predict(&self, shape: &Shape, depths: [Depth; 2], gain: Bits, to_beat: f64) -> f64 {
        let span = shape.span(depths);
        let own = OWN_SHARE * span * gain.0 * LN_2 / (PI * shape.strip());
        let needs = self.trials.iter().filter(|_| own < to_beat).map(|trial| {
            let thinning =
                trial.places.iter().map(|&(depth, had)| had / shape.density(span, depth));
            // The bend leaves its place only when α falls; the middle is always to be served.
            let narrower = trial.shape.0.alpha().is_none() || shape.strip() < trial.shape.strip();
            let thinning =
                thinning.reduce(if narrower { f64::min } else { f64::max }).unwrap_or(1.0);
            let Finding { degree, plateau, .. } = trial.finding;

            let remoteness =
                |shape: &Shape| shape.0.alpha().map_or(DE_OCTAVES, |alpha| alpha.log2().abs());
            let eased = remoteness(shape) < (remoteness(&trial.shape) - EASED_BY).min(EASED_WITHIN)
                && trial.shape.strip() > EASABLE_STRIP;
            (degree * if eased { trial.fixed } else { 1.0 } * thinning)
                .max(plateau * thinning + own)
        });
        let waves = self.waves.iter().filter(|_| own < to_beat);
        needs
            .chain(waves.map(|&(depth, need)| need / shape.density(span, depth) + own))
            .fold(own, f64::max)
    }

    /// The shape with the least predicted degree, and that degree, leaving out those that have had a
    /// fair trial.
    pub(super) fn best(&self, depths: [Depth; 2], gain: Bits) -> (Shape, f64) {
        let mut best = (self.plain(), f64::INFINITY, None);
        let consider = |best: &mut (Shape, f64, Option<i32>), step: Option<i32>| {
            let shape = step.map_or(self.plain(), |step| self.shape(MapKind::Sde, alpha_at(step)));
            // A span is at least about 1, so most small α fail on their own cost alone.
            if OWN_SHARE * 0.5 * gain.0 * LN_2 / (PI * shape.strip()) < best.1 {
                let degree = self.predict(&shape, depths, gain, best.1);
                if degree < best.1
                    && self.tried(&shape).is_none_or(|seen| seen < SECOND_TRIAL * degree)
                {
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
        let left = self.trials.iter().filter_map(|seen| Some((seen.shape.clone(), seen.promised?)));
        left.fold((best.0, best.1), |best, seen| if seen.1 < best.1 { seen } else { best })
    }
}

/// The values of α that are tried: four to an octave, each a short binary fraction.
fn alpha_at(step: i32) -> f64 {
    f64::from(4 + step.rem_euclid(4)) * f64::from(step.div_euclid(4) - 2).exp2()
}

#[cfg(test)]
mod tests {
    use super::*;

    const DEPTHS: [Depth; 2] = [Depth(60.0), Depth(30.0)];
    const GAIN: Bits = Bits(43.0);

    fn sde(alpha: f64) -> Shape {
        Shape::new(MapKind::Sde, alpha).unwrap()
    }

    fn converged(degree: f64, plateau: f64, depth: Depth) -> Finding {
        Finding { degree, plateau, depth, is_measured: true, beyond: None }
    }

    #[test]
    fn the_own_degree_of_de_is_its_closed_form() {
        // The cuts are at asinh(depth/π), the strip is π/2 wide, and terms fall by e^(−π·strip/span).
        let span = (60.0 / PI).asinh() + (30.0 / PI).asinh();
        let exact = span * 43.0 * LN_2 / (PI * PI / 2.0);
        assert!((Shape(Map::de()).own_degree(DEPTHS, GAIN) / exact - 1.0).abs() < 1e-9);
    }

    #[test]
    fn with_nothing_seen_de_is_best() {
        assert_eq!(Model::new(None, None).best(DEPTHS, GAIN).0, Shape(Map::de()));
    }

    #[test]
    fn a_peak_in_the_middle_needs_the_same_nodes_there_under_any_map() {
        // At the middle, dx/ds is π/4 under DE, and 1 under SDE with a small α.
        let (mut model, de, narrow) = (Model::new(None, None), Shape(Map::de()), sde(0.03125));
        model.observe(&de, DEPTHS, GAIN, converged(1e5, 0.0, MIDDLE));
        let exact = 1e5 * narrow.span(DEPTHS) / (de.span(DEPTHS) * PI / 4.0);
        assert!((model.predict(&narrow, DEPTHS, GAIN, f64::INFINITY) / exact - 1.0).abs() < 0.01);
    }

    #[test]
    fn shorter_waves_get_a_smaller_alpha_and_near_two_nodes_each() {
        let best = |wavelengths: f64| {
            let (mut model, shape) = (Model::new(None, None), sde(0.03125));
            let degree = 2.0 * wavelengths * shape.span(DEPTHS);
            model.observe_waves(&shape, DEPTHS, &[Wave { depth: MIDDLE, degree }]);
            let (shape, degree) = model.best(DEPTHS, GAIN);
            (*shape.0.alpha().unwrap(), degree / wavelengths)
        };
        let (few, many) = (best(100.0), best(1e5));
        assert!(
            many.0 < few.0 && (2.0..2.1).contains(&many.1) && few.1 > many.1,
            "{few:?} {many:?}"
        );
    }

    #[test]
    fn a_feature_far_down_an_end_keeps_alpha_large_and_a_given_map_is_kept() {
        let mut model = Model::new(None, None);
        model.observe(&sde(0.125), DEPTHS, GAIN, converged(4000.0, 0.0, Depth(25.0)));
        assert!(model.best(DEPTHS, GAIN).0.strip() > 0.25);
        assert_eq!(Model::new(Some(MapKind::E), None).best(DEPTHS, GAIN).0, Shape(Map::e()));
    }
}
