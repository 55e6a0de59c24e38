//! Three ways to compute `ψ⁻¹` for SE and SDE, and what each loses in floating point.

use std::f64::consts::{LN_2, LOG10_2};
use std::fmt;

use rug::Float;

use super::measure::{chart_at, check_measurable};
use super::{Basis, Measurement, Study, boundary, check_list};
use crate::error::{Error, Result, Side};
use crate::map::{Map, MapKind, Schedule, Site};
use crate::scalar::{Real, RealExt, map_indices};

/// The highest precision studied; the reference works at four times as much.
const MOST_BITS: u32 = 4096;
/// Positions on each side of `s = 0`.
const POSITIONS: i64 = 48;

/// A way to compute `x = ψ⁻¹(s)`. With `a = π/α`, SE and SDE have the form
/// `x = log((1 + e^(v + a/2))/(1 + e^(v − a/2)))/a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// That formula as it stands in the paper.
    Printed,
    /// The same as a difference of two `log1p`, which is the paper's remedy.
    Log1p,
    /// The form of [`Map`], which computes the distance to the nearer end.
    Stable,
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Form::Printed => "printed",
            Form::Log1p => "log1p",
            Form::Stable => "stable",
        })
    }
}

impl Form {
    /// The nearer end and the distance to it, or `None` after an overflow.
    fn site<T: Real>(self, map: &Map<T>, s: &T) -> Option<Site<T>> {
        let Some(alpha) = map.alpha().filter(|_| self != Form::Stable) else {
            return Some(map.site(s)).filter(|site| site.distance.is_finite());
        };
        let (pi, half) = (T::pi(s.bits()), s.int(1).ldexp(-1));
        let scaled = |t: T| t * &pi / alpha;
        let doubling = match map.kind() {
            MapKind::Sde => scaled(s.clone()).sinh() / scaled(half.clone()).cosh(),
            _ => s.int(0),
        };
        let [above, below] =
            [s.clone() + &half, s.clone() - &half].map(|t| (scaled(t) + &doubling).exp());
        let log = match self {
            Form::Printed => (above.plus(1) / below.plus(1)).ln(),
            _ => above.ln_1p() - below.ln_1p(),
        };
        let x = log * alpha / &pi;
        x.is_finite().then(|| match s.is_above_zero() {
            true => Site { side: Side::Right, distance: (-x).plus(1).larger(s.int(0)) },
            false => Site { side: Side::Left, distance: x.larger(s.int(0)) },
        })
    }
}

/// What one [`Form`] loses: part of the result of [`Study::cancellation`].
///
/// A loss is the number of decimal digits by which the distance to the nearer end falls short of
/// the working precision. `None` stands for an overflow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cancellation {
    /// The form.
    pub form: Form,
    /// Pairs of `s` and the loss there, for the given α, out to a distance of `ε²` from each end.
    pub by_position: Vec<(f64, Option<f64>)>,
    /// Pairs of α and the worst loss from the middle to a distance of `√ε` from the left end.
    pub by_alpha: Vec<(f64, Option<f64>)>,
    /// The α below which the form overflows at the right cut, unless that is below 10⁻⁸.
    pub barrier: Option<f64>,
    /// For each degree, the true errors of the interpolant whose nodes this form computed.
    pub fits: Vec<(usize, Option<Measurement>)>,
}

