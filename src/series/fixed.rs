//! The direct sum of `rug::Float`s at several angles, in fixed point.

use std::any::Any;

use rug::{Float, Integer};

use super::Terms;
use super::recurrence::{Angle, cosine_from, descend, descend_by};
use crate::dct::Number;
use crate::scalar::fixed::{Fixed, MOST_BITS, with_limbs};
use crate::scalar::{Real, map_indices};

/// Fewer angles than this do not repay converting the coefficients.
const LEAST_ANGLES: usize = 3;

/// No `b[k]` exceeds `n²` times the largest coefficient.
fn headroom(degree: usize) -> u32 {
    2 * (degree.ilog2() + 1)
}

/// Each product errs by up to 2⁸ units, which is as if its coefficient did.
fn bits_needed(degree: usize, bits: u32) -> u32 {
    bits + headroom(degree) + degree.ilog2() + 12
}

/// Whether a series of this kind is summed here.
pub(super) fn serves<T: Real>(degree: usize, bits: u32) -> bool {
    T::fixed_bits().is_none() && bits_needed(degree, bits) <= MOST_BITS
}

/// `Σ c[k] cos kθ` at each angle, where fixed point is quicker.
pub(super) fn cosine_sums<T: Real>(terms: &Terms<T>, angles: &dyn Any) -> Option<Vec<T>> {
    let floats = (terms as &dyn Any).downcast_ref::<Terms<Float>>()?.scaled();
    let angles =
        angles.downcast_ref::<Vec<Angle<Float>>>().filter(|all| all.len() >= LEAST_ANGLES)?;
    let needed = bits_needed(terms.degree(), terms.bits());
    let sums: Box<dyn Any> = Box::new(with_limbs!(needed, sums_with(floats, angles))??);
    sums.downcast().ok().map(|sums| *sums)
}

/// `|λ|` as `factor · 2^−(64 + shift)`, if it is below 1 and has one limb.
fn short(lambda: &Float) -> Option<(u64, usize)> {
    let shift = usize::try_from(-lambda.get_exp()?).ok().filter(|_| lambda.prec() == 64)?;
    Some((lambda.get_significand()?.to_u64()?, shift))
}

fn sums_with<const LIMBS: usize>(floats: &[Float], angles: &[Angle<Float>]) -> Option<Vec<Float>> {
    let bits = floats[0].prec();
    let unit = Fixed::<LIMBS>::unit_for(floats, headroom(floats.len() - 1))?;
    let coefficients: Vec<Fixed<LIMBS>> = floats.iter().map(|c| Fixed::read(c, unit)).collect();
    let sum = |angle: &Angle<Float>| {
        let (upper, zero) = (angle.upper, Fixed::ZERO);
        let (b, d) = match short(&angle.lambda) {
            Some((factor, shift)) => {
                descend_by(&coefficients, upper, zero, |d, b| *d -= &b.times_short(factor, shift))
            }
            None => descend(
                &coefficients,
                &Angle { upper, lambda: Fixed::from_source(angle.lambda.clone()) },
                zero,
            ),
        };
        let [b, d] = [b, d].map(|number| {
            let mut float = Float::new(bits);
            number.write(&mut float, unit, &mut Integer::new());
            float
        });
        cosine_from(&floats[0], angle, (b, d))
    };
    let threaded = Fixed::<LIMBS>::threaded(angles.len() * floats.len(), bits);
    Some(map_indices(angles.len(), threaded, |i| sum(&angles[i])))
}
