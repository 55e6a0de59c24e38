//! Derivatives.
//!
//! For `p = t^a (1 − t)^b P(s)`, the derivative in `v = log(t/(1 − t))` is the same weight times
//! `(a(1 − t) − bt)·P + P′(s)/v′(s)`. Dividing by `dx/dv` only shifts the exponents, so the series
//! stays bounded and its error uniform, and the weight shows how that error grows towards the ends.
//!
//! At a regular end with no weight, that sum vanishes like the distance. The series is divided by
//! the distance instead, so the end stays regular and keeps its value.

use std::borrow::Borrow;

use crate::approximant::{Accuracy, Approximant, Estimate, NodeRange, Piece, Weight};
use crate::dct::fast_degree;
use crate::error::{Result, Side};
use crate::map::{Node, Site};
use crate::scalar::{Parts, Ratio, Real, RealExt, Value};
use crate::series::{SineSeries, differentiated, resolve};

/// Whether an end is regular and has no weight.
fn is_smooth<T: Real>(piece: &Piece<T>, side: Side) -> bool {
    piece.chart.is_regular_at(side)
        && piece.weight.exponents[side as usize].is_nil()
        && piece.domain.end(side).is_finite()
}

/// The factors of `P` and of `dP/du` at a node that is no regular end.
fn factors<T: Real>(piece: &Piece<T>, node: &Node<T>, span: &T) -> (Option<T>, T) {
    let (map, width, [a, b]) = (piece.map(), &piece.domain.width, &piece.weight.exponents);
    let mut of_slope = span.int(1) / (map.logit_slope(node) * span) / width;
    let mut of_value = None;
    if !piece.weight.is_one() || map.kind().has_regular_end() {
        let site = map.site_of(node);
        of_value = (!piece.weight.is_one())
            .then(|| (a.clone() - site.distance_to(Side::Left) * (a.clone() + b)) / width);
        for side in Side::BOTH.into_iter().filter(|&side| is_smooth(piece, side)) {
            of_slope = of_slope / site.distance_to(side);
            // The other end has all the weight, and its term holds this distance as a factor.
            of_value = of_value.map(|_| (a.clone() - b) / width);
        }
    }
    (of_value, of_slope)
}

/// The series of the derivative at a regular end, where the factors are 0/0.
fn at_regular_end<T: Real>(piece: &Piece<T>, side: Side) -> Parts<T> {
    let [own, other] = [side, side.other()].map(|side| &piece.weight.exponents[side as usize]);
    let inwards = match is_smooth(piece, side) {
        true => piece
            .slope_from(side)
            .zip(piece.at_cut(side))
            .map(|(slope, value)| slope - value * other),
        false => piece.at_cut(side).map(|value| value * own),
    };
    inwards.map(|part| if side == Side::Left { part } else { -part } / &piece.domain.width)
}

/// By how much the error of the series grows.
fn error_growth<T: Real>(piece: &Piece<T>) -> Ratio {
    let (chart, span) = (&piece.chart, piece.chart.span());
    // Bernstein's inequality, where the map is least steep.
    let middle = chart.map.position(&Site { side: Side::Left, distance: span.int(1).ldexp(-1) });
    let middle = if chart.map.kind().has_regular_end() { middle } else { span.int(0) };
    let inside = piece.error_frequency()
        / (chart.map.logit_slope(&chart.map.node(&middle)) * &span).to_f64();
    let growth = match Side::BOTH.into_iter().any(|side| is_smooth(piece, side)) {
        true => piece.markov_factor().max(2.0 * inside),
        false => inside,
    };
    Ratio::of(
        piece.weight.exponents.iter().fold(growth, |sum, exponent| sum + exponent.to_f64().abs()),
    ) - piece.domain.width.ratio()
}

pub(super) fn derivative<T: Real>(piece: &Piece<T>) -> Result<Piece<T>> {
    let (chart, domain, span) = (&piece.chart, &piece.domain, piece.chart.span());
    let slopes =
        piece.series.as_ref().map(|series| SineSeries::new(differentiated(series.coefficients())));
    let error = piece.accuracy.error() + error_growth(piece);
    let (series, error, scale) =
        resolve(fast_degree::<T>(piece.degree() * 3 / 2 + 32), error, |count| {
            let of_series = piece.series.as_ref().zip(slopes.as_ref());
            let rows = of_series.map(|(series, slopes)| {
                series.values(count).into_iter().zip(slopes.values(count)).collect::<Vec<_>>()
            });
            let factors = chart
                .over_nodes(NodeRange::all(count), T::SLOW, |node| factors(piece, node, &span));
            let mut values = Parts::real(Vec::with_capacity(count + 1));
            for (j, (row, (of_value, of_slope))) in rows.into_rows().zip(factors).enumerate() {
                let value = match Side::BOTH
                    .into_iter()
                    .find(|&side| j == side as usize * count && chart.is_regular_at(side))
                {
                    Some(side) => at_regular_end(piece, side),
                    None => row.map(|(value, slope)| {
                        of_value
                            .iter()
                            .fold(slope * &of_slope, |sum, factor| sum + value.clone() * factor)
                    }),
                };
                values.push(domain.finite("the derivative", value)?);
            }
            Ok(values)
        })?;
    let exponent = |side: Side| piece.weight.exponents[side as usize].clone();
    let exponents = Side::BOTH.map(|side| {
        exponent(side).plus(if is_smooth(piece, side) { 0 } else { -domain.order(side) })
    });
    let vanishes = Side::BOTH.map(|side| {
        !is_smooth(piece, side)
            && (piece.accuracy.vanishes[side as usize] || exponent(side).is_nil())
    });
    Ok(Piece {
        domain: domain.clone(),
        chart: chart.clone(),
        weight: Weight::new(exponents),
        series,
        accuracy: Accuracy {
            slivers: piece.accuracy.slivers,
            ..Accuracy::uniform(scale, error, vanishes)
        },
    })
}

impl<V: Value> Approximant<V> {
    /// The derivative.
    ///
    /// At a regular end it has a value. At any other finite end its weight has one more power of
    /// `1/distance`, because that is how the error of a fit grows when it is differentiated. So it has
    /// no value there, and [`eval_estimate`](Approximant::eval_estimate) tells how good it is nearby.
    ///
    /// ```
    /// let p = endfun::Fit::on(0.0, 1.0).run(|x: f64| x.sqrt())?;
    /// assert!((p.derivative()?.eval(1e-10)? / 5e4 - 1.0).abs() < 1e-8);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parameter`](crate::Error::Parameter) if it overflows the scalar type.
    pub fn derivative(&self) -> Result<Self> {
        Ok(Approximant::new(
            self.pieces.iter().map(derivative).collect::<Result<_>>()?,
            self.samples,
        ))
    }

    /// The derivative at one point, with its error. For many points, evaluate
    /// [`derivative`](Approximant::derivative).
    ///
    /// # Errors
    /// As for [`eval`](Approximant::eval); the derivative counts as a blow-up at every finite end that is not regular.
    pub fn derivative_at(&self, x: impl Borrow<V::Real>) -> Result<Estimate<V>> {
        let (index, site) = self.locate(x.borrow())?;
        let piece = derivative(&self.pieces[index])?;
        Ok(Estimate::new(piece.value_at(&site)?, piece.error_at(&site)))
    }
}
