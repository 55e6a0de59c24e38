//! One piece of an approximant: a domain, a map with two cuts, a weight and a cosine series.

use std::fmt;

use super::{Domain, Point};
use crate::error::{Error, Result, Side};
use crate::map::{Map, Node, Site};
use crate::scalar::{Parts, Real, RealExt, log2_sum, map_indices};
use crate::series::Series;

/// A map and its cuts: `s ∈ [−L_left, L_right]` is laid evenly on `u ∈ [0, 1]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Chart<T> {
    pub(crate) map: Map<T>,
    pub(crate) lengths: [T; 2],
}

/// Nodes are made in runs of this many, each of which starts from a fresh exponential.
const RUN: usize = 32;

impl<T: Real> Chart<T> {
    pub(crate) fn span(&self) -> T {
        self.lengths[0].clone() + &self.lengths[1]
    }

    /// `s` at `u = index/count`; the index may lie beyond the cuts.
    pub(crate) fn s(&self, index: i64, count: usize) -> T {
        let [left, right] = self.lengths.clone();
        (right.times(index) - left.times(count as i64 - index)).over(count as i64)
    }

    pub(crate) fn site_at(&self, u: &T) -> Site<T> {
        self.map.site(&(self.span() * u - &self.lengths[0]))
    }

    /// `u` at a site, held at 0 or 1 beyond the cuts.
    pub(crate) fn u(&self, site: &Site<T>) -> T {
        let u = (self.map.position(site) + &self.lengths[0]) / self.span();
        // A double-double makes NaN of an infinite sum.
        if !u.is_finite() {
            return u.int(site.side as i64);
        }
        let (zero, one) = (u.int(0), u.int(1));
        u.larger(zero).smaller(one)
    }

    /// `work` at the nodes `u = (first + k·stride)/count` for `k < len`.
    pub(crate) fn over_nodes<Y: Send>(
        &self,
        NodeRange { first, stride, len, count }: NodeRange,
        threaded: bool,
        work: impl Fn(&Node<T>) -> Y + Sync + Send,
    ) -> impl Iterator<Item = Y> {
        let step = self.span().times(stride).over(count as i64);
        let runs = map_indices(len.div_ceil(RUN), threaded, |run| {
            let ks = run * RUN..len.min((run + 1) * RUN);
            let positions: Vec<T> = ks.map(|k| self.s(first + k as i64 * stride, count)).collect();
            self.map.nodes(&positions, &step).iter().map(&work).collect::<Vec<Y>>()
        });
        runs.into_iter().flatten()
    }
}

/// Evenly spaced nodes of the grid that has `count` steps between the cuts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeRange {
    pub(crate) first: i64,
    pub(crate) stride: i64,
    pub(crate) len: usize,
    pub(crate) count: usize,
}

impl NodeRange {
    pub(crate) fn all(count: usize) -> Self {
        NodeRange { first: 0, stride: 1, len: count + 1, count }
    }

    /// The points at `offset/factor` of the way through each of so many cells.
    pub(crate) fn between(cells: usize, offset: usize, factor: usize) -> Self {
        NodeRange { first: offset as i64, stride: factor as i64, len: cells, count: cells * factor }
    }
}

/// The weight `t^left · (1 − t)^right`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weight<T> {
    pub(crate) exponents: [T; 2],
    present: [bool; 2],
}

impl<T: Real> Weight<T> {
    pub(crate) fn new(exponents: [T; 2]) -> Self {
        Weight { present: [!exponents[0].is_nil(), !exponents[1].is_nil()], exponents }
    }

    pub(crate) fn one(bits: u32) -> Self {
        Weight::new([T::from_int(0, bits), T::from_int(0, bits)])
    }

    pub(crate) fn is_one(&self) -> bool {
        self.present == [false; 2]
    }

    fn distance(site: &Site<T>, side: Side) -> T {
        if side == site.side { site.distance.clone() } else { site.far() }
    }

    /// The weight at a site, or `None` where it is 1 throughout.
    pub(crate) fn at(&self, site: &Site<T>) -> Option<T> {
        let sides = Side::BOTH.into_iter().filter(|&side| self.present[side as usize]);
        let factor = |side| Self::distance(site, side).power(&self.exponents[side as usize]);
        sides.map(factor).reduce(|a, b| a * b)
    }

    /// `log₂` of the factors that blow up, and of those that decay.
    pub(crate) fn log2_factors(&self, site: &Site<T>) -> (f64, f64) {
        let (mut growing, mut decaying) = (0.0, 0.0);
        for side in Side::BOTH.into_iter().filter(|&side| self.present[side as usize]) {
            let exponent = self.exponents[side as usize].to_f64();
            let factor = if exponent < 0.0 { &mut growing } else { &mut decaying };
            *factor += exponent * Self::distance(site, side).log2_abs();
        }
        (growing, decaying)
    }

    pub(crate) fn log2_at(&self, site: &Site<T>) -> f64 {
        let (growing, decaying) = self.log2_factors(site);
        growing + decaying
    }
}

/// What is known of a piece's error. All but `vanishes` are `log₂` of absolute sizes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Accuracy {
    /// The largest `|f|`, after division by the factors of the weight that blow up.
    pub(crate) scale: f64,
    /// The error of the series between the cuts.
    pub(crate) interior: f64,
    /// Its error beyond each cut.
    pub(crate) ends: [f64; 2],
    /// Whether `f` was seen to fall to zero at each end, far below the error.
    pub(crate) vanishes: [bool; 2],
}

