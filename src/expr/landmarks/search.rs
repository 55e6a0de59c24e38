//! Where a real term, analytic between two points, meets some levels or turns round.
//!
//! Cells are halved until one of these settles them:
//!
//! 1. The enclosure holds no level, or the caller has no use for the cell.
//! 2. The enclosure of the slope has one sign. The values at the ends then tell which levels are met.
//! 3. Every function within the term is tame on the cell, and further halving has not helped. The
//!    enclosures are then blurred by cancellation, and five accurate slopes stand in for them. Where
//!    those change sign the turning point is located, and both sides are searched from there. A zero of
//!    even order is found in this way, and so is a pair of zeros however close.
//!
//! The cost is linear in the number of points found.

use rug::{Float, Integer};

use super::cell::Cell;
use super::equation::{Constant, Levels};
use crate::enclosure::function::Scale;
use crate::enclosure::{ComplexInterval, Interval};
use crate::expr::bracket::Seek;
use crate::expr::op::Op;
use crate::expr::program::{Outcome, Program};
use crate::expr::refine::{Signed, refine};
use crate::expr::slope::Jet;
use crate::limits::PIECES;
use crate::scalar::Real;

/// The blur that a halving adds where all is tame, and where the enclosure has a fault.
const TAME_BLUR: u32 = 3;
const FAULT_BLUR: u32 = 1;
/// The blur from which samples are trusted, and that from which a zero is located to be set apart.
const SAMPLED_BLUR: u32 = 6;
const MULTIPLE_BLUR: u32 = SAMPLED_BLUR + 8 * TAME_BLUR;
/// The most that the second differences of `log₂ |slope|` may be. Guards correctness: a pair of zeros
/// of the slope anywhere among five samples makes one of them larger than 1.
const SMOOTH_BEND: f64 = 0.5;
/// The most levels that are taken from one cell, so that the caller is asked about each few.
const LEVELS_PER_CELL: f64 = 8.0;
/// The cells without a find after which the rest of a side is left, as endless waves may be.
const FRUITLESS_CELLS: usize = 4_000;
/// The finds after which the ends are checked for endlessly many.
const SUSPICIOUS_FINDS: usize = 64;
/// The work of sampling a cell and of locating a point, in enclosures.
const SAMPLING_WORK: usize = 5;
const LOCATING_WORK: usize = 20;
/// How often the precision of a sample is doubled.
const DOUBLINGS: u32 = 3;

/// A point of a cell.
pub(super) struct Find {
    pub(super) seek: Seek,
    /// The index of the level that is met, if one is.
    pub(super) level: Option<Integer>,
    pub(super) bracket: [Float; 2],
    /// The point itself, if the bracket may hold others too.
    pub(super) centre: Option<Float>,
}

/// What the caller wants of a search.
pub(super) trait Interest {
    /// Whether a cell on which the term has this enclosure may hold anything of use.
    fn wants(&self, cell: &Cell, value: Option<&Interval>) -> bool;
    /// Whether the whole formula is too small to matter on a cell.
    fn is_negligible(&self, cell: &Cell) -> bool;
    /// Counts the work of so many enclosures against the limit. False once that is reached.
    fn spend(&self, enclosures: usize) -> bool;
}

pub(super) struct Search<'a> {
    pub(super) function: &'a Program,
    pub(super) levels: Option<&'a Levels>,
    /// Whether turning points off the levels are wanted too.
    pub(super) turns: bool,
    /// Points are told apart to this many bits.
    pub(super) depth: u32,
    pub(super) interest: &'a dyn Interest,
    pub(super) finds: Vec<Find>,
}

/// The place where there are too many points.
pub(super) struct Crowded(pub(super) Float);

/// How the functions within a term behave on a cell.
#[derive(Default)]
struct Roughness {
    /// Some wave goes through more than a fraction of a period.
    waves: bool,
    /// Some other function may change abruptly.
    steep: bool,
}

impl Roughness {
    fn note(&mut self, scale: Scale, operand: &ComplexInterval, is_geometric: bool) {
        let width = operand.re().width().max(&operand.im().width());
        let stays_in_proportion = |share: f64| match operand.least() {
            least if is_geometric && share == 1.0 => !least.is_zero(),
            least => width <= least * (4.0 * share),
        };
        match scale {
            Scale::Gentle => {}
            Scale::Wave => self.waves |= operand.re().width() > 1,
            Scale::Absolute | Scale::Unknown => {
                self.steep |= width > 1 && !stays_in_proportion(1.0)
            }
            Scale::Relative(share) => self.steep |= !stays_in_proportion(share),
        }
    }
}

