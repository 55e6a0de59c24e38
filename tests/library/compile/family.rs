//! Seeded functions with powers, waves and peaks: the tables must stay within what they state.

use endfun::{Fit, MapKind, Point, Side};

use crate::support::Random;

fn check(seed: u64) {
    let mut random = Random(seed);
    let left = [0.0, -1.0, random.between(-50.0, 50.0)][random.below(3) as usize];
    let right = left + [1.0, random.log_between(1e-3, 1e3)][random.below(2) as usize];
    let width = right - left;
    let mut power = || [0.0, 0.5, -0.5, random.between(0.06, 3.0)][random.below(4) as usize];
    let powers = [power(), power()];
    let frequency = random.log_between(0.1, 1000.0);
    let (centre, sharpness) = (random.unit(), random.log_between(1.0, 300.0));
    // A peak may be barely above the tolerance, where it is easy to miss.
    let (digits, height) = (4 + random.below(9), random.log_between(1e-11, 10.0));
    let f = |t: f64, rest: f64| {
        let peak = height * (-(sharpness * (t - centre)).powi(2)).exp();
        t.powf(powers[0]) * rest.powf(powers[1]) * ((frequency * t).cos() + peak)
    };
    let mut fit = Fit::on(left, right).digits(digits);
    if powers.iter().all(|power| (2.0 * power).fract() == 0.0) && random.below(2) == 0 {
        fit = fit.map(MapKind::Chebyshev);
    }
    let at = |at: &Point<f64>| f(at.from_left() / width, at.from_right() / width);
    let Ok(p) = fit.run_at(at) else { return println!("seed {seed} has no fit") };
    let quick = p.compile().unwrap();
    let (own, stated, scale) = (p.report().error(), quick.report().error(), p.report().scale());
    assert!(
        stated <= 1.07 * own + 2e-14 * (10.0 + frequency + sharpness),
        "seed {seed}: {own:e} became {stated:e}"
    );
    assert!(quick.table_bytes() <= 300_000 + 600 * p.degree(), "seed {seed}: {quick:?} for {p:?}");
    let exponents = p.pieces()[0].exponents().map(|&exponent| exponent.min(0.0));
    for k in 0..1500 {
        let share = if k % 3 == 0 {
            (-random.log_between(1.0, 690.0)).exp()
        } else {
            random.between(0.0, 0.5)
        };
        let side = if k % 2 == 0 { Side::Left } else { Side::Right };
        let [t, rest] = if k % 2 == 0 { [share, 1.0 - share] } else { [1.0 - share, share] };
        let weight = t.powf(exponents[0]) * rest.powf(exponents[1]);
        // Points themselves go through the cells, and distances through the octaves.
        let x = (left + t * width).min(right);
        let pair = match k % 3 {
            1 => (p.eval(x), quick.eval(x)),
            _ => (p.eval_near(side, share * width), quick.eval_near(side, share * width)),
        };
        match pair {
            (Ok(slow), Ok(value)) => {
                let (added, allowed) = ((value - slow).abs(), (stated - own) * scale * weight);
                assert!(
                    added <= allowed,
                    "seed {seed}: {added:e} > {allowed:e} at {share:e} from the {side}"
                );
            }
            (slow, value) => {
                assert!(slow.is_err() && value.is_err(), "seed {seed}: {slow:?}, {value:?}")
            }
        }
    }
}

#[test]
fn tables_add_no_more_error_than_they_state() {
    (0..40).for_each(check);
}

#[test]
#[ignore = "the whole family"]
fn tables_add_no_more_error_than_they_state_in_the_whole_family() {
    (40..2000).for_each(check);
}
