//! The operands of a quotient, with the zeros at their regular ends moved into their weights.

use std::borrow::Cow;

use super::derived::{Charts, combine};
use super::roots::{CLEAR, zeros};
use crate::approximant::{Accuracy, Approximant, NodeRange, Piece, Weight};
use crate::dct::fast_degree;
use crate::error::{Error, Result, Side};
use crate::scalar::{Bits, Parts, Ratio, Real, Size, Value};
use crate::series::resolve;

/// Each zero that is divided out costs digits, and this many must be left.
const LEAST_ACCURACY: Bits = Bits(10.0);

/// Fails if a piece is zero anywhere, to within its error.
fn check_divisor<T: Real>(piece: &Piece<T>) -> Result<()> {
    let count = fast_degree::<T>(2 * piece.degree());
    let is_zero = |value: &Parts<T>| value.size() <= piece.accuracy.error() + CLEAR + Bits(1.0);
    let on_grid = piece
        .series
        .as_ref()
        .map(|series| series.values(count))
        .into_rows()
        .position(|value| is_zero(&value));
    let on_grid = on_grid.map(|j| piece.chart.map.site(&piece.chart.s(j as i64, count)));
    let sites: Vec<_> = piece
        .series
        .iter()
        .flat_map(|part| zeros(piece, part).roots)
        .map(|root| root.site)
        .collect();
    let root = piece.bounded_at(&sites).iter().position(is_zero).map(|k| sites[k].clone());
    root.or(on_grid)
        .map_or(Ok(()), |site| Err(Error::DivisionByZero { x: piece.domain.describe(&site) }))
}

/// The same piece with one more power of the distance in its weight, and its series `P` replaced by
/// `(P − P(end))/distance`.
fn deflated<T: Real>(piece: &Piece<T>, side: Side) -> Result<Piece<T>> {
    let (chart, at_end) = (&piece.chart, piece.at_cut(side));
    let error = piece.accuracy.error() + Ratio::of(piece.markov_factor().max(4.0));
    let (series, error, scale) =
        resolve(fast_degree::<T>(piece.degree() * 3 / 2 + 32), error, |count| {
            let distances = chart.over_nodes(NodeRange::all(count), T::SLOW, |node| {
                chart.map.site_of(node).distance_to(side)
            });
            let values = piece.series.as_ref().map(|series| series.values(count)).into_rows();
            Ok(Parts::from_rows(values.zip(distances).enumerate().map(|(j, (value, distance))| {
                match j == side as usize * count {
                    true => piece.slope_from(side),
                    false => {
                        value.zip(at_end.as_ref()).map(|(value, end)| (value - end) / &distance)
                    }
                }
            })))
        })?;
    let (mut exponents, mut vanishes) = (piece.weight.exponents.clone(), piece.accuracy.vanishes);
    exponents[side as usize] = exponents[side as usize].clone().plus(1);
    vanishes[side as usize] = false;
    let accuracy =
        Accuracy { slivers: piece.accuracy.slivers, ..Accuracy::uniform(scale, error, vanishes) };
    Ok(Piece { weight: Weight::new(exponents), series, accuracy, ..piece.clone() })
}

/// Whether the series is zero at a regular end, and has digits enough to tell.
fn vanishes<T: Real>(piece: &Piece<T>, side: Side) -> bool {
    let error = piece.accuracy.error();
    piece.chart.is_regular_at(side)
        && piece.at_cut(side).size() <= error
        && error + Ratio::of(piece.markov_factor()) + LEAST_ACCURACY < piece.accuracy.scale
}

/// Operands with the same quotient, of which the second has a series that is nowhere zero.
pub(super) fn without_zeros<'a, V: Value>(
    dividend: &'a Approximant<V>,
    divisor: &'a Approximant<V>,
) -> Result<[Cow<'a, Approximant<V>>; 2]> {
    let Err(zero) = divisor.pieces.iter().try_for_each(check_divisor) else {
        return Ok([dividend, divisor].map(Cow::Borrowed));
    };
    // Each is fitted again on the pieces of both, unless it has those already and with regular ends.
    let is_alike = dividend
        .pieces
        .iter()
        .map(|piece| &piece.domain)
        .eq(divisor.pieces.iter().map(|piece| &piece.domain));
    let operands = [dividend, divisor];
    let regular = |k: usize| match is_alike
        && operands[k].pieces.iter().all(|piece| piece.map().kind().has_regular_end())
    {
        true => Ok(operands[k].clone()),
        false => combine(
            operands,
            dividend.interval(),
            Charts::Regular,
            |ends| ends[k].clone(),
            |readings| readings[k].clone(),
        ),
    };
    let (Ok(mut dividend), Ok(mut divisor)) = (regular(0), regular(1)) else { return Err(zero) };
    for (above, below) in dividend.pieces.iter_mut().zip(&mut divisor.pieces) {
        for side in Side::BOTH {
            while vanishes(below, side) {
                *below = deflated(below, side)?;
                if vanishes(above, side) {
                    *above = deflated(above, side)?;
                } else if above.at_cut(side).size() <= above.accuracy.error() + CLEAR
                    && above.accuracy.scale != Size::ZERO
                {
                    // The dividend has no digit there, so the quotient would have none nearby.
                    return Err(zero);
                }
            }
        }
        check_divisor(below)?;
    }
    Ok([dividend, divisor].map(Cow::Owned))
}
