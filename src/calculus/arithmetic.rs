//! The four operations, between approximants and with scalars.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::derived::{Behaviour, Charts, check_same_interval, combine};
use super::quotient::without_zeros;
use crate::approximant::{Accuracy, Approximant, Piece, Weight};

use crate::error::{Error, Result};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size, Value};
use crate::series::Series;

fn product<T: Real>(a: Parts<T>, b: &Parts<T>) -> Parts<T> {
    match (a.im, &b.im) {
        (Some(a_im), Some(b_im)) => Parts {
            re: a.re.clone() * &b.re - a_im.clone() * b_im,
            im: Some(a.re * b_im + a_im * &b.re),
        },
        _ => Parts::real(a.re * &b.re),
    }
}

fn reciprocal<T: Real>(value: &Parts<T>) -> Parts<T> {
    // Scaling keeps the squared modulus in range.
    let shift = -value.size().0.round() as i64;
    let Parts { re, im } = value.clone().map(|part| part.ldexp(shift));
    let square = im.iter().fold(re.clone() * &re, |sum, im| sum + im.clone() * im);
    Parts { re, im: im.map(|im| -im) }.map(|part| (part / &square).ldexp(shift))
}

impl<V: Value> Approximant<V> {
    /// A linear map of the coefficients that multiplies sizes by `growth`.
    pub(super) fn transformed(
        &self,
        growth: Ratio,
        change: impl Fn(Parts<V::Real>) -> Parts<V::Real>,
    ) -> Self {
        let piece = |piece: &Piece<V::Real>| {
            let mut columns = Parts::real(Vec::new());
            let rows =
                piece.series.as_ref().map(|series| series.coefficients().to_vec()).into_rows();
            rows.for_each(|row| columns.push(change(row)));
            let Accuracy { scale, interior, ends, .. } = piece.accuracy;
            let accuracy = Accuracy {
                scale: scale + growth,
                interior: interior + growth,
                ends: ends.map(|end| end + growth),
                ..piece.accuracy
            };
            Piece { series: columns.map(Series::new), accuracy, ..piece.clone() }
        };
        Approximant::new(self.pieces.iter().map(piece).collect(), self.samples)
    }

    fn scalar(&self, value: V) -> Result<Parts<V::Real>> {
        let value = value.into_parts().map(|part| part.with_bits(self.bits()));
        if value.is_finite() {
            Ok(value)
        } else {
            Err(Error::parameter("the scalar", value.re.brief(), "finite"))
        }
    }

    /// A constant on the same pieces.
    fn constant(&self, value: &Parts<V::Real>) -> Self {
        let piece = |piece: &Piece<V::Real>| Piece {
            domain: piece.domain.clone(),
            chart: piece.chart.clone(),
            weight: Weight::one(self.bits()),
            series: value
                .clone()
                .map(|part| Series::new(vec![part, V::Real::from_int(0, self.bits())])),
            accuracy: Accuracy::uniform(value.size(), Size::ZERO, [value.size() == Size::ZERO; 2]),
        };
        Approximant::new(self.pieces.iter().map(piece).collect(), 0)
    }

    fn times(&self, factor: &Parts<V::Real>) -> Result<Self> {
        let mut result = self.transformed(Ratio(factor.size().0), |c| product(c, factor));
        for piece in &mut result.pieces {
            piece.accuracy =
                piece.accuracy.widened(piece.accuracy.scale + Bits(2.0) - Bits::of(self.bits()));
            let size = V::Real::from_log2(piece.accuracy.scale.0 + 2.0, self.bits());
            piece.domain.finite("the product", Parts::real(size))?;
        }
        Ok(result)
    }
}

impl<V: Value> Neg for &Approximant<V> {
    type Output = Approximant<V>;

    fn neg(self) -> Approximant<V> {
        self.transformed(Ratio::ONE, |c| c.map(|part| -part))
    }
}

/// The sum, fitted again as closely as the operands' errors allow; its report includes those
/// errors. Breakpoints may differ, but different intervals give [`Error::DomainMismatch`].
///
/// ```
/// use endfun::Fit;
///
/// let p = Fit::on(0.0, 1.0).run(|x: f64| x.sqrt())?;
/// let q = Fit::on(0.0, 1.0).run(|x: f64| x.exp())?;
/// let r = (&(&p + &q)? * 2.0)?;
/// assert!((r.eval(1.0)? - 2.0 * (1.0 + 1.0_f64.exp())).abs() < 1e-12);
/// # Ok::<(), endfun::Error>(())
/// ```
impl<V: Value> Add for &Approximant<V> {
    type Output = Result<Approximant<V>>;

