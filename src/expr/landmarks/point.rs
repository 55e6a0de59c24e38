//! Points as constant formulas, each in the simplest form that is exact.

use std::f64::consts::LOG10_2;

use rug::float::Round;
use rug::ops::Pow;
use rug::{Float, Rational};

use super::equation::{Equation, Levels, reduce};
use super::exact::{Exact, simplified};
use super::search::Find;
use super::term::Term;
use crate::error::Result;
use crate::expr::Formula;
use crate::expr::bracket::Seek;
use crate::expr::op::Op;
use crate::scalar::Real;

/// The bits of a point's value beyond the depth to which points are told apart.
pub(super) const GUARD_BITS: u32 = 64;

#[derive(Clone)]
pub(super) struct Point {
    pub(super) formula: Formula,
    pub(super) value: Float,
}

impl Point {
    pub(super) fn new(formula: Formula, depth: u32) -> Result<Self> {
        let value = match formula.program() {
            Ok(_) => formula.constant_value(depth + GUARD_BITS)?,
            Err(_) => formula.constant(depth)?,
        };
        Ok(Point { formula, value })
    }

    pub(super) fn of(constant: Term, depth: u32) -> Result<Self> {
        Point::new(Formula::parse(&simplified(constant).text())?, depth)
    }

    /// Whether this lies below another point by more than `2^-depth` of their size.
    pub(super) fn is_before(&self, other: &Point, depth: u32) -> bool {
        self.value < other.value && !agree(&self.value, &other.value, depth)
    }

    /// The point at which a search found `term` on this level.
    pub(super) fn found(term: &Term, level: &Term, find: &Find, depth: u32) -> Result<Self> {
        if let Some(point) = Point::by_algebra(term, level, find, depth) {
            return Ok(point);
        }
        let excess = term.clone() - level.clone();
        let is_zero =
            |guess: &Exact| Exact::of(&excess, Some(guess)).is_some_and(|it| it.is_zero());
        let exactly = |value: &Float| Exact::guesses(value).find(is_zero).map(Exact::term);
        let [low, high] = &find.bracket;
        let early = match &find.centre {
            Some(centre) if centre.log2_abs() > low.log2_abs() - f64::from(depth) => {
                exactly(&Float::with_val(depth, centre))
            }
            _ if *low < 0 && *high > 0 => exactly(&Float::new(depth)),
            _ => None,
        };
        if let Some(exact) = early {
            return Point::of(exact, depth);
        }
        let point =
            Point::bracketed(if find.seek == Seek::Root { &excess } else { term }, find, depth)?;
        exactly(&point.value).map_or(Ok(point), |exact| Point::of(exact, depth))
    }

    fn by_algebra(term: &Term, level: &Term, find: &Find, depth: u32) -> Option<Self> {
        if find.centre.is_some() {
            return None;
        }
        let solutions = reduce(term.clone(), level.clone()).into_iter();
        let mut points = solutions.filter_map(|equation| Point::solving(&equation, depth));
        points.find(|point| find.bracket[0] < point.value && point.value < find.bracket[1])
    }

    /// The solution of an equation that says what x is, if that is a real number.
    pub(super) fn solving(equation: &Equation, depth: u32) -> Option<Self> {
        match (&equation.term.0[..], &equation.levels) {
            ([Op::X], Levels::One(level)) => Point::of(level.term.clone(), depth).ok(),
            _ => None,
        }
    }

    /// `root(…)` or `turn(…)`, on a bracket of few digits.
    fn bracketed(function: &Term, find: &Find, depth: u32) -> Result<Self> {
        let (name, function) = (find.seek.name(), function.text());
        let on = |[low, high]: [Rational; 2]| {
            let [low, high] = [low, high].map(|end| Term::number(end).text());
            Point::new(Formula::parse(&format!("{name}({function},{low},{high})"))?, depth)
        };
        let [low, high] = &find.bracket;
        let width = Float::with_val(64, high - low);
        let mut shrink = 2;
        loop {
            // Without a centre the ends move inwards, ever less. With one they close in on it.
            let slack = width.clone() >> shrink;
            let bits = low.prec().max(high.prec()) + shrink;
            let moved = |x: &Float, times: f64| {
                Float::with_val(bits.max(x.prec()), x + &(slack.clone() * times))
            };
            let ends = match &find.centre {
                None => {
                    // An end that is far smaller than the other keeps its own scale.
                    let own = |end: &Float| slack.clone().min(&(end.clone().abs() >> (shrink - 2)));
                    let inwards = |end: &Float, sign: i32| match shrink {
                        2 => moved(end, sign.into()),
                        _ => Float::with_val(bits, end + &(own(end) * sign)),
                    };
                    [[low.clone(), inwards(low, 1)], [inwards(high, -1), high.clone()]]
                }
                Some(centre) => {
                    [-1.0, 1.0].map(|sign: f64| [moved(centre, sign / 8.0), moved(centre, sign)])
                }
            };
            let outcome = on(ends.map(|[a, b]| shortest_decimal(&a, &b)));
            let is_it = |point: &Point| {
                find.centre.as_ref().is_none_or(|centre| {
                    Float::with_val(64, centre - &point.value).log2_abs()
                        < width.log2_abs().max(centre.log2_abs()) - f64::from(depth) * 0.75
                })
            };
            match (outcome, &find.centre) {
                (Ok(point), _) if is_it(&point) => return Ok(point),
                _ if shrink < depth / 2 => shrink *= 2,
                // The table lacks a derivative that `turn` needs.
                (_, Some(centre)) => {
                    let beside = Float::with_val(centre.prec(), centre + &(width >> depth));
                    return Point::of(Term::number(shortest_decimal(centre, &beside)), depth);
                }
                (outcome, None) => return outcome,
            }
        }
    }
}

fn agree(a: &Float, b: &Float, depth: u32) -> bool {
    let gap = Float::with_val(32, a - b).log2_abs();
    gap.is_finite() && gap < a.log2_abs() - f64::from(depth)
}

/// The decimal of fewest digits between two numbers, in either order.
pub(super) fn shortest_decimal(a: &Float, b: &Float) -> Rational {
    let [low, high] = if a < b { [a, b] } else { [b, a] };
    if *low <= 0 && *high >= 0 {
        return Rational::new();
    }
    let middle = Float::with_val(low.prec().max(high.prec()) + 1, low + high) >> 1_u32;
    let multiple = |place: i32| {
        let unit = Rational::from(10).pow(place);
        let count = (middle.clone() / &unit).to_integer_round(Round::Nearest)?.0;
        Some(unit * count).filter(|decimal| *low <= *decimal && *high >= *decimal)
    };
    let width = Float::with_val(32, high - low)
        .log2_abs()
        .max(middle.log2_abs() - f64::from(middle.prec()));
    let place = (width * LOG10_2).floor() as i32;
    // Any shorter decimal within so narrow a stretch is the multiple of the next power of ten.
    (place - 1..=place + 1)
        .rev()
        .find_map(multiple)
        .or_else(|| middle.to_rational())
        .unwrap_or_default()
}

/// Sorts points, and of those that agree keeps the one with the shortest text.
pub(super) fn sorted(mut points: Vec<Point>, depth: u32) -> Vec<Point> {
    points.sort_by(|a, b| a.value.total_cmp(&b.value));
    points.dedup_by(|next, kept| {
        let is_same = !kept.is_before(next, depth);
        if is_same && next.formula.0.text.len() < kept.formula.0.text.len() {
            std::mem::swap(next, kept);
        }
        is_same
    });
    points
}
