//! Panels fitted to a piece, each with an estimate of its error and of how much narrower it must be.
//!
//! A panel interpolates the weighted values at 16 Chebyshev nodes. Its error is taken to be its last
//! two Chebyshev coefficients, or a share of them, plus a bound on its rounding errors. That can be trusted only if
//! nothing hides between the nodes, so they must also be as dense in `u` as those of the series.

use std::array::from_fn;
use std::f64::consts::PI;

use pulp::Arch;

use super::cells::ERROR_GROWTH;
use super::samples::{Sampler, Samples};
use crate::approximant::{Domain, Piece};
use crate::dct::fast_degree;
use crate::error::Side;
use crate::map::Site;
use crate::scalar::{Bits, Parts, Real, RealExt};
use crate::series::panel::{BASIS, Panel, TERMS, vectorised};

/// The tables may add this much less than the approximant's own error.
const BELOW_THE_ERROR: Bits = Bits(4.0);
/// They follow even a poor approximant, or one of unknown error, to this share of its size.
const LOOSEST: f64 = 1e-6;
/// The error allowed to a panel from a wider type, relative to the size of `f`. Three roundings at
/// that size cannot be avoided; the rest limits how much `f` may vary across the panel.
const FINEST: f64 = 3.9 * f64::EPSILON / 2.0;
/// Guards correctness: at most so many steps of the series' grid fall in a panel. Even where they crowd
/// to one edge, the coefficients of the shortest wave then fall before degree 14. With 8, about one
/// function in 500 of the seeded family passes its stated error.
const MOST_STEPS: f64 = 5.0;
/// Guards correctness: at a cut the second derivative jumps, and the coefficients of a panel across
/// it fall so slowly that the last two understate its error, above all if the cut is near its edge.
const CUT_FACTOR: f64 = 64.0;
/// Saves samples: values in `f64` scatter by up to so many ε times `Σ|c|`, and as many times the mean
/// slope in `u`. No panel can do better.
const SCATTER: f64 = 4.0;
/// The share of a panel's allowance that is spent on dropping its last terms, or on a flat end.
pub(super) const NEGLIGIBLE: f64 = 1.0 / 32.0;
/// Below this size, gradual underflow takes the place of relative errors.
const UNDERFLOW: f64 = f64::MIN_POSITIVE / f64::EPSILON;

/// Saves panels: the error is about twice the first Chebyshev coefficient that is left out. From
/// degree 14 to 16, those of a wave that spans `s` steps of the grid fall by `(πs/4)²/240`, and those of
/// a power or logarithm by less than `4^−m/32` in an octave of `2^m` panels. This allows four times as
/// much, and never less than a sixteenth.
fn truncation_share(steps: f64, halvings: u32) -> f64 {
    (steps * steps / 48.0 + 0.25 / (1_u64 << (2 * halvings).min(60)) as f64).clamp(1.0 / 16.0, 1.0)
}

/// Neighbouring panels. The one with an odd `centre` covers the distances `(centre + τ)·2^power`.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) first_centre: i64,
    pub(super) count: usize,
    pub(super) power: i64,
}

/// A panel, and what is known of it.
pub(super) struct Trial {
    pub(super) panel: Parts<Panel>,
    pub(super) error: f64,
    pub(super) allowed: f64,
    /// The least weight at its nodes.
    pub(super) weight: f64,
    /// `u` at the nodes nearest to the end and furthest from it.
    pub(super) us: [f64; 2],
    /// How many steps of the series' grid it spans.
    pub(super) steps: f64,
}

impl Trial {
    /// How many more times the panel is to be halved. One that has overflowed is past help.
    pub(super) fn halvings(&self) -> u32 {
        let for_steps = (self.steps / MOST_STEPS).log2().ceil() as u32;
        if self.error <= self.allowed || !self.error.is_finite() {
            return for_steps;
        }
        // The last terms fall like the width to the power of their degree.
        for_steps.max(1).max(((self.error / self.allowed).log2() / TERMS as f64).ceil() as u32)
    }

    /// The error over the weight.
    pub(super) fn bounded_error(&self) -> f64 {
        let is_in_range = self.weight == 1.0 || self.allowed > UNDERFLOW * f64::EPSILON;
        if is_in_range && self.error.is_finite() { self.error / self.weight } else { 0.0 }
    }
}

pub(super) fn modulus(parts: Parts<f64>) -> f64 {
    parts.im.map_or(parts.re.abs(), |im| parts.re.hypot(im))
}

/// Fits panels to one piece.
pub(super) struct Fitter<'a, T, S> {
    pub(super) piece: &'a Piece<T>,
    sampler: S,
    /// The domain shrunk by `2^width_exponent`, so that no distance underflows before its site does.
    shrunk: Domain<T>,
    pub(super) width_exponent: i64,
    /// The series on a grid of twice its degree.
    grid: Parts<Vec<T>>,
    /// The largest modulus on that grid.
    pub(super) largest: f64,
    /// `Σ|c[k]|` and `Σ k²|c[k]|`, over `largest`.
    moments: [f64; 2],
    /// An error of the series that is always allowed.
    pub(super) least: f64,
    /// The same for an error relative to the size of `f`.
    relative: f64,
}

