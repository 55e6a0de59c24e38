//! A whole fit: check the settings, survey and fit each piece, and accept the result or not.

use std::sync::Arc;

use super::automatic::{self, Attempt, Goal};
use super::rule::{self, Total};
use super::sampler::{Budget, Source};
use super::survey::{Survey, Weighting};
use super::{Fit, FitError, fixed};
use crate::approximant::{Approximant, Chart, Piece};
use crate::error::{Error, Result, Side};
use crate::limits::{check_degree, highest_degree};
use crate::map::{Map, MapKind, check_length, check_positive};
use crate::scalar::{Real, Value, magnitude};

/// With no tolerance, the fit aims this many bits above the last one.
const UTMOST_BITS: f64 = 4.0;
/// With no tolerance, a result worse than `2^this` (about 1e-5) is still a failure.
const POOREST: f64 = -16.6;

/// Above a tolerance of `2^this`, a rule has too few nodes to stand in for a fit.
const QUICK_BELOW: f64 = -200.0;
/// A limit on samples below this is all left to the fit.
const QUICK_SAMPLES: usize = 2048;

/// What the approximant is for.
pub(crate) enum Purpose<T> {
    Function,
    /// Only its integral is wanted, for which it aims at a tolerance (as `log₂`) and may miss.
    Integral {
        aim: Option<f64>,
        as_integrand: bool,
    },
    /// It is computed from other approximants, and is as good as they allow. The exponents of the
    /// weight on each piece may be known.
    Derived(Option<Vec<[T; 2]>>),
}

type Pieces<T> = (Vec<Piece<T>>, Option<Error>, bool);

impl<T: Real> Fit<T> {
    pub(crate) fn approximate<V: Value<Real = T>>(
        &self,
        source: &Source<T>,
        purpose: Purpose<T>,
    ) -> Result<Approximant<V>, FitError<V>> {
        self.approximate_within(&self.budget(), source, purpose)
    }

    /// The same, as one of several attempts that share the caller's limit on samples.
    pub(crate) fn approximate_within<V: Value<Real = T>>(
        &self,
        budget: &Budget,
        source: &Source<T>,
        purpose: Purpose<T>,
    ) -> Result<Approximant<V>, FitError<V>> {
        let (pieces, obstacle, accepted) = self.pieces(budget, source, purpose)?;
        let mut approximant = Approximant::new(pieces, budget.used());
        match obstacle {
            Some(error) if !accepted => Err(FitError::new(error, Some(approximant))),
            obstacle => {
                approximant.limited_by = obstacle.map(Arc::new);
                Ok(approximant)
            }
        }
    }

    /// Whether the caller has left the map and the degree open.
    pub(crate) fn is_free(&self) -> bool {
        self.kind.is_none()
            && self.alpha.is_none()
            && self.lengths.is_none()
            && self.schedule.is_none()
            && self.degree.is_none()
    }

    /// The integral by a quick rule for high precision, if one applies.
    pub(crate) fn quick_integral(
        &self,
        budget: &Budget,
        source: &Source<T>,
    ) -> Result<Option<Total<T>>> {
        let is_free = self.is_free() && self.max_samples >= QUICK_SAMPLES;
        let worthwhile = |tolerance: &f64| T::SLOW && is_free && *tolerance < QUICK_BELOW;
        let Some(tolerance) = self.log2_tolerance()?.filter(worthwhile) else { return Ok(None) };
        let domains = self.domains()?;
        let (count, mut sum) = (domains.len(), None);
        for (index, domain) in domains.into_iter().enumerate() {
            let weighting = Weighting::Integrand;
            let mut survey = Survey::new(
                source,
                budget,
                domain,
                (index, count),
                &weighting,
                tolerance - rule::CUT_BITS,
            )?;
            let Some(total) = rule::integrate(&mut survey, tolerance)? else {
                return Ok(None);
            };
            sum = Some(sum.into_iter().fold(total, Total::plus));
        }
        Ok(sum)
    }

