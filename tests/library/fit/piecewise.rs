//! Functions that need breakpoints: a seeded family, as closures and as formulas.

use std::f64::consts::{FRAC_PI_2, PI};

use endfun::{Approximant, Error, Fit, Real};

use super::rough::Member;
use crate::support::{Function, Random};

/// Holds every member that converges to its claim, and returns how many did not converge.
fn closures(seeds: std::ops::Range<u64>) -> usize {
    let fails = |&seed: &u64| {
        let digits = [12, 10, 6][seed as usize % 3];
        // The foot of a peak must show at the tolerance, or the paper's method succeeds without meeting it.
        let member = Member::new(seed, 0.1_f64.powi(digits).sqrt());
        let fit = Fit::on(0.0, 1.0).digits(digits as u32);
        let fit = if seed % 4 == 0 { fit.shortest() } else { fit };
        let p = match fit.run(|x: f64| member.at(&x, &1.0)) {
            Ok(p) => p,
            Err(failure) => {
                println!("{seed}: {failure}");
                return true;
            }
        };
        let truth = |x: &f64| {
            member
                .at(&endfun::Adapter::<xprec::Df64>::from_f64(*x, 0), &Real::from_int(1, 0))
                .to_f64()
        };

        let worst = member.worst(&p, &1.0, 1e-16, truth);
        assert!(worst <= 1.0, "{seed}: {worst} times the estimate, for {member:?}");
        assert!(
            p.report().slivers().iter().all(|[from, to]| to - from < 2e-12),
            "{seed}: {:?}",
            p.report().slivers()
        );
        false
    };
    seeds.filter(fails).count()
}

#[test]
fn a_family_of_closures_is_split() {
    assert_eq!(closures(0..24), 0);
}

#[test]
fn poles_that_nearly_cancel_have_narrow_slivers() {
    assert_eq!(closures(690..691), 0);
}

#[test]
#[ignore = "long"]
fn the_whole_family_of_closures_is_split() {
    let failed = closures(0..1000);
    println!("{failed} of 1,000 closures in f64 do not converge");
    assert!(failed <= 10);
}

fn breakpoints(p: &Approximant<f64>) -> Vec<f64> {
    p.pieces()[1..].iter().map(|piece| *piece.interval()[0]).collect()
}

#[test]
fn a_breakpoint_is_found_to_the_last_bit() {
    const C: f64 = std::f64::consts::FRAC_1_PI;
    let functions: [Function; 6] = [
        |x| (x - C).abs(),
        |x| if x < C { x } else { 2.0 + x.sin() },
        |x| (x - C).abs().sqrt(),
        |x| (x - C).cbrt(),
        |x| 1.0 / (x - C),
        |x| x.exp() / ((x - C) * (x - C)),
    ];
    for f in functions {
        for fit in [Fit::on(-1.0, 1.0), Fit::on(-1.0, 1.0).digits(13)] {
            let p = fit.run(f).unwrap();
            assert_eq!((breakpoints(&p), p.report().slivers()), (vec![C], &[[0.0; 2]; 0][..]));
            for x in [-1.0, 0.0, C.next_down(), C.next_up(), C + 1e-9, 0.7, 1.0] {
                assert!(
                    (p.eval(x).unwrap() - f(x)).abs() <= 1e-13 * f(x).abs().max(4.0),
                    "{x}: {p:?}"
                );
            }
        }
    }
}

#[test]
fn a_pole_is_no_root_and_has_no_integral() {
    let p = Fit::on(-4.0, 4.0).digits(12).run(f64::tan).unwrap();
    let (roots, report) = (p.roots().unwrap(), p.report());
    assert!(
        roots.len() == 3
            && roots.iter().zip([-PI, 0.0, PI]).all(|(found, root)| (found - root).abs() < 1e-11)
    );
    assert!(
        report
            .slivers()
            .iter()
            .zip([-FRAC_PI_2, FRAC_PI_2])
            .all(|(&[from, to], pole)| from < pole && pole < to)
    );
    assert!(matches!(p.integral(), Err(Error::Divergent { .. })));
    assert_eq!(p.eval_estimate(FRAC_PI_2 + 1e-14).unwrap().error, f64::INFINITY);
    assert_eq!(
        Approximant::<f64>::from_json(&p.to_json()).unwrap().report().slivers(),
        report.slivers()
    );
    assert_eq!((&p * &p).unwrap().report().slivers().len(), 2);

    let step = Fit::on(-1.0, 1.0).run(|x: f64| (x - 0.3).signum() + x / 8.0).unwrap();
    assert!(step.roots().unwrap().is_empty());
    assert!((step.integral().unwrap() + 0.6).abs() < 1e-14);
}

