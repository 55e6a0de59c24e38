//! `endfun study comparison`.

use endfun::num_complex::Complex;
use endfun::rug::Float;
use endfun::study::{Basis, Contender, Study};
use endfun::{Formula, MapKind, Real};

use super::inputs::numbers;
use super::labels::{capitals, rounded};
use super::table::Table;
use crate::failure::Outcome;
use crate::options::{Problem, function};
use crate::output::{Layout, note};
use crate::plot::{BLACK, Figure, Panel, Plot, Scale, Style, errors};
use crate::progress::Bar;

/// The paper's `L` of 0.7, 1.3 and 2, and a shorter one.
pub const L0S: &str = "0.05,0.2,0.8,1.5";

#[derive(clap::Args)]
#[command(mut_arg("tol", |tol| tol.help("The tolerance, relative to max |f| [default: 1e-10]")))]
pub struct Arguments {
    /// A formula in x, such as 'sqrt(x)*cos(100*x)'
    expr: String,
    /// The values of L0 with which se and sde enter
    #[arg(long, value_name = "L1,L2,...", default_value = L0S)]
    l0: String,
    /// The highest degree to try [default: 131072 in f64, else 16384]
    #[arg(long, value_name = "N")]
    max_n: Option<usize>,
    #[command(flatten)]
    problem: Problem,
    #[command(flatten)]
    layout: Layout,
    #[command(flatten)]
    plot: Plot,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (formula, problem) = (function(&arguments.expr)?, &arguments.problem);
    let digits = problem.digits()?.or(Some(10.0));
    let (table, panels) = problem.at_enough_bits(digits, true, |bits, digits| match bits {
        53 => compare::<f64>(arguments, &formula, bits, digits),
        _ => compare::<Float>(arguments, &formula, bits, digits),
    })?;
    let title = format!("Each map with its best constant, for {formula}");
    arguments.plot.draw(|| Ok(Figure { title, columns: 2, panels: panels.into() }))?;
    table.print(&arguments.layout)
}

fn compare<T: Real>(
    arguments: &Arguments,
    formula: &Formula,
    bits: u32,
    digits: Option<f64>,
) -> Outcome<(Table, [Panel; 2])> {
    let fit = arguments.problem.fit::<T>(bits, digits)?;
    let fit = arguments.max_n.into_iter().fold(fit, endfun::Fit::max_degree);
    let bar = Bar::new("samples");
    let (fit, l0s) = (bar.watch(fit), numbers(&arguments.l0)?);
    // If no method can succeed, an automatic fit soon finds that out, and names the cause.
    fit.clone().no_split().run_formula::<Complex<T>>(formula)?;
    let race = Study::of_formula(fit, formula)?.comparison(&l0s)?;
    drop(bar);
    if race.iter().any(|entry| entry.degree.is_none()) {
        note("note: a row without n misses the tolerance at the highest degree (--max-n)");
    }
    let mut table = table(&race);
    table.summary.push(("bits", bits.into()));
    Ok((table, panels(&race, "")))
}

pub fn table<T: Real>(race: &[Contender<T>]) -> Table {
    let least = race.iter().filter_map(|entry| entry.degree).min();
    let row = |entry: &Contender<T>| {
        let kind = entry.schedule.kind();
        let constant = |applies: bool| applies.then(|| rounded(entry.constant)).into();
        vec![
            kind.to_string().into(),
            if entry.basis == Basis::Cosine { "cosine" } else { "chebyshev" }.into(),
            entry.l0.map(rounded).into(),
            constant(kind != MapKind::Se),
            constant(kind == MapKind::Se),
            entry.degree.into(),
            entry
                .degree
                .zip(least)
                .map(|(n, least)| format!("{:.2}", n as f64 / least as f64))
                .into(),
            entry.curve.last().map(|row| row.error().to_string()).into(),
        ]
    };
    Table {
        columns: &["map", "basis", "l0", "c", "alpha0", "n", "ratio", "error"],
        rows: race.iter().map(row).collect(),
        summary: vec![("schedules", "unshifted".into())],
    }
}

/// The exponential maps, and the double-exponential ones.
pub fn panels<T: Real>(race: &[Contender<T>], prefix: &str) -> [Panel; 2] {
    [[MapKind::E, MapKind::Se], [MapKind::De, MapKind::Sde]].map(|kinds| {
        let title = format!("{prefix}{} and {}", capitals(kinds[0]), capitals(kinds[1]));
        let entries = race.iter().filter(|entry| kinds.contains(&entry.schedule.kind()));
        // One slow method must not squeeze the others against the axis.
        let ends = entries.clone().filter_map(|entry| Some(entry.curve.last()?.degree));
        let is_wide = ends.clone().max() > ends.min().map(|least| 12 * least);
        let scale = if is_wide { Scale::Log } else { Scale::Linear };
        let mut panel = Panel::new(title, ("n", scale), ("largest error", Scale::Log));
        let parametrised = entries.clone().filter(|entry| entry.basis == Basis::Cosine);
        let l0s: Vec<f64> = parametrised.filter_map(|entry| entry.l0).collect();
        for entry in entries {
            let colour = l0s.iter().position(|&l0| Some(l0) == entry.l0).unwrap_or(BLACK);
            let map = capitals(entry.schedule.kind());
            let (name, style) = match (entry.basis, entry.l0) {
                (Basis::Cosine, Some(l0)) => {
                    (format!("{map}, L = {}", rounded(l0 + 0.5)), Style::Line)
                }
                (Basis::Cosine, None) => (map, Style::Line),
                _ => (format!("{map} with Chebyshev"), Style::Dashed),
            };
            let placed = |(n, error): (f64, f64)| (if is_wide { n.log10() } else { n }, error);
            panel.add(name, (colour, style), errors(&entry.curve).map(placed));
        }
        panel
    })
}
