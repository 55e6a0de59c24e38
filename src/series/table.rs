//! Evaluation at a cost that does not grow with the degree.
//!
//! One padded transform gives the series on a fine grid, and the polynomial through the `2h` nearest
//! grid values gives it anywhere between. Central interpolation on an equispaced grid is stable,
//! and on a grid of `m` steps it errs in term `k` by less than `|c[k]| sin(kπ/2m)^2h`. So `h`
//! depends on the precision and on how the coefficients decay, but not on their number.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_8};

use super::{Series, SineSeries, Terms, reflect, shifted};
use crate::dct::{Parity, fast_degree};
use crate::scalar::{Real, log2_sum};

/// Oversampled steps for each degree of the series, where many values are wanted.
const OVERSAMPLING: usize = 4;

/// A series made ready for many single evaluations.
#[derive(Clone, Debug)]
pub(crate) struct Table<T>(Method<T>);

#[derive(Clone, Debug)]
enum Method<T> {
    Direct(Terms<T>),
    Oversampled(Oversampled<T>),
}

impl<T: Real> Table<T> {
    pub(crate) fn new(series: &Series<T>) -> Self {
        Self::of_terms(&series.0)
    }

    /// About how many numbers the table of a series holds.
    pub(crate) fn length(degree: usize) -> usize {
        OVERSAMPLING * degree
    }

    pub(crate) fn of_sines(series: &SineSeries<T>) -> Self {
        Self::of_terms(&series.0)
    }

    fn of_terms(terms: &Terms<T>) -> Self {
        let (steps, reach) = Content::new(terms).grid_shape::<T>();
        Table(if pair_cost::<T>() * reach < terms.degree() {
            Method::Oversampled(Oversampled::new(terms, steps, reach))
        } else {
            Method::Direct(terms.clone())
        })
    }

    /// The series at `0 ≤ u ≤ 1`.
    pub(crate) fn eval(&self, u: &T) -> T {
        match &self.0 {
            Method::Direct(terms) => terms.eval(u),
            Method::Oversampled(grid) => grid.eval(u),
        }
    }
}

/// A pair of grid values costs as much as this many terms of the direct sum.
fn pair_cost<T: Real>() -> usize {
    if T::SLOW { 4 } else { 1 }
}

/// How the size of a series is spread over its terms.
pub(super) struct Content {
    /// For each run of terms, its highest degree and `log₂` of its share of `Σ|c[k]|`.
    pub(super) bands: Vec<(usize, f64)>,
    bits: u32,
}

impl Content {
    const BANDS: usize = 32;

    pub(super) fn new<T: Real>(terms: &Terms<T>) -> Self {
        let (coefficients, bits) = (terms.scaled(), terms.bits());
        let length = terms.degree().div_ceil(Self::BANDS);
        let size = |run: &[T]| {
            run.iter().fold(T::from_int(0, 64), |sum, c| sum + c.with_bits(64).abs()).log2_abs()
        };
        let sizes: Vec<f64> = coefficients[1..].chunks(length).map(size).collect();
        let constant = match terms.parity {
            Parity::Even => coefficients[0].log2_abs(),
            Parity::Odd => f64::NEG_INFINITY,
        };
        let total = sizes.iter().copied().fold(constant, log2_sum);
        let share = |size: f64| if total.is_finite() { size - total } else { f64::NEG_INFINITY };
        let band = |(index, size)| (terms.degree().min(index * length), share(size));
        Content { bands: (1..).zip(sizes).map(band).collect(), bits }
    }

    /// A position that is uncertain by `blur·ε` leaves term `k` uncertain by `kπ·blur·ε` of itself,
    /// so no band need be interpolated better than to an eighth of that.
    pub(super) fn blurred(mut self, blur: f64) -> Self {
        let mut least_degree = 1;
        for (degree, share) in &mut self.bands {
            *share = share.min(-(least_degree as f64 * FRAC_PI_8 * blur).log2());
            least_degree = *degree + 1;
        }
        self
    }

