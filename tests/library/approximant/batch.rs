use std::f64::consts::PI;

use endfun::num_complex::Complex64;
use endfun::{Approximant, Error, Fit, MapKind, Value};

use crate::support::{Function, uniform};

/// Points spread evenly, and at every scale of distance from each end and breakpoint.
fn points(ends: &[f64], count: usize) -> Vec<f64> {
    let mut xs = ends.to_vec();
    for (i, r) in uniform(count as u64).take(count).enumerate() {
        let pair = &ends[i / 5 % (ends.len() - 1)..];
        let (a, b) = (pair[0].max(-1e305), pair[1].min(1e305));
        let depth = if i % 5 < 3 { 60.0 } else { 1074.0 };
        xs.push(match i % 5 {
            0 => a + (b - a) * r,
            1 | 3 => a + (b - a) * (-1.0 - depth * r).exp2(),
            _ => b - (b - a) * (-1.0 - depth * r).exp2(),
        });
    }
    xs
}

/// Batches of several sizes give what single evaluations give. Both round `u`, which moves term
/// `k` by `kπ` times as much.
fn check<V: Value<Real = f64> + Into<Complex64>>(p: &Approximant<V>, ends: &[f64]) {
    let slack = |c: &[f64]| (0..).zip(c).map(|(k, c)| c.abs() * f64::from(2 + k)).sum::<f64>();
    let parts = p
        .pieces()
        .iter()
        .flat_map(|piece| [Some(piece.coefficients()), piece.imaginary_coefficients()]);
    let allowed = 4.0 * f64::EPSILON * parts.flatten().map(slack).fold(0.0, f64::max);
    for count in [0, 7, 300, 3000, 60_000] {
        let mut xs = points(ends, count);
        if p.pieces().iter().any(|piece| piece.exponents().iter().any(|&&e| e < 0.0)) {
            xs.retain(|x| p.eval(x).is_ok());
        }
        let values = p.eval_many(&xs).unwrap();
        assert_eq!(values.len(), xs.len());
        for (x, value) in xs.iter().zip(values).step_by((count / 2000) | 1).take(4000) {
            let single = p.eval_estimate(x).unwrap();
            let weight = (single.error / p.report().error()).max(1.0);
            let error = (value.into() - single.value.into()).norm();
            assert!(error <= allowed * weight, "{error:e} > {allowed:e} at {x:e} of {count}");
        }
    }
}

#[test]
fn every_map_agrees_with_single_evaluation() {
    for kind in [MapKind::E, MapKind::Se, MapKind::De, MapKind::Sde] {
        let fit = Fit::on(0.0, 1.0).map(kind).digits(11);
        check(&fit.run(|x: f64| x.sqrt() * (20.0 * x).cos()).unwrap(), &[0.0, 1.0]);
    }
}

#[test]
fn regular_ends_and_positive_exponents_agree() {
    let cases: [(MapKind, Function); 5] = [
        (MapKind::Chebyshev, |x| (20.0 * x).cos()),
        (MapKind::Chebyshev, |x| x.sqrt() * x.exp()),
        (MapKind::Chebyshev, |x| x.exp() / x.cbrt()),
        (MapKind::FoldedLeft, |x| x * x.ln() + (9.0 * x).sin()),
        (MapKind::FoldedRight, |x| (1.0 - x).powf(1.37) + x),
    ];
    for (kind, f) in cases {
        let p = Fit::on(0.0, 1.0).map(kind).digits(12).run(f).unwrap();
        check(&p, &[0.0, 1.0]);
        let xs: Vec<f64> = uniform(3).take(20_000).collect();
        for (&x, value) in xs.iter().zip(p.eval_many(&xs).unwrap()) {
            assert!((value - f(x)).abs() < 3e-12 * f(x).abs().max(1.0), "{kind} at {x}");
        }
    }
}

