//! The tables as rows of numbers. The templates say what each column is.

use super::language::Language;
use crate::compile::tables::{Tables, Tail};
use crate::scalar::{Double, Parts};

/// So many numbers stand on a line.
const LINE: usize = 4;

/// The rows of an array, or with the suffix `_count` their number.
pub(super) fn field(tables: &Tables, language: Language, field: &str) -> String {
    let counted = field.strip_suffix("_count");
    let rows = rows(tables, language, counted.unwrap_or(field));
    if counted.is_some() {
        return rows.count().to_string();
    }
    let ([open, close], indent) =
        (language.brackets(field == "octaves"), " ".repeat(language.indent()));
    let row = |numbers: Vec<String>| {
        let lines = numbers.chunks(if numbers.len() > 2 * LINE { LINE } else { 2 * LINE });
        let lines: Vec<String> = lines.map(|line| line.join(", ")).collect();
        format!("{indent}{open}{}{close},", lines.join(&format!(",\n{indent} ")))
    };
    rows.map(row).collect::<Vec<_>>().join("\n")
}

fn rows<'a>(
    tables: &'a Tables,
    language: Language,
    array: &str,
) -> Box<dyn Iterator<Item = Vec<String>> + 'a> {
    let numbers = move |row: &[f64]| row.iter().map(|&number| language.number(number)).collect();
    let halves = tables.halves.iter().zip(&tables.fringes);
    match array {
        "halves" => {
            let starts = std::iter::once(&tables.limits[0]).chain(&tables.starts);
            Box::new(starts.zip(halves).map(move |(&start, (half, fringe))| {
                let Double { high, low } = half.origin;
                numbers(&[start, half.direction, high, low, fringe.floor, fringe.ceiling])
            }))
        }
        "ranges" => Box::new(
            tables.halves.iter().map(|half| vec![half.lowest.to_string(), half.offset.to_string()]),
        ),
        "tails" => Box::new(
            (0..tables.halves.len())
                .flat_map(|index| [tail(&tables.fringes[index].near), far_tail(tables, index)])
                .map(move |row| numbers(&row)),
        ),
        "octaves" => Box::new(tables.octaves.iter().map(move |octave| {
            let mut row: Vec<String> = numbers(&[octave.scale]);
            row.extend([octave.shift, octave.base].map(|integer| integer.to_string()));
            row
        })),
        "panels" => Box::new(
            (0..tables.panels.re.len())
                .flat_map(|index| tables.panels.iter().map(move |part| part[index]))
                .map(move |panel| numbers(panel.coefficients())),
        ),
        _ => unreachable!("the templates name no other field"),
    }
}

fn tail(tail: &Tail) -> Vec<f64> {
    let parts = [&tail.exponent].into_iter().chain(tail.factor.iter());
    [tail.unit].into_iter().chain(parts.flat_map(|number| [number.high, number.low])).collect()
}

/// A finite half gets a constant for a tail, so that no distance can lead outside the arrays.
fn far_tail(tables: &Tables, index: usize) -> Vec<f64> {
    let fringe = &tables.fringes[index];
    let constant = || {
        let missing = tables.panels.as_ref().map(|_| f64::NAN);
        let value: Parts<f64> =
            tables.at_distance(index, Double::of(fringe.ceiling)).unwrap_or(missing);
        Tail { unit: 1.0, exponent: Double::of(0.0), factor: value.map(Double::of), ..fringe.near }
    };
    tail(&fringe.far.clone().unwrap_or_else(constant))
}
