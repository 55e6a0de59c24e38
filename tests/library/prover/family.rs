//! Seeded formulas over the whole language. What has an estimate must have a proof that agrees with it.

use endfun::certify::Certificate;
use endfun::enclosure::{ComplexInterval, Interval};
use endfun::num_complex::Complex;
use endfun::rug::Float;
use endfun::{Approximant, Estimate, Fit, Formula, Prover};

use crate::support::Random;

type Wide = Complex<Float>;

const INTERVALS: &str =
    "0,1 0,1 0,1 0,1 -1,1 1,2 0,pi 0,pi/2 1/3,3 log(2),2 0,inf 0,inf 1,inf -inf,inf";
const CONSTANTS: &str = "1 2 3 5 1/2 1/3 0.3 0.7 pi e sqrt(2)";
const FUNCTIONS: &str = "sqrt sqrt cbrt exp exp expm1 log log log1p log2 log10 abs abs sin cos tan sec \
    csc cot sinh cosh tanh sech csch coth asin acos atan acot asinh acosh atanh asech acsch erf erfc \
    gamma sign floor ceil sinc lambertw ellipk ellipe";
const EXPONENTS: &str = "1/2 1/3 -1/2 -1/3 2 3 -1 pi/4 0.37 x";
/// The digits of a proof, from loose to tight, and of the estimate that it is compared with.
const DIGITS: [u32; 3] = [3, 8, 14];
const REFERENCE_DIGITS: u32 = 18;
const MOST_SAMPLES: usize = 20_000;

