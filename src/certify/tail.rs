//! Bounds `|F − P|` between an end and its cut, where the series `P` is constant.

use rug::Float;

use super::certificate::Assumption;
use super::chart::Zone;
use super::geometry::Geometry;
use super::piece::ExactPiece;
use super::subject::Subject;
use crate::enclosure::{ComplexInterval, Frame, Interval};
use crate::error::{Result, Side};
use crate::scalar::Real;

/// The most times that a tail is divided.
const DIVISIONS: usize = 300;
/// After so many divisions a stretch is also bounded by interpolation, on this ellipse.
const PLAIN_DIVISIONS: usize = 16;
const ELLIPSE: i32 = 4;

/// `|f(x) − f(end)| ≤ constant·|x − end|^exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Holder {
    pub(crate) constant: f64,
    pub(crate) exponent: f64,
}

pub(super) struct Tail {
    /// The value of `P`.
    pub(super) value: ComplexInterval,
    /// The relative distance from the end to the cut.
    pub(super) length: Interval,
    /// Its upper bound is at least `|F − P|`.
    pub(super) bound: Interval,
    pub(super) assumption: Option<Assumption>,
}

/// A range of `ℓ = log d`, and the bound there or the reason why there is none.
struct Stretch {
    log: Interval,
    bound: Result<Float, String>,
}

impl Stretch {
    fn size(&self) -> f64 {
        self.bound.as_ref().map_or(f64::INFINITY, Real::log2_abs)
    }
}

/// A bound on `|F − value|` over a finite range of `ℓ`, for an `F` that is far flatter than its
/// enclosures show. If `|F| ≤ M` on the ellipse `ρ`, it is within `4Mρ⁻ⁿ/(ρ − 1)` of its interpolant
/// in `n + 1` Chebyshev points, whose Lebesgue constant is below `1 + log(n + 1)`. The degree aims at
/// an error well below `2^aim`.
fn interpolated(
    subject: &dyn Subject,
    piece: &ExactPiece,
    side: Side,
    log: &Interval,
    value: &ComplexInterval,
    aim: f64,
) -> Option<Float> {
    let (geometry, bits) = (&piece.fine[1], piece.fine[1].bits);
    let [low, high] = [log.low(), log.high()].map(|bound| Interval::exactly(bound, bits));
    let (centre, half) = ((&high + &low) / 2, (high - low) / 2);
    let at = |geometry: &Geometry, log: ComplexInterval| {
        geometry.expanded(subject, side, |terms| Frame::from_log(log, terms)).ok()
    };
    let axis = |sign: i32| (&half * (ELLIPSE * ELLIPSE + sign) / (2 * ELLIPSE)).symmetric();
    let [re, im] = [&centre + axis(1), axis(-1)].map(|part| part.with_bits(piece.coarse.bits));
    let most = at(&piece.coarse, ComplexInterval::new(re, im))?.largest();
    let degree = ((most.log2_abs() + 4.0 - aim) / f64::from(ELLIPSE).log2()).ceil().max(1.0);
    let degree = (degree <= f64::from(piece.stored_bits)).then_some(degree as i32)?;
    let sample = |j: i32| {
        let log = ComplexInterval::from(&centre + (Interval::pi(bits) * j / degree).cos() * &half);
        let is_narrow = |f: &ComplexInterval| (f - f).largest().log2_abs() < aim - 8.0;
        geometry
            .plain(subject, side, &log.exp())
            .ok()
            .filter(is_narrow)
            .or_else(|| at(geometry, log))
    };
    let (first, mut swing) = (sample(0)?, half.int(0));
    for j in 1..=degree {
        swing = swing.hull(&(sample(j)? - &first).modulus());
    }
    let rest =
        Interval::new(&most, bits) * 4 / (ELLIPSE - 1) * half.int(ELLIPSE.into()).powi(-degree);
    let bound = (first - value).modulus() + swing * (half.int((degree + 1).into()).ln() + 1) + rest;
    bound.is_finite().then(|| bound.largest())
}

