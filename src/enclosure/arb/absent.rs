//! What stands for FLINT without the feature `flint`. The parser then admits none of its functions.

use rug::Integer;

use crate::enclosure::{ComplexInterval, Function, Interval};

macro_rules! absent {
    ($($type:ty),*) => {$(
        impl $type {
            pub(in crate::enclosure) fn by_arb(_: Function, arguments: &[&Self]) -> Self {
                arguments[0].unknown()
            }

            pub(in crate::enclosure) fn slope_by_arb(_: Function, argument: &Self) -> Self {
                argument.unknown()
            }

            pub(in crate::enclosure) fn quickest(function: Function, arguments: &[&Self]) -> Self {
                Self::enclose(function, arguments)
            }
        }
    )*};
}

absent!(Interval, ComplexInterval);

impl ComplexInterval {
    pub(in crate::enclosure) fn vast_by_arb(_: Function, _: &[&Self]) -> Option<(Self, Integer)> {
        None
    }
}
