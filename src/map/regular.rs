//! The maps that have a regular end: one that lies at a finite `s`, where `x` is even in `s`.
//!
//! A function that is analytic at such an end is even there too, so its cosine series needs no cut.

use super::{Site, check_alpha};
use crate::error::{Result, Side};
use crate::scalar::{Real, RealExt};

/// Under the Chebyshev map, the distance to the nearer end is the square of the sine of this.
pub(super) fn half_angle<T: Real>(reach: &T, bits: u32) -> T {
    (T::pi(reach.bits()).ldexp(-1).with_bits(bits) - reach).ldexp(-1)
}

/// `|s|` at a distance from the nearer end, under the Chebyshev map.
pub(super) fn chebyshev_reach<T: Real>(site: &Site<T>) -> T {
    let half_angle = (site.distance.clone() / site.far()).sqrt().atan();
    T::pi(half_angle.bits()).ldexp(-1) - half_angle.ldexp(1)
}

/// The sines of the half angles at evenly spaced `positions`, each from the last by a rotation.
pub(super) fn half_angle_sines<T: Real>(positions: &[T], step: &T, guarded: u32) -> Vec<T> {
    let (mut sine, mut cosine) = half_angle(&-positions[0].clone(), guarded).sin_and_cos();
    let (step_sine, step_cosine) = step.with_bits(guarded).ldexp(-1).sin_and_cos();
    let next = |s: &T| {
        let nearer = if s.is_above_zero() { &cosine } else { &sine }.with_bits(s.bits());
        (sine, cosine) = (
            sine.clone() * &step_cosine + cosine.clone() * &step_sine,
            cosine.clone() * &step_cosine - sine.clone() * &step_sine,
        );
        nearer
    };
    positions.iter().map(next).collect()
}

/// A folded map. With the level `w = 2α sinh|s|`, the distance to the singular end is `sech²(w/2)`,
/// and that to the regular one is `tanh²(w/2)`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fold<T> {
    pub(super) singular: Side,
    pub(super) alpha: T,
}

impl<T: Real> Fold<T> {
    pub(super) fn new(singular: Side, alpha: T) -> Result<Self> {
        check_alpha(&alpha).map(|()| Fold { singular, alpha })
    }

    /// The level, from `|s|` and `e^|s|`.
    pub(super) fn level(&self, reach: &T, growth: &T) -> T {
        // The difference of the two exponentials cancels near the regular end.
        let twice_sinh = match reach.log2_abs() < -3.0 {
            true => reach.clone().sinh().ldexp(1),
            false => growth.clone() - growth.int(1) / growth,
        };
        twice_sinh * &self.alpha
    }

    pub(super) fn level_at(&self, site: &Site<T>) -> T {
        let [singular, regular] =
            [self.singular, self.singular.other()].map(|side| site.distance_to(side).sqrt());
        if singular.is_nil() {
            return T::from_f64(f64::INFINITY, singular.bits());
        }
        (regular / singular).asinh().ldexp(1)
    }

    pub(super) fn reach(&self, level: T) -> T {
        (level / &self.alpha).ldexp(-1).asinh()
    }

    pub(super) fn site(&self, level: T) -> Site<T> {
        // The two distances are equal at w = 2·asinh 1.
        if level.to_f64() > 2.0 * 1.0_f64.asinh() {
            let decay = (-level).exp();
            let sum = decay.clone().plus(1);
            Site { side: self.singular, distance: decay.ldexp(2) / &sum / sum }
        } else {
            let tanh = tanh_of_half(level);
            Site { side: self.singular.other(), distance: tanh.clone() * tanh }
        }
    }

    /// `x′(s)/(x(1 − x))`, which is `2α cosh s / tanh(w/2)`.
    pub(super) fn logit_slope(&self, level: T, growth: &T) -> T {
        (growth.clone() + growth.int(1) / growth) * &self.alpha / tanh_of_half(level)
    }
}

fn tanh_of_half<T: Real>(level: T) -> T {
    let fall = (-level).exp_m1();
    -fall.clone() / fall.plus(2)
}
