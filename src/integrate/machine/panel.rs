//! Clenshaw–Curtis panels round one peak, in `f64`.

use std::array::from_fn;
use std::sync::LazyLock;

use super::{Kernel, Sum};
use crate::error::{Result, Side};
use crate::integrate::clenshaw_curtis::{sines, weights};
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
/// Save samples: a peak that is this small at both ends of its panel falls like a Gaussian, whose terms gain
/// four times the bits at twice the degree. It is doubled as long as they are below these shares.
const VANISHED: f64 = 1e-9;
const ON_COURSE: [f64; 3] = [0.6, 2e-3, 0.0];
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

/// So many nodes are summed side by side.
const LANES: usize = 2;

struct Table {
    nodes: Vec<f64>,
    /// `1/Π(t[j] − t[k])` over `k ≠ j`, for the nodes as they are rounded.
    barycentric: Vec<f64>,
    /// Up to the middle node: the weights of the integral, and then those of the last four terms. The first
    /// three apply to `f(t) + f(1 − t)`, and the rest to the difference.
    weights: Vec<[[f64; LANES]; 5]>,
}

static TABLES: LazyLock<[Table; 3]> = LazyLock::new(|| DEGREES.map(Table::new));

impl Table {
    fn new(degree: usize) -> Self {
        let all = weights::<f64>(degree, 53);
        let weight = |column: usize, j: usize| match column {
            _ if 2 * j > degree => 0.0,
            0 => all.integral[j] * if 2 * j == degree { 0.5 } else { 1.0 },
            _ => {
                let sign = if j.is_multiple_of(2) { 1.0 } else { -1.0 };
                all.cosines[[0, 2, 1, 3][column - 1]][j] * 2.0 * sign / degree as f64
            }
        };
        let row = |first: usize| from_fn(|column| from_fn(|lane| weight(column, first + lane)));
        let nodes: Vec<f64> = sines::<f64>(degree, 53).iter().map(|sine| sine * sine).collect();
        let gaps = |node: &f64| -> f64 {
            nodes.iter().filter(|&other| other != node).map(|other| node - other).product()
        };
        Table {
            barycentric: nodes.iter().map(|node| gaps(node).recip()).collect(),
            weights: (0..=degree / 2).step_by(LANES).map(row).collect(),
            nodes,
        }
    }

    /// The integral over `[0, 1]`, with the last four terms for its error.
    fn judged(&self, values: &[f64]) -> Sum {
        let (mut sums, mut masses) = ([[0.0; LANES]; 5], [0.0; LANES]);
        let (lower, upper) = (values.as_chunks::<LANES>().0, values.as_rchunks::<LANES>().1);
        for ((lower, upper), weights) in lower.iter().zip(upper.iter().rev()).zip(&self.weights) {
            for lane in 0..LANES {
                let (a, b) = (lower[lane], upper[LANES - 1 - lane]);
                masses[lane] += (a.abs() + b.abs()) * weights[0][lane];
                for (k, factor) in [a + b, a + b, a + b, a - b, a - b].into_iter().enumerate() {
                    sums[k][lane] += factor * weights[k][lane];
                }
            }
        }
        let ([value, terms @ ..], mass) =
            (sums.map(|lanes| lanes.iter().sum::<f64>()), masses.iter().sum::<f64>());
        let error = 2.0 * terms.iter().map(|term| term.abs()).sum::<f64>() + ROUNDING * mass;
        Sum { value, error, mass }
    }

    /// The interpolant at several places, by Lagrange's formula in nested form.
    #[inline(never)]
    fn interpolated<const N: usize>(&self, values: &[f64], places: [f64; N]) -> [f64; N] {
        let (mut sums, mut products) = ([0.0; N], [1.0; N]);
        for ((value, node), weight) in values.iter().zip(&self.nodes).zip(&self.barycentric) {
            let gaps = places.map(|place| place - node);
            sums = from_fn(|k| sums[k] * gaps[k] + products[k] * (value * weight));
            products = from_fn(|k| products[k] * gaps[k]);
        }
        sums
    }
}

