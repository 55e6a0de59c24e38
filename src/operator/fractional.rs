//! Fractional integrals and derivatives, from the left end `a`.
//!
//! `Iᵅf(x) = ∫ₐˣ (x − t)^(α−1) f(t) dt / Γ(α)` is fitted from its values. With `m = ⌈α⌉`, the
//! Riemann–Liouville derivative is the `m`-th derivative of `I^(m−α) f`. Caputo's is `I^(m−α)` of
//! the `m`-th derivative, or equally the former of `f` less its Taylor polynomial at `a`.

use std::borrow::Borrow;

use super::image::{Image, beside_constant, deepest, in_range, made_by};
use super::operand::{Factor, Span, factors, neighbours, relative_error};
use super::quadrature::{Quadrature, Term};
use crate::approximant::{Approximant, Piece, Point, Weight};
use crate::error::{Error, Result, Side};
use crate::limits;
use crate::map::Site;
use crate::sample::Reading;
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size, Value};

/// Saves samples: below this order the kernel is taken out by a change of variable.
const FAINT_ORDER: f64 = 0.25;
/// The rounding of Γ and of the powers, in last bits.
const ROUNDING: Bits = Bits(4.0);
/// A series is zero at an end if it is within this of its error.
const WITHIN_ERROR: Bits = Bits(1.0);

/// A limit is read from this depth on, at depths that grow by this factor, while each step is this
/// far above the error.
const FIRST_DEPTH: Depth = Depth(3.0);
const STRIDE: f64 = 1.3;
const CLEAR: Bits = Bits(2.0);

/// `1/Γ(a)` for `a > 0`. For `a ≤ 1`, `Γ(a) = Nᵃe⁻ᴺ Σ Nᵏ/(a(a + 1)…(a + k))` to within `e⁻ᴺ`.
fn reciprocal_gamma<T: Real>(order: &T) -> T {
    let bits = order.bits();
    let (mut a, mut factor) = (order.with_bits(bits + 32), T::from_int(1, bits + 32));
    while a > a.int(1) {
        a = a.plus(-1);
        factor /= &a;
    }
    let cut = Bits::of(bits + 4).depth().0.ceil() as i64;
    let mut term = a.int(1) / &a;
    let mut sum = term.clone();
    for k in 1..4 * cut {
        term = term.times(cut) / a.clone().plus(k);
        sum += &term;
    }
    (a.int(cut).exp() / sum / a.int(cut).power(&a) * factor).with_bits(bits)
}

fn is_whole<T: Real>(number: &T) -> bool {
    *number == number.int(number.to_f64().round() as i64)
}

/// The least whole number that is not below a positive one.
fn ceiling<T: Real>(number: &T) -> usize {
    let nearest = number.to_f64().round() as usize;
    nearest + usize::from(*number > number.int(nearest as i64))
}

/// The limit at the left end of a piece whose weight blows up, if its values settle like a power
/// of the distance before they are lost in their error.
fn limit<T: Real>(piece: &Piece<T>) -> Option<Reading<T>> {
    let bits = piece.domain.bits();
    let at = |depth: Depth| {
        let site = Site::at_depth(Side::Left, depth, bits);
        Some((piece.value_at(&site).ok()?, piece.series_error_at(&site)))
    };
    let depths = std::iter::successors(Some(FIRST_DEPTH), |&depth| Some(depth * STRIDE));
    let mut values = depths.take_while(|&depth| depth < Bits::of(bits).depth()).map_while(at);
    let (mut last, mut steps) = (values.next()?, Vec::new());
    let mut is_lost = false;
    for next in values {
        let step = next.0.distance(&last.0);
        is_lost = step <= next.1 + CLEAR;
        if is_lost && steps.len() < 2 {
            // The steps sink into the error at once, so that is all that is known of them.
            return Some((next.0, next.1 + CLEAR + CLEAR));
        } else if is_lost {
            break;
        }
        steps.push(step);
        last = next;
    }
    // Steps that halve from one to the next leave less than the last.
    let &[before, step] = steps.last_chunk()?;
    (is_lost && step < before - Bits(1.0)).then(|| (last.0, last.1.plus(step)))
}

/// The exponents of `Iᵅf` on each piece.
fn exponents<T: Real, V: Value<Real = T>>(factors: &[Factor<V>], order: &T) -> Vec<[T; 2]> {
    let power =
        |k: usize, side| made_by(order.clone() + factors[k].exponent(side), &factors[k], side);
    let of_piece = |k: usize| {
        let left = match k {
            0 => in_range(power(0, Side::Left)),
            _ => beside_constant(power(k, Side::Left).smaller(power(k - 1, Side::Right))),
        };
        let right = match factors[k].is_finite_at(Side::Right) {
            true => beside_constant(power(k, Side::Right)),
            false => {
                beside_constant(factors[k].exponent(Side::Right).clone().plus(-1)).plus(1) - order
            }
        };
        [left, right]
    };
    (0..factors.len()).map(of_piece).collect()
}