    pub(crate) fn budget(&self) -> Budget<'_> {
        Budget { used: 0.into(), limit: self.max_samples, watcher: self.watcher.as_deref() }
    }

    /// The caller's chart for a degree, if a schedule or the cuts were given.
    fn chart_at(&self, degree: usize, bits: u32) -> Result<Option<Chart<T>>> {
        if let Some(schedule) = &self.schedule {
            if self.lengths.is_some()
                || self.alpha.is_some()
                || self.kind.is_some_and(|kind| kind != schedule.kind())
            {
                return Err(Error::parameter(
                    "the schedule",
                    "given with another map, a length or alpha",
                    "given alone, since it sets those",
                ));
            }
            let (map, length) = schedule.at_precision(degree, bits)?;
            return Ok(Some(Chart { map, lengths: [length.clone(), length] }));
        }
        let alpha = self.alpha.as_ref().map(|alpha| alpha.with_bits(bits));
        let kind = self.kind.or(alpha.as_ref().map(|_| MapKind::Sde));
        let Some(lengths) = &self.lengths else {
            return kind
                .filter(|_| alpha.is_some())
                .map_or(Ok(()), |kind| Map::new(kind, alpha).map(drop))
                .map(|()| None);
        };
        for length in lengths {
            check_positive("the length L", length)?;
            check_length(length)?;
        }
        let kind = kind.ok_or_else(|| {
            Error::parameter("the map", "missing", "named when a length is given")
        })?;
        Ok(Some(Chart {
            map: Map::new(kind, alpha)?,
            lengths: lengths.each_ref().map(|length| length.with_bits(bits)),
        }))
    }

    fn goal(
        &self,
        bits: u32,
        count: usize,
        tolerance: Option<f64>,
        shorten: bool,
    ) -> Result<Goal<T>> {
        for degree in [self.degree, self.max_degree].into_iter().flatten() {
            check_degree(degree, bits)?;
        }
        check_degree(self.degree.unwrap_or(1).saturating_mul(count), bits)?;
        let usual =
            (if T::SLOW { 1 << 18 } else { 1 << 20 }).min(highest_degree(bits) / count).max(1);
        let utmost = UTMOST_BITS - f64::from(bits);
        if self.degree.is_none() {
            automatic::check_digits(-tolerance.unwrap_or(utmost).max(utmost), bits)?;
        }
        Ok(Goal {
            tolerance: tolerance.unwrap_or(utmost),
            utmost: tolerance.is_none(),
            shorten,
            kind: self.kind,
            alpha: self.alpha.clone(),
            max_degree: self.max_degree.unwrap_or(usual),
        })
    }

    fn piece(&self, survey: &mut Survey<T>, goal: &Goal<T>) -> Result<Attempt<T>> {
        let bits = survey.bits();
        match (self.chart_at(self.degree.unwrap_or(1), bits)?, self.degree) {
            (Some(chart), Some(degree)) => fixed::at_degree(survey, chart, degree),
            (Some(first), None) => fixed::grow(survey, goal, &|degree| {
                Ok(self.chart_at(degree, bits)?.unwrap_or_else(|| first.clone()))
            }),
            (None, Some(degree)) => fixed::best_at_degree(survey, goal, degree),
            (None, None) => automatic::fit(survey, goal),
        }
    }

    /// The pieces, what limited them, and whether they are good enough.
    fn pieces(
        &self,
        budget: &Budget,
        source: &Source<T>,
        purpose: Purpose<T>,
    ) -> Result<Pieces<T>> {
        let (domains, bits) = (self.domains()?, self.working_bits()?);
        let is_derived = matches!(purpose, Purpose::Derived(_));
        let (aim, required, weighting) = match purpose {
            Purpose::Function => {
                (self.log2_tolerance()?, self.log2_tolerance()?, Weighting::Detect)
            }
            Purpose::Integral { aim, as_integrand: true } => (aim, None, Weighting::Integrand),
            Purpose::Integral { aim, .. } => (aim, None, Weighting::Detect),
            Purpose::Derived(exponents) => {
                (None, None, exponents.map_or(Weighting::Detect, Weighting::Given))
            }
        };
        let is_integrand = matches!(weighting, Weighting::Integrand);
        let goal = self.goal(bits, domains.len(), aim, !is_integrand)?;
        self.chart_at(self.degree.unwrap_or(1), bits)?;

        let count = domains.len();
        let reachable = goal.tolerance.max(UTMOST_BITS - f64::from(bits));
        let survey = |(index, domain)| {
            Survey::new(source, budget, domain, (index, count), &weighting, reachable)
        };
        let mut surveys =
            domains.into_iter().enumerate().map(survey).collect::<Result<Vec<_>>>()?;
        let scale = surveys.iter().map(|survey| survey.scale).fold(f64::NEG_INFINITY, f64::max);

        if is_integrand {
            surveys.iter().try_for_each(check_decay)?;
        } else {
            surveys.iter_mut().for_each(|survey| survey.scale = scale);
        }

        let (mut pieces, mut failure, mut shortfall) = (Vec::new(), None, None);
        for survey in &mut surveys {
            let Attempt { mut piece, obstacle, converged } = self.piece(survey, &goal)?;
            let as_good_as_its_source = is_derived && piece.accuracy.error() < survey.doubt + 8.0;
            piece.accuracy = piece.accuracy.widened(survey.doubt);
            let own = survey.relative(piece.accuracy.error());
            let unsettled =
                matches!(obstacle, Some(Error::Unsettled { .. } | Error::NotFinite { .. }));
            let accepted = match required {
                Some(tolerance) => own <= tolerance,
                None => {
                    self.degree.is_some()
                        || as_good_as_its_source
                        || (own < POOREST.max(reachable + 6.0) && !unsettled)
                }
            };
            if !(accepted && converged) {
                failure =
                    failure.or(obstacle).or_else(|| Some(too_noisy(&piece, own, goal.tolerance)));
            } else if own > reachable + 8.0 && self.degree.is_none() && !as_good_as_its_source {
                shortfall = shortfall.or(obstacle);
            }
            // Only a function's best attempt is of use.
            if let Some(error) = failure.take_if(|_| is_integrand) {
                return Err(error);
            }
            pieces.push(piece);
        }
        let accepted = failure.is_none();
        Ok((pieces, failure.or(shortfall), accepted))
    }
}

fn too_noisy<T: Real>(piece: &Piece<T>, reached: f64, tolerance: f64) -> Error {
    Error::Noise {
        level: magnitude(reached.min(0.0)),
        x: piece.domain.ends[0].brief(),
        tolerance: magnitude(tolerance),
    }
}

/// An integrand times the distance to an end must fall to zero there, however small it is.
fn check_decay<T: Real>(survey: &Survey<T>) -> Result<()> {
    match Side::BOTH.into_iter().find(|&side| !survey.tails[side as usize].decays) {
        None => Ok(()),
        Some(side) => Err(survey.sampler.domain.divergence(side)),
    }
}
