//! The series in fixed point: on a uniform grid by a fast Fourier transform, and at any point by
//! Clenshaw's recurrence.
//!
//! The unit is chosen so that `Σ|cₖ|` is at most `2ᵖ` units, and the roots of unity have `p` bits, each
//! part within one of the last. A sum of coefficients, with its error, is below `2ᵖ⁺¹`. Its product with
//! a root therefore errs by at most `2√2` from the root and `√2` from rounding, which is less than 5.
//! Each result is a tree of one product fewer than there are coefficients, and their errors only add.

use rug::ops::SubFrom;
use rug::{Assign, Float, Integer};

use crate::enclosure::{ComplexInterval, Interval};
use crate::scalar::{join, map_indices};

/// Shorter transforms stay on one thread.
const THREADED: usize = 1024;
/// The error of a product, in units.
const PRODUCT_ERROR: i32 = 5;

/// A real and an imaginary part.
type Fixed = [Integer; 2];

/// The exponent of the unit, the coefficients in units, and the sum of their errors with `spare` units
/// more for each.
fn in_units(coefficients: &[ComplexInterval], spare: i32) -> (i32, Vec<Fixed>, Interval) {
    let (bits, zero) = (coefficients[0].bits(), Interval::new(0, 32));
    let size = |c: &ComplexInterval| Interval::new(&c.largest(), 32);
    let norm = coefficients.iter().fold(zero.clone(), |sum, c| sum + size(c));
    let unit = norm.high().get_exp().unwrap_or(0).saturating_sub(bits as i32);
    let enclosed = |whole: &Integer| Interval::new(whole, bits + 2).scaled(unit);

    let mut error = zero.int(spare.into()).scaled(unit) * coefficients.len() as i32;
    let mut round = |part: &Interval| {
        let whole = (part.midpoint() >> unit).to_integer().unwrap_or_default();
        error = &error + (part - enclosed(&whole)).abs().with_bits(32);
        whole
    };
    let terms = coefficients.iter().map(|c| [round(c.re()), round(c.im())]).collect();
    (unit, terms, error)
}

/// The series at any point. An error in a step of `bₖ = cₖ + 2y·bₖ₊₁ − bₖ₊₂` is one in `cₖ`, so for
/// `|y| ≤ 1` the errors only add, and each is below one unit.
pub(super) struct Clenshaw {
    unit: i32,
    terms: Vec<Fixed>,
    error: Interval,
    /// `Σ k²|cₖ|`, which bounds the derivative by `y`.
    slope: Interval,
    is_real: bool,
    bits: u32,
}

impl Clenshaw {
    pub(super) fn new(coefficients: &[ComplexInterval]) -> Self {
        let (unit, terms, error) = in_units(coefficients, 1);
        let size = |(k, c): (i32, &ComplexInterval)| Interval::new(&c.largest(), 32) * k * k;
        let slope = (0..).zip(coefficients).map(size).fold(error.int(0), |sum, term| sum + term);
        let is_real = coefficients.iter().all(ComplexInterval::is_real);
        Clenshaw { unit, terms, error, slope, is_real, bits: coefficients[0].bits() }
    }

    /// `Σ cₖ cos(πku)`, which is `Σ cₖTₖ(y)` for `y = cos πu`.
    pub(super) fn at(&self, u: &Interval) -> ComplexInterval {
        let (bits, cosine) = (self.bits, (u * Interval::pi(u.bits())).cos());
        let y = (cosine.midpoint().clamp(&-1, &1) << bits).to_integer().unwrap_or_default();
        let moved = (cosine - Interval::new(&y, bits + 2).scaled(-(bits as i32))).abs();
        let error = (&self.error + &self.slope * moved.with_bits(32)).symmetric();
        let part = |part: usize| {
            let [mut next, mut after, mut product] = [(); 3].map(|()| Integer::new());
            for (k, term) in self.terms.iter().enumerate().rev() {
                product.assign(&next * &y);
                // The last step has y for 2y.
                product >>= bits - u32::from(k > 0);
                product += &term[part];
                after.sub_from(&product);
                std::mem::swap(&mut next, &mut after);
            }
            Interval::new(&next, bits).scaled(self.unit) + &error
        };
        if self.is_real { part(0).into() } else { ComplexInterval::new(part(0), part(1)) }
    }
}

