//! Bounds `|f − p|` between an end and its cut, where `p` is constant.

use rug::Float;

use super::Subject;
use super::certificate::Assumption;
use super::piece::{ExactPiece, Geometry};
use crate::enclosure::{ComplexInterval, Frame, Interval};
use crate::error::{Result, Side};

/// The most times that a tail is divided.
const DIVISIONS: usize = 300;

/// `|f(x) − f(end)| ≤ constant·|x − end|^exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Holder {
    pub(super) constant: f64,
    pub(super) exponent: f64,
}

pub(super) struct Tail {
    /// The value of `p`.
    pub(super) value: ComplexInterval,
    /// The relative distance from the end to the cut.
    pub(super) length: Interval,
    /// Its upper bound is at least `|f − p|`.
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
        self.bound.as_ref().map_or(f64::INFINITY, crate::scalar::Real::log2_abs)
    }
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
        let log = chart.frame(&chart.level(&cut.clone().into()), false).log.re().clone();
        let (value, length) = (piece.value_at_cut(side), chart.distance_at(cut));
        let stretch = |log: Interval| {
            let x = geometry.expanded_x(side, Frame::from_log(log.clone().into()));
            let bound = subject.expand(&x).and_then(|f| match (f.value() - &value).largest() {
                bound if bound.is_finite() => Ok(bound),
                _ => Err("f cannot be shown to stay bounded".into()),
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

        if let Some(Holder { constant, exponent }) = holder {
            // f at the cut and f at x are each within C·δ^τ of f at the end.
            let reach = geometry.width() * &length;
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
        let mut worst = stretch(Interval::up_to(&log));
        let mut others: Vec<Stretch> = Vec::new();
        for _ in 0..DIVISIONS {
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
            others.extend([stretch(middle.hull(&high)), stretch(low)]);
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
