//! Fractional integrals and derivatives, from the left end `a`.
//!
//! `Iᵅf(x) = ∫ₐˣ (x − t)^(α−1) f(t) dt / Γ(α)` is fitted from its values. With `m = ⌈α⌉`, the
//! Riemann–Liouville derivative is the `m`-th derivative of `I^(m−α) f`. Caputo's is `I^(m−α)` of
//! the `m`-th derivative, or equally the former of `f` less its Taylor polynomial at `a`.

use std::borrow::Borrow;

use super::image::{Image, NO_DIGIT, beside_constant, deepest, in_range, made_by};
use super::operand::{Factor, Span, factors_for, neighbours, relative_error};
use super::quadrature::{Quadrature, Term};
use super::taylor::{is_whole, taylor};
use super::values::Power;
use crate::approximant::{Approximant, Piece, Point};
use crate::error::{Error, Result, Side};
use crate::limits;
use crate::sample::Reading;
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size, Value};

/// Saves samples: below these orders the kernel is taken out by a change of variable. The second is
/// for free precision, which has the range to follow a slower power to its end.
const FAINT_ORDERS: [f64; 2] = [0.25, 0.0625];
/// The rounding of Γ and of the powers, in last bits.
const ROUNDING: Bits = Bits(4.0);
/// Saves rounds: each derivative magnifies the error of the integrals by about this much.
const DERIVATIVE_LOSS: Bits = Bits(16.0);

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

