//! Clenshaw–Curtis panels round one peak, in `f64`.

use std::sync::LazyLock;

use super::{Kernel, Sum};
use crate::error::{Result, Side};
use crate::integrate::clenshaw_curtis::{angles, weights};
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
    /// Up to the middle node: the weights of the integral and of the modulus, and then those of the last
    /// four terms. The first four apply to `f(t) + f(1 − t)` or its moduli, and the rest to the difference.
    weights: Vec<[f64; 6]>,
}

static TABLES: LazyLock<[Table; 3]> = LazyLock::new(|| {
    DEGREES.map(|degree| {
        let all = weights::<f64>(degree, 53);
        let row = |j: usize| {
            let weight = if 2 * j == degree { 0.5 } else { 1.0 } * all.integral[j];
            let cosine = |k: usize| {
                all.cosines[k][j] * if j.is_multiple_of(2) { 2.0 } else { -2.0 } / degree as f64
            };
            [weight, weight, cosine(0), cosine(2), cosine(1), cosine(3)]
        };
        let nodes = angles::<f64>(degree, 53).sines.iter().map(|sine| sine * sine).collect();
        Table { nodes, weights: (0..=degree / 2).map(row).collect() }
    })
});

/// The integral over `[0, 1]`, with the last four terms for its error.
fn judged(values: &[f64], weights: &[[f64; 6]]) -> Sum {
    let mut sums = [0.0; 6];
    for ((a, b), weights) in values.iter().zip(values.iter().rev()).zip(weights) {
        let factors = [a + b, a.abs() + b.abs(), a + b, a + b, a - b, a - b];
        sums = std::array::from_fn(|k| sums[k] + factors[k] * weights[k]);
    }
    let [value, mass, terms @ ..] = sums;
    Sum {
        value,
        error: 2.0 * terms.iter().map(|term| term.abs()).sum::<f64>() + ROUNDING * mass,
        mass,
    }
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

/// The interpolant at several places, by the barycentric formula over a common denominator.
fn interpolated<const N: usize>(values: &[f64], nodes: &[f64], places: [f64; N]) -> [f64; N] {
    let ([mut above, mut below], mut product, last) = ([[0.0; N]; 2], [1.0; N], values.len() - 1);
    for (j, (value, node)) in values.iter().zip(nodes).enumerate() {
        let weight =
            if j % 2 == 0 { 1.0 } else { -1.0 } * if j == 0 || j == last { 0.5 } else { 1.0 };
        for k in 0..N {
            let (gap, term) = (node - places[k], weight * product[k]);
            (above[k], below[k]) = (above[k] * gap + term * value, below[k] * gap + term);
            product[k] *= gap;
        }
    }
    std::array::from_fn(|k| above[k] / below[k])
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
    let fitted =
        interpolated(values, &table.nodes, witnesses.map(|[distance, _]| distance / width));
    let miss = |(&[distance, value], fitted): (&[f64; 2], f64)| (fitted - value).abs() * distance;
    let error =
        own.error * width + WITNESS_RANGE * witnesses.iter().zip(fitted).map(miss).sum::<f64>();
    let holds = error <= (own.mass * width + mass / 2.0) * kernel.tolerance * SHARE;
    Ok(holds.then_some(Sum { value: own.value * width, error, mass: own.mass * width }))
}
