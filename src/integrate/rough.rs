//! Where on a uniform grid a function is not resolved.
//!
//! Fourth differences show what is plainly rough. What is faint beside the rest of the function shows
//! in the upper half of its cosine series.

use std::f64::consts::FRAC_PI_2;

use super::sums::largest;
use crate::dct::fast_degree;
use crate::scalar::{Parts, Real, RealExt, Size};
use crate::series::Series;

/// A node is rough down to this share of the roughest, and rough nodes this near are one spot.
const ROUGH_SHARE: f64 = 1.0 / 5.0;
const SAME_SPOT: usize = 4;
/// Roughness on this share of the grid is that of waves, which a finer grid resolves. So is this
/// much less of it on half as many nodes again.
const WIDESPREAD: f64 = 0.4;
const FAINTLY: f64 = 0.1;
/// Guards correctness: a node that is this many times rougher than those a few cells away may be all
/// that is seen of a spike, so it is a spot however small it is.
const ISOLATED: f64 = 30.0;
/// A spot of at most so many nodes is narrow.
const NARROW: usize = 5;

pub(super) enum Roughness {
    Widespread,
    Spots(Vec<Spot>),
}

/// The roughest of a run of rough nodes, and the first and the last.
pub(super) struct Spot {
    pub(super) centre: usize,
    ends: [usize; 2],
}

impl Spot {
    pub(super) fn len(&self) -> usize {
        self.ends[1] - self.ends[0] + 1
    }

    /// The nodes that enclose the spot with room to spare, on a grid that ends at `last`.
    pub(super) fn widened(&self, cells: usize, last: usize) -> [usize; 2] {
        let from = self.ends[0].saturating_sub(cells / 2).min(self.centre.saturating_sub(cells));
        [from, (self.ends[1] + cells / 2).max(self.centre + cells).min(last)]
    }

    /// The cuts round the spot, from the positions of those nodes and of its centre. A narrow spot
    /// stays midway between them, so that it is a node of the next grid too.
    pub(super) fn cuts<T: Real>(&self, from: T, centre: T, to: T) -> [T; 2] {
        let radius = (centre.clone() - &from).abs().smaller((to.clone() - &centre).abs());
        match self.len() <= NARROW && radius.is_above_zero() {
            true => [centre.clone() - &radius, centre + radius],
            false => [from, to],
        }
    }
}

/// A number over `2^shift`.
#[inline]
fn scaled<T: Real>(value: &T, shift: i64) -> f64 {
    value.with_bits(64).ldexp(-shift).to_f64()
}

/// Adds the moduli of the fourth differences over 6, with the values mirrored at both ends.
pub(super) fn fourth_differences(values: &[f64], sum: &mut [f64]) {
    let difference =
        |[a, b, c, d, e]: [f64; 5]| ((a + e) * (1.0 / 6.0) - (b + d) * (2.0 / 3.0) + c).abs();
    for (sum, window) in sum[2..].iter_mut().zip(values.array_windows()) {
        *sum += difference(*window);
    }
    let last = values.len() - 1;
    for (j, window) in [(0, [2, 1, 0, 1, 2]), (1, [1, 0, 1, 2, 3])] {
        sum[j] += difference(window.map(|k| values[k]));
        sum[last - j] += difference(window.map(|k| values[last - k]));
    }
}

/// The roughness at each node, over `2^shift`, and the shift.
fn residuals<T: Real>(values: &Parts<Vec<T>>, is_faint: bool) -> (Vec<f64>, i64) {
    let mut sum = vec![0.0; values.re.len()];
    if !is_faint {
        let shift = largest(values).0 as i64;
        for part in values.iter() {
            fourth_differences(
                &Vec::from_iter(part.iter().map(|value| scaled(value, shift))),
                &mut sum,
            );
        }
        return (sum, shift);
    }
    // Only a grid that has died out at its ends may need padding.
    let degree = fast_degree::<T>(sum.len() - 1);
    let upper = values.as_ref().map(|part| {
        let mut padded = part.clone();
        padded.resize(degree + 1, part[0].int(0));
        Series::interpolate(&padded).into_coefficients().split_off(degree / 2)
    });
    let shift = largest(&upper).0.max(-1e9) as i64;
    for terms in upper.iter() {
        let taper = |k: usize| (FRAC_PI_2 * k as f64 / terms.len() as f64).sin().powi(4);
        let mut tapered = vec![0.0; degree / 2];
        tapered.extend(terms.iter().enumerate().map(|(k, c)| scaled(c, shift) * taper(k)));
        let residuals = Series::new(tapered).values(degree);
        sum.iter_mut().zip(residuals).for_each(|(sum, residual)| *sum += residual.abs());
    }
    (sum, shift)
}

/// `level` is the error of a single value that does not matter.
pub(super) fn roughness<T: Real>(values: &Parts<Vec<T>>, level: Size, is_faint: bool) -> Roughness {
    let count = values.re.len();
    if count < 2 * NARROW || !values.iter().flatten().all(T::is_finite) {
        return Roughness::Widespread;
    }
    let (rough, shift) = residuals(values, is_faint);
    let (mut spots, threshold) = (Vec::new(), threshold(&rough));
    each_spot(&rough, threshold, (level.0 - shift as f64).exp2(), |spot| spots.push(spot));
    let covered: usize = spots.iter().map(Spot::len).sum();
    let faintly = rough.iter().filter(|&&rough| rough > FAINTLY * threshold).count();
    if spots.is_empty() || (covered as f64).max(faintly as f64 / 1.5) > WIDESPREAD * count as f64 {
        return Roughness::Widespread;
    }
    Roughness::Spots(spots)
}

fn threshold(rough: &[f64]) -> f64 {
    let larger = |most: f64, &next: &f64| if next > most { next } else { most };
    // Four at a time do not wait for each other.
    let (chunks, rest) = rough.as_chunks::<4>();
    let lanes = chunks
        .iter()
        .fold([0.0; 4], |most, next| std::array::from_fn(|k| larger(most[k], &next[k])));
    ROUGH_SHARE * lanes.iter().chain(rest).fold(0.0, larger)
}

/// The runs of nodes that are rougher than `threshold`, or that stand alone and are rougher than `least`.
fn each_spot(rough: &[f64], threshold: f64, least: f64, mut found: impl FnMut(Spot)) {
    let is_isolated = |j: usize| {
        let is_smooth = |k: usize| rough.get(k).is_none_or(|&other| ISOLATED * other < rough[j]);
        rough[j] > least
            && is_smooth(j + 4)
            && is_smooth(j.wrapping_sub(4))
            && is_smooth(j + 5)
            && is_smooth(j.wrapping_sub(5))
    };
    let mut current: Option<Spot> = None;
    for j in (0..rough.len()).filter(|&j| rough[j] > threshold || is_isolated(j)) {
        match &mut current {
            Some(spot) if j <= spot.ends[1] + SAME_SPOT => {
                spot.ends[1] = j;
                if rough[j] > rough[spot.centre] {
                    spot.centre = j;
                }
            }
            _ => current.replace(Spot { centre: j, ends: [j, j] }).into_iter().for_each(&mut found),
        }
    }
    current.into_iter().for_each(found);
}

/// The spot that differences in `f64` show, if there is just one.
pub(super) fn only_spot(rough: &[f64]) -> Option<Spot> {
    let (mut last, mut count, threshold) = (None, 0, threshold(rough));
    each_spot(rough, threshold, threshold * f64::EPSILON, |spot| {
        (last, count) = (Some(spot), count + 1)
    });
    last.filter(|_| count == 1)
}
