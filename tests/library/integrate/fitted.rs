//! Integrals of closures and of their approximants, against closed forms.

use std::f64::consts::{E, PI};

use approx::assert_abs_diff_eq;
use endfun::{Error, Fit};

use crate::support::{Function, INF, fit};

#[test]
fn integrals_are_within_their_estimates() {
    let cases: [(f64, f64, Function, f64); 12] = [
        (0.0, 1.0, |x| x.sqrt() + 1.0, 5.0 / 3.0),
        (0.0, 1.0, |_| 2.0, 2.0),
        (0.0, 1.0, |_| 0.0, 0.0),
        (0.0, 1.0, f64::ln, -1.0),
        (0.0, 1.0, |x| x.ln() / x.sqrt(), -4.0),
        (0.0, 1.0, |x| x.powf(-0.8) + x.powf(-1.0 / 3.0), 6.5),
        (0.0, 1.0, |x| x.powf(-1.0 / PI), PI / (PI - 1.0)),
        (0.0, INF, |x| x.sqrt() * (-x).exp(), PI.sqrt() / 2.0),
        (0.0, INF, |x| (-x / 1e6).exp() / 1e6, 1.0),
        (-INF, -1.0, |x| (-x).powf(-1.5), 2.0),
        (-INF, INF, |x| 1.0 / (1.0 + x * x), PI),
        (-INF, INF, |x| (-(x - 30.0) * (x - 30.0)).exp(), PI.sqrt()),
    ];
    for (left, right, f, exact) in cases {
        for found in [
            fit(left, right, f).integral_estimate().unwrap(),
            Fit::on(left, right).integrate(f).unwrap(),
        ] {
            assert!(
                (found.value - exact).abs() <= found.error && found.error < 2e-11,
                "{exact}: {found:?}"
            );
        }
    }
}

#[test]
fn divergent_integrals_are_refused() {
    let cases: [(f64, Function); 7] = [
        (1.0, |x| 1.0 / x),
        (1.0, |x| x / (1.0 - x)),
        (1.0, |x| x.powf(-1.01)),
        (1.0, |x| 1.0 + 1e-20 / x),
        (1.0, |x| x.ln() / x),
        (INF, |x| 1.0 / (1.0 + x)),
        (INF, |x| x.tanh()),
    ];
    for (right, f) in cases {
        assert!(matches!(Fit::on(0.0, right).digits(8).integrate(f), Err(Error::Divergent { .. })));
        let p = fit(0.0, right, f);
        assert!(matches!(p.integral(), Err(Error::Divergent { .. })), "{p:?}");
        assert!(matches!(p.antiderivative(), Err(Error::Divergent { .. })));
    }
    for f in [f64::exp, f64::sin] {
        assert!(matches!(Fit::on(0.0, INF).integrate(f), Err(Error::Divergent { .. })));
    }
}

#[test]
fn a_part_can_be_integrated() {
    let p = Fit::on_pieces([0.0, 0.5, 2.0]).run(|x: f64| 1.0 / x.sqrt()).unwrap();
    for (from, to) in [(0.0, 1e-20), (0.25, 1.0), (2.0, 0.0), (0.7, 0.7)] {
        let part = p.integral_over(from, to).unwrap();
        assert!(
            (part.value - 2.0 * (f64::sqrt(to) - f64::sqrt(from))).abs() <= part.error
                && part.error < 1e-12,
            "{part:?}"
        );
    }
    assert_abs_diff_eq!(
        fit(0.0, E, f64::recip).integral_over(1.0, E).unwrap().value,
        1.0,
        epsilon = 1e-13
    );
    assert_abs_diff_eq!(
        fit(0.0, INF, |x| (-x).exp()).integral_over(1.0, INF).unwrap().value,
        1.0 / E,
        epsilon = 1e-13
    );
    assert!(matches!(p.integral_over(1.0, 3.0), Err(Error::Outside { .. })));
}
