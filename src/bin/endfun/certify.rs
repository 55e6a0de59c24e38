//! `endfun certify`.

use std::f64::consts::LOG10_2;
use std::path::{Path, PathBuf};
use std::time::Instant;

use endfun::certify::Certificate;
use endfun::enclosure::Interval;
use endfun::rug::Float;
use endfun::rug::float::Round;
use endfun::{Approximant, Formula, Real};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Saved};
use crate::fit::{exact_interval, report, summary};
use crate::numbers::{Number, significant, with_values};
use crate::options::{Choices, DEFAULT_DIGITS, Problem, formula, function};
use crate::output::{note, print_lines};
use crate::progress::Bar;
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
            best = best.filter(|best| best.bound() < certificate.bound()).or(Some(certificate));
        }
        best.map_or(Ok(()), |certificate| self.verdict(&certificate))
    }

    /// The approximant is delivered if its bound meets the tolerance.
    fn fit_and_prove<V: Number>(&self, bits: u32, aim: Option<f64>) -> Outcome<Certificate> {
        let Arguments { problem, choices, output, .. } = self.arguments;
        let fit = choices.apply(problem.fit::<V::Real>(bits, aim)?, bits)?;
        let bar = Bar::new("samples");
        let p = bar.watch(fit).run_formula::<V>(&self.formula)?;
        let certificate = self.formula.certify(&p)?;
        drop(bar);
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
        let [re, im] = [certificate.integral().re(), certificate.integral().im()].map(outwards);
        let parts = match self.formula.is_complex() {
            true => vec![("integral_re", re), ("integral_im", im)],
            false => vec![("integral", re)],
        };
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
            return print_lines([Value::from(object)]);
        }
        let mut lines = report(p, self.start.elapsed())?;
        let [from, to] = exact_interval(p)?;
        let claim = format!(
            "|f - p| <= {bound} on all of [{from}, {to}], which is at most {relative} of max |f|"
        );
        lines.push(format!("{:<11} {claim}", "proved"));
        lines.extend(parts.iter().map(|(name, [low, high])| format!("{name:<11} [{low}, {high}]")));
        print_lines(lines)
    }
}

/// Both bounds, rounded outwards three digits beyond the first in which they may differ.
fn outwards(interval: &Interval) -> [String; 2] {
    let size = interval.low().log2_abs().max(interval.high().log2_abs());
    let shared = (size - interval.width().log2_abs()).max(0.0).min(interval.bits().into());
    let digits = (shared * LOG10_2) as usize + 4;
    [
        significant(interval.low(), digits, Round::Down),
        significant(interval.high(), digits, Round::Up),
    ]
}
