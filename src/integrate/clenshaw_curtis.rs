//! A panel between two regular points, sampled at the Chebyshev nodes `t = sin²(πj/2n)`.
//!
//! The integral is that of the interpolant, and its error is judged by the last four coefficients.
//! Both are dot products with cached weights. The ends are nodes, so nothing can hide between panels.

use std::sync::Arc;

use super::stretch::{Precision, Stretch};
use super::sums::{dot, fresh_indices, halves, mass, nested, products, size_or_nan};
use super::tables::cached;
use super::total::{Outcome, ROUNDING, Total};
use crate::dct::unit_roots;
use crate::error::Side;
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};
use crate::series::Series;

/// `sin(πj/2n)` for all nodes.
pub(super) fn sines<T: Real>(degree: usize, bits: u32) -> Arc<Vec<T>> {
    let make = || {
        let roots = unit_roots::<T>(2 * degree, degree + 1, bits);
        (roots.into_iter().map(|root| root.im).collect(), degree)
    };
    cached([degree, 0, 0], bits, |_| true, make)
}

/// The nodes of an even degree on `[0, 1]`, up to the middle one.
pub(super) struct Haversines<T>(pub(super) Vec<T>);

pub(super) fn haversines<T: Real>(degree: usize, bits: u32) -> Arc<Haversines<T>> {
    let by_sines =
        || sines::<T>(degree, bits)[..=degree / 2].iter().map(|s| s.clone() * s).collect();
    // t[j+1] = (2 − 4t[1])·t[j] − t[j−1] + 2t[1], whose relative error grows as j².
    let by_recurrence = || {
        let wide = bits + 2 * degree.ilog2() + 8;
        let sine = T::pi(wide).over(2 * degree as i64).sin();
        let (mut current, mut next) = (sine.int(0), sine.clone() * &sine);
        let (factor, term, mut product) =
            (next.clone().times(-4).plus(2), next.clone().ldexp(1), sine);
        let advance = |_| {
            let node = current.with_bits(bits);
            product.set_product(&factor, &next);
            product -= &current;
            current.set_sum(&product, &term);
            std::mem::swap(&mut current, &mut next);
            node
        };
        (0..=degree / 2).map(advance).collect()
    };
    let make = || {
        let nodes = if T::fixed_bits().is_some() { by_sines() } else { by_recurrence() };
        (Haversines(nodes), degree / 2)
    };
    cached([degree, 0, 0], bits, |_| true, make)
}

pub(super) struct Weights<T> {
    pub(super) integral: Vec<T>,
    /// `cos kθ` for `k` from 0 to 3 up to the middle node, halved at both ends of that range.
    pub(super) cosines: [Vec<T>; 4],
}

pub(super) fn weights<T: Real>(degree: usize, bits: u32) -> Arc<Weights<T>> {
    let make = || {
        // The weights are the transform of the moments `∫Tₖ dt = 1/(1 − k²)`, for even `k`.
        let one = T::from_int(1, bits);
        let moment = |k: usize| one.clone().over(1 - 4 * (k * k) as i64);
        let moments: Vec<T> = (0..=degree / 2).map(moment).collect();
        let half = Series::interpolate(&moments).into_coefficients();
        let weight = |j: usize| half[j.min(degree - j)].clone().ldexp(-i64::from(2 * j != degree));
        let sines = sines::<T>(degree, bits);
        let cosine = |k: usize, j: usize| {
            let quarter = (2 * k * j + degree) % (4 * degree);
            let within = quarter % (2 * degree);
            let sine = sines[within.min(2 * degree - within)].clone();
            let cosine = if quarter < 2 * degree { sine } else { -sine };
            cosine.ldexp(-i64::from(j == 0 || 2 * j == degree))
        };
        let cosines = [0, 1, 2, 3].map(|k| (0..=degree / 2).map(|j| cosine(k, j)).collect());
        (Weights { integral: (0..=degree).map(weight).collect(), cosines }, 3 * degree)
    };
    cached([degree, 0, 0], bits, |_| true, make)
}

/// The function at the nodes between two distances from an end of a stretch.
pub(super) struct Grid<T> {
    pub(super) end: Side,
    pub(super) from: T,
    pub(super) to: T,
    pub(super) values: Parts<Vec<T>>,
}

