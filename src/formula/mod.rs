//! Formulas as sources for fits, integrals, roots and proofs.

mod exact;
mod function;
mod integral;
mod proof;
mod roots;
mod spikes;
mod study;

pub use roots::Roots;