impl Accuracy {
    pub(crate) fn error(&self) -> f64 {
        self.interior.max(self.ends[0]).max(self.ends[1])
    }

    /// The same, with `doubt` added to every error.
    pub(crate) fn widened(self, doubt: f64) -> Self {
        let ends = self.ends.map(|end| log2_sum(end, doubt));
        Accuracy { interior: log2_sum(self.interior, doubt), ends, ..self }
    }
}

/// An approximant between two neighbouring ends or breakpoints:
///
/// `p(x) = t^e₀ (1 − t)^e₁ Σ cₖ cos(kπu)`, with `u = (ψ(t) + L₀)/(L₀ + L₁)` held to `[0, 1]`,
///
/// where `t` runs from 0 to 1 over the piece.
#[derive(Clone)]
pub struct Piece<T> {
    pub(crate) domain: Domain<T>,
    pub(crate) chart: Chart<T>,
    pub(crate) weight: Weight<T>,
    pub(crate) series: Parts<Series<T>>,
    pub(crate) accuracy: Accuracy,
}

impl<T: Real> Piece<T> {
    /// The two ends.
    pub fn interval(&self) -> [&T; 2] {
        Side::BOTH.map(|side| self.domain.end(side))
    }

    /// The map `ψ`.
    pub fn map(&self) -> &Map<T> {
        &self.chart.map
    }

    /// The cuts `L₀` and `L₁`: the series covers `−L₀ ≤ ψ ≤ L₁`.
    pub fn lengths(&self) -> [&T; 2] {
        self.chart.lengths.each_ref()
    }

    /// The exponents `e₀` and `e₁` of the weight: negative at a blow-up, positive for decay at an
    /// infinite end, and otherwise 0.
    pub fn exponents(&self) -> [&T; 2] {
        self.weight.exponents.each_ref()
    }

    /// The degree `n`.
    pub fn degree(&self) -> usize {
        self.series.re.degree()
    }

    /// `c₀, …, cₙ`, or their real parts.
    pub fn coefficients(&self) -> &[T] {
        self.series.re.coefficients()
    }

    /// The imaginary parts of `c₀, …, cₙ`, for complex values.
    pub fn imaginary_coefficients(&self) -> Option<&[T]> {
        self.series.im.as_ref().map(Series::coefficients)
    }

    /// The series at sites, without the weight.
    pub(crate) fn bounded_at(&self, sites: &[Site<T>]) -> Vec<Parts<T>> {
        let us = map_indices(sites.len(), T::SLOW, |k| self.chart.u(&sites[k]));
        self.series.as_ref().map(|series| series.eval_many(&us)).into_rows().collect()
    }

    /// The series at a cut, which is also its value beyond.
    pub(crate) fn at_cut(&self, side: Side) -> Parts<T> {
        let u = self.domain.width.int(side as i64);
        self.series.as_ref().map(|series| series.eval(&u))
    }

    pub(crate) fn value_at(&self, site: &Site<T>) -> Result<Parts<T>> {
        let u = self.chart.u(site);
        self.weighted(site, self.series.as_ref().map(|series| series.eval(&u)))
    }

    pub(crate) fn values_at(&self, sites: &[Site<T>]) -> Result<Vec<Parts<T>>> {
        let bounded = sites.iter().zip(self.bounded_at(sites));
        bounded.map(|(site, value)| self.weighted(site, value)).collect()
    }

    /// The weight times the value of the series, unless that leaves no digit.
    pub(crate) fn weighted(&self, site: &Site<T>, bounded: Parts<T>) -> Result<Parts<T>> {
        let Some(weight) = self.weight.at(site) else { return Ok(bounded) };
        let value = bounded.map(|part| part * &weight);
        let blown_up = self.accuracy.error() + self.weight.log2_factors(site).0;
        let known = blown_up <= self.accuracy.scale || self.log2_error_at(site) <= value.log2_abs();
        if value.is_finite() && known {
            Ok(value)
        } else {
            Err(Error::Unbounded { x: self.domain.describe(site) })
        }
    }

    /// `log₂` of the estimated absolute error at a site.
    pub(crate) fn log2_error_at(&self, site: &Site<T>) -> f64 {
        self.accuracy.error() + self.weight.log2_at(site)
    }

    /// Whether the weight blows up at an end.
    pub(crate) fn blows_up(&self, side: Side) -> bool {
        self.weight.exponents[side as usize].is_below_zero()
    }

    /// The nodes of this piece, which is at `index` in its approximant.
    pub(super) fn nodes(&self, index: usize) -> impl Iterator<Item = Point<T>> {
        self.chart.over_nodes(NodeRange::all(self.degree()), T::SLOW, move |node| {
            self.domain.point(&self.chart.map.site_of(node), index, 0)
        })
    }
}

impl<T: Real> fmt::Debug for Piece<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Piece")
            .field("interval", &self.interval().map(T::brief))
            .field("map", &self.map().kind())
            .field("alpha", &self.map().alpha().map(T::brief))
            .field("lengths", &self.lengths().map(T::brief))
            .field("exponents", &self.exponents().map(T::brief))
            .field("degree", &self.degree())
            .finish_non_exhaustive()
    }
}

impl<T: Real> PartialEq for Piece<T> {
    fn eq(&self, other: &Self) -> bool {
        (&self.domain, &self.chart, &self.weight) == (&other.domain, &other.chart, &other.weight)
            && self.coefficients() == other.coefficients()
            && self.imaginary_coefficients() == other.imaginary_coefficients()
    }
}
