//! Points that are plain decimals, located without the evaluator of formulas.
//!
//! A decimal and each end are held as the sum of two `f64`s, which is right to about 100 bits. Their
//! difference then has all 53, unless it is below 2⁻⁴⁰ of the point; only such points, and those with
//! too many digits, need the formulas.

use rug::Float;

use super::exact::exact_end;
use crate::approximant::{Approximant, End, Estimate, Piece, Place};
use crate::error::{Result, Side};
use crate::expr::Formula;
use crate::scalar::{Double, Value};

/// The most digits that two `f64`s hold exactly.
const MOST_DIGITS: u32 = 31;
/// The largest power of ten that is an `f64`.
const EXACT_POWER: u32 = 22;
/// Up to this decimal exponent, nothing overflows and no low part is subnormal.
const LARGEST_EXPONENT: u32 = 250;
/// A distance of at least this share of the point keeps its 53 bits.
const LEAST_SHARE: f64 = 1.0 / (1_u64 << 40) as f64;

/// A decimal such as `-1.25e-3`, unless it is too long or too far from 1.
fn read(text: &str) -> Option<Double> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text).as_bytes();
    let (mut digits, mut count, mut point, mut length) = (0_u128, 0_u32, None, 0);
    for &byte in unsigned {
        match byte {
            b'0'..=b'9' if digits < 10_u128.pow(MOST_DIGITS - 1) => {
                (digits, count) = (10 * digits + u128::from(byte - b'0'), count + 1);
            }
            b'.' if point.is_none() => point = Some(count),
            b'e' | b'E' => break,
            _ => return None,
        }
        length += 1;
    }
    let written: i32 = match unsigned.get(length + 1..) {
        Some(exponent) => str::from_utf8(exponent).ok()?.parse().ok()?,
        None => 0,
    };
    let exponent = i64::from(written) - i64::from(count - point.unwrap_or(count));
    let mut left =
        u32::try_from(exponent.abs()).ok().filter(|&left| left <= LARGEST_EXPONENT && count > 0)?;
    // Each of these is exact, and so is their sum.
    let mut number = Double::sum(
        (digits >> 52) as u64 as f64 * (1_u64 << 52) as f64,
        (digits as u64 % (1 << 52)) as f64,
    );
    while left > 0 {
        let step = left.min(EXACT_POWER);
        let power = 10_f64.powi(step as i32);
        number = if exponent < 0 { number.over(power) } else { number.product(power) };
        left -= step;
    }
    Some(number.times(if text.starts_with('-') { -1.0 } else { 1.0 }))
}

fn anchor(end: &End<f64>) -> Result<Double> {
    if end.exact.is_none() || !end.value.is_finite() {
        return Ok(Double::of(end.value));
    }
    Ok(Double::nearest(&exact_end(end)?.constant::<Float>(128)?))
}

/// The place of a point that is in the interval, and not too near an end or a breakpoint.
fn locate(pieces: &[Piece<f64>], anchors: &[Double], x: Double) -> Option<Place<f64>> {
    let beyond = |anchor: &Double| (x.high - anchor.high) + (x.low - anchor.low);
    let index = anchors[1..pieces.len()].partition_point(|anchor| beyond(anchor) >= 0.0);
    let distances = [beyond(&anchors[index]), 0.0 - beyond(&anchors[index + 1])];
    let least = LEAST_SHARE * x.high.abs();
    let is_clear = |distance: &f64| *distance >= least;
    let site = distances.iter().all(is_clear).then(|| pieces[index].domain.site(distances))?;
    Some((index, site))
}

impl<V: Value> Approximant<V> {
    /// [`eval_exact`](Approximant::eval_exact) at points that are given as text. In `f64`, plain
    /// decimals take a short cut that is just as exact near the ends.
    ///
    /// ```
    /// let fit = endfun::Fit::on_exact(&["0".parse()?, "0.1".parse()?]).digits(12);
    /// let p = fit.run_at(|at: &endfun::Point<f64>| at.from_right().sqrt())?;
    /// let values = p.eval_text(&["0.0999999999", "0.1 - 1e-20"])?;
    /// assert!((values[0].value - 1e-5).abs() < 1e-12 && (values[1].value - 1e-10).abs() < 1e-12);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Formula::parse`] and of [`eval_exact`](Approximant::eval_exact).
    pub fn eval_text(&self, points: &[&str]) -> Result<Vec<Estimate<V>>> {
        let mut places = vec![None; points.len()];
        if let Some(pieces) = self.machine_pieces() {
            let last = &pieces[pieces.len() - 1].domain.ends[Side::Right as usize];
            let ends = pieces.iter().map(|piece| &piece.domain.ends[0]).chain([last]);
            // `eval_exact` says what is wrong with an end.
            if let Ok(anchors) = ends.map(anchor).collect::<Result<Vec<_>>>() {
                let place = |text: &&str| locate(pieces, &anchors, read(text)?);
                places = points.iter().map(place).collect();
            }
        }
        let others = points.iter().zip(&places).filter(|(_, place)| place.is_none());
        let formulas = others.map(|(text, _)| Formula::parse(text)).collect::<Result<Vec<_>>>()?;
        let mut exact = self.eval_exact(&formulas)?.into_iter();
        let Some(pieces) = self.machine_pieces() else { return Ok(exact.collect()) };
        let mut quick =
            Self::values_in_blocks(pieces, places.iter().flatten().cloned())?.into_iter();
        let estimate = |place: &Option<Place<f64>>| match place {
            Some((index, site)) => {
                Some(Estimate::new(quick.next()?.into_parts(), pieces[*index].error_at(site)))
            }
            None => exact.next(),
        };
        Ok(places.iter().filter_map(estimate).collect())
    }
}
