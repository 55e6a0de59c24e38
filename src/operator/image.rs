//! The fit of an operator's result.
//!
//! Each operator gives the exponents of the weight, from how the operand's error grows towards the
//! ends. They bear only on quality: every sample comes with its own error, which the fit adds.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::operand::Factor;
use super::progress::watcher;
use super::quadrature::Quadrature;
use crate::approximant::{Approximant, Domain, Point};
use crate::error::{Error, Result, Side};
use crate::fit::{Fitter, Settings, Standard};
use crate::limits::highest_degree;
use crate::sample::{Access, Budget, Call, Progress, Source, Weighting};
use crate::scalar::{Bits, Ratio, Real, RealExt, Size, Value};

/// A logarithm is covered by the power `−2^−this`, and a power this near to zero is taken for one,
/// since it would not settle within the range of a type of fixed precision, or of free.
const OVERSHOOT_BITS: i64 = 3;
const NEARLY_ZERO: [f64; 2] = [0.1, 1.0 / 64.0];
/// Whole powers beyond this one are left to the series, so that the weight stays within range.
const HIGHEST_EXPONENT: f64 = 2.0;
/// The degree up to which charts with regular ends are tried: so many times the operand's, and more.
const REGULAR_REACH: [usize; 2] = [4, 256];
/// The degree of a result is at most this many times the operand's degree and bits together.
const MOST_GROWTH: usize = 64;
/// Guards correctness: what an integral loses to underflow lies this far below its last bit.
const BELOW_LAST_BIT: Bits = Bits(8.0);
/// The share of the type's range that a value may use, and the least that is left to the result's ends.
const USABLE_RANGE: f64 = 0.83;
const LEAST_RANGE: f64 = 0.1;
/// Saves samples: a rounded exponent drifts by a last bit for each unit of depth, and a fit looks 700
/// deep. So the aim is this far above the last bit, unless the exponent is a short binary fraction.
const DRIFT: Bits = Bits(10.5);
/// Saves samples: a zero is moved off zero by this much less than its error. Else the fit would take
/// it for the underflow of a bump, and look for that at thousands of points.
const OFF_ZERO: Bits = Bits(16.0);
/// A result with less accuracy than this cannot be told from zero.
pub(super) const NO_DIGIT: Bits = Bits(6.0);

/// The exponent that covers a constant plus a power, which at zero stands for a logarithm.
pub(super) fn beside_constant<T: Real>(power: T) -> T {
    let nearly_zero = NEARLY_ZERO[usize::from(T::fixed_bits().is_none())];
    match power.to_f64() {
        value if value.abs() < nearly_zero => {
            // The cover must also outgrow a faint blow-up, by enough to settle.
            let steps = 1 + i64::from(value < -NEARLY_ZERO[1]);
            -power.int(steps).ldexp(-OVERSHOOT_BITS)
        }
        value if value < 0.0 => power,
        _ => power.int(0),
    }
}

/// The exponent for a power that an end of a piece has made. Where that end's own weight only
/// covers a logarithm, the result needs more room, since it is not sampled as deep.
pub(super) fn made_by<T: Real, V: Value<Real = T>>(power: T, factor: &Factor<V>, side: Side) -> T {
    let piece = factor.piece;
    let overshoots = piece.blows_up(side)
        && piece.accuracy.vanishes[side as usize]
        && !piece.chart.is_regular_at(side);
    if !overshoots {
        return power;
    }
    let step = power.int(1).ldexp(-OVERSHOOT_BITS);
    let integrable = power.clone().plus(1).ldexp(-1);
    power - if integrable.is_above_zero() { step.smaller(integrable) } else { step }
}

/// A power without the whole part that would take it out of range.
pub(super) fn in_range<T: Real>(power: T) -> T {
    let excess = (power.to_f64() - HIGHEST_EXPONENT).ceil().max(0.0);
    power.plus(-(excess as i64))
}

/// How near to an end a result may be sampled, if its integrands grow at worst like `d^(p − 1)`
/// for the `p` of a factor or of the kernel, and it falls at most like `d^highest`.
pub(super) fn deepest<T: Real>(
    factors: &[&Factor<impl Value<Real = T>>],
    kernel_power: f64,
    highest: f64,
    bits: u32,
) -> Result<Bits> {
    let range = -T::log2_least();
    let needed = |power: f64| (Bits::of(bits) + BELOW_LAST_BIT).0 / power.min(1.0);
    let mut depth = (USABLE_RANGE * range / highest.max(1.0)).min(range - needed(kernel_power));
    for (factor, side) in factors.iter().flat_map(|f| Side::BOTH.map(|side| (f, side))) {
        let power = factor.exponent(side).to_f64() + 1.0;
        if !factor.is_finite_at(side) || power <= 0.0 {
            continue;
        }
        if range - needed(power) < LEAST_RANGE * range {
            return Err(Error::Range {
                side,
                end: factor.piece.domain.ends[side as usize].brief(),
                change: Ratio(-range * power).to_string(),
                distance: Ratio(-range).to_string(),
            });
        }
        depth = depth.min(range - needed(power));
    }
    Ok(Bits(depth))
}

