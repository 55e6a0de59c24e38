//! The places at which a closure is singular or narrow, roughly.
//!
//! 1. The piece is sampled on an even lattice, and each window of 13 points gives a twelfth difference.
//! 2. The windows in which that matters join into *runs*. These are sampled twice as finely, and so on.
//! 3. Where `f` is smooth, a difference falls by 2¹² at each step, so a run soon vanishes, all at once.
//!    Round a singular point or a peak it shrinks with the step instead, and is then a *feature*.
//!
//! A feature costs about 25 to 80 samples for each halving, however many there are.

use num_complex::Complex64;

use crate::error::{Error, Result, Side};
use crate::limits::PIECES;
use crate::map::Site;
use crate::sample::{Sampler, optional};
use crate::scalar::{Bits, Ratio, Real, RealExt, Size};

const ORDER: usize = 12;
/// The cells of the first lattice: a prime, so that no period of `f` is likely to divide it.
const FIRST_CELLS: u64 = 1021;
/// The lattice is halved until its indices have about the bits of an `f64`.
const HALVINGS: u32 = 43;
/// A run of at most so many points is short, and one that has stayed short for so many halvings is a feature.
const SHORT: usize = 256;
const FEATURE_AGE: u32 = 2;
/// Where samples are dear, a feature of this age is left to the quicker search that follows.
const DEAR_AGE: u32 = 6;
/// A difference matters from so many last bits of the values, and so many of `x` times the slope.
const VALUE_ROUNDING: Bits = Bits(4.0);
const POSITION_ROUNDING: Bits = Bits(2.0);
/// A feature is left out if its differences stay this far below the tolerance. A kink near another
/// is told from it only on a step at which its differences are a thousandth of its effect.
const BELOW_TOLERANCE: Bits = Bits(12.0);
/// The lattice is too fine for `x` once its rounding is this share of a step.
const FINEST: f64 = 0.25;
/// A run of this length gets a closer look: at so many places, with a step so many halvings finer.
const CLOSER_FROM: usize = 512;
const CLOSER_PLACES: usize = 9;
const CLOSER_HALVINGS: u32 = 9;
/// Aliased waves are at least this many times as steep on that step.
const ALIASED_STEEPENING: f64 = 3.0;
/// Noise is as large on that step, to within this factor; and differences matter from this factor above it.
const NOISE_SPREAD: f64 = 8.0;
/// If so many features have come out of a run that is given up, they are without end.
const MANY_FEATURES: usize = 256;
/// So many points in a row without a value are no isolated singularity.
const UNDEFINED: usize = 3;

/// A feature lies within about two steps of its centre.
pub(super) struct Feature<T> {
    pub(super) centre: T,
    pub(super) step: T,
}

struct Run<T> {
    /// The index of its first point.
    first: u64,
    /// In units of the typical size; NaN where there is none.
    values: Vec<Complex64>,
    age: u32,
    noise: f64,
    /// Its largest difference since it has been short.
    height: f64,
    /// Where its difference was largest, on the last lattice.
    peak: Option<Feature<T>>,
}

struct Lattice<'s, 'a, T> {
    sampler: &'s Sampler<'a, T>,
    cells: u64,
    /// `log₂` of the unit of the values.
    unit: i64,
    /// A difference is followed from this size, and from this share of the values round it.
    least: f64,
    least_share: f64,
    /// Whether the function is read at a rounded `x`.
    is_rounded: bool,
}

fn modulus(value: Complex64) -> f64 {
    if value.is_finite() { value.re.abs().max(value.im.abs()) } else { f64::INFINITY }
}

/// The difference in each window, halved at each order so that it never outgrows the values.
fn levels(values: &[Complex64]) -> Vec<f64> {
    let mut values = values.to_vec();
    for _ in 0..ORDER {
        (1..values.len()).for_each(|k| values[k - 1] = (values[k] - values[k - 1]) * 0.5);
        values.pop();
    }
    values.into_iter().map(modulus).collect()
}

