//! What is done with approximants: calculus, roots, extrema, norms and arithmetic.

mod arithmetic;
mod derivative;
mod derived;
mod extrema;
mod integral;
mod profile;
mod quotient;
mod roots;
