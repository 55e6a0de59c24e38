//! From an approximant to its tables: the precision to sample in, and the halves of each piece.

use pulp::Arch;

use super::cells::cells;
use super::half::HalfBuilder;
use super::panels::Fitter;
use super::samples::{Machine, Sampler, Wide};
use super::tables::{Cells, Outline, TINY, Tables};
use crate::approximant::{Approximant, Chart, Domain, End, Piece, Weight};
use crate::error::{Error, Result, Side};
use crate::map::Map;
use crate::scalar::{Bits, Depth, Double, Parts, Real, RealExt, Size, Value};
use crate::series::Series;

/// The precision at which a wider approximant is sampled: two limbs.
const WIDE_BITS: u32 = 128;
/// Its terms below this share of its size are dropped: far below a rounding error of `f64`.
const KEPT: Bits = Bits(64.0);
/// The same under a weight, where values far below that size are to keep their relative accuracy.
const KEPT_WITH_WEIGHT: Bits = Bits(100.0);

/// The tables for values of the type `U`, which has at most 53 bits.
pub(super) fn tables<V: Value, U: Real>(source: &Approximant<V>) -> Result<Tables> {
    let bits = U::fixed_bits().unwrap_or(f64::MANTISSA_DIGITS);
    let ends = source.interval().map(V::Real::to_f64);
    let rounded = ends.map(|end| U::from_f64(end, bits).to_f64());
    // About as many panels as waves need, since each growth of the list would copy it.
    let room = || Vec::with_capacity(source.degree().min(1 << 16) + 256);
    let mut tables = Tables {
        cells: Cells::none(),
        starts: Vec::new(),
        halves: Vec::new(),
        fringes: Vec::new(),
        octaves: Vec::new(),
        panels: Parts { re: room(), im: V::COMPLEX.then(room) },
        pieces: Vec::new(),
        compensated: false,
        limits: [ends[0].min(rounded[0]), ends[1].max(rounded[1])],
        names: Side::BOTH.map(|side| source.end(side).brief()),
        largest: if U::from_f64(f64::MAX, bits).is_finite() { f64::MAX } else { f32::MAX.into() },
        arch: Arch::new(),
    };
    let mut is_fine = false;
    for (index, piece) in source.pieces.iter().enumerate() {
        check_range(&piece.domain, tables.largest)?;
        if let Some(pieces) = source.machine_pieces() {
            let own = &pieces[index];
            add(&mut tables, &piece.domain, Fitter::new(own, Machine::new(own), bits), bits)?;
        } else if is_machine(piece) {
            let narrow = converted(piece, piece.degree(), V::Real::to_f64)?;
            add(
                &mut tables,
                &piece.domain,
                Fitter::new(&narrow, Machine::new(&narrow), bits),
                bits,
            )?;
        } else {
            let wide = shortened(piece)?;
            add(&mut tables, &piece.domain, Fitter::new(&wide, Wide::new(&wide), bits), bits)?;
            is_fine = true;
            tables.compensated |= !has_exact_distances(&piece.domain);
        }
    }
    for part in [&mut tables.panels.re].into_iter().chain(&mut tables.panels.im) {
        if part.capacity() > 2 * part.len() {
            part.shrink_to_fit();
        }
    }
    // Cells would round the values once more, which would show in those from a wider type.
    if let Some(cells) = if is_fine { None } else { cells(&tables) } {
        tables.cells = cells;
    }
    Ok(tables)
}

fn check_range<T: Real>(domain: &Domain<T>, largest: f64) -> Result<()> {
    let ends = domain.ends.iter().map(|end| &end.value).filter(|value| value.is_finite());
    let is_in_range = ends.into_iter().all(|value| value.to_f64().abs() <= largest);
    if is_in_range
        && (TINY as f64 + 2.0..f64::from(f64::MAX_EXP)).contains(&domain.width.log2_abs())
    {
        return Ok(());
    }
    let requirement = "well inside the range of the type that is compiled to; rescale x";
    Err(Error::parameter("the piece", domain.brief(), requirement))
}

/// Whether a piece in another type could be one in `f64`.
fn is_machine<T: Real>(piece: &Piece<T>) -> bool {
    let is_exact = |number: &T| T::from_f64(number.to_f64(), f64::MANTISSA_DIGITS) == *number;
    let ends = piece.domain.ends.iter().map(|end| &end.value).chain([&piece.domain.width]);
    let deepest = Bits(-f64::from(f64::MIN_EXP)).depth();
    let is_in_range = |depth: Depth| depth < deepest || !depth.is_finite();
    piece.domain.bits() <= f64::MANTISSA_DIGITS
        && ends.chain(piece.series.iter().flat_map(Series::coefficients)).all(is_exact)
        && piece.chart.depths().into_iter().all(is_in_range)
}

