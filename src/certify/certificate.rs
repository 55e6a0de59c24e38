//! What a proof has shown.

use std::fmt;

use rug::{Float, Rational};

use super::chart::Chart;
use super::everett::BITS;
use super::piece::ExactPiece;
use super::subject::Subject;
use super::weight::weight_at;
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
    /// The exponents of the weight in the claim.
    pub(super) exponents: [Rational; 2],
    pub(super) integral: ComplexInterval,
    pub(super) least_error: Float,
    pub(super) least_size: Float,
    /// Where the error is far above the estimate of the fit.
    pub(super) missed: Option<String>,
    pub(super) assumptions: Vec<Assumption>,
}

/// A finite end or a breakpoint at which `f` has a value that the bound is not shown to cover.
#[derive(Clone)]
struct Jump {
    name: String,
    x: Interval,
    value: ComplexInterval,
}

impl ProvedPiece {
    /// The jump at an end, if there is one.
    fn jump(&self, subject: &dyn Subject, side: Side) -> Option<Jump> {
        let (piece, k) = (&self.piece, side as usize);
        let x = piece.ends[k].at(piece.fine[1].bits).ok()?;
        let value = subject.at(&x)?;
        // There the weight of p is 0, 1 or infinite, and that of the claim is 1 or infinite.
        let stored = &piece.weight[k].stored;
        let p = match piece.coarse.chart {
            _ if !stored.is_zero() => value.int(0),
            // The cut of this map may lie a rounding beyond the end.
            Chart::Chebyshev => piece.series_at(&[k, 1 - k].map(|d| stored.int(d as i64))),
            _ => piece.value_at_cut(side),
        };
        let is_covered = self.exponents[k] < 0 || (&value - p).modulus().high() <= &self.bound;
        let name = piece.ends[k].to_string();
        (!is_covered).then(|| Jump { name, x: x.value().re().clone(), value })
    }

    /// An enclosure of `f` on the part of `x` that is inside the piece, if any may be.
    fn enclose(&self, x: &Interval, real: bool) -> Option<ComplexInterval> {
        let distances = self.piece.distances(x)?;
        let stored = self.piece.weight.each_ref().map(|exponent| exponent.stored.clone());
        let p = self.piece.series_at(&distances).times_real(&weight_at(&distances, &stored));
        let claimed = self.exponents.each_ref().map(|exponent| Interval::new(exponent, BITS));
        let radius = Interval::new(&self.bound, BITS) * weight_at(&distances, &claimed);
        Some(match p.fault().or(radius.fault()) {
            None => around(&p, &radius, real),
            Some(_) => around(&p.int(0), &Interval::entire(BITS), real),
        })
    }
}

/// A proof that a function `f` and an approximant `p` differ by at most [`bound`](Self::bound),
/// times a [weight](Self::weight_exponents) where `p` has a blow-up or an infinite end.
///
/// Here `p` is the exact function that the approximant's numbers define. Evaluating it in floating
/// point adds rounding, which [`enclose`](Self::enclose) counts. At an end or a breakpoint where
/// `f` has no value as written, as `x·log x` has none at 0, the bound holds for any limit.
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
    jumps: Vec<Jump>,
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
    pub(super) fn new(pieces: Vec<ProvedPiece>, subject: &dyn Subject) -> Self {
        let zero = ComplexInterval::from(Interval::new(0, BITS));
        // At a breakpoint p is the piece to its right.
        let starts = pieces.iter().map(|piece| (piece, Side::Left));
        let ends = starts.chain(pieces.last().map(|piece| (piece, Side::Right)));
        Certificate {
            real: subject.is_real(),
            jumps: ends.filter_map(|(piece, side)| piece.jump(subject, side)).collect(),
            bound: largest(&pieces, |piece| &piece.bound),
            integral: pieces.iter().fold(zero, |sum, piece| sum + &piece.integral),
            assumptions: pieces.iter().flat_map(|piece| piece.assumptions.clone()).collect(),
            pieces,
        }
    }

    /// A number `B` with `|f(x) − p(x)| ≤ B·w(x)` for every `x` in the interval but the
    /// [`exceptions`](Self::exceptions). The [weight](Self::weight_exponents) `w` is 1 unless the
    /// approximant has a blow-up or an infinite end.
    pub fn bound(&self) -> &Float {
        &self.bound
    }

    /// For each piece, the exponents of the weight `w = t^e₀·(1 − t)^e₁` in the claim, with `t` as for
    /// a [`Piece`](crate::Piece). At a blow-up or an infinite end each is that of the piece, or a
    /// short decimal just below it if the piece has only a rounding of the exponent of `f`. Elsewhere
    /// it is zero.
    pub fn weight_exponents(&self) -> Vec<[Rational; 2]> {
        self.pieces.iter().map(|piece| piece.exponents.clone()).collect()
    }

    /// The ends and breakpoints at which `f` may have a value that the bound does not cover, as
    /// `floor(x)` has at the right end of `[0, 1]`.
    pub fn exceptions(&self) -> Vec<&str> {
        self.jumps.iter().map(|jump| jump.name.as_str()).collect()
    }

    /// An upper bound on `B / max|f|`, which is what a tolerance limits; at a blow-up, `f` is first
    /// divided by that factor of the weight. It is infinite if `f` cannot be told from zero and the
    /// bound is not zero.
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
        let worst = self.pieces.iter().max_by(|a, b| a.least_error.total_cmp(&b.least_error));
        let remedy = match worst.and_then(|piece| piece.missed.as_ref()) {
            Some(place) => format!(
                " {place}, far above the estimate of the fit; if f has a narrow feature there, put a \
                 breakpoint on it"
            ),
            None => {
                "; use a larger tolerance, a finer fit, or a form of f without cancellation".into()
            }
        };
        let bound = above(&self.bound);
        let reason =
            format!("the bound is {bound}, {relative}, and the error is at least {least}{remedy}");
        Err(Error::Unproved { place: "of the tolerance".into(), reason })
    }

    /// A number that `|f − p|/w` is proved to reach somewhere, so that no bound can be smaller.
    pub fn least_error(&self) -> Float {
        largest(&self.pieces, |piece| &piece.least_error)
    }

    /// An enclosure of the integral of `f` over the interval. For a real formula its imaginary
    /// part is zero. Its bounds are infinite if the integral is not shown to converge.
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
        let inside = self.pieces.iter().filter_map(|piece| piece.enclose(x, self.real));
        let jumps = self.jumps.iter().filter(|jump| (x - &jump.x).contains(&0));
        let values = inside.chain(jumps.map(|jump| jump.value.clone())).filter(|_| x.is_finite());
        values.reduce(|a, b| a.hull(&b)).ok_or_else(|| Error::Outside {
            x: x.midpoint().brief(),
            left: self.pieces[0].piece.ends[0].to_string(),
            right: self.pieces[self.pieces.len() - 1].piece.ends[1].to_string(),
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
