//! A seeded family of formulas of every kind with closed forms, and of divergent ones.

use endfun::num_complex::Complex;
use endfun::rug::Float;
use endfun::rug::ops::Pow;
use endfun::{Error, Estimate, Fit, Formula};

use crate::support::uniform;

const KINDS: usize = 40;
const DIVERGENT_KINDS: usize = 14;
const EXACT_BITS: u32 = 512;

/// The integrand, its limits, and the real and imaginary parts of the integral with a `;` between.
/// Limits that start with `p` ask for a principal value.
fn convergent(kind: usize) -> (&'static str, &'static str, &'static str) {
    match kind {
        // Singular ends.
        0 => ("x^(S-1)*(1-x)^(A-1)", "0,1", "gamma(S)*gamma(A)/gamma(S+A)"),
        1 => ("x^(S-1)*log(x)^N", "0,1", "(-1)^N*gamma(N+1)/S^(N+1)"),
        2 => ("log(sin(x/A))+x^(B-1)", "0,A*pi/2", "(A*pi/2)^B/B-A*pi*log(2)/2"),
        3 => ("1/(x+1e-K)+sqrt(x)", "0,A", "log(1+A*1eK)+2*A^(3/2)/3"),
        // Infinite ends.
        4 => ("x^(A-1)*exp(-B*1eN*x)", "0,inf", "gamma(A)/(B*1eN)^A"),
        5 => ("exp(-A*(x-W)^2)*cos(B*x)", "-inf,inf", "sqrt(pi/A)*exp(-B^2/(4*A))*cos(B*W)"),
        6 => ("x^(S*N-1)/(1+x^N)", "0,inf", "pi/(N*sin(pi*S))"),
        7 => ("exp(-x^A)", "0,inf", "gamma(1+1/A)"),
        8 => ("1/(x*log(x)^(1+N/2))", "1+A,inf", "2/(N*log(1+A)^(N/2))"),
        9 => ("1/(x*(B-log(x))^(N+1))", "0,1", "1/(N*B^N)"),
        // Peaks, kinks and waves inside.
        10 => ("1eN/(1+1eN^2*(x-S)^2)", "0,1", "atan(1eN*S)+atan(1eN*(1-S))"),
        11 => ("sqrt(x)+1eK*exp(-(1eK*1e3*(x-S/2-1/4))^2)", "0,1", "2/3+sqrt(pi)/1e3"),
        12 => ("abs(x^2-S)^(A-1)*x", "0,1", "(S^A+(1-S)^A)/(2*A)"),
        13 => ("x*cos(9*W*x+B)", "0,1", "sin(9*W+B)/(9*W)+(cos(9*W+B)-cos(B))/(9*W)^2"),
        // Waves without end.
        14 => ("sin(W*x)/x^(2*S)", "0,inf", "W^(2*S-1)*pi/(2*gamma(2*S)*sin(pi*S))"),
        15 => ("cos(A*x)/(B^2+x^2)", "-inf,inf", "pi*exp(-A*B)/B"),
        16 => ("x*sin(A*x)/(B^2+x^2)", "-inf,0", "pi*exp(-A*B)/2"),
        17 => ("sin(A*x)*sin((A+B)*x)/x^2", "0,inf", "pi*A/2"),
        18 => ("sin(A*x)/x+cos(B*x)/sqrt(x)", "0,inf", "pi/2+sqrt(pi/(2*B))"),
        19 => ("exp(-x/(9*W))*sin(A*x)", "0,inf", "A/(A^2+1/(9*W)^2)"),
        20 => ("cos(A*x)/(1+(x-9*W)^2)", "-inf,inf", "pi*exp(-A)*cos(9*A*W)"),
        21 => ("cos(A*cos(x))*sin(x)/x", "0,inf", "pi*besselj(0,A)/2"),
        // Chirps, and waves at a finite end.
        22 => ("sin(A*x^(1+N/2))", "0,inf", "gamma(1+2/(2+N))*sin(pi/(2+N))/A^(2/(2+N))"),
        23 => ("cos(x^(1.3+B))", "0,inf", "gamma(1+1/(1.3+B))*cos(pi/(2.6+2*B))"),
        24 => ("cos(x^2+2*A*x)", "-inf,inf", "sqrt(pi)*cos(pi/4-A^2)"),
        25 => ("sin(A*x^(1/N))/x", "0,inf", "N*pi/2"),
        26 => ("2*(x-S)*sin(A/(x-S))-A*cos(A/(x-S))", "S,S+1", "sin(A)"),
        // Bessel functions, and waves about a steady part.
        27 => ("besselj(N-1,A*x)", "0,inf", "1/A"),
        28 => ("besselj(N,A*x)^2/x", "0,inf", "1/(2*N)"),
        29 => ("(sin(A*x)/x)^4", "0,inf", "pi*A^3/3"),
        30 => ("sin(A*x)^2/x^(2+S/2)", "0,inf", "(2*A)^(1+S/2)*pi/(4*gamma(2+S/2)*cos(pi*S/4))"),
        31 => ("sin(A*x)/x+(B+x)^(-1-N/2)", "0,inf", "pi/2+2/(N*B^(N/2))"),
        // Complex values and paths, and reversed limits.
        32 => (
            "exp(i*A*x)/x^S",
            "0,inf",
            "gamma(1-S)*A^(S-1)*sin(pi*S/2);gamma(1-S)*A^(S-1)*cos(pi*S/2)",
        ),
        33 => ("exp(A*x)/(x-S+1/2)", "1,B*i,-1,-i,1", "0;2*pi*exp(A*(S-1/2))"),
        34 => ("exp(x)", "A*i,S+B*i,-inf", "-cos(A);-sin(A)"),
        35 => ("x^(S-1)", "A,B,0", "-A^S/S"),
        // Principal values.
        36 => ("1/((x-A)*(1+x^2))", "p-inf,inf", "-pi*A/(1+A^2)"),
        37 => ("x^(S-1)/(1-x)", "p0,inf", "pi*cot(pi*S)"),
        38 => ("cos(A*x)/(B^2-x^2)", "p0,inf", "pi*sin(A*B)/(2*B)"),
        _ => (
            "1/(x^2-A)+1/(x-S)^3",
            "p0,3",
            "log((3-sqrt(A))/(3+sqrt(A)))/(2*sqrt(A))+(1/S^2-1/(3-S)^2)/2",
        ),
    }
}

