//! Approximation of functions with endpoint singularities, to any precision.

mod error;
pub mod limits;

mod scalar;

pub mod dct;

mod series;

#[cfg(feature = "rug")]
pub mod enclosure;

pub mod study;

#[cfg(feature = "rug")]
pub mod certify;

#[cfg(feature = "rug")]
mod expr;

pub use error::{Error, Result, Side};
#[cfg(feature = "rug")]
pub use expr::*;
pub use num_complex;
#[cfg(feature = "rug")]
pub use rug;
pub use scalar::{Adapter, Real, Value};
