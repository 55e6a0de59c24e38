//! A source goes in, and an approximant comes out.

mod automatic;
mod error_budget;
mod failure;
mod fitter;
mod fixed;
mod goal;
mod grid;
mod landmarks;
mod piecewise;
mod regular;
mod settings;
mod shortest;
mod strategy;
#[cfg(feature = "rug")]
mod trial;

pub use failure::FitError;
pub(crate) use fitter::{Fitter, Standard, assemble};

#[cfg(feature = "rug")]
pub(crate) use settings::Written;
pub(crate) use settings::{Intervals, Preference, Settings, Tolerance, bits_for};
pub(crate) use strategy::approximate;
#[cfg(feature = "rug")]
pub(crate) use trial::MUCH_SHORTER;
