//! [`Fit`]: the public settings, and thin doors from them into the layers above.

mod doors;
mod operators;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::approximant::Domain;
use crate::fit::{Intervals, Preference, Settings, Tolerance};
use crate::map::{MapKind, Schedule};
use crate::sample::Progress;
use crate::scalar::Real;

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
pub struct Fit<T>(pub(crate) Settings<T>);

impl<T: Real> Fit<T> {
    /// A fit on `[left, right]`. Either end may be infinite.
    pub fn on(left: T, right: T) -> Self {
        Self::on_pieces([left, right])
    }

    /// A fit from the first point to the last, with the others as breakpoints: each piece between
    /// two of them gets its own series, and may be singular at its ends.
    pub fn on_pieces(points: impl IntoIterator<Item = T>) -> Self {
        Fit(Settings::new(Intervals::Points(points.into_iter().collect())))
    }

    /// The largest error allowed, relative to `max|f|`. With none, the fit goes as far as the
    /// precision and the function's noise allow, and its [`Report`](crate::Report) says how far.
    pub fn tolerance(self, tolerance: T) -> Self {
        Fit(Settings { tolerance: Some(Tolerance::Value(tolerance)), ..self.0 })
    }

    /// A tolerance of `10^−digits`.
    pub fn digits(self, digits: u32) -> Self {
        Fit(Settings { tolerance: Some(Tolerance::Digits(digits)), ..self.0 })
    }

    /// Asks for the fewest coefficients, at some cost in time.
    ///
    /// The fit then also uses the Chebyshev and the folded maps, weights for fractional powers, and
    /// breakpoints of its own. It is never longer than the default.
    ///
    /// ```
    /// let peak = |x: f64| 1.0 / (1.0 + 1e8 * (x - 0.4).powi(2));
    /// let p = endfun::Fit::on(0.0, 1.0).digits(10).shortest().run(peak)?;
    /// assert!(p.degree() < 300 && (p.eval(0.4001)? - 0.5).abs() < 1e-10);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    pub fn shortest(self) -> Self {
        Fit(Settings { preference: Preference::Shortest, ..self.0 })
    }

    /// Keeps the caller's pieces. Without this, a fit or an integral that would fail on them looks
    /// for breakpoints, unless its map or its degree is fixed.
    pub fn no_split(self) -> Self {
        Fit(Settings { splits: false, ..self.0 })
    }

    /// Makes an integral across poles its Cauchy principal value. The poles need no declaring. Fits
    /// ignore this.
    ///
    /// ```
    /// let fit = endfun::Fit::on(0.0, 3.0).digits(10).principal();
    /// let area = fit.integrate(|x: f64| 1.0 / (1.0 - x * x))?;
    /// assert!((area.value - 2.0_f64.ln() / 2.0).abs() < 1e-9);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    pub fn principal(self) -> Self {
        Fit(Settings { is_principal: true, ..self.0 })
    }

    /// The working precision of `rug::Float`; other types ignore it. By default it is that of the
    /// ends, raised to what the tolerance needs.
    pub fn bits(self, bits: u32) -> Self {
        Fit(Settings { bits: Some(bits), ..self.0 })
    }

    /// The kind of map. Its parameters are still chosen automatically, unless they are given.
    pub fn map(self, kind: MapKind) -> Self {
        Fit(Settings { kind: Some(kind), ..self.0 })
    }

    /// The parameter α of SE or SDE. With no map named, it implies SDE.
    pub fn alpha(self, alpha: T) -> Self {
        Fit(Settings { alpha: Some(alpha), ..self.0 })
    }

    /// The cut `L` at both ends. It needs the map, and α if the map has one.
    pub fn length(self, length: T) -> Self {
        self.lengths(length.clone(), length)
    }

    /// A cut for each end: the series covers `−left ≤ ψ ≤ right`.
    pub fn lengths(self, left: T, right: T) -> Self {
        Fit(Settings { lengths: Some([left, right]), ..self.0 })
    }

    /// One of the paper's rules for the map and the cut, in place of those settings.
    pub fn schedule(self, schedule: Schedule<T>) -> Self {
        Fit(Settings { schedule: Some(schedule), ..self.0 })
    }

    /// A fixed degree for each piece. The error is then measured, and fails the fit only if it
    /// exceeds a tolerance that was given.
    pub fn degree(self, degree: usize) -> Self {
        Fit(Settings { degree: Some(degree), ..self.0 })
    }

    /// The highest degree to try on each piece: by default 2²⁰, or 2¹⁸ with `rug::Float`.
    pub fn max_degree(self, degree: usize) -> Self {
        Fit(Settings { max_degree: Some(degree), ..self.0 })
    }

    /// The most calls to the function. A few hundred go to each piece before its first grid.
    pub fn max_samples(self, samples: usize) -> Self {
        Fit(Settings { max_samples: samples, ..self.0 })
    }

    /// A callback that hears of the progress before each batch of samples. It cancels the fit by
    /// returning `Break`.
    pub fn on_progress(
        self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Fit(Settings { watcher: Some(Arc::new(callback)), ..self.0 })
    }
}

impl<T: Real> fmt::Debug for Fit<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fit")
            .field(
                "pieces",
                &self.0.domains().map(|all| all.iter().map(Domain::brief).collect::<Vec<_>>()),
            )
            .field("tolerance", &self.0.tolerance)
            .field("bits", &self.0.bits)
            .field("map", &self.0.kind)
            .field("alpha", &self.0.alpha)
            .field("lengths", &self.0.lengths)
            .field("schedule", &self.0.schedule)
            .field("degree", &self.0.degree)
            .field("preference", &self.0.preference)
            .field("splits", &self.0.splits)
            .finish_non_exhaustive()
    }
}
