//! The solution of `p(x) = y` on one piece.
//!
//! 1. The piece is tabulated on its own chart and at its stationary points. The table shows whether
//!    it is monotone, and brackets every solution.
//! 2. The error of a solution comes from solving `p(x) ± error = y`, since the solution for any
//!    monotone function within that error lies between those two.

use std::cmp::Ordering;

use crate::approximant::{Approximant, NodeRange};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::operator::operand::Factor;
use crate::operator::stretch::infinity;
use crate::sample::Reading;
use crate::scalar::{Bits, Parts, Real, RealExt, Size};

/// Values are distinct if they are this far above their errors apart.
pub(super) const DISTINCT: Bits = Bits(4.0);
/// A solution is followed until its residual is this far below the error.
const SOLVED: Bits = Bits(6.0);
/// The table goes so many times the working precision towards an end, if the type has the range.
const DEPTH_PER_BIT: f64 = 64.0;
/// Saves samples: a slope this far below the usual one is worth a breakpoint.
const FLAT: Bits = Bits(6.0);
/// A weight that only overshoots hides a blow-up if the value grows this much when the depth doubles.
const LOGARITHMIC: Bits = Bits(0.6);

/// A point of a rising piece, by its logit.
#[derive(Clone)]
pub(super) struct Knot<T> {
    logit: T,
    pub(super) value: T,
    pub(super) error: T,
}

/// A piece, negated if need be so that it rises.
pub(super) struct Branch<'a, T: Real> {
    pub(super) factor: &'a Factor<'a, T>,
    pub(super) sign: i64,
    pub(super) knots: Vec<Knot<T>>,
    /// The values at the stationary points.
    pub(super) levels: Vec<Knot<T>>,
}

fn logit<T: Real>(site: &Site<T>) -> T {
    let size = (site.far() / &site.distance).ln();
    if site.side == Side::Left { -size } else { size }
}

/// The inflections at which a slope nearly vanishes. The inverse has singularities close beside them.
fn near_standstills<T: Real>(slope: &Approximant<T>, height: Size) -> Result<Vec<T>> {
    let domain = &slope.pieces[0].domain;
    let is_flat = |x: &T| {
        let reach = domain.distances_of(x).into_iter().fold(domain.width.clone(), T::smaller);
        // Towards an end, the map of the result follows the slope down.
        let is_inside = reach.size() > domain.width.size() - FLAT;
        is_inside
            && slope.eval(x).is_ok_and(|slope| slope.size() + domain.width.ratio() < height - FLAT)
    };
    Ok(slope.derivative()?.roots().unwrap_or_default().into_iter().filter(is_flat).collect())
}

impl<'a, T: Real> Branch<'a, T> {
    pub(super) fn new(factor: &'a Factor<'a, T>) -> Result<Self> {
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
        let mut places = slope.roots().unwrap_or_default();
        places.extend(near_standstills(&slope, factor.height)?);
        places.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        for x in places.iter().filter(|x| piece.domain.holds(x)) {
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

    pub(super) fn negate(&mut self) {
        self.sign = -self.sign;
        for knot in self.knots.iter_mut().chain(&mut self.levels) {
            knot.value = -knot.value.clone();
        }
    }

    pub(super) fn describe(&self, knot: &Knot<T>) -> String {
        self.factor.piece.domain.describe(&Site::at_logit(&knot.logit))
    }

    /// The limit at an end, with its error.
    pub(super) fn limit(&self, side: Side) -> Result<(T, Size)> {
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
    pub(super) fn solve(&self, y: &T, shift: i64, slack: &T) -> Result<T> {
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
    pub(super) fn reading(&self, y: &T, slack: Size) -> Result<Reading<T>> {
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
pub(super) fn first_fall<T: Real>(branches: &[Branch<T>]) -> Option<(usize, String)> {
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
