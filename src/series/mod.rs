//! Cosine and sine series on `0 ≤ u ≤ 1`: interpolation, resampling and evaluation; and what their
//! coefficients say of their error.
//!
//! A series has the precision of its first coefficient. Callers answer for the limits.

mod band;
mod batch;
mod chop;
#[cfg(feature = "rug")]
mod fixed;
pub(crate) mod panel;
mod recurrence;
mod resolve;
mod spectrum;
mod table;
mod taylor;
#[cfg(test)]
mod tests;
mod vector;

use std::any::Any;

use crate::dct::{Parity, repays_threads, shared_plan, unit_roots};
use crate::error::Side;
use crate::scalar::{Real, RealExt, map_indices};

pub(crate) use band::Band;
pub(crate) use batch::Batch;
use recurrence::Angle;
pub(crate) use resolve::{differentiated, resolve};
pub(crate) use spectrum::Spectrum;
pub(crate) use table::Table;
pub(crate) use taylor::Taylor;

/// `P(u) = Σ c[k] cos(kπu)`.
#[derive(Clone, Debug)]
pub(crate) struct Series<T>(Terms<T>);

/// `S(u) = Σ b[k] sin(kπu)`; `b[0]` has no effect.
#[derive(Clone, Debug)]
pub(crate) struct SineSeries<T>(Terms<T>);

impl<T: Real> Series<T> {
    /// Takes at least two coefficients.
    pub(crate) fn new(coefficients: Vec<T>) -> Self {
        Series(Terms::new(coefficients, Parity::Even))
    }

    /// The series of degree `n` that takes `values[j]` at `u = j/n`.
    pub(crate) fn interpolate(values: &[T]) -> Self {
        let (n, bits) = (values.len() - 1, values[0].bits());
        let shift = safe_shift(values);
        let scaled = values.iter().map(|value| shifted(value.with_bits(bits), -shift)).collect();
        let sums = shared_plan(n, bits).apply(scaled, Parity::Even);
        let mut coefficients: Vec<T> =
            sums.into_iter().map(|sum| shifted(sum.over(n as i64), shift)).collect();
        for end in [0, n] {
            coefficients[end] = coefficients[end].clone().ldexp(-1);
        }
        Self::new(coefficients)
    }

    pub(crate) fn coefficients(&self) -> &[T] {
        &self.0.coefficients
    }

    pub(crate) fn into_coefficients(self) -> Vec<T> {
        self.0.coefficients
    }

    pub(crate) fn degree(&self) -> usize {
        self.0.degree()
    }

    /// `P(j/m)` for `j = 0..=m`, by one transform.
    pub(crate) fn values(&self, m: usize) -> Vec<T> {
        self.0.values(m)
    }

    /// `P((j + ½)/n)` for `j < n`, in half the memory of a transform of twice the degree:
    /// `cos(a + b) = cos a · cos b − sin a · sin b`.
    pub(crate) fn values_halfway(&self) -> Vec<T> {
        let n = self.degree();
        let turns =
            unit_roots::<T>(2 * n, n + 1, self.0.bits()).into_iter().zip(self.coefficients());
        let (even, odd): (Vec<T>, Vec<T>) =
            turns.map(|(turn, c)| (turn.re * c, turn.im * c)).unzip();
        let even = Series::new(even).values(n);
        even.into_iter()
            .zip(SineSeries::new(odd).values(n))
            .take(n)
            .map(|(even, odd)| even - odd)
            .collect()
    }

    /// `P(u)`, in O(n).
    pub(crate) fn eval(&self, u: &T) -> T {
        self.0.eval(u)
    }

    /// `P(u)` wherever `sin²(πu/2)` is at a distance from 0 or from 1, in O(n) each.
    pub(crate) fn eval_from_ends(&self, places: &[(Side, &T)]) -> Vec<T> {
        let angle = |&(side, distance): &(Side, &T)| {
            // A product with a short number is quicker.
            let short = Some(distance.with_bits(64)).filter(|short| short == distance);
            Angle::of_haversine(side == Side::Right, short.unwrap_or_else(|| distance.clone()))
        };
        self.0.cosine_sums(places.iter().map(angle).collect())
    }

    /// `P` at each position, by whichever way is quickest for their number.
    pub(crate) fn eval_many(&self, us: &[T]) -> Vec<T> {
        if let Some(series) = (self as &dyn Any).downcast_ref::<Series<f64>>() {
            let us: Vec<f64> = us.iter().map(T::to_f64).collect();
            let mut values = vec![0.0; us.len()];
            let batch = Batch::new(series, us.len(), 0.0, pulp::Arch::new());
            batch.eval(&us, &mut values, &mut panel::Lookup::new());
            return values.into_iter().map(|value| T::from_f64(value, 53)).collect();
        }
        let terms = &self.0;
        if let Some(grid) = table::Oversampled::if_quicker(terms, us.len()) {
            let threaded = repays_threads::<T>(us.len() * grid.products(), terms.bits());
            return map_indices(us.len(), threaded, |i| grid.eval(&us[i]));
        }
        let threaded = repays_threads::<T>(us.len() * 30, terms.bits());
        terms.cosine_sums(map_indices(us.len(), threaded, |i| Angle::new(&us[i], terms.bits())))
    }
}

