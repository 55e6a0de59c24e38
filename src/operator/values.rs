//! Quick values of a piece's series and of powers: an operator takes up to millions of each.

use crate::approximant::{Accuracy, Approximant, Chart, Domain, End, Piece, Weight};
use crate::compile::Compiled;
use crate::error::{Result, Side};
use crate::map::{Map, MapKind, Site};
use crate::scalar::{Bits, Depth, Parts, Real, RealExt, Size, Value};
use crate::series::{Series, Spectrum, Taylor};

/// Saves time: the Chebyshev map costs as much as a term of the direct sum for so many bits.
const BITS_PER_TERM: usize = 3;
/// Guards correctness: a cut is known in `f64`, and a site this much deeper is surely beyond it.
const BEYOND_CUT: Depth = Depth(0.01);
/// The terms that are dropped stay this far below the error.
const DROPPED: Bits = Bits(3.0);
/// Taylor polynomials take at most so many bytes, counting those that come with each number.
const TAYLOR_BYTES: usize = 1 << 25;
const BYTES_BESIDE_DIGITS: usize = 48;

/// A power with a fixed exponent.
pub(super) struct Power<T> {
    exponent: T,
    /// Whether the exponent is ±½, the commonest, for which a root is several times as quick.
    is_root: bool,
}

impl<T: Real> Power<T> {
    pub(super) fn new(exponent: &T) -> Self {
        let is_root = exponent.clone().abs() == exponent.int(1).ldexp(-1);
        Power { exponent: exponent.clone(), is_root }
    }

    pub(super) fn of(&self, base: T) -> T {
        match self.is_root {
            true if self.exponent.is_above_zero() => base.sqrt(),
            true => base.int(1) / base.sqrt(),
            false => base.power(&self.exponent),
        }
    }
}

enum Sum<V: Value> {
    Compiled(Compiled<V>),
    /// A plain power is all weight.
    Constant(Parts<V::Real>),
    /// A short series under the Chebyshev map, which is a polynomial in the distance.
    Polynomial(Parts<Series<V::Real>>),
    Taylor(Chart<V::Real>, Parts<Taylor<V::Real>>),
}

/// The series of a piece, without its weight.
pub(super) struct Values<V: Value> {
    sum: Sum<V>,
    /// At each end, the depth beyond which the series is constant, and that constant.
    tails: [(Depth, Parts<V::Real>); 2],
    pub(super) error: Size,
}

impl<T: Real, V: Value<Real = T>> Values<V> {
    /// At a precision of their own, for a series of this height that need be no better than `error`.
    pub(super) fn new(piece: &Piece<T>, [height, error]: [Size; 2], bits: u32) -> Result<Self> {
        let (spectrum, kind) = (Spectrum::new(&piece.series), piece.map().kind());
        let (degree, dropped) = match error > piece.accuracy.error() + DROPPED {
            true => spectrum.chop(error - DROPPED),
            false => (piece.degree(), Size::ZERO),
        };
        let (error, rounded) = (error.plus(dropped), |number: &T| number.with_bits(bits));
        let shortened = |series: &Series<T>| {
            Series::new(series.coefficients()[..=degree].iter().map(rounded).collect())
        };
        let bare = Piece {
            domain: Domain::new([0, 1].map(|end| End::new(T::from_int(end, bits))), None)?,
            chart: Chart {
                map: Map::new(kind, piece.map().alpha().map(rounded))?,
                lengths: piece.lengths().map(rounded),
            },
            weight: Weight::one(bits),
            series: piece.series.as_ref().map(shortened),
            accuracy: Accuracy::uniform(height, error, [false; 2]),
        };
        let slope = bare.series.as_ref().map(|series| series.coefficients()[1].clone()).size();
        if degree == 1 && slope <= error - DROPPED {
            let constant = bare.series.map(|series| series.coefficients()[0].clone());
            let tails = Side::BOTH.map(|_| (Depth(0.0), constant.clone()));
            return Ok(Values { sum: Sum::Constant(constant), tails, error: error.plus(slope) });
        }
        let cuts = bare.chart.depths();
        let tails = Side::BOTH.map(|side| (cuts[side as usize] + BEYOND_CUT, bare.at_cut(side)));
        if T::SLOW && kind == MapKind::Chebyshev && degree * BITS_PER_TERM <= bits as usize {
            return Ok(Values { sum: Sum::Polynomial(bare.series), tails, error });
        }
        let most = TAYLOR_BYTES / (BYTES_BESIDE_DIGITS + bits as usize / 8);
        let table = |series: &Series<T>| T::SLOW.then(|| Taylor::new(series, most)).flatten();
        if let Parts { re: Some(re), im: im @ (None | Some(Some(_))) } =
            bare.series.as_ref().map(table)
        {
            let sum = Sum::Taylor(bare.chart, Parts { re, im: im.flatten() });
            return Ok(Values { sum, tails, error });
        }
        let compiled = Approximant::<V>::new(vec![bare], 0).compile()?;
        let report = compiled.report();
        let error = error.max(report.error().size().times(report.scale().size()));
        Ok(Values { sum: Sum::Compiled(compiled), tails, error })
    }

    pub(super) fn at(&self, site: Site<T>) -> Result<Parts<T>> {
        let (cut, limit) = &self.tails[site.side as usize];
        if T::SLOW && site.depth() > *cut {
            return Ok(limit.clone());
        }
        match &self.sum {
            Sum::Compiled(compiled) => compiled.value_at(&(0, site)),
            Sum::Constant(value) => Ok(value.clone()),
            Sum::Polynomial(series) => {
                let place = [(site.side, &site.distance)];
                Ok(series.as_ref().map(|part| part.eval_from_ends(&place).swap_remove(0)))
            }
            Sum::Taylor(chart, tables) => {
                let u = chart.u(&site);
                Ok(tables.as_ref().map(|table| table.eval(&u)))
            }
        }
    }
}
