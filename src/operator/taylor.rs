//! The Taylor polynomial at the left end, which Caputo's derivative leaves out.

use crate::approximant::{Approximant, Piece, Weight};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::sample::Reading;
use crate::scalar::{Bits, Depth, Ratio, Real, RealExt, Size, Value};

/// A series is zero at an end if it is within this of its error.
const WITHIN_ERROR: Bits = Bits(1.0);
/// A limit is read from this depth on, at depths that grow by this factor, while each step is this
/// far above the error.
const FIRST_DEPTH: Depth = Depth(3.0);
const STRIDE: f64 = 1.15;
const CLEAR: Bits = Bits(2.0);
/// Guards correctness: steps that shrink by less than this factor may have no sum, as those of
/// `log(−log d)`. Others are summed as a geometric series, with a reserve.
const SLOWEST_RATIO: f64 = 0.95;
const RESERVE: Bits = Bits(1.0);
/// Guards correctness: steps that sink into the error at once leave at most this much above it, for
/// any power down to `d^(1/8)`.
const UNSEEN: Bits = Bits(7.0);

pub(super) fn is_whole<T: Real>(number: &T) -> bool {
    *number == number.int(number.to_f64().round() as i64)
}

/// The limit at the left end of a piece whose weight blows up, if its values settle before they are
/// lost in their error.
fn limit<T: Real>(piece: &Piece<T>) -> Option<Reading<T>> {
    let bits = piece.domain.bits();
    let at = |depth: Depth| {
        let site = Site::at_depth(Side::Left, depth, bits);
        let weight = piece.weight.at(&site)?;
        let value = piece.bounded_at(std::slice::from_ref(&site)).pop()?.map(|part| part * &weight);
        value.is_finite().then(|| (value, piece.series_error_at(&site)))
    };
    let depths = std::iter::successors(Some(FIRST_DEPTH), |&depth| Some(depth * STRIDE));
    let mut values = depths.take_while(|&depth| depth < Bits::of(bits).depth()).map_while(at);
    let (mut last, mut steps) = (values.next()?, Vec::new());
    for next in values {
        let step = next.0.distance(&last.0);
        if step > next.1 + CLEAR {
            steps.push(step);
            last = next;
        } else if steps.len() < 2 {
            return Some((next.0, next.1 + UNSEEN));
        } else {
            break;
        }
    }
    let &[before, step] = steps.last_chunk()?;
    // The steps themselves are known only to within the error.
    let step = step.plus(last.1);
    let ratio = Some((step - before).factor()).filter(|&ratio| ratio < SLOWEST_RATIO)?;
    Some((last.0, last.1.plus(step + Ratio::of(ratio / (1.0 - ratio)) + RESERVE)))
}

/// The value and the first derivatives at the left end, `count` in all; none if all are zero.
pub(super) fn taylor<T: Real, V: Value<Real = T>>(
    p: &Approximant<V>,
    count: usize,
) -> Result<Vec<Reading<T>>> {
    let undefined = |order: usize, what: &str| Error::Undefined {
        operation: "Caputo derivative",
        x: p.end(Side::Left).brief(),
        reason: match order {
            0 => format!("f {what}"),
            _ => format!("derivative {order} of f {what}"),
        },
        remedy: "take the Riemann–Liouville derivative, or a lower order",
    };
    let mut first = Approximant::<V>::new(vec![p.pieces[0].clone()], 0);
    let exponent = first.pieces[0].weight.exponents[0].clone();
    if first.pieces[0].chart.is_regular_at(Side::Left) && !is_whole(&exponent) {
        // Each term of dᵉ times a power series adds nothing to the polynomial, or blows up.
        first.pieces[0].weight = Weight::one(p.bits());
        let powers = (0..).map(|k| exponent.to_f64() + f64::from(k));
        for power in powers.take_while(|&power| power < (count - 1) as f64) {
            let piece = &first.pieces[0];
            if piece.at_cut(Side::Left).size() > piece.accuracy.error() + WITHIN_ERROR {
                return Err(undefined(power.ceil().max(0.0) as usize, "blows up"));
            }
            first = first.derivative()?;
        }
        return Ok(Vec::new());
    }
    let mut terms = Vec::new();
    for order in 0..count {
        let piece = &first.pieces[0];
        let value = piece.at_cut(Side::Left);
        terms.push(match piece.weight.exponents[0].to_f64() {
            0.0 => (value, piece.accuracy.error()),
            power if power > 0.0 => (value.map(|part| part.int(0)), Size::ZERO),
            _ if order == 0 => return Err(undefined(0, "blows up")),
            _ => limit(piece)
                .ok_or_else(|| undefined(order, "blows up, or is not seen to settle"))?,
        });
        first = first.derivative()?;
    }
    Ok(terms)
}
