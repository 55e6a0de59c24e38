//! Closures in `f64`, of every kind, against closed forms.

use std::f64::consts::{E, PI};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use endfun::num_complex::Complex64;
use endfun::{Error, Fit};

use crate::support::{INF, uniform};

const KINDS: usize = 26;

struct Case {
    fit: Fit<f64>,
    function: Box<dyn Fn(f64) -> f64 + Sync>,
    exact: f64,
    /// At least the integral of the modulus, or of its first few hundred radians.
    mass: f64,
}

fn case(
    ends: [f64; 2],
    function: impl Fn(f64) -> f64 + Sync + 'static,
    exact: f64,
    mass: f64,
) -> Case {
    Case { fit: Fit::on(ends[0], ends[1]).digits(12), function: Box::new(function), exact, mass }
}

fn member(seed: usize) -> Case {
    let mut random = uniform(seed as u64 + 1).skip(3);
    let mut between = |low: f64, high: f64| low + (high - low) * random.next().unwrap();
    let (s, a, b) = (between(0.15, 0.85), between(0.3, 4.0), between(0.3, 3.0));
    let w = between(0.0, 8.0).exp();
    let (unit, half, line) = ([0.0, 1.0], [0.0, INF], [-INF, INF]);
    let positive =
        |ends, function: Box<dyn Fn(f64) -> f64 + Sync>, exact| case(ends, function, exact, exact);
    let principal = |case: Case| Case { fit: case.fit.principal(), ..case };
    match seed % KINDS {
        0 => positive(unit, Box::new(move |x| -x.ln() * x.powf(s - 1.0)), 1.0 / (s * s)),
        1 => positive(
            [b, b + 1.0],
            Box::new(move |x| (x - b).powf(s - 1.0)),
            (b + 1.0 - b).powf(s) / s,
        ),
        2 => positive(unit, Box::new(move |x| x * (1.0 - x).powf(s - 1.0)), 1.0 / (s * (s + 1.0))),
        3 => positive(
            unit,
            Box::new(move |x| w / (1.0 + (w * (x - s)).powi(2))),
            (w * s).atan() + (w * (1.0 - s)).atan(),
        ),
        4 => positive(
            unit,
            Box::new(move |x| x.sqrt() + (-((80.0 + 40.0 * a) * (x - s)).powi(2)).exp()),
            2.0 / 3.0 + PI.sqrt() / (80.0 + 40.0 * a),
        ),
        5 => positive(unit, Box::new(move |x| 1.0 / (x + w.powi(-4))), w.powi(4).ln_1p()),
        6 => positive(
            unit,
            Box::new(move |x| (x - s).abs().powf(a / 2.0)),
            (s.powf(a / 2.0 + 1.0) + (1.0 - s).powf(a / 2.0 + 1.0)) / (a / 2.0 + 1.0),
        ),
        7 => positive(
            unit,
            Box::new(move |x| if x < s { x } else { a }),
            s * s / 2.0 + a * (1.0 - s),
        ),
        8 => positive(
            unit,
            Box::new(move |x| 1.0 / (x - s).abs().sqrt()),
            2.0 * (s.sqrt() + (1.0 - s).sqrt()),
        ),
        9 => case(unit, move |x| (w * x + b).cos(), ((w + b).sin() - b.sin()) / w, 1.0),
        10 => positive(half, Box::new(move |x| (-w * x).exp() / x.sqrt()), (PI / w).sqrt()),
        11 => positive(
            half,
            Box::new(move |x| x.powf(s - 1.0) / (w + x)),
            w.powf(s - 1.0) * PI / (PI * s).sin(),
        ),
        12 => {
            positive(line, Box::new(move |x| (-(x - 10.0 * a).powi(2) / b).exp()), (PI * b).sqrt())
        }
        13 => case(half, move |x| (w * x).sin() / x, PI / 2.0, 6.0),
        14 => case(half, move |x| (a * x).cos() / x.sqrt(), (PI / (2.0 * a)).sqrt(), 30.0),
        15 => case(line, move |x| (a * x).cos() / (b * b + x * x), PI * (-a * b).exp() / b, PI / b),
        16 => case(
            [-INF, 0.0],
            move |x| x * (a * x).sin() / (b * b + x * x),
            PI * (-a * b).exp() / 2.0,
            6.0,
        ),
        17 => positive(half, Box::new(move |x| ((a * x).sin() / x).powi(2)), PI * a / 2.0),
        18 => case(half, move |x| (a * x * x).sin(), (PI / (8.0 * a)).sqrt(), 20.0),
        19 => case(unit, move |x| 2.0 * x * (a / x).sin() - a * (a / x).cos(), a.sin(), a + 1.0),
        20 => case(half, move |x| (-x / w).exp() * (a * x).sin(), a / (a * a + 1.0 / (w * w)), w),
        21 => case(
            half,
            move |x| (a * x).sin() * ((a + b) * x).sin() / (x * x),
            PI * a / 2.0,
            2.0 * (a + b),
        ),
        22 => case(
            line,
            move |x| x.cos() / (1.0 + (x - 100.0 * a).powi(2)),
            PI * (100.0 * a).cos() / E,
            PI,
        ),
        23 => case([a, 0.0], move |x| x.powf(s), -a.powf(s + 1.0) / (s + 1.0), a.powf(s + 1.0)),
        24 => principal(case(
            [0.0, 3.0],
            move |x| 1.0 / (x * x - a),
            ((3.0 - a.sqrt()) / (3.0 + a.sqrt())).ln() / (2.0 * a.sqrt()),
            10.0,
        )),
        _ => principal(case(
            line,
            move |x| 1.0 / ((x - a) * (1.0 + x * x)),
            -PI * a / (1.0 + a * a),
            10.0,
        )),
    }
}

