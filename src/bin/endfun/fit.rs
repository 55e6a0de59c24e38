//! `endfun fit`.

use std::time::{Duration, Instant};

use endfun::{Approximant, Error, Formula, MapKind, Piece, Real, Side};
use serde_json::{Map, Value, json};

use crate::failure::Outcome;
use crate::files::{self, Saved};
use crate::numbers::{Number, error_text, exponent_text, short, unrounded, with_values};
use crate::options::{Choices, function, may_be_rounding};
use crate::output::{note, print_lines};
use crate::progress::Bar;
use crate::saved;
use crate::shared::ForApproximant;

#[derive(clap::Args)]
pub struct Arguments {
    /// A formula in x, such as 'sqrt(x)*cos(100*x)', or @FILE to report on a saved approximant
    expr: String,
    #[command(flatten)]
    shared: ForApproximant,
    #[command(flatten)]
    choices: Choices,
}

pub fn run(arguments: &Arguments) -> Outcome {
    arguments.shared.trace.start();
    match saved::load(&arguments.expr, &arguments.shared.problem)? {
        Some(Saved::Real(p)) => return of_saved(arguments, &p),
        Some(Saved::Complex(p)) => return of_saved(arguments, &p),
        None => {}
    }
    let (formula, problem) = (function(&arguments.expr)?, &arguments.shared.problem);
    let start = Instant::now();
    problem.at_enough_bits(problem.digits()?, true, |bits, digits| {
        with_values!(bits, formula.is_complex(), V => fit::<V>(arguments, &formula, bits, digits, start))
    })
}

/// Reports on a saved approximant, and draws or copies it.
fn of_saved<V: Number>(arguments: &Arguments, p: &Approximant<V>) -> Outcome {
    saved::refuse(&["--on"])?;
    if let Some(path) = &arguments.shared.output {
        files::save(p, path)?;
    }
    arguments.shared.plot.draw_alone(p)?;
    if arguments.shared.json {
        return print_lines([Value::from(summary(p)?)]);
    }
    print_lines(report(p, Duration::ZERO)?.iter().filter(|line| !line.starts_with("time")))
}

fn fit<V: Number>(
    arguments: &Arguments,
    formula: &Formula,
    bits: u32,
    digits: Option<f64>,
    start: Instant,
) -> Outcome {
    let (problem, choices) = (&arguments.shared.problem, &arguments.choices);
    // A degree that the user fixed is only measured, unless the user also gave a tolerance.
    let digits =
        digits.filter(|_| choices.n.is_none() || problem.digits.is_some() || problem.tol.is_some());
    let fit = choices.apply(problem.fit::<V::Real>(bits, digits)?, bits)?;
    let bar = Bar::new("samples");
    let outcome = bar.watch(fit.clone()).run_formula::<V>(formula);
    drop(bar);
    let is_last_try = problem.bits.is_some()
        || bits != 53
        || outcome.as_ref().is_err_and(|failure| !may_be_rounding(failure.error()));
    let (p, missed) = match &outcome {
        Ok(p) => (p, false),
        // The approximant that was spelt out is delivered even if it misses the tolerance.
        Err(failure) => match failure.best().filter(|_| choices.n.is_some() && is_last_try) {
            Some(best) => (best, true),
            None => return outcome.map(drop).map_err(Into::into),
        },
    };
    if !is_last_try && matches!(p.report().limited_by(), Some(Error::Range { .. })) {
        return problem.at_enough_bits(None, false, |bits, digits| {
            with_values!(bits, formula.is_complex(), W => self::fit::<W>(arguments, formula, bits, digits, start))
        });
    }
    let time = start.elapsed();
    if let Some(path) = &arguments.shared.output {
        files::save(p, path)?;
    }
    arguments.shared.plot.draw_fit(&fit, formula, p)?;
    if let Some(cause) =
        p.report().limited_by().filter(|cause| !missed && !matches!(cause, Error::Noise { .. }))
    {
        note(format!("note: {cause}"));
    }
    if arguments.shared.json {
        let mut object = summary(p)?;
        object.insert("seconds".into(), format!("{:.6}", time.as_secs_f64()).into());
        print_lines([Value::from(object)])?;
    } else {
        let mut lines = report(p, time)?;
        if let Some(degree) = fit.much_shorter(formula, p).filter(|_| !missed) {
            lines.push(format!("{:<11} --shortest would take n = {degree}", "hint"));
        }
        print_lines(lines)?;
    }
    outcome.map(drop).map_err(Into::into)
}

/// A report for people lists at most so many pieces.
const LISTED_PIECES: usize = 24;

/// The kinds of map in use, each once.
fn maps<V: Number>(p: &Approximant<V>) -> String {
    let mut names: Vec<_> = p.pieces().iter().map(|piece| piece.map().kind().to_string()).collect();
    names.sort();
    names.dedup();
    names.join(",")
}

