//! Convergence far below the range of `f64`.

use endfun::rug::Float;
use endfun::study::theory::Regularity;
use endfun::study::{Example, Study};
use endfun::{Fit, Real, Schedule};

use super::{assert_within, example, unit};

fn number(text: &str) -> Float {
    Float::from_decimal(text, 64).unwrap()
}

fn schedules() -> [Schedule<Float>; 4] {
    [
        Schedule::e(number("3.5")),
        Schedule::se(number("0.75"), number("0.8")),
        Schedule::de(number("1")),
        Schedule::sde(number("0.8"), number("1")),
    ]
    .map(Result::unwrap)
}

/// The expected errors were measured by an independent program at 2,400 bits.
#[test]
fn the_errors_for_the_cube_root_match_an_independent_program() {
    let expected = [
        ["7.8e-9", "6.1e-17", "3.7e-33"],
        ["3.8e-8", "4.5e-15", "8.2e-29"],
        ["4.6e-39", "7.6e-121", "4.6e-393"],
        ["3.3e-32", "1.0e-101", "2.6e-340"],
    ];
    let study = Study::new(unit::<Float>(), |x: &Float| x.clone().cbrt());
    for (schedule, errors) in schedules().iter().zip(expected) {
        let found = study.convergence(schedule, &[256, 1024, 4096]).unwrap();
        for (row, error) in found.rows.iter().zip(errors) {
            let ratio = 10_f64.powf(row.error().log10() - number(error).log10().to_f64());
            assert_within(ratio, 1.0, 0.05);
            assert!(!row.is_limited());
        }
        assert_within(found.regularity.unwrap().tau(), 1.0 / 3.0, 1e-6);
    }
}

#[test]
fn e_and_se_converge_root_exponentially_at_the_predicted_rate() {
    // For each map, the ends set the first rate and the interior sets the second.
    let cases = [
        (Schedule::e(number("3.5")), 3.5 / 3.0),
        (Schedule::e(number("4.5")), std::f64::consts::PI.powi(2) / 9.0),
        (Schedule::se(number("0.75"), number("0.9")), std::f64::consts::PI / 3.6),
        (Schedule::se(number("0.75"), number("0.7")), std::f64::consts::PI * 0.28),
    ];
    for (schedule, rate) in cases {
        let schedule = schedule.unwrap();
        let found = example(Example::CubeRoot).convergence(&schedule, &[6656, 8192]).unwrap();
        assert!(found.rows.iter().all(|row| row.error().log10() < -30.0));
        assert_within(found.regularity.unwrap().rate(&schedule), rate, 1e-6);
        assert_within(found.fitted_rate.unwrap(), rate, 0.1);
    }
}

#[test]
fn de_and_sde_converge_nearly_exponentially() {
    let degrees = [128, 256, 512, 1024];
    for schedule in &schedules()[2..] {
        let found = example(Example::CubeRoot).convergence(schedule, &degrees).unwrap();
        let regularity = found.regularity.unwrap();
        assert!(found.fitted_rate.unwrap() >= regularity.rate(schedule));
        // Doubling n multiplies the digits by √2 if decay is root-exponential, by 2 if exponential.
        for pair in found.rows.windows(2) {
            assert!((1.7..2.0).contains(&(pair[1].error().log10() / pair[0].error().log10())));
        }
        for row in &found.rows[1..] {
            let leading = regularity.error(schedule, row.degree).unwrap();
            assert_within(row.error().log10(), leading.log10(), 0.1);
        }
    }
}

#[test]
fn the_balanced_alpha_beats_the_printed_one() {
    let regularity = Regularity::new(1.0 / 3.0).unwrap();
    let balanced = regularity.balanced(&schedules()[1]).unwrap();
    let printed = Schedule::se(number("0.75"), (number("0.625") / Float::pi(64)).sqrt()).unwrap();
    let rate = |schedule| {
        let found = example(Example::CubeRoot).convergence(&schedule, &[512, 1024, 2048]);
        found.unwrap().fitted_rate.unwrap()
    };
    assert_within(rate(balanced), std::f64::consts::PI * 0.1_f64.sqrt(), 0.05);
    assert_within(rate(printed), (0.1 * std::f64::consts::PI).sqrt(), 0.1);
}

#[test]
fn a_given_precision_is_kept_and_a_constant_ends_the_search_for_one() {
    let schedule = &schedules()[2];
    let fixed = Study::example(unit().bits(100), Example::CubeRoot).unwrap();
    let row = fixed.measure(schedule, 512).unwrap();
    assert!(row.is_limited() && row.bits == 100);
    let constant = Study::new(unit::<Float>(), |x: &Float| Float::with_val(x.prec(), 3));
    assert!(constant.measure(schedule, 64).unwrap().error().log10() < -300.0);
}

#[test]
fn exact_ends_stay_exact_as_the_precision_rises() {
    let on = |ends: [&str; 2], text: &str| {
        let fit = Fit::on_exact(&ends.map(|end| end.parse().unwrap()));
        let study = Study::of_formula(fit, &text.parse().unwrap()).unwrap();
        study.measure(&schedules()[2], 512).unwrap().error().log10()
    };
    let moved = on(["0.1", "pi"], "((pi-x)/(pi-0.1))^(1/3)");
    assert!(moved < -60.0);
    assert_within(moved, on(["0", "1"], "x^(1/3)"), 1e-6);
}

#[test]
fn the_examples_are_their_formulas() {
    let cases = [
        (Example::Wave(2.5), "exp(-5*pi*i*x)"),
        (Example::F1, "x^(1/5)*exp(-800*pi*i*x)"),
        (Example::F2, "sqrt(x)/(1+100^2*(x-1/2)^2)"),
        (Example::F3, "x^(1/2)*(1-x)^(3/4)*sn(5*log(x)-3*log(1-x),1/2)"),
    ];
    for (which, text) in cases {
        let formula = Study::of_formula(unit().bits(200), &text.parse().unwrap()).unwrap();
        let built_in = Study::example(unit().bits(200), which).unwrap();
        let [a, b] = [formula, built_in].map(|study| study.measure(&schedules()[0], 40).unwrap());
        for (a, b) in [(a.interior, b.interior), (a.left, b.left), (a.right, b.right)] {
            assert_within(a.to_f64(), b.to_f64(), 1e-12);
        }
    }
}
