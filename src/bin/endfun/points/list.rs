//! A list of points, one a line.

use std::sync::Once;

use super::cell::{
    Kind, Point, calls_a_function, decimal, is_comment, is_missing_value, kind, point, shown,
    trimmed,
};
use super::record::{Separator, content};
use crate::failure::{Failure, Outcome};
use crate::output::note;

/// Further down than this, a line that is no number is more likely a slip than a heading.
const LAST_HEADING_LINE: usize = 10;

const CHOOSE: &str = "choose a column with --column NAME or --column NUMBER";

/// The points with their line numbers. Blank lines, `#` comments and leading headings are skipped.
pub fn points(text: &str) -> impl Iterator<Item = Outcome<(usize, Point)>> {
    let lines = (1..).zip(text.lines().map(trimmed));
    let lines = lines.filter(|(_, text)| !unquoted(text).is_empty() && !is_comment(unquoted(text)));
    let has_a_point = lines.clone().any(|(_, text)| point(unquoted(text)).is_ok());
    let mut started = false;
    lines.filter_map(move |(line, text)| {
        // The rows of a table whose first column holds labels would all pass for headings.
        let may_be_heading =
            !started && line <= LAST_HEADING_LINE && (has_a_point || !holds_a_number(text));
        match point_on(text) {
            Err(_) if may_be_heading && is_heading(unquoted(text)) => {
                note(format!("note: line {line} is taken for a heading"));
                None
            }
            Err(cause) => Some(Err(Failure::on_line(line, cause))),
            Ok(point) => {
                started = true;
                Some(Ok((line, point)))
            }
        }
    })
}

fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(text, str::trim)
}

fn holds_a_number(text: &str) -> bool {
    Separator::of(&[text]).split(text).into_iter().any(|cell| kind(&content(cell)) == Kind::Number)
}

fn point_on(text: &str) -> Result<Point, String> {
    if let Some(point) = decimal(text) {
        return Ok(point);
    }
    let cell = unquoted(text);
    let words =
        if text.contains(char::is_whitespace) { Separator::Spaces.split(text) } else { vec![] };
    match point(cell) {
        Ok(formula) if words.len() > 1 && words.iter().all(|word| point(word).is_ok()) => {
            static WARNED: Once = Once::new();
            WARNED.call_once(|| {
                note(format!(
                    "note: {} is read as one formula; if it is a table's row, {CHOOSE}",
                    shown(text)
                ))
            });
            Ok(formula)
        }
        Err(_) if [text, cell].into_iter().any(has_columns) => Err(format!(
            "{} has a decimal comma or several columns; write one number a line, with a decimal point, or {CHOOSE}",
            shown(text)
        )),
        Err(cause) if words.len() > 1 => Err(format!("{cause}\nif this is a table, {CHOOSE}")),
        outcome => outcome,
    }
}

fn has_columns(text: &str) -> bool {
    Separator::of(&[text]) != Separator::Spaces
}

/// Whether a line that is no number reads as a title or a column's name, and not as a slip.
fn is_heading(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_alphabetic() || c == '"')
        && !calls_a_function(cell)
        && !is_missing_value(cell)
        && !cell.split_whitespace().any(|word| word.contains('.') && word.parse::<f64>().is_ok())
        && !cell.contains(['*', '^', '+'])
}
