//! The functions of the formula language. All that is known of one is its row in `table.rs`.

mod columns;
mod generate;
mod table;

#[cfg(any(test, feature = "flint"))]
pub(crate) use columns::Argument;
pub(crate) use columns::{Admits, Axis, Domain, Name, Rule, Scale, Singularity};
pub(crate) use table::{Function, MOST_ARGUMENTS};
