//! Formulas: text to a program, and the program's evaluation over enclosures.

mod advice;
mod bracket;
mod builder;
mod landmarks;
mod names;
mod op;
mod parser;
mod plain;
mod program;
mod refine;
mod sample;
mod slope;
mod substitute;
#[cfg(test)]
mod tests;
mod token;
mod walk;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::limits;
use crate::scalar::{Real, RealExt};
pub(crate) use plain::Plain;
pub(crate) use program::{Precision, Program};

/// A function of `x`, or a constant, read from text such as `x^(1/3) * exp(-i*pi*x)`.
///
/// Numbers in the text are exact, and values are computed to full relative accuracy whatever
/// cancels on the way. A formula is complex if it mentions `i`, and real otherwise. Clones share
/// their data.
///
/// | | |
/// |---|---|
/// | Operators | `+ - * / ^`; `^` binds tighter than a sign, and groups to the right. `< <= > >=` are worth 1 or 0. |
/// | Names | `x pi e i euler` |
/// | Elementary | `sqrt cbrt exp expm1 log ln log1p log2 log10 sinc`, the circular and hyperbolic functions and their inverses |
/// | Piecewise | `abs sign floor ceil min max heaviside if(c,a,b) atan2(y,x) re im conj arg` |
/// | Special | `erf erfc gamma lambertw ellipk ellipe besselj(n,x) sn(u,m)` |
/// | With the feature `flint` | Bessel, Airy, zeta, incomplete gamma, hypergeometric and other functions |
/// | Exact points | `root(g,a,b)` and `turn(g,a,b)`, where `g` or its derivative changes sign |
///
/// ```
/// use endfun::Formula;
///
/// let tiny: Formula = "exp(1e-40) - 1".parse()?;
/// assert_eq!(tiny.constant::<f64>(53)?, 1e-40);
///
/// let error = Formula::parse("2x").unwrap_err();
/// assert!(error.to_string().contains("2*x"));
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone)]
pub struct Formula(Arc<Parsed>);

struct Parsed {
    text: String,
    hints: Vec<String>,
    meaning: Meaning,
}

enum Meaning {
    Finite(Program),
    Infinite { negative: bool },
}

impl Formula {
    /// Reads a formula.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`], with the column and a hint, if the text is not a formula.
    /// [`Error::Limit`] if it is too long or too deeply nested, or holds a number too large for any
    /// precision.
    pub fn parse(text: &str) -> Result<Formula> {
        let length = text.chars().count();
        if length > limits::FORMULA_LENGTH {
            return Err(Error::limit("the length of the formula", length, limits::FORMULA_LENGTH));
        }
        let (meaning, hints) = parser::parse(text)?;
        Ok(Formula(Arc::new(Parsed { text: text.to_owned(), hints, meaning })))
    }

    /// Whether the formula does not mention `x`.
    pub fn is_constant(&self) -> bool {
        self.program().map_or(true, Program::is_constant)
    }

    /// Whether the formula mentions `i`.
    pub fn is_complex(&self) -> bool {
        self.program().is_ok_and(Program::is_complex)
    }

    /// Warnings about text that is valid but may not mean what was intended, such as `x^1/3`.
    pub fn hints(&self) -> &[String] {
        &self.0.hints
    }

    /// The value of a real constant, to the precision of `T` or, for `rug::Float`, to `bits`.
    /// The formulas `inf` and `-inf` give the infinities.
    ///
    /// # Errors
    ///
    /// [`Error::Parameter`] if the formula mentions `x` or `i`, has no finite real value, or
    /// overflows `T`. [`Error::Limit`] if `bits` is past its limit.
    pub fn constant<T: Real>(&self, bits: u32) -> Result<T> {
        let bits = T::fixed_bits().unwrap_or(bits);
        if let Meaning::Infinite { negative } = self.0.meaning {
            return Ok(T::from_f64(if negative { f64::NEG_INFINITY } else { f64::INFINITY }, bits));
        }
        if bits > 2 * limits::BITS {
            return Err(Error::limit("the precision in bits", bits, limits::BITS));
        }
        // The guard bits make a double rounding as good as unheard of.
        let value = self.constant_value(bits + 64)?;
        T::from_decimal(&value.to_decimal(), bits).filter(T::is_finite).ok_or_else(|| {
            Error::parameter("the number", value.brief(), "within this type's range; use more bits")
        })
    }

    pub(crate) fn program(&self) -> Result<&Program> {
        match &self.0.meaning {
            Meaning::Finite(program) => Ok(program),
            Meaning::Infinite { .. } => Err(Error::parameter("the formula", self, "finite")),
        }
    }

    pub(crate) fn real_constant(&self) -> Result<&Program> {
        if self.is_constant() && !self.is_complex() {
            self.program()
        } else {
            Err(Error::parameter("the number", self, "a real constant, without x or i"))
        }
    }
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Formula::parse(text)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.text)
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Formula").field(&self.0.text).finish()
    }
}
