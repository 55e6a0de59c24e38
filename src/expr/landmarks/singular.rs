//! The points at which a formula may fail to be analytic.
//!
//! Each operation is singular where an operand takes certain values, which the table of functions
//! lists. The operations are taken innermost first, so an operand is analytic between the points that
//! are known by then, and can be searched there. A complex operand gives an equation for one of its
//! parts, with a condition on the other.

use std::cell::Cell as Counter;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use rug::Float;

use super::cell::Cell;
use super::equation::{Equation, Levels, reduce};
use super::point::{GUARD_BITS, Point, sorted};
use super::search::{Crowded, Find, Interest, Search};
use super::term::{Term, start_of_last};
use crate::enclosure::function::{Axis, Singularity};
use crate::enclosure::{ComplexInterval, Function, Interval};
use crate::error::{Error, Result};
use crate::expr::Formula;
use crate::expr::op::{Op, rational};
use crate::expr::program::Program;
use crate::expr::walk::{Fork, forks};
use crate::limits::PIECES;
use crate::scalar::{Real, Size};

/// Points are told apart to this many bits, plus twice those that the constants span, up to the most.
const LEAST_DEPTH: f64 = 192.0;
const GREATEST_DEPTH: f64 = 8192.0;
/// The limit on the cells of all searches, each counted by the length of its term: a few seconds.
const MOST_WORK: usize = 4_000_000;

type Singularities = &'static [Singularity<Function>];

/// Why a survey stopped.
pub(super) enum Stop {
    Crowded(Float),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Failed(error)
    }
}

impl From<Crowded> for Stop {
    fn from(Crowded(place): Crowded) -> Self {
        Stop::Crowded(place)
    }
}

/// A formula between two ends.
pub(super) struct Terrain<'a> {
    program: &'a Program,
    pub(super) code: Vec<Op>,
    pub(super) ends: [Point; 2],
    pub(super) depth: u32,
    negligible: Size,
    pub(super) work: Counter<usize>,
    /// The points of each operation itself, once they are known.
    own: Vec<Option<Rc<[Point]>>>,
    /// The same by the operation's code, since a part of a formula may stand many times.
    known: HashMap<Vec<Op>, Rc<[Point]>>,
    branches: Vec<Branch>,
}

/// A branch of an `if`.
struct Branch {
    code: Range<usize>,
    condition: Rc<Program>,
    /// The truth of the condition on which the branch is taken.
    truth: bool,
}

/// A real term that must be on some levels.
struct Condition {
    function: Program,
    levels: Levels,
}

impl Condition {
    fn may_hold(&self, x: &Interval) -> bool {
        self.function.on(x).map_or(true, |value| self.levels.count(value.re()) > 0.0)
    }
}

/// An equation, with a condition on the other part of a complex operand.
type Case = (Equation, Option<Rc<Condition>>);

struct Conditional<'a> {
    terrain: &'a Terrain<'a>,
    /// The place in the code of the operation that is looked at.
    index: usize,
    condition: Option<&'a Condition>,
    cost: usize,
}

impl Interest for Conditional<'_> {
    fn wants(&self, cell: &Cell, _: Option<&Interval>) -> bool {
        self.terrain.may_reach(self.index, || cell.interval())
            && self.condition.is_none_or(|condition| condition.may_hold(&cell.interval()))
    }
    fn is_negligible(&self, cell: &Cell) -> bool {
        self.terrain.is_negligible(cell)
    }
    fn spend(&self, enclosures: usize) -> bool {
        self.terrain.spend(enclosures * self.cost)
    }
}

