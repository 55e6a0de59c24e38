//! Tables that are built once, so that each value is cheap.
//!
//! In machine floats they are polynomials in the distance to an end (`tables`), which `build` lays
//! out and `panels` fits to the approximant's values. `cells` adds a short cut, and `export` writes
//! them as source code. Wider types keep the map, and interpolate the
//! series on a fine grid (`grids`).

mod batch;
mod build;
mod cells;
mod export;
mod grids;
mod half;
mod panels;
mod samples;
mod tables;

use std::borrow::Borrow;
use std::fmt;
use std::sync::Arc;

use crate::approximant::{Approximant, Place, Report};
use crate::error::{Error, Result, Side};
use crate::scalar::{Parts, Real, RealExt, Size, Value};
pub use export::Language;
use grids::Grids;
use tables::Tables;

/// An approximant as tables, made by [`Approximant::compile`]. The cost of a value does not depend
/// on the degree.
///
/// In `f64` and `f32` a value is one polynomial of degree 15, found from the bits of the point:
/// it takes no allocation, lock or map. Clones share their tables.
///
/// ```
/// use endfun::{Fit, Side};
///
/// let f = |x: f64| x.powf(0.37) * x.ln();
/// let quick = Fit::on(0.0, 1.0).digits(12).run(f)?.compile()?;
/// assert!((quick.eval(0.3)? - f(0.3)).abs() < 1e-12);
/// assert!((quick.eval_near(Side::Left, 1e-20)? - f(1e-20)).abs() < 1e-12);
///
/// let mut values = [0.0; 3];
/// quick.eval_into(&[0.9, 0.3, 1e-300], &mut values)?;
/// assert_eq!(values[1], quick.eval(0.3)?);
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone)]
pub struct Compiled<V: Value> {
    form: Form<V>,
    report: Report<V::Real>,
}

#[derive(Clone)]
enum Form<V: Value> {
    Tables(Arc<Tables>),
    Grids(Arc<Grids<V>>),
}

/// The precision of a type whose numbers are all `f64`s.
fn machine_bits<T: Real>() -> Option<u32> {
    T::fixed_bits().filter(|&bits| bits <= f64::MANTISSA_DIGITS)
}

impl<V: Value> Approximant<V> {
    /// Builds tables from which each value is cheap. They add about a sixteenth to the error, or
    /// rounding errors if those are more.
    ///
    /// # Errors
    /// [`Error::TableSize`] past [`limits::TABLE_BYTES`](crate::limits::TABLE_BYTES), and
    /// [`Error::Parameter`] if the values are so large that the tables would overflow.
    pub fn compile(&self) -> Result<Compiled<V>> {
        if machine_bits::<V::Real>().is_some() {
            return self.compile_to();
        }
        let grids = Grids::new(self)?;
        Ok(Compiled { report: grids.report(), form: Form::Grids(Arc::new(grids)) })
    }

    /// Builds tables for `f64` or `f32`, or a complex number of either, whatever the precision of
    /// the approximant.
    ///
    /// From 20 digits or more, values in `f64` are within 4·2⁻⁵³ of max |f|, which a fit in `f64`
    /// cannot reach. Where a weight carries the size of `f`, they are as near relative to that size.
    /// The ends keep their precision: the `f64` nearest to π/2 is 6·10⁻¹⁷ from an end at π/2.
    ///
    /// ```
    /// # #[cfg(feature = "rug")] {
    /// use endfun::{Fit, rug::Float};
    ///
    /// let fit = Fit::on(Float::with_val(64, 0), Float::with_val(64, 1)).digits(22);
    /// let quick = fit.run(|x: &Float| x.clone().sqrt())?.compile_to::<f64>()?;
    /// assert!((quick.eval(0.25)? - 0.5).abs() <= 2.0 * f64::EPSILON);
    /// # }
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`compile`](Approximant::compile). Also [`Error::Parameter`] if `W` is a wider type,
    /// is real while the values are complex, or cannot hold the interval.
    pub fn compile_to<W: Value>(&self) -> Result<Compiled<W>> {
        let refuse = |requirement| {
            Error::parameter("the type to compile to", std::any::type_name::<W>(), requirement)
        };
        let bits = machine_bits::<W::Real>()
            .ok_or_else(|| refuse("f64 or f32, or a complex number of either"))?;
        if V::COMPLEX && !W::COMPLEX {
            return Err(refuse("complex, as the values are"));
        }
        let tables = build::tables::<V, W::Real>(self)?;
        let accuracies = tables.pieces.iter().map(|piece| piece.accuracy);
        let narrow = |x: V::Real| W::Real::from_f64(x.to_f64(), bits);
        let slivers = self.slivers().into_iter().map(|ends| ends.map(narrow)).collect();
        let report = Report::new(accuracies, bits, self.samples, self.limited_by.clone(), slivers);
        Ok(Compiled { form: Form::Tables(Arc::new(tables)), report })
    }
}

