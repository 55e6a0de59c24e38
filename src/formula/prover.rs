//! [`Prover`]: integrals, roots and ranges, proved from a function alone.

use std::cmp::Ordering;
use std::f64::consts::LOG2_10;
use std::fmt;

use rug::{Float, Rational};

use super::path::{legs, order};
use super::proof::Written;
use crate::certify::{self, Certifier, Place, ProvedRange, ProvedRoots, Subject};
use crate::enclosure::{ComplexInterval, Expansion, Interval};
use crate::error::{Error, Result};
use crate::expr::Formula;
use crate::limits;
use crate::scalar::{Bits, Ratio, Real, RealExt, Size};

const DEFAULT_DIGITS: u32 = 15;
/// Saves work: singular points are not sought where a formula is this far below the tolerance, beside
/// its size at these steps from the ends.
const FAINT: Bits = Bits(30.0);
const PROBES: [f64; 4] = [-0.618, -0.146, 0.146, 0.618];
/// A multiple root is looked for among the fractions with a denominator of up to so many bits, in at
/// most so many undecided intervals.
const SIMPLE_BITS: u32 = 40;
const MOST_GUESSES: usize = 2000;

/// A function that a [`Prover`] can work on: a [`Formula`], or a closure in a [`Certifier`].
#[expect(private_bounds, reason = "no other type may implement this")]
pub trait Provable: Source {}

enum Function<'a> {
    Formula(&'a Formula),
    Closure(&'a dyn Subject),
}

trait Source {
    fn function(&self) -> Function<'_>;
}

impl Provable for Formula {}

impl Source for Formula {
    fn function(&self) -> Function<'_> {
        Function::Formula(self)
    }
}

impl<F: Fn(&Expansion) -> Expansion + Sync> Provable for Certifier<F> {}

impl<F: Fn(&Expansion) -> Expansion + Sync> Source for Certifier<F> {
    fn function(&self) -> Function<'_> {
        Function::Closure(self)
    }
}

/// Proves integrals, roots and ranges, with no approximant behind them and nothing taken on trust.
///
/// ```
/// use endfun::certify::Certifier;
/// use endfun::{Formula, Prover};
///
/// let prover = Prover::on(&["0".parse()?, "inf".parse()?]).digits(30);
/// let area = prover.integral(&Formula::parse("exp(-x)*log(x)^2/sqrt(x)")?)?;
/// assert!(area.re().width() < 1e-28);
///
/// let bump = Certifier::new(|x| x * (-x).exp() * 4 - 1);
/// assert_eq!(prover.roots(&bump)?.roots.len(), 2);
/// assert!(prover.range(&bump)?.minimum.value.is_some_and(|least| least.contains(&-1)));
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Prover {
    points: Vec<Formula>,
    tolerance: Result<Float, u32>,
}

impl Prover {
    /// Proofs from the first point to the last. The points are constant formulas or infinities, and a
    /// function may be singular at each. An integral takes them in any order, and joins complex ones
    /// by straight lines.
    pub fn on(points: &[Formula]) -> Self {
        Prover { points: points.to_vec(), tolerance: Err(DEFAULT_DIGITS) }
    }

    /// The widest that a result may be, relative to the size that each method names. It is 10⁻¹⁵ by
    /// default.
    pub fn tolerance(self, tolerance: Float) -> Self {
        Prover { tolerance: Ok(tolerance), ..self }
    }

    /// A tolerance of `10^−digits`.
    pub fn digits(self, digits: u32) -> Self {
        Prover { tolerance: Err(digits), ..self }
    }

    /// An enclosure of the integral, whose parts are no wider than the tolerance times `∫|f|`, as
    /// the rule's own sum gives that. For a real formula between real points its imaginary part is zero.
    ///
    /// # Errors
    ///
    /// [`Error::Unproved`], with the place and the reason, or [`Error::Divergent`] where that is
    /// proved. [`Error::Parameter`] or [`Error::Limit`] for a bad point or tolerance.
    pub fn integral(&self, function: &impl Provable) -> Result<ComplexInterval> {
        let tolerance = self.checked_tolerance()?;
        match function.function() {
            Function::Formula(formula) => integral(formula, &self.points, tolerance),
            Function::Closure(subject) => {
                certify::integrate(&[(subject, &places(&through_zero(&self.points)?)?)], tolerance)
            }
        }
    }

    /// Every root of a real function, each in an interval whose width is within the tolerance times
    /// the root. Where the function has no value as it is written, at an end or a breakpoint, it has
    /// a root if it tends to zero.
    ///
    /// # Errors
    ///
    /// [`Error::Unproved`] if the function has no real value somewhere. [`Error::Interval`] unless
    /// the points increase. [`Error::Parameter`] or [`Error::Limit`] for other bad input.
    pub fn roots(&self, function: &impl Provable) -> Result<ProvedRoots> {
        let tolerance = self.checked_tolerance()?;
        self.on_line(function.function(), None, |subject, points| roots(subject, points, tolerance))
    }

