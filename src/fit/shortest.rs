//! The fewest terms for a part on which the function is smooth.
//!
//! Three ways compete: one chart with a regular end, the maps of the paper, and bisection.
//!
//! At a distance `δ` from a pole, one series needs a degree like `1/δ`, and cells that halve towards it a
//! number like `log(1/δ)`. So cells are halved until each has a short series, and then neighbours are merged
//! for as long as that saves terms, the best pair first.

use super::fitter::Fitted;
use super::goal::Attempt;
use super::{Fitter, regular};
use crate::approximant::{Domain, End, Piece};
use crate::error::{Result, Side};
use crate::map::MapKind;
use crate::sample::{Budget, Splitter, Survey, Weighting, optional};
use crate::scalar::{Bits, Real, RealExt, Size};

/// All of these only save terms or samples. A cell is short with this degree for each bit of gain, which is
/// what it needs when its far end is about eight times as far from a pole as its near end.
const CELL_DEGREE_PER_BIT: f64 = 0.7;
/// A cell with a singular end, and the part as a whole, may have so many times that degree.
const FOLDED_FACTOR: usize = 3;
const WHOLE_FACTOR: usize = 8;
/// More unresolved cells than this at one depth mean waves. Longer series then do better than more cells,
/// up to so many doublings, beyond which the maps of the paper do better still.
const MOST_UNRESOLVED: usize = 6;
const MOST_DOUBLINGS: u32 = 4;
/// Cells are halved at most so many times, and keep so many bits more than the spacing of `x`.
const MOST_HALVINGS: u32 = 128;
const LEAST_CELL: Bits = Bits(10.0);
/// Trouble at an end of a cell is taken for a singularity there, not for one nearby, after so many halvings.
const REFOLDS_FROM: u32 = 16;
/// A cell is halved at a multiple of about this many bits below its width, which is a short number.
const MIDDLE_BITS: f64 = 3.0;
/// A merged cell is checked at so many nodes of each of the two.
const WITNESSES: usize = 8;

pub(super) struct Shortener<'a, T> {
    pub(super) fitter: &'a Fitter<'a, T>,
    pub(super) budget: &'a Budget<'a>,
    pub(super) splitter: &'a Splitter<'a, T>,
}

/// A stretch to be fitted, and the points at which a wider or a narrower one has seen something.
struct Cell<T> {
    ends: [End<T>; 2],
    witnesses: Vec<T>,
}

/// A cell with a series, or its two halves, if it can be halved.
type Tried<T> = Result<Fitted<T>, Option<[Cell<T>; 2]>>;

fn terms<T: Real>(fitted: &[Fitted<T>]) -> usize {
    fitted.iter().map(|fitted| fitted.piece.degree() + 1).sum()
}

