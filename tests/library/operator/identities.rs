//! Identities on seeded functions, which must hold within the reported errors.

use endfun::{Approximant, Estimate, Fit};

use crate::support::Random;

/// `x^p·(w − x)^q·(2 + cos kx)` on `[0, w]`, by the default fit or the shortest, and at times a poor one.
fn positive(random: &mut Random) -> Approximant<f64> {
    let (p, q) = (random.between(-0.6, 1.5), random.between(-0.4, 1.5));
    let (width, k) = (random.log_between(0.1, 10.0), random.between(0.0, 8.0));
    let fit = Fit::on(0.0, width).digits([9, 12][random.below(2) as usize]);
    let fit = if random.below(2) == 0 { fit.shortest() } else { fit };
    let shape =
        |left: f64, right: f64| left.powf(p) * right.powf(q) * (2.0 + (k * left / width).cos());
    fit.run_at(|at| shape(at.from_left(), at.from_right())).unwrap()
}

#[track_caller]
fn agree(seed: u64, found: Estimate<f64>, (value, error): (f64, f64)) {
    let allowed = found.error + error;
    assert!((found.value - value).abs() <= allowed, "{seed}: {found:?} for {value}");
    assert!(allowed < 1e-3 * (1.0 + value.abs()), "{seed}: {found:?}, {error}");
}

fn orders_add(seed: u64, random: &mut Random) {
    let (p, a, b) = (positive(random), random.log_between(0.1, 2.0), random.log_between(0.1, 2.0));
    let twice = p.fractional_integral(a).unwrap().fractional_integral(b).unwrap();
    let once = p.fractional_integral(a + b).unwrap();
    let undone = once.fractional_integral(-b.min(0.9)).unwrap();
    let lower = p.fractional_integral(a + b - b.min(0.9)).unwrap();
    for x in [0.01, 0.4, 0.9].map(|t| t * p.interval()[1]) {
        for (first, second) in [(&twice, &once), (&undone, &lower)] {
            let other = second.eval_estimate(x).unwrap();
            agree(seed, first.eval_estimate(x).unwrap(), (other.value, other.error));
        }
    }
}

fn integrals_multiply(seed: u64, random: &mut Random) {
    let (p, q) = (positive(random), positive(random));
    let [f, g, both] = [&p, &q, &p.convolve(&q).unwrap()].map(|p| p.integral_estimate().unwrap());
    agree(seed, both, (f.value * g.value, f.error * g.value + g.error * f.value));
}

fn the_inverse_undoes(seed: u64, random: &mut Random) {
    let (power, slope) = (random.between(0.3, 2.0), random.between(0.0, 2.0));
    let sign = [1.0, -1.0][random.below(2) as usize];
    let f = |x: f64| sign * x.powf(power) * (slope * x).exp();
    let inverse = Fit::on(0.0, 1.0).run(f).unwrap().inverse().unwrap();
    for x in [1e-9, 0.01, 0.4, 0.999] {
        agree(seed, inverse.eval_estimate(f(x)).unwrap(), (x, 8.0 * f64::EPSILON));
    }
}

fn rules_integrate_powers(seed: u64, random: &mut Random) {
    let (power, nodes) = (random.between(-0.8, 3.0), 1 + random.below(30) as i32);
    let fit = Fit::on(0.0, 1.0).digits(12).shortest();
    let rule = fit.run(|x: f64| x.powf(power)).unwrap().gauss(nodes as usize).unwrap();
    for k in 0..2 * nodes {
        let (mut sum, mut allowed) = (0.0, 0.0);
        for (x, w) in rule.nodes.iter().zip(&rule.weights) {
            sum += w.value * x.value.powi(k);
            allowed += (w.error + w.value * f64::from(k) * x.error / x.value) * x.value.powi(k);
        }
        let error = (sum - 1.0 / (power + f64::from(k + 1))).abs();
        assert!(error <= allowed && allowed < 1e-8, "{seed}: x^{k} errs by {error}, for {allowed}");
    }
}

fn check(identity: fn(u64, &mut Random), seeds: std::ops::Range<u64>) {
    seeds.for_each(|seed| identity(seed, &mut Random(seed)));
}

#[test]
fn fractional_orders_add() {
    check(orders_add, 0..4);
}

#[test]
fn the_integral_of_a_convolution_is_the_product() {
    check(integrals_multiply, 0..4);
}

#[test]
fn an_inverse_undoes_its_function() {
    check(the_inverse_undoes, 0..12);
}

#[test]
fn a_rule_integrates_twice_as_many_powers_as_it_has_nodes() {
    check(rules_integrate_powers, 0..12);
}

#[test]
#[ignore = "minutes"]
fn the_whole_family_keeps_its_identities() {
    for identity in [orders_add, integrals_multiply, the_inverse_undoes, rules_integrate_powers] {
        check(identity, 12..40);
    }
}
