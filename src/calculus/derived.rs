//! Approximants fitted to functions of other approximants, whose errors they carry along.

use crate::approximant::{Approximant, Domain, End, Piece, Point};
use crate::error::{Error, Result, Side};
use crate::fit::{FitError, Fitter, Settings, Standard};
use crate::map::Site;
use crate::sample::{Access, Call, Output, Reading, Source, Weighting, reading};
use crate::scalar::{Parts, Real, RealExt, Size, Value};
use crate::series::Table;

/// How a function behaves at an end of a piece.
#[derive(Clone)]
pub(super) struct Behaviour<T> {
    pub(super) exponent: T,
    /// Whether it falls to zero after division by its weight.
    pub(super) vanishes: bool,
}

/// An approximant, ready for many single evaluations.
struct Operand<'a, V: Value> {
    approximant: &'a Approximant<V>,
    tables: Vec<Parts<Table<V::Real>>>,
}

impl<'a, V: Value> Operand<'a, V> {
    fn new(approximant: &'a Approximant<V>) -> Self {
        let tables = approximant.pieces.iter().map(|piece| piece.series.as_ref().map(Table::new));
        Operand { approximant, tables: tables.collect() }
    }

    /// The value with its error. Where a blow-up leaves no digit, a `strict` reading fails.
    fn read(
        &self,
        domain: &Domain<V::Real>,
        point: &Point<V::Real>,
        strict: bool,
    ) -> Result<Reading<V::Real>> {
        let (index, site) = self.approximant.locate_point(domain, point);
        let piece = &self.approximant.pieces[index];
        let u = piece.chart.u(&site);
        let bounded = self.tables[index].as_ref().map(|table| table.eval(&u));
        let value = match piece.weight.at(&site) {
            Some(weight) if !strict => bounded.map(|part| part * &weight),
            _ => piece.weighted(&site, bounded)?,
        };
        Ok((value.map(|part| part.with_bits(domain.bits())), piece.series_error_at(&site)))
    }

    fn behaviour(&self, domain: &Domain<V::Real>, side: Side) -> Behaviour<V::Real> {
        let pieces = &self.approximant.pieces;
        let before = pieces.partition_point(|piece| piece.domain.end(side) < domain.end(side));
        let piece = pieces.get(before).filter(|piece| piece.domain.end(side) == domain.end(side));
        Behaviour {
            exponent: piece
                .map_or(domain.width.int(0), |piece| piece.weight.exponents[side as usize].clone()),
            vanishes: piece.is_some_and(|piece| piece.accuracy.vanishes[side as usize]),
        }
    }
}

/// The pieces between two points that the operands' breakpoints make, at their highest precision.
fn common_domains<V: Value>(
    operands: &[&Approximant<V>],
    [from, to]: [&V::Real; 2],
) -> Result<Vec<Domain<V::Real>>> {
    let bits = operands.iter().map(|p| p.bits()).max().unwrap_or(0);
    let domains = || operands.iter().flat_map(|p| &p.pieces).map(|piece| &piece.domain);
    let known = domains().flat_map(|domain| domain.ends.clone());
    let mut points: Vec<_> = known.chain([from, to].map(|x| End::new(x.clone()))).collect();
    points.iter_mut().for_each(|end| end.value = end.value.with_bits(bits));
    let (from, to) = (from.with_bits(bits), to.with_bits(bits));
    points.retain(|end| from <= end.value && end.value <= to);
    points.sort_by(|a, b| a.value.partial_cmp(&b.value).unwrap_or(std::cmp::Ordering::Equal));
    points.dedup_by(|later, earlier| later.value == earlier.value);
    Domain::chain(points, |left, right| {
        let own = |p: &&Approximant<V>| {
            let before = p.pieces.partition_point(|piece| piece.domain.ends[0].value < left.value);
            let domain = &p.pieces.get(before)?.domain;
            (domain.ends[0] == *left && domain.ends[1] == *right)
                .then(|| domain.width.with_bits(bits))
        };
        Ok(operands.iter().find_map(own))
    })
}

/// The degree up to which a result is tried on charts with regular ends: so many times that of its operands, and more.
const REGULAR_REACH: [usize; 2] = [4, 256];

/// How the pieces of a result are chosen.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Charts {
    /// Regular ends are kept if an operand has any.
    AsOperands,
    Regular,
}

fn fit<V: Value, W: Value<Real = V::Real>>(
    operands: &[&Approximant<V>],
    charts: Charts,
    domains: &[Domain<W::Real>],
    exponents: Option<Vec<[W::Real; 2]>>,
    call: &Call<W::Real>,
) -> Result<Approximant<W>, FitError<W>> {
    let settings = Settings::on_domains(domains.to_vec());
    let (source, weighting) =
        (Source::new(call, Access::Exact), exponents.map_or(Weighting::Detect, Weighting::Given));
    let mut fitter = Fitter::new(&settings, domains.len(), None, Standard::Inherited)?;
    let pieces = || operands.iter().flat_map(|p| &p.pieces);
    if charts == Charts::Regular || pieces().any(|piece| piece.map().kind().has_regular_end()) {
        let longest = pieces().map(Piece::degree).max().unwrap_or(0);
        fitter = fitter.regular_first(REGULAR_REACH[0] * longest + REGULAR_REACH[1]);
    }
    let mut result: Approximant<W> =
        fitter.approximant(&source, &settings.budget(), domains.to_vec(), &weighting)?;
    operands
        .iter()
        .flat_map(|p| p.slivers())
        .for_each(|sliver| inherit(&mut result.pieces, &sliver));
    Ok(result)
}