impl<'a, T: Real, S: Sampler<T>> Fitter<'a, T, S> {
    /// For values that will be rounded to `bits`.
    pub(super) fn new(piece: &'a Piece<T>, sampler: S, bits: u32) -> Self {
        let width_exponent = piece.domain.width.log2_abs().floor() as i64;
        let width = piece.domain.width.clone().ldexp(-width_exponent);
        let steps = fast_degree::<T>(2 * piece.degree());
        let grid = piece.series.as_ref().map(|series| series.values(steps));
        let rough = |j: usize| grid.as_ref().map(|part| part[j].to_f64());
        let peak = |best: (usize, f64), j: usize| match rough(j).iter().map(|x| x.abs()).sum() {
            sum if sum > best.1 => (j, sum),
            _ => best,
        };
        let largest = modulus(rough((0..=steps).fold((0, 0.0), peak).0));
        let mut moments = [0.0; 2];
        for series in piece.series.iter() {
            for (k, c) in series.coefficients().iter().enumerate() {
                let share = c.to_f64().abs() / largest.max(f64::MIN_POSITIVE);
                moments = [moments[0] + share, moments[1] + share * (k as f64).powi(2)];
            }
        }
        let least = (piece.accuracy.error() - BELOW_THE_ERROR).0.exp2().min(LOOSEST * largest);
        let relative = if bits < f64::MANTISSA_DIGITS {
            Bits::of(bits + 3).tolerance().factor().max(FINEST)
        } else {
            FINEST
        };
        let shrunk = Domain { width, ..piece.domain.clone() };
        Fitter { piece, sampler, shrunk, width_exponent, grid, largest, moments, least, relative }
    }

    /// The series at an end.
    pub(super) fn limit(&self, side: Side) -> Parts<T> {
        self.grid.as_ref().map(|part| part[side as usize * (part.len() - 1)].clone())
    }

    /// The error of the series that is allowed near an end.
    pub(super) fn allowed_near(&self, side: Side) -> f64 {
        let at_end = modulus(self.limit(side).map(|part| part.to_f64()));
        let size = if self.piece.weight.is_one() { self.largest } else { at_end };
        self.least.max(self.relative * size)
    }

    /// How far in `u` from an end the series stays within `change` of its value there.
    pub(super) fn flat_reach(&self, side: Side, change: f64) -> f64 {
        let (limit, steps) = (self.limit(side), self.grid.re.len() - 1);
        let is_flat = |j: &usize| {
            let at = if side == Side::Left { *j } else { steps - j };
            let parts = self.grid.as_ref().zip(limit.as_ref());
            modulus(parts.map(|(part, limit)| (part[at].clone() - limit).to_f64())) <= change / 2.0
        };
        let on_grid = (1..=steps).take_while(is_flat).count().saturating_sub(1);
        // |cos(kπu) − 1| ≤ (kπu)²/2.
        let by_curvature = (2.0 * change / self.largest / self.moments[1]).sqrt() / PI;
        (on_grid as f64 / steps as f64).max(by_curvature)
    }

    /// The sites of the nodes, at distances from one end.
    fn sites(&self, side: Side, run: Run) -> Vec<Site<T>> {
        let (domain, bits) = (&self.shrunk, self.shrunk.bits());
        let is_finite = domain.infinite_side().is_none();
        let step = domain.width.int(1).ldexp(run.power - self.width_exponent);
        let (nodes, half) =
            (BASIS.nodes.map(|tau| T::from_f64(tau, bits)), domain.width.clone().ldexp(-1));
        let site = |distance: T| {
            let rest = match is_finite {
                true if distance <= half => {
                    return Site { side, distance: distance / &domain.width };
                }
                true => (domain.width.clone() - &distance).larger(distance.int(0)),
                false => T::from_f64(f64::INFINITY, bits),
            };
            domain.site(if side == Side::Left { [distance, rest] } else { [rest, distance] })
        };
        let mut sites = Vec::with_capacity(run.count * TERMS);
        for centre in (run.first_centre..).step_by(2).take(run.count) {
            sites.extend(nodes.iter().map(|tau| site(tau.clone().plus(centre) * &step)));
        }
        sites
    }

