//! Ends and points as exact formulas.

use std::any::Any;

use rug::Float;

use super::path::order;
use crate::approximant::{Approximant, Domain, End, Estimate, Piece, Place, Point};
use crate::error::{Error, Result, Side};
use crate::expr::Formula;
use crate::fit::{Intervals, Written};
use crate::scalar::{Real, RealExt, Value, map_indices};

/// The number exactly.
pub(super) fn to_float<T: Real>(number: &T) -> Float {
    match (number as &dyn Any).downcast_ref::<Float>() {
        Some(float) => float.clone(),
        None if number.bits() <= 53 => Float::from_f64(number.to_f64(), 53),
        None => {
            let text = number.to_decimal();
            let bits = number.bits().max(4 * text.len() as u32);
            Float::from_decimal(&text, bits).unwrap_or_else(|| Float::from_f64(f64::NAN, bits))
        }
    }
}

pub(super) fn from_float<T: Real>(float: &Float, bits: u32) -> T {
    match (float as &dyn Any).downcast_ref::<T>() {
        Some(number) => number.with_bits(bits),
        None if bits <= 53 => T::from_f64(float.to_f64(), bits),
        None => T::from_decimal(&float.to_decimal(), bits).unwrap_or(T::from_f64(f64::NAN, bits)),
    }
}

/// The same, in the number's own memory where that serves.
pub(super) fn into_real<T: Real>(mut float: Float, bits: u32) -> T {
    if T::fixed_bits().is_some() {
        return from_float(&float, bits);
    }
    float.set_prec(bits);
    let mut slot = Some(float);
    let moved = (&mut slot as &mut dyn Any).downcast_mut::<Option<T>>().and_then(Option::take);
    moved
        .or_else(|| slot.map(|float| from_float(&float, bits)))
        .unwrap_or_else(|| T::from_f64(f64::NAN, bits))
}

/// The formula that an end stands for: its own, or its binary value written out.
pub(super) fn exact_end<T: Real>(end: &End<T>) -> Result<Formula> {
    let value = to_float(&end.value);
    match (&end.exact, value.to_integer_exp()) {
        (Some(text), _) => Formula::parse(text),
        // A whole number of 2⁻²⁰ths has 20 decimals at most, and below 2³² it is an `f64`.
        (None, _) if value.log2_abs() < 32.0 && (value.clone() << 20_u32).is_integer() => {
            let text = format!("{:.20}", value.to_f64());
            Formula::parse(text.trim_end_matches('0').trim_end_matches('.'))
        }
        (None, Some((integer, exponent))) => match integer.find_one(0) {
            None => Formula::parse("0"),
            Some(zeros) => {
                Formula::parse(&format!("{}*2^({})", integer >> zeros, exponent + zeros as i32))
            }
        },
        (None, None) => Formula::parse(&end.value.to_decimal()),
    }
}

/// The pieces between points, with widths from the formulas that those stand for.
pub(super) fn exact_domains<T: Real>(points: Vec<End<T>>, bits: u32) -> Result<Vec<Domain<T>>> {
    Domain::chain(points, |left, right| {
        Ok(Some(from_float(&exact_end(right)?.minus(&exact_end(left)?, bits + 64)?, bits)))
    })
}

/// The end that a constant formula stands for.
pub(super) fn end_at<T: Real>(point: &Formula, bits: u32) -> Result<End<T>> {
    let value: T = point.constant(bits)?;
    Ok(End { exact: value.is_finite().then(|| point.to_string().trim().into()), value })
}

/// The pieces between constant formulas, at any precision.
pub(crate) fn exact_intervals<T: Real>(points: &[Formula]) -> Intervals<T> {
    Intervals::Written(Written {
        points: points.iter().map(Formula::to_string).collect(),
        order: |first, second| order(&first.parse()?, &second.parse()?),
        pieces: |points, bits| {
            let end = |text: &String| end_at(&Formula::parse(text)?, bits);
            exact_domains(points.iter().map(end).collect::<Result<_>>()?, bits)
        },
    })
}

/// A point as the nearer of the ends and breakpoints, and the offset from that.
pub(super) fn anchored<'a, A, T: Real>(
    anchors: &'a [A],
    point: &Point<T>,
) -> Result<(&'a A, Float)> {
    let side = if point.distances[0] <= point.distances[1] { Side::Left } else { Side::Right };
    let Some(anchor) = anchors.get(point.piece + side as usize) else {
        return Err(Error::parameter("the point's piece", point.piece, "one of this fit's"));
    };
    let distance = to_float(&point.distances[side as usize]);
    Ok((anchor, if side == Side::Left { distance } else { -distance }))
}