/// Spreads the first half of the values over the even nodes, and samples the odd ones.
#[inline]
fn double(
    kernel: &Kernel,
    side: Side,
    values: &mut [f64],
    node: impl Fn(usize) -> f64,
) -> Result<()> {
    let fresh = &mut [0.0; MOST_NODES / 2][..values.len() / 2];
    fresh.iter_mut().enumerate().for_each(|(k, slot)| *slot = node(2 * k + 1));
    (kernel.sample)(side, fresh)?;
    for k in (0..fresh.len()).rev() {
        (values[2 * k + 2], values[2 * k + 1]) = (values[k + 1], fresh[k]);
    }
    Ok(())
}

/// Adds the integral between two distances from the left end, unless it is more than a plain peak.
pub(super) fn add(
    kernel: &Kernel,
    [from, to]: [f64; 2],
    sum: &mut Sum,
    depth: usize,
) -> Result<bool> {
    let (width, mut values, mut cuts) = (to - from, [0.0; MOST_NODES], None);
    for (level, (table, degree)) in TABLES.iter().zip(DEGREES).enumerate() {
        let node = |j: usize| from + width * table.nodes[j];
        if level == 0 {
            values.iter_mut().zip(&table.nodes).for_each(|(slot, t)| *slot = from + width * t);
            (kernel.sample)(Side::Left, &mut values[..=degree])?;
        } else {
            double(kernel, Side::Left, &mut values[..=degree], node)?;
        }
        let values = &values[..=degree];
        let Sum { value, error, mass } = table.judged(values);
        if error * width <= (mass * width).max(sum.mass * EVEN_SHARE) * kernel.tolerance * SHARE {
            *sum += Sum { value: value * width, error: error * width, mass: mass * width };
            return Ok(true);
        } else if level == 0 && error >= NEARLY_RESOLVED * mass && depth < DEEPEST {
            cuts = round_spot(values, node);
        }
        let is_steep = values[0].abs().max(values[degree].abs()) < VANISHED * mass;
        if cuts.is_some() && !(is_steep && error < ON_COURSE[level] * mass) {
            break;
        }
    }
    let Some([low, high]) = cuts else { return Ok(false) };
    // The peak comes first, since its mass sets the tolerance of its flanks.
    for part in [[low, high], [from, low], [high, to]] {
        if !add(kernel, part, sum, depth + 1)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The cuts round the only rough spot of a panel of the first degree, if that is narrow and inside.
fn round_spot(values: &[f64], node: impl Fn(usize) -> f64) -> Option<[f64; 2]> {
    let rough = &mut [0.0; DEGREES[0] + 1];
    fourth_differences(values, rough);
    let spot = only_spot(rough).filter(|spot| spot.len() <= WIDE_SPOT)?;
    let [low, high] = spot.widened(SPOT_CELLS, DEGREES[0]);
    (low > 0 && high < DEGREES[0]).then(|| spot.cuts(node(low), node(spot.centre), node(high)))
}

/// The integral within a distance of a regular end, by one panel. Its nodes leave a gap at the end, in
/// which it must match the witnesses. `mass` is that of the rest of the interval.
pub(super) fn flank(
    kernel: &Kernel,
    (side, width): (Side, f64),
    [witnesses @ .., [_, limit]]: &[[f64; 2]; 6],
    mass: f64,
) -> Result<Option<Sum>> {
    let level = usize::from(width > WIDE_FLANK * kernel.width());
    let (mut table, mut values) = (&TABLES[level], [*limit; MOST_NODES]);
    values.iter_mut().zip(&table.nodes).skip(1).for_each(|(slot, t)| *slot = width * t);
    (kernel.sample)(side, &mut values[1..table.nodes.len()])?;
    let mut own = table.judged(&values[..table.nodes.len()]);
    let allowed = (own.mass * width + mass / 2.0) * kernel.tolerance * SHARE;
    if own.error * width > allowed && own.error < NEARLY_RESOLVED * own.mass {
        table = &TABLES[level + 1];
        let values = &mut values[..table.nodes.len()];
        double(kernel, side, values, |j| width * table.nodes[j])?;
        own = table.judged(values);
    }
    let fitted = table.interpolated(&values, witnesses.map(|[distance, _]| distance / width));
    let miss = |(&[distance, value], fitted): (&[f64; 2], f64)| (fitted - value).abs() * distance;
    let error =
        own.error * width + WITNESS_RANGE * witnesses.iter().zip(fitted).map(miss).sum::<f64>();
    Ok((error <= allowed).then_some(Sum {
        value: own.value * width,
        error,
        mass: own.mass * width,
    }))
}
