//! The rules for integrals at high precision, against series and closed forms.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use endfun::rug::ops::Pow;
use endfun::rug::{Complex, Float};
use endfun::{Error, Fit, MapKind, Point, Real};

use crate::support::uniform;

const DIGITS: u32 = 100;
const WIDE: u32 = 1024;
/// The Chebyshev rule takes fewer samples than this for a mild function, and no other rule does.
const FEW: usize = 400;

fn wide(value: f64) -> Float {
    Float::with_val(WIDE, value)
}

fn unit() -> Fit<Float> {
    Fit::on(Float::with_val(64, 0), Float::with_val(64, 1)).digits(DIGITS)
}

/// Checks an integral whose modulus integrates to at most `mass`, and gives the number of samples.
fn check(
    fit: &Fit<Float>,
    f: impl Fn(&Point<Float>) -> Float + Sync,
    exact: &Float,
    mass: f64,
) -> usize {
    let calls = AtomicUsize::new(0);
    let counted = |point: &Point<Float>| {
        calls.fetch_add(1, Relaxed);
        f(point)
    };
    let found = fit.integrate_at(counted).unwrap();
    let error = (exact.clone() - &found.value).abs();
    assert!(error <= found.error, "{error:.3e} is above the estimate {:.3e}", found.error);
    assert!(found.error <= wide(mass) / wide(10.0).pow(DIGITS), "{:.3e}", found.error);
    calls.into_inner()
}

/// `∫ x^a (1 − x)^b e^(cx) dx = B(a + 1, b + 1) · ₁F₁(a + 1; a + b + 2; c)`.
fn kummer(a: &Float, b: &Float, c: &Complex) -> Complex {
    let (p, q) = (a.clone() + 1_u32, b.clone() + 1_u32);
    let both = p.clone() + &q;
    let mut term = Complex::with_val(WIDE, p.clone().gamma() * q.gamma() / both.clone().gamma());
    let mut sum = term.clone();
    for k in 0..1200_u32 {
        term = term * c * (p.clone() + k) / (both.clone() + k) / (k + 1);
        sum += &term;
    }
    sum
}

fn real_kummer(a: &Float, b: &Float, c: f64) -> Float {
    kummer(a, b, &Complex::with_val(WIDE, c)).real().clone()
}

#[test]
fn powers_at_the_ends_take_few_samples() {
    let fractions = [(0, 1), (1, 3), (-1, 2), (7, 2), (-11, 12), (2, 1), (3, 47), (-99, 100)];
    let mut exponents = fractions.map(|(above, below)| wide(f64::from(above)) / below).to_vec();
    exponents.extend([Float::pi(WIDE), wide(-0.3), wide(1.0 / 3.0), wide(1e-9)]);
    let mut random = uniform(7);
    for (k, a) in exponents.iter().enumerate() {
        for b in [&exponents[0], &exponents[(5 * k + 1) % exponents.len()]] {
            let c = 6.0 * random.next().unwrap() - 3.0;
            let f =
                |p: &Point<Float>| p.from_left().pow(a) * p.from_right().pow(b) * (p.x() * c).exp();
            let exact = real_kummer(a, b, c);
            assert!(check(&unit(), f, &exact, exact.to_f64()) < FEW, "{a:.5} {b:.5}");
        }
    }
}

#[test]
fn the_rules_agree_with_the_fit_on_any_interval() {
    let fit = Fit::on_pieces([-3.0, 0.5, 7.0].map(|x| Float::with_val(64, x))).digits(DIGITS);
    let power = |x: &Float| (x.clone() - 0.5_f64).abs().cbrt() / (x.clone() + 4_u32);
    let logarithm = |x: &Float| (x.clone() + 3_u32).ln() * x.clone().cos();
    for f in [&power as &(dyn Fn(&Float) -> Float + Sync), &logarithm] {
        // A named map leaves the rules out.
        let plain = fit.clone().map(MapKind::De).integrate(f).unwrap();
        let quick = fit.integrate(f).unwrap();
        assert!((quick.value - plain.value).abs() <= quick.error + plain.error);
    }
}

