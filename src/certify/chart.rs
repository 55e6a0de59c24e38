//! The maps in interval arithmetic, independent of the code that fits and evaluates.
//!
//! At the reach `v = ∓s` from the centre towards one end, the distance of `t` to that end is
//! `d = 1/(1 + eʷ)` for E and DE, and `d = log(1 + y)/a` with `y = (1 − q)/(eʷ + q)` for SE and SDE,
//! where `a = π/α`, `q = e^−a` and `w` is the level. Under the Chebyshev map it is
//! `sin²(π/4 − v/2)`. These hold for every real `v`. Under a folded map `v` runs towards the singular
//! end, whose distance is `sech² w` with `w = α sinh v`; that of the regular end is `tanh² w`.

use std::f64::consts::FRAC_PI_2;

use crate::enclosure::{ComplexInterval, Interval};
use crate::error::Side;
use crate::map::MapKind;

/// SE and SDE are nearly linear up to this reach.
const SHOULDER: f64 = 0.5;
/// Under a folded map the two ends are equally far at about this level.
const FOLD_MIDDLE: f64 = 0.88;

#[derive(Clone, Debug)]
pub(super) enum Chart {
    E,
    Se(Strip),
    De,
    Sde(Strip),
    Chebyshev,
    /// The singular end, and α.
    Folded(Side, Interval),
}

#[derive(Clone, Debug)]
pub(super) struct Strip {
    a: ComplexInterval,
    q: ComplexInterval,
    /// `1 − q`.
    gap: ComplexInterval,
}

/// A range of the reach towards one end, in which one formula serves for the distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Zone {
    pub(super) side: Side,
    /// Whether it is the part before the [shoulder](Chart::shoulder).
    pub(super) inner: bool,
}

/// What a map makes of a box of reaches.
pub(super) struct Spot {
    /// The end from which the distance is taken.
    pub(super) anchor: Side,
    pub(super) distance: ComplexInterval,
    /// `log d`, continued from the real axis, unless the anchor is a regular end of the map.
    pub(super) log: Option<ComplexInterval>,
    /// `dt/ds`.
    pub(super) speed: ComplexInterval,
}

impl Chart {
    pub(super) fn new(kind: MapKind, alpha: Option<&Interval>, bits: u32) -> Self {
        // A map that takes α has one; without it, every value would have a fault.
        let alpha = alpha.map_or(Interval::new(f64::NAN, bits), |alpha| alpha.with_bits(bits));
        let strip = || {
            let a = ComplexInterval::from(Interval::pi(bits) / &alpha);
            Strip { q: (-&a).exp(), gap: -(-&a).exp_m1(), a }
        };
        match kind {
            MapKind::E => Chart::E,
            MapKind::Se => Chart::Se(strip()),
            MapKind::De => Chart::De,
            MapKind::Sde => Chart::Sde(strip()),
            MapKind::Chebyshev => Chart::Chebyshev,
            MapKind::FoldedLeft => Chart::Folded(Side::Left, alpha),
            MapKind::FoldedRight => Chart::Folded(Side::Right, alpha),
        }
    }

    /// The reach at which the inner zone ends, which is 0 if there is none.
    pub(super) fn shoulder(&self) -> f64 {
        match self {
            Chart::Se(strip) | Chart::Sde(strip) if strip.a.re().low() > &3 => SHOULDER,
            Chart::Folded(_, alpha) => (FOLD_MIDDLE / alpha.low().to_f64()).asinh(),
            _ => 0.0,
        }
    }

    /// Whether the distance to this end is zero at a finite reach, about which `t` is even.
    pub(super) fn is_regular_at(&self, side: Side) -> bool {
        match self {
            Chart::Chebyshev => true,
            Chart::Folded(singular, _) => *singular != side,
            _ => false,
        }
    }

    /// The reach towards an end that a cover needs, to serve up to `extent`. Beyond a regular end
    /// `t` only repeats its values.
    pub(super) fn needed(&self, side: Side, extent: f64) -> f64 {
        match self {
            Chart::Chebyshev => FRAC_PI_2.next_up(),
            _ if self.is_regular_at(side) => 0.0,
            _ => extent,
        }
    }

    /// The zone that suits a real `s`, and the reach there.
    pub(super) fn zone(&self, s: Interval) -> (Zone, Interval) {
        let rough = s.low().to_f64();
        let side = match self {
            Chart::Folded(singular, _) => *singular,
            Chart::Chebyshev if rough.sin() < 0.0 => Side::Left,
            Chart::Chebyshev => Side::Right,
            _ if rough < 0.0 => Side::Left,
            _ => Side::Right,
        };
        let zone = Zone { side, inner: rough.abs() < self.shoulder() };
        (zone, if side == Side::Left { -s } else { s })
    }

