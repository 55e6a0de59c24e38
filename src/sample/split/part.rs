//! A function between two breakpoints.
//!
//! A closure sees only a rounded `x`, which near a singular point is as bad as noise. So in a fixed
//! precision its value at a distance from an end is interpolated between the neighbouring numbers.

use super::caller::Caller;
use super::edge::{Approach, Edge};
use crate::approximant::{Domain, End, Point};
use crate::error::{Result, Side};
use crate::sample::{Access, Budget, Call, Source, Survey, Weighting};
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size};

/// Interpolation takes at least and at most so many numbers. It stops where two more gain less than so many bits.
const NODES: [usize; 2] = [3, 20];
const LEAST_GAIN: Bits = Bits(2.0);
/// Within so many bits of spacing from an end of the caller's, the closure is given the distance itself.
const OWN_DISTANCES: i64 = 10;

/// A search that ends within so many spacings of an end has found only that end.
const LEAST_SPACINGS: i64 = 8;

pub(crate) struct Part<'a, T> {
    pub(crate) domain: Domain<T>,
    call: Box<Call<'a, T>>,
    access: Access,
    /// If the part is one of the caller's pieces: their source, its index and their number.
    whole: Option<(&'a Source<'a, T>, (usize, usize))>,
    /// The depths beyond which the part is not `f`.
    pub(crate) slivers: [Option<Depth>; 2],
    /// Whether the rounding of `x` may have hidden a feature near one of its ends.
    pub(super) is_steep: bool,
    /// Whether its values have the error of a rounded `x`, or one like it.
    pub(super) is_rounded: bool,
}

impl<'a, T: Real> Part<'a, T> {
    pub(super) fn new(domain: Domain<T>, call: Box<Call<'a, T>>, access: Access) -> Self {
        Part {
            domain,
            call,
            access,
            whole: None,
            slivers: [None; 2],
            is_steep: false,
            is_rounded: true,
        }
    }

    pub(super) fn whole(caller: &Caller<'a, T>, count: usize) -> Self {
        let part =
            Part::new(caller.domain.clone(), Box::new(caller.source.call), caller.source.access);
        Part { whole: Some((caller.source, (caller.piece, count))), ..part }
    }

    pub(super) fn of_closure(caller: &'a Caller<'a, T>, ends: [End<T>; 2]) -> Result<Self> {
        let domain = Domain::new(ends, None)?;
        let sees_only_x = T::fixed_bits().is_some() && caller.source.access == Access::PlainX;
        let access = if sees_only_x { Access::Distances } else { caller.source.access };
        let (mut edges, mut is_steep, mut is_rounded) = ([None, None], false, false);
        for side in Side::BOTH {
            let end = domain.end(side);
            if end.is_finite() && !end.is_nil() && (sees_only_x || end != caller.domain.end(side)) {
                let approach = Approach { caller, end, side, width: &domain.width };
                let Some(edge) = approach.edge()? else {
                    return Self::all_sliver(caller, domain, access);
                };
                edges[side as usize] = Some(edge);
                if T::fixed_bits().is_some() {
                    is_steep |= approach.is_steep()?;
                    is_rounded |= approach.rounds_within()?;
                }
            }
        }
        let slivers = edges.each_ref().map(|edge| {
            let least = edge.as_ref()?.softening.as_ref()?;
            let width = least.size() + Ratio::of(caller.tolerance.accuracy().depth().0 + 1.0);
            Some(domain.width.size().above(width).depth())
        });
        let between = Between { caller, domain: domain.clone(), edges };
        let call = Box::new(move |point: &Point<T>| Ok((between.read(point)?, Size::ZERO)));
        Ok(Part {
            slivers,
            is_steep: is_steep && !is_rounded,
            is_rounded,
            ..Part::new(domain, call, access)
        })
    }

    /// A constant that stands for a piece with too few numbers in it to show a function.
    fn all_sliver(caller: &Caller<T>, domain: Domain<T>, access: Access) -> Result<Self> {
        let middle = caller.point(domain.width.clone().ldexp(-1) + domain.end(Side::Left));
        caller.budget.spend_quietly()?;
        // Its size must not count, since it may be that of a pole.
        let value = caller
            .uncounted(&middle)?
            .map(|part| if part.size() <= caller.typical + Bits(1.0) { part } else { part.int(0) });
        let call = Box::new(move |_: &Point<T>| Ok((value.clone(), Size::ZERO)));
        Ok(Part { slivers: [Some(Depth(0.0)), None], ..Part::new(domain, call, access) })
    }

    /// Whether a breakpoint at `x` would be clear of the ends and their slivers.
    pub(super) fn has_room_at(&self, x: &T) -> bool {
        let (distances, bits) = (self.domain.distances_of(x), self.domain.bits());
        let site = self.domain.site(distances.clone());
        distances.iter().all(|distance| *distance > x.spacing(bits).times(LEAST_SPACINGS))
            && self.slivers[site.side as usize].is_none_or(|depth| site.depth() < depth)
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.whole.is_some()
    }

    /// The index of the part among the pieces of its [`source`](Self::source), and their number.
    pub(crate) fn place(&self) -> (usize, usize) {
        self.whole.map_or((0, 1), |whole| whole.1)
    }

