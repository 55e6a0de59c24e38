//! Inverses of analytic functions: Newton's method finds one, and Krawczyk's test proves it.

use rug::Float;

use super::{ComplexInterval, Interval};

/// The most steps of Newton's method before the precision starts to double.
const FIRST_STEPS: usize = 40;

/// A function and its derivative on a box.
pub(super) type WithSlope<'a> = &'a dyn Fn(&ComplexInterval) -> [ComplexInterval; 2];

/// One analytic inverse on a box.
pub(super) struct Inverse {
    pub(super) values: ComplexInterval,
    /// A disc in which the function takes each value of the box only once.
    centre: ComplexInterval,
    radius: Interval,
}

impl Inverse {
    /// Whether a solution in this box can only be a value of this inverse.
    pub(super) fn is_alone_with(&self, solution: &ComplexInterval) -> bool {
        (solution - &self.centre).modulus().high < self.radius.low
    }
}

impl ComplexInterval {
    /// The point in the middle, at a precision.
    pub(super) fn centre(&self, bits: u32) -> Self {
        let part = |part: &Interval| Interval::new(&Float::with_val(bits, part.midpoint()), bits);
        Self::new(part(&self.re), part(&self.im))
    }

    /// The inverse of `function` on this box that is near to `guess`. `lost` is the bits that a small
    /// slope costs.
    pub(super) fn invert(
        &self,
        function: WithSlope<'_>,
        guess: &Self,
        lost: u32,
    ) -> Option<Inverse> {
        let bits = self.bits() + lost + 16;
        let newton = |w: &Self, bits: u32| {
            let w = w.centre(bits);
            let [value, slope] = function(&w);
            let step = (self.centre(bits) - value) / slope;
            step.is_finite().then(|| (step.largest() << (24 + lost / 2) <= w.largest(), w + step))
        };
        let (mut w, mut known) = (guess.clone(), 24);
        for _ in 0..FIRST_STEPS {
            let is_close;
            (is_close, w) = newton(&w, 64 + lost)?;
            if is_close {
                break;
            }
        }
        while 2 * known < self.bits() {
            known *= 2;
            w = newton(&w, (2 * known + lost + 16).min(bits))?.1;
        }

        // v ↦ v + (z − f(v))/f′(w) maps a disc round w into itself, and contracts it.
        let w = w.centre(bits);
        let [value, slope] = function(&w);
        let inverse_slope = slope.recip().centre(bits);
        let step = (self - value) * &inverse_slope;
        let least = Interval::exactly(&(w.largest() >> bits), bits);
        [5, 8, 16].into_iter().find_map(|quarters| {
            let radius = step.modulus() * quarters / 4 + &least;
            let radius = Interval::exactly(&radius.largest(), bits);
            let contraction =
                (1 - function(&w.widened(&radius, false))[1].clone() * &inverse_slope).modulus();
            let rest = contraction * &radius;
            let is_proved = radius.is_finite() && (&rest + step.modulus()).high < radius.low;
            let values = (&w + &step).widened(&rest, false);
            is_proved.then(|| Inverse { values, centre: w.clone(), radius })
        })
    }
}
