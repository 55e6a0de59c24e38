//! The integral of a formula along a path.

use rug::Float;

use super::exact::{exact_end, exact_intervals, into_real, to_float};
use super::function::Bound;
use super::path::legs;
use crate::approximant::{Domain, Estimate};
use crate::error::{Error, Result, Side};
use crate::expr::{Formula, Plain};
use crate::fit::{Intervals, Settings};
use crate::integrate::{Function, Reader, Total, along_runs};
use crate::sample::Budget;
use crate::scalar::{Bits, Parts, Real, Size, Value};

/// Guards correctness: constants may hide a divergent term for this many times the bits of the largest
/// or smallest, so ends are followed that much further. It is at most the second.
const HIDDEN_PER_BIT: f64 = 2.0;
const MOST_HIDDEN: Bits = Bits(65_536.0);
/// Guards correctness: a feature up to a third as wide as it is far has this share of a narrow one's contrast.
const BROAD_CONTRAST: f64 = 0.1;

pub(crate) fn integrate<V: Value>(
    settings: &Settings<V::Real>,
    formula: &Formula,
) -> Result<Estimate<V>> {
    let budget = settings.budget();
    let Intervals::Written(written) = &settings.intervals else {
        return along_runs(settings, |run| by_terms::<V>(run, &budget, formula))
            .map(Total::estimate);
    };
    let points = written.points.iter().map(|text| text.parse()).collect::<Result<Vec<_>>>()?;
    if let Some(point) = points.iter().find(|point: &&Formula| point.is_complex() && !V::COMPLEX) {
        return Err(Error::parameter("the point", point, "real; use a complex value type"));
    }
    let mut sum = Total::zero(settings.working_bits()?);
    for leg in legs(formula, &points)? {
        let run = Settings { intervals: exact_intervals(&leg.points), ..settings.clone() };
        let total = by_terms::<V>(&run, &budget, &leg.formula).map_err(|e| leg.located(e))?;
        sum = sum.plus(if leg.is_reversed { total.negated() } else { total });
    }
    Ok(sum.estimate())
}

/// The integral of the whole, or else of each term: no one window suits waves of unlike phases.
fn by_terms<V: Value>(
    settings: &Settings<V::Real>,
    budget: &Budget,
    formula: &Formula,
) -> Result<Total<V::Real>> {
    let failure = match on_pieces::<V>(settings, budget, formula) {
        Err(failure @ Error::Waves { .. }) => failure,
        outcome => return outcome,
    };
    let Some(terms) = formula.terms().ok().filter(|terms| terms.len() > 1) else {
        return Err(failure);
    };
    let (mut sum, mut divergence) = (Total::zero(settings.working_bits()?), None);
    for term in &terms {
        match on_pieces::<V>(settings, budget, term) {
            Ok(total) => sum = sum.plus(total),
            Err(error) if error.is_final() => return Err(error),
            // Two divergent terms may cancel.
            Err(error @ Error::Divergent { .. }) if divergence.is_none() => {
                divergence = Some(error)
            }
            Err(_) => return Err(failure),
        }
    }
    divergence.map_or(Ok(sum), Err)
}

/// A formula at exact distances from the ends of a piece.
struct Exact {
    formula: Formula,
    ends: [Formula; 2],
    plain: [Plain; 2],
}

impl Exact {
    fn boxed<T: Real>(formula: &Formula, domain: &Domain<T>) -> Result<Box<dyn Reader<T>>> {
        let ends = [exact_end(&domain.ends[0])?, exact_end(&domain.ends[1])?];
        let plain = ends.clone().map(|end| Plain::new(formula, end, domain.bits()));
        Ok(Box::new(Exact { formula: formula.clone(), ends, plain }))
    }

    /// The distances from an end of the broad features that lie within three times `far` of it.
    fn features(&self, side: Side, far: &Float) -> Result<Vec<Float>> {
        let (end, sign) = (&self.ends[side as usize], if side == Side::Left { '+' } else { '-' });
        let beyond = Formula::parse(&format!("({end}){sign}3*{}", far.with_bits(16).to_decimal()))?;
        let ends = if side == Side::Left { [end, &beyond] } else { [&beyond, end] };
        let centres = self.formula.features(ends, Size::ZERO, BROAD_CONTRAST);
        centres.iter().map(|centre| Ok(centre.minus(end, 64)?.abs())).collect()
    }
}

impl<T: Real> Reader<T> for Exact {
    fn read(&self, side: Side, distance: &T, bits: u32) -> Result<Parts<T>> {
        let offset = if side == Side::Left { to_float(distance) } else { -to_float(distance) };
        let value = self.plain[side as usize].sample(offset, bits, 0)?;
        let bits = T::fixed_bits().unwrap_or(bits.max(distance.bits()));
        Ok(value.map(|part| into_real(part, bits)))
    }

    fn has_features(&self, side: Side, distances: [T; 2]) -> bool {
        let [a, b] = distances.each_ref().map(to_float);
        let (near, far) = if a < b { (a, b) } else { (b, a) };
        let found = self.features(side, &far);
        found.map_or(true, |all| all.iter().any(|distance| (&near..&far).contains(&distance)))
    }
}

fn on_pieces<V: Value>(
    settings: &Settings<V::Real>,
    budget: &Budget,
    formula: &Formula,
) -> Result<Total<V::Real>> {
    let bound = Bound::new::<V>(formula, settings.domains()?.iter())?;
    let hidden = Bits(HIDDEN_PER_BIT * formula.program()?.span).min(MOST_HIDDEN);
    let reader_on = |domain: &Domain<V::Real>| Exact::boxed(formula, domain);
    bound.as_source::<V, _>(|source| {
        let exact = Some((&reader_on as _, hidden));
        let function = Function { source, budget, is_complex: V::COMPLEX, batch: None, exact };
        crate::integrate::integrate_function::<V>(settings, &function)
    })
}
