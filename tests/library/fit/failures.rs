//! Bad input and hard functions: the right answer, or the right cause.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use endfun::{Error, Fit, MapKind, Schedule, Side};

use crate::support::Random;

fn unit() -> Fit<f64> {
    Fit::on(0.0, 1.0)
}

fn cause(fit: Fit<f64>, f: impl Fn(f64) -> f64 + Sync) -> Error {
    fit.run(f).unwrap_err().into()
}

fn noise(x: f64) -> f64 {
    Random(x.to_bits()).between(-1.0, 1.0)
}

#[test]
fn bad_settings_are_named() {
    for (fit, text) in [
        (Fit::on(1.0, 1.0), "from 1 to 1"),
        (Fit::on(2.0, -1.0), "from 2 to -1"),
        (Fit::on(0.0, f64::NAN), "NaN"),
        (Fit::on(-1e308, 1e308), "width"),
        (Fit::on_pieces([0.0, 0.7, 0.3, 1.0]), "from 0.7 to 0.3"),
        (Fit::on_pieces([0.0]), "is 1"),
        (unit().alpha(-0.5), "alpha is -0.5"),
        (unit().map(MapKind::De).alpha(1.0), "alpha is 1"),
        (unit().map(MapKind::De).length(0.0), "L is 0"),
        (unit().map(MapKind::Sde).length(1.0), "alpha is missing"),
        (unit().length(1.0), "map is missing"),
        (unit().schedule(Schedule::de(1.0).unwrap()).length(1.0), "schedule"),
        (unit().degree(0), "n is 0"),
        (unit().degree(usize::MAX), "limit"),
        (unit().tolerance(0.0), "tolerance is 0"),
        (unit().tolerance(f64::NAN), "NaN"),
        (unit().digits(u32::MAX), "limit"),
    ] {
        let error = cause(fit, f64::sqrt);
        assert!(error.is_bad_input() && error.to_string().contains(text), "{error}");
    }
}

#[test]
fn bad_samples_and_points_are_named() {
    let error = cause(unit(), |x| (x - 0.5).sqrt());
    assert!(
        matches!(&error, Error::NotFinite { x, .. } if x.parse::<f64>().unwrap() < 0.5),
        "{error}"
    );
    let p = unit().run(f64::sqrt).unwrap();
    for x in [-1e-300, 1.0 + 1e-15, f64::NAN, f64::INFINITY] {
        assert!(matches!(p.eval(x), Err(Error::Outside { .. })));
        assert!(matches!(p.eval_many(&[0.5, x]), Err(Error::Outside { .. })));
    }
    for distance in [-1e-300, 1.5, f64::NAN] {
        assert!(matches!(p.eval_near(Side::Right, distance), Err(Error::Outside { .. })));
    }
}

#[test]
fn an_interior_singularity_is_located() {
    type Function = fn(f64) -> f64;
    let functions: [Function; 5] = [
        |x| (x - 0.3).abs(),
        |x| (x - 0.3).signum(),
        |x| (x - 0.3).abs().sqrt() + (50.0 * x).sin(),
        |x| (x - 0.3).cbrt(),
        |x| x.sqrt() + 1e-3 * (x - 0.3).abs(),
    ];
    for f in functions {
        for fit in [unit(), unit().digits(12)] {
            let failure = fit.no_split().run(f).unwrap_err();
            assert!(
                matches!(failure.error(), Error::NotSmooth { x, .. } if x == "0.3"),
                "{failure}"
            );
            assert!(failure.best().unwrap().report().samples() < 20_000, "{failure:?}");
        }
    }
    let p = Fit::on_pieces([0.0, 0.3, 1.0]).digits(13).run(functions[0]).unwrap();
    assert!(
        [0.0, 0.29, 0.3, 0.9].iter().all(|&x| (p.eval(x).unwrap() - functions[0](x)).abs() < 1e-13)
    );
}

#[test]
fn a_weak_singularity_is_resolved_where_the_tolerance_allows() {
    for (power, digits) in [(1.0, 3), (1.5, 5), (3.0, 10), (0.5, 2)] {
        for centre in [0.3, 0.4321, 0.77] {
            let f = |x: f64| (x - centre).abs().powf(power);
            let p = unit().digits(digits).run(f).unwrap();
            let allowed = 0.1_f64.powi(digits as i32) * f(0.0).max(f(1.0));
            let near = (-200..=200).map(|k| centre + f64::from(k) * 0.01 / p.degree() as f64);
            assert!(
                near.into_iter().all(|x| (p.eval(x).unwrap() - f(x)).abs() <= allowed),
                "{power}, {p:?}"
            );
        }
    }
}

