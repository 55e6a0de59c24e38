//! The families of maps, and their names.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// The family of a [`Map`].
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
}

impl MapKind {
    pub(crate) const ALL: [MapKind; 4] = [MapKind::E, MapKind::Se, MapKind::De, MapKind::Sde];

    pub(crate) fn takes_alpha(self) -> bool {
        match self {
            MapKind::Se | MapKind::Sde => true,
            MapKind::E | MapKind::De => false,
        }
    }
}

impl fmt::Display for MapKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            MapKind::E => "e",
            MapKind::Se => "se",
            MapKind::De => "de",
            MapKind::Sde => "sde",
        })
    }
}

impl FromStr for MapKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let named = MapKind::ALL.into_iter().find(|k| name.eq_ignore_ascii_case(&k.to_string()));
        named.ok_or_else(|| Error::parameter("the map", name, "e, se, de or sde"))
    }
}
