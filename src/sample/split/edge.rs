//! A closure beside an end at which it can be called only at numbers a spacing `h` apart.
//!
//! With `d` for the distance to the end, `f` is taken as `d^e · g(d)`. If `g` is straight at the first
//! few numbers, it is continued to `d = 0`. If not, the numbers do not show how `f` ends, and it is
//! *softened*: `g` is read at `d + D·e^(−d/D)` instead. That is analytic, never comes nearer to the end
//! than `D`, and is `d` to within the tolerance outside a sliver of `D·log(1/tolerance)`.

use super::caller::Caller;
use crate::error::{Result, Side};
use crate::sample::differences;
use crate::scalar::{Bits, Parts, Real, RealExt, Size, simple_fraction};

/// Guards correctness: a bend or a noise is passed over if it is this far below the target.
const BELOW_TARGET: Bits = Bits(5.0);
/// The same if it is within so many last bits of the value, or so many bits of the noise further out.
const ROUNDING: Bits = Bits(3.0);
/// That noise is measured at so many numbers, so many bits beyond the spacing, in a piece of at least so many bits of it.
const NOISE_POINTS: usize = 24;
const NOISE_AT: i64 = 20;
const NOISE_ROOM: Bits = Bits(9.0);
/// Noise is read in strides of about so many bits below the distance, for high differences and for low
/// ones, times a share that is near no simple fraction.
const NOISE_STRIDES: [Bits; 2] = [Bits(11.0), Bits(17.0)];
const STRIDE_SHARE: f64 = 0.618;
/// Noise is like a rounding of `x` down to this far below what one spacing changes.
const LIKE_X: Bits = Bits(10.0);
/// An end is steep if `f` changes by the target within so many bits of spacing, and so many bits faster than across the piece.
const STEEP_STEP: i64 = 7;
const STEEPER: Bits = Bits(6.0);
/// A smaller exponent is only a constant plus something faint.
const LEAST_EXPONENT: f64 = 1e-3;
/// A piece of fewer bits of spacing than this has no room for any test.
const LEAST_ROOM: Bits = Bits(3.0);
/// `D` is at least so many bits beyond the spacing, for values to be interpolated between the numbers;
/// and, however noisy `f` is, at least so many bits below the width of the caller's piece.
const LEAST_SOFTENING: i64 = 5;
const MOST_SOFTENING: Bits = Bits(25.0);
/// The order of the differences that measure the noise.
const NOISE_ORDER: usize = 12;
/// The exponent of a softened end is measured so many bits beyond `D`. It is a multiple of 1/48, which
/// makes a pole a pole; any other error in it is taken up by `g`.
const EXPONENT_AT: i64 = 5;
const EXPONENT_UNITS: f64 = 48.0;

pub(super) struct Edge<T> {
    pub(super) exponent: Option<T>,
    /// `D`, if the end is softened.
    pub(super) softening: Option<T>,
}

impl<T: Real> Edge<T> {
    /// The distance at which `g` is read.
    pub(super) fn softened(&self, distance: &T) -> T {
        match &self.softening {
            Some(least) => (-distance.clone() / least).exp() * least + distance,
            None => distance.clone(),
        }
    }

    pub(super) fn power(&self, distance: &T) -> Option<T> {
        self.exponent.as_ref().map(|exponent| distance.clone().power(exponent))
    }
}

/// What a closure's own rounding adds to its values at neighbouring numbers.
fn noise<T: Real>(values: Vec<Parts<T>>) -> Size {
    Size::largest(differences(values, NOISE_ORDER / 2).iter().map(Parts::size))
}

/// The function inwards from an end.
pub(super) struct Approach<'c, 'a, T> {
    pub(super) caller: &'c Caller<'a, T>,
    pub(super) end: &'c T,
    pub(super) side: Side,
    pub(super) width: &'c T,
}

impl<T: Real> Approach<'_, '_, T> {
    fn spacing(&self) -> T {
        self.end.spacing(self.caller.bits())
    }