#[test]
fn ends_that_do_not_settle_are_told_apart() {
    for fit in [unit(), unit().digits(10)] {
        let error = cause(fit.clone(), |x| (1.0 / x).sin());
        assert!(matches!(error, Error::Unsettled { side: Side::Left, .. }), "{error}");
        let error = cause(fit.clone(), |x| 1.0 / (x / 2.0).ln());
        assert!(matches!(error, Error::Unsettled { side: Side::Left, .. }), "{error}");
        let error = cause(fit.clone(), |x| (1.0 / x).exp());
        assert!(matches!(error, Error::Unsettled { side: Side::Left, .. }), "{error}");
        let error = cause(fit.clone(), |x| x.powf(0.01));
        assert!(matches!(error, Error::Range { side: Side::Left, .. }), "{error}");
        let error = cause(fit, |x| x.powf(1e-20));
        assert!(matches!(error, Error::Unsettled { .. } | Error::Range { .. }), "{error}");
    }
}

#[test]
fn endless_oscillation_is_blamed_on_its_end() {
    let failure = unit().digits(12).run(|x: f64| x * (1.0 / x).sin()).unwrap_err();
    assert!(failure.best().unwrap().report().samples() < 20_000);
    let error = Error::from(failure);
    assert!(matches!(&error, Error::Oscillating { side: Side::Left, .. }), "{error}");
}

#[test]
fn a_plain_closure_that_loses_an_end_is_told_the_remedy() {
    let error = cause(unit().digits(13), |x| (1.0 - x).sqrt());
    assert!(matches!(error, Error::EndRounding { side: Side::Right, .. }), "{error}");
    assert!(error.to_string().contains("Point::from_right"));

    let p = unit().run(|x: f64| (1.0 - x).sqrt()).unwrap();
    let report = p.report();
    assert!(
        matches!(report.limited_by(), Some(Error::EndRounding { .. })) && report.error() < 1e-6
    );
    for distance in [0.0, 1e-20, 1e-16, 3e-16, 1e-14, 1e-8, 0.3] {
        assert!(
            (p.eval_near(Side::Right, distance).unwrap() - f64::sqrt(distance)).abs()
                <= report.error()
        );
    }
    assert!(unit().digits(13).run_at(|p| p.from_right().sqrt()).unwrap().report().error() < 1e-13);
}

#[test]
fn noise_is_measured() {
    type Function = fn(f64) -> f64;
    let noisy: [Function; 3] = [
        |x| x.sqrt() + 1e-8 * noise(x),
        |x| x.sqrt() + 4e-8 * x * (1.0 - x) * noise(x),
        |x| f64::from(x.sqrt() as f32),
    ];
    for f in noisy {
        let error = cause(unit().digits(12), f);
        assert!(
            matches!(&error, Error::Noise { level, .. } if (2e-9..1e-7).contains(&level.parse::<f64>().unwrap())),
            "{error}"
        );
        for (fit, allowed) in [(unit(), 1e-6), (unit().digits(6), 1e-6)] {
            let p = fit.run(f).unwrap();
            let report = p.report();
            assert!(report.error() < allowed && report.samples() < 5000, "{p:?}");
            assert!(
                (0..1000)
                    .map(|k| f64::from(k) / 999.0)
                    .all(|x| (p.eval(x).unwrap() - f(x)).abs() <= report.error())
            );
        }
    }
    assert!(matches!(cause(unit().digits(20), f64::sqrt), Error::Noise { .. }));
    let error = cause(unit().digits(12), |x| (x.exp() - 1.0) / x);
    assert!(matches!(error, Error::Noise { .. }), "{error}");
}

#[test]
fn zero_constants_and_polynomials_just_work() {
    type Function = fn(f64) -> f64;
    let functions: [(Function, f64, usize); 5] = [
        (|_| 0.0, 0.0, 1),
        (|_| -3e200, 3e200, 1),
        (|x| x, 2.0, 70),
        (|x| x * x * x - x, 6.0, 90),
        (|x| 1e-290 * x, 2e-290, 70),
    ];
    for (f, size, most) in functions {
        for fit in [Fit::on(-1.0, 2.0), Fit::on(-1.0, 2.0).digits(13)] {
            let p = fit.run(f).unwrap();
            assert!(p.degree() <= most && p.report().error() <= 1e-13, "{p:?}");
            assert!(
                [-1.0, -0.3, 1e-9, 1.999, 2.0]
                    .iter()
                    .all(|&x| (p.eval(x).unwrap() - f(x)).abs() <= 1e-13 * size)
            );
        }
    }
}

