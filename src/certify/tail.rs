//! Bounds `|F − P|` between an end and its cut, where the series `P` is constant.

use rug::Float;

use super::certificate::Assumption;
use super::chart::Zone;
use super::everett::BITS;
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
    /// A size that `|F − P|` reaches, and the distance at which it does.
    pub(super) witness: Option<(Float, Interval)>,
    pub(super) assumption: Option<Assumption>,
}

/// A range of `ℓ = log d`, and the distances of `F` from a value there or the reason why there are none.
struct Stretch {
    log: Interval,
    distance: Result<Interval, String>,
}

impl Stretch {
    fn size(&self) -> f64 {
        self.distance.as_ref().map_or(f64::INFINITY, |distance| distance.high().log2_abs())
    }
}

/// The comparison of `F` with a constant, towards one end.
struct Comparison<'a> {
    subject: &'a dyn Subject,
    piece: &'a ExactPiece,
    side: Side,
    value: ComplexInterval,
}

impl Comparison<'_> {
    /// The higher precision allows for cancellation, in the few evaluations that a tail takes.
    fn stretch(&self, log: Interval) -> Stretch {
        let frame = |terms| Frame::from_log(log.clone().into(), terms);
        let found = self.piece.fine[1].expanded(self.subject, self.side, frame);
        let distance = found.and_then(|f| match (f - &self.value).modulus() {
            distance if distance.is_finite() => Ok(distance.with_bits(BITS)),
            _ => Err("f over its weight cannot be shown to stay bounded".into()),
        });
        Stretch { log, distance }
    }

    fn checked(&self, Stretch { log, distance }: &Stretch) -> Result<Interval> {
        let remedy = "move this end inwards or, if f cancels there, factor out its zero";
        let refusal =
            |reason| self.piece.refusal(self.side, &log.exp(), format!("{reason}; {remedy}"));
        distance.clone().map_err(refusal)
    }

    /// A bound on `|F − value|` over a finite range of `ℓ`, for an `F` that is far flatter than its
    /// enclosures show. If `|F| ≤ M` on the ellipse `ρ`, it is within `4Mρ⁻ⁿ/(ρ − 1)` of its interpolant
    /// in `n + 1` Chebyshev points, whose Lebesgue constant is below `1 + log(n + 1)`. The degree aims at
    /// an error well below `2^aim`.
    fn interpolated(&self, log: &Interval, aim: f64) -> Option<Interval> {
        let Comparison { subject, piece, side, ref value } = *self;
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
            let log =
                ComplexInterval::from(&centre + (Interval::pi(bits) * j / degree).cos() * &half);
            let is_narrow =
                |f: &ComplexInterval| f.re().width().max(&f.im().width()).log2_abs() < aim - 8.0;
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
        let bound =
            (first - value).modulus() + swing * (half.int((degree + 1).into()).ln() + 1) + rest;
        bound.is_finite().then(|| bound.hull(&half.int(0)))
    }

    /// A bound on the distance for `ℓ` up to `top`, and the point at which it was seen to be largest.
    /// The worst stretch is divided until its bound is near that, or below `2^enough`.
    fn up_to(&self, top: &Interval, enough: f64) -> Result<(Interval, Stretch)> {
        let (bits, mut witness) = (top.bits(), self.stretch(top.clone()));
        let floor = self.value.largest().log2_abs() - f64::from(self.piece.stored_bits) - 4.0;
        let mut seen = enough.min(witness.size() + 64.0).max(witness.size()).max(floor);
        let mut worst = self.stretch(Interval::up_to(top));
        let mut others: Vec<Stretch> = Vec::new();
        for division in 0..DIVISIONS {
            let high = Interval::exactly(worst.log.high(), bits);
            let finite = worst.log.is_finite();
            let middle = if finite { worst.log.midpoint() } else { (&high * 2 - 1).midpoint() };
            let middle = Interval::exactly(&middle, bits);
            // The longer it takes, the less is asked: from half a bit to two and a half.
            let slack = (0.5 + division as f64 / 16.0).min(2.5);
            let is_tight = |seen: f64| worst.distance.is_ok() && worst.size() <= seen + slack;
            if !is_tight(seen) {
                let probe = self.stretch(middle.clone());
                if probe.distance.is_ok() && probe.size() > witness.size() {
                    (seen, witness) = (seen.max(probe.size()), probe);
                }
            }
            if is_tight(seen) || middle.low() < &-1e8 {
                break;
            }
            let low = match finite {
                true => Interval::exactly(worst.log.low(), bits).hull(&middle),
                false => Interval::up_to(&middle),
            };
            for mut half in [self.stretch(middle.hull(&high)), self.stretch(low)] {
                if division >= PLAIN_DIVISIONS
                    && half.size() > seen + 4.0
                    && let Some(distance) = self.interpolated(&half.log, seen)
                    && distance.high().log2_abs() < half.size()
                {
                    half.distance = Ok(distance);
                }
                others.push(half);
            }
            others.sort_by(|a, b| a.size().total_cmp(&b.size()));
            worst = others.pop().unwrap_or(worst);
        }
        let widen = |bound: Interval, next| self.checked(next).map(|next| bound.hull(&next));
        Ok((others.iter().try_fold(self.checked(&worst)?, widen)?, witness))
    }
}

