//! The Hilbert and the Cauchy transform.
//!
//! Round `x`, half way to the nearer end of its piece, the principal value is the plain integral of
//! `(f(x − d) − f(x + d))/d`. What remains has its pole outside, however near.

use num_complex::Complex;

use super::image::{Image, beside_constant, deepest, failed_at, made_by};
use super::operand::{Factor, Span, factors, neighbours, relative_error};
use super::quadrature::{Quadrature, Term};
use super::stretch::Stretch;
use crate::approximant::{Approximant, Estimate, Point};
use crate::error::{Error, Result, Side};
use crate::sample::Reading;
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size, Value};

/// A jump within this of the errors on its two sides is none.
const WITHIN_ERROR: Bits = Bits(1.0);
/// Saves samples: where there is no jump the error still grows like a logarithm, by about this much.
const LOGARITHMIC_GROWTH: Bits = Bits(10.0);
/// Guards correctness: a ripple of frequency `k` has a principal value of at most `log k` and this
/// much, in units of its height on each side.
const RIPPLE: f64 = 2.0;

/// The factors, if the transform converges at all their ends.
fn checked_factors<V: Value>(p: &Approximant<V>) -> Result<Vec<Factor<'_, V>>> {
    let factors = factors(p)?;
    for (factor, side) in factors.iter().flat_map(|f| Side::BOTH.map(|side| (f, side))) {
        factor.check_integrable(side)?;
        if !factor.is_finite_at(side) && !factor.exponent(side).is_above_zero() {
            return Err(Error::Divergent {
                is_certain: false,
                end: factor.piece.domain.ends[side as usize].brief(),
                reason: "f does not fall there like a power of |x|".into(),
            });
        }
    }
    Ok(factors)
}

/// The exponent of the transform at the left end of piece `k`, and whether a logarithm cancels there.
fn exponent_before<T: Real, V: Value<Real = T>>(factors: &[Factor<V>], k: usize) -> (T, bool) {
    let before = k.checked_sub(1).map(|k| (&factors[k], Side::Right));
    let ends: Vec<_> = before.into_iter().chain(factors.get(k).map(|f| (f, Side::Left))).collect();
    let (first, side) = ends[0];
    if !first.is_finite_at(side) {
        return (beside_constant(first.exponent(side).clone().plus(-1)).plus(1), false);
    }
    let powers = ends.iter().map(|&(f, side)| made_by(f.exponent(side).clone(), f, side));
    let power = powers.fold(first.exponent(side).int(1), T::smaller);
    let level = ends.iter().filter(|(f, side)| f.exponent(*side).is_nil());
    let error = level.clone().fold(Size::ZERO, |sum, (f, _)| sum.plus(f.error));
    let jump = match &level.map(|(f, side)| f.piece.at_cut(*side)).collect::<Vec<_>>()[..] {
        [left, right] => left.distance(right),
        others => Size::largest(others.iter().map(Parts::size)),
    };
    let cancels = power.is_nil() && jump <= error + WITHIN_ERROR;
    (if cancels { power } else { beside_constant(power) }, cancels)
}

/// Adds `PV∫ f(t)/(x − t) dt` within a radius of `x`, which lies at these distances from the ends.
fn add_principal_value<T: Real, V: Value<Real = T>>(
    sum: &mut Reading<T>,
    quadrature: &Quadrature<T>,
    factor: &Factor<V>,
    (radius, distances): (&T, &[T; 2]),
) -> Result<()> {
    let [radius, left, right] =
        [radius, &distances[0], &distances[1]].map(|length| length.with_bits(quadrature.wide));
    let (width, gaps) = (radius.int(1), [None, None]);
    let stretch = Stretch { width, infinite: None, gaps, faint_power: None, waves: factor.waves };
    let ripple = Ratio::of(factor.piece.error_frequency().ln() + RIPPLE);
    quadrature.add(sum, &stretch, factor.error + ripple, &|[s, _], slope| {
        // With d = radius·s², the rounding of the difference does not make a spike at d = 0.
        let d = s.clone() * &s * &radius;
        let before = factor.at([left.clone() - &d, right.clone() + &d])?;
        let after = factor.at([left.clone() + &d, right.clone() - &d])?;
        let envelope = (before.envelope + after.envelope) * &slope;
        let kernel = slope.ldexp(1) / s;
        let value = before.value.zip(after.value).map(|(before, after)| (before - after) * &kernel);
        Ok(Term { value, envelope })
    })
}

/// `x − t`, for a `t` at the distance `d` on one side of `x`.
fn signed<T: Real>(side: Side, d: T) -> T {
    if side == Side::Left { d } else { -d }
}

