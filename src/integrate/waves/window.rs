//! The window `cosh(β√(1 − t²))/√(1 − t²)` on `[−1, 1]`, scaled to a mean.
//!
//! Its Fourier transform is `J₀(√(z² − β²))/I₀(β)`, so it takes about `e^−β` off every wave with more
//! than `β` radians in half its length, and no window does much better. With `t = cos θ` it is
//! `cosh(β sin θ)`, whose Chebyshev moments are `(−1)ᵏ I₂ₖ(β)/I₀(β)`.

use std::f64::consts::LN_2;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::dct::fast_degree;
use crate::error::Side;
use crate::integrate::clenshaw_curtis::{Grid, sines};
use crate::integrate::crests::degree_of_wave;
use crate::integrate::stretch::{Precision, Stretch};
use crate::integrate::sums::{halves, largest, products, size_or_nan};
use crate::integrate::tables::cached;
use crate::integrate::total::{Goal, Outcome, Stop, Total};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};
use crate::series::Series;

/// `β` gains this much more than the accuracy, since an error of the mean counts once for each radian.
const EXTRA: Bits = Bits(6.0);
/// Nodes and weights have so many bits beyond that, for the radians in a window.
const NODE_GUARD: Bits = Bits(32.0);
/// The half length has this many times `β` radians, and the centre is this many half lengths out. Less
/// of either lets through more of a wave whose height is singular at 0.
const REACH: f64 = 1.4;
const CENTRE: f64 = 1.6;
/// The second window, which checks the first, has this much more `β`.
const OTHER_SHAPE: usize = 3;
/// The two windows' means of a steady part differ by less than this share.
const STEADY: f64 = 1.0 / 64.0;
/// Save samples: the window times a wave of the frequency 1 has about so many harmonics for each radian
/// in half its length, and so many more for each unit of `β`.
const NODES_PER_RADIAN: f64 = 1.1;
const NODES_PER_SHAPE: f64 = 1.7;
/// The highest degree of a window is this many times the first.
const MOST_GROWTH: usize = 256;
/// A mean is clear of what the window lets through from this far above it.
const CLEAR: Bits = Bits(5.0);
/// The lowest frequency is sought with windows of this accuracy, so many half lengths out, and is no
/// less than this.
const SEARCH: Bits = Bits(28.0);
const SEARCH_DISTANCE: f64 = 32_768.0;
const LOWEST: f64 = 1.0 / 512.0;

pub(super) struct Window<'a, T: Real> {
    pub(super) waves: &'a Stretch<'a, T>,
    accuracy: Bits,
    shape: usize,
    half_length: f64,
    /// The degree that the last mean needed, and the most that one may have.
    degree: AtomicUsize,
    highest: usize,
}

/// What a window leaves of the function.
pub(super) enum Leftover {
    Nothing,
    Steady,
    /// A wave of about this frequency.
    Wave(f64),
}

pub(super) struct Mean<T> {
    pub(super) value: Parts<T>,
    /// The size of what the window lets through, with the rounding.
    pub(super) noise: Size,
}

impl<T: Real> Mean<T> {
    pub(super) fn is_clear(&self) -> bool {
        self.value.size() > self.noise + CLEAR
    }
}

/// The moments of the even Chebyshev polynomials, by the backward recurrence for `Iₖ₊₁/Iₖ`.
fn moments<T: Real>(shape: usize, count: usize, bits: u32) -> Vec<T> {
    // Iₖ/I₀ falls like exp(−k²/2β) at first, and then like (eβ/2k)ᵏ.
    let depth = f64::from(bits) * LN_2;
    let top = (2 * count).min((2.0 * shape as f64 * depth).sqrt() as usize + depth as usize);
    let start = top + (shape as f64 * depth).sqrt() as usize + 16;
    let mut ratios = vec![T::from_int(0, bits); start + 1];
    let twice_inverse = T::from_int(2, bits).over(shape as i64);
    for k in (1..=start).rev() {
        ratios[k - 1] = twice_inverse.int(1) / (twice_inverse.clone().times(k as i64) + &ratios[k]);
    }
    let mut moments = vec![twice_inverse.int(1)];
    for pair in ratios[..top].chunks_exact(2) {
        moments.push(-moments[moments.len() - 1].clone() * &pair[0] * &pair[1]);
    }
    moments
}

