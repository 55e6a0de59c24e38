//! A source goes in, and a number comes out. `driver` chooses among the rules, each of which has a file.

mod chebyshev;
mod driver;
mod fitted;
mod octaves;
mod path;
mod power;
mod total;
mod trapezoid;

pub(crate) use driver::integrate;
pub(crate) use fitted::{Integrand, Sampled, integral_of_pieces};
pub(crate) use path::along_runs;
#[cfg(feature = "rug")]
pub(crate) use path::{Run, runs};
pub(crate) use total::Total;
