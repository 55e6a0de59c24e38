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

/// Adds the fourth differences over 6, with the values mirrored at both ends.
fn add_differences(sum: &mut [f64], values: impl Iterator<Item = f64>) {
    let mut padded = Vec::with_capacity(sum.len() + 4);
    padded.extend([0.0, 0.0].into_iter().chain(values));
    let last = padded.len() - 1;
    padded.extend([padded[last - 1], padded[last - 2]]);
    (padded[0], padded[1]) = (padded[4], padded[3]);
    for (sum, [a, b, c, d, e]) in sum.iter_mut().zip(padded.array_windows()) {
        *sum += ((a + e) / 6.0 - (b + d) / 1.5 + c).abs();
    }
}

/// The roughness at each node, over `2^shift`, and the shift.
fn residuals<T: Real>(values: &Parts<Vec<T>>, is_faint: bool) -> (Vec<f64>, i64) {
    let mut sum = vec![0.0; values.re.len()];
    if !is_faint {
        let shift = largest(values).0 as i64;
        for part in values.iter() {
            add_differences(&mut sum, part.iter().map(|value| scaled(value, shift)));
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
    let threshold = ROUGH_SHARE * rough.iter().fold(0.0, |most: f64, &next| most.max(next));
    let least = (level.0 - shift as f64).exp2();
    let is_isolated = |j: usize| {
        let is_smooth = |k: usize| rough.get(k).is_none_or(|&other| ISOLATED * other < rough[j]);
        rough[j] > least
            && [4, 5].into_iter().all(|away| is_smooth(j + away) && is_smooth(j.wrapping_sub(away)))
    };
    let mut spots: Vec<Spot> = Vec::new();
    for j in (0..count).filter(|&j| rough[j] > threshold || is_isolated(j)) {
        match spots.last_mut() {
            Some(spot) if j <= spot.ends[1] + SAME_SPOT => {
                spot.ends[1] = j;
                if rough[j] > rough[spot.centre] {
                    spot.centre = j;
                }
            }
            _ => spots.push(Spot { centre: j, ends: [j, j] }),
        }
    }
    let covered: usize = spots.iter().map(Spot::len).sum();
    let faintly = rough.iter().filter(|&&rough| rough > FAINTLY * threshold).count();
    if spots.is_empty()
        || faintly as f64 > 1.5 * WIDESPREAD * count as f64
        || covered as f64 > WIDESPREAD * count as f64
    {
        return Roughness::Widespread;
    }
    Roughness::Spots(spots)
}
