//! The direct sum at one position, with one product a term.
//!
//! Clenshaw's recurrence `b[k] = c[k] + 2 cos θ · b[k+1] − b[k+2]` loses a factor of `n²` near
//! `θ = 0` and `π`. Reinsch's form of it carries `d[k] = b[k] ∓ b[k+1]` and the small quantity
//! `λ = 2 cos θ ∓ 2` instead, with the upper signs for `θ ≤ π/2`, and loses nothing there.

use std::mem::swap;

use crate::dct::Parity;
use crate::scalar::Real;

/// A position, measured from the nearer end.
pub(super) struct Angle<T> {
    /// Whether `u > ½`.
    pub(super) upper: bool,
    pub(super) lambda: T,
    /// `sin(πu/2)` or `sin(π(1 − u)/2)`.
    half_sine: T,
}

impl<T: Real> Angle<T> {
    #[inline]
    pub(super) fn new(u: &T, bits: u32) -> Self {
        let upper = u.to_f64() > 0.5;
        let distance = if upper { T::from_int(1, bits) - u } else { u.with_bits(bits) };
        let half_sine = (distance * T::pi(bits).ldexp(-1)).sin();
        let size = (half_sine.clone() * &half_sine).ldexp(2);
        Angle { upper, lambda: if upper { size } else { -size }, half_sine }
    }

    /// `sin πu`.
    fn sine(self) -> T {
        let half_cosine = (-self.lambda.abs().ldexp(-2)).plus(1).sqrt();
        (self.half_sine * half_cosine).ldexp(1)
    }
}

/// `Σ c[k] cos(kπu)` or `Σ c[k] sin(kπu)`.
pub(super) fn sum<T: Real>(coefficients: &[T], parity: Parity, u: &T) -> T {
    let bits = coefficients[0].bits();
    let angle = Angle::new(u, bits);
    let zero = T::from_int(0, bits);
    let (mut b, mut d, mut next) = (zero.clone(), zero.clone(), zero);
    for c in coefficients[1..].iter().rev() {
        if angle.upper {
            next.set_difference(c, &d);
            d.set_product(&angle.lambda, &b);
            d += &next;
            next.set_difference(&d, &b);
            swap(&mut b, &mut next);
        } else {
            d += c;
            next.set_product(&angle.lambda, &b);
            d += &next;
            b += &d;
        }
    }
    match parity {
        Parity::Even => {
            let d = if angle.upper { -d } else { d };
            (b * &angle.lambda).ldexp(-1) + d + &coefficients[0]
        }
        Parity::Odd => b * angle.sine(),
    }
}
