//! What an expansion shows of a function on the way to its end.

use std::sync::Arc;

use super::constant::Constant;
use super::frame::{Frame, Gauge};
use super::{Expansion, Shape};
use crate::enclosure::{Interval, Number};

impl Expansion {
    /// The distance `d` itself.
    pub(crate) fn distance(frame: Frame) -> Self {
        if frame.distance.fault().is_some() {
            return Self::plain(frame.distance);
        }
        let gauge = Gauge::power_of_distance(Constant::exactly(1, frame.bits()));
        Self::gauge(&Arc::new(frame), gauge)
    }

    /// A constant for use at another precision.
    pub(crate) fn constant_at(&self, bits: u32) -> Self {
        self.as_constant().map_or_else(|| self.clone(), |c| Self::constant(c.clone().aimed(bits)))
    }

    /// How often cancellation has left no leading term, in all that was computed from this distance.
    pub(crate) fn losses(&self) -> usize {
        self.frame().map_or(0, |frame| frame.losses())
    }

    /// `p`, if this is `dᵖ` times a factor that is bounded and bounded away from zero.
    pub(crate) fn order(&self) -> Option<Self> {
        let (gauge, is_unit) = self.leading();
        (gauge.logs.is(0) && gauge.order.is_real() && is_unit).then(|| Self::constant(gauge.order))
    }

    pub(crate) fn has_leading_term(&self) -> bool {
        self.steep_parts()[1].leading().1
    }

    /// The first gauge, and whether the factor over it is bounded and bounded away from zero.
    fn leading(&self) -> (Gauge, bool) {
        let (gauge, factor) = match &self.0 {
            Shape::Series(series) => (series.whole.gauge.clone(), series.whole.factor.clone()),
            _ => (Gauge::one(self.bits()), self.value().into_owned()),
        };
        (gauge, factor.is_finite() && !factor.least().is_zero())
    }

    /// Whether this is exactly zero everywhere.
    pub(crate) fn is_zero(&self) -> bool {
        self.value().largest().is_zero()
    }

    /// The sign that a real function has at every distance of a real frame, or 0.
    pub(crate) fn sign_throughout(&self) -> i32 {
        match self.value().strict_sign() {
            0 => self.sign_of_factor(),
            sign => sign,
        }
    }

    /// Whether the limit is zero, on a frame that reaches to the end.
    pub(crate) fn vanishes(&self) -> bool {
        match self.flattened().0 {
            Shape::Series(series) => {
                series.whole.gauge.trend() < 0 && series.whole.factor.is_finite()
            }
            _ => self.is_zero(),
        }
    }

    /// A bound on `∫|G| dΛ` over a real frame that reaches to the end, if one is found.
    pub(crate) fn tail_integral(&self) -> Option<Interval> {
        let flat = self.flattened();
        let Shape::Series(series) = &flat.0 else {
            return flat.is_zero().then(|| Interval::new(0, self.bits()));
        };
        let (frame, Gauge { order, logs }) = (&series.frame, &series.whole.gauge);
        let from = Interval::exactly(frame.depth()?.low(), frame.bits());
        let size = series.whole.factor.modulus();
        let power = logs.plus(&logs.int(1));
        let bound = if order.is(0) && power.sign() < 0 {
            let power = power.value().re.clone();
            size * from.pow(&power) / -power
        } else {
            // |G| ≤ C·d^σ, where σ leaves an eighth of the order to outweigh any logarithm.
            let rate = Interval::exactly(order.value().re.low(), frame.bits());
            let rate = (if logs.sign() > 0 { rate * 7 / 8 } else { rate }).low().to_rational()?;
            let gauge = Gauge::power_of_distance(Constant::exactly(&rate, frame.bits()));
            let (largest, rate) =
                (series.whole.over(&gauge, frame), Interval::new(&rate, frame.bits()));
            (rate.low > 0).then(|| largest.modulus() * (-from * &rate).exp() / rate)?
        };
        bound.is_finite().then_some(bound)
    }

    /// Whether `∫G dΛ` is sure to diverge, on such a frame. It does if the real or the imaginary
    /// part of `G` keeps its sign and `1/(ΛG)` is bounded.
    pub(crate) fn diverges(&self, distance: &Self) -> bool {
        let Some(frame) = distance.frame().filter(|frame| frame.depth().is_some()) else {
            return false;
        };
        let is_bounded = (self * Self::depth(frame)).recip().value().is_finite();
        is_bounded && [self.clone(), self * Self::i(self.bits())].iter().any(Self::has_direction)
    }

    /// Whether the values stay within a sector round the real axis that is less than a half plane.
    fn has_direction(&self) -> bool {
        self.sign_of_factor() != 0 && (self.value().is_real() || self.has_leading_term())
    }
}
