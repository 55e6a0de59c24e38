//! The inverse of a monotone function.
//!
//! It has breakpoints at the values of the ends, breakpoints and stationary points, and is fitted from
//! the solutions that `branch` finds.

mod branch;

use branch::{Branch, DISTINCT, first_fall};

use super::image::{Image, worst_end};
use super::operand::{factors, relative_error};
use crate::approximant::{Approximant, Domain, End, Point};
use crate::error::{Error, Result, Side};
use crate::sample::Reading;
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size};

/// A value is taken for a short decimal if that has so many digits fewer than are known.
const SHORTER_BY: f64 = 4.0;
/// The aim lies this far above the last bit, and a result needs at least that accuracy.
const ABOVE_LAST_BIT: Bits = Bits(6.0);
const LEAST_ACCURACY: Bits = Bits(3.0);

fn undefined(x: String, reason: &str) -> Error {
    let remedy = "use an interval on which f only rises or only falls";
    Error::Undefined { operation: "inverse", x, reason: reason.into(), remedy }
}

/// An end of the result near a value: a short decimal if there is one within the error, such as 0 or
/// 1, and else the value moved by `outwards` times the error, so that the true end is inside.
fn end_near<T: Real>(value: &T, error: Size, outwards: i64) -> End<T> {
    if !value.is_finite() {
        return End::new(value.clone());
    } else if value.size() <= error {
        return End::new(value.int(0));
    }
    let known = value.size().above(error).0 * std::f64::consts::LOG10_2;
    let short = (0..(known - SHORTER_BY).clamp(0.0, 12.0) as usize).find_map(|digits| {
        let text = format!("{:.digits$e}", value.to_f64()).parse::<f64>().ok()?.to_string();
        let near = T::from_decimal(&text, value.bits())?;
        ((near.clone() - value).size() <= error)
            .then(|| End { value: near, exact: Some(text.into()) })
    });
    short.unwrap_or_else(|| End::new(T::from_log2(error.0, value.bits()).times(outwards) + value))
}

/// A piece of the result, for a rising function.
struct Segment<'a, T: Real> {
    branch: &'a Branch<'a, T>,
    /// The values of the branch at its two ends, and how far from them the ends of the piece are.
    values: [T; 2],
    slack: Size,
    /// The `x` at which the function jumps across all of it, if it does.
    jump: Option<T>,
    /// Whether it reaches each end of the branch.
    reaches: [bool; 2],
}

impl<T: Real> Segment<'_, T> {
    /// The distance from a finite end within which the solution is lost towards infinity.
    fn lost_within(&self, side: Side) -> Option<T> {
        let (factor, value) = (self.branch.factor, &self.values[side as usize]);
        (self.reaches[side as usize] && !factor.is_finite_at(side) && value.is_finite())
            .then(|| T::from_log2((self.slack.plus(factor.error) + DISTINCT).0, value.bits()))
    }

    fn inwards(&self, side: Side, distance: T) -> T {
        (if side == Side::Left { distance } else { -distance }) + &self.values[side as usize]
    }

    fn reading(&self, distances: [T; 2], width: &T) -> Result<Reading<T>> {
        if let Some(x) = &self.jump {
            return Ok((Parts::real(x.clone()), Size::ZERO));
        }
        let side = if distances[0] <= distances[1] { Side::Left } else { Side::Right };
        let span = Some(self.values[1].clone() - &self.values[0]).filter(T::is_finite);
        let stretched = |d: T, span: T| d * (span / width);
        let distance = span.into_iter().fold(distances[side as usize].clone(), stretched);
        let Some(least) = self.lost_within(side) else {
            return self.branch.reading(&self.inwards(side, distance), self.slack);
        };
        let distance = distance.larger(least.clone());
        let (x, error) = self.branch.reading(&self.inwards(side, distance.clone()), self.slack)?;
        // The solution is held where it is lost, which leaves a kink of its own size.
        let kink = x.size() + (least.size() - distance.size());
        Ok((x, error.plus(kink)))
    }

    fn exponent(&self, side: Side, width: &T) -> Result<T> {
        let factor = self.branch.factor;
        if !self.reaches[side as usize] || factor.is_finite_at(side) {
            return Ok(width.int(0));
        }
        let Some(least) = self.lost_within(side) else {
            return Ok(width.int(1) / factor.exponent(side));
        };
        // If x grows like d^−γ, its error grows like d^(−γ−1).
        let size = |share: f64| -> Result<f64> {
            let log2 = share * least.log2_abs() + (1.0 - share) * width.log2_abs();
            let y = self.inwards(side, T::from_log2(log2, width.bits()));
            let end = factor.piece.domain.end(side.other());
            Ok((self.branch.solve(&y, 0, &width.int(0))? - end).log2_abs())
        };
        let growth = (size(0.9)? - size(0.6)?) / (0.3 * (width.log2_abs() - least.log2_abs()));
        Ok(T::from_f64(-1.0 - (4.0 * growth.max(0.0)).round().min(64.0) / 4.0, width.bits()))
    }
}