impl<'a> Terrain<'a> {
    pub(super) fn new(formula: &'a Formula, ends: [&Formula; 2], negligible: Size) -> Result<Self> {
        let program = formula.program()?;
        let spans = ends.iter().filter_map(|end| Some(end.program().ok()?.span));
        let depth = (LEAST_DEPTH + 2.0 * spans.fold(program.span, f64::max)).min(GREATEST_DEPTH);
        let depth = (depth as u32).next_multiple_of(64);
        let ends = [Point::new(ends[0].clone(), depth)?, Point::new(ends[1].clone(), depth)?];
        let (code, work, known) = (program.flattened(), Counter::new(MOST_WORK), HashMap::new());
        let mut branches = Vec::new();
        for Fork { starts: [first, yes, no], end } in forks(&code) {
            let condition = Term(code[first..yes].to_vec());
            let condition = if program.is_complex() { condition.kept_complex() } else { condition };
            let condition = Rc::new(condition.program()?);
            branches.push(Branch { code: yes..no, condition: condition.clone(), truth: true });
            branches.push(Branch { code: no..end, condition, truth: false });
        }
        Ok(Terrain {
            branches,
            program,
            own: vec![None; code.len()],
            code,
            ends,
            depth,
            negligible,
            work,
            known,
        })
    }

    fn branches_round(&self, index: usize) -> impl Iterator<Item = &Branch> {
        self.branches.iter().filter(move |branch| branch.code.contains(&index))
    }

    pub(super) fn is_in_branch(&self, index: usize) -> bool {
        self.branches_round(index).next().is_some()
    }

    /// Whether the operation at this index may be carried out on `x`, whatever `if` it lies in.
    pub(super) fn may_reach(&self, index: usize, x: impl Fn() -> Interval) -> bool {
        self.branches_round(index).all(|branch| {
            branch.condition.on(&x()).ok().and_then(|value| value.truth()) != Some(!branch.truth)
        })
    }

    pub(super) fn is_negligible(&self, cell: &Cell) -> bool {
        self.is_negligible_on(&cell.interval())
    }

    pub(super) fn is_negligible_on(&self, x: &Interval) -> bool {
        let is_small = |value: ComplexInterval| value.largest().log2_abs() < self.negligible.0;
        self.negligible != Size::ZERO && self.program.on(x).is_ok_and(is_small)
    }

    /// The work for one cell of a function.
    pub(super) fn cost(function: &Program) -> usize {
        function.length() + 4 * function.cost.min(64.0) as usize
    }

    pub(super) fn spend(&self, cost: usize) -> bool {
        self.work.set(self.work.get().saturating_sub(cost));
        self.work.get() > 0
    }

    /// Where an operand of the operation at this index lies in the code.
    pub(super) fn operand(&self, index: usize, position: usize) -> Range<usize> {
        let mut range = index..index;
        for _ in position..self.code[index].arity() {
            range = start_of_last(&self.code[..range.start])..range.start;
        }
        range
    }

    pub(super) fn term(&self, range: &Range<usize>) -> Term {
        Term(self.code[range.clone()].to_vec())
    }

    /// The real and the imaginary part of a term of this formula.
    pub(super) fn parts(&self, term: Term) -> [Term; 2] {
        if self.program.is_complex() || term.0.contains(&Op::I) {
            term.parts()
        } else {
            [term, Term::number(0)]
        }
    }

    pub(super) fn is_real(&self, term: &Term) -> bool {
        !(self.program.is_complex() || term.0.contains(&Op::I)) || term.is_real()
    }

    pub(super) fn holds(&self, point: &Point) -> bool {
        self.ends[0].is_before(point, self.depth) && point.is_before(&self.ends[1], self.depth)
    }

    /// The singular points of a part of the code, in order.
    pub(super) fn points(&mut self, range: Range<usize>) -> Result<Vec<Point>, Stop> {
        let mut points = Vec::new();
        for index in range {
            let own = match self.own[index].clone() {
                Some(own) => own,
                None => self.find_own(index)?,
            };
            points.extend(own.iter().cloned());
            self.own[index] = Some(own);
            if points.len() > 2 * PIECES {
                points = self.few(points)?;
            }
        }
        self.few(points)
    }

