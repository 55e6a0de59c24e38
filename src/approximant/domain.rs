//! An interval or a half line, and the change of variable that takes it to `t ∈ [0, 1]`.
//!
//! On `[a, b]`, `t = (x − a)/(b − a)`. On a half line, the point at distance `r` from the finite
//! end is `r/(r + width)` from that end of `[0, 1]`.

use std::sync::Arc;

use crate::error::{Error, Result, Side};
use crate::limits::check_pieces;
use crate::map::Site;
use crate::scalar::{Parts, Real, RealExt};

/// A sample point, with its distances to both ends of its piece.
///
/// The distances have full relative accuracy, which `b − x` loses near `b`.
#[derive(Clone, Debug, PartialEq)]
pub struct Point<T> {
    pub(crate) x: T,
    pub(crate) distances: [T; 2],
    pub(crate) piece: usize,
}

#[allow(clippy::wrong_self_convention)]
impl<T: Real> Point<T> {
    /// The position.
    pub fn x(&self) -> T {
        self.x.clone()
    }

    /// `x − a`, where `a` is the end or breakpoint to the left.
    pub fn from_left(&self) -> T {
        self.distances[0].clone()
    }

    /// `b − x`, where `b` is the end or breakpoint to the right.
    pub fn from_right(&self) -> T {
        self.distances[1].clone()
    }

    /// The index of the piece that holds the point, from 0 on the left.
    pub fn piece(&self) -> usize {
        self.piece
    }
}

/// An end or a breakpoint.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct End<T> {
    pub(crate) value: T,
    /// A constant formula, of which `value` is only the rounding.
    pub(crate) exact: Option<Arc<str>>,
}

impl<T: Real> End<T> {
    pub(crate) fn new(value: T) -> Self {
        End { value, exact: None }
    }

    /// Whether it stands for a formula, other than a short decimal that is a short binary fraction too.
    pub(crate) fn may_be_rounded(&self) -> bool {
        let is_binary = |text: &str| {
            text.len() <= 8
                && text.parse::<f64>().is_ok_and(|x| x.abs() < 1e4 && (x * 16.0).fract() == 0.0)
        };
        self.exact.as_deref().is_some_and(|text| !is_binary(text))
    }

    pub(crate) fn brief(&self) -> String {
        self.exact.as_ref().map_or_else(|| self.value.brief(), |text| text.to_string())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Domain<T> {
    pub(crate) ends: [End<T>; 2],
    /// `b − a`, or the unit of length of a half line. It has the working precision.
    pub(crate) width: T,
}

impl<T: Real> Domain<T> {
    /// `width` is `b − a` from the exact ends, where they are known.
    pub(crate) fn new(ends: [End<T>; 2], width: Option<T>) -> Result<Self> {
        let [left, right] = [&ends[0].value, &ends[1].value];
        if left.partial_cmp(right) != Some(std::cmp::Ordering::Less) {
            return Err(Error::Interval { left: ends[0].brief(), right: ends[1].brief() });
        }
        let width = match (width, left.is_finite(), right.is_finite()) {
            (_, false, false) => {
                return Err(Error::parameter("a piece", "the whole line", "split at a point"));
            }
            (Some(width), ..) => width,
            (None, true, true) => right.clone() - left,
            (None, true, false) => left.clone().abs().larger(left.int(1)),
            (None, false, true) => right.clone().abs().larger(right.int(1)),
        };
        if !(width.is_finite() && width.is_above_zero()) || width.log2_abs() < T::log2_least() * 0.9
        {
            let requirement = "well inside the range of the scalar type; rescale x";
            return Err(Error::parameter("the interval's width", width.brief(), requirement));
        }
        Ok(Domain { ends, width })
    }

    /// The pieces between ends and breakpoints. The whole line is split at 0. `width` may give the
    /// exact distance between two finite points.
    pub(crate) fn chain(
        mut points: Vec<End<T>>,
        width: impl Fn(&End<T>, &End<T>) -> Result<Option<T>>,
    ) -> Result<Vec<Self>> {
        match &points[..] {
            [] | [_] => {
                return Err(Error::parameter("the number of ends", points.len(), "at least 2"));
            }
            [left, right]
                if left.value < right.value
                    && !left.value.is_finite()
                    && !right.value.is_finite() =>
            {
                points.insert(1, End::new(left.value.int(0)));
            }
            _ => check_pieces(points.len() - 1)?,
        }
        let piece = |pair: &[End<T>]| {
            let finite =
                pair.iter().all(|end| end.value.is_finite()) && pair[0].value < pair[1].value;
            let width = if finite { width(&pair[0], &pair[1])? } else { None };
            Domain::new([pair[0].clone(), pair[1].clone()], width)
        };
        points.windows(2).map(piece).collect()
    }

    pub(crate) fn brief(&self) -> String {
        format!("[{}, {}]", self.ends[0].brief(), self.ends[1].brief())
    }

    pub(crate) fn bits(&self) -> u32 {
        self.width.bits()
    }

    pub(crate) fn end(&self, side: Side) -> &T {
        &self.ends[side as usize].value
    }

    pub(crate) fn infinite_side(&self) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| !self.end(side).is_finite())
    }

