//! Clenshaw–Curtis panels round one peak, in `f64`.

use std::sync::{Arc, LazyLock};

use super::{Kernel, Sum};
use crate::error::{Result, Side};
use crate::integrate::clenshaw_curtis::{Weights, angles, weights};
use crate::integrate::rough::{fourth_differences, only_spot};

const DEGREES: [usize; 3] = [32, 64, 128];
const MOST_NODES: usize = 129;
/// A peak is followed through so many panels, each about a quarter as wide as the last.
const DEEPEST: usize = 8;
/// A panel may have this share of the tolerance on its own mass, or on this share of the mass so far.
const SHARE: f64 = 1.0 / 4.0;
const EVEN_SHARE: f64 = 1.0 / 16.0;
/// A panel whose last terms are below this share of its values is doubled, and else split at its spot.
const NEARLY_RESOLVED: f64 = 3e-6;
/// A spot reaches so many nodes to each side, and one of more nodes than this is not worth a split.
const SPOT_CELLS: usize = 3;
const WIDE_SPOT: usize = 6;
/// Guards correctness: a flank of more than this share of the interval has the second degree, so that
/// its nodes are about as close as those of the first grid.
const WIDE_FLANK: f64 = 0.32;
/// An error at a witness may last over this range of the logarithm of the distance.
const WITNESS_RANGE: f64 = 8.0;
/// The rounding of the sum, as a share of the sum of the moduli.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

struct Table {
    nodes: Vec<f64>,
    weights: Arc<Weights<f64>>,
}

static TABLES: LazyLock<[Table; 3]> = LazyLock::new(|| {
    DEGREES.map(|degree| Table {
        nodes: angles::<f64>(degree, 53).sines.iter().map(|sine| sine * sine).collect(),
        weights: weights(degree, 53),
    })
});

/// The integral over `[0, 1]`, with the last four terms for its error.
fn judged(values: &[f64], weights: &Weights<f64>) -> Sum {
    let degree = values.len() - 1;
    let (mut value, mut mass, mut terms, mut sign) = (0.0, 0.0, [0.0; 4], 1.0);
    let [c0, c1, c2, c3] = weights.cosines.each_ref().map(|cosines| &cosines[..=degree / 2]);
    for j in 0..=degree / 2 {
        let (a, b) = (values[j], values[degree - j]);
        let weight = if 2 * j == degree { 0.5 } else { 1.0 } * weights.integral[j];
        value += weight * (a + b);
        mass += weight * (a.abs() + b.abs());
        let (even, odd) = (sign * (a + b), sign * (a - b));
        terms = [
            terms[0] + even * c0[j],
            terms[1] + odd * c1[j],
            terms[2] + even * c2[j],
            terms[3] + odd * c3[j],
        ];
        sign = -sign;
    }
    let last = terms.iter().map(|term: &f64| term.abs()).sum::<f64>() * 2.0 / degree as f64;
    Sum { value, error: 2.0 * last + ROUNDING * mass, mass }
}

/// Adds the integral between two distances from the left end, unless it is more than a plain peak.
pub(super) fn add(
    kernel: &Kernel,
    [from, to]: [f64; 2],
    sum: &mut Sum,
    depth: usize,
) -> Result<bool> {
    let (width, mut values) = (to - from, [0.0; MOST_NODES]);
    for (level, (table, degree)) in TABLES.iter().zip(DEGREES).enumerate() {
        let node = |j: usize| from + width * table.nodes[j];
        if level == 0 {
            values.iter_mut().zip(&table.nodes).for_each(|(slot, t)| *slot = from + width * t);
            (kernel.sample)(Side::Left, &mut values[..=degree])?;
        } else {
            let fresh = &mut [0.0; MOST_NODES / 2][..degree / 2];
            fresh.iter_mut().enumerate().for_each(|(k, slot)| *slot = node(2 * k + 1));
            (kernel.sample)(Side::Left, fresh)?;
            for k in (0..degree / 2).rev() {
                (values[2 * k + 2], values[2 * k + 1]) = (values[k + 1], fresh[k]);
            }
        }
        let values = &values[..=degree];
        let Sum { value, error, mass } = judged(values, &table.weights);
        if error * width <= (mass * width).max(sum.mass * EVEN_SHARE) * kernel.tolerance * SHARE {
            *sum += Sum { value: value * width, error: error * width, mass: mass * width };
            return Ok(true);
        } else if level > 0 || error < NEARLY_RESOLVED * mass {
            continue;
        }
        let rough = &mut [0.0; DEGREES[0] + 1];
        fourth_differences(values, rough);
        let Some(spot) = only_spot(rough).filter(|spot| spot.len() <= WIDE_SPOT) else { continue };
        let [low, high] = spot.widened(SPOT_CELLS, degree);
        if low == 0 || high == degree || depth == DEEPEST {
            continue;
        }
        // The peak comes first, since its mass sets the tolerance of its flanks.
        let [low, high] = spot.cuts(node(low), node(spot.centre), node(high));
        for part in [[low, high], [from, low], [high, to]] {
            if !add(kernel, part, sum, depth + 1)? {
                return Ok(false);
            }
        }
        return Ok(true);
    }
    Ok(false)
}

/// The interpolant at a `t` that is no node, by the barycentric formula.
fn interpolated(values: &[f64], nodes: &[f64], t: f64) -> f64 {
    let (mut above, mut below, last) = (0.0, 0.0, values.len() - 1);
    for (j, (value, node)) in values.iter().zip(nodes).enumerate() {
        let sign = if j % 2 == 0 { 1.0 } else { -1.0 };
        let factor = if j == 0 || j == last { sign / 2.0 } else { sign } / (node - t);
        (above, below) = (above + factor * value, below + factor);
    }
    above / below
}

/// The integral within a distance of a regular end, by one panel. Its nodes leave a gap at the end, in
/// which it must match the witnesses. `mass` is that of the rest of the interval.
pub(super) fn flank(
    kernel: &Kernel,
    (side, width): (Side, f64),
    [witnesses @ .., [_, limit]]: &[[f64; 2]; 6],
    mass: f64,
) -> Result<Option<Sum>> {
    let table = &TABLES[usize::from(width > WIDE_FLANK * kernel.width())];
    let values = &mut [*limit; MOST_NODES][..table.nodes.len()];
    values.iter_mut().zip(&table.nodes).skip(1).for_each(|(slot, t)| *slot = width * t);
    (kernel.sample)(side, &mut values[1..])?;
    let own = judged(values, &table.weights);
    let miss = |&[distance, value]: &[f64; 2]| {
        (interpolated(values, &table.nodes, distance / width) - value).abs() * distance
    };
    let error = own.error * width + WITNESS_RANGE * witnesses.iter().map(miss).sum::<f64>();
    let holds = error <= (own.mass * width + mass / 2.0) * kernel.tolerance * SHARE;
    Ok(holds.then_some(Sum { value: own.value * width, error, mass: own.mass * width }))
}
