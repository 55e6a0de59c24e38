//! Every call into FLINT.
//!
//! # Safety
//!
//! - A [`Ball`] owns one `acb_t`, which is initialised when it is made and cleared once, on drop. It
//!   holds no pointer to itself, so it may move. It never leaves this file, nor its thread.
//! - Each call gets pointers to live balls, and its result is none of its arguments.
//! - FLINT is built against the GMP and MPFR that rug links, so both mean the same by their types.
//! - FLINT keeps its caches by thread. They are freed when a thread that came here ends.
//! - FLINT aborts if memory runs out. The caller limits the size of arguments and the precision.
//!
//! Conversions round outwards both ways. Arb's exponents have no limit, so a bound beyond MPFR's range
//! is moved to its edge first.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::ptr::null_mut;

use flint3_sys as flint;
use flint3_sys::{acb_struct, arb_struct, arf_struct, fmpz, mag_struct, slong};
use gmp_mpfr_sys::gmp::mpz_t;
use gmp_mpfr_sys::mpfr::{mpfr_t, rnd_t};
use rug::float::{Special, exp_max, exp_min};
use rug::{Float, Integer};

use super::routine::Routine;
use crate::enclosure::{ComplexInterval, Interval};

/// Arb's results may be a few units wide in their last place.
const GUARD_BITS: u32 = 12;

// The bindings leave out whatever mentions GMP or MPFR.
unsafe extern "C" {
    fn fmpz_get_mpz(x: *mut mpz_t, y: *const fmpz);
    fn arf_set_mpfr(x: *mut arf_struct, y: *const mpfr_t);
    fn arf_get_mpfr(x: *mut mpfr_t, y: *const arf_struct, round: rnd_t) -> c_int;
}

struct Caches;

impl Drop for Caches {
    fn drop(&mut self) {
        // SAFETY: no ball outlives a call, and FLINT builds its caches anew if it is called again.
        unsafe { flint::flint_cleanup() }
    }
}

thread_local! {
    static CACHES: Caches = const { Caches };
}

/// A bound of an interval.
struct Bound(arf_struct);

impl Bound {
    fn new() -> Self {
        let mut bound = Bound(arf_struct::default());
        // SAFETY: the memory is ours, and holds nothing yet.
        unsafe { flint::arf_init(&mut bound.0) };
        bound
    }

    fn exactly(number: &Float) -> Self {
        let mut bound = Bound::new();
        // SAFETY: both numbers are initialised, and the second is only read.
        unsafe { arf_set_mpfr(&mut bound.0, number.as_raw()) };
        bound
    }

    fn rounded(&self, bits: u32, upwards: bool) -> Float {
        let (least, greatest) = (exp_min() + 1, exp_max() - 1);
        // SAFETY: the number is initialised, and is only read.
        let (sign, is_tiny, is_huge) = unsafe {
            let against = |exponent: i32| flint::arf_cmpabs_2exp_si(&self.0, exponent.into());
            (flint::arf_sgn(&self.0), against(least) < 0, against(greatest) >= 0)
        };
        let is_outwards = (sign > 0) == upwards;
        let edge = |exponent: i32| Float::with_val(bits, sign) << exponent;
        match (is_tiny, is_huge) {
            (true, _) if is_outwards => edge(least),
            (true, _) => Float::new(bits),
            (_, true) if is_outwards => Float::with_val(bits, Special::Infinity) * sign,
            (_, true) => edge(greatest),
            _ => {
                let mut number = Float::new(bits);
                let round = if upwards { rnd_t::RNDU } else { rnd_t::RNDD };
                // SAFETY: both numbers are initialised, and the value is within MPFR's range.
                unsafe { arf_get_mpfr(number.as_raw_mut(), &self.0, round) };
                number
            }
        }
    }
}

impl Drop for Bound {
    fn drop(&mut self) {
        // SAFETY: it was initialised, and is not used again.
        unsafe { flint::arf_clear(&mut self.0) }
    }
}

/// A complex number as two midpoints and two radii.
struct Ball(acb_struct);

