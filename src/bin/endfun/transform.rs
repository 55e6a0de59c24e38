//! `endfun transform`.

use std::time::Instant;

use endfun::num_complex::Complex;
use endfun::rug::Float;
use endfun::{Approximant, Error, Fit, Formula, Real, Result, storage};

use crate::failure::{Failure, Outcome};
use crate::fit::{report, summary};
use crate::numbers::Number;
use crate::options::{DEFAULT_DIGITS, formula, formulas, function, may_be_rounding};
use crate::output::print_lines;
use crate::progress::Bar;
use crate::shared::ForApproximant;
use crate::{files, saved};

#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// The derivative
    Derivative(Arguments),
    /// The integral from the left end
    Antiderivative(Arguments),
    /// The inverse of a monotone function
    Inverse(Arguments),
    /// The Hilbert transform on the interval: the principal value of f(t)/(pi*(x - t))
    Hilbert(Arguments),
    /// A fractional integral or derivative, from the left end
    Fractional {
        /// Above 0 for the Riemann-Liouville integral, and below 0 for that derivative
        #[arg(long, value_name = "A")]
        order: String,
        /// Take Caputo's derivative, of order |A|
        #[arg(long)]
        caputo: bool,
        #[command(flatten)]
        arguments: Arguments,
    },
    /// The convolution of two functions that are zero outside their intervals
    Convolve {
        /// The second function: a formula in x, or @FILE
        #[arg(long, value_name = "EXPR2")]
        with: String,
        /// Its ends, with any breakpoints between
        #[arg(long, value_name = "C,D", default_value = "0,1")]
        with_on: String,
        #[command(flatten)]
        arguments: Arguments,
    },
}

#[derive(clap::Args)]
#[command(mut_arg("output", |output| output.help("Save the result")))]
pub struct Arguments {
    /// A formula in x, or @FILE for a saved approximant
    expr: String,
    #[command(flatten)]
    shared: ForApproximant,
}

/// With no tolerance, a result in `f64` stands if it has so many digits.
const ENOUGH_IN_F64: f64 = 10.0;
/// More digits than this are not tried in `f64`.
const MOST_IN_F64: f64 = 13.01;

enum Operand {
    Formula(Formula),
    /// The text of a file, with its precision and whether it is complex.
    File(String, u32, bool),
}

impl Operand {
    fn new(argument: &str, interval_option: &str) -> Outcome<Self> {
        let Some(path) = saved::path(argument) else {
            return function(argument).map(Self::Formula);
        };
        saved::refuse(&[interval_option, "--bits"])?;
        let text = storage::read(path)?;
        let (bits, is_complex) = match files::parse(&text)? {
            files::Saved::Real(p) => (p.bits(), false),
            files::Saved::Complex(p) => (p.bits(), true),
        };
        Ok(Self::File(text, bits, is_complex))
    }

    fn approximant<V: Number>(&self, fit: &Fit<V::Real>) -> Result<Approximant<V>> {
        match self {
            Self::Formula(formula) => Ok(fit.run_formula(formula)?),
            Self::File(text, ..) => Approximant::from_json(text),
        }
    }
}

struct Job<'a> {
    command: &'a Command,
    arguments: &'a Arguments,
    operands: Vec<Operand>,
    order: Option<Formula>,
    with_on: Vec<Formula>,
    start: Instant,
}

type Inversion<V> = Option<fn(&Approximant<V>) -> Result<Approximant<V>>>;

pub fn run(command: &Command) -> Outcome {
    // The library speaks of noise in f, which here is the result.
    at_enough_bits(command).map_err(|failure| match failure {
        Failure::Library(Error::Noise { level, x, tolerance, .. }) => Failure::Unproved(format!(
            "the operator magnifies the error of f to about {level} of the result, most near x = {x}, which the tolerance {tolerance} does not allow; use an interval that stays away from there, a larger tolerance (--tol), or more precision (--bits, or a file with more digits)"
        )),
        failure => failure,
    })
}

