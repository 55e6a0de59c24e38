//! The digits that an operand needs for a result to meet a tolerance.

use std::f64::consts::LOG10_2;

use super::image::{NO_DIGIT, worst_end};
use super::progress::watched;
use crate::approximant::Approximant;
use crate::error::{Error, Result};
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
const MOST_ROUNDS: usize = 6;
const MOST_GROWTH: f64 = 16.0;

/// The accuracy of an operand, and the scale and the absolute error of the result that it gave.
struct Round {
    accuracy: Bits,
    scale: Size,
    error: Size,
}

impl Round {
    fn is_zero(&self) -> bool {
        self.scale.above(self.error) < NO_DIGIT
    }

    fn bound(&self) -> Size {
        self.scale.plus(self.error)
    }

    /// The accuracy to try next. At a root of order k an inverse has a k-th of the digits, and a
    /// derivative loses about a fixed number, so two rounds show the rate.
    fn next(&self, last: Option<&Round>, asked: Ratio) -> Bits {
        let reached = self.scale.above(self.error);
        let missing = asked.accuracy() + RESERVE - reached;
        let rate =
            last.map(|last| last.error.above(self.error).0 / (self.accuracy - last.accuracy).0);
        let share = reached.0 / self.accuracy.0;
        match rate {
            Some(rate) if rate < 1.0 / MOST_GROWTH && self.is_zero() => Bits(f64::INFINITY),
            _ if self.is_zero() => self.accuracy * 2.0,
            Some(rate) => self.accuracy + missing * rate.clamp(share.min(1.0), 1.0).recip(),
            None => (self.accuracy + missing * share.recip()).min(self.accuracy * 2.0),
        }
    }
}

/// The result of `work` on settings with ever more digits, until it meets the tolerance of these.
pub(crate) fn refine<T: Real, V: Value<Real = T>>(
    settings: &Settings<T>,
    mut work: impl FnMut(Settings<T>, Option<u32>) -> Result<Approximant<V>>,
) -> Result<Approximant<V>> {
    let mut work = |own, digits| watched(settings.watcher.clone(), || work(own, digits));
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
    let (mut accuracy, mut round, mut last) = (first, 1, None::<Round>);
    loop {
        let digits = ((accuracy.0 * LOG10_2).ceil() as u32).min(limits::DIGITS);
        let bits = Some(((accuracy + GUARD).0.ceil() as u32).max(of_ends));
        let tolerance = Some(Tolerance::Digits(digits));
        let own = Settings { tolerance, bits, preference, ..settings.clone() };
        let (next, failure) = match work(own, Some(digits)) {
            Ok(mut p) => {
                let (error, scale) = (p.report().error().ratio(), p.report().scale().size());
                log::debug!(
                    "an operand of {digits} digits gives a result with an error of {error}"
                );
                let this = Round { accuracy, scale, error: scale + error };
                if error <= asked {
                    return Ok(p);
                }
                // A result that shrinks with its error is zero. Its scale is the bound before.
                if let Some(last) = last.as_ref().filter(|last| last.is_zero() && this.is_zero())
                    && this.bound() < last.bound() + asked
                {
                    p.pieces.iter_mut().for_each(|piece| piece.accuracy.scale = last.bound());
                    return Ok(p);
                }
                let next = this.next(last.as_ref(), asked);
                last = Some(this);
                (next, missed(&p, asked))
            }
            // The operator has magnified the operand's error until no digit is left.
            Err(noise @ Error::Noise { .. }) => (accuracy * 2.0, noise),
            Err(error) => return Err(error),
        };
        if round == MOST_ROUNDS || next > first * MOST_GROWTH || digits == limits::DIGITS {
            return Err(failure);
        }
        (accuracy, round) = (next, round + 1);
    }
}
