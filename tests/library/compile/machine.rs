//! Tables from approximants in machine floats, against the functions themselves.

use std::f64::consts::PI;

use endfun::num_complex::Complex64;
use endfun::{Approximant, Compiled, Error, Fit, Language, MapKind, Point, Side};

use crate::support::{Function, INF, Random};

/// Points spread evenly, and at every scale of distance from each end and breakpoint.
pub fn points(ends: &[f64], count: usize) -> Vec<f64> {
    let (mut xs, mut random) = (ends.to_vec(), Random(count as u64));
    for i in 0..count {
        let pair = &ends[i / 5 % (ends.len() - 1)..];
        let (a, b) = (pair[0].max(-1e305), pair[1].min(1e305));
        let depth = if i % 5 < 3 { 60.0 } else { 1074.0 };
        let near = (b - a) * (-1.0 - depth * random.unit()).exp2();
        xs.push([random.between(a, b), a + near, b - near, a + near, b - near][i % 5]);
    }
    xs
}

/// Compiles, and checks the stated error, which must be hardly more than the approximant's.
fn check(p: &Approximant<f64>, xs: &[f64], f: impl Fn(f64) -> f64) -> Compiled<f64> {
    let quick = p.compile().unwrap();
    let (own, stated) = (p.report().error(), quick.report().error());
    assert!(own <= stated && stated <= 1.07 * own + 2e-13, "{own:e} became {stated:e}");
    let mut values = vec![f64::NAN; xs.len()];
    quick.eval_into(xs, &mut values).unwrap();
    for (&x, value) in xs.iter().zip(values) {
        assert_eq!(value.to_bits(), quick.eval(x).unwrap().to_bits(), "at {x:e}");
        let allowed = p.eval_estimate(x).unwrap().error * (stated / own);
        let error = (value - f(x)).abs();
        assert!(error <= allowed + 1e-300, "{error:e} > {allowed:e} at {x:e} of {p:?}");
    }
    quick
}

fn at_zero(x: f64, value: f64) -> f64 {
    if x == 0.0 { 0.0 } else { value }
}

#[test]
fn singular_functions_meet_their_tolerance_at_every_scale() {
    let functions: [Function; 5] = [
        |x| at_zero(x, x.powf(0.37) * x.ln()),
        |x| x.powf(0.37) * (100.0 * x).cos(),
        |x| x.powf(0.37) / (1.0 + 1e4 * (x - 0.5).powi(2)),
        |x| x.powf(0.045),
        |x| x.sqrt() + (-1e5 * (x - 0.3).powi(2)).exp(),
    ];
    for f in functions {
        let p = Fit::on(0.0, 1.0).digits(12).run(f).unwrap();
        let quick = check(&p, &points(&[0.0, 1.0], 3000), f);
        assert!(quick.report().error() < 1.07e-12);
    }
}

#[test]
fn every_chart_compiles() {
    let wave: Function = |x| x.sqrt() * (20.0 * x).cos();
    let cases: [(MapKind, Function); 9] = [
        (MapKind::E, wave),
        (MapKind::Se, wave),
        (MapKind::De, wave),
        (MapKind::Sde, wave),
        (MapKind::Chebyshev, wave),
        (MapKind::Chebyshev, |x| (300.0 * x).sin()),
        (MapKind::Chebyshev, |x| x.powi(3)),
        (MapKind::FoldedLeft, |x| at_zero(x, x * x.ln())),
        (MapKind::FoldedRight, |x| (1.0 - x).powf(1.37) + x),
    ];
    for (kind, f) in cases {
        check(
            &Fit::on(0.0, 1.0).map(kind).digits(11).run(f).unwrap(),
            &points(&[0.0, 1.0], 1500),
            f,
        );
    }
}

#[test]
fn a_regular_end_needs_no_octaves() {
    let p = Fit::on(0.0, 1.0).map(MapKind::Chebyshev).digits(13).run(f64::exp).unwrap();
    let source = check(&p, &points(&[0.0, 1.0], 500), f64::exp).export(Language::C, "f").unwrap();
    assert!(source.contains("panels[4][16]"), "{source}");
}

#[test]
fn tables_grow_no_faster_than_the_degree() {
    let bytes_for_each_degree = |frequency: f64| {
        let p = Fit::on(0.0, 1.0).digits(9).run(|x: f64| x.sqrt() * (frequency * x).cos()).unwrap();
        p.compile().unwrap().table_bytes() / p.degree()
    };
    // The number of panels in an octave is a power of 2, and so are the steps here.
    let bytes = [2e3, 16e3, 128e3].map(bytes_for_each_degree);
    assert!(bytes.iter().all(|&each| each < 500 && 4 * each < 5 * bytes[0]), "{bytes:?}");
}

