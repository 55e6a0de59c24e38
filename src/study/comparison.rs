//! Each map with its best constant.
//!
//! With `L₀` fixed, a schedule has one free constant, which at a given degree only sets how deep the
//! cuts lie: through `L` for E and DE, and through `1/α` for SE and SDE. Call that the reach. The
//! search starts from the least reach at which the ends meet the tolerance, and then alternates
//! between lowering the degree and trying other reaches at that degree.

use std::f64::consts::PI;

use super::measure::{Bench, chart_at};
use super::search::{Search, round};
use super::{Basis, Measurement, Study, boundary, check_list};
use crate::approximant::Chart;
use crate::error::{Error, Result};
use crate::map::{Map, MapKind, Schedule};
use crate::scalar::Real;

/// The degree is found to within this share.
const SLACK: f64 = 0.01;
/// The factors by which the reach is varied.
const FACTORS: [f64; 7] = [0.98, 1.02, 1.06, 1.2, 1.5, 2.0, 4.0];
/// The points of each curve.
const CURVE: usize = 16;

/// One method of a [`Study::comparison`], with its best constant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contender<T> {
    /// The interpolation between the cuts.
    pub basis: Basis,
    /// The schedule, [`unshifted`](Schedule::unshifted) as in the paper's comparison.
    pub schedule: Schedule<T>,
    /// Its `L₀`, for SE and SDE.
    pub l0: Option<f64>,
    /// The constant that was optimised: `α₀` for SE, and `c` for the others.
    pub constant: f64,
    /// The least degree found that meets the tolerance, if one within the limit does.
    pub degree: Option<usize>,
    /// The errors of the schedule at evenly spaced degrees, up to that one or the limit.
    pub curve: Vec<Measurement>,
}

impl<T: Real> Study<'_, T> {
    /// The four maps, each with the constant that meets the tolerance of the [`Fit`](crate::Fit) at
    /// the least degree, found to about 1%.
    ///
    /// As in the paper, `L₀` is not optimised: SE and SDE enter once for each of `l0s`. Each map
    /// then enters again with Chebyshev interpolation, at its best `L₀`. Degrees go up to
    /// [`max_degree`](crate::Fit::max_degree), by default 2¹⁷, or 2¹⁴ with `rug::Float`.
    ///
    /// # Errors
    /// [`Error::Parameter`] without a tolerance, or unless there is an
    /// `L₀` and each is from 10⁻⁴ to 10⁴; [`Error::Noise`] if the precision is too low
    /// for the tolerance; and as for [`measure`](Study::measure).
    pub fn comparison(&self, l0s: &[f64]) -> Result<Vec<Contender<T>>> {
        check_list("the number of values of l0", l0s)?;
        let search = self.search(if T::SLOW { 1 << 14 } else { 1 << 17 })?;
        for l0 in l0s {
            if !(1e-4..=1e4).contains(l0) {
                return Err(Error::parameter("l0", l0, "between 1e-4 and 1e4"));
            }
        }
        self.with_bench(search.bits, |bench| {
            let survey = Method { kind: MapKind::Sde, l0: 0.5, basis: Basis::Cosine };
            let survey = bench.measure(&survey.chart(4.0, search.bits)?, Basis::Cosine, 256)?;
            let race = Race { bench: &bench, search: &search, survey };
            let mut contenders = Vec::new();
            for kind in MapKind::PAPER {
                let (mut leader, mut start) = (None::<(usize, f64)>, 32);
                for &l0 in &l0s[..if kind.takes_alpha() { l0s.len() } else { 1 }] {
                    let entry = race.run(Method { kind, l0, basis: Basis::Cosine }, start)?;
                    start = entry.degree.unwrap_or(search.highest);
                    leader = leader.filter(|best| best.0 <= start).or(Some((start, l0)));
                    contenders.push(entry);
                }
                if let Some((degree, l0)) = leader {
                    let method = Method { kind, l0, basis: Basis::Chebyshev };
                    contenders.push(race.run(method, degree + degree / 2)?);
                }
            }
            Ok(contenders)
        })
    }
}

#[derive(Clone, Copy)]
struct Method {
    kind: MapKind,
    l0: f64,
    basis: Basis,
}

