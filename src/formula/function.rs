//! Formulas as functions to fit.

use std::marker::PhantomData;

use super::exact::{anchored, end_at, exact_domains, exact_end, from_float};
use super::spikes::Arguments;
use crate::approximant::{Approximant, Domain, End, Point};
use crate::error::{Error, Result};
use crate::expr::{Formula, Plain};
use crate::fit::{FitError, Settings, approximate};
use crate::limits::PIECES;
use crate::sample::{Access, Call, Guide, Reading, Source};
use crate::scalar::{Bits, Depth, Kernel, Real, RealExt, Size, Value};

/// With so many more bits, nearly every sample is correctly rounded.
const GUARD_BITS: u32 = 24;

/// A formula on the pieces of a fit.
pub(crate) struct Bound {
    formula: Formula,
    /// The ends and breakpoints.
    anchors: Vec<Formula>,
    /// The formula near each of them.
    plain: Vec<Plain>,
}

impl Bound {
    pub(crate) fn new<'a, V: Value>(
        formula: &Formula,
        domains: impl Iterator<Item = &'a Domain<V::Real>>,
    ) -> Result<Self> {
        if formula.is_complex() && !V::COMPLEX {
            return Err(Error::parameter("the formula", formula, "real; use a complex value type"));
        }
        let (mut anchors, mut bits) = (Vec::new(), 0);
        for domain in domains {
            bits = domain.bits() + GUARD_BITS;
            anchors.pop();
            anchors.extend([exact_end(&domain.ends[0])?, exact_end(&domain.ends[1])?]);
        }
        let plain =
            anchors.iter().map(|anchor| Plain::new(formula, anchor.clone(), bits)).collect();
        Ok(Bound { formula: formula.clone(), anchors, plain })
    }

    /// Runs a job on the formula as a function to be fitted.
    pub(super) fn as_source<V: Value, Y>(&self, job: impl FnOnce(&Source<V::Real>) -> Y) -> Y {
        let call = |point: &Point<V::Real>| self.read::<V>(point);
        let arguments = Arguments::new(&self.formula, &self.anchors);
        let search = |domain: &_, piece, depths: [Depth; 2]| {
            arguments.spikes(domain, piece, depths.map(|depth| depth.0))
        };
        let guide = Landmarks::<V>::new(&self.formula);
        job(&Source {
            spikes: Some(&search),
            guide: Some(&guide),
            ..Source::new(&call, Access::Enclosed)
        })
    }

    pub(crate) fn read<V: Value>(&self, point: &Point<V::Real>) -> Result<Reading<V::Real>> {
        let (plain, offset) = anchored(&self.plain, point)?;
        let bits = point.distances[0].bits().min(point.distances[1].bits());
        let value = plain.sample(offset, bits, GUARD_BITS)?.map(|part| part.with_bits(bits));
        // What underflows is lost, and counts as an error of the sample.
        let size = value.size();
        let least = Size(V::Real::log2_least());
        let lost = if size < least { size.min(least - Bits::of(bits)) } else { Size::ZERO };
        Ok((V::from_parts(value.map(|part| from_float(&part, bits))).into_parts(), lost))
    }
}

/// A formula with values of type `V`.
pub(crate) struct Landmarks<V>(Formula, PhantomData<V>);

impl<V> Landmarks<V> {
    pub(crate) fn new(formula: &Formula) -> Self {
        Landmarks(formula.clone(), PhantomData)
    }
}

impl<V: Value> Guide<V::Real> for Landmarks<V> {
    fn breakpoints(&self, domain: &Domain<V::Real>, negligible: Size) -> Result<Vec<End<V::Real>>> {
        let ends = [exact_end(&domain.ends[0])?, exact_end(&domain.ends[1])?];
        let singular = self.0.singular_points(ends.each_ref(), negligible)?;
        if let Some(place) = singular.crowded {
            return Err(Error::Crowded { x: place.brief(), limit: PIECES });
        }
        let mut points = singular
            .points
            .iter()
            .map(|point| end_at(point, domain.bits()))
            .collect::<Result<Vec<_>>>()?;
        for centre in self.0.narrow_features(ends.each_ref(), negligible) {
            let centre: End<V::Real> = end_at(&centre, domain.bits())?;
            let before = points.partition_point(|point| point.value < centre.value);
            if domain.holds(&centre.value)
                && points.get(before).is_none_or(|next| next.value > centre.value)
            {
                points.insert(before, centre);
            }
        }
        Ok(points)
    }

    fn has_jumps(&self) -> bool {
        self.0.program().is_ok_and(|program| program.has_jumps())
    }

    fn between(
        &self,
        ends: [End<V::Real>; 2],
        bits: u32,
    ) -> Result<(Domain<V::Real>, Box<Call<'_, V::Real>>)> {
        let domain = exact_domains(ends.into(), bits)?.swap_remove(0);
        let bound = Bound::new::<V>(&self.0, [&domain].into_iter())?;
        Ok((domain, Box::new(move |point: &Point<V::Real>| bound.read::<V>(point))))
    }
}

pub(crate) fn fit<V: Value>(
    settings: &Settings<V::Real>,
    formula: &Formula,
) -> Result<Approximant<V>, FitError<V>> {
    let bound = Bound::new::<V>(formula, settings.domains()?.iter())?;
    bound.as_source::<V, _>(|source| approximate(settings, source))
}
