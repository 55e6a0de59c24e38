//! Narrow peaks and steep steps, which could fall between all samples.
//!
//! A formula is narrow only where a function within it is steep. That is where the argument of an
//! exponential or a step passes zero or turns back, and where a divisor, or the argument of a root or
//! a logarithm, comes near to zero. Such a place is a feature if the argument changes greatly within
//! the usual distance between samples. The argument of a wave is never looked at, and a wave within an
//! argument changes it too little.

use std::collections::HashSet;

use rug::Float;

use super::cell::Cell;
use super::equation::{Constant, Levels};
use super::point::{Point, shortest_decimal};
use super::search::{Find, Interest};
use super::singular::Terrain;
use super::term::Term;
use crate::enclosure::function::{Axis, Scale, Singularity};
use crate::enclosure::{ComplexInterval, Function, Interval};
use crate::expr::Formula;
use crate::expr::bracket::Seek;
use crate::expr::op::Op;
use crate::expr::program::Program;
use crate::expr::refine::refine;
use crate::scalar::{Real, RealExt};

/// The change within reach that makes a feature: of an exponent, and of the logarithm of a divisor.
/// Guards correctness: a Gaussian that is wider shows on a first grid. Saves samples: `exp(5*sin(k*x))`
/// and Runge's function stay below these.
const ABSOLUTE_CONTRAST: f64 = 16.0;
const RELATIVE_CONTRAST: f64 = 4.0;
/// The limit on the work of the search, as [`Terrain::cost`] counts it: about a second.
const MOST_WORK: usize = 1_000_000;

/// How the function of an argument depends on it.
#[derive(Clone, Copy, PartialEq)]
enum Response {
    /// It changes altogether as the argument moves by 1 near zero.
    Step,
    /// It grows by a factor with each change of 1.
    Exponential,
    /// It is like this power of the modulus.
    Power(f64),
}

struct Feature {
    centre: Float,
    log2_width: f64,
}

/// The centres of the features, in order, that have at least a share of the usual contrast.
pub(super) fn narrow_features(mut terrain: Terrain<'_>, share: f64) -> Vec<Formula> {
    terrain.work.set(MOST_WORK);
    let (mut features, mut seen) = (Vec::new(), HashSet::new());
    for index in 0..terrain.code.len() {
        for position in 0..terrain.code[index].arity() {
            if terrain.code[index].steepness(position) == Scale::Gentle {
                continue;
            }
            for (term, response) in arguments(&terrain, index, position) {
                let kind = match response {
                    Response::Power(power) => power.to_bits(),
                    other => u64::from(other == Response::Step),
                };
                // These are small only where their own argument is a feature.
                let is_covered = matches!(response, Response::Power(-1.0))
                    && matches!(term.0.last(), Some(Op::Call(Function::Exp | Function::Cosh)))
                    && terrain.is_real(&term);
                let place = terrain.is_in_branch(index).then_some(index);
                if term.varies() && !is_covered && seen.insert((term.clone(), kind, place)) {
                    let is_joint =
                        matches!(terrain.code[index], Op::Power | Op::Call(Function::Atan2));
                    let first = terrain.operand(index, if is_joint { 0 } else { position });
                    let (start, end) = (first.start, terrain.operand(index, position).end);
                    if let Ok(inner) = terrain.points(start..end) {
                        features
                            .extend(of_argument(&terrain, index, term, response, &inner, share));
                    }
                }
            }
        }
    }
    features.sort_by(|a, b| a.centre.total_cmp(&b.centre));
    features.dedup_by(|next, kept| {
        let gap = Float::with_val(32, &next.centre - &kept.centre).log2_abs();
        let is_same = gap < next.log2_width.max(kept.log2_width) - 2.0;
        let is_alike = (next.log2_width - kept.log2_width).abs() < 4.0;
        let is_same = is_same && (is_alike || gap < next.log2_width.min(kept.log2_width));
        if is_same && next.log2_width < kept.log2_width {
            std::mem::swap(next, kept);
        }
        is_same
    });
    let written = features.iter().filter_map(|Feature { centre, log2_width }| {
        let slack = Float::from_log2(log2_width - 4.0, 32);
        let [low, high] =
            [-1, 1].map(|sign| Float::with_val(centre.prec(), centre + &(slack.clone() * sign)));
        Point::of(Term::number(shortest_decimal(&low, &high)), terrain.depth).ok()
    });
    let points =
        super::point::sorted(written.filter(|point| terrain.holds(point)).collect(), terrain.depth);
    points.into_iter().map(|point| point.formula).collect()
}