/// Marks the sliver of an operand on the pieces that it meets, each from the end that is nearer to it.
fn inherit<T: Real>(pieces: &mut [Piece<T>], [from, to]: &[T; 2]) {
    let first = pieces.partition_point(|piece| piece.domain.end(Side::Right) < from);
    for piece in pieces[first..].iter_mut().take_while(|piece| piece.domain.end(Side::Left) <= to) {
        let domain = &piece.domain;
        let within = |x: &T| {
            x.clone()
                .larger(domain.end(Side::Left).clone())
                .smaller(domain.end(Side::Right).clone())
        };
        let reach = |side, x: &T| domain.site(domain.distances_of(&within(x))).distance_to(side);
        let (left, right) = (reach(Side::Left, to), reach(Side::Right, from));
        let (side, distance) =
            if left <= right { (Side::Left, left) } else { (Side::Right, right) };
        let (depth, sliver) =
            (Site { side, distance }.depth(), &mut piece.accuracy.slivers[side as usize]);
        *sliver = Some(sliver.map_or(depth, |known| known.min(depth)));
    }
}

/// `operation` of the operands on an interval, where `at_ends` tells how that behaves at the ends.
pub(super) fn combine<V: Value, const N: usize>(
    operands: [&Approximant<V>; N],
    interval: [&V::Real; 2],
    charts: Charts,
    at_ends: impl Fn([Behaviour<V::Real>; N]) -> Behaviour<V::Real>,
    operation: impl Fn([Reading<V::Real>; N]) -> Reading<V::Real> + Sync,
) -> Result<Approximant<V>> {
    let domains = common_domains(&operands, interval)?;
    let (approximants, operands) = (operands, operands.map(Operand::new));
    let behaviour = |domain: &Domain<V::Real>, side| {
        let Behaviour { exponent, vanishes } =
            at_ends(operands.each_ref().map(|p| p.behaviour(domain, side)));
        // A zero at a finite end is left for the fit to find, and fast decay at an infinite one to the series.
        let most = exponent.int(1 - domain.order(side));
        Behaviour { vanishes: vanishes || exponent > most, exponent: exponent.smaller(most) }
    };
    let behaviours: Vec<_> =
        domains.iter().map(|domain| Side::BOTH.map(|side| behaviour(domain, side))).collect();
    let exponents = behaviours.iter().map(|ends| ends.clone().map(|end| end.exponent)).collect();
    let mut result: Approximant<V> =
        fit(&approximants, charts, &domains, Some(exponents), &|point| {
            let readings = operands.iter().map(|p| p.read(&domains[point.piece], point, false));
            let readings = readings.collect::<Result<Vec<_>>>()?;
            Ok(operation(std::array::from_fn(|k| readings[k].clone())))
        })?;
    for (piece, ends) in result.pieces.iter_mut().zip(behaviours) {
        // A zero that the fit has moved into the weight is none of the series.
        let is_moved = |side: usize| piece.weight.exponents[side] != ends[side].exponent;
        piece.accuracy.vanishes = [0, 1].map(|side| {
            if is_moved(side) { piece.accuracy.vanishes[side] } else { ends[side].vanishes }
        });
    }
    Ok(result)
}

pub(super) fn check_same_interval<V: Value>(
    first: &Approximant<V>,
    second: &Approximant<V>,
) -> Result<()> {
    let brief = |p: &Approximant<V>| {
        format!("[{}, {}]", p.end(Side::Left).brief(), p.end(Side::Right).brief())
    };
    if first.interval() == second.interval() {
        return Ok(());
    }
    Err(Error::DomainMismatch { first: brief(first), second: brief(second) })
}

impl<V: Value> Approximant<V> {
    /// The same function on a part of the interval.
    pub(super) fn restricted(&self, from: &V::Real, to: &V::Real) -> Result<Self> {
        combine([self], [from, to], Charts::AsOperands, |[end]| end, |[reading]| reading)
    }

    /// `x ↦ function(p(x))`, fitted as closely as the error of `p` allows. That error is carried
    /// through `function`, so `√p` has only half the digits of `p` if `p` reaches zero.
    ///
    /// ```
    /// let p = endfun::Fit::on(0.0, 1.0).run(|x: f64| x.sqrt())?;
    /// let q = p.compose(f64::exp)?;
    /// assert!((q.eval(0.25)? - 0.5_f64.exp()).abs() < 1e-13);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Fit::run`](crate::Fit::run).
    pub fn compose<O: Output<V::Real>>(
        &self,
        function: impl Fn(V) -> O + Sync,
    ) -> Result<Approximant<O::Value>, FitError<O::Value>> {
        let domains: Vec<_> = self.pieces.iter().map(|piece| piece.domain.clone()).collect();
        let operand = Operand::new(self);
        fit(&[self], Charts::AsOperands, &domains, None, &|point| {
            let (value, error) = operand.read(&domains[point.piece], point, true)?;
            let nudge = V::Real::from_log2(error.0, self.bits());
            let mut inputs = vec![value.clone(); 1 + 2 * value.iter().count()];
            inputs[1].re += &nudge;
            inputs[2].re -= &nudge;
            for (input, nudge) in inputs.iter_mut().skip(3).zip([nudge.clone(), -nudge]) {
                input.im.iter_mut().for_each(|im| *im += &nudge);
            }
            let outputs =
                inputs.into_iter().map(|input| Ok(reading(function(V::from_parts(input)))?.0));
            let mut outputs = outputs.collect::<Result<Vec<_>>>()?;
            // The error of p may push it just outside the function's domain.
            if outputs.iter().any(Parts::is_finite) {
                outputs.retain(Parts::is_finite);
            }
            let distances = outputs.iter().map(|output| output.distance(&outputs[0]));
            let carried = Size::largest(distances);
            Ok((outputs.swap_remove(0), carried))
        })
    }
}
