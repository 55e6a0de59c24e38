//! The octaves and tails of one half.
//!
//! The octaves are made from the middle of the piece towards the end, each with its panels halved
//! until all of them pass. They stop when one polynomial serves for all that is left, as at a regular
//! end or beyond a cut, or when only the power of the weight is left.

use std::ops::RangeInclusive;

use super::panels::{Fitter, NEGLIGIBLE, Run, Trial, modulus};
use super::samples::Sampler;
use super::tables::{
    EXPONENT_BIAS, FRACTION_BITS, Fringe, Half, LIFT, Octave, TINY, Tables, Tail, power_of_two,
};
use crate::error::{Result, Side};
use crate::limits::check_table_bytes;
use crate::scalar::{Double, Kernel, Ratio, Real, RealExt};
use crate::series::panel::{BLOCK, Panel, TERMS};

/// The exponents of the octaves that `f64` has.
const EXPONENTS: RangeInclusive<i64> = -1074..=1023;
/// Ends the search: a panel that spans less than this share of a step of the series' grid, and of its
/// octave, has only noise left to resolve. Its error is stated, whatever it is.
const NARROWEST: f64 = 1.0 / 32.0;
/// Leaves 8 bits for the place within a panel.
const MOST_HALVINGS: u32 = FRACTION_BITS - 8;

/// How a walk over the octaves stands.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The halvings of the last octave, and those to try first in the next.
    last: u32,
    first_try: u32,
    /// `u` at the inner and the outer edge of the last octave, or just within them.
    us: [f64; 2],
}

/// Adds one half to the tables.
pub(super) struct HalfBuilder<'a, 'b, T, S> {
    fitter: &'a mut Fitter<'b, T, S>,
    tables: &'a mut Tables,
    /// The end that distances are measured from.
    side: Side,
    /// The largest error so far, over the weight.
    error: f64,
    /// The exponents of the octaves in which a value may be out of range.
    overflows: Vec<i64>,
}

impl<'a, 'b, T: Real, S: Sampler<T>> HalfBuilder<'a, 'b, T, S> {
    pub(super) fn new(
        fitter: &'a mut Fitter<'b, T, S>,
        tables: &'a mut Tables,
        side: Side,
    ) -> Self {
        HalfBuilder { fitter, tables, side, error: 0.0, overflows: Vec::new() }
    }

    /// Builds the half from `end` out to the distance `extent`, which is infinite on a half line.
    /// Returns the error of its tables over the weight, and whether they stay in range.
    pub(super) fn build(mut self, end: Double, extent: f64) -> Result<(f64, bool)> {
        let side = self.side;
        let (top, share) = match extent.is_finite() {
            true => {
                let top = (extent.to_bits() >> FRACTION_BITS) as i64 - EXPONENT_BIAS;
                (top, extent.ldexp(-top) - 1.0)
            }
            false => (self.fitter.width_exponent, 1.0),
        };
        let mut progress = Progress::default();
        let mut octaves = vec![self.octave(top, share, &mut progress)?];
        let (at_top, mut lowest) = (progress, top);
        let flat = self.flat_reach(side);
        let mut floor = loop {
            let is_flat = from_end(side, progress.us[0]) <= flat;
            if lowest == *EXPONENTS.start() || (is_flat && self.is_power(side, lowest)) {
                break power_of_two(lowest);
            }
            lowest -= 1;
            let is_plain = self.fitter.piece.weight.exponents[side as usize].is_nil();
            if is_plain
                && (is_flat || self.fitter.piece.chart.is_regular_at(side))
                && let Some(last) = self.innermost(lowest, flat)
            {
                octaves.push(last);
                break 0.0;
            }
            octaves.push(self.octave(lowest, 1.0, &mut progress)?);
        };
        octaves.reverse();
        let near = self.tail(side, if floor > 0.0 { lowest } else { 0 }, floor > 0.0);

        let (mut ceiling, mut far) = (extent, None);
        if let Some(infinite) = self.fitter.piece.domain.infinite_side() {
            let (flat, mut highest) = (self.flat_reach(infinite), top);
            progress = at_top;
            while highest < *EXPONENTS.end()
                && !(from_end(infinite, progress.us[1]) <= flat
                    && self.is_power(infinite, highest + 1))
            {
                highest += 1;
                octaves.push(self.octave(highest, 1.0, &mut progress)?);
            }
            ceiling = power_of_two(highest + 1).next_down();
            far = Some(self.tail(infinite, (highest + 1).min(*EXPONENTS.end()), true));
        }

        floor = floor.min(ceiling);
        let [least_usual, most_usual] = self.usual_range(lowest, [floor, ceiling], top);
        let direction = if side == Side::Left { 1.0 } else { -1.0 };
        let (tables, lowest) = (self.tables, lowest + EXPONENT_BIAS);
        tables.halves.push(Half {
            direction,
            // A sum with +0 is never −0, which would not be a usual distance.
            origin: Double { high: 0.0 - direction * end.high, low: -direction * end.low },
            least_usual: least_usual.to_bits(),
            usual_count: (most_usual.to_bits() + 1).saturating_sub(least_usual.to_bits()),
            lowest,
            offset: tables.octaves.len() as i64 - lowest,
        });
        tables.octaves.extend(octaves);
        let scale = self.fitter.piece.accuracy.scale;
        tables.fringes.push(Fringe { floor, ceiling, near, far, scale });
        Ok((self.error, self.overflows.is_empty()))
    }

