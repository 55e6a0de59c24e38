//! Long automatic fits, which must not take far more samples than their degree.

use endfun::{Fit, MapKind};

use crate::support::uniform;

/// The samples for each degree of a fit, which must be within its tolerance.
fn effort(fit: Fit<f64>, f: impl Fn(f64) -> f64 + Sync, allowed: f64) -> f64 {
    let p = fit.run(&f).unwrap();
    let xs: Vec<f64> =
        uniform(3).take(20_000).flat_map(|x| [x, x.powi(20), 1.0 - x.powi(9)]).collect();
    let errors = xs.iter().zip(p.eval_many(&xs).unwrap()).map(|(&x, value)| (value - f(x)).abs());
    assert!(errors.fold(0.0, f64::max) <= allowed);
    p.report().samples() as f64 / p.degree() as f64
}

#[test]
fn waves_cost_little_more_than_their_degree() {
    let shapes: [fn(f64) -> f64; 4] = [
        |x| (9e4 * x).cos(),
        |x| (4e4 * x * x).sin(),
        |x| (1e4 * (7.0 * x).sin()).cos(),
        |x| (5e3 * x).cos() + 1e-4 * (9e4 * x).sin(),
    ];
    for shape in shapes {
        assert!(effort(Fit::on(0.0, 1.0).digits(8), |x| x.sqrt() * shape(x), 1e-8) < 1.7);
    }
    assert!(effort(Fit::on(0.0, 1.0).digits(3), |x| x.sqrt() * shapes[0](x), 1e-3) < 1.7);
    assert!(effort(Fit::on(0.0, 1.0), |x| x.sqrt() * shapes[0](x), 1e-9) < 2.0);
    assert!(effort(Fit::on(0.0, 1.0).digits(8).map(MapKind::De), shapes[0], 1e-8) < 1.7);
}

#[test]
fn waves_below_the_tolerance_are_left_out() {
    let f = |x: f64| (2e4 * x).cos() + 1e-11 * (1e6 * x).cos();
    assert!(Fit::on(0.0, 1.0).digits(6).run(f).unwrap().report().samples() < 25_000);
    let f = |x: f64| (2e4 * x).cos() + 1e-5 * (1e6 * x).cos();
    assert!(Fit::on(0.0, 1.0).digits(3).run(f).unwrap().report().samples() < 25_000);
}

#[test]
fn harmonics_beyond_the_measured_wave_are_resolved() {
    effort(Fit::on(0.0, 1.0).digits(8), |x| x.sqrt() * (8e3 * x).sin().exp(), 2.8e-8);
}

#[cfg(feature = "rug")]
#[test]
fn waves_at_many_digits_are_not_taken_for_endless() {
    use endfun::rug::Float;
    let f = |x: &Float| x.clone().sqrt() * (x.clone() * 20_000_u32).cos();
    let p = Fit::on(Float::with_val(64, 0), Float::with_val(64, 1)).digits(150).run(f).unwrap();
    for x in uniform(5).take(4).map(|x| Float::with_val(1024, x)) {
        assert!((f(&x) - p.eval(&x).unwrap()).abs() < 1e-150);
    }
    assert!(p.report().samples() < 2 * p.degree());
}

#[test]
fn the_cuts_close_in_on_a_tall_peak() {
    // Beyond 0.13 from its centre it is far below the tolerance, which no coarse grid can know.
    let f = |x: f64| 1.0 / (1.0 + (1e4 * (x - 0.45)).powi(2));
    let p = Fit::on(0.0, 1.0).digits(5).run(f).unwrap();
    assert!(p.pieces()[0].lengths().iter().all(|length| **length < 0.25), "{p:?}");
    for x in uniform(9).take(2000).flat_map(|x| [x, 0.449 + x / 500.0]) {
        assert!((p.eval(x).unwrap() - f(x)).abs() < 1e-5);
    }
}
