//! Against MPFR, on seeded arguments that crowd where each function is hard.

use rug::float::{Constant, Special};
use rug::ops::Pow;

use super::*;

type Quick = fn(&Float, u32) -> Option<Float>;
type Slow = fn(Float) -> Float;

/// Arguments with a precision for the result.
fn arguments(count: usize) -> impl Iterator<Item = (Float, u32)> {
    let mut state = 1_u64;
    let mut random = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let special = [Special::Zero, Special::NegZero, Special::Infinity, Special::Nan]
        .map(|x| Float::with_val(64, x));
    let special = special
        .into_iter()
        .chain([1, -1, 2].map(|x| Float::with_val(64, x)))
        .chain([Float::with_val(200, 3) >> ((1 << 30) + 1)])
        .map(|x| (x, 200));
    // Each change of the number of limbs, and the last.
    let borders =
        (100..600).chain(4000..4100).map(|bits| (Float::with_val(bits, 0.7).sqrt(), bits));
    special.chain(borders).chain((0..count).map(move |k| {
        let bits = (2.0 + 11.0 * random() * random()).exp2() as u32 + (300.0 * random()) as u32;
        let own = bits + (300.0 * random() * random()) as u32;
        let octaves = random().powi(3) * if random() < 0.7 { -400.0 } else { 100.0 };
        let x = (Float::with_val(own, 4.0 * random()).sqrt() << octaves as i32)
            * if k % 3 == 0 { -1 } else { 1 };
        let x = match k % 8 {
            0 => x + 1,
            1 => x - 1,
            2 => x + Float::with_val(own, Constant::Pi) * (40.0 * random()) as i32 / 2,
            3 => Float::with_val(8, x),
            _ => x,
        };
        (x, bits)
    }))
}

#[test]
fn kernels_are_within_their_bounds() {
    let functions: [(Quick, Slow); 11] = [
        (near::exp, Float::exp),
        (near::exp_m1, Float::exp_m1),
        (near::ln, Float::ln),
        (near::ln_1p, Float::ln_1p),
        (near::atan, Float::atan),
        (near::cos, Float::cos),
        (near::sin, Float::sin),
        (near::tan, Float::tan),
        (near::cosh, Float::cosh),
        (near::sinh, Float::sinh),
        (near::tanh, Float::tanh),
    ];
    for (index, (quick, slow)) in functions.into_iter().enumerate() {
        let mut answered = 0;
        for (x, bits) in arguments(2000) {
            let Some(value) = quick(&x, bits) else { continue };
            let exact = slow(Float::with_val(x.prec().max(bits) + 64, &x));
            let error = (Float::with_val(64, &exact - &value) / exact).abs();
            assert!(error << (bits + 2) <= 1, "function {index} at {x}, {bits} bits");
            answered += 1;
        }
        assert!(answered > 1500, "function {index}: {answered}");
    }
}

#[test]
fn rounded_values_are_those_of_mpfr() {
    let functions: [(Slow, Slow); 10] = [
        (rounded::exp, Float::exp),
        (rounded::exp_m1, Float::exp_m1),
        (rounded::ln, Float::ln),
        (rounded::ln_1p, Float::ln_1p),
        (rounded::atan, Float::atan),
        (rounded::asinh, Float::asinh),
        (rounded::cos, Float::cos),
        (rounded::sin, Float::sin),
        (rounded::cosh, Float::cosh),
        (rounded::sinh, Float::sinh),
    ];
    let mut last = Float::with_val(64, 0.5);
    for (x, _) in arguments(1500) {
        for (index, (quick, slow)) in functions.into_iter().enumerate() {
            assert_eq!(
                quick(x.clone()).as_ord(),
                slow(x.clone()).as_ord(),
                "function {index} at {x}"
            );
        }
        assert_eq!(
            rounded::power(x.clone(), &last).as_ord(),
            x.clone().pow(&last).as_ord(),
            "{x}^{last}"
        );
        let ((sin, cos), exact) = (rounded::sin_and_cos(x.clone()), x.clone().sin_cos(x.clone()));
        assert_eq!([sin.as_ord(), cos.as_ord()], [exact.0.as_ord(), exact.1.as_ord()], "{x}");
        last = x;
    }
}

#[test]
fn pi_is_that_of_mpfr() {
    for bits in 1..700 {
        assert_eq!(pi(bits), Float::with_val(bits, Constant::Pi), "{bits} bits");
    }
}

#[test]
fn a_rough_logarithm_is_within_its_bound() {
    use crate::scalar::Kernel;
    for (x, _) in arguments(2000).filter(|(x, _)| x.is_normal()) {
        let exact = Float::with_val(80, x.as_abs().log2_ref());
        assert!((exact - x.rough_log2()).abs() < 1e-5, "{x}");
    }
}

#[test]
fn a_sine_and_a_cosine_together_are_within_three_quarters_of_their_last_bits() {
    for (x, bits) in arguments(2000).filter(|(x, _)| x.is_normal()) {
        let wide = Float::with_val(x.prec().max(bits) + 64, &x);
        for (value, exact) in
            sin_and_cos(&x, bits).into_iter().zip([wide.clone().sin(), wide.cos()])
        {
            let last_bit = value.get_exp().unwrap() - bits as i32;
            assert!((exact - value).abs() >> last_bit <= 0.75, "{x}, {bits} bits");
        }
    }
}
