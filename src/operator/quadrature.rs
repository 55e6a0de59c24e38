//! One integral of an operator, with the error that it inherits.
//!
//! The integrator gets the integrand as a real part, and the envelope of its error as an imaginary
//! part. That gives the inherited error, and keeps the integrator from resolving anything below it.

use num_complex::Complex;

use super::stretch::{Stretch, infinity};
use crate::approximant::{Domain, End, Point};
use crate::error::Result;
use crate::fit::{Settings, Tolerance};
use crate::integrate::integrate;
use crate::sample::{Access, Reading, Source};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size};

/// Saves samples: the integrals aim this far above the operand's error, whose ripples they would
/// else have to resolve. They stay this far above the last bit, where the precision is one limb
/// and where it is more.
const ABOVE_OPERAND: Bits = Bits(2.0);
const ABOVE_LAST_BIT: [Bits; 2] = [Bits(8.0), Bits(22.0)];
/// However poor the operand is, the integrals have this accuracy.
const LEAST_ACCURACY: Bits = Bits(16.0);
/// Saves samples: the integrator's rules want this many bits beyond a tolerance, where it is free.
const SPARE_BITS: Bits = Bits(32.0);
/// The highest degree of an integral that must be fitted: so many times the operand's, and more.
const MOST_DEGREE: [usize; 2] = [16, 1 << 13];

/// A value, and a smooth positive function to which its error is proportional.
pub(super) struct Term<T> {
    pub(super) value: Parts<T>,
    pub(super) envelope: T,
}

impl<T: Real> Term<T> {
    pub(super) fn real(value: T) -> Self {
        Term { envelope: value.clone().abs(), value: Parts::real(value) }
    }

    pub(super) fn times(self, other: &Self) -> Self {
        let (Parts { re: a, im: b }, Parts { re: c, im: d }) = (self.value, &other.value);
        let value = match (b, d) {
            (b, None) => Parts { re: a * c, im: b.map(|b| b * c) },
            (None, Some(d)) => Parts { re: a.clone() * c, im: Some(a * d) },
            (Some(b), Some(d)) => {
                Parts { re: a.clone() * c - b.clone() * d, im: Some(a * d + b * c) }
            }
        };
        Term { value, envelope: self.envelope * &other.envelope }
    }
}

/// The integrand at the distances from both ends of its stretch, times the slope that it is given.
pub(super) type Integrand<'a, T> = dyn Fn([T; 2], T) -> Result<Term<T>> + Sync + 'a;

/// What the integrals aim at, for operands of a relative error and a precision.
fn tolerance(error: Ratio, bits: u32) -> Ratio {
    (error + ABOVE_OPERAND)
        .min(LEAST_ACCURACY.tolerance())
        .max((Bits::of(bits) - ABOVE_LAST_BIT[usize::from(bits > 64)]).tolerance())
}

/// The precision of their integrands, which may be above or below that of the operands.
pub(super) fn working_bits<T: Real>(error: Ratio, bits: u32) -> u32 {
    T::fixed_bits().unwrap_or((tolerance(error, bits).accuracy() + SPARE_BITS).0 as u32)
}

/// The settings of all integrals of one operator.
pub(super) struct Quadrature<T> {
    /// For `[0, 1]` and for `[0, ∞)`.
    settings: [Settings<T>; 2],
    pub(super) tolerance: Ratio,
    pub(super) max_degree: usize,
    /// The precision of the results, and of the integrands.
    pub(super) bits: u32,
    pub(super) wide: u32,
    is_complex: bool,
}

impl<T: Real> Quadrature<T> {
    /// For operands of a relative error, a degree and a precision.
    pub(super) fn new(error: Ratio, degree: usize, bits: u32, is_complex: bool) -> Result<Self> {
        let (tolerance, wide) = (tolerance(error, bits), working_bits::<T>(error, bits));
        let max_degree = MOST_DEGREE[0] * degree + MOST_DEGREE[1];
        let max_degree = max_degree.min(crate::limits::highest_degree(wide));
        let up_to = |end: T| -> Result<Settings<T>> {
            let domain = Domain::new([T::from_int(0, wide), end].map(End::new), None)?;
            Ok(Settings {
                tolerance: Some(Tolerance::Value(T::from_log2(tolerance.0, wide))),
                max_degree: Some(max_degree),
                splits: false,
                ..Settings::on_domains(vec![domain])
            })
        };
        let settings = [up_to(T::from_int(1, wide))?, up_to(infinity(wide))?];
        Ok(Quadrature { settings, tolerance, max_degree, bits, wide, is_complex })
    }

    pub(super) fn zero(&self) -> Reading<T> {
        let zero = T::from_int(0, self.bits);
        (Parts { im: self.is_complex.then(|| zero.clone()), re: zero }, Size::ZERO)
    }

    /// Adds an integral to `sum`. The integrand errs by at most `error` times its envelope.
    pub(super) fn add(
        &self,
        sum: &mut Reading<T>,
        stretch: &Stretch<T>,
        error: Size,
        integrand: &Integrand<T>,
    ) -> Result<()> {
        if error == Size::ZERO || !stretch.width.is_above_zero() {
            return Ok(());
        }
        let share = self.tolerance - ABOVE_OPERAND;
        let height = T::from_log2((error - share).0, self.wide);
        for part in stretch.parts(self.wide) {
            let settings = &self.settings[usize::from(part.is_tail())];
            let totals = std::iter::once(&mut sum.0.re).chain(&mut sum.0.im);
            for (index, total) in totals.enumerate() {
                let call = |point: &Point<T>| {
                    let (distances, slope) =
                        part.place(point.distances.each_ref().map(|s| s.with_bits(self.wide)));
                    // The image is sampled only where what underflows here is negligible.
                    let [re, im] = if distances.iter().any(|d| d.log2_abs() < T::log2_least()) {
                        [slope.int(0), slope.int(0)]
                    } else {
                        let Term { value, envelope } = integrand(distances, slope)?;
                        let value = if index == 0 { Some(value.re) } else { value.im };
                        [value.unwrap_or_else(|| height.int(0)), envelope * &height]
                    };
                    Ok((Parts { re, im: Some(im) }, Size::ZERO))
                };
                let source = Source { is_closed: false, ..Source::new(&call, Access::Exact) };
                let found = integrate::<Complex<T>>(settings, &settings.budget(), &source)?;
                let inherited = found.value.im.map_or(Size::ZERO, |envelope| envelope.size());
                *total += &found.value.re;
                sum.1 = sum.1.plus(found.error).plus(inherited + share);
            }
        }
        Ok(())
    }
}
