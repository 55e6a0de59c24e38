//! One piece of an approximant as exact data: its ends, its weight, its map and its series.

use std::any::Any;

use rug::Float;

use super::arm::{BOX_BITS, Lines, Reach};
use super::chart::Chart;
use super::geometry::Geometry;
use super::subject::{Place, Subject};
use super::weight::Exponent;
use crate::approximant::Piece;
use crate::enclosure::{ComplexInterval, Interval};
use crate::error::{Error, Result, Side};
use crate::map::Map;
use crate::scalar::{Real, RealExt, map_indices};

/// The bits beyond the approximant's for values on the grid. The transform costs up to 22 of them.
const GUARD_BITS: u32 = 40;
/// A value that comes out too wide is tried again at these multiples of the precision.
const PRECISION_STEPS: [u32; 3] = [1, 2, 5];

/// The constant that the text of an exact end stands for.
pub(crate) type Reader<'a> = &'a dyn Fn(&str) -> Result<Place>;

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

/// An end of a piece, exactly.
fn place<T: Real>(piece: &Piece<T>, side: Side, read: Reader) -> Result<Place> {
    let end = &piece.domain.ends[side as usize];
    if !end.value.is_finite() {
        return Ok(Place::infinite(if side == Side::Left { -1 } else { 1 }));
    }
    let bits = piece.domain.bits();
    let stored = enclosed(&end.value, (bits + BOX_BITS).max(end.value.bits()))?;
    let Some(text) = &end.exact else {
        return Ok(Place::finite(&end.brief(), move |bits| Ok(stored.clone().aimed(bits).into())));
    };
    let exact = read(text)?;
    if (exact.at(stored.bits())?.value().re() - &stored).least() << (bits - 2) > stored.largest() {
        let reason = format!("the approximant gives it the value {}", end.value.brief());
        return Err(Error::Unproved { place: format!("at the end {text}"), reason });
    }
    Ok(exact)
}

/// The piece from both ends.
fn lines<T: Real>(piece: &Piece<T>, [left, right]: &[Place; 2], bits: u32) -> Result<[Lines; 2]> {
    let stored = enclosed(&piece.domain.width, bits.max(piece.domain.bits()))?;
    let lines = [Lines::new(left, right, &stored, bits)?, Lines::new(right, left, &stored, bits)?];
    let refusal =
        |reason: &str| Error::Unproved { place: "on a piece".into(), reason: reason.into() };
    let width = &lines[0].real.step;
    if lines[0].real.reach != Reach::Finite {
        Ok(lines)
    } else if !(width.is_finite() && width.low() > &0) {
        Err(refusal("its ends cannot be told apart"))
    } else if (width - &stored).least() << (piece.domain.bits() - 2) > stored.largest() {
        // Evaluation divides by the stored width, so the proof must be about the same one.
        Err(refusal("its width is not the distance between its ends"))
    } else {
        Ok(lines)
    }
}

#[derive(Clone)]
pub(super) struct ExactPiece {
    pub(super) ends: [Place; 2],
    pub(super) weight: [Exponent; 2],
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
    pub(super) map: Map<Float>,
}

impl ExactPiece {
    pub(super) fn new<T: Real>(
        subject: &dyn Subject,
        piece: &Piece<T>,
        read: Reader,
    ) -> Result<Self> {
        let domain = &piece.domain;
        let ends = [place(piece, Side::Left, read)?, place(piece, Side::Right, read)?];
        let sizes = piece.interval().map(T::log2_abs).into_iter().filter(|size| size.is_finite());
        let farthest = sizes.fold(f64::MIN, f64::max);
        let position = (farthest - domain.width.log2_abs()).clamp(0.0, domain.bits().into()) as u32;
        let bits = (domain.bits() + GUARD_BITS).next_multiple_of(64);

        for side in Side::BOTH {
            let cut = piece.lengths()[side as usize];
            let is_sound = match piece.map().regular_reach(side, domain.bits()) {
                Some(reach) => {
                    (reach.clone() - cut).log2_abs()
                        <= reach.log2_abs() + 2.0 - f64::from(domain.bits())
                }
                None => cut.is_above_zero(),
            };
            if !is_sound {
                return Err(ends[side as usize].refusal("the cut does not suit the map"));
            }
        }
        let probe = lines(piece, &ends, PRECISION_STEPS[1] * bits + position)?;
        let terms = probe.each_ref().map(|lines| lines.terms(subject));
        let exponent = |k: usize| -> Result<Exponent> {
            let stored = enclosed(piece.exponents()[k], probe[k].real.step.bits())?;
            let is_infinite = ends[k].infinity().is_some();
            Ok(Exponent::new(stored, is_infinite, || probe[k].order(subject, terms[k])))
        };
        let weight = [exponent(0)?, exponent(1)?];
        let alpha = |bits| piece.map().alpha().map(|alpha| enclosed(alpha, bits)).transpose();
        let geometry = |bits: u32| -> Result<Geometry> {
            let [left, right] = piece.lengths().map(|length| enclosed(length, bits));
            Ok(Geometry {
                lines: lines(piece, &ends, bits)?,
                terms,
                inverse_weight: weight.each_ref().map(|each| (-&each.exact).constant_at(bits)),
                chart: Chart::new(piece.map().kind(), alpha(bits)?.as_ref(), bits),
                lengths: [left?, right?],
                bits,
            })
        };
        let coefficient = |k: usize| {
            let re = enclosed(&piece.coefficients()[k], bits)?;
            let im = piece.imaginary_coefficients().map(|im| enclosed(&im[k], bits));
            Ok(ComplexInterval::new(re, im.unwrap_or(Ok(Interval::new(0, 2)))?))
        };
        Ok(ExactPiece {
            coarse: geometry(BOX_BITS + position)?,
            fine: PRECISION_STEPS
                .iter()
                .map(|k| geometry(k * bits + position))
                .collect::<Result<_>>()?,
            coefficients: (0..=piece.degree()).map(coefficient).collect::<Result<_>>()?,
            stored_bits: domain.bits(),
            claimed_error: piece.accuracy.interior.0,
            map: Map::new(piece.map().kind(), alpha(bits)?.map(|alpha| alpha.midpoint()))?,
            weight,
            ends,
        })
    }