/// The terms that make an operation steep in one of its operands.
fn arguments(terrain: &Terrain<'_>, index: usize, position: usize) -> Vec<(Term, Response)> {
    let op = &terrain.code[index];
    let operand = terrain.term(&terrain.operand(index, position));
    let part = |term: Term, k: usize| terrain.parts(term)[k].clone();
    match (op, op.steepness(position)) {
        (Op::Call(Function::Atan2), _) => terrain
            .source(index, position)
            .map(|(point, ..)| (point, Response::Power(-1.0)))
            .into_iter()
            .collect(),
        _ if !operand.varies() => Vec::new(),
        (Op::Power, _) => {
            let [base, exponent] = [0, 1].map(|k| terrain.term(&terrain.operand(index, k)));
            if exponent.varies() && position == 1 {
                return vec![(part(exponent * base.call(Function::Ln), 0), Response::Exponential)];
            }
            let power = (!exponent.varies()).then(|| Constant::new(part(exponent, 0)).enclose(64));
            vec![(operand, Response::Power(power.map_or(1.0, |power| power.low().to_f64())))]
        }
        (&Op::PowerRatio(p, q), _) => vec![(operand, Response::Power(f64::from(p) / f64::from(q)))],
        (_, Scale::Relative(_)) => vec![(operand, Response::Power(-1.0))],
        (_, Scale::Wave) => vec![(part(operand, 1), Response::Step)],
        (Op::Call(Function::Exp | Function::ExpM1), _) => {
            vec![(part(operand, 0), Response::Exponential)]
        }
        (&Op::Call(function), scale) => {
            let is_real = terrain.is_real(&operand);
            let near = |singularity: &Singularity<Function>| match *singularity {
                Singularity::Point(Axis::Real, place) => {
                    Some(operand.clone() - Term::number(place))
                }
                Singularity::Point(_, place) if !is_real => {
                    Some(operand.clone() - Term::number(place) * Term(vec![Op::I]))
                }
                Singularity::ZerosOf(function) if scale != Scale::Absolute || !is_real => {
                    Some(operand.clone().call(function))
                }
                Singularity::IntegersUpTo(highest) => Some(operand.clone() - Term::number(highest)),
                _ => None,
            };
            let divisors = function.row().arguments[position].singular.iter().filter_map(near);
            let step =
                (scale == Scale::Absolute).then(|| (part(operand.clone(), 0), Response::Step));
            divisors.map(|term| (term, Response::Power(-1.0))).chain(step).collect()
        }
        _ => Vec::new(),
    }
}

/// One argument of a steep function.
struct Argument<'a> {
    terrain: &'a Terrain<'a>,
    /// The place of the steep function in the code.
    index: usize,
    function: Program,
    response: Response,
    /// The share of the usual contrast that makes a feature.
    share: f64,
}

fn of_argument(
    terrain: &Terrain<'_>,
    index: usize,
    term: Term,
    response: Response,
    inner: &[Point],
    share: f64,
) -> Vec<Feature> {
    let is_real =
        matches!(response, Response::Step | Response::Exponential) || terrain.is_real(&term);
    let parts = if is_real && !term.0.contains(&Op::I) {
        vec![term.clone()]
    } else {
        terrain.parts(term.clone()).into()
    };
    let whole = if is_real { term } else { term.kept_complex() };
    let Ok(function) = whole.program() else { return Vec::new() };
    let argument = Argument { terrain, index, function, response, share };
    // A high power is a step where the modulus passes 1. Where a real divisor is zero it is singular.
    let levels = match response {
        Response::Power(power) if is_real && power.abs() > ABSOLUTE_CONTRAST => {
            Some(Levels::lattice(Term::number(-1), Term::number(2), 1.0))
        }
        Response::Power(_) if is_real => None,
        _ => Some(Levels::at(0)),
    };
    let mut features = Vec::new();
    for part in parts.iter().filter(|part| part.varies()).filter_map(|part| part.program().ok()) {
        let finds = terrain.search(&part, levels.as_ref(), true, &argument, inner);
        let located = |find: Find| argument.feature(&part, levels.as_ref(), find);
        features.extend(finds.unwrap_or_default().into_iter().filter_map(located));
    }
    features
}