    fn few(&self, points: Vec<Point>) -> Result<Vec<Point>, Stop> {
        let points = sorted(points, self.depth);
        if points.len() < PIECES {
            return Ok(points);
        }
        let gap = |pair: &&[Point]| Float::with_val(32, &pair[1].value - &pair[0].value);
        let closest = points.windows(2).min_by(|a, b| gap(a).total_cmp(&gap(b)));
        Err(Stop::Crowded(closest.unwrap_or(&points)[0].value.clone()))
    }

    /// The term in which an operation is singular through one operand, the code from which that comes,
    /// and the values at which it is.
    pub(super) fn source(
        &self,
        index: usize,
        position: usize,
    ) -> Option<(Term, Range<usize>, Singularities)> {
        let of = |function: Function| function.row().arguments[0].singular;
        let zero: Singularities = &[Singularity::Point(Axis::Real, 0)];
        let singularities = match (&self.code[index], position) {
            (Op::Call(function), _) => {
                let order =
                    || rational(&self.code[self.operand(index, 0)]).is_some_and(|n| n.is_integer());
                function.row().arguments[position].singularities(position > 0 && order())
            }
            (Op::Divide, 1) | (Op::PowerRatio(..0, 1), _) => zero,
            (Op::PowerRatio(_, 2..) | Op::Power, 0) => of(Function::Ln),
            _ => &[],
        };
        let range = (!singularities.is_empty()).then(|| self.operand(index, position))?;
        let with_previous = |join: fn(Term, Term) -> Term, singularities| {
            let previous = self.operand(index, position - 1);
            (
                join(self.term(&previous), self.term(&range)),
                previous.start..range.end,
                singularities,
            )
        };
        let source = match singularities {
            [Singularity::Crossing] => with_previous(|a, b| a - b, zero),
            [Singularity::Angle] => {
                with_previous(|y, x| x + Term(vec![Op::I]) * y, of(Function::Ln))
            }
            _ => (self.term(&range), range, singularities),
        };
        source.0.varies().then_some(source)
    }

    fn find_own(&mut self, index: usize) -> Result<Rc<[Point]>, Stop> {
        let mut points = Vec::new();
        for position in 0..self.code[index].arity() {
            let Some((operand, range, singularities)) = self.source(index, position) else {
                continue;
            };
            // Within a branch the points depend on the place too.
            let place = if self.is_in_branch(index) { index } else { 0 };
            let marks = [self.code[index].clone(), Op::Constant(position), Op::Constant(place)];
            let key = [&operand.0[..], &marks].concat();
            if !self.known.contains_key(&key) {
                let mut cases = Vec::new();
                for singularity in singularities {
                    cases.extend(self.cases(operand.clone(), singularity)?);
                }
                let found = self.solve(index, cases, range)?;
                self.known.insert(key.clone(), found.into());
            }
            points.extend(self.known[&key].iter().cloned());
        }
        Ok(points.into())
    }

    /// The equations that hold where an operand meets a singularity.
    fn cases(&self, operand: Term, singularity: &Singularity<Function>) -> Result<Vec<Case>> {
        let integers = |highest| Levels::lattice(Term::number(0), Term::number(1), highest);
        let (operand, axis, along) = match *singularity {
            Singularity::Point(axis, place) => (operand, axis, Levels::at(place)),
            Singularity::ZerosOf(function) => (operand.call(function), Axis::Real, Levels::at(0)),
            Singularity::IntegersUpTo(highest) => (operand, Axis::Real, integers(highest.into())),
            Singularity::Integers => (operand, Axis::Real, integers(f64::INFINITY)),
            Singularity::Crossing | Singularity::Angle | Singularity::UnlessWholeOrder(_) => {
                return Ok(Vec::new());
            }
            Singularity::Cut(..) if self.is_real(&operand) => return Ok(Vec::new()),
            Singularity::Cut(axis, from, to) => (operand, axis, Levels::Between(from, to)),
        };
        let equations = |term: Term, levels: Levels| match levels {
            _ if !term.varies() => Vec::new(),
            Levels::One(level) => reduce(term, level.term),
            Levels::Lattice { .. } => vec![Equation { term, levels }],
            Levels::Between(..) => Vec::new(),
        };
        if self.is_real(&operand) {
            let operand = if self.program.is_complex() { operand.kept_complex() } else { operand };
            let found = if axis == Axis::Real { equations(operand, along) } else { Vec::new() };
            return Ok(found.into_iter().map(|equation| (equation, None)).collect());
        }
        let [re, im] = operand.parts();
        let (on, off) = if axis == Axis::Real { (re, im) } else { (im, re) };
        let pairs = [(on, along), (off, Levels::at(0))];
        let mut cases = Vec::new();
        for (own, other) in [(0, 1), (1, 0)] {
            let (function, levels) = (pairs[other].0.program()?, pairs[other].1.clone());
            let condition = Rc::new(Condition { function, levels });
            let found = equations(pairs[own].0.clone(), pairs[own].1.clone());
            cases.extend(found.into_iter().map(|equation| (equation, Some(condition.clone()))));
        }
        Ok(cases)
    }

