//! `endfun certify`.

use std::f64::consts::LOG10_2;
use std::path::{Path, PathBuf};
use std::time::Instant;

use endfun::certify::Certificate;
use endfun::rug::float::Round;
use endfun::rug::ops::Pow;
use endfun::rug::{Float, Integer, Rational};
use endfun::{Approximant, Formula, MapKind, Piece, Real};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Saved};
use crate::fit::{exact_interval, report, summary};
use crate::numbers::{Number, float, significant, with_values};
use crate::options::{Choices, DEFAULT_DIGITS, Problem, formula, formulas, function};
use crate::output::{note, print_lines};
use crate::progress::Bar;
use crate::prove::parts;
use crate::trace::Trace;

#[derive(clap::Args)]
#[command(mut_arg("tol", |tol| tol.help("The bound to prove, relative to max |f| [default: 1e-15; none with --check, --bits or --n]")))]
pub struct Arguments {
    /// A formula in x, such as 'x*log(x)'
    expr: String,
    /// Save the approximant, if the bound is proved
    #[arg(short, long, value_name = "FILE", value_parser = files::destination())]
    output: Option<PathBuf>,
    /// Prove a bound for a saved approximant, in place of fitting one
    #[arg(long, value_name = "FILE", conflicts_with_all = [
        "output", "on", "bits", "map", "n", "length", "alpha", "max_n", "c", "l0", "alpha0", "unshifted",
    ])]
    check: Option<PathBuf>,
    /// Print one JSON object, with real numbers as decimal strings
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: Trace,
    #[command(flatten)]
    problem: Problem,
    #[command(flatten)]
    choices: Choices,
}

/// The most fits that are tried.
const ROUNDS: usize = 4;
/// A fit aims this many digits beyond the tolerance, as the bound lies a little above the error.
const SPARE_DIGITS: f64 = 0.125;

struct Job<'a> {
    arguments: &'a Arguments,
    formula: Formula,
    /// Not above the tolerance, if there is one.
    tolerance: Option<Float>,
    start: Instant,
}

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.trace.start();
    let (problem, start) = (&arguments.problem, Instant::now());
    let is_free =
        problem.bits.is_none() && arguments.choices.n.is_none() && arguments.check.is_none();
    let digits = problem.digits()?.or(is_free.then_some(DEFAULT_DIGITS));
    let text = problem.tol.clone().or(digits.map(|digits| format!("1e-{digits}")));
    let rounded_down = |text: String| -> Outcome<Float> {
        let mut tolerance: Float = formula(&text)?.constant(64)?;
        tolerance.next_down();
        Ok(tolerance)
    };
    let tolerance = text.map(rounded_down).transpose()?;
    let job = Job { arguments, formula: function(&arguments.expr)?, tolerance, start };
    match &arguments.check {
        Some(path) => job.check_file(path),
        None => job.refine(digits),
    }
}

