//! The integral of a function on the caller's pieces, to a tolerance relative to the integral of its modulus.
//!
//! 1. A formula is split at its singular points and narrow features. So is a closure, if a principal
//!    value is asked for.
//! 2. Each part goes to the rules, which give a result only if their own samples bear it out.
//! 3. A closure that they cannot do is searched for breakpoints, and its parts go to them again.
//! 4. What is left is fitted, and the fit can name a cause.

use std::sync::{Mutex, PoisonError};

use super::by_fit::ByFit;
use super::closure::Batch;
use super::function::{Function, Piece};
use super::path::along_runs;
use super::total::{Goal, Outcome, Stop, Total};
use super::{principal, rules};
use crate::approximant::{Domain, Estimate, Point};
use crate::error::{Error, Result, Side};
use crate::fit::Settings;
use crate::sample::{Budget, Part, Sampler, Source, Splitter, optional};
use crate::scalar::{Bits, Kernel, Ratio, Real, RealExt, Size, Value, try_each};

/// A limit on samples below this is all left to the fit.
const RULE_SAMPLES: usize = 2048;
/// With fixed precision and no tolerance, a half line is tried again this far above the last bit, since
/// the phase of a wave is rounded.
const ABOVE_LAST_BIT: Bits = Bits(14.0);
/// A part is split again at most so many times.
const MOST_ROUNDS: u32 = 8;
/// Singular points without end may all be too faint to matter, which a fit of this degree shows.
const CROWDED_DEGREE: usize = 1 << 12;
/// An inherited error times the distance to the nearer end is taken to last over this range of depths.
const INHERITED_RANGE: Bits = Bits(3.0);
/// Beside a pole, the density falls by less than this between these octaves of the distance.
const POLE_OCTAVES: [i64; 2] = [16, 32];
const POLE_FALL: Bits = Bits(0.25);

struct Driver<'a, V: Value> {
    settings: &'a Settings<V::Real>,
    function: &'a Function<'a, V::Real>,
    budget: &'a Budget<'a>,
    /// The caller's tolerance, or what stands in for none.
    tolerance: Ratio,
    bits: u32,
}