    pub(super) fn geometry(&self) -> &Geometry {
        &self.fine[0]
    }

    pub(super) fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// Whether the piece is finite and has no weight.
    pub(super) fn is_plain(&self) -> bool {
        self.weight.iter().all(|exponent| exponent.stored.is_zero())
            && self.ends.iter().all(|end| end.infinity().is_none())
    }

    /// `Σ cₖ·weight(k)`.
    fn weighted_sum(&self, weight: impl Fn(i32) -> Interval + Sync + Send) -> ComplexInterval {
        let term = |k: usize| self.coefficients[k].times_real(&weight(k as i32));
        let terms = map_indices(self.coefficients.len(), true, term);
        terms.iter().fold(self.coefficients[0].int(0), |sum, term| sum + term)
    }

    /// The value of the series at a cut, and so beyond it.
    pub(super) fn value_at_cut(&self, side: Side) -> ComplexInterval {
        let add = |sum: ComplexInterval, (k, term): (usize, &ComplexInterval)| {
            if side == Side::Right && k % 2 == 1 { sum - term } else { sum + term }
        };
        self.coefficients.iter().enumerate().fold(self.coefficients[0].int(0), add)
    }

    /// `t` and `1 − t` on the part of `x` that lies in this piece, if any may.
    pub(super) fn distances(&self, x: &Interval) -> Option<[Interval; 2]> {
        let share = |lines: &Lines| (x - &lines.real.origin) / &lines.real.step;
        let shares = self.geometry().lines.each_ref().map(share);
        if shares.iter().any(|share| share.high() < &0) {
            return None;
        }
        Some([0, 1].map(|k| {
            let share = shares[k].clone().within(0.0, f64::INFINITY);
            match self.geometry().lines[k].real.reach {
                Reach::Finite => share,
                Reach::Outwards => &share / (&share + 1),
                Reach::Inwards => (share + 1).recip(),
            }
        }))
    }

    /// The values of the series at these distances from the ends.
    pub(super) fn series_at(&self, [left, right]: &[Interval; 2]) -> ComplexInterval {
        let geometry = self.geometry();
        let (side, d) =
            if left.high() <= right.high() { (Side::Left, left) } else { (Side::Right, right) };
        let reach =
            self.reach_beyond(side, d.high(), -1).hull(&self.reach_beyond(side, d.low(), 1));
        let s = if side == Side::Left { -reach } else { reach };
        let u = (s + &geometry.lengths[0]) / geometry.span();
        let angle = u * Interval::pi(geometry.bits);
        self.weighted_sum(|k| (&angle * k).cos())
    }

    /// A bound below (`direction` −1) or above (+1) the reach at which the distance to an end is
    /// `d`, that reach being held between the cuts. The distance falls as the reach grows, up to a
    /// regular end.
    fn reach_beyond(&self, side: Side, d: &Float, direction: i32) -> Interval {
        let Geometry { chart, lengths, bits, .. } = self.geometry();
        let (least, most) = (-&lengths[1 - side as usize], lengths[side as usize].clone());
        if let Chart::Chebyshev = chart {
            let root = Interval::new(&d.clone().clamp(&0, &1), *bits).sqrt();
            let reach = Interval::pi(*bits).scaled(-1) - root.asin() * 2;
            let bound = if direction > 0 { reach.high() } else { reach.low() };
            return match () {
                () if bound >= most.low() => most,
                () if bound <= least.high() => least,
                () => Interval::exactly(bound, *bits),
            };
        } else if *d <= *chart.distance_at(side, &most).low() {
            return most;
        } else if *d >= *chart.distance_at(side, &least).high() {
            return least;
        }
        let guess = self.map.forward(side, Float::with_val(*bits, d));
        let guess = guess.ok().filter(Float::is_finite).unwrap_or_else(|| Float::new(*bits));
        let guess = if side == Side::Left { -guess } else { guess };
        for shift in (0..*bits as i32 - 8).rev().step_by(4) {
            let v =
                Interval::new(&(guess.clone() + (Float::with_val(2, direction) >> shift)), *bits);
            let found = chart.distance_at(side, &v);
            let holds = if direction > 0 { found.high() <= d } else { found.low() >= d };
            if holds && least.high() <= v.low() && v.high() <= most.low() {
                return v;
            }
        }
        if direction > 0 { most } else { least }
    }

    /// The refusal for the piece as a whole.
    pub(super) fn beyond_reach(&self, reason: String) -> Error {
        let [left, right] = &self.ends;
        Error::Unproved { place: format!("on [{left}, {right}]"), reason }
    }

    /// The point at these distances, for a message.
    pub(super) fn describe(&self, distances: &[Interval; 2]) -> String {
        let k = usize::from(distances[1].high() < distances[0].high());
        self.geometry().lines[k].describe(&self.ends[k], &distances[k])
    }

    /// The refusal for a point at the relative distance `d` from an end.
    pub(super) fn refusal(&self, side: Side, d: &Interval, reason: String) -> Error {
        let place = self.geometry().lines[side as usize].describe(&self.ends[side as usize], d);
        Error::Unproved { place, reason }
    }
}
