//! What a failed fit returns.

use std::fmt;

use crate::approximant::Approximant;
use crate::error::Error;
use crate::scalar::Value;

/// A fit that failed: the cause, and the best attempt. `?` turns it into its [`Error`].
///
/// ```
/// use endfun::{Error, Fit};
///
/// let failure = Fit::on(0.0, 1.0).no_split().run(|x: f64| (x - 0.3).abs()).unwrap_err();
/// assert!(matches!(failure.error(), Error::NotSmooth { x, .. } if x == "0.3"));
/// assert!(failure.best().is_some_and(|best| best.report().error() < 0.1));
/// ```
#[derive(Debug)]
pub struct FitError<V: Value>(Box<(Error, Option<Approximant<V>>)>);

impl<V: Value> FitError<V> {
    pub(crate) fn new(error: Error, best: Option<Approximant<V>>) -> Self {
        FitError(Box::new((error, best)))
    }

    /// The same best attempt, with the cause that `blame` makes of this one.
    pub(super) fn blamed(self, blame: impl FnOnce(Error) -> Error) -> Self {
        let (error, best) = *self.0;
        Self::new(blame(error), best)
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
