//! The maps against the paper's formulas at high precision, and their properties.

use endfun::{Error, Map, Real, Schedule, Side, lambert_w};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Wide, constant};

fn maps<T: Real>(alpha: f64, bits: u32) -> [Map<T>; 4] {
    let alpha = T::from_f64(alpha, bits);
    [Map::e(), Map::se(alpha.clone()).unwrap(), Map::de(), Map::sde(alpha).unwrap()]
}

#[cfg(feature = "rug")]
mod against_mpfr {
    use endfun::MapKind;
    use endfun::rug::Float;

    use super::*;
    use crate::support::Random;

    /// `ψ⁻¹(s)` as the paper prints it, with so many bits that nothing cancels.
    fn printed(kind: MapKind, alpha: f64, s: &Float) -> Float {
        let (pi, s) = (Float::pi(s.prec()), s.clone());
        let rate = pi.clone() / alpha;
        let extra = match kind {
            MapKind::E => return ((-s).exp() + 1_u32).recip(),
            MapKind::De => return ((-pi * s.sinh()).exp() + 1_u32).recip(),
            MapKind::Se => constant(&s, 0.0),
            _ => (s.clone() * &rate).sinh() / (rate.clone() / 2_u32).cosh(),
        };
        let side = |shift: f64| ((s.clone() + shift) * &rate + &extra).exp() + 1_u32;
        (side(0.5) / side(-0.5)).ln() / rate
    }

    #[test]
    fn f64_distances_are_within_16_epsilon_times_their_condition() {
        let random = &mut Random(1);
        let barriers = [1e-4, 0.0043, 0.0044, 0.0045, 0.23, 0.24, 0.25, 30.0];
        for round in 0..1200 {
            let alpha =
                barriers.get(round % 40).copied().unwrap_or_else(|| random.log_between(1e-4, 30.0));
            let distance = if round % 3 == 0 {
                random.between(0.0, 0.5)
            } else {
                (-random.log_between(0.7, 690.0)).exp()
            };
            for map in maps::<f64>(alpha, 53) {
                let s = map.forward(Side::Left, distance).unwrap();
                let (_, found) = map.inverse(s).unwrap();
                let truth = printed(map.kind(), alpha, &Float::with_val(1200, s));
                let error = ((truth.clone() - found) / &truth).abs().to_f64();
                let allowed = 16.0 * f64::EPSILON * (1.0 - truth.ln().to_f64());
                assert!(error <= allowed, "{map:?} at {s}: {error:e}");
            }
        }
    }

    #[test]
    fn wide_distances_and_derivatives_match_the_printed_formulas() {
        for (alpha, s) in [(0.01, -0.3), (0.01, -0.51), (0.3, -0.9), (5.0, -0.01), (5.0, -2.5)] {
            for map in maps::<Float>(alpha, 400) {
                let (wide, step) = (Float::with_val(3000, s), Float::with_val(3000, 1) >> 300_u32);
                let at = |s: Float| printed(map.kind(), alpha, &s);
                let slope = (at(wide.clone() + &step) - at(wide.clone() - &step)) / step / 2_u32;
                let s = Float::with_val(400, s);
                assert!((at(wide) / map.inverse(&s).unwrap().1 - 1_u32).log2_abs() < -385.0);
                assert!((slope / map.derivative(&s).unwrap() - 1_u32).log2_abs() < -385.0);
            }
        }
    }
}

