//! The caller's function on one piece or part: as a stretch for the rules, and in the words of an error.

use std::sync::atomic::AtomicUsize;

use super::closure::{Batch, Closure, batch};
use super::principal::Flank;
use super::stretch::{Anchor, Context, Reader, Stretch};
use super::total::{Outcome, Stop, Total, Trouble};
use crate::approximant::{Domain, End};
use crate::error::{Error, Result, Side};
use crate::fit::Settings;
use crate::limits::highest_degree;
use crate::map::Site;
use crate::sample::{Budget, Part, Sampler, Source, optional};
use crate::scalar::{Bits, Depth, Ratio, Real, RealExt, Size};

/// Guards correctness: the caller's ends are followed to this depth, which is beyond the range of `f64`,
/// and a breakpoint that was found to this far beyond the last bit.
const LOOK: Bits = Bits(1536.0);
const LOOK_BEYOND_LAST_BIT: Bits = Bits(128.0);
/// With free precision, samples go so many times its bits towards an end, and at least so many bits.
const RANGE_PER_BIT: f64 = 30.0;
const LEAST_RANGE: f64 = 150_000.0;
/// Towards infinity, powers of `x` up to this one must not overflow inside the function.
const HIGHEST_POWER: f64 = 6.0;
/// Guards correctness: the widest gap between samples is one in so many of a piece, for a formula, a
/// quick closure and a slow one. `narrow_bumps_are_found_as_often_as_by_a_fit` needs the last two.
const LEAST_GAPS: [f64; 3] = [20.0, 72.0, 80.0];
/// The rules give up on a piece after so many quick or slow samples.
const ALLOWANCES: [usize; 2] = [1 << 23, 1 << 20];
/// An exact breakpoint is named by its formula up to this length.
const SHORT_TEXT: usize = 12;

/// Makes a reader of exact values for a piece.
pub(crate) type ReaderOn<'a, T> = dyn Fn(&Domain<T>) -> Result<Box<dyn Reader<T>>> + Sync + 'a;

pub(crate) struct Function<'a, T: Real> {
    pub(crate) source: &'a Source<'a, T>,
    pub(crate) budget: &'a Budget<'a>,
    pub(crate) is_complex: bool,
    /// The same function, where the caller's closure is inlined.
    pub(crate) batch: Option<&'a Batch<'a, T>>,
    /// The same function to any accuracy, with the bits that its constants may hide a term by.
    pub(crate) exact: Option<(&'a ReaderOn<'a, T>, Bits)>,
}

/// One of the caller's pieces, or a part of one.
pub(super) struct Piece<'a, T> {
    source: &'a Source<'a, T>,
    pub(super) domain: &'a Domain<T>,
    index: usize,
    /// The caller's piece.
    outer: &'a Domain<T>,
    is_whole: bool,
    slivers: [Option<Depth>; 2],
    /// The distance from each end that is left out.
    pub(super) covered: [Option<T>; 2],
}

impl<'a, T: Real> Piece<'a, T> {
    /// The caller's only piece.
    pub(super) fn whole(source: &'a Source<'a, T>, domain: &'a Domain<T>) -> Self {
        let (slivers, covered) = ([None; 2], [None, None]);
        Piece { source, domain, index: 0, outer: domain, is_whole: true, slivers, covered }
    }

    pub(super) fn of(part: &'a Part<T>, source: &'a Source<'a, T>, outer: &'a Domain<T>) -> Self {
        let (index, is_whole, slivers) = (part.place().0, part.is_whole(), part.slivers);
        Piece { index, outer, is_whole, slivers, ..Piece::whole(source, &part.domain) }
    }

    fn is_found(&self, side: Side) -> bool {
        !self.is_whole && self.domain.end(side) != self.outer.end(side)
    }

    /// The end of the stretch that an end of the piece is.
    fn end_of_stretch(&self, side: Side) -> Side {
        if self.domain.infinite_side() == Some(Side::Left) { side.other() } else { side }
    }

    fn sizes_at<const N: usize>(&self, sites: [Site<T>; N], budget: &Budget) -> Result<[Size; N]> {
        let sampler = Sampler::new(self.source, budget, self.domain.clone(), self.index);
        let mut sizes = [Size::ZERO; N];
        for (size, site) in sizes.iter_mut().zip(&sites) {
            *size = optional(sampler.raw_at(site))?.map_or(Size::ZERO, |probe| probe.value.size());
        }
        Ok(sizes)
    }