#[test]
fn complex_waves_are_followed() {
    let (a, c) = (wide(1.0) / 5_u32, Complex::with_val(WIDE, (0, -150)));
    let f = |x: &Float| (Complex::with_val(x.prec(), &c) * x).exp() * x.clone().root(5);
    let found = unit().integrate(f).unwrap();
    let error = (kummer(&a, &wide(0.0), &c) - found.value).abs().real().clone();
    assert!(error <= found.error && found.error < 1e-100);
}

#[test]
fn what_is_nearly_a_power_is_not_taken_for_one() {
    let (third, none) = (wide(1.0) / 3_u32, wide(0.0));
    let main = |p: &Point<Float>| p.x().cbrt() * p.x().exp();
    let exact = real_kummer(&third, &none, 1.0);
    for size in [1.0, 1e-40, 1e-97] {
        type Extra = fn(&Point<Float>) -> Float;
        let extras: [(Extra, Float); 5] = [
            (|p| p.x().sqrt(), wide(2.0) / 3_u32),
            (|p| p.x().cbrt() * p.x().ln(), wide(-9.0) / 16_u32),
            (|p| p.x().pow(7.5_f64), wide(2.0) / 17_u32),
            (|p| p.from_right().pow(-0.75_f64), wide(4.0)),
            (|p| (p.x() + 1e-30_f64).recip(), wide(1e-30).recip().ln_1p()),
        ];
        for (extra, area) in extras {
            check(
                &unit(),
                |p| main(p) + extra(p) * size,
                &(area * size + &exact),
                2.0 + 70.0 * size,
            );
        }
    }
    let kinked = |p: &Point<Float>| main(p) + (p.x() - 0.3_f64).abs() * 1e-70_f64;
    let corner = wide(0.3);
    let area = (corner.clone().square() + (1_u32 - corner).square()) / 2_u32 * 1e-70_f64;
    check(&unit(), kinked, &(area + &exact), 2.0);
}

#[test]
fn a_bump_far_down_an_end_is_seen() {
    for depth in [12_u32, 33, 75, 160] {
        let bump = |p: &Point<Float>| (-(p.x().ln() + depth).square()).exp() / p.x() + 1_u32;
        let area = Float::pi(WIDE).sqrt() * (wide(f64::from(depth)).erf() + 1_u32) / 2_u32;
        check(&unit(), bump, &(area + 1_u32), 3.0);
    }
}

#[test]
fn limits_and_cancelling_hold_at_every_stage() {
    let f = |x: &Float| x.clone().cbrt() * x.clone().exp();
    let slow = |x: &Float| f(x) + (x.clone() + 1e-30_f64).recip();
    for limit in [50, 110, 700, 2100, 4000] {
        let calls = AtomicUsize::new(0);
        let counted = |x: &Float| {
            calls.fetch_add(1, Relaxed);
            slow(x)
        };
        let outcome = unit().max_samples(limit).integrate(counted);
        assert!(calls.into_inner() <= limit, "{limit}");
        assert!(matches!(outcome, Ok(_) | Err(Error::Unresolved { .. })), "{outcome:?}");
    }
    for stop in [0, 30, 60, 90] {
        let watcher = move |progress: endfun::Progress| match progress.samples >= stop {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        assert!(matches!(unit().on_progress(watcher).integrate(f), Err(Error::Cancelled)));
    }
}

#[test]
fn the_samples_of_a_rule_that_gives_up_are_counted() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let first_node = (std::f64::consts::PI / 32.0).sin().powi(2);
    let f = |x: &Float| {
        CALLS.fetch_add(1, Relaxed);
        if (x.to_f64() - first_node).abs() < 1e-12 { wide(f64::NAN) } else { x.clone().sqrt() }
    };
    let watcher = |progress: endfun::Progress| {
        assert_eq!(progress.samples, CALLS.load(Relaxed));
        ControlFlow::Continue(())
    };
    let found = unit().on_progress(watcher).integrate(f).unwrap();
    assert!((wide(2.0) / 3_u32 - found.value).abs() < 1e-100 && CALLS.load(Relaxed) > FEW);
}
