//! The inverse of a monotone function.
//!
//! 1. Each piece is tabulated on its own chart and at its stationary points. The table shows whether
//!    it is monotone, and brackets every solution.
//! 2. The result has breakpoints at the values of the ends, breakpoints and stationary points.
//! 3. A sample solves `p(x) = y`. Its error comes from solving `p(x) ± error = y`, since the
//!    solution for any monotone function within that error lies between those two.

use std::cmp::Ordering;

use super::image::Image;
use super::operand::{Factor, factors, relative_error};
use super::quadrature::infinity;
use crate::approximant::{Approximant, Domain, End, NodeRange, Point};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::sample::Reading;
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size};

/// Values are distinct if they are this far above their errors apart.
const DISTINCT: Bits = Bits(4.0);
/// A solution is followed until its residual is this far below the error.
const SOLVED: Bits = Bits(6.0);
/// The table goes so many times the working precision towards an end, if the type has the range.
const DEPTH_PER_BIT: f64 = 64.0;
/// A value is taken for a short decimal if that has so many digits fewer than are known.
const SHORTER_BY: f64 = 4.0;
/// A weight that only overshoots hides a blow-up if the value grows this much when the depth doubles.
const LOGARITHMIC: Bits = Bits(0.6);
/// The aim lies this far above the last bit, and a result needs at least that accuracy.
const ABOVE_LAST_BIT: Bits = Bits(6.0);
const LEAST_ACCURACY: Bits = Bits(3.0);

/// A point of a rising piece, by its logit.
#[derive(Clone)]
struct Knot<T> {
    logit: T,
    value: T,
    error: T,
}

/// A piece, negated if need be so that it rises.
struct Branch<'a, T: Real> {
    factor: &'a Factor<'a, T>,
    sign: i64,
    knots: Vec<Knot<T>>,
    /// The values at the stationary points.
    levels: Vec<Knot<T>>,
}

fn logit<T: Real>(site: &Site<T>) -> T {
    let size = (site.far() / &site.distance).ln();
    if site.side == Side::Left { -size } else { size }
}

fn undefined(x: String, reason: &str) -> Error {
    let remedy = "use an interval on which f only rises or only falls";
    Error::Undefined { operation: "inverse", x, reason: reason.into(), remedy }
}

impl<'a, T: Real> Branch<'a, T> {
    fn new(factor: &'a Factor<'a, T>) -> Result<Self> {
        let (piece, bits) = (factor.piece, factor.piece.domain.bits());
        let mut branch = Branch { factor, sign: 1, knots: Vec::new(), levels: Vec::new() };
        let nodes = NodeRange::all(4 * piece.degree() + 32);
        let mut logits: Vec<T> = piece
            .chart
            .over_nodes(nodes, T::SLOW, |node| logit(&piece.map().site_of(node)))
            .collect();
        for side in Side::BOTH {
            let steepness = factor.exponent(side).to_f64().abs().max(1.0);
            let range = -0.9 * T::log2_least() / steepness;
            let deepest = Bits(range.min(DEPTH_PER_BIT * f64::from(bits))).depth().0;
            let depths = std::iter::successors(Some(deepest), |depth| Some(depth / 2.0));
            let sign = if side == Side::Left { -1.0 } else { 1.0 };
            logits.retain(|logit| logit.is_finite() && sign * logit.to_f64() < deepest);
            logits.extend(depths.take_while(|&d| d > 1.0).map(|d| T::from_f64(sign * d, bits)));
        }
        let slope = Approximant::<T>::new(vec![piece.clone()], 0).derivative()?;
        // A piece that is flat throughout has no roots to tell, and is refused for its range.
        for x in slope.roots().unwrap_or_default().iter().filter(|x| piece.domain.holds(x)) {
            let place = logit(&piece.domain.site(piece.domain.distances_of(x)));
            branch.levels.push(branch.at(place.clone())?);
            logits.push(place);
        }
        logits.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        branch.knots = logits.into_iter().map(|logit| branch.at(logit)).collect::<Result<_>>()?;
        Ok(branch)
    }

    fn at(&self, logit: T) -> Result<Knot<T>> {
        let term = self.factor.at_site(Site::at_logit(&logit))?;
        let error = term.envelope * T::from_log2(self.factor.error.0, logit.bits());
        Ok(Knot { logit, value: term.value.re.times(self.sign), error })
    }

    fn negate(&mut self) {
        self.sign = -self.sign;
        for knot in self.knots.iter_mut().chain(&mut self.levels) {
            knot.value = -knot.value.clone();
        }
    }

    fn describe(&self, knot: &Knot<T>) -> String {
        self.factor.piece.domain.describe(&Site::at_logit(&knot.logit))
    }