    /// A low guess at the integral of the modulus, from the median of three values.
    pub(super) fn rough_mass(&self, budget: &Budget) -> Result<Size> {
        let sites = [(Side::Left, 0.271), (Side::Left, 0.483), (Side::Right, 0.314)].map(
            |(side, distance)| Site { side, distance: T::from_f64(distance, self.domain.bits()) },
        );
        let [a, b, c] = self.sizes_at(sites, budget)?;
        Ok(a.min(b).max(a.max(b).min(c)) + self.domain.width.ratio() - Bits(1.0))
    }

    /// What the integral may be off by in the sliver at an end, where the part is not the function.
    pub(super) fn sliver_error(&self, side: Side, budget: &Budget) -> Result<Size> {
        let Some(depth) =
            self.slivers[side as usize].filter(|_| self.covered[side as usize].is_none())
        else {
            return Ok(Size::ZERO);
        };
        // The two differ by much only in the innermost sixteenth.
        let (bits, inner) = (self.domain.bits(), depth + Bits(4.0).depth());
        let sites: [Site<T>; 3] = [0.0, 8.0, 16.0]
            .map(|octaves| Site::at_depth(side, inner + Bits(octaves).depth(), bits));
        let width = sites[0].distance.ratio() + self.domain.width.ratio();
        let [near, nearer, nearest] = self.sizes_at(sites, budget)?;
        let exponent = (nearer.above(nearest).0 / 8.0).clamp(-0.99, 0.0);
        Ok(near.max(nearer + Ratio(8.0 * exponent)) + width - Ratio::of(1.0 + exponent))
    }

    fn name(&self, side: Side) -> String {
        match &self.domain.ends[side as usize] {
            End { exact: Some(text), value } if self.is_found(side) && text.len() > SHORT_TEXT => {
                value.brief()
            }
            end => end.brief(),
        }
    }

    pub(super) fn error(&self, stop: Stop) -> Error {
        let (side, trouble) = match stop {
            Stop::Failed(error) => return error,
            Stop::AtEnd(side, trouble) => (side, trouble),
            Stop::Undecided => {
                let reason = format!("no rule holds beside it, on {}", self.domain.brief());
                return Error::Principal {
                    x: self.name(if self.covered[0].is_some() { Side::Left } else { Side::Right }),
                    reason,
                };
            }
        };
        let (end, is_finite) = (self.name(side), self.domain.end(side).is_finite());
        let (is_certain, reason) = match trouble {
            Trouble::Heavy if is_finite => (true, "f has a pole there, or grows as fast as one"),
            Trouble::Heavy => (true, "|f| falls there as slowly as 1/|x|, or more slowly"),
            Trouble::Slow => (
                false,
                "|f| times the distance falls there too slowly for a cut, and neither like an exact power nor like a series in 1/log that can be summed",
            ),
            Trouble::LastingWaves => (true, "f oscillates there, and its waves do not die out"),
            Trouble::SlowWaves => (
                false,
                "f oscillates there, and its waves die out more slowly than any power, if at all",
            ),
            Trouble::HeavyMean => {
                (true, "f oscillates there about a mean whose own integral diverges")
            }
            Trouble::Unfolded => {
                let reason = "the two sides do not cancel to a smooth function, as those of a simple pole do";
                return Error::Principal { x: end, reason: reason.into() };
            }
            Trouble::IrregularWaves => return Error::Waves { end },
        };
        Error::Divergent { end, reason: reason.into(), is_certain }
    }

    /// The error of a principal value at the right end.
    pub(super) fn fold_error(&self, stop: Stop) -> Error {
        match stop {
            Stop::AtEnd(_, Trouble::Heavy) => Error::Divergent {
                end: self.name(Side::Right),
                reason:
                    "f has a pole there whose two sides do not cancel, so it has no principal value"
                        .into(),
                is_certain: true,
            },
            Stop::Failed(error) => error,
            _ => self.error(Stop::AtEnd(Side::Right, Trouble::Unfolded)),
        }
    }
}

