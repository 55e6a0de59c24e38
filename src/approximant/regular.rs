//! Pieces that have a regular end: how their errors grow in a derivative, and the same function
//! under DE, for work that needs the whole real line.

use std::f64::consts::PI;

use super::{Accuracy, Chart, NodeRange, Piece};
use crate::dct::fast_degree;
use crate::error::{Result, Side};
use crate::map::{Map, MapKind};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};
use crate::series::{Series, differentiated, resolve};

/// The values of a series are this many last bits of `u`, times its slope, from the truth.
const POSITION_ROUNDING: Bits = Bits(3.0);

impl<T: Real> Piece<T> {
    /// Whether the piece is a polynomial in `x`.
    pub(crate) fn is_polynomial(&self) -> bool {
        self.map().kind() == MapKind::Chebyshev
            && self.weight.is_one()
            && self.domain.infinite_side().is_none()
    }

    /// The highest frequency in `u` of the error, which is a little beyond the degree.
    pub(crate) fn error_frequency(&self) -> f64 {
        PI * (1.25 * self.degree() as f64 + 2.0)
    }

    /// By how much the slope in `t` of the error may exceed that error near a regular end (Markov's inequality).
    pub(crate) fn markov_factor(&self) -> f64 {
        let curvature = self.map().regular_curvature(53).map_or(f64::INFINITY, |c| c.to_f64());
        (self.error_frequency() / self.chart.span().to_f64()).powi(2) / curvature
    }

    /// The slope of the series in the distance from a regular end, at that end. Both `P` and the
    /// distance are even in `s` there, so it is the ratio of their second derivatives.
    pub(crate) fn slope_from(&self, side: Side) -> Parts<T> {
        let (span, bits) = (self.chart.span(), self.domain.bits());
        let curvature = self.map().regular_curvature(bits).unwrap_or_else(|| span.int(1));
        self.series.as_ref().map(|series| {
            let second = Series::new(differentiated(&differentiated(series.coefficients())));
            -second.eval(&span.int(side as i64)) / &span / &span / &curvature
        })
    }

    /// The same function under DE, to within about its error.
    pub(crate) fn unfolded(&self) -> Result<Self> {
        let bits = self.domain.bits();
        // Beyond this depth the series changes by less than its last bit.
        let flat = Bits(f64::from(bits) + self.markov_factor().log2()).depth();
        let (map, depths) = (Map::<T>::de(), self.chart.depths());
        let length = |side: Side| {
            let depth = if self.chart.is_regular_at(side) { flat } else { depths[side as usize] };
            map.reach_at_depth(&T::from_f64(depth.0.max(1.0), bits))
        };
        let chart = Chart { lengths: Side::BOTH.map(length), map };
        let terms = self.series.iter().flat_map(|series| series.coefficients().iter().zip(1..));
        let slope =
            terms.fold(Size::ZERO, |sum, (term, k)| sum.plus(term.size() + Ratio::of(k.into())));
        let allowed = self.accuracy.error().max(slope + POSITION_ROUNDING - Bits::of(bits));
        let (series, error, _) =
            resolve(fast_degree::<T>(2 * (self.degree() + bits as usize)), allowed, |count| {
                let sites: Vec<_> = chart
                    .over_nodes(NodeRange::all(count), T::SLOW, |node| chart.map.site_of(node))
                    .collect();
                Ok(Parts::from_rows(self.bounded_at(&sites)))
            })?;
        let accuracy = Accuracy { interior: error, ends: [error; 2], ..self.accuracy };
        Ok(Piece {
            domain: self.domain.clone(),
            chart,
            weight: self.weight.clone(),
            series,
            accuracy,
        })
    }
}
