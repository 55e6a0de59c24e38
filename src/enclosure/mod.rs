//! Real and complex interval arithmetic over MPFR's directed rounding.
//!
//! # The contract
//!
//! 1. **Containment.** The result of an operation contains its exact value for every choice of
//!    exact operands from the enclosures that it was given.
//! 2. **Faults.** If some such choice may be a pole, outside the real domain or on a branch cut, the
//!    result carries a [`Fault`], and so does everything computed from it. A function therefore
//!    never has to check: look at the last result alone.
//! 3. **Analyticity.** If a chain of operations takes a [`ComplexInterval`] of positive width and
//!    height to a result without a fault, the chain is an analytic function on that closed box.
//!    That leaves out `re`, `im`, `conj`, `arg`, and `abs` and `sign` of a complex value, which have no fault.
//! 4. **Precision.** A result is rounded outwards to the highest precision among its operands.
//!    Overflow gives an infinite bound and underflow a zero bound; neither is a fault.
//!
//! Branches are the principal ones, but for [`ComplexInterval::abs`] and [`ComplexInterval::cbrt`],
//! which continue the real functions. An operand that lies exactly along a cut, such as −1 + 0i for
//! the logarithm, gets the principal value. This agrees with 3, since an analytic function that
//! maps a box into a line is constant.
//!
//! ```
//! use endfun::enclosure::{Fault, Interval};
//!
//! let tenth = Interval::from_decimal("0.1", 200)?;
//! let one = tenth.sin().square() + tenth.cos().square();
//! assert!(one.contains(&1) && one.width() < 1e-58);
//!
//! let around_zero = &tenth - &tenth;
//! assert_eq!((around_zero.recip() * 0).exp().fault(), Some(Fault::Pole));
//! # Ok::<(), endfun::Error>(())
//! ```

mod annulus;
mod arb;
mod arithmetic;
mod circular;
mod complex;
mod complex_functions;
mod elliptic;
mod entire;
mod expansion;
pub(crate) mod function;
mod inverse;
mod lambert;
mod monotone;
mod number;
mod operators;
mod piecewise;
mod real;
mod special;
mod vast;
mod wide;

use std::fmt;

pub(crate) use annulus::Annulus;
pub use complex::ComplexInterval;
pub use expansion::Expansion;
pub(crate) use expansion::{Frame, Mirrored};
pub(crate) use function::Function;
pub(crate) use number::Number;
pub use real::Interval;
pub(crate) use vast::{Mantissa, Vast};

/// Why an operation has no enclosure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// The operand may hold a point where the value is infinite, as 0 is for `1/x` and `log x`.
    Pole,
    /// The real operand may hold a point where the value is not real.
    Domain,
    /// The complex operand may touch a branch cut.
    BranchCut,
    /// The operand is outside the range for which the function is implemented.
    Unsupported,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Fault::Pole => "a pole",
            Fault::Domain => "an argument outside the real domain",
            Fault::BranchCut => "a branch cut",
            Fault::Unsupported => "an argument outside the supported range",
        })
    }
}

/// A fault, and whether every narrower operand would meet it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Flaw {
    pub(crate) fault: Fault,
    pub(crate) certain: bool,
}

impl Fault {
    pub(crate) fn certain_if(self, certain: bool) -> Flaw {
        Flaw { fault: self, certain }
    }

    pub(crate) fn possible(self) -> Flaw {
        self.certain_if(false)
    }
}