impl<T: Real> Function<'_, T> {
    fn anchor(&self, piece: &Piece<T>, side: Side, nearest: Size) -> Anchor<T> {
        let (domain, bits) = (piece.domain, Bits::of(piece.domain.bits()));
        let (width, is_finite) = (domain.width.size(), domain.end(side).is_finite());
        let hidden = self.exact.map_or(Bits(0.0), |exact| exact.1);
        let look = hidden
            + if piece.is_found(side) {
                bits + LOOK_BEYOND_LAST_BIT
            } else {
                LOOK.max(bits * 1.25)
            };
        let range = Bits((RANGE_PER_BIT * bits.0).max(LEAST_RANGE)).max(look + bits);
        let limit = match (T::fixed_bits(), is_finite) {
            (None, true) => width - range,
            (None, false) => width + range,
            (Some(_), true) => Size(T::log2_least() + width.0.max(0.0)).max(nearest),
            (Some(_), false) => Size(-T::log2_least() / HIGHEST_POWER + width.0.max(0.0) / 2.0),
        };
        Anchor::new(if is_finite { side } else { side.other() }, side, look, limit)
    }

    /// Runs a job on a piece as a stretch. It also gets the error that the reader may cause.
    fn with_stretch<Y>(
        &self,
        piece: &Piece<T>,
        settings: &Settings<T>,
        job: impl FnOnce(Stretch<T>, Size) -> Outcome<Y>,
    ) -> Outcome<Y> {
        let (domain, is_exact) = (piece.domain, self.exact.is_some());
        let (own_batch, exact, closure);
        let (reader, nearest, doubt): (&dyn Reader<T>, _, _) =
            if let Some((reader_on, _)) = self.exact {
                exact = reader_on(domain)?;
                (&*exact, [Size::ZERO; 2], Size::ZERO)
            } else {
                own_batch = batch(piece.source.call, self.is_complex);
                let batch = self.batch.filter(|_| piece.is_whole).unwrap_or(&own_batch);
                closure = Closure::new(piece.source, batch, self.budget, (domain, piece.index))?;
                (&closure, Side::BOTH.map(|side| closure.nearest(side)), closure.doubt)
            };
        let allowance = ALLOWANCES[usize::from(T::SLOW || is_exact)].min(self.budget.left() / 2);
        let allowance = AtomicUsize::new(
            allowance.min(settings.max_degree.map_or(usize::MAX, |most| most.saturating_mul(4))),
        );
        let context = Context {
            budget: self.budget,
            allowance: &allowance,
            highest_degree: highest_degree(domain.bits())
                .min(settings.max_degree.unwrap_or(usize::MAX)),
            bits: domain.bits(),
            is_complex: self.is_complex,
            is_exact,
        };
        let anchors = Side::BOTH.map(|end| {
            let side = piece.end_of_stretch(end);
            self.anchor(piece, side, nearest[side as usize])
        });
        let is_half_line = domain.infinite_side().is_some();
        let share = if piece.is_whole || is_half_line {
            Ratio::ONE
        } else {
            domain.width.size() - piece.outer.width.size()
        };
        let least_gaps = LEAST_GAPS[if is_exact { 0 } else { 1 + usize::from(T::SLOW) }]
            * share.min(Ratio::ONE).factor();
        let width = domain.width.clone();
        job(Stretch { reader, context, calls: 1, anchors, width, is_half_line, least_gaps }, doubt)
    }

    /// A rule's result on what is not covered of a piece.
    pub(super) fn on(
        &self,
        piece: &Piece<T>,
        settings: &Settings<T>,
        rule: impl FnOnce(&Stretch<T>) -> Outcome<Total<T>>,
    ) -> Outcome<Total<T>> {
        self.with_stretch(piece, settings, |mut stretch, mut doubt| {
            for side in Side::BOTH {
                if let Some(distance) = &piece.covered[side as usize] {
                    stretch = stretch.without(piece.end_of_stretch(side), distance);
                } else if piece.slivers[side as usize].is_some() {
                    doubt = doubt.plus(piece.sliver_error(side, self.budget)?);
                }
            }
            Ok(rule(&stretch)?.with_error(doubt))
        })
    }

    /// Runs a job on the two sides of the point between two pieces.
    pub(super) fn on_both<Y>(
        &self,
        [before, after]: [&Piece<T>; 2],
        settings: &Settings<T>,
        job: impl for<'s> FnOnce([Flank<'s, 's, T>; 2]) -> Outcome<Y>,
    ) -> Outcome<Y> {
        self.with_stretch(before, settings, |left, _| {
            self.with_stretch(after, settings, |right, _| {
                job([(&left, before.end_of_stretch(Side::Right)), (&right, Side::Left)])
            })
        })
    }
}