    /// The distances among those covered that need no lift, stay in range and have a known digit.
    fn usual_range(&self, lowest: i64, [floor, ceiling]: [f64; 2], top: i64) -> [f64; 2] {
        let piece = self.fitter.piece;
        let doubtful = |side| match piece.blows_up(side) {
            true => piece.doubtful_within(side).0,
            false => f64::NEG_INFINITY,
        };
        let width = piece.domain.width.log2_abs();
        let mut least = floor.max((width + doubtful(self.side)).exp2());
        let far = piece.domain.infinite_side().map_or(f64::NEG_INFINITY, doubtful);
        let mut most = ceiling.min((width - far).exp2());
        if lowest < TINY {
            least = least.max(power_of_two(TINY));
        }
        for &exponent in &self.overflows {
            match exponent <= top {
                true => least = least.max(power_of_two(exponent + 1)),
                false => most = most.min(power_of_two(exponent).next_down()),
            }
        }
        [least, most]
    }

    fn flat_reach(&self, side: Side) -> f64 {
        self.fitter.flat_reach(side, NEGLIGIBLE * self.fitter.allowed_near(side))
    }

    /// Whether, from the distance `2^exponent` on towards an end, the weight is a power of the
    /// distance that no panel could replace.
    fn is_power(&self, side: Side, exponent: i64) -> bool {
        let (fitter, exponents) = (&*self.fitter, &self.fitter.piece.weight.exponents);
        if side == self.side && exponents[side as usize].is_nil() {
            return false;
        }
        let widths = exponent as f64 - fitter.piece.domain.width.log2_abs();
        let share = if side == self.side { widths } else { -widths }.exp2();
        let change = share * exponents.iter().map(|power| power.to_f64().abs()).sum::<f64>();
        let size = modulus(fitter.limit(side).map(|part| part.to_f64()));
        change < 0.5 && change * size <= NEGLIGIBLE * fitter.allowed_near(side)
    }

    /// The power that the piece approaches at an end, measured from the distance `2^exponent`.
    fn tail(&mut self, side: Side, exponent: i64, is_used: bool) -> Tail {
        let piece = self.fitter.piece;
        let own = piece.weight.exponents[side as usize].clone();
        let power = if side == self.side { own } else { -own };
        let weight =
            (piece.domain.width.int(1).ldexp(exponent) / &piece.domain.width).power(&power);
        let limit = self.fitter.limit(side);
        if is_used {
            // The power, the factor and their product are each rounded.
            let rounding = 1.6 * f64::EPSILON * modulus(limit.as_ref().map(T::to_f64));
            self.error =
                self.error.max(rounding + 2.0 * NEGLIGIBLE * self.fitter.allowed_near(side));
        }
        let widths = exponent as f64 - piece.domain.width.log2_abs();
        Tail {
            unit: power_of_two(exponent),
            exponent: Double::nearest(&power),
            factor: limit.map(|part| Double::nearest(&(part * &weight))),
            error: piece.accuracy.error() + Ratio(power.to_f64() * widths),
        }
    }

