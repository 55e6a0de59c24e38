//! The octaves, panels and tails as the source of one function in another language.
//!
//! Each language has a template. A line `@if FEATURE`, with `@else` and `@end`, keeps or drops the
//! lines after it, and `@field@` stands for a table or a number.

mod arrays;
mod header;
mod language;

use super::tables::{EXPONENT_BIAS, LIFT, TINY, Tables, power_of_two};
use crate::error::{Error, Result};
use crate::limits::EXPORTED_BYTES;
pub(super) use header::Claim;
pub use language::Language;

pub(super) fn source(
    tables: &Tables,
    claim: &Claim,
    language: Language,
    name: &str,
) -> Result<String> {
    language.check_name(name)?;
    if tables.panels.iter().map(|part| size_of_val(&part[..])).sum::<usize>() > EXPORTED_BYTES {
        return Err(Error::TableSize { purpose: "exported code", limit: EXPORTED_BYTES });
    }
    let has = |feature: &str| match feature {
        "complex" => tables.panels.im.is_some(),
        "compensated" => tables.compensated,
        "lifts" => tables.halves.iter().any(|half| half.lifts()),
        "powers" => tables.pieces.iter().any(|piece| piece.exponents != [0.0; 2]),
        _ => unreachable!("the templates name no other feature"),
    };
    let field = |field: &str| match field {
        "name" => name.to_owned(),
        "left" => language.number(tables.limits[0]),
        "right" => language.number(tables.limits[1]),
        "tiny" => language.number(power_of_two(TINY)),
        "tiny_field" => (TINY + EXPONENT_BIAS).to_string(),
        "lifted" => language.number(power_of_two(LIFT)),
        "lift" => LIFT.to_string(),
        _ => arrays::field(tables, language, field),
    };
    let comment =
        |line: String| format!("{} {line}", language.comment()).trim_end().to_owned() + "\n";
    let mut text: String =
        header::lines(tables, claim, language, name).into_iter().map(comment).collect();
    let mut kept = Vec::new();
    for line in language.template().lines() {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("@if", feature) => kept.push(has(feature)),
            ("@else", _) => kept.last_mut().into_iter().for_each(|last| *last = !*last),
            ("@end", _) => drop(kept.pop()),
            _ if kept.contains(&false) => {}
            _ => {
                for (index, part) in line.split('@').enumerate() {
                    if index % 2 == 0 { text += part } else { text += &field(part) }
                }
                text.push('\n');
            }
        }
    }
    Ok(text)
}