/// The outcome of a trial, which may fail without harm.
fn trial<X>(outcome: Result<X>) -> Result<Option<X>> {
    match outcome {
        Err(error) if !error.is_final() => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn halves<T: Real>(domain: &Domain<T>, witnesses: &[T]) -> Option<[Cell<T>; 2]> {
    let [left, right] = domain.ends.clone();
    let middle = match domain.infinite_side() {
        None => domain.width.clone().ldexp(-1) + &left.value,
        Some(Side::Right) => domain.width.clone() + &left.value,
        Some(Side::Left) => -domain.width.clone() + &right.value,
    };
    let middle = middle.on_multiple_of(&T::from_log2(
        domain.width.log2_abs().floor() - MIDDLE_BITS,
        domain.bits(),
    ));
    let has_room = domain.width.size() > middle.size() + LEAST_CELL - Bits::of(domain.bits());
    let (before, after) = witnesses.iter().cloned().partition(|x| *x < middle);
    let middle = End::new(middle);
    has_room.then(|| {
        [
            Cell { ends: [left, middle.clone()], witnesses: before },
            Cell { ends: [middle, right], witnesses: after },
        ]
    })
}

impl<T: Real> Shortener<'_, T> {
    fn cell_degree(&self) -> usize {
        (CELL_DEGREE_PER_BIT * self.fitter.reachable.accuracy().0) as usize
    }

    /// One series with a regular end; else where the last grid was worst.
    fn regular(
        &self,
        survey: &mut Survey<T>,
        reach: impl Fn(MapKind) -> usize,
        refolds: bool,
    ) -> Result<Result<Fitted<T>, Option<T>>> {
        Ok(match regular::fit(survey, &self.fitter.goal, reach, refolds)? {
            Ok(piece) => {
                Some(self.fitter.judge(survey, Attempt { piece, obstacle: None, converged: true }))
                    .filter(|fitted| fitted.outcome.is_ok())
                    .ok_or(None)
            }
            Err(worst) => Err(worst.map(|site| survey.sampler.domain.point(&site, 0, 0).x)),
        })
    }

    fn try_cell(
        &self,
        cell: Cell<T>,
        scale: Size,
        reach: impl Fn(MapKind) -> usize,
        refolds: bool,
    ) -> Result<Tried<T>> {
        let Cell { ends, mut witnesses } = cell;
        let part = self.splitter.part(ends)?;
        if part.slivers != [None; 2] {
            return Ok(Err(None));
        }
        let source = part.source();
        let mut survey =
            part.survey(&source, self.budget, &Weighting::Detect, self.fitter.reachable)?;
        survey.scale = survey.scale.max(scale);
        let domain = survey.sampler.domain.clone();
        for x in witnesses.iter().filter(|x| domain.holds(x)) {
            optional(survey.check_at(&[domain.site(domain.distances_of(x))]))?;
        }
        Ok(self.regular(&mut survey, reach, refolds)?.map_err(|worst| {
            witnesses.extend(worst);
            halves(&domain, &witnesses)
        }))
    }

    /// Cells with short series, unless they would have more than `most` terms.
    fn bisect(
        &self,
        halves: [Cell<T>; 2],
        scale: Size,
        most: usize,
    ) -> Result<Option<Vec<Fitted<T>>>> {
        let (mut pending, mut done, mut doublings) = (Vec::from(halves), Vec::new(), 0);
        for halvings in 0..MOST_HALVINGS {
            let degree = self.cell_degree() << doublings;
            let reach = |kind| {
                if kind == MapKind::Chebyshev {
                    degree
                } else {
                    degree + (FOLDED_FACTOR - 1) * self.cell_degree()
                }
            };
            let mut unresolved = Vec::new();
            for cell in pending {
                match self.try_cell(cell, scale, reach, halvings >= REFOLDS_FROM)? {
                    Ok(fitted) => done.push(fitted),
                    Err(Some(halves)) => unresolved.push(halves),
                    Err(None) => return Ok(None),
                }
            }
            if unresolved.is_empty() {
                done.sort_by(|a, b| {
                    a.piece.interval()[0]
                        .partial_cmp(b.piece.interval()[0])
                        .unwrap_or(std::cmp::Ordering::Equal)
                });
                return self.merge(done).map(Some);
            }
            let are_waves = unresolved.len() > MOST_UNRESOLVED;
            doublings += u32::from(are_waves);
            if doublings > MOST_DOUBLINGS || terms(&done) / 2 > most {
                break;
            }
            let whole = |[first, second]: [Cell<T>; 2]| {
                let ([left, _], [_, right]) = (first.ends, second.ends);
                Cell {
                    ends: [left, right],
                    witnesses: [first.witnesses, second.witnesses].concat(),
                }
            };
            pending = if are_waves {
                unresolved.into_iter().map(whole).collect()
            } else {
                unresolved.into_iter().flatten().collect()
            };
        }
        Ok(None)
    }

    /// One piece in place of two, if it is shorter.
    fn joined(&self, pair: &[Fitted<T>]) -> Result<Option<Fitted<T>>> {
        let [left, right] = [&pair[0].piece, &pair[1].piece];
        let is_plain = |piece: &Piece<T>, side: Side| {
            piece.chart.is_regular_at(side)
                && piece.weight.exponents[side as usize].is_nil()
                && piece.accuracy.slivers == [None; 2]
        };
        if !(is_plain(left, Side::Right) && is_plain(right, Side::Left)) {
            return Ok(None);
        }
        let nodes = |piece: &Piece<T>| {
            let site = |k: usize| piece.chart.map.site(&piece.chart.s(k as i64, WITNESSES));
            Vec::from_iter((0..WITNESSES).map(|k| piece.domain.point(&site(k), 0, 0).x))
        };
        let cell = Cell {
            ends: [left.domain.ends[0].clone(), right.domain.ends[1].clone()],
            witnesses: [nodes(left), nodes(right)].concat(),
        };
        let tried = trial(self.try_cell(
            cell,
            left.accuracy.scale.min(right.accuracy.scale),
            |_| terms(pair),
            true,
        ))?;
        Ok(tried.and_then(Result::ok).filter(|joined| joined.piece.degree() + 1 < terms(pair)))
    }

    /// The same function, with neighbours merged wherever that saves terms.
    pub(super) fn merge(&self, mut fitted: Vec<Fitted<T>>) -> Result<Vec<Fitted<T>>> {
        let mut joined =
            fitted.windows(2).map(|pair| self.joined(pair)).collect::<Result<Vec<_>>>()?;
        loop {
            let saving =
                |k: usize| Some((terms(&fitted[k..k + 2]) - joined[k].as_ref()?.piece.degree(), k));
            let Some((_, k)) = (0..joined.len()).filter_map(saving).max() else {
                return Ok(fitted);
            };
            fitted.splice(k..k + 2, joined.remove(k));
            for k in k.saturating_sub(1)..(k + 1).min(joined.len()) {
                joined[k] = self.joined(&fitted[k..k + 2])?;
            }
        }
    }

    /// The shortest pieces for a part that has been surveyed.
    pub(super) fn fit(&self, mut survey: Survey<T>) -> Result<Vec<Fitted<T>>> {
        let (mut tried, cell_degree) = (survey.clone(), self.cell_degree());
        let whole = trial(self.regular(&mut tried, |_| WHOLE_FACTOR * cell_degree, true))?
            .unwrap_or(Err(None));
        let worst = Vec::from_iter(whole.as_ref().err().cloned().flatten());
        let mut best = whole.ok().map(|fitted| vec![fitted]);
        let most = best.as_deref().map_or(usize::MAX, terms);
        if let Some(halves) = halves(&tried.sampler.domain, &worst).filter(|_| {
            most > cell_degree && self.fitter.settings.splits && survey.has_true_scale()
        }) {
            let cells = trial(self.bisect(halves, tried.scale, most))?.flatten();
            best = cells.filter(|cells| terms(cells) < most).or(best);
        }
        let Some(best) = best else {
            let mut fitted = self.fitter.piece(&mut survey)?;
            fitted.outcome = Ok(fitted.outcome?);
            return Ok(vec![fitted]);
        };
        let other = trial(self.fitter.to_beat(terms(&best)).piece(&mut survey))?;
        // The maps of the paper must not have stepped over what the other grids have met.
        let is_better = |other: &Fitted<T>| {
            other.outcome.is_ok()
                && other.piece.degree() + 1 < terms(&best)
                && tried.recheck(&other.piece) <= other.piece.accuracy.error() + Bits(1.0)
        };
        Ok(other.filter(is_better).map_or(best, |other| vec![other]))
    }
}