#[test]
fn a_closure_that_rounds_within_has_one_breakpoint_or_is_called_noisy() {
    let functions: [(Function, f64); 3] = [
        (|x| (3.0 * x).tan(), PI / 6.0),
        (|x| 1.0 / (x * x - 0.5), 0.5_f64.sqrt()),
        (|x| (x.cos() - x).abs().sqrt(), 0.739_085_133_215_160_6),
    ];
    for (f, place) in functions {
        for fit in [Fit::on(0.0, 1.0), Fit::on(0.0, 1.0).digits(7)] {
            let p = fit.run(f).unwrap();
            assert!(
                matches!(breakpoints(&p)[..], [found] if (found - place).abs() < 1e-15),
                "{p:?}"
            );
            assert!(p.report().slivers().iter().all(|[from, to]| to - from < 3e-6));
            for x in [0.0, place - 1e-3, place + 1e-5, 1.0] {
                let found = p.eval_estimate(x).unwrap();
                assert!((found.value - f(x)).abs() <= found.error, "{x}: {p:?}");
            }
        }
        let failure = Fit::on(0.0, 1.0).digits(14).run(f).unwrap_err();
        assert!(matches!(failure.error(), Error::Noise { .. }), "{failure}");
    }
}

#[test]
fn a_value_at_a_jump_that_is_neither_limit_is_a_sliver() {
    let p =
        Fit::on(-1.0, 2.0).run(|x: f64| if x == 0.5 { 0.0 } else { (x - 0.5).signum() }).unwrap();
    assert_eq!(p.report().slivers(), [[0.5, 0.5]]);
}

#[test]
fn a_removable_singularity_is_no_obstacle() {
    let p = Fit::on(-1.0, 1.0)
        .digits(13)
        .map(endfun::MapKind::De)
        .lengths(3.5, 3.5)
        .run(|x: f64| x.sin() / x);
    assert!(matches!(p.unwrap_err().error(), Error::NotFinite { .. }));
    for fit in [Fit::on(-1.0, 1.0), Fit::on(-1.0, 1.0).shortest()] {
        let p = fit.run(|x: f64| x.sin() / x).unwrap();
        assert!(
            (p.eval(0.0).unwrap() - 1.0).abs() < 1e-14
                && (p.eval(0.5).unwrap() - 2.0 * 0.5_f64.sin()).abs() < 1e-14
        );
    }
}

#[test]
fn the_samples_grow_like_the_number_of_kinks() {
    let samples = |kinks: u32| {
        let frequency = (f64::from(kinks) + 0.5) * PI;
        let p = Fit::on(0.0, 1.0).digits(10).run(|x: f64| (frequency * x).sin().abs()).unwrap();
        assert_eq!(p.pieces().len(), kinks as usize + 1);
        assert!((p.integral().unwrap() - 2.0 / PI).abs() < 1e-10);
        p.report().samples()
    };
    assert!(samples(2000) < 12 * samples(200));
}

#[test]
fn kinks_without_end_and_noise_are_refused() {
    let fit = Fit::on(-1.0, 2.0).digits(10);
    let error = Error::from(fit.run(|x: f64| (1.0 / x).sin().abs()).unwrap_err());
    assert!(
        matches!(&error, Error::Crowded { x, .. } if x.parse::<f64>().unwrap().abs() < 1e-3),
        "{error}"
    );
    for level in [1e-6, 1e-2, 10.0] {
        let error = Error::from(
            fit.run(|x: f64| x.abs() + level * Random(x.to_bits()).unit()).unwrap_err(),
        );
        assert!(matches!(error, Error::Noise { .. }), "{level}: {error}");
    }
}

#[cfg(feature = "rug")]
mod precise {
    use endfun::Formula;
    use endfun::rug::Float;

    use super::*;
    use crate::fit::rough::{Base, Kind};

    /// The places of a formula are this many times those of the closure, which makes them irrational.
    const SHIFT: &str = "cos(1e-7)";

