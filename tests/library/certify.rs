//! Certificates against errors that are measured with MPC at a far higher precision.

use endfun::certify::{Assumption, Certificate, Certifier};
use endfun::enclosure::{Expansion, Interval};
use endfun::rug::float::Constant;
use endfun::rug::ops::Pow;
use endfun::rug::{Complex, Float};
use endfun::{Approximant, Error, Fit, Formula, MapKind, Side};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::seeded;

type Exact<'a> = &'a (dyn Fn(&Float) -> Complex + Sync);

fn on(left: f64, right: f64) -> Fit<Float> {
    Fit::on(Float::with_val(128, left), Float::with_val(128, right))
}

fn certify(text: &str, p: &Approximant<impl endfun::Value>) -> endfun::Result<Certificate> {
    Formula::parse(text)?.certify(p)
}

fn pi(x: &Float) -> Float {
    Float::with_val(x.prec(), Constant::Pi)
}

fn ratio(numerator: i32, denominator: i32, x: &Float) -> Float {
    Float::with_val(x.prec(), numerator) / denominator
}

/// Points spread over the interval, and at every scale of distance from both ends.
fn points(p: &Approximant<Complex>) -> Vec<Float> {
    let [left, right] = p.interval().map(|end| Float::with_val(1200, end));
    let width = right.clone() - &left;
    let mut points: Vec<_> = (0..400).map(|k| width.clone() * (2 * k + 1) / 800 + &left).collect();
    for k in 1..150 {
        let distance = width.clone() * (-1.045_f64.powi(k)).exp();
        points.extend([left.clone() + &distance, right.clone() - distance]);
    }
    points
}

/// The bound covers the measured error and is at most `slack` times it; enclosures hold `f`.
#[track_caller]
fn check(certificate: &Certificate, p: &Approximant<Complex>, f: Exact, slack: f64, what: &str) {
    let points = points(p);
    let error = |x: &Float| (f(x) - p.eval(x).unwrap()).abs().real().to_f64();
    let (measured, bound) = (points.iter().map(error).fold(0.0, f64::max), certificate.bound());
    assert!(*bound >= measured, "{what}: {bound} is below {measured:e}");
    assert!(*bound <= slack * measured, "{what}: {bound} is far above {measured:e}");
    assert!(certificate.least_error() <= *bound);
    for x in points.iter().step_by(61) {
        let (enclosure, exact) = (certificate.enclose(&Interval::new(x, 1200)).unwrap(), f(x));
        let holds = enclosure.re().contains(exact.real()) && enclosure.im().contains(exact.imag());
        assert!(holds && enclosure.re().width() <= bound.clone() * 2.01, "{what}: {enclosure}");
    }
}

#[test]
fn singular_ends_are_certified_tightly_from_the_formula_alone() {
    let cases: [(&str, Exact); 10] = [
        ("x^(1/10)", &|x| x.clone().root(10).into()),
        ("x*log(x)*(1-x)^(1/3)", &|x| (x.clone().ln() * x * (1_i32 - x.clone()).cbrt()).into()),
        ("sqrt(x)*cos(100*x)", &|x| (x.clone().sqrt() * (x.clone() * 100_i32).cos()).into()),
        ("sqrt(sin(pi*x))", &|x| x.clone().sin_pi().sqrt().into()),
        ("sqrt(x-x^2)+acos(x)", &|x| ((x - x.clone().square()).sqrt() + x.clone().acos()).into()),
        ("(1-cos(x))/x^2", &|x| (((x.clone() / 2_i32).sin() / x).square() * 2_i32).into()),
        ("x^x+x^pi", &|x| (x.clone().pow(x) + x.clone().pow(pi(x))).into()),
        ("sqrt(x)*sin(log(x))", &|x| (x.clone().sqrt() * x.clone().ln().sin()).into()),
        ("x^(1/2+i)", &|x| Complex::from(x.clone()).pow(Complex::with_val(64, (0.5, 1)))),
        ("x^(1/5)*exp(-40*pi*i*x)", &|x| {
            Complex::with_val(x.prec(), (0, pi(x) * x * -40_i32)).exp() * x.clone().root(5)
        }),
    ];
    for (text, f) in cases {
        let p = on(0.0, 1.0).digits(20).run(f).unwrap();
        let certificate = certify(text, &p).unwrap_or_else(|error| panic!("{text}: {error}"));
        check(&certificate, &p, f, 10.0, text);
    }
}

