//! A source goes in, and an approximant comes out.

mod automatic;
mod error_budget;
mod failure;
mod fitter;
mod fixed;
mod goal;
mod grid;
mod regular;
mod settings;

pub use failure::FitError;
pub(crate) use fitter::{Fitter, Standard, approximate, assemble};
pub(crate) use grid::interleaved;
#[cfg(feature = "rug")]
pub(crate) use settings::Written;
pub(crate) use settings::{Intervals, Settings, Tolerance, bits_for};
