//! A whole fit: check the settings, survey and fit each piece, and accept the result or not.

use std::sync::Arc;

use super::goal::{Attempt, Goal};
use super::{FitError, Preference, Settings, automatic, fixed, regular};
use crate::approximant::{Approximant, Domain, Piece};
use crate::error::{Error, Result};
use crate::limits::{check_degree, highest_degree};
use crate::map::MapKind;
use crate::sample::{Budget, Source, Survey, Weighting};
use crate::scalar::{Bits, Ratio, Real, Size, Value};

/// With no tolerance, the fit aims this far above the last bit.
const ABOVE_LAST_BIT: Bits = Bits(4.0);
/// With no tolerance, a result worse than this (about 1e-5) is still a failure, unless it is this
/// near to what the precision allows.
const POOREST: Ratio = Ratio(-16.6);
const NEAR_THE_AIM: Bits = Bits(6.0);
/// A result this far above its aim says what limited it. One within this of its source's error has nothing to say.
const WELL_SHORT: Bits = Bits(8.0);
/// The default limit on the degree, for a type of fixed precision and for MPFR.
const USUAL_DEGREES: [usize; 2] = [1 << 20, 1 << 18];

/// Saves samples: a plain power takes at most about this degree for each bit, under the maps of the paper.
const PLAIN_DEGREE_PER_BIT: f64 = 2.0;

/// When a piece is good enough.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Standard {
    /// It meets the tolerance, if there is one.
    Tolerance,
    /// It has converged, if only to a higher level; the caller judges the error.
    Converged,
    /// The same, or it is as good as the approximants that it is computed from.
    Inherited,
}

/// A piece, and whether it is good enough.
pub(crate) struct Fitted<T> {
    pub(crate) piece: Piece<T>,
    /// An error if it is not; else what kept it well short of its aim, if anything did.
    pub(crate) outcome: Result<Option<Error>>,
}

/// Checked settings, ready to fit pieces to one aim.
#[derive(Clone)]
pub(crate) struct Fitter<'a, T> {
    pub(super) settings: &'a Settings<T>,
    pub(super) goal: Goal<T>,
    standard: Standard,
    /// The aim, or what the precision allows if that is less.
    pub(super) reachable: Ratio,
    /// The degree up to which a chart with a regular end is tried before the maps of the paper.
    regular_reach: Option<usize>,
}

impl<'a, T: Real> Fitter<'a, T> {
    /// For `count` pieces. With no `aim`, it goes as far as the precision allows.
    pub(crate) fn new(
        settings: &'a Settings<T>,
        count: usize,
        aim: Option<Ratio>,
        standard: Standard,
    ) -> Result<Self> {
        let bits = settings.working_bits()?;
        for degree in [settings.degree, settings.max_degree].into_iter().flatten() {
            check_degree(degree, bits)?;
        }
        check_degree(settings.degree.unwrap_or(1).saturating_mul(count), bits)?;
        let usual = USUAL_DEGREES[usize::from(T::SLOW)].min(highest_degree(bits) / count).max(1);
        let finest = (Bits::of(bits) - ABOVE_LAST_BIT).tolerance();
        let tolerance = aim.unwrap_or(finest);
        let reachable = tolerance.max(finest);
        let may_be_regular = settings.preference == Preference::Shortest
            || settings.kind.is_some_and(MapKind::has_regular_end);
        if settings.degree.is_none() && !may_be_regular {
            automatic::check_gain(reachable.accuracy(), bits)?;
        }
        settings.chart_at(settings.degree.unwrap_or(1), bits)?;
        let goal = Goal {
            tolerance,
            to_precision: aim.is_none(),
            shorten: true,
            kind: settings.kind,
            alpha: settings.alpha.clone(),
            max_degree: settings.max_degree.unwrap_or(usual),
            to_beat: None,
        };
        Ok(Fitter { settings, goal, standard, reachable, regular_reach: None })
    }

    /// The same, but content with the first series that converges.
    pub(crate) fn hasty(self) -> Self {
        Fitter { goal: Goal { shorten: false, ..self.goal }, ..self }
    }

    /// The same, but giving up where a series of this degree is not to be beaten.
    pub(super) fn to_beat(&self, degree: usize) -> Self {
        Fitter { goal: Goal { to_beat: Some(degree), ..self.goal.clone() }, ..self.clone() }
    }

    /// The same, but with a first try on a chart with a regular end, for a degree up to `reach` beyond that of a plain power.
    pub(crate) fn regular_first(self, reach: usize) -> Self {
        let plain = (PLAIN_DEGREE_PER_BIT * self.reachable.accuracy().0) as usize;
        Fitter { regular_reach: Some(reach + plain), ..self }
    }

