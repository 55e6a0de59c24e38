//! The integrand on an interval or a half line, read at a distance from one of its ends.
//!
//! Every rule sees its function in this form, whether that is the caller's, a part of it, or one that
//! a change of variable made. A half line starts at its left end, whichever way it runs.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::total::{Outcome, Stop};
use crate::error::{Error, Result, Side};
use crate::sample::Budget;
use crate::scalar::{Bits, Parts, Real, RealExt, Size, map_indices};

/// The caller hears of the progress between batches of so many slow samples.
const BATCH: usize = 256;
/// Less work than this does not repay waking threads, each of which computes its own constants.
const BRIEF_MICROSECONDS: usize = 1500;
/// A tapered sample is asked for so many bits more than it seems to need, and never for fewer in all.
const TAPER_GUARD: Bits = Bits(10.0);
const FEWEST_BITS: u32 = 32;
/// An end that only a rule has made is followed to this far beyond the last bit.
const BEYOND_LAST_BIT: Bits = Bits(24.0);

/// A function of the distance from a finite end.
pub(crate) trait Reader<T: Real>: Sync {
    /// The value at exactly that distance, with about so many correct bits if there is a choice.
    fn read(&self, side: Side, distance: &T, bits: u32) -> Result<Parts<T>>;

    /// Whether the function is known to have a peak or a step, however broad, between two distances.
    fn has_features(&self, _: Side, _distances: [T; 2]) -> bool {
        false
    }

    /// Whether values are best read many at a time, on this thread.
    fn is_quick(&self) -> bool {
        false
    }

    /// Many values, which need not be finite.
    fn read_all(&self, side: Side, distances: Vec<T>) -> Result<Parts<Vec<T>>> {
        let values = distances.iter().map(|distance| self.read(side, distance, distance.bits()));
        Ok(Parts::from_rows(values.collect::<Result<Vec<_>>>()?))
    }
}

impl<T: Real, F: Fn(Side, &T, u32) -> Result<Parts<T>> + Sync> Reader<T> for F {
    fn read(&self, side: Side, distance: &T, bits: u32) -> Result<Parts<T>> {
        self(side, distance, bits)
    }
}

/// What all stretches of one integral share.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) budget: &'a Budget<'a>,
    /// The samples that the rules may yet take on this piece before they give up.
    pub(super) allowance: &'a AtomicUsize,
    pub(super) highest_degree: usize,
    pub(super) bits: u32,
    pub(super) is_complex: bool,
    /// Whether values have as many correct bits as are asked for, and narrow features are at ends.
    pub(super) is_exact: bool,
}

/// An end of a stretch.
#[derive(Clone)]
pub(super) struct Anchor<T> {
    /// The reader's end from which distances are measured, and this end's own distance from it.
    side: Side,
    offset: Option<T>,
    /// Whether the stretch lies between the two.
    is_inward: bool,
    /// The end of the caller's piece that this one is, or faces.
    pub(super) label: Side,
    /// The depth to which the end must be followed. It is zero where only a rule has made an end.
    pub(super) look: Bits,
    /// The nearest distance that can be sampled, or the farthest if the end is infinite.
    pub(super) limit: Size,
}

impl<T> Anchor<T> {
    pub(super) fn new(side: Side, label: Side, look: Bits, limit: Size) -> Self {
        Anchor { side, offset: None, is_inward: false, label, look, limit }
    }

    pub(super) fn is_made(&self) -> bool {
        self.offset.is_some() && self.look.0 == 0.0
    }
}

/// How accurate samples must be.
#[derive(Clone, Copy)]
pub(super) enum Precision<'a> {
    Full,
    Bits(u32),
    /// For the size of a distance: the likely size of the value there, and the error that it may have.
    Tapered(&'a (dyn Fn(Size) -> [Size; 2] + Sync)),
}

