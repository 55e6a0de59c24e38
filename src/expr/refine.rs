//! Narrows a bracket round a change of sign.
//!
//! The method is Abbott's "Quadratic interval refinement for real roots":
//!
//! 1. The secant through the ends predicts the zero to one part in N of the bracket.
//! 2. The signs on either side of that part are found. They alone move the ends, so the bracket is
//!    always proved, and shrinks whatever the function is.
//! 3. N is squared if the prediction held, and else its root is taken.
//!
//! At a zero of order m, or a pole of order −m, the secant is drawn through `|h|^(1/m)` with the sign
//! of `h`, so that the convergence stays quadratic.

use rug::Float;
use rug::ops::Pow;

use crate::enclosure::Interval;
use crate::scalar::Real;

/// Bits beyond those that the places need.
const GUARD_BITS: u32 = 32;
/// How often the precision is doubled before a value counts as zero.
const DOUBLINGS: u32 = 4;
/// The order is measured at 2 to this power times the bracket's width from it.
const ORDER_DISTANCE: u32 = 8;

/// A real function on intervals, at their precision.
pub(super) type Signed<'a> = &'a dyn Fn(&Interval) -> Option<Interval>;

/// The value at a point, with `bits` or as many more as its sign needs. None if it has no sign.
pub(super) fn signed_value(function: Signed<'_>, x: &Float, bits: u32) -> Option<Float> {
    for doublings in 0..=DOUBLINGS {
        match function(&Interval::exactly(x, bits.next_multiple_of(64) << doublings)) {
            Some(value) if value.is_zero() => return None,
            Some(value) if !value.contains(&0) => return Some(value.midpoint()),
            _ => {}
        }
    }
    None
}

/// A part of `bracket` with the same signs at its ends, no wider than `2^log2_width` unless the signs
/// cannot be found. The function is only asked for within `outer`.
pub(super) fn refine(
    function: Signed<'_>,
    bracket: [Float; 2],
    outer: &[Float; 2],
    log2_width: f64,
) -> [Float; 2] {
    let size = bracket[0].log2_abs().max(bracket[1].log2_abs());
    let bits = (size - log2_width).max(0.0) as u32 + GUARD_BITS;
    let mut narrowing = Narrowing { function, bits, order: 1.0, ends: bracket, values: Vec::new() };
    narrowing.run(outer, log2_width);
    narrowing.ends
}

struct Narrowing<'a> {
    function: Signed<'a>,
    bits: u32,
    order: f64,
    ends: [Float; 2],
    values: Vec<Float>,
}

impl Narrowing<'_> {
    fn width(&self) -> Float {
        Float::with_val(self.bits, &self.ends[1] - &self.ends[0])
    }

    fn value(&self, x: &Float) -> Option<Float> {
        signed_value(self.function, x, self.bits * self.order.clamp(1.0, 16.0) as u32)
    }

    fn run(&mut self, outer: &[Float; 2], log2_width: f64) -> Option<()> {
        self.values = vec![self.value(&self.ends[0])?, self.value(&self.ends[1])?];
        let whole = Float::with_val(64, &outer[1] - &outer[0]).log2_abs();
        // log₂ N. A bracket that is narrow already has a good secant.
        let mut gain = (whole - self.width().log2_abs() - 8.0).max(2.0) as u32;
        let mut measured_at = whole;
        loop {
            let width = self.width();
            let excess = width.log2_abs() - log2_width;
            if excess <= 0.0 {
                return Some(());
            }
            gain = gain.min(excess as u32 + 2);
            let guess = self.secant_share() * &width + &self.ends[0];
            let half = width.clone() >> (gain + 1);
            // Not quite symmetric, so that simple fractions are not met again and again.
            let [below, above] = [guess.clone() - half.clone() * 0.93, guess + half];
            let _ = (self.cut(below), self.cut(above));
            if self.width() <= width.clone() >> gain {
                gain *= 2;
                continue;
            }
            gain = (gain / 2).max(2);
            if self.width() > width >> 1 {
                let middle = |share: f64| self.width() * share + &self.ends[0];
                let [first, second] = [middle(0.497), middle(0.371)];
                self.cut(first).or_else(|| self.cut(second))?;
            }
            if self.width().log2_abs() < measured_at - f64::from(ORDER_DISTANCE + 4) {
                measured_at = self.width().log2_abs();
                self.order = self.measure_order(outer).unwrap_or(self.order);
            }
        }
    }

    /// Where the secant meets zero, as a share of the bracket.
    fn secant_share(&self) -> Float {
        let mut ratio = Float::with_val(self.bits, &self.values[1] / &self.values[0]).abs();
        if self.order != 1.0 {
            ratio = ratio.pow(Float::with_val(self.bits, self.order).recip());
        }
        let share = (ratio + 1_u32).recip();
        if share.is_finite() { share } else { Float::with_val(self.bits, 0.5) }
    }

    /// Moves an end to a point, if that lies between them and has a sign.
    fn cut(&mut self, x: Float) -> Option<()> {
        let value = (self.ends[0] < x && x < self.ends[1]).then(|| self.value(&x))??;
        let side = usize::from(value.is_sign_negative() != self.values[0].is_sign_negative());
        (self.ends[side], self.values[side]) = (x, value);
        Some(())
    }

    /// The m for which the function is like the m-th power of the distance.
    fn measure_order(&self, outer: &[Float; 2]) -> Option<f64> {
        let step = self.width() << ORDER_DISTANCE;
        let fits =
            |step: &Float| (&outer[0]..&outer[1]).contains(&&(step.clone() * 2 + &self.ends[0]));
        let step = [step.clone(), -step].into_iter().find(fits)?;
        let size =
            |times: u32| Some(self.value(&(step.clone() * times + &self.ends[0]))?.log2_abs());
        let order = size(2)? - size(1)?;
        let nearest =
            if order.abs() > 0.75 { order.round() } else { order.recip().round().recip() };
        (nearest.is_finite() && nearest.abs() > 0.05).then_some(nearest)
    }
}
