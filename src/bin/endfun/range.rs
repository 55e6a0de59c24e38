//! `endfun range`.

use endfun::certify::Extreme;
use endfun::rug::Float;
use endfun::rug::float::Round;
use endfun::{Approximant, Error, Formula};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::numbers::{believed, significant, unrounded};
use crate::options::{Problem, function};
use crate::output::print_lines;
use crate::progress::Bar;
use crate::prove::{digits, outwards, prover};
use crate::saved;
use crate::trace::Trace;

#[derive(clap::Args)]
#[command(mut_arg("tol", |tol| tol.help("The tolerance, relative to max |f| [default: 1e-15]")))]
pub struct Arguments {
    /// A real formula in x, such as 'x^x', or @FILE for a saved approximant
    expr: String,
    /// Print proved enclosures of the two values
    #[arg(long)]
    prove: bool,
    /// Print one JSON object, with real numbers as decimal strings
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: Trace,
    #[command(flatten)]
    problem: Problem,
}

/// A fit goes this much beyond the tolerance, so that the last digit that is printed holds.
const SPARE_DIGITS: f64 = 2.0;

/// A value as one number or two bounds, and its place.
type Line = (Vec<String>, String);

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.trace.start();
    if let Some(p) = saved::load_real(&arguments.expr, &arguments.problem)? {
        return print(arguments, [of_saved(&p, p.minimum()?)?, of_saved(&p, p.maximum()?)?]);
    }
    let (formula, problem) = (function(&arguments.expr)?, &arguments.problem);
    let digits = digits(problem)?;
    let text = |number: &Float| significant(number, digits.ceil() as usize + 1, Round::Nearest);
    let line = |Extreme { value, at, .. }: &Extreme, infinity: &str| {
        let value = match value {
            Some(value) if arguments.prove => outwards(value).to_vec(),
            Some(value) if value.contains(&0) => vec!["0".into()],
            Some(value) => vec![text(&value.midpoint())],
            None => vec![infinity.into(); 1 + usize::from(arguments.prove)],
        };
        (value, text(at))
    };
    let lines = match prover(problem)?.range(&formula) {
        Ok(range) => [line(&range.minimum, "-inf"), line(&range.maximum, "inf")],
        Err(Error::Unproved { .. }) if !arguments.prove => {
            fitted(&formula, problem, digits)?.map(|(at, value)| (vec![text(&value)], text(&at)))
        }
        Err(error) => return Err(Failure::Library(error)),
    };
    print(arguments, lines)
}

/// An extreme of a saved approximant, with the digits of its value that are believed.
fn of_saved(p: &Approximant<Float>, (at, value): (Float, Float)) -> Outcome<Line> {
    let mut estimate = p.eval_estimate(&at)?;
    estimate.value = value;
    Ok((believed(&estimate).parts, unrounded(&at)))
}

fn print(arguments: &Arguments, [least, greatest]: [Line; 2]) -> Outcome {
    if arguments.json {
        let value =
            |line: &Line| if arguments.prove { json!(line.0) } else { Value::from(&*line.0[0]) };
        let (minimum, maximum) = (value(&least), value(&greatest));
        return print_lines([
            json!({ "minimum": minimum, "maximum": maximum, "argmin": least.1, "argmax": greatest.1 }),
        ]);
    }
    print_lines([("minimum", least), ("maximum", greatest)].map(
        |(name, (value, at))| match &value[..] {
            [low, high] => format!("{name} [{low}, {high}] at x = {at}"),
            _ => format!("{name} {} at x = {at}", value[0]),
        },
    ))
}

/// The places and the values of the extremes of a fit.
fn fitted(formula: &Formula, problem: &Problem, digits: f64) -> Outcome<[(Float, Float); 2]> {
    problem.at_enough_bits(Some(digits + SPARE_DIGITS), false, |bits, digits| {
        let bar = Bar::new("samples");
        let p = bar.watch(problem.fit::<Float>(bits, digits)?).run_formula::<Float>(formula)?;
        Ok([p.minimum()?, p.maximum()?])
    })
}
