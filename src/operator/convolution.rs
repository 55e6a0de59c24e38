//! The convolution of two functions that are zero outside their intervals.
//!
//! For pieces on `[a, b]` and `[c, d]`, `t` runs from `max(a, x − d)` to `min(b, x − c)`. Every
//! distance in the integrand is thus one from `x` to a sum of two ends, and those sums are the
//! breakpoints of the result, from which `x` has exact distances.

use super::image::{Image, beside_constant, deepest, in_range, made_by};
use super::operand::{Factor, TAIL_FROM, factors_for, relative_error};
use super::quadrature::{Quadrature, Term};
use super::stretch::{Stretch, infinity, nearer};
use super::sums::{Origin, Sum, Sums};
use crate::approximant::{Approximant, Domain, End, Point};
use crate::error::{Error, Result, Side};
use crate::limits::check_pieces;
use crate::sample::Reading;
use crate::scalar::{Ratio, Real, RealExt, Size, Value};

/// The ends of pieces that meet at a knot.
fn ends_at<'f, 'a, V: Value>(
    factors: &'f [Factor<'a, V>],
    knot: usize,
) -> impl Iterator<Item = (&'f Factor<'a, V>, Side)> {
    let before = knot.checked_sub(1).map(|k| (&factors[k], Side::Right));
    before.into_iter().chain(factors.get(knot).map(|factor| (factor, Side::Left)))
}

/// The exponent of an operand's decay, if an end is infinite.
fn decay<V: Value>(factors: &[Factor<V>], side: Side) -> Option<V::Real> {
    let factor = &factors[if side == Side::Left { 0 } else { factors.len() - 1 }];
    (!factor.is_finite_at(side)).then(|| factor.exponent(side).clone())
}

struct Convolution<'a, V: Value> {
    factors: [Vec<Factor<'a, V>>; 2],
    quadrature: Quadrature<V::Real>,
    sums: Sums<V::Real>,
}

