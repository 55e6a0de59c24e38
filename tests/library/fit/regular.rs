//! The charts with regular ends, the shortest fit, and calculus on what they give.

use endfun::num_complex::Complex;
use endfun::{Approximant, Error, Fit, MapKind, Real, Side};

use crate::support::{Exact, Function, INF, Known, Mirrored, Random, constant, true_error};

fn shortest(f: impl Fn(f64) -> f64 + Sync) -> Approximant<f64> {
    Fit::on(0.0_f64, 1.0).shortest().run(f).unwrap()
}

/// `x^power · exp(rate·x) + size · x^faint`, perhaps with a logarithm in the last term.
#[derive(Debug)]
struct NearlyRegular {
    power: f64,
    rate: f64,
    size: f64,
    faint: f64,
    has_logarithm: bool,
}

impl Exact for NearlyRegular {
    fn at<T: Real>(&self, x: &T, _: &T) -> Complex<T> {
        let power = |exponent: f64| x.clone().power(&constant(x, exponent));
        let faint = power(self.faint) * constant(x, self.size);
        let faint = if self.has_logarithm { faint * x.clone().ln() } else { faint };
        Complex::new(
            power(self.power) * (constant(x, self.rate) * x).exp() + faint,
            constant(x, 0.0),
        )
    }
}

fn check(f: &impl Exact, digits: u32) -> Approximant<f64> {
    let fit = Fit::on(0.0, 1.0).digits(digits);
    let closure = |point: &endfun::Point<f64>| f.at(&point.from_left(), &point.from_right()).re;
    let (p, default) =
        (fit.clone().shortest().run_at(closure).unwrap(), fit.run_at(closure).unwrap());
    let error = true_error(&p, f, 150);
    assert!(
        error <= p.report().error() && p.report().error() <= 0.1_f64.powi(digits as i32),
        "{error:e}, {p:?}"
    );
    assert!(p.degree() + p.pieces().len() <= default.degree() + 1, "{p:?}, {default:?}");
    p
}

#[test]
fn ends_that_only_seem_regular_meet_their_tolerance() {
    let mut random = Random(3);
    for round in 0..150 {
        let digits = 4 + random.below(9);
        let f = NearlyRegular {
            power: [0.0, 0.0, 0.5, 0.5 + 1e-9, 1.0, 2.0 + 1e-7][random.below(6) as usize],
            rate: random.between(-3.0, 3.0),
            size: random.log_between(0.3, 1e4) * 0.1_f64.powi(digits as i32),
            faint: random.log_between(0.15, 3.0),
            has_logarithm: random.below(3) == 0,
        };
        println!("{f:?} to {digits} digits");
        if round % 2 == 0 {
            check(&f, digits)
        } else {
            check(&Mirrored(&f), digits)
        };
    }
}

#[test]
fn each_function_gets_the_chart_that_suits_it() {
    let chart = |p: Approximant<f64>| {
        (p.pieces()[0].map().kind(), p.pieces()[0].exponents().map(|e| *e), p.degree())
    };
    assert_eq!(chart(check(&Known::Arch, 13)), (MapKind::Chebyshev, [0.5, 0.5], 1));
    assert!(matches!(chart(check(&Known::XLogX, 13)), (MapKind::FoldedLeft, [0.0, 0.0], ..32)));
    let mixed = Fit::on(0.0_f64, 1.0)
        .digits(13)
        .shortest()
        .run_at(|p| p.from_left().cbrt() * (1.0 + p.from_right() * p.from_right().ln()));
    assert!(matches!(chart(mixed.unwrap()), (MapKind::FoldedRight, [0.33..0.34, 0.0], ..40)));
    assert!(matches!(chart(check(&Known::Wave(1000), 11)), (MapKind::Sde, ..)));
    assert!(check(&Known::Runge, 13).degree() < 240);
    assert_eq!(
        Fit::on(0.0, 1.0)
            .shortest()
            .no_split()
            .run(|x: f64| Known::Runge.at(&x, &(1.0 - x)).re)
            .unwrap()
            .pieces()
            .len(),
        1
    );
}

#[test]
fn a_map_that_is_given_says_what_it_cannot_do() {
    let fit = Fit::on(0.0, 1.0).digits(12).map(MapKind::Chebyshev);
    assert!(fit.run(f64::exp).unwrap().degree() < 12);
    assert_eq!(fit.clone().degree(20).run(f64::exp).unwrap().degree(), 20);
    let failure = fit.run(|x: f64| x * x.ln()).unwrap_err();
    assert!(matches!(failure.error(), Error::SingularEnd { side: Side::Left, .. }), "{failure}");
    for fit in [fit.clone().length(1.0), fit.clone().alpha(1.0), fit.shortest()] {
        assert!(fit.run(f64::exp).unwrap_err().error().is_bad_input());
    }
}

