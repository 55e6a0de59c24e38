//! Where a table's rows start, and which of their cells holds the point.
//!
//! 1. The rows start no later than the first record that looks like one.
//! 2. The header is the record above that with the column's name or, for a column given by number,
//!    the last one of words alone. Titles stand above it, and units below.
//! 3. Without a header, a record that might be a title or a row is an error.

use std::str::FromStr;

use super::cell::{Kind, kind, point, shown, trimmed};
use super::record::{Record, Separator, content};
use crate::failure::{Failure, Outcome};
use crate::output::note;

/// The records that a table's form is judged from: enough for the rows to outnumber any headings.
const SAMPLED_RECORDS: usize = 100;
/// The most names of columns that a message lists.
const MOST_LISTED: usize = 20;

/// The value of `--column`.
#[derive(Clone)]
pub enum Column {
    Name(String),
    /// From 0.
    Index(usize),
}

impl FromStr for Column {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim().parse::<usize>() {
            Ok(0) => Err("columns are numbered from 1"),
            Ok(number) => Ok(Column::Index(number - 1)),
            Err(_) if text.trim().is_empty() => Err("give the name of a column, or its number"),
            Err(_) => Ok(Column::Name(text.trim().into())),
        }
    }
}

/// A record with the contents of its cells.
#[derive(Clone)]
pub struct Cells<'a> {
    pub record: Record<'a>,
    pub texts: Vec<String>,
    kinds: Vec<Kind>,
}

impl<'a> Cells<'a> {
    fn of(record: Record<'a>, separator: Separator) -> Self {
        let texts: Vec<String> = separator.split(record.text).into_iter().map(content).collect();
        Cells { record, kinds: texts.iter().map(|text| kind(text)).collect(), texts }
    }

    fn has_values(&self) -> bool {
        self.kinds.iter().any(|kind| matches!(kind, Kind::Number | Kind::NamedConstant))
    }

    /// Whether it has no word, starts with a number, or has numbers wherever a known row has.
    fn looks_like(&self, row: &Cells) -> bool {
        let mut pairs = self.kinds.iter().zip(&row.kinds);
        !self.kinds.contains(&Kind::Word)
            || self.kinds.iter().find(|kind| **kind != Kind::Empty) == Some(&Kind::Number)
            || (self.kinds.len() == row.kinds.len()
                && pairs.all(|(own, known)| *known != Kind::Number || *own == Kind::Number))
    }

    /// The columns of this name or, if there are none, of this name in another case.
    fn columns_named(&self, name: &str) -> Vec<usize> {
        let find = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.texts.len()).filter(|&index| is_it(&self.texts[index])).collect()
        };
        let exact = find(&|text| text == name);
        if exact.is_empty() {
            find(&|text| text.to_lowercase() == name.to_lowercase())
        } else {
            exact
        }
    }
}

/// The form of a table.
pub struct Form<'a> {
    pub separator: Separator,
    pub header: Option<Cells<'a>>,
    /// The column of the points, from 0.
    pub index: usize,
    /// How many records stand above the first row, not counting comments.
    pub headings: usize,
}

impl<'a> Form<'a> {
    pub fn of(records: &[Record<'a>], comments: &[Record<'a>], column: &Column) -> Outcome<Self> {
        let sample = &records[..records.len().min(SAMPLED_RECORDS)];
        let separator = separator_of(sample);
        let sample: Vec<Cells> =
            sample.iter().map(|record| Cells::of(*record, separator)).collect();
        let is_named = |cells: &Cells| matches!(column, Column::Name(name) if !cells.columns_named(name).is_empty());
        let known_row = sample.iter().rfind(|cells| cells.has_values() && !is_named(cells));
        let latest_start = known_row
            .and_then(|row| {
                sample.iter().position(|cells| !is_named(cells) && cells.looks_like(row))
            })
            .unwrap_or(sample.len().min(1));
        let above = &sample[..latest_start];

        let (header, index) = match column {
            Column::Index(index) => {
                (above.iter().rfind(|cells| !cells.has_values()).cloned(), *index)
            }
            Column::Name(name) => {
                let first_row = sample.get(latest_start);
                let comment = header_in_comment(comments, first_row, separator);
                let (header, index) = header_with(name, above, comment.as_ref(), first_row)?;
                (Some(header.clone()), index)
            }
        };
        let header_line = header.as_ref().map(|header| header.record.line);
        let is_row = |cells: &Cells| {
            header_line.is_some_and(|line| line < cells.record.line) && cells.has_values()
        };
        let headings = above.iter().position(is_row).unwrap_or(above.len());
        for heading in &above[..headings] {
            let Record { line, text } = heading.record;
            let holds_a_point = heading.texts.get(index).is_some_and(|cell| point(cell).is_ok());
            if header.is_none() && holds_a_point {
                let remedy = "put # before a heading, or a line of names above the rows";
                let cause = format!("{} may be a heading or a row; {remedy}", shown(text));
                return Err(Failure::on_line(line, cause));
            } else if header_line != Some(line) || matches!(column, Column::Index(_)) {
                note(format!("note: line {line} is taken for a heading"));
            }
        }
        Ok(Form { separator, header, index, headings })
    }
}

