//! Formulas as functions to study.

use num_complex::Complex;

use super::Study;
use crate::builder::Fit;
use crate::error::Result;
use crate::expr::Formula;
use crate::formula::Landmarks;
use crate::sample::{Access, Guide};
use crate::scalar::{Real, Value};

impl<T: Real> Study<'static, T> {
    /// A study of a real or complex formula. With [`Fit::on_exact`] the ends stay exact as the
    /// precision rises.
    ///
    /// # Errors
    /// A bad interval or precision.
    pub fn of_formula(fit: Fit<T>, formula: &Formula) -> Result<Self> {
        if formula.is_complex() {
            bound::<Complex<T>>(fit, formula)
        } else {
            bound::<T>(fit, formula)
        }
    }
}

fn bound<V: Value>(fit: Fit<V::Real>, formula: &Formula) -> Result<Study<'static, V::Real>> {
    let function = fit.bind::<V>(formula)?;
    let guide: Box<dyn Guide<V::Real>> = Box::new(Landmarks::<V>::new(formula));
    Ok(Study { guide: Some(guide), ..Study::new_at(fit, function).with_access(Access::Enclosed) })
}