    /// The panels of a run that is measured from one end, and lies in an octave of `2^halvings`.
    pub(super) fn fit(&mut self, side: Side, run: Run, halvings: u32) -> Vec<Trial> {
        let sites = self.sites(side, run);
        let samples = self.sampler.sample(&sites, halvings);
        let mut trials = Vec::with_capacity(run.count);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for first in (0..sites.len()).step_by(TERMS) {
                    trials.push(self.trial(
                        &samples,
                        first,
                        (run.first_centre > 1).then_some(halvings),
                    ));
                }
            },
        );
        // With a weight, errors are relative to the values nearby.
        let centre =
            |trial: &Trial| modulus(trial.panel.as_ref().map(|part| part.coefficients()[0]));
        let (mut nearby, mut nearby_bounded) = (0.0, 0.0);
        if let Some(weights) = &samples.weights {
            let middles = weights.iter().skip(TERMS / 2).step_by(TERMS).map(T::to_f64);
            let bounded = trials.iter().zip(middles).map(|(trial, weight)| centre(trial) / weight);
            nearby_bounded = bounded.fold(0.0, f64::max);
            nearby = trials.iter().map(centre).fold(0.0, f64::max);
        }
        for trial in &mut trials {
            let size = match samples.weights {
                Some(_) => nearby.min(nearby_bounded * trial.weight),
                None => self.largest.max(centre(trial)),
            };
            let allowed = (self.least * trial.weight).max(self.relative * size);
            trial.allowed =
                (trial.allowed + allowed).max(TERMS as f64 * f64::MIN_POSITIVE * f64::EPSILON);
            if trial.error <= trial.allowed {
                let allowance = (NEGLIGIBLE * allowed).min(trial.allowed - trial.error) / 2.0;
                let Parts { re, im } = &mut trial.panel;
                trial.error +=
                    re.trim(allowance) + im.as_mut().map_or(0.0, |im| im.trim(allowance));
            }
        }
        trials
    }

    /// The panel on the 16 samples from `first` on. Only their scatter is allowed to it as yet. It has
    /// no `halvings` if it reaches to the end.
    #[inline(always)]
    fn trial(&self, samples: &Samples<T>, first: usize, halvings: Option<u32>) -> Trial {
        let weights = samples.weights.as_ref().map(|weights| &weights[first..first + TERMS]);
        let re = &samples.bounded.re[first..first + TERMS];
        let im = samples.bounded.im.as_ref().map(|im| &im[first..first + TERMS]);
        let panel = Parts {
            re: interpolate::<T, S>(re, weights),
            im: im.map(
                #[inline(always)]
                |im| interpolate::<T, S>(im, weights),
            ),
        };
        // The nodes run from τ near 1 to τ near −1.
        let us = [samples.us[first + TERMS - 1], samples.us[first]];
        let span = (us[1] - us[0]).abs();
        let is_cut = span > 0.0 && us.iter().any(|&u| u == 0.0 || u == 1.0);
        let steps = span * self.piece.degree() as f64;
        let factor =
            if is_cut { CUT_FACTOR } else { halvings.map_or(1.0, |m| truncation_share(steps, m)) };
        let growth = if S::IS_NOISY { ERROR_GROWTH } else { 1.0 };
        let error = growth
            * modulus(
                panel.as_ref().map(|part| factor * part.last_terms() + part.rounding_error()),
            );
        let [weight, heaviest] = weights.map_or([1.0; 2], range);
        let mut scatter = 0.0;
        if S::IS_NOISY {
            let rise = modulus(Parts { re, im }.map(range).map(|[low, high]| high - low));
            let steepest = PI * self.piece.degree() as f64;
            let slope = if span > 0.0 { (rise / self.largest / span).min(steepest) } else { 0.0 };
            let powers: f64 = self.piece.weight.exponents.iter().map(|e| e.to_f64().abs()).sum();
            let units = SCATTER * (self.moments[0] + slope) + powers;
            scatter = units * f64::EPSILON * self.largest * heaviest;
        }
        // Half of the scatter is stated as error, and the rest may show in the last terms.
        let allowed = scatter * (0.5 + growth * factor.clamp(0.5, 8.0));
        Trial { panel, error: error + scatter / 2.0, allowed, weight, us, steps }
    }
}

/// The least and the greatest of some numbers.
#[inline(always)]
fn range<T: Real>(values: &[T]) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.smaller(value), high.larger(value)];
    values.iter().map(T::to_f64).fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// The polynomial through the weighted values. Where they have bits to spare, a second one through
/// its residuals corrects it, so that only the rounding of the coefficients is left.
#[inline(always)]
fn interpolate<T: Real, S: Sampler<T>>(bounded: &[T], weights: Option<&[T]>) -> Panel {
    let values: [T; TERMS] = from_fn(|i| match weights {
        Some(weights) => bounded[i].clone() * &weights[i],
        None => bounded[i].clone(),
    });
    let panel = BASIS.interpolate(&values.each_ref().map(T::to_f64));
    if S::IS_NOISY {
        return panel;
    }
    let number = |x: f64| T::from_f64(x, f64::MANTISSA_DIGITS);
    let coefficients = panel.coefficients().map(number);
    let residual = |i: usize| {
        let tau = number(BASIS.nodes[i]);
        let sum = coefficients.iter().rev().fold(values[i].int(0), |sum, c| sum * &tau + c);
        -(sum - &values[i]).to_f64()
    };
    panel.plus(&BASIS.interpolate(&from_fn(residual)))
}