#[test]
fn distances_reach_below_the_spacing_of_x() {
    let f = |left: f64, right: f64| left.powf(0.05) + right.powf(0.07);
    for (a, b) in [(0.0, 1.0), (-3.0, 0.7), (1e9, 1e9 + 3.0), (-3e-200, 1e-200), (-1e250, 3e250)] {
        let width = b - a;
        let at = |at: &Point<f64>| f(at.from_left() / width, at.from_right() / width);
        let Ok(p) = Fit::on(a, b).digits(if width < 1e-100 { 4 } else { 12 }).run_at(at) else {
            panic!("no fit on [{a}, {b}]")
        };
        let quick = p.compile().unwrap();
        let allowed = quick.report().error() * quick.report().scale();
        let mut random = Random(5);
        for _ in 0..2000 {
            let distance = width * (-random.log_between(0.01, 1100.0)).exp2();
            let (near, far) = (distance / width, (width - distance) / width);
            assert!(
                (quick.eval_near(Side::Left, distance).unwrap() - f(near, far)).abs() < allowed
            );
            assert!(
                (quick.eval_near(Side::Right, distance).unwrap() - f(far, near)).abs() < allowed
            );
        }
    }
}

#[test]
fn weights_keep_relative_accuracy_down_to_the_least_number() {
    let f = |x: f64| x.cos() / x.sqrt();
    let p = Fit::on(0.0, 1.0).digits(12).run(f).unwrap();
    let mut xs = points(&[0.0, 1.0], 3000);
    xs.retain(|&x| x > 0.0);
    xs.push(5e-324);
    let quick = check(&p, &xs, f);
    assert!(matches!(quick.eval(0.0), Err(Error::Unbounded { .. })));
    assert!(matches!(quick.eval_into(&[0.5, 0.0], &mut [0.0; 2]), Err(Error::Unbounded { .. })));

    let steep = Fit::on(0.0, 1.0).digits(10).run(|x: f64| x.exp() / x.powi(5)).unwrap();
    let quick = steep.compile().unwrap();
    assert!((quick.eval(1e-60).unwrap() / 1e300 - 1.0).abs() < 1e-9);
    assert!(matches!(quick.eval(1e-62), Err(Error::Unbounded { .. })));
}

#[test]
fn half_lines_and_the_whole_line_compile() {
    let cases: [(&[f64], Function); 4] = [
        (&[-INF, 0.0, INF], |x| 1.0 / (1.0 + (x - 0.5).powi(2))),
        (&[0.0, INF], |x| (-x).exp() * x.sqrt().min(1e300)),
        (&[3.0, INF], |x| x.powf(-0.5)),
        (&[-INF, -2.0], f64::atan),
    ];
    for (ends, f) in cases {
        let p = Fit::on_pieces(ends.to_vec()).digits(11).run(f).unwrap();
        let mut xs = points(ends, 2000);
        let inside = |x: &f64| (ends[0]..=ends[ends.len() - 1]).contains(x);
        xs.extend(points(&[-300.0, 0.0, 300.0], 1000).into_iter().filter(inside));
        check(&p, &xs, f);
    }
}

#[test]
fn a_breakpoint_belongs_to_the_right_among_many_narrow_pieces() {
    let mut random = Random(11);
    let mut ends = vec![-1.0];
    for _ in 0..300 {
        ends.push(ends[ends.len() - 1] + random.log_between(1e-12, 0.1));
    }
    let f = |at: &Point<f64>| at.x().sin() + (at.piece() % 7) as f64;
    let p = Fit::on_pieces(ends.clone()).map(MapKind::Chebyshev).digits(12).run_at(f).unwrap();
    let piece = |x: f64| ends[1..300].partition_point(|&start| start <= x);
    let xs = points(&ends, 6000);
    let truth = |x: f64| x.sin() + (piece(x) % 7) as f64;
    assert!(check(&p, &xs, truth).table_bytes() < 300 * 3000);
    for (&x, value) in xs.iter().zip(p.eval_many(&xs).unwrap()) {
        assert!((value - truth(x)).abs() < 7e-12);
    }
    let quick = p.compile().unwrap();
    assert!((quick.eval_near(Side::Left, 0.9).unwrap() - truth(-1.0 + 0.9)).abs() < 7e-12);
}

