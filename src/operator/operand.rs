//! The pieces of an operand, ready for many values, and their integrals against a kernel.

use super::quadrature::{Quadrature, Term, working_bits};
use super::stretch::{Stretch, from_side, infinity, nearer};
use super::values::{Power, Values};
use crate::approximant::{Approximant, Piece};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::sample::Reading;
use crate::scalar::{Bits, Ratio, Real, RealExt, Size, Value};

/// An integrand on a half line only decays from this many bits beyond its longest length.
pub(super) const TAIL_FROM: i64 = 2;
/// The share of a piece over which the slope of its chart is taken.
const MIDDLE: f64 = 1.0 / 16.0;

/// One piece. Its series is evaluated without the weight, which is also the envelope of its error.
pub(super) struct Factor<'a, V: Value> {
    pub(super) piece: &'a Piece<V::Real>,
    series: Values<V>,
    /// The factors of the weight that are not 1.
    powers: Vec<(Side, Power<V::Real>)>,
    /// The precision of its values.
    bits: u32,
    /// How many half waves the series would make across the piece, if all were as in the middle.
    pub(super) waves: f64,
    /// The error of the series, and its largest modulus.
    pub(super) error: Size,
    pub(super) height: Size,
}

/// The part of a piece that lies on one side of a point `x`.
pub(super) struct Span<T> {
    /// Its end that is nearer to `x`, and the distance between them.
    pub(super) near: Side,
    pub(super) offset: T,
    /// How much of the piece lies beyond that end.
    pub(super) left_out: T,
    pub(super) length: T,
}

pub(super) fn factors<V: Value>(p: &Approximant<V>) -> Result<Vec<Factor<'_, V>>> {
    factors_for(p, Ratio::ZERO, p.bits())
}

/// The same for a result of so many bits, which has a relative error of `floor` in any case.
pub(super) fn factors_for<V: Value>(
    p: &Approximant<V>,
    floor: Ratio,
    bits: u32,
) -> Result<Vec<Factor<'_, V>>> {
    let height_and_error = |piece: &Piece<V::Real>| {
        let values = piece.series.as_ref().map(|series| series.values(4 * piece.degree() + 8));
        let height = Size::largest(values.into_rows().map(|value| value.size()));
        [height, piece.accuracy.error().max(height + floor.max(Bits::of(p.bits()).tolerance()))]
    };
    let sizes: Vec<_> = p.pieces.iter().map(height_and_error).collect();
    let [height, error] = [0, 1].map(|k| Size::largest(sizes.iter().map(|sizes| sizes[k])));
    let bits = working_bits::<V::Real>(error.relative_to(height.plus(error)), bits);
    p.pieces.iter().zip(sizes).map(|(piece, sizes)| Factor::new(piece, sizes, bits)).collect()
}

/// The error of the pieces, relative to their size.
pub(super) fn relative_error<V: Value>(factors: &[Factor<V>]) -> Ratio {
    let error = Size::largest(factors.iter().map(|factor| factor.error));
    error.relative_to(Size::largest(factors.iter().map(|factor| factor.height)))
}

/// Refuses a piece whose error does not hold on a stretch.
pub(super) fn check_no_sliver<T: Real>(piece: &Piece<T>) -> Result<()> {
    let has_sliver =
        |side: &Side| piece.accuracy.slivers[*side as usize].is_some_and(|depth| depth.is_finite());
    Side::BOTH.into_iter().find(has_sliver).map_or(Ok(()), |side| {
        Err(Error::parameter(
            "the operand",
            format!("not known beside x = {}", piece.domain.ends[side as usize].brief()),
            "known everywhere; fit it with that point as an end or a breakpoint",
        ))
    })
}

impl<'a, T: Real, V: Value<Real = T>> Factor<'a, V> {
    fn new(piece: &'a Piece<T>, [height, error]: [Size; 2], bits: u32) -> Result<Self> {
        check_no_sliver(piece)?;
        let series = Values::<V>::new(piece, [height, error], bits)?;
        let exponents = Side::BOTH.into_iter().zip(piece.exponents());
        let present = exponents.filter(|(_, exponent)| !exponent.is_nil());
        let powers = present.map(|(side, exponent)| (side, Power::new(exponent))).collect();
        let u = |t: f64| piece.chart.u(&Site { side: Side::Left, distance: T::from_f64(t, bits) });
        let waves = piece.degree() as f64 * (u(0.5) - u(0.5 - MIDDLE)).to_f64() / MIDDLE;
        let error = series.error;
        Ok(Factor { piece, series, powers, bits, waves, error, height: height.plus(error) })
    }

    pub(super) fn exponent(&self, side: Side) -> &T {
        &self.piece.weight.exponents[side as usize]
    }

    pub(super) fn is_finite_at(&self, side: Side) -> bool {
        self.piece.domain.end(side).is_finite()
    }

    /// The width, which is infinite on a half line.
    pub(super) fn length(&self, bits: u32) -> T {
        match self.piece.domain.infinite_side() {
            None => self.piece.domain.width.with_bits(bits),
            Some(_) => infinity(bits),
        }
    }