impl<T: Real> SineSeries<T> {
    /// Takes at least two coefficients.
    pub(crate) fn new(coefficients: Vec<T>) -> Self {
        SineSeries(Terms::new(coefficients, Parity::Odd))
    }

    /// `S(j/m)` for `j = 0..=m`, by one transform.
    pub(crate) fn values(&self, m: usize) -> Vec<T> {
        self.0.values(m)
    }
}

/// A series of either kind.
#[derive(Clone, Debug)]
struct Terms<T> {
    coefficients: Vec<T>,
    parity: Parity,
    /// Sums are formed at `2^−shift` times their size, where nothing overflows or underflows.
    shift: i64,
    /// The coefficients at that size; empty if the shift is 0.
    rescaled: Vec<T>,
}

impl<T: Real> Terms<T> {
    fn new(coefficients: Vec<T>, parity: Parity) -> Self {
        debug_assert!(coefficients.len() >= 2);
        let shift = safe_shift(&coefficients);
        let rescaled = match shift {
            0 => Vec::new(),
            _ => coefficients.iter().map(|c| c.clone().ldexp(-shift)).collect(),
        };
        Terms { coefficients, parity, shift, rescaled }
    }

    fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    fn bits(&self) -> u32 {
        self.coefficients[0].bits()
    }

    /// The coefficients times `2^−shift`.
    fn scaled(&self) -> &[T] {
        if self.shift == 0 { &self.coefficients } else { &self.rescaled }
    }

    fn eval(&self, u: &T) -> T {
        shifted(recurrence::sum(self.scaled(), self.parity, u), self.shift)
    }

    fn cosine_sums(&self, angles: Vec<Angle<T>>) -> Vec<T> {
        #[cfg(feature = "rug")]
        if let Some(sums) = fixed::cosine_sums(self, &angles) {
            return sums.into_iter().map(|sum| shifted(sum, self.shift)).collect();
        }
        let threaded = repays_threads::<T>(angles.len() * self.degree(), self.bits());
        let sum = |i: usize| shifted(recurrence::cosine_sum(self.scaled(), &angles[i]), self.shift);
        map_indices(angles.len(), threaded, sum)
    }

    /// The cost of a term in [`Self::cosine_sums`], beside that of a term in [`Self::eval`].
    fn term_cost(&self) -> f64 {
        #[cfg(feature = "rug")]
        if fixed::serves::<T>(self.degree(), self.bits()) {
            return 0.25;
        }
        1.0
    }

    fn values(&self, m: usize) -> Vec<T> {
        self.scaled_values(m, 0).into_iter().map(|value| shifted(value, self.shift)).collect()
    }

    /// The values at `j/m`, times `2^−shift`, with room for `spare` more.
    fn scaled_values(&self, m: usize, spare: usize) -> Vec<T> {
        let (bits, coefficients) = (self.bits(), self.scaled());
        let zero = T::from_int(0, bits);
        let half = |c: &T| c.with_bits(bits).ldexp(-1);
        let mut folded = Vec::with_capacity(m + 1 + spare);
        folded.extend(coefficients.iter().take(m + 1).map(half));
        folded.resize(m + 1, zero.clone());
        for (k, c) in coefficients.iter().enumerate().skip(m + 1) {
            match reflect(k, m, self.parity) {
                (alias, false) => folded[alias] += &half(c),
                (alias, true) => folded[alias] -= &half(c),
            }
        }
        // The transform counts inner terms twice, and the two ends once.
        for end in [0, m] {
            folded[end] = match self.parity {
                Parity::Even => folded[end].clone().ldexp(1),
                Parity::Odd => zero.clone(),
            };
        }
        let mut values = shared_plan(m, bits).apply(folded, self.parity);
        if self.parity == Parity::Odd {
            (values[0], values[m]) = (zero.clone(), zero);
        }
        values
    }
}

/// Where `index` falls in `0..=m` for a sequence of this parity and period `2m`, and whether the
/// sign changes on the way.
fn reflect(index: usize, m: usize, parity: Parity) -> (usize, bool) {
    let index = index % (2 * m);
    if index <= m { (index, false) } else { (2 * m - index, parity == Parity::Odd) }
}

/// `log₂` of the largest magnitude in a slice that is not empty.
fn log2_peak<T: Real>(values: &[T]) -> f64 {
    let (mut least, mut most) = (values[0].clone(), values[0].clone());
    for value in values {
        if *value < least {
            least.set(value);
        }
        if *value > most {
            most.set(value);
        }
    }
    most.larger(-least).log2_abs()
}

/// The exponent of the largest value if that is anywhere near the edge of the type's range, else 0.
fn safe_shift<T: Real>(values: &[T]) -> i64 {
    let peak = log2_peak(values);
    if peak.is_finite() && peak.abs() > -T::log2_least() / 4.0 { peak as i64 } else { 0 }
}

#[inline]
fn shifted<T: Real>(value: T, shift: i64) -> T {
    if shift == 0 { value } else { value.ldexp(shift) }
}
