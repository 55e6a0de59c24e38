//! Operators that make singular ends: approximants go in, and an approximant or a rule comes out.
//!
//! | Files | Their job |
//! |---|---|
//! | `stretch` | Variables of integration that keep nearby singularities away |
//! | `quadrature` | One integral, with the operand's error |
//! | `values`, `operand` | The pieces of an operand: their values, and their integrals against a kernel |
//! | `image` | The fit of a result, and the weight that its error calls for |
//! | `fractional`, `convolution`, `hilbert`, `inverse`, `gauss` | One operator each |
//! | `sums` | The breakpoints of a convolution |
//! | `taylor` | The polynomial that Caputo's derivative leaves out |
//! | `jacobi` | From a discrete measure to its Gauss rule |
//! | `progress` | The caller's callback |
//! | `refine` | The digits that an operand needs for a result to meet a tolerance |

mod convolution;
mod fractional;
mod gauss;
mod hilbert;
mod image;
mod inverse;
mod jacobi;
mod operand;
mod progress;
mod quadrature;
mod refine;
mod stretch;
mod sums;
mod taylor;
mod values;

pub use gauss::GaussRule;
#[cfg(feature = "rug")]
pub(crate) use gauss::rule;
pub(crate) use refine::refine;