impl<'a, T: Real> Window<'a, T> {
    /// A window that takes `accuracy` off all waves from this frequency up.
    pub(super) fn new(waves: &'a Stretch<'a, T>, accuracy: Bits, frequency: f64) -> Self {
        let shape = (accuracy + EXTRA).depth().0.ceil() as usize + 3;
        let half_length = (REACH * shape as f64 / frequency).ceil();
        let nodes = NODES_PER_RADIAN * half_length + NODES_PER_SHAPE * shape as f64;
        let degree = (nodes as usize).next_multiple_of(4);
        let highest = (MOST_GROWTH * 3 * shape).max(8 * degree).min(waves.context.highest_degree);
        Window { waves, accuracy, shape, half_length, degree: degree.into(), highest }
    }

    pub(super) fn half_length(&self) -> T {
        self.waves.number(self.half_length)
    }

    /// The nearest centre for a window that starts no earlier than this.
    pub(super) fn centre_after(&self, start: f64) -> f64 {
        (CENTRE * self.half_length).max(start + self.half_length).ceil()
    }

    fn grid(&self, centre: &T, degree: usize) -> Outcome<Grid<T>> {
        let centre = centre.with_bits(self.bits() + centre.size().0.max(0.0) as u32);
        let ends = (Side::Right, centre.clone() - self.half_length(), centre + self.half_length());
        Grid::new(self.waves, ends, None, degree, self.precision())
    }

    /// The precision of nodes and weights. A closure would take it for its own.
    fn bits(&self) -> u32 {
        let enough = (self.accuracy + EXTRA + NODE_GUARD).0 as u32;
        if self.waves.context.is_exact && T::SLOW {
            enough.min(self.waves.bits())
        } else {
            self.waves.bits()
        }
    }

