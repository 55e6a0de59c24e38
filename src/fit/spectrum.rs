//! What a series' coefficients say of its error, and where to chop it. Nothing here samples.
//!
//! Sizes are `log₂` of absolute values. The tail of a series is small and has no cancellation to
//! fear, so after scaling it is measured in `f64` whatever the working precision.

use super::band::Band;
use crate::scalar::{Parts, Real};
use crate::series::Series;

/// The sup of a band on a grid twice as fine as the nodes can miss this much of it. Empirical.
const GRID_MARGIN: f64 = 0.32;

pub(crate) struct Spectrum<'a, T> {
    series: &'a Parts<Series<T>>,
    sizes: Vec<f64>,
    /// The largest size from each index on.
    envelope: Vec<f64>,
}

/// A straight line through the last stretch of the envelope.
pub(super) struct Decay {
    /// The degree at which the tail will be within the target.
    pub(super) degree: f64,
    /// The degree at which the line leaves the full size of the function: the cost of its waves.
    pub(super) plateau: f64,
}

impl<'a, T: Real> Spectrum<'a, T> {
    pub(crate) fn new(series: &'a Parts<Series<T>>) -> Self {
        let size = |k: usize| match &series.im {
            None => series.re.coefficients()[k].log2_abs(),
            Some(_) => series.as_ref().map(|part| part.coefficients()[k].with_bits(64)).log2_abs(),
        };
        let sizes: Vec<f64> = (0..=series.re.degree()).map(size).collect();
        let mut envelope = sizes.clone();
        for k in (1..sizes.len()).rev() {
            envelope[k - 1] = envelope[k - 1].max(envelope[k]);
        }
        Spectrum { series, sizes, envelope }
    }

    pub(super) fn degree(&self) -> usize {
        self.sizes.len() - 1
    }

    /// The largest size from an index on.
    pub(super) fn level(&self, index: usize) -> f64 {
        self.envelope[index]
    }

    /// `(Σ |c_k|^power)^(1/power)` over a range.
    fn norm(&self, range: std::ops::Range<usize>, power: f64) -> f64 {
        let top = self.envelope[range.start];
        let sum: f64 = self.sizes[range].iter().map(|size| (power * (size - top)).exp2()).sum();
        if top.is_finite() { top + sum.log2() / power } else { top }
    }

    /// The terms from `first` on. A `tapered` band starts gently, which keeps it local in `u`.
    pub(super) fn band(&self, first: usize, tapered: bool) -> Band {
        let (degree, top) = (self.degree(), self.envelope[first]);
        if !top.is_finite() {
            return Band { sup: top, peak: 0.5, widespread: false };
        }
        // Later terms cannot add a thousandth, even beside the first under a taper.
        let end = self.reach(top - 10.0 - 3.0 * (degree as f64).log2()) as usize;
        let shift = top.floor();
        let scaled = |k: usize, c: &T| {
            let along =
                if tapered { (k + 1 - first) as f64 / (degree + 1 - first) as f64 } else { 1.0 };
            c.with_bits(64).ldexp(-shift as i64).to_f64() * along * along * (3.0 - 2.0 * along)
        };
        let run =
            |part: &Series<T>| (first..end).map(|k| scaled(k, &part.coefficients()[k])).collect();
        let band = Band::of(self.series.as_ref().map(run), first, degree);
        Band { sup: shift + band.sup, ..band }
    }

    /// An estimate of all that lies beyond the degree. A band of the top coefficients, times the
    /// number of such bands in the series, covers decay as slow as `k⁻²`. The cheaper measures come
    /// first, and the first that is within `enough` will do.
    pub(crate) fn unseen(&self, enough: f64) -> f64 {
        let degree = self.degree();
        let narrow = (degree / 16).max(3).min(degree);
        let (first, bands) = (degree + 1 - narrow, (degree as f64 / narrow as f64).log2());
        let mut unseen = self.norm(first..degree + 1, 1.0) + bands;
        for (first, bands) in [(first, bands), (degree * 3 / 4, 2.0), (degree / 2, 1.0)] {
            let at_least = self.norm(first..degree + 1, 2.0) - 0.5 + bands;
            if unseen > enough && at_least < enough {
                unseen = unseen.min(self.band(first, false).sup + bands);
            }
        }
        if unseen <= enough { unseen.max(self.algebraic_tail(enough)) } else { unseen }
    }

