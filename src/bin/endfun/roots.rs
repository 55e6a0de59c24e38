//! `endfun roots`.

use endfun::rug::Float;
use endfun::{Error, Formula, Real};

use crate::failure::{Failure, Outcome};
use crate::numbers::{Number, believed, unrounded};
use crate::options::{Choices, function};
use crate::output::{Row, note};
use crate::plot::Plot;
use crate::progress::Bar;
use crate::saved;
use crate::shared::ForNumbers;

#[derive(clap::Args)]
pub struct Arguments {
    /// A real formula in x, such as 'sqrt(x)*cos(1000*x)', or @FILE for a saved approximant
    expr: String,
    /// Print an interval round each root, with a proof that there is no other
    #[arg(long, conflicts_with_all = ["plot", "map", "n", "length", "alpha", "max_n"])]
    prove: bool,
    #[command(flatten)]
    plot: Plot,
    #[command(flatten)]
    shared: ForNumbers,
    #[command(flatten)]
    choices: Choices,
}

/// The fit goes this much beyond the tolerance, so that a simple root shows the digits asked for.
const SPARE_DIGITS: f64 = 3.0;

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.shared.trace.start();
    if let Some(p) = saved::load_real(&arguments.expr, &arguments.shared.problem)? {
        let rows: Vec<_> = p.root_estimates()?.iter().map(believed).collect();
        arguments.plot.draw_alone(&p)?;
        return arguments.shared.layout.print("roots", &rows);
    }
    let (formula, problem) = (function(&arguments.expr)?, &arguments.shared.problem);
    if formula.is_complex() {
        return Err(Failure::Input(format!(
            "the formula {formula} is complex, but roots needs a real one"
        )));
    }
    if arguments.prove {
        return crate::prove::roots(&formula, problem, &arguments.shared.layout);
    }
    let attempt = |digits| {
        problem.at_enough_bits(digits, true, |bits, digits| match bits {
            53 => roots::<f64>(arguments, &formula, bits, digits),
            _ => roots::<Float>(arguments, &formula, bits, digits),
        })
    };
    let asked = problem.digits()?;
    let rows = match attempt(asked.map(|digits| digits + SPARE_DIGITS)) {
        Err(Failure::Library(error))
            if asked.is_some()
                && !error.is_bad_input()
                && !matches!(error, Error::Unsettled { .. }) =>
        {
            attempt(asked)
        }
        outcome => outcome,
    }?;
    arguments.shared.layout.print("roots", &rows)
}

fn roots<T: Real + Number>(
    arguments: &Arguments,
    formula: &Formula,
    bits: u32,
    digits: Option<f64>,
) -> Outcome<Vec<Row>> {
    let fit = arguments.choices.apply(arguments.shared.problem.fit::<T>(bits, digits)?, bits)?;
    let bar = Bar::new("samples");
    let fit = bar.watch(fit);
    let roots = fit.roots_formula(formula)?;
    arguments.plot.fit_and_draw::<T>(&fit, formula)?;
    drop(bar);
    for [from, to] in roots.unsearched.iter().map(|stretch| stretch.each_ref().map(unrounded)) {
        note(format!("note: from {from} to {to}, f is too small beside its maximum to search"));
    }
    Ok(roots.found.iter().map(believed).collect())
}
