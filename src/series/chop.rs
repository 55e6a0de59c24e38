//! Where to chop a cosine series.
//!
//! The terms beyond a degree may be dropped if their sum is within what is allowed for every `u`.
//!
//! 1. Their sum is at most their 1-norm, which gives a degree that is surely enough.
//! 2. It is at least their root mean square, which gives a degree that is surely needed.
//! 3. Between the two, bisection measures the sum itself, to within 1% of the degree.

use crate::scalar::{Bits, Ratio, Size};

/// Guards correctness: a sum that is measured on a grid twice as fine as the nodes may peak this much
/// higher between its points. `the_dropped_terms_stay_within_the_allowance` fails without it.
const BETWEEN_POINTS: Bits = Bits(0.32);

/// The least degree beyond which terms of these sizes sum to at most `allowed`, and that sum.
/// `tail(k)` is the largest value of the terms from `k` on, on a grid twice as fine as the nodes.
pub(super) fn chop(sizes: &[Size], allowed: Size, tail: impl Fn(usize) -> Size) -> (usize, Size) {
    let degree = sizes.len() - 1;
    let (mut needed, mut enough, mut dropped) = (1, degree, 0.0);
    let (mut sum, mut mean_square) = (0.0, 0.0);
    for k in (2..=degree).rev() {
        let share = (sizes[k] - allowed).factor();
        let share = if share.is_nan() { 0.0 } else { share };
        (sum, mean_square) = (sum + share, mean_square + share * share / 2.0);
        if sum <= 1.0 {
            (enough, dropped) = (k - 1, sum);
        } else if mean_square > 1.0 {
            needed = k;
            break;
        }
    }
    let mut dropped = allowed + Ratio::of(dropped);
    while enough > needed + (needed / 100).max(1) {
        let middle = (needed + enough) / 2;
        let sup = tail(middle + 1) + BETWEEN_POINTS;
        if sup <= allowed { (enough, dropped) = (middle, sup) } else { needed = middle }
    }
    (enough, dropped)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// `max|Σ_{k ≥ first} cₖ cos kπu|` at `u = j/count`.
    fn sup(terms: &[f64], first: usize, count: usize) -> f64 {
        let at = |j: usize| {
            (first..terms.len())
                .map(|k| terms[k] * (PI * (k * j) as f64 / count as f64).cos())
                .sum::<f64>()
        };
        (0..=count).map(|j| at(j).abs()).fold(0.0, f64::max)
    }

    fn chopped(terms: &[f64], allowed: f64) -> (usize, f64) {
        let sizes: Vec<_> = terms.iter().map(|term| Size(term.abs().log2())).collect();
        let tail = |first| Size(sup(terms, first, 2 * (terms.len() - 1)).log2());
        let (degree, dropped) = chop(&sizes, Size(allowed.log2()), tail);
        (degree, dropped.0.exp2())
    }

    #[test]
    fn a_geometric_series_is_chopped_where_its_sum_says() {
        // The terms beyond n sum to just under 2⁻ⁿ, at u = 0.
        let terms: Vec<_> = (0..50).map(|k| 0.5_f64.powi(k)).collect();
        let (degree, dropped) = chopped(&terms, 1.5 * 0.5_f64.powi(20));
        assert!(degree == 20 && (dropped * 2_f64.powi(20) - 1.0).abs() < 1e-6);
    }

    #[test]
    fn zeros_go_and_two_terms_stay() {
        assert_eq!(chopped(&[1.0, 0.0, 0.0, 0.0], 0.0), (1, 0.0));
        assert_eq!(chopped(&[1.0, 1.0, 1.0, 0.0], 1e-9), (2, 0.0));
    }

    #[test]
    fn the_dropped_terms_stay_within_the_allowance() {
        for seed in 1..60 {
            let sign = |k: usize| ((k * k) as f64 * 0.01 * f64::from(seed) + k as f64).cos();
            let terms: Vec<_> = (0..=96).map(|k| sign(k) * 0.93_f64.powi(k as i32)).collect();
            let (degree, dropped) = chopped(&terms, 0.02);
            assert!(
                sup(&terms, degree + 1, 1500) <= dropped * (1.0 + 1e-9) && dropped <= 0.02,
                "{seed}"
            );
            assert!((degree - 3..=degree).any(|first| sup(&terms, first, 1500) > 0.015), "{seed}");
        }
    }
}