/// Each quotient tends to a derivative at 0, which the fit finds from samples and the proof from its
/// rule for that function. A wrong rule would leave the two far apart.
#[test]
fn every_rule_at_an_end_agrees_with_sampling() {
    let odd = "expm1 log1p sin tan asin atan sinh tanh asinh atanh erf";
    let others = "(exp(x)-1)/x log2(1+x)/x log10(1+x)/x cos(pi/2+x)/x (cbrt(x-8)+2)/x \
                  (abs(x^2/4+x/2-1)-1)/x (sqrt(2+x)-sqrt(2))/x ((2+x)^-3-1/8)/x ((1+x)^pi-1)/x \
                  acosh(1+x)/sqrt(x) acos(1-x)/sqrt(x) (acos(x-1)-pi)/sqrt(x) \
                  (asin(1-x)-pi/2)/sqrt(x) x*atanh(x-1) x*log1p(x-1) (cosh(x)-1)/x^2 \
                  (sin(pi/2+x)-1)/x^2 cbrt(-x-x^2)/x^(1/3) abs(-x-x^2)/x x*tan(pi/2-x)";
    let others = others.split_whitespace().map(String::from);
    for text in odd.split(' ').map(|g| format!("{g}(x/2)/x+x")).chain(others) {
        let formula = Formula::parse(&text).unwrap();
        let p = Fit::on(0.0, 1.0).digits(6).run_formula::<f64>(&formula).unwrap();
        let proved = formula.certify(&p).and_then(|certificate| certificate.require(&3e-6));
        assert!(proved.is_ok(), "{text}: {proved:?}");
    }
}

#[test]
fn the_integral_of_x_log_x_is_enclosed_to_100_digits() {
    let p = on(0.0, 1.0).digits(100).run(|x: &Float| x.clone().ln() * x).unwrap();
    let integral = certify("x*log(x)", &p).unwrap().integral().clone();
    assert!(integral.re().contains(&-0.25) && integral.re().width() < 1e-99, "{integral}");
    assert_eq!(integral.im().width(), 0);
}

#[test]
fn machine_floats_and_breakpoints_are_certified() {
    let fit = Fit::on_pieces([-1.0, 0.0, 4.0]).digits(11);
    let p = fit.run(|x: f64| x.abs().sqrt() + 1.0).unwrap();
    let certificate = certify("sqrt(abs(x))+1", &p).unwrap();
    assert!(certificate.relative_bound() < 1e-10);
    assert!(certificate.integral().re().contains(&11));
    for (x, value) in [(-1.0, 2.0), (-0.25, 1.5), (0.0, 1.0), (4.0, 3.0)] {
        let enclosure = certificate.enclose(&Interval::new(x, 53)).unwrap();
        assert!(enclosure.re().contains(&value) && enclosure.re().width() < 1e-9);
    }
    let outside = certificate.enclose(&Interval::new(4.5, 53));
    assert!(matches!(outside, Err(Error::Outside { .. })));
}

/// A refusal that names a place, or a bound of at least `error`.
#[track_caller]
fn assert_covered_or_refused(text: &str, p: &Approximant<f64>, error: f64) {
    match certify(text, p) {
        Ok(certificate) => assert!(*certificate.bound() >= error, "{text}: {certificate:?}"),
        Err(Error::Unproved { place, .. }) => assert!(place.contains("x = "), "{text}: {place}"),
        Err(other) => panic!("{text}: {other}"),
    }
}

#[test]
fn what_no_sample_can_see_is_covered_or_refused() {
    let p = Fit::on(0.0, 1.0).digits(10).run(f64::sqrt).unwrap();
    for (hidden, error) in [
        ("exp(-1e20*(x-0.3123)^2)", 1.0),
        ("1e-5*exp(-1e6*(x-0.3123)^2)", 0.99e-5),
        ("exp(-(1e60*x-100)^2)", 0.99),
        ("1e-60/((x-0.7)^2+1e-60)", 0.99),
        ("1e-30/(x+1e-30)", 0.99),
        ("1e-30/(1+1e-30-x)", 0.99),
        ("1e-300/(x-1e-100)", f64::INFINITY),
        ("1e-300/(x-0.4)", f64::INFINITY),
        ("1e-300*log(1-x)", f64::INFINITY),
        ("1e-300*x^(-1e-9)", f64::INFINITY),
        ("0*sqrt(x-1e-100)", f64::INFINITY),
    ] {
        assert_covered_or_refused(&format!("sqrt(x)+{hidden}"), &p, error);
    }
}