impl Method {
    /// The reaches allowed. For DE and SDE, `W(cn)` stays where `c` is in the range of every type.
    fn range(self) -> [f64; 2] {
        match self.kind {
            MapKind::E => [0.1, 1e6],
            MapKind::Se => [1e-3, 1e6],
            MapKind::De => [0.1, 15.0],
            _ => [0.01, 60.0].map(|w| w / (PI * self.l0)),
        }
    }

    fn chart<T: Real>(self, reach: f64, bits: u32) -> Result<Chart<T>> {
        let (alpha, length) = match self.kind.takes_alpha() {
            true => (Some(T::from_f64(1.0 / reach, bits)), self.l0 + 0.5),
            false => (None, reach),
        };
        let lengths = [length; 2].map(|length| T::from_f64(length, bits));
        Ok(Chart { map: Map::new(self.kind, alpha)?, lengths })
    }

    /// The schedule that has this reach at this degree, and its constant.
    fn schedule<T: Real>(self, reach: f64, degree: usize, bits: u32) -> Result<(Schedule<T>, f64)> {
        let (n, number) = (degree as f64, |value| T::from_f64(value, bits));
        let from_w = |w: f64| w * w.exp() / n;
        let constant = match self.kind {
            MapKind::E => reach / n.sqrt(),
            MapKind::Se => n.sqrt() / reach,
            MapKind::De => from_w(reach),
            MapKind::Sde => from_w(PI * self.l0 * reach),
            other => return Err(other.not_of_the_paper()),
        };
        let schedule = match self.kind {
            MapKind::E => Schedule::e(number(constant)),
            MapKind::Se => Schedule::se(number(self.l0), number(constant)),
            MapKind::De => Schedule::de(number(constant)),
            _ => Schedule::sde(number(self.l0), number(constant)),
        };
        Ok((schedule?.unshifted(), constant))
    }
}

struct Race<'a, T> {
    bench: &'a Bench<'a, T>,
    search: &'a Search,
    /// A first look at the function, for its scale.
    survey: Measurement,
}

impl<T: Real> Race<'_, T> {
    fn run(&self, method: Method, start: usize) -> Result<Contender<T>> {
        let Race { bench, search, survey } = *self;
        let (bits, [least, most]) = (search.bits, method.range());
        let measure =
            |reach, degree| bench.measure(&method.chart(reach, bits)?, method.basis, degree);
        let allowed = survey.scale.0 + search.tolerance - 0.2;
        let ends_meet =
            |reach| Ok(bench.end_error(&method.chart(reach, bits)?, &survey)? <= allowed);
        let mut enough = least;
        while enough < most && !ends_meet(enough)? {
            enough = (2.0 * enough).min(most);
        }
        let mut reach = boundary([(enough / 2.0).max(least), enough], 1e-3, ends_meet)?;

        let mut best = search.crossing(bench, start, SLACK, |degree| measure(reach, degree))?;
        for _ in 0..4 {
            let (mut rival, mut lowest) = (None, best.error().0 - 0.2);
            for factor in FACTORS {
                let other = (reach * factor).clamp(least, most);
                let row = measure(other, best.degree)?;
                if row.error().0 < lowest {
                    (rival, lowest) = (Some(other), row.error().0);
                } else if factor > 1.0 && row.interior.0 > best.interior.0 + 3.0 {
                    break;
                }
            }
            let Some(other) = rival else { break };
            let row =
                search.crossing(bench, best.degree, SLACK, |degree| measure(other, degree))?;
            if row.degree > best.degree {
                break;
            }
            (reach, best) = (other, row);
        }

        let (schedule, constant) = method.schedule(reach, best.degree, bits)?;
        let mut degrees: Vec<usize> =
            (1..CURVE).map(|k| best.degree * k / CURVE).map(|n| round(n, n / 32)).collect();
        degrees.dedup();
        let on_schedule = |n| bench.measure(&chart_at(&schedule, n, bits)?, method.basis, n);
        let earlier = degrees.into_iter().filter(|&n| n < best.degree).map(on_schedule);
        Ok(Contender {
            basis: method.basis,
            l0: method.kind.takes_alpha().then_some(method.l0),
            constant,
            degree: best.meets(search.tolerance).then_some(best.degree),
            curve: earlier.chain([Ok(best)]).collect::<Result<_>>()?,
            schedule,
        })
    }
}
