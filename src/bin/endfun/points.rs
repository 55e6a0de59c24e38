//! Lists of points, as editors, spreadsheets and Fortran save them.

use std::io::Read;

use endfun::Formula;
use endfun::storage::{self, Decoded};

use crate::failure::{Failure, Outcome};
use crate::output::note;

/// The longest list, in bytes.
const MOST_BYTES: u64 = 1 << 25;

/// The text of a list in UTF-8 or UTF-16, with `\n` for every kind of line end.
pub fn read(source: impl Read) -> Outcome<String> {
    let mut bytes = Vec::new();
    source.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(Failure::Input(format!(
            "the list of points is past the limit of {MOST_BYTES} bytes; split it"
        )));
    }
    // A heading may be in a code page. No number is.
    let (Decoded::Whole(text) | Decoded::Patched(text)) = storage::decode(bytes) else {
        return Err(Failure::Input(
            "the list of points is UTF-16 that is cut short; save it again".into(),
        ));
    };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// A line without its padding, its empty trailing cells and its quotes.
fn cell(line: &str) -> &str {
    let padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    let cell =
        line.trim_start_matches(padding).trim_end_matches(|c| padding(c) || c == ',' || c == ';');
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}

fn point(cell: &str) -> Result<Formula, String> {
    let fortran = cell.replace(['D', 'd'], "e");
    let text = if fortran.parse::<f64>().is_ok() { &fortran } else { cell };
    match Formula::parse(text) {
        Ok(point) if point.is_constant() && !point.is_complex() => Ok(point),
        Ok(_) => Err(format!("`{cell}` is not a real constant")),
        Err(_) if cell.contains([',', ';', '\t']) && !cell.contains('(') => Err(format!(
            "`{}` has a decimal comma or several columns; write one number a line, with a decimal point",
            cell.chars().take(60).collect::<String>()
        )),
        Err(error) => Err(error.to_string()),
    }
}

/// Whether a line that is no number reads as a title or a column's name, and not as a slip.
fn is_heading(cell: &str) -> bool {
    let calls_a_function = cell.split_once('(').is_some_and(|(name, rest)| {
        !name.ends_with(' ') && rest.contains(|c: char| c.is_ascii_digit())
    });
    let is_missing_value = ["nan", "na", "n/a", "null"].contains(&cell.to_lowercase().as_str());
    cell.starts_with(|c: char| c.is_alphabetic() || c == '"')
        && !calls_a_function
        && !is_missing_value
        && !cell.split_whitespace().any(|word| word.contains('.') && word.parse::<f64>().is_ok())
        && !cell.contains(['*', '^', '+'])
}

/// A spreadsheet's `#N/A` or `#DIV/0!` stands for a missing point, and is no comment.
fn is_comment(cell: &str) -> bool {
    cell.starts_with('#')
        && !cell.starts_with("#N/A")
        && (cell.contains(' ') || !cell.ends_with(['!', '?']))
}

/// The points with their line numbers. Blank lines, `#` comments and leading headings are skipped.
pub fn parse(text: &str) -> impl Iterator<Item = Outcome<(usize, Formula)>> {
    let mut started = false;
    let cells =
        (1..).zip(text.lines().map(cell)).filter(|(_, cell)| !cell.is_empty() && !is_comment(cell));
    cells.filter_map(move |(line, cell)| match point(cell) {
        Err(_) if !started && line <= 10 && is_heading(cell) => {
            note(format!("note: line {line} is taken for a heading"));
            None
        }
        Err(cause) => Some(Err(Failure::Input(format!("line {line}: {cause}")))),
        Ok(point) => {
            started = true;
            Some(Ok((line, point)))
        }
    })
}
