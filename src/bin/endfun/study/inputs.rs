//! What studies start from: the unit interval, constants and lists of numbers.

use endfun::{Fit, Real};

use crate::failure::{Failure, Outcome};
use crate::options::formulas;

/// The precision at which a schedule's constants are read. They need not be exact.
pub const CONSTANT_BITS: u32 = 64;

pub fn unit_interval<T: Real>() -> Fit<T> {
    Fit::on(T::from_int(0, 64), T::from_int(1, 64))
}

/// A comma-separated list of constant formulas.
pub fn numbers(list: &str) -> Outcome<Vec<f64>> {
    formulas(list)?.iter().map(|formula| Ok(formula.constant(53)?)).collect()
}

/// A comma-separated list of whole numbers.
pub fn whole_numbers(flag: &str, list: &str) -> Outcome<Vec<usize>> {
    let whole = |value: f64| match value >= 0.0 && value.fract() == 0.0 && value < 1e15 {
        true => Ok(value as usize),
        false => Err(Failure::Input(format!(
            "{flag} holds {value:?}, but must list positive whole numbers within the limits"
        ))),
    };
    numbers(list)?.into_iter().map(whole).collect()
}
