//! Limits in any order. A path along the real line is a sum of runs, each of which goes one way.

use std::cmp::Ordering;

use super::Total;
use crate::error::{Error, Result};
use crate::fit::{Intervals, Settings};
use crate::scalar::{Real, RealExt};

/// Increasing points, and whether the path takes them from the last to the first.
pub(crate) struct Run<P> {
    pub(crate) points: Vec<P>,
    pub(crate) is_reversed: bool,
}

/// The runs of a path. A step from a point to itself is left out, so there may be none.
pub(crate) fn runs<P: Clone>(
    points: &[P],
    order: impl Fn(&P, &P) -> Result<Ordering>,
) -> Result<Vec<Run<P>>> {
    if points.len() < 2 {
        return Err(Error::parameter("the number of ends", points.len(), "at least 2"));
    }
    let mut runs: Vec<Run<P>> = Vec::new();
    for [from, to] in points.array_windows() {
        let is_reversed = match order(from, to)? {
            Ordering::Equal => continue,
            order => order == Ordering::Greater,
        };
        match runs.last_mut() {
            Some(run) if run.is_reversed == is_reversed => run.points.push(to.clone()),
            _ => runs.push(Run { points: vec![from.clone(), to.clone()], is_reversed }),
        }
    }
    runs.iter_mut().filter(|run| run.is_reversed).for_each(|run| run.points.reverse());
    Ok(runs)
}

/// The sum of `integrate` over the runs of the caller's points.
pub(crate) fn along_runs<T: Real>(
    settings: &Settings<T>,
    integrate: impl Fn(&Settings<T>) -> Result<Total<T>>,
) -> Result<Total<T>> {
    let runs: Vec<(Intervals<T>, bool)> = match &settings.intervals {
        Intervals::Points(points) if !points.is_sorted_by(|a, b| a < b) => {
            let order = |a: &T, b: &T| {
                a.partial_cmp(b)
                    .ok_or_else(|| Error::Interval { left: a.brief(), right: b.brief() })
            };
            let runs = runs(points, order)?.into_iter();
            runs.map(|run| (Intervals::Points(run.points), run.is_reversed)).collect()
        }
        Intervals::Written(written) => {
            let runs = runs(&written.points, |a, b| (written.order)(a, b))?.into_iter();
            runs.map(|run| (written.through(run.points), run.is_reversed)).collect()
        }
        _ => return integrate(settings),
    };
    let bits = settings.working_bits()?;
    runs.into_iter().try_fold(Total::zero(bits), |sum, (intervals, is_reversed)| {
        let total = integrate(&Settings { intervals, bits: Some(bits), ..settings.clone() })?;
        Ok(sum.plus(if is_reversed { total.negated() } else { total }))
    })
}
