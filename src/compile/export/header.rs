//! The comment above exported code: its interval, its error, and what it does outside.

use std::f64::consts::LOG10_2;

use super::language::Language;
use crate::compile::tables::Tables;
use crate::scalar::{RealExt, Size};

/// The most characters of an end's formula that are shown.
const LONGEST_END: usize = 80;
/// The most slivers that are listed.
const MOST_SLIVERS: usize = 20;

/// What the header says of the error.
pub(in crate::compile) struct Claim {
    pub(in crate::compile) error: Size,
    pub(in crate::compile) scale: Size,
    pub(in crate::compile) slivers: Vec<[f64; 2]>,
}

/// Text from a file, reduced to characters that can neither end a comment nor mean anything in one.
fn harmless(text: &str) -> String {
    let keep =
        |c: char| if c.is_ascii_alphanumeric() || " +-*/^().,".contains(c) { c } else { '_' };
    let kept: String = text.chars().take(LONGEST_END).map(keep).collect();
    let more = if kept.len() < text.chars().count() { "..." } else { "" };
    kept.replace("*/", "* /").replace("/*", "/ *") + more
}

/// A size, rounded up to two digits.
fn at_most(size: Size) -> String {
    if !size.is_finite() {
        return size.to_string();
    }
    let exponent = (size.0 * LOG10_2).floor();
    match (10_f64.powf(size.0 * LOG10_2 - exponent + 1.0)).ceil() / 10.0 {
        10.0.. => format!("1.0e{}", exponent + 1.0),
        mantissa => format!("{mantissa:.1}e{exponent}"),
    }
}

pub(super) fn lines(tables: &Tables, claim: &Claim, language: Language, name: &str) -> Vec<String> {
    let [left, right] = tables.names.each_ref().map(|end| harmless(end));
    let relative = at_most(Size(claim.error.relative_to(claim.scale).0));
    let blows_up = tables.pieces.iter().flat_map(|piece| piece.exponents).any(|power| power < 0.0);
    let scale = if blows_up { "max |f/w|" } else { "max |f|" };
    let mut lines = vec![
        format!("{name}(x), exported by endfun {}.", env!("CARGO_PKG_VERSION")),
        String::new(),
        format!("Interval: [{left}, {right}]"),
        format!(
            "Error:    at most {}, or {relative} of {scale}. This is an estimate, not a proof.",
            at_most(claim.error)
        ),
    ];
    let mut add = |line: &str| lines.push(format!("          {line}"));
    if blows_up {
        add("Where f blows up like w = t^e, the error is multiplied by w. Here t is the share of");
        add(
            "the piece that lies between x and that end. At the end itself the result is not finite.",
        );
    }
    if !claim.slivers.is_empty() {
        add(&format!("It does not hold in {} closed intervals:", claim.slivers.len()));
        for [from, to] in claim.slivers.iter().take(MOST_SLIVERS) {
            add(&format!("[{}, {}]", from.brief(), to.brief()));
        }
        if claim.slivers.len() > MOST_SLIVERS {
            add("and others, beside the breakpoints.");
        }
    }
    lines.push("Outside:  the result is NaN for x outside the interval, and for NaN.".into());
    if tables.pieces.len() > 1 {
        lines.push(format!(
            "Pieces:   {}. A breakpoint belongs to the piece on its right.",
            tables.pieces.len()
        ));
    }
    if language == Language::C {
        let has_powers = tables.pieces.iter().any(|piece| piece.exponents != [0.0; 2]);
        let link = if has_powers { " Link with -lm." } else { "" };
        lines.push(format!("Needs:    C99 and IEEE 754 doubles, without -ffast-math.{link}"));
    }
    lines
}
