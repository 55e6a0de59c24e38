//! Integrals and antiderivatives, by the trapezoidal rule in `s`.
//!
//! `p·dx/ds` is the series times `width · t^a (1 − t)^b · d log(t/(1 − t))/ds`, where a power is
//! the weight's exponent plus 1 at a finite end and minus 1 at an infinite one. The grid of the
//! series is continued beyond its cuts until that density has died out.

use std::borrow::Borrow;
use std::f64::consts::LN_2;

use super::resolve;
use crate::approximant::{Accuracy, Approximant, Chart, Estimate, NodeRange, Piece, Weight};
use crate::dct::fast_degree;
use crate::error::{Result, Side};
use crate::fit::Total;
use crate::limits::{check_degree, highest_degree};
use crate::map::Node;
use crate::scalar::{Parts, Real, RealExt, Value, log2_sum};
use crate::series::{Series, SineSeries};

/// The depth to which a fit has checked an end; a tail that is heavy beyond it is extrapolated.
const CHECKED_DEPTH: f64 = 500.0;

struct Integrand<'a, T> {
    piece: &'a Piece<T>,
    powers: [T; 2],
    /// How far the grid goes beyond each cut, in units of the span.
    overhangs: [f64; 2],
}

/// The integrand without the factor `width`, on a grid.
struct Sampled<T> {
    values: Parts<Vec<T>>,
    nodes: NodeRange,
    /// `log₂` of the sums of the density, and of the moduli of the values.
    density: f64,
    mass: f64,
}

impl<'a, T: Real> Integrand<'a, T> {
    fn new(piece: &'a Piece<T>) -> Result<Self> {
        let (domain, accuracy) = (&piece.domain, &piece.accuracy);
        let powers = Side::BOTH
            .map(|side| piece.weight.exponents[side as usize].clone().plus(domain.order(side)));
        let digits =
            (accuracy.scale - accuracy.error()).min(f64::from(domain.bits())).max(8.0) + 8.0;
        let mut overhangs = [0.0; 2];
        for side in Side::BOTH {
            let power = powers[side as usize].to_f64();
            if power > 0.0 {
                let depth = T::from_f64((digits * LN_2 / power).max(1.0), domain.bits());
                let beyond =
                    piece.chart.map.reach_at_depth(&depth) - &piece.chart.lengths[side as usize];
                overhangs[side as usize] = (beyond / piece.chart.span()).to_f64().max(0.0);
            } else if !accuracy.vanishes[side as usize]
                || piece.at_cut(side).log2_abs() > accuracy.error() + 2.0
            {
                return Err(domain.divergence(side));
            }
        }
        Ok(Integrand { piece, powers, overhangs })
    }

    /// The end at which the integral comes nearest to diverging.
    fn heavier_side(&self) -> Side {
        if self.powers[0] <= self.powers[1] { Side::Left } else { Side::Right }
    }

    fn density(&self, node: &Node<T>) -> T {
        let map = &self.piece.chart.map;
        let slope = map.logit_slope(node);
        let [near, far] =
            if node.side == Side::Left { [0, 1] } else { [1, 0] }.map(|side| &self.powers[side]);
        if near.is_nil() && far.is_nil() {
            slope
        } else if near == far && *near == near.int(1) {
            let site = map.site_of(node);
            slope * site.far() * site.distance
        } else {
            let (log_near, log_far) = map.log_distances(node);
            slope * (log_near * near + log_far * far).exp()
        }
    }

    /// On the grid with `count` steps between the cuts. A `quick` grid is padded for a transform.
    fn sample(&self, count: usize, quick: bool) -> Result<Sampled<T>> {
        let piece = self.piece;
        let [before, after] = self.overhangs.map(|overhang| (overhang * count as f64).ceil());
        if before + after > (4 * highest_degree(piece.domain.bits())) as f64 {
            return Err(piece.domain.divergence(self.heavier_side()));
        }
        let steps = count + before as usize + after as usize;
        let steps = if quick { fast_degree::<T>(steps) } else { steps };
        let nodes = NodeRange { first: -(before as i64), stride: 1, len: steps + 1, count };
        let series = piece.series.as_ref().map(|series| series.values(count));
        let mut values = Parts::real(Vec::with_capacity(steps + 1));
        let (mut density, mut mass) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        for (index, factor) in
            (nodes.first..).zip(piece.chart.over_nodes(nodes, T::SLOW, |node| self.density(node)))
        {
            // Padding beyond an end whose density does not die out is left empty.
            let empty =
                index > count as i64 && !self.powers[1].is_above_zero() || !factor.is_finite();
            let factor = if empty { factor.int(0) } else { factor };
            let value = series
                .as_ref()
                .map(|values| values[index.clamp(0, count as i64) as usize].clone() * &factor);
            (density, mass) =
                (log2_sum(density, factor.log2_abs()), log2_sum(mass, value.log2_abs()));
            values.push(value);
        }
        Ok(Sampled { values, nodes, density, mass })
    }