#[test]
fn features_far_down_an_end_and_narrow_bumps_are_found() {
    let p = unit().digits(10).run(|x: f64| x / (x + 1e-100)).unwrap();
    assert!((p.eval(1e-100).unwrap() - 0.5).abs() < 1e-10);
    for centre in [0.1, 0.377, 0.5, 0.93] {
        let p = unit()
            .digits(10)
            .run(|x: f64| x.sqrt() + (-((x - centre) / 0.004).powi(2)).exp())
            .unwrap();
        assert!((p.eval(centre).unwrap() - centre.sqrt() - 1.0).abs() < 2e-10);
        let p = unit().digits(8).run(|x: f64| (-((x - centre) / 2e-4).powi(2)).exp()).unwrap();
        assert!((p.eval(centre).unwrap() - 1.0).abs() < 1e-8);
    }
}

#[test]
fn the_error_of_a_closure_passes_through() {
    let failure =
        unit().run(|x: f64| if x > 0.9 { "?".parse::<f64>() } else { Ok(x) }).unwrap_err();
    assert!(
        matches!(failure.error(), Error::Function(inner) if inner.is::<std::num::ParseFloatError>())
    );
}

#[test]
fn samples_can_be_limited_watched_and_cancelled() {
    let calls = AtomicUsize::new(0);
    let f = |x: f64| {
        calls.fetch_add(1, Ordering::Relaxed);
        (3000.0 * x).sin()
    };
    let samples = unit().run(f).unwrap().report().samples();
    assert_eq!(calls.swap(0, Ordering::Relaxed), samples);
    for limit in [0, 10, 150, 700] {
        let failure = unit().max_samples(limit).run(f).unwrap_err();
        assert!(
            matches!(failure.error(), Error::Unresolved { limit: stated, .. } if *stated == limit),
            "{failure}"
        );
        assert!(
            calls.swap(0, Ordering::Relaxed) <= limit && (limit < 700 || failure.best().is_some())
        );
    }
    assert!(matches!(cause(unit().max_degree(500), f), Error::Unresolved { limit: 500, .. }));

    calls.store(0, Ordering::Relaxed);
    let impatient = unit().on_progress(|progress| {
        if progress.planned > 500 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert!(matches!(cause(impatient, f), Error::Cancelled) && calls.into_inner() <= 500);
}

#[cfg(feature = "rug")]
#[test]
fn mpfr_has_the_range_and_sees_noise_from_f64() {
    use endfun::rug::Float;
    let unit = Fit::on(Float::with_val(64, 0), Float::with_val(64, 1));
    let p = unit.clone().digits(13).run(|x: &Float| x.clone().root(100)).unwrap();
    assert!((p.eval(Float::with_val(64, 1) >> 2000_u32).unwrap() - 0.5_f64.powi(20)).abs() < 1e-13);

    let failure =
        unit.clone().digits(13).run(|x: &Float| (x.clone() / 2_u32).ln().recip()).unwrap_err();
    assert!(matches!(failure.error(), Error::Unsettled { .. }), "{failure}");
    let failure =
        unit.digits(40).run(|x: &Float| Float::with_val(x.prec(), x.to_f64().exp())).unwrap_err();
    assert!(matches!(failure.error(), Error::Noise { .. }), "{failure}");
}

#[test]
fn growth_beyond_every_power_gets_no_weight() {
    let half_line = Fit::on(0.0, f64::INFINITY);
    let outcomes = [
        half_line.run(f64::exp),
        half_line.run(|x: f64| x.sqrt().cosh()),
        Fit::on(0.0, 1.0).run(|x: f64| x.recip().exp()),
    ];
    for outcome in outcomes {
        assert!(
            matches!(
                outcome.as_ref().map_err(|failure| failure.error()),
                Err(Error::Unsettled { .. })
            ),
            "{outcome:?}"
        );
    }
    let p = half_line.run(|x: f64| x.powi(5) + x).unwrap();
    assert!((p.eval(1e9).unwrap() / 1e45 - 1.0).abs() < 1e-9);
}