#[test]
fn an_altered_coefficient_shows_in_the_bound() {
    let p = Fit::on(0.0, 1.0).digits(12).run(f64::sqrt).unwrap();
    let mut file: serde_json::Value = serde_json::from_str(&p.to_json()).unwrap();
    file.as_object_mut().unwrap().remove("checksum");
    for index in [0, 17, p.degree()] {
        let mut altered = file.clone();
        let changed = p.pieces()[0].coefficients()[index] + 1e-9;
        altered["pieces"][0]["re"][index] = format!("{changed:e}").into();
        let q = Approximant::<f64>::from_json(&altered.to_string()).unwrap();
        let certificate = certify("sqrt(x)", &q).unwrap();
        assert!((0.99e-9..4e-9).contains(&certificate.bound().to_f64()), "{certificate:?}");
        assert!(certificate.least_error() > 0.99e-9);
    }
    file["pieces"][0]["right"]["exact"] = "1/2".into();
    let moved = Approximant::<f64>::from_json(&file.to_string()).unwrap();
    assert!(matches!(certify("sqrt(x)", &moved), Err(Error::Unproved { .. })));
}

/// Fits a formula and proves it. The claim must hold against the formula's values at 900 bits, near
/// every end too, and be within 10 times the error that they show.
#[track_caller]
fn proved_against_values(text: &str, on: &str, shortest: bool) -> Certificate {
    let formula = Formula::parse(text).unwrap();
    let points: Vec<Formula> = on.split(' ').map(|point| point.parse().unwrap()).collect();
    let fit = Fit::<Float>::on_exact(&points).digits(12);
    let p = if shortest { fit.shortest() } else { fit }.run_formula::<Float>(&formula).unwrap();
    let certificate = formula.certify(&p).unwrap_or_else(|error| panic!("{text}: {error}"));
    certificate.require(&1e-11).unwrap_or_else(|error| panic!("{text}: {error}"));
    let mut worst = 0.0_f64;
    for (piece, exponents) in p.pieces().iter().zip(certificate.weight_exponents()) {
        let ([a, b], unit) = (piece.exact_interval().unwrap(), piece.unit().to_f64());
        let near = (1..12).flat_map(|k| [format!("2^-{}", k * k), format!("1-2^-{}", k * k)]);
        for t in near.chain((1..23).map(|k| format!("{k}/23"))) {
            let x = match piece.interval().map(Float::is_finite) {
                [true, true] => format!("({a})+(({b})-({a}))*({t})"),
                [true, false] => format!("({a})+{unit:.40}*({t})/(1-({t}))"),
                [false, _] => format!("({b})-{unit:.40}*(1-({t}))/({t})"),
            };
            let value = |text: &str| Formula::parse(text).unwrap().constant::<Float>(900).unwrap();
            let exact = value(&text.replace("exp", "EXP").replace('x', &format!("({x})")));
            let weight = value(&format!("({t})^({})*(1-({t}))^({})", exponents[0], exponents[1]));
            let enclosure = certificate.enclose(&Interval::new(&value(&x), 900)).unwrap();
            assert!(enclosure.re().contains(&exact), "{text} at {x}: {enclosure} misses {exact}");
            if let Ok(found) = p.eval_exact(&[x.parse().unwrap()]) {
                worst = worst.max(((exact - &found[0].value) / weight).abs().to_f64());
            }
        }
    }
    let bound = certificate.bound().to_f64();
    assert!(
        worst <= bound + 1e-30 && bound <= 10.0 * worst + 1e-30,
        "{text}: {bound:e}, {worst:e}"
    );
    certificate
}

