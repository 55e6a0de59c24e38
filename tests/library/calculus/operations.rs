//! Antiderivatives, derivatives, blow-ups, infinite intervals and arithmetic, against closed forms.

use std::f64::consts::{FRAC_PI_2, PI};

use approx::{assert_abs_diff_eq, assert_abs_diff_ne, assert_relative_eq};
use endfun::num_complex::Complex;
use endfun::{Error, Fit, MapKind, Side};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Function, INF, fit};

#[test]
fn every_map_integrates_and_differentiates() {
    for kind in [MapKind::E, MapKind::Se, MapKind::De, MapKind::Sde] {
        let p = Fit::on(0.0, 4.0)
            .map(kind)
            .digits(12)
            .run(|x: f64| (3.0 * x.sqrt()).cos() / x.sqrt())
            .unwrap();
        assert_abs_diff_eq!(p.integral().unwrap(), 6.0_f64.sin() / 1.5, epsilon = 1e-11);
        assert_abs_diff_eq!(
            p.antiderivative().unwrap().eval(1.0).unwrap(),
            3.0_f64.sin() / 1.5,
            epsilon = 1e-11
        );
        assert_abs_diff_eq!(
            p.derivative_at(1.0).unwrap().value,
            -1.5 * 3.0_f64.sin() - 0.5 * 3.0_f64.cos(),
            epsilon = 1e-9
        );
    }
}

#[test]
fn the_antiderivative_of_a_blow_up_is_right_up_to_both_ends() {
    let p = Fit::on(-1.0_f64, 1.0)
        .digits(13)
        .run_at(|p| 1.0 / (p.from_left() * p.from_right()).sqrt())
        .unwrap();
    assert_eq!(p.pieces()[0].exponents(), [&-0.5, &-0.5]);
    let area = p.antiderivative().unwrap();
    for distance in [0.0, 1e-300, 1e-30, 1e-20, 1e-9, 0.01, 0.4, 1.0] {
        // asin(d − 1) + π/2 = 2 asin √(d/2)
        let exact = 2.0 * f64::sqrt(distance / 2.0).asin();
        assert_abs_diff_eq!(
            area.eval_near(Side::Left, distance).unwrap(),
            exact,
            epsilon = 1e-13 * PI
        );
        assert_abs_diff_eq!(
            area.eval_near(Side::Right, distance).unwrap(),
            PI - exact,
            epsilon = 1e-13 * PI
        );
    }
    let whole_line = fit(-INF, INF, |x| 1.0 / (1.0 + x * x)).antiderivative().unwrap();
    for x in [-INF, -1e9, -1.0, 0.0, 3.0, INF] {
        assert_abs_diff_eq!(whole_line.eval(x).unwrap(), x.atan() + FRAC_PI_2, epsilon = 1e-13);
    }
}

#[test]
fn a_blow_up_gives_digits_or_says_that_it_has_none() {
    let p = fit(0.0, 1.0, |x| x.cos() / x.cbrt());
    assert_relative_eq!(p.eval(1e-300).unwrap(), 1e100, max_relative = 1e-13);
    assert!(matches!(p.eval(0.0), Err(Error::Unbounded { .. })));
    let log = fit(0.0, 1.0, f64::ln);
    for x in [0.9, 1e-3, 1e-20, 1e-100, 1e-200, 1e-305] {
        match log.eval_estimate(x) {
            Ok(found) => assert!(
                (found.value - x.ln()).abs() <= found.error && (x < 1e-30 || found.error < 1e-10)
            ),
            Err(error) => assert!(matches!(error, Error::Unbounded { .. }) && x < 1e-150),
        }
    }
}

