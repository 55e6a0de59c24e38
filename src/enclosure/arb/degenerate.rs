//! Parameters that may be whole, or differ by a whole number, but are not known exactly.
//!
//! Arb's formulas have poles there that cancel, and it takes their limit only for exact parameters. So
//! it has no enclosure of ₂F₁(1/3, 2/3; 1; z) near z = 1. But each such function is entire in one
//! parameter:
//!
//! 1. By the maximum principle, its values on the edge of a square round that parameter enclose those
//!    within. The edge keeps clear of the poles.
//! 2. That bound and Cauchy's estimate limit how far the value is from one at exact parameters nearby.

use rug::Float;

use super::foreign::evaluate;
use super::routine::Routine;
use crate::enclosure::{ComplexInterval, Interval};

/// Half the side of the square, for narrow parameters, as a power of two. Twice its bits are lost.
const LOG2_REACH: i32 = -12;
/// Exact parameters have so many bits after the point beyond the precision, and no more before it. Arb
/// sees that they are degenerate only if their sums are exact at its own precision.
const GUARD_BITS: u32 = 20;
/// The precision on the edge.
const EDGE_BITS: u32 = 96;

/// The value of a routine whose last argument is the variable, and the others parameters.
pub(super) fn evaluate_round(
    routine: Routine,
    arguments: &[&ComplexInterval],
    bits: u32,
) -> Option<ComplexInterval> {
    use Routine::*;
    let index = match routine {
        BesselY | BesselK | UpperGamma | ExpIntegral | Polylog | Hyp2F1 => 0,
        HyperU => 1,
        _ => return None,
    };
    let (&z, parameters) =
        arguments.split_last().filter(|_| arguments.iter().all(|it| it.is_finite()))?;
    // At a branch point the poles in the parameter are real ones.
    let branch_point = i32::from(matches!(routine, Polylog | Hyp2F1));
    if (z - branch_point).least().is_zero() {
        return None;
    }
    let exact = exact_nearby(routine, parameters, index, bits)?;
    let gaps =
        parameters.iter().zip(&exact).map(|(&parameter, point)| (parameter - point).largest());
    let gap = Interval::exactly(&gaps.reduce(|a, b| a.max(&b)).filter(|gap| !gap.is_zero())?, bits);
    let least_reach = gap.int(1).scaled(LOG2_REACH);
    let is_narrow = gap.high < *least_reach.scaled(-8).low();
    let reach = Interval::exactly(&(&gap * 16).high.max(&least_reach.high), bits);

    // Every parameter is enclosed within `margin` of its exact value, and one of them within `reach`.
    let margin = &reach / 16;
    let mut boxes: Vec<_> = exact.iter().map(|point| point.widened(&margin, false)).collect();
    let mut bound: Option<ComplexInterval> = None;
    // Each side is taken in two halves.
    for half in [reach.hull(&reach.int(0)), (-&reach).hull(&reach.int(0))] {
        let mut edge = ComplexInterval::new(reach.clone(), half);
        for _ in 0..4 {
            boxes[index] = &exact[index] + &edge;
            let all: Vec<_> = boxes.iter().chain([z]).collect();
            let value = evaluate(routine, &all, EDGE_BITS)?;
            bound = Some(bound.map_or(value.clone(), |bound| bound.hull(&value)));
            edge = edge.times_i();
        }
    }
    if !is_narrow {
        return bound;
    }
    // On a disc of radius R, |F(p) − F(0)| ≤ 2·max|F|·|p|/R by Schwarz's lemma.
    let error = bound?.modulus() * 2 * gap / margin;
    let all: Vec<_> = exact.iter().chain([z]).collect();
    Some(evaluate(routine, &all, bits + 2 * GUARD_BITS)?.widened(&error, false).aimed_at(bits))
}

/// Exact parameters near to these, which are degenerate wherever these may be. None if they are not.
fn exact_nearby(
    routine: Routine,
    parameters: &[&ComplexInterval],
    index: usize,
    bits: u32,
) -> Option<Vec<ComplexInterval>> {
    let on_grid = |part: &Interval| {
        let places = bits + GUARD_BITS;
        Interval::exactly(&((part.midpoint() << places).round() >> places), 4 * bits)
    };
    let mut points: Vec<_> = parameters
        .iter()
        .map(|it| ComplexInterval::new(on_grid(&it.re), on_grid(&it.im)))
        .collect();
    let whole = |value: ComplexInterval| {
        let nearest: Float = value.re.midpoint().round();
        let is_near =
            (&value - ComplexInterval::from(Interval::exactly(&nearest, bits))).least() < 1e-9;
        is_near.then(|| ComplexInterval::from(Interval::exactly(&nearest, 4 * bits)))
    };
    let (Routine::Hyp2F1, &[a, b, c]) = (routine, parameters) else {
        points[index] = whole(parameters[index].clone())?;
        return Some(points);
    };
    let (apart, excess) = (whole(b - a), whole(c - a - b));
    if let Some(apart) = &apart {
        points[1] = &points[0] + apart;
    }
    if let Some(excess) = &excess {
        points[2] = &points[0] + &points[1] + excess;
    }
    let are_exact = points.iter().all(|point| point.re.is_point() && point.im.is_point());
    apart.or(excess).filter(|_| are_exact).map(|_| points)
}