impl Search<'_> {
    /// Adds the finds strictly between two ends.
    pub(super) fn between(&mut self, ends: [&Float; 2]) -> Result<(), Crowded> {
        for side in Cell::cover(ends, self.depth) {
            let (mut pending, start) = (vec![side.clone()], self.finds.len());
            let (mut fruitless, mut is_checked) = (0, false);
            while let Some(cell) = pending.pop() {
                let before = self.finds.len();
                if fruitless > FRUITLESS_CELLS || !self.interest.spend(1) {
                    break;
                }
                pending.extend(self.examine(cell));
                fruitless = if self.finds.len() > before { 0 } else { fruitless + 1 };
                let found = self.finds.len() - start;
                if !is_checked && (found > SUSPICIOUS_FINDS || (found > 8 && pending.is_empty())) {
                    is_checked = true;
                    if !self.turns {
                        self.check_extremities(&side)?;
                    } else if self.has_endless_waves(&side) {
                        break;
                    }
                }
                if let Some(last) = self.finds.get(PIECES) {
                    return Err(Crowded(last.bracket[0].clone()));
                }
            }
        }
        Ok(())
    }

    /// Fails if levels are still met again and again as near to an end as the search goes.
    fn check_extremities(&self, side: &Cell) -> Result<(), Crowded> {
        for (cell, end) in side.extremities(self.depth) {
            if self.interest.wants(&cell, None) && !self.interest.is_negligible(&cell) {
                let mut ranks: Vec<_> =
                    cell.points(24).iter().filter_map(|x| self.rank(&cell, x)).collect();
                ranks.dedup();
                if ranks.len() > 3 {
                    return Err(Crowded(end));
                }
            }
        }
        Ok(())
    }

    fn has_endless_waves(&self, side: &Cell) -> bool {
        side.extremities(self.depth).iter().any(|(cell, _)| {
            self.enclose(cell).1.waves
                && self.interest.wants(cell, None)
                && !self.interest.is_negligible(cell)
        })
    }

    fn enclose(&self, cell: &Cell) -> (Outcome<Jet>, Roughness) {
        let (x, is_geometric) = (cell.interval(), cell.is_geometric());
        let centre = (!is_geometric).then(|| Interval::exactly(&x.midpoint(), x.bits()));
        let mut roughness = Roughness::default();
        let mut watch = |op: &Op, index, operand: &dyn Fn() -> ComplexInterval| {
            if op.steepness(index) != Scale::Gentle {
                roughness.note(op.steepness(index), &operand(), is_geometric);
            }
        };
        (self.function.watched_jet(&x, centre.as_ref(), &mut watch), roughness)
    }

    /// Records what is found in a cell, and returns the cells that are left to examine.
    fn examine(&mut self, mut cell: Cell) -> Vec<Cell> {
        let ((outcome, roughness), is_geometric) = (self.enclose(&cell), cell.is_geometric());
        let jet = match outcome {
            Err(failure) if failure.flaw.certain => return Vec::new(),
            outcome => outcome.ok(),
        };
        let value = jet.as_ref().map(|jet| jet.value.re());
        let count = match (self.levels, value) {
            (Some(levels), Some(value)) => levels.count(value),
            (levels, _) => f64::from(u8::from(levels.is_some())),
        };
        let is_busy = roughness.waves || count > LEVELS_PER_CELL;
        if (count == 0.0 && !self.turns)
            || !self.interest.wants(&cell, value)
            || (is_busy && cell.is_broad() && self.interest.is_negligible(&cell))
        {
            return Vec::new();
        }
        let is_monotone = jet.as_ref().map(|jet| jet.slope.re()).is_some_and(|slope| {
            slope.fault().is_none() && (*slope.low() >= 0 || *slope.high() <= 0)
        });
        if is_monotone && count == 0.0 {
            return Vec::new();
        }
        if is_monotone || cell.log2_width() < cell.resolution(self.depth) {
            return self.take_monotone(cell);
        }
        let is_tame = !roughness.waves && (!roughness.steep || jet.is_none());
        if is_tame && cell.blur >= SAMPLED_BLUR {
            return self.take_by_samples(cell, count > 0.0);
        }
        if is_tame {
            cell.blur += if jet.is_some() { TAME_BLUR } else { FAULT_BLUR };
        } else if !is_geometric && !value.is_none_or(Interval::is_finite) && self.is_lost(&cell) {
            return Vec::new();
        }
        cell.halves().into()
    }

    /// Whether the term overflows at both ends of a cell and between them.
    fn is_lost(&self, cell: &Cell) -> bool {
        let at = |x: &Float| self.function.on(&Interval::exactly(x, cell.bits()));
        cell.points(2).iter().all(|x| !at(x).is_ok_and(|value| value.is_finite()))
    }

    /// The first answer that `read` gives at a point, as the precision rises.
    fn settle<V>(
        &self,
        cell: &Cell,
        x: &Float,
        read: impl Fn(&Interval) -> Option<V>,
    ) -> Option<V> {
        let bits = cell.point_bits(x);
        (0..=DOUBLINGS).find_map(|doublings| read(&Interval::exactly(x, bits << doublings)))
    }

    /// The index of the next level above the value at a point. None if that may be on a level.
    fn rank(&self, cell: &Cell, x: &Float) -> Option<Float> {
        let levels = self.levels?;
        self.settle(cell, x, |x| {
            let [first, last] = levels.within(self.function.on(x).ok()?.re());
            (first > last).then_some(first)
        })
    }

    /// The slope at a point, or a difference quotient where the table has no derivative.
    fn slope(&self, x: &Interval) -> Option<Interval> {
        Seek::Turn.enclose(self.function, x).or_else(|| {
            let step = x.int(1).scaled(x.low().get_exp()? - x.bits() as i32 * 3 / 2);
            let x = x.clone().aimed(3 * x.bits());
            let [from, to] =
                [&x - &step, &x + &step].map(|x| Seek::Root.enclose(self.function, &x));
            Some((to? - from?) / step / 2)
        })
    }

    fn take_monotone(&mut self, cell: Cell) -> Vec<Cell> {
        let bracket = cell.ends();
        let (low, high) = match bracket.each_ref().map(|x| self.rank(&cell, x)) {
            [Some(a), Some(b)] => {
                if a < b {
                    (a, b)
                } else {
                    (b, a)
                }
            }
            [Some(_), None] | [None, Some(_)] if cell.is_geometric() => {
                return cell.halves().into();
            }
            _ if cell.is_geometric() && self.rank(&cell, &cell.points(2)[1]).is_some() => {
                return cell.halves().into();
            }
            _ => return Vec::new(),
        };
        let count = Float::with_val(53, &high - &low).to_f64();
        if count > LEVELS_PER_CELL && cell.log2_width() > cell.resolution(self.depth) {
            return cell.halves().into();
        }
        let first = low.to_integer().unwrap_or_default();
        self.finds.extend((0..count.min(PIECES as f64 + 1.0) as u32).map(|k| Find {
            seek: Seek::Root,
            level: Some(first.clone() + k),
            bracket: bracket.clone(),
            centre: None,
        }));
        Vec::new()
    }

    fn take_by_samples(&mut self, mut cell: Cell, may_meet: bool) -> Vec<Cell> {
        self.interest.spend(SAMPLING_WORK);
        let points = cell.points(4);
        let accurate = |x: &Interval| match self.slope(x)? {
            slope if slope.is_zero() => Some(None),
            slope => (slope.width() << 8 < slope.least()).then(|| Some(slope.midpoint())),
        };
        let sample = |x| Some((x, self.settle(&cell, x, accurate)??));
        let slopes: Vec<(&Float, Float)> = points.iter().filter_map(sample).collect();
        let is_turn = |pair: &&[(&Float, Float)]| (pair[0].1 < 0) != (pair[1].1 < 0);
        let turn = slopes.windows(2).find(is_turn).map(|pair| [0, 1].map(|k| pair[k].0.clone()));
        let sizes: Vec<f64> = slopes.iter().map(|(_, slope)| slope.log2_abs()).collect();
        let is_smooth = match sizes.len() {
            0 => true,
            5 => bends_evenly(&sizes),
            _ => !cell.is_geometric(),
        };
        match turn {
            None if is_smooth => return self.take_monotone(cell),
            _ if cell.is_geometric() => return cell.halves().into(),
            Some(bracket) => {
                let is_alone = slopes.len() == 5 && is_nearly_linear(&slopes);
                let (centre, is_on_level) = self.take_turn(&cell, bracket);
                let is_done = is_alone && (is_on_level || !may_meet);
                return if is_done { Vec::new() } else { cell.round(&centre, self.depth) };
            }
            None => cell.blur += TAME_BLUR,
        }
        if cell.blur >= MULTIPLE_BLUR {
            match cell.ends().map(|x| self.rank(&cell, &x)) {
                [Some(a), Some(b)] if a != b => return self.take_multiple(&cell, &a.min(&b)),
                _ if self.turns && cell.blur > 4 * MULTIPLE_BLUR => return Vec::new(),
                _ => {}
            }
        }
        cell.halves().into()
    }

    /// The change of sign in a bracket, to well within the resolution.
    fn locate(&self, cell: &Cell, function: Signed<'_>, bracket: &[Float; 2]) -> Float {
        let least = cell.resolution(self.depth).min(cell.log2_width()) - 32.0;
        let [low, high] = refine(function, bracket.clone(), bracket, least);
        (Float::with_val(low.prec().max(high.prec()), &low + &high)) >> 1
    }

    /// The turning point in a bracket, and whether it is on a level.
    fn take_turn(&mut self, cell: &Cell, bracket: [Float; 2]) -> (Float, bool) {
        self.interest.spend(LOCATING_WORK);
        let centre = self.locate(cell, &|x| self.slope(x), &bracket);
        let level = self.levels.and_then(|levels| {
            // Within the resolution of the centre, the term is this near to its value there.
            let middle = Interval::exactly(&centre, (3 * self.depth).next_multiple_of(64));
            let step = middle.int(1).scaled(cell.resolution(self.depth) as i32);
            let at = |x: &Interval| Seek::Root.enclose(self.function, x);
            let value = at(&middle)?;
            let change = (at(&(&middle + &step))? - &value).symmetric();
            let [first, last] = levels.within(&(value + change));
            (first <= last).then(|| first.to_integer())?
        });
        let is_on_level = level.is_some();
        if is_on_level || self.turns {
            self.finds.push(Find {
                seek: Seek::Turn,
                level,
                bracket,
                centre: Some(centre.clone()),
            });
        }
        (centre, is_on_level)
    }

    /// Takes a zero at which the slope is small too.
    fn take_multiple(&mut self, cell: &Cell, index: &Float) -> Vec<Cell> {
        let (Some(levels), Some(index)) = (self.levels, index.to_integer()) else {
            return Vec::new();
        };
        let (level, bracket) = (Constant::new(levels.level(&index)), cell.ends());
        let excess =
            |x: &Interval| Some(Seek::Root.enclose(self.function, x)? - level.enclose(x.bits()));
        let centre = self.locate(cell, &excess, &bracket);
        let rest = cell.round(&centre, self.depth);
        self.finds.push(Find {
            seek: Seek::Root,
            level: Some(index),
            bracket,
            centre: Some(centre),
        });
        rest
    }
}

/// Whether slopes at equal steps change so evenly that they have but one zero.
fn is_nearly_linear(slopes: &[(&Float, Float)]) -> bool {
    let steps: Vec<Float> = slopes.windows(2).map(|pair| pair[1].1.clone() - &pair[0].1).collect();
    steps.windows(2).all(|pair| (0.7..1.4).contains(&(pair[1].clone() / &pair[0]).to_f64()))
}

/// Whether logarithms at equal steps lie nearly on a line, or on a steep arc as those of `exp(x²)` do.
fn bends_evenly(logarithms: &[f64]) -> bool {
    let bends: Vec<f64> = logarithms.windows(3).map(|y| y[0] - 2.0 * y[1] + y[2]).collect();
    let is_arc = |bend: &f64| bend.abs() > 16.0 && (0.25..4.0).contains(&(bend / bends[1]));
    bends.iter().all(|bend| bend.abs() < SMOOTH_BEND) || bends.iter().all(is_arc)
}
