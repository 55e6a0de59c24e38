//! What an approximant looks like: its graph, its coefficients, and its error towards the ends.

use std::f64::consts::{LN_2, LN_10};

use super::measure::values_at;
use super::{Magnitude, Study};
use crate::approximant::{Approximant, Chart, Domain, Piece};
use crate::error::{Error, Result, Side};
use crate::map::{Map, Site};
use crate::sample::{Part, Sampler, Source, Splitter, optional};
use crate::scalar::{Bits, Depth, Kernel, Parts, Real, RealExt, Size, Value};
use crate::series::Series;

/// Distances from each end at which the error is reported, for one piece at a low precision.
const DEPTHS: usize = 120;
/// Each stands for so many samples, which keeps the error's zeros out of the picture.
const GROUP: usize = 4;

/// The highest precision of a graph.
const GRAPH_BITS: u32 = 64;

/// The result of [`Study::profile`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile<V: Value> {
    /// For each piece, pairs of `x` and the approximant there, evenly spaced and close enough to
    /// follow its oscillations. A half line is followed until the function has nearly settled.
    /// The values are for drawing: they have at most 64 bits.
    pub graph: Vec<Vec<(V::Real, V)>>,
    /// For each piece, the moduli of its coefficients.
    pub coefficients: Vec<Vec<Magnitude>>,
    /// For the left and the right ends of the pieces, pairs of `log₁₀` of a distance and the
    /// largest error near it, from the middle to beyond the cuts.
    ///
    /// The distance is in the piece's variable `t`, which runs from 0 to 1; towards an infinite end
    /// it falls like `1/|x|`. The error is absolute, but divided by a weight that blows up.
    pub errors: [Vec<(f64, Magnitude)>; 2],
}

impl<V: Value> Profile<V> {
    /// The graph and the coefficients of an approximant, with no errors: those need its function.
    ///
    /// # Errors
    /// [`Error::Parameter`] if a map does not hold at the precision of a graph.
    pub fn of(approximant: &Approximant<V>) -> Result<Self> {
        let pieces = approximant.pieces();
        let moduli = |piece: &Piece<V::Real>| {
            let modulus = |k: usize| piece.series.as_ref().map(|s| s.coefficients()[k].clone());
            (0..=piece.degree()).map(|k| Magnitude(modulus(k).size().0)).collect()
        };
        let graphs = pieces.iter().map(|piece| Ok(graph(&rough(piece)?, pieces.len())));
        Ok(Profile {
            graph: graphs.collect::<Result<_>>()?,
            coefficients: pieces.iter().map(moduli).collect(),
            errors: [Vec::new(), Vec::new()],
        })
    }
}

impl<T: Real> Study<'_, T> {
    /// The data for a picture of an approximant to this study's function.
    ///
    /// # Errors
    /// [`Error::DomainMismatch`] unless it has the ends of the study and all its breakpoints, and any
    /// failure of the function.
    pub fn profile<V: Value<Real = T>>(&self, approximant: &Approximant<V>) -> Result<Profile<V>> {
        Ok(Profile { errors: self.errors(approximant)?, ..Profile::of(approximant)? })
    }

    fn errors<V: Value<Real = T>>(
        &self,
        approximant: &Approximant<V>,
    ) -> Result<[Vec<(f64, Magnitude)>; 2]> {
        let (pieces, bits) = (approximant.pieces(), approximant.bits());
        let domains = self.fit.clone().bits(bits).0.domains()?;
        check_refinement(&domains, pieces)?;
        let source =
            Source { guide: self.guide.as_deref(), ..Source::new(&*self.call, self.access) };
        let (budget, tolerance) = (self.fit.0.budget(), approximant.report().error().ratio());
        let splitters =
            Splitter::all(&source, &budget, domains, tolerance.max(Bits::of(bits).tolerance()))?;
        let part = |piece: &Piece<T>| {
            let splitter = Splitter::holding(&splitters, &piece.domain);
            let is_whole = Side::BOTH.map(|side| splitter.domain().end(side)) == piece.interval();
            if is_whole { Ok(splitter.whole()) } else { splitter.part(piece.domain.ends.clone()) }
        };
        let parts = pieces.iter().map(part).collect::<Result<Vec<_>>>()?;
        let sources: Vec<_> = parts.iter().map(Part::source).collect();
        let mut samplers = Vec::new();
        for ((piece, part), source) in pieces.iter().zip(&parts).zip(&sources) {
            let mut sampler = Sampler::new(source, &budget, piece.domain.clone(), part.place().0);
            Side::BOTH.into_iter().try_for_each(|side| sampler.calibrate(side, Size::ZERO))?;
            sampler.weight = piece.weight.clone();
            samplers.push(sampler);
        }
        Ok([
            errors_towards(Side::Left, &samplers, pieces)?,
            errors_towards(Side::Right, &samplers, pieces)?,
        ])
    }
}