#[test]
fn complex_values_agree_and_meet_the_tolerance() {
    let wave = |x: f64| Complex64::from_polar(x.powf(0.2), -800.0 * PI * x);
    let p = Fit::on(0.0, 1.0).digits(10).run(wave).unwrap();
    check(&p, &[0.0, 1.0]);
    let xs = points(&[0.0, 1.0], 200_000);
    assert!(xs.iter().zip(p.eval_many(&xs).unwrap()).all(|(&x, y)| (y - wave(x)).norm() < 1e-10));
}

#[test]
fn any_interval_and_scale_agrees() {
    let cases = [
        (-1.0, 0.0, 1e300),
        (0.1, 0.7, 1e-300),
        (1e9, 1e9 + 3.0, 1.0),
        (-3e-200, 1e-200, 1.0),
        (-1e250, 3e250, 1.0),
    ];
    for (a, b, scale) in cases {
        let f = |at: &endfun::Point<f64>| {
            scale * ((at.from_left() / (b - a)).cbrt() + (at.from_right() / (b - a)).powf(0.25))
        };
        check(&Fit::on(a, b).digits(12).run_at(f).unwrap(), &[a, b]);
    }
}

#[test]
fn pieces_agree_and_a_breakpoint_belongs_to_the_right() {
    let ends = [-1.0, 0.0, 0.3, 2.0];
    let f = |at: &endfun::Point<f64>| at.from_left().sqrt() + at.piece() as f64;
    let p = Fit::on_pieces(ends).digits(12).run_at(f).unwrap();
    check(&p, &ends);
    assert!(p.eval_many(&[0.3; 5000]).unwrap().iter().all(|y| (y - 2.0).abs() < 1e-10));
}

#[test]
fn weights_and_half_lines_agree() {
    let blow_up = Fit::on(0.0, 1.0).digits(11).run(|x: f64| x.cos() / x.sqrt()).unwrap();
    check(&blow_up, &[0.0, 1.0]);
    let mut xs = vec![0.5; 5000];
    xs[4321] = 0.0;
    assert!(matches!(blow_up.eval_many(&xs), Err(Error::Unbounded { .. })));

    let line = Fit::on(f64::NEG_INFINITY, f64::INFINITY).digits(11);
    let p = line.run(|x: f64| 1.0 / (1.0 + (x - 0.5).powi(2))).unwrap();
    check(&p, &[f64::NEG_INFINITY, -30.0, 0.0, 30.0, f64::INFINITY]);
}

#[test]
fn a_point_outside_is_named() {
    for ends in [&[0.0, 1.0][..], &[0.0, 0.5, 1.0], &[0.0, f64::INFINITY]] {
        let p = Fit::on_pieces(ends.to_vec()).digits(8).run(|x: f64| (-x).exp()).unwrap();
        for bad in [-1e-300, f64::NAN, f64::NEG_INFINITY, 1.0 + f64::EPSILON] {
            for count in [1, 5000] {
                let mut xs = vec![0.25; count];
                xs[count * 2 / 3] = bad;
                let (batch, single) = (p.eval_many(&xs).map(drop), p.eval(bad).map(drop));
                assert_eq!(format!("{batch:?}"), format!("{single:?}"));
            }
        }
        assert!(matches!(p.eval_many(&[-1.0]), Err(Error::Outside { .. })));
    }
}

#[cfg(feature = "rug")]
#[test]
fn high_precision_batches_are_right_on_any_number_of_threads() {
    use endfun::rug::Float;

    let f = |x: &Float| x.clone().sqrt() * (x.clone() * 300_u32).cos();
    let p = Fit::on(Float::with_val(256, 0), Float::with_val(256, 1)).digits(60).run(f).unwrap();
    let xs: Vec<Float> = points(&[0.0, 1.0], 500).iter().map(|x| Float::with_val(256, x)).collect();
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| p.eval_many(&xs)).unwrap()
    };
    let values = on_threads(1);
    assert_eq!(values, on_threads(3));
    for (x, value) in xs.iter().zip(values) {
        assert!((f(x) - &value).abs() < 1e-60);
        assert!((p.eval(x).unwrap() - value).abs() < 1e-73);
    }
}