impl<T: Real, V: Value<Real = T>> Approximant<V> {
    /// The Hilbert transform on the interval, `(1/π)·PV∫ p(t)/(x − t) dt`.
    ///
    /// It blows up like a logarithm wherever `p` jumps, and so at an end where `p` is not zero.
    ///
    /// ```
    /// let arch = endfun::Fit::on(-1.0_f64, 1.0).shortest();
    /// let arch = arch.run_at(|p| (p.from_left() * p.from_right()).sqrt())?;
    /// assert!((arch.hilbert()?.eval(0.3)? - 0.3).abs() < 1e-12);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Divergent`] at a blow-up that has no integral, or an infinite end with no decay.
    pub fn hilbert(&self) -> Result<Self> {
        let (factors, bits) = (checked_factors(self)?, self.bits());
        let quadrature =
            Quadrature::new(relative_error(&factors), self.degree(), bits, V::COMPLEX)?;
        let powers = factors.iter().flat_map(|f| Side::BOTH.map(|side| (f, side)));
        let powers = powers.filter(|(f, side)| f.is_finite_at(*side));
        let highest = powers.map(|(f, side)| f.exponent(side).to_f64()).fold(0.0, f64::max);
        let deepest = deepest(&factors.iter().collect::<Vec<_>>(), 1.0, highest, bits)?;
        let ends: Vec<_> = (0..=factors.len()).map(|k| exponent_before(&factors, k)).collect();
        let growth = if ends.iter().any(|end| end.1) { LOGARITHMIC_GROWTH } else { Bits(0.0) };
        let image = Image {
            domains: self.pieces.iter().map(|piece| piece.domain.clone()).collect(),
            exponents: ends.windows(2).map(|pair| [pair[0].0.clone(), pair[1].0.clone()]).collect(),
            aim: quadrature.tolerance + growth,
            degree: self.degree(),
        };
        let pi = T::pi(bits);
        image.fit_integrals(&quadrature, deepest, &|point: &Point<T>| {
            let (own, distances, mut sum) =
                (&factors[point.piece], &point.distances, quadrature.zero());
            let radius = distances[0].clone().smaller(distances[1].clone()).ldexp(-1);
            add_principal_value(&mut sum, &quadrature, own, (&radius, distances))?;
            let rest = |near: Side| Span {
                near,
                offset: radius.clone(),
                left_out: distances[near as usize].clone() + &radius,
                length: distances[near.other() as usize].clone() - &radius,
            };
            let others = Side::BOTH.into_iter().flat_map(|side| {
                neighbours(&factors, point.piece, side, &distances[side as usize])
            });
            for (factor, span) in others.chain(Side::BOTH.map(|near| (own, rest(near)))) {
                let kernel = |d: T, slope: T| Term::real(slope / signed(span.near.other(), d));
                let stretch = factor.stretch(&span, &span.offset);
                factor.add_integral(&mut sum, &quadrature, (&span, &stretch), &kernel)?;
            }
            Ok((sum.0.map(|part| part / &pi), sum.1 - pi.ratio()))
        })
    }

    /// The Cauchy transform `(1/2πi)·∫ p(t)/(t − z) dt`, at a point however near to the interval.
    ///
    /// ```
    /// use endfun::num_complex::Complex;
    ///
    /// let root = endfun::Fit::on(0.0, 1.0).run(f64::sqrt)?;
    /// let [above, below] = [1e-30, -1e-30].map(|y| root.cauchy(&Complex::new(0.25, y)));
    /// assert!((above?.value - below?.value - 0.5).norm() < 1e-11);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`hilbert`](Approximant::hilbert), and [`Error::Parameter`] for a point of the interval.
    pub fn cauchy(&self, z: &Complex<T>) -> Result<Estimate<Complex<T>>> {
        let (factors, bits) = (checked_factors(self)?, self.bits());
        let (x, y) = (&z.re, &z.im);
        let deepest = deepest(&factors.iter().collect::<Vec<_>>(), 1.0, 1.0, bits)?;
        let refuse = |requirement: &str| {
            Error::parameter("z", format!("{} + {}i", x.brief(), y.brief()), requirement)
        };
        if !x.is_finite() || !y.is_finite() {
            return Err(refuse("finite"));
        }
        let quadrature = Quadrature::new(relative_error(&factors), self.degree(), bits, true)?;
        let y = y.with_bits(quadrature.wide);
        let modulus = |d: &T| {
            let (d, y) = (d.clone(), y.clone().abs());
            let (small, large) = if d < y { (d, y) } else { (y, d) };
            let ratio = if small.is_nil() { small } else { small / &large };
            (ratio.clone() * ratio).plus(1).sqrt() * large
        };
        let mut sum = quadrature.zero();
        for factor in &factors {
            let (domain, distances) = (&factor.piece.domain, factor.piece.domain.distances_of(x));
            let spans = if domain.holds(x) {
                let half = |near: Side| Span {
                    near,
                    offset: y.int(0),
                    left_out: distances[near as usize].clone(),
                    length: distances[near.other() as usize].clone(),
                };
                Side::BOTH.map(half).into()
            } else {
                let near = if x <= domain.end(Side::Left) { Side::Left } else { Side::Right };
                vec![factor.beside(near, distances[near as usize].clone())]
            };
            for span in spans {
                let pole = modulus(&span.offset);
                if pole.log2_abs() - domain.width.log2_abs().max(0.0) < -deepest.0 {
                    return Err(refuse(
                        "off the interval, by a distance well within the type's range",
                    ));
                }
                // 1/(i(t − z)) = (y − i(t − x))/|t − z|²
                let kernel = |d: T, slope: T| {
                    let modulus = modulus(&d);
                    let envelope = slope / &modulus;
                    let parts = Parts { re: y.clone(), im: Some(signed(span.near.other(), d)) };
                    Term { value: parts.map(|part| part / &modulus * &envelope), envelope }
                };
                factor
                    .add_integral(
                        &mut sum,
                        &quadrature,
                        (&span, &factor.stretch(&span, &pole)),
                        &kernel,
                    )
                    .map_err(|error| failed_at(x, &quadrature, error))?;
            }
        }
        let turn = T::pi(bits).ldexp(1);
        Ok(Estimate::new(sum.0.map(|part| part / &turn), sum.1 - turn.ratio()))
    }
}
