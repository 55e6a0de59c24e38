//! A table's text cut into records, and a record into cells.

use super::cell::{is_comment, is_padding, shown, trimmed};
use crate::failure::{Failure, Outcome};

/// A line, or several if a quoted cell goes on over them.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub line: usize,
    pub text: &'a str,
}

impl Record<'_> {
    pub fn is_comment(&self) -> bool {
        let text = trimmed(self.text);
        is_comment(text) && text.split([' ', '\t', ',', ';']).next().is_some_and(is_comment)
    }
}

/// The records that are not blank.
pub fn records(text: &str) -> Outcome<Vec<Record<'_>>> {
    let (mut rest, mut line, mut records) = (text, 1, Vec::new());
    while !rest.is_empty() {
        let mut record = Record { line, text: rest.split('\n').next().unwrap_or(rest) };
        if record.text.contains('"') && !record.is_comment() {
            let unclosed = || {
                let cause =
                    "has a quote that does not close at the end of a cell; close or remove it";
                Failure::on_line(line, format!("{} {cause}", shown(record.text)))
            };
            record.text = &rest[..record_length(rest).ok_or_else(unclosed)?];
        }
        line += 1 + record.text.matches('\n').count();
        rest = rest.get(record.text.len() + 1..).unwrap_or("");
        if !trimmed(record.text).is_empty() {
            records.push(record);
        }
    }
    Ok(records)
}

fn may_border_a_cell(character: char) -> bool {
    is_padding(character) || character == ',' || character == ';'
}

/// The bytes up to the first line end outside quotes, unless a quote goes astray.
fn record_length(text: &str) -> Option<usize> {
    let mut at = 0;
    while let Some(mark) = text[at..].find(['"', '\n']).map(|offset| at + offset) {
        let (before, rest) = text.split_at(mark);
        if rest.starts_with('\n') {
            return Some(mark);
        }
        at = mark + 1;
        if before.chars().next_back().is_none_or(may_border_a_cell) {
            let (quoted, after) = rest.split_at(quoted_length(rest)?);
            // A stray quote must not swallow the rows up to the next one.
            if quoted.contains('\n') && !after.chars().next().is_none_or(may_border_a_cell) {
                return None;
            }
            at = mark + quoted.len();
        }
    }
    Some(text.len())
}

/// The bytes from an opening quote through its closing one. A doubled quote stands for itself.
fn quoted_length(text: &str) -> Option<usize> {
    let mut at = 0;
    while text[at..].starts_with('"') {
        at += text[at + 1..].find('"')? + 2;
    }
    (at > 0).then_some(at)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Tab,
    Semicolon,
    Comma,
    Spaces,
}

impl Separator {
    /// The first of tab, semicolon and comma that is in more than half of the rows, or else spaces.
    /// They are in that order because a cell may hold the later ones unquoted.
    pub fn of(rows: &[&str]) -> Self {
        let divides = |separator: Separator, row: &str| {
            let cells = separator.split(trimmed(row));
            // After a comma or a semicolon, a tab only lines the columns up.
            cells.len() > 1 && !(separator == Separator::Tab && cells[0].ends_with([',', ';']))
        };
        let marks = [Separator::Tab, Separator::Semicolon, Separator::Comma];
        // A row of one cell says nothing either way.
        let has_cells = |row: &&&str| {
            marks.into_iter().chain([Separator::Spaces]).any(|separator| divides(separator, row))
        };
        let voters: Vec<&str> = rows.iter().filter(has_cells).copied().collect();
        let is_elected = |separator: &Separator| {
            let votes = voters.iter().filter(|row| divides(*separator, row)).count();
            // The last row breaks a tie, being the least likely to be a title.
            let casting_vote = voters.last().is_some_and(|row| divides(*separator, row));
            2 * votes + usize::from(casting_vote) > voters.len()
        };
        marks.into_iter().find(is_elected).unwrap_or(Separator::Spaces)
    }

    fn matches(self, character: char) -> bool {
        match self {
            Separator::Tab => character == '\t',
            Separator::Semicolon => character == ';',
            Separator::Comma => character == ',',
            Separator::Spaces => character.is_whitespace(),
        }
    }

    /// The cells, without padding but with their quotes. A comma or a space inside brackets
    /// belongs to its formula.
    pub fn split(self, record: &str) -> Vec<&str> {
        let heeds_brackets = matches!(self, Separator::Comma | Separator::Spaces)
            && record.matches('(').count() == record.matches(')').count();
        let (mut cells, mut start, mut quoted_until) = (Vec::new(), 0, 0);
        let (mut depth, mut may_open_a_quote) = (0_usize, true);
        for (at, character) in record.char_indices() {
            match character {
                _ if at < quoted_until => continue,
                '"' if may_open_a_quote => {
                    quoted_until = at + quoted_length(&record[at..]).unwrap_or(0);
                }
                '(' if heeds_brackets => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                _ if depth == 0 && self.matches(character) => {
                    cells.push(record[start..at].trim_matches(is_padding));
                    start = at + character.len_utf8();
                }
                _ => {}
            }
            may_open_a_quote = may_border_a_cell(character);
        }
        cells.push(record[start..].trim_matches(is_padding));
        if self == Separator::Spaces {
            cells.retain(|cell| !cell.is_empty());
            cells.truncate(cells.iter().skip(1).take_while(|cell| **cell != "#").count() + 1);
        }
        cells
    }
}

/// What a cell says, without its quotes.
pub fn content(cell: &str) -> String {
    let cell = trimmed(cell);
    match cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(quoted) => quoted.trim_matches(is_padding).replace("\"\"", "\""),
        None => cell.into(),
    }
}
