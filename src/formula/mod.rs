//! Formulas as sources for fits, integrals, roots and proofs.

mod decimal;
mod exact;
mod function;

mod integral;
mod path;
mod proof;
mod prover;
mod roots;
mod spikes;

pub(crate) use exact::exact_intervals;
pub(crate) use function::{Bound, Landmarks, fit};
pub(crate) use integral::integrate;
pub use prover::{Provable, Prover};
pub use roots::Roots;
pub(crate) use roots::roots;