    /// What lies beyond the degree if each octave of terms is a fixed share of the last. Aliasing
    /// can hide such a slow tail from the top coefficients. It matters only if it is near `enough`.
    pub(super) fn algebraic_tail(&self, enough: f64) -> f64 {
        let degree = self.degree();
        if degree < 8 || self.envelope[degree / 2] > enough + 4.0 {
            return f64::NEG_INFINITY;
        }
        let [lower, upper] =
            [degree / 4..degree / 2, degree / 2..degree + 1].map(|octave| self.norm(octave, 2.0));
        let share = (upper - lower + 0.5).exp2();
        if share.is_nan() || share < 1.0 / 40.0 || upper > enough + 4.0 {
            return f64::NEG_INFINITY;
        }
        // Interpolation doubles the tail. Noise has no tail, and that of a jump does not add up.
        let band = self.band(degree / 2, false);
        let octaves = if share < 0.8 {
            share / (1.0 - share)
        } else if self.band(degree / 2, true).widespread {
            1.0
        } else {
            2.0
        };
        band.sup + (2.0 * octaves).log2()
    }

    /// The least degree, to within 1%, beyond which the terms sum to at most `allowed` for every
    /// `u`, and that sum. It lies between what the 2-norm and the 1-norm of those terms allow.
    pub(crate) fn chop(&self, allowed: f64) -> (usize, f64) {
        let (mut low, mut high, mut dropped) = (1, self.degree(), 0.0);
        let (mut sum, mut squares) = (0.0, 0.0);
        for k in (2..=self.degree()).rev() {
            let size = (self.sizes[k] - allowed).exp2();
            let size = if size.is_nan() { 0.0 } else { size };
            (sum, squares) = (sum + size, squares + size * size / 2.0);
            if sum <= 1.0 {
                (high, dropped) = (k - 1, sum);
            } else if squares > 1.0 {
                low = k;
                break;
            }
        }
        let mut dropped = allowed + dropped.log2();
        while high > low + (low / 100).max(1) {
            let middle = (low + high) / 2;
            let sup = self.band(middle + 1, false).sup + GRID_MARGIN;
            if sup <= allowed { (high, dropped) = (middle, sup) } else { low = middle }
        }
        (high, dropped)
    }

    /// The series up to a degree.
    pub(crate) fn truncated(&self, degree: usize) -> Parts<Series<T>> {
        self.series.as_ref().map(|part| Series::new(part.coefficients()[..=degree].to_vec()))
    }

    /// The index from which all coefficients are at most `level`.
    pub(super) fn reach(&self, level: f64) -> f64 {
        self.envelope.partition_point(|&size| size > level) as f64
    }

    /// The level of the upper half of the coefficients, if they are as flat as noise would be.
    pub(super) fn plateau(&self) -> Option<f64> {
        let degree = self.degree();
        let [third, fourth] = [degree / 2..degree * 3 / 4, degree * 3 / 4..degree]
            .map(|quarter| self.norm(quarter, 2.0));
        (degree >= 32 && third < fourth + 0.8).then_some(third)
    }

    /// The line along which the coefficients fall from `scale` to `target`, if they have fallen far
    /// and fast enough to tell. `end` is the last index to go by.
    pub(super) fn decay(&self, end: usize, scale: f64, target: f64) -> Option<Decay> {
        let last = self.envelope[end];
        let fallen = self.envelope[1] - last;
        let index_at = |share: f64| self.reach(last + share * fallen);
        let (far, near) = (index_at(0.5), index_at(0.25));
        let slope = 0.25 * fallen / (end as f64 - near);
        // Algebraic decay would take far longer over the last quarter than over the one before.
        let geometric = end as f64 - near < 1.8 * (near - far) + 2.0;
        let summed = last - (1.0 - (-slope).exp2()).log2();
        let far_enough = fallen > ((scale - target) / 6.0).max(10.0) || summed < target + 2.0;
        (slope.is_finite() && slope > 0.0 && geometric && far_enough).then(|| Decay {
            degree: end as f64 + (summed + 1.0 - target).max(0.0) / slope,
            plateau: (end as f64 - (scale - summed).max(0.0) / slope).max(0.0),
        })
    }
}
