//! What a proof has shown.

use std::fmt;

use rug::Float;

use super::everett::BITS;
use super::piece::ExactPiece;

use crate::enclosure::{ComplexInterval, Interval};
use crate::error::{Error, Result, Side};
use crate::scalar::RealExt;

/// Something that a [`Certificate`] takes on trust from its caller.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Assumption {
    /// `|f(x) − f(end)| ≤ constant · |x − end|^exponent` for `|x − end| ≤ reach`.
    #[non_exhaustive]
    Holder {
        /// Which end.
        side: Side,
        /// The factor.
        constant: f64,
        /// The power.
        exponent: f64,
        /// How far from the end the inequality must hold.
        reach: Float,
    },
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Assumption::Holder { side, constant, exponent, reach } = self;
        let [_, reach] = Interval::new(reach, BITS).to_decimals(2);
        write!(
            f,
            "|f(x) - f(end)| <= {constant} |x - end|^{exponent} within {reach} of the {side} end"
        )
    }
}

#[derive(Clone)]
pub(super) struct ProvedPiece {
    pub(super) piece: ExactPiece,
    pub(super) bound: Float,
    pub(super) integral: ComplexInterval,
    pub(super) least_error: Float,
    pub(super) least_size: Float,
    pub(super) assumptions: Vec<Assumption>,
}

/// A proof that a function `f` and an approximant `p` differ by at most [`bound`](Self::bound).
///
/// Here `p` is the exact function that the approximant's numbers define. Evaluating it in floating
/// point adds rounding, which [`enclose`](Self::enclose) counts. At an end or a breakpoint where
/// `f` has no value as written, as `x·log x` has none at 0, the bound holds for its limit.
///
/// ```
/// use endfun::enclosure::Interval;
/// use endfun::{Fit, Formula};
///
/// let p = Fit::on(0.0, 1.0).digits(12).run(|x: f64| x.sqrt())?;
/// let certificate = Formula::parse("sqrt(x)")?.certify(&p)?;
/// let root = certificate.enclose(&Interval::new(0.25, 64))?;
/// assert!(root.re().contains(&0.5) && root.re().width() < 1e-11);
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone)]
pub struct Certificate {
    pieces: Vec<ProvedPiece>,
    real: bool,
    bound: Float,
    integral: ComplexInterval,
    assumptions: Vec<Assumption>,
}

/// Whatever is within `radius` of `centre`, and is real if `real` is set.
pub(super) fn around(centre: &ComplexInterval, radius: &Interval, real: bool) -> ComplexInterval {
    let disc = centre.widened(radius, real);
    if real { disc.re().clone().into() } else { disc }
}

/// The largest of numbers that have at most [`BITS`] bits, exactly.
fn largest(pieces: &[ProvedPiece], number: fn(&ProvedPiece) -> &Float) -> Float {
    pieces.iter().map(number).fold(Float::new(BITS), |most, number| most.max(number))
}

impl Certificate {
    pub(super) fn new(pieces: Vec<ProvedPiece>, real: bool) -> Self {
        let zero = ComplexInterval::from(Interval::new(0, BITS));
        Certificate {
            real,
            bound: largest(&pieces, |piece| &piece.bound),
            integral: pieces.iter().fold(zero, |sum, piece| sum + &piece.integral),
            assumptions: pieces.iter().flat_map(|piece| piece.assumptions.clone()).collect(),
            pieces,
        }
    }

    /// A number `B` with `|f(x) − p(x)| ≤ B` for every `x` in the interval.
    pub fn bound(&self) -> &Float {
        &self.bound
    }

    /// An upper bound on `max|f − p| / max|f|`, which is what a tolerance limits. It is infinite if
    /// `f` cannot be told from zero and the bound is not zero.
    pub fn relative_bound(&self) -> Float {
        let size = Interval::new(&largest(&self.pieces, |piece| &piece.least_size), BITS);
        match self.bound.is_zero() {
            true => self.bound.clone(),
            false => (Interval::new(&self.bound, BITS) / size).largest(),
        }
    }

    /// Checks that [`relative_bound`](Self::relative_bound) is at most `tolerance`.
    ///
    /// # Errors
    ///
    /// [`Error::Unproved`] if it is not, with what was proved instead.
    pub fn require<T>(&self, tolerance: &T) -> Result<()>
    where
        Float: PartialOrd<T>,
    {
        if self.relative_bound() <= *tolerance {
            return Ok(());
        }
        let above = |number: &Float| Interval::exactly(number, BITS).to_decimals(2)[1].clone();
        let [least, _] = Interval::exactly(&self.least_error(), BITS).to_decimals(2);
        let relative = match self.relative_bound() {
            relative if relative.is_finite() => format!("or {} of max |f|", above(&relative)),
            _ => "while f cannot be told from zero".into(),
        };
        let reason = format!(
            "the bound is {}, {relative}, and the error is at least {least}; use a larger \
             tolerance, a finer fit, or a form of f without cancellation",
            above(&self.bound)
        );
        Err(Error::Unproved { place: "of the tolerance".into(), reason })
    }

    /// A number that `|f − p|` is proved to reach somewhere, so that no bound can be smaller.
    pub fn least_error(&self) -> Float {
        largest(&self.pieces, |piece| &piece.least_error)
    }

    /// An enclosure of the integral of `f` over the interval. For a real formula its imaginary
    /// part is zero.
    pub fn integral(&self) -> &ComplexInterval {
        &self.integral
    }

    /// What the proof takes on trust. A formula's certificate has nothing here.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.assumptions
    }

    /// An enclosure of `f` at every point of `x` that is in the interval, from `p` and the bound.
    ///
    /// # Errors
    ///
    /// [`Error::Outside`] if no point of `x` is in the interval, or if `x` is not finite.
    pub fn enclose(&self, x: &Interval) -> Result<ComplexInterval> {
        let on_piece = |proved: &ProvedPiece| {
            Some(around(&proved.piece.enclose(x)?, &Interval::new(&proved.bound, BITS), self.real))
        };
        let values = self.pieces.iter().filter(|_| x.is_finite()).filter_map(on_piece);
        values.reduce(|a, b| a.hull(&b)).ok_or_else(|| Error::Outside {
            x: x.midpoint().brief(),
            left: self.pieces[0].piece.end_names[0].clone(),
            right: self.pieces[self.pieces.len() - 1].piece.end_names[1].clone(),
        })
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Certificate")
            .field("bound", &self.bound)
            .field("integral", &format_args!("{}", self.integral))
            .field("assumptions", &self.assumptions)
            .finish_non_exhaustive()
    }
}
