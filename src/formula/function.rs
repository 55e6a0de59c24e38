//! Formulas as functions to fit.

use super::exact::{anchored, exact_end, from_float};
use super::spikes::Arguments;
use crate::approximant::{Approximant, Domain, Point};
use crate::error::{Error, Result};
use crate::expr::Formula;
use crate::fit::{FitError, Settings, approximate};
use crate::sample::{Access, Reading, Source};
use crate::scalar::{Bits, Depth, Kernel, Real, Size, Value};

/// A formula on the pieces of a fit.
pub(crate) struct Bound {
    formula: Formula,
    /// The ends and breakpoints.
    pub(super) anchors: Vec<Formula>,
}

impl Bound {
    pub(crate) fn new<'a, V: Value>(
        formula: &Formula,
        domains: impl Iterator<Item = &'a Domain<V::Real>>,
    ) -> Result<Self> {
        if formula.is_complex() && !V::COMPLEX {
            return Err(Error::parameter("the formula", formula, "real; use a complex value type"));
        }
        let mut anchors = Vec::new();
        for domain in domains {
            anchors.pop();
            anchors.extend([exact_end(&domain.ends[0])?, exact_end(&domain.ends[1])?]);
        }
        Ok(Bound { formula: formula.clone(), anchors })
    }

    /// Runs a job on the formula as a function to be fitted.
    pub(super) fn as_source<V: Value, Y>(&self, job: impl FnOnce(&Source<V::Real>) -> Y) -> Y {
        let call = |point: &Point<V::Real>| self.read::<V>(point);
        let arguments = Arguments::new(&self.formula, &self.anchors);
        let search = |domain: &_, piece, depths: [Depth; 2]| {
            arguments.spikes(domain, piece, depths.map(|depth| depth.0))
        };
        job(&Source { spikes: Some(&search), ..Source::new(&call, Access::Enclosed) })
    }

    pub(crate) fn read<V: Value>(&self, point: &Point<V::Real>) -> Result<Reading<V::Real>> {
        let (anchor, offset) = anchored(&self.anchors, point)?;
        let bits = point.distances[0].bits().min(point.distances[1].bits());
        let value = self.formula.sample(anchor, &offset, bits)?;
        // What underflows is lost, and counts as an error of the sample.
        let size = value.size();
        let least = Size(V::Real::log2_least());
        let lost = if size < least { size.min(least - Bits::of(bits)) } else { Size::ZERO };
        Ok((V::from_parts(value.map(|part| from_float(&part, bits))).into_parts(), lost))
    }
}

pub(crate) fn fit<V: Value>(
    settings: &Settings<V::Real>,
    formula: &Formula,
) -> Result<Approximant<V>, FitError<V>> {
    let bound = Bound::new::<V>(formula, settings.domains()?.iter())?;
    bound.as_source::<V, _>(|source| approximate(settings, source))
}