#[test]
fn complex_values_and_f32_compile() {
    let wave = |x: f64| Complex64::from_polar(x.powf(0.2), -800.0 * PI * x);
    let p = Fit::on(0.0, 1.0).digits(10).run(wave).unwrap();
    let (quick, xs) = (p.compile().unwrap(), points(&[0.0, 1.0], 5000));
    let mut values = vec![Complex64::ZERO; xs.len()];
    quick.eval_into(&xs, &mut values).unwrap();
    for (&x, value) in xs.iter().zip(values) {
        assert!((value - wave(x)).norm() < 1e-10 && value == quick.eval(x).unwrap());
    }
    let refusal = p.compile_to::<f64>().unwrap_err().to_string();
    assert!(refusal.contains("must be complex"), "{refusal}");

    let single = Fit::on(0.0_f32, 0.1).digits(5).run(f32::cbrt).unwrap().compile().unwrap();
    let double = Fit::on(0.0, 0.1).digits(12).run(f64::cbrt).unwrap();
    let rounded = double.compile_to::<f32>().unwrap();
    assert!(rounded.report().error() < f32::EPSILON);
    for x in points(&[0.0, 0.1], 2000).into_iter().map(|x| x as f32) {
        let error = |quick: &Compiled<f32>| f64::from(quick.eval(x).unwrap()) - f64::from(x).cbrt();
        assert!(error(&single).abs() < 0.47e-5 && error(&rounded).abs() < 0.47 * 1.2e-7, "{x:e}");
    }
}

#[test]
fn extreme_values_and_poor_fits_are_followed() {
    for scale in [0.0, 1e-300, 1e300] {
        let p = Fit::on(0.0, 1.0).digits(11).run(|x: f64| scale * x.cbrt()).unwrap();
        let quick = p.compile().unwrap();
        for x in points(&[0.0, 1.0], 500) {
            assert!((quick.eval(x).unwrap() - scale * x.cbrt()).abs() <= 1e-11 * scale);
        }
    }
    // The cuts are far too short, so the approximant has a kink at each.
    let fit = Fit::on(0.0, 1.0).map(MapKind::E).length(3.0).degree(20);
    let p = fit.run(|x: f64| (9.0 * x).sin()).unwrap();
    let quick = p.compile().unwrap();
    for x in points(&[0.0, 1.0], 20_000) {
        assert!((quick.eval(x).unwrap() - p.eval(x).unwrap()).abs() < 1e-6, "{x}");
    }
}

#[test]
fn bad_points_get_the_errors_of_the_approximant() {
    for ends in [&[0.0, 1.0][..], &[0.0, 0.5, 1.0], &[0.0, INF], &[-INF, 1.0]] {
        let p = Fit::on_pieces(ends.to_vec()).digits(8).run(|x: f64| (-x * x).exp()).unwrap();
        let quick = p.compile().unwrap();
        let text =
            |outcome: Result<f64, Error>| format!("{:?}", outcome.map(|y| (y * 1e6).round() + 0.0));
        for bad in [-1e-300, -0.0, f64::NAN, -INF, INF, 1.0, 1.0 + f64::EPSILON, 7.0] {
            assert_eq!(text(quick.eval(bad)), text(p.eval(bad)));
            for count in [1, 300] {
                let (mut xs, mut values) = (vec![0.25; count], vec![0.0; count]);
                xs[count * 2 / 3] = bad;
                let batch = quick.eval_into(&xs, &mut values).map(|()| values[count * 2 / 3]);
                assert_eq!(text(batch), text(p.eval(bad)));
            }
            for side in [Side::Left, Side::Right] {
                assert_eq!(
                    text(quick.eval_near(side, bad)),
                    text(p.eval_near(side, bad)),
                    "{side} {bad} {ends:?}"
                );
            }
        }
        assert!(matches!(quick.eval_into(&[0.5], &mut []), Err(Error::Parameter { .. })));
    }
}

#[test]
fn tables_are_shared_between_threads() {
    let quick = Fit::on(0.0, 1.0).digits(12).run(f64::sqrt).unwrap().compile().unwrap();
    let copy = quick.clone();
    let moved = std::thread::spawn(move || copy.eval(0.25).unwrap()).join().unwrap();
    let borrowed = std::thread::scope(|scope| scope.spawn(|| quick.eval(0.25).unwrap()).join());
    assert!((moved - 0.5).abs() < 1e-12 && moved == borrowed.unwrap());
}

/// The refusal for a wave that fills a series of this degree, after trying to export its tables.
fn refusal(degree: usize) -> String {
    let fit = Fit::on(0.0, 1.0).map(MapKind::Sde).alpha(0.01).length(0.5125).degree(degree);
    let p = fit.run(|x: f64| x.sqrt() * (2.9 * degree as f64 * x).cos()).unwrap();
    let error = p.compile().and_then(|quick| quick.export(Language::C, "f")).unwrap_err();
    assert!(matches!(error, Error::TableSize { .. }) && error.is_bad_input());
    error.to_string()
}

#[test]
fn code_past_the_limit_is_refused_with_a_remedy() {
    let message = refusal(1 << 17);
    assert!(message.contains("8388608 bytes for exported") && message.contains("shorter interval"));
}

#[test]
#[ignore = "takes a gigabyte"]
fn tables_past_the_limit_are_refused() {
    assert!(refusal(1 << 22).contains("268435456 bytes for a compiled"));
}
