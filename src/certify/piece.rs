//! One piece of an approximant as exact data: its ends, its map and its series.

use std::any::Any;

use rug::Float;

use super::Subject;
use super::chart::Chart;
use crate::approximant::Piece;
use crate::enclosure::{ComplexInterval, Expansion, Frame, Interval};
use crate::error::{Error, Result, Side};
use crate::map::Map;
use crate::scalar::{Real, RealExt, map_indices};

/// The precision of boxes, beyond the bits that the position of the piece takes.
const BOX_BITS: u32 = 64;
/// The bits beyond the approximant's for values on the grid. The transform costs about 25 of them.
const GUARD_BITS: u32 = 64;
/// A value that comes out too wide is tried again at these multiples of the precision.
const PRECISION_STEPS: [u32; 3] = [1, 2, 5];

/// The ends, the map and the cuts at one precision.
#[derive(Clone, Debug)]
pub(super) struct Geometry {
    ends: [Expansion; 2],
    width: Expansion,
    pub(super) chart: Chart,
    pub(super) lengths: [Interval; 2],
    pub(super) bits: u32,
}

/// An enclosure of a scalar. The short decimal of a machine float or a `Float` is not its value.
fn enclosed<T: Real>(number: &T, bits: u32) -> Result<Interval> {
    let any: &dyn Any = number;
    match any.downcast_ref::<Float>() {
        Some(float) => Ok(Interval::new(float, bits)),
        None if any.is::<f64>() || any.is::<f32>() => Ok(Interval::new(number.to_f64(), bits)),
        // A double-double may have more bits than its precision, to which a reader of its file rounds it.
        None => {
            let text = number.to_decimal();
            let read =
                Float::from_decimal(&text, number.bits()).map(|read| Interval::new(&read, bits));
            let exact = Interval::from_decimal(&text, bits)?;
            Ok(read.map_or(exact.clone(), |read| exact.hull(&read)))
        }
    }
}

impl Geometry {
    fn new<T: Real>(subject: &dyn Subject, piece: &Piece<T>, bits: u32) -> Result<Self> {
        let end = |side: Side| {
            let end = &piece.domain.ends[side as usize];
            let stored = enclosed(&end.value, bits.max(end.value.bits()))?.aimed(bits);
            let Some(text) = &end.exact else { return Ok(stored.into()) };
            let exact = subject.end(text, bits)?;
            if (exact.value().re() - &stored).least() << (piece.domain.bits() - 2)
                > stored.largest()
            {
                let reason = format!("the approximant gives it the value {}", end.value.brief());
                return Err(Error::Unproved { place: format!("at the end {text}"), reason });
            }
            Ok(exact)
        };
        let ends: [Expansion; 2] = [end(Side::Left)?, end(Side::Right)?];
        let width = &ends[1] - &ends[0];
        if !(width.value().is_finite() && width.value().re().low() > &0) {
            let (place, reason) = ("on a piece".into(), "its ends cannot be told apart".into());
            return Err(Error::Unproved { place, reason });
        }
        // Evaluation divides by the stored width, so the proof must be about the same one.
        let stored = enclosed(&piece.domain.width, bits)?;
        if (width.value().re() - &stored).least() << (piece.domain.bits() - 2) > stored.largest() {
            let reason = "its width is not the distance between its ends".into();
            return Err(Error::Unproved { place: "on a piece".into(), reason });
        }
        let alpha = piece.map().alpha().map(|alpha| enclosed(alpha, bits)).transpose()?;
        let chart = Chart::new(piece.map().kind(), alpha.as_ref(), bits)?;
        let [left, right] = piece.lengths().map(|length| enclosed(length, bits));
        Ok(Geometry { ends, width, chart, lengths: [left?, right?], bits })
    }

    pub(super) fn end(&self, side: Side) -> &Interval {
        self.ends[side as usize].value().re()
    }

    pub(super) fn width(&self) -> &Interval {
        self.width.value().re()
    }

    /// `L₀ + L₁`.
    pub(super) fn span(&self) -> Interval {
        &self.lengths[0] + &self.lengths[1]
    }

    /// `x` at the relative distance `d` from an end.
    pub(super) fn x(&self, side: Side, d: &Interval) -> Interval {
        let inwards = self.width() * d;
        self.end(side) + if side == Side::Left { inwards } else { -inwards }
    }

    /// The same as an expansion about that end.
    pub(super) fn expanded_x(&self, side: Side, frame: Frame) -> Expansion {
        let inwards = &self.width * Expansion::distance(frame);
        &self.ends[side as usize] + if side == Side::Left { inwards } else { -inwards }
    }
}

#[derive(Clone, Debug)]
pub(super) struct ExactPiece {
    /// For boxes.
    pub(super) coarse: Geometry,
    /// For points, by rising precision.
    pub(super) fine: Vec<Geometry>,
    pub(super) coefficients: Vec<ComplexInterval>,
    /// The precision of the approximant.
    pub(super) stored_bits: u32,
    /// `log₂` of the error that the approximant claims, which serves as a first guess only.
    pub(super) claimed_error: f64,
    /// For first guesses at `ψ`.
    map: Map<Float>,
    pub(super) end_names: [String; 2],
}