    /// Refuses a finite end at which the piece, or its error, has no integral.
    pub(super) fn check_integrable(&self, side: Side) -> Result<()> {
        if !self.is_finite_at(side) || self.exponent(side).to_f64() > -1.0 {
            return Ok(());
        }
        Err(Error::Divergent {
            is_certain: false,
            end: self.piece.domain.ends[side as usize].brief(),
            reason: "|f| or its error grows there as fast as 1/distance, or faster".into(),
        })
    }

    fn term(&self, site: Site<T>) -> Result<Term<T>> {
        let is_lost = !T::SLOW
            && site.distance.log2_abs() < T::log2_least()
            && self.piece.blows_up(site.side);
        let factors = self.powers.iter().map(|(side, power)| power.of(site.distance_to(*side)));
        let weight =
            if is_lost { Some(site.distance.int(0)) } else { factors.reduce(|a, b| a * b) };
        let value = self.series.at(site)?;
        Ok(match weight {
            Some(weight) => Term { value: value.map(|part| part * &weight), envelope: weight },
            None => Term { envelope: value.re.int(1), value },
        })
    }

    /// The value at a site, at the site's precision.
    pub(super) fn at_site(&self, Site { side, distance }: Site<T>) -> Result<Term<T>> {
        let bits = distance.bits();
        let Term { value, envelope } =
            self.term(Site { side, distance: distance.with_bits(self.bits) })?;
        let value = value.map(|part| part.with_bits(bits));
        Ok(Term { value, envelope: envelope.with_bits(bits) })
    }

    /// The same at the distances from both ends.
    pub(super) fn at(&self, distances: [T; 2]) -> Result<Term<T>> {
        let site = self.piece.domain.site(distances);
        if site.distance.bits() == self.bits { self.term(site) } else { self.at_site(site) }
    }

    /// How far the nearest singularity on one side is from a point, which is `distance` from that end.
    pub(super) fn gap(&self, side: Side, distance: &T) -> Option<T> {
        let domain = &self.piece.domain;
        let is_smooth = self.piece.chart.is_regular_at(side) && self.exponent(side).is_nil();
        match self.is_finite_at(side) {
            true if !is_smooth && distance.is_above_zero() => Some(distance.clone()),
            true => domain.infinite_side().map(|_| distance.clone() + &domain.width),
            false => None,
        }
    }

    /// The whole piece, at a distance from `x`.
    pub(super) fn beside(&self, near: Side, offset: T) -> Span<T> {
        Span { near, left_out: offset.int(0), length: self.length(offset.bits()), offset }
    }

    /// The stretch of a span, for a kernel that is singular at a distance `pole` from its near end.
    pub(super) fn stretch(&self, span: &Span<T>, pole: &T) -> Stretch<T> {
        let pole = Some(pole.clone()).filter(T::is_above_zero);
        let near = nearer(self.gap(span.near, &span.left_out), pole.clone());
        let far = self.gap(span.near.other(), &span.offset.int(0));
        let infinite = (!span.length.is_finite()).then_some(span.near.other());
        let width = match infinite {
            None => span.length.clone(),
            Some(_) => {
                let own = span.left_out.clone() + &self.piece.domain.width;
                pole.into_iter().fold(own, T::larger).ldexp(TAIL_FROM)
            }
        };
        let gaps = from_side(span.near, near, far);
        Stretch { width, infinite, gaps, faint_power: None, waves: self.waves }
    }

    /// Adds the integral over a span to `sum`. The kernel takes the distance from `x` and the slope.
    pub(super) fn add_integral(
        &self,
        sum: &mut Reading<T>,
        quadrature: &Quadrature<T>,
        (span, stretch): (&Span<T>, &Stretch<T>),
        kernel: &(dyn Fn(T, T) -> Term<T> + Sync),
    ) -> Result<()> {
        quadrature.add(sum, stretch, self.error, &|mut distances, slope| {
            let kernel = kernel(distances[span.near as usize].clone() + &span.offset, slope);
            distances[span.near as usize] += &span.left_out;
            Ok(self.at(distances)?.times(&kernel))
        })
    }
}

/// The pieces on one side of piece `index`, from near to far, as spans from a point at `distance`
/// from that piece's end on the same side.
pub(super) fn neighbours<'f, 'a, V: Value>(
    factors: &'f [Factor<'a, V>],
    index: usize,
    side: Side,
    distance: &V::Real,
) -> Vec<(&'f Factor<'a, V>, Span<V::Real>)> {
    let others: Vec<_> = match side {
        Side::Left => factors[..index].iter().rev().collect(),
        Side::Right => factors[index + 1..].iter().collect(),
    };
    let mut offset = distance.clone();
    let span = |factor: &'f Factor<'a, V>| {
        let span = factor.beside(side.other(), offset.clone());
        offset += &span.length;
        (factor, span)
    };
    others.into_iter().map(span).collect()
}