    pub(crate) fn source(&self) -> Source<'_, T> {
        let spikes = self.whole.and_then(|whole| whole.0.spikes);
        Source { spikes, is_closed: self.is_whole(), ..Source::new(&*self.call, self.access) }
    }

    /// A survey of the part, given its [`source`](Self::source).
    pub(crate) fn survey<'s>(
        &self,
        source: &'s Source<'s, T>,
        budget: &'s Budget<'s>,
        weighting: &Weighting<T>,
        tolerance: Ratio,
    ) -> Result<Survey<'s, T>> {
        Survey::new(source, budget, self.domain.clone(), self.place(), weighting, tolerance)
    }
}

/// A closure on a part.
struct Between<'a, T> {
    caller: &'a Caller<'a, T>,
    domain: Domain<T>,
    /// None where `x`, or the closure's own distances, can come as near to the end as they like.
    edges: [Option<Edge<T>>; 2],
}

impl<T: Real> Between<'_, T> {
    fn read(&self, point: &Point<T>) -> Result<Parts<T>> {
        let side = if point.distances[0] <= point.distances[1] { Side::Left } else { Side::Right };
        let (end, distance) = (self.domain.end(side), &point.distances[side as usize]);
        let (edge, spacing) = (self.edges[side as usize].as_ref(), end.spacing(self.caller.bits()));
        let is_fixed = T::fixed_bits().is_some();
        let is_own = edge.is_none()
            && (!is_fixed || end.is_nil() || *distance < spacing.clone().ldexp(OWN_DISTANCES));
        if is_own || distance.is_nil() || !point.x.is_finite() {
            let mut outer = self.caller.point(point.x.clone());
            if end == self.caller.domain.end(side) {
                outer.distances[side as usize].set(distance);
            }
            return self.caller.uncounted(&outer);
        }
        let inwards = |distance: T| if side == Side::Left { distance } else { -distance };
        let read_at = edge.map_or_else(|| distance.clone(), |edge| edge.softened(distance));
        // The power of the distance is taken out of each value, and put back at the end.
        let over_power = |x: T| -> Result<Parts<T>> {
            let share = inwards(x.clone() - end).with_bits(self.caller.bits()) / &spacing;
            let power = edge.and_then(|edge| edge.power(&share));
            Ok(self
                .caller
                .uncounted(&self.caller.point(x))?
                .map(|part| power.iter().fold(part, |part, power| part / power)))
        };
        let value = match is_fixed {
            true => self.interpolate(end, &inwards(read_at), over_power)?,
            false => {
                over_power(self.caller.shifted(end, &inwards(read_at.larger(spacing.clone()))))?
            }
        };
        let power = edge.and_then(|edge| edge.power(&(distance.clone() / &spacing)));
        Ok(value.map(|part| power.iter().fold(part, |part, power| part * power)))
    }

    /// The value at exactly `end + offset`, by Newton's formula on the nearest numbers within the part.
    fn interpolate(
        &self,
        end: &T,
        offset: &T,
        at: impl Fn(T) -> Result<Parts<T>>,
    ) -> Result<Parts<T>> {
        let (nearest, bits) = (end.clone() + offset, self.caller.bits());
        let step = nearest.spacing(bits).larger(end.spacing(bits));
        // In steps from the nearest number.
        let wanted = (offset.clone() - (nearest.clone() - end)) / &step;
        let toward = if wanted.is_below_zero() { -1 } else { 1 };
        let outwards = (0..2 * NODES[1] as i64)
            .map(|k| step.clone().times(toward * (k + 1) / 2 * (2 * (k % 2) - 1)) + &nearest);
        let (mut nodes, mut row) = (Vec::<T>::new(), Vec::<Parts<T>>::new());
        let (mut sum, mut product, mut sizes) = (None::<Parts<T>>, end.int(1), Vec::new());
        for x in outwards.filter(|x| self.domain.holds(x)).take(NODES[1]) {
            let node = (x.clone() - &nearest) / &step;
            if nodes.contains(&node) {
                continue;
            } else if !nodes.is_empty() {
                self.caller.budget.spend_quietly()?;
            }
            // The divided differences that end at this node.
            let mut difference = at(x)?;
            for (earlier, other) in row.iter_mut().zip(nodes.iter().rev()) {
                let gap = node.clone() - other;
                let next = difference
                    .clone()
                    .zip(earlier.as_ref())
                    .map(|(later, earlier)| (later - earlier) / &gap);
                *earlier = std::mem::replace(&mut difference, next);
            }
            let term = difference.clone().map(|part| part * &product);
            let (size, count) = (term.size(), nodes.len() + 1);
            if count > NODES[0] + 1 && size > sizes[count - 3] - LEAST_GAIN {
                break;
            }
            let total = sum.into_iter().fold(term, |term, sum| sum.zip(term).map(|(a, b)| a + b));
            product = product * (wanted.clone() - &node);
            let is_done = !total.is_finite()
                || product.is_nil()
                || count >= NODES[0] && size <= total.size() + Bits(1.0) - Bits::of(bits);
            sum = Some(total);
            if is_done {
                break;
            }
            nodes.push(node);
            row.push(difference);
            sizes.push(size);
        }
        sum.map_or_else(|| at(nearest), Ok)
    }
}
