//! The points in one column of a table.

use super::cell::{Kind, Point, kind, point, shown, trimmed};
use super::header::{Column, Form};
use super::record::{Record, Separator, content, records};
use crate::failure::{Failure, Outcome};

/// The points with their line numbers. Every row must have as many cells as the first.
pub fn points<'a>(
    text: &'a str,
    column: &Column,
) -> Outcome<impl Iterator<Item = Outcome<(usize, Point)>> + use<'a>> {
    let (comments, mut rows): (Vec<_>, Vec<_>) =
        records(text)?.into_iter().partition(Record::is_comment);
    let form = Form::of(&rows, &comments, column)?;
    rows.drain(..form.headings);
    let mut first = (0, 0);
    if let Some(row) = rows.first() {
        let has_header = check_header(&form, row, column)?;
        if form.separator == Separator::Comma && !has_header {
            check_commas(&rows)?;
        }
        first = (row.line, form.separator.split(row.text).len());
    }
    if let [_, .., last] = &rows[..] {
        check_is_no_total(last, form.separator)?;
    }
    Ok(rows.into_iter().map(move |row| {
        let cells = form.separator.split(row.text);
        if cells.len() != first.1 {
            return Err(ragged(&row, cells.len(), first, ""));
        }
        let point = point_in(&cells, &form).map_err(|cause| Failure::on_line(row.line, cause))?;
        Ok((row.line, point))
    }))
}

fn ragged(
    row: &Record,
    count: usize,
    (line, width): (usize, usize),
    other_remedy: &str,
) -> Failure {
    let cause = format!(
        "{} has {count} {}, but line {line} has {width}; give each row the same cells, with decimal \
         points and with quotes round a cell that holds a separator{other_remedy}",
        shown(trimmed(row.text)),
        if count == 1 { "cell" } else { "cells" },
    );
    Failure::on_line(row.line, cause)
}

/// Whether a header names each cell of the first row. It is an error if one fails to.
fn check_header(form: &Form, row: &Record, column: &Column) -> Outcome<bool> {
    let Some(header) = &form.header else { return Ok(false) };
    let cells = form.separator.split(row.text);
    let named = header.texts.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    // A single cell may be a title, and so may words between spaces.
    let may_be_title = named == 1 || form.separator == Separator::Spaces;
    if named <= cells.len() && filled <= header.texts.len() {
        Ok(true)
    } else if may_be_title && matches!(column, Column::Index(_)) {
        Ok(false)
    } else {
        let line = header.record.line;
        let other_remedy = format!(", or put # before line {line} and give --column a number");
        Err(ragged(row, cells.len(), (line, header.texts.len()), &other_remedy))
    }
}

/// Refuses rows such as `0,25`, unless one of them shows that the commas are not decimal ones.
fn check_commas(rows: &[Record]) -> Outcome {
    let is_digit = |character: char| character.is_ascii_digit();
    let is_in_doubt = |row: &Record| {
        let cells = Separator::Comma.split(row.text);
        let has_a_decimal_point =
            cells.iter().any(|cell| cell.contains('.') && content(cell).parse::<f64>().is_ok());
        let joins_digits =
            |pair: &[&str]| pair[0].ends_with(is_digit) && pair[1].starts_with(is_digit);
        let is_formula = |cell: &&str| cell.contains(['/', '(']);
        !has_a_decimal_point
            && !row.text.contains(", ")
            && cells.windows(2).any(|pair| joins_digits(pair) && !pair.iter().any(is_formula))
    };
    if !rows.iter().all(is_in_doubt) {
        return Ok(());
    }
    let cause = format!(
        "{} may have a decimal comma or a comma between cells; write decimal points, or put a line \
         that names each column above the rows",
        shown(trimmed(rows[0].text))
    );
    Err(Failure::on_line(rows[0].line, cause))
}

/// A spreadsheet's last row often sums the others, and would pass for one more point.
fn check_is_no_total(last: &Record, separator: Separator) -> Outcome {
    let label = separator.split(last.text).into_iter().map(content).find(|cell| !cell.is_empty());
    let label = label.unwrap_or_default().to_lowercase();
    if !["total", "totals", "grand total", "sum"].contains(&label.trim_end_matches(':')) {
        return Ok(());
    }
    let remedy = "put # before the line, or give it another label if it holds a point";
    Err(Failure::on_line(last.line, format!("{} looks like a total; {remedy}", shown(last.text))))
}

fn point_in(cells: &[&str], form: &Form) -> Result<Point, String> {
    let (index, number) = (form.index, form.index + 1);
    let Some(cell) = cells.get(index).map(|cell| content(cell)) else {
        let (row, count) = (shown(&cells.join(" ")), cells.len());
        return Err(format!("{row} has no column {number}; give --column a number up to {count}"));
    };
    let beside = &cells[index.saturating_sub(1)..cells.len().min(index + 2)];
    if form.separator == Separator::Spaces && beside.iter().any(|cell| is_part_of_a_formula(cell)) {
        return Err(format!(
            "{} may be one formula or several cells; put quotes round each cell",
            shown(&beside.join(" "))
        ));
    }
    point(&cell).map_err(|cause| {
        let (text, with_a_point) = (shown(&cell), cell.replace(',', "."));
        if cell.is_empty() {
            format!("column {number} is empty; fill it in, or put # before the line")
        } else if cell.contains(',') && with_a_point.parse::<f64>().is_ok() {
            let may_group_thousands = !cell.starts_with('0')
                && cell.rsplit(',').next().is_some_and(|last| last.len() == 3);
            let whole = may_group_thousands.then(|| format!(" or {}", cell.replace(',', "")));
            format!("{text} has a comma; write {with_a_point}{}", whole.unwrap_or_default())
        } else {
            let remedy =
                if kind(&cell) == Kind::Word { "choose another --column" } else { "correct it" };
            format!(
                "{text} in column {number} is no point; {remedy}, or put # before the line\n{cause}"
            )
        }
    })
}

/// Whether a word between spaces lacks an operand, as the `-` of `1 - 1e-40` does.
fn is_part_of_a_formula(word: &str) -> bool {
    word.ends_with(['+', '-', '−', '*', '/', '^']) || word.starts_with(['*', '/', '^'])
}
