//! What the paper predicts: rates, balanced constants, resolution, and bounds on the error.
//!
//! Its misprints are corrected here. Predictions are computed in `f64`, as logarithms where needed.

use std::f64::consts::{E, FRAC_PI_2, LN_2, PI};

use num_complex::Complex64;

use super::Magnitude;
use super::measure::chart_at;
use crate::approximant::Chart;
use crate::error::{Error, Result};
use crate::map::{Map, MapKind, Rule, Schedule, check_positive};
use crate::scalar::{Real, log2_sum};

/// How smooth a function is: its Hölder exponent τ at the ends, and the half-width β of the strip
/// in which `F = f∘ψ⁻¹` is analytic.
///
/// ```
/// use endfun::Schedule;
/// use endfun::study::theory::Regularity;
///
/// let cube_root = Regularity::new(1.0 / 3.0)?;
/// let best = cube_root.balanced(&Schedule::se(0.75, 1.0)?)?;
/// assert!((cube_root.rate(&best) - 0.993).abs() < 1e-3);
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Regularity {
    tau: f64,
    beta: f64,
}

impl Regularity {
    /// A function with exponent `tau` and no other singularity, so that only the map limits β: to
    /// π for E, α for SE, π/2 for DE and α/2 for SDE.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `tau` is positive and finite.
    pub fn new(tau: f64) -> Result<Self> {
        check_positive("tau", &tau).map(|()| Regularity { tau, beta: f64::INFINITY })
    }

    /// The same, with a singularity at a distance `beta` from the real line in `s`. The rates of SE
    /// and SDE do not depend on it, since their α falls below any β in the end.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `beta` is positive and finite.
    pub fn with_beta(self, beta: f64) -> Result<Self> {
        check_positive("beta", &beta).map(|()| Regularity { beta, ..self })
    }

    /// The exponent τ.
    pub fn tau(&self) -> f64 {
        self.tau
    }

    /// The theorems' rate `r`: the error is at most about `exp(−r·t)`, where `t` is [`abscissa`].
    /// It is sharp for E and SE. DE and SDE may do better; see [`error`](Regularity::error).
    pub fn rate<T: Real>(&self, schedule: &Schedule<T>) -> f64 {
        let Regularity { tau, beta } = *self;
        let (interior, end) = match constants(schedule) {
            Rule::E { c } => (beta.min(PI) * PI / (2.0 * c), tau * c),
            Rule::Se { l0, alpha0 } => (alpha0 * PI / (2.0 * l0 + 1.0), tau * PI * l0 / alpha0),
            Rule::De { c } => (beta.min(FRAC_PI_2) * FRAC_PI_2, tau * FRAC_PI_2 * c),
            Rule::Sde { l0, c } => (PI * PI * l0 / (4.0 * l0 + 2.0), tau * c),
        };
        interior.min(end)
    }

    /// The schedule of the same kind and `L₀` whose `c` or `α₀` makes the interior and the end
    /// terms of the [`rate`](Regularity::rate) equal.
    ///
    /// # Errors
    /// [`Error::Parameter`] if that constant is outside the range of `T`.
    pub fn balanced<T: Real>(&self, schedule: &Schedule<T>) -> Result<Schedule<T>> {
        let (Rule::E { c: like }
        | Rule::De { c: like }
        | Rule::Se { l0: like, .. }
        | Rule::Sde { l0: like, .. }) = &schedule.rule;
        let (pi, tau) = (T::pi(like.bits()), T::from_f64(self.tau, like.bits()));
        let beta = |widest: T| match T::from_f64(self.beta, like.bits()) {
            beta if beta < widest => beta,
            _ => widest,
        };
        let (l0, span) = (like.clone(), like.clone().ldexp(1).plus(1));
        let balanced = match schedule.rule {
            Rule::E { .. } => Schedule::e((beta(pi.clone()) * pi / tau).ldexp(-1).sqrt()),
            Rule::Se { .. } => Schedule::se(l0.clone(), (tau * l0 * span).sqrt()),
            Rule::De { .. } => Schedule::de(beta(pi.ldexp(-1)) / tau),
            Rule::Sde { .. } => {
                Schedule::sde(l0.clone(), (pi.clone() * pi * l0 / span / tau).ldexp(-1))
            }
        }?;
        Ok(Schedule { unshifted: schedule.unshifted, ..balanced })
    }

    /// The leading term of the error at one degree, `max(exp(−βπn/2L), x_L^τ)`, where `x_L` is the
    /// distance from a cut to its end. It has no constant factor, and is not a bound.
    ///
    /// # Errors
    /// As for [`Schedule::at`].
    pub fn error<T: Real>(&self, schedule: &Schedule<T>, degree: usize) -> Result<Magnitude> {
        let chart = chart_at(schedule, degree, rough_bits::<T>())?;
        let interior = strip_decay(&chart, self.beta.min(widest_strip(&chart.map)), degree);
        Ok(Magnitude::from_ln(interior.max(self.tau * ln_cut(&chart))))
    }