#[test]
fn blow_ups_and_infinite_intervals_have_a_weight_in_the_claim() {
    for (text, on, exponents, integral) in [
        ("exp(x)/sqrt(x)", "0 1", "-1/2 0", ""),
        ("1/sqrt(1-x^2)", "-1 1", "-1/2 -1/2", "pi"),
        ("(1+x)*x^(-1/3)", "0 1", "-66667/200000 0", "21/10"),
        ("x^(pi/4)*exp(-x)", "0 inf", "0 2", "gamma(1+pi/4)"),
        ("1/(2+x^2)", "-inf 0", "2 0", "pi/sqrt(8)"),
    ] {
        let certificate = proved_against_values(text, on, false);
        let [left, right] = &certificate.weight_exponents()[0];
        assert_eq!(format!("{left} {right}"), exponents, "{text}");
        if let Ok(exact) = Formula::parse(integral) {
            let found = certificate.integral().re();
            assert!(
                found.contains(&exact.constant::<Float>(300).unwrap()) && found.width() < 1e-10
            );
        }
    }
    assert!(!proved_against_values("exp(x)/x", "0 1", false).integral().is_finite());
}

#[test]
fn regular_and_folded_maps_are_certified_with_their_weights() {
    let cases = ["exp(x)", "x^(1/3)*exp(x)", "x*log(x)", "(1-x)*log(1-x)/sqrt(x)", "sin(x)/x"];
    for text in cases.into_iter().chain(["sqrt(abs(cos(x)-x))", "x^(pi/4)*cos(x)"]) {
        proved_against_values(text, "0 1", true);
    }
}

#[test]
fn what_has_no_strip_is_bounded_cell_by_cell() {
    for (text, on) in [
        ("x^2*exp(-x^2)", "0 inf"),
        ("sign(x-1)*exp(-x)", "1 inf"),
        ("exp(-1/(1-x^2))", "-1 1"),
        ("exp(x)+x^12.5", "0 1"),
    ] {
        proved_against_values(text, on, true);
    }
    // The fit knows nothing of these terms, which are far above its own error.
    let p = Fit::on(0.0, 1.0).digits(10).run(f64::sqrt).unwrap();
    for (hidden, error) in [
        ("1e-6*abs(x-0.3)", 0.7e-6),
        ("1e-6*(1+sign(x-0.7))*i", 2e-6),
        ("1e-3*exp(-1e12*(x-0.3123)^2)", 1e-3),
        ("1e-12/((x-0.7)^2+1e-8)", 1e-4),
    ] {
        let certificate = certify(&format!("sqrt(x)+{hidden}"), &p).unwrap();
        let ratios = [certificate.bound(), &certificate.least_error()].map(|b| b.to_f64() / error);
        assert!(
            (0.999..1.3).contains(&ratios[0]) && (0.8..1.001).contains(&ratios[1]),
            "{hidden}: {ratios:?}"
        );
    }
    let kinked = certify("sqrt(x)+1e-6*abs(x-1/2)", &p).unwrap();
    let exact = Formula::parse("2/3+1e-6/4").unwrap().constant::<Float>(200).unwrap();
    assert!(kinked.integral().re().contains(&exact) && kinked.integral().re().width() < 1e-6);
}

#[test]
fn zero_in_disguise_has_the_bound_zero() {
    for (text, right) in [("(x-1)+(1-x)", 1.0), ("(x-x)*sech(x)", f64::INFINITY)] {
        let p = Fit::on(0.0, right).run(|_: f64| 0.0).unwrap();
        assert!(certify(text, &p).unwrap().bound().is_zero(), "{text}");
        assert_covered_or_refused(&format!("{text}+1e-9*exp(-x)"), &p, 0.99e-9);
    }
}

#[test]
fn hard_ends_are_followed() {
    for (text, on) in [
        ("sqrt(x-log(2))", "log(2) 1"),
        ("x*asech(x)", "0 1"),
        ("x*asinh(1/x)+acot(x)", "0 1"),
        ("besselj(1,x)/x", "0 1"),
        ("sn(x,1/2)/x", "0 1"),
        ("1/sn(pi-x-2,1/2)", "1 2"),
        ("x/sqrt(x^2-2)", "root(x^2-2,1e-70,1e70) 2"),
        ("1/gamma(x)", "-1 0"),
        ("exp(-1/x)/x", "0 1"),
        ("(x-sin(x))/x^3", "0 1"),
        ("(tan(x)-x-x^3/3)/x^5+(erf(x)*sqrt(pi)/2-x)/x^3+(asin(x/2)-x/2)/x^3", "0 1"),
        ("besselj(0,100*x)+erf(60*x)", "0 1"),
    ] {
        proved_against_values(text, on, false);
    }
}

