//! The function to be sampled, and what is known of it beforehand.

use crate::approximant::{Domain, End, Point};
use crate::error::{Error, Result};
use crate::scalar::{Depth, Parts, Real, Size, Value};

/// A value of the function, with the error that it inherits from whatever it was computed from.
pub(crate) type Reading<T> = (Parts<T>, Size);

pub(crate) type Call<'a, T> = dyn Fn(&Point<T>) -> Result<Reading<T>> + Sync + 'a;

/// The logits at which the function may have spikes, given a piece, its index, and the depths to
/// which its ends were followed.
pub(crate) type SpikeSearch<'a, T> = dyn Fn(&Domain<T>, usize, [Depth; 2]) -> Vec<T> + Sync + 'a;

/// What a function reads of its [`Point`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Access {
    /// Only `x`, so it cannot see nearer to an end than `x` can.
    PlainX,
    /// `x` or the distances.
    Distances,
    /// Only the distances, with no cancellation of its own.
    Exact,
    /// The same by enclosures, which is slow enough for threads in any type.
    #[cfg(feature = "rug")]
    Enclosed,
}

impl Access {
    pub(crate) fn is_exact(self) -> bool {
        !matches!(self, Access::PlainX | Access::Distances)
    }

    pub(super) fn is_slow(self) -> bool {
        self.is_exact() && self != Access::Exact
    }
}

pub(crate) struct Source<'a, T> {
    pub(crate) call: &'a Call<'a, T>,
    pub(crate) access: Access,
    pub(crate) spikes: Option<&'a SpikeSearch<'a, T>>,
    pub(crate) guide: Option<&'a dyn Guide<T>>,
    /// Whether its value at an outer end, if it has one, must be its limit there.
    pub(crate) is_closed: bool,
}

/// A function that knows its own singular points, as a formula does.
pub(crate) trait Guide<T>: Send + Sync {
    /// The singular points and the centres of the narrow features within a piece, in order. Those where `|f|` is `negligible` may be left out.
    fn breakpoints(&self, domain: &Domain<T>, negligible: Size) -> Result<Vec<End<T>>>;

    /// Whether it may jump, so that its value at an end need not be its limit there.
    fn has_jumps(&self) -> bool;

    /// The piece between two points, and the function of its exact distances from them.
    fn between(&self, ends: [End<T>; 2], bits: u32) -> Result<(Domain<T>, Box<Call<'_, T>>)>;
}

impl<'a, T> Source<'a, T> {
    pub(crate) fn new(call: &'a Call<'a, T>, access: Access) -> Self {
        Source { call, access, spikes: None, guide: None, is_closed: true }
    }
}

/// What a caller's closure returned.
pub(crate) fn reading<T: Real>(output: impl Output<T>) -> Result<Reading<T>> {
    output.parts().map(|value| (value, Size::ZERO))
}

/// What a closure may return: a [`Value`] over `T`, or a `Result` of one.
///
/// The error of a `Result` stops the fit and comes back as [`Error::Function`]. The trait is sealed.
pub trait Output<T: Real>: IntoParts<T> {
    /// The type of the values.
    type Value: Value<Real = T>;
}

/// No other crate can name this, which seals [`Output`].
#[doc(hidden)]
pub trait IntoParts<T> {
    fn parts(self) -> Result<Parts<T>>;
}

impl<V: Value> Output<V::Real> for V {
    type Value = V;
}

impl<V: Value> IntoParts<V::Real> for V {
    #[inline]
    fn parts(self) -> Result<Parts<V::Real>> {
        Ok(self.into_parts())
    }
}

type Boxed = Box<dyn std::error::Error + Send + Sync>;

impl<V: Value, E: Into<Boxed>> Output<V::Real> for Result<V, E> {
    type Value = V;
}

impl<V: Value, E: Into<Boxed>> IntoParts<V::Real> for Result<V, E> {
    fn parts(self) -> Result<Parts<V::Real>> {
        // This crate's own errors, from an approximant or a formula inside the closure, stay typed.
        let unboxed =
            |error: E| error.into().downcast::<Error>().map_or_else(Error::Function, |own| *own);
        self.map_err(unboxed)?.parts()
    }
}