    /// The level `w` and its derivative in `v`.
    fn level(&self, v: &ComplexInterval) -> [ComplexInterval; 2] {
        let shifted = |a: &ComplexInterval| (v * 2 - 1) / 2 * a;
        let hyperbolic = |factor: &Interval| {
            let pair = match v.is_real() && v.re().least() > 0.01 {
                true => {
                    let rising = v.exp() / 2;
                    let falling = (&rising * 4).recip();
                    [&rising - &falling, rising + falling]
                }
                false => [v.sinh(), v.cosh()],
            };
            pair.map(|part| part.times_real(factor))
        };
        match self {
            Chart::E | Chart::Chebyshev => [v.clone(), v.int(1)],
            Chart::Se(Strip { a, .. }) => [shifted(a), a.clone()],
            Chart::De => hyperbolic(&Interval::pi(v.bits())),
            Chart::Folded(_, alpha) => hyperbolic(alpha),
            Chart::Sde(Strip { a, q, .. }) => {
                let (z, scale) = (shifted(a), q + 1);
                let growth = z.exp();
                let is_in_range = v.is_real() && z.largest() < 1e6 && a.largest() < 1e6;
                let falling = if is_in_range { q / &growth } else { (-&z - a).exp() };
                let (rising, falling) = (growth / &scale, falling / scale);
                [z + &rising - &falling, (rising + falling + 1) * a]
            }
        }
    }

    /// The spot of a box. Its logarithm is left out for a real box, unless it is `wanted`.
    pub(super) fn spot(&self, zone: Zone, v: &ComplexInterval, wanted: bool) -> Spot {
        let [w, slope] = self.level(v);
        let (mut anchor, is_plain) = (zone.side, !wanted && v.is_real() && w.re().largest() < 1e6);
        let from_log = |log: ComplexInterval| (log.exp(), Some(log));
        let ((distance, log), speed) = match self {
            Chart::E | Chart::De => {
                let pair = match is_plain {
                    true => ((w.exp() + 1).recip(), None),
                    false => from_log(-&w - (-&w).exp().ln_1p()),
                };
                let speed = &pair.0 * (1 - &pair.0);
                (pair, speed)
            }
            Chart::Se(strip) | Chart::Sde(strip) => {
                let Strip { a, q, gap } = strip;
                if is_plain {
                    // −dd/dw = y·eʷ/(a(1 + eʷ)), since (1 + y)(eʷ + q) = 1 + eʷ.
                    let growth = w.exp();
                    let y = gap / (&growth + q);
                    let speed = &y * &growth / (&growth + 1) / a;
                    ((y.ln_1p() / a, None), speed)
                } else {
                    let pair = strip.distance(&w, zone.inner);
                    let d = &pair.0;
                    let speed = (-d * a).exp_m1() * ((d - 1) * a).exp_m1() / (gap * a);
                    (pair, speed)
                }
            }
            Chart::Chebyshev => {
                let angle = (ComplexInterval::from(Interval::pi(v.bits()).scaled(-1)) - w) / 2;
                let (sine, cosine) = match angle.is_real() {
                    true => {
                        let (sine, cosine) = angle.re().sin_cos();
                        (sine.into(), cosine.into())
                    }
                    false => (angle.sin(), angle.cos()),
                };
                ((sine.square(), None), sine * cosine)
            }
            Chart::Folded(singular, _) if zone.inner => {
                let tanh = w.tanh();
                anchor = singular.other();
                ((tanh.square(), None), (1 - tanh.square()) * tanh * 2)
            }
            Chart::Folded(..) => {
                let decay = (&w * -2).exp();
                let pair = match is_plain {
                    true => (&decay * 4 / (&decay + 1).square(), None),
                    false => from_log((w.int(2).ln() - &w - decay.ln_1p()) * 2),
                };
                let speed = &pair.0 * (2 / (decay + 1) - 1) * 2;
                (pair, speed)
            }
        };
        Spot { anchor, distance, log, speed: speed * slope }
    }

    /// The distance to the end of this side, at a real reach towards it.
    pub(super) fn distance_at(&self, side: Side, v: &Interval) -> Interval {
        let zone = match self {
            Chart::Folded(singular, _) => Zone { side: *singular, inner: *singular != side },
            _ => Zone { side, inner: false },
        };
        self.spot(zone, &v.clone().into(), false).distance.re().clone()
    }
}

impl Strip {
    /// `d` and `log d`. The two forms agree on the real axis; each is one function of the level.
    fn distance(
        &self,
        w: &ComplexInterval,
        inner: bool,
    ) -> (ComplexInterval, Option<ComplexInterval>) {
        let Strip { a, gap, .. } = self;
        let mirror = (-w - a).exp().ln_1p();
        if inner {
            let distance = (w.exp().ln_1p() - w - mirror) / a;
            return (distance.clone(), Some(distance.ln()));
        }
        let log_y = gap.ln() - w - mirror;
        let y = log_y.exp();
        // For Re y > −1, log(1 + y)/y is the mean of 1/(1 + τy) over 0 ≤ τ ≤ 1.
        let (mut ratio, segment) = (y.ln_1p() / &y, y.hull(&y.int(0)) + 1);
        if segment.re().low() > &0 {
            ratio = ratio.meet(segment.recip());
        }
        let log = log_y + ratio.ln() - a.ln();
        (log.exp(), Some(log))
    }
}