#[test]
fn derivatives_keep_their_digits_towards_an_end() {
    let p = fit(0.0, 1.0, f64::sqrt);
    let slope = p.derivative().unwrap();
    assert_relative_eq!(slope.eval(0.5).unwrap(), 0.5_f64.sqrt(), max_relative = 1e-12);
    assert_relative_eq!(slope.eval(1e-10).unwrap(), 5e4, max_relative = 1e-8);
    for x in [0.999, 0.5, 1e-5, 1e-20] {
        let found = p.derivative_at(x).unwrap();
        assert!((found.value - 0.5 / x.sqrt()).abs() <= found.error);
    }
    assert!(matches!(p.derivative_at(1e-100), Err(Error::Unbounded { .. })));
    assert_abs_diff_eq!(slope.integral().unwrap(), 1.0, epsilon = 1e-12);
    assert_relative_eq!(
        slope.derivative().unwrap().eval(0.25).unwrap(),
        -2.0,
        max_relative = 1e-10
    );
    assert_relative_eq!(
        fit(-INF, INF, f64::atan).derivative_at(-3.0).unwrap().value,
        0.1,
        max_relative = 1e-12
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_derivative_of_an_antiderivative_is_the_function(
        left in -0.7..2.0, right in -0.7..2.0, frequency in 0.0..200.0, start in -5.0..5.0, share in 0.01..0.99,
    ) {
        // A power between 0 and 1/10 does not settle within the range of f64.
        prop_assume!(!(0.0..0.1).contains(&left) && !(0.0..0.1).contains(&right));
        let f = |x: f64, y: f64| x.powf(left) * y.powf(right) * f64::cos(frequency * x);
        let p = Fit::<f64>::on(start, start + 2.0).run_at(|p| f(p.from_left(), p.from_right())).unwrap();
        let back = p.antiderivative().unwrap().derivative().unwrap();
        let x: f64 = start + 2.0 * share;
        let found = back.eval_estimate(x).unwrap();
        let error = (found.value - f(x - start, start + 2.0 - x)).abs();
        prop_assert!(error <= found.error && error < 1e-9, "{:?}", found);
    }
}

#[test]
fn arithmetic_carries_its_errors() {
    let (p, blow_up) = (fit(0.0, 2.0, |x| x.cbrt() + 1.0), fit(0.0, 2.0, |x| 1.0 / x.sqrt()));
    let q =
        Fit::on_pieces([0.0, 0.5, 2.0]).run(|x: f64| (x - 0.5).abs() + (40.0 * x).sin()).unwrap();
    let (f, g) = (|x: f64| x.cbrt() + 1.0, |x: f64| (x - 0.5).abs() + (40.0 * x).sin());
    let results: [(_, &dyn Fn(f64) -> f64); 11] = [
        (&p + &q, &|x| f(x) + g(x)),
        (&p - &q, &|x| f(x) - g(x)),
        (&p * &q, &|x| f(x) * g(x)),
        (&q / &p, &|x| g(x) / f(x)),
        (&p - &p, &|_| 0.0),
        (&(&p * 3.0).unwrap() + 1.0, &|x| 3.0 * f(x) + 1.0),
        (&(&p - 1.0).unwrap() / 4.0, &|x| x.cbrt() / 4.0),
        (&blow_up + &p, &|x| 1.0 / x.sqrt() + f(x)),
        (&blow_up * &q, &|x| g(x) / x.sqrt()),
        (&p / &blow_up, &|x| f(x) * x.sqrt()),
        (q.compose(|v| (2.0 * v).exp()).map_err(Into::into), &|x| (2.0 * g(x)).exp()),
    ];
    for (k, (result, exact)) in results.into_iter().enumerate() {
        let result = result.unwrap();
        for x in [1e-40, 1e-7, 0.123, 0.5, 0.5 + 1e-9, 1.7, 2.0] {
            let found = result.eval_estimate(x).unwrap();
            assert!((found.value - exact(x)).abs() <= found.error, "{k} at {x}: {found:?}");
            assert!(x < 0.1 || found.error < 1e-9, "{k} at {x}: {found:?}");
        }
    }
    let root = fit(0.0, 1.0, |x| x).compose(f64::sqrt).unwrap();
    assert!(
        (root.eval(1e-18).unwrap() - 1e-9).abs() <= root.report().error()
            && root.report().error() < 1e-6
    );
}

#[test]
fn arithmetic_names_what_it_cannot_do() {
    let p = fit(0.0, 1.0, f64::exp);
    let error = (&p + &fit(0.0, 2.0, f64::exp)).unwrap_err();
    assert!(matches!(error, Error::DomainMismatch { .. }) && error.to_string().contains("[0, 2]"));
    let divisors: [(Function, f64); 3] =
        [(|x| x - 0.25, 0.25), (|x| (x - 0.6) * (x - 0.6), 0.6), (f64::sqrt, 0.0)];
    for (divisor, zero) in divisors {
        let error = (&p / &fit(0.0, 1.0, divisor)).unwrap_err();
        assert!(
            matches!(&error, Error::DivisionByZero { x, .. } if (x.parse::<f64>().unwrap() - zero).abs() < 1e-6),
            "{error}"
        );
    }
    assert!(matches!(&p / 0.0, Err(Error::DivisionByZero { .. })));
    assert!(matches!(&p * f64::NAN, Err(Error::Parameter { .. })));
    assert!(matches!(&p * f64::MAX, Err(Error::Parameter { .. })));

    let complex = |f: fn(f64) -> Complex<f64>| Fit::on(0.0, 1.0).run(f).unwrap();
    let (turn, line) =
        (complex(|x| Complex::cis(9.0 * x)), complex(|x| Complex::new(1.0, 2.0) * (x - 0.4)));
    assert!(matches!(&turn / &line, Err(Error::DivisionByZero { .. })));
    assert!(
        ((&line / &turn).unwrap().eval(1.0).unwrap() - Complex::new(0.6, 1.2) * Complex::cis(-9.0))
            .norm()
            < 1e-12
    );
}

#[test]
fn inner_products_and_norms() {
    let p = Fit::on(0.0, 1.0).run(|x: f64| Complex::cis(20.0 * x) * x.sqrt() * 1e200).unwrap();
    assert_relative_eq!(p.l2_norm().unwrap(), 0.5_f64.sqrt() * 1e200, max_relative = 1e-12);
    assert_relative_eq!(p.max_norm().unwrap(), 1e200, max_relative = 1e-12);
    let q = Fit::on(0.0, 1.0).run(|x: f64| Complex::cis(20.0 * x + FRAC_PI_2)).unwrap();
    assert!((p.inner(&q).unwrap() / 1e200 - Complex::new(0.0, 2.0 / 3.0)).norm() < 1e-12);
    assert_relative_eq!(
        fit(0.0, 1.0, |x| x.powf(-0.25)).l2_norm().unwrap(),
        2.0_f64.sqrt(),
        max_relative = 1e-12
    );
    assert_relative_eq!(
        fit(0.0, INF, |x| (-x).exp()).l2_norm().unwrap(),
        0.5_f64.sqrt(),
        max_relative = 1e-12
    );
    assert!(matches!(fit(0.0, 1.0, |x| x.powf(-0.5)).l2_norm(), Err(Error::Divergent { .. })));
    assert!(matches!(fit(0.0, 1.0, f64::ln).max_norm(), Err(Error::Unbounded { .. })));
    assert_eq!(fit(0.0, 1.0, |_| 0.0).max_norm().unwrap(), 0.0);
}

#[test]
fn approximants_compare_as_functions() {
    let p = fit(0.0, 1.0, f64::sqrt);
    assert_abs_diff_eq!(p, Fit::on_pieces([0.0, 0.4, 1.0]).run(f64::sqrt).unwrap());
    assert_abs_diff_ne!(p, fit(0.0, 1.0, |x| x.sqrt() + 1e-9 * x), epsilon = 9e-10);
    assert_abs_diff_ne!(p, fit(0.0, 2.0, f64::sqrt), epsilon = 10.0);
    assert_relative_eq!((&p * 1e9).unwrap(), fit(0.0, 1.0, |x| 1e9 * x.sqrt()));
}

#[cfg(feature = "rug")]
#[test]
fn calculus_at_100_digits() {
    use endfun::Real;
    use endfun::rug::Float;
    let number = |value: f64| Float::with_val(400, value);
    let fit = Fit::on(number(-1.0), number(1.0)).digits(100);
    let f = |x: &Float| (1_u32 - x.clone().square()).recip_sqrt();
    let (p, pi, tolerance) = (fit.run(f).unwrap(), Float::pi(400), number(1e-100));
    assert!((fit.integrate(f).unwrap().value - &pi).abs() < tolerance.clone() * &pi);
    let area = p.antiderivative().unwrap();
    for x in [number(-1.0), number(0.3), number(1.0) - 1e-80, number(1.0)] {
        assert!(
            (area.eval(&x).unwrap() - x.asin() - pi.clone() / 2_u32).abs()
                < tolerance.clone() * &pi
        );
    }
    assert!((area.derivative_at(number(0.3)).unwrap().value - f(&number(0.3))).abs() < 1e-96);
}
