//! Each operator against closed forms. The report must meet the tolerance, and cover the true error.

use endfun::num_complex::Complex;
use endfun::rug::{self, Float};
use endfun::{Approximant, Error, Fit, Formula, Real, Result};

#[derive(Clone, Copy, Debug)]
enum Operator {
    Integral(&'static str),
    Caputo(&'static str),
    Convolve(&'static str, &'static str),
    Hilbert,
    Inverse,
}
use Operator::*;

const UNIT: &str = "1e-30 1e-6 0.01 0.3 0.51 0.9 0.999999";
const BOTH_SIDES: &str = "-0.999999 -0.6 -1e-9 0.01 0.3 0.999999";
const HALF_LINE: &str = "1e-30 0.01 0.3 2 30";
const SHARES: &str = "1e-6 0.01 0.3 0.51 0.999999";

/// An operator, its operand with the interval, the result, and points at which to compare.
type Case = (Operator, &'static str, &'static str, &'static str, &'static str);

/// The first `QUICK` are those of the usual run.
const QUICK: usize = 5;
const CASES: [Case; 35] = [
    (Integral("4/3"), "sqrt(x)", "0 2", "gamma(3/2)*x^(11/6)/gamma(17/6)", UNIT),
    (Convolve("sqrt(x)", "0 2"), "log(x)", "0 2", "2/9*x^(3/2)*(3*log(4*x)-8)", UNIT),
    (Caputo("1/2"), "exp(x)", "0 1", "exp(x)*erf(sqrt(x))", UNIT),
    (Hilbert, "sqrt(1-x^2)", "-1 1", "x", BOTH_SIDES),
    (Inverse, "x^2", "0 1", "sqrt(x)", UNIT),
    (Integral("0.1"), "x^(-0.3)", "0 1", "gamma(0.7)/gamma(0.8)*x^(-0.2)", UNIT),
    (Integral("1.9"), "1/sqrt(x)", "0 1", "sqrt(pi)/gamma(2.4)*x^1.4", UNIT),
    (Integral("1/2"), "log(x)", "0 1", "2*sqrt(x/pi)*(log(4*x)-2)", UNIT),
    (Integral("-1/2"), "sqrt(x)", "0 1", "sqrt(pi)/2", UNIT),
    (Integral("-1.3"), "x^2", "0 1", "2*x^0.7/gamma(1.7)", SHARES),
    (Integral("-1/2"), "log(x)", "0 1", "log(4*x)/sqrt(pi*x)", UNIT),
    (Integral("-1/3"), "x^(-1/3)", "0 1", "gamma(2/3)/gamma(1/3)*x^(-2/3)", UNIT),
    (Integral("-1/2"), "heaviside(x-0.5)", "0 1", "heaviside(x-0.5)/sqrt(pi*abs(x-0.5))", SHARES),
    (Integral("0.7"), "sign(x-0.5)", "0 1", "(2*max(x-0.5,0)^0.7-x^0.7)/gamma(1.7)", UNIT),
    (Integral("1/2"), "1/sqrt(1-x)", "0 1", "2*atanh(sqrt(x))/sqrt(pi)", UNIT),
    (Caputo("3/2"), "x^2.5", "0 1", "gamma(3.5)*x", SHARES),
    (Caputo("3/2"), "x+x^2.5", "0 1", "gamma(3.5)*x", "1e-3 0.3 0.51 0.999999"),
    (Caputo("1/2"), "x*log(x)", "0 1", "2*sqrt(x/pi)*(log(4*x)-1)", SHARES),
    (Caputo("1/2"), "1/sqrt(1-x)", "0 1", "sqrt(x/pi)/(1-x)", SHARES),
    (Caputo("1/2"), "abs(x-0.5)", "0 1", "(2*sqrt(max(x-0.5,0))-sqrt(x))/gamma(1.5)", SHARES),
    (Convolve("1/sqrt(x)", "0 1"), "1/sqrt(x)", "0 1", "2*asin(2/x-1)", "1.000001 1.5 1.9999"),
    (Convolve("x^(1/3)", "0 1"), "x", "0 1", "9/28*x^(7/3)", UNIT),
    (
        Convolve("sqrt(x)", "0 1"),
        "sign(x)",
        "-1 1",
        "2/3*(2*max(x,0)^1.5-min(x+1,1)^1.5)",
        BOTH_SIDES,
    ),
    (Convolve("exp(-x)", "0 inf"), "exp(-x)/sqrt(x)", "0 inf", "2*sqrt(x)*exp(-x)", HALF_LINE),
    (Convolve("exp(x)", "-inf 0"), "exp(-x)", "0 inf", "exp(-abs(x))/2", BOTH_SIDES),
    (Hilbert, "1/sqrt(1-x^2)+1", "-1 1", "log((1+x)/(1-x))/pi", BOTH_SIDES),
    (Hilbert, "sqrt(x)", "0 1", "2*(sqrt(x)*atanh(sqrt(x))-1)/pi", UNIT),
    (Hilbert, "atanh(x)", "-1 1", "atanh(x)^2/pi-pi/4", BOTH_SIDES),
    (Hilbert, "abs(x)", "-1 1", "x*log(x^2/(1-x^2))/pi", BOTH_SIDES),
    (Hilbert, "1/(1+x^2)", "-inf inf", "x/(1+x^2)", "-50 -0.6 0 1e-9 3"),
    (Inverse, "x^3", "-1 1", "sign(x)*abs(x)^(1/3)", BOTH_SIDES),
    (Inverse, "exp(-x)", "0 inf", "-log(x)", SHARES),
    (Inverse, "1/x", "0 1", "1/x", "1 3 1e9"),
    (Inverse, "log(x)", "0 1", "exp(x)", "0 -3 -50"),
    (Inverse, "x+heaviside(x-0.5)", "0 1", "min(x,max(0.5,x-1))", "0 0.3 0.51 1.2 1.7 2"),
];

fn formulas(list: &str) -> Vec<Formula> {
    list.split(' ').map(|text| text.parse().unwrap()).collect()
}

fn apply<T: Real>(operator: Operator, function: &str, fit: &Fit<T>) -> Result<Approximant<T>> {
    let p = fit.run_formula::<T>(&function.parse()?)?;
    match operator {
        Integral(order) => p.fractional_integral(Formula::parse(order)?.constant::<T>(p.bits())?),
        Caputo(order) => p.caputo_derivative(Formula::parse(order)?.constant::<T>(p.bits())?),
        Hilbert => p.hilbert(),
        Inverse => p.inverse(),
        Convolve(other, on) => {
            let fit = Fit::on_exact(&formulas(on)).bits(p.bits());
            p.convolve(&fit.refine(|fit, _| Ok(fit.run_formula(&other.parse()?)?))?)
        }
    }
}

fn wide(text: &str) -> Float {
    Formula::parse(text).unwrap().constant(1600).unwrap()
}

fn exactly<T: Real>(value: &T) -> Float {
    match value.bits() {
        53 => Float::with_val(1600, value.to_f64()),
        _ => wide(&value.to_decimal()),
    }
}

#[track_caller]
fn check<T: Real>(case: &Case, fit: impl Fn(Fit<T>) -> Fit<T>, allowed: f64) {
    let &(operator, function, on, exact, points) = case;
    let fit = fit(Fit::on_exact(&formulas(on)));
    let q = fit.refine(|fit, _| apply(operator, function, fit));
    let q = q.unwrap_or_else(|error| panic!("{case:?}: {error}"));
    assert!(q.report().error().to_f64() <= allowed, "{case:?}: {q:?}");
    for (x, found) in points.split(' ').zip(q.eval_exact(&formulas(points)).unwrap()) {
        let at_x =
            exact.replace("exp", "EXP").replace("max", "MAX").replace('x', &format!("({x})"));
        let error = (wide(&at_x.to_lowercase()) - exactly(&found.value)).abs();
        assert!(error <= exactly(&found.error), "{case:?} at {x}: {error:.3} for {found:?}");
    }
}

fn check_digits(cases: &[Case], digits: u32) {
    for case in cases {
        check::<Float>(case, |fit| fit.digits(digits), 10_f64.powi(-(digits as i32)));
    }
}

#[test]
fn results_in_f64_are_within_their_reports() {
    for case in &CASES {
        // An inverse has a half or a third of the digits at a stationary point.
        // So has the slope at a singular end, which Caputo's derivative needs above order 1.
        let allowed = match case {
            (Inverse, function, ..) if function.starts_with("x^") => 1e-3,
            (Caputo("3/2"), "x+x^2.5", ..) => 1e-5,
            _ => 1e-8,
        };
        check::<f64>(case, |fit| fit, allowed);
    }
}

#[test]
fn each_operator_meets_13_digits() {
    check_digits(&CASES[..QUICK], 13);
}

#[test]
#[ignore = "minutes"]
fn every_case_meets_13_40_and_100_digits() {
    [13, 40, 100].into_iter().for_each(|digits| check_digits(&CASES, digits));
}

#[test]
fn the_cauchy_transform_holds_however_near_the_interval() {
    let p =
        Fit::on(-1.0_f64, 1.0).run_at(|p| 1.0 / (p.from_left() * p.from_right()).sqrt()).unwrap();
    for (x, y) in [(0.3, 1.0), (0.3, -1e-9), (-0.7, 1e-100), (1.0, 1e-20), (1.5, 0.0), (-40.0, 3.0)]
    {
        let z = Complex::new(x, y);
        let exact = Complex::new(0.0, 0.5) / ((z - 1.0).sqrt() * (z + 1.0).sqrt());
        let found = p.cauchy(&z).unwrap();
        assert!((found.value - exact).norm() <= found.error, "{z}: {found:?} for {exact}");
        assert!(found.error < 1e-9 * exact.norm(), "{z}: {found:?}");
    }
    assert!(matches!(p.cauchy(&Complex::new(0.3, 0.0)), Err(Error::Parameter { .. })));
}

/// `∫f(t)/(z − t) dt` on `[−1, 1]` for a power, a logarithm, a blow-up and a jump.
fn check_cauchy(digits: u32) {
    type Transform = fn(rug::Complex) -> rug::Complex;
    fn root(z: &rug::Complex) -> rug::Complex {
        (z.clone() - 1_u32).sqrt() * (z.clone() + 1_u32).sqrt()
    }
    let cases: [(&str, Transform); 4] = [
        ("sqrt(1-x^2)", |z| (z.clone() - root(&z)) * wide("pi")),
        ("atanh(x)", |z| z.recip().atanh().square()),
        ("1/sqrt(1-x^2)", |z| wide("pi") / root(&z)),
        ("sign(x)", |z| -(1_u32 - z.square().recip()).ln()),
    ];
    for (function, transform) in cases {
        let fit = Fit::<Float>::on_exact(&formulas("-1 1")).digits(digits + 8).shortest();
        let p = fit.run_formula::<Float>(&function.parse().unwrap()).unwrap();
        for (x, y) in [(0.375, 1.0), (-0.75, -1e-300), (1.0, 1e-20), (1.5, 0.0)] {
            let found =
                p.cauchy(&Complex::new(Float::with_val(64, x), Float::with_val(64, y))).unwrap();
            let exact = transform(rug::Complex::with_val(1600, (x, y))).mul_i(false) / wide("2*pi");
            let error =
                (exact.clone() - rug::Complex::from((found.value.re, found.value.im))).abs();
            assert!(*error.real() <= found.error, "{function} at {x}, {y}: {error:.3}");
            let allowed = exact.abs().real().to_f64().max(1.0) * 10_f64.powi(-(digits as i32));
            assert!(found.error <= allowed, "{function} at {x}, {y}: {:.3}", found.error);
        }
    }
}

#[test]
fn the_cauchy_transform_meets_13_digits() {
    check_cauchy(13);
}

#[test]
#[ignore = "seconds"]
fn the_cauchy_transform_meets_40_and_100_digits() {
    [40, 100].into_iter().for_each(check_cauchy);
}

#[test]
fn what_makes_no_sense_is_refused_with_its_place() {
    let refusal = |operator, function, on| {
        let fit = Fit::<f64>::on_exact(&formulas(on));
        fit.refine(|fit, _| apply(operator, function, fit)).unwrap_err().to_string()
    };
    for (operator, function, on, words) in [
        (Inverse, "(x-0.25)^2", "0 1", "f turns near x = 0.2"),
        (Inverse, "max(x,0.5)", "0 1", "constant"),
        (Caputo("1/2"), "1/sqrt(x)", "0 1", "f blows up near x = 0"),
        (Caputo("3/2"), "sqrt(x)", "0 1", "derivative 1 of f blows up"),
        (Integral("1/2"), "1/x", "0 1", "diverges at x = 0"),
        (Integral("1/2"), "exp(x)", "-inf 0", "the left end"),
        (Integral("1000"), "x", "0 1", "limit of 100"),
        (Hilbert, "1", "0 inf", "diverges at x = inf"),
        (Convolve("1", "-inf 0"), "1", "0 inf", "diverges at x = inf"),
    ] {
        let message = refusal(operator, function, on);
        assert!(message.contains(words), "{function}: {message}");
    }
}

/// Checks that a rule integrates the first 2N powers, to within what its errors allow.
#[track_caller]
fn check_rule(weight: &str, on: &str, nodes: usize, digits: u32, moment: impl Fn(usize) -> String) {
    let fit = Fit::<Float>::on_exact(&formulas(on)).digits(digits);
    let rule = fit.gauss_formula(&weight.parse().unwrap(), nodes).unwrap();
    let mut terms: Vec<_> =
        rule.weights.iter().map(|w| [&w.value, &w.error].map(exactly)).collect();
    assert!(
        terms.iter().all(|[w, error]| error.to_f64() <= w.to_f64() * 10_f64.powi(-(digits as i32)))
    );
    for k in 0..2 * nodes {
        let [sum, allowed] =
            [0, 1].map(|j| terms.iter().fold(wide("0"), |sum, term| sum + &term[j]));
        assert!((sum - wide(&moment(k))).abs() <= allowed, "{weight}: x^{k}");
        for ([value, error], x) in terms.iter_mut().zip(&rule.nodes) {
            *error =
                error.clone() * (x.value.clone().abs() + &x.error) + value.clone().abs() * &x.error;
            *value *= &x.value;
        }
    }
}

fn check_rules(nodes: usize, digits: u32) {
    check_rule("x^(-0.7)", "0 1", nodes, digits, |k| format!("1/({k}+0.3)"));
    check_rule("-log(x)", "0 1", nodes, digits, |k| format!("1/({k}+1)^2"));
    check_rule("abs(x)", "-1 1", nodes, digits, |k| format!("{}/({k}+2)", 2 - k % 2 * 2));
    check_rule("exp(-x)", "0 inf", nodes, digits, |k| format!("gamma({k}+1)"));
    check_rule("exp(-x^2)", "-inf inf", nodes, digits, |k| {
        format!("{}*gamma({k}/2+1/2)", 1 - k % 2)
    });
}

#[test]
fn gauss_rules_integrate_their_powers() {
    check_rules(11, 13);
    check_rule("(1+x)^(-6)", "0 inf", 2, 13, |k| format!("gamma({k}+1)*gamma(5-{k})/120"));
}

#[test]
#[ignore = "minutes"]
fn long_gauss_rules_meet_40_and_100_digits() {
    check_rules(100, 40);
    check_rules(20, 100);
}

#[test]
fn a_weight_needs_one_sign_and_its_moments() {
    let refusal = |weight: &str, on, nodes| {
        Fit::<f64>::on_exact(&formulas(on))
            .gauss_formula(&weight.parse().unwrap(), nodes)
            .unwrap_err()
    };
    assert!(matches!(refusal("x-0.3", "0 1", 3), Error::Undefined { .. }));
    assert!(matches!(refusal("(x-0.3)^2-1e-9", "0 1", 3), Error::Undefined { .. }));
    assert!(matches!(refusal("(1+x)^(-6)", "0 inf", 3), Error::Divergent { .. }));
    assert!(matches!(refusal("1/x", "0 1", 3), Error::Divergent { .. }));
    assert!(matches!(refusal("0", "0 1", 3), Error::Parameter { .. }));
    assert!(matches!(refusal("1", "0 1", 0), Error::Parameter { .. }));
}
