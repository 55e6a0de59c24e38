//! The degree that waves on a finite interval need, from a grid that is far too coarse for them.
//!
//! Chebyshev nodes crowd at the ends, so `n` of them resolve the first crests of about `n²/500`
//! wavelengths. All of this only saves samples: each rule still judges its own grid.

use std::f64::consts::PI;

use crate::scalar::{Bits, Parts, Real};

/// Crests and troughs are resolved while they are at least so many nodes apart, and so many are needed.
const LEAST_GAP: usize = 3;
const LEAST_TURNS: usize = 4;
/// The waves are steady if the frequencies at the two ends are within this factor.
const STEADY: f64 = 1.25;

/// The least degree at which the Chebyshev terms `Jₙ(z)` of a wave have fallen so far, for `z` radians in
/// half the interval.
pub(super) fn degree_of_wave(radians: f64, fall: Bits) -> f64 {
    let depth = |n: f64| n * (n / radians).acosh() - (n * n - radians * radians).sqrt();
    let degrees = std::iter::successors(Some(radians), |n| Some(1.02 * n));
    degrees.take(1000).find(|&n| depth(n) > fall.depth().0).unwrap_or(radians)
}

/// The radians in half the interval, by the turns from the first value on.
fn by_turns<'a, T: Real>(values: impl Iterator<Item = &'a T>, degree: usize) -> Option<f64> {
    let half: Vec<&T> = values.take(degree / 2).collect();
    let is_turn = |[a, b, c]: &[&T; 3]| a < b && b > c || a > b && b < c;
    let mut turns =
        (1..).zip(half.array_windows()).filter(|(_, three)| is_turn(three)).map(|(j, _)| j);
    let (first, mut count) = (turns.next()?, 1);
    let mut last: usize = first;
    while let Some(next) = turns.next().filter(|next| next - last >= LEAST_GAP) {
        (last, count) = (next, count + 1);
    }
    let share = |j: usize| (PI / 2.0 * j as f64 / degree as f64).sin().powi(2);
    (count >= LEAST_TURNS).then(|| PI / 2.0 * (count - 1) as f64 / (share(last) - share(first)))
}

/// The radians in half the interval, if the values at Chebyshev nodes show one frequency at both ends.
pub(super) fn radians<T: Real>(values: &Parts<Vec<T>>) -> Option<f64> {
    values.iter().find_map(|part| {
        let degree = part.len() - 1;
        let (left, right) = (by_turns(part.iter(), degree)?, by_turns(part.iter().rev(), degree)?);
        Some(left.max(right)).filter(|&most| most < STEADY * left.min(right))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coarse_grid_shows_a_steady_frequency_and_no_chirp() {
        let grid = |phase: fn(f64) -> f64| {
            let node = |j: i32| (PI * f64::from(j) / 4096.0).sin().powi(2);
            Parts::real((0..=2048).map(|j| phase(node(j)).cos()).collect())
        };
        let steady = radians(&grid(|t| 2e4 * t + 1.0)).unwrap();
        assert!((steady / 1e4 - 1.0).abs() < 0.05, "{steady}");
        assert_eq!(radians(&grid(|t| 1e4 * t * (1.0 + t))), None);
    }
}