#[test]
fn a_term_that_outgrows_the_weight_far_down_is_refused() {
    let p = Fit::on(0.0, 1.0).digits(8).run(|x: f64| x.exp() / x.sqrt()).unwrap();
    for hidden in ["1e-300/x^0.51", "1e-300*log(x)/sqrt(x)", "1e-300*exp(1e-200/x)"] {
        assert_covered_or_refused(&format!("exp(x)/sqrt(x)+{hidden}"), &p, f64::INFINITY);
    }
    let q = Fit::on(0.0, f64::INFINITY).digits(8).run(|x: f64| (-x).exp()).unwrap();
    assert_covered_or_refused("exp(-x)+1e-300/(1+x)", &q, f64::INFINITY);
    assert_covered_or_refused("exp(-x)+exp(-(x-1e6)^2)", &q, 1.0);
}

#[test]
fn a_closure_may_stand_on_a_holder_bound() {
    // The first term cancels against constants that are only enclosed, which no expansion can follow.
    let one = |x: &Expansion| Expansion::from(Interval::pi(x.bits())) / Expansion::pi(x.bits());
    let f = |x: &Expansion| (x * one(x) - x.sin()) / x.square();
    let exact = |x: &Float| {
        let wide = Float::with_val(x.prec() + 2 * x.get_exp().unwrap_or(0).unsigned_abs(), x);
        Complex::from((wide.clone() - wide.clone().sin()) / wide.square())
    };
    let p = on(0.0, 1.0).digits(6).run(exact).unwrap();
    assert!(matches!(Certifier::new(f).certify(&p), Err(Error::Unproved { .. })));

    let certificate = Certifier::new(f).assume_holder(Side::Left, 0.17, 1.0).certify(&p).unwrap();
    check(&certificate, &p, &exact, 10.0, "the quotient");
    assert!(matches!(certificate.assumptions(), [Assumption::Holder { side: Side::Left, .. }]));

    let absurd = Certifier::new(f).assume_holder(Side::Left, -1.0, 1.0).certify(&p);
    assert!(matches!(absurd, Err(Error::Parameter { .. })));
}

