//! Operators that make singular ends: approximants go in, and an approximant or a rule comes out.
//!
//! | Files | Their job |
//! |---|---|
//! | `quadrature` | One integral, in variables that keep nearby singularities away, with the operand's error |
//! | `operand` | The pieces of an operand, and their integrals against a kernel |
//! | `image` | The fit of a result, and the weight that its error calls for |
//! | `fractional`, `convolution`, `hilbert`, `inverse`, `gauss` | One operator each |
//! | `jacobi` | From a discrete measure to its Gauss rule |
//! | `refine` | The digits that an operand needs for a result to meet a tolerance |

mod convolution;
mod fractional;
mod gauss;
mod hilbert;
mod image;
mod inverse;
mod jacobi;
mod operand;
mod quadrature;
mod refine;

pub use gauss::GaussRule;
#[cfg(feature = "rug")]
pub(crate) use gauss::rule;
pub(crate) use refine::refine;