/// The least whole number that is not below a positive one.
fn ceiling<T: Real>(number: &T) -> usize {
    let nearest = number.to_f64().round() as usize;
    nearest + usize::from(*number > number.int(nearest as i64))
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
            true if factors[k].exponent(Side::Right).is_nil() => order.int(0),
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
    /// [`limits::ORDER`], [`Error::Divergent`] at a blow-up that has no integral, and
    /// [`Error::Noise`] if a derivative magnifies the error until no digit is left.
    pub fn fractional_integral(&self, order: impl Borrow<T>) -> Result<Self> {
        let order = self.checked_order(order.borrow())?;
        if order.is_above_zero() {
            return self.riemann_liouville(&order, &[]);
        }
        let order = -order;
        self.unless_lost(self.fractional_derivative(&order, &[])?, &order)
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
        self.unless_lost(self.caputo(&order)?, &order)
    }

    fn caputo(&self, order: &T) -> Result<Self> {
        let count = ceiling(order);
        if is_whole(order) {
            return self.differentiated(count);
        }
        let taylor = taylor(self, count)?;
        // This way keeps a value at the left end, but would miss a jump between pieces.
        if self.pieces.len() == 1 {
            let derivative = self.differentiated(count)?;
            if derivative.pieces[0].weight.exponents[0].to_f64() > -1.0 {
                return derivative.riemann_liouville(&(-order.clone()).plus(count as i64), &[]);
            }
        }
        self.fractional_derivative(order, &taylor)
    }

    /// A derivative, unless it has no digit and its error exceeds `max|f|/width^order`. Within that,
    /// it may be zero.
    fn unless_lost(&self, derivative: Self, order: &T) -> Result<Self> {
        let (scale, own) = (self.report().scale().size(), derivative.report().scale().size());
        let is_lost = |piece: &&Piece<T>| {
            let usual = scale - Ratio(order.to_f64() * piece.domain.width.log2_abs());
            piece.accuracy.error() > usual.max(own - NO_DIGIT)
        };
        match derivative.pieces.iter().find(is_lost) {
            None => Ok(derivative),
            Some(piece) => Err(Error::Noise {
                level: derivative.report().error().ratio().min(Ratio::ONE).to_string(),
                x: piece.domain.ends[0].brief(),
                tolerance: NO_DIGIT.tolerance().to_string(),
            }),
        }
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
        let integral = self.riemann_liouville(&(-order.clone()).plus(count as i64), taylor)?;
        let mut result = integral.differentiated(count)?;
        // An error δ in term k is smooth, and is not magnified: it adds δ·d^(k − α)/Γ(k + 1 − α).
        // The weights allow for that power, and `|1/Γ(k + 1 − α)| ≤ (⌈α⌉ − 1 − k)!`.
        let mut start: Option<Size> = None;
        for piece in &mut result.pieces {
            let width = piece.domain.width.size();
            let unit = match (start, piece.domain.infinite_side()) {
                (None, _) => width,
                (Some(start), None) => start,
                (Some(start), Some(_)) => start.min(width),
            };
            let mut factorial = Ratio::ONE;
            for (k, (_, error)) in taylor.iter().enumerate().rev() {
                let power = Ratio(unit.0 * (k as f64 - order.to_f64()));
                piece.accuracy = piece.accuracy.widened(*error + power + factorial);
                factorial = factorial + Ratio::of((count - k) as f64);
            }
            start = Some(start.map_or(width, |start| start.plus(width)));
        }
        Ok(result)
    }

    /// `Iᵅ` of this function less the polynomial that has the derivatives `taylor` at the left end.
    /// Their errors are left to the caller.
    fn riemann_liouville(&self, order: &T, taylor: &[Reading<T>]) -> Result<Self> {
        // A limit has a fraction of the digits, and the integrals need no more than it has.
        let (bits, width) = (self.bits(), self.pieces[0].domain.width.log2_abs());
        let doubts = taylor.iter().zip(0..).map(|(term, k)| term.1 + Ratio(width * f64::from(k)));
        let floor = Size::largest(doubts).relative_to(self.report().scale().size())
            - DERIVATIVE_LOSS * taylor.len() as f64;
        let factors = factors_for(self, floor, bits)?;
        for (k, factor) in factors.iter().enumerate() {
            factor.check_integrable(Side::Left)?;
            if k + 1 < factors.len() {
                factor.check_integrable(Side::Right)?;
            }
        }
        let quadrature =
            Quadrature::new(relative_error(&factors), self.degree(), bits, V::COMPLEX)?;
        let is_faint = order.to_f64() < FAINT_ORDERS[usize::from(T::fixed_bits().is_none())];
        let deepest = deepest(
            &factors.iter().collect::<Vec<_>>(),
            if is_faint { 1.0 } else { order.to_f64() },
            factors.iter().map(|f| f.exponent(Side::Left).to_f64()).fold(0.0, f64::max),
            bits,
        )?;
        let mut exponents = exponents(&factors, order);
        if taylor.iter().any(|term| term.1 > Size::ZERO) {
            exponents[0][0] = exponents[0][0].clone().smaller(order.clone());
            let last = factors.len() - 1;
            if !factors[last].is_finite_at(Side::Right) {
                let growth = (-order.clone()).plus(1 - taylor.len() as i64);
                exponents[last][1] = exponents[last][1].clone().smaller(growth);
            }
        }
        let domains = self.pieces.iter().map(|piece| piece.domain.clone()).collect();
        let image = Image { domains, exponents, aim: quadrature.tolerance, degree: self.degree() };
        let (constant, power) = (reciprocal_gamma(order), Power::new(order));
        let rounding = Ratio::of(order.to_f64().sqrt().max(1.0)) + ROUNDING - Bits::of(bits);

        image.fit_integrals(&quadrature, deepest, &|point: &Point<T>| {
            let ([left, right], own) = (point.distances.clone(), &factors[point.piece]);
            let earlier = neighbours(&factors, point.piece, Side::Left, &left);
            // Distances are shares of x − a, so that a high power stays within range.
            let whole = earlier.iter().fold(left.clone(), |sum, (_, span)| sum + &span.length);
            let kernel = |d: T, slope: T| Term::real(power.of(d.clone() / &whole) * (slope / d));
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
            for ((derivative, _), k) in taylor.iter().zip(1..) {
                let term = derivative.clone().map(|part| part * &share);
                sum.1 = sum.1.plus(term.size() + rounding);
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