    /// The bound of the paper's general lemma, `3N·C^τ/b + 114M·n·exp(−βπn/2L)/b²`, with
    /// `b = min(β, 1)` and `C` a bound on `|ψ⁻¹|` within β of `−L`.
    ///
    /// `strip_bound` is `M`, a bound on `|F|` in the strip. `holder_bound` is `N`, a bound on
    /// `|f − f(end)|/distance^τ` within β of `±L` and also on the real line beyond.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless both bounds are positive, `L ≤ n`, and the disc round the cut
    /// lies where the map has begun to decay.
    pub fn lemma_bound<T: Real>(
        &self,
        schedule: &Schedule<T>,
        degree: usize,
        strip_bound: f64,
        holder_bound: f64,
    ) -> Result<Magnitude> {
        check_positive("the bound M", &strip_bound)?;
        check_positive("the bound N", &holder_bound)?;
        let chart = chart_at(schedule, degree, rough_bits::<T>())?;
        let (n, length) = (degree as f64, chart.lengths[0].to_f64());
        if length > n {
            return Err(Error::parameter("the length L", length, "at most n for the lemma"));
        }
        let beta = self.beta.min(widest_strip(&chart.map));
        let disc = ln_disc(&chart, beta)
            .ok_or_else(|| Error::parameter("beta", beta, "smaller for the lemma at this cut"))?;
        let end = (3.0 * holder_bound / beta.min(1.0)).ln() + self.tau * disc;
        let factor = (114.0 * n / beta.min(1.0).powi(2)).ln() + strip_bound.ln();
        Ok(sum(end, factor + strip_decay(&chart, beta, degree)))
    }
}

/// The variable in which the error falls exponentially: `√n` for E and SE, and `n/log(cn)` for DE
/// and SDE, with the logarithm held to at least 1.
pub fn abscissa<T: Real>(schedule: &Schedule<T>, degree: usize) -> f64 {
    let n = degree as f64;
    match &schedule.rule {
        Rule::E { .. } | Rule::Se { .. } => n.sqrt(),
        Rule::De { c } | Rule::Sde { c, .. } => n / (c.log2_abs() * LN_2 + n.ln()).max(1.0),
    }
}

/// The degree that resolves `exp(−2πiωx)` as `ω` grows: `c²ω²` for E, `πω·log(cω)` for DE, with the
/// logarithm held to at least 1, and `(4L₀ + 2)ω` for SE and SDE.
///
/// # Errors
/// [`Error::Parameter`] unless `omega` is positive and finite.
pub fn resolution<T: Real>(schedule: &Schedule<T>, omega: f64) -> Result<f64> {
    check_positive("omega", &omega)?;
    Ok(match constants(schedule) {
        Rule::E { c } => (c * omega).powi(2),
        Rule::De { c } => PI * omega * (c * omega).ln().max(1.0),
        Rule::Se { l0, .. } | Rule::Sde { l0, .. } => (4.0 * l0 + 2.0) * omega,
    })
}

/// `H(t) = t·arccos(1/√t) − √(t − 1)`, and 0 below 1. Under E the interior error for
/// `exp(−2πiωx)` is about `exp(−πω·H(√n/cω))`.
pub fn h(t: f64) -> f64 {
    if t <= 1.0 { 0.0 } else { t * (t - 1.0).sqrt().atan() - (t - 1.0).sqrt() }
}

/// The result of [`wave_bound`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaveBound {
    /// The interior term, without its algebraic factor.
    pub interior: Magnitude,
    /// The end term, likewise. The error has a kink where the two cross.
    pub end: Magnitude,
    /// The bound with all its factors, where the conditions of its proof hold.
    pub total: Option<Magnitude>,
}

