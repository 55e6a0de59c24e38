//! Roots and extrema.

use std::f64::consts::PI;

use endfun::{Error, Fit};

const INF: f64 = f64::INFINITY;

#[track_caller]
fn check(points: &[f64], f: impl Fn(f64) -> f64 + Sync, exact: &[f64], allowed: f64) {
    let roots = Fit::on_pieces(points.to_vec()).run(f).unwrap().root_estimates().unwrap();
    assert_eq!(roots.len(), exact.len(), "{roots:?}");
    for (root, exact) in roots.iter().zip(exact) {
        assert!((root.value - exact).abs() <= root.error.min(allowed), "{root:?} is not {exact}");
    }
}

#[test]
fn all_roots_of_a_wave_and_no_others() {
    let exact: Vec<f64> =
        [0.0].into_iter().chain((0..318).map(|k| (f64::from(k) + 0.5) * PI / 1000.0)).collect();
    check(&[0.0, 1.0], |x| x.sqrt() * (1000.0 * x).cos(), &exact, 1e-13);
}

#[test]
fn roots_at_and_near_ends_and_breakpoints() {
    check(&[0.0, 1.0], |x| (PI * x).sin(), &[0.0, 1.0], 0.0);
    check(&[0.0, 1.0], |x| x * x.ln(), &[0.0, 1.0], 0.0);
    check(&[0.0, 1.0], |x| x.powi(12), &[0.0], 0.0);
    check(&[0.0, 1.0], |x| x.sqrt() - 1e-10, &[1e-20], 1e-24);
    check(&[0.0, 1.0], |x| x.sqrt() + 1e-10, &[], 0.0);
    check(&[0.0, 2.0], f64::ln, &[1.0], 1e-13);
    check(&[-1.0, 0.0, 1.0], f64::cbrt, &[0.0], 0.0);
    check(&[-1.0, 0.0, 1.0], f64::signum, &[], 0.0);
    check(&[-INF, INF], |x| (x * x - 4.0) * x * (-x * x).exp(), &[-2.0, 0.0, 2.0], 1e-13);
}

#[test]
fn close_and_multiple_roots() {
    check(&[0.0, 1.0], |x| (x - 0.3) * (x - 0.300_001), &[0.3, 0.300_001], 1e-8);
    check(&[0.0, 1.0], |x| (x - 0.6) * (x - 0.6002) * (x - 0.6004), &[0.6, 0.6002, 0.6004], 1e-7);
    check(&[0.0, 1.0], |x| (x - 0.3).powi(2), &[0.3], 1e-7);
    check(&[0.0, 1.0], |x| (x - 0.3).powi(3), &[0.3], 1e-4);
    check(&[0.0, 1.0], |x| (x - 0.3).powi(2) + 1e-12, &[], 0.0);
    check(&[0.1, 1.0], |x| 1.0 - (20.0 * x).cos(), &[0.1 * PI, 0.2 * PI, 0.3 * PI], 1e-7);
}

#[test]
fn flat_stretches_yield_no_false_roots() {
    for rate in [30.0, 36.0, 45.0, 100.0, 1000.0, 1e5] {
        check(&[0.0, 1.0], |x| (-rate * x).exp(), &[], 0.0);
        check(&[0.0, 1.0], |x| (-4.0 * rate * (x - 0.5) * (x - 0.5)).exp(), &[], 0.0);
    }
    check(&[0.0, 1.0], |x| (-900.0 * x * x).exp() + (-900.0 * (1.0 - x).powi(2)).exp(), &[], 0.0);
    check(&[0.0, INF], |x| (1.0 - x) * (-x).exp(), &[1.0], 1e-13);
    assert!(matches!(
        Fit::on(0.0, 1.0).run(|_: f64| 0.0).unwrap().roots(),
        Err(Error::Parameter { .. })
    ));
}

#[test]
fn extrema_inside_at_ends_and_beside_blow_ups() {
    let close = |found: (f64, f64), exact: (f64, f64)| {
        assert!((found.0 - exact.0).abs() < 1e-9 && (found.1 - exact.1).abs() < 1e-11, "{found:?}")
    };
    let p =
        Fit::on(0.0, 1.0).run(|x: f64| (500.0 * (x - 0.37)).cos() - (x - 0.37).powi(2)).unwrap();
    close(p.maximum().unwrap(), (0.37, 1.0));
    let p = Fit::on(0.0, 4.0).run(|x: f64| x.sqrt() - x).unwrap();
    close(p.maximum().unwrap(), (0.25, 0.25));
    close(p.minimum().unwrap(), (4.0, -2.0));
    let p = Fit::on(0.0, INF).run(|x: f64| x + 1.0 / x).unwrap();
    close(p.minimum().unwrap(), (1.0, 2.0));
    assert!(matches!(p.maximum(), Err(Error::Unbounded { .. })));
    close(
        Fit::on_pieces([0.0, 0.3, 1.0]).run(|x: f64| (x - 0.3).abs()).unwrap().minimum().unwrap(),
        (0.3, 0.0),
    );
    assert!(
        (Fit::on(0.0, 1.0).run(|_: f64| 7.0_f64).unwrap().maximum().unwrap().1 - 7.0).abs() < 1e-14
    );
}

#[cfg(feature = "rug")]
#[test]
fn roots_at_high_precision() {
    use endfun::Real;
    use endfun::rug::Float;
    let unit = |digits| Fit::on(Float::with_val(64, 0), Float::with_val(64, 1)).digits(digits);
    let roots = unit(50)
        .run(|x: &Float| (x.clone() * 1000_u32).cos() * x.clone().sqrt())
        .unwrap()
        .roots()
        .unwrap();
    assert!(roots.len() == 319 && roots[0] == 0);
    assert!(
        (1_u32..)
            .step_by(2)
            .zip(&roots[1..])
            .all(|(k, root)| (Float::pi(256) * k / 2000_u32 - root).abs() < 1e-50)
    );

    let small = Float::from_decimal("1e-8", 256).unwrap();
    let roots = unit(30).run(|x: &Float| x.clone().sqrt() - &small).unwrap().roots().unwrap();
    assert!(roots.len() == 1 && (small.clone().square() - &roots[0]).abs() < 3e-38);
    let roots = unit(50)
        .run(|x: &Float| (x.clone() - 0.25_f64).square() - small.clone().square().square())
        .unwrap()
        .roots()
        .unwrap();
    assert!(roots.len() == 2 && (roots[1].clone() - 0.25_f64 - small.square()).abs() < 1e-33);
}