    /// The infimum and the supremum of a real function, each enclosed to the tolerance times `max|f|`
    /// or, if it is unbounded, times a value that it takes.
    ///
    /// # Errors
    ///
    /// As for [`roots`](Self::roots); also [`Error::Unproved`] if the bounds cannot be brought that
    /// near.
    pub fn range(&self, function: &impl Provable) -> Result<ProvedRange> {
        let tolerance = self.checked_tolerance()?;
        self.on_line(function.function(), Some(tolerance), |subject, points| {
            certify::range(subject, &places(&points)?, tolerance)
        })
    }

    /// The tolerance, once it and the points are known to be sound.
    fn checked_tolerance(&self) -> Result<Ratio> {
        if self.points.len() < 2 {
            return Err(Error::parameter("the number of ends", self.points.len(), "at least 2"));
        }
        limits::check_pieces(self.points.len() - 1)?;
        places(&self.points)?;
        let digits = match &self.tolerance {
            Ok(tolerance) if *tolerance > 0 && *tolerance < 1 => -tolerance.log2_abs() / LOG2_10,
            Ok(other) => return Err(Error::parameter("the tolerance", other, "between 0 and 1")),
            Err(0) => return Err(Error::parameter("the number of digits", 0, "at least 1")),
            Err(digits) => f64::from(*digits),
        };
        if digits > f64::from(limits::DIGITS) + 1e-6 {
            return Err(Error::limit("the number of digits", digits.ceil(), limits::DIGITS));
        }
        Ok(Ratio(-digits * LOG2_10))
    }

    fn check_order(&self) -> Result<()> {
        for point in self.points.iter().filter(|point| point.program().is_ok()) {
            point.real_constant()?;
        }
        for [left, right] in self.points.array_windows() {
            if order(left, right)?.is_ge() {
                check_apart(left, right)?;
                return Err(Error::Interval { left: left.to_string(), right: right.to_string() });
            }
        }
        Ok(())
    }

    /// Runs a job on a real function between increasing real points.
    fn on_line<Y>(
        &self,
        function: Function,
        tolerance: Option<Ratio>,
        job: impl FnOnce(&dyn Subject, Vec<Formula>) -> Result<Y>,
    ) -> Result<Y> {
        self.check_order()?;
        match function {
            Function::Closure(subject) => job(subject, through_zero(&self.points)?),
            Function::Formula(formula) if formula.is_complex() => {
                Err(Error::parameter("the formula", formula, "real"))
            }
            Function::Formula(formula) => job(
                &Written::new(formula, &[])?,
                with_singular_points(formula, &self.points, tolerance)?,
            ),
        }
    }
}

impl Formula {
    /// Increasing real points, with the points between them at which this formula may fail to be
    /// analytic. A fit on those pieces can be certified where one that passes over a weak singularity,
    /// such as that of `abs(x)^7`, cannot.
    ///
    /// # Errors
    ///
    /// [`Error::Interval`] unless the points increase. [`Error::Parameter`] for other bad input.
    pub fn breakpoints(&self, points: &[Formula]) -> Result<Vec<Formula>> {
        let prover = Prover::on(points);
        prover.checked_tolerance().and_then(|_| prover.check_order())?;
        with_singular_points(self, points, None)
    }
}

impl fmt::Debug for Prover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prover").field("points", &self.points).finish_non_exhaustive()
    }
}

fn places(points: &[Formula]) -> Result<Vec<Place>> {
    points.iter().map(Formula::place).collect()
}

/// Fails if two points seem to be equal, and are not proved to be.
fn check_apart(from: &Formula, to: &Formula) -> Result<()> {
    let pair = [from.clone(), to.clone()];
    if pair.iter().any(|point| point.program().is_err()) || !legs(from, &pair)?.is_empty() {
        return Ok(());
    }
    let (first, second) = (from.place()?, to.place()?);
    match from.to_string() == to.to_string() || (first.at(64)? - second.at(64)?).is_zero() {
        true => Ok(()),
        false => Err(first.refusal(format!("it cannot be told from the point {second}"))),
    }
}

/// The same path, with 0 between two infinities of unlike signs.
fn through_zero(points: &[Formula]) -> Result<Vec<Formula>> {
    let mut path = points[..1].to_vec();
    for [from, to] in points.array_windows() {
        if from.program().is_err() && to.program().is_err() {
            if order(from, to)?.is_eq() {
                continue;
            }
            path.push(Formula::parse("0")?);
        }
        path.push(to.clone());
    }
    Ok(path)
}

fn roughly(points: &[Formula]) -> Vec<f64> {
    points.iter().map(|point| point.constant(53).unwrap_or(f64::NAN)).collect()
}

