//! The four maps in interval arithmetic, independent of the code that fits and evaluates.
//!
//! At the reach `v = ∓s` from the centre towards one end, the distance of `t` to that end is
//! `d = 1/(1 + eʷ)` for E and DE, and `d = log(1 + y)/a` with `y = (1 − q)/(eʷ + q)` for SE and SDE,
//! where `a = π/α`, `q = e^−a` and `w` is the level. These hold for every real `v`.

use crate::enclosure::{ComplexInterval, Frame, Interval};
use crate::map::MapKind;

/// SE and SDE are nearly linear up to this reach.
pub(super) const SHOULDER: f64 = 0.5;

#[derive(Clone, Debug)]
pub(super) enum Chart {
    E,
    Se(Strip),
    De,
    Sde(Strip),
}

#[derive(Clone, Debug)]
pub(super) struct Strip {
    a: ComplexInterval,
    q: ComplexInterval,
    /// `1 − q`.
    gap: ComplexInterval,
}

/// The level `w` and its derivative in `v`.
pub(super) struct Level {
    value: ComplexInterval,
    slope: ComplexInterval,
}

impl Chart {
    pub(super) fn new(
        kind: MapKind,
        alpha: Option<&Interval>,
        bits: u32,
    ) -> crate::error::Result<Self> {
        let strip = || {
            // A map that takes α has one; without it, every value would have a fault.
            let alpha = alpha.map_or(Interval::new(0, bits), |alpha| alpha.with_bits(bits));
            let a = ComplexInterval::from(Interval::pi(bits) / alpha);
            Strip { q: (-&a).exp(), gap: -(-&a).exp_m1(), a }
        };
        Ok(match kind {
            MapKind::Chebyshev | MapKind::FoldedLeft | MapKind::FoldedRight => {
                return Err(kind.not_of_the_paper());
            }
            MapKind::E => Chart::E,
            MapKind::Se => Chart::Se(strip()),
            MapKind::De => Chart::De,
            MapKind::Sde => Chart::Sde(strip()),
        })
    }

    fn strip(&self) -> Option<&Strip> {
        match self {
            Chart::Se(strip) | Chart::Sde(strip) => Some(strip),
            Chart::E | Chart::De => None,
        }
    }

    pub(super) fn level(&self, v: &ComplexInterval) -> Level {
        let shifted = |a: &ComplexInterval| (v * 2 - 1) / 2 * a;
        let (value, slope) = match self {
            Chart::E => (v.clone(), v.int(1)),
            Chart::Se(Strip { a, .. }) => (shifted(a), a.clone()),
            Chart::De => {
                let pi = Interval::pi(v.bits());
                (v.sinh().times_real(&pi), v.cosh().times_real(&pi))
            }
            Chart::Sde(Strip { a, q, .. }) => {
                let z = shifted(a);
                let (rising, falling) = (z.exp() / (q + 1), (-&z - a).exp() / (q + 1));
                (z + &rising - &falling, (rising + falling + 1) * a)
            }
        };
        Level { value, slope }
    }

    /// `d`, for a real level.
    pub(super) fn distance(&self, level: &Level) -> ComplexInterval {
        let growth = level.value.exp();
        match self.strip() {
            None => (growth + 1).recip(),
            Some(Strip { a, q, gap }) if level.value.re().low() > &-1000 => {
                (gap / (growth + q)).ln_1p() / a
            }
            Some(_) => self.frame(level, true).distance,
        }
    }

    /// `d` at a real reach.
    pub(super) fn distance_at(&self, v: &Interval) -> Interval {
        self.distance(&self.level(&v.clone().into())).re().clone()
    }

    /// `dt/ds = −dd/dv`, which is an entire function of `d` times the slope of the level.
    pub(super) fn speed(&self, level: &Level, d: &ComplexInterval) -> ComplexInterval {
        match self.strip() {
            None => d * (1 - d) * &level.slope,
            Some(Strip { a, gap, .. }) => {
                (-d * a).exp_m1() * ((d - 1) * a).exp_m1() / (gap * a) * &level.slope
            }
        }
    }

    /// Whether the reach up to [`SHOULDER`] is best served by the inner form of [`Self::frame`].
    pub(super) fn has_inner_zone(&self) -> bool {
        self.strip().is_some_and(|strip| strip.a.re().low() > &3)
    }

    /// `ℓ = log d` and `d`, continued from the real axis. The two forms agree on the real axis; each
    /// is one function of `v`, whatever the box.
    pub(super) fn frame(&self, level: &Level, inner: bool) -> Frame {
        let w = &level.value;
        let Some(Strip { a, gap, .. }) = self.strip() else {
            return Frame::from_log(-w - (-w).exp().ln_1p());
        };
        let mirror = (-w - a).exp().ln_1p();
        if inner {
            let distance = (w.exp().ln_1p() - w - mirror) / a;
            return Frame { log: distance.ln(), distance };
        }
        let log_y = gap.ln() - w - mirror;
        let y = log_y.exp();
        // For Re y > −1, log(1 + y)/y is the mean of 1/(1 + τy) over 0 ≤ τ ≤ 1.
        let (mut ratio, segment) = (y.ln_1p() / &y, y.hull(&y.int(0)) + 1);
        if segment.re().low() > &0 {
            ratio = ratio.meet(segment.recip());
        }
        Frame::from_log(log_y + ratio.ln() - a.ln())
    }
}
