//! Nodes of the DE map that are `log 2` apart in `s`, at almost no cost.
//!
//! `exp(−π sinh s)` is `exp(−(π/2)eˢ) · exp((π/2)e⁻ˢ)`. Adding `log 2` to `s` squares the first
//! factor and takes the square root of the second, so a whole run needs two exponentials.

use crate::scalar::Real;

/// The distance to the end and `π cosh s`, at `s = log(growth) + k·log 2` for `k = 0, 1, …`.
pub(crate) fn de_octaves<T: Real>(growth: &T) -> impl Iterator<Item = (T, T)> {
    let half_pi = T::pi(growth.bits()).ldexp(-1);
    let (mut rising, mut falling) = (half_pi.clone() * growth, half_pi / growth);
    let (mut steep, mut gentle) = ((-rising.clone()).exp(), falling.clone().exp());
    (0..).map(move |octave| {
        if octave > 0 {
            (rising, falling) = (rising.clone().ldexp(1), falling.clone().ldexp(-1));
            (steep, gentle) = (steep.clone() * &steep, gentle.clone().sqrt());
        }
        let decay = steep.clone() * &gentle;
        (decay.clone() / decay.plus(1), rising.clone() + &falling)
    })
}
