//! What the three forms of the maps lose.

use endfun::rug::Float;
use endfun::study::{Cancellation, Example, Form, Study};
use endfun::{Real, Schedule};

use super::{assert_within, example, unit};

fn sde<T: Real>(bits: u32, degrees: &[usize]) -> Vec<Cancellation> {
    let schedule = Schedule::sde(T::from_f64(0.5, bits), T::from_f64(1.0, bits)).unwrap();
    let study = Study::example(unit().bits(bits), Example::CubeRoot).unwrap();
    study.cancellation(&schedule, 0.25, degrees).unwrap()
}

fn worst<'a>(losses: impl Iterator<Item = &'a (f64, Option<f64>)>) -> f64 {
    losses.map(|point| point.1.unwrap_or(f64::INFINITY)).fold(0.0, f64::max)
}

#[test]
fn only_the_stable_form_keeps_its_digits_at_both_ends() {
    let degrees = [32, 128, 256, 512, 1024];
    let studies = [
        (24, sde::<f32>(24, &degrees)),
        (53, sde::<f64>(53, &degrees)),
        (113, sde::<Float>(113, &degrees)),
        (256, sde::<Float>(256, &degrees)),
    ];
    for (bits, forms) in studies {
        let digits = f64::from(bits) * std::f64::consts::LOG10_2;
        let [printed, log1p, stable] = &forms[..] else { panic!("three forms") };
        assert_eq!([printed.form, log1p.form], [Form::Printed, Form::Log1p]);
        let on = |form: &Cancellation, sign: f64| {
            worst(form.by_position.iter().filter(|point| point.0 * sign > 0.0))
        };
        assert!(on(printed, -1.0) > digits - 0.1 && on(log1p, 1.0) > digits - 0.1);
        assert!(on(log1p, -1.0) < 4.0);
        assert!(worst(stable.by_position.iter().chain(&stable.by_alpha)) < 3.5);
        assert_eq!(stable.barrier, None);

        // The printed form cannot place a node between 0 and ε, where x^(1/3) changes by ε^(1/3).
        let last = |form: &Cancellation| {
            -form.fits.iter().rev().find_map(|fit| fit.1).unwrap().error().log10()
        };
        assert!((last(printed) - digits / 3.0).abs() < 1.5, "{bits}: {}", last(printed));
        assert!(last(stable) > digits - 2.0);
    }
}

#[test]
fn the_barriers_in_f64_are_the_paper_s() {
    let forms = sde::<f64>(53, &[256, 2048]);
    for form in &forms[..2] {
        assert_within(form.barrier.unwrap(), 0.24, 0.01);
        assert!(form.fits[0].1.is_some() && form.fits[1].1.is_none());
    }
    assert!(forms[2].fits[1].1.unwrap().error().to_f64() < 1e-14);

    let study = example(Example::CubeRoot);
    let forms = study.cancellation(&Schedule::se(1e-6, 1.0).unwrap(), 0.25, &[8]).unwrap();
    assert_within(forms[0].barrier.unwrap(), 0.0044, 0.01);
    assert!(study.cancellation(&Schedule::de(1.0).unwrap(), 0.25, &[8]).is_err());
}
