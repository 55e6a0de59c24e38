//! The families of maps, and their names.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, Side};

/// The family of a [`Map`](crate::Map).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MapKind {
    /// Exponential: `ψ(x) = log(x/(1 − x))`.
    E,
    /// Exponential, nearly linear in the interior for small α.
    Se,
    /// Double-exponential: `ψ(x) = asinh(log(x/(1 − x))/π)`.
    De,
    /// Double-exponential, nearly linear in the interior for small α.
    Sde,
    /// For two regular ends: `ψ(x) = asin(2x − 1)`. The cosine series is then the Chebyshev series.
    Chebyshev,
    /// For a singular left end and a regular right one: `x = sech²(α sinh s)`, with `s ≤ 0`.
    FoldedLeft,
    /// Its mirror image: `1 − x = sech²(α sinh s)`, with `s ≥ 0`.
    FoldedRight,
}

impl MapKind {
    /// The maps of the paper.
    pub(crate) const PAPER: [MapKind; 4] = [MapKind::E, MapKind::Se, MapKind::De, MapKind::Sde];
    const WITH_REGULAR_ENDS: [MapKind; 3] =
        [MapKind::Chebyshev, MapKind::FoldedLeft, MapKind::FoldedRight];

    pub(crate) fn takes_alpha(self) -> bool {
        match self {
            MapKind::Se | MapKind::Sde | MapKind::FoldedLeft | MapKind::FoldedRight => true,
            MapKind::E | MapKind::De | MapKind::Chebyshev => false,
        }
    }

    /// Whether the map takes an end to a finite `s`, about which a function that is analytic there is even.
    pub(crate) fn is_regular_at(self, side: Side) -> bool {
        match self {
            MapKind::E | MapKind::Se | MapKind::De | MapKind::Sde => false,
            MapKind::Chebyshev => true,
            MapKind::FoldedLeft => side == Side::Right,
            MapKind::FoldedRight => side == Side::Left,
        }
    }

    pub(crate) fn has_regular_end(self) -> bool {
        Side::BOTH.into_iter().any(|side| self.is_regular_at(side))
    }

    /// The error for a call that serves only the maps of the paper.
    pub(crate) fn not_of_the_paper(self) -> Error {
        Error::parameter("the map", self, "e, se, de or sde here")
    }
}

impl fmt::Display for MapKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            MapKind::E => "e",
            MapKind::Se => "se",
            MapKind::De => "de",
            MapKind::Sde => "sde",
            MapKind::Chebyshev => "chebyshev",
            MapKind::FoldedLeft => "folded-left",
            MapKind::FoldedRight => "folded-right",
        })
    }
}

impl FromStr for MapKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let named = MapKind::PAPER
            .into_iter()
            .chain(MapKind::WITH_REGULAR_ENDS)
            .find(|k| name.eq_ignore_ascii_case(&k.to_string()));
        named.ok_or_else(|| {
            Error::parameter(
                "the map",
                name,
                "e, se, de, sde, chebyshev, folded-left or folded-right",
            )
        })
    }
}