impl Job<'_> {
    fn check_file(&self, path: &Path) -> Outcome {
        match files::load(path)? {
            Saved::Real(p) => self.check(&p),
            Saved::Complex(p) => self.check(&p),
        }
    }

    fn check<V: Number<Real = Float>>(&self, p: &Approximant<V>) -> Outcome {
        let (certificate, claim) = (self.formula.certify(p)?, p.report());
        if certificate.least_error() > claim.error() * claim.scale() * 4_u32 {
            let least = significant(&certificate.least_error(), 2, Round::Down);
            note(format!("note: the error reaches {least}, far above the file's own estimate"));
        }
        self.print(p, &certificate)?;
        self.verdict(&certificate)
    }

    /// Fits and proves, to a smaller tolerance each time that the bound is too large.
    fn refine(&self, digits: Option<f64>) -> Outcome {
        let Arguments { problem, choices, .. } = self.arguments;
        let mut aim = digits.map(|digits| digits + SPARE_DIGITS);
        let mut best: Option<Certificate> = None;
        for _ in 0..if choices.n.is_some() { 1 } else { ROUNDS } {
            let outcome = problem.at_enough_bits(aim, false, |bits, aim| {
                let aim = aim.filter(|_| choices.n.is_none());
                with_values!(bits, self.formula.is_complex(), V => self.fit_and_prove::<V>(bits, aim))
            });
            let certificate = match outcome {
                Ok(certificate) => certificate,
                // A finer fit that fails has less to say than the bound that was proved.
                Err(Failure::Library(error)) if best.is_some() && !error.is_bad_input() => break,
                Err(failure) => return Err(failure),
            };
            if self.verdict(&certificate).is_ok() {
                return Ok(());
            }
            let shortfall =
                digits.unwrap_or(0.0) + certificate.relative_bound().log2_abs() * LOG10_2;
            // Twice over, since a bound that is loose in a tail may gain only half as many digits.
            aim = aim.map(|aim| aim + 2.0 * (shortfall.clamp(0.0, aim) + SPARE_DIGITS));
            // An error that a finer fit does not halve is one that no fit sees.
            let is_stuck =
                best.as_ref().is_some_and(|best| certificate.least_error() * 2_u32 > *best.bound());
            best = best.filter(|best| best.bound() < certificate.bound()).or(Some(certificate));
            if is_stuck {
                break;
            }
        }
        best.map_or(Ok(()), |certificate| self.verdict(&certificate))
    }

    /// The approximant is delivered if its bound meets the tolerance.
    fn fit_and_prove<V: Number>(&self, bits: u32, aim: Option<f64>) -> Outcome<Certificate> {
        let Arguments { problem, choices, output, .. } = self.arguments;
        let fit = |problem: &Problem, choices: &Choices| -> Outcome<Approximant<V>> {
            let fit = choices.apply(problem.fit::<V::Real>(bits, aim)?, bits)?;
            Ok(Bar::new("samples").watch(fit).run_formula::<V>(&self.formula)?)
        };
        // A fit may pass over a point such as 0/0, which a proof can follow only from an end.
        let again = |first: &Approximant<V>| {
            let points = self.formula.breakpoints(&formulas(&problem.on).ok()?).ok()?;
            let is_regular = |piece: &Piece<_>| {
                use MapKind::*;
                matches!(piece.map().kind(), Chebyshev | FoldedLeft | FoldedRight)
            };
            let differs =
                points.len() > first.pieces().len() + 1 || first.pieces().iter().any(is_regular);
            let is_free = choices.map.is_none() && choices.n.is_none() && !choices.no_split;
            let on = points.iter().map(Formula::to_string).collect::<Vec<_>>().join(",");
            let plain = Choices { shortest: false, no_split: true, ..choices.clone() };
            let p = (differs && is_free)
                .then(|| fit(&Problem { on, ..problem.clone() }, &plain))?
                .ok()?;
            Some((self.formula.certify(&p).ok()?, p))
        };
        let p = fit(problem, choices)?;
        let (certificate, p) = match self.formula.certify(&p) {
            Ok(certificate) => (certificate, p),
            Err(error) => again(&p).ok_or(error)?,
        };
        if self.verdict(&certificate).is_ok() {
            output.iter().try_for_each(|path| files::save(&p, path))?;
            self.print(&p, &certificate)?;
        }
        Ok(certificate)
    }

    fn verdict(&self, certificate: &Certificate) -> Outcome {
        Ok(self.tolerance.iter().try_for_each(|tolerance| certificate.require(tolerance))?)
    }

    fn print<V: Number>(&self, p: &Approximant<V>, certificate: &Certificate) -> Outcome {
        let bound = significant(certificate.bound(), 3, Round::Up);
        let relative = significant(&certificate.relative_bound(), 3, Round::Up);
        let least = significant(&certificate.least_error(), 3, Round::Down);
        let parts = parts(certificate.integral(), self.formula.is_complex());
        let exponents = certificate.weight_exponents();
        let exponents: Vec<_> = exponents.iter().map(|pair| pair.each_ref().map(decimal)).collect();
        if self.arguments.json {
            let mut object = summary(p)?;
            let seconds = format!("{:.6}", self.start.elapsed().as_secs_f64());
            let numbers = [
                ("bound", bound),
                ("relative_bound", relative),
                ("least_error", least),
                ("seconds", seconds),
            ];
            object.extend(numbers.map(|(name, number)| (name.to_owned(), number.into())));
            object.extend(parts.into_iter().map(|(name, ends)| (name.to_owned(), json!(ends))));
            object.insert("weight_exponents".into(), json!(exponents));
            object.insert("exceptions".into(), json!(certificate.exceptions()));
            return print_lines([Value::from(object)]);
        }
        let mut lines = report(p, self.start.elapsed())?;
        let [from, to] = exact_interval(p)?;
        let weights = weight_lines(p, &exponents)?;
        let blows_up = exponents.iter().flatten().any(|exponent| exponent.starts_with('-'));
        let size = if blows_up { "max |f| over the factors of w that blow up" } else { "max |f|" };
        let but = match &certificate.exceptions()[..] {
            [] => String::new(),
            jumps => format!(" but perhaps at {}", jumps.join(", ")),
        };
        let claim = match weights.is_empty() {
            true => format!("{bound} on all of [{from}, {to}]{but}, which"),
            false => format!("{bound} * w on all of [{from}, {to}]{but}, where the number"),
        };
        lines.push(format!("{:<11} |f - p| <= {claim} is at most {relative} of {size}", "proved"));
        lines.extend(weights);
        lines.extend(parts.iter().map(|(name, [low, high])| format!("{name:<11} [{low}, {high}]")));
        print_lines(lines)
    }
}

/// A number whose denominator divides a power of ten, with all its digits.
fn decimal(number: &Rational) -> String {
    let is_whole = |places: &u32| (number.clone() * Integer::from(10).pow(places)).is_integer();
    let places = (0..=number.denom().significant_bits()).find(is_whole).unwrap_or(0);
    let scaled = number.clone().abs() * Integer::from(10).pow(places);
    let digits = format!("{:0>width$}", scaled.to_string(), width = places as usize + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places as usize);
    let (sign, point) = (if *number < 0 { "-" } else { "" }, if places > 0 { "." } else { "" });
    format!("{sign}{whole}{point}{fraction}")
}

/// The lines that state a claim with a weight, one for each piece that has one.
fn weight_lines<V: Number>(p: &Approximant<V>, exponents: &[[String; 2]]) -> Outcome<Vec<String>> {
    let weighted = p.pieces().iter().zip(exponents).filter(|pair| pair.1 != &["0", "0"]);
    let line = |(piece, [left, right]): (&Piece<V::Real>, &[String; 2])| {
        let ([a, b], unit) = (
            piece.exact_interval()?,
            decimal(&float(piece.unit()).to_rational().unwrap_or_default()),
        );
        let t = match piece.interval().map(Real::is_finite) {
            [true, true] => format!("(x - ({a}))/(({b}) - ({a}))"),
            [true, false] => format!("1 - {unit}/(x - ({a}) + {unit})"),
            [false, _] => format!("{unit}/(({b}) - x + {unit})"),
        };
        Ok(format!("{:<11} w = t^({left}) * (1-t)^({right}) on [{a}, {b}], with t = {t}", ""))
    };
    weighted.map(line).collect()
}