/// The ends of a piece as constant formulas, each on one line.
fn exact_ends<T: Real>(piece: &Piece<T>) -> Outcome<[String; 2]> {
    let on_one_line = |end: Formula| Vec::from_iter(end.to_string().split_whitespace()).join(" ");
    Ok(piece.exact_interval()?.map(on_one_line))
}

/// The same for the whole approximant.
pub fn exact_interval<V: Number>(p: &Approximant<V>) -> Outcome<[String; 2]> {
    let pieces = p.pieces();
    let ([from, _], [_, to]) = (exact_ends(&pieces[0])?, exact_ends(&pieces[pieces.len() - 1])?);
    Ok([from, to])
}

/// The fields that describe an approximant in JSON.
pub fn summary<V: Number>(p: &Approximant<V>) -> Outcome<Map<String, Value>> {
    let report = p.report();
    let piece = |piece: &Piece<V::Real>| {
        Ok(json!({
            "interval": piece.interval().map(Real::to_decimal),
            "exact_interval": exact_ends(piece)?,
            "map": piece.map().kind().to_string(),
            "alpha": piece.map().alpha().map(Real::to_decimal),
            "lengths": piece.lengths().map(Real::to_decimal),
            "exponents": piece.exponents().map(Real::to_decimal),
            "n": piece.degree(),
        }))
    };
    let fields = [
        ("interval", json!(exact_interval(p)?)),
        ("map", maps(p).into()),
        ("n", p.degree().into()),
        ("samples", report.samples().into()),
        ("bits", p.bits().into()),
        ("error_estimate", error_text(&report.error()).into()),
        ("interior_error", error_text(&report.interior_error()).into()),
        (
            "end_errors",
            json!([Side::Left, Side::Right].map(|side| error_text(&report.end_error(side)))),
        ),
        ("scale", short(&report.scale()).into()),
        (
            "slivers",
            report
                .slivers()
                .iter()
                .map(|ends| json!(ends.each_ref().map(Real::to_decimal)))
                .collect(),
        ),
        ("pieces", p.pieces().iter().map(piece).collect::<Outcome<_>>()?),
    ];
    Ok(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
}

/// The same for people.
pub fn report<V: Number>(p: &Approximant<V>, time: Duration) -> Outcome<Vec<String>> {
    let report = p.report();
    let mut lines = vec![("map", maps(p)), ("n", p.degree().to_string())];

    for piece in p.pieces().iter().take(LISTED_PIECES) {
        let [from, to] = exact_ends(piece)?;
        let [left, right] = piece.lengths().map(short);
        let [first, second] = piece.exponents().map(exponent_text);
        if p.pieces().len() > 1 {
            lines.push((
                "piece",
                format!("[{from}, {to}]: {}, n = {}", piece.map().kind(), piece.degree()),
            ));
        }
        let alpha = piece.map().alpha().map(|alpha| format!(", alpha = {}", short(alpha)));
        if piece.map().kind() != MapKind::Chebyshev {
            lines.push((
                "parameters",
                format!("L = {left} (left), {right} (right){}", alpha.unwrap_or_default()),
            ));
        }
        if first != "0" || second != "0" {
            lines.push((
                "weight",
                format!("t^({first}) * (1-t)^({second}), t from 0 at x = {from} to 1 at x = {to}"),
            ));
        }
    }
    if let Some(rest @ 1..) = p.pieces().len().checked_sub(LISTED_PIECES) {
        lines.push(("", format!("and {rest} more pieces, which --json lists")));
    }
    let weighted =
        p.pieces().iter().flat_map(Piece::exponents).any(|exponent| exponent.to_f64() < 0.0);
    let [left, right] = [Side::Left, Side::Right].map(|side| error_text(&report.end_error(side)));
    let size = if weighted { "the weight times max |f/weight|" } else { "max |f|" };
    lines.extend([
        ("samples", report.samples().to_string()),
        ("precision", format!("{} bits{}", p.bits(), if p.bits() == 53 { " (f64)" } else { "" })),
        (
            "error",
            format!(
                "{} (estimated), relative to {size} = {}",
                error_text(&report.error()),
                short(&report.scale())
            ),
        ),
        (
            "",
            format!(
                "interior {}, left end {left}, right end {right}",
                error_text(&report.interior_error())
            ),
        ),
    ]);
    if let Some(first) = report.slivers().first() {
        let [from, to] = first.each_ref().map(unrounded);
        let place =
            if from == to { format!("at x = {from}") } else { format!("from x = {from} to {to}") };
        let others = Some(report.slivers().len() - 1)
            .filter(|&count| count > 0)
            .map(|count| format!(", nor in {count} more places, which --json lists"));
        lines.push((
            "except",
            format!("the error does not hold {place}{}", others.unwrap_or_default()),
        ));
    }
    lines.push(("time", format!("{time:.2?}")));
    Ok(lines.into_iter().map(|(name, value)| format!("{name:<11} {value}")).collect())
}