    /// The distances to both ends from a site.
    pub(crate) fn distances(&self, site: &Site<T>) -> [T; 2] {
        let (near, far) = match self.infinite_side() {
            None => {
                let near = site.distance.clone() * &self.width;
                (near.clone(), self.width.clone() - near)
            }
            Some(side) if side == site.side => {
                (self.end(side).clone().abs(), site.far() / &site.distance * &self.width)
            }
            Some(side) => {
                (site.distance.clone() / site.far() * &self.width, self.end(side).clone().abs())
            }
        };
        if site.side == Side::Left { [near, far] } else { [far, near] }
    }

    /// The point at a site, its `x` with `extra_bits` beyond the working precision.
    pub(crate) fn point(&self, site: &Site<T>, piece: usize, extra_bits: u32) -> Point<T> {
        let distances = self.distances(site);
        let bits = self.bits() + extra_bits;
        let x = if distances[0] <= distances[1] {
            self.end(Side::Left).with_bits(bits) + &distances[0]
        } else {
            self.end(Side::Right).with_bits(bits) - &distances[1]
        };
        Point { x, distances, piece }
    }

    /// The bits that `x` needs beyond the working precision to keep its distance to the end.
    pub(crate) fn bits_lost(&self, site: &Site<T>) -> u32 {
        let end = self.end(site.side);
        let lost = end.log2_abs() - self.width.log2_abs() - site.distance.log2_abs();
        if lost.is_finite() { lost.max(0.0).ceil() as u32 } else { 0 }
    }

    /// The distances to both ends from an `x` of any precision.
    pub(crate) fn distances_of(&self, x: &T) -> [T; 2] {
        let bits = self.bits();
        Side::BOTH.map(|side| {
            let end = self.end(side);
            if end == x {
                return self.width.int(0);
            }
            let mut distance = self.width.clone();
            distance.set_difference(x, end);
            distance.abs().with_bits(bits)
        })
    }

    /// The site at these distances from the two ends.
    pub(crate) fn site(&self, [left, right]: [T; 2]) -> Site<T> {
        let (side, near) = if left <= right { (Side::Left, left) } else { (Side::Right, right) };
        match self.infinite_side() {
            None => Site { side, distance: near / &self.width },
            Some(infinite) if side == infinite => Site { side, distance: self.width.int(0) },
            Some(infinite) => {
                let total = near.clone() + &self.width;
                if near <= self.width {
                    Site { side, distance: near / total }
                } else {
                    Site { side: infinite, distance: self.width.clone() / total }
                }
            }
        }
    }

    /// `dx/d log(t/(1 − t))` is `width` times the distances of `t` to its ends, each to this power.
    pub(crate) fn order(&self, side: Side) -> i64 {
        if self.end(side).is_finite() { 1 } else { -1 }
    }

    /// A result computed on this piece, unless it has overflowed.
    pub(crate) fn finite(&self, name: &'static str, value: Parts<T>) -> Result<Parts<T>> {
        if value.is_finite() {
            return Ok(value);
        }
        Err(Error::parameter(
            name,
            format!("too large on {}", self.brief()),
            "within the range of the scalar type; rescale",
        ))
    }

    /// The error for an integral that does not converge at this end.
    pub(crate) fn divergence(&self, side: Side) -> Error {
        let reason = match self.end(side).is_finite() {
            true => "|f| grows there about as fast as 1/distance, or faster",
            false => "|f| falls there about as slowly as 1/|x|, or more slowly",
        };
        Error::Divergent {
            end: self.ends[side as usize].brief(),
            reason: reason.into(),
            is_certain: false,
        }
    }

    /// The `x` that [`describe`](Self::describe) wrote, to the digits that it gave.
    pub(crate) fn described(&self, text: &str) -> Option<T> {
        let number = |text: &str| T::from_decimal(text, self.bits());
        let from_end = |(end, sign): (&End<T>, &str)| {
            let distance = number(text.strip_prefix(&end.brief())?.strip_prefix(sign)?)?;
            Some(if sign == " + " { distance } else { -distance } + &end.value)
        };
        self.ends.iter().zip([" + ", " - "]).find_map(from_end).or_else(|| number(text))
    }

    /// Whether `x` lies strictly between the ends.
    pub(crate) fn holds(&self, x: &T) -> bool {
        self.end(Side::Left) < x && x < self.end(Side::Right)
    }

    /// A site as text for a message, such as `0.3` or `1 - 2.5e-40`.
    pub(crate) fn describe(&self, site: &Site<T>) -> String {
        let (point, side) = (self.point(site, 0, 0), site.side as usize);
        if self.bits_lost(site) > 30 {
            let sign = if site.side == Side::Left { '+' } else { '-' };
            format!("{} {sign} {}", self.ends[side].brief(), point.distances[side].brief())
        } else {
            point.x.brief()
        }
    }
}
