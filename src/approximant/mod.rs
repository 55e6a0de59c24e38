//! The approximant: pieces side by side, their evaluation, and their file format.

mod batch;
mod chart;
mod compare;
mod domain;
mod file;
mod piece;
mod regular;
mod report;
mod version;
mod weight;

use std::borrow::Borrow;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

pub(crate) use batch::Evaluator;
pub(crate) use chart::{Chart, NodeRange};
pub use domain::Point;
pub(crate) use domain::{Domain, End};
pub use piece::Piece;
pub(crate) use report::Accuracy;
pub use report::{Estimate, Report};
pub(crate) use weight::Weight;

use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::scalar::{Kernel, Parts, Real, RealExt, Value};

/// An approximation to a function with values of type `V`, made by [`Fit`](crate::Fit).
///
/// ```
/// use endfun::{Fit, Side};
///
/// let p = Fit::on(0.0, 1.0).digits(12).run(|x: f64| x * x.ln())?;
/// assert!((p.eval(0.5)? - 0.5 * 0.5_f64.ln()).abs() < 1e-12);
/// assert!(p.eval_near(Side::Left, 1e-300)?.abs() < 1e-12);
/// assert!(p.degree() < 60 && p.report().error() < 1e-12);
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone)]
pub struct Approximant<V: Value> {
    /// Never empty; each piece starts where the last one ends.
    pub(crate) pieces: Vec<Piece<V::Real>>,
    pub(crate) samples: usize,
    pub(crate) limited_by: Option<Arc<Error>>,
    values: PhantomData<V>,
}

/// A point of an approximant's interval: the index of its piece, and the site there.
pub(crate) type Place<T> = (usize, Site<T>);

impl<V: Value> Approximant<V> {
    pub(crate) fn new(pieces: Vec<Piece<V::Real>>, samples: usize) -> Self {
        Approximant { pieces, samples, limited_by: None, values: PhantomData }
    }

    /// The pieces from left to right: one more than there are breakpoints.
    pub fn pieces(&self) -> &[Piece<V::Real>] {
        &self.pieces
    }

    /// The two ends of the whole interval.
    pub fn interval(&self) -> [&V::Real; 2] {
        Side::BOTH.map(|side| &self.end(side).value)
    }

    /// The degree `n`, summed over the pieces.
    pub fn degree(&self) -> usize {
        self.pieces.iter().map(Piece::degree).sum()
    }

    /// The working precision.
    pub fn bits(&self) -> u32 {
        self.pieces[0].domain.bits()
    }

    /// The points `u = j/n` of each piece, whose values determine its series.
    pub fn nodes(&self) -> Vec<Point<V::Real>> {
        self.pieces.iter().enumerate().flat_map(|(index, piece)| piece.nodes(index)).collect()
    }

    /// The estimated error and the number of samples.
    pub fn report(&self) -> Report<V::Real> {
        let accuracies = self.pieces.iter().map(|piece| piece.accuracy);
        Report::new(accuracies, self.bits(), self.samples, self.limited_by.clone(), self.slivers())
    }

    /// The slivers of all pieces, joined where they meet.
    pub(crate) fn slivers(&self) -> Vec<[V::Real; 2]> {
        let mut all: Vec<[V::Real; 2]> = Vec::new();
        for [from, to] in self.pieces.iter().flat_map(Piece::slivers) {
            match all.last_mut().filter(|last| last[1] >= from) {
                Some(last) => last[1] = to.larger(last[1].clone()),
                None => all.push([from, to]),
            }
        }
        all
    }

    /// The value at `x`. A breakpoint belongs to the piece on its right.
    ///
    /// # Errors
    /// [`Error::Outside`] if `x` is not in the interval, and [`Error::Unbounded`] at or too near a
    /// blow-up.
    pub fn eval(&self, x: impl Borrow<V::Real>) -> Result<V> {
        let (index, site) = self.locate(x.borrow())?;
        self.pieces[index].value_at(&site).map(V::from_parts)
    }

    /// The value at `x` with its estimated error, which grows towards a blow-up. It allows for the rounding of an exact end, from which `x` is measured.
    ///
    /// # Errors
    /// As for [`eval`](Approximant::eval).
    pub fn eval_estimate(&self, x: impl Borrow<V::Real>) -> Result<Estimate<V>> {
        let (index, site) = self.locate(x.borrow())?;
        let piece = &self.pieces[index];
        let value = piece.value_at(&site)?;
        let error = piece.error_at(&site).plus(piece.end_rounding_at(&site, &value));
        Ok(Estimate::new(value, error))
    }

