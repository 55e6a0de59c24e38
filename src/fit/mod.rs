//! A function goes in, and an approximant comes out.

mod automatic;
mod band;
mod fixed;
mod grid;
mod ladder;
mod outcome;
mod rule;
mod run;
pub(crate) mod sampler;
mod spectrum;
mod survey;
mod tail;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

pub use outcome::{FitError, Output};
pub(crate) use rule::Total;
pub(crate) use run::Purpose;
pub use sampler::Progress;
use sampler::Watcher;
pub(crate) use sampler::{Access, Budget, Call, Reading, Source};
pub(crate) use spectrum::Spectrum;

use crate::approximant::{Approximant, Domain, End, Point};
use crate::error::{Error, Result};
use crate::limits;
use crate::map::{MapKind, Schedule};
use crate::scalar::{Real, RealExt, magnitude};

/// The settings of a fit. Only the interval is needed; everything else is found from the function.
///
/// ```
/// use endfun::{Fit, Schedule};
///
/// // As far as f64 goes, with the map and its constants chosen automatically.
/// let p = Fit::on(0.0, 1.0).run(|x: f64| x.sqrt() * (100.0 * x).cos())?;
/// assert!(p.report().error() < 1e-12);
///
/// // A singularity at an end that is not zero needs the distance to that end.
/// let q = Fit::on(-1.0_f64, 1.0).digits(13).run_at(|p| p.from_left().cbrt() * p.from_right().sqrt())?;
/// assert!((q.eval(0.0)? - 1.0).abs() < 1e-12);
///
/// // The paper's method, as it stands there.
/// let r = Fit::on(0.0, 1.0).schedule(Schedule::sde(0.8, 1.0)?).degree(256).run(f64::cbrt)?;
/// assert_eq!(r.degree(), 256);
/// # Ok::<(), endfun::Error>(())
/// ```
///
/// Settings are checked when the fit runs. A later call replaces an earlier one of its kind.
#[derive(Clone)]
#[must_use]
pub struct Fit<T> {
    intervals: Intervals<T>,
    tolerance: Option<Tolerance<T>>,
    pub(crate) bits: Option<u32>,
    kind: Option<MapKind>,
    alpha: Option<T>,
    lengths: Option<[T; 2]>,
    schedule: Option<Schedule<T>>,
    degree: Option<usize>,
    pub(crate) max_degree: Option<usize>,
    pub(crate) max_samples: usize,
    watcher: Option<Arc<Watcher>>,
}

#[derive(Clone)]
enum Intervals<T> {
    /// The ends with the breakpoints between them.
    Points(Vec<T>),
    /// The pieces at any working precision.
    Computed(Arc<dyn Fn(u32) -> Result<Vec<Domain<T>>> + Send + Sync>),
}

#[derive(Clone, Debug)]
enum Tolerance<T> {
    Value(T),
    Digits(u32),
}

/// The bits beyond the tolerance that a type of free precision works with.
const GUARD_BITS: f64 = 48.0;

/// The working precision for a tolerance of `2^log2`, in whole limbs.
pub(crate) fn bits_for(log2: f64) -> u32 {
    ((GUARD_BITS - log2) / 64.0).ceil() as u32 * 64
}

impl<T: Real> Fit<T> {
    /// A fit on `[left, right]`. Either end may be infinite.
    pub fn on(left: T, right: T) -> Self {
        Self::on_pieces([left, right])
    }

    /// A fit from the first point to the last, with the others as breakpoints: each piece between
    /// two of them gets its own series, and may be singular at its ends.
    pub fn on_pieces(points: impl IntoIterator<Item = T>) -> Self {
        Self::over(Intervals::Points(points.into_iter().collect()))
    }

    /// A fit on the pieces that `domains` gives for a working precision.
    pub(crate) fn on_domains(
        domains: impl Fn(u32) -> Result<Vec<Domain<T>>> + Send + Sync + 'static,
    ) -> Self {
        Self::over(Intervals::Computed(Arc::new(domains)))
    }

    /// The same settings, the precision included, on other pieces.
    #[cfg(feature = "rug")]
    pub(crate) fn with_domains(
        self,
        domains: impl Fn(u32) -> Result<Vec<Domain<T>>> + Send + Sync + 'static,
    ) -> Self {
        Fit {
            bits: self.working_bits().ok(),
            intervals: Intervals::Computed(Arc::new(domains)),
            ..self
        }
    }

    fn over(intervals: Intervals<T>) -> Self {
        Fit {
            intervals,
            tolerance: None,
            bits: None,
            kind: None,
            alpha: None,
            lengths: None,
            schedule: None,
            degree: None,
            max_degree: None,
            max_samples: usize::MAX,
            watcher: None,
        }
    }

    /// The largest error allowed, relative to `max|f|`. With none, the fit goes as far as the
    /// precision and the function's noise allow, and its [`Report`](crate::Report) says how far.
    pub fn tolerance(self, tolerance: T) -> Self {
        Fit { tolerance: Some(Tolerance::Value(tolerance)), ..self }
    }

    /// A tolerance of `10^−digits`.
    pub fn digits(self, digits: u32) -> Self {
        Fit { tolerance: Some(Tolerance::Digits(digits)), ..self }
    }

    /// The working precision of `rug::Float`; other types ignore it. By default it is that of the
    /// ends, raised to what the tolerance needs.
    pub fn bits(self, bits: u32) -> Self {
        Fit { bits: Some(bits), ..self }
    }

    /// The kind of map. Its parameters are still chosen automatically, unless they are given.
    pub fn map(self, kind: MapKind) -> Self {
        Fit { kind: Some(kind), ..self }
    }