#[derive(Clone)]
pub(super) struct Stretch<'a, T: Real> {
    pub(super) reader: &'a dyn Reader<T>,
    pub(super) context: Context<'a>,
    /// The calls to the caller's function in one reading; 0 if the reader keeps the count itself.
    pub(super) calls: usize,
    pub(super) anchors: [Anchor<T>; 2],
    /// The length, or the unit of length of a half line.
    pub(super) width: T,
    pub(super) is_half_line: bool,
    /// Guards correctness: no gap between samples is wider than one in so many of the stretch.
    pub(super) least_gaps: f64,
}

impl<'a, T: Real> Stretch<'a, T> {
    pub(super) fn bits(&self) -> u32 {
        self.context.bits
    }

    pub(super) fn number(&self, value: f64) -> T {
        T::from_f64(value, self.bits())
    }

    pub(super) fn anchor(&self, end: Side) -> &Anchor<T> {
        &self.anchors[end as usize]
    }

    pub(super) fn is_infinite(&self, end: Side) -> bool {
        self.is_half_line && end == Side::Right
    }

    /// An end at a distance from `end`, of a stretch of this width that lies towards it or away.
    fn made_end(&self, end: Side, distance: T, is_towards: bool, width: &T) -> Anchor<T> {
        let (from, offset) = (self.anchor(end), self.position(end, distance));
        let limit = width.size().min(offset.size()) - Bits::of(self.bits()) - BEYOND_LAST_BIT;
        Anchor {
            side: from.side,
            offset: Some(offset),
            is_inward: from.is_inward != is_towards,
            label: if is_towards { from.label.other() } else { from.label },
            look: Bits(0.0),
            limit,
        }
    }

    /// The part between an end and a distance from it, with that end on the left if it is finite.
    pub(super) fn near(&self, end: Side, distance: &T) -> Self {
        if self.is_infinite(end) {
            let start = self.made_end(Side::Left, distance.clone(), false, distance);
            let beyond = Anchor { offset: start.offset.clone(), ..self.anchor(end).clone() };
            return Stretch { anchors: [start, beyond], width: distance.clone(), ..self.clone() };
        }
        let cut = self.made_end(end, distance.clone(), true, distance);
        let least_gaps =
            self.least_gaps * (distance.ratio() - self.width.ratio()).factor().min(1.0);
        Stretch {
            anchors: [self.anchor(end).clone(), cut],
            width: distance.clone(),
            is_half_line: false,
            least_gaps,
            ..self.clone()
        }
    }

    /// What [`near`](Self::near) leaves.
    pub(super) fn without(&self, end: Side, distance: &T) -> Self {
        if self.is_infinite(end) {
            return self.near(Side::Left, distance);
        }
        let mut rest = self.clone();
        if !self.is_half_line {
            rest.width -= distance;
        }
        rest.anchors[end as usize] = self.made_end(end, distance.clone(), false, &rest.width);
        if self.is_half_line {
            rest.anchors[1].offset = rest.anchors[0].offset.clone();
        }
        rest
    }

