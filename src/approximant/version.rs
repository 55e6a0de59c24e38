//! The lowest version of the file format that holds a piece.

use super::Piece;
use crate::scalar::Real;

pub(super) const NEWEST: u64 = 2;

/// The names that a reader of version 1 knows in an exact end, and those that also have inverses.
const FIRST_NAMES: &str =
    "pi e d i sqrt cbrt exp expm1 log ln log1p log2 log10 abs erf gamma besselj sn";
const FIRST_INVERTIBLE: &str = "sin cos tan sec csc cot sinh cosh tanh sech csch coth";

/// Whether a constant formula is in the language of version 1.
fn is_first_language(text: &str) -> bool {
    let has = |names: &str, name: &str| names.split(' ').any(|known| known == name);
    let is_known = |word: &str| {
        // The exponent of a number is a letter between digits.
        let name = word.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_number = name.len() < word.len()
            || name.is_empty()
            || name.starts_with(['e', 'd']) && name[1..].parse::<u64>().is_ok();
        let is_invertible =
            |prefix| name.strip_prefix(prefix).is_some_and(|rest| has(FIRST_INVERTIBLE, rest));
        is_number || has(FIRST_NAMES, name) || ["", "a", "ar", "arc"].into_iter().any(is_invertible)
    };
    !text.contains(['<', '>', '≤', '≥'])
        && text.to_lowercase().split(|c: char| !c.is_ascii_alphanumeric()).all(is_known)
}

pub(super) fn lowest<T: Real>(piece: &Piece<T>) -> u64 {
    let is_first = !piece.map().kind().has_regular_end()
        && piece.accuracy.slivers == [None; 2]
        && piece.domain.ends.iter().flat_map(|end| &end.exact).all(|text| is_first_language(text));
    if is_first { 1 } else { 2 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_names_are_told_from_old_ones() {
        for text in
            ["π/2", "1.5E-3 + 5.e3 + 1D3", "ArcSinh(2)*log1p(e)", "3*2^(-60)", "besselj(0,1)"]
        {
            assert!(is_first_language(text), "{text}");
        }
        for text in ["root(cos(x)-x,0,1)", "euler", "floor(2.5)", "1<2", "erfc(1)", "arg(i)"] {
            assert!(!is_first_language(text), "{text}");
        }
    }
}
