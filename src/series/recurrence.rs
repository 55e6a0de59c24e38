//! The direct sum, with one product a term.
//!
//! Clenshaw's recurrence `b[k] = c[k] + 2 cos θ · b[k+1] − b[k+2]` loses a factor of `n²` near
//! `θ = 0`. Reinsch's form of it carries `d[k] = b[k] − b[k+1]` and the small quantity
//! `λ = 2 cos θ − 2` instead, and loses nothing there. Beyond `π/2`, the angle is measured from `π`
//! and the odd terms change sign.

use crate::dct::{Number, Parity};
use crate::scalar::{Real, RealExt};

/// An angle `θ = πu`, measured from the nearer end.
pub(super) struct Angle<T> {
    /// Whether that end is `π`.
    pub(super) upper: bool,
    /// Between −2 and 0.
    pub(super) lambda: T,
}

/// Whether `u > ½`, and the sine of half the angle to the nearer end.
#[inline]
fn half_sine<T: Real>(u: &T, bits: u32) -> (bool, T) {
    let upper = *u > T::from_f64(0.5, 2);
    let distance = if upper { T::from_int(1, bits) - u } else { u.with_bits(bits) };
    (upper, (distance * T::pi(bits).ldexp(-1)).sin())
}

impl<T: Real> Angle<T> {
    #[inline]
    pub(super) fn new(u: &T, bits: u32) -> Self {
        let (upper, sine) = half_sine(u, bits);
        Self::of_haversine(upper, sine.clone() * sine)
    }

    /// From the square of the sine of half the angle to the nearer end.
    #[inline]
    pub(super) fn of_haversine(upper: bool, haversine: T) -> Self {
        let least = haversine.int(-2);
        Angle { upper, lambda: (-haversine.ldexp(2)).larger(least) }
    }
}

/// `b[1]` and `d[1]`.
pub(super) fn descend<N: Number>(coefficients: &[N], angle: &Angle<N>, zero: N) -> (N, N) {
    let mut product = zero.clone();
    descend_by(coefficients, angle.upper, zero, |d, b| {
        product.assign_product(b, &angle.lambda);
        *d += &product;
    })
}

/// The same, where `add_lambda_times` adds `λ` times its second argument to its first.
#[inline]
pub(super) fn descend_by<N: Number>(
    coefficients: &[N],
    upper: bool,
    zero: N,
    mut add_lambda_times: impl FnMut(&mut N, &N),
) -> (N, N) {
    let (mut b, mut d) = (zero.clone(), zero);
    for (k, c) in coefficients.iter().enumerate().skip(1).rev() {
        if upper && k % 2 == 1 {
            d -= c;
        } else {
            d += c;
        }
        add_lambda_times(&mut d, &b);
        b += &d;
    }
    (b, d)
}

/// The cosine series from its first coefficient and the results of [`descend`].
pub(super) fn cosine_from<T: Real>(constant: &T, angle: &Angle<T>, (b, d): (T, T)) -> T {
    (b * &angle.lambda).ldexp(-1) + d + constant
}

/// `Σ c[k] cos kθ`.
pub(super) fn cosine_sum<T: Real>(coefficients: &[T], angle: &Angle<T>) -> T {
    cosine_from(&coefficients[0], angle, descend(coefficients, angle, coefficients[0].int(0)))
}

/// `Σ c[k] cos(kπu)` or `Σ c[k] sin(kπu)`.
pub(super) fn sum<T: Real>(coefficients: &[T], parity: Parity, u: &T) -> T {
    let (upper, half_sine) = half_sine(u, coefficients[0].bits());
    let haversine = half_sine.clone() * &half_sine;
    let angle = Angle::of_haversine(upper, haversine.clone());
    if parity == Parity::Even {
        return cosine_sum(coefficients, &angle);
    }
    let sine = (half_sine * (-haversine).plus(1).sqrt()).ldexp(1);
    descend(coefficients, &angle, sine.int(0)).0 * if upper { -sine } else { sine }
}
