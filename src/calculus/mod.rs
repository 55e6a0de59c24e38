//! What is done with approximants: calculus, roots, extrema, norms and arithmetic.
//!
//! Sizes and errors are `log₂` of absolute values.

mod arithmetic;
mod derivative;
mod derived;
mod extrema;
mod integral;
mod profile;
mod quadrature;
mod roots;

use crate::error::Result;
use crate::fit::Spectrum;
use crate::limits::check_degree;
use crate::scalar::{Parts, Real, log2_sum};
use crate::series::Series;

/// The shortest series within about `error` of a function that `values` gives on ever finer grids,
/// starting at `degree`; with the whole error, that one included, and the largest value.
fn resolve<T: Real>(
    mut degree: usize,
    error: f64,
    values: impl Fn(usize) -> Result<Parts<Vec<T>>>,
) -> Result<(Parts<Series<T>>, f64, f64)> {
    loop {
        let values = values(degree)?;
        let bits = values.re[0].bits();
        let scale = values.iter().flatten().map(T::log2_abs).fold(f64::NEG_INFINITY, f64::max);
        let scale = if values.im.is_some() { scale + 0.5 } else { scale };
        let error = error.max(scale + 4.0 - f64::from(bits));
        let series = values.as_ref().map(|values| Series::interpolate(values));
        let spectrum = Spectrum::new(&series);
        let unseen = spectrum.unseen(error - 1.0);
        if unseen <= error {
            let (chopped, dropped) = spectrum.chop(error - 2.0);
            return Ok((
                spectrum.truncated(chopped),
                log2_sum(error, log2_sum(unseen, dropped)),
                scale,
            ));
        }
        degree *= 2;
        check_degree(degree, bits)?;
    }
}

/// The terms of the derivative in `u` of a cosine series, which is a sine series, or the reverse
/// with the opposite sign.
fn differentiated<T: Real>(coefficients: &[T]) -> Vec<T> {
    let pi = T::pi(coefficients[0].bits());
    coefficients.iter().zip(0..).map(|(c, k)| (c.clone() * &pi).times(-k)).collect()
}