/// The segments from low values to high ones, and the ends and breakpoints round them.
type Layout<'a, T> = (Vec<Segment<'a, T>>, Vec<End<T>>);

fn segments<'a, T: Real>(branches: &'a [Branch<'a, T>]) -> Result<Layout<'a, T>> {
    let (mut all, mut ends) = (Vec::<Segment<T>>::new(), Vec::new());
    for (k, branch) in branches.iter().enumerate() {
        let (domain, error) = (&branch.factor.piece.domain, branch.factor.error);
        let (first, last) = (branch.limit(Side::Left)?.0, branch.limit(Side::Right)?.0);
        let is_below =
            |a: &T, b: &T, error: Size| a < b && (b.clone() - a).size() > error + DISTINCT;
        if !is_below(&first, &last, error) {
            let middle = &branch.knots[branch.knots.len() / 2];
            return Err(undefined(branch.describe(middle), "f is constant to within its error"));
        }
        match all.last().map(|before| (before.values[1].clone(), before.branch.factor.error)) {
            None => ends.push(end_near(&first, error, -1)),
            Some((before, other)) if is_below(&before, &first, error.plus(other)) => {
                ends.push(end_near(&first, error, 0));
                let (values, jump) =
                    ([before, first.clone()], Some(domain.end(Side::Left).clone()));
                all.push(Segment { branch, values, slack: error, jump, reaches: [false; 2] });
            }
            Some(_) => {}
        }
        let mut values = vec![first];
        for level in &branch.levels {
            let error = error.max(level.error.size());
            if is_below(&values[values.len() - 1], &level.value, error)
                && is_below(&level.value, &last, error)
            {
                values.push(level.value.clone());
            }
        }
        values.push(last);
        for (j, pair) in values.windows(2).enumerate() {
            let reaches = [j == 0, j + 2 == values.len()];
            ends.push(end_near(&pair[1], error, i64::from(reaches[1] && k + 1 == branches.len())));
            let moved = ends[ends.len() - 2..].iter().zip(pair).filter(|(_, y)| y.is_finite());
            let slack = Size::largest(moved.map(|(end, y)| (end.value.clone() - y).size()));
            let values = [pair[0].clone(), pair[1].clone()];
            all.push(Segment { branch, values, slack, jump: None, reaches });
        }
    }
    Ok((all, ends))
}

fn negated<T: Real>(end: End<T>) -> End<T> {
    let flip = |text: &str| text.strip_prefix('-').map_or_else(|| format!("-{text}"), String::from);
    End { exact: end.exact.map(|text| flip(&text).into()), value: end.value.int(0) - &end.value }
}

impl<T: Real> Approximant<T> {
    /// The inverse of a function that only rises or only falls. Across a jump it is constant.
    ///
    /// Where `p′` has a zero of order `k`, the inverse is singular and has only `1/(k + 1)` of the
    /// digits. Towards an infinite `x` its weight shows how the error grows, up to a sliver.
    ///
    /// ```
    /// let p = endfun::Fit::on(0.0, 1.0).run(|x: f64| x * x.exp())?;
    /// assert!((p.inverse()?.eval(1.0)? - 0.567_143_290_409_783_8).abs() < 1e-12);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Undefined`] where the function turns or is constant, and [`Error::Noise`] if it is
    /// so flat that no digit is left.
    pub fn inverse(&self) -> Result<Self> {
        let (factors, bits) = (factors(self)?, self.bits());
        let mut branches = factors.iter().map(Branch::new).collect::<Result<Vec<_>>>()?;
        if let Some(as_rising) = first_fall(&branches) {
            branches.iter_mut().for_each(Branch::negate);
            if let Some(as_falling) = first_fall(&branches) {
                return Err(undefined(as_rising.max(as_falling).1, "f turns"));
            }
        }
        let falls = branches[0].sign < 0;
        let (mut segments, mut ends) = segments(&branches)?;
        if falls {
            segments.reverse();
            ends = ends.into_iter().rev().map(negated).collect();
        }
        // The whole line needs a breakpoint, at which the one segment is cut in two.
        if let [whole] = &segments[..]
            && ends.iter().all(|end| !end.value.is_finite())
        {
            let half = |side: Side| {
                let (mut values, mut reaches) = (whole.values.clone(), [true; 2]);
                (values[side.other() as usize], reaches[side.other() as usize]) =
                    (T::from_int(0, bits), false);
                Segment { values, reaches, jump: None, ..*whole }
            };
            segments = if falls { [Side::Right, Side::Left] } else { Side::BOTH }.map(half).into();
        }
        let domains = Domain::chain(ends, |_, _| Ok(None))?;
        let own_side = |side: Side| if falls { side.other() } else { side };
        let exponents = segments.iter().zip(&domains).map(|(segment, domain)| {
            let [left, right] =
                Side::BOTH.map(|side| segment.exponent(own_side(side), &domain.width));
            Ok([left?, right?])
        });
        let image = Image {
            exponents: exponents.collect::<Result<_>>()?,
            domains,
            aim: relative_error(&factors)
                .max((Bits::of(bits) - ABOVE_LAST_BIT).tolerance())
                .min(Ratio(-8.0)),
            degree: self.degree(),
        };
        let call = |point: &Point<T>| {
            let distances = Side::BOTH.map(|side| point.distances[own_side(side) as usize].clone());
            segments[point.piece].reading(distances, &image.domains[point.piece].width)
        };
        let mut result: Self = image.fit(&call, None)?;

        let flattest = worst_end(&result);

        // Beside a breakpoint, the true solution may lie on the other piece.
        let errors: Vec<_> = result.pieces.iter().map(|piece| piece.accuracy.error()).collect();
        for (k, (piece, segment)) in result.pieces.iter_mut().zip(&segments).enumerate() {
            let around = errors[k.saturating_sub(1)..errors.len().min(k + 2)].iter().copied();
            let error = Size::largest(around);
            (piece.accuracy.interior, piece.accuracy.ends) = (error, [error; 2]);
            for side in Side::BOTH {
                let depth = |least: T| Depth((piece.domain.width.clone() / least).ln().to_f64());
                piece.accuracy.slivers[side as usize] =
                    segment.lost_within(own_side(side)).map(depth);
            }
        }
        let error = result.report().error().ratio();
        if error > LEAST_ACCURACY.tolerance() {
            return Err(Error::Noise {
                level: error.min(Ratio::ONE).to_string(),
                x: flattest,
                tolerance: LEAST_ACCURACY.tolerance().to_string(),
            });
        }
        Ok(result)
    }
}