fn check_properties<T: Real>(alpha: f64, depth: f64, bits: u32) {
    for map in maps::<T>(alpha, bits) {
        let distance = T::from_f64(-depth, bits).exp();
        let s = map.forward(Side::Right, &distance).unwrap();
        assert_eq!(map.forward(Side::Left, &distance).unwrap(), -s.clone());
        let (side, back) = map.inverse(&s).unwrap();
        assert_eq!(
            (side, map.inverse(-s.clone()).unwrap()),
            (Side::Right, (Side::Left, back.clone()))
        );

        // Rounding s moves the distance by dx/ds times as much.
        let slope = map.derivative(&s).unwrap();
        let condition =
            1.0 + depth + (slope.clone() / &distance).to_f64() * (s.to_f64() + alpha + 1.0);
        let error = (back.clone() / distance - constant(&s, 1.0)).log2_abs();
        assert!(error <= condition.log2() + 5.0 - f64::from(s.bits()), "{map:?}: {error}");

        let further = map.inverse(s.clone() + constant(&s, 1e-3 * alpha)).unwrap().1;
        assert!(further <= back && slope.to_f64() >= 0.0);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn round_trip_symmetry_and_monotonicity(log_alpha in -9.2..3.4, log_depth in -0.3..6.3) {
        let (alpha, depth) = (f64::exp(log_alpha), f64::exp(log_depth));
        check_properties::<f32>(alpha.max(0.01), depth.min(70.0), 24);
        check_properties::<f64>(alpha, depth, 53);
        check_properties::<Wide>(alpha, depth, 113);
        #[cfg(feature = "rug")]
        check_properties::<Wide>(alpha, depth.powi(2).max(0.7), 1000);
    }

    #[test]
    fn lambert_w_solves_its_equation(log in -600.0..600.0) {
        fn residual<T: Real>(log: f64, bits: u32) -> f64 {
            let x = T::from_f64(log.exp(), bits);
            let w: T = lambert_w::<T>(&x).unwrap();
            let condition = (1.0 + w.to_f64()).log2();
            (w.clone().exp() * w / &x - constant(&x, 1.0)).log2_abs() - condition + f64::from(x.bits())
        }
        prop_assert!(residual::<f64>(log, 53) < 3.0);
        prop_assert!(residual::<Wide>(log, 2000) < 5.0);
    }
}

#[test]
fn nothing_overflows_far_out() {
    for alpha in [1e-8, 1e-4, 0.0044, 0.24, 30.0, 1e8] {
        for map in maps::<f64>(alpha, 53) {
            for s in [0.0, 0.49, 0.5, 0.51, 3.0, 800.0, 1e12, f64::MAX] {
                let ((_, distance), slope) = (map.inverse(s).unwrap(), map.derivative(s).unwrap());
                assert!(
                    (0.0..=0.500_000_1).contains(&distance) && slope.is_finite(),
                    "{map:?} at {s}"
                );
            }
            assert_eq!(map.forward(Side::Left, 0.0).unwrap(), f64::NEG_INFINITY);
            assert_eq!(map.forward(Side::Left, 1.0).unwrap(), f64::INFINITY);
            assert!(map.forward(Side::Right, 5e-310).unwrap().is_finite());
        }
    }
}

#[test]
fn schedules_follow_the_theorems_and_the_captions() {
    // W(e) = 1
    let (c, pi) = (std::f64::consts::E / 100.0, std::f64::consts::PI);
    let close = |a: f64, b: f64| assert!((a - b).abs() < 1e-15, "{a} is not {b}");
    close(Schedule::e(3.5).unwrap().at(100).unwrap().1, 35.0);
    close(Schedule::de(c).unwrap().at(100).unwrap().1, 2.0);
    close(Schedule::de(c).unwrap().unshifted().at(100).unwrap().1, 1.0);
    let (map, length) = Schedule::sde(0.2, c).unwrap().at(100).unwrap();
    close(length, 0.7);
    close(*map.alpha().unwrap(), 0.2 * pi / (pi / 2.0 + 1.0));
    close(
        *Schedule::sde(0.2, c).unwrap().unshifted().at(100).unwrap().0.alpha().unwrap(),
        0.2 * pi,
    );
}

#[test]
fn bad_arguments_are_named() {
    let errors = [
        (Map::se(0.0).unwrap_err(), "alpha is 0"),
        (Map::sde(f64::NAN).unwrap_err(), "alpha is NaN"),
        (Map::<f64>::e().forward(Side::Left, 1.5).unwrap_err(), "1.5"),
        (Map::<f64>::de().inverse(f64::NAN).unwrap_err(), "NaN"),
        (Schedule::sde(-1.0, 1.0).unwrap_err(), "l0 is -1"),
        (Schedule::e(1.0).unwrap().at(0).unwrap_err(), "n is 0"),
        (lambert_w::<f64>(-1.0).unwrap_err(), "-1"),
    ];
    for (error, text) in errors {
        assert!(
            matches!(error, Error::Parameter { .. }) && error.to_string().contains(text),
            "{error}"
        );
    }
}

#[test]
fn the_maps_with_a_regular_end_follow_their_formulas() {
    use endfun::{Fit, MapKind};
    type Forward = fn(f64, f64) -> f64;
    let formulas: [(MapKind, Forward); 3] = [
        (MapKind::Chebyshev, |t, y| 2.0 * (t / y).sqrt().atan() - std::f64::consts::FRAC_PI_2),
        (MapKind::FoldedLeft, |t, y| -((y / t).sqrt().asinh() / 0.75).asinh()),
        (MapKind::FoldedRight, |t, y| ((t / y).sqrt().asinh() / 0.75).asinh()),
    ];
    for (kind, forward) in formulas {
        let fit = Fit::on(0.0, 1.0).map(kind);
        let p =
            if kind == MapKind::Chebyshev { fit } else { fit.alpha(0.75) }.run(f64::exp).unwrap();
        let (piece, [left, right]) = (&p.pieces()[0], p.pieces()[0].lengths());
        for distance in [1e-12, 1e-3, 0.3, 0.5, 0.9] {
            for (side, t, y) in
                [(Side::Left, distance, 1.0 - distance), (Side::Right, 1.0 - distance, distance)]
            {
                let s = piece.map().forward(side, distance).unwrap();
                assert!((s - forward(t, y)).abs() < 1e-14, "{kind} at {t}");
                let (back, found) = piece.map().inverse(s).unwrap();
                assert!(
                    (if back == side { found } else { 1.0 - found } / distance - 1.0).abs() < 1e-9
                );
                let slope = 2e-6 / (forward(t + 1e-6, y - 1e-6) - forward(t - 1e-6, y + 1e-6));
                assert!(
                    distance < 1e-3
                        || (piece.map().derivative(s).unwrap() / slope - 1.0).abs() < 1e-6
                );
                let angle = std::f64::consts::PI * ((s + left) / (left + right)).clamp(0.0, 1.0);
                let sum: f64 = piece
                    .coefficients()
                    .iter()
                    .zip(0..)
                    .map(|(c, k)| c * (angle * f64::from(k)).cos())
                    .sum();
                assert!((sum - t.exp()).abs() < 1e-13, "{kind} at {t}");
            }
        }
        assert!(
            piece.map().inverse(if kind == MapKind::FoldedRight { -2.0 } else { 2.0 }).is_err()
        );
    }
}