impl Tail {
    /// The tail beyond the cut on one side.
    pub(super) fn new(
        subject: &dyn Subject,
        piece: &ExactPiece,
        side: Side,
        holder: Option<Holder>,
    ) -> Result<Self> {
        let Geometry { chart, lengths, lines, bits, .. } = &piece.fine[1];
        let cut = &lengths[side as usize];
        let (value, length) = (piece.value_at_cut(side), chart.distance_at(side, cut));
        let comparison = Comparison { subject, piece, side, value: value.clone() };
        let none = Tail { value, bound: cut.int(0), length, witness: None, assumption: None };
        if cut.is_zero() && chart.is_regular_at(side) {
            return Ok(none);
        }
        let log = match chart.spot(Zone { side, inner: false }, &cut.clone().into(), true).log {
            Some(log) => log.re().clone(),
            None => Interval::exactly(none.length.high(), *bits).ln(),
        };
        if !log.is_finite() {
            return Err(piece.refusal(side, &none.length, "the cut is too far out".into()));
        }
        if let Some(Holder { constant, exponent }) = holder.filter(|_| piece.is_plain()) {
            // f at the cut and f at x are each within C·δ^τ of f at the end.
            let reach = &lines[0].real.step * &none.length;
            let change =
                reach.pow(&Interval::new(exponent, *bits)) * Interval::new(constant, *bits);
            let bound = change * 2 + comparison.checked(&comparison.stretch(log))?;
            let assumption =
                Assumption::Holder { side, constant, exponent, reach: reach.largest() };
            return Ok(Tail { bound, assumption: Some(assumption), ..none });
        }
        let (bound, Stretch { log, distance }) = comparison.up_to(&log, piece.claimed_error)?;
        // Beside a regular end, P may not be the constant.
        let distance = distance.ok().filter(|_| !chart.is_regular_at(side));
        Ok(Tail { bound, witness: distance.map(|error| (error.least(), log.exp())), ..none })
    }

    /// One whole half of a piece, where `F` is compared with zero, until that is below `2^enough`.
    pub(super) fn half(
        subject: &dyn Subject,
        piece: &ExactPiece,
        side: Side,
        enough: f64,
    ) -> Result<Self> {
        let length = Interval::new(0.5, piece.fine[1].bits);
        let value = ComplexInterval::from(length.int(0));
        let comparison = Comparison { subject, piece, side, value: value.clone() };
        let (bound, _) = comparison.up_to(&length.ln(), enough)?;
        Ok(Tail { value, length, bound, witness: None, assumption: None })
    }
}