impl<T: Real> Grid<T> {
    /// The nodes have the precision of `from` and `to`. The first is at `first`, where that is given.
    pub(super) fn new(
        stretch: &Stretch<T>,
        (end, from, to): (Side, T, T),
        first: Option<&T>,
        degree: usize,
        precision: Precision,
    ) -> Outcome<Self> {
        let mut grid = Grid { end, from, to, values: Parts::real(Vec::new()) };
        let (shares, width) = (haversines::<T>(degree, stretch.bits()), grid.width());
        let (from, to) = (&grid.from, &grid.to);
        let mut nodes = Vec::with_capacity(degree + 1);
        nodes.extend(shares.0.iter().map(|t| width.clone() * t));
        for j in (0..degree / 2).rev() {
            nodes.push(to.clone() - &nodes[j]);
        }
        nodes[..=degree / 2].iter_mut().for_each(|node| *node = from.clone() + &*node);
        if let Some(first) = first {
            nodes[0] = first.clone();
        }
        grid.values = stretch.values(end, nodes, precision)?;
        Ok(grid)
    }

    pub(super) fn degree(&self) -> usize {
        self.values.re.len() - 1
    }

    pub(super) fn width(&self) -> T {
        self.to.clone() - &self.from
    }

    pub(super) fn node(&self, Haversines(shares): &Haversines<T>, j: usize) -> T {
        match shares.get(j) {
            Some(t) => self.from.clone() + self.width() * t,
            None => self.to.clone() - self.width() * &shares[2 * (shares.len() - 1) - j],
        }
    }

    pub(super) fn doubled(self, stretch: &Stretch<T>, precision: Precision) -> Outcome<Self> {
        let degree = 2 * self.degree();
        let shares = haversines::<T>(degree, stretch.bits());
        let nodes = fresh_indices(degree, 2).map(|j| self.node(&shares, j)).collect();
        let fresh = stretch.values(self.end, nodes, precision)?;
        Ok(Grid { values: nested(self.values, fresh, 2), ..self })
    }

    /// The sum of the moduli of the last four coefficients, on every `stride`-th node.
    pub(super) fn last_terms(&self, stride: usize, bits: u32) -> Size {
        let degree = self.degree() / stride;
        let weights = weights::<T>(degree, bits);
        let last_terms = |values: &Vec<T>| {
            let pairs = values.iter().step_by(stride).zip(values.iter().rev().step_by(stride));
            let (even, odd): (Vec<T>, Vec<T>) =
                pairs.take(degree / 2 + 1).map(|(a, b)| (a.clone() + b, a.clone() - b)).unzip();
            // `cos (n − k)θ = ±cos kθ` at the nodes, with the sign alternating.
            let term = |k: usize| {
                let [plus, minus] =
                    halves::<T>(products([&even, &odd][k % 2], &weights.cosines[k]), bits);
                (plus - minus).abs()
            };
            (term(0) + term(1) + term(2) + term(3)).over(degree as i64 / 2)
        };
        size_or_nan(self.values.as_ref().map(last_terms))
    }

    /// The integral, with the last terms for its error. Error and mass are NaN if a value is.
    pub(super) fn total(&self, bits: u32) -> Total<T> {
        let weights = weights::<T>(self.degree(), bits);
        let value = self.values.as_ref().map(|values| dot(values, &weights.integral, bits));
        let mass = mass(&self.values, &weights.integral);
        let rounding = mass + ROUNDING - Bits::of(bits) - Bits(1.0);
        let last = self.last_terms(1, bits);
        let error = if last.0.is_nan() { last } else { (last + Ratio(1.0)).max(rounding) };
        Total { value, error, mass }.times(&self.width().with_bits(bits))
    }

    /// The interpolant at a distance that is no node, by the barycentric formula.
    pub(super) fn interpolated(&self, distance: &T, bits: u32) -> Parts<T> {
        let (degree, shares) = (self.degree(), haversines::<T>(self.degree(), bits));
        let mut factors: Vec<T> =
            (0..=degree).map(|j| distance.clone() / (self.node(&shares, j) - distance)).collect();
        for j in [0, degree] {
            factors[j] = factors[j].clone().ldexp(-1);
        }
        let [plus, minus] = halves::<T>(factors.iter(), bits);
        let below = plus - minus;
        self.values.as_ref().map(|values| {
            let [plus, minus] = halves::<T>(products(values, &factors), bits);
            (plus - minus) / &below
        })
    }
}

#[cfg(all(test, feature = "rug"))]
mod tests {
    use rug::Float;

    use super::*;

    #[test]
    fn nodes_by_recurrence_have_all_their_bits() {
        for (degree, bits) in [(2, 100), (160, 400), (30_000, 100)] {
            for (j, node) in haversines::<Float>(degree, bits).0.iter().enumerate().skip(1) {
                let exact = (Float::pi(bits + 64) * j / (2 * degree)).sin().square();
                assert!((node / exact - 1_u32).abs() << (bits - 1) < 1, "{j} of {degree}");
            }
        }
    }
}