impl<T: Real, V: Value<Real = T>> Approximant<V> {
    /// The Riemann–Liouville integral from the left end `a`,
    /// `∫ₐˣ (x − t)^(order − 1) p(t) dt / Γ(order)`, or for an order below zero that derivative.
    ///
    /// A derivative magnifies the error near the ends, and its weight says by how much.
    ///
    /// ```
    /// let root = endfun::Fit::on(0.0, 1.0).run(f64::sqrt)?;
    /// let half = root.fractional_integral(0.5)?;
    /// assert!((half.eval(0.5)? - std::f64::consts::PI.sqrt() / 4.0).abs() < 1e-13);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parameter`] if the left end is infinite, [`Error::Limit`] past
    /// [`limits::ORDER`], and [`Error::Divergent`] at a blow-up that has no integral.
    pub fn fractional_integral(&self, order: impl Borrow<T>) -> Result<Self> {
        let order = self.checked_order(order.borrow())?;
        if order.is_above_zero() {
            return self.riemann_liouville(&order, &[]);
        }
        self.fractional_derivative(&-order, &[])
    }

    /// Caputo's derivative of an order above zero: the Riemann–Liouville derivative of the function
    /// less its Taylor polynomial at the left end, of degree `⌈order⌉ − 1`.
    ///
    /// # Errors
    /// Those of [`fractional_integral`](Approximant::fractional_integral), and [`Error::Undefined`]
    /// if a term of that polynomial is infinite or not seen to settle. Beyond the first, they keep
    /// all their digits only at a regular end, which [`Fit::shortest`](crate::Fit::shortest) makes.
    pub fn caputo_derivative(&self, order: impl Borrow<T>) -> Result<Self> {
        let order = self.checked_order(order.borrow())?;
        if !order.is_above_zero() {
            return Err(Error::parameter(
                "the order of a Caputo derivative",
                order.brief(),
                "above 0",
            ));
        }
        let count = ceiling(&order);
        if is_whole(&order) {
            return self.differentiated(count);
        }
        let taylor = self.taylor(count)?;
        // This way keeps a value at the left end, but would miss a jump between pieces.
        if self.pieces.len() == 1 {
            let derivative = self.differentiated(count)?;
            if derivative.pieces[0].weight.exponents[0].to_f64() > -1.0 {
                return derivative.riemann_liouville(&(-order).plus(count as i64), &[]);
            }
        }
        self.fractional_derivative(&order, &taylor)
    }

    fn checked_order(&self, order: &T) -> Result<T> {
        let start = self.end(Side::Left);
        if !order.is_finite() {
            Err(Error::parameter("the order", order.brief(), "finite"))
        } else if order.to_f64().abs() > f64::from(limits::ORDER) {
            Err(Error::limit("the size of the order", order.clone().abs().brief(), limits::ORDER))
        } else if !start.value.is_finite() {
            Err(Error::parameter("the left end", start.brief(), "finite for fractional calculus"))
        } else {
            Ok(order.with_bits(self.bits()))
        }
    }

    fn differentiated(&self, count: usize) -> Result<Self> {
        (0..count).try_fold(self.clone(), |p, _| p.derivative())
    }

    fn fractional_derivative(&self, order: &T, taylor: &[Reading<T>]) -> Result<Self> {
        let count = ceiling(order);
        if is_whole(order) {
            return self.differentiated(count);
        }
        self.riemann_liouville(&(-order.clone()).plus(count as i64), taylor)?.differentiated(count)
    }

    /// The value and the first derivatives at the left end, `count` in all; none if all are zero.
    fn taylor(&self, count: usize) -> Result<Vec<Reading<T>>> {
        let undefined = |order: usize, what: &str| Error::Undefined {
            operation: "Caputo derivative",
            x: self.end(Side::Left).brief(),
            reason: match order {
                0 => format!("f {what}"),
                _ => format!("derivative {order} of f {what}"),
            },
            remedy: "take the Riemann–Liouville derivative, or a lower order",
        };
        let mut first = Approximant::<V>::new(vec![self.pieces[0].clone()], 0);
        let exponent = first.pieces[0].weight.exponents[0].clone();
        if first.pieces[0].chart.is_regular_at(Side::Left) && !is_whole(&exponent) {
            // Each term of dᵉ times a power series adds nothing to the polynomial, or blows up.
            first.pieces[0].weight = Weight::one(self.bits());
            let powers = (0..).map(|k| exponent.to_f64() + f64::from(k));
            for power in powers.take_while(|&power| power < (count - 1) as f64) {
                let piece = &first.pieces[0];
                if piece.at_cut(Side::Left).size() > piece.accuracy.error() + WITHIN_ERROR {
                    return Err(undefined(power.ceil().max(0.0) as usize, "blows up"));
                }
                first = first.derivative()?;
            }
            return Ok(Vec::new());
        }
        let mut terms = Vec::new();
        for order in 0..count {
            let piece = &first.pieces[0];
            let value = piece.at_cut(Side::Left);
            terms.push(match piece.weight.exponents[0].to_f64() {
                0.0 => (value, piece.accuracy.error()),
                power if power > 0.0 => (value.map(|part| part.int(0)), Size::ZERO),
                _ if order == 0 => return Err(undefined(0, "blows up")),
                _ => limit(piece)
                    .ok_or_else(|| undefined(order, "blows up, or is not seen to settle"))?,
            });
            first = first.derivative()?;
        }
        Ok(terms)
    }