    /// An odd number of spacings, so many bits below a distance. Rounding errors may drift too slowly to show from one number to the next.
    fn stride(&self, distance: &T, below: Bits) -> T {
        let spacings = (distance.size().above(self.spacing().size()) - below).0.min(30.0).exp2()
            * STRIDE_SHARE;
        self.spacing().times(spacings as i64 | 1)
    }

    /// `g` at `first + k·step`, relative to the first distance, if `f` has all these values.
    fn read(
        &self,
        first: &T,
        step: &T,
        count: usize,
        exponent: Option<&T>,
    ) -> Result<Option<Vec<Parts<T>>>> {
        let at = |k: usize| {
            let distance = step.clone().times(k as i64) + first;
            let x = self.caller.shifted(
                self.end,
                &if self.side == Side::Left { distance.clone() } else { -distance.clone() },
            );
            let power = exponent.map(|exponent| (distance / first).power(exponent));
            Ok(self
                .caller
                .at(x)?
                .map(|value| value.map(|part| power.iter().fold(part, |part, power| part / power))))
        };
        (0..count).map(at).collect()
    }

    /// Whether the differences of an order are negligible, among neighbouring numbers from a distance on.
    fn is_smooth(
        &self,
        first: &T,
        order: usize,
        exponent: Option<&T>,
        noise: Size,
    ) -> Result<bool> {
        let Some(values) = self.read(
            first,
            &self.stride(first, NOISE_STRIDES[1]),
            if order > 2 { NOISE_POINTS } else { order + 2 },
            exponent,
        )?
        else {
            return Ok(false);
        };
        let size = values[0].size();
        let scale = if exponent.is_some() { size } else { size.max(self.caller.typical) };
        let rounding = (size - Bits::of(self.caller.bits())).max(noise) + ROUNDING;
        let allowed = rounding.max(scale + self.caller.tolerance - BELOW_TARGET);
        Ok(differences(values, order).iter().all(|level| level.size() <= allowed))
    }

    fn well_away(&self) -> T {
        let spacing = self.spacing();
        spacing
            .clone()
            .ldexp(NOISE_AT)
            .smaller(self.width.clone().ldexp(-2))
            .on_multiple_of(&spacing)
    }

    /// Values at close numbers, well away from the end.
    fn further_out(&self) -> Result<Vec<Parts<T>>> {
        let spacing = self.spacing();
        if self.width.size().above(spacing.size()) < NOISE_ROOM {
            return Ok(Vec::new());
        }
        let distance = self.well_away();
        Ok(self
            .read(&distance, &self.stride(&distance, NOISE_STRIDES[0]), NOISE_POINTS, None)?
            .unwrap_or_default())
    }

    /// Whether the closure rounds within, as `tan(3x)` does, so that its values are no better between the numbers than at them.
    pub(super) fn rounds_within(&self) -> Result<bool> {
        let values = self.further_out()?;
        let rounding = Size::largest(values.iter().map(Parts::size)).max(self.caller.typical)
            + ROUNDING
            - Bits::of(self.caller.bits());
        Ok(noise(values) > rounding)
    }

    /// Whether that rounding is anything like a rounding of `x`, and not only that of terms which cancel.
    fn rounds_x_within(&self) -> Result<bool> {
        let (spacing, values) = (self.spacing(), self.further_out()?);
        let [first, next, ..] = &values[..] else { return Ok(false) };
        let stride = self.stride(&self.well_away(), NOISE_STRIDES[0]);
        let of_x = first.distance(next) - (stride.size() - spacing.size());
        Ok(noise(values) > of_x - LIKE_X && self.rounds_within()?)
    }