    fn precision(&self) -> Precision<'static> {
        Precision::Bits((self.accuracy + EXTRA).0 as u32 + 12)
    }

    /// The error of one sample of a height, which with fixed precision is that of its phase.
    fn rounding(&self, height: Size, centre: &T) -> Size {
        let phase = if T::fixed_bits().is_some() { centre.ratio() } else { Ratio::of(16.0) };
        height + phase.min(Ratio(self.waves.bits().into())) - Bits::of(self.waves.bits())
    }

    /// The window at the Chebyshev nodes, with a sum of 1.
    fn weights(&self, degree: usize) -> Arc<Vec<T>> {
        let bits = self.bits();
        let make = || {
            let sines = sines::<T>(degree, bits);
            let weight = |j: usize| {
                (sines[j].clone() * &sines[degree - j]).times(2 * self.shape as i64).cosh()
            };
            let mut half: Vec<T> = (0..=degree / 2).map(weight).collect();
            half[0] = half[0].clone().ldexp(-1);
            let all = (0..=degree).map(|j| half[j.min(degree - j)].clone());
            let [even, odd] = halves::<T>(all.clone(), bits);
            let sum = even + odd;
            (all.map(|weight| weight / &sum).collect(), degree)
        };
        cached([degree, self.shape, 0], bits, |_| true, make)
    }

    /// `(K∗f)(y)`, by the trapezoidal rule in the angle, unless its halves never agree.
    pub(super) fn mean(&self, centre: &T) -> Outcome<Option<Mean<T>>> {
        let mut grid = self.grid(centre, self.degree.load(Relaxed))?;
        loop {
            let (weights, height) = (self.weights(grid.degree()), largest(&grid.values));
            let sums = grid
                .values
                .as_ref()
                .map(|values| halves::<T>(products(values, &weights), self.waves.bits()));
            let noise = (height - self.accuracy - EXTRA).plus(self.rounding(height, centre));
            if size_or_nan(sums.as_ref().map(|[even, odd]| even.clone() - odd)) <= noise + Bits(2.0)
            {
                self.degree.store(grid.degree(), Relaxed);
                return Ok(Some(Mean { value: sums.map(|[even, odd]| even + odd), noise }));
            } else if 2 * grid.degree() > self.highest || height.0.is_nan() {
                return Ok(None);
            }
            grid = grid.doubled(self.waves, self.precision())?;
        }
    }

    /// `(K∗Φ)(centre)`, where `Φ` is the integral from the start of the window, and what it
    /// leaves of the function. That is nothing only if a second window of another shape says the same.
    pub(super) fn running_integral(
        &self,
        centre: f64,
        goal: &Goal,
    ) -> Outcome<(Total<T>, Leftover)> {
        let (bits, length) = (self.waves.bits(), Ratio::of(2.0 * self.half_length));
        let degree = 1.04 * degree_of_wave(1.04 * self.half_length, self.accuracy + Bits(4.0));
        let centre = self.waves.number(centre);
        let mut grid = self.grid(&centre, fast_degree::<T>(degree as usize).next_multiple_of(2))?;
        let (series, mass, mut error) = loop {
            let series =
                grid.values.as_ref().map(|values| Series::interpolate(values).into_coefficients());
            let last =
                largest(&series.as_ref().map(|terms| terms[terms.len() - 4..].to_vec())) + length;
            let height = largest(&grid.values);
            let middle = grid
                .values
                .as_ref()
                .map(|values| values[values.len() / 4..values.len() / 2].to_vec());
            let mass = largest(&middle) + length - Bits(3.0);
            // Errors of the samples are independent, and there is more than one to each radian.
            let rounding = self.rounding(height, &centre) + Ratio(length.0 / 2.0) - Bits(2.0);
            if last <= goal.level(mass).max(rounding + Bits(2.0)) {
                break (series, mass, last.plus(rounding));
            } else if 2 * grid.degree() > self.highest || height.0.is_nan() {
                return Err(Stop::Undecided);
            }
            grid = grid.doubled(self.waves, self.precision())?;
        };
        let means = |shape: usize| {
            let moments = moments::<T>(shape, grid.degree() / 2 + 2, bits);
            let zero = centre.int(0);
            series.as_ref().map(|terms| {
                let term = |k: usize| terms.get(k).unwrap_or(&zero);
                let mean = terms
                    .iter()
                    .step_by(2)
                    .zip(&moments)
                    .fold(zero.clone(), |sum, (c, m)| sum + c.clone() * m);
                // Φ has the terms (cₖ₋₁ − cₖ₊₁)/2k, less their sum at the start, where t = 1.
                let running = (1..=terms.len()).rev().fold(zero.clone(), |sum, k| {
                    let before = term(k - 1).clone().ldexp(i64::from(k == 1));
                    let term = (before - term(k + 1)).over(2 * k as i64);
                    match (k % 2, moments.get(k / 2)) {
                        (1, _) => sum + term,
                        (_, Some(moment)) => sum - term * moment.clone().plus(-1),
                        (_, None) => sum + term,
                    }
                });
                [running * self.half_length(), mean * &centre]
            })
        };
        let (first, second) = (means(self.shape), means(self.shape + OTHER_SHAPE));
        let part = |means: &Parts<[T; 2]>, k: usize| means.as_ref().map(|pair| pair[k].clone());
        let left = Size::largest([
            part(&first, 1).size(),
            part(&second, 1).size(),
            part(&first, 0).distance(&part(&second, 0)),
        ]);
        let is_pure = left <= goal.level(mass).max(error + centre.ratio() - length + Bits(2.0));
        // A wave of z radians comes through as exp(√(β² − z²) − β), which gives z from the two means.
        let change = part(&second, 1).size().above(part(&first, 1).size()).depth().0.abs();
        let leftover = if is_pure {
            error = error.plus(left + Bits(1.0));
            Leftover::Nothing
        } else if change < STEADY {
            Leftover::Steady
        } else {
            let cosine = 1.0 / (1.0 + change / OTHER_SHAPE as f64);
            Leftover::Wave(self.shape as f64 * (1.0 - cosine * cosine).sqrt() / self.half_length)
        };
        Ok((Total { value: part(&first, 0), error: error.plus(goal.level(mass)), mass }, leftover))
    }
}

/// About the lowest frequency of the waves. Far out, a steady part is straight over the length of a
/// window, so the means of three in a row are too, unless a wave comes through.
pub(super) fn lowest_frequency<T: Real>(waves: &Stretch<T>, first: f64) -> Outcome<f64> {
    let mut frequency = 1.0;
    while frequency > LOWEST {
        let window = Window::new(waves, SEARCH, frequency);
        let centre = first.ceil() + SEARCH_DISTANCE * window.half_length;
        let at = |share: f64| window.mean(&waves.number(centre + share * window.half_length));
        let bends = |start: f64, step: f64| {
            let [Some(a), Some(b), Some(c)] =
                [at(start)?, at(start + step)?, at(start + 2.0 * step)?]
            else {
                return Ok::<_, Stop>(false);
            };
            let chord = a.value.zip(c.value).map(|(a, c)| (a + c).ldexp(-1));
            Ok(chord.distance(&b.value) > b.noise + EXTRA + CLEAR - Bits(2.0))
        };
        if !bends(0.0, 0.25)? && !bends(0.125, 0.375)? {
            // A wave just below the window's frequency is already lowered enough to pass.
            return Ok(if frequency < 1.0 { 0.7 * frequency } else { frequency });
        }
        frequency /= 1.5;
    }
    Err(Stop::Undecided)
}