struct Writer {
    random: Random,
    ends: [&'static str; 2],
}

fn pick(random: &mut Random, words: &'static str) -> &'static str {
    let words: Vec<_> = words.split_whitespace().collect();
    words[random.below(words.len() as u32) as usize]
}

impl Writer {
    fn pick(&mut self, words: &'static str) -> &'static str {
        pick(&mut self.random, words)
    }

    /// Mostly a distance to an end, so that the formula is singular there.
    fn atom(&mut self) -> String {
        let distance = match (self.random.below(3), self.ends) {
            (0, [left, _]) if left != "-inf" => format!("(x-{left})"),
            (1, [_, right]) if right != "inf" => format!("({right}-x)"),
            _ => "x".into(),
        };
        match self.random.below(8) {
            0..3 => format!("({distance}{}{})", self.pick("* + -"), self.pick(CONSTANTS)),
            3 => format!("(1/{distance})"),
            4 => format!("(1-{distance}^2)"),
            _ => distance,
        }
    }

    fn term(&mut self, depth: u32) -> String {
        let Some(lower) = depth.checked_sub(1) else { return self.atom() };
        let (inner, other) = (self.term(lower), self.atom());
        match self.random.below(100) {
            0..42 => format!("{}({inner})", self.pick(FUNCTIONS)),
            42..52 => format!("({inner})^({})", self.pick(EXPONENTS)),
            52 => format!("besselj({},{inner})", self.random.below(4)),
            53 => format!("sn({inner},1/2)"),
            54 | 55 => format!("{}({inner},{other})", self.pick("min max atan2")),
            56 => format!("if(x<{},{inner},{other})", self.pick(CONSTANTS)),
            57 => format!("{}({inner}+i*{other})", self.pick("abs re im arg conj")),
            58 => format!("exp(i*{inner})"),
            _ => {
                let depth = self.random.below(depth);
                format!("({inner}{}{})", self.pick("+ - * * / /"), self.term(depth))
            }
        }
    }
}

fn member(seed: u64) -> (Formula, [Formula; 2]) {
    let mut random = Random(seed);
    let ends = pick(&mut random, INTERVALS).split_once(',').unwrap().into();
    let mut writer = Writer { random, ends };
    let depth = 1 + writer.random.below(3);
    let decay = match ends {
        ["-inf", _] => writer.pick("*exp(-x^2) /(1+x^4) *sech(x)"),
        [_, "inf"] => writer.pick("*exp(-x^2) /(1+x^4) *sech(x) *exp(-x) *exp(-x)"),
        _ => "",
    };
    ((writer.term(depth) + decay).parse().unwrap(), ends.map(|end| end.parse().unwrap()))
}

fn agrees(enclosure: &ComplexInterval, Estimate { value, error, .. }: &Estimate<Wide>) -> bool {
    let near = |part: &Interval, value: &Float| {
        *part.low() <= value.clone() + error && *part.high() >= value.clone() - error
    };
    near(enclosure.re(), &value.re) && near(enclosure.im(), &value.im)
}

/// The certificate's enclosures hold the formula's values, at every scale of distance from the ends.
fn check_values(formula: &Formula, p: &Approximant<Wide>, certificate: &Certificate) {
    let text = formula.to_string().replace("exp", "EXP").replace("max", "MAX");
    for piece in p.pieces().iter().take(4) {
        let [a, b] = piece.exact_interval().unwrap();
        for step in ["0.377", "0.01", "1e-7", "1e-40"] {
            let points = match piece.interval().map(Float::is_finite) {
                [true, true] => {
                    [format!("{a}+({b}-({a}))*{step}"), format!("{b}-({b}-({a}))*{step}")]
                }
                [true, false] => [format!("{a}+{step}"), format!("{a}+1/{step}")],
                [false, _] => [format!("{b}-{step}"), format!("{b}-1/{step}")],
            };
            for x in points {
                let value =
                    |text: &str| Formula::parse(text).and_then(|f| f.constant::<Float>(400));
                let Ok(exact) = value(&text.replace('x', &format!("({x})"))) else { continue };
                let found = certificate.enclose(&Interval::new(&value(&x).unwrap(), 400)).unwrap();
                assert!(found.re().contains(&exact), "{formula} at {x}: {found} misses {exact}");
            }
        }
    }
}

/// How many formulas were answered and how many of those proved: integrals, then fits.
#[derive(Debug, Default)]
struct Tally {
    integrals: [u32; 2],
    fits: [u32; 2],
    loose: u32,
}

fn try_member(seed: u64, tally: &mut Tally) {
    let ((formula, ends), digits) = (member(seed), DIGITS[seed as usize % DIGITS.len()]);
    let fit = || Fit::<Float>::on_exact(&ends).max_samples(MOST_SAMPLES);
    let name = format!("{seed}: {formula} on {ends:?} to {digits} digits");
    let estimate = fit().digits(REFERENCE_DIGITS).integrate_formula::<Wide>(&formula).ok();
    if let Some(estimate) = &estimate {
        tally.integrals[0] += 1;
        match Prover::on(&ends).digits(digits).integral(&formula) {
            Ok(found) => {
                assert!(agrees(&found, estimate), "{name}: {found} misses {estimate:?}");
                tally.integrals[1] += 1;
            }
            Err(error) => println!("integral {name}: {error}"),
        }
    }
    let fit = if seed.is_multiple_of(2) { fit() } else { fit().shortest() };
    let Ok(p) = fit.digits(digits).run_formula::<Wide>(&formula) else { return };
    tally.fits[0] += 1;
    // As the program does, for a singularity that is too weak for the fit to see.
    let again = |_| {
        let fit = Fit::on_exact(&formula.breakpoints(&ends)?).max_samples(MOST_SAMPLES).no_split();
        let p = fit.digits(digits).run_formula::<Wide>(&formula)?;
        Ok::<_, endfun::Error>((formula.certify(&p)?, p))
    };
    match formula.certify(&p).map(|certificate| (certificate, p)).or_else(again) {
        Ok((certificate, p)) => {
            assert!(
                estimate.is_none_or(|estimate| agrees(certificate.integral(), &estimate)),
                "{name}"
            );
            check_values(&formula, &p, &certificate);
            tally.fits[1] += 1;
            let is_rounding = certificate.relative_bound() << (p.bits() - 16) < 1;
            if !is_rounding && certificate.least_error() * 10_u32 < *certificate.bound() {
                println!("loose {name}: {certificate:?}");
                tally.loose += 1;
            }
        }
        Err(error) => println!("fit {name}: {error}"),
    }
}

fn run(count: u32) -> Tally {
    let (mut tally, mut seeds) = (Tally::default(), 0..);
    while tally.integrals[0] + tally.fits[0] < count {
        let seed = seeds.next().unwrap();
        try_member(seed, &mut tally);
        if seed % 10 == 9 {
            println!("up to {seed}: {tally:?}");
        }
    }
    tally
}

#[test]
fn the_first_formulas_are_all_proved() {
    let Tally { integrals, fits, loose } = run(9);
    assert_eq!([integrals[1], fits[1], loose], [integrals[0], fits[0], 0]);
}

#[test]
#[ignore = "takes minutes"]
fn nearly_all_that_is_answered_is_proved() {
    let tally @ Tally { integrals, fits, loose } = run(2000);
    println!("in all: {tally:?}");
    for [answered, proved] in [integrals, fits] {
        assert!(100 * proved >= 97 * answered && 100 * loose <= answered);
    }
}
