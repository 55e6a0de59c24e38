//! Roots: which of the places where a series is zero to within its error are roots of the function.

use super::profile::{Knot, Profile, SOLVED, solve};
use crate::approximant::{Approximant, End, Estimate, Piece};
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::scalar::{Bits, Real, RealExt, Size, map_indices};
use crate::series::{Series, Table};

/// A sign is trusted from this many bits above the error, so that ripples on a slope make no roots.
pub(super) const CLEAR: Bits = Bits(2.0);
/// A stretch that is zero to tolerance, with the same sign on both sides, is a multiple root if it
/// is shorter than this share of the piece, and a flat valley otherwise. Empirical.
const VALLEY: f64 = 0.02;
/// The same for a stretch that reaches an end.
const TAIL: f64 = 1e-3;

/// A root, between the sites at which the function is known not to be zero.
pub(super) struct Root<T> {
    pub(super) site: Site<T>,
    bounds: [Site<T>; 2],
}

type Stretches<T> = Vec<[End<T>; 2]>;

/// What one real series of a piece shows.
pub(super) struct Zeros<T> {
    pub(super) roots: Vec<Root<T>>,
    /// Long stretches where the series is too small to show roots well; `None` is an end of the piece.
    faint: Vec<[Option<Site<T>>; 2]>,
    /// Whether the series is negative where it last has a clear sign before each end; `None` if it
    /// is zero throughout.
    pub(super) negative_towards: Option<[bool; 2]>,
}

fn unit_position<T: Real>(site: &Site<T>) -> f64 {
    if site.side == Side::Left { site.distance.to_f64() } else { site.far().to_f64() }
}

/// The point between `u` and `bound`, near to `u`, beyond which the series exceeds its error.
fn edge<T: Real>(table: &Table<T>, u: &T, bound: &Knot<T>, error: Size) -> T {
    let whole = bound.0.clone() - u;
    let at = |log2: f64| whole.clone() * T::from_log2(log2, u.bits()) + u;
    // A chord's slope gives the answer for a simple root; any other is found by bisecting the exponent.
    let (mut inside, mut outside) = (((error - bound.1.size()).0 + 1.0).min(0.0), 0.0);
    if !inside.is_finite() || table.eval(&at(inside)).size() > error {
        return at(inside);
    }
    while outside - inside > 1.0 {
        let middle = inside.midpoint(outside);
        *(if table.eval(&at(middle)).size() > error { &mut outside } else { &mut inside }) = middle;
    }
    at(outside)
}

pub(super) fn zeros<T: Real>(piece: &Piece<T>, series: &Series<T>) -> Zeros<T> {
    let (error, chart) = (piece.accuracy.error(), &piece.chart);
    let profile = Profile::new(series, error);
    let knots = profile.knots();
    let clear: Vec<usize> =
        (0..knots.len()).filter(|&k| knots[k].1.size() > error + CLEAR).collect();
    let (Some(&first), Some(&last)) = (clear.first(), clear.last()) else {
        return Zeros { roots: Vec::new(), faint: vec![[None, None]], negative_towards: None };
    };
    let negative = |k: usize| knots[k].1.is_below_zero();
    let reaches_zero =
        |k: usize, from: usize| knots[k].1.size() <= error || negative(k) != negative(from);

    // Each bracket holds one root, at a turning point if the sign does not change.
    let bracket = |pair: &[usize]| {
        let (from, to) = (pair[0], pair[1]);
        if negative(from) != negative(to) {
            return Some((from, to, None));
        }
        let low: Vec<usize> = (from + 1..to).filter(|&k| reaches_zero(k, from)).collect();
        let [start, stop] =
            [low.first()?, low.last()?].map(|&k| unit_position(&chart.site_at(&knots[k].0)));
        let middle =
            low.iter().min_by(|&&a, &&b| knots[a].1.size().0.total_cmp(&knots[b].1.size().0));
        (stop - start < VALLEY).then_some((from, to, middle.copied()))
    };
    let brackets: Vec<_> = clear.windows(2).filter_map(bracket).collect();
    let table = profile.table(0);
    let inner = map_indices(brackets.len(), T::SLOW, |k| {
        let (from, to, turning) = brackets[k];
        let u = turning.map_or_else(
            || solve(table, &knots[from], &knots[to], error - SOLVED),
            |k| knots[k].0.clone(),
        );
        let bounds =
            [from, to].map(|k| chart.site_at(&edge(table, &u, &knots[k], error + Bits(0.5))));
        Root { site: chart.site_at(&u), bounds }
    });

    let at_end = |side: Side, end: usize, nearest: usize| {
        let site = Site { side, distance: piece.domain.width.int(0) };
        let bound = chart.site_at(&knots[nearest].0);
        let steep = bound.side == side && bound.distance.to_f64() < TAIL
            || chart.is_regular_at(side) && end.abs_diff(nearest) == 1;
        let bounded = piece.domain.end(side).is_finite() && !piece.blows_up(side);
        let is_zero =
            reaches_zero(end, nearest) && (steep || piece.accuracy.vanishes[side as usize]);
        let has_power = piece.weight.exponents[side as usize].is_above_zero();
        // The next knot is far from a regular end, so the edge of the root is searched for.
        let bound = match chart.is_regular_at(side) {
            true if is_zero => {
                chart.site_at(&edge(table, &knots[end].0, &knots[nearest], error + CLEAR))
            }
            true => site.clone(),
            false => bound,
        };
        (bounded && (is_zero || has_power)).then(|| Root { bounds: [site.clone(), bound], site })
    };
    let (left, right) = (at_end(Side::Left, 0, first), at_end(Side::Right, knots.len() - 1, last));
    let roots = left.into_iter().chain(inner).chain(right).collect();
    // A stretch runs between knots that keep half the digits, so that every root gets as many.
    let half = piece.accuracy.scale.midpoint(error);
    let strong = clear.iter().copied().filter(|&k| knots[k].1.size() > half);
    let bounds: Vec<_> = [None].into_iter().chain(strong.map(Some)).chain([None]).collect();
    let is_long = |pair: &&[Option<usize>]| {
        let (start, stop) = (pair[0].map_or(0, |k| k + 1), pair[1].unwrap_or(knots.len()));
        let position = |k: usize| unit_position(&chart.site_at(&knots[k].0));
        start < stop
            && pair[1].map_or(1.0, |_| position(stop - 1))
                - pair[0].map_or(0.0, |_| position(start))
                >= TAIL
    };
    let sites = |pair: &[Option<usize>]| {
        [pair[0], pair[1]].map(|knot| knot.map(|k| chart.site_at(&knots[k].0)))
    };
    let faint = bounds.windows(2).filter(is_long).map(sites).collect();
    Zeros { roots, faint, negative_towards: Some([negative(first), negative(last)]) }
}

