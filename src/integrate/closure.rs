//! A source on one piece, as a function of the distance from an end.

use super::stretch::Reader;
use crate::approximant::{Domain, Point};
use crate::error::{Error, Result, Side};
use crate::sample::{Access, Budget, Reading, Sampler, Source, optional};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// Beyond this share of the working precision from an end, `x` gets extra bits whatever it seemed to need.
const CALIBRATED_SHARE: f64 = 0.9;
const MOST_EXTRA_BITS: f64 = (1 << 21) as f64;
/// Guards correctness: a function follows a power into an end only if the ratios of its values at the
/// nearest numbers agree to within so many of their last bits. A singularity just beyond the end, or
/// a logarithm, changes them by more.
const SAME_RATIO: Bits = Bits(9.0);
/// A piece must be this much wider than the spacing of the numbers for that to mean anything.
const ROOM: Bits = Bits(24.0);

type Values<T> = Result<Parts<Vec<T>>>;

/// The values at many distances from an end of a piece, given its index.
pub(crate) type Batch<'a, T> = dyn Fn(&Domain<T>, usize, Side, Vec<T>) -> Values<T> + Sync + 'a;

#[inline]
pub(super) fn point<T: Real>(
    origin: T,
    width: &T,
    piece: usize,
    side: Side,
    distance: &T,
) -> Point<T> {
    let (near, far) = (distance.clone(), width.clone() - distance);
    match side {
        Side::Left => Point { x: origin + distance, distances: [near, far], piece },
        Side::Right => Point { x: origin - distance, distances: [far, near], piece },
    }
}

/// The length of a piece, which may be infinite.
fn length<T: Real>(domain: &Domain<T>) -> T {
    domain
        .infinite_side()
        .map_or_else(|| domain.width.clone(), |side| domain.end(side).clone().abs())
}

/// A [`Batch`], in which the caller's closure can be inlined. A missing value is NaN.
#[inline]
pub(crate) fn batch<T: Real>(
    call: impl Fn(&Point<T>) -> Result<Reading<T>> + Sync,
    is_complex: bool,
) -> impl Fn(&Domain<T>, usize, Side, Vec<T>) -> Values<T> + Sync {
    move |domain, piece, side, distances: Vec<T>| {
        let (origin, length) = (domain.end(side), length(domain));
        let value =
            |distance: &T| match call(&point(origin.clone(), &length, piece, side, distance)) {
                Err(Error::NotFinite { .. } | Error::Unbounded { .. }) => {
                    Ok(Parts::real(T::from_f64(f64::NAN, origin.bits())))
                }
                reading => reading.map(|reading| reading.0),
            };
        let mut values = Parts { im: is_complex.then(|| distances.clone()), re: distances };
        match &mut values.im {
            None => {
                for slot in &mut values.re {
                    *slot = value(slot)?.re;
                }
            }
            Some(im) => {
                for (re, im) in values.re.iter_mut().zip(im) {
                    let value = value(re)?;
                    (*re, *im) = (value.re, value.im.unwrap_or_else(|| origin.int(0)));
                }
            }
        }
        Ok(values)
    }
}

/// The exponent, from −1 to 0, of the power that values at 1, 4 and 16 spacings from an end follow.
/// With it comes the error of the integral beyond the first, as a share of the density there.
pub(super) fn power_into_end<T: Real>(values: &[T]) -> Option<(T, Ratio)> {
    let (ratio, bits) = (values[1].clone() / &values[0], Bits::of(values[0].bits()));
    let drift = (values[2].clone() / &values[1] / &ratio).plus(-1).ratio();
    let rounding = (bits - SAME_RATIO).tolerance();
    if !(drift < rounding && ratio.is_above_zero()) {
        return None;
    } else if ratio.clone().plus(-1).ratio() < rounding {
        return Some((ratio.int(0), Ratio::ZERO));
    }
    let exponent = ratio.clone().ln() / ratio.int(4).ln();
    let slope = Some(exponent.to_f64() + 1.0).filter(|slope| (1e-3..1.0).contains(slope))?;
    Some((exponent, drift.max(Ratio(2.0) - bits) - Ratio::of(slope * slope)))
}

/// An end beside which a closure of plain `x` has only numbers a spacing apart.
struct Grain<T> {
    spacing: T,
    /// The power of the distance that the function follows from there to the end, if it follows one.
    exponent: Option<T>,
}

pub(super) struct Closure<'a, T: Real> {
    source: &'a Source<'a, T>,
    batch: &'a Batch<'a, T>,
    domain: &'a Domain<T>,
    piece: usize,
    /// At each end, `x` gets this many times the bits of the depth on top of its own.
    carry: [u32; 2],
    grains: [Option<Grain<T>>; 2],
    /// The error of the integral that comes from following those powers.
    pub(super) doubt: Size,
}

