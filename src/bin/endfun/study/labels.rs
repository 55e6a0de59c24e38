//! Maps and measured numbers as text, for tables and figures.

use endfun::MapKind;

use crate::options::Constants;

pub fn capitals(kind: MapKind) -> String {
    kind.to_string().to_uppercase()
}

/// A map with the constants that the user gave.
pub fn describe(kind: MapKind, constants: &Constants) -> String {
    let given = [("c", &constants.c), ("L₀", &constants.l0), ("α₀", &constants.alpha0)];
    let given = given.into_iter().filter_map(|(name, text)| Some((name, text.as_ref()?.trim())));
    let mut parts = vec![capitals(kind)];
    parts.extend(given.map(|(name, text)| format!("{name} = {text}")));
    parts.extend(constants.unshifted.then(|| "unshifted".into()));
    parts.join(", ")
}

/// Four significant digits.
pub fn rounded(value: f64) -> String {
    let text = format!("{value:.3e}");
    match text.parse::<f64>() {
        Ok(value) if value == 0.0 || (1e-3..1e7).contains(&value.abs()) => value.to_string(),
        _ => text,
    }
}
