//! Sums over columns of samples.

use std::borrow::Borrow;

use crate::scalar::{Parts, Real, RealExt, Size};

/// Sums of moduli need no more bits than this.
const ROUGH_BITS: u32 = 53;

/// The sums of the terms of even and of odd index.
#[inline]
pub(super) fn halves<T: Real>(terms: impl Iterator<Item: Borrow<T>>, bits: u32) -> [T; 2] {
    alternately(terms, bits, |sum: T, term| sum + term.borrow())
}

/// Two sums that take turns, and so do not wait for each other.
#[inline]
fn alternately<T: Real, X>(
    terms: impl Iterator<Item = X>,
    bits: u32,
    add: impl Fn(T, X) -> T,
) -> [T; 2] {
    let zero = T::from_int(0, bits);
    let mut is_odd = false;
    let (next, last) = terms.fold((zero.clone(), zero), |(next, last), term| {
        is_odd = !is_odd;
        (last, add(next, term))
    });
    if is_odd { [last, next] } else { [next, last] }
}

/// The products of values and weights.
#[inline]
pub(super) fn products<'a, T: Real>(values: &'a [T], weights: &'a [T]) -> impl Iterator<Item = T> {
    values.iter().zip(weights).map(|(value, weight)| value.clone() * weight)
}

#[inline]
pub(super) fn dot<T: Real>(values: &[T], weights: &[T], bits: u32) -> T {
    let [even, odd] = halves::<T>(products(values, weights), bits);
    even + odd
}

/// The sum of the moduli of these terms.
#[inline]
pub(super) fn modulus<'a, T: Real>(terms: impl Iterator<Item = &'a T>) -> T {
    let [even, odd] = alternately(terms, ROUGH_BITS, T::plus_modulus);
    even + odd
}

/// `Σ |value|·weight`, or a little less for complex values. It is NaN if a value is.
#[inline]
pub(super) fn mass<T: Real>(values: &Parts<Vec<T>>, weights: &[T]) -> Size {
    let sum = |values: &Vec<T>| {
        let terms = values.iter().zip(weights).map(|(v, w)| v.with_bits(ROUGH_BITS).abs() * w);
        let [even, odd] = halves::<T>(terms, ROUGH_BITS);
        even + odd
    };
    size_or_nan(values.as_ref().map(sum))
}

pub(super) fn size_or_nan<T: Real>(value: Parts<T>) -> Size {
    if value.is_finite() { value.size() } else { Size(f64::NAN) }
}

/// The largest size of a part of any value, or NaN if one is not finite.
pub(super) fn largest<T: Real>(values: &Parts<Vec<T>>) -> Size {
    let all = || values.iter().flatten();
    if !all().all(T::is_finite) {
        return Size(f64::NAN);
    }
    let Some(first) = all().next() else { return Size::ZERO };
    let (least, most) = all().fold((first, first), |(least, most), value| {
        (if value < least { value } else { least }, if value > most { value } else { most })
    });
    least.size().max(most.size())
}

/// The indices below `count` that are no multiples of `factor`: what a nested grid adds.
pub(super) fn fresh_indices(count: usize, factor: usize) -> impl Iterator<Item = usize> {
    (0..count).step_by(factor).flat_map(move |start| start + 1..count.min(start + factor))
}

/// A nested grid from its old values and those at the [`fresh_indices`].
pub(super) fn nested<T>(old: Parts<Vec<T>>, fresh: Parts<Vec<T>>, factor: usize) -> Parts<Vec<T>> {
    old.zip(fresh).map(|(old, fresh)| {
        let (mut all, mut fresh) = (Vec::with_capacity(old.len() + fresh.len()), fresh.into_iter());
        for value in old {
            all.push(value);
            all.extend(fresh.by_ref().take(factor - 1));
        }
        all
    })
}
