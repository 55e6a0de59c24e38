//! The digits that an operand needs for a result to meet a tolerance.

use std::f64::consts::LOG10_2;

use crate::approximant::Approximant;
use crate::error::{Error, Result, Side};
use crate::fit::{Preference, Settings, Tolerance};
use crate::limits;
use crate::scalar::{Bits, Ratio, Real, RealExt, Size, Value};

/// Saves rounds: most operators lose fewer bits than this, and a later round aims this far beyond.
const USUAL_LOSS: Bits = Bits(18.0);
const RESERVE: Bits = Bits(6.0);
/// Saves time: the bits beyond the operand's tolerance. A short series is exact to the last of
/// them, and an operator would follow it there.
const GUARD: Bits = Bits(28.0);
/// The search ends after so many rounds, or at so many times the first round's digits.
const MOST_ROUNDS: usize = 4;
const MOST_GROWTH: f64 = 16.0;
/// A result with less accuracy than this cannot be told from zero.
const NO_DIGIT: Bits = Bits(6.0);

/// The result of `work` on settings with ever more digits, until it meets the tolerance of these.
pub(crate) fn refine<T: Real, V: Value<Real = T>>(
    settings: &Settings<T>,
    mut work: impl FnMut(Settings<T>, Option<u32>) -> Result<Approximant<V>>,
) -> Result<Approximant<V>> {
    // Regular ends and weights for powers keep the operand's error small where it would be magnified.
    let is_open = settings.is_free() && settings.preference == Preference::Paper;
    let preference = if is_open { Preference::Quickest } else { settings.preference };
    let missed = |p: &Approximant<V>, asked: Ratio| Error::Noise {
        level: p.report().error().ratio().min(Ratio::ONE).to_string(),
        x: worst_end(p),
        tolerance: asked.to_string(),
    };
    let asked = settings.tolerance()?;
    let (Some(asked), None, None) = (asked, T::fixed_bits(), settings.bits) else {
        let bits = Some(settings.working_bits()?);
        let p = work(Settings { tolerance: None, bits, preference, ..settings.clone() }, None)?;
        return match asked.filter(|&asked| p.report().error().ratio() > asked) {
            Some(asked) => Err(missed(&p, asked)),
            None => Ok(p),
        };
    };
    let of_ends = Settings { tolerance: None, ..settings.clone() }.working_bits()?;
    let first = asked.accuracy() + USUAL_LOSS;
    let (mut accuracy, mut round, mut last_zero) = (first, 1, None);
    loop {
        let digits = ((accuracy.0 * LOG10_2).ceil() as u32).min(limits::DIGITS);
        let bits = Some(((accuracy + GUARD).0.ceil() as u32).max(of_ends));
        let tolerance = Some(Tolerance::Digits(digits));
        let p = work(Settings { tolerance, bits, preference, ..settings.clone() }, Some(digits))?;
        let (error, scale) = (p.report().error().ratio(), p.report().scale().size());
        let reached = error.accuracy();
        log::debug!("an operand of {digits} digits gives a result with an error of {error}");
        // A result that shrinks with its error is zero, and has no size to be relative to.
        let is_zero = reached < NO_DIGIT;
        if error <= asked || is_zero && last_zero.is_some_and(|last: Size| scale < last + asked) {
            return Ok(p);
        }
        last_zero = is_zero.then_some(scale);
        // At a root of order k, an inverse has a k-th of the digits.
        let factor = if is_zero { 2.0 } else { (asked.accuracy() + RESERVE).0 / reached.0 };
        (accuracy, round) = (accuracy * factor, round + 1);
        if round > MOST_ROUNDS || accuracy > first * MOST_GROWTH || digits == limits::DIGITS {
            return Err(missed(&p, asked));
        }
    }
}

/// The end of a piece at which the error is largest.
fn worst_end<V: Value>(p: &Approximant<V>) -> String {
    let ends = p.pieces.iter().flat_map(|piece| {
        Side::BOTH
            .map(|side| (&piece.domain.ends[side as usize], piece.accuracy.ends[side as usize]))
    });
    Size::worst(p.end(Side::Left), ends).0.brief()
}
