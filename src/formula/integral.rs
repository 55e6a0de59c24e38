//! The integral of a formula, which is split at its spikes if it needs to be.

use std::f64::consts::LOG10_2;

use super::exact::{exact_domains, exact_intervals, to_float};
use super::function::Bound;
use super::path::legs;
use super::spikes::Arguments;
use crate::approximant::{Domain, End, Estimate, Point};
use crate::error::{Error, Result};
use crate::expr::Formula;
use crate::fit::{Intervals, Settings};
use crate::integrate::{Total, along_runs};
use crate::limits::highest_degree;
use crate::map::Site;
use crate::sample::Budget;
use crate::scalar::{Real, RealExt, Value, simple_fraction};

/// Spikes are looked for down to this depth.
const DEPTH: f64 = 100.0;
/// The most spikes at which a piece is split.
const MOST_SPIKES: usize = 12;
/// The bits to which an extremum is located.
const CERTAIN_BITS: f64 = 76.0;
/// For each bit of precision, the degree beyond which it pays to split, and that beyond which
/// splitting has not helped.
const DEGREES_PER_BIT: [usize; 2] = [16, 256];

pub(crate) fn integrate<V: Value>(
    settings: &Settings<V::Real>,
    formula: &Formula,
) -> Result<Estimate<V>> {
    let budget = settings.budget();
    let Intervals::Written(written) = &settings.intervals else {
        return along_runs(settings, |run| on_pieces::<V>(run, &budget, formula))
            .map(Total::estimate);
    };
    let points = written.points.iter().map(|text| text.parse()).collect::<Result<Vec<_>>>()?;
    if let Some(point) = points.iter().find(|point: &&Formula| point.is_complex() && !V::COMPLEX) {
        return Err(Error::parameter("the point", point, "real; use a complex value type"));
    }
    let mut sum = Total::zero(settings.working_bits()?);
    for leg in legs(formula, &points)? {
        let run = Settings { intervals: exact_intervals(&leg.points), ..settings.clone() };
        let total = on_pieces::<V>(&run, &budget, &leg.formula).map_err(|e| leg.located(e))?;
        sum = sum.plus(if leg.is_reversed { total.negated() } else { total });
    }
    Ok(sum.estimate())
}

fn on_pieces<V: Value>(
    settings: &Settings<V::Real>,
    budget: &Budget,
    formula: &Formula,
) -> Result<Total<V::Real>> {
    let integrate = |settings: &Settings<V::Real>| {
        let bound = Bound::new::<V>(formula, settings.domains()?.iter())?;
        bound.as_source::<V, _>(|source| crate::integrate::integrate::<V>(settings, budget, source))
    };
    let (domains, bits) = (settings.domains()?, settings.working_bits()?);
    let anchors = Bound::new::<V>(formula, domains.iter())?.anchors;
    let may_split = settings.is_free() && settings.max_samples == usize::MAX;
    let points = may_split.then(|| split(&Arguments::new(formula, &anchors), &domains));
    let Some(points) = points.flatten() else { return integrate(settings) };

    let most = settings.max_degree.unwrap_or(usize::MAX).min(highest_degree(bits) / points.len());
    let [short, long] = DEGREES_PER_BIT.map(|each| Settings {
        max_degree: Some(most.min(each * bits as usize)),
        ..settings.clone()
    });
    let mut outcome = integrate(&short);
    if outcome.as_ref().is_err_and(may_lie_inside) {
        outcome =
            exact_domains(points, bits).and_then(|domains| integrate(&long.with_domains(domains)));
    }
    match outcome {
        Ok(_) | Err(Error::Cancelled) => outcome,
        // A cause is named in terms of the caller's own pieces and limits.
        Err(_) => integrate(settings),
    }
}

/// Whether a breakpoint might remove the cause of a failure.
fn may_lie_inside(error: &Error) -> bool {
    matches!(
        error,
        Error::NotSmooth { .. }
            | Error::NotFinite { .. }
            | Error::Unresolved { .. }
            | Error::Noise { .. }
    )
}

/// The ends of these pieces with a breakpoint at each spike, if there are a few.
fn split<T: Real>(arguments: &Arguments, domains: &[Domain<T>]) -> Option<Vec<End<T>>> {
    let mut points = vec![domains.first()?.ends[0].clone()];
    for (piece, domain) in domains.iter().enumerate() {
        let mut logits = arguments.spikes(domain, piece, [DEPTH.min(-T::log2_least() / 8.0); 2]);
        if logits.len() >= MOST_SPIKES {
            return None;
        }
        logits.sort_by(|a, b| a.to_f64().total_cmp(&b.to_f64()));
        for end in logits.iter().filter_map(|logit| breakpoint(domain, logit)) {
            if end.value > points.last()?.value && end.value < domain.ends[1].value {
                points.push(end);
            }
        }
        points.push(domain.ends[1].clone());
    }
    (points.len() > domains.len() + 1).then_some(points)
}

/// The point at a logit, as a simple fraction or in the digits that are certain: a singularity at
/// 1/3 or 0.3 is then met exactly.
fn breakpoint<T: Real>(domain: &Domain<T>, logit: &T) -> Option<End<T>> {
    let Point { x, distances: [left, right], .. } = domain.point(&Site::at_logit(logit), 0, 0);
    let certain = (f64::from(logit.bits()) - 10.0).min(CERTAIN_BITS);
    let doubt =
        (left.smaller(right).log2_abs() - certain).max(x.log2_abs() + 2.0 - f64::from(x.bits()));
    let is_exact =
        |&(above, below): &(i64, i64)| (x.int(above).over(below) - &x).log2_abs() < doubt;
    let text = match simple_fraction(x.to_f64()).filter(is_exact) {
        Some((above, below)) => format!("{above}/{below}"),
        None => {
            format!("{:.*e}", ((x.log2_abs() - doubt) * LOG10_2).max(1.0) as usize, to_float(&x))
        }
    };
    let value = Formula::parse(&text).and_then(|point| point.constant(domain.bits())).ok()?;
    Some(End { value, exact: Some(text.into()) })
}