impl Ball {
    fn zero() -> Self {
        let mut ball = Ball(acb_struct::default());
        // SAFETY: the memory is ours, and holds nothing yet.
        unsafe { flint::acb_init(&mut ball.0) };
        ball
    }

    /// A ball round a finite box, whose midpoint keeps every bit of the bounds.
    fn round(z: &ComplexInterval) -> Self {
        let mut ball = Ball::zero();
        for (part, x) in [(&mut ball.0.real, &z.re), (&mut ball.0.imag, &z.im)] {
            if !x.is_zero() {
                let [low, high] = [&x.low, &x.high].map(Bound::exactly);
                let bits = slong::from(x.stored_bits().max(x.bits)) + 2;
                // SAFETY: all three are initialised, and low ≤ high as FLINT demands.
                unsafe { flint::arb_set_interval_arf(part, &low.0, &high.0, bits) };
            }
        }
        ball
    }

    /// Divides a finite ball by a power of two near to its size, and returns the exponent.
    fn take_exponent(&mut self) -> Integer {
        let (mut size, mut exponent) = (mag_struct::default(), Integer::new());
        let (ball, size) = (&raw mut self.0, &raw mut size);
        // SAFETY: the size is initialised before its use and cleared after. FLINT lets a result be its
        // own argument in both calls where it is.
        unsafe {
            flint::mag_init(size);
            flint::acb_get_mag(size, ball);
            let own = &raw mut (*size).exp;
            fmpz_get_mpz(exponent.as_raw_mut(), own);
            flint::fmpz_neg(own, own);
            flint::acb_mul_2exp_fmpz(ball, ball, own);
            flint::mag_clear(size);
        }
        exponent
    }

    fn enclosure(&self, bits: u32) -> ComplexInterval {
        let part = |x: &arb_struct| {
            let (mut low, mut high) = (Bound::new(), Bound::new());
            // SAFETY: all three are initialised, and distinct.
            unsafe { flint::arb_get_interval_arf(&mut low.0, &mut high.0, x, slong::from(bits)) };
            Interval::between(low.rounded(bits, false), high.rounded(bits, true), bits)
        };
        ComplexInterval::new(part(&self.0.real), part(&self.0.imag))
    }
}

impl Drop for Ball {
    fn drop(&mut self) {
        // SAFETY: it was initialised, and is not used again.
        unsafe { flint::acb_clear(&mut self.0) }
    }
}

/// Arb's enclosure of a function on finite boxes, or None if it has no finite one. Across a cut it holds
/// the values on both sides.
pub(super) fn evaluate(
    routine: Routine,
    arguments: &[&ComplexInterval],
    bits: u32,
) -> Option<ComplexInterval> {
    Some(call(routine, arguments, bits)?.enclosure(bits))
}

/// The same as a box of size about 1, and the power of two by which to multiply that.
pub(super) fn evaluate_scaled(
    routine: Routine,
    arguments: &[&ComplexInterval],
    bits: u32,
) -> Option<(ComplexInterval, Integer)> {
    let mut ball = call(routine, arguments, bits)?;
    let exponent = ball.take_exponent();
    Some((ball.enclosure(bits), exponent))
}

