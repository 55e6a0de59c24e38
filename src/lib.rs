//! Approximation of functions with endpoint singularities, to any precision.

mod error;
pub mod limits;

mod scalar;

pub mod dct;

mod series;

mod map;

#[cfg(feature = "rug")]
pub mod enclosure;

mod approximant;
mod fit;

mod calculus;

pub mod study;

#[cfg(feature = "rug")]
pub mod certify;

#[cfg(feature = "rug")]
mod expr;

pub use approximant::{Approximant, Estimate, Piece, Point, Report};
pub use error::{Error, Result, Side};
#[cfg(feature = "rug")]
pub use expr::*;
pub use fit::{Fit, FitError, Output, Progress};
pub use map::{Map, MapKind, Schedule, lambert_w};
pub use num_complex;
#[cfg(feature = "rug")]
pub use rug;
pub use scalar::{Adapter, Real, Value};
