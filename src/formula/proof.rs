//! A formula as the subject of a proof.

use crate::approximant::Approximant;
use crate::certify::{Certificate, Certifier, Place, Subject, after, prove};
use crate::enclosure::{Annulus, ComplexInterval, Expansion, Fault, Interval, Mirrored, Number};
use crate::error::Result;
use crate::expr::{Formula, Precision, Program};
use crate::scalar::{Real, Value};

/// Where within a piece a formula is tested for a cut: at no simple fraction.
const PROBE: f64 = 0.381_966;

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
    /// [`Error::Unproved`](crate::Error::Unproved), with the place and the reason.
    pub fn certify<V: Value>(&self, approximant: &Approximant<V>) -> Result<Certificate> {
        let ends = approximant.pieces().iter().flat_map(|piece| piece.interval().map(Real::to_f64));
        let mut points: Vec<_> = ends.collect();
        points.dedup();
        prove(&Written::new(self, &points)?, approximant, &[None, None], &read)
    }

    /// A constant or an infinity, as a point of a path.
    pub(super) fn place(&self) -> Result<Place> {
        if self.program().is_err() {
            return Ok(Place::infinite(self.constant::<f64>(53)?.signum() as i32));
        } else if !self.is_constant() {
            self.real_constant()?;
        }
        // The equation of a root may have re, im or abs in it, and must then get the forms that it has
        // in the function. Either way is sound.
        let (constant, is_mirrored) = (self.clone(), self.to_string().contains("root("));
        let exact = move |bits| {
            let program = constant.program().map_err(|error| error.to_string())?;
            Written { program, is_mirrored }.expand(&Interval::new(0, bits).into())
        };
        Ok(Place::finite(self.to_string().trim(), exact))
    }
}

/// The end that a text stands for.
fn read(text: &str) -> Result<Place> {
    let end = Formula::parse(text)?;
    end.real_constant()?;
    end.place()
}

impl<F: Fn(&Expansion) -> Expansion + Sync> Certifier<F> {
    /// Proves a bound on the distance between the function and an approximant.
    ///
    /// # Errors
    ///
    /// [`Error::Unproved`](crate::Error::Unproved), with the place and the reason.
    /// [`Error::Parameter`](crate::Error::Parameter) unless the numbers of an assumption are positive
    /// and finite.
    pub fn certify<V: Value>(&self, approximant: &Approximant<V>) -> Result<Certificate> {
        self.prove(approximant, &read)
    }
}

/// A formula as it is written, or as it continues from the real axis.
pub(super) struct Written<'a> {
    program: &'a Program,
    is_mirrored: bool,
}

impl<'a> Written<'a> {
    /// The continuation is taken if a function needs it, or if the formula seems to run along a cut
    /// between two of these points. Either way is sound.
    pub(super) fn new(formula: &'a Formula, points: &[f64]) -> Result<Self> {
        let direct = Written { program: formula.program()?, is_mirrored: false };
        let runs_along_cut = |&[left, right]: &[f64; 2]| {
            let x = match (left.is_finite(), right.is_finite()) {
                (true, true) => left + PROBE * (right - left),
                (true, false) => left + PROBE,
                (false, _) => right - PROBE,
            };
            let x = Interval::new(x, 128);
            let round = ComplexInterval::from(x.clone()).widened(&x.int(1).scaled(-100), false);
            direct.enclose(&x).is_ok() && direct.enclose_box(&round).is_err()
        };
        let is_mirrored = direct.program.needs_mirror()
            || formula.is_complex() && points.array_windows().any(runs_along_cut);
        Ok(Written { is_mirrored, ..direct })
    }
}

/// The program's expansion at `x`. A real formula must stay real at real points.
fn expand<N: Number>(
    program: &Program,
    x: &N,
    expansion: impl Fn(&N) -> &Expansion,
) -> Result<Expansion, String> {
    let must_be_real = !program.is_complex() && expansion(x).value().is_real();
    let left_the_axis = std::cell::Cell::new(false);
    let watch = |value: &N| {
        left_the_axis
            .set(left_the_axis.get() || must_be_real && !expansion(value).value().is_real());
        None
    };
    let value = program.evaluate_afresh(x, Precision::uniform(expansion(x).bits()), &watch);
    if left_the_axis.get() {
        return Err(format!("the formula may meet {}", Fault::Domain));
    }
    value.map(|value| expansion(&value).clone()).map_err(|failure| failure.as_obstacle())
}

impl Subject for Written<'_> {
    fn is_real(&self) -> bool {
        !self.program.is_complex()
    }

    fn enclose(&self, x: &Interval) -> Result<ComplexInterval, String> {
        self.program.on(x).map_err(|failure| failure.as_obstacle())
    }

    fn enclose_box(&self, x: &ComplexInterval) -> Result<ComplexInterval, String> {
        if self.is_mirrored {
            return Ok(self.expand(&Expansion::plain(x.clone()))?.value().into_owned());
        }
        let precision = Precision::uniform(x.bits());
        let by_moduli =
            || self.program.evaluate_afresh(&Annulus::from(x.clone()), precision, &|_| None);
        let found =
            self.program.evaluate(x, precision).or_else(|failure| match failure.flaw.fault {
                Fault::Pole => by_moduli().map(|found| found.value),
                _ => Err(failure),
            });
        found.map_err(|failure| failure.as_obstacle())
    }

    fn at(&self, x: &Expansion) -> Option<ComplexInterval> {
        if let Ok(value) = self.expand(x) {
            return Some(value.value().into_owned());
        }
        let found = self.program.evaluate_afresh(x, Precision::uniform(x.bits()), &|_| None);
        let flaw = match found {
            _ if self.program.is_continuous() => return None,
            Ok(value) => {
                Fault::Domain.certain_if(self.is_real() && !value.value().im().contains(&0))
            }
            Err(failure) => failure.flaw,
        };
        after(flaw, x.bits())
    }

    fn expand(&self, x: &Expansion) -> Result<Expansion, String> {
        match self.is_mirrored && !x.is_rough() {
            true => expand(self.program, &Mirrored::real(x.clone()), |mirrored| &mirrored.value),
            false => expand(self.program, x, |expansion| expansion),
        }
    }
}