/// `Σ cₖ cos(πjk/m)` for `j = 0..=m`, where `m` is a power of two above the degree.
pub(super) fn series_on_grid(coefficients: &[ComplexInterval], m: usize) -> Vec<ComplexInterval> {
    debug_assert!(m.is_power_of_two() && m >= coefficients.len().max(2));
    let (bits, (unit, terms, error)) =
        (coefficients[0].bits(), in_units(coefficients, PRODUCT_ERROR));
    let cosines = map_indices(m / 2 + 1, true, |j| {
        let cosine = Float::with_val(bits + 2, (Float::with_val(64, j) >> m.ilog2()).cos_pi_ref());
        (cosine << bits).to_integer().unwrap_or_default()
    });
    // e^(iπj/m) for j < m.
    let root = |j: usize| {
        let cosine = if j <= m / 2 { cosines[j].clone() } else { -cosines[m - j].clone() };
        [cosine, cosines[j.abs_diff(m / 2)].clone()]
    };
    let roots: Vec<Fixed> = (0..m).map(root).collect();
    let sums = fourier(&terms.iter().collect::<Vec<_>>(), 2 * m, &roots, bits);

    let (error, is_real) = (error.symmetric(), coefficients.iter().all(ComplexInterval::is_real));
    map_indices(m + 1, m >= THREADED, |j| {
        let part = |k: usize| {
            let twice = Integer::from(&sums[j][k] + &sums[(2 * m - j) % (2 * m)][k]);
            Interval::new(&twice, bits).scaled(unit - 1) + &error
        };
        if is_real { part(0).into() } else { ComplexInterval::new(part(0), part(1)) }
    })
}

/// `Σ terms[k]·e^(2πijk/length)` for `j < length`. There are from 1 to `length` terms.
fn fourier(terms: &[&Fixed], length: usize, roots: &[Fixed], bits: u32) -> Vec<Fixed> {
    if let [only] = terms {
        return vec![(*only).clone(); length];
    }
    let half = |first: usize| {
        let terms: Vec<_> = terms.iter().skip(first).step_by(2).copied().collect();
        fourier(&terms, length / 2, roots, bits)
    };
    let (mut even, mut odd) =
        if length > THREADED { join(|| half(0), || half(1)) } else { (half(0), half(1)) };
    let (twiddles, mut turned) = (roots.iter().step_by(2 * roots.len() / length), Fixed::default());
    for ((even, odd), [cosine, sine]) in even.iter_mut().zip(&mut odd).zip(twiddles) {
        turned[0].assign(&odd[0] * cosine);
        turned[0] -= &odd[1] * sine;
        turned[1].assign(&odd[0] * sine);
        turned[1] += &odd[1] * cosine;
        for k in 0..2 {
            turned[k] >>= bits;
            odd[k].assign(&even[k] - &turned[k]);
            even[k] += &turned[k];
        }
    }
    even.append(&mut odd);
    even
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grid_and_the_recurrence_hold_the_sums_of_cosines_narrowly() {
        let (m, pi) = (32, Interval::pi(200));
        let part = |k: i32| Interval::new(k * k % 17 - 8, 40) / (3 * k + 7);
        let coefficients: Vec<_> =
            (0..21).map(|k| ComplexInterval::new(part(k), part(k + 5))).collect();
        for (j, found) in (0..).zip(series_on_grid(&coefficients, m as usize)) {
            let term = |(k, c): (i32, &ComplexInterval)| c.times_real(&(&pi * (j * k) / m).cos());
            let exact = (0..).zip(&coefficients).map(term).reduce(|a, b| a + b).unwrap();
            let alone = Clenshaw::new(&coefficients).at(&(Interval::new(j, 64) / m));
            let parts = [&found, &alone].map(|z| [(z.re(), exact.re()), (z.im(), exact.im())]);
            for (found, exact) in parts.into_iter().flatten() {
                assert!(found.contains(exact.low()) && found.contains(exact.high()), "{j}");
                assert!(found.width() < 1e-8, "{j}: {found}");
            }
        }
    }
}
