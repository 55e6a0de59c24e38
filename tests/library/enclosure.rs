//! Containment and tightness of every operation, against MPFR and MPC at a far higher precision.

use endfun::enclosure::{ComplexInterval, Fault, Interval};
use endfun::rug::float::Constant;
use endfun::rug::ops::Pow;
use endfun::rug::{Complex, Float};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::seeded;

const EXACT: u32 = 900;

type Case<Enclosure, Number> = (&'static str, fn(&Enclosure) -> Enclosure, fn(Number) -> Number);

macro_rules! same_names {
    ($($name:ident)*; $($other:expr),* $(,)?) => {
        &[$((stringify!($name), |x| x.$name(), |x| x.$name()),)* $($other),*]
    };
}

fn ratio(numerator: i32, denominator: i32) -> Float {
    Float::with_val(EXACT, numerator) / denominator
}

const REAL: &[Case<Interval, Float>] = same_names![
    abs recip square sqrt cbrt exp exp_m1 ln ln_1p log2 log10 sin cos tan asin acos atan
    sinh cosh tanh asinh acosh atanh erf gamma;
    ("negative", |x| -x, |x| -x),
    ("cube", |x| x.powi(3), |x| x.pow(3)),
    ("power -4", |x| x.powi(-4), |x| x.pow(-4)),
    ("power -3/5", |x| x.pow_ratio(-3, 5), |x| x.pow(ratio(-3, 5))),
    ("power 7/100", |x| x.pow_ratio(7, 100), |x| x.pow(ratio(7, 100))),
    ("J0", |x| x.bessel_j(0), |x| x.j0()),
    ("J-3", |x| x.bessel_j(-3), |x| -x.jn(3)),
    ("sn", |x| x.sn(&Interval::new(0.5, x.bits())), |x| sn(x.into()).into_real_imag().0),
];

const COMPLEX: &[Case<ComplexInterval, Complex>] = same_names![
    recip square sqrt exp ln log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh;
    ("exp_m1", |z| z.exp_m1(), |z| z.exp() - 1),
    ("ln_1p", |z| z.ln_1p(), |z| (z + 1_i32).ln()),
    ("log2", |z| z.log2(), |z| z.ln() / ratio(2, 1).ln()),
    ("modulus", |z| z.modulus().into(), |z| z.abs()),
    ("abs", |z| z.abs(), |z| z.square().sqrt()),
    ("cbrt", |z| z.cbrt(), |z| z.clone() * z.square().pow(ratio(-1, 3))),
    ("power -3", |z| z.powi(-3), |z| z.pow(-3)),
    ("power 3/2", |z| z.pow_ratio(3, 2), |z| z.pow(1.5)),
    ("power 1/5", |z| z.pow_ratio(1, 5), |z| z.pow(ratio(1, 5))),
    ("sn", |z| z.sn(&Interval::new(0.5, z.bits())), sn),
    ("erf", |z| z.erf(), erf),
    ("J2", |z| z.bessel_j(2), bessel_j2),
];

/// `sn(u, ½)` as a quotient of theta functions, whose nome is `e^-π`.
fn sn(u: Complex) -> Complex {
    let pi = Float::with_val(EXACT, Constant::Pi);
    let angle = u * ratio(1, 2).sqrt().agm(&ratio(1, 1));
    let (mut odd, mut even) = (Complex::new(EXACT), Complex::with_val(EXACT, 1));
    for k in 1..50_i32 {
        let weight = (-pi.clone() * k * k / 4_i32).exp() * if k / 2 % 2 == 0 { 2 } else { -2 };
        if k % 2 == 1 {
            odd += (angle.clone() * k).sin() * weight;
        } else {
            even += (angle.clone() * k).cos() * weight;
        }
    }
    odd / even * ratio(2, 1).root(4)
}

/// The alternating Maclaurin series, which the crate does not use.
fn erf(z: Complex) -> Complex {
    let (mut sum, mut term) = (z.clone(), z.clone());
    for k in 1..700 {
        term = term * &z * &z / -k;
        sum += term.clone() / (2 * k + 1);
    }
    sum * 2 / Float::with_val(EXACT, Constant::Pi).sqrt()
}

/// Bessel's integral by the trapezoidal rule.
fn bessel_j2(z: Complex) -> Complex {
    (0..64).fold(Complex::new(EXACT), |sum, k| {
        let wave = (z.clone() * ratio(k, 64).sin_pi()).cos();
        sum + wave * ratio(k, 32).cos_pi() / 64
    })
}

/// Intervals from points to wide ones, some of them tiny.
fn intervals(reach: f64) -> impl Strategy<Value = Interval> {
    let start = prop_oneof![-reach..reach, -1.5..1.5, -1e-9..1e-9];
    let scale = select(vec![0.0, 1e-55, 1e-30, 1e-8, 1e-3, 0.3, 7.0]);
    (start, scale, 0.1..1.0_f64, select(vec![30, 64, 200])).prop_map(
        |(start, scale, part, bits)| {
            let start = Interval::new(start, bits);
            start.hull(&(&start + Interval::new(scale * part, bits)))
        },
    )
}

fn boxes() -> impl Strategy<Value = ComplexInterval> {
    (intervals(4.0), intervals(4.0))
        .prop_filter("small enough for the reference series", |(re, im)| {
            re.width() < 1 && im.width() < 1
        })
        .prop_map(|(re, im)| {
            let im = im.with_bits(re.bits());
            ComplexInterval::new(re, im)
        })
}

fn points(x: &Interval, steps: i32) -> Vec<Float> {
    let steps = if x.width() > 1e-2 { steps } else { 1 };
    let width = Float::with_val(EXACT, x.high() - x.low());
    (0..=steps).map(|k| width.clone() * k / steps + x.low()).collect()
}

fn corners(z: &ComplexInterval) -> Vec<Complex> {
    let row =
        |im| points(z.re(), 2).into_iter().map(move |re| Complex::from((re, Float::clone(&im))));
    points(z.im(), 2).into_iter().flat_map(row).collect()
}

fn spread<'a>(values: impl Iterator<Item = &'a Float> + Clone) -> Float {
    let most = values.clone().max_by(|a, b| a.total_cmp(b)).unwrap();
    most.clone() - values.min_by(|a, b| a.total_cmp(b)).unwrap()
}