/// Whether each `f64` of a piece has an exact distance to the nearer end. It has if that end is 0,
/// and by Sterbenz's lemma if it is within a factor of 2.
fn has_exact_distances<T: Real>(domain: &Domain<T>) -> bool {
    let reach = domain.infinite_side().map_or(domain.width.to_f64() / 2.0, |_| f64::INFINITY);
    let finite = domain.ends.iter().filter(|end| end.value.is_finite());
    finite
        .map(|end| Double::nearest(&end.value))
        .all(|Double { high, low }| low == 0.0 && (high == 0.0 || reach <= high.abs() / 2.0))
}

/// A piece up to some degree, in other numbers.
fn converted<T: Real, U: Real>(
    piece: &Piece<T>,
    degree: usize,
    convert: impl Fn(&T) -> U + Copy,
) -> Result<Piece<U>> {
    let Piece { domain, chart, weight, series, accuracy } = piece;
    let end = |end: &End<T>| End { value: convert(&end.value), exact: end.exact.clone() };
    let terms = |part: &Series<T>| part.coefficients()[..=degree].iter().map(convert).collect();
    Ok(Piece {
        domain: Domain { ends: domain.ends.each_ref().map(end), width: convert(&domain.width) },
        chart: Chart {
            map: Map::new(chart.map.kind(), chart.map.alpha().map(convert))?,
            lengths: chart.lengths.each_ref().map(convert),
        },
        weight: Weight::new(weight.exponents.each_ref().map(convert)),
        series: series.as_ref().map(|part| Series::new(terms(part))),
        accuracy: *accuracy,
    })
}

/// A wide piece without the bits and the terms that cannot show in `f64`.
fn shortened<T: Real>(piece: &Piece<T>) -> Result<Piece<T>> {
    let kept = if piece.weight.is_one() { KEPT } else { KEPT_WITH_WEIGHT };
    let term = |k: usize| piece.series.as_ref().map(|part| part.coefficients()[k].clone()).size();
    let allowed = Size::largest((0..=piece.degree()).map(term)) - kept;
    let (mut degree, mut dropped) = (piece.degree(), Size::ZERO);
    while degree > 1 && dropped.plus(term(degree)) <= allowed {
        dropped = dropped.plus(term(degree));
        degree -= 1;
    }
    let mut short = converted(piece, degree, |number| number.with_bits(WIDE_BITS))?;
    short.accuracy = short.accuracy.widened(allowed);
    Ok(short)
}

/// Adds the halves of a piece. `domain` has the ends at their full precision.
fn add<T: Real, W: Real, S: Sampler<W>>(
    tables: &mut Tables,
    domain: &Domain<T>,
    mut fitter: Fitter<W, S>,
    bits: u32,
) -> Result<()> {
    let ends = Side::BOTH.map(|side| Double::nearest(domain.end(side)));
    let (first, infinite) = (tables.halves.len(), domain.infinite_side());
    if first > 0 {
        tables.starts.push(ends[0].ceiling());
    }
    let mut extent = f64::INFINITY;
    if infinite.is_none() {
        // The ends may be roundings, and then the width is not quite their difference.
        let between = ends[1].plus(-ends[0].high).plus(-ends[0].low).times(0.5);
        tables.starts.push(ends[0].plus(between.high).plus(between.low).ceiling());
        let width = domain.width.to_f64();
        extent = between.high.clamp(0.5 * width, 0.75 * width) * (1.0 + 4.0 * f64::EPSILON);
    }
    // A cut that lies just beyond the nodes of a panel does not show in its estimate.
    let mut error = fitter.least;
    for side in Side::BOTH.into_iter().filter(|&side| infinite != Some(side)) {
        let half = HalfBuilder::new(&mut fitter, tables, side);
        let (own_error, is_in_range) = half.build(ends[side as usize], extent)?;
        if !is_in_range && !Side::BOTH.into_iter().any(|side| fitter.piece.blows_up(side)) {
            let requirement = "within the range of the type that is compiled to; rescale f";
            return Err(Error::parameter(
                "f",
                format!("too large on {}", domain.brief()),
                requirement,
            ));
        }
        error = error.max(own_error);
    }
    if bits < f64::MANTISSA_DIGITS {
        error += fitter.largest * Bits::of(bits).tolerance().factor();
    }
    tables.pieces.push(Outline {
        halves: [first, tables.halves.len() - 1],
        width: Double::nearest(&domain.width),
        exponents: fitter.piece.exponents().map(W::to_f64),
        infinite,
        accuracy: fitter.piece.accuracy.widened(error.size()),
    });
    Ok(())
}