    /// `Iᵅ` of this function less the polynomial that has the derivatives `taylor` at the left end.
    fn riemann_liouville(&self, order: &T, taylor: &[Reading<T>]) -> Result<Self> {
        let (factors, bits) = (factors(self)?, self.bits());
        for (k, factor) in factors.iter().enumerate() {
            factor.check_integrable(Side::Left)?;
            if k + 1 < factors.len() {
                factor.check_integrable(Side::Right)?;
            }
        }
        let quadrature =
            Quadrature::new(relative_error(&factors), self.degree(), bits, V::COMPLEX)?;
        let is_faint = order.to_f64() < FAINT_ORDER;
        let deepest = deepest(
            &factors.iter().collect::<Vec<_>>(),
            if is_faint { 1.0 } else { order.to_f64() },
            factors.iter().map(|f| f.exponent(Side::Left).to_f64()).fold(0.0, f64::max),
            bits,
        )?;
        let mut exponents = exponents(&factors, order);
        if taylor.iter().any(|term| term.1 > Size::ZERO) {
            exponents[0][0] = exponents[0][0].clone().smaller(order.clone());
        }
        let domains = self.pieces.iter().map(|piece| piece.domain.clone()).collect();
        let image = Image { domains, exponents, aim: quadrature.tolerance, degree: self.degree() };
        let constant = reciprocal_gamma(order);
        let rounding = Ratio::of(order.to_f64().sqrt().max(1.0)) + ROUNDING - Bits::of(bits);

        image.fit_integrals(&quadrature, deepest, &|point: &Point<T>| {
            let ([left, right], own) = (point.distances.clone(), &factors[point.piece]);
            let earlier = neighbours(&factors, point.piece, Side::Left, &left);
            // Distances are shares of x − a, so that a high power stays within range.
            let whole = earlier.iter().fold(left.clone(), |sum, (_, span)| sum + &span.length);
            let kernel =
                |d: T, slope: T| Term::real((d.clone() / &whole).power(order) * (slope / d));
            let mut sum = quadrature.zero();
            let span =
                Span { near: Side::Right, offset: left.int(0), left_out: right, length: left };
            let mut stretch = own.stretch(&span, &span.offset);
            if is_faint {
                stretch.faint_power = Some((Side::Right, order.clone()));
            }
            own.add_integral(&mut sum, &quadrature, (&span, &stretch), &kernel)?;
            for (factor, span) in &earlier {
                let stretch = factor.stretch(span, &span.offset);
                factor.add_integral(&mut sum, &quadrature, (span, &stretch), &kernel)?;
            }
            // Iᵅ takes dᵏ/k! to d^(k + α)/Γ(k + α + 1).
            let mut share = whole.int(1) / order;
            for ((derivative, error), k) in taylor.iter().zip(1..) {
                let term = derivative.clone().map(|part| part * &share);
                sum.1 = sum.1.plus(*error + share.ratio()).plus(term.size() + rounding);
                sum.0 = sum.0.zip(term).map(|(total, term)| total - term);
                share = share * &whole / order.clone().plus(k);
            }
            let error = sum.1.plus(sum.0.size() + rounding)
                + constant.ratio()
                + Ratio(whole.log2_abs() * order.to_f64());
            // The whole power may underflow where its product with a blow-up does not.
            let half = whole.power(&order.clone().ldexp(-1));
            let value: Parts<T> = sum.0.map(|part| part * &half * &constant * &half);
            Ok((value, error))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gamma_is_within_its_allowance() {
        let root_pi = std::f64::consts::PI.sqrt();
        for (a, gamma) in [(0.5, root_pi), (1.0, 1.0), (3.5, 1.875 * root_pi), (11.0, 3_628_800.0)]
        {
            assert!((reciprocal_gamma(&a) * gamma - 1.0).abs() < 8.0 * f64::EPSILON, "{a}");
        }
    }
}
