//! Derivatives.
//!
//! For `p = t^a (1 − t)^b P(s)`, the derivative in `v = log(t/(1 − t))` is the same weight times
//! `(a(1 − t) − bt)·P + P′(s)/v′(s)`. Dividing by `dx/dv` only shifts the exponents, so the series
//! stays bounded and its error uniform, and the weight shows how that error grows towards the ends.

use std::borrow::Borrow;

use super::resolve::{differentiated, resolve};
use crate::approximant::{Accuracy, Approximant, Estimate, NodeRange, Piece, Weight};
use crate::dct::fast_degree;
use crate::error::{Result, Side};
use crate::map::Node;
use crate::scalar::{Parts, Ratio, Real, RealExt, Value};
use crate::series::SineSeries;

pub(super) fn derivative<T: Real>(piece: &Piece<T>) -> Result<Piece<T>> {
    let (chart, domain) = (&piece.chart, &piece.domain);
    let [a, b] = &piece.weight.exponents;
    let span = chart.span();
    // The factors of P and of dP/du.
    let factors = |node: &Node<T>| {
        let of_value = (!piece.weight.is_one()).then(|| {
            let site = chart.map.site_of(node);
            let t = if site.side == Side::Left { site.distance } else { site.far() };
            (a.clone() - t * (a.clone() + b)) / &domain.width
        });
        (of_value, span.int(1) / (chart.map.logit_slope(node) * &span) / &domain.width)
    };
    let slopes =
        piece.series.as_ref().map(|series| SineSeries::new(differentiated(series.coefficients())));
    // Bernstein's inequality, for an error with frequencies up to a little beyond the degree.
    let highest = std::f64::consts::PI * (1.25 * piece.degree() as f64 + 2.0);
    let least_slope = (chart.map.logit_slope(&chart.map.node(&span.int(0))) * &span).to_f64();
    let growth = highest / least_slope + a.to_f64().abs() + b.to_f64().abs();
    let error = piece.accuracy.error() + Ratio::of(growth) - domain.width.ratio();

    let (series, error, scale) =
        resolve(fast_degree::<T>(piece.degree() * 3 / 2 + 32), error, |count| {
            let of_series = piece.series.as_ref().zip(slopes.as_ref());
            let rows = of_series.map(|(series, slopes)| {
                series.values(count).into_iter().zip(slopes.values(count)).collect::<Vec<_>>()
            });
            let mut values = Parts::real(Vec::with_capacity(count + 1));
            for (row, (of_value, of_slope)) in
                rows.into_rows().zip(chart.over_nodes(NodeRange::all(count), T::SLOW, factors))
            {
                let value = row.map(|(value, slope)| {
                    of_value
                        .iter()
                        .fold(slope * &of_slope, |sum, factor| sum + value.clone() * factor)
                });
                values.push(domain.finite("the derivative", value)?);
            }
            Ok(values)
        })?;
    let exponents = Side::BOTH
        .map(|side| piece.weight.exponents[side as usize].clone().plus(-domain.order(side)));
    let vanishes =
        [0, 1].map(|side| piece.accuracy.vanishes[side] || piece.weight.exponents[side].is_nil());
    Ok(Piece {
        domain: domain.clone(),
        chart: chart.clone(),
        weight: Weight::new(exponents),
        series,
        accuracy: Accuracy::uniform(scale, error, vanishes),
    })
}

impl<V: Value> Approximant<V> {
    /// The derivative.
    ///
    /// Its weight has one more power of `1/distance` at each finite end, because that is how the
    /// error of a fit grows when it is differentiated. So it has no value at the ends themselves,
    /// and [`eval_estimate`](Approximant::eval_estimate) tells how good it is near them.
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
    /// As for [`eval`](Approximant::eval); the derivative counts as a blow-up at every finite end.
    pub fn derivative_at(&self, x: impl Borrow<V::Real>) -> Result<Estimate<V>> {
        let (index, site) = self.locate(x.borrow())?;
        let piece = derivative(&self.pieces[index])?;
        Ok(Estimate::new(piece.value_at(&site)?, piece.error_at(&site)))
    }
}