    fn text(member: &Member) -> String {
        let exact = |value: f64| format!("({value:.80e})");
        let base = match member.base {
            Base::Wave(frequency) => format!("cos({}*x)", exact(frequency)),
            Base::FaintRoot => format!("exp(x)+{}*sqrt(x)", exact(1e-9)),
            Base::NearRoot => format!("x^{}", exact(0.5 + 1e-9)),
        };
        member.features.iter().fold(base, |sum, &(kind, place, size)| {
            let offset = format!("(x-{}*{SHIFT})", exact(place));
            let term = match kind {
                Kind::Kink => format!("abs{offset}"),
                Kind::Jump => format!("abs{offset}/{offset}"),
                Kind::Pole => format!("1/{offset}"),
                Kind::Logarithm => format!("log(abs{offset})"),
                Kind::Cusp => format!("sqrt(abs{offset})"),
                Kind::Peak(width) => format!("1/(1+({offset}/{})^2)", exact(width)),
            };
            format!("{sum}+{}*{term}", exact(size))
        })
    }

    fn unit() -> Fit<Float> {
        Fit::on(Float::with_val(64, 0), Float::with_val(64, 1))
    }

    fn formulas(seeds: impl Iterator<Item = u64>) -> usize {
        let shift: Float = Formula::parse(SHIFT).unwrap().constant(600).unwrap();
        let fails = |&seed: &u64| {
            let member = Member::new(seed, 0.0);
            let fit = if seed % 4 == 0 { unit().shortest() } else { unit() };
            let outcome = fit.digits(40).run_formula::<Float>(&text(&member).parse().unwrap());
            let Ok(p) = outcome.inspect_err(|failure| println!("{seed}: {failure}")) else {
                return true;
            };

            let worst = member.worst(&p, &shift, 1e-40, |x| member.at(&x.with_bits(600), &shift));
            assert!(
                worst <= 1.0 && p.report().error() <= 1e-40,
                "{seed}: {worst} times the estimate, for {member:?}"
            );
            false
        };
        seeds.filter(fails).count()
    }

    #[test]
    fn a_family_of_formulas_is_split() {
        assert_eq!(formulas((0..12).filter(|&seed| Member::new(seed, 0.0).features.len() < 4)), 0);
    }

    #[test]
    fn a_logarithm_blows_up_though_a_constant_hides_that() {
        assert_eq!(formulas([109].into_iter()), 0);
        let p = unit().digits(30).run_formula::<Float>(&"1e6+log(x)".parse().unwrap()).unwrap();
        for x in [0.3, 1e-9, 1e-200].map(|x| Float::with_val(300, x)) {
            let found = p.eval_estimate(&x).unwrap();
            assert!((x.ln() + 1e6_f64 - found.value).abs() <= found.error);
        }
    }

    #[test]
    #[ignore = "long"]
    fn the_whole_family_of_formulas_is_split() {
        let failed = formulas(0..1000);
        println!("{failed} of 1,000 formulas at 40 digits do not converge");
        assert!(failed <= 10);
    }

    #[test]
    fn closures_of_any_precision_are_split() {
        type Precise = fn(Float) -> Float;
        let functions: [Precise; 4] = [
            |x| (x * 10_u32).sin().abs(),
            |x| (x * 2_u32).tan(),
            |x| (x.clone().cos() - x).abs().sqrt(),
            |x| (x.clone() * 3_u32 - 1_u32).abs() / Float::with_val(x.prec(), 1e25) + x.exp(),
        ];
        for f in functions {
            let p = unit().digits(40).run(|x: &Float| f(x.clone())).unwrap();
            assert!(
                p.pieces().len() > 1
                    && p.report().slivers().iter().all(|[from, to]| to.clone() - from < 1e-36)
            );
            let near = p.pieces()[1].interval()[0].clone();
            for x in [0.1, 0.9, 1e-3, -1e-20, 1e-30].map(|offset: f64| {
                if offset > 0.01 { near.clone() * offset } else { near.clone() + offset }
            }) {
                let estimate = p.eval_estimate(&x).unwrap();
                assert!(
                    (estimate.value - f(x.with_bits(600))).abs() <= estimate.error,
                    "{x}: {p:?}"
                );
            }
        }
    }
}