    /// One panel for all distances below `2^(exponent + 1)`, if that is enough.
    fn innermost(&mut self, exponent: i64, flat: f64) -> Option<Octave> {
        let run = Run { first_centre: 1, count: 1, power: exponent };
        let mut trial = self.fitter.fit(self.side, run, 0).pop()?;
        let [inner, outer] = trial.us.map(|u| (from_end(self.side, u) - flat).max(0.0));
        let degree = self.fitter.piece.degree() as f64;
        trial.steps = (outer - inner) * degree;
        // No node is very near to the end, so the value there is checked.
        let at_end = trial.panel.as_ref().zip(self.fitter.limit(self.side));
        let miss = |(panel, limit): (&Panel, T)| {
            let (&constant, rest) = panel.coefficients().split_first().unwrap_or((&0.0, &[]));
            let limit = Double::nearest(&limit);
            (constant - limit.high) - limit.low - rest.iter().rev().fold(0.0, |sum, c| c - sum)
        };
        let miss = modulus(at_end.map(miss));
        let flatness = 2.0 * NEGLIGIBLE * self.fitter.allowed_near(self.side);
        trial.error = trial.error.max(miss) + flatness;
        if inner * degree > 1.0 || trial.halvings() > 0 || !trial.error.is_finite() {
            return None;
        }
        let base = self.tables.panels.re.len() as u32;
        self.keep(&trial, exponent);
        Some(Octave { scale: power_of_two(-exponent - lift(exponent)), shift: 63, base })
    }

    /// The panels of the distances from `2^exponent` to `(1 + share)·2^exponent`.
    fn octave(&mut self, exponent: i64, share: f64, progress: &mut Progress) -> Result<Octave> {
        let (first, error) = (self.tables.panels.re.len(), self.error);
        let mut halvings = progress.first_try;
        loop {
            match self.try_octave(exponent, share, halvings, &mut progress.us)? {
                0 => break,
                more => halvings = (halvings + more).min(MOST_HALVINGS),
            }
            self.error = error;
            self.tables.panels.re.truncate(first);
            self.tables.panels.im.iter_mut().for_each(|im| im.truncate(first));
        }
        // Waves need half the panels in the next octave, and a power as many.
        let is_steady = halvings > progress.first_try && halvings == progress.last;
        progress.first_try = halvings.saturating_sub(match share < 1.0 {
            true => 2,
            false => u32::from(!is_steady),
        });
        progress.last = halvings;
        let (lifted, shift) = (exponent + lift(exponent), FRACTION_BITS - halvings);
        let key = power_of_two(lifted).to_bits() >> shift;
        let scale = power_of_two(i64::from(halvings) + 1 - lifted);
        Ok(Octave { scale, shift, base: (first as u32).wrapping_sub(key as u32) })
    }

    /// Adds the panels of an octave until one fails, and returns how many more halvings that needs.
    fn try_octave(
        &mut self,
        exponent: i64,
        share: f64,
        halvings: u32,
        us: &mut [f64; 2],
    ) -> Result<u32> {
        let all = 1_usize << halvings;
        let count = all.min((share * all as f64) as usize + 1);
        let parts = self.tables.panels.iter().count();
        check_table_bytes(self.tables.bytes() + count * parts * size_of::<Panel>())?;
        let powers: f64 = self.fitter.piece.weight.exponents.iter().map(|e| e.to_f64().abs()).sum();
        let is_narrow = (1.0 + powers) / (all as f64) < NARROWEST;
        let power = exponent - i64::from(halvings) - 1;
        for first in (0..count).step_by(BLOCK / TERMS) {
            let first_centre = 2 * (all + first) as i64 + 1;
            let run = Run { first_centre, count: (count - first).min(BLOCK / TERMS), power };
            let trials = self.fitter.fit(self.side, run, halvings);
            let can_gain = |trial: &&Trial| !(is_narrow && trial.steps < NARROWEST);
            let more = trials.iter().filter(can_gain).map(Trial::halvings).max().unwrap_or(0);
            if more > 0 && halvings < MOST_HALVINGS {
                return Ok(more);
            }
            trials.iter().for_each(|trial| self.keep(trial, exponent));
            *us = [if first == 0 { trials[0].us[0] } else { us[0] }, trials[run.count - 1].us[1]];
        }
        Ok(0)
    }

    fn keep(&mut self, trial: &Trial, exponent: i64) {
        self.error = self.error.max(trial.bounded_error());
        if !trial.panel.iter().all(|panel| panel.bound() < self.tables.largest) {
            self.overflows.push(exponent);
        }
        self.tables.panels.push(trial.panel.clone());
    }
}

/// How far a position is from that of one end.
fn from_end(side: Side, u: f64) -> f64 {
    if side == Side::Left { u } else { 1.0 - u }
}

fn lift(exponent: i64) -> i64 {
    if exponent < TINY { LIFT } else { 0 }
}
