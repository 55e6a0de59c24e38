//! Fits with parameters, a degree, a schedule or a map that the caller chose.

use endfun::num_complex::Complex;
use endfun::{Error, Fit, MapKind, Real, Schedule, Side};

use crate::support::{Exact, Known, Mirrored, Pair, true_error};

/// A function, its digits, and the `n`, `L` and α (none for DE) that an exhaustive search found.
type Row = (Known, u32, usize, f64, Option<f64>);

fn check<V: Pair>(f: &impl Exact, (_, digits, degree, length, alpha): Row, bits: u32) {
    let number = |value| V::Real::from_f64(value, bits);
    let fit = Fit::on(number(0.0), number(1.0)).degree(degree).length(number(length));
    let fit = alpha.map_or(fit.clone().map(MapKind::De), |alpha| fit.alpha(number(alpha)));
    let p = fit.run_at(|p| V::of(f.at(&p.from_left(), &p.from_right()))).unwrap();
    let (error, estimate) = (true_error(&p, f, 300), p.report().error().to_f64());
    assert!(p.degree() == degree && error <= 2.0 * 0.1_f64.powi(digits as i32), "{p:?}: {error:e}");
    assert!(
        error <= 1.5 * estimate && estimate <= 2.0 * 0.1_f64.powi(digits as i32),
        "{p:?}: {error:e}"
    );
}

fn check_both_ways<V: Pair>(row: Row, bits: u32) {
    check::<V>(&row.0, row, bits);
    check::<V>(&Mirrored(&row.0), row, bits);
}

#[test]
fn tuned_parameters_meet_their_tolerance_in_f64() {
    for row in [
        (Known::Root(2), 13, 46, 3.6865, None),
        (Known::Root(10), 13, 73, 16.3953, Some(8.0)),
        (Known::XLogX, 13, 46, 3.1311, None),
        (Known::Mixed, 13, 56, 13.1695, Some(8.0)),
        (Known::Wave(100), 12, 139, 1.016, Some(0.41)),
        (Known::Runge, 13, 1054, 0.5469, Some(0.04)),
        (Known::Runge, 13, 5176, 3.4143, None),
        (Known::Wave(10_000), 10, 3965, 0.5925, Some(0.078)),
    ] {
        check_both_ways::<f64>(row, 53);
    }
    check_both_ways::<Complex<f64>>((Known::Spiral, 10, 1187, 0.6176, Some(0.078)), 53);
}

#[cfg(feature = "rug")]
#[test]
fn tuned_parameters_meet_their_tolerance_at_high_precision() {
    use endfun::rug::Float;
    check_both_ways::<Float>((Known::Root(2), 100, 534, 5.6869, None), 384);
    check_both_ways::<Float>((Known::LogAndRoot, 50, 252, 13.9407, Some(8.0)), 192);
    check_both_ways::<Complex<Float>>((Known::Spiral, 50, 2001, 0.8033, Some(0.15)), 192);
}

fn cube_root(fit: Fit<f64>) -> endfun::Approximant<f64> {
    fit.run(f64::cbrt).unwrap()
}

#[test]
fn a_fixed_fit_interpolates_at_its_nodes() {
    for degree in [1, 2, 7, 32] {
        let p = cube_root(Fit::on(0.0, 8.0).map(MapKind::E).lengths(9.0, 5.0).degree(degree));
        let (piece, nodes) = (&p.pieces()[0], p.nodes());
        assert_eq!(
            (nodes.len(), piece.coefficients().len(), piece.lengths()),
            (degree + 1, degree + 1, [&9.0, &5.0])
        );
        assert!((nodes[0].from_left() * (1.0 + 9.0_f64.exp()) - 8.0).abs() < 1e-13);
        assert!(
            nodes.iter().all(|node| (p.eval(node.x()).unwrap() - node.x().cbrt()).abs() < 1e-13)
        );
    }
}

#[test]
fn every_schedule_grows_to_a_tolerance() {
    for schedule in
        [Schedule::e(3.5), Schedule::se(0.75, 0.8), Schedule::de(1.0), Schedule::sde(0.8, 1.0)]
    {
        let schedule = schedule.unwrap();
        let p = cube_root(Fit::on(0.0, 1.0).schedule(schedule.clone()).digits(10));
        assert!(true_error(&p, &Known::Root(3), 200) < 1e-10);
        assert_eq!(*p.pieces()[0].lengths()[0], schedule.at(p.degree()).unwrap().1);
    }
}

#[test]
fn a_named_map_gets_parameters_better_than_its_schedule() {
    for schedule in
        [Schedule::e(3.5), Schedule::se(0.75, 0.8), Schedule::de(1.0), Schedule::sde(0.8, 1.0)]
    {
        let (schedule, fit) = (schedule.unwrap(), Fit::on(0.0, 1.0).digits(10));
        let p = cube_root(fit.clone().map(schedule.kind()));
        assert_eq!(p.pieces()[0].map().kind(), schedule.kind());
        assert!(true_error(&p, &Known::Root(3), 200) < 1e-10);
        assert!(p.degree() < cube_root(fit.schedule(schedule)).degree(), "{p:?}");
    }
}

#[test]
fn a_degree_alone_gets_a_good_chart() {
    // The search finds 1e-13 at degree 49, and the digits are about in proportion to the degree.
    for (degree, allowed) in [(12, 3e-3), (25, 3e-7), (49, 1e-13), (500, 1e-14)] {
        let p = cube_root(Fit::on(0.0, 1.0).degree(degree));
        assert!(p.degree() == degree && true_error(&p, &Known::Root(3), 200) < allowed, "{p:?}");
    }
}

#[test]
fn fixed_choices_that_miss_a_tolerance_fail() {
    let fit = Fit::on(0.0, 1.0).map(MapKind::De).digits(12);
    let failure = fit.clone().length(2.0).run(f64::sqrt).unwrap_err();
    assert!(matches!(failure.error(), Error::ShortCut { side: Side::Left, .. }), "{failure}");
    let failure = fit.length(4.0).degree(20).run(f64::sqrt).unwrap_err();
    assert!(matches!(failure.error(), Error::Unresolved { limit: 20, .. }), "{failure}");
    assert_eq!(failure.best().unwrap().degree(), 20);
}
