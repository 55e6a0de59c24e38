//! Operands and requests that a plain method gets wrong.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use endfun::num_complex::Complex;
use endfun::rug::Float;
use endfun::{Approximant, Error, Fit, Formula, MapKind, Real};

fn on<T: Real>(ends: [&str; 2]) -> Fit<T> {
    Fit::on_exact(&ends.map(|end| end.parse().unwrap()))
}

fn fitted(formula: &str, ends: [&str; 2]) -> Approximant<f64> {
    on(ends).shortest().run_formula(&formula.parse().unwrap()).unwrap()
}

#[track_caller]
fn check<T: Real>(p: &Approximant<T>, x: &str, exact: &str) {
    let found = p.eval_exact(&[x.parse().unwrap()]).unwrap().remove(0);
    let exact: T = Formula::parse(exact).unwrap().constant(p.bits() + 64).unwrap();
    assert!((exact.clone() - &found.value).abs() <= found.error, "{found:?} for {exact:?}");
}

#[test]
fn a_narrow_bump_is_not_missed() {
    let bump = Fit::on(0.0, 1.0).no_split().digits(12);
    let bump = bump.run_formula::<f64>(&"1+exp(-1e7*(x-0.37)^2)".parse().unwrap()).unwrap();
    for k in 1..12 {
        let z = Complex::new(f64::from(k) / 13.0, 2.0);
        // The bump is a point mass with a variance of 5e-8, and the next term is below 1e-18.
        let mass = (std::f64::consts::PI / 1e7).sqrt();
        let integral = ((z - 1.0) / z).ln() + mass * (1.0 + 5e-8 / (0.37 - z).powi(2)) / (0.37 - z);
        let exact = integral / Complex::new(0.0, std::f64::consts::TAU);
        let found = bump.cauchy(&z).unwrap();
        assert!((found.value - exact).norm() <= found.error, "{z}: {found:?} for {exact}");
    }
}

#[test]
fn a_narrow_piece_of_a_convolution_keeps_its_digits() {
    let one = fitted("1", ["0", "1"]);
    check(&one.convolve(&fitted("1", ["0", "1e-6"])).unwrap(), "1.0000005", "5e-7");
    let close = [fitted("1/sqrt(1-x)", ["0", "1"]), fitted("1/sqrt(x)", ["0", "1.000001"])];
    // ∫₀¹ dt/√((1 − t)(x − t)) = 2 asinh(1/√(x − 1))
    check(&close[0].convolve(&close[1]).unwrap(), "1.0000009", "2*asinh(1/sqrt(9e-7))");
    assert!(matches!(one.convolve(&fitted("1", ["0", "1e-20"])), Err(Error::Inseparable { .. })));
}

#[test]
fn a_derivative_that_is_lost_in_noise_is_not_taken_for_zero() {
    assert!(matches!(
        fitted("exp(x)", ["0", "1"]).fractional_integral(-20.5),
        Err(Error::Noise { .. })
    ));
    let (f, order) = ("exp(x)".parse().unwrap(), Float::with_val(64, -30));
    let fit = on(["0", "1"]).digits(6);
    let p = fit.refine(|fit, _| fit.run_formula::<Float>(&f)?.fractional_integral(&order)).unwrap();
    assert!(p.report().error() < 1e-6);
    check(&p, "0.5", "exp(0.5)");
}

#[test]
fn a_result_that_is_zero_has_values() {
    let (f, order) = ("3+x".parse().unwrap(), Float::with_val(64, 1.5));
    let fit = on(["0", "1"]).digits(6);
    let p = fit.refine(|fit, _| fit.run_formula::<Float>(&f)?.caputo_derivative(&order)).unwrap();
    assert!(p.report().error() < 1e-6 && p.report().scale() < 1e-6, "{p:?}");
    check(&p, "0.5", "0");
}

#[test]
fn a_slope_that_settles_slowly_is_no_blow_up() {
    let p = fitted("x+x^1.25", ["0", "1"]).caputo_derivative(1.5).unwrap();
    check(&p, "0.5", "gamma(2.25)/gamma(0.75)*0.5^(-0.25)");
}

#[test]
fn a_caputo_derivative_on_a_half_line_allows_for_its_polynomial() {
    // It is −∫(1 + √x·sin θ)⁻² dθ/√π, from 0 to π/2.
    let p = fitted("1/(1+sqrt(x))", ["0", "inf"]).caputo_derivative(0.5).unwrap();
    check(&p, "1", "-2/3/sqrt(pi)");
    assert!(p.report().error() < 1e-8, "{p:?}");
}

#[test]
fn an_integral_may_nearly_cancel_a_blow_up() {
    // The result is xᵅ·F(½, 1; 1 + α; x)/Γ(1 + α), and like a constant plus d^(α − ½) at 1.
    for order in [0.45, 0.482, 0.518, 0.55] {
        let p = fitted("1/sqrt(1-x)", ["0", "1"]).fractional_integral(order).unwrap();
        let next =
            |(k, term): &(f64, f64)| Some((k + 1.0, term * (k + 0.5) / (k + 1.0 + order) / 2.0));
        let sum: f64 = std::iter::successors(Some((0.0, 1.0)), next).take(60).map(|t| t.1).sum();
        check(&p, "0.5", &format!("{sum}*0.5^{order}/gamma(1+{order})"));
        assert!(p.report().error() < 1e-11, "{p:?}");
    }
}

#[test]
fn an_inverse_has_a_breakpoint_where_the_slope_nearly_vanishes() {
    let inverse = fitted("x^3+1e-8*x", ["-1", "1"]).inverse().unwrap();
    check(&inverse, "1e-6+1e-10", "0.01");
    assert!(inverse.report().error() < 1e-5);
}

#[test]
fn a_rounded_exponent_leaves_the_ends_regular() {
    let p = fitted("sqrt(x)", ["0", "1"]).fractional_integral(1.0 / 3.0).unwrap();
    assert_eq!(p.pieces()[0].map().kind(), MapKind::Chebyshev);
}

#[test]
fn exponential_decay_gets_a_folded_chart() {
    let decay = "exp(-x)".parse().unwrap();
    let fit = on::<Float>(["0", "inf"]).digits(20);
    let p = fit.refine(|fit, _| Ok(fit.run_formula::<Float>(&decay)?)).unwrap();
    assert_eq!(p.pieces()[0].map().kind(), MapKind::FoldedRight);
    check(&p, "3", "exp(-3)");
}

#[test]
fn a_rule_of_one_node_may_have_it_at_zero() {
    let fit = on::<Float>(["-inf", "inf"]).digits(15);
    let rule = fit.gauss_formula(&"exp(-x^2)".parse().unwrap(), 1).unwrap();
    let node = &rule.nodes[0];
    assert!(node.value.clone().abs() <= node.error && node.error < 1e-15);
}

#[test]
fn an_operator_tells_of_each_sample_and_can_be_cancelled() {
    let (root, heard) = (fitted("sqrt(x)", ["0", "1"]), Arc::new(AtomicUsize::new(0)));
    let hilbert_within = |most: usize| {
        let heard = Arc::clone(&heard);
        let fit = Fit::on(0.0, 1.0).on_progress(move |progress| {
            heard.fetch_add(1, Relaxed);
            assert!(progress.samples < progress.planned);
            if progress.samples < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        fit.refine(|_, _| root.hilbert())
    };
    assert_eq!(hilbert_within(usize::MAX).unwrap().report().samples(), heard.load(Relaxed));
    assert!(matches!(hilbert_within(20), Err(Error::Cancelled)));
    assert!(root.hilbert().is_ok());
}
