//! The series on a uniform grid, by a fast Fourier transform in interval arithmetic.

use rug::Float;

use crate::enclosure::{ComplexInterval, Interval};
use crate::scalar::{join, map_indices};

/// Shorter transforms stay on one thread.
const THREADED: usize = 256;

/// `Σ cₖ cos(πjk/m)` for `j = 0..=m`, where `m` is a power of two above the degree.
pub(super) fn series_on_grid(coefficients: &[ComplexInterval], m: usize) -> Vec<ComplexInterval> {
    debug_assert!(m.is_power_of_two() && m >= coefficients.len().max(2));
    let bits = coefficients[0].bits();
    let cosines = map_indices(m / 2 + 1, true, |j| {
        Interval::new((Float::with_val(64, j) >> m.ilog2()).cos_pi_ref(), bits)
    });
    // e^(iπj/m) for j < m.
    let roots = map_indices(m, true, |j| {
        let cosine = if j <= m / 2 { cosines[j].clone() } else { -&cosines[m - j] };
        ComplexInterval::new(cosine, cosines[j.abs_diff(m / 2)].clone())
    });
    let sums = fourier(&coefficients.iter().collect::<Vec<_>>(), 2 * m, &roots);
    if coefficients.iter().all(ComplexInterval::is_real) {
        return sums[..=m].iter().map(|sum| sum.re().clone().into()).collect();
    }
    map_indices(m + 1, true, |j| (&sums[j] + &sums[(2 * m - j) % (2 * m)]) / 2)
}

/// `Σ terms[k]·e^(2πijk/length)` for `j < length`. There are from 1 to `length` terms.
fn fourier(
    terms: &[&ComplexInterval],
    length: usize,
    roots: &[ComplexInterval],
) -> Vec<ComplexInterval> {
    if let [only] = terms {
        return vec![(*only).clone(); length];
    }
    let half = |first: usize| {
        let terms: Vec<_> = terms.iter().skip(first).step_by(2).copied().collect();
        fourier(&terms, length / 2, roots)
    };
    let (mut even, mut odd) =
        if length > THREADED { join(|| half(0), || half(1)) } else { (half(0), half(1)) };
    let twiddles = roots.iter().step_by(2 * roots.len() / length);
    for ((even, odd), twiddle) in even.iter_mut().zip(&mut odd).zip(twiddles) {
        let turned = &*odd * twiddle;
        (*even, *odd) = (&*even + &turned, &*even - turned);
    }
    even.append(&mut odd);
    even
}