    /// Another function on `[0, width]` or on a half line, whose ends stand for these.
    pub(super) fn derived<'b>(
        &self,
        reader: &'b dyn Reader<T>,
        width: T,
        is_half_line: bool,
        ends: [(&Anchor<T>, Size); 2],
    ) -> Stretch<'b, T>
    where
        'a: 'b,
    {
        let anchors = Side::BOTH.map(|side| {
            let (end, limit) = ends[side as usize];
            Anchor::new(if is_half_line { Side::Left } else { side }, end.label, end.look, limit)
        });
        Stretch { reader, anchors, width, is_half_line, ..self.clone() }
    }

    /// The reader's distance for one from an end.
    #[inline]
    fn position(&self, end: Side, distance: T) -> T {
        let anchor = self.anchor(end);
        let Some(offset) = &anchor.offset else { return distance };
        let offset = offset.with_bits(offset.bits().max(distance.bits()));
        if anchor.is_inward { offset - distance } else { offset + distance }
    }

    /// One value as the reader gives it, for a reader of another stretch: it is not counted.
    pub(super) fn read(&self, end: Side, distance: &T, bits: u32) -> Result<Parts<T>> {
        let anchor = self.anchor(end);
        let moved = anchor.offset.is_some().then(|| self.position(end, distance.clone()));
        self.reader.read(anchor.side, moved.as_ref().unwrap_or(distance), bits)
    }

    pub(super) fn has_features(&self, end: Side, distances: [T; 2]) -> bool {
        let positions = distances.map(|distance| self.position(end, distance));
        self.reader.has_features(self.anchor(end).side, positions)
    }

    /// The value at the working precision, which is NaN where the function has none.
    fn sample(&self, end: Side, distance: &T, precision: Precision) -> Result<Parts<T>> {
        let full = self.bits();
        let reading = match precision {
            Precision::Bits(bits) => self.read(end, distance, bits.min(full)),
            Precision::Tapered(need) if self.context.is_exact => {
                let [likely, allowed] = need(distance.rough_size());
                let bits_for = |size: Size| {
                    ((size.above(allowed) + TAPER_GUARD).0 as u32)
                        .clamp(FEWEST_BITS.min(full), full)
                };
                let bits = bits_for(likely);
                self.read(end, distance, bits).and_then(|value| {
                    let needed = bits_for(value.rough_size());
                    match Bits::of(needed) > Bits::of(bits) + TAPER_GUARD {
                        true => self.read(end, distance, needed),
                        false => Ok(value),
                    }
                })
            }
            _ => self.read(end, distance, full),
        };
        let mut value = match reading {
            Ok(value) => {
                value.map(|part| if part.bits() == full { part } else { part.with_bits(full) })
            }
            Err(Error::NotFinite { .. } | Error::Unbounded { .. }) => {
                Parts::real(self.number(f64::NAN))
            }
            Err(error) => return Err(error),
        };
        if self.context.is_complex {
            value.im.get_or_insert_with(|| self.number(0.0));
        }
        Ok(value)
    }

    /// Accounts for `count` samples, after which `later` more are to come.
    fn spend(&self, count: usize, later: usize) -> Outcome<()> {
        let Context { budget, allowance, .. } = self.context;
        let left = allowance.load(Relaxed);
        if (count + later) * self.calls > left {
            return Err(Stop::Undecided);
        }
        allowance.store(left - count * self.calls, Relaxed);
        Ok(budget.spend(count * self.calls, later * self.calls)?)
    }

    /// Whether so many samples repay threads, if each costs about as much as a few exponentials.
    pub(super) fn repays_threads(&self, count: usize) -> bool {
        let limbs = self.bits().div_ceil(64) as usize;
        (T::SLOW || self.context.is_exact)
            && count * self.calls * (6 + limbs * limbs / 8) > BRIEF_MICROSECONDS
    }

    /// The values at distances from an end, which on a half line are all from the finite one.
    pub(super) fn values(
        &self,
        end: Side,
        mut distances: Vec<T>,
        precision: Precision,
    ) -> Outcome<Parts<Vec<T>>> {
        let (count, anchor) = (distances.len(), self.anchor(end));
        if self.reader.is_quick() {
            self.spend(count, 0)?;
            if anchor.offset.is_some() {
                distances.iter_mut().for_each(|d| *d = self.position(end, d.clone()));
            }
            return Ok(self.reader.read_all(anchor.side, distances)?);
        }
        let mut values = Parts { re: Vec::new(), im: self.context.is_complex.then(Vec::new) };
        for (index, batch) in distances.chunks(BATCH).enumerate() {
            self.spend(batch.len(), count - index * BATCH - batch.len())?;
            let sample = |k: usize| self.sample(end, &batch[k], precision).map_err(Box::new);
            for value in map_indices(batch.len(), self.repays_threads(count), sample) {
                values.push(value.map_err(|error| *error)?);
            }
        }
        Ok(values)
    }
}
