//! What a closure may return, and what a failed fit does.

use std::fmt;

use super::Reading;
use crate::approximant::Approximant;
use crate::error::{Error, Result};
use crate::scalar::{Real, Value};

/// What a closure may return: a [`Value`] over `T`, or a `Result` of one.
///
/// The error of a `Result` stops the fit and comes back as [`Error::Function`]. The trait is sealed.
pub trait Output<T: Real>: IntoReading<T> {
    /// The type of the values.
    type Value: Value<Real = T>;
}

/// No other crate can name this, which seals [`Output`].
#[doc(hidden)]
pub trait IntoReading<T> {
    fn reading(self) -> Result<Reading<T>>;
}

impl<V: Value> Output<V::Real> for V {
    type Value = V;
}

impl<V: Value> IntoReading<V::Real> for V {
    #[inline]
    fn reading(self) -> Result<Reading<V::Real>> {
        Ok((self.into_parts(), f64::NEG_INFINITY))
    }
}

type Boxed = Box<dyn std::error::Error + Send + Sync>;

impl<V: Value, E: Into<Boxed>> Output<V::Real> for Result<V, E> {
    type Value = V;
}

impl<V: Value, E: Into<Boxed>> IntoReading<V::Real> for Result<V, E> {
    fn reading(self) -> Result<Reading<V::Real>> {
        // This crate's own errors, from an approximant or a formula inside the closure, stay typed.
        let unboxed =
            |error: E| error.into().downcast::<Error>().map_or_else(Error::Function, |own| *own);
        self.map_err(unboxed)?.reading()
    }
}

/// A fit that failed: the cause, and the best attempt. `?` turns it into its [`Error`].
///
/// ```
/// use endfun::{Error, Fit};
///
/// let failure = Fit::on(0.0, 1.0).run(|x: f64| (x - 0.3).abs()).unwrap_err();
/// assert!(matches!(failure.error(), Error::NotSmooth { x, .. } if x == "0.3"));
/// assert!(failure.best().is_some_and(|best| best.report().error() < 0.1));
/// ```
#[derive(Debug)]
pub struct FitError<V: Value>(Box<(Error, Option<Approximant<V>>)>);

impl<V: Value> FitError<V> {
    pub(crate) fn new(error: Error, best: Option<Approximant<V>>) -> Self {
        FitError(Box::new((error, best)))
    }

    /// The cause.
    pub fn error(&self) -> &Error {
        &self.0.0
    }

    /// The approximant that came nearest, whose report says how near. There is none after bad
    /// input, a failure of the function, or a cancellation.
    pub fn best(&self) -> Option<&Approximant<V>> {
        self.0.1.as_ref()
    }
}

impl<V: Value> fmt::Display for FitError<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error().fmt(f)
    }
}

impl<V: Value> std::error::Error for FitError<V> {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.error().source()
    }
}

impl<V: Value> From<Error> for FitError<V> {
    fn from(error: Error) -> Self {
        FitError::new(error, None)
    }
}

impl<V: Value> From<FitError<V>> for Error {
    fn from(failure: FitError<V>) -> Self {
        failure.0.0
    }
}