    fn add(self, other: Self) -> Self::Output {
        check_same_interval(self, other)?;
        let at_ends = |[a, b]: [Behaviour<V::Real>; 2]| {
            let vanishes =
                (a.vanishes || a.exponent > b.exponent) && (b.vanishes || b.exponent > a.exponent);
            Behaviour { exponent: a.exponent.smaller(b.exponent), vanishes }
        };
        combine(
            [self, other],
            self.interval(),
            Charts::AsOperands,
            at_ends,
            |[(a, a_error), (b, b_error)]| (a.zip(b).map(|(a, b)| a + b), a_error.plus(b_error)),
        )
    }
}

/// The difference, as for the sum.
impl<V: Value> Sub for &Approximant<V> {
    type Output = Result<Approximant<V>>;

    fn sub(self, other: Self) -> Self::Output {
        self + &-other
    }
}

/// The product, as for the sum.
impl<V: Value> Mul for &Approximant<V> {
    type Output = Result<Approximant<V>>;

    fn mul(self, other: Self) -> Self::Output {
        check_same_interval(self, other)?;
        let at_ends = |[a, b]: [Behaviour<V::Real>; 2]| Behaviour {
            exponent: a.exponent + b.exponent,
            vanishes: a.vanishes || b.vanishes,
        };
        combine(
            [self, other],
            self.interval(),
            Charts::AsOperands,
            at_ends,
            |[(a, a_error), (b, b_error)]| {
                let error = a.size().plus(a_error).times(b_error).plus(b.size().times(a_error));
                (product(a, &b), error)
            },
        )
    }
}

/// The quotient, as for the sum.
///
/// The divisor may vanish at an end or a breakpoint if both operands are analytic there, apart from
/// a power. What is zero there to within its error is taken to be zero. Any other zero of the divisor
/// gives [`Error::DivisionByZero`].
///
/// ```
/// let fit = endfun::Fit::on(0.0, 1.0).shortest();
/// let sinc = (&fit.run(f64::sin)? / &fit.run(|x: f64| x)?)?;
/// assert!((sinc.eval(0.0)? - 1.0).abs() < 1e-11);
/// # Ok::<(), endfun::Error>(())
/// ```
impl<V: Value> Div for &Approximant<V> {
    type Output = Result<Approximant<V>>;

    fn div(self, other: Self) -> Self::Output {
        check_same_interval(self, other)?;
        let [dividend, divisor] = without_zeros(self, other)?;
        let at_ends = |[a, b]: [Behaviour<V::Real>; 2]| Behaviour {
            exponent: a.exponent - b.exponent,
            vanishes: a.vanishes,
        };
        combine(
            [&*dividend, &*divisor],
            self.interval(),
            Charts::AsOperands,
            at_ends,
            |[(a, a_error), (b, b_error)]| {
                let quotient = product(a, &reciprocal(&b));
                // The divisor is at least 8 times its error, which the last term allows for.
                let error =
                    a_error.plus(quotient.size().times(b_error)) - Ratio(b.size().0) + Bits(0.2);
                (quotient, error)
            },
        )
    }
}

/// The sum with a finite scalar.
impl<V: Value> Add<V> for &Approximant<V> {
    type Output = Result<Approximant<V>>;

    fn add(self, term: V) -> Self::Output {
        self + &self.constant(&self.scalar(term)?)
    }
}

/// The difference with a finite scalar.
impl<V: Value> Sub<V> for &Approximant<V> {
    type Output = Result<Approximant<V>>;

    fn sub(self, term: V) -> Self::Output {
        self - &self.constant(&self.scalar(term)?)
    }
}

/// The product with a finite scalar.
impl<V: Value> Mul<V> for &Approximant<V> {
    type Output = Result<Approximant<V>>;

    fn mul(self, factor: V) -> Self::Output {
        self.times(&self.scalar(factor)?)
    }
}

/// The quotient by a finite scalar that is not zero.
impl<V: Value> Div<V> for &Approximant<V> {
    type Output = Result<Approximant<V>>;

    fn div(self, divisor: V) -> Self::Output {
        let divisor = self.scalar(divisor)?;
        if divisor.iter().all(RealExt::is_nil) {
            return Err(Error::DivisionByZero { x: self.end(crate::error::Side::Left).brief() });
        }
        self.times(&reciprocal(&divisor))
    }
}
