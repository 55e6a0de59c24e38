//! `endfun gauss`.

use endfun::rug::Float;
use endfun::{Estimate, Formula, GaussRule, Real};

use crate::failure::{Failure, Outcome};
use crate::numbers::{Number, believed, float};
use crate::options::{DEFAULT_DIGITS, function};
use crate::output::{Layout, Row, print_lines};
use crate::progress::Bar;
use crate::saved;
use crate::shared::ForNumbers;

#[derive(clap::Args)]
#[command(mut_arg("tol", |tol| tol.help("The tolerance, relative to the span of the nodes and to each weight [default: 1e-15]")))]
pub struct Arguments {
    /// The weight function: a formula in x that is nowhere negative, or @FILE
    expr: String,
    /// The number of nodes
    #[arg(long, value_name = "N")]
    nodes: usize,
    #[command(flatten)]
    shared: ForNumbers,
}

/// The work goes this much beyond the tolerance, so that the smallest node shows the digits asked for.
const SPARE_DIGITS: f64 = 6.0;

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.shared.trace.start();
    let problem = &arguments.shared.problem;
    if let Some(p) = saved::load_real(&arguments.expr, problem)? {
        let bar = busy();
        let rule = p.gauss(arguments.nodes)?;
        drop(bar);
        let relative = |weight: &Estimate<Float>| float(&weight.error) / &weight.value;
        rule.weights
            .iter()
            .try_for_each(|weight| saved::check_error(&relative(weight), problem))?;
        return print(&rule, &arguments.shared.layout);
    }
    let formula = function(&arguments.expr)?;
    if formula.is_complex() {
        return Err(Failure::Input(format!(
            "the formula {formula} is complex, but a weight must be real"
        )));
    }
    let digits = match (problem.digits()?, problem.bits) {
        (digits, None) => Some(digits.unwrap_or(DEFAULT_DIGITS) + SPARE_DIGITS),
        (digits, Some(_)) => digits,
    };
    problem.at_enough_bits(digits, false, |bits, digits| match bits {
        53 => of_formula::<f64>(arguments, &formula, bits, digits),
        _ => of_formula::<Float>(arguments, &formula, bits, digits),
    })
}

/// Most of the time goes to the recurrence, between samples, so the clock must run by itself.
fn busy() -> Bar {
    let bar = Bar::busy();
    bar.say("finding the rule".into());
    bar
}

fn of_formula<T: Real + Number>(
    arguments: &Arguments,
    formula: &Formula,
    bits: u32,
    digits: Option<f64>,
) -> Outcome {
    let bar = busy();
    let fit = bar.count(arguments.shared.problem.fit::<T>(bits, digits)?);
    let rule = fit.gauss_formula(formula, arguments.nodes)?;
    drop(bar);
    print(&rule, &arguments.shared.layout)
}

fn print<T: Real + Number>(rule: &GaussRule<T>, layout: &Layout) -> Outcome {
    let [nodes, weights]: [Vec<Row>; 2] =
        [&rule.nodes, &rule.weights].map(|all| all.iter().map(believed).collect());
    let pairs = nodes.iter().zip(&weights);
    if layout.json {
        let values = |rows: &[Row]| rows.iter().map(Row::json).collect::<Vec<_>>();
        let errors = |rows: &[Row]| rows.iter().map(|row| row.error.clone()).collect::<Vec<_>>();
        print_lines([serde_json::json!({
            "nodes": values(&nodes),
            "weights": values(&weights),
            "node_errors": errors(&nodes),
            "weight_errors": errors(&weights),
        })])
    } else if layout.csv {
        let lines =
            pairs.map(|(x, w)| format!("{},{},{},{}", x.parts[0], w.parts[0], x.error, w.error));
        print_lines(["node,weight,node_error,weight_error".into()].into_iter().chain(lines))
    } else {
        print_lines(pairs.map(|(x, w)| format!("{} {}", x.parts[0], w.parts[0])))
    }
}
