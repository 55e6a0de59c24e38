//! Evaluation at a cost that does not grow with the degree.
//!
//! One padded transform gives the series on a fine grid, and the polynomial through the `2h` nearest
//! grid values gives it anywhere between. Central interpolation on an equispaced grid is stable,
//! and on a grid of `m` steps it errs in term `k` by less than `|c[k]| sin(kπ/2m)^2h`. So `h`
//! depends on the precision and on how the coefficients decay, but not on their number.

use super::{Series, SineSeries, Terms, log2_peak, reflect, shifted};
use crate::dct::fast_degree;
use crate::scalar::Real;

/// Grid steps for each degree of the series.
const OVERSAMPLING: usize = 4;

/// A series made ready for many single evaluations.
#[derive(Clone, Debug)]
pub(crate) struct Table<T>(Method<T>);

#[derive(Clone, Debug)]
enum Method<T> {
    Direct(Terms<T>),
    Grid(Grid<T>),
}

impl<T: Real> Table<T> {
    pub(crate) fn new(series: &Series<T>) -> Self {
        Self::of_terms(&series.0)
    }

    pub(crate) fn of_sines(series: &SineSeries<T>) -> Self {
        Self::of_terms(&series.0)
    }

    fn of_terms(terms: &Terms<T>) -> Self {
        let (steps, reach) = shape(terms);
        // A pair of grid values costs as much as this many terms of the direct sum.
        let pair = if T::SLOW { 4 } else { 1 };
        Table(if pair * reach < terms.degree() {
            Method::Grid(Grid::new(terms, steps, reach))
        } else {
            Method::Direct(terms.clone())
        })
    }

    /// The series at `0 ≤ u ≤ 1`.
    pub(crate) fn eval(&self, u: &T) -> T {
        match &self.0 {
            Method::Direct(terms) => terms.eval(u),
            Method::Grid(grid) => grid.eval(u),
        }
    }
}

/// The number of grid steps `m`, and the least `h` that leaves only rounding errors.
pub(super) fn shape<T: Real>(terms: &Terms<T>) -> (usize, usize) {
    let steps = fast_degree::<T>(OVERSAMPLING * terms.degree());
    let coefficients = &terms.scaled()[1..];
    let block = coefficients.len().div_ceil(32);
    let peaks: Vec<f64> = coefficients.chunks(block).map(log2_peak).collect();
    let peak = peaks.iter().copied().fold(terms.scaled()[0].log2_abs(), f64::max);
    // No term may err by more than this, so that together they stay within a rounding error.
    let allowed = peak - f64::from(terms.bits()) - (coefficients.len() as f64).log2();
    let reach = (1..).zip(peaks).map(|(index, size)| {
        let degree = (index * block).min(coefficients.len());
        let gain = -2.0 * (std::f64::consts::FRAC_PI_2 * degree as f64 / steps as f64).sin().log2();
        ((size - allowed).max(0.0).min(peak - allowed) / gain).ceil() as usize
    });
    (steps, reach.fold(1, usize::max))
}

#[derive(Clone, Debug)]
pub(super) struct Grid<T> {
    steps: usize,
    shift: i64,
    /// The series times `2^−shift` at `j/steps`, for `j` from `1 − h` to `steps − 1 + h`.
    values: Vec<T>,
    /// The barycentric weights from the centre outwards, `(−1)ʲ C(2h−1, h+j) / C(2h−1, h)`.
    weights: Vec<T>,
}

impl<T: Real> Grid<T> {
    /// A grid, if building and using it beats `count` direct sums.
    pub(super) fn if_quicker(terms: &Terms<T>, count: usize) -> Option<Self> {
        // Costs are in terms of the direct sum, which `f64` does on vector instructions.
        let vectorised = T::fixed_bits() == Some(f64::MANTISSA_DIGITS);
        let (pair, per_step) = if vectorised {
            (10, 30)
        } else if T::SLOW {
            (4, 8)
        } else {
            (1, 8)
        };
        if count < OVERSAMPLING * per_step {
            return None;
        }
        let (steps, reach) = shape(terms);
        let saving = terms.degree().saturating_sub(pair * reach);
        (saving.saturating_mul(count) > per_step * steps).then(|| Self::new(terms, steps, reach))
    }

    pub(super) fn new(terms: &Terms<T>, steps: usize, reach: usize) -> Self {
        let mut values = terms.scaled_values(steps);
        let beyond = |index: usize| {
            let (place, negated) = reflect(index, steps, terms.parity);
            if negated { -values[place].clone() } else { values[place].clone() }
        };
        let before: Vec<T> = (1..reach).rev().map(|j| beyond(2 * steps * reach - j)).collect();
        let after: Vec<T> = (1..reach).map(|j| beyond(steps + j)).collect();
        values.reserve_exact(2 * reach);
        values.splice(0..0, before);
        values.extend(after);

        let (bits, h) = (terms.bits(), reach as i64);
        let mut weight = T::from_int(1, bits + 32);
        let mut weights = vec![weight.with_bits(bits)];
        for j in 1..h {
            weight = weight.times(j - h).over(j + h);
            weights.push(weight.with_bits(bits));
        }
        Grid { steps, shift: terms.shift, values, weights }
    }

    /// About how many products one evaluation costs.
    pub(super) fn products(&self) -> usize {
        4 * self.weights.len()
    }

    /// The barycentric formula with the nodes taken in pairs. At `t` steps past a node, the pair
    /// `j + 1` and `−j` has the common denominator `j(j+1) + t(1−t)`.
    pub(super) fn eval(&self, u: &T) -> T {
        let (bits, reach) = (self.weights[0].bits(), self.weights.len());
        let position = u.with_bits(bits).times(self.steps as i64);
        let cell = (position.to_f64() as usize).min(self.steps - 1);
        let t = position.plus(-(cell as i64));
        let bulge = (-t.clone()).plus(1) * &t;
        let (left, right) = self.values[cell..cell + 2 * reach].split_at(reach);

        let zero = T::from_int(0, bits);
        let (mut even, mut odd, mut total) = (zero.clone(), zero.clone(), zero.clone());
        let (mut denominator, mut factor, mut term) = (zero.clone(), zero.clone(), zero);
        for (j, left) in (1..reach).rev().zip(left) {
            denominator.set(&bulge);
            denominator = denominator.plus(j as i64 * (j as i64 + 1));
            factor.set(&self.weights[j]);
            factor /= &denominator;
            term.set_difference(&right[j], left);
            term *= &factor;
            odd += &term;
            factor = factor.times(2 * j as i64 + 1);
            term.set_sum(&right[j], left);
            term *= &factor;
            even += &term;
            total += &factor;
        }
        // Multiplying through by t(1−t) removes the pole of the innermost pair.
        let (left, right) = (&left[reach - 1], &right[0]);
        let inner = (right.clone() - left) * &t + left;
        let outer = (odd * t.ldexp(1).plus(-1) + even).ldexp(-1) - total.clone() * &inner;
        let correction = outer * &bulge / (total * &bulge).plus(1);
        shifted(inner + correction, self.shift)
    }
}