    pub(super) fn degree(&self) -> usize {
        self.bands.last().map_or(0, |band| band.0)
    }

    /// The least `h` that leaves only rounding errors on a grid of `steps > n`.
    pub(super) fn reach(&self, steps: usize) -> usize {
        let wanted = f64::from(self.bits + Self::BANDS.ilog2());
        let reach = |&(degree, share): &(usize, f64)| {
            let gain = -2.0 * (FRAC_PI_2 * degree as f64 / steps as f64).sin().log2();
            ((wanted + share) / gain).ceil() as usize
        };
        self.bands.iter().map(reach).fold(1, usize::max)
    }

    /// The steps `m` and the reach `h` of a [`Oversampled`].
    pub(super) fn grid_shape<T: Real>(&self) -> (usize, usize) {
        let steps = fast_degree::<T>(OVERSAMPLING * self.degree());
        (steps, self.reach(steps))
    }
}

/// The series times `2^−shift` at `j/steps`, for `j` from `−margin` to `steps + margin`.
pub(super) fn padded_values<T: Real>(terms: &Terms<T>, steps: usize, margin: usize) -> Vec<T> {
    let mut values = terms.scaled_values(steps, 2 * margin);
    let beyond = |index: usize| {
        let (place, negated) = reflect(index, steps, terms.parity);
        if negated { -values[place].clone() } else { values[place].clone() }
    };
    let before: Vec<T> = (1..=margin).rev().map(|j| beyond(2 * steps * margin - j)).collect();
    let after: Vec<T> = (1..=margin).map(|j| beyond(steps + j)).collect();
    values.splice(0..0, before);
    values.extend(after);
    values
}

/// The barycentric weights from the centre outwards, `(−1)ʲ C(2h−1, h+j) / C(2h−1, h)`.
pub(super) fn pair_weights<T: Real>(reach: usize, bits: u32) -> Vec<T> {
    let h = reach as i64;
    let mut weight = T::from_int(1, bits + 32);
    let mut weights = vec![weight.with_bits(bits)];
    for j in 1..h {
        weight = weight.times(j - h).over(j + h);
        weights.push(weight.with_bits(bits));
    }
    weights
}

#[derive(Clone, Debug)]
pub(super) struct Oversampled<T> {
    steps: usize,
    shift: i64,
    values: Vec<T>,
    weights: Vec<T>,
}

impl<T: Real> Oversampled<T> {
    /// The quickest grid for `count` values, if building and using it beats the direct sums. Few
    /// values get a coarse grid, and a long reach.
    pub(super) fn if_quicker(terms: &Terms<T>, count: usize) -> Option<Self> {
        // Making one grid value costs as much as this many terms of the direct sum.
        const STEP_COST: f64 = 12.0;
        let (degree, term_cost) = (terms.degree(), terms.term_cost());
        if (count as f64) < 2.0 * STEP_COST {
            return None;
        }
        let spectrum = Content::new(terms);
        let option = |least: usize| {
            let steps = fast_degree::<T>(least);
            let reach = spectrum.reach(steps);
            let pairs = count as f64 * (pair_cost::<T>() * reach) as f64;
            (STEP_COST * term_cost * steps as f64 + pairs, steps, reach)
        };
        let options =
            [degree + degree / 4 + 1, degree + degree / 2 + 1, 2 * degree, OVERSAMPLING * degree]
                .map(option);
        // A finer grid must also be worth its memory.
        let least = options.iter().map(|option| option.0).fold(f64::INFINITY, f64::min);
        let (cost, steps, reach) = options.into_iter().find(|option| option.0 < 1.4 * least)?;
        (cost < term_cost * count as f64 * degree as f64).then(|| Self::new(terms, steps, reach))
    }

    pub(super) fn new(terms: &Terms<T>, steps: usize, reach: usize) -> Self {
        let (values, weights) =
            (padded_values(terms, steps, reach - 1), pair_weights(reach, terms.bits()));
        Oversampled { steps, shift: terms.shift, values, weights }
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
