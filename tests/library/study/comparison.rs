//! The paper's last section: each map with its best constant.

use endfun::MapKind;
use endfun::study::{Basis, Contender, Example, Study};

use super::{assert_within, unit};

fn race(example: Example, digits: u32, l0: f64, highest: usize) -> Vec<Contender<f64>> {
    let study = Study::example(unit().digits(digits).max_degree(highest), example).unwrap();
    study.comparison(&[l0]).unwrap()
}

fn degree(race: &[Contender<f64>], kind: MapKind, basis: Basis) -> Option<f64> {
    let entry = race.iter().find(|entry| (entry.schedule.kind(), entry.basis) == (kind, basis));
    entry.unwrap().degree.map(|degree| degree as f64)
}

fn de_and_sde(race: &[Contender<f64>]) -> [f64; 2] {
    [MapKind::De, MapKind::Sde].map(|kind| degree(race, kind, Basis::Cosine).unwrap())
}

/// The expected degrees of DE come from an exhaustive search by an independent program.
#[test]
fn sde_is_four_times_shorter_than_de_on_f1_and_f2() {
    for (example, digits, l0, exhaustive) in
        [(Example::F1, 10, 0.2, 6011.0), (Example::F2, 13, 0.05, 5176.0)]
    {
        let race = race(example, digits, l0, 6500);
        let [de, sde] = de_and_sde(&race);
        assert_within(de, exhaustive, 0.04);
        assert!(de >= 4.0 * sde, "{de} against {sde}");
        assert_eq!(degree(&race, MapKind::E, Basis::Cosine), None);
    }
}

#[test]
fn sde_gains_nothing_on_f3() {
    let [de, sde] = de_and_sde(&race(Example::F3, 12, 1.5, 6000));
    assert_within(de, 2866.0, 0.04);
    assert!((1.0..2.0).contains(&(sde / de)), "{de} against {sde}");
}

#[test]
fn chebyshev_needs_half_pi_times_the_degree_to_resolve_a_wave() {
    let race = race(Example::Wave(200.0), 2, 0.2, 6000);
    for kind in [MapKind::E, MapKind::Se, MapKind::De, MapKind::Sde] {
        let [cosine, chebyshev] =
            [Basis::Cosine, Basis::Chebyshev].map(|basis| degree(&race, kind, basis).unwrap());
        assert_within(chebyshev / cosine, std::f64::consts::FRAC_PI_2, 0.1);
    }
}

#[test]
fn a_contender_s_schedule_meets_the_tolerance_at_its_degree() {
    let study = Study::new(unit().digits(9), |x: f64| x.sqrt() * (20.0 * x).cos());
    let race = study.comparison(&[0.2, 1.5]).unwrap();
    assert_eq!(race.len(), 10);
    for entry in race.iter().filter(|entry| entry.basis == Basis::Cosine) {
        let again = study.measure(&entry.schedule, entry.degree.unwrap()).unwrap();
        assert!(again.error().to_f64() <= 1e-9, "{entry:?}");
    }
    for l0s in [&[][..], &[0.0], &[f64::NAN], &[1e9]] {
        assert!(study.comparison(l0s).unwrap_err().is_bad_input());
    }
}
