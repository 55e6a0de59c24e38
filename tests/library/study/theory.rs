//! The paper's bounds lie above the measured errors, and its formulas say what they should.

use std::f64::consts::PI;

use endfun::num_complex::Complex64;
use endfun::study::Example;
use endfun::study::theory::{Regularity, h, wave_bound};
use endfun::{MapKind, Schedule};

use super::{assert_within, example};

fn schedules() -> [Schedule<f64>; 4] {
    [Schedule::e(2.0), Schedule::se(0.75, 0.8), Schedule::de(0.3), Schedule::sde(0.8, 0.3)]
        .map(Result::unwrap)
}

/// `ψ⁻¹` in the left half of the strip.
fn inverse(kind: MapKind, alpha: f64, s: Complex64) -> Complex64 {
    let a = PI / alpha;
    let parametrised = |v: Complex64| {
        let ln_1p = |z: Complex64| if z.norm() < 1e-8 { z } else { (z + 1.0).ln() };
        (ln_1p((v + a / 2.0).exp()) - ln_1p((v - a / 2.0).exp())) / a
    };
    match kind {
        MapKind::E => s.exp() / (s.exp() + 1.0),
        MapKind::De => inverse(MapKind::E, alpha, PI * s.sinh()),
        MapKind::Se => parametrised(a * s),
        _ => parametrised(a * s + (a * s).sinh() / (a / 2.0).cosh()),
    }
}

#[test]
fn the_lemma_bounds_the_error_for_the_cube_root() {
    for schedule in schedules() {
        let mut ratios = Vec::new();
        for degree in [32, 64, 128, 192] {
            let (map, _) = schedule.at(degree).unwrap();
            let (kind, alpha) = (map.kind(), map.alpha().copied().unwrap_or(PI));
            let beta = alpha * if matches!(kind, MapKind::E | MapKind::Se) { 0.8 } else { 0.3 };
            // By symmetry |x| ≤ 1 + |ψ⁻¹| on the right half, and the modulus peaks on the edge.
            let edge = (0..3000).map(|k| Complex64::new(-f64::from(k) / 1000.0, beta));
            let reach = edge.map(|s| inverse(kind, alpha, s).norm()).fold(0.0, f64::max);
            let regularity = Regularity::new(1.0 / 3.0).unwrap().with_beta(beta).unwrap();
            // N is 1: exactly at 0, and with room to spare at 1.
            let bound = regularity.lemma_bound(&schedule, degree, (1.0 + reach).cbrt(), 1.0);
            let error = example(Example::CubeRoot).measure(&schedule, degree).unwrap().error();
            ratios.push(bound.unwrap().log10() - error.log10());
        }
        assert!(ratios.iter().all(|ratio| (0.0..14.0).contains(ratio)), "{schedule:?} {ratios:?}");
    }
}

#[test]
fn the_lemma_s_end_term_covers_the_disc_round_the_cut() {
    let cases = [
        (Schedule::e(0.1), 2.0),
        (Schedule::se(0.2, 8.0), 0.05),
        (Schedule::de(0.001), 0.5),
        (Schedule::sde(0.4, 0.001), 0.1),
    ];
    for (schedule, beta) in cases {
        // At so high a degree the interior term is nothing.
        let (schedule, degree) = (schedule.unwrap(), 10_000);
        let (map, length) = schedule.at(degree).unwrap();
        let on_circle = |k| Complex64::from_polar(beta, f64::from(k) / 100.0) - length;
        let size = |k| inverse(map.kind(), *map.alpha().unwrap_or(&1.0), on_circle(k)).norm();
        let expected = 3.0 * (0..315).map(size).fold(0.0, f64::max) / beta.min(1.0);
        let regularity = Regularity::new(1.0).unwrap().with_beta(beta).unwrap();
        let bound = regularity.lemma_bound(&schedule, degree, 1.0, 1.0).unwrap().to_f64();
        assert!((1.0..1.1).contains(&(bound / expected)), "{schedule:?}: {bound}, {expected}");
    }
    let too_wide = Regularity::new(1.0).unwrap().lemma_bound(&schedules()[0], 2, 1.0, 1.0);
    assert!(too_wide.unwrap_err().is_bad_input());
}

#[test]
fn balanced_constants_maximise_the_rate() {
    let regularity = Regularity::new(0.25).unwrap().with_beta(1.2).unwrap();
    let families: [fn(f64) -> _; 4] =
        [Schedule::e, |a| Schedule::se(0.6, a), Schedule::de, |c| Schedule::sde(0.6, c)];
    for family in families {
        let rates = (1..20_000).map(|k| regularity.rate(&family(f64::from(k) / 2000.0).unwrap()));
        let balanced = regularity.balanced(&family(1.0).unwrap()).unwrap();
        assert_within(regularity.rate(&balanced), rates.fold(0.0, f64::max), 1e-3);
    }
}

#[test]
fn h_is_the_best_choice_of_strip() {
    for t in [1.01, 2.0, 30.0] {
        let gain = |k| t * f64::from(k) * 1e-4 - (f64::from(k) * 1e-4).tan();
        assert_within(h(t), (0..15_700).map(gain).fold(0.0, f64::max), 1e-5);
    }
    assert_eq!(h(0.5), 0.0);
}

#[test]
fn the_wave_bounds_hold_and_their_terms_trace_the_kink() {
    let cases = [
        (Schedule::e(0.5), 80.0, [1792, 1920, 2560, 2816]),
        (Schedule::se(0.1, 1.0), 2400.0, [6016, 6144, 7168, 7680]),
    ];
    for (schedule, omega, degrees) in cases {
        let (schedule, mut interior_leads) = (schedule.unwrap(), Vec::new());
        for degree in degrees {
            let bound = wave_bound(&schedule, omega, degree).unwrap();
            let found = example(Example::Wave(omega)).measure(&schedule, degree).unwrap();
            assert!(found.error() < bound.total.unwrap());
            let leading = bound.interior.to_f64().max(bound.end.to_f64()) + found.rounding.to_f64();
            assert!((1.0..300.0).contains(&(leading / found.error().to_f64())), "{found:?}");
            interior_leads.push(found.interior > found.left);
        }
        assert_eq!(interior_leads, [true, true, false, false]);
        assert!(wave_bound(&schedule, omega, 100).unwrap().total.is_none());
    }
    assert!(wave_bound(&schedules()[2], 10.0, 100).is_err());
}
