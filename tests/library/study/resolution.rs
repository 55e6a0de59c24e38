//! Points per wavelength. The expected constants come from an independent program, to about 1%.

use std::f64::consts::PI;

use endfun::study::{self, Resolution};
use endfun::{Error, Schedule};

use super::assert_within;

fn resolution(
    schedule: &Schedule<f64>,
    omegas: &[f64],
    delta: f64,
) -> endfun::Result<Vec<Resolution>> {
    study::resolution(&super::unit().tolerance(delta), schedule, omegas)
}

/// `R(ω; 0.01)/unit(ω)` at each frequency, checked against its expected value.
fn constants(schedule: Schedule<f64>, unit: fn(f64) -> f64, expected: &[(f64, f64)]) -> Vec<f64> {
    let check = |&(omega, constant): &(f64, f64)| {
        let row = resolution(&schedule, &[omega], 0.01).unwrap()[0];
        assert!(row.found.error().to_f64() <= 0.01 && row.found.degree as f64 > row.predicted);
        let found = row.found.degree as f64 / unit(omega);
        assert_within(found, constant, 0.03);
        found
    };
    let found: Vec<f64> = expected.iter().map(check).collect();
    assert!(found.is_sorted_by(|a, b| a > b), "{found:?}");
    found
}

#[test]
fn e_needs_the_square_of_the_frequency() {
    let found = constants(Schedule::e(0.5).unwrap(), |w| w * w, &[(100.0, 0.281), (400.0, 0.262)]);
    assert_within(found[1], 0.25, 0.06);
}

#[test]
fn de_needs_a_logarithm_more_than_the_frequency() {
    let expected = [(100.0, 5.02), (400.0, 4.46)];
    let found = constants(Schedule::de(1.0).unwrap(), |w| w * w.ln(), &expected);
    // Each factor of 4 in ω adds about π·log 4 points to a wavelength.
    let higher = resolution(&Schedule::de(1.0).unwrap(), &[1600.0], 0.01).unwrap()[0];
    let added = higher.points_per_wavelength() - found[1] * 400_f64.ln();
    assert_within(added, PI * 4_f64.ln(), 0.1);
}

#[test]
#[ignore = "transforms of nearly a million points, about 20 s"]
fn de_at_a_high_frequency() {
    constants(Schedule::de(1.0).unwrap(), |w| w * w.ln(), &[(6400.0, 3.98)]);
}

#[test]
fn se_and_sde_need_a_constant_number_of_points() {
    let se = [(100.0, 3.10), (400.0, 2.96), (6400.0, 2.85)];
    assert_within(constants(Schedule::se(0.2, 0.8).unwrap(), |w| w, &se)[2], 2.8, 0.02);
    let sde = [(100.0, 3.05), (400.0, 2.88), (6400.0, 2.82)];
    assert_within(constants(Schedule::sde(0.2, 1.0).unwrap(), |w| w, &sde)[2], 2.8, 0.02);
    for schedule in [Schedule::se(0.7, 0.8), Schedule::sde(0.7, 1.0)] {
        let row = resolution(&schedule.unwrap(), &[1000.0], 0.01).unwrap()[0];
        assert_within(row.points_per_wavelength(), 4.8, 0.05);
    }
}

#[test]
fn sde_comes_near_two_points_per_wavelength() {
    constants(Schedule::sde(0.01, 1.0).unwrap(), |w| w, &[(20_000.0, 2.08)]);
}

#[test]
fn bad_requests_are_refused_before_any_work() {
    let run = |omegas: &[f64], delta| resolution(&Schedule::e(0.5).unwrap(), omegas, delta);
    for omega in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(run(&[4000.0, omega], 0.01), Err(Error::Parameter { .. })));
    }
    for delta in [0.0, 1.0, -0.5, f64::NAN] {
        assert!(matches!(run(&[1.0], delta), Err(Error::Parameter { .. })));
    }
    for omega in [5000.0, 1e300] {
        assert!(matches!(run(&[4000.0, omega], 0.01), Err(Error::Limit { .. })));
    }
    assert!(matches!(run(&[10.0], 1e-30), Err(Error::Noise { .. })));
}
