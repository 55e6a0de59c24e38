//! From values on a uniform grid to a bound and an integral, by Everett's interpolation formula.
//!
//! On the cell from node `j` to node `j + 1`, the polynomial through the `2r` nearest nodes is
//! `Σ_{k<r} C(θ + k, 2k + 1) δ²ᵏyⱼ₊₁ + C(1 − θ + k, 2k + 1) δ²ᵏyⱼ`, for `0 ≤ θ ≤ 1`. The two
//! binomials share a sign, and their sum is at most `bₖ = C(2k, k)/16ᵏ` in size.
//!
//! A slice of values has `r − 1` nodes beyond the range at either end.

use rug::{Assign, Float, Integer, Rational};

use crate::enclosure::{ComplexInterval, Interval};

/// The precision of bounds.
pub(super) const BITS: u32 = 64;

/// `bₖ`.
fn weight(k: usize) -> Interval {
    Interval::new(&Integer::from(2 * k).binomial(k as u32), BITS).scaled(-4 * k as i32)
}

/// How far the polynomial may be from a function with `|y⁽²ʳ⁾| ≤ (ω/h)²ʳ`: `bᵣ ω²ʳ`.
pub(super) fn remainder_of_wave(r: usize, omega: &Interval) -> Interval {
    weight(r) * omega.powi(2 * r as i32)
}

/// The same for a function that is analytic and at most 1 within `ρ` of the nodes and of the
/// segments between them, by Cauchy's estimate: `bᵣ (2r)! (h/ρ)²ʳ`.
pub(super) fn remainder_in_strip(r: usize, step_over_radius: &Interval) -> Interval {
    remainder_of_wave(r, step_over_radius) * Interval::new(Float::factorial(2 * r as u32), BITS)
}

/// A bound on the polynomials over the whole range: `Σ bₖ maxⱼ|δ²ᵏyⱼ|`. The values, which are
/// finite, are rounded to multiples of `2^unit`, so that their differences are exact.
pub(super) fn bound<'a>(
    values: impl Iterator<Item = &'a Interval>,
    r: usize,
    unit: i32,
) -> Interval {
    let mut rounding = Interval::new(0, BITS);
    let round = |value: &Interval| {
        let whole = (value.midpoint() >> unit).to_integer().unwrap_or_default();
        let exact = Interval::new(&whole, whole.significant_bits().max(BITS)).scaled(unit);
        rounding = rounding.hull(&(value - exact).with_bits(BITS));
        whole
    };
    let mut row: Vec<Integer> = values.map(round).collect();
    let (mut sum, mut next) = (Interval::new(0, BITS), Integer::new());
    for k in 0..r {
        let margin = r - 1 - k;
        let peak = row[margin..row.len() - margin].iter().max_by(|a, b| a.cmp_abs(b));
        sum = sum + weight(k) * Interval::new(peak.unwrap_or(&Integer::ZERO), BITS).abs();
        for _ in 0..2 {
            for j in 1..row.len() {
                next.assign(&row[j] - &row[j - 1]);
                std::mem::swap(&mut next, &mut row[j - 1]);
            }
            row.pop();
        }
    }
    // A difference of order 2k magnifies the rounding by at most 4ᵏ, and 4ᵏbₖ ≤ 1.
    sum.scaled(unit) + rounding.abs() * r as i32
}

/// The integral of the polynomials over the whole range, for a step of 1.
///
/// The terms with `k = 0` give the trapezoidal rule. For `k > 0` the sum over the cells telescopes,
/// and leaves `∫C(θ + k, 2k + 1)dθ` times a difference of order `2k − 1` at each end.
pub(super) fn integral(values: &[&ComplexInterval], r: usize) -> ComplexInterval {
    let (first, last) = (r - 1, values.len() - r);
    let halves = (values[first] + values[last]) / 2;
    let mut sum = values[first + 1..last].iter().fold(halves, |sum, &value| sum + value);
    let around = |j: usize| values[last - first + j] - values[j];
    let mut row: Vec<ComplexInterval> = (0..2 * r - 1).map(around).collect();
    // The coefficients of θ, θ³, … in θ(θ² − 1)…(θ² − k²), which is (2k + 1)!·C(θ + k, 2k + 1).
    let mut polynomial = vec![Integer::from(1)];
    let mut denominator = Integer::from(2);
    for k in 1..r as u32 {
        polynomial.insert(0, Integer::ZERO);
        for i in 0..k as usize {
            let lowered = Integer::from(&polynomial[i + 1] * k) * k;
            polynomial[i] -= lowered;
        }
        denominator.lcm_u_mut(2 * k + 2);
        let share =
            |(i, c): (usize, &Integer)| Integer::from(&denominator / (2 * i as u32 + 2)) * c;
        let area: Integer = polynomial.iter().enumerate().map(share).sum();
        let area =
            Rational::from((area, Integer::from(Integer::factorial(2 * k + 1)) * &denominator));
        let centre = row.len() / 2;
        let difference = &row[centre + 1] - &row[centre - 1];
        sum = &sum + difference.times_real(&Interval::new(&area, sum.bits()));
        row = row.windows(3).map(|y| &y[0] + &y[2] - &y[1] * 2).collect();
    }
    sum
}