    fn first_count(&self) -> usize {
        fast_degree::<T>(self.piece.degree() * 9 / 8 + 16)
    }

    /// `width` times the step in `s`.
    fn step(&self, count: usize) -> T {
        (self.piece.chart.span() * &self.piece.domain.width).over(count as i64)
    }

    fn total(&self) -> Result<Total<T>> {
        let (piece, mut count) = (self.piece, self.first_count());
        let bits = piece.domain.bits();
        loop {
            let Sampled { values, density, mass, .. } = self.sample(count, false)?;
            // The rule at twice the step differs from this one by the alternating sum.
            let halves = values.map(|values| {
                [0, 1].map(|parity| sum(values.iter().skip(parity).step_by(2), bits))
            });
            let change = halves.as_ref().map(|[even, odd]| even.clone() - odd).log2_abs();
            let rounding = mass + 4.0 - f64::from(bits);
            let inherited = log2_sum(piece.accuracy.error() + density, rounding);
            if change <= inherited {
                let side = self.heavier_side();
                let power = self.powers[side as usize].to_f64();
                if power < 0.0 && inherited > mass - 10.0 {
                    return Err(piece.domain.divergence(side));
                }
                let extrapolated =
                    if power > 0.0 { -(power * CHECKED_DEPTH).log2().min(0.0) } else { 0.0 };
                let step = self.step(count);
                let (error, mass) =
                    (inherited + extrapolated + step.log2_abs(), mass + step.log2_abs());
                let value = halves.map(|[even, odd]| (even + odd) * &step);
                return piece.domain.finite("the integral", value).map(|value| Total {
                    value,
                    error,
                    mass,
                });
            }
            count *= 2;
            check_degree(count, bits)?;
        }
    }

    /// The antiderivative that has the value `start`, with error `start_error`, at the left end.
    fn antiderivative(&self, start: &Parts<T>, start_error: f64) -> Result<Piece<T>> {
        let (piece, total) = (self.piece, self.total()?);
        let last_grid = std::cell::Cell::new(NodeRange::all(1));
        let (series, error, scale) =
            resolve(self.first_count(), log2_sum(total.error, start_error), |count| {
                let Sampled { values, nodes, .. } = self.sample(count, true)?;
                last_grid.set(nodes);
                let steps = nodes.len - 1;
                let (length, pi) =
                    (self.step(count).times(steps as i64), T::pi(piece.domain.bits()));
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
            accuracy: Accuracy { scale, interior: error, ends: [error; 2], vanishes },
        })
    }
}

/// A sum by pairs of ever larger blocks, whose rounding error grows only with `log n`.
fn sum<'a, T: Real>(terms: impl Iterator<Item = &'a T>, bits: u32) -> T {
    let mut blocks: Vec<T> = Vec::new();
    for (count, term) in (1_usize..).zip(terms) {
        let merged = blocks.len() - count.trailing_zeros() as usize;
        let block = blocks.drain(merged..).rev().fold(term.clone(), |sum, block| sum + block);
        blocks.push(block);
    }
    blocks.into_iter().rev().fold(T::from_int(0, bits), |sum, block| sum + block)
}

impl<V: Value> Approximant<V> {
    fn zero(&self) -> Parts<V::Real> {
        V::from_parts(Parts::real(V::Real::from_int(0, self.bits()))).into_parts()
    }

    pub(super) fn total(&self) -> Result<Total<V::Real>> {
        let mut sum =
            Total { value: self.zero(), error: f64::NEG_INFINITY, mass: f64::NEG_INFINITY };
        for piece in &self.pieces {
            sum = sum.plus(Integrand::new(piece)?.total()?);
        }
        Ok(sum)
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
        self.total().map(|total| Estimate::new(total.value, total.error))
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
            return Ok(Estimate::new(self.zero(), f64::NEG_INFINITY));
        }
        let total = if from < to { self.restricted(from, to) } else { self.restricted(to, from) }?
            .total()?;
        Ok(Estimate::new(total.value.map(|part| if from < to { part } else { -part }), total.error))
    }

    /// The integral from the left end, as a function of its upper limit.
    ///
    /// # Errors
    /// As for [`integral`](Approximant::integral).
    pub fn antiderivative(&self) -> Result<Self> {
        let (mut start, mut error) = (self.zero(), f64::NEG_INFINITY);
        let mut pieces = Vec::new();
        for piece in &self.pieces {
            let integral = Integrand::new(piece)?.antiderivative(&start, error)?;
            (start, error) = (integral.at_cut(Side::Right), integral.accuracy.error());
            pieces.push(integral);
        }
        Ok(Approximant::new(pieces, self.samples))
    }
}