type Parts<'s, 'a, T> = [(&'s Splitter<'a, T>, Part<'s, T>)];

pub(crate) fn integrate_closure<V: Value>(
    settings: &Settings<V::Real>,
    source: &Source<V::Real>,
    batch: &Batch<V::Real>,
) -> Result<Estimate<V>> {
    let budget = settings.budget();
    let function = Function {
        source,
        budget: &budget,
        is_complex: V::COMPLEX,
        batch: Some(batch),
        exact: None,
    };
    let on_run = |run: &Settings<V::Real>| match V::Real::SLOW {
        true => integrate::<V>(run, &budget, source),
        false => integrate_function::<V>(run, &function),
    };
    along_runs(settings, on_run).map(Total::estimate)
}

/// The integral of any source on increasing points. The errors that its values come with are added.
pub(crate) fn integrate<V: Value>(
    settings: &Settings<V::Real>,
    budget: &Budget,
    source: &Source<V::Real>,
) -> Result<Total<V::Real>> {
    let worst = Mutex::new(Size::ZERO);
    let call = |point: &Point<V::Real>| {
        (source.call)(point).inspect(|&(_, inherited)| {
            if inherited > Size::ZERO {
                let distance = point.distances[0].ratio().min(point.distances[1].ratio());
                let mut worst = worst.lock().unwrap_or_else(PoisonError::into_inner);
                *worst = worst.max(inherited + distance);
            }
        })
    };
    let source = &Source { call: &call, ..*source };
    let function = Function { source, budget, is_complex: V::COMPLEX, batch: None, exact: None };
    let total = integrate_function::<V>(settings, &function)?;
    Ok(total.with_error(*worst.lock().unwrap_or_else(PoisonError::into_inner) + INHERITED_RANGE))
}

pub(crate) fn integrate_function<V: Value>(
    settings: &Settings<V::Real>,
    function: &Function<V::Real>,
) -> Result<Total<V::Real>> {
    let (domains, budget, source) = (settings.domains()?, function.budget, function.source);
    let (bits, asked) = (domains[0].bits(), settings.tolerance()?);
    let by_fit = |domains| ByFit { settings, budget, source, domains }.total::<V>();
    let is_for_fit = !settings.is_free()
        || settings.max_samples < RULE_SAMPLES
        || asked.is_some_and(|asked| Goal::is_beyond(asked, bits));
    if is_for_fit && !settings.is_principal {
        return by_fit(domains);
    }
    let finest = Goal::finest::<V::Real>(bits);
    // With free precision, a fit comes nearer to the last bit than the rules do.
    let is_too_fine = asked.is_none_or(|asked| asked < finest);
    let mut failure = None;
    if V::Real::SLOW && is_too_fine && !settings.is_principal {
        match by_fit(domains.clone()) {
            Err(error) if !error.is_final() => failure = Some(error),
            outcome => return outcome,
        }
    }
    let tolerance = asked.unwrap_or(finest);
    let driver = Driver::<V> { settings, function, budget, tolerance, bits };
    let total = driver.total(&domains).or_else(|error| Err(driver.as_pole(&domains, error)?))?;
    if asked.is_none_or(|asked| total.error <= total.mass + asked) {
        return Ok(total);
    }
    log::debug!("the parts have an error of {}, and a mass of {}", total.error, total.mass);
    match failure {
        None if !settings.is_principal && driver.is_plain(&domains, &total) => by_fit(domains),
        failure => Err(failure.unwrap_or_else(|| Error::Noise {
            level: total.error.relative_to(total.mass).to_string(),
            x: domains[0].ends[0].brief(),
            tolerance: tolerance.to_string(),
        })),
    }
}

impl<T: Real, V: Value<Real = T>> Driver<'_, V> {
    /// Whether a fit on the caller's pieces may do better than the rules did.
    fn is_plain(&self, domains: &[Domain<T>], total: &Total<T>) -> bool {
        domains.len() > 1 || total.error < total.mass + self.tolerance + Bits(8.0)
    }

    /// A closure's infinite value inside a piece is a pole, if the density beside it does not fall.
    fn as_pole(&self, domains: &[Domain<T>], error: Error) -> Result<Error> {
        let Error::NotFinite { x: end, .. } = &error else { return Ok(error) };
        let inside = domains.iter().enumerate().find_map(|(piece, domain)| {
            Some((piece, domain, domain.described(end).filter(|x| domain.holds(x))?))
        });
        let Some((piece, domain, x)) = inside.filter(|_| self.function.exact.is_none()) else {
            return Ok(error);
        };
        let room = domain.distances_of(&x).into_iter().fold(domain.width.clone(), T::smaller);
        let sampler = Sampler::new(self.function.source, self.budget, domain.clone(), piece);
        let density = |octaves: i64| {
            let distance = room.clone().ldexp(-octaves);
            let site = domain.site(domain.distances_of(&(x.clone() + &distance)));
            let probe = optional(sampler.raw_at(&site))?;
            Ok::<_, Error>(probe.map(|probe| probe.value.size() + distance.ratio()))
        };
        Ok(match (density(POLE_OCTAVES[0])?, density(POLE_OCTAVES[1])?) {
            (Some(near), Some(nearer)) if nearer > near - POLE_FALL => {
                let reason = "f has a pole there, or grows about as fast as one".into();
                Error::Divergent { end: end.clone(), reason, is_certain: false }
            }
            _ => error,
        })
    }

    fn total(&self, domains: &[Domain<T>]) -> Result<Total<T>> {
        let (source, goal) = (self.function.source, Goal::new(self.tolerance, self.bits));
        let is_guided = source.guide.is_some();
        let mut is_tried = false;
        if let ([domain], false) = (domains, is_guided || self.settings.is_principal) {
            let piece = Piece::whole(source, domain);
            match self.by_rules(&piece, &goal) {
                Err(Stop::Undecided) => is_tried = true,
                outcome => return outcome.map_err(|stop| piece.error(stop)),
            }
        }
        let splitters = Splitter::all(source, self.budget, domains.to_vec(), self.tolerance)?;
        let mut parts = Vec::new();
        for splitter in &splitters {
            let is_searched = is_guided || self.settings.splits && self.settings.is_principal;
            let found = match is_searched.then(|| splitter.parts(None)) {
                None => vec![splitter.whole()],
                // The rules need a formula's narrow features at their ends, and a fit does not.
                Some(Ok(found)) if found.len() > 1 && !self.settings.splits => {
                    return self.unsplit(domains, usize::MAX);
                }
                Some(Err(crowded @ Error::Crowded { .. })) => {
                    return self
                        .unsplit(domains, CROWDED_DEGREE)
                        .map_err(|error| if error.is_final() { error } else { crowded });
                }
                Some(found) => found?,
            };
            parts.extend(found.into_iter().map(|part| (splitter, part)));
        }
        match &parts[..] {
            [(splitter, part)] if is_tried => self.by_search(splitter, part, &goal, 0),
            _ => self.sum(&parts, &goal, 0),
        }
    }

    /// The integral of a fit on the caller's pieces, up to a degree.
    fn unsplit(&self, domains: &[Domain<T>], most: usize) -> Result<Total<T>> {
        let max_degree =
            self.settings.max_degree.into_iter().chain((most < usize::MAX).then_some(most)).min();
        let settings = &Settings { max_degree, ..self.settings.clone() };
        ByFit {
            settings,
            budget: self.budget,
            source: self.function.source,
            domains: domains.to_vec(),
        }
        .total::<V>()
    }

    fn by_rules(&self, piece: &Piece<T>, goal: &Goal) -> Outcome<Total<T>> {
        let by_rules = |goal: &Goal| {
            let total = self
                .function
                .on(piece, self.settings, |stretch| rules::integrate(stretch, goal))?;
            // A closure that is zero at every node may not be so between them, and a fit looks closer.
            let is_seen = total.mass > Size(T::log2_least()) + Bits::of(2 * self.bits)
                || T::SLOW && self.function.exact.is_some()
                || goal.mass.is_finite();
            let holds = is_seen && total.error <= goal.allowed(total.mass);
            if holds { Ok(total) } else { Err(Stop::Undecided) }
        };
        match by_rules(goal) {
            Err(Stop::AtEnd(..) | Stop::Undecided)
                if !T::SLOW
                    && self.settings.tolerance.is_none()
                    && piece.domain.infinite_side().is_some() =>
            {
                let tolerance = (Bits::of(self.bits) - ABOVE_LAST_BIT).tolerance();
                by_rules(&Goal { mass: goal.mass, ..Goal::new(tolerance, self.bits) })
            }
            outcome => outcome,
        }
    }

    /// The results of a job for each of so many parts, or the first failure.
    fn for_each<Y: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> Result<Y> + Sync,
    ) -> Result<Vec<Y>> {
        let is_slow = T::SLOW || self.function.exact.is_some();
        try_each(count, is_slow && self.budget.limit == usize::MAX, job)
    }

    /// The sum over parts that follow one another.
    fn sum(&self, parts: &Parts<T>, goal: &Goal, round: u32) -> Result<Total<T>> {
        let sources: Vec<Source<T>> = parts.iter().map(|(_, part)| part.source()).collect();
        let piece = |k: usize| Piece::of(&parts[k].1, &sources[k], parts[k].0.domain());
        // A part that is small beside the others need not be known to its own last digits.
        let mut mass = goal.mass;
        if parts.len() > 1 {
            let masses = self.for_each(parts.len(), |k| piece(k).rough_mass(self.budget))?;
            let share = Ratio::of(4.0 * parts.len() as f64);
            mass = masses.into_iter().fold(mass + Bits(2.0), Size::plus) - share;
        }
        let goal = Goal { mass, ..*goal };

        let mut sum = Total::zero(self.bits);
        // The distance from each end of each part that a principal value has covered.
        let mut covered: Vec<[Option<T>; 2]> = vec![[None, None]; parts.len()];
        for k in (1..parts.len()).filter(|_| self.settings.is_principal) {
            let [before, after] = [piece(k - 1), piece(k)];
            let across = self.function.on_both([&before, &after], self.settings, |flanks| {
                let is_pole = principal::is_pole(flanks[0])? || principal::is_pole(flanks[1])?;
                is_pole.then(|| principal::across(flanks, &goal)).transpose()
            });
            if let Some((radius, total)) = across.map_err(|stop| before.fold_error(stop))? {
                (covered[k - 1][1], covered[k][0]) = (Some(radius.clone()), Some(radius));
                sum = sum.plus(total);
            }
        }
        let totals = self.for_each(parts.len(), |k| {
            let mut piece = piece(k);
            piece.covered.clone_from(&covered[k]);
            match self.by_rules(&piece, &goal) {
                Err(Stop::Undecided) if covered[k].iter().all(Option::is_none) => {
                    self.by_search(parts[k].0, &parts[k].1, &goal, round)
                }
                outcome => outcome.map_err(|stop| piece.error(stop)),
            }
        })?;
        Ok(totals.into_iter().fold(sum, Total::plus))
    }

    /// The integral of a part that the rules could not do.
    fn by_search(
        &self,
        splitter: &Splitter<T>,
        part: &Part<T>,
        goal: &Goal,
        round: u32,
    ) -> Result<Total<T>> {
        let split = |failure: Option<&Error>| -> Result<Option<Total<T>>> {
            if !self.settings.splits || round >= MOST_ROUNDS {
                return Ok(None);
            }
            let parts: Vec<_> =
                splitter.split(part, failure)?.into_iter().map(|part| (splitter, part)).collect();
            (!parts.is_empty()).then(|| self.sum(&parts, goal, round + 1)).transpose()
        };
        let mut obstacle = None;
        if !splitter.is_guided() {
            match split(None) {
                Ok(Some(total)) => return Ok(total),
                Ok(None) => {}
                // The search may have been misled by noise that a fit tolerates.
                Err(error)
                    if part.is_whole()
                        && !error.is_final()
                        && !matches!(error, Error::Divergent { .. }) =>
                {
                    obstacle = Some(error)
                }
                Err(error) => return Err(error),
            }
        }
        match self.by_fit(splitter, part) {
            Err(error) if !error.is_final() => match obstacle {
                Some(obstacle) if matches!(error, Error::NotSmooth { .. }) => Err(obstacle),
                Some(_) => Err(error),
                None if matches!(error, Error::NotSmooth { .. } | Error::NotFinite { .. }) => {
                    split(Some(&error))?.ok_or(error)
                }
                None => Err(error),
            },
            outcome => outcome,
        }
    }

    fn by_fit(&self, splitter: &Splitter<T>, part: &Part<T>) -> Result<Total<T>> {
        log::debug!("no rule holds on {}, so it is fitted", part.domain.brief());
        let (own, index) = (part.source(), part.place().0);
        let call = |point: &Point<T>| (own.call)(&Point { piece: index, ..point.clone() });
        let spikes = |domain: &Domain<T>, _: usize, depths| {
            own.spikes.map(|search| search(domain, index, depths)).unwrap_or_default()
        };
        let is_closed = own.is_closed && part.place().1 == 1;
        let source = Source { spikes: Some(&spikes), is_closed, ..Source::new(&call, own.access) };
        let (settings, budget, domains) = (self.settings, self.budget, vec![part.domain.clone()]);
        let total = ByFit { settings, budget, source: &source, domains }.total::<V>()?;
        let piece = Piece::of(part, &own, splitter.domain());
        Side::BOTH
            .into_iter()
            .try_fold(total, |total, side| Ok(total.with_error(piece.sliver_error(side, budget)?)))
    }
}
