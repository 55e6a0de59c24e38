//! Series of functions that are known on any grid.

use super::{Series, Spectrum};
use crate::error::Result;
use crate::limits::check_degree;
use crate::scalar::{Bits, Parts, Real, RealExt, Size};

/// No series is better than so many last bits of its largest value.
const ROUNDING: Bits = Bits(4.0);

/// The shortest series within about `error` of a function that `values` gives on ever finer grids,
/// starting at `degree`; with the whole error, that one included, and the largest value.
pub(crate) fn resolve<T: Real>(
    mut degree: usize,
    error: Size,
    values: impl Fn(usize) -> Result<Parts<Vec<T>>>,
) -> Result<(Parts<Series<T>>, Size, Size)> {
    loop {
        let values = values(degree)?;
        let bits = values.re[0].bits();
        let scale = Size::largest(values.iter().flatten().map(T::size));
        let scale = if values.im.is_some() { scale + Bits(0.5) } else { scale };
        let error = error.max(scale + ROUNDING - Bits::of(bits));
        let series = values.as_ref().map(|values| Series::interpolate(values));
        let spectrum = Spectrum::new(&series);
        let unseen = spectrum.unseen(error - Bits(1.0));
        if unseen <= error {
            let (chopped, dropped) = spectrum.chop(error - Bits(2.0));
            return Ok((spectrum.truncated(chopped), error.plus(unseen.plus(dropped)), scale));
        }
        degree *= 2;
        check_degree(degree, bits)?;
    }
}

/// The terms of the derivative in `u` of a cosine series, which is a sine series, or the reverse
/// with the opposite sign.
pub(crate) fn differentiated<T: Real>(coefficients: &[T]) -> Vec<T> {
    let pi = T::pi(coefficients[0].bits());
    coefficients.iter().zip(0..).map(|(c, k)| (c.clone() * &pi).times(-k)).collect()
}
