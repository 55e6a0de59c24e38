//! A map with its two cuts, and the nodes between them.

use std::fmt;

use crate::error::Side;
use crate::map::{Map, Node, Site};
use crate::scalar::{Depth, Real, RealExt, map_indices};

/// A map and its cuts: `s ∈ [−L_left, L_right]` is laid evenly on `u ∈ [0, 1]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Chart<T> {
    pub(crate) map: Map<T>,
    pub(crate) lengths: [T; 2],
}

/// Nodes are made in runs of this many, each of which starts from a fresh exponential.
const RUN: usize = 32;

/// A function that any series resolves does not change this many bits beyond the working precision from an end.
const BESIDE_THE_END: u32 = 32;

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

    pub(crate) fn is_regular_at(&self, side: Side) -> bool {
        self.map.kind().is_regular_at(side)
    }

    /// The depths of the two cuts. A regular end has none.
    pub(crate) fn depths(&self) -> [Depth; 2] {
        Side::BOTH.map(|side| match self.is_regular_at(side) {
            true => Depth(f64::INFINITY),
            false => Depth(
                -self.map.log_distances(&self.map.node(&self.lengths[side as usize])).0.to_f64(),
            ),
        })
    }

    /// Where to sample for a node. A function need have no value at a regular end itself, so that node moves inwards.
    pub(crate) fn sample_site(&self, node: &Node<T>) -> Site<T> {
        let Site { side, distance } = self.map.site_of(node);
        if !self.is_regular_at(side) {
            return Site { side, distance };
        }
        let least = distance.int(1).ldexp(-i64::from(distance.bits() + BESIDE_THE_END));
        Site { side, distance: distance.larger(least) }
    }

    /// `work` at the nodes `u = (first + k·stride)/count` for `k < len`.
    pub(crate) fn over_nodes<Y: Send>(
        &self,
        nodes: NodeRange,
        threaded: bool,
        work: impl Fn(&Node<T>) -> Y + Sync + Send,
    ) -> impl Iterator<Item = Y> {
        self.over_numbered_nodes(nodes, threaded, move |_, node| work(node))
    }

    /// The same for work that is also told `k`.
    pub(crate) fn over_numbered_nodes<Y: Send>(
        &self,
        NodeRange { first, stride, len, count }: NodeRange,
        threaded: bool,
        work: impl Fn(usize, &Node<T>) -> Y + Sync + Send,
    ) -> impl Iterator<Item = Y> {
        let step = self.span().times(stride).over(count as i64);
        let runs = map_indices(len.div_ceil(RUN), threaded, |run| {
            let ks = run * RUN..len.min((run + 1) * RUN);
            let positions: Vec<T> =
                ks.clone().map(|k| self.s(first + k as i64 * stride, count)).collect();
            ks.zip(&self.map.nodes(&positions, &step))
                .map(|(k, node)| work(k, node))
                .collect::<Vec<Y>>()
        });
        runs.into_iter().flatten()
    }
}

impl<T: Real> fmt::Display for Chart<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [left, right] = self.lengths.each_ref().map(T::to_f64);
        let alpha = self.map.alpha().map(|alpha| format!(", alpha = {}", alpha.brief()));
        write!(f, "{}{}, L = {left:.4} and {right:.4}", self.map.kind(), alpha.unwrap_or_default())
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