/// How many members are refused. No answer may be wrong.
fn refusals(seeds: std::ops::Range<usize>) -> usize {
    let is_refused = |&seed: &usize| {
        let Case { fit, function, exact, mass } = member(seed);
        let name = format!("seed {seed} of kind {}", seed % KINDS);
        let Ok(found) = fit.integrate(function).inspect_err(|error| println!("{name}: {error}"))
        else {
            return true;
        };
        // The closed form is rounded too.
        let error = (found.value - exact).abs() - 4.0 * f64::EPSILON * mass;
        assert!(error <= found.error && found.error <= 1e-12 * mass, "{name}: {exact}, {found:?}");
        false
    };
    seeds.filter(is_refused).count()
}

#[test]
fn closures_of_each_kind() {
    assert_eq!(refusals(0..2 * KINDS), 0);
}

#[test]
#[ignore = "long"]
fn a_thousand_closures() {
    let refused = refusals(0..1000);
    println!("{refused} of 1000 closures are refused");
    assert!(refused <= 10);
}

fn samples(fit: &Fit<f64>, function: impl Fn(f64) -> f64 + Sync, exact: f64) -> usize {
    let calls = AtomicUsize::new(0);
    let counted = |x: f64| {
        calls.fetch_add(1, Relaxed);
        function(x)
    };
    let found = fit.integrate(counted).unwrap();
    assert!((found.value - exact).abs() <= found.error, "{exact}: {found:?}");
    calls.into_inner()
}

#[test]
fn samples_are_few() {
    let fit = Fit::on(0.0, 1.0).digits(12);
    assert!(samples(&fit, |x| x.ln() / x.sqrt(), -4.0) < 315);
    let peak = (600_f64.atan() + 400_f64.atan()) / 1e3;
    assert!(samples(&fit, |x| 1.0 / (1.0 + 1e6 * (x - 0.4).powi(2)), peak) < 735);
    assert!(samples(&fit, |x| (-1e4 * (x - 0.3).powi(2)).exp(), PI.sqrt() / 100.0) < 400);
}

/// One peak of each shape, on nothing or on a power, and with a second one that no panel may pass over.
#[test]
fn peaks_of_each_shape_and_width() {
    let (fit, mut random) = (Fit::on(0.0, 1.0).digits(12), uniform(11));
    let mut between = |low: f64, high: f64| low + (high - low) * random.next().unwrap();
    for k in 0..1200 {
        let (centre, w) = (between(0.25, 0.75), between(3.3, 5.7).exp());
        let (other, power) = (centre + between(-4.0, 4.0) / w / 2.0, between(0.0, 4.0));
        let both = |half: fn(f64) -> f64| half(w * centre) + half(w * (1.0 - centre));
        let (shape, area): (fn(f64) -> f64, f64) = match k % 3 {
            0 => (|u| (-u * u).exp(), PI.sqrt()),
            1 => (|u| 1.0 / (1.0 + u * u), both(f64::atan)),
            _ => (|u| 1.0 / u.cosh(), both(|u| u.sinh().atan())),
        };
        let [floor, second] = [k % 2, k / 6 % 2].map(|on| on as f64 * between(-25.0, 0.0).exp());
        let function = |x: f64| {
            let narrower = (-(2.0 * w * (x - other)).powi(2)).exp();
            shape(w * (x - centre)) + floor * x.powf(power) + second * narrower
        };
        let exact = (area + second * PI.sqrt() / 2.0) / w + floor / (power + 1.0);
        let found = fit.integrate(function).unwrap();
        let error = (found.value - exact).abs() - 4.0 * f64::EPSILON * exact;
        assert!(error <= found.error && found.error <= 1e-12 * exact, "{k}: {exact}, {found:?}");
    }
}