/// The enclosure holds every value, and is at most `slack` times their spread plus rounding.
#[track_caller]
fn check_real(what: &str, image: &Interval, values: &[Float], slack: f64, ulps: f64) {
    assert!(values.iter().all(|y| image.contains(y)), "{what}: {image} misses a value");
    let size = image.low().clone().abs().max(&image.high().clone().abs());
    let allowed = spread(values.iter()) * slack + (size >> (image.bits() - 1)) * ulps;
    assert!(image.width() <= allowed, "{what}: {image} is wider than {allowed:.3e}");
}

#[track_caller]
fn check_complex(what: &str, image: &ComplexInterval, values: &[Complex], tight: bool) {
    let holds = |y: &Complex| image.re().contains(y.real()) && image.im().contains(y.imag());
    assert!(values.iter().all(holds), "{what}: {image} misses {:.70}", values[0]);
    if tight {
        let spread =
            spread(values.iter().map(Complex::real)) + spread(values.iter().map(Complex::imag));
        let size = values[0].clone().abs().into_real_imag().0;
        let allowed = (spread + (size >> image.bits()) * 16) * 64;
        let width = image.re().width().max(&image.im().width());
        assert!(width <= allowed, "{what}: {image} is wider than {allowed:.3e}");
    }
}

/// Whether the box is small beside its distance from 0, ±1 and ±i, where functions are singular.
fn is_small(z: &ComplexInterval) -> bool {
    let width = z.re().width().max(&z.im().width());
    width < 1e-7 && (width * 1000) < *z.modulus().low()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn real_functions_are_enclosed_tightly(x in intervals(30.0)) {
        let mut points = points(&x, 48);
        points.extend(x.contains(&0).then(|| Float::new(EXACT)));
        for (name, enclose, exact) in REAL {
            let what = format!("{name} of {x}");
            let image = enclose(&x);
            let is_special = matches!(*name, "gamma" | "J0" | "J-3" | "sn");
            let stride = if is_special && points.len() > 9 { 8 } else { 1 };
            let values: Vec<_> = points.iter().step_by(stride).cloned().map(exact).collect();
            if image.fault().is_some() {
                let has_poles = matches!(*name, "tan" | "gamma") && x.width() > 0;
                prop_assert!(has_poles || !values.iter().all(Float::is_finite), "{what}");
            } else if matches!(*name, "J0" | "J-3" | "sn") {
                // These go by a bound on the slope, which is at most 1.
                prop_assert!(values.iter().all(|y| image.contains(y)), "{what}");
                let rounding = Float::with_val(53, 4096) >> x.bits();
                prop_assert!(image.width() <= x.width() * 8 + rounding, "{what}: {image}");
            } else if *name == "gamma" && *x.low() < 0 && x.width() > 1e-6 {
                prop_assert!(values.iter().all(|y| image.contains(y)), "{what}");
            } else {
                check_real(&what, &image, &values, if is_special { 1.3 } else { 1.05 }, 16.0);
            }
        }
    }

    #[test]
    fn real_operators_are_enclosed_tightly(x in intervals(30.0), y in intervals(5.0)) {
        let y = y.with_bits(x.bits());
        let on_corners = |exact: fn(Float, &Float) -> Float| -> Vec<Float> {
            let row = |a: Float| points(&y, 1).into_iter().map(move |b| exact(a.clone(), &b));
            points(&x, 1).into_iter().flat_map(row).collect()
        };
        check_real("sum", &(&x + &y), &on_corners(|a, b| a + b), 1.001, 2.0);
        check_real("difference", &(&x - &y), &on_corners(|a, b| a - b), 1.001, 2.0);
        check_real("product", &(&x * &y), &on_corners(|a, b| a * b), 1.001, 2.0);
        if y.contains(&0) {
            prop_assert_eq!((&x / &y).fault(), Some(Fault::Pole));
        } else {
            check_real("quotient", &(&x / &y), &on_corners(|a, b| a / b), 1.001, 2.0);
        }
        if *x.low() > 0 {
            check_real("power", &x.pow(&y), &on_corners(|a, b| a.pow(b)), 1.001, 1024.0);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn complex_functions_are_enclosed_tightly(z in boxes()) {
        let points = corners(&z);
        for (name, enclose, exact) in COMPLEX {
            let (what, image) = (format!("{name} of {z}"), enclose(&z));
            if image.fault().is_some() {
                prop_assert!(!is_small(&z) || z.re().contains(&0) || z.im().contains(&0), "{what}");
                continue;
            }
            let values: Vec<_> = points.iter().cloned().map(exact).collect();
            // A series is as wide as its largest term, not as its sum.
            let is_series = matches!(*name, "erf" | "J2" | "sn");
            let tight = is_small(&z) && (!is_series || *z.modulus().high() < 1);
            check_complex(&what, &image, &values, tight);
        }
    }

    #[test]
    fn complex_operators_are_enclosed_tightly(z in boxes(), w in boxes()) {
        let on_corners = |exact: fn(Complex, &Complex) -> Complex| -> Vec<Complex> {
            let row = |a: Complex| corners(&w).into_iter().map(move |b| exact(a.clone(), &b));
            corners(&z).into_iter().flat_map(row).collect()
        };
        let tight = is_small(&z) && is_small(&w);
        check_complex("sum", &(&z + &w), &on_corners(|a, b| a + b), true);
        check_complex("difference", &(&z - &w), &on_corners(|a, b| a - b), true);
        check_complex("product", &(&z * &w), &on_corners(|a, b| a * b), true);
        check_complex("quotient", &(&z / &w), &on_corners(|a, b| a / b), tight);
        check_complex("power", &z.pow(&w), &on_corners(|a, b| (a.ln() * b).exp()), tight);
    }

    /// `|Γ(1 + iy)|² = πy / sinh πy`, and Legendre's duplication formula elsewhere.
    #[test]
    fn complex_gamma_obeys_its_identities(x in -6.0..9.0_f64, y in 0.01..9.0_f64) {
        let at = |x: f64| ComplexInterval::new(Interval::new(x, 200), Interval::new(y, 200));
        let angle = Float::with_val(EXACT, Constant::Pi) * y;
        let size = at(1.0).gamma().modulus().square();
        check_real("modulus", &size, &[angle.clone() / angle.sinh()], 1.0, 1e20);
        let (z, pi) = (at(x), ComplexInterval::from(Interval::pi(200)));
        let half = ComplexInterval::from(Interval::new(0.5, 200));
        let one = z.gamma() * (&z + &half).gamma() / (&z * 2).gamma() * half.pow(&(1 - &z * 2)) / pi.sqrt();
        prop_assert!(one.re().contains(&1) && one.im().contains(&0) && one.re().width() < 1e-30);
    }
}

fn between(low: f64, high: f64) -> Interval {
    Interval::new(low, 64).hull(&Interval::new(high, 64))
}

#[test]
fn cuts_and_poles_inside_a_box_are_reported() {
    let near = |re: f64, im: f64| {
        ComplexInterval::new(between(re - 0.1, re + 0.1), between(im - 0.1, im + 0.1))
    };
    let quarter = std::f64::consts::FRAC_PI_2;
    for (name, places) in [
        ("recip", &[(0.0, 0.0)][..]),
        ("power -3", &[(0.0, 0.0)]),
        ("sqrt", &[(0.0, 0.0), (-3.0, 0.0), (-3.0, 0.1), (-3.0, -0.1)]),
        ("ln", &[(0.0, 0.0), (-3.0, 0.0), (-3.0, 0.1), (-3.0, -0.1)]),
        ("power 1/5", &[(0.0, 0.0), (-3.0, 0.0)]),
        ("ln_1p", &[(-1.0, 0.0), (-3.0, 0.0)]),
        ("abs", &[(0.0, 0.0), (0.0, 2.0)]),
        ("cbrt", &[(0.0, 0.0), (0.0, -2.0)]),
        ("tan", &[(quarter, 0.0), (-3.0 * quarter, 0.0)]),
        ("tanh", &[(0.0, quarter)]),
        ("asin", &[(1.0, 0.0), (-4.0, 0.0)]),
        ("acos", &[(-1.0, 0.0), (4.0, 0.0)]),
        ("atan", &[(0.0, 1.0), (0.0, -4.0)]),
        ("asinh", &[(0.0, -1.0), (0.0, 4.0)]),
        ("acosh", &[(1.0, 0.0), (0.0, 0.0), (-4.0, 0.0)]),
        ("atanh", &[(1.0, 0.0), (-4.0, 0.0)]),
        ("sn", &[(0.0, 1.854), (3.708, 1.854)]),
    ] {
        let enclose = COMPLEX.iter().find(|case| case.0 == name).unwrap().1;
        for &(re, im) in places {
            assert!(enclose(&near(re, im)).fault().is_some(), "{name} near {re} + {im}i");
        }
    }
    assert_eq!(near(-2.0, 0.0).gamma().fault(), Some(Fault::Pole));
    assert_eq!(between(1.5, 1.6).tan().fault(), Some(Fault::Pole));
    assert_eq!(between(-2.1, -1.9).gamma().fault(), Some(Fault::Pole));
}

#[test]
fn a_fault_survives_every_operation() {
    let real = between(-1.0, 1.0).sqrt();
    let (complex, zero) = (ComplexInterval::from(real.clone()), Interval::new(0, 64));
    assert!(REAL.iter().all(|case| case.1(&real).fault() == Some(Fault::Domain)));
    assert!(COMPLEX.iter().all(|case| case.1(&complex).fault() == Some(Fault::Domain)));
    for result in [&real * &zero, &zero / &real, real.powi(0), zero.pow(&real), zero.sn(&real)] {
        assert_eq!(result.fault(), Some(Fault::Domain));
    }
    let zero = ComplexInterval::from(zero);
    for result in [&complex * &zero, &zero * &complex, complex.pow(&zero), zero.pow(&complex)] {
        assert_eq!(result.fault(), Some(Fault::Domain));
    }
    assert!(Interval::new(f64::NAN, 64).fault().is_some());
    assert!(Interval::from_decimal("inf", 64).is_err());
}

#[test]
fn overflow_and_underflow_are_enclosed() {
    let huge = Interval::new(1e300, 64).exp();
    assert!(huge.fault().is_none() && !huge.is_finite() && *huge.low() > 1e300);
    assert!(huge.recip().contains(&0) && *huge.recip().high() < 1e-300);
    assert!(
        (&huge * Interval::new(0, 64)).contains(&0)
            && (&huge - &huge).contains(&0)
            && huge.sin().contains(&1)
    );
}

#[test]
fn decimals_round_outwards() {
    let third = Interval::new(-1, 100) / 3;
    assert_eq!(third.to_decimals(3), ["-3.34e-1", "-3.33e-1"]);
    assert_eq!(Interval::new(0, 64).to_decimals(3), ["0", "0"]);
}