fn call(routine: Routine, arguments: &[&ComplexInterval], bits: u32) -> Option<Ball> {
    if !arguments.iter().all(|argument| argument.is_finite()) {
        return None;
    }
    // This fails only while the thread is ending.
    let _ = CACHES.try_with(|_| ());
    let mut balls: Vec<Ball> = arguments.iter().map(|argument| Ball::round(argument)).collect();
    if let Some(z) = routine.off_axis(arguments[arguments.len() - 1], bits) {
        balls[arguments.len() - 1] = Ball::round(&z);
    }
    let at = |index: usize| &raw const balls[index].0;
    let mut results: [Ball; 4] = std::array::from_fn(|_| Ball::zero());
    let [y, second, third, fourth] = results.each_mut().map(|ball| &raw mut ball.0);
    let (p, none) = (slong::from(bits + GUARD_BITS), null_mut());
    // SAFETY: see the top of this file. Airy's routine takes null for a result that is not wanted.
    unsafe {
        match routine {
            Routine::Exp => flint::acb_exp(y, at(0), p),
            Routine::Ln => flint::acb_log(y, at(0), p),
            Routine::Sin => flint::acb_sin(y, at(0), p),
            Routine::Cos => flint::acb_cos(y, at(0), p),
            Routine::Erf => flint::acb_hypgeom_erf(y, at(0), p),
            Routine::Erfc => flint::acb_hypgeom_erfc(y, at(0), p),
            Routine::Erfi => flint::acb_hypgeom_erfi(y, at(0), p),
            Routine::RealErfInverse => {
                flint::arb_hypgeom_erfinv(&raw mut (*y).real, &raw const (*at(0)).real, p)
            }
            Routine::Gamma => flint::acb_gamma(y, at(0), p),
            Routine::ReciprocalGamma => flint::acb_rgamma(y, at(0), p),
            Routine::LogGamma => flint::acb_lgamma(y, at(0), p),
            Routine::Digamma => flint::acb_digamma(y, at(0), p),
            Routine::HurwitzZeta => flint::acb_hurwitz_zeta(y, at(0), at(1), p),
            Routine::Zeta => flint::acb_zeta(y, at(0), p),
            Routine::Polylog => flint::acb_polylog(y, at(0), at(1), p),
            Routine::BesselJ => flint::acb_hypgeom_bessel_j(y, at(0), at(1), p),
            Routine::BesselY => flint::acb_hypgeom_bessel_y(y, at(0), at(1), p),
            Routine::BesselI => flint::acb_hypgeom_bessel_i(y, at(0), at(1), p),
            Routine::BesselK => flint::acb_hypgeom_bessel_k(y, at(0), at(1), p),
            Routine::AiryAi => flint::acb_hypgeom_airy(y, none, none, none, at(0), p),
            Routine::AiryAiSlope => flint::acb_hypgeom_airy(none, y, none, none, at(0), p),
            Routine::AiryBi => flint::acb_hypgeom_airy(none, none, y, none, at(0), p),
            Routine::AiryBiSlope => flint::acb_hypgeom_airy(none, none, none, y, at(0), p),
            Routine::UpperGamma => flint::acb_hypgeom_gamma_upper(y, at(0), at(1), 0, p),
            Routine::LowerGamma => flint::acb_hypgeom_gamma_lower(y, at(0), at(1), 0, p),
            Routine::LowerBeta => flint::acb_hypgeom_beta_lower(y, at(0), at(1), at(2), 0, p),
            Routine::Ei => flint::acb_hypgeom_ei(y, at(0), p),
            Routine::ExpIntegral => flint::acb_hypgeom_expint(y, at(0), at(1), p),
            Routine::Si => flint::acb_hypgeom_si(y, at(0), p),
            Routine::Ci => flint::acb_hypgeom_ci(y, at(0), p),
            Routine::Hyp0F1 => flint::acb_hypgeom_0f1(y, at(0), at(1), 0, p),
            Routine::Hyp1F1 => flint::acb_hypgeom_m(y, at(0), at(1), at(2), 0, p),
            Routine::HyperU => flint::acb_hypgeom_u(y, at(0), at(1), at(2), p),
            Routine::Hyp2F1 => flint::acb_hypgeom_2f1(y, at(0), at(1), at(2), at(3), 0, p),
            Routine::EllipticK => flint::acb_elliptic_k(y, at(0), p),
            Routine::Theta(index) => {
                let mut thetas = [y, second, third, fourth];
                thetas.swap(0, index - 1);
                flint::acb_modular_theta(
                    thetas[0],
                    thetas[1],
                    thetas[2],
                    thetas[3],
                    at(0),
                    at(1),
                    p,
                );
            }
        }
    }
    let [result, ..] = results;
    // SAFETY: the ball is initialised, and is only read.
    (unsafe { flint::acb_is_finite(&result.0) } != 0).then_some(result)
}
