//! Where a formula may have a spike that would fall between all samples.
//!
//! A formula is narrow only where a function within it is steep, and the innermost such function has
//! a tame argument. Its zeros and extrema show on a coarse grid, and the spikes are there. Positions
//! are logits, `log(t/(1 − t))`.

use rug::Float;

use super::exact::anchored;
use crate::approximant::Domain;
use crate::enclosure::function::Scale;
use crate::expr::{Formula, Program};
use crate::map::Site;
use crate::scalar::{Parts, Real, RealExt};

/// The precision of the search.
const BITS: u32 = 128;
/// Limits on the work: arguments in a formula, and their length.
const MOST_ARGUMENTS: usize = 32;
const LONGEST: usize = 256;
/// The same for the zeros and extrema of one argument, and for the spikes on one piece.
const MOST_BRACKETS: usize = 12;
pub(super) const MOST_SPIKES: usize = 12;

/// The arguments of a formula's steep functions.
pub(super) struct Arguments<'a> {
    all: Vec<(Formula, Scale)>,
    /// The ends and breakpoints.
    anchors: &'a [Formula],
}

impl<'a> Arguments<'a> {
    pub(super) fn new(formula: &Formula, anchors: &'a [Formula]) -> Self {
        let Ok(program) = formula.program() else { return Arguments { all: Vec::new(), anchors } };
        let mut ranges = Vec::new();
        for (op, operands) in program.operations() {
            let scales = operands.into_iter().zip(0..).map(|(range, k)| (range, op.steepness(k)));
            ranges.extend(scales.filter(|(_, scale)| *scale != Scale::Gentle));
        }
        ranges.retain(|(range, _)| range.len() <= LONGEST);
        ranges.sort_by_key(|(range, _)| range.len());
        let part = |(range, scale)| Some((program.part(range).filter(Program::is_quick)?, scale));
        let mut parts = Vec::new();
        for part in ranges.into_iter().filter_map(part) {
            if parts.len() == MOST_ARGUMENTS {
                break;
            } else if !parts.contains(&part) {
                parts.push(part);
            }
        }
        let all = parts.into_iter().map(|(part, scale)| (formula.with_program(part), scale));
        Arguments { all: all.collect(), anchors }
    }

    /// The logits at which the formula may have spikes on a piece, down to these depths.
    pub(super) fn spikes<T: Real>(
        &self,
        domain: &Domain<T>,
        piece: usize,
        depths: [f64; 2],
    ) -> Vec<T> {
        let mut spikes: Vec<T> = Vec::new();
        for (formula, scale) in &self.all {
            let argument = Argument { formula, anchors: self.anchors, domain, piece };
            for logit in argument.landmarks(depths) {
                let is_new = |known: &T| (known.clone() - &logit).log2_abs() > -24.0;
                if spikes.len() < MOST_SPIKES
                    && spikes.iter().all(is_new)
                    && argument.is_narrow(&logit, *scale)
                {
                    spikes.push(logit);
                }
            }
        }
        spikes
    }
}

/// One argument on one piece.
struct Argument<'a, T> {
    formula: &'a Formula,
    anchors: &'a [Formula],
    domain: &'a Domain<T>,
    piece: usize,
}