    /// The parameter α of SE or SDE. With no map named, it implies SDE.
    pub fn alpha(self, alpha: T) -> Self {
        Fit { alpha: Some(alpha), ..self }
    }

    /// The cut `L` at both ends. It needs the map, and α if the map has one.
    pub fn length(self, length: T) -> Self {
        self.lengths(length.clone(), length)
    }

    /// A cut for each end: the series covers `−left ≤ ψ ≤ right`.
    pub fn lengths(self, left: T, right: T) -> Self {
        Fit { lengths: Some([left, right]), ..self }
    }

    /// One of the paper's rules for the map and the cut, in place of those settings.
    pub fn schedule(self, schedule: Schedule<T>) -> Self {
        Fit { schedule: Some(schedule), ..self }
    }

    /// A fixed degree for each piece. The error is then measured, and fails the fit only if it
    /// exceeds a tolerance that was given.
    pub fn degree(self, degree: usize) -> Self {
        Fit { degree: Some(degree), ..self }
    }

    /// The highest degree to try on each piece: by default 2²⁰, or 2¹⁸ with `rug::Float`.
    pub fn max_degree(self, degree: usize) -> Self {
        Fit { max_degree: Some(degree), ..self }
    }

    /// The most calls to the function. A few hundred go to each piece before its first grid.
    pub fn max_samples(self, samples: usize) -> Self {
        Fit { max_samples: samples, ..self }
    }

    /// A callback that hears of the progress before each batch of samples. It cancels the fit by
    /// returning `Break`.
    pub fn on_progress(
        self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Fit { watcher: Some(Arc::new(callback)), ..self }
    }

    /// Fits a function of `x`, which returns a real or complex value, or a `Result` of one.
    ///
    /// The function is also called very near to each end and, with no harm if it has no value
    /// there, at the end itself. With `rug::Float` it is called from several threads, and `x`
    /// carries extra bits near the ends, so compute at `x.prec()`.
    ///
    /// # Errors
    /// A bad setting, a failure or a value that is not finite from the function, or the reason why
    /// the tolerance was not met. The [`FitError`] holds the best attempt, if there was one.
    pub fn run<O: Output<T>>(
        &self,
        function: impl Fn(T::Arg<'_>) -> O + Sync,
    ) -> Result<Approximant<O::Value>, FitError<O::Value>> {
        let call = |point: &Point<T>| function(point.x.as_arg()).reading();
        self.approximate(&Source::new(&call, Access::PlainX), Purpose::Function)
    }

    /// Fits a function of a [`Point`], which also holds the exact distances to the ends.
    ///
    /// # Errors
    /// As for [`run`](Fit::run).
    pub fn run_at<O: Output<T>>(
        &self,
        function: impl Fn(&Point<T>) -> O + Sync,
    ) -> Result<Approximant<O::Value>, FitError<O::Value>> {
        let call = |point: &Point<T>| function(point).reading();
        self.approximate(&Source::new(&call, Access::Distances), Purpose::Function)
    }

    /// `log₂` of the tolerance, if one was given.
    pub(crate) fn log2_tolerance(&self) -> Result<Option<f64>> {
        let (log2, least) = match &self.tolerance {
            None => return Ok(None),
            Some(Tolerance::Digits(0)) => {
                return Err(Error::parameter("the number of digits", 0, "at least 1"));
            }
            Some(Tolerance::Digits(digits @ 1..=limits::DIGITS)) => {
                return Ok(Some(-f64::from(*digits) * std::f64::consts::LOG2_10));
            }
            Some(Tolerance::Digits(digits)) => {
                return Err(Error::limit("the number of digits", digits, limits::DIGITS));
            }
            Some(Tolerance::Value(value)) if value.is_above_zero() && *value < value.int(1) => {
                (value.log2_abs(), -f64::from(limits::DIGITS) * std::f64::consts::LOG2_10)
            }
            Some(Tolerance::Value(value)) => {
                return Err(Error::parameter("the tolerance", value.brief(), "between 0 and 1"));
            }
        };
        if log2 < least - 1e-6 {
            return Err(Error::limit("the tolerance", magnitude(log2), magnitude(least)));
        }
        Ok(Some(log2))
    }

    /// The precision at which the fit will work.
    pub(crate) fn working_bits(&self) -> Result<u32> {
        let of_ends = match &self.intervals {
            Intervals::Points(points) => points.iter().map(T::bits).max(),
            Intervals::Computed(_) => None,
        };
        let needed = self.log2_tolerance()?.map_or(0, bits_for);
        let bits = T::fixed_bits().or(self.bits).unwrap_or(of_ends.unwrap_or(64).max(needed));
        limits::check_bits(bits).map(|()| bits)
    }

    /// The pieces, at the working precision.
    pub(crate) fn domains(&self) -> Result<Vec<Domain<T>>> {
        let bits = self.working_bits()?;
        match &self.intervals {
            Intervals::Points(points) => Domain::chain(
                points.iter().map(|point| End::new(point.with_bits(bits))).collect(),
                |_, _| Ok(None),
            ),
            Intervals::Computed(domains) => domains(bits),
        }
    }
}

impl<T: Real> fmt::Debug for Fit<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fit")
            .field(
                "pieces",
                &self.domains().map(|all| all.iter().map(Domain::brief).collect::<Vec<_>>()),
            )
            .field("tolerance", &self.tolerance)
            .field("bits", &self.bits)
            .field("map", &self.kind)
            .field("alpha", &self.alpha)
            .field("lengths", &self.lengths)
            .field("schedule", &self.schedule)
            .field("degree", &self.degree)
            .finish_non_exhaustive()
    }
}