    /// Whether `f` is far steeper beside the end than across the piece, and the rounding of `x` comes near to showing.
    pub(super) fn is_steep(&self) -> Result<bool> {
        let (spacing, typical) = (self.spacing(), self.caller.typical);
        let step = spacing.clone().ldexp(STEEP_STEP);
        let steady = typical + (step.size() - self.width.size()) + STEEPER;
        let values = self.read(&spacing, &step, 2, None)?;
        Ok(values.is_none_or(|values| {
            values[0].distance(&values[1]) > steady.max(typical + self.caller.tolerance)
        }))
    }

    /// The exponent of `f` at the first two numbers: as a simple fraction if it is near one, and as it is measured.
    fn first_exponents(&self) -> Result<Vec<T>> {
        let spacing = self.spacing();
        let Some(values) = self.read(&spacing, &spacing, 2, None)? else { return Ok(Vec::new()) };
        let square = |value: &Parts<T>| {
            value.iter().fold(spacing.int(0), |sum, part| sum + part.clone() * part)
        };
        let shift = -values[0].size().0.round() as i64;
        let [near, far] = [0, 1].map(|k| {
            square(&values[k].clone().map(|part| part.ldexp(shift.clamp(-1 << 30, 1 << 30))))
        });
        let exponent = (far / near).ln() / spacing.int(4).ln();
        let simple =
            simple_fraction(exponent.to_f64()).map(|(above, below)| spacing.int(above).over(below));
        Ok(simple
            .into_iter()
            .chain([exponent])
            .filter(|exponent| exponent.is_finite() && exponent.to_f64().abs() > LEAST_EXPONENT)
            .collect())
    }

    /// The exponent of a blow-up round a distance. The ratio of two steps is blind to a constant term.
    fn rough_exponent(&self, distance: &T) -> Result<Option<T>> {
        let Some(values) = self.read(distance, distance, 4, None)? else { return Ok(None) };
        let units = (values[1].distance(&values[3]).above(values[0].distance(&values[1])).0
            * EXPONENT_UNITS)
            .round();
        Ok((units.is_finite() && units < 0.0)
            .then(|| distance.int(units as i64).over(EXPONENT_UNITS as i64)))
    }

    /// How to read the function at this end; none if the piece is too narrow to be more than a sliver.
    pub(super) fn edge(&self) -> Result<Option<Edge<T>>> {
        let (spacing, bits) = (self.spacing(), Bits::of(self.caller.bits()));
        if self.width.size().above(spacing.size()) < LEAST_ROOM {
            return Ok(None);
        }
        if self.is_smooth(&spacing, 2, None, noise(self.further_out()?))? {
            return Ok(Some(Edge { exponent: None, softening: None }));
        }
        for exponent in self.first_exponents()? {
            if self.is_smooth(&spacing, 2, Some(&exponent), Size::ZERO)? {
                return Ok(Some(Edge { exponent: Some(exponent), softening: None }));
            }
        }
        // The softening must have died out in the middle of the piece.
        let room = self.width.size() - Bits((2.0 * bits.depth().0).log2());
        let most = self.caller.domain.width.size() - MOST_SOFTENING;
        // With free precision, the spare bits keep the end's own rounding and any noise out of sight.
        let spare = if T::fixed_bits().is_some() {
            0
        } else {
            (bits - self.caller.tolerance.accuracy()).min(bits * 0.5).0 as i64
        };
        // High differences pass over rounding errors that repeat after a few numbers.
        let order = if self.rounds_x_within()? { NOISE_ORDER / 4 } else { NOISE_ORDER };
        let mut least = spacing.ldexp(LEAST_SOFTENING.max(spare));
        while least.size() <= room {
            let measured_at =
                least.clone().ldexp(EXPONENT_AT).smaller(self.width.clone().ldexp(-4));
            let exponent = self.rough_exponent(&measured_at)?;
            if T::fixed_bits().is_none()
                || least.size() >= most
                || self.is_smooth(&least, order, exponent.as_ref(), Size::ZERO)?
            {
                return Ok(Some(Edge { exponent, softening: Some(least) }));
            }
            least = least.ldexp(1);
        }
        Ok(None)
    }
}