impl Argument<'_> {
    /// `log₂` of the distance over which a change is sure to be seen. Grids are finer towards an end,
    /// but not in proportion.
    fn reach(&self, x: &Float) -> f64 {
        let [left, right] =
            self.terrain.ends.each_ref().map(|end| Float::with_val(32, x - &end.value).log2_abs());
        let (distance, logit) = match (left.min(right), left.max(right)) {
            (near, far) if far.is_finite() => (near, far - near),
            (near, _) if near.is_finite() => (near, near.abs()),
            _ => (x.log2_abs().max(0.0), x.log2_abs().max(0.0)),
        };
        distance + ((1.0 + logit * std::f64::consts::LN_2) / 8.0).min(0.75).log2()
    }

    /// The change over some values of the argument, in units that alter the function altogether.
    fn change(&self, values: &ComplexInterval) -> f64 {
        match self.response {
            Response::Power(power) => {
                let modulus = values.modulus();
                let growth = Float::with_val(32, modulus.high() - modulus.low()) / modulus.low();
                growth.ln_1p().to_f64() * power.abs().max(1.0)
            }
            _ => values.re().width().to_f64(),
        }
    }

    fn contrast(&self) -> f64 {
        self.share
            * match self.response {
                Response::Power(power) => {
                    (power.abs().max(1.0) * RELATIVE_CONTRAST).min(ABSOLUTE_CONTRAST)
                }
                _ => ABSOLUTE_CONTRAST,
            }
    }

    fn feature(&self, part: &Program, levels: Option<&Levels>, find: Find) -> Option<Feature> {
        let depth = self.terrain.depth;
        let centre = find.centre.or_else(|| {
            let level = Constant::new(levels?.level(find.level.as_ref()?));
            let excess =
                |x: &Interval| Some(Seek::Root.enclose(part, x)? - level.enclose(x.bits()));
            let size = find.bracket.iter().map(Float::log2_abs).fold(f64::INFINITY, f64::min);
            let [low, _] =
                refine(&excess, find.bracket.clone(), &find.bracket, size - f64::from(depth));
            Some(low)
        })?;
        let bits = centre.prec().max(2 * depth).next_multiple_of(64);
        let (x, reach) = (Interval::exactly(&centre, bits), self.reach(&centre));
        let middle = self.function.on(&x).ok()?;
        let beside = |octaves: u32, sign: i32| {
            // A little off a power of two, lest the steps keep time with a wave.
            let step = Float::from_log2(reach - f64::from(octaves) * 1.013, 32) * sign;
            self.function.on(&(&x + Interval::exactly(&step, bits))).ok()
        };
        let change = |octaves: u32| {
            let sides = [-1, 1].into_iter().filter_map(|sign| beside(octaves, sign));
            let apart = |side: ComplexInterval| match self.response {
                Response::Power(_) => ComplexInterval::from(side.modulus().hull(&middle.modulus())),
                _ => side.hull(&middle),
            };
            sides.map(|side| self.change(&apart(side))).fold(0.0, f64::max)
        };
        let deepest =
            (reach - centre.log2_abs().max(reach) + f64::from(depth) - 16.0).max(1.0) as u32;
        if !(0..4).any(|octaves| change(octaves) >= self.contrast()) || change(deepest) >= 0.5 {
            return None;
        }
        let octaves = (0..deepest)
            .collect::<Vec<_>>()
            .partition_point(|&octaves| change(octaves) >= 1.0) as u32;
        // A turn matters where the function is at its most sensitive or its largest.
        let side = beside(octaves, 1)?;
        let is_least = side.modulus().low() > middle.modulus().low();
        let matters = match self.response {
            _ if find.seek == Seek::Root && !matches!(self.response, Response::Power(_)) => true,
            Response::Power(power) if power.abs() > ABSOLUTE_CONTRAST => match find.seek {
                Seek::Root => find.level.is_some_and(|index| index >= 0),
                Seek::Turn => is_least == (power < 0.0),
            },
            Response::Exponential => is_least || side.re().low() < middle.re().low(),
            _ => is_least,
        };
        let log2_width = reach - f64::from(octaves) * 1.013;
        let around = &x + x.int(1).scaled(log2_width as i32 + 1).symmetric();
        (matters
            && self.terrain.may_reach(self.index, || around.clone())
            && !self.terrain.is_negligible_on(&around))
        .then_some(Feature { centre, log2_width })
    }
}

impl Interest for Argument<'_> {
    fn wants(&self, cell: &Cell, value: Option<&Interval>) -> bool {
        let x = cell.interval();
        let is_wide = cell.is_geometric() || cell.log2_width() > self.reach(&x.midpoint()) + 0.5;
        let is_calm = |values: ComplexInterval| self.change(&values) < self.contrast();
        match value {
            _ if !self.terrain.may_reach(self.index, || x.clone()) => false,
            _ if !is_wide => true,
            Some(value) if !self.function.is_complex() => !is_calm(value.clone().into()),
            _ => !self.function.on(&x).is_ok_and(is_calm),
        }
    }
    fn is_negligible(&self, cell: &Cell) -> bool {
        self.terrain.is_negligible(cell)
    }
    fn spend(&self, enclosures: usize) -> bool {
        self.terrain.spend(enclosures * Terrain::cost(&self.function))
    }
}