impl<'a, T: Real> Closure<'a, T> {
    pub(super) fn new(
        source: &'a Source<'a, T>,
        batch: &'a Batch<'a, T>,
        budget: &Budget,
        (domain, piece): (&'a Domain<T>, usize),
    ) -> Result<Self> {
        let mut closure = Closure {
            source,
            batch,
            domain,
            piece,
            carry: [0; 2],
            grains: [None, None],
            doubt: Size::ZERO,
        };
        if T::fixed_bits().is_none() {
            let mut sampler = Sampler::new(source, budget, domain.clone(), piece);
            let scale =
                sampler.raw_at_depth(Side::Left, Bits(1.3).depth()).map(|probe| probe.value.size());
            let scale = optional(scale)?.unwrap_or(Size::ZERO);
            Side::BOTH.into_iter().try_for_each(|side| sampler.calibrate(side, scale))?;
            closure.carry = sampler.carry;
        } else if source.access == Access::PlainX {
            for side in Side::BOTH {
                if domain.end(side).is_finite() && !domain.end(side).is_nil() {
                    budget.spend(3, 0)?;
                    closure.grains[side as usize] = Some(closure.grain(side)?);
                }
            }
        }
        Ok(closure)
    }

    fn grain(&mut self, side: Side) -> Result<Grain<T>> {
        let (end, bits) = (self.domain.end(side), self.domain.bits());
        let spacing = end.spacing(bits);
        let values = (self.batch)(
            self.domain,
            self.piece,
            side,
            [0, 2, 4].map(|k| spacing.clone().ldexp(k)).into(),
        )?;
        let part = match &values.im {
            Some(im) if im[0].clone().abs() > values.re[0].clone().abs() => im,
            _ => &values.re,
        };
        let has_room = self.domain.width.size() > spacing.size() + ROOM;
        let power = power_into_end(part).filter(|_| has_room);
        if let Some((_, doubt)) = power {
            self.doubt = self.doubt.plus(part[0].size() + spacing.ratio() + doubt);
        }
        Ok(Grain { spacing, exponent: power.map(|power| power.0) })
    }

    /// The least distance from an end at which the function can be told from its value there.
    pub(super) fn nearest(&self, side: Side) -> Size {
        let grain = self.grains[side as usize].as_ref().filter(|grain| grain.exponent.is_none());
        grain.map_or(Size::ZERO, |grain| grain.spacing.size() - Bits(1.0))
    }
}

impl<T: Real> Reader<T> for Closure<'_, T> {
    fn read(&self, side: Side, distance: &T, wanted: u32) -> Result<Parts<T>> {
        let (domain, bits) = (self.domain, self.domain.bits());
        if self.is_quick() {
            let values = self.read_all(side, vec![distance.clone()])?;
            return Ok(values.map(|mut part| part.swap_remove(0)));
        }
        let depth = distance.size().above(domain.width.size()).0;
        let end = if depth > 0.0 { domain.infinite_side().unwrap_or(side) } else { side };
        let is_deep = depth.abs() > CALIBRATED_SHARE * f64::from(bits);
        let carried = f64::from(self.carry[end as usize].max(is_deep.into())) * depth.abs();
        let lost = domain.end(side).size().above(distance.size()).0;
        let bits =
            bits.max(wanted).max(distance.bits()) + carried.max(lost).min(MOST_EXTRA_BITS) as u32;
        let point =
            point(domain.end(side).with_bits(bits), &length(domain), self.piece, side, distance);
        Ok((self.source.call)(&point)?.0)
    }

    fn is_quick(&self) -> bool {
        T::fixed_bits().is_some()
    }

    fn read_all(&self, side: Side, distances: Vec<T>) -> Result<Parts<Vec<T>>> {
        let read = |distances: Vec<T>| (self.batch)(self.domain, self.piece, side, distances);
        let Some(Grain { spacing, exponent }) = &self.grains[side as usize] else {
            return read(distances);
        };
        // The distance that the rounded x has, which must not be zero.
        let end = self.domain.end(side);
        let rounded = |distance: &T| {
            let distance = distance.clone().larger(spacing.clone());
            if side == Side::Left {
                end.clone() + distance - end
            } else {
                end.clone() - (end.clone() - distance)
            }
        };
        let actual: Vec<T> = distances.iter().map(rounded).collect();
        let Some(exponent) = exponent.as_ref().filter(|exponent| !exponent.is_nil()) else {
            return read(actual);
        };
        let small = end.int(1).ldexp(-i64::from(end.bits() / 2));
        let factor = |(distance, actual): (&T, &T)| match (distance.clone() - actual) / actual {
            share if share.clone().abs() < small => (share * exponent).plus(1),
            _ => (distance.clone() / actual).power(exponent),
        };
        let factors: Vec<T> = distances.iter().zip(&actual).map(factor).collect();
        let corrected = |part: Vec<T>| {
            part.into_iter().zip(&factors).map(|(value, factor)| value * factor).collect()
        };
        Ok(read(actual)?.map(corrected))
    }
}