impl Tail {
    pub(super) fn new(
        subject: &dyn Subject,
        piece: &ExactPiece,
        side: Side,
        holder: Option<Holder>,
    ) -> Result<Self> {
        // The higher precision allows for cancellation, in the few evaluations that a tail takes.
        let geometry @ Geometry { chart, lengths, bits, .. } = &piece.fine[1];
        let cut = &lengths[side as usize];
        let (value, length) = (piece.value_at_cut(side), chart.distance_at(side, cut));
        if cut.is_zero() && chart.is_regular_at(side) {
            return Ok(Tail { value, bound: length.clone(), length, assumption: None });
        }
        let log = match chart.spot(Zone { side, inner: false }, &cut.clone().into(), true).log {
            Some(log) => log.re().clone(),
            None => Interval::exactly(length.high(), *bits).ln(),
        };
        let stretch = |log: Interval| {
            let frame = |terms| Frame::from_log(log.clone().into(), terms);
            let found = geometry.expanded(subject, side, frame);
            let bound = found.and_then(|f| match (f - &value).largest() {
                bound if bound.is_finite() => Ok(bound),
                _ => Err("f over its weight cannot be shown to stay bounded".into()),
            });
            Stretch { log, bound }
        };
        let refusal = |log: &Interval, reason: &String| {
            let remedy = "move this end inwards or, if f cancels there, factor out its zero";
            piece.refusal(side, &log.exp(), format!("{reason}; {remedy}"))
        };
        if !log.is_finite() {
            return Err(piece.refusal(side, &length, "the cut is too far out".into()));
        }
        let at_cut = stretch(log.clone());

        if let Some(Holder { constant, exponent }) = holder.filter(|_| piece.is_plain()) {
            // f at the cut and f at x are each within C·δ^τ of f at the end.
            let reach = geometry.lines[0].real.step.clone() * &length;
            let change =
                reach.pow(&Interval::new(exponent, *bits)) * Interval::new(constant, *bits);
            let at_cut = at_cut.bound.map_err(|reason| refusal(&log, &reason))?;
            let assumption =
                Assumption::Holder { side, constant, exponent, reach: reach.largest() };
            let bound = change * 2 + Interval::new(&at_cut, *bits);
            return Ok(Tail { value, length, bound, assumption: Some(assumption) });
        }

        // The worst stretch is divided until its bound is near an error that f really has.
        let mut seen = piece.claimed_error.min(at_cut.size() + 64.0).max(at_cut.size());
        seen = seen.max(value.largest().log2_abs() - f64::from(piece.stored_bits) - 4.0);
        let mut worst = stretch(Interval::up_to(&log));
        let mut others: Vec<Stretch> = Vec::new();
        for division in 0..DIVISIONS {
            let high = Interval::exactly(worst.log.high(), *bits);
            let finite = worst.log.is_finite();
            let middle = if finite { worst.log.midpoint() } else { (&high * 2 - 1).midpoint() };
            let middle = Interval::exactly(&middle, *bits);
            let probe = stretch(middle.clone());
            if probe.bound.is_ok() {
                seen = seen.max(probe.size());
            }
            if (worst.bound.is_ok() && worst.size() <= seen + 0.5) || middle.low() < &-1e8 {
                break;
            }
            let low = if finite {
                Interval::exactly(worst.log.low(), *bits).hull(&middle)
            } else {
                Interval::up_to(&middle)
            };
            for mut half in [stretch(middle.hull(&high)), stretch(low)] {
                if division >= PLAIN_DIVISIONS
                    && half.size() > seen + 4.0
                    && let Some(bound) = interpolated(subject, piece, side, &half.log, &value, seen)
                    && bound.log2_abs() < half.size()
                {
                    half.bound = Ok(bound);
                }
                others.push(half);
            }
            others.sort_by(|a, b| a.size().total_cmp(&b.size()));
            worst = others.pop().unwrap_or(worst);
        }
        let mut bound = Interval::new(0, *bits);
        for Stretch { log, bound: found } in std::iter::once(&worst).chain(&others) {
            let found = found.as_ref().map_err(|reason| refusal(log, reason))?;
            bound = bound.hull(&Interval::new(found, *bits));
        }
        Ok(Tail { value, length, bound, assumption: None })
    }
}
