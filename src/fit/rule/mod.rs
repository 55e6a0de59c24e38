//! Integrals at high precision by rules that need no approximant.
//!
//! A rule gives a result only if its own samples bear it out to the full tolerance. Whatever is left
//! goes to the fit, which can name a cause.

mod chebyshev;
mod power;
mod trapezoid;

use super::survey::Survey;
use crate::error::Result;
use crate::scalar::{Parts, Real, log2_sum};

/// A rule must hold this many bits beyond the tolerance, in case it does so by chance.
const AGREEMENT_BITS: f64 = 8.0;
/// The ends are followed to this many bits below the tolerance, for the length of the tails.
pub(super) const CUT_BITS: f64 = 24.0;

/// A definite integral, with `log₂` of its error and of the integral of the modulus.
pub(crate) struct Total<T> {
    pub(crate) value: Parts<T>,
    pub(crate) error: f64,
    pub(crate) mass: f64,
}

impl<T: Real> Total<T> {
    pub(crate) fn plus(self, other: Self) -> Self {
        Total {
            value: self.value.zip(other.value).map(|(a, b)| a + b),
            error: log2_sum(self.error, other.error),
            mass: log2_sum(self.mass, other.mass),
        }
    }
}

/// The integral of a piece that was surveyed as an integrand, to a tolerance given as `log₂`, if a
/// rule can reach it.
pub(super) fn integrate<T: Real>(
    survey: &mut Survey<T>,
    tolerance: f64,
) -> Result<Option<Total<T>>> {
    let level = survey.scale + tolerance - CUT_BITS;
    if survey.tails.iter().any(|tail| !tail.decays || tail.floor >= level) {
        return Ok(None);
    }
    match chebyshev::integrate(survey, tolerance)? {
        // The trapezoidal rule has no series to hold against the points round a spike.
        None if !survey.has_spikes => trapezoid::integrate(survey, tolerance, level),
        total => Ok(total),
    }
}
