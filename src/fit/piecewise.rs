//! The fit of a function in parts.
//!
//! 1. Every part is surveyed, which gives the scale that they share.
//! 2. Each is fitted on the chart that suits it. One that fails is searched for more breakpoints.
//! 3. Where `f` at a breakpoint is not its limit from the right, that point is marked as a sliver.

use super::fitter::Fitted;
use super::shortest::Shortener;
use super::{Fitter, Preference, assemble};
use crate::approximant::{Approximant, Piece};
use crate::error::{Error, Result, Side};
use crate::limits::PIECES;
use crate::map::{MapKind, Site};
use crate::sample::{Budget, Part, Splitter, Survey, Weighting};
use crate::scalar::{Bits, Depth, Parts, Real, RealExt, Size, Value, try_each};

/// A part is split again at most so many times. Each failure shows at least one more breakpoint.
const MOST_ROUNDS: u32 = 24;
/// Saves samples: a chart with a regular end is tried up to so much beyond the degree of a plain power.
const REGULAR_REACH: usize = 64;
/// Guards correctness: beside a breakpoint of a closure there may be a kink too faint for the search,
/// whose error peaks between the checks. So its parts are fitted this much beyond the tolerance, if
/// that is so many bits above the last. `the_whole_family_of_closures_is_split` needs it.
const UNSEEN_MARGIN: Bits = Bits(1.5);
const ROOM_FOR_MARGIN: Bits = Bits(11.0);
/// Two values differ if they are this far beyond their errors apart.
const DISTINCT: Bits = Bits(2.0);

pub(super) struct Piecewise<'a, T> {
    pub(super) fitter: &'a Fitter<'a, T>,
    pub(super) budget: &'a Budget<'a>,
}

/// The scale that parts share. Beside a blow-up `max|f|` means nothing, and that of the widest part stands in.
fn common_scale<T: Real>(surveys: &[&Survey<T>], is_split: bool) -> Size {
    let blows_up =
        |survey: &&Survey<T>| survey.sampler.weight.exponents.iter().any(T::is_below_zero);
    if is_split && surveys.iter().any(blows_up) {
        Size::worst(
            Size::ZERO,
            surveys.iter().map(|survey| (survey.scale, survey.sampler.domain.width.size())),
        )
        .0
    } else {
        Size::largest(surveys.iter().map(|survey| survey.scale))
    }
}