    /// The limit at an end, with its error.
    fn limit(&self, side: Side) -> Result<(T, Size)> {
        let (piece, bits) = (self.factor.piece, self.factor.piece.domain.bits());
        if !piece.blows_up(side) {
            let term = self.factor.at_site(Site { side, distance: T::from_int(0, bits) })?;
            return Ok((term.value.re.times(self.sign), self.factor.error));
        }
        let size = |share: f64| -> Result<Size> {
            let depth = piece.chart.depths()[side as usize].min(Bits::of(16 * bits).depth());
            Ok(self.factor.at_site(Site::at_depth(side, depth * share, bits))?.value.size())
        };
        let is_clear = piece.at_cut(side).size() > self.factor.error + DISTINCT;
        if !is_clear && (piece.chart.is_regular_at(side) || size(0.5)? < size(0.25)? + LOGARITHMIC)
        {
            return Err(Error::Unbounded { x: piece.domain.ends[side as usize].brief() });
        }
        Ok((infinity::<T>(bits).times(if side == Side::Left { -1 } else { 1 }), Size::ZERO))
    }

    /// The `x` at which the value plus `shift` times its error, `slack` included, is `y`.
    fn solve(&self, y: &T, shift: i64, slack: &T) -> Result<T> {
        let (domain, knots) = (&self.factor.piece.domain, &self.knots);
        let residual =
            |knot: &Knot<T>| knot.value.clone() - y + (knot.error.clone() + slack).times(shift);
        // Beside a blow-up the error may outgrow the value, which then says nothing.
        let is_known = |knot: &Knot<T>| {
            knot.error.size() <= knot.value.size().max(self.factor.height) - DISTINCT
        };
        let mut low = knots.iter().position(is_known).unwrap_or(0);
        let mut high = knots.iter().rposition(is_known).unwrap_or(knots.len() - 1);
        let x = |logit: &T| domain.point(&Site::at_logit(logit), 0, 0).x;
        let beyond = |side: Side, knot: usize| match (side, shift) {
            (Side::Left, 1) | (Side::Right, -1) => domain.end(side).clone(),
            _ => x(&knots[knot].logit),
        };
        if !residual(&knots[low]).is_below_zero() {
            return Ok(beyond(Side::Left, low));
        } else if residual(&knots[high]).is_below_zero() {
            return Ok(beyond(Side::Right, high));
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if residual(&knots[middle]).is_below_zero() { &mut low } else { &mut high }) = middle;
        }
        // Secants within the bracket, and a bisection whenever they stall.
        let [mut older, mut newer] =
            [low, high].map(|k| (knots[k].logit.clone(), residual(&knots[k])));
        let (mut bracket, mut stalled) = ([older.0.clone(), newer.0.clone()], false);
        for _ in 0..4 * y.bits() {
            let secant = (older.0.clone() - &newer.0)
                * (newer.1.clone() / (newer.1.clone() - &older.1))
                + &newer.0;
            let bisects = stalled || !(bracket[0] < secant && secant < bracket[1]);
            let next = if bisects { (bracket[0].clone() + &bracket[1]).ldexp(-1) } else { secant };
            let knot = self.at(next.clone())?;
            let left = residual(&knot);
            let last_bit = next.size().max(Size(0.0)) + Bits(1.0) - Bits::of(y.bits());
            if left.size() <= knot.error.size() - SOLVED
                || (bracket[1].clone() - &bracket[0]).size() <= last_bit
            {
                return Ok(x(&next));
            }
            stalled = !bisects && left.size() > newer.1.size() - Bits(1.0);
            bracket[usize::from(!left.is_below_zero())] = next.clone();
            older = std::mem::replace(&mut newer, (next, left));
        }
        Ok(x(&bracket[usize::from(shift < 0)]))
    }

    /// The solution for a `y` that is uncertain by `slack`, with its error.
    fn reading(&self, y: &T, slack: Size) -> Result<Reading<T>> {
        let last_bits = |x: &T| x.size() + Bits(2.0) - Bits::of(y.bits());
        let slack = T::from_log2(slack.plus(last_bits(y)).0, y.bits());
        let x = self.solve(y, 0, &slack)?;
        let mut error = last_bits(&x);
        for shift in [-1, 1] {
            error = error.max((self.solve(y, shift, &slack)? - &x).size() + Bits(0.25));
        }
        if error.0 == f64::INFINITY || !x.is_finite() {
            return Err(Error::Unbounded { x: y.brief() });
        }
        Ok((Parts::real(x), error))
    }
}

/// The first place after which the branches, laid end to end, fall by more than their errors.
fn first_fall<T: Real>(branches: &[Branch<T>]) -> Option<(usize, String)> {
    let mut highest: Option<(T, &Branch<T>, &Knot<T>)> = None;
    let knots =
        branches.iter().flat_map(|branch| branch.knots.iter().map(move |knot| (branch, knot)));
    for (index, (branch, knot)) in knots.enumerate() {
        let margin = knot.error.clone().ldexp(1);
        let floor = knot.value.clone() - &margin;
        match &highest {
            Some((level, branch, top)) if knot.value.clone() + &margin < *level => {
                return Some((index, branch.describe(top)));
            }
            Some((level, ..)) if *level >= floor => {}
            _ => highest = Some((floor, branch, knot)),
        }
    }
    None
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
                x: "the place where f is flattest".into(),
                tolerance: image.aim.to_string(),
            });
        }
        Ok(result)
    }
}
