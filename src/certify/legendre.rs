//! Gauss–Legendre rules, with every node and weight enclosed.

use std::f64::consts::PI;

use rug::ops::SubFrom;
use rug::{Assign, Float, Integer};

use crate::enclosure::Interval;
use crate::scalar::map_indices;

/// The positive nodes of a rule of even degree, each with its weight.
pub(super) struct Rule(pub(super) Vec<[Interval; 2]>);

/// `Pₙ(x)` and `Pₙ′(x)`, for `0 < x < 1`.
///
/// The recurrence runs in units of `2^−bits`, and each step errs by less than 3 of them. In the norm
/// `√(a² − 2xab + b²)` of two successive errors a step is a contraction, so the errors only add, and
/// each is at most `3n/√(1 − x²)`.
fn legendre(n: u32, x: &Float, bits: u32) -> [Interval; 2] {
    let (digits, exponent) = x.to_integer_exp().unwrap_or_default();
    let shift = exponent.unsigned_abs();
    let (mut before, mut last, mut next) =
        (Integer::new(), Integer::from(1) << bits, Integer::new());
    for k in 0..n {
        next.assign(&last * &digits);
        next >>= shift;
        next *= 2 * k + 1;
        before *= k;
        before.sub_from(&next);
        before /= k + 1;
        std::mem::swap(&mut before, &mut last);
    }
    let x = Interval::exactly(x, bits);
    let sine_squared = (1 - &x) * (&x + 1);
    let error = (x.int(3 * i64::from(n)) / sine_squared.with_bits(32).sqrt()).symmetric();
    let enclosed = |p: &Integer| (Interval::new(p, bits) + &error).scaled(-(bits as i32));
    let (value, before) = (enclosed(&last), enclosed(&before));
    let slope = (before - &x * &value) * n as i32 / sine_squared;
    [value, slope]
}

/// The `k`-th largest root of `Pₙ` to nearly the precision of `f64`.
fn first_guess(n: u32, k: u32) -> f64 {
    let degree = f64::from(n);
    let angle = PI * (f64::from(k) + 0.75) / (degree + 0.5);
    let newton = |x: f64, _| {
        let step = |(before, last): (f64, f64), k: u32| {
            let k = f64::from(k);
            (last, ((2.0 * k + 1.0) * x * last - k * before) / (k + 1.0))
        };
        let (before, last) = (0..n).fold((0.0, 1.0), step);
        x - last * (1.0 - x * x) / (degree * (before - x * last))
    };
    (0..3).fold((1.0 - (degree - 1.0) / (8.0 * degree.powi(3))) * angle.cos(), newton)
}

/// `Pₙ″(x)`, from Legendre's equation.
fn bend(n: u32, x: &Interval, [value, slope]: &[Interval; 2]) -> Interval {
    (x * slope * 2 - value * x.int(i64::from(n) * i64::from(n + 1))) / ((1 - x) * (x + 1))
}

/// The `k`-th largest root of `Pₙ`, and its weight.
fn node(n: u32, k: u32, bits: u32) -> Option<[Interval; 2]> {
    // The third derivative, at most n⁶ on [−1, 1] by Markov's inequality, costs these bits.
    let spare = 2 * (n.ilog2() + 1);
    let bits = bits + 4 * spare;
    // Halley's method triples the digits; a half of them is enough for the last step.
    let goals = std::iter::successors(Some(bits / 2 + spare), |goal| Some(goal / 3 + spare));
    let goals: Vec<_> = goals.take_while(|&goal| goal > 48.max(2 * spare)).collect();
    let guess = goals.into_iter().rev().fold(Float::with_val(53, first_guess(n, k)), |x, goal| {
        let (at, point) = (legendre(n, &x, goal + spare), Interval::exactly(&x, goal + spare));
        let step = &at[0] / (&at[1] - &at[0] * bend(n, &point, &at) / (&at[1] * 2));
        Float::with_val(goal, (point - step).midpoint())
    });
    if !(guess > 0 && guess < 1) {
        return None;
    }
    let (at, point) = (legendre(n, &guess, bits), Interval::exactly(&guess, bits));
    let (bend, [value, slope]) = (bend(n, &point, &at), at);
    // Any polynomial of degree n has a root within n|P/P′| of any point.
    let near = (&value / &slope * n as i32).with_bits(32).symmetric();
    let third = (near.int(n.into()).powi(6) * near.square()).symmetric();
    // At that root, P + P′Δ + P″Δ²/2 and the remainder sum to zero.
    let refine = |shift: Interval| -(&value / (&slope + &bend * shift / 2 + &third));
    let shift = refine(refine(near));
    let (root, slope) = (point + &shift, slope + bend * shift + third);
    let weight = 2 / ((1 - &root) * (&root + 1) * slope.square());
    Some([root, weight])
}

impl Rule {
    /// `None` unless the enclosures are apart, and so hold all the positive roots.
    pub(super) fn new(n: u32, bits: u32, threaded: bool) -> Option<Self> {
        let nodes = map_indices(n as usize / 2, threaded, |k| node(n, k as u32, bits));
        let nodes: Vec<_> = nodes.into_iter().collect::<Option<_>>()?;
        let is_inside = |[x, weight]: &[Interval; 2]| x.low() > &0 && weight.is_finite();
        let are_apart = nodes.windows(2).all(|pair| pair[1][0].high() < pair[0][0].low());
        (are_apart && nodes.iter().all(is_inside)).then_some(Rule(nodes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_integrates_the_powers_below_twice_its_degree_and_not_the_next() {
        for (n, bits) in [(2, 64), (6, 64), (16, 128), (48, 448), (192, 64), (96, 1500)] {
            let Rule(nodes) = Rule::new(n, bits, false).unwrap();
            for power in [0, 2, n as i32, 2 * n as i32 - 2, 2 * n as i32] {
                let terms = nodes.iter().map(|[x, weight]| weight * x.powi(power));
                let one = terms.fold(Interval::new(0, bits), |sum, term| sum + term) * (power + 1);
                assert!(one.width() << (bits - 8) < 1, "{n}, {power}: {one}");
                let is_exact = power < 2 * n as i32 || 2 * n > bits;
                assert_eq!(one.contains(&1), is_exact, "{n}, {power}: {one}");
            }
        }
    }
}