/// Fails unless the pieces have the same ends as the domains, and perhaps more breakpoints.
fn check_refinement<T: Real>(domains: &[Domain<T>], pieces: &[Piece<T>]) -> Result<()> {
    let points = |domains: Vec<&Domain<T>>| {
        let starts = domains.iter().map(|domain| domain.end(Side::Left));
        Vec::from_iter(starts.chain(domains.last().map(|last| last.end(Side::Right))).cloned())
    };
    let (own, other) = (
        points(domains.iter().collect()),
        points(pieces.iter().map(|piece| &piece.domain).collect()),
    );
    let mut rest = other.iter();
    if own.first() == other.first()
        && own.last() == other.last()
        && own.iter().all(|point| rest.any(|next| next == point))
    {
        return Ok(());
    }
    let text = |ends: &[T]| ends.iter().map(T::brief).collect::<Vec<_>>().join(", ");
    let [first, second] = [own, other].map(|ends| format!("[{}]", text(&ends)));
    Err(Error::DomainMismatch { first, second })
}

fn errors_towards<T: Real>(
    side: Side,
    samplers: &[Sampler<T>],
    pieces: &[Piece<T>],
) -> Result<Vec<(f64, Magnitude)>> {
    let cut = |piece: &Piece<T>| piece.chart.depths()[side as usize].0;
    let floor = |sampler: &Sampler<T>| sampler.floors[side as usize].depth.0;
    let deepest = (1.25
        * pieces.iter().map(cut).filter(|cut| cut.is_finite()).fold(10.0, f64::max))
    .min(samplers.iter().map(floor).fold(0.0, f64::max));
    // Squares put more points near the middle, where the nodes are densest in depth.
    let cost = pieces.len().isqrt() + pieces[0].domain.bits() as usize / 2048;
    let count = GROUP * (DEPTHS / cost).max(12);
    let depth = |k: usize| LN_2 + (deepest - LN_2) * ((k + 1) as f64 / count as f64).powi(2);
    let mut errors: Vec<_> = (0..count).map(|k| (-depth(k) / LN_10, Magnitude::ZERO)).collect();
    for (sampler, piece) in samplers.iter().zip(pieces) {
        let depths = (0..count).map(depth).take_while(|&depth| depth <= floor(sampler));
        let sites: Vec<Site<T>> =
            depths.map(|depth| Site::at_depth(side, Depth(depth), piece.domain.bits())).collect();
        for ((site, p), (_, largest)) in sites.iter().zip(piece.bounded_at(&sites)).zip(&mut errors)
        {
            let found = optional(values_at(sampler, std::slice::from_ref(site)))?;
            if let Some(f) = found.and_then(|columns| columns.into_rows().next()) {
                let error = f.distance(&p).0 + piece.weight.decay(site).0;
                *largest = largest.max(Magnitude(error));
            }
        }
    }
    let highest = |group: &[(f64, Magnitude)]| {
        group.iter().fold(group[0], |best, &next| if next.1 > best.1 { next } else { best })
    };
    Ok(errors.chunks(GROUP).map(highest).collect())
}