/// Increasing real points, with the singular points of a formula between them, but for those where it
/// is far below a `tolerance`. They give expansions their ends; a proof holds whatever they are.
fn with_singular_points(
    formula: &Formula,
    points: &[Formula],
    tolerance: Option<Ratio>,
) -> Result<Vec<Formula>> {
    let (program, mut all) = (formula.program()?, points[..1].to_vec());
    let size = |x: f64| program.on(&Interval::new(x, 64)).map_or(Size::ZERO, |f| f.least().size());
    let beside = roughly(points).into_iter().map(|x| if x.is_finite() { x } else { 0.0 });
    let [left, right] = [0, points.len() - 1].map(|k| roughly(&points[k..=k])[0]);
    let probes = beside.flat_map(|x| PROBES.map(|step| x + step * (right - left).min(1.0)));
    let scale = Size::largest(probes.filter(|x| left < *x && *x < right).map(size));
    let negligible = tolerance.map_or(Size::ZERO, |tolerance| scale + tolerance - FAINT);
    for [from, to] in points.array_windows() {
        let found = formula.singular_points([from, to], negligible).map(|found| found.points);
        all.extend(found.unwrap_or_default().into_iter().chain([to.clone()]));
    }
    through_zero(&all)
}

fn integral(formula: &Formula, points: &[Formula], tolerance: Ratio) -> Result<ComplexInterval> {
    formula.program()?;
    points.array_windows().try_for_each(|[from, to]| check_apart(from, to))?;
    let (legs, mut parts) = (legs(formula, points)?, Vec::new());
    for leg in &legs {
        let points = with_singular_points(&leg.formula, &leg.points, Some(tolerance))?;
        let mut path = places(&points)?;
        if leg.is_reversed {
            path.reverse();
        }
        let rough = if leg.formula.is_complex() { roughly(&points) } else { Vec::new() };
        parts.push((Written::new(&leg.formula, &rough)?, path));
    }
    let paths: Vec<_> = parts.iter().map(|(subject, path)| (subject as _, &path[..])).collect();
    certify::integrate(&paths, tolerance).map_err(|error| {
        // A leg has a variable of its own, so the one that fails alone is asked for the place.
        let is_bent = points.iter().any(Formula::is_complex);
        let alone = legs.iter().zip(paths).filter(|_| is_bent).find_map(|(leg, path)| {
            Some(leg.located(certify::integrate(&[path], tolerance).err()?))
        });
        alone.unwrap_or(error)
    })
}

/// An expansion can decide a multiple root, but only about its exact place, which is guessed.
fn roots(subject: &dyn Subject, mut points: Vec<Formula>, tolerance: Ratio) -> Result<ProvedRoots> {
    let found = certify::roots(subject, &places(&points)?, tolerance)?;
    let is_root = |guess: &Formula| {
        let x = guess.place().and_then(|place| place.at(64));
        x.is_ok_and(|x| subject.expand(&x).is_ok_and(|value| value.is_zero()))
    };
    let few = found.undecided.iter().filter(|_| found.undecided.len() <= MOST_GUESSES);
    let known = points.len();
    for guess in few.filter_map(|x| simple_numbers(x).find(is_root)) {
        let is_before = |a: &Formula, b: &Formula| order(a, b).is_ok_and(Ordering::is_lt);
        let index = points.partition_point(|point| is_before(point, &guess));
        if index > 0 && points.get(index).is_some_and(|next| is_before(&guess, next)) {
            points.insert(index, guess);
        }
    }
    if points.len() == known {
        Ok(found)
    } else {
        certify::roots(subject, &places(&points)?, tolerance)
    }
}

/// The fraction with the least denominator between two others, if that is small.
fn simplest(low: Rational, high: Rational, depth: u32) -> Option<Rational> {
    let whole = low.clone().ceil();
    if whole <= high {
        return Some(if low <= 0 && high >= 0 { Rational::new() } else { whole });
    }
    let floor = whole - 1_u32;
    let rest = simplest((high - &floor).recip(), (low - &floor).recip(), depth.checked_sub(1)?)?;
    Some(rest.recip() + floor).filter(|ratio| ratio.denom().significant_bits() <= SIMPLE_BITS)
}

/// The simplest rational number in an interval, and the simplest rational multiple of π.
fn simple_numbers(x: &Interval) -> impl Iterator<Item = Formula> {
    let units = [(x.int(1), ""), (Interval::pi(x.bits()), "*pi")];
    units.into_iter().filter_map(move |(unit, name)| {
        let share = x / unit;
        let is_modest = |bound: &&Float| bound.is_zero() || bound.log2_abs().abs() < 2e5;
        let [low, high] = [share.low(), share.high()].map(|bound| Some(bound).filter(is_modest));
        let ratio = simplest(low?.to_rational()?, high?.to_rational()?, 2 * SIMPLE_BITS)?;
        Formula::parse(&format!("{ratio}{name}")).ok()
    })
}
