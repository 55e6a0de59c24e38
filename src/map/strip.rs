//! The formulas of SE and SDE, in forms that neither overflow nor cancel for any α.
//!
//! With `a = π/α`, `q = e^−a` and `z = a(|s| − ½)`, the level is `w = z` for SE and
//! `w = z + (e^z − q·e^−z)/(1 + q)` for SDE. The distance to the nearer end is
//! `log((1 + e^−w)/(1 + q·e^−w))/a`.

use super::lambert::solve_convex;
use super::{Site, check_alpha, log_ratio};
use crate::error::Result;
use crate::scalar::{Real, RealExt};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Strip<T> {
    pub(super) alpha: T,
    /// `a`.
    pub(super) rate: T,
    q: T,
    /// `1 − q`.
    gap: T,
}

impl<T: Real> Strip<T> {
    pub(super) fn new(alpha: T) -> Result<Self> {
        check_alpha(&alpha)?;
        let rate = T::pi(alpha.bits()) / &alpha;
        Ok(Strip { alpha, q: (-rate.clone()).exp(), gap: -(-rate.clone()).exp_m1(), rate })
    }

    /// `z` from `|s|`.
    pub(super) fn exponent(&self, reach: T) -> T {
        reach.ldexp(1).plus(-1).ldexp(-1) * &self.rate
    }

    /// `|s|` from `z`.
    pub(super) fn reach(&self, exponent: T) -> T {
        (exponent / &self.rate).ldexp(1).plus(1).ldexp(-1).abs()
    }

    /// What SDE adds to the level, and its derivative in `z`, from `e^z`.
    pub(super) fn doubling(&self, growth: &T) -> (T, T) {
        if self.q.is_nil() {
            return (growth.clone(), growth.clone());
        }
        let mirror = self.q.with_bits(growth.bits()) / growth;
        let norm = self.q.clone().plus(1);
        ((growth.clone() - &mirror) / &norm, (mirror + growth) / norm)
    }

    /// `z` from the level of SDE.
    pub(super) fn undo_doubling(&self, level: &T) -> T {
        // The added term is not negative, so z ≤ w; and for w > 0, e^z ≤ 1 + w(1 + q).
        let rough = level.with_bits(64);
        let above = if rough.is_above_zero() {
            (rough.clone() * self.q.clone().plus(1)).ln_1p().smaller(rough)
        } else {
            rough
        };
        solve_convex(above, level.bits(), |z| {
            let (added, slope) = self.doubling(&z.clone().exp());
            (z.clone() - level + &added, slope.plus(1), added)
        })
    }

    /// The distance from the level `w` and `e^−w`.
    pub(super) fn distance(&self, level: T, decay: T) -> T {
        if decay.is_finite() && (T::SLOW || level.to_f64() > -20.0) {
            let below = (decay.clone() * &self.q).plus(1);
            return (decay * &self.gap / below).ln_1p() / &self.rate;
        }
        // The same with e^−w taken out of the logarithm, before it can overflow.
        let mirror = (-(level.clone() + &self.rate)).exp();
        let rest = ((level.clone().exp() - &mirror) / mirror.plus(1)).ln_1p();
        (rest - level) / &self.rate
    }

    /// The level at a distance.
    pub(super) fn level_at(&self, distance: &T) -> T {
        let near = distance.clone() * &self.rate;
        let far_gap = -(near.clone() - &self.rate).exp_m1();
        log_ratio(far_gap, &-(-near.clone()).exp_m1()) - near
    }

    pub(super) fn tail_offset(&self) -> T {
        (self.gap.clone() / &self.rate).ln()
    }

    /// `x′(s)/(x(1 − x))` for SE.
    pub(super) fn logit_slope(&self, site: &Site<T>) -> T {
        let saturation = |distance: T| {
            if distance.log2_abs() < T::log2_least() / 2.0 {
                return self.rate.clone();
            }
            -(-(distance.clone() * &self.rate)).exp_m1() / distance
        };
        saturation(site.distance.clone()) * saturation(site.far()) / &self.gap
    }
}