    /// The solutions of equations that come from the operand in this range.
    fn solve(
        &mut self,
        index: usize,
        cases: Vec<Case>,
        operand: Range<usize>,
    ) -> Result<Vec<Point>, Stop> {
        let (mut points, mut inner) = (Vec::new(), None);
        for (equation, condition) in cases {
            let mut solutions = Vec::new();
            if matches!((&equation.term.0[..], &equation.levels), ([Op::X], Levels::One(_))) {
                solutions.extend(Point::solving(&equation, self.depth));
            } else {
                if inner.is_none() {
                    inner = Some(self.points(operand.clone())?);
                }
                let function = equation.term.program()?;
                let (condition, cost) = (condition.as_deref(), Terrain::cost(&function));
                let interest = Conditional { terrain: self, index, condition, cost };
                let inner = inner.as_deref().unwrap_or_default();
                for find in
                    self.search(&function, Some(&equation.levels), false, &interest, inner)?
                {
                    let level = equation.levels.level(&find.level.clone().unwrap_or_default());
                    solutions.push(Point::found(&equation.term, &level, &find, self.depth)?);
                }
            }
            let is_met = |point: &Point| {
                self.may_reach(index, || self.round(point))
                    && condition.as_ref().is_none_or(|it| it.may_hold(&self.round(point)))
            };
            points.extend(solutions.into_iter().filter(|point| self.holds(point) && is_met(point)));
        }
        Ok(points)
    }

    /// All that cannot be told from a point.
    fn round(&self, point: &Point) -> Interval {
        let centre = Interval::exactly(&point.value, self.depth + GUARD_BITS);
        &centre + centre.scaled(-(self.depth as i32)).symmetric()
    }

    /// Searches a function between the ends and its own singular points.
    pub(super) fn search(
        &self,
        function: &Program,
        levels: Option<&Levels>,
        turns: bool,
        interest: &dyn Interest,
        inner: &[Point],
    ) -> Result<Vec<Find>, Crowded> {
        let stops: Vec<&Float> = [&self.ends[0]]
            .into_iter()
            .chain(inner)
            .chain([&self.ends[1]])
            .map(|it| &it.value)
            .collect();
        let mut search =
            Search { function, levels, turns, depth: self.depth, interest, finds: Vec::new() };
        // Runs of stretches are halved, since one enclosure often rules out a great many.
        let mut runs = vec![&stops[..]];
        while let Some(run) = runs.pop() {
            let (first, last) = (run[0], run[run.len() - 1]);
            let is_clear = |levels: &Levels| {
                let x = Interval::spanning(first, last, 64);
                !turns && function.on(&x).is_ok_and(|value| levels.count(value.re()) == 0.0)
            };
            match run.len() {
                _ if levels.is_some_and(is_clear) => {}
                2 => search.between([first, last])?,
                length => runs.extend([&run[length / 2..], &run[..=length / 2]]),
            }
        }
        Ok(search.finds)
    }
}