/// The piece with no more bits, and so no more terms, than a graph needs.
fn rough<T: Real>(piece: &Piece<T>) -> Result<Piece<T>> {
    let bits = piece.domain.bits().min(GRAPH_BITS);
    let size = |k: usize| piece.series.as_ref().map(|s| s.coefficients()[k].clone()).size().0;
    let sizes: Vec<f64> = (0..=piece.degree()).map(size).collect();
    let least = sizes.iter().copied().fold(f64::NEG_INFINITY, f64::max) - f64::from(bits);
    let degree = sizes.iter().rposition(|&size| size > least).unwrap_or(0).max(1);
    let rounded = |value: &T| value.with_bits(bits);
    let chopped =
        |s: &Series<T>| Series::new(s.coefficients()[..=degree].iter().map(rounded).collect());
    let map = Map::new(piece.map().kind(), piece.map().alpha().map(rounded))?;
    let mut rough = piece.clone();
    rough.chart = Chart { map, lengths: piece.lengths().map(rounded) };
    rough.series = piece.series.as_ref().map(chopped);
    Ok(rough)
}

/// The approximant at distances from a finite end, where it has a value.
fn values_from<T: Real>(piece: &Piece<T>, from: Side, offsets: Vec<T>) -> Vec<(T, Parts<T>)> {
    let domain = &piece.domain;
    let site = |offset: T| {
        let rest = match domain.infinite_side() {
            None => domain.width.clone() - &offset,
            Some(infinite) => domain.end(infinite).clone().abs(),
        };
        domain.site(if from == Side::Left { [offset, rest] } else { [rest, offset] })
    };
    let sites: Vec<Site<T>> = offsets.into_iter().map(site).collect();
    let bits = piece.lengths()[0].bits();
    let rounded =
        |site: &Site<T>| Site { side: site.side, distance: site.distance.with_bits(bits) };
    let rounded: Vec<Site<T>> = sites.iter().map(rounded).collect();
    let values = rounded.iter().zip(piece.bounded_at(&rounded));
    let values = values.map(|(site, value)| piece.weighted(site, value).ok());
    let point = |(site, value): (_, Option<_>)| Some((domain.point(site, 0, 0).x, value?));
    sites.iter().zip(values).filter_map(point).collect()
}

/// How far along a half line the function still differs from its limit by 2% of its variation.
fn extent<T: Real>(piece: &Piece<T>, from: Side) -> T {
    let width = &piece.domain.width;
    let offset = |k: i32| T::from_log2(f64::from(k) / 4.0, width.bits()) * width;
    // Near a blow-up, the variation would hide everything else.
    let first = if piece.exponents()[from as usize].is_below_zero() { -8 } else { -80 };
    let ladder = values_from(piece, from, (first..=160).map(offset).collect());
    let Some((_, limit)) = ladder.last() else { return width.clone() };
    let gaps: Vec<f64> = ladder.iter().map(|(_, value)| value.distance(limit).0).collect();
    let visible = gaps.iter().copied().fold(f64::NEG_INFINITY, f64::max) + 0.02_f64.log2();
    let last = gaps.iter().rposition(|&gap| gap > visible);
    last.map_or_else(|| width.clone(), |k| offset(first + k as i32 + 2))
}

fn graph<V: Value>(piece: &Piece<V::Real>, pieces: usize) -> Vec<(V::Real, V)> {
    let infinite = piece.domain.infinite_side();
    let from = if infinite == Some(Side::Left) { Side::Right } else { Side::Left };
    let length = infinite.map_or_else(|| piece.domain.width.clone(), |_| extent(piece, from));
    let count = (4 * piece.degree()).clamp((600 / pieces).max(8), (24_000 / pieces).max(8)) as i64;
    let blows_up = |k: i64| {
        let at_start = (k == 0) == (from == Side::Left);
        (k == 0 || k == count) && piece.exponents()[usize::from(!at_start)].is_below_zero()
    };
    let steps = (0..=count).filter(|&k| !blows_up(k));
    let offset = |k: i64| length.int(k).over(count) * &length;
    let mut points = values_from(piece, from, steps.map(offset).collect());
    if from == Side::Right {
        points.reverse();
    }
    points.into_iter().map(|(x, value)| (x, V::from_parts(value))).collect()
}
