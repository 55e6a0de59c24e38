//! Approximate equality of approximants, as functions.

use approx::{AbsDiffEq, RelativeEq};

use super::{Approximant, NodeRange, Piece};
use crate::dct::fast_degree;
use crate::scalar::{Bits, Kernel, Real, RealExt, Size, Value};

impl<V: Value> Approximant<V> {
    /// `max|self − other|` on a grid twice as fine as the nodes of either, with the factors
    /// that blow up divided out. Infinite if the intervals differ.
    fn distance(&self, other: &Self) -> Size {
        if self.interval() != other.interval() {
            return Size(f64::INFINITY);
        }
        let from = |first: &Self, second: &Self| {
            let gaps = first.pieces.iter().map(|piece| second.gap_on_grid_of(piece));
            Size::largest(gaps)
        };
        from(self, other).max(from(other, self))
    }

    /// Whether the two differ by no more than their errors allow, with a margin for the rounding of the nodes.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        let error = |p: &Self| Size::largest(p.pieces.iter().map(|piece| piece.accuracy.error()));
        self.distance(other) <= error(self).plus(error(other)) + Bits(2.0)
    }

    fn gap_on_grid_of(&self, piece: &Piece<V::Real>) -> Size {
        let count = fast_degree::<V::Real>(2 * piece.degree());
        let chart = &piece.chart;
        let sites =
            chart.over_nodes(NodeRange::all(count), V::Real::SLOW, |n| chart.map.site_of(n));
        let own = piece.series.as_ref().map(|series| series.values(count)).into_rows();
        let mut rows = vec![Vec::new(); self.pieces.len()];
        for (site, value) in sites.zip(own) {
            let (index, there) = self.locate_point(&piece.domain, &piece.domain.point(&site, 0, 0));
            rows[index].push((there, (site, value)));
        }
        let mut gap = Size::ZERO;
        for (other, rows) in self.pieces.iter().zip(rows) {
            let (sites, own): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
            for ((there, theirs), (site, own)) in
                sites.iter().zip(other.bounded_at(&sites)).zip(own)
            {
                if let (Ok(own), Ok(theirs)) =
                    (piece.weighted(&site, own), other.weighted(there, theirs))
                {
                    let growth = piece.weight.growth(&site).max(other.weight.growth(there));
                    gap = gap.max(own.distance(&theirs) - growth);
                }
            }
        }
        gap
    }
}

/// Compares `max|p − q|`, measured on a grid twice as fine as the nodes of either, with `epsilon`.
/// Near a blow-up the difference is divided by the weight. Different intervals are never equal.
///
/// ```
/// use approx::assert_abs_diff_eq;
/// use endfun::Fit;
///
/// let p = Fit::on(0.0, 1.0).run(|x: f64| x.sqrt())?;
/// let q = Fit::on(0.0, 1.0).digits(8).run(|x: f64| x.powf(0.5))?;
/// assert_abs_diff_eq!(p, q, epsilon = 1e-8);
/// # Ok::<(), endfun::Error>(())
/// ```
impl<V: Value> AbsDiffEq for Approximant<V> {
    type Epsilon = V::Real;

    /// 256 units of rounding, with the precision of `f64` standing in for that of `rug::Float`.
    fn default_epsilon() -> V::Real {
        let bits = V::Real::fixed_bits().unwrap_or(f64::MANTISSA_DIGITS);
        V::Real::from_int(1, bits).ldexp(9 - i64::from(bits))
    }

    fn abs_diff_eq(&self, other: &Self, epsilon: V::Real) -> bool {
        self == other || self.distance(other) <= epsilon.size()
    }
}

/// Also accepts a difference of `max_relative` times the larger [scale](super::Report::scale).
impl<V: Value> RelativeEq for Approximant<V> {
    fn default_relative_epsilon() -> V::Real {
        V::Real::from_int(0, f64::MANTISSA_DIGITS)
    }

    fn default_max_relative() -> V::Real {
        Self::default_epsilon()
    }

    fn relative_eq(&self, other: &Self, epsilon: V::Real, max_relative: V::Real) -> bool {
        let scale = self.report().scale().size().max(other.report().scale().size());
        let allowed = epsilon.size().max(scale + max_relative.ratio());
        self == other || self.distance(other) <= allowed
    }
}
