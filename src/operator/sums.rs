//! The breakpoints of a convolution, which are the sums of the operands' knots: their ends and breakpoints.
//!
//! A distance between two sums is added up from the widths of the pieces between their knots. So a
//! narrow piece keeps its digits beside a wide one, which a difference of two sums would lose.

use std::cmp::Ordering;

use super::stretch::infinity;
use crate::approximant::{Approximant, End};
use crate::error::{Error, Result, Side};
use crate::scalar::{Bits, Real, RealExt, Size, Value};

/// A width, or an end, is within so many last bits of the one that it stands for.
const ROUNDING: Bits = Bits(2.0);

/// A finite breakpoint of the result, with the pairs of knots whose sum it is.
pub(super) struct Sum<T> {
    pub(super) end: End<T>,
    pub(super) pairs: Vec<[usize; 2]>,
}

pub(super) struct Sums<T> {
    /// In increasing order.
    pub(super) all: Vec<Sum<T>>,
    /// The lengths of each operand's pieces.
    lengths: [Vec<T>; 2],
    /// For each pair of knots, the one that stands for all with the same sum.
    leaders: Vec<Vec<[usize; 2]>>,
}

/// One sum as the origin: how far its two knots lie past each knot of their operands.
pub(super) struct Origin<T>([Vec<T>; 2]);

impl<T: Real> Origin<T> {
    fn new(lengths: &[Vec<T>; 2], pair: [usize; 2]) -> Self {
        Origin([0, 1].map(|k| {
            let (lengths, knot) = (&lengths[k], pair[k]);
            let mut past = vec![lengths[0].int(0); lengths.len() + 1];
            (0..knot).rev().for_each(|j| past[j] = past[j + 1].clone() + &lengths[j]);
            (knot..lengths.len()).for_each(|j| past[j + 1] = past[j].clone() - &lengths[j]);
            past
        }))
    }

    /// How far it lies past the sum of a pair, with the rounding that cancellation has uncovered. It
    /// is NaN for opposite infinities.
    fn past(&self, [i, j]: [usize; 2]) -> (T, Size) {
        let (first, second) = (&self.0[0][i], &self.0[1][j]);
        let cancels = first.is_below_zero() != second.is_below_zero();
        let doubt = first.size().min(second.size()) + ROUNDING - Bits::of(first.bits());
        (first.clone() + second, if cancels && doubt.is_finite() { doubt } else { Size::ZERO })
    }
}

fn sum_of_ends<T: Real>(first: &End<T>, second: &End<T>, bits: u32) -> End<T> {
    let exact = match (first.exact.as_deref(), second.exact.as_deref()) {
        (_, Some("0")) => first.exact.clone(),
        (Some("0"), _) => second.exact.clone(),
        (Some(first), Some(second)) => Some(format!("({first})+({second})").into()),
        _ => None,
    };
    End { value: first.value.with_bits(bits) + &second.value, exact }
}

impl<T: Real> Sums<T> {
    pub(super) fn new<V: Value<Real = T>>(
        operands: [&Approximant<V>; 2],
        bits: u32,
    ) -> Result<Self> {
        let lengths = operands.map(|p| {
            let lengths = p.pieces.iter().map(|piece| match piece.domain.infinite_side() {
                None => piece.domain.width.with_bits(bits),
                Some(_) => infinity(bits),
            });
            lengths.collect::<Vec<T>>()
        });
        let knots = operands.map(|p| {
            let later = p.pieces.iter().map(|piece| &piece.domain.ends[1]);
            Vec::from_iter([p.end(Side::Left)].into_iter().chain(later))
        });
        let mut leaders: Vec<Vec<_>> =
            (0..knots[0].len()).map(|i| (0..knots[1].len()).map(|j| [i, j]).collect()).collect();
        let sum = |&[i, j]: &[usize; 2]| (sum_of_ends(knots[0][i], knots[1][j], bits), [i, j]);
        let mut ends: Vec<_> =
            leaders.iter().flatten().map(sum).filter(|sum| sum.0.value.is_finite()).collect();
        ends.sort_by(|a, b| a.0.value.partial_cmp(&b.0.value).unwrap_or(Ordering::Equal));

        let mut all: Vec<Sum<T>> = Vec::new();
        for (end, [i, j]) in ends {
            if let Some(last) = all.last_mut() {
                let (distance, doubt) = Origin::new(&lengths, [i, j]).past(last.pairs[0]);
                let of_ends = knots[0][i].value.size().max(knots[1][j].value.size());
                let of_ends = of_ends + ROUNDING - Bits::of(bits);
                // Without cancellation, two sums are known to differ.
                if doubt > Size::ZERO && distance.size() <= doubt.plus(of_ends) {
                    leaders[i][j] = last.pairs[0];
                    last.pairs.push([i, j]);
                    continue;
                } else if !distance.is_above_zero() || end.value <= last.end.value {
                    return Err(Error::Inseparable { x: end.value.brief(), bits });
                }
            }
            all.push(Sum { end, pairs: vec![[i, j]] });
        }
        Ok(Sums { all, lengths, leaders })
    }

    pub(super) fn origin(&self, index: usize) -> Origin<T> {
        Origin::new(&self.lengths, self.all[index].pairs[0])
    }

    /// How far an origin lies past the sum of two knots, and the rounding of that beyond its last bit.
    pub(super) fn past(&self, origin: &Origin<T>, [i, j]: [usize; 2]) -> (T, Size) {
        origin.past(self.leaders[i][j])
    }
}
