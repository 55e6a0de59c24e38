//! A formula as the subject of a proof.

use crate::approximant::Approximant;
use crate::certify::{Certificate, Subject, prove};
use crate::enclosure::{ComplexInterval, Expansion, Fault, Interval};
use crate::error::{Error, Result};
use crate::expr::Formula;
use crate::expr::Precision;
use crate::scalar::Value;

impl Formula {
    /// Proves a bound on the distance between this formula and an approximant, which may come from
    /// anywhere. Nothing that the approximant says of its own error is relied on.
    ///
    /// ```
    /// use endfun::{Fit, Formula};
    ///
    /// let p = Fit::on(0.0, 1.0).digits(12).run(|x: f64| x * x.ln())?;
    /// let certificate = Formula::parse("x*log(x)")?.certify(&p)?;
    /// assert!(*certificate.bound() < 1e-11);
    /// assert!(certificate.integral().re().contains(&-0.25));
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Unproved`], with the place and the reason.
    pub fn certify<V: Value>(&self, approximant: &Approximant<V>) -> Result<Certificate> {
        self.program()?;
        prove(self, approximant, &[None, None])
    }
}

impl Subject for Formula {
    fn is_real(&self) -> bool {
        !self.is_complex()
    }

    fn enclose(&self, x: &Interval) -> Result<ComplexInterval, String> {
        let program = self.program().map_err(|error| error.to_string())?;
        let precision = Precision::uniform(x.bits());
        let value = if self.is_complex() {
            program.evaluate(&x.clone().into(), precision)
        } else {
            program.evaluate(x, precision).map(ComplexInterval::from)
        };
        value.map_err(|failure| failure.as_obstacle())
    }

    fn expand(&self, x: &Expansion) -> Result<Expansion, String> {
        let program = self.program().map_err(|error| error.to_string())?;
        let must_be_real = self.is_real() && x.value().is_real();
        let left_the_axis = std::cell::Cell::new(false);
        let watch = |value: &Expansion| {
            left_the_axis.set(left_the_axis.get() || (must_be_real && !value.value().is_real()));
            None
        };
        let value = program.evaluate_afresh(x, Precision::uniform(x.bits()), &watch);
        if left_the_axis.get() {
            return Err(format!("the formula may meet {}", Fault::Domain));
        }
        value.map_err(|failure| failure.as_obstacle())
    }

    fn end(&self, text: &str, bits: u32) -> Result<Expansion> {
        let end = Formula::parse(text)?;
        end.real_constant()?;
        end.expand(&Interval::new(0, bits).into())
            .map_err(|reason| Error::Unproved { place: format!("at the end {end}"), reason })
    }
}
