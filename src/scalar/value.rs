//! Function values, real or complex. The algorithms see them as one or two real parts.

use std::fmt::Debug;

use num_complex::Complex;

use super::{Adapter, Real, Size, log2_sum};

/// What a function may return: a [`Real`], a `num_complex::Complex` of one, or a `rug::Complex`.
///
/// The trait is sealed.
pub trait Value: Split<Self::Real> + Clone + Debug + Send + Sync + 'static {
    /// The type of the real and imaginary parts.
    type Real: Real;
}

/// Conversion between a value and its parts. No other crate can name it, which seals [`Value`].
#[doc(hidden)]
pub trait Split<T>: Sized {
    /// Whether there is an imaginary part.
    const COMPLEX: bool;

    fn into_parts(self) -> Parts<T>;
    /// A missing imaginary part is zero; a real type drops it.
    fn from_parts(parts: Parts<T>) -> Self;
}

/// Something for the real part of a value, and for its imaginary part if it has one.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct Parts<X> {
    pub(crate) re: X,
    pub(crate) im: Option<X>,
}

impl<X> Parts<X> {
    pub(crate) fn real(re: X) -> Self {
        Parts { re, im: None }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &X> {
        std::iter::once(&self.re).chain(&self.im)
    }

    pub(crate) fn as_ref(&self) -> Parts<&X> {
        Parts { re: &self.re, im: self.im.as_ref() }
    }

    pub(crate) fn map<Y>(self, mut change: impl FnMut(X) -> Y) -> Parts<Y> {
        Parts { re: change(self.re), im: self.im.map(change) }
    }

    pub(crate) fn zip<Y>(self, other: Parts<Y>) -> Parts<(X, Y)> {
        Parts { re: (self.re, other.re), im: self.im.zip(other.im) }
    }
}

impl<X> Parts<Vec<X>> {
    /// Adds a row to these columns.
    pub(crate) fn push(&mut self, row: Parts<X>) {
        self.re.push(row.re);
        if let Some(im) = row.im {
            let capacity = self.re.capacity();
            self.im.get_or_insert_with(|| Vec::with_capacity(capacity)).push(im);
        }
    }

    /// Columns from rows.
    pub(crate) fn from_rows(rows: impl IntoIterator<Item = Parts<X>>) -> Self {
        let mut columns = Parts::real(Vec::new());
        rows.into_iter().for_each(|row| columns.push(row));
        columns
    }

    /// Rows from columns.
    pub(crate) fn into_rows(self) -> impl Iterator<Item = Parts<X>> {
        let mut im = self.im.map(Vec::into_iter);
        self.re.into_iter().map(move |re| Parts { re, im: im.as_mut().and_then(Iterator::next) })
    }
}

impl<T: Real> Parts<T> {
    pub(crate) fn is_finite(&self) -> bool {
        self.iter().all(T::is_finite)
    }

    /// The modulus.
    pub(crate) fn size(&self) -> Size {
        let Some(im) = &self.im else { return Size(self.re.log2_abs()) };
        let square = self.re.to_f64().powi(2) + im.to_f64().powi(2);
        let twice = match square.is_normal() {
            true => square.log2(),
            false => log2_sum(2.0 * self.re.log2_abs(), 2.0 * im.log2_abs()),
        };
        Size(twice / 2.0)
    }

    /// The same to within 10⁻⁵, which is quicker for a real value.
    pub(crate) fn rough_size(&self) -> Size {
        if self.im.is_none() { Size(self.re.rough_log2()) } else { self.size() }
    }

    /// `|self − other|`.
    pub(crate) fn distance(&self, other: &Self) -> Size {
        self.clone().zip(other.as_ref()).map(|(a, b)| a - b).size()
    }
}

macro_rules! real_value {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<$($generics)*> Value for $type {
            type Real = Self;
        }

        impl<$($generics)*> Split<$type> for $type {
            const COMPLEX: bool = false;

            #[inline]
            fn into_parts(self) -> Parts<Self> {
                Parts::real(self)
            }
            #[inline]
            fn from_parts(parts: Parts<Self>) -> Self {
                parts.re
            }
        }
    )*};
}

real_value!([] f32, [] f64, [F: num_traits::Float + Debug + Send + Sync + 'static] Adapter<F>);
#[cfg(feature = "rug")]
real_value!([] rug::Float);

impl<T: Real> Value for Complex<T> {
    type Real = T;
}

impl<T: Real> Split<T> for Complex<T> {
    const COMPLEX: bool = true;

    #[inline]
    fn into_parts(self) -> Parts<T> {
        Parts { re: self.re, im: Some(self.im) }
    }
    #[inline]
    fn from_parts(Parts { re, im }: Parts<T>) -> Self {
        let im = im.unwrap_or_else(|| T::from_int(0, re.bits()));
        Complex { re, im }
    }
}

#[cfg(feature = "rug")]
impl Value for rug::Complex {
    type Real = rug::Float;
}

#[cfg(feature = "rug")]
impl Split<rug::Float> for rug::Complex {
    const COMPLEX: bool = true;

    fn into_parts(self) -> Parts<rug::Float> {
        let (re, im) = self.into_real_imag();
        Complex { re, im }.into_parts()
    }
    fn from_parts(parts: Parts<rug::Float>) -> Self {
        let Complex { re, im } = Complex::from_parts(parts);
        (re, im).into()
    }
}
