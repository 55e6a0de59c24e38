//! Lists and tables of points, as editors, spreadsheets and Fortran save them.

mod cell;
mod header;
mod list;
mod record;
mod table;

use std::io::Read;

use endfun::storage::{self, Decoded};

use crate::failure::{Failure, Outcome};

pub use cell::Point;
pub use header::Column;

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

/// Points with their line numbers.
type Points<'a> = Box<dyn Iterator<Item = Outcome<(usize, Point)>> + 'a>;

/// The points of a list, or those in one column of a table.
pub fn parse<'a>(text: &'a str, column: Option<&Column>) -> Outcome<Points<'a>> {
    Ok(match column {
        None => Box::new(list::points(text)),
        Some(column) => Box::new(table::points(text, column)?),
    })
}
