//! The commonest integrals of a real closure in `f64`, on the stack and without logarithms.
//!
//! A cheap closure costs less than the bookkeeping of the general rules. This kernel has their nodes
//! and asks for the same evidence, but knows only two cases: no difficulty but at the ends of an
//! interval, and one plain peak besides. Anything else is left to them.

mod panel;
mod trapezoid;

use super::closure::point;
use super::total::{Goal, Total};
use crate::approximant::Point;
use crate::error::{Error, Result, Side};
use crate::fit::{Intervals, Settings};
use crate::sample::{Access, Reading};
use crate::scalar::{Parts, Real, RealExt};
use trapezoid::Grid;

/// Widths and masses must be within this factor of 1, so that nothing underflows unseen.
const RANGE: f64 = 1e60;
/// An end that is not zero must be within so many widths of zero, for `x` to come near enough to it.
const FARTHEST: f64 = 1e3;

/// Guards correctness: a flank is left out if the first grid finds this much less there than any other
/// evidence allows, so that the foot of a second peak still shows.
const NEGLIGIBLE: f64 = 1e-6;

/// Replaces distances from an end by the values there. It fails only if the closure does.
type Sample<'a> = dyn Fn(Side, &mut [f64]) -> Result<()> + 'a;

struct Kernel<'a> {
    sample: &'a Sample<'a>,
    ends: [f64; 2],
    /// Whether the closure reads only `x`.
    is_plain: bool,
    tolerance: f64,
    /// The share of the tolerance within which evidence must lie.
    margin: f64,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    error: f64,
    mass: f64,
}

impl std::ops::AddAssign for Sum {
    fn add_assign(&mut self, other: Sum) {
        self.value += other.value;
        self.error += other.error;
        self.mass += other.mass;
    }
}

impl Kernel<'_> {
    fn width(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    fn integral(&self) -> Result<Option<Sum>> {
        let mut grid = Grid::new();
        if let Some(sum) = grid.integrate(self, None, 0.0)? {
            return Ok(Some(sum));
        }
        let Some([from, to]) = grid.peak().map(|shares| shares.map(|t| t * self.width())) else {
            return Ok(None);
        };
        let mut sum = Sum::default();
        if !panel::add(self, [from, to], &mut sum, 0)? {
            return Ok(None);
        }
        let witnesses = Side::BOTH.map(|side| grid.witnesses(side, self.width()));
        let parts = [(Side::Left, from), (Side::Right, self.width() - to)];
        let masses =
            parts.map(|(side, reach)| grid.mass_near(side, reach / self.width()) * self.width());
        for (part @ (side, _), mass) in parts.into_iter().zip(masses) {
            if mass < sum.mass * self.tolerance * self.margin * NEGLIGIBLE {
                sum.error += mass / self.margin;
                continue;
            }
            let regular =
                witnesses[side as usize].map(|all| panel::flank(self, part, &all, sum.mass));
            let flank = match regular.transpose()?.flatten() {
                None => grid.integrate(self, Some(part), sum.mass / 4.0)?,
                flank => flank,
            };
            let Some(flank) = flank else { return Ok(None) };
            sum += flank;
        }
        Ok(Some(sum))
    }
}

/// The integral, if this kernel serves the settings and its rules hold.
#[inline]
pub(crate) fn integrate<T: Real>(
    settings: &Settings<T>,
    call: &impl Fn(&Point<T>) -> Result<Reading<T>>,
    access: Access,
) -> Result<Option<Total<T>>> {
    let (Intervals::Points(points), Some(53)) = (&settings.intervals, T::fixed_bits()) else {
        return Ok(None);
    };
    let [left, right] = &points[..] else { return Ok(None) };
    let width = right.clone() - left;
    let sample = |side: Side, slots: &mut [f64]| {
        let origin = if side == Side::Left { left } else { right };
        for slot in slots {
            *slot = match call(&point(origin.clone(), &width, 0, side, &T::from_f64(*slot, 53))) {
                Err(Error::NotFinite { .. } | Error::Unbounded { .. }) => f64::NAN,
                reading => reading?.0.re.to_f64(),
            };
        }
        Ok(())
    };
    on_interval(settings, &sample, [left.to_f64(), right.to_f64()], access)
}

fn on_interval<T: Real>(
    settings: &Settings<T>,
    sample: &Sample,
    ends: [f64; 2],
    access: Access,
) -> Result<Option<Total<T>>> {
    let is_moderate = |size: f64| (1.0 / RANGE..RANGE).contains(&size);
    let is_unwatched = settings.watcher.is_none() && settings.max_samples == usize::MAX;
    let width = ends[1] - ends[0];
    let is_near = ends[0].abs().max(ends[1].abs()) < FARTHEST * width;
    let is_open = settings.is_free() && settings.max_degree.is_none() && !settings.is_principal;
    if !(is_moderate(width) && is_near && is_unwatched && is_open) {
        return Ok(None);
    }
    let goal = Goal::new(settings.tolerance()?.unwrap_or(Goal::finest::<T>(53)), 53);
    let (tolerance, margin) = (goal.tolerance.factor(), goal.margin.tolerance().factor());
    let kernel = Kernel { sample, ends, is_plain: access == Access::PlainX, tolerance, margin };
    let sum =
        kernel.integral()?.filter(|sum| is_moderate(sum.mass) && sum.error <= tolerance * sum.mass);

    Ok(sum.map(|sum| Total {
        value: Parts::real(T::from_f64(sum.value, 53)),
        error: sum.error.size(),
        mass: sum.mass.size(),
    }))
}