#[test]
fn a_singularity_on_another_sheet_is_seen() {
    // Each has a pole where x has wound round 0. The low degree makes the strip reach that far.
    let cases: [(&str, Exact); 2] = [
        ("1/(1+1000*sqrt(x))", &|x| (x.clone().sqrt() * 1000_i32 + 1_i32).recip().into()),
        ("x/(40+(log(x)+3)^2)", &|x| (x / ((x.clone().ln() + 3_i32).square() + 40_i32)).into()),
    ];
    for (text, f) in cases {
        let p = on(0.0, 1.0).map(MapKind::De).length(Float::with_val(64, 3.5)).degree(24);
        let p = p.run(f).unwrap();
        check(&certify(text, &p).unwrap(), &p, f, 10.0, text);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    /// Fits of every map, good and bad, to `dᵖ·logᵏ d + (1 − d)^q·cos(ωd) + 1/(g² + (d − c)²)`, with
    /// `d` the relative distance to the left end.
    #[test]
    fn no_certificate_is_below_the_measured_error(
        (p, k, q, omega) in (2..30_i32, 0..2_i32, 2..30_i32, 0..40_i32),
        (gap, centre) in (1..20, -10..30),
        (left, width) in (-3..3_i32, 1..5_i32),
        (kind, alpha, length) in select(vec![
            (MapKind::E, None, 25.0), (MapKind::De, None, 3.5), (MapKind::Se, Some(0.2), 2.0),
            (MapKind::Se, Some(3.0), 20.0), (MapKind::Sde, Some(0.3), 0.9), (MapKind::Sde, Some(6.0), 9.0),
        ]),
        (cuts, degree) in ([0.6..1.1_f64, 0.6..1.1_f64], 4..250_usize),
    ) {
        let d = format!("((x-({left}))/{width})");
        let text = format!(
            "{d}^({p}/10)*log({d})^{k} + (1-{d})^({q}/10)*cos({omega}*{d}) \
             + 1/(({gap}/20)^2+({d}-({centre})/20)^2)"
        );
        let f = |x: &Float| {
            let d = (x.clone() - left) / width;
            let rest = (left + width - x.clone()) / width;
            let singular = d.clone().pow(ratio(p, 10, x)) * d.clone().ln().pow(k);
            let wave = rest.pow(ratio(q, 10, x)) * (d.clone() * omega).cos();
            let pole = ratio(gap, 20, x).square() + (d - ratio(centre, 20, x)).square();
            Complex::from(singular + wave + pole.recip())
        };
        let [first, second] = cuts.map(|cut| Float::with_val(64, cut * length));
        let mut fit = on(left.into(), (left + width).into()).map(kind).lengths(first, second);
        if let Some(alpha) = alpha {
            fit = fit.alpha(Float::with_val(64, alpha));
        }
        let approximant = fit.degree(degree).run(f).unwrap();
        check(&certify(&text, &approximant).unwrap(), &approximant, &f, 20.0, &text);
    }

    /// `∫₀¹ xᵖ log x + (1 − x)^q + cos ωx`, from fits with short cuts, where the ends matter.
    #[test]
    fn integrals_hold_their_closed_forms(
        (p, q, omega) in (2..30_i32, 2..30_i32, 1..40_i32),
        (kind, digits) in (select(vec![MapKind::E, MapKind::Se, MapKind::De, MapKind::Sde]), 2..12_u32),
    ) {
        let (a, b, w) = (f64::from(p) / 10.0, f64::from(q) / 10.0, f64::from(omega));
        let f = |at: &endfun::Point<f64>| {
            at.x().powf(a) * at.x().ln() + at.from_right().powf(b) + (w * at.x()).cos()
        };
        let approximant = Fit::on(0.0, 1.0).map(kind).digits(digits).run_at(f).unwrap();
        let text = format!("x^({p}/10)*log(x) + (1-x)^({q}/10) + cos({omega}*x)");
        let certificate = certify(&text, &approximant).unwrap();
        let one = Float::with_val(200, 1);
        let exact = ratio(10, q + 10, &one) - ratio(10, p + 10, &one).square() + (one * omega).sin() / omega;
        let integral = certificate.integral().re();
        prop_assert!(integral.contains(&exact), "{integral} misses {exact}");
        prop_assert!(integral.width() <= certificate.bound().clone() * 2);
    }
}

/// The steps of the format's page at 300 bits, with the divisor that the page names.
#[test]
fn the_recipe_of_the_file_format_stays_within_the_proved_bound() {
    let page = include_str!("../../docs/file-format.md");
    let formula: Formula = "sqrt(x)*cos(600*x)".parse().unwrap();
    // This end lies nearly halfway between two numbers of 24 bits.
    let fit = Fit::on_exact(&["0".parse().unwrap(), "0.500000029".parse().unwrap()]).bits(24);
    let p = fit
        .map(endfun::MapKind::Se)
        .alpha(Float::with_val(24, 0.25))
        .length(Float::with_val(24, 3.5))
        .degree(1000)
        .run_formula::<Float>(&formula)
        .unwrap();
    let bound = formula.certify(&p).unwrap().bound().clone();
    let file: serde_json::Value = serde_json::from_str(&p.to_json()).unwrap();
    let piece = &file["pieces"][0];
    let number = |field: &serde_json::Value| {
        Float::with_val(300, Float::with_val(24, Float::parse(field.as_str().unwrap()).unwrap()))
    };
    let (pi, end) = (
        Float::with_val(300, endfun::rug::float::Constant::Pi),
        Float::with_val(300, 500_000_029) / 1e9_f64,
    );
    let divisor =
        if page.contains("(x − a)/(b − a)") { end.clone() } else { number(&piece["width"]) };
    for k in 1..100_u32 {
        let x = end.clone() * k / 100_u32;
        let (t, y) = (x.clone() / &divisor, (end.clone() - &x) / &divisor);
        let [from_left, from_right] = [&t, &y].map(|share| (pi.clone() * share * -4_i32).exp_m1());
        let s = (t - y) / 2_u32 + (from_left / from_right).ln() / &pi / 4_u32;
        let angle = (s + 3.5_f64) / 7_u32 * &pi;
        let terms = piece["re"]
            .as_array()
            .unwrap()
            .iter()
            .zip(0_u32..)
            .map(|(c, k)| number(c) * (angle.clone() * k).cos());
        let exact = x.clone().sqrt() * (x * 600_u32).cos();
        assert!(terms.fold(-exact, |sum, term| sum + term).abs() <= bound, "{k}");
    }
}
