//! `endfun integrate --prove` and `endfun roots --prove`, and enclosures as text.

use std::f64::consts::LOG10_2;

use endfun::enclosure::{ComplexInterval, Interval};
use endfun::rug::Float;
use endfun::rug::float::Round;
use endfun::{Formula, Prover, Real};
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Outcome};
use crate::numbers::significant;
use crate::options::{DEFAULT_DIGITS, Problem, formulas};
use crate::output::{Layout, print_lines};

/// The work goes this much beyond the tolerance, since the printed bounds are rounded outwards.
const SPARE_DIGITS: f64 = 0.05;
/// With `--bits` alone, the tolerance is so many bits above the last.
const LAST_BITS: u32 = 4;

/// The digits that are asked for, by a tolerance or else by a precision.
pub fn digits(problem: &Problem) -> Outcome<f64> {
    let of_bits = problem.bits.map(|bits| f64::from(bits.saturating_sub(LAST_BITS)) * LOG10_2);
    Ok(problem.digits()?.or(of_bits).unwrap_or(DEFAULT_DIGITS))
}

pub fn prover(problem: &Problem) -> Outcome<Prover> {
    let digits = (digits(problem)? + SPARE_DIGITS).min(endfun::limits::DIGITS.into());
    Ok(Prover::on(&formulas(&problem.on)?).tolerance(Float::with_val(64, -digits).exp10()))
}

/// Both bounds, rounded outwards three digits beyond the first in which they may differ.
pub fn outwards(interval: &Interval) -> [String; 2] {
    let size = interval.low().log2_abs().max(interval.high().log2_abs());
    let stored = interval.low().prec().max(interval.high().prec()).max(interval.bits());
    let shared = (size - interval.width().log2_abs()).max(0.0).min(stored.into());
    let digits = (shared * LOG10_2) as usize + 4;
    [(interval.low(), Round::Down), (interval.high(), Round::Up)].map(|(bound, round)| {
        let text = significant(bound, digits, round);
        let is_plain = interval.width().is_zero() && text.contains('.') && !text.contains('e');
        if is_plain { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
    })
}

/// The names and the bounds of the parts of an integral.
pub fn parts(integral: &ComplexInterval, is_complex: bool) -> Vec<(&'static str, [String; 2])> {
    let [re, im] = [integral.re(), integral.im()].map(outwards);
    if is_complex { vec![("integral_re", re), ("integral_im", im)] } else { vec![("integral", re)] }
}

fn print_csv(rows: impl IntoIterator<Item = (&'static str, [String; 2])>) -> Outcome {
    let rows = rows.into_iter().map(|(name, [low, high])| format!("{name},{low},{high}"));
    print_lines(["name,low,high".to_owned()].into_iter().chain(rows))
}

pub fn integral(formula: &Formula, problem: &Problem, layout: &Layout) -> Outcome {
    let is_complex = formula.is_complex() || formulas(&problem.on)?.iter().any(Formula::is_complex);
    let parts = parts(&prover(problem)?.integral(formula)?, is_complex);
    if layout.json {
        let fields = parts.into_iter().map(|(name, bounds)| (name.to_owned(), json!(bounds)));
        print_lines([Value::from(fields.collect::<Map<_, _>>())])
    } else if layout.csv {
        print_csv(parts)
    } else {
        let texts: Vec<_> =
            parts.iter().map(|(_, [low, high])| format!("[{low}, {high}]")).collect();
        print_lines([texts.join(" ")])
    }
}

pub fn roots(formula: &Formula, problem: &Problem, layout: &Layout) -> Outcome {
    let found = prover(problem)?.roots(formula)?;
    let [roots, undecided] =
        [&found.roots, &found.undecided].map(|all| all.iter().map(outwards).collect::<Vec<_>>());
    let first = undecided.first().cloned();
    if layout.json {
        print_lines([json!({ "roots": roots, "undecided": undecided })])?;
    } else if layout.csv {
        let named = |name, all: Vec<_>| all.into_iter().map(move |bounds| (name, bounds));
        print_csv(named("root", roots).chain(named("undecided", undecided)))?;
    } else {
        let line = |[low, high]: &[String; 2]| format!("[{low}, {high}]");
        let undecided = undecided.iter().map(|bounds| line(bounds) + " undecided");
        print_lines(roots.iter().map(line).chain(undecided))?;
    }
    let Some([low, high]) = first else { return Ok(()) };
    Err(Failure::Unproved(format!(
        "no proof on [{low}, {high}]{}: f may have a multiple root or endless roots there, or be zero \
         throughout",
        match found.undecided.len() - 1 {
            0 => String::new(),
            more => format!(" and {more} more"),
        }
    )))
}
