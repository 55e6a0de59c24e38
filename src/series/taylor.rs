//! Evaluation by one product a term, for so many values that a table of polynomials repays its memory.
//!
//! Round each `u = i/m` the series is its Taylor polynomial in `r = m·u − i`, where `|r| ≤ ½`. Its
//! term `j` is at most `Σ|c[k]|·(kπ/2m)ʲ/j!`, and one transform gives that term at all nodes.

use std::f64::consts::FRAC_PI_2;

use super::table::Content;
use super::{Series, SineSeries};
use crate::dct::fast_degree;
use crate::scalar::{Real, RealExt};

/// With so many nodes for each degree, the terms add up to less than `e^(π/4)` times the series.
const NODES_PER_DEGREE: usize = 2;

/// The coefficients at each node, from the highest power down.
pub(crate) struct Taylor<T>(Vec<Vec<T>>);

impl<T: Real> Taylor<T> {
    /// The table of a series, unless it would hold more than `most` numbers.
    pub(crate) fn new(series: &Series<T>, most: usize) -> Option<Self> {
        let (steps, bits) = (fast_degree::<T>(NODES_PER_DEGREE * series.degree()), series.0.bits());
        let bands = Content::new(&series.0).bands;
        let least = -f64::from(bits) - (bands.len() as f64).log2();
        let terms = |&(degree, mut share): &(usize, f64)| {
            let angle = FRAC_PI_2 * degree as f64 / steps as f64;
            let matters = |j: &u32| {
                share += (angle / f64::from(*j)).log2();
                share > least
            };
            1 + (1..).take_while(matters).count()
        };
        let count = bands.iter().map(terms).fold(1, usize::max);
        if count.saturating_mul(steps + 1) > most {
            return None;
        }
        let mut nodes = vec![Vec::with_capacity(count); steps + 1];
        let (mut coefficients, step) =
            (series.coefficients().to_vec(), T::pi(bits).over(steps as i64));
        for j in 0..count as i64 {
            let (values, sign) = match j % 2 {
                0 => (Series::new(coefficients.clone()).values(steps), -1),
                _ => (SineSeries::new(coefficients.clone()).values(steps), 1),
            };
            nodes.iter_mut().zip(values).for_each(|(node, value)| node.push(value));
            let factor = step.clone().over(sign * (j + 1));
            coefficients.iter_mut().zip(0..).for_each(|(c, k)| *c *= &factor.clone().times(k));
        }
        nodes.iter_mut().for_each(|node| node.reverse());
        Some(Taylor(nodes))
    }

    /// The series at `0 ≤ u ≤ 1`.
    pub(crate) fn eval(&self, u: &T) -> T {
        let steps = self.0.len() - 1;
        let position = u.clone().times(steps as i64);
        let node = (position.to_f64().round() as usize).min(steps);
        let offset = position.plus(-(node as i64));
        self.0[node].iter().fold(u.int(0), |sum, term| sum * &offset + term)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polynomials_give_the_sum_of_the_terms() {
        // Σ qᵏ cos kθ = (1 − q cos θ)/(1 − 2q cos θ + q²)
        let series = Series::new((0..60).map(|k| 0.5_f64.powi(k)).collect());
        let table = Taylor::new(&series, usize::MAX).unwrap();
        for u in (0..=97).map(|k| f64::from(k) / 97.0) {
            let cosine = (std::f64::consts::PI * u).cos();
            assert!((table.eval(&u) - (1.0 - cosine / 2.0) / (1.25 - cosine)).abs() < 4e-15, "{u}");
        }
        assert!(Taylor::new(&series, 100).is_none());
    }
}