impl<T: Real> Piecewise<'_, T> {
    /// None if there was a `failure` on the caller's pieces, and they have no breakpoints.
    pub(super) fn approximant<V: Value<Real = T>>(
        &self,
        splitters: &[Splitter<T>],
        failure: Option<&Error>,
    ) -> Result<Option<Approximant<V>>> {
        let mut parts = Vec::new();
        for splitter in splitters {
            let found = if self.fitter.settings.splits {
                splitter.parts(failure)?
            } else {
                vec![splitter.whole()]
            };
            // A jump at an end of the piece is a breakpoint too, and a part has only the limit there.
            let is_open = found[0].is_whole()
                && splitter.has_jumps()
                && matches!(failure, Some(Error::Unsettled { .. }));
            let found =
                if is_open { vec![splitter.part(splitter.domain().ends.clone())?] } else { found };
            parts.extend(found.into_iter().map(|part| (splitter, part)));
        }
        if failure.is_some() && parts.iter().all(|(_, part)| part.is_whole()) {
            return Ok(None);
        }
        let is_searched = parts.len() > splitters.len() && !splitters[0].is_guided();
        let has_room = self.fitter.reachable.accuracy() + ROOM_FOR_MARGIN
            < Bits::of(splitters[0].domain().bits());
        let margin = if is_searched && has_room { UNSEEN_MARGIN } else { Bits(0.0) };
        let mut fitted = match self.fit_beyond(splitters, &parts, margin) {
            // Noise that takes up the margin would hide such a kink from any search.
            Err(Error::Noise { .. }) if margin > Bits(0.0) => {
                self.fit_beyond(splitters, &parts, Bits(0.0))
            }
            outcome => outcome,
        }?;
        if fitted.len() > PIECES {
            return Err(Error::Crowded {
                x: fitted[fitted.len() / 2].piece.domain.ends[0].value.brief(),
                limit: PIECES,
            });
        }
        mark_jumps(splitters, &mut fitted)?;
        Ok(Some(assemble(fitted, self.budget.used())?))
    }

    /// The pieces for all parts, fitted to a `margin` beyond the tolerance, which their estimates then give back.
    fn fit_beyond(
        &self,
        splitters: &[Splitter<T>],
        parts: &[(&Splitter<T>, Part<T>)],
        margin: Bits,
    ) -> Result<Vec<Fitted<T>>> {
        let mut fitter = self.fitter.clone();
        (fitter.goal.tolerance, fitter.reachable) =
            (fitter.goal.tolerance - margin, fitter.reachable - margin);
        let mut fitted = Piecewise { fitter: &fitter, ..*self }.fit(parts, None, 0)?;
        if fitter.settings.preference == Preference::Shortest && parts.len() > splitters.len() {
            let mut rest = fitted.into_iter().peekable();
            fitted = Vec::new();
            for splitter in splitters {
                let is_within = |next: &Fitted<T>| {
                    next.piece.domain.end(Side::Right) <= splitter.domain().end(Side::Right)
                };
                let own: Vec<_> = std::iter::from_fn(|| rest.next_if(is_within)).collect();
                fitted.extend(
                    Shortener { fitter: &fitter, budget: self.budget, splitter }.merge(own)?,
                );
            }
        }
        for accuracy in fitted.iter_mut().map(|fitted| &mut fitted.piece.accuracy) {
            accuracy.interior = accuracy.interior + margin;
        }
        Ok(fitted)
    }

    /// The results of a job for each part, or the first failure.
    fn for_each<Y: Send>(
        &self,
        parts: &[(&Splitter<T>, Part<T>)],
        job: impl Fn(usize) -> Result<Y> + Sync,
    ) -> Result<Vec<Y>> {
        let is_slow = T::SLOW || parts[0].0.is_guided();
        try_each(parts.len(), is_slow && self.budget.limit == usize::MAX, job)
    }

    fn fit(
        &self,
        parts: &[(&Splitter<T>, Part<T>)],
        scale: Option<Size>,
        round: u32,
    ) -> Result<Vec<Fitted<T>>> {
        let sources: Vec<_> = parts.iter().map(|(_, part)| part.source()).collect();
        let survey = |k: usize| {
            parts[k].1.survey(&sources[k], self.budget, &Weighting::Detect, self.fitter.reachable)
        };
        let surveys = self.for_each(parts, |k| match survey(k) {
            Err(error) if !error.is_final() => Ok(None),
            outcome => outcome.map(Some),
        })?;
        let is_split = parts.iter().any(|(_, part)| !part.is_whole());
        let scale = scale.unwrap_or_else(|| {
            common_scale(
                &Vec::from_iter(surveys.iter().flatten().filter(|survey| survey.has_true_scale())),
                is_split,
            )
        });
        let fitted = self.for_each(parts, |k| {
            let (splitter, part) = &parts[k];
            let outcome =
                surveys[k].clone().map_or_else(|| survey(k), Ok).and_then(|mut survey| {
                    survey.scale = survey.scale.max(scale);
                    self.fit_part(splitter, part, survey)
                });
            match outcome {
                Err(error)
                    if self.fitter.settings.splits && !error.is_final() && round < MOST_ROUNDS =>
                {
                    log::debug!("  on {}: {error}", part.domain.brief());
                    let finer: Vec<_> = splitter
                        .split(part, Some(&error))?
                        .into_iter()
                        .map(|part| (*splitter, part))
                        .collect();
                    if finer.is_empty() {
                        Err(error)
                    } else {
                        self.fit(&finer, Some(scale), round + 1)
                    }
                }
                Err(Error::NotSmooth { x, .. }) if round == MOST_ROUNDS => {
                    Err(Error::Crowded { x, limit: PIECES })
                }
                outcome => outcome,
            }
        })?;
        Ok(fitted.into_iter().flatten().collect())
    }

    /// One or more pieces that are good enough.
    fn fit_part(
        &self,
        splitter: &Splitter<T>,
        part: &Part<T>,
        mut survey: Survey<T>,
    ) -> Result<Vec<Fitted<T>>> {
        let mut fitter = self.fitter.clone();
        let mut fitted = if part.slivers[0]
            .into_iter()
            .chain(part.slivers[1])
            .any(|depth| depth > Depth(0.0))
        {
            // A softened end is analytic in a strip of fixed width in log d, which suits a single exponential.
            fitter.goal.kind = Some(MapKind::Se);
            fitter.hasty().piece(&mut survey)?
        } else if fitter.settings.preference == Preference::Shortest && part.slivers == [None; 2] {
            return Shortener { fitter: self.fitter, budget: self.budget, splitter }.fit(survey);
        } else {
            fitter.hasty().regular_first(REGULAR_REACH).piece(&mut survey)?
        };
        fitted.piece.accuracy.slivers = part.slivers;
        fitted.outcome = Ok(fitted.outcome?);
        Ok(vec![fitted])
    }
}

/// The value at an end, unless it blows up, with its error.
fn at_end<T: Real>(piece: &Piece<T>, side: Side) -> Option<(Parts<T>, Size)> {
    let site = Site { side, distance: piece.domain.width.int(0) };
    let value = piece.value_at(&site).ok().filter(|_| piece.domain.end(side).is_finite())?;
    Some((value, piece.accuracy.error()))
}

/// Marks as a sliver each found breakpoint, and each outer end, at which `f` has a value that the approximant does not.
fn mark_jumps<T: Real>(splitters: &[Splitter<T>], fitted: &mut [Fitted<T>]) -> Result<()> {
    let places =
        (0..fitted.len()).map(|k| (k, Side::Left)).chain([(fitted.len() - 1, Side::Right)]);
    for (k, side) in places {
        let piece = &fitted[k].piece;
        let splitter = Splitter::holding(splitters, &piece.domain);
        let Some((value, error)) =
            at_end(piece, side).filter(|_| piece.accuracy.slivers[side as usize].is_none())
        else {
            continue;
        };
        let differs = |(other, other_error): (Parts<T>, Size)| {
            other.distance(&value) > error.plus(other_error) + DISTINCT
        };
        let is_outer = k == 0 || side == Side::Right;
        let is_found = piece.domain.end(side) != splitter.domain().end(side);
        let jumps = || at_end(&fitted[k - 1].piece, Side::Right).is_none_or(differs);
        if (is_outer || is_found && jumps())
            && splitter
                .value_at_end(&piece.domain.ends, side)?
                .is_some_and(|own| differs((own, Size::ZERO)))
        {
            fitted[k].piece.accuracy.slivers[side as usize] = Some(Depth(f64::INFINITY));
        }
    }
    Ok(())
}