fn largest_step(values: &[Complex64]) -> f64 {
    values.windows(2).map(|pair| modulus(pair[1] - pair[0])).fold(0.0, f64::max)
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

impl<T: Real> Lattice<'_, '_, T> {
    fn site(&self, index: u64) -> Site<T> {
        let (side, steps) = if 2 * index < self.cells {
            (Side::Left, index)
        } else {
            (Side::Right, self.cells - index)
        };
        Site {
            side,
            distance: T::from_int(steps as i64, self.sampler.bits()).over(self.cells as i64),
        }
    }

    fn x(&self, index: u64) -> T {
        self.sampler.domain.point(&self.site(index), 0, 0).x
    }

    fn sample(&self, indices: &[u64]) -> Result<Vec<Complex64>> {
        self.sampler.in_batches(indices.len(), 1, |k| {
            let value = optional(self.sampler.uncounted(self.site(indices[k])))?;
            let value = value.map(|value| value.map(|part| part.ldexp(-self.unit).to_f64()));
            Ok((
                value.map_or(f64::NAN.into(), |value| {
                    Complex64::new(value.re, value.im.unwrap_or(0.0))
                }),
                1,
            ))
        })
    }

    /// What the rounding of `t`, and that of `x`, may move a point by, in steps.
    fn rounding(&self, index: u64) -> [f64; 2] {
        let (domain, steps) = (&self.sampler.domain, index.min(self.cells - index));
        let end = domain.end(if steps == index { Side::Left } else { Side::Right });
        let offset =
            if end.is_finite() { (end.size() - domain.width.size()).factor() } else { 0.0 };
        [0.0, offset].map(|offset| {
            (steps as f64 + offset * self.cells as f64)
                * (POSITION_ROUNDING - Bits::of(domain.bits())).0.exp2()
        })
    }

    /// Looks at a long run on a far finer step. If its differences are as large there, that raises its noise.
    /// The result says whether it is far steeper there, as waves are that the lattice takes for slower ones.
    fn is_aliased(&self, run: &mut Run<T>, levels: &[f64]) -> Result<bool> {
        let fine = Lattice { cells: self.cells << CLOSER_HALVINGS, ..*self };
        let (mut fine_levels, mut steepening) = (Vec::new(), Vec::new());
        for k in
            (0..CLOSER_PLACES).map(|place| (2 * place + 1) * levels.len() / (2 * CLOSER_PLACES))
        {
            let first = (run.first + k as u64) << CLOSER_HALVINGS;
            let values = fine.sample(&Vec::from_iter(first..=first + ORDER as u64))?;
            let (level, steepest) = (self::levels(&values)[0], largest_step(&values));
            let is_clear = steepest > NOISE_SPREAD * level.max(self.least);
            steepening.push(if is_clear {
                steepest * f64::from(1 << CLOSER_HALVINGS)
                    / largest_step(&run.values[k..=k + ORDER])
            } else {
                0.0
            });
            fine_levels.push(level);
        }
        let level = median(fine_levels);
        if level * NOISE_SPREAD > median(levels.to_vec()) {
            run.noise = run.noise.max(level * NOISE_SPREAD);
        }
        Ok(median(steepening) > ALIASED_STEEPENING)
    }

    /// The parts of a run in which the differences matter. Those at the two ends of the piece always do,
    /// as they have yet to see what lies nearer to it.
    fn narrowed(&self, run: &mut Run<T>) -> Result<Vec<Run<T>>> {
        let levels = levels(&run.values);
        let is_aliased = run.values.len() >= CLOSER_FROM && self.is_aliased(run, &levels)?;
        if let Some(k) =
            run.values.windows(UNDEFINED).position(|few| few.iter().all(|value| value.is_nan()))
        {
            self.sampler.uncounted(self.site(run.first + k as u64))?;
        }
        let [first, last] =
            [run.first, run.first + run.values.len() as u64 - 1].map(|index| self.rounding(index));
        let [of_t, of_x] = [0, 1].map(|k| first[k].max(last[k]));
        let rounding = if self.is_rounded { of_x } else { of_t };
        let is_at_end = |k: usize| {
            run.first + k as u64 == 1 || run.first + (k + ORDER) as u64 == self.cells - 1
        };
        let matters = |&k: &usize| {
            let window = &run.values[k..=k + ORDER];
            let size = || window.iter().copied().map(modulus).fold(0.0, f64::max);
            is_aliased
                || is_at_end(k)
                || levels[k] > self.least.max(run.noise)
                    && levels[k] >= (self.least_share * size()).max(rounding * largest_step(window))
        };
        let windows: Vec<usize> =
            (0..levels.len()).filter(|_| of_x < FINEST).filter(matters).collect();
        let strongest = |windows: &[usize]| {
            windows.iter().copied().max_by(|&a, &b| levels[a].total_cmp(&levels[b]))
        };
        let heir = strongest(&windows);
        let part = |windows: &[usize]| {
            let (from, to, peak) = (windows[0], windows[windows.len() - 1], strongest(windows));
            let is_short = to + ORDER - from < SHORT && !is_at_end(from) && !is_at_end(to);
            let centre = run.first + (peak.unwrap_or(from) + ORDER / 2) as u64;
            let is_heir = is_short && peak == heir && run.age > 0;
            Run {
                first: run.first + from as u64,
                values: run.values[from..=to + ORDER].to_vec(),
                age: if is_heir { run.age + 1 } else { u32::from(is_short) },
                height: levels[peak.unwrap_or(from)].max(if is_heir { run.height } else { 0.0 }),
                noise: run.noise,
                peak: is_short.then(|| Feature {
                    centre: self.x(centre),
                    step: self.x(centre + 1) - self.x(centre),
                }),
            }
        };
        Ok(windows.chunk_by(|a, b| b - a <= ORDER).map(part).collect())
    }

    /// Carries the runs of a lattice of half as many cells over to this one.
    fn refine(&self, runs: &mut [Run<T>]) -> Result<()> {
        let range = |run: &Run<T>| {
            let (first, last) = (2 * run.first, 2 * (run.first + run.values.len() as u64 - 1));
            first - u64::from(first == 2)..=last + u64::from(last == self.cells - 2)
        };
        let odd: Vec<u64> = runs.iter().flat_map(range).filter(|index| index % 2 == 1).collect();
        let mut fresh = self.sample(&odd)?.into_iter();
        for run in runs {
            let (indices, mut old) = (range(run), std::mem::take(&mut run.values).into_iter());
            run.first = *indices.start();
            run.values = indices
                .filter_map(|index| if index % 2 == 1 { fresh.next() } else { old.next() })
                .collect();
        }
        Ok(())
    }
}

/// The features of a function of a `typical` size that are not below a tolerance. A run beyond `longest` is given up.
///
/// At a rounded `x`, differences are followed down to the rounding, since they may be the foot of a tall peak.
/// That hides what lies on a steep slope, and a second scan, of values between the numbers, looks for that.
pub(super) fn scan<T: Real>(
    sampler: &Sampler<T>,
    typical: Size,
    tolerance: Ratio,
    is_rounded: bool,
    longest: usize,
) -> Result<Vec<Feature<T>>> {
    let unit = if typical.is_finite() { typical.0 as i64 } else { 0 };
    let rounding = (VALUE_ROUNDING - Bits::of(sampler.bits().min(53))).0.exp2();
    let (typical, negligible) =
        ((typical.0 - unit as f64).exp2(), (tolerance - BELOW_TOLERANCE).factor());
    let least_share = if is_rounded { rounding } else { rounding.max(negligible) };
    let mut lattice = Lattice {
        sampler,
        cells: FIRST_CELLS,
        unit,
        least: typical * least_share,
        least_share,
        is_rounded,
    };
    let is_feature = |run: &Run<T>| run.age > FEATURE_AGE && run.height > typical * negligible;
    let values = lattice.sample(&Vec::from_iter(1..FIRST_CELLS))?;
    let mut runs = vec![Run { first: 1, values, age: 0, noise: 0.0, height: 0.0, peak: None }];
    let mut features = Vec::new();
    for _ in 0..HALVINGS {
        let mut next = Vec::new();
        for mut run in runs {
            let parts = lattice.narrowed(&mut run)?;
            if parts.is_empty() && is_feature(&run) {
                features.extend(run.peak);
            }
            next.extend(parts);
        }
        features.extend(
            next.extract_if(.., |run| T::SLOW && run.age > DEAR_AGE && is_feature(run))
                .flat_map(|run| run.peak),
        );
        let count = features.len() + next.iter().filter(|run| is_feature(run)).count();
        let densest = next.iter().max_by_key(|run| run.values.len());
        if let Some(run) = densest
            .filter(|run| count >= if run.values.len() > longest { MANY_FEATURES } else { PIECES })
        {
            let last = run.first + run.values.len() as u64;
            let middle = if run.first == 1 {
                0
            } else if last == lattice.cells {
                last
            } else {
                run.first.midpoint(last)
            };
            return Err(Error::Crowded { x: lattice.x(middle).brief(), limit: PIECES });
        }
        next.retain(|run| run.values.len() <= longest);
        lattice.cells *= 2;
        lattice.refine(&mut next)?;
        runs = next;
    }
    features.extend(runs.into_iter().filter(is_feature).flat_map(|run| run.peak));
    Ok(features)
}
