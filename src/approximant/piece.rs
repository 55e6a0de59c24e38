//! One piece of an approximant: a domain, a map with two cuts, a weight and a cosine series.

use std::fmt;

use super::{Accuracy, Chart, Domain, NodeRange, Point, Weight};
use crate::error::{Error, Result, Side};
use crate::map::{Map, Site};
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size, map_indices};
use crate::series::Series;

/// The function is altered only in about the first thirtieth of a sliver, so a quarter of its integral is ample.
const SLIVER_SHARE: Ratio = Ratio(-2.0);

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

    /// The width of a finite piece, rounded. On a half line it is the unit `ℓ`: the point at the distance
    /// `r` from the finite end has `t` at `r/(r + ℓ)` from that end of `[0, 1]`.
    pub fn unit(&self) -> &T {
        &self.domain.width
    }

    /// The map `ψ`.
    pub fn map(&self) -> &Map<T> {
        &self.chart.map
    }

    /// The cuts `L₀` and `L₁`: the series covers `−L₀ ≤ ψ ≤ L₁`. At a regular end, `|ψ|` itself is `L`.
    pub fn lengths(&self) -> [&T; 2] {
        self.chart.lengths.each_ref()
    }

    /// The exponents `e₀` and `e₁` of the weight: negative at a blow-up, positive for decay at an
    /// infinite end or for a fractional power at a regular one, and otherwise 0.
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
        let blown_up = self.accuracy.error() + self.weight.growth(site);
        let known = blown_up <= self.accuracy.scale || self.series_error_at(site) <= value.size();
        if value.is_finite() && known {
            Ok(value)
        } else {
            Err(Error::Unbounded { x: self.domain.describe(site) })
        }
    }

    /// The estimated error at a site.
    pub(crate) fn error_at(&self, site: &Site<T>) -> Size {
        let is_within = |side: Side| {
            self.accuracy.slivers[side as usize].is_some_and(|depth| {
                site.distance_to(side) <= self.sliver_edge(side, depth).distance_to(side)
            })
        };
        if Side::BOTH.into_iter().any(is_within) {
            Size(f64::INFINITY)
        } else {
            self.series_error_at(site)
        }
    }

    /// What the `value` at a site changes by if the nearer end is moved by its own rounding.
    pub(super) fn end_rounding_at(&self, site: &Site<T>, value: &Parts<T>) -> Size {
        let end = &self.domain.ends[site.side as usize];
        if !end.may_be_rounded() {
            return Size::ZERO;
        }
        let shift = end.value.spacing(self.domain.bits()).ldexp(-1) / &self.domain.width;
        let moved = self.value_at(&Site { side: site.side, distance: shift + &site.distance });
        moved.map_or(Size::ZERO, |moved| moved.distance(value) + Bits(1.0))
    }

    /// The estimated error, as if there were no slivers.
    pub(crate) fn series_error_at(&self, site: &Site<T>) -> Size {
        self.accuracy.error() + self.weight.ratio_at(site)
    }

    pub(crate) fn sliver_edge(&self, side: Side, depth: Depth) -> Site<T> {
        Site::at_depth(side, depth.max(Depth(0.0)), self.domain.bits())
    }

    /// What the slivers may add to the error of the integral.
    ///
    /// A sliver holds the function as it is a few rounding steps from the end. If the series varies by
    /// a share `v` of its size across it, a singularity may lie `v` times its width from where it is
    /// taken to be, which moves an integral that grows like `d^p` by `v^p` of the sliver's.
    pub(crate) fn sliver_mass(&self) -> Size {
        let mass = |side: Side| {
            let edge = self.sliver_edge(side, self.accuracy.slivers[side as usize]?);
            let (inner, outer) =
                (self.at_cut(side), self.bounded_at(std::slice::from_ref(&edge)).pop()?);
            let size = inner.size().max(outer.size());
            let power = (self.weight.exponents[side as usize].to_f64() + 1.0).clamp(0.0, 1.0);
            let whole = size
                + self.weight.ratio_at(&edge)
                + edge.distance.ratio()
                + self.domain.width.ratio()
                - Ratio::of(power);
            let moved = Ratio((inner.distance(&outer) - size).0 * power) + SLIVER_SHARE;
            Some(whole + moved).filter(|mass| !mass.0.is_nan())
        };
        Side::BOTH.into_iter().filter_map(mass).fold(Size::ZERO, Size::plus)
    }

    /// The intervals of `x` in which the error does not hold.
    pub(super) fn slivers(&self) -> impl Iterator<Item = [T; 2]> {
        Side::BOTH.into_iter().filter_map(|side| {
            let edge = self
                .domain
                .point(&self.sliver_edge(side, self.accuracy.slivers[side as usize]?), 0, 0)
                .x;
            let end = self.domain.end(side).clone();
            Some(if side == Side::Left { [end, edge] } else { [edge, end] })
        })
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
