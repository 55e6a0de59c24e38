//! Which ends look regular, once a fractional power is taken out.
//!
//! Nothing here bears on correctness. It only chooses the chart to try first, and a series on that
//! chart is accepted by its coefficients and by the survey's points, as any other is.

use super::tail::Tail;
use super::{Probe, Survey};
use crate::approximant::Weight;
use crate::error::Side;
use crate::scalar::{Bits, Depth, Ratio, Real, RealExt, Size, simple_fraction};

/// A measured exponent errs by so many last bits; and by the next term of the function, which is
/// taken to be within so many bits of the distance itself.
const SLOPE_ROUNDING: Bits = Bits(4.0);
const NEXT_TERM: Bits = Bits(6.0);
/// An exponent below this is no zero to speak of.
const LEAST_POWER: f64 = 1e-4;
/// A deviation from the limit is read if it is this far above the errors of the samples, and no
/// further than that below the target.
const CLEAR: Bits = Bits(8.0);
const FAINT: Bits = Bits(6.0);
/// A function that is flat from this depth on has nothing singular to show.
const FLAT_FROM: Depth = Depth(3.0);
/// The two rungs that give the power of the deviation differ in depth by at least this factor.
const APART: f64 = 1.3;
/// Between them the factor of a whole power changes by at most so many bits; that of `d·log d` by 0.4 or more.
const STEADY_FACTOR: f64 = 0.15;
/// The terms of `d^p` fall like `k^−2p`, so a short series gains this many bits for each unit of `p`.
const BITS_PER_POWER: f64 = 8.0;

/// `d log|f| / d log(distance)` between two rungs, with its uncertainty.
fn slope<T: Real>(shallow: &Probe<T>, deep: &Probe<T>) -> (T, Size) {
    let closer = deep.site.distance.clone() / &shallow.site.distance;
    let doubt = (Size(0.0) + SLOPE_ROUNDING - Bits::of(closer.bits()))
        .max(shallow.site.distance.size() + NEXT_TERM);
    let slope = deep.ratio_to(shallow).ln() / closer.ln();
    let doubt = doubt + slope.ratio().max(Ratio::ONE);
    (slope, doubt)
}

/// The fractional part of `p`, if `f` vanishes like a constant times `d^p` on a ladder.
fn fractional_power<T: Real>(probes: &[Probe<T>]) -> Option<T> {
    let in_range = probes.iter().take_while(|probe| probe.value.size().0 > T::log2_least() * 0.9);
    let [.., first, second, third] = &probes[..in_range.count()] else { return None };
    let ((earlier, early_doubt), (power, doubt)) = (slope(first, second), slope(second, third));
    let is_steady = (earlier - &power).size() <= early_doubt;
    if !(is_steady && power.is_finite() && power.to_f64() > LEAST_POWER) {
        return None;
    }
    let simple = simple_fraction(power.to_f64())
        .map(|(above, below)| (power.int(above).over(below), above % below, below));
    match simple.filter(|simple| (simple.0.clone() - &power).size() <= doubt) {
        Some((_, 0, _)) => None,
        Some((_, above, below)) => Some(power.int(above).over(below)),
        None => Some(power.clone().plus(-(power.to_f64().floor() as i64))),
    }
}

/// Whether the deviation from the limit falls like a whole power of the distance, as far down as it
/// is above `faint`; or like so high a power that it costs little.
fn has_whole_power<T: Real>(tail: &Tail<T>, faint: Size, gain: Bits) -> bool {
    let mut clear = tail.rungs.iter().rev().filter(|rung| rung.deviation > faint);
    let Some(deep) = clear.next().filter(|rung| rung.depth > FLAT_FROM) else { return true };
    let Some(shallow) = clear.find(|rung| rung.depth * APART < deep.depth) else { return true };
    let octaves = shallow.probe.site.distance.log2_abs() - deep.probe.site.distance.log2_abs();
    let power = shallow.deviation.above(deep.deviation).0 / octaves;
    let allowed = STEADY_FACTOR + (shallow.probe.site.distance.size() + NEXT_TERM).0.exp2();
    (power - power.round().max(1.0)).abs() * octaves < allowed || power * BITS_PER_POWER > gain.0
}

impl<T: Real> Survey<'_, T> {
    /// The same survey, with the fractional powers at which `f` vanishes moved into the weight.
    pub(crate) fn over_fractional_powers(&self) -> Self {
        let old = &self.sampler.weight.exponents;
        let power = |side: Side| {
            let is_free = old[side as usize].is_nil() && self.sampler.domain.end(side).is_finite();
            is_free.then(|| fractional_power(&self.ladders[side as usize].probes)).flatten()
        };
        let further =
            Weight::new(Side::BOTH.map(|side| power(side).unwrap_or_else(|| old[0].int(0))));
        let mut survey = self.clone();
        if further.is_one() {
            return survey;
        }
        survey.tails = self.tails.each_ref().map(|tail| tail.over(&further));
        survey.sampler.weight =
            Weight::new([0, 1].map(|side| further.exponents[side].clone() + &old[side]));
        survey.inherited = Size::largest(survey.probes().map(|probe| probe.inherited));
        // The error of a sample that does not fall with it would be magnified.
        let is_magnified = survey.inherited > self.inherited.max(self.last_bit()) + CLEAR;
        if is_magnified { self.clone() } else { survey }
    }

    /// Whether the weighted function looks analytic at an end, to within a target.
    pub(crate) fn looks_regular(&self, side: Side, target: Size) -> bool {
        let tail = &self.tails[side as usize];
        let rounding = tail.limit.size() - Bits::of(self.bits());
        let faint =
            (target - FAINT).max(rounding.max(tail.floor.min(target)).max(self.inherited) + CLEAR);
        has_whole_power(tail, faint, self.scale.above(target))
    }
}
