//! Integrals and antiderivatives of approximants.

use std::borrow::Borrow;

use crate::approximant::{Accuracy, Approximant, Chart, Estimate, NodeRange, Piece, Weight};
use crate::error::{Result, Side};
use crate::integrate::{Integrand, Sampled, integral_of_pieces};
use crate::scalar::{Bits, Parts, Real, RealExt, Size, Value};
use crate::series::{Series, SineSeries, resolve};

/// A value of a series errs by so many last bits of the largest.
const ROUNDING: Bits = Bits(2.0);

/// The antiderivative of a polynomial. With `z = cos πu = 1 − 2t`, `∫Tₖ dz` is `Tₖ₊₁/2(k + 1) − Tₖ₋₁/2(k − 1)`.
fn of_polynomial<T: Real>(
    piece: &Piece<T>,
    start: &Parts<T>,
    start_error: Size,
) -> Result<Piece<T>> {
    let (width, degree) = (&piece.domain.width, piece.degree());
    let integrated = |(series, start): (&Series<T>, &T)| {
        let term = |k: usize| {
            series
                .coefficients()
                .get(k)
                .map_or_else(|| width.int(0), |c| c.clone().ldexp(i64::from(k == 0)))
        };
        let rest: Vec<T> = (1..=degree + 1)
            .map(|k| (term(k + 1) - term(k - 1)).over(4 * k as i64) * width)
            .collect();
        let at_start = rest.iter().rev().fold(width.int(0), |sum, term| sum + term);
        Series::new([start.clone() - at_start].into_iter().chain(rest).collect())
    };
    let series = piece.series.as_ref().zip(start.as_ref()).map(integrated);
    let values = series.as_ref().map(|series| series.values(2 * degree + 2)).into_rows();
    let sizes =
        values.map(|value| piece.domain.finite("the integral", value).map(|value| value.size()));
    let scale = Size::largest(sizes.collect::<Result<Vec<_>>>()?);
    let error = integral_of_pieces(std::slice::from_ref(piece))?
        .error
        .plus(start_error)
        .plus(scale + ROUNDING - Bits::of(width.bits()));
    let accuracy = Accuracy::uniform(scale, error, [start.iter().all(T::is_nil), false]);
    Ok(Piece { series, accuracy, ..piece.clone() })
}

/// The antiderivative that has the value `start`, with error `start_error`, at the left end.
fn antiderivative<T: Real>(
    piece: &Piece<T>,
    start: &Parts<T>,
    start_error: Size,
) -> Result<Piece<T>> {
    if piece.is_polynomial() {
        return of_polynomial(piece, start, start_error);
    } else if piece.map().kind().has_regular_end() {
        return antiderivative(&piece.unfolded()?, start, start_error);
    }
    let (integrand, start_error) = (Integrand::new(piece)?, start_error.plus(piece.sliver_mass()));
    let total = integrand.total()?;
    let last_grid = std::cell::Cell::new(NodeRange::all(1));
    let (series, error, scale) =
        resolve(integrand.first_count(), total.error.plus(start_error), |count| {
            let Sampled { values, nodes, .. } = integrand.sample(count, true)?;
            last_grid.set(nodes);
            let steps = nodes.len - 1;
            let (length, pi) =
                (integrand.step(count).times(steps as i64), T::pi(piece.domain.bits()));
            Ok(values.zip(start.as_ref()).map(|(values, start)| {
                // ∫ Σ h_k cos(kπu) du = h₀u + Σ h_k sin(kπu)/(kπ)
                let mut terms = Series::interpolate(&values).into_coefficients();
                let mean = std::mem::replace(&mut terms[0], pi.int(0));
                let terms =
                    terms.into_iter().zip(0..).map(|(h, k)| (h / &pi).over(k.max(1))).collect();
                let waves = SineSeries::new(terms).values(steps).into_iter().zip(0..);
                waves
                    .map(|(wave, j)| {
                        (wave + mean.clone().times(j).over(steps as i64)) * &length + start
                    })
                    .collect()
            }))
        })?;
    let NodeRange { first, len, count, .. } = last_grid.get();
    let lengths = [-piece.chart.s(first, count), piece.chart.s(first + len as i64 - 1, count)];
    let vanishes = [start.iter().all(T::is_nil), false];
    Ok(Piece {
        domain: piece.domain.clone(),
        chart: Chart { map: piece.chart.map.clone(), lengths },
        weight: Weight::one(piece.domain.bits()),
        series,
        accuracy: Accuracy::uniform(scale, error, vanishes),
    })
}

impl<V: Value> Approximant<V> {
    fn zero(&self) -> Parts<V::Real> {
        V::from_parts(Parts::real(V::Real::from_int(0, self.bits()))).into_parts()
    }

    /// The integral over the whole interval. For the integral of a function to a tolerance of its
    /// own, see [`Fit::integrate`](crate::Fit::integrate).
    ///
    /// ```
    /// let p = endfun::Fit::on(0.0, f64::INFINITY).run(|x: f64| (-x).exp() / x.sqrt())?;
    /// assert!((p.integral()? - std::f64::consts::PI.sqrt()).abs() < 1e-13);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Divergent`](crate::Error::Divergent) if it does not converge at an end.
    pub fn integral(&self) -> Result<V> {
        self.integral_estimate().map(|estimate| estimate.value)
    }

    /// The integral over the whole interval, with its error.
    ///
    /// # Errors
    /// As for [`integral`](Approximant::integral).
    pub fn integral_estimate(&self) -> Result<Estimate<V>> {
        integral_of_pieces(&self.pieces).map(|total| Estimate::new(total.value, total.error))
    }

    /// The integral from one point of the interval to another, with its error.
    ///
    /// # Errors
    /// [`Error::Outside`](crate::Error::Outside) for a point outside the interval, and
    /// [`Error::Divergent`](crate::Error::Divergent) if the part reaches an end where it diverges.
    pub fn integral_over(
        &self,
        from: impl Borrow<V::Real>,
        to: impl Borrow<V::Real>,
    ) -> Result<Estimate<V>> {
        let (from, to) = (from.borrow(), to.borrow());
        self.locate(from).and(self.locate(to))?;
        if from == to {
            return Ok(Estimate::new(self.zero(), Size::ZERO));
        }
        let part = if from < to { self.restricted(from, to) } else { self.restricted(to, from) }?;
        let total = integral_of_pieces(&part.pieces)?;
        Ok(Estimate::new(total.value.map(|part| if from < to { part } else { -part }), total.error))
    }

    /// The integral from the left end, as a function of its upper limit.
    ///
    /// # Errors
    /// As for [`integral`](Approximant::integral).
    pub fn antiderivative(&self) -> Result<Self> {
        let (mut start, mut error) = (self.zero(), Size::ZERO);
        let mut pieces = Vec::new();
        for piece in &self.pieces {
            let integral = antiderivative(piece, &start, error)?;
            (start, error) = (integral.at_cut(Side::Right), integral.accuracy.error());
            pieces.push(integral);
        }
        Ok(Approximant::new(pieces, self.samples))
    }
}
