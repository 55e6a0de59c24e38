//! `endfun study convergence`.

use endfun::rug::Float;
use endfun::study::theory::{self, Regularity};
use endfun::study::{Magnitude, Measurement, Study};
use endfun::{Fit, MapKind, Real, Schedule};
use serde_json::Value;

use super::inputs::{CONSTANT_BITS, whole_numbers};
use super::labels::{describe, rounded};
use super::table::Table;
use crate::failure::Outcome;
use crate::options::{Constants, Problem, constant, formulas, function};
use crate::output::{Layout, note};
use crate::plot::{BLACK, Figure, Panel, Plot, Style};
use crate::progress::Bar;

#[derive(clap::Args)]
#[command(
    mut_arg("bits", |bits| bits.help("The working precision; 53 is f64 [default: enough for each n]")),
    mut_arg("tol", |tol| tol.help("Work at a precision that shows errors down to T")),
    mut_arg("digits", |digits| digits.help("The same for T = 10^-D"))
)]
pub struct Arguments {
    /// A formula in x, such as 'x^(1/3)'
    expr: String,
    /// The map: e, se, de or sde
    #[arg(long, value_name = "M")]
    map: MapKind,
    /// The degrees
    #[arg(long, value_name = "N1,N2,...")]
    n: String,
    /// The exponent at the ends, for the prediction [default: measured]
    #[arg(long, value_name = "TAU")]
    tau: Option<String>,
    /// The half-width of the strip of analyticity, for the prediction [default: the map's own]
    #[arg(long, value_name = "BETA")]
    beta: Option<String>,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    problem: Problem,
    #[command(flatten)]
    layout: Layout,
    #[command(flatten)]
    plot: Plot,
}

pub fn run(arguments: &Arguments) -> Outcome {
    match arguments.problem.bits {
        Some(53) => study::<f64>(arguments),
        _ => study::<Float>(arguments),
    }
}

/// The name of [`theory::abscissa`].
pub fn abscissa_name(kind: MapKind) -> &'static str {
    if matches!(kind, MapKind::E | MapKind::Se) { "√n" } else { "n / log(cn)" }
}

/// One part of the errors against [`theory::abscissa`].
pub fn against_abscissa<T: Real>(
    schedule: &Schedule<T>,
    rows: &[Measurement],
    part: impl Fn(&Measurement) -> Option<Magnitude>,
) -> Vec<(f64, f64)> {
    let point =
        |row: &Measurement| Some((theory::abscissa(schedule, row.degree), part(row)?.log10()));
    let mut points: Vec<_> = rows.iter().filter_map(point).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}

/// One digit, not below the magnitude, so that "less than" stays true.
fn rounded_up(magnitude: Magnitude) -> String {
    let decade = magnitude.log10().floor();
    match 10_f64.powf(magnitude.log10() - decade).ceil() {
        digit @ ..10.0 => format!("{digit}e{decade}"),
        10.0.. => format!("1e{}", decade + 1.0),
        _ => magnitude.to_string(),
    }
}

fn study<T: Real>(arguments: &Arguments) -> Outcome {
    let (formula, problem) = (function(&arguments.expr)?, &arguments.problem);
    let degrees = whole_numbers("--n", &arguments.n)?;
    let schedule = arguments.constants.schedule::<T>(arguments.map, CONSTANT_BITS)?;
    let beta = constant::<f64>(arguments.beta.as_deref(), 53)?;
    let narrowed =
        |regularity: Regularity| beta.map_or(Ok(regularity), |b| regularity.with_beta(b));
    let given = constant(arguments.tau.as_deref(), 53)?.map(Regularity::new).transpose()?;
    narrowed(Regularity::new(1.0)?)?;

    let fit = match (problem.digits()?, problem.bits) {
        (None, None) => Fit::on_exact(&formulas(&problem.on)?),
        (digits, _) => problem.at_enough_bits(digits, false, |bits, _| problem.fit(bits, None))?,
    };
    let bar = Bar::new("samples");
    let found = Study::of_formula(bar.watch(fit), &formula)?.convergence(&schedule, &degrees)?;
    drop(bar);

    let regularity = given.or(found.regularity).map(narrowed).transpose()?;
    let leading = |row: &Measurement| regularity?.error(&schedule, row.degree).ok();
    let limited = found.rows.iter().filter(|row| row.is_limited());
    let limited: Vec<String> = limited.map(|row| row.degree.to_string()).collect();
    if !limited.is_empty() {
        let remedy = match (problem.bits, problem.digits()?) {
            (None, None) => "no precision that was tried brings the method's error above it",
            _ => "leave out --bits, --tol and --digits to have enough precision chosen",
        };
        note(format!("note: rounding limits the error at n = {}; {remedy}", limited.join(", ")));
    }

    arguments.plot.draw(|| {
        let name = abscissa_name(arguments.map);
        let mut panel = Panel::of_errors(describe(arguments.map, &arguments.constants), name);
        let rows = &found.rows;
        let curve = |part: fn(&Measurement) -> Magnitude| {
            against_abscissa(&schedule, rows, |row| Some(part(row)))
        };
        panel.add("interior", (0, Style::Marked), curve(|row| row.interior));
        for (name, colour, end) in [("left end", 1, 0), ("right end", 2, 1)] {
            let seen =
                |row: &Measurement| Some([row.left, row.right][end]).filter(|&e| e > row.rounding);
            let points = against_abscissa(&schedule, rows, seen);
            if !points.is_empty() {
                panel.add(name, (colour, Style::Marked), points);
            }
        }
        panel.add(
            "leading term in theory",
            (BLACK, Style::Guide),
            against_abscissa(&schedule, rows, leading),
        );
        if !limited.is_empty() {
            panel.add("rounding", (3, Style::Dashed), curve(|row| row.rounding));
        }
        Ok(Figure { title: format!("Convergence for {formula}"), columns: 1, panels: vec![panel] })
    })?;

    let is_table = !(arguments.layout.json || arguments.layout.csv);
    let row = |row: &Measurement| {
        // People are shown the level of rounding in place of a part that is lost in it.
        let part = |part: Magnitude| match is_table && part <= row.rounding {
            true => format!("<{}", rounded_up(row.rounding)).into(),
            false => Value::from(part.to_string()),
        };
        let mut cells = vec![row.degree.into(), row.error().to_string().into()];
        cells.extend([row.interior, row.left, row.right].map(part));
        cells.push(leading(row).map(|error| error.to_string()).into());
        cells.extend([row.bits.into(), row.rounding.to_string().into(), row.is_limited().into()]);
        cells
    };
    let law = format!("error ~ exp(-rate * {})", abscissa_name(arguments.map));
    Table {
        columns: &[
            "n",
            "error",
            "interior",
            "left",
            "right",
            "predicted",
            "bits",
            "rounding",
            "limited",
        ],
        rows: found.rows.iter().map(row).collect(),
        summary: vec![
            ("map", arguments.map.to_string().into()),
            ("law", law.replace("√n", "sqrt(n)").into()),
            ("fitted_rate", found.fitted_rate.map(rounded).into()),
            ("predicted_rate", regularity.map(|r| rounded(r.rate(&schedule))).into()),
            (
                "prediction",
                match arguments.map {
                    MapKind::E | MapKind::Se => "sharp, if f has no singularity nearer than beta",
                    _ => "a lower bound, if f has no singularity nearer than beta",
                }
                .into(),
            ),
            ("tau", regularity.map(|r| rounded(r.tau())).into()),
        ],
    }
    .print(&arguments.layout)
}