impl ExactPiece {
    pub(super) fn new<T: Real>(subject: &dyn Subject, piece: &Piece<T>) -> Result<Self> {
        let domain = &piece.domain;
        let end_names = domain.ends.each_ref().map(|end| end.brief());
        let refusal = |side: Side, reason: &str| Error::Unproved {
            place: format!("at x = {}", end_names[side as usize]),
            reason: reason.into(),
        };
        if let Some(side) = domain.infinite_side() {
            let reason = "an infinite interval cannot be certified; use a finite one";
            return Err(refusal(side, reason));
        }
        if let Some(side) =
            Side::BOTH.into_iter().find(|&s| !piece.exponents()[s as usize].is_nil())
        {
            let reason = "a blow-up cannot be certified; multiply f by a power that bounds it";
            return Err(refusal(side, reason));
        }
        let farthest = piece.interval().map(T::log2_abs).into_iter().fold(f64::MIN, f64::max);
        let position = (farthest - domain.width.log2_abs()).clamp(0.0, domain.bits().into()) as u32;
        let bits = (domain.bits() + GUARD_BITS).next_multiple_of(64);
        let fine =
            PRECISION_STEPS.iter().map(|k| Geometry::new(subject, piece, k * bits + position));
        let coefficient = |k: usize| {
            let re = enclosed(&piece.coefficients()[k], bits)?;
            let im = piece.imaginary_coefficients().map(|im| enclosed(&im[k], bits));
            Ok(ComplexInterval::new(re, im.unwrap_or(Ok(Interval::new(0, 2)))?))
        };
        let alpha = piece.map().alpha().map(|alpha| enclosed(alpha, bits)).transpose()?;
        Ok(ExactPiece {
            coarse: Geometry::new(subject, piece, BOX_BITS + position)?,
            fine: fine.collect::<Result<_>>()?,
            coefficients: (0..=piece.degree()).map(coefficient).collect::<Result<_>>()?,
            stored_bits: domain.bits(),
            claimed_error: piece.accuracy.interior.0,
            map: Map::new(piece.map().kind(), alpha.map(|alpha| alpha.midpoint()))?,
            end_names,
        })
    }

    pub(super) fn geometry(&self) -> &Geometry {
        &self.fine[0]
    }

    pub(super) fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// `Σ cₖ·weight(k)`.
    fn weighted_sum(&self, weight: impl Fn(i32) -> Interval + Sync + Send) -> ComplexInterval {
        let term = |k: usize| self.coefficients[k].times_real(&weight(k as i32));
        let terms = map_indices(self.coefficients.len(), true, term);
        terms.iter().fold(self.coefficients[0].int(0), |sum, term| sum + term)
    }

    /// The value of the series at a cut, and so of `p` beyond it.
    pub(super) fn value_at_cut(&self, side: Side) -> ComplexInterval {
        self.weighted_sum(|k| {
            Interval::new(if side == Side::Right && k % 2 == 1 { -1 } else { 1 }, 2)
        })
    }

    /// The values of `p` on the part of `x` that lies in this piece, if any may.
    pub(super) fn enclose(&self, x: &Interval) -> Option<ComplexInterval> {
        let geometry = self.geometry();
        let [left, right] = [x - geometry.end(Side::Left), geometry.end(Side::Right) - x];
        if left.high() < &0 || right.high() < &0 {
            return None;
        }
        let (side, near) =
            if left.high() <= right.high() { (Side::Left, left) } else { (Side::Right, right) };
        let d = near / geometry.width();
        let reach =
            self.reach_beyond(side, d.high(), -1).hull(&self.reach_beyond(side, d.low(), 1));
        let s = if side == Side::Left { -reach } else { reach };
        let u = (s + &geometry.lengths[0]) / geometry.span();
        let angle = u * Interval::pi(geometry.bits);
        Some(self.weighted_sum(|k| (&angle * k).cos()))
    }

    /// A bound below (`direction` −1) or above (+1) the reach at which the distance to an end is
    /// `d`, that reach being held between the cuts. The distance falls as the reach grows.
    fn reach_beyond(&self, side: Side, d: &Float, direction: i32) -> Interval {
        let Geometry { chart, lengths, bits, .. } = self.geometry();
        let (least, most) = (-&lengths[1 - side as usize], &lengths[side as usize]);
        if *d <= *chart.distance_at(most).low() {
            return most.clone();
        } else if *d >= *chart.distance_at(&least).high() {
            return least;
        }
        let guess = self.map.forward(Side::Right, Float::with_val(*bits, d));
        let guess = guess.ok().filter(Float::is_finite).unwrap_or_else(|| Float::new(*bits));
        for shift in (0..*bits as i32 - 8).rev().step_by(4) {
            let v =
                Interval::new(&(guess.clone() + (Float::with_val(2, direction) >> shift)), *bits);
            let found = chart.distance_at(&v);
            let holds = if direction > 0 { found.high() <= d } else { found.low() >= d };
            if holds && least.high() <= v.low() && v.high() <= most.low() {
                return v;
            }
        }
        if direction > 0 { most.clone() } else { least }
    }

    /// The refusal for a point at the relative distance `d` from an end.
    pub(super) fn refusal(&self, side: Side, d: &Interval, reason: String) -> Error {
        let (geometry, name) = (self.geometry(), &self.end_names[side as usize]);
        let sign = if side == Side::Left { '+' } else { '-' };
        let place = if d.contains(&0) {
            format!("at x = {name}")
        } else if d.high() < &1e-4 {
            format!("near x = {name} {sign} {:.2e}", (geometry.width() * d).midpoint())
        } else {
            let digits = 5 + (self.coarse.bits - BOX_BITS) as usize * 3 / 10;
            let x = geometry.x(side, d).midpoint();
            let short = format!("{x:.digits$}");
            let plain =
                short.parse().ok().filter(|x: &f64| digits < 16 && (1e-4..1e15).contains(&x.abs()));
            format!("near x = {}", plain.map_or(short, |x| x.to_string()))
        };
        Error::Unproved { place, reason }
    }
}