fn at_enough_bits(command: &Command) -> Outcome {
    let (Command::Derivative(arguments)
    | Command::Antiderivative(arguments)
    | Command::Inverse(arguments)
    | Command::Hilbert(arguments)
    | Command::Fractional { arguments, .. }
    | Command::Convolve { arguments, .. }) = command;
    arguments.shared.trace.start();
    let operands = vec![Operand::new(&arguments.expr, "--on")?];
    let (order, with_on, start) = (None, Vec::new(), Instant::now());
    let mut job = Job { command, arguments, operands, order, with_on, start };
    match command {
        Command::Fractional { order, .. } => job.order = Some(formula(order)?),
        Command::Convolve { with, with_on, .. } => {
            job.operands.push(Operand::new(with, "--with-on")?);
            job.with_on = formulas(with_on)?;
        }
        _ => {}
    }
    let (problem, digits) = (&arguments.shared.problem, arguments.shared.problem.digits()?);
    let of_files = job.operands.iter().filter_map(|operand| match operand {
        Operand::File(_, bits, _) => Some(*bits),
        Operand::Formula(_) => None,
    });
    if let Some(bits) = of_files.max() {
        // The same digits with a wider range may do what f64 cannot.
        return match job.attempt(bits == 53, Some(bits), None, true) {
            Err(Failure::Library(error)) if bits == 53 && may_be_rounding(&error) => {
                job.attempt(false, Some(bits), None, true)
            }
            outcome => outcome,
        };
    }
    if let Some(bits) = problem.bits {
        return job.attempt(bits == 53, Some(bits), digits, false);
    }
    if digits.is_none_or(|digits| digits <= MOST_IN_F64) {
        match job.attempt(true, Some(53), digits.or(Some(ENOUGH_IN_F64)), false) {
            Err(Failure::Library(error))
                if may_be_rounding(&error)
                    || matches!(error, Error::Unresolved { .. } | Error::Unbounded { .. }) => {}
            outcome => return outcome,
        }
    }
    job.attempt(false, None, digits.or(Some(DEFAULT_DIGITS)), false)
}

impl Job<'_> {
    fn attempt(
        &self,
        in_f64: bool,
        bits: Option<u32>,
        digits: Option<f64>,
        has_file: bool,
    ) -> Outcome {
        let is_complex = self.operands.iter().any(|operand| match operand {
            Operand::Formula(formula) => formula.is_complex(),
            Operand::File(_, _, is_complex) => *is_complex,
        });
        let goal = (bits, digits, has_file);
        match (in_f64, is_complex) {
            (true, false) => self.deliver::<f64>(goal, Some(Approximant::inverse)),
            (false, false) => self.deliver::<Float>(goal, Some(Approximant::inverse)),
            (true, true) => self.deliver::<Complex<f64>>(goal, None),
            (false, true) => self.deliver::<Complex<Float>>(goal, None),
        }
    }

    fn deliver<V: Number>(
        &self,
        (bits, digits, has_file): (Option<u32>, Option<f64>, bool),
        inversion: Inversion<V>,
    ) -> Outcome {
        let Arguments { expr, shared: ForApproximant { output, json, plot, problem, .. } } =
            self.arguments;
        if inversion.is_none() && matches!(self.command, Command::Inverse(_)) {
            return Err(Failure::Input(format!(
                "{expr} is complex, but an inverse needs a real function"
            )));
        }
        let bar = Bar::busy();
        let fit = bar.count(problem.fit_to::<V::Real>(digits)?);
        let p = bits.into_iter().fold(fit, Fit::bits).refine(|fit, digits| {
            bar.say(
                digits.map_or("transforming".into(), |d| format!("transforming at {d} digits")),
            );
            self.result(fit, inversion)
        })?;
        drop(bar);
        if has_file {
            saved::check(&p, problem)?;
        }
        let time = self.start.elapsed();
        if let Some(path) = output {
            files::save(&p, path)?;
        }
        plot.draw_alone(&p)?;
        if !json {
            return print_lines(report(&p, time)?);
        }
        let mut object = summary(&p)?;
        object.insert("seconds".into(), format!("{:.6}", time.as_secs_f64()).into());
        print_lines([serde_json::Value::from(object)])
    }

    fn result<V: Number>(
        &self,
        fit: &Fit<V::Real>,
        inversion: Inversion<V>,
    ) -> Result<Approximant<V>> {
        let p = self.operands[0].approximant::<V>(fit)?;
        match (self.command, &self.order, inversion) {
            (Command::Derivative(_), ..) => p.derivative(),
            (Command::Antiderivative(_), ..) => p.antiderivative(),
            (Command::Hilbert(_), ..) => p.hilbert(),
            (Command::Inverse(_), _, Some(invert)) => invert(&p),
            (Command::Fractional { caputo, .. }, Some(order), _) => {
                let order: V::Real = order.constant(p.bits())?;
                if *caputo {
                    p.caputo_derivative(order.abs())
                } else {
                    p.fractional_integral(order)
                }
            }
            _ => {
                let fit = Fit::on_exact(&self.with_on).bits(p.bits());
                p.convolve(&fit.refine(|fit, _| self.operands[1].approximant(fit))?)
            }
        }
    }
}