impl<T: Real> Piece<T> {
    /// The two ends, exactly: the formula that an end stands for, or else its binary value.
    ///
    /// ```
    /// let fit = endfun::Fit::on_exact(&["0".parse()?, "pi/2".parse()?]);
    /// let [_, right] = fit.run(f64::sqrt)?.pieces()[0].exact_interval()?;
    /// assert_eq!(right.to_string(), "pi/2");
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Formula::parse`], if the piece comes from a file whose end is no formula.
    pub fn exact_interval(&self) -> Result<[Formula; 2]> {
        Ok([exact_end(&self.domain.ends[0])?, exact_end(&self.domain.ends[1])?])
    }
}

impl<V: Value> Approximant<V> {
    /// The values, with their errors, at points that are constant formulas. The distance to each end
    /// is found exactly, so `1 - 1e-40` is not 1.
    ///
    /// # Errors
    /// As for [`eval`](Approximant::eval); also [`Error::Parameter`] if a point is not a real constant.
    pub fn eval_exact(&self, points: &[Formula]) -> Result<Vec<Estimate<V>>> {
        let bits = self.bits();
        let ends =
            self.pieces.iter().map(|piece| &piece.domain.ends[0]).chain([self.end(Side::Right)]);
        let checked = |end: &End<V::Real>| {
            let formula = exact_end(end)
                .and_then(|formula| Ok((formula.constant::<V::Real>(bits)?, formula)));
            // The file may have been saved from a narrower type, down to `f32`.
            let agrees = |value: &V::Real| {
                *value == end.value
                    || (value.clone() - &end.value).log2_abs() < value.log2_abs() - 14.0
            };
            formula.ok().filter(|(value, _)| agrees(value)).map(|(_, formula)| formula).ok_or_else(
                || Error::Format {
                    reason: format!("the end {} disagrees with its value; fit again", end.brief()),
                },
            )
        };
        let anchors = ends.map(checked).collect::<Result<Vec<_>>>()?;
        let places = map_indices(points.len(), true, |k| self.locate_exact(&anchors, &points[k]));
        let places = places.into_iter().collect::<Result<Vec<_>>>()?;
        let estimate = |((index, site), value): (&Place<V::Real>, _)| {
            Estimate::new(value, self.pieces[*index].error_at(site))
        };
        Ok(places.iter().zip(self.values_at(&places)?).map(estimate).collect())
    }

    /// The integral between two constant formulas, as from [`integral_over`](Approximant::integral_over).
    /// Its error includes what their rounding to the working precision leaves out.
    ///
    /// # Errors
    /// Those of `integral_over`, and [`Error::Parameter`] if a limit is not a real constant.
    pub fn integral_between(&self, from: &Formula, to: &Formula) -> Result<Estimate<V>> {
        let bits = self.bits();
        let limits: [V::Real; 2] = [from.constant(bits)?, to.constant(bits)?];
        let mut integral = self.integral_over(&limits[0], &limits[1])?;
        for (exact, rounded) in [from, to].into_iter().zip(limits) {
            // An end or a breakpoint stands for its own formula.
            if self.pieces.iter().any(|piece| piece.interval().contains(&&rounded)) {
                continue;
            }
            let moved = (exact.constant::<Float>(2 * bits)? - to_float(&rounded)).size();
            let height = self.eval_estimate(&rounded)?;
            let height = height.value.into_parts().size().plus(height.error.size());
            integral.error += &V::Real::from_log2(moved.times(height).0 + 1.0, bits);
        }
        Ok(integral)
    }

    fn locate_exact(&self, anchors: &[Formula], point: &Formula) -> Result<Place<V::Real>> {
        let bits = self.bits();
        if point.program().is_err() {
            return self.locate(&point.constant(bits)?);
        }
        let beyond = |k: usize| match anchors[k].program() {
            Ok(_) => point.minus(&anchors[k], bits + 8),
            Err(_) => anchors[k].constant::<Float>(bits).map(|infinity| -infinity),
        };
        let (mut low, mut high) =
            ((0, beyond(0)?), (self.pieces.len(), beyond(self.pieces.len())?));
        if low.1.is_below_zero() || high.1.is_above_zero() {
            return Err(self.outside(point.to_string()));
        }
        while high.0 - low.0 > 1 {
            let middle = low.0.midpoint(high.0);
            let distance = beyond(middle)?;
            let bound = if distance.is_below_zero() { &mut high } else { &mut low };
            *bound = (middle, distance);
        }
        let distances = [low.1, -high.1].map(|distance| from_float(&distance.abs(), bits));
        Ok((low.0, self.pieces[low.0].domain.site(distances)))
    }
}
