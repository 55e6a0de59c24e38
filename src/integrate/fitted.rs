//! The integral of a fitted piece, by the trapezoidal rule in `s`.
//!
//! `p·dx/ds` is the series times `width · t^a (1 − t)^b · d log(t/(1 − t))/ds`, where a power is
//! the weight's exponent plus 1 at a finite end and minus 1 at an infinite one. The grid of the
//! series is continued beyond its cuts until that density has died out.

use std::f64::consts::PI;

use super::Total;
use super::trapezoid::Trapezoid;
use crate::approximant::{NodeRange, Piece};
use crate::dct::fast_degree;
use crate::error::{Result, Side};
use crate::limits::{check_degree, highest_degree};
use crate::map::Node;
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size};
use crate::series::Series;

/// The depth to which a fit has checked an end; a tail that is heavy beyond it is extrapolated.
const CHECKED_DEPTH: Depth = Depth(500.0);
/// The density is followed until it has fallen this far beyond the accuracy of the piece, which counts as at least this.
const TAIL_MARGIN: Bits = Bits(8.0);
/// The series vanishes at a cut if it is within this of its error there.
const WITHIN_ERROR: Bits = Bits(2.0);
/// The rounding of a sum, in last bits of the sum of the moduli.
const ROUNDING: Bits = Bits(4.0);
/// Under a density that grows, a result with less accuracy than this is taken for divergence.
const LEAST_ACCURACY: Bits = Bits(10.0);

pub(crate) struct Integrand<'a, T> {
    piece: &'a Piece<T>,
    powers: [T; 2],
    /// How far the grid goes beyond each cut, in units of the span.
    overhangs: [f64; 2],
}

/// The integrand without the factor `width`, on a grid.
pub(crate) struct Sampled<T> {
    pub(crate) values: Parts<Vec<T>>,
    pub(crate) nodes: NodeRange,
    /// The sums of the density, and of the moduli of the values.
    density: Size,
    mass: Size,
}

impl<'a, T: Real> Integrand<'a, T> {
    pub(crate) fn new(piece: &'a Piece<T>) -> Result<Self> {
        let (domain, accuracy) = (&piece.domain, &piece.accuracy);
        let powers = Side::BOTH
            .map(|side| piece.weight.exponents[side as usize].clone().plus(domain.order(side)));
        let fall =
            accuracy.scale.above(accuracy.error()).min(Bits::of(domain.bits())).max(TAIL_MARGIN)
                + TAIL_MARGIN;
        let mut overhangs = [0.0; 2];
        for side in Side::BOTH {
            let power = powers[side as usize].to_f64();
            if power > 0.0 {
                let depth = T::from_f64((fall.depth().0 / power).max(1.0), domain.bits());
                let beyond =
                    piece.chart.map.reach_at_depth(&depth) - &piece.chart.lengths[side as usize];
                overhangs[side as usize] = (beyond / piece.chart.span()).to_f64().max(0.0);
            } else if !accuracy.vanishes[side as usize]
                || piece.at_cut(side).size() > accuracy.error() + WITHIN_ERROR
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
    pub(crate) fn sample(&self, count: usize, quick: bool) -> Result<Sampled<T>> {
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
        let (mut density, mut mass) = (Size::ZERO, Size::ZERO);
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
            (density, mass) = (density.plus(factor.size()), mass.plus(value.size()));
            values.push(value);
        }
        Ok(Sampled { values, nodes, density, mass })
    }

    pub(crate) fn first_count(&self) -> usize {
        fast_degree::<T>(self.piece.degree() * 9 / 8 + 16)
    }

    /// `width` times the step in `s`.
    pub(crate) fn step(&self, count: usize) -> T {
        (self.piece.chart.span() * &self.piece.domain.width).over(count as i64)
    }

    pub(crate) fn total(&self) -> Result<Total<T>> {
        let (piece, mut count) = (self.piece, self.first_count());
        let bits = piece.domain.bits();
        loop {
            let Sampled { values, density, mass, .. } = self.sample(count, false)?;
            let rule = Trapezoid::new(&values, mass, bits);
            let inherited =
                piece.accuracy.error().times(density).plus(mass + ROUNDING - Bits::of(bits));
            if rule.disagreement() <= inherited {
                let side = self.heavier_side();
                let power = self.powers[side as usize].to_f64();
                if power < 0.0 && inherited > mass - LEAST_ACCURACY {
                    return Err(piece.domain.divergence(side));
                }
                let checked = if power > 0.0 {
                    Ratio::of(power * CHECKED_DEPTH.0).min(Ratio::ONE)
                } else {
                    Ratio::ONE
                };
                let total = rule.total(&self.step(count), inherited - checked);
                return Ok(Total {
                    value: piece.domain.finite("the integral", total.value)?,
                    ..total
                });
            }
            count *= 2;
            check_degree(count, bits)?;
        }
    }
}

/// `∫Tₖ` is `2/(1 − k²)` for an even `k`, and else 0.
fn polynomial_total<T: Real>(piece: &Piece<T>) -> Result<Total<T>> {
    let width = &piece.domain.width;
    let mean = |series: &Series<T>| {
        let even = series.coefficients().iter().enumerate().step_by(2).rev();
        even.fold(width.int(0), |sum, (k, term)| sum + term.clone().over(1 - (k * k) as i64))
    };
    let value = piece
        .domain
        .finite("the integral", piece.series.as_ref().map(|series| mean(series) * width))?;
    // The trapezoidal rule in the angle is good enough for the modulus.
    let count = fast_degree::<T>(2 * piece.degree() + 8);
    let share =
        |j: usize| Ratio::of((PI * j as f64 / count as f64).sin() * PI / (2 * count) as f64);
    let values = piece.series.as_ref().map(|series| series.values(count)).into_rows().enumerate();
    let mass = values.fold(Size::ZERO, |sum, (j, value)| sum.plus(value.size() + share(j)));
    let error = piece.accuracy.error().plus(mass + ROUNDING - Bits::of(width.bits()));
    Ok(Total { value, error: error + width.ratio(), mass: mass + width.ratio() })
}

/// The integral over one piece.
fn total<T: Real>(piece: &Piece<T>) -> Result<Total<T>> {
    let total = if piece.is_polynomial() {
        polynomial_total(piece)?
    } else if piece.map().kind().has_regular_end() {
        Integrand::new(&piece.unfolded()?)?.total()?
    } else {
        Integrand::new(piece)?.total()?
    };
    Ok(Total { error: total.error.plus(piece.sliver_mass()), ..total })
}

/// The integral over pieces, of which there is at least one.
pub(crate) fn integral_of_pieces<T: Real>(pieces: &[Piece<T>]) -> Result<Total<T>> {
    pieces[1..].iter().try_fold(total(&pieces[0])?, |sum, piece| Ok(sum.plus(total(piece)?)))
}