fn divergent(kind: usize) -> (&'static str, &'static str) {
    match kind {
        0 => ("x^(S-1)+1e-20/x", "0,1"),
        1 => ("exp(-A*x)+1e-20/(B+x)", "0,inf"),
        2 => ("cos(A*x)+1e-20/(x^2-S)", "0,1"),
        3 => ("sin(A*x)/x^S+1e-20/(B+x)", "0,inf"),
        4 => ("sin(A*x)/x^S+1e-20*cos(B*x)", "0,inf"),
        5 => ("(sin(A*x)/x)^2+1e-20/(B+x)", "0,inf"),
        6 => ("sin(A*x)^2/x^S", "0,inf"),
        7 => ("x^N*sin(A*x^(N+1))", "0,inf"),
        8 => ("sin(A/x)/x^2", "0,1"),
        9 => ("1/(x-S)+1e-20/(x-S)^2", "p0,1"),
        10 => ("1/(x*log(x)^2)+1e-20/(x*log(x))", "1+A,inf"),
        11 => ("sin(A*x^2)+1e-20*sin(B*x)", "0,inf"),
        12 => ("sin(A*x)/sqrt(x)+1/(1+x)^2+1e-20/(B+x)", "0,inf"),
        _ => ("x^(N/2)*besselj(0,A*x)", "0,inf"),
    }
}

/// Values for the capital letters: S within (0, 1), A and B near 1, W up to 60, and whole N and K.
struct Member([(char, String); 6], u32);

impl Member {
    fn new(seed: usize) -> Self {
        let mut random = uniform(seed as u64 + 1).skip(3);
        let mut between = |low: f64, high: f64| low + (high - low) * random.next().unwrap();
        let real = [('S', 0.08, 0.92), ('A', 0.3, 4.0), ('B', 0.3, 3.0), ('W', 0.5, 60.0)];
        let [s, a, b, w] =
            real.map(|(name, low, high)| (name, format!("{:.3}", between(low, high))));
        let [n, k] = [('N', 5.0), ('K', 13.0)]
            .map(|(name, high)| (name, (between(1.0, high) as u32).to_string()));
        Member([s, a, b, w, n, k], [10, 15, 20, 30, 40][between(0.0, 5.0) as usize])
    }

    fn text(&self, template: &str) -> String {
        self.0.iter().fold(template.into(), |text, (name, value)| text.replace(*name, value))
    }

    fn integral(&self, formula: &str, on: &str) -> endfun::Result<Estimate<Complex<Float>>> {
        let points = self.text(on.trim_start_matches('p'));
        let points: Vec<Formula> = points.split(',').map(|point| point.parse().unwrap()).collect();
        let fit = Fit::on_exact(&points).digits(self.1);
        if on.starts_with('p') { fit.principal() } else { fit }
            .integrate_formula(&self.text(formula).parse()?)
    }

    fn describe(&self, formula: &str, on: &str) -> String {
        format!("{} on {} to {} digits", self.text(formula), self.text(on), self.1)
    }
}

/// Whether the integral is answered, which it must be rightly.
fn check(member: &Member, (formula, on, exact): (&str, &str, &str)) -> bool {
    let name = member.describe(formula, on);
    let found = match member.integral(formula, on) {
        Ok(found) => found,
        Err(error) => {
            assert!(!matches!(error, Error::Divergent { is_certain: true, .. }), "{name}: {error}");
            println!("refused: {name}: {error}");
            return false;
        }
    };
    let (re, im) = exact.split_once(';').unwrap_or((exact, "0"));
    let [re, im] = [re, im].map(|part| {
        Formula::parse(&member.text(part)).unwrap().constant::<Float>(EXACT_BITS).unwrap()
    });
    let size = re.clone().hypot(&im);
    let error = (re - found.value.re).hypot(&(im - found.value.im));
    assert!(error <= found.error, "{name}: {error:.3e} is above {:.3e}", found.error);
    // No member's modulus has an integral beyond this.
    let mass = (size + 1_u32) * 400_u32;
    assert!(found.error <= mass / Float::with_val(64, 10).pow(member.1), "{name}");
    true
}