/// The `x` of a site, with the bits that keep its distance to the end.
pub(super) fn position<T: Real>(piece: &Piece<T>, site: &Site<T>) -> T {
    piece.domain.point(site, 0, piece.domain.bits_lost(site)).x
}

impl<T: Real> Approximant<T> {
    /// All roots, in increasing order.
    ///
    /// A multiple root, or a cluster that the tolerance cannot separate, counts once. A long stretch
    /// where the function is merely below the tolerance yields none, unless the sign changes across it.
    ///
    /// ```
    /// let p = endfun::Fit::on(0.0, 1.0).run(|x: f64| x.sqrt() * (1000.0 * x).cos())?;
    /// let roots = p.roots()?;
    /// assert_eq!((roots.len(), roots[0]), (319, 0.0));
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parameter`] if the whole function is zero to within its error.
    pub fn roots(&self) -> Result<Vec<T>> {
        Ok(self.root_estimates()?.into_iter().map(|root| root.value).collect())
    }

    /// The [`roots`](Approximant::roots), each with the distance within which the function is zero to
    /// tolerance.
    ///
    /// # Errors
    /// As for [`roots`](Approximant::roots).
    pub fn root_estimates(&self) -> Result<Vec<Estimate<T>>> {
        self.roots_and_faint_stretches().map(|(roots, _)| roots)
    }

    /// The roots, and the long stretches on which the function is too faint to show any.
    pub(crate) fn roots_and_faint_stretches(&self) -> Result<(Vec<Estimate<T>>, Stretches<T>)> {
        let mut faint = Vec::new();
        let (mut roots, mut is_zero) = (Vec::<Estimate<T>>::new(), true);
        for piece in &self.pieces {
            let found = zeros(piece, &piece.series.re);
            faint.extend(found.faint.iter().map(|stretch| {
                [0, 1].map(|side| match &stretch[side] {
                    Some(site) => End::new(piece.domain.point(site, 0, 0).x),
                    None => piece.domain.ends[side].clone(),
                })
            }));
            is_zero &= found.negative_towards.is_none();
            for (k, root) in found.roots.iter().enumerate() {
                let value = position(piece, &root.site);
                let spread =
                    root.bounds.iter().map(|bound| (position(piece, bound) - &value).size());
                let last_bit = value.size() + Bits(1.0) - Bits::of(value.bits());
                let error = T::from_log2(Size::largest(spread).plus(last_bit).0, self.bits());
                // A root at a breakpoint is found from both sides.
                let start = piece.domain.end(Side::Left);
                let is_same = |last: &Estimate<T>| {
                    k == 0
                        && (value == *start || last.value == *start)
                        && value.clone() - &last.value <= error.clone() + &last.error
                };
                match roots.last_mut().filter(|last| is_same(last)) {
                    Some(last) => {
                        last.error = last.error.clone().larger(value - &last.value + error)
                    }
                    None => roots.push(Estimate { value, error }),
                }
            }
        }
        if is_zero {
            return Err(Error::parameter(
                "the function",
                "zero to within its error",
                "non-zero somewhere to have separate roots",
            ));
        }
        Ok((roots, faint))
    }
}