impl<T: Real> Study<'_, T> {
    /// The three forms of the schedule's map at the working precision, each against the printed
    /// form at four times that precision, and fits of this study's function built on each.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the schedule is SE or SDE and `alpha` is from 0.001 to 1,000,
    /// [`Error::Limit`] above 4,096 bits; and as for [`convergence`](Study::convergence).
    pub fn cancellation(
        &self,
        schedule: &Schedule<T>,
        alpha: f64,
        degrees: &[usize],
    ) -> Result<Vec<Cancellation>> {
        let (kind, bits) = (schedule.kind(), self.fit.0.working_bits()?);
        if !kind.takes_alpha() {
            return Err(Error::parameter("the map", kind, "se or sde for this study"));
        } else if bits > MOST_BITS {
            return Err(Error::limit("the precision in bits", bits, MOST_BITS));
        } else if !(1e-3..=1e3).contains(&alpha) {
            return Err(Error::parameter("alpha", alpha, "between 0.001 and 1000"));
        }
        check_list("the number of degrees", degrees)?;
        degrees.iter().try_for_each(|&degree| check_measurable(degree, bits))?;
        let map_at = |alpha: f64| Map::new(kind, Some(T::from_f64(alpha, bits)));
        let length = &chart_at(schedule, 1, bits)?.lengths[1];
        let precision = f64::from(bits) * LN_2;

        let map = map_at(alpha)?;
        let reach = map.reach_at_depth(&T::from_f64(2.0 * precision, bits));
        let positions = (-POSITIONS..=POSITIONS).map(|k| reach.clone().times(k).over(POSITIONS));
        let by_position = references(&map, positions.collect())?;
        let left_half = |step: i32| {
            let alpha = 10_f64.powf(f64::from(step) / 4.0);
            let map = map_at(alpha)?;
            let depths = (1..=12).map(|k| LN_2 + (precision / 2.0 - LN_2) * f64::from(k) / 12.0);
            let positions = depths.map(|depth| -map.reach_at_depth(&T::from_f64(depth, bits)));
            Ok((alpha, references(&map, positions.collect())?, map))
        };
        let by_alpha = (-12..=12).map(left_half).collect::<Result<Vec<_>>>()?;

        let study = |form: Form| {
            let is_finite = |alpha| Ok(form.site(&map_at(alpha)?, length).is_some());
            let range = [1.001e-8, 1e7];
            let worst = |(alpha, points, map): &(f64, Vec<Reference<T>>, Map<T>)| {
                let mut losses = points.iter().map(|point| point.loss(form, map));
                (*alpha, losses.try_fold(0.0, |worst: f64, loss| Some(worst.max(loss?))))
            };
            Ok(Cancellation {
                form,
                by_position: by_position
                    .iter()
                    .map(|p| (p.s.to_f64(), p.loss(form, &map)))
                    .collect(),
                by_alpha: by_alpha.iter().map(worst).collect(),
                barrier: match is_finite(range[0])? {
                    true => None,
                    false => Some(boundary(range, 1e-4, is_finite)?),
                },
                fits: self.fits_on(form, schedule, degrees, bits)?,
            })
        };
        [Form::Printed, Form::Log1p, Form::Stable].into_iter().map(study).collect()
    }

    fn fits_on(
        &self,
        form: Form,
        schedule: &Schedule<T>,
        degrees: &[usize],
        bits: u32,
    ) -> Result<Vec<(usize, Option<Measurement>)>> {
        self.with_bench(bits, |bench| {
            let fit = |&degree: &usize| {
                let chart = chart_at(schedule, degree, bits)?;
                let node = |j: usize| form.site(&chart.map, &chart.s(j as i64, degree));
                let nodes: Option<Vec<_>> =
                    map_indices(degree + 1, T::SLOW, node).into_iter().collect();
                let measure = |nodes: Vec<Site<T>>| {
                    bench.measure_from(&chart, Basis::Cosine, degree, Some(&nodes))
                };
                Ok((degree, nodes.map(measure).transpose()?))
            };
            degrees.iter().map(fit).collect()
        })
    }
}

/// A position, and the true distance to the nearer end there.
struct Reference<T> {
    s: T,
    distance: Float,
}

/// The same number. Machine floats print as few digits as identify them, so they are not parsed.
fn widen<T: Real>(value: &T, bits: u32) -> Float {
    let exact = match T::fixed_bits() {
        Some(..=53) => None,
        Some(_) => Float::from_decimal(&value.to_decimal(), bits),
        None => Float::from_decimal(&value.to_decimal(), value.bits()),
    };
    exact.map_or_else(|| Float::with_val(bits, value.to_f64()), |exact| exact.with_bits(bits))
}

fn references<T: Real>(map: &Map<T>, positions: Vec<T>) -> Result<Vec<Reference<T>>> {
    let reference = |s: T| {
        // At a distance of ε² the printed form loses twice the working precision.
        let bits = 4 * s.bits() + 64;
        let wide = Map::new(map.kind(), map.alpha().map(|alpha| widen(alpha, bits)))?;
        let site = Form::Printed.site(&wide, &-widen(&s, bits).abs());
        let site = site.ok_or_else(|| Error::parameter("s", s.brief(), "within MPFR's range"))?;
        Ok(Reference { s, distance: site.distance })
    };
    positions.into_iter().map(reference).collect()
}

impl<T: Real> Reference<T> {
    fn loss(&self, form: Form, map: &Map<T>) -> Option<f64> {
        let found = widen(&form.site(map, &self.s)?.distance, self.distance.prec());
        let (relative, bits) = ((found / &self.distance - 1_u32).log2_abs(), self.s.bits());
        Some((relative + f64::from(bits)).clamp(0.0, f64::from(bits)) * LOG10_2)
    }
}
