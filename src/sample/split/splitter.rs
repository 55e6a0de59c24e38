//! The breakpoints of one of the caller's pieces, and its parts.

use super::caller::Caller;
use super::part::Part;
use super::pinpoint::pinpoint;
use super::scan::{Feature, scan};
use crate::approximant::{Domain, End};
use crate::error::{Error, Result, Side};
use crate::limits::PIECES;
use crate::sample::survey::{CHECKS, scattered};
use crate::sample::{Budget, Sampler, Source, optional};
use crate::scalar::{Bits, Parts, Ratio, Real, RealExt, Size, map_indices};

/// A formula is searched down to this far below the target, since a weight may magnify its tail.
const BELOW_TARGET: Bits = Bits(32.0);
/// A part with a steep end is searched at once, and so are its own parts, to this depth.
const STEEP_ROUNDS: u32 = 3;
/// Saves samples: the longest run of a scan. The first has room for as many kinks as there may be pieces.
/// The second is for a part, and the third for a function that seems to have no limit at an end.
const LONGEST_RUNS: [usize; 3] = [1 << 18, 1 << 14, 1 << 11];
/// A failure names its place to about so many bits.
const NAMED_BITS: Bits = Bits(50.0);

/// The precision of a sample whose size alone matters.
const ROUGH_BITS: u32 = 40;

pub(crate) struct Splitter<'a, T> {
    caller: Caller<'a, T>,
    count: usize,
}

impl<'a, T: Real> Splitter<'a, T> {
    /// For each of the caller's pieces.
    pub(crate) fn all(
        source: &'a Source<'a, T>,
        budget: &'a Budget<'a>,
        domains: Vec<Domain<T>>,
        tolerance: Ratio,
    ) -> Result<Vec<Self>> {
        let count = domains.len();
        let splitter = |(piece, domain): (usize, Domain<T>)| {
            let sampler = Sampler::new(source, budget, domain, piece);
            // A formula is exact at any precision, and only its size is wanted.
            let bits = if source.guide.is_some() {
                sampler.bits().min(ROUGH_BITS)
            } else {
                sampler.bits()
            };
            let mut sizes = Vec::new();
            for k in 0..CHECKS / 3 {
                sizes.extend(
                    optional(sampler.raw_at(&scattered(k, bits)))?.map(|probe| probe.value.size()),
                );
            }
            // The largest may lie beside a pole.
            sizes.sort_by(|a, b| b.0.total_cmp(&a.0));
            sizes.retain(|size| size.is_finite());
            let typical = sizes.get(sizes.len() / 4).copied().unwrap_or(Size::ZERO);
            Ok(Splitter {
                caller: Caller {
                    source,
                    budget,
                    domain: sampler.domain,
                    piece,
                    tolerance,
                    typical,
                },
                count,
            })
        };
        domains.into_iter().enumerate().map(splitter).collect()
    }