/// The pieces of a result, with the exponents of their weights.
pub(super) struct Image<T> {
    pub(super) domains: Vec<Domain<T>>,
    pub(super) exponents: Vec<[T; 2]>,
    /// The relative error below which there is nothing to gain.
    pub(super) aim: Ratio,
    /// The degree of the operands.
    pub(super) degree: usize,
}

impl<T: Real> Image<T> {
    /// The fit of values that are quick.
    pub(super) fn fit<V: Value<Real = T>>(
        &self,
        call: &Call<T>,
        max_degree: Option<usize>,
    ) -> Result<Approximant<V>> {
        let settings = Settings { max_degree, ..Settings::on_domains(self.domains.clone()) };
        let exponents = self.exponents.iter().flatten();
        let rounded = exponents.filter(|e| f64::from(e.to_f64() as f32) != e.to_f64());
        let drift = |e: &T| e.ratio() + DRIFT - Bits::of(e.bits());
        let aim = rounded.map(drift).fold(self.aim, Ratio::max);
        let fitter = Fitter::new(&settings, self.domains.len(), Some(aim), Standard::Inherited)?
            .regular_first(REGULAR_REACH[0] * self.degree + REGULAR_REACH[1])
            .hasty();

        // A batch of the fit's samples may take minutes, so the caller hears of each.
        let (watcher, taken, planned) =
            (watcher(), AtomicUsize::new(0), Arc::new(AtomicUsize::new(0)));
        let plan = Arc::clone(&planned);
        let note_plan = move |progress: Progress| {
            plan.store(progress.planned, Relaxed);
            ControlFlow::Continue(())
        };
        let counted = |point: &Point<T>| {
            let samples = taken.fetch_add(1, Relaxed);
            let progress = Progress { samples, planned: planned.load(Relaxed).max(samples + 1) };
            match watcher.as_ref().map(|watcher| watcher(progress)) {
                Some(ControlFlow::Break(())) => Err(Error::Cancelled),
                _ => call(point),
            }
        };
        let source = Source { is_closed: false, ..Source::new(&counted, Access::Exact) };
        let (budget, weighting) =
            (Budget::new(usize::MAX, Some(&note_plan)), Weighting::Given(self.exponents.clone()));
        Ok(fitter.approximant(&source, &budget, self.domains.clone(), &weighting)?)
    }

    /// The fit of values that are integrals, no nearer to an end than `deepest`.
    pub(super) fn fit_integrals<V: Value<Real = T>>(
        &self,
        quadrature: &Quadrature<T>,
        deepest: Bits,
        call: &Call<T>,
    ) -> Result<Approximant<V>> {
        let widest = self.domains.iter().map(|domain| domain.width.log2_abs()).fold(0.0, f64::max);
        let guarded = |point: &Point<T>| {
            if point.distances.iter().any(|d| d.log2_abs() - widest < -deepest.0) {
                let reason = "an integral there leaves the range of the scalar type".into();
                return Err(Error::NotFinite { x: point.x.brief(), reason });
            }
            let (mut value, error) =
                call(point).map_err(|error| failed_at(&point.x, quadrature, error))?;
            if value.size() == Size::ZERO {
                value.re = T::from_log2((error - OFF_ZERO).0, quadrature.bits);
            }
            Ok((value, error))
        };
        let most = MOST_GROWTH * (self.degree + quadrature.bits as usize);
        self.fit(&guarded, Some(most.min(highest_degree(quadrature.bits))))
    }
}

/// The failure of an integral, whose own message speaks of its variable, in terms of `x`.
pub(super) fn failed_at<T: Real>(x: &T, quadrature: &Quadrature<T>, error: Error) -> Error {
    log::debug!("the integral for x = {} fails: {error}", x.brief());
    let x = x.brief();
    match error {
        Error::Noise { level, tolerance, .. } => Error::Noise { level, x, tolerance },
        Error::NotFinite { reason, .. } => Error::NotFinite { x, reason },
        Error::Parameter { .. } | Error::Limit { .. } => error,
        _ => Error::Unresolved {
            name: "the degree of an operator's integrand",
            limit: quadrature.max_degree,
            reached: format!("above {}", quadrature.tolerance),
            x,
        },
    }
}

/// The end of a piece at which the error is largest.
pub(super) fn worst_end<V: Value>(p: &Approximant<V>) -> String {
    let ends = p.pieces.iter().flat_map(|piece| {
        Side::BOTH
            .map(|side| (&piece.domain.ends[side as usize], piece.accuracy.ends[side as usize]))
    });
    Size::worst(p.end(Side::Left), ends).0.brief()
}