#[test]
fn calculus_holds_its_estimates_on_every_chart() {
    // An antiderivative that is 0 at 0, the function, and its derivative.
    let cases: [[Function; 3]; 5] = [
        [|x| (3.0 * x).sin() / 3.0, |x| (3.0 * x).cos(), |x| -3.0 * (3.0 * x).sin()],
        [
            |x| x.powf(1.5) * (1.0 + x),
            |x| x.sqrt() * (1.5 + 2.5 * x),
            |x| (0.75 + 3.75 * x) / x.sqrt(),
        ],
        [|x| x * x * (2.0 * x.ln() - 1.0) / 4.0, |x| x * x.ln(), |x| x.ln() + 1.0],
        [
            |x| x.sqrt() * x.exp(),
            |x| x.exp() * (0.5 + x) / x.sqrt(),
            |x| x.exp() * (x * x + x - 0.25) / x.powf(1.5),
        ],
        [
            |x| (50.0 * x - 20.0).atan() + 20_f64.atan(),
            |x| 50.0 / (1.0 + (50.0 * x - 20.0).powi(2)),
            |x| -5000.0 * (50.0 * x - 20.0) / (1.0 + (50.0 * x - 20.0).powi(2)).powi(2),
        ],
    ];
    for [integral, f, slope] in cases {
        for mirrored in [false, true] {
            let distance = |x: f64| if mirrored { -x } else { x };
            let ends = if mirrored { [-1.0, 0.0] } else { [0.0, 1.0] };
            let p = Fit::on(ends[0], ends[1])
                .digits(13)
                .shortest()
                .run(|x: f64| f(distance(x)))
                .unwrap();
            assert!(
                p.pieces()
                    .iter()
                    .all(|piece| !matches!(piece.map().kind(), MapKind::De | MapKind::Sde))
            );
            let (total, area, derivative) = (
                p.integral_estimate().unwrap(),
                p.antiderivative().unwrap(),
                p.derivative().unwrap(),
            );
            assert!(
                (total.value - integral(1.0)).abs() <= total.error && total.error < 1e-10,
                "{total:?}"
            );
            for d in [1e-6, 0.01, 0.4, 0.77, 1.0 - 1e-9, 1.0] {
                let (x, sign) = (distance(d), distance(1.0));
                let (value, growth) =
                    (derivative.eval_estimate(x).unwrap(), area.eval_estimate(x).unwrap());
                assert!(
                    (value.value - sign * slope(d)).abs() <= value.error
                        && value.error < 1e-5 * slope(d).abs().max(1.0),
                    "{x}: {value:?}"
                );
                let exact = if mirrored { integral(1.0) - integral(d) } else { integral(d) };
                assert!(
                    (growth.value - exact).abs() <= growth.error && growth.error < 1e-9,
                    "{x}: {growth:?}"
                );
            }
        }
    }
    let p = Fit::on(0.0, INF).shortest().run(|x: f64| 1.0 / (1.0 + x * x)).unwrap();
    assert!((p.integral().unwrap() - std::f64::consts::FRAC_PI_2).abs() < 1e-13 && p.degree() < 45);
    assert!(
        (p.derivative_at(2.0).unwrap().value + 0.16).abs() < 1e-11
            && p.derivative_at(0.0).unwrap().value.abs() < 1e-11
    );
}

#[test]
fn arithmetic_keeps_ends_regular() {
    let (sine, root, entropy) = (shortest(f64::sin), shortest(f64::sqrt), shortest(|x| x * x.ln()));
    let kind = |p: &Approximant<f64>| p.pieces()[0].map().kind();
    let (square, product, sum) =
        ((&sine * &sine).unwrap(), (&sine * &root).unwrap(), (&sine + &entropy).unwrap());
    assert_eq!(
        [&square, &product, &sum].map(kind),
        [MapKind::Chebyshev, MapKind::Chebyshev, MapKind::FoldedLeft]
    );
    assert!((square.derivative().unwrap().derivative_at(0.0).unwrap().value - 2.0).abs() < 1e-8);
    assert!(
        (product.eval(0.25).unwrap() - 0.5 * 0.25_f64.sin()).abs() < 1e-13
            && product.roots().unwrap() == [0.0]
    );
    assert!((sum.derivative_at(1.0).unwrap().value - 1.0 - 1_f64.cos()).abs() < 1e-10);
    assert!(((&sine + &root).unwrap().eval(1e-12).unwrap() - 1e-6 - 1e-12).abs() < 1e-13);
    assert!(
        (sine.maximum().unwrap().1 - 1_f64.sin()).abs() < 1e-14
            && (entropy.minimum().unwrap().0 - (-1_f64).exp()).abs() < 1e-10
    );
}

#[test]
fn a_divisor_may_vanish_at_an_end() {
    let cases: [[Function; 3]; 4] = [
        [f64::sin, |x| x, |x| x.sin() / x],
        [|x| 1.0 - x.cos(), |x| x * x, |x| 2.0 * ((x / 2.0).sin() / x).powi(2)],
        [f64::exp, f64::sin, |x| x.exp() / x.sin()],
        [|x| (x - 1.0).sin(), |x| x * (x - 1.0), |x| (x - 1.0).sin() / (x - 1.0) / x],
    ];
    for [above, below, exact] in cases {
        for fit in [Fit::on(0.0, 1.0).shortest(), Fit::on(0.0, 1.0)] {
            let quotient = (&fit.run(above).unwrap() / &fit.run(below).unwrap()).unwrap();
            for x in [1e-30, 1e-9, 0.3, 1.0 - 1e-12] {
                let found = quotient.eval_estimate(x).unwrap();
                assert!(
                    (found.value - exact(x)).abs() <= found.error
                        && found.error < 1e-6 * exact(x).abs().max(1.0),
                    "{x}: {found:?}"
                );
            }
        }
    }
    let over_a_root = (&shortest(f64::exp) / &shortest(f64::sqrt)).unwrap();
    assert!((over_a_root.eval(1e-30).unwrap() / 1e15 - 1.0).abs() < 1e-13);
    let inside = &shortest(f64::sin) / &shortest(|x| x - 0.5);
    assert!(matches!(inside, Err(Error::DivisionByZero { .. })));
}