    pub(crate) fn surveys<'s>(
        &self,
        source: &'s Source<'s, T>,
        budget: &'s Budget<'s>,
        domains: Vec<Domain<T>>,
        weighting: &Weighting<T>,
    ) -> Result<Vec<Survey<'s, T>>> {
        let count = domains.len();
        let survey = |(index, domain)| {
            Survey::new(source, budget, domain, (index, count), weighting, self.reachable)
        };
        domains.into_iter().enumerate().map(survey).collect()
    }

    /// The same, all with one scale for their tolerance.
    pub(super) fn surveys_on_one_scale<'s>(
        &self,
        source: &'s Source<'s, T>,
        budget: &'s Budget<'s>,
        domains: Vec<Domain<T>>,
        weighting: &Weighting<T>,
    ) -> Result<Vec<Survey<'s, T>>> {
        let mut surveys = self.surveys(source, budget, domains, weighting)?;
        let scale = Size::largest(surveys.iter().map(|survey| survey.scale));
        surveys.iter_mut().for_each(|survey| survey.scale = scale);

        Ok(surveys)
    }

    /// All pieces, with one scale for their tolerance.
    pub(crate) fn approximant<V: Value<Real = T>>(
        &self,
        source: &Source<T>,
        budget: &Budget,
        domains: Vec<Domain<T>>,
        weighting: &Weighting<T>,
    ) -> Result<Approximant<V>, FitError<V>> {
        let mut surveys = self.surveys_on_one_scale(source, budget, domains, weighting)?;
        let fitted = surveys.iter_mut().map(|survey| self.piece(survey)).collect::<Result<_>>()?;
        assemble(fitted, budget.used())
    }

    pub(crate) fn piece(&self, survey: &mut Survey<T>) -> Result<Fitted<T>> {
        let (settings, goal, bits) = (self.settings, &self.goal, survey.bits());
        if goal.kind.is_some_and(MapKind::has_regular_end) {
            *survey = survey.over_fractional_powers();
        }
        let attempt =
            match (settings.chart_at(settings.degree.unwrap_or(1), bits)?, settings.degree) {
                (Some(chart), Some(degree)) => fixed::at_degree(survey, chart, degree),
                (Some(first), None) => fixed::grow(survey, goal, &|degree| {
                    Ok(settings.chart_at(degree, bits)?.unwrap_or_else(|| first.clone()))
                }),
                (None, Some(degree)) => fixed::best_at_degree(survey, goal, degree),
                (None, None) => match self.on_regular_chart(survey)? {
                    Some(piece) => Ok(Attempt { piece, obstacle: None, converged: true }),
                    None => fixed::on_any_chart(survey, goal),
                },
            };
        Ok(self.judge(survey, attempt?))
    }

    /// The piece on a chart with a regular end, if those are to be tried and one serves.
    fn on_regular_chart(&self, survey: &mut Survey<T>) -> Result<Option<Piece<T>>> {
        let Some(reach) = self.regular_reach else { return Ok(None) };
        Ok(regular::fit(survey, &self.goal, |_| reach, true)?.ok())
    }

    pub(super) fn judge(
        &self,
        survey: &Survey<T>,
        Attempt { mut piece, obstacle, converged }: Attempt<T>,
    ) -> Fitted<T> {
        let as_good_as_its_source = self.standard == Standard::Inherited
            && piece.accuracy.error() < survey.inherited + WELL_SHORT;
        piece.accuracy = piece.accuracy.widened(survey.inherited);
        let reached = piece.accuracy.error().relative_to(survey.scale);
        let is_only_measured = self.settings.degree.is_some();
        let accepted = if self.standard == Standard::Tolerance && !self.goal.to_precision {
            reached <= self.goal.tolerance
        } else {
            let unsettled =
                matches!(obstacle, Some(Error::Unsettled { .. } | Error::NotFinite { .. }));
            is_only_measured
                || as_good_as_its_source
                || (reached < POOREST.max(self.reachable + NEAR_THE_AIM) && !unsettled)
        };
        let outcome = if accepted && converged {
            let is_short = reached > self.reachable + WELL_SHORT;
            Ok(obstacle.filter(|_| is_short && !is_only_measured && !as_good_as_its_source))
        } else {
            Err(obstacle.unwrap_or_else(|| Error::Noise {
                level: reached.min(Ratio::ONE).to_string(),
                x: piece.domain.ends[0].brief(),
                tolerance: self.goal.tolerance.to_string(),
            }))
        };
        Fitted { piece, outcome }
    }
}

/// The approximant of these pieces, or the first failure among them with that as the best attempt.
pub(crate) fn assemble<V: Value>(
    fitted: Vec<Fitted<V::Real>>,
    samples: usize,
) -> Result<Approximant<V>, FitError<V>> {
    let (pieces, outcomes): (Vec<_>, Vec<_>) =
        fitted.into_iter().map(|fitted| (fitted.piece, fitted.outcome)).unzip();
    let mut approximant = Approximant::new(pieces, samples);
    match outcomes.into_iter().collect::<Result<Vec<_>>>() {
        Ok(limits) => {
            approximant.limited_by = limits.into_iter().flatten().next().map(Arc::new);
            Ok(approximant)
        }
        Err(error) => Err(FitError::new(error, Some(approximant))),
    }
}
