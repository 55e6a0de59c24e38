//! Bounds for special functions on boxes that are too wide for their power series.
//!
//! A series summed in intervals is about as wide as its box times the sum of the sizes of its terms.
//! Each function here gives `None` where the series is expected to do better.

use std::f64::consts::LOG2_E;

use super::real::COARSE;
use super::{ComplexInterval, Interval};
use crate::scalar::Real;

/// Stirling's series is used from this real part on, and the recurrence for at most so many steps.
const STIRLING_FROM: f64 = 8.0;
const MOST_STEPS: f64 = 64.0;
/// A series is not worth its cost on a box once its terms grow to about `e` to this power.
const STEEP_TERMS: f64 = 30.0;

/// A box is near the real axis within so many times its own height.
const NEAR_AXIS: u32 = 16;

impl ComplexInterval {
    fn is_thin(&self) -> bool {
        let size = self.largest().log2_abs().min(0.0);
        self.re.width().max(&self.im.width()).log2_abs() < size - 20.0
    }

    /// Whether an error of `radius` beats a series whose terms sum to `e^growth` in size.
    fn beats_series(&self, radius: &Interval, growth: f64) -> bool {
        let width = self.re.width().max(&self.im.width()).log2_abs().max(-f64::from(self.bits()));
        let radius = radius.high.log2_abs();
        match self.is_thin() {
            true => radius < (width + growth * LOG2_E).min(-f64::from(self.bits()) / 2.0),
            false => growth > STEEP_TERMS || radius < width + (growth - 2.0) * LOG2_E,
        }
    }

    /// `|erf(x + iy) − erf x| ≤ (2/√π)·|y|·exp(y² − x²)`, by the integral upwards from `x`.
    pub(super) fn wide_erf(&self) -> Option<Self> {
        let [x, y] =
            [self.re.least(), self.im.largest()].map(|part| Interval::exactly(&part, COARSE));
        let radius = (y.square() - x.square()).exp() * y * 1129 / 1000;
        let growth = self.largest().to_f64().powi(2);
        let on_axis = || Self::from(self.re.erf()).widened(&radius, false);
        (self.is_finite() && self.beats_series(&radius, growth)).then(on_axis)
    }

    /// `|Jₙ(x + iy) − Jₙ(x)| ≤ e^|y| − 1`, since `|Jₖ| ≤ e^|y|` for every whole `k` (DLMF 10.14.3).
    pub(super) fn wide_bessel_j(&self, order: i32) -> Option<Self> {
        let radius = Interval::exactly(&self.im.largest(), COARSE).exp_m1();
        // Below its order the function is small, and its series has little to cancel.
        let size = self.largest().to_f64();
        let growth = size.min(size * size / f64::from(4 * order.unsigned_abs() + 4));
        let on_axis = || Self::from(self.re.bessel_j(order)).widened(&radius, false);
        (self.is_finite() && self.beats_series(&radius, growth)).then(on_axis)
    }

    /// `Γ(x + iy) = Γ(x)·e^θ` for `x > 0`, with `|θ| ≤ |y|·(|ψ(x)| + |y|(1/x + 1/x²))`, since
    /// `|ψ′(x + iy)| ≤ ψ′(x)`. That loses little on a box that is about as high as it is far from the axis.
    fn gamma_near_axis(&self) -> Option<Self> {
        (self.re.low > 0 && self.im.largest() <= self.im.width() * NEAR_AXIS).then(|| {
            let (y, inverse) = (Interval::exactly(&self.im.largest(), COARSE), self.re.recip());
            let drift = (self.re.digamma().abs() + &y * (inverse.square() + inverse)) * y;
            self.int(1).widened(&drift.exp_m1(), false).times_real(&self.re.gamma())
        })
    }

    /// Γ to about four digits on a box that is no narrower than that, or from the real axis.
    pub(super) fn wide_gamma(&self) -> Option<Self> {
        if !self.is_finite() {
            return None;
        } else if self.is_thin() {
            return self.gamma_near_axis();
        }
        let least = self.re.low.to_f64();
        if self.re.high < 0 {
            let pi = Self::from(Interval::pi(self.bits()));
            return Some(&pi / (self * &pi).sin() / (1 - self).stirling());
        }
        let steps = (1.0 - least).ceil().clamp(0.0, MOST_STEPS) as i32;
        Some((0..steps).fold((self + steps).stirling(), |quotient, k| quotient / (self + k)))
    }

    /// For `Re z > 0`. With `w = z + n`, `log Γ(z)` is
    /// `g(z) = (w − ½) log w − w + ½ log 2π + 1/12w − Σ log(z + k)` to within `1/90|w|³`
    /// (DLMF 5.11(ii)), and `g` is enclosed by the mean value theorem.
    fn stirling(&self) -> Self {
        let n = (STIRLING_FROM - self.re.low.to_f64()).ceil().clamp(0.0, STIRLING_FROM) as i32;
        let [re, im] =
            [&self.re, &self.im].map(|part| Interval::exactly(&part.midpoint(), self.bits()));
        let centre = Self::new(re, im);
        let (w, shifted) = (&centre + n, self + n);
        let factors = (0..n).fold(self.int(1), |product, k| product * (&centre + k));
        let logarithm = (&w * 2 - 1) / 2 * w.ln() - &w + (&w * 12).recip();
        let inverse = shifted.recip();
        let slope = shifted.ln() - &inverse / 2 - inverse.square() / 12;
        let slope = (0..n).fold(slope, |slope, k| slope - (self + k).recip());
        let error = shifted.modulus().powi(-3) / 90;
        let value = (logarithm + slope * (self - centre)).widened(&error, false).exp() / factors;
        let root = (Interval::pi(self.bits()) * 2).sqrt();
        if self.re.low > 0 {
            value.times_real(&root)
        } else {
            self.failing(super::Fault::Pole.possible())
        }
    }
}