    /// The value at a distance from a finite end, which may be far below the spacing of `x` there.
    ///
    /// # Errors
    /// As for [`eval`](Approximant::eval).
    pub fn eval_near(&self, side: Side, distance: impl Borrow<V::Real>) -> Result<V> {
        let (index, site) = self.locate_near(side, distance.borrow())?;
        self.pieces[index].value_at(&site).map(V::from_parts)
    }

    pub(crate) fn locate_near(&self, side: Side, distance: &V::Real) -> Result<Place<V::Real>> {
        let (end, distance) = (self.end(side), distance.with_bits(self.bits()));
        if !end.value.is_finite() {
            return Err(Error::parameter("the end", end.brief(), "finite to measure from it"));
        }
        let index = if side == Side::Left { 0 } else { self.pieces.len() - 1 };
        let piece = &self.pieces[index];
        let rest = match piece.domain.infinite_side() {
            None => piece.domain.width.clone() - &distance,
            Some(infinite) => piece.domain.end(infinite).clone().abs(),
        };
        let offset = if side == Side::Left { distance.clone() } else { -distance.clone() };
        if distance.is_below_zero() {
            return Err(self.outside(format!("{} + {}", end.brief(), offset.brief())));
        } else if !distance.is_finite() || rest.is_below_zero() {
            return self.locate(&(offset + &end.value));
        }
        let distances = if side == Side::Left { [distance, rest] } else { [rest, distance] };
        Ok((index, piece.domain.site(distances)))
    }

    pub(crate) fn end(&self, side: Side) -> &End<V::Real> {
        let index = if side == Side::Left { 0 } else { self.pieces.len() - 1 };
        &self.pieces[index].domain.ends[side as usize]
    }

    pub(crate) fn outside(&self, x: String) -> Error {
        let [left, right] = Side::BOTH.map(|side| self.end(side).brief());
        Error::Outside { x, left, right }
    }

    pub(crate) fn locate(&self, x: &V::Real) -> Result<Place<V::Real>> {
        let [left, right] = self.interval();
        if !(left..=right).contains(&x) {
            return Err(self.outside(x.brief()));
        }
        let index = self.pieces[1..].partition_point(|piece| piece.domain.end(Side::Left) <= x);
        let domain = &self.pieces[index].domain;
        Ok((index, domain.site(domain.distances_of(x))))
    }

    /// The place of a point of another domain, which lies within this interval. Where the two
    /// share an end, the point's distance to it carries over.
    pub(crate) fn locate_point(
        &self,
        from: &Domain<V::Real>,
        point: &Point<V::Real>,
    ) -> Place<V::Real> {
        let index = self.pieces[1..].partition_point(|piece| {
            let start = piece.domain.end(Side::Left);
            *start <= point.x && start < from.end(Side::Right)
        });
        let domain = &self.pieces[index].domain;
        let mut distances = domain.distances_of(&point.x);
        for side in Side::BOTH.into_iter().filter(|&side| domain.end(side) == from.end(side)) {
            distances[side as usize].set(&point.distances[side as usize]);
        }
        (index, domain.site(distances))
    }

    /// The values at places in any order, by one batch for each piece.
    pub(crate) fn values_at(&self, places: &[Place<V::Real>]) -> Result<Vec<Parts<V::Real>>> {
        let mut groups = vec![Vec::new(); self.pieces.len()];
        for (index, site) in places {
            groups[*index].push(site.clone());
        }
        let batches = self.pieces.iter().zip(groups);
        let batches = batches.map(|(piece, sites)| piece.values_at(&sites).map(Vec::into_iter));
        let mut batches = batches.collect::<Result<Vec<_>>>()?;
        Ok(places.iter().filter_map(|(index, _)| batches[*index].next()).collect())
    }
}

impl<V: Value> fmt::Debug for Approximant<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Approximant")
            .field("pieces", &self.pieces)
            .field("bits", &self.bits())
            .field("error", &self.report().error().brief())
            .field("samples", &self.samples)
            .finish()
    }
}

/// Equal domains, maps, weights and coefficients. For equal functions, see `approx`'s traits.
impl<V: Value> PartialEq for Approximant<V> {
    fn eq(&self, other: &Self) -> bool {
        self.pieces == other.pieces
    }
}