/// Records with a digit decide, as they are the likeliest to be rows.
fn separator_of(sample: &[Record]) -> Separator {
    let texts = sample.iter().map(|record| record.text);
    let with_digits: Vec<&str> =
        texts.clone().filter(|text| text.contains(|c: char| c.is_ascii_digit())).collect();
    match Separator::of(&with_digits) {
        // Rows with one cell filled leave it to the last heading: `x,note` over `0.5,`.
        Separator::Spaces
            if with_digits.iter().all(|row| Separator::Spaces.split(row).len() == 1) =>
        {
            Separator::of(&texts.collect::<Vec<_>>())
        }
        separator => separator,
    }
}

/// The last comment above the rows, where NumPy and gnuplot put the names of columns.
fn header_in_comment<'a>(
    comments: &[Record<'a>],
    first_row: Option<&Cells>,
    separator: Separator,
) -> Option<Cells<'a>> {
    let is_above = |comment: &&Record| first_row.is_none_or(|row| comment.line < row.record.line);
    let Record { line, text } = *comments.iter().rfind(is_above)?;
    Some(Cells::of(Record { line, text: trimmed(text).trim_start_matches('#') }, separator))
}

/// The header that has a column of this name, and that column.
fn header_with<'h, 'a>(
    name: &str,
    above: &'h [Cells<'a>],
    comment: Option<&'h Cells<'a>>,
    first_row: Option<&Cells>,
) -> Outcome<(&'h Cells<'a>, usize)> {
    let is_named = |cells: &&Cells| !cells.columns_named(name).is_empty();
    let mut headers: Vec<&Cells> = above.iter().filter(is_named).collect();
    if headers.is_empty() {
        headers.extend(comment.filter(is_named));
    }
    // A title may mention the name too, but is seldom as wide as the table.
    let is_as_wide =
        |cells: &&Cells| first_row.is_some_and(|row| row.texts.len() == cells.texts.len());
    if headers.iter().any(is_as_wide) {
        headers.retain(is_as_wide);
    }
    let Some(&header) = headers.first() else {
        return Err(no_such_name(name, above.last().or(comment), first_row));
    };
    let mut columns: Vec<usize> =
        headers.iter().flat_map(|cells| cells.columns_named(name)).collect();
    columns.dedup();
    if let [first, second, ..] = columns[..] {
        let [first, second] = [first + 1, second + 1];
        let remedy = format!("choose with --column {first} or --column {second}");
        let cause =
            format!("columns {first} and {second} are both named {}; {remedy}", shown(name));
        return Err(Failure::on_line(header.record.line, cause));
    }
    Ok((header, columns[0]))
}

fn no_such_name(name: &str, header: Option<&Cells>, first_row: Option<&Cells>) -> Failure {
    let absent = format!("no column is named {}", shown(name));
    match (header, first_row) {
        (Some(header), _) => {
            let names = header.texts.iter().take(MOST_LISTED).map(|text| shown(text));
            let names = names.collect::<Vec<_>>().join(", ");
            let cause = format!("{absent}; give --column a number, or one of {names}");
            Failure::on_line(header.record.line, cause)
        }
        (None, Some(Cells { record, .. })) => {
            let cause = format!("{absent}, as {} has no header above it", shown(record.text));
            Failure::on_line(record.line, format!("{cause}; give --column a number"))
        }
        (None, None) => {
            Failure::Input(format!("{absent}, as standard input is empty; redirect a table to it"))
        }
    }
}