#[test]
fn a_wave_takes_a_few_samples_a_wavelength() {
    for (wavelengths, most) in [(1000.3, 7.0), (10_000.3, 5.0), (100_000.3, 4.0)] {
        let frequency = 2.0 * PI * wavelengths;
        let count = AtomicUsize::new(0);
        let wave = |x: f64| {
            count.fetch_add(1, Relaxed);
            (frequency * x).cos()
        };
        let found = Fit::on(0.0, 1.0).digits(8).integrate(wave).unwrap();
        assert!((found.value - frequency.sin() / frequency).abs() <= found.error, "{found:?}");
        let each = count.into_inner() as f64 / wavelengths;

        assert!(each < most, "{each} for each of {wavelengths}");
    }
}

#[test]
fn many_kinks_cost_linear_time() {
    let count = |kinks: f64| {
        samples(&Fit::on(0.0, 1.0).digits(9), |x| (kinks * PI * x).sin().abs(), 2.0 / PI)
    };
    let (few, many) = (count(101.0), count(1009.0));
    assert!(many < 15 * few, "{few} and {many}");
}

#[test]
fn waves_need_no_tolerance_and_may_be_complex() {
    let found = Fit::on(0.0, INF).integrate(|x: f64| x.sin() / x).unwrap();
    assert!((found.value - PI / 2.0).abs() <= found.error && found.error < 1e-11, "{found:?}");
    let wave = |x: f64| Complex64::from_polar(1.0 / (1.0 + x * x), 3.0 * x);
    let found = Fit::on(-INF, INF).digits(12).integrate(wave).unwrap();
    assert!((found.value - PI * (-3_f64).exp()).norm() <= found.error, "{found:?}");
}

#[test]
fn waves_that_stop_or_peak_far_out_are_not_taken_for_endless_ones() {
    let fit = Fit::on(0.0, INF).digits(10);
    let fading = |x: f64| x.cos() * (1.0 - (x - 3000.0).tanh()) / 2.0;
    let found = fit.integrate(fading).unwrap();
    let exact = PI / 2.0 * 3000_f64.sin() / (PI / 2.0).sinh();
    assert!((found.value - exact).abs() <= found.error, "{found:?}");
    // The phase is stationary at 300.
    let found = Fit::on(-INF, INF)
        .digits(8)
        .integrate(|x: f64| ((x - 300.0).powi(2) / 100.0).cos())
        .unwrap();
    assert!((found.value - (50.0 * PI).sqrt()).abs() <= found.error, "{found:?}");
}

#[test]
fn divergent_closures_get_no_value() {
    let waves: [fn(f64) -> f64; 5] = [
        |x| x.cos() * (1.0 + 1.0 / x),
        |x| x.sin().powi(2) / x,
        |x| x * (x * x).sin(),
        |x| x.sin() / x + 1e-20 * x.cos(),
        |x| (x.sin() / x).powi(2) + 1e-20 / x,
    ];
    for (k, f) in waves.into_iter().enumerate() {
        let outcome = Fit::on(1.0, INF).digits(10).integrate(f);
        assert!(matches!(outcome, Err(Error::Divergent { .. })), "{k}: {outcome:?}");
    }
    let fit = Fit::on(0.0, 1.0).digits(10);
    let error = fit.integrate(|x: f64| 1.0 / (x * x + x - 1.0)).unwrap_err();
    assert!(
        matches!(&error, Error::Divergent { end, .. } if end.starts_with("0.6180339887")),
        "{error}"
    );
    assert!(fit.principal().integrate(|x: f64| (x - 0.3).powi(-2)).is_err());
}

/// A fit, which a low limit on samples asks for, has checks off its grid to find such bumps.
#[test]
fn narrow_bumps_are_found_as_often_as_by_a_fit() {
    let rules = Fit::on(0.0, 1.0).digits(12);
    let fitted = rules.clone().max_samples(2000);
    for sharpness in [300.0, 600.0, 1500.0, 4000.0] {
        let missed = |fit: &Fit<f64>| {
            let is_missed = |centre: &f64| {
                let bump =
                    |x: f64| x.sqrt() + (-(sharpness * (x - 0.05 - 0.9 * centre)).powi(2)).exp();
                fit.integrate(bump).is_ok_and(|found| {
                    (found.value - 2.0 / 3.0 - PI.sqrt() / sharpness).abs() > 1e-11
                })
            };
            uniform(5).take(200).filter(is_missed).count()
        };
        let (by_rules, by_fit) = (missed(&rules), missed(&fitted));
        assert!(by_rules <= by_fit, "{sharpness}: {by_rules} are missed, and {by_fit} by a fit");
    }
}