/// The paper's bound on the error for `exp(−2πiωx)` under E or SE.
///
/// # Errors
/// [`Error::Parameter`] for another map, or unless `omega` is positive and finite; and as for
/// [`Schedule::at`].
pub fn wave_bound<T: Real>(schedule: &Schedule<T>, omega: f64, degree: usize) -> Result<WaveBound> {
    check_positive("omega", &omega)?;
    let length = chart_at(schedule, degree, rough_bits::<T>())?.lengths[0].to_f64();
    let n = degree as f64;
    let (interior, end, total) = match constants(schedule) {
        Rule::E { c } => {
            let t = n.sqrt() / (c * omega);
            let (interior, end) = (-PI * omega * h(t), (2.0 * PI * omega).ln() - length);
            let total = (t > 1.0 && omega.min(length) >= PI + LN_2).then(|| {
                let (beta, factor) = (2.0 * (t - 1.0).sqrt().atan(), 114.0 * PI * PI);
                let growth = 4.0 * PI * omega * (PI - length).exp();
                sum(interior + (factor * n / beta / beta).ln(), end + growth + (factor / beta).ln())
            });
            (interior, end, total)
        }
        Rule::Se { l0, alpha0 } => {
            let alpha = alpha0 / n.sqrt();
            let interior = PI * alpha * (2.0 * omega - n / (2.0 * length));
            let end = omega.ln() - PI * l0 / alpha;
            let margin = (1.0 + (4.0 * alpha * omega).ln() / PI).max(2.0);
            let total = (omega >= 1.0 && alpha < 1.0 && alpha * margin < l0).then(|| {
                sum(interior + (114.0 * n / alpha / alpha).ln(), end + (144.0 * PI * E * E).ln())
            });
            (interior, end, total)
        }
        _ => return Err(Error::parameter("the map", schedule.kind(), "e or se for this bound")),
    };
    Ok(WaveBound { interior: Magnitude::from_ln(interior), end: Magnitude::from_ln(end), total })
}

fn sum(ln_first: f64, ln_second: f64) -> Magnitude {
    Magnitude(log2_sum(ln_first / LN_2, ln_second / LN_2))
}

pub(super) fn rough_bits<T: Real>() -> u32 {
    T::fixed_bits().unwrap_or(64)
}

fn constants<T: Real>(schedule: &Schedule<T>) -> Rule<f64> {
    match &schedule.rule {
        Rule::E { c } => Rule::E { c: c.to_f64() },
        Rule::Se { l0, alpha0 } => Rule::Se { l0: l0.to_f64(), alpha0: alpha0.to_f64() },
        Rule::De { c } => Rule::De { c: c.to_f64() },
        Rule::Sde { l0, c } => Rule::Sde { l0: l0.to_f64(), c: c.to_f64() },
    }
}

/// The half-width of the strip in which `ψ⁻¹` is analytic.
fn widest_strip<T: Real>(map: &Map<T>) -> f64 {
    let single = map.alpha().map_or(PI, T::to_f64);
    if matches!(map.kind(), MapKind::De | MapKind::Sde) { single / 2.0 } else { single }
}

/// `−βπn/2L`.
fn strip_decay<T: Real>(chart: &Chart<T>, beta: f64, degree: usize) -> f64 {
    -beta * PI * degree as f64 / chart.span().to_f64()
}

/// The logarithm of the interior error of a function that is as smooth as the map allows.
pub(super) fn best_interior<T: Real>(chart: &Chart<T>, degree: usize) -> f64 {
    strip_decay(chart, widest_strip(&chart.map), degree)
}

/// `log x_L`.
pub(super) fn ln_cut<T: Real>(chart: &Chart<T>) -> f64 {
    chart.map.log_distances(&chart.map.node(&chart.lengths[0])).0.to_f64()
}

/// The logarithm of a bound on `|ψ⁻¹|` within `beta` of `−L`.
///
/// With `w` for the map's level, the distance to the end is `1/(1 + eʷ)` for E and DE, and
/// `log((1 + e⁻ʷ)/(1 + q·e⁻ʷ))/a` for SE and SDE. Each is largest for `e⁻ʷ = −exp(−min Re w)`, and
/// that minimum is on the circle.
fn ln_disc<T: Real>(chart: &Chart<T>, beta: f64) -> Option<f64> {
    const ANGLES: u32 = 4096;
    let a = chart.map.alpha().map_or(1.0, |alpha| PI / alpha.to_f64());
    let q = (-a).exp();
    let level = |k: u32| {
        let angle = PI * f64::from(k) / f64::from(ANGLES);
        let s = Complex64::from_polar(beta, angle) + chart.lengths[0].to_f64();
        let z = a * (s - 0.5);
        match chart.map.kind() {
            MapKind::E => s.re,
            MapKind::De => PI * s.sinh().re,
            MapKind::Se => z.re,
            MapKind::Sde => (z + (z.exp() - (-z - a).exp()) / (1.0 + q)).re,
            // No schedule has these.
            MapKind::Chebyshev | MapKind::FoldedLeft | MapKind::FoldedRight => f64::NEG_INFINITY,
        }
    };
    let w = (0..=ANGLES).map(level).fold(f64::INFINITY, f64::min);
    let ln_simple = -w - (-(-w).exp_m1()).ln();
    let ln_bound = match chart.map.alpha() {
        None => ln_simple,
        // log(1 + y) ≤ y.
        Some(_) => ln_simple + (-(-a).exp_m1() / a).ln(),
    };
    (w > 0.0).then_some(ln_bound)
}
