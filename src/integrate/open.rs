//! Fejér's second rule, for a function that is analytic up to ends at which it cannot be sampled.
//!
//! With `t = sin²(θ/2)`, the integrand in `θ` is a sine series. It is accepted by its last terms.

use super::clenshaw_curtis::sines;
use super::sums::{fresh_indices, modulus, nested, size_or_nan};
use super::total::{Goal, Outcome, ROUNDING, Total};
use crate::dct::{Parity, shared_plan};
use crate::scalar::{Bits, Parts, Ratio, Real};

/// The terms by which a series is judged.
const LAST_TERMS: usize = 3;
/// Saves samples: the rule gives up unless each further node gains so many bits.
const LEAST_GAIN: f64 = 0.4;
/// The powers of `t` whose reciprocals are tried as the variable of a tail.
const TAIL_POWERS: [i64; 2] = [1, 2];

/// The integral over `[0, 1]` of the function that `values` gives at any `t`. The degree starts at
/// `first` and grows by `factor`; if both are odd, ½ is no node.
pub(super) fn integrate<T: Real>(
    values: impl Fn(Vec<T>) -> Outcome<Parts<Vec<T>>>,
    [first, factor]: [usize; 2],
    goal: &Goal,
    bits: u32,
) -> Outcome<Option<Total<T>>> {
    let (mut degree, mut known) = (first, None::<(Parts<Vec<T>>, Bits)>);
    loop {
        let sines = sines::<T>(degree, bits);
        let fresh: Vec<usize> =
            fresh_indices(degree, if known.is_some() { factor } else { degree }).collect();
        let nodes = fresh.iter().map(|&j| sines[j].clone() * &sines[j]).collect();
        let new = values(nodes)?.map(|values| {
            values
                .into_iter()
                .zip(&fresh)
                .map(|(v, &j)| v * &sines[j] * &sines[degree - j])
                .collect()
        });
        let zeros = || new.as_ref().map(|_| vec![sines[0].clone(); 2]);
        let (terms, before) = match known {
            Some((old, gained)) => (nested(old, new, factor), Some(gained)),
            None => (nested(zeros(), new, degree), None),
        };
        let sums = terms.clone().map(|terms| shared_plan(degree, bits).apply(terms, Parity::Odd));
        let last =
            size_or_nan(sums.as_ref().map(|sums| modulus(sums[degree - LAST_TERMS..].iter())));
        let mass = size_or_nan(terms.as_ref().map(|terms| modulus(terms.iter()))) + Ratio::of(3.0);
        let per_node = Ratio::of(degree as f64);
        // Three terms are no chance, so half the margin will do.
        if last - per_node <= goal.level(mass - per_node) + goal.margin * 0.5 {
            let integral = |sums: Vec<T>| {
                let odd = sums.into_iter().enumerate().take(degree).skip(1).step_by(2).rev();
                odd.fold(sines[0].clone(), |sum, (k, term)| sum + term.over(k as i64)).ldexp(1)
            };
            let error = (last + Bits(1.0)).plus(mass + ROUNDING - Bits::of(bits));
            let total = Total { value: sums.map(integral), error, mass };
            return Ok(Some(total.times(&sines[degree].clone().over(degree as i64))));
        }
        let (gained, added) = (mass.above(last), (degree - degree / factor) as f64);
        if gained.0.is_nan()
            || before.is_some_and(|before| (gained - before).0 < LEAST_GAIN * added)
        {
            return Ok(None);
        }
        (degree, known) = (degree * factor, Some((terms, gained)));
    }
}

/// The integral from `start` to infinity of a series in powers of `1/y`, or of `1/√y`.
pub(super) fn power_tail<T: Real>(
    values: impl Fn(Vec<T>) -> Outcome<Parts<Vec<T>>>,
    start: &T,
    goal: &Goal,
) -> Outcome<Option<Total<T>>> {
    for power in TAIL_POWERS {
        let integrand = |nodes: Vec<T>| {
            let position = |t: &T| (0..power).fold(start.clone(), |y, _| y / t);
            let positions: Vec<T> = nodes.iter().map(position).collect();
            Ok(values(positions.clone())?.map(|values| {
                let slopes = positions.iter().zip(&nodes).map(|(y, t)| y.clone().times(power) / t);
                values.into_iter().zip(slopes).map(|(value, slope)| value * slope).collect()
            }))
        };
        if let Some(total) = integrate(integrand, [8, 2], goal, start.bits())? {
            return Ok(Some(total));
        }
    }
    Ok(None)
}
