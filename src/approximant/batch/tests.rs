//! The panels and the vector paths against the plain ones.

use super::distance::{DistancePanels, site};
use super::*;
use crate::approximant::{Chart, Weight};
use crate::series::panel::Lookup;
use crate::{Fit, Map, MapKind};

#[test]
fn panels_follow_every_map_to_rounding() {
    let alphas = [1e-8, 1e-4, 0.003, 0.04, 0.3, 1.0, 2.5, 8.0, 30.0, 1e4, 1e8];
    let parametrised = alphas.into_iter().flat_map(|alpha| [Map::se(alpha), Map::sde(alpha)]);
    let folded = [MapKind::FoldedLeft, MapKind::FoldedRight]
        .into_iter()
        .flat_map(|kind| [0.3, 0.8, 1.6].map(|alpha| Map::new(kind, Some(alpha))));
    let others = [MapKind::E, MapKind::De, MapKind::Chebyshev].map(|kind| Map::new(kind, None));
    for map in parametrised.chain(folded).chain(others).map(Result::unwrap) {
        for (octaves, cut) in [(1.0, 0.01), (40.0, 1e-13), (1080.0, 1e-290)] {
            let lengths = [-cut, cut].map(|cut| map.position(&site(cut)).abs());
            let chart = Chart { map: map.clone(), lengths };
            let weight = Weight::one(53);
            let (mut panels, mut lookup) = (DistancePanels::new(&chart, &weight), Lookup::new());
            // The second cut goes through stretches, not levels.
            if cut == 1e-13 {
                panels.allow_stretches()
            } else {
                panels.allow(usize::MAX)
            }
            let distance = |i: usize| (-1.0 - octaves * i as f64 / (BLOCK - 1) as f64).exp2();
            let sites: Vec<f64> =
                (0..BLOCK).map(|i| if i % 2 == 0 { distance(i) } else { -distance(i) }).collect();
            let mut us = [0.0; BLOCK];
            panels.positions(&sites, &mut us, &mut lookup, Arch::new());
            for (u, signed) in us.into_iter().zip(sites) {
                let units = (u - chart.u(&site(signed))).abs() / f64::EPSILON;
                assert!(units <= 3.0, "{map:?} at {signed:e}: {units} units");
            }
        }
    }
}

#[test]
fn processors_without_avx_give_the_same_bits() {
    // The longer series has so many panels that they are prefetched.
    for (alpha, length, degree, omega) in
        [(0.41, 1.016, 140, 100.0), (0.02, 0.525, 16_384, 45_000.0)]
    {
        let fit = Fit::on(0.0, 1.0).map(MapKind::Sde).alpha(alpha).length(length).degree(degree);
        let p = fit.run(|x: f64| x.sqrt() * (omega * x).cos()).unwrap();
        let xs: Vec<f64> = (0..=200_000).map(|j| (f64::from(j) / 200_000.0).powi(3)).collect();
        let plain = p.eval_many_on(Arch::Scalar, &xs).unwrap();
        for (x, value) in xs.iter().zip(&plain).step_by(997) {
            assert!((value - p.eval(x).unwrap()).abs() < 4.0 * omega * f64::EPSILON);
        }
        for arch in crate::scalar::every_arch() {
            assert!(p.eval_many_on(arch, &xs).unwrap() == plain);
        }
    }
}