    /// The one of all that holds a stretch.
    pub(crate) fn holding<'s>(all: &'s [Self], stretch: &Domain<T>) -> &'s Self {
        &all[all[1..]
            .partition_point(|next| next.domain().end(Side::Left) < stretch.end(Side::Right))]
    }

    pub(crate) fn domain(&self) -> &Domain<T> {
        &self.caller.domain
    }

    pub(crate) fn is_guided(&self) -> bool {
        self.caller.source.guide.is_some()
    }

    pub(crate) fn has_jumps(&self) -> bool {
        self.caller.source.guide.is_some_and(|guide| guide.has_jumps())
    }

    /// The caller's piece itself.
    pub(crate) fn whole(&self) -> Part<'_, T> {
        Part::whole(&self.caller, self.count)
    }

    /// The function between two points of the piece.
    pub(crate) fn part(&self, ends: [End<T>; 2]) -> Result<Part<'_, T>> {
        let Some(guide) = self.caller.source.guide else {
            return Part::of_closure(&self.caller, ends);
        };
        let (domain, call) = guide.between(ends, self.caller.bits())?;
        Ok(Part::new(domain, call, self.caller.source.access))
    }

    /// The value of the function at an end of a part itself, if it has one.
    pub(crate) fn value_at_end(&self, ends: &[End<T>; 2], side: Side) -> Result<Option<Parts<T>>> {
        if !self.is_guided() {
            return self.caller.at(ends[side as usize].value.clone());
        }
        let part = self.part(ends.clone())?;
        Sampler::new(&part.source(), self.caller.budget, part.domain.clone(), 0).raw_at_end(side)
    }

    /// The breakpoints within a part, in order. The place that a `failure` on it names is searched too.
    fn breakpoints(&self, part: &Part<T>, failure: Option<&Error>) -> Result<Vec<End<T>>> {
        let (caller, domain) = (&self.caller, &part.domain);
        let mut features = match caller.source.guide {
            Some(guide) if part.is_whole() => {
                match guide.breakpoints(domain, caller.typical + caller.tolerance - BELOW_TARGET)? {
                    points if points.is_empty() => Vec::new(),
                    points => return Ok(points),
                }
            }
            Some(_) => Vec::new(),
            None => {
                let source = part.source();
                let sampler = Sampler::new(&source, caller.budget, domain.clone(), part.place().0);
                let is_at_an_end =
                    matches!(failure, Some(Error::Unsettled { .. } | Error::Oscillating { .. }));
                let longest =
                    LONGEST_RUNS[if is_at_an_end { 2 } else { usize::from(!part.is_whole()) }];
                scan(&sampler, caller.typical, caller.tolerance, part.is_rounded, longest)?
            }
        };
        if let (true, Some(Error::NotSmooth { x, .. } | Error::NotFinite { x, .. })) =
            (features.is_empty(), failure)
        {
            features.extend(domain.described(x).filter(|x| domain.holds(x)).map(|centre| {
                let [left, right] = domain.distances_of(&centre);
                let reach = centre.size().max(left.smaller(right).size());
                Feature { step: T::from_log2((reach - NAMED_BITS).0, caller.bits()), centre }
            }));
        }
        let threaded = T::SLOW && caller.budget.limit == usize::MAX;
        let points =
            map_indices(features.len(), threaded, |k| pinpoint(caller, domain, &features[k]));
        let mut points: Vec<T> =
            points.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
        points.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        points.dedup();
        points.retain(|x| part.has_room_at(x));
        Ok(points.into_iter().map(End::new).collect())
    }

    /// The parts into which its breakpoints divide a part; none if it has no breakpoints.
    pub(crate) fn split(
        &self,
        part: &Part<T>,
        failure: Option<&Error>,
    ) -> Result<Vec<Part<'_, T>>> {
        self.split_within(part, failure, STEEP_ROUNDS)
    }

    fn split_within(
        &self,
        part: &Part<T>,
        failure: Option<&Error>,
        rounds: u32,
    ) -> Result<Vec<Part<'_, T>>> {
        let points = self.breakpoints(part, failure)?;
        if points.is_empty() {
            return Ok(Vec::new());
        } else if points.len() >= PIECES {
            return Err(Error::Crowded {
                x: points[points.len() / 2].value.brief(),
                limit: PIECES,
            });
        }
        log::debug!(
            "{} breakpoints on {}, the first at {}",
            points.len(),
            part.domain.brief(),
            points[0].brief()
        );
        let [left, right] = part.domain.ends.clone();
        let ends: Vec<End<T>> = [left].into_iter().chain(points).chain([right]).collect();
        let part = |pair: &[End<T>]| match pair[0].value < pair[1].value {
            true => self.part([pair[0].clone(), pair[1].clone()]),
            false => Err(Error::Inseparable { x: pair[0].brief(), bits: self.caller.bits() }),
        };
        let mut parts = Vec::new();
        for part in ends.windows(2).map(part) {
            let part = part?;
            let finer = match (part.is_steep && rounds > 0)
                .then(|| self.split_within(&part, None, rounds - 1))
            {
                // A crowd that the first scan did not see is the closure's own rounding.
                None | Some(Err(Error::Crowded { .. })) => Vec::new(),
                Some(finer) => finer?,
            };
            parts.extend(if finer.is_empty() { vec![part] } else { finer });
        }
        Ok(parts)
    }

    /// The parts of the whole piece: itself, if it has no breakpoints.
    pub(crate) fn parts(&self, failure: Option<&Error>) -> Result<Vec<Part<'_, T>>> {
        let whole = self.whole();
        let parts = self.split(&whole, failure)?;
        Ok(if parts.is_empty() { vec![whole] } else { parts })
    }
}
