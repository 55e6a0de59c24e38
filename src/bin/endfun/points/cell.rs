//! What the text of one cell is: a point, a word, or a sign that something is missing.

use endfun::Formula;

/// The most characters of the input that a message repeats.
const MOST_SHOWN: usize = 60;

/// Text for a message.
pub fn shown(text: &str) -> String {
    let more = if text.chars().nth(MOST_SHOWN).is_some() { "…" } else { "" };
    format!("`{}{more}`", text.chars().take(MOST_SHOWN).collect::<String>())
}

/// White space, and what editors leave unseen: byte-order marks and the end-of-file mark of DOS.
pub fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Text without its padding and its empty trailing cells.
pub fn trimmed(text: &str) -> &str {
    text.trim_start_matches(is_padding).trim_end_matches(|c| is_padding(c) || c == ',' || c == ';')
}

/// The longest text that is taken for a plain decimal.
const LONGEST_DECIMAL: usize = 50;

/// A real constant.
pub enum Point {
    /// A plain decimal, which is not parsed as a formula unless it has to be.
    Decimal {
        text: String,
        rounded: f64,
    },
    Formula(Formula),
}

impl Point {
    pub fn formula(&self) -> endfun::Result<Formula> {
        match self {
            Point::Decimal { text, .. } => Formula::parse(text),
            Point::Formula(formula) => Ok(formula.clone()),
        }
    }
}

/// A number that is 0 or well within the range of `f64`.
pub fn decimal(cell: &str) -> Option<Point> {
    let rounded: f64 = Some(cell).filter(|cell| cell.len() <= LONGEST_DECIMAL)?.parse().ok()?;
    let is_zero = || rounded == 0.0 && !cell.bytes().any(|byte| (b'1'..=b'9').contains(&byte));
    (rounded.is_normal() || is_zero()).then(|| Point::Decimal { text: cell.into(), rounded })
}

/// A real constant formula, or a number with Fortran's exponent.
pub fn point(cell: &str) -> Result<Point, String> {
    if let Some(point) = decimal(cell).or_else(|| decimal(&cell.replace(['D', 'd'], "e"))) {
        return Ok(point);
    }
    let fortran = cell.replace(['D', 'd'], "e");
    let text = if fortran.parse::<f64>().is_ok() { &fortran } else { cell };
    match Formula::parse(text) {
        Ok(point) if point.is_constant() && !point.is_complex() => Ok(Point::Formula(point)),
        Ok(_) => Err(format!("{} is not a real constant", shown(cell))),
        Err(error) => Err(error.to_string()),
    }
}

pub fn is_missing_value(cell: &str) -> bool {
    ["nan", "na", "n/a", "null"].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether the text looks like `sqr(0.5)`, and not like `x (m2)` or `f(x)`.
pub fn calls_a_function(cell: &str) -> bool {
    cell.split_once('(').is_some_and(|(name, rest)| {
        !name.ends_with(' ') && rest.contains(|c: char| c.is_ascii_digit())
    })
}

/// A spreadsheet's `#N/A` or `#DIV/0!` stands for a missing point, and is no comment.
pub fn is_comment(cell: &str) -> bool {
    cell.starts_with('#')
        && !cell.starts_with("#N/A")
        && (cell.contains(' ') || !cell.ends_with(['!', '?']))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Empty,
    Word,
    /// Such as `e`, which may be a point or the name of a column.
    NamedConstant,
    /// A point, or something in the place of one: `0,25`, `NaN`, a date.
    Number,
}

pub fn kind(cell: &str) -> Kind {
    let starts_as_a_number =
        cell.trim_start_matches(['+', '-', '−', '.']).starts_with(|c: char| c.is_ascii_digit());
    let is_spreadsheet_error = cell.starts_with('#') && !is_comment(cell);
    match Formula::parse(cell) {
        _ if cell.is_empty() => Kind::Empty,
        Ok(formula) if !formula.is_constant() => Kind::Word,
        Ok(formula) if cell.chars().all(char::is_alphabetic) => {
            if formula.is_complex() {
                Kind::Word
            } else {
                Kind::NamedConstant
            }
        }
        Ok(_) => Kind::Number,
        Err(_) if starts_as_a_number || calls_a_function(cell) => Kind::Number,
        Err(_) if is_spreadsheet_error || is_missing_value(cell) => Kind::Number,
        Err(_) => Kind::Word,
    }
}