impl<T: Real, V: Value<Real = T>> Convolution<'_, V> {
    /// The least power that the ends of two pieces make at a sum: `d^e ∗ d^f` is like `d^(e + f + 1)`.
    fn power(&self, sum: &Sum<T>) -> T {
        let mut least = infinity::<T>(self.quadrature.bits);
        for &[i, j] in &sum.pairs {
            for (f, at_f) in ends_at(&self.factors[0], i) {
                for (g, at_g) in ends_at(&self.factors[1], j) {
                    let power = least.int(1) + f.exponent(at_f) + g.exponent(at_g);
                    least = least.smaller(made_by(made_by(power, f, at_f), g, at_g));
                }
            }
        }
        least
    }

    /// The exponent of the result's decay, if an end is infinite.
    fn decay(&self, side: Side) -> Option<T> {
        let of_operand = |k: usize| {
            let own = decay(&self.factors[k], side)?.with_bits(self.quadrature.bits);
            // The other slows it if that has no integral.
            let others = Side::BOTH.map(|side| decay(&self.factors[1 - k], side));
            let slowest = others.into_iter().flatten().reduce(T::smaller);
            Some(slowest.into_iter().fold(own, |own, other| own + beside_constant(other.plus(-1))))
        };
        nearer(of_operand(0), of_operand(1))
    }

    /// What the rounding of the sums adds to the error of pieces `i` and `j`. At a distance `r` from
    /// a sum at which they are like `d^e` and `d^f`, the slope is at most `r^(e + f)·(1/(1 + e) + 1/(1 + f))`.
    fn rounding(&self, [i, j]: [usize; 2], origin: &Origin<T>, offset: &T) -> Size {
        let pair = [&self.factors[0][i], &self.factors[1][j]];
        let corners = Side::BOTH.into_iter().flat_map(|a| Side::BOTH.map(|b| [a, b]));
        let of_corner = |sides: [Side; 2]| {
            let knots = [i + sides[0] as usize, j + sides[1] as usize];
            let (past, doubt) = self.sums.past(origin, knots);
            if doubt == Size::ZERO || past.is_nil() || !past.is_finite() {
                return Size::ZERO;
            }
            let (distance, mut error, mut factor) = ((past + offset).size(), doubt, 0.0);
            for (f, side) in pair.iter().zip(sides) {
                let power = f.exponent(side).to_f64().min(0.0);
                let share = (distance - f.piece.domain.width.size()).min(Ratio::ONE);
                (error, factor) =
                    (error.times(f.height) + Ratio(share.0 * power), factor + 1.0 / (1.0 + power));
            }
            error + Ratio::of(factor)
        };
        corners.map(of_corner).fold(Size::ZERO, Size::plus)
    }

    /// Adds the share of pieces `i` and `j` at an offset from the origin.
    fn add(
        &self,
        sum: &mut Reading<T>,
        [i, j]: [usize; 2],
        origin: &Origin<T>,
        offset: &T,
    ) -> Result<()> {
        let (f, g, bits) = (&self.factors[0][i], &self.factors[1][j], self.quadrature.bits);
        let past = |i: usize, j: usize| self.sums.past(origin, [i, j]).0 + offset;
        let (past_ac, past_bd) = (past(i, j), past(i + 1, j + 1));
        if !past_ac.is_above_zero() || !past_bd.is_below_zero() {
            return Ok(());
        }
        let (past_ad, past_bc, zero) = (past(i, j + 1), past(i + 1, j), offset.int(0));
        let is_endless = |side: Side| !f.is_finite_at(side) && !g.is_finite_at(side.other());
        let infinite = Side::BOTH.into_iter().find(|&side| is_endless(side));
        // What is left out of each piece at the lower and at the upper limit of t.
        let split = |past: T, side| match is_endless(side) {
            true => [zero.clone(), zero.clone()],
            false => [past.clone().larger(zero.clone()), (-past).larger(zero.clone())],
        };
        let ([f_low, g_low], [g_high, f_high]) =
            (split(past_ad, Side::Left), split(past_bc, Side::Right));
        let width = match (infinite, f_low.is_nil(), f_high.is_nil()) {
            (Some(_), ..) => {
                let units = zero.clone() + &f.piece.domain.width + &g.piece.domain.width;
                (units + &f_low + &g_low + &f_high + &g_high).ldexp(TAIL_FROM)
            }
            (None, true, true) => f.length(bits),
            (None, true, false) => past_ac,
            (None, false, true) => -past_bd,
            (None, false, false) => g.length(bits),
        };
        let gaps = [
            nearer(f.gap(Side::Left, &f_low), g.gap(Side::Right, &g_low)),
            nearer(f.gap(Side::Right, &f_high), g.gap(Side::Left, &g_high)),
        ];
        let stretch =
            Stretch { width, infinite, gaps, faint_power: None, waves: f.waves.max(g.waves) };
        sum.1 = sum.1.plus(self.rounding([i, j], origin, offset));
        let error = f.error.times(g.height).plus(g.error.times(f.height));
        self.quadrature.add(sum, &stretch, error, &|[low, high], slope| {
            let first = f.at([low.clone() + &f_low, high.clone() + &f_high])?;
            let second = g.at([high + &g_high, low + &g_low])?;
            Ok(first.times(&Term::real(slope)).times(&second))
        })
    }
}