/// How many members are refused.
fn refusals(seeds: impl Iterator<Item = usize>) -> usize {
    seeds.filter(|&seed| !check(&Member::new(seed), convergent(seed % KINDS))).count()
}

fn none_gets_a_value(seeds: std::ops::Range<usize>) {
    for seed in seeds {
        let (member, (formula, on)) = (Member::new(seed), divergent(seed % DIVERGENT_KINDS));
        match member.integral(formula, on) {
            Err(Error::Divergent { .. }) => {}
            Err(error) => {
                println!("no word of divergence: {}: {error}", member.describe(formula, on))
            }
            Ok(found) => panic!("{}: {found:?}", member.describe(formula, on)),
        }
    }
}

#[test]
fn one_integral_of_each_kind() {
    assert_eq!(refusals(0..KINDS), 0);
}

#[test]
fn one_divergent_integral_of_each_kind() {
    none_gets_a_value(0..DIVERGENT_KINDS);
}

#[test]
fn a_faint_wave_beside_a_chirp_is_not_summed() {
    let fit = Fit::<Float>::on_exact(&["0", "inf"].map(|end| end.parse().unwrap())).digits(17);
    let formula = "sin(0.751*x^2)+1e-20*sin(2.949*x)".parse().unwrap();
    let outcome = fit.integrate_formula::<Float>(&formula);
    assert!(matches!(outcome, Err(Error::Divergent { .. })), "{outcome:?}");
}

#[test]
fn a_faint_heavy_term_is_not_cut_off() {
    for (formula, on, exact) in [
        ("1+1e-K*x^(-0.99997)", "0,1", "1+1e-K/0.00003"),
        ("exp(-x)+1e-K*x^(-1.0001)", "1,inf", "1/e+1e-K/0.0001"),
        ("x^(-0.9)+1e-K*1e-5*x^(-1+1e-9)", "0,1", "10+1e-K*1e4"),
        ("(x-1)^(-0.98)*i+1e-K*(x-1)^(-1+1e-6)", "1,2", "1e-K*1e6;50"),
        ("sqrt(x)+1e-K/(x*(2-log(x))^3)", "0,1", "2/3+1e-K/8"),
        ("1e-K/(x*(1-log(x))^4.3)", "0,1", "1e-K/3.3"),
    ] {
        for decades in [5, 12, 14, 15, 16] {
            let values = ['S', 'A', 'B', 'W', 'N', 'K'].map(|name| (name, decades.to_string()));
            let is_answered = check(&Member(values, 10), (formula, on, exact));
            // Only a power of the logarithm that is no half of a whole number may be refused.
            assert!(is_answered || formula.contains("4.3"), "{formula} with K = {decades}");
        }
    }
}

#[test]
fn a_heavy_term_does_not_mask_a_divergent_one() {
    let member = Member::new(0);
    for (formula, on) in [
        ("x^(-0.95)+1e-40/x", "0,1"),
        ("x^(-1.00001)+1e-20/x", "1,inf"),
        ("1+1e-20*x^(-1.0000001)", "0,1"),
    ] {
        let outcome = member.integral(formula, on);
        assert!(matches!(outcome, Err(Error::Divergent { .. })), "{formula}: {outcome:?}");
    }
}

#[test]
fn tails_like_a_logarithm_are_summed_at_few_digits() {
    assert_eq!(refusals((0..12).flat_map(|round| [8, 9].map(|kind| KINDS * round + kind))), 0);
}

#[test]
fn broad_features_among_waves_are_not_passed_over() {
    let line = ["-inf", "inf"].map(|end| end.parse().unwrap());
    for (feature, area) in [
        ("1/(1+((x-300)/50)^2)", "50*pi*exp(-50)*cos(300)"),
        ("1/cosh((x-400)/25)", "25*pi/cosh(25*pi/2)*cos(400)"),
        ("1/cosh((x+800)/40)", "40*pi/cosh(20*pi)*cos(800)"),
    ] {
        let formula = format!("cos(x)*(1/(1+x^2)+1e-8*{feature})").parse().unwrap();
        let found = Fit::on_exact(&line).digits(33).integrate_formula::<Float>(&formula).unwrap();
        let exact = Formula::parse(&format!("pi/e+1e-8*{area}")).unwrap();
        let error = (exact.constant::<Float>(EXACT_BITS).unwrap() - found.value).abs();
        assert!(error <= found.error, "{feature}: {error:.3e}");
    }
}

#[test]
#[ignore = "long"]
fn a_thousand_integrals() {
    let refused = refusals(0..1000);
    println!("{refused} of 1000 integrals are refused");
    assert!(refused <= 10);
}

#[test]
#[ignore = "long"]
fn a_hundred_divergent_integrals() {
    none_gets_a_value(0..100);
}
