//! What a series' coefficients say of its error. Nothing here samples.
//!
//! The tail of a series is small and has no cancellation to fear, so after scaling it is measured in
//! `f64` whatever the working precision.

use std::ops::Range;

use super::Series;
use super::band::Band;
use super::chop::chop;
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// Saves time: terms this far below the first of a band, and a further factor n³ for their number
/// and for a taper, cannot add a thousandth to it.
const UNFELT: Bits = Bits(10.0);
/// The root mean square of a cosine, `1/√2`.
const COSINE_MEAN: Bits = Bits(0.5);
/// Saves time: a slow tail is measured only if the upper half of the terms is this near to mattering.
const NEARLY_MATTERS: Bits = Bits(4.0);
/// Guards correctness: octaves of terms that shrink more slowly than this (about `k⁻⁶`) are summed as
/// an algebraic tail. `a_weak_singularity_is_resolved_where_the_tolerance_allows` needs that.
const ALGEBRAIC_SHARE: f64 = 1.0 / 40.0;
/// Octaves that shrink more slowly than this are noise or a jump, whose tails do not add up.
const SUMMABLE_SHARE: f64 = 0.8;
/// A plateau needs so many terms, and its third quarter is at most this far above its fourth.
const PLATEAU_TERMS: usize = 32;
const PLATEAU_SLOPE: Bits = Bits(0.8);
/// Saves samples: decay is geometric if its last quarter takes at most this many times the terms of
/// the one before. Algebraic decay takes far longer.
const GEOMETRIC_SLOWING: f64 = 1.8;
/// Saves samples: decay is extrapolated once it has covered a sixth of the way and so many bits, or
/// is this near to the target.
const TELLING_FALL: Bits = Bits(10.0);
const NEARLY_THERE: Bits = Bits(2.0);

pub(crate) struct Spectrum<'a, T> {
    series: &'a Parts<Series<T>>,
    sizes: Vec<Size>,
    /// The largest size from each index on.
    envelope: Vec<Size>,
}

/// A straight line through the last stretch of the envelope.
pub(crate) struct Decay {
    /// The degree at which the tail will be within the target.
    pub(crate) degree: f64,
    /// The degree at which the line leaves the full size of the function: the cost of its waves.
    pub(crate) plateau: f64,
}

impl<'a, T: Real> Spectrum<'a, T> {
    pub(crate) fn new(series: &'a Parts<Series<T>>) -> Self {
        let size = |k: usize| match &series.im {
            None => series.re.coefficients()[k].size(),
            Some(_) => series.as_ref().map(|part| part.coefficients()[k].with_bits(64)).size(),
        };
        let sizes: Vec<Size> = (0..=series.re.degree()).map(size).collect();
        let mut envelope = sizes.clone();
        for k in (1..sizes.len()).rev() {
            envelope[k - 1] = envelope[k - 1].max(envelope[k]);
        }
        Spectrum { series, sizes, envelope }
    }

    pub(crate) fn degree(&self) -> usize {
        self.sizes.len() - 1
    }

    /// The largest size from an index on.
    pub(crate) fn level(&self, index: usize) -> Size {
        self.envelope[index]
    }

    /// `(Σ |c_k|^power)^(1/power)` over a range.
    fn norm(&self, range: Range<usize>, power: f64) -> Size {
        let top = self.envelope[range.start];
        let sum: f64 = self.sizes[range].iter().map(|&size| (power * (size - top).0).exp2()).sum();
        if top.is_finite() { top + Ratio(sum.log2() / power) } else { top }
    }

    /// The terms from `first` on. A `tapered` band starts gently, which keeps it local in `u`.
    pub(crate) fn band(&self, first: usize, tapered: bool) -> Band {
        let (degree, top) = (self.degree(), self.envelope[first]);
        if !top.is_finite() {
            return Band { sup: top, peak: 0.5, widespread: false };
        }
        let end = self.reach(top - UNFELT - Bits((degree as f64).log2()) * 3.0) as usize;
        let shift = top.0.floor();
        let scaled = |k: usize, c: &T| {
            let along =
                if tapered { (k + 1 - first) as f64 / (degree + 1 - first) as f64 } else { 1.0 };
            c.with_bits(64).ldexp(-shift as i64).to_f64() * along * along * (3.0 - 2.0 * along)
        };
        let run =
            |part: &Series<T>| (first..end).map(|k| scaled(k, &part.coefficients()[k])).collect();
        let band = Band::of(self.series.as_ref().map(run), first, degree);
        Band { sup: band.sup + Ratio(shift), ..band }
    }

