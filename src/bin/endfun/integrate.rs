//! `endfun integrate`.

use endfun::rug::Float;
use endfun::{Approximant, Error, Formula, Real};

use crate::failure::{Failure, Outcome};
use crate::files::Saved;
use crate::numbers::{Number, believed, short, with_values};
use crate::options::{DEFAULT_DIGITS, formulas, function};
use crate::output::{Row, print_lines};
use crate::plot::Plot;
use crate::progress::Bar;
use crate::saved;
use crate::shared::ForNumbers;

#[derive(clap::Args)]
#[command(mut_arg("on", |on| on.help("The limits, with any points between: constant formulas or inf, in any order. Complex points are joined by straight lines")))]
#[command(mut_arg("tol", |tol| tol.help("The tolerance, relative to the integral of |f| [default: 1e-15]")))]
pub struct Arguments {
    /// A formula in x, such as 'log(x)/sqrt(1-x)', or @FILE for a saved approximant
    expr: String,
    /// Print a proved enclosure
    #[arg(long, conflicts_with_all = ["max_n", "plot", "principal"])]
    prove: bool,
    /// Take the Cauchy principal value across poles, which are found for you
    #[arg(long)]
    principal: bool,
    /// The highest degree to try
    #[arg(long, value_name = "N")]
    max_n: Option<usize>,
    #[command(flatten)]
    plot: Plot,
    #[command(flatten)]
    shared: ForNumbers,
}

/// The last digit that is printed may stand for 20 times the error, so the work goes this much further.
const SPARE_DIGITS: f64 = 1.5;

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.shared.trace.start();
    match saved::load(&arguments.expr, &arguments.shared.problem)? {
        Some(Saved::Real(p)) => return of_saved(arguments, &p),
        Some(Saved::Complex(p)) => return of_saved(arguments, &p),
        None => {}
    }
    let (formula, problem) = (function(&arguments.expr)?, &arguments.shared.problem);
    if arguments.prove {
        return crate::prove::integral(&formula, problem, &arguments.shared.layout);
    }
    let asked = problem.digits()?.or(problem.bits.is_none().then_some(DEFAULT_DIGITS));
    let is_complex = formula.is_complex() || formulas(&problem.on)?.iter().any(Formula::is_complex);
    // The spare digits fit within the guard bits.
    let attempt = |spare: f64| {
        problem.at_enough_bits(asked, false, |bits, digits| {
            let digits = digits.map(|digits| digits + spare);
            with_values!(bits, is_complex, V => integrate::<V>(arguments, &formula, bits, digits))
        })
    };
    let row = match attempt(SPARE_DIGITS) {
        Err(Failure::Library(Error::Noise { .. } | Error::Range { .. }))
            if asked.is_some() && problem.bits.is_some() =>
        {
            attempt(0.0)
        }
        outcome => outcome,
    }
    .map_err(|failure| quoting(failure, asked))?;
    print(arguments, row)
}

fn of_saved<V: Number>(arguments: &Arguments, p: &Approximant<V>) -> Outcome {
    let integral = match &formulas(&arguments.shared.problem.on)?[..] {
        _ if !saved::is_typed("--on") => p.integral_estimate()?,
        [from, to] => p.integral_between(from, to)?,
        _ => return Err(Failure::Input("--on must be two limits for a saved approximant".into())),
    };
    if !integral.error.is_finite() {
        return Err(Failure::Unproved(
            "no digit of the integral is known, since the approximant does not hold beside a blow-up; give limits that stop short of it (--on)".into(),
        ));
    }
    arguments.plot.draw_alone(p)?;
    print(arguments, believed(&integral))
}

fn print(arguments: &Arguments, row: Row) -> Outcome {
    if arguments.shared.layout.json {
        return print_lines([
            serde_json::json!({ "integral": row.json(), "error_estimate": row.error }),
        ]);
    }
    arguments.shared.layout.print("integral", &[row])
}

/// A failure that quotes the user's tolerance, and not the stricter one of the work.
fn quoting(mut failure: Failure, digits: Option<f64>) -> Failure {
    if let (Failure::Library(Error::Noise { tolerance, .. }), Some(digits)) = (&mut failure, digits)
    {
        *tolerance = short(&Float::with_val(64, -digits).exp10());
    }
    failure
}

fn integrate<V: Number>(
    arguments: &Arguments,
    formula: &Formula,
    bits: u32,
    digits: Option<f64>,
) -> Outcome<Row> {
    let fit = arguments.shared.problem.fit::<V::Real>(bits, digits)?;
    let fit = arguments.max_n.into_iter().fold(fit, endfun::Fit::max_degree);
    let fit = if arguments.principal { fit.principal() } else { fit };
    let bar = Bar::new("samples");
    let fit = bar.watch(fit);
    let integral = fit.integrate_formula::<V>(formula)?;
    arguments.plot.fit_and_draw::<V>(&fit, formula)?;
    Ok(believed(&integral))
}