impl<T: Real> Argument<'_, T> {
    fn logit(&self, value: f64) -> T {
        T::from_f64(value, self.domain.bits().min(BITS))
    }

    fn at(&self, logit: &T) -> Option<Parts<Float>> {
        let point = self.domain.point(&Site::at_logit(logit), self.piece, 0);
        let (anchor, offset) = anchored(self.anchors, &point).ok()?;
        self.formula.sample(anchor, &offset, BITS).ok()
    }

    /// Values from left to right, at no simple fraction, as far towards each end as there are any.
    fn scan(&self, depths: [f64; 2]) -> Vec<(T, Parts<Float>)> {
        let outwards = |sign: f64, depth: f64| {
            let next = |reach: &f64| Some(reach + (reach / 3.0).max(0.237));
            let reaches = std::iter::successors(Some(0.1 + 0.03 * sign), next)
                .take_while(move |&reach| reach < depth);
            reaches
                .map(move |reach| self.logit(sign * reach))
                .map_while(|logit| self.at(&logit).map(|value| (logit, value)))
        };
        let mut values: Vec<_> = outwards(-1.0, depths[0]).collect();
        values.reverse();
        values.extend(outwards(1.0, depths[1]));
        values
    }

    /// The zeros and the extrema of each part.
    fn landmarks(&self, depths: [f64; 2]) -> Vec<T> {
        let (scan, mut found) = (self.scan(depths), Vec::new());
        for part in 0..=usize::from(self.formula.is_complex()) {
            let pick = |value: &Parts<Float>| value.iter().nth(part).cloned();
            let value = |logit: &T| pick(&self.at(logit)?);
            // The sign of what is not lost in the rounding of a value.
            let sign = |size: Option<Float>, beside: &Parts<Float>| {
                let clear =
                    |size: &Float| size.log2_abs() > beside.size().0 + 16.0 - f64::from(BITS);
                size.filter(clear).map(|size| size.is_above_zero())
            };
            let signs =
                scan.iter().filter_map(|(logit, value)| Some((logit, sign(pick(value), value)?)));
            let signs: Vec<_> = signs.collect();
            let zeros = signs.windows(2).filter(|pair| pair[0].1 != pair[1].1).map(|pair| {
                bisect(pair[0].0, pair[1].0, |logit| {
                    Some(value(logit)?.is_above_zero() == pair[0].1)
                })
            });
            found.extend(zeros.take(MOST_BRACKETS));

            let slope = |pair: &'_ [(T, Parts<Float>)]| {
                let change = pick(&pair[1].1).zip(pick(&pair[0].1)).map(|(to, from)| to - from);
                Some((pair[0].0.clone(), pair[1].0.clone(), sign(change, &pair[0].1)?))
            };
            let slopes: Vec<_> = scan.windows(2).filter_map(slope).collect();
            let extrema = slopes.windows(2).filter(|pair| pair[0].2 != pair[1].2).map(|pair| {
                // The two values must differ by more than their rounding, and that of the logit.
                let bits = f64::from(pair[0].0.bits());
                let nudge = |logit: &T| {
                    self.logit((logit.log2_abs().max(0.0) - (bits - 8.0).min(44.0)).exp2())
                };
                bisect(&pair[0].0, &pair[1].1, |logit| {
                    let [from, to] =
                        [-nudge(logit), nudge(logit)].map(|nudge| value(&(nudge + logit)));
                    Some((to? > from?) == pair[0].2)
                })
            });
            found.extend(extrema.take(MOST_BRACKETS));
        }
        found
    }

    /// Whether the function of this argument may change altogether in less than the usual distance
    /// between samples.
    fn is_narrow(&self, logit: &T, scale: Scale) -> bool {
        let Some(centre) = self.at(logit) else { return true };
        let allowed = match scale {
            Scale::Gentle => return false,
            Scale::Absolute => -2.0,
            Scale::Relative(share) => centre.size().0 + share.log2() - 2.0,
            Scale::Unknown => return true,
        };
        let reach = (1.0 + logit.to_f64().abs()) / 16.0;
        let beside = [-reach, reach].map(|offset| self.at(&(self.logit(offset) + logit)));
        beside.into_iter().flatten().any(|value| value.distance(&centre).0 > allowed)
    }
}

/// The position at which `is_before` turns false, or has no answer.
fn bisect<T: Real>(low: &T, high: &T, is_before: impl Fn(&T) -> Option<bool>) -> T {
    let mut ends = [low.clone(), high.clone()];
    let middle = |[low, high]: &[T; 2]| (low.clone() + high).ldexp(-1);
    for _ in 0..low.bits() {
        let Some(before) = is_before(&middle(&ends)) else { break };
        ends[usize::from(!before)] = middle(&ends);
    }
    // The middle of the piece is a likely place, which halving never quite reaches.
    Some(middle(&ends))
        .filter(|logit| logit.log2_abs() > 8.0 - f64::from(low.bits()))
        .unwrap_or_else(|| low.int(0))
}
