//! Nodes of the double-exponential maps at `s = ±k·log(2)/steps`, for little more than a division each.
//!
//! With `g = e^|s|`, every map is made of `exp(−g/4)` and `exp(−1/(4g))`. Adding `log 2` to `|s|`
//! squares the first, and subtracting it squares the second, so a whole column needs two exponentials.

use std::f64::consts::LN_2;
use std::sync::Arc;

use super::tables::cached;
use crate::dct::repays_threads;
use crate::scalar::{Real, RealExt, map_indices};

/// One half of a map, from its middle at `s = 0` to an end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Branch {
    /// Towards either end of `[0, 1]`: `1/(1 + exp(sinh(s)/2))`. The usual factor is π. This one keeps
    /// singularities near the interval further from the real axis of `s`, and the middle nodes closer.
    Interval,
    /// Towards 0 and infinity, for algebraic decay: `exp(∓sinh(s)/2)`.
    ToZero,
    ToInfinity,
    /// The same for exponential decay: `exp(s − exp(−s))`.
    ExponentialToZero,
    ExponentialToInfinity,
}

/// The distances, in units of the width, and their derivatives by `s`.
pub(super) struct Nodes<T> {
    pub(super) distances: Vec<T>,
    pub(super) slopes: Vec<T>,
}

impl Branch {
    /// About the `|s|` at which the distance is `exp(∓depth)`, and no more.
    pub(super) fn reach(self, depth: f64) -> f64 {
        match self {
            Branch::Interval | Branch::ToZero | Branch::ToInfinity => {
                (2.0 * (depth - LN_2)).asinh()
            }
            Branch::ExponentialToZero => (depth - depth.max(1.0).ln()).max(1.0).ln(),
            Branch::ExponentialToInfinity => depth,
        }
        .max(0.0)
    }

    /// The widest gap between nodes in `t`, in steps of `s`.
    pub(super) fn widest_gap(self) -> f64 {
        match self {
            Branch::Interval | Branch::ToZero | Branch::ToInfinity => 0.24,
            Branch::ExponentialToZero | Branch::ExponentialToInfinity => 1.0 / 3.0,
        }
    }

    /// From `g`, `1/g`, and the two exponentials. The exponential map has `exp(−g)` and `exp(−1/g)`.
    fn node<T: Real>(self, growth: &T, inverse: &T, steep: &T, gentle: &T) -> (T, T) {
        let cosh = || (growth.clone() + inverse).ldexp(-2);
        let (distance, rate) = match self {
            Branch::Interval => {
                let mut rest = steep.clone() + gentle;
                let distance = steep.clone() / &rest;
                rest.set(&distance);
                (distance, (-rest).plus(1) * cosh())
            }
            Branch::ToZero => (steep.clone() / gentle, cosh()),
            Branch::ToInfinity => (gentle.with_bits(steep.bits()) / steep, cosh()),
            Branch::ExponentialToZero => (steep.clone() * inverse, growth.clone().plus(1)),
            Branch::ExponentialToInfinity => (growth.clone() * gentle, inverse.clone().plus(1)),
        };
        let slope = rate * &distance;
        (distance, slope)
    }

    /// The nodes at `g`, `2g`, `4g`, ….
    fn column<T: Real>(self, mut growth: T, count: usize) -> Vec<(T, T)> {
        let (mut inverse, bits) = (growth.int(1) / &growth, growth.bits());
        let is_exponential =
            matches!(self, Branch::ExponentialToZero | Branch::ExponentialToInfinity);
        let decay = |g: T| (-g).ldexp(if is_exponential { 0 } else { -2 }).exp();
        let square = |number: &T| Some(number.clone() * number);
        let gentle: Vec<T> = match T::fixed_bits() {
            _ if self == Branch::ExponentialToZero => vec![growth.int(1); count],
            Some(_) => (0..count).map(|k| decay(inverse.clone().ldexp(-(k as i64)))).collect(),
            // Each square loses a bit.
            None => {
                let last = decay(inverse.with_bits(bits + count as u32).ldexp(1 - count as i64));
                let mut all: Vec<T> =
                    std::iter::successors(Some(last), square).take(count).collect();
                all.reverse();
                all
            }
        };
        let mut steep = if self == Branch::ExponentialToInfinity {
            growth.int(1)
        } else {
            decay(growth.clone())
        };
        let mut nodes = Vec::with_capacity(count);
        for gentle in &gentle {
            nodes.push(self.node(&growth, &inverse, &steep, gentle));
            (growth, inverse, steep) = (growth.ldexp(1), inverse.ldexp(-1), steep.clone() * &steep);
        }
        nodes
    }

    /// At least the first `count` nodes.
    pub(super) fn nodes<T: Real>(self, steps: usize, count: usize, bits: u32) -> Arc<Nodes<T>> {
        let make = || {
            let octaves = count.div_ceil(steps);
            let step = T::from_int(2, bits).ln().over(steps as i64);
            let ratio = step.clone().exp();
            let growths: Vec<T> = match T::fixed_bits() {
                Some(_) => (0..steps).map(|k| step.clone().times(k as i64).exp()).collect(),
                None => std::iter::successors(Some(step.int(1)), |g| Some(g.clone() * &ratio))
                    .take(steps)
                    .collect(),
            };
            let column = |k: usize| self.column(growths[k].clone(), octaves).into_iter();
            let mut columns = map_indices(steps, repays_threads::<T>(4 * count, bits), column);
            let nodes = (0..steps * octaves).filter_map(|k| columns[k % steps].next());
            let (distances, slopes) = nodes.unzip();
            (Nodes { distances, slopes }, 2 * steps * octaves)
        };
        cached(
            [self as usize, steps, 0],
            bits,
            |nodes: &Nodes<T>| nodes.slopes.len() >= count,
            make,
        )
    }
}
