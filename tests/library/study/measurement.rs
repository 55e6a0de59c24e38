//! Measured errors against closed forms and a slow, obvious method.

use std::ops::ControlFlow;

use endfun::study::{Example, Study};
use endfun::{Error, Fit, Schedule, Side};

use super::{assert_within, example, unit};

#[test]
fn the_parts_of_the_error_match_a_direct_sum() {
    let f = |x: f64| x.sqrt() * (9.0 * x).cos();
    let (n, length) = (25, 10.0_f64);
    let found = Study::new(unit(), f).measure(&Schedule::e(2.0).unwrap(), n).unwrap();

    let at = |u: f64| f(1.0 / (1.0 + (length * (1.0 - 2.0 * u)).exp()));
    let half = |j: usize| if j == 0 || j == n { 0.5 } else { 1.0 };
    let wave = |k: usize, u: f64| (k as f64 * std::f64::consts::PI * u).cos();
    let coefficient = |k| {
        let term = |j| half(j) * at(j as f64 / n as f64) * wave(k, j as f64 / n as f64);
        2.0 * half(k) * (0..=n).map(term).sum::<f64>() / n as f64
    };
    let c: Vec<f64> = (0..=n).map(coefficient).collect();
    let error = |u: f64| (at(u) - (0..=n).map(|k| c[k] * wave(k, u)).sum::<f64>()).abs();
    let interior = (0..=4000).map(|j| error(f64::from(j) / 4000.0)).fold(0.0, f64::max);

    assert_within(found.interior.to_f64(), interior, 0.03);
    assert_within(found.left.to_f64(), at(0.0), 1e-9);
    assert_within(found.right.to_f64(), (f(1.0) - at(1.0)).abs(), 1e-9);
    assert!(!found.is_limited());
}

#[test]
fn an_end_without_a_value_is_measured_by_its_limit() {
    let study = Study::new(unit(), |x: f64| x * x.ln());
    let cut = 1.0 / (1.0 + 16_f64.exp());
    let found = study.measure(&Schedule::e(1.0).unwrap(), 256).unwrap();
    assert_within(found.left.to_f64(), -cut * cut.ln(), 1e-3);
}

#[test]
fn a_function_without_a_limit_is_refused() {
    for f in [|x: f64| 1.0 / x.sqrt(), |x: f64| x.ln(), |x: f64| (1.0 / x).sin()] {
        for degree in [16, 4096] {
            let outcome = Study::new(unit(), f).measure(&Schedule::de(1.0).unwrap(), degree);
            assert!(
                matches!(outcome, Err(Error::Unsettled { side: Side::Left, .. })),
                "{outcome:?}"
            );
        }
    }
}

#[test]
fn rounding_and_range_are_flagged_and_left_out_of_the_rate() {
    let schedule = Schedule::e(2.0).unwrap();
    let found = Study::new(unit(), f64::sqrt).convergence(&schedule, &[64, 256, 4096]).unwrap();
    let limited: Vec<bool> = found.rows.iter().map(|row| row.is_limited()).collect();
    assert_eq!(limited, [false, false, true]);
    assert_within(found.fitted_rate.unwrap(), 1.0, 1e-3);

    let slow = Study::new(unit(), |x: f64| x.powf(0.01));
    assert!(slow.measure(&Schedule::de(1.0).unwrap(), 4096).unwrap().is_limited());
}

#[test]
fn the_exponent_is_that_of_the_worse_end_of_any_piece() {
    let tau = |study: Study<f64>| {
        let found = study.convergence(&Schedule::de(1.0).unwrap(), &[8]).unwrap();
        found.regularity.map(|regularity| regularity.tau())
    };
    let fit = Fit::on(-1.0_f64, 3.0);
    let two_ends = Study::new_at(fit, |p| 1.0 + p.from_left().sqrt() * p.from_right().powf(0.2));
    assert_within(tau(two_ends).unwrap(), 0.2, 0.01);
    let pieces = Fit::on_pieces([-1.0, 0.0, f64::INFINITY]);
    assert_within(
        tau(Study::new(pieces, |x: f64| (-x.abs().cbrt()).exp())).unwrap(),
        1.0 / 3.0,
        0.01,
    );
    assert_eq!(tau(Study::new(unit(), |_| 2.0)), None);
}

#[test]
fn the_least_degree_is_the_first_that_a_scan_finds() {
    let schedule = Schedule::sde(0.3, 1.0).unwrap();
    for (omega, tolerance) in [(3.0, 1e-3), (11.0, 0.3), (47.3, 1e-2), (60.0, 1e-9)] {
        let study = Study::example(unit().tolerance(tolerance), Example::Wave(omega)).unwrap();
        let meets = |&n: &usize| study.measure(&schedule, n).unwrap().error().to_f64() <= tolerance;
        assert_eq!(Some(study.least_degree(&schedule).unwrap().degree), (1..).find(meets));
    }
}

#[test]
fn searches_end_with_their_cause() {
    let schedule = Schedule::de(1.0).unwrap();
    let least = |fit, f: fn(f64) -> f64| Study::new(fit, f).least_degree(&schedule).unwrap_err();
    assert!(matches!(least(unit(), f64::sqrt), Error::Parameter { .. }));
    assert!(matches!(least(unit().digits(30), f64::sqrt), Error::Noise { .. }));
    let kink = least(unit().digits(8).max_degree(500), |x| (x - 0.3).abs());
    let Error::Unresolved { limit: 500, x, .. } = kink else { panic!("{kink}") };
    assert_within(x.parse().unwrap(), 0.3, 0.03);
    let steep = least(unit().tolerance(3e-16), |x| (300.0 * x).sin());
    assert!(matches!(steep, Error::Noise { .. }));
    let cancelled = unit().digits(8).on_progress(|_| ControlFlow::Break(()));
    assert!(matches!(least(cancelled, f64::sqrt), Error::Cancelled));
}

#[test]
fn bad_degrees_are_refused() {
    let (study, schedule) = (example(Example::CubeRoot), Schedule::e(1.0).unwrap());
    for degrees in [&[][..], &[4, 0], &[4, usize::MAX], &[4, 1 << 23], &[4; 1001]] {
        assert!(study.convergence(&schedule, degrees).unwrap_err().is_bad_input());
    }
}

#[test]
fn a_profile_shows_the_graph_and_the_true_error() {
    let f = |x: f64| (-x).exp() / x.sqrt();
    let fit = Fit::on_pieces([0.0, 1.0, f64::INFINITY]).digits(8);
    let p = fit.run(f).unwrap();
    let profile = Study::new(fit, f).profile(&p).unwrap();
    assert!(profile.graph.concat().iter().all(|&(x, value)| (value - f(x)).abs() < 1e-6));
    assert!(profile.graph[1].last().is_some_and(|&(x, _)| (4.0..12.0).contains(&x)));
    assert_eq!(profile.coefficients.concat().len(), p.degree() + 2);
    let largest = profile.errors.concat().iter().map(|point| point.1.to_f64()).fold(0.0, f64::max);
    assert!((1e-11..1e-8).contains(&largest), "{largest}");

    let elsewhere = Study::new(unit(), f).profile(&p);
    assert!(matches!(elsewhere, Err(Error::DomainMismatch { .. })));
}