impl<T: Real, V: Value<Real = T>> Approximant<V> {
    /// The convolution `∫ p(t)·q(x − t) dt`, where each is zero outside its interval.
    ///
    /// Its ends and breakpoints are the sums of theirs, rounded to the working precision.
    ///
    /// ```
    /// let p = endfun::Fit::on(0.0, 1.0).run(|x: f64| 1.0 / x.sqrt())?;
    /// let q = p.convolve(&p)?;
    /// assert_eq!(q.interval(), [&0.0, &2.0]);
    /// assert!((q.eval(0.3)? - std::f64::consts::PI).abs() < 1e-12);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Divergent`] at a blow-up that has no integral, or if two half lines that point
    /// apart decay too slowly; [`Error::Inseparable`] if two sums that differ round to one number.
    pub fn convolve(&self, other: &Self) -> Result<Self> {
        check_pieces(self.pieces.len() * other.pieces.len())?;
        let bits = self.bits().max(other.bits());
        let factors =
            [factors_for(self, Ratio::ZERO, bits)?, factors_for(other, Ratio::ZERO, bits)?];
        for side in Side::BOTH {
            factors.iter().flatten().try_for_each(|factor| factor.check_integrable(side))?;
            let both = decay(&factors[0], side).zip(decay(&factors[1], side.other()));
            if both.is_some_and(|(f, g)| f.to_f64() + g.to_f64() <= 1.0) {
                let reason = "the product falls there about as slowly as 1/|x|, or more slowly";
                return Err(Error::Divergent {
                    end: self.end(side).brief(),
                    reason: reason.into(),
                    is_certain: false,
                });
            }
        }
        let highest = factors.each_ref().map(|factors| {
            let ends = factors.iter().flat_map(|f| Side::BOTH.map(|side| (f, side)));
            let finite = ends.filter(|(f, side)| f.is_finite_at(*side));
            finite.map(|(f, side)| f.exponent(side).to_f64()).fold(0.0, f64::max)
        });
        let all: Vec<_> = factors.iter().flatten().collect();
        let deepest = deepest(&all, 1.0, highest[0] + highest[1] + 1.0, bits)?;

        let (error, degree) = (
            relative_error(&factors[0]).max(relative_error(&factors[1])),
            self.degree() + other.degree(),
        );
        let quadrature = Quadrature::new(error, degree, bits, V::COMPLEX)?;
        let convolution =
            Convolution { factors, quadrature, sums: Sums::new([self, other], bits)? };
        let sums = &convolution.sums;

        // The ends and breakpoints of the result, each with its exponent and the index of its sum.
        let decays = Side::BOTH.map(|side| convolution.decay(side));
        let mut points = Vec::new();
        for (k, sum) in sums.all.iter().enumerate() {
            let is_outer =
                k == 0 && decays[0].is_none() || k + 1 == sums.all.len() && decays[1].is_none();
            let power = convolution.power(sum);
            let exponent = if is_outer { in_range(power) } else { beside_constant(power) };
            points.push((sum.end.clone(), Some(k), exponent));
        }
        let [left, right] = decays;
        let far = |place: T, exponent| (End::new(place), None, exponent);
        points.splice(..0, left.map(|exponent| far(-infinity::<T>(bits), exponent)));
        points.extend(right.map(|exponent| far(infinity(bits), exponent)));
        let unit = Size::largest(
            self.pieces.iter().chain(&other.pieces).map(|piece| piece.domain.width.size()),
        );
        let domain = |pair: &[(End<T>, Option<usize>, T)]| {
            let between =
                |(from, to): (usize, usize)| sums.past(&sums.origin(to), sums.all[from].pairs[0]).0;
            let width = pair[0].1.zip(pair[1].1).map(between);
            let width = width.unwrap_or_else(|| T::from_log2(unit.0.round(), bits));
            Domain::new([pair[0].0.clone(), pair[1].0.clone()], Some(width))
        };
        let image = Image {
            domains: points.windows(2).map(domain).collect::<Result<_>>()?,
            exponents: points
                .windows(2)
                .map(|pair| [pair[0].2.clone(), pair[1].2.clone()])
                .collect(),
            aim: convolution.quadrature.tolerance,
            degree,
        };
        image.fit_integrals(&convolution.quadrature, deepest, &|point: &Point<T>| {
            let [left, right] = point.distances.clone();
            let (anchor, offset) =
                if left <= right { (point.piece, left) } else { (point.piece + 1, -right) };
            let origin = sums.origin(points[anchor].1.unwrap_or_default());
            let mut sum = convolution.quadrature.zero();
            for i in 0..self.pieces.len() {
                for j in 0..other.pieces.len() {
                    convolution.add(&mut sum, [i, j], &origin, &offset)?;
                }
            }
            Ok(sum)
        })
    }
}