/// A value from the tables, in a type of at most 53 bits.
#[inline(always)]
fn narrowed<V: Value>(parts: Parts<f64>) -> V {
    V::from_parts(parts.map(|part| V::Real::from_f64(part, f64::MANTISSA_DIGITS)))
}

impl<V: Value> Compiled<V> {
    /// The value at `x`. A breakpoint belongs to the piece on its right.
    ///
    /// # Errors
    /// [`Error::Outside`] if `x` is not in the interval, and [`Error::Unbounded`] at or too near a
    /// blow-up.
    #[inline(always)]
    pub fn eval(&self, x: impl Borrow<V::Real>) -> Result<V> {
        match &self.form {
            Form::Tables(tables) => {
                let x = x.borrow().to_f64();
                match tables.cells.eval(x, V::COMPLEX) {
                    Some(value) => Ok(narrowed(value)),
                    None => Ok(narrowed(tables.eval(x)?)),
                }
            }
            Form::Grids(grids) => grids.eval(x.borrow()).map(V::from_parts),
        }
    }

    /// The value at a distance from a finite end, which may be far below the spacing of `x` there.
    ///
    /// # Errors
    /// As for [`eval`](Compiled::eval).
    pub fn eval_near(&self, side: Side, distance: impl Borrow<V::Real>) -> Result<V> {
        match &self.form {
            Form::Tables(tables) => {
                tables.eval_near(side, distance.borrow().to_f64()).map(narrowed)
            }
            Form::Grids(grids) => grids.eval_near(side, distance.borrow()).map(V::from_parts),
        }
    }

    /// Writes the value at each point to `values`: the same bits as from [`eval`](Compiled::eval).
    /// In machine floats the work runs on vector instructions, and with `rug::Float` on rayon's
    /// threads.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the lengths differ, and the error of the first point that fails,
    /// after which `values` is partly written.
    pub fn eval_into(&self, xs: &[V::Real], values: &mut [V]) -> Result<()> {
        if values.len() != xs.len() {
            let requirement = format!("{}, the number of points", xs.len());
            return Err(Error::parameter("the length of the buffer", values.len(), requirement));
        }
        match &self.form {
            Form::Tables(tables) => batch::eval(tables, xs, values, narrowed),
            Form::Grids(grids) => grids.eval_into(xs, values),
        }
    }

    /// The value at a place of the approximant that was compiled.
    pub(crate) fn value_at(&self, place: &Place<V::Real>) -> Result<Parts<V::Real>> {
        let (index, site) = place;
        match &self.form {
            Form::Tables(tables) => tables
                .at_site(*index, site.side, site.distance.to_f64())
                .map(|parts| narrowed::<V>(parts).into_parts()),
            Form::Grids(grids) => grids.value_at(place),
        }
    }

    /// The approximant's report, with the errors of the tables added to its own.
    pub fn report(&self) -> &Report<V::Real> {
        &self.report
    }

    /// The tables as the source of one function with this name, which needs nothing from this crate.
    /// A comment above it gives the interval and the error. Outside the interval it returns NaN.
    ///
    /// ```
    /// use endfun::{Fit, Language};
    ///
    /// let quick = Fit::on(0.0, 1.0).digits(12).run(|x: f64| x * x.ln())?.compile()?;
    /// assert!(quick.export(Language::C, "x_log_x")?.contains("double x_log_x(double x)"));
    /// assert!(quick.export(Language::C, "x log x").is_err());
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parameter`] if the name is no identifier or is reserved in the language, or if the
    /// tables are not for machine floats; [`Error::TableSize`] past
    /// [`limits::EXPORTED_BYTES`](crate::limits::EXPORTED_BYTES).
    pub fn export(&self, language: Language, name: &str) -> Result<String> {
        let Form::Tables(tables) = &self.form else {
            let requirement = "f64 or f32; use `compile_to::<f64>()`";
            return Err(Error::parameter(
                "the type to export",
                std::any::type_name::<V>(),
                requirement,
            ));
        };
        let scale = self.report.scale().size();
        let error = Size::largest(tables.pieces.iter().map(|piece| piece.accuracy.error()));
        let slivers =
            self.report.slivers().iter().map(|ends| ends.each_ref().map(Real::to_f64)).collect();
        export::source(tables, &export::Claim { error, scale, slivers }, language, name)
    }

    /// The memory that the tables take, in bytes.
    pub fn table_bytes(&self) -> usize {
        match &self.form {
            Form::Tables(tables) => tables.bytes(),
            Form::Grids(grids) => grids.bytes(),
        }
    }
}

impl<V: Value> fmt::Debug for Compiled<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiled")
            .field("error", &self.report.error().brief())
            .field("table_bytes", &self.table_bytes())
            .finish_non_exhaustive()
    }
}