    /// An estimate of all that lies beyond the degree. A band of the top coefficients, times the
    /// number of such bands in the series, covers decay as slow as `k⁻²`. The cheaper measures come
    /// first, and the first that is within `enough` will do.
    pub(crate) fn unseen(&self, enough: Size) -> Size {
        let degree = self.degree();
        let narrow = (degree / 16).max(3).min(degree);
        let (first, bands) = (degree + 1 - narrow, degree as f64 / narrow as f64);
        let mut unseen = self.norm(first..degree + 1, 1.0) + Ratio::of(bands);
        for (first, bands) in [(first, bands), (degree * 3 / 4, 4.0), (degree / 2, 2.0)] {
            let at_least = self.norm(first..degree + 1, 2.0) - COSINE_MEAN + Ratio::of(bands);
            if unseen > enough && at_least < enough {
                unseen = unseen.min(self.band(first, false).sup + Ratio::of(bands));
            }
        }
        if unseen <= enough { unseen.max(self.algebraic_tail(enough)) } else { unseen }
    }

    /// What lies beyond the degree if each octave of terms is a fixed share of the last. Aliasing
    /// can hide such a slow tail from the top coefficients. It matters only if it is near `enough`.
    pub(crate) fn algebraic_tail(&self, enough: Size) -> Size {
        let degree = self.degree();
        if degree < 8 || self.envelope[degree / 2] > enough + NEARLY_MATTERS {
            return Size::ZERO;
        }
        let [lower, upper] =
            [degree / 4..degree / 2, degree / 2..degree + 1].map(|octave| self.norm(octave, 2.0));
        // Twice the terms sum to √2 times as much for the same 2-norm.
        let share = (upper - lower + Bits(0.5)).factor();
        if share.is_nan() || share < ALGEBRAIC_SHARE || upper > enough + NEARLY_MATTERS {
            return Size::ZERO;
        }
        let band = self.band(degree / 2, false);
        let octaves = if share < SUMMABLE_SHARE {
            share / (1.0 - share)
        } else if self.band(degree / 2, true).widespread {
            1.0
        } else {
            2.0
        };
        // Interpolation doubles the tail.
        band.sup + Ratio::of(2.0 * octaves)
    }

    /// The least degree beyond which the terms sum to at most `allowed`, and that sum.
    pub(crate) fn chop(&self, allowed: Size) -> (usize, Size) {
        chop(&self.sizes, allowed, |first| self.band(first, false).sup)
    }

    /// The same by the sum of their moduli, which needs no transform and may keep a few more.
    pub(crate) fn chop_by_moduli(&self, allowed: Size) -> (usize, Size) {
        chop(&self.sizes, allowed, |_| Size(f64::INFINITY))
    }

    /// The series up to a degree.
    pub(crate) fn truncated(&self, degree: usize) -> Parts<Series<T>> {
        self.series.as_ref().map(|part| Series::new(part.coefficients()[..=degree].to_vec()))
    }

    /// The index from which all coefficients are at most `level`.
    pub(crate) fn reach(&self, level: Size) -> f64 {
        self.envelope.partition_point(|&size| size > level) as f64
    }

    /// The level of the upper half of the coefficients, if they are as flat as noise would be.
    pub(crate) fn plateau(&self) -> Option<Size> {
        let degree = self.degree();
        let [third, fourth] = [degree / 2..degree * 3 / 4, degree * 3 / 4..degree]
            .map(|quarter| self.norm(quarter, 2.0));
        (degree >= PLATEAU_TERMS && third < fourth + PLATEAU_SLOPE).then_some(third)
    }

    /// The line along which the coefficients fall from `scale` to `target`, if they have fallen far
    /// and fast enough to tell. `end` is the last index to go by.
    pub(crate) fn decay(&self, end: usize, scale: Size, target: Size) -> Option<Decay> {
        let (last, end) = (self.envelope[end], end as f64);
        let fallen = self.envelope[1].above(last);
        let [far, near] = [0.5, 0.25].map(|share| self.reach(last + fallen * share));
        let slope = 0.25 * fallen.0 / (end - near);
        let geometric = end - near < GEOMETRIC_SLOWING * (near - far) + 2.0;
        let summed = last - Ratio::of(1.0 - (-slope).exp2());
        let far_enough = fallen > Bits(scale.above(target).0 / 6.0).max(TELLING_FALL)
            || summed < target + NEARLY_THERE;
        let terms = |from: Size, to: Size| from.above(to).0.max(0.0) / slope;
        (slope.is_finite() && slope > 0.0 && geometric && far_enough).then(|| Decay {
            degree: end + terms(summed + Bits(1.0), target),
            plateau: (end - terms(scale, summed)).max(0.0),
        })
    }
}
