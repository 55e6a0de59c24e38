//! Gauss rules for any positive weight function.
//!
//! The trapezoidal rule under DE, on each piece of a fit of the weight, makes a discrete measure. Its
//! step is halved until two such measures have the same Gauss rule, and the mass of the fit.

use super::jacobi::{Abscissa, Atom, Recurrence};
use super::operand::{check_no_sliver, factors};
use crate::approximant::{Approximant, Chart, Estimate, NodeRange, Piece};
use crate::error::{Error, Result, Side};
use crate::limits;
use crate::map::{Map, Site};
use crate::sample::{Budget, Reading};
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size};

/// The step is halved at most so many times.
const MOST_HALVINGS: u32 = 8;
/// A value within this of its error has no sign, and no size to go by.
const WITHIN_ERROR: Bits = Bits(1.0);
/// Guards correctness: the measure is followed this far beyond the last bit at each end, and what
/// lies further is taken to be this much more than the last atom shows.
const BEYOND_LAST_BIT: Bits = Bits(16.0);
const REMAINDER: Bits = Bits(4.0);
/// A half line is followed until so many looks in a row show nothing, or to so many times the bits.
const EMPTY_LOOKS: usize = 8;
const DEPTH_PER_BIT: f64 = 16.0;
/// A rule with less accuracy than this is none.
const LEAST_ACCURACY: Bits = Bits(6.0);

/// A rule `∫ f(x)·w(x) dx ≈ Σ weightsⱼ·f(nodesⱼ)`, exact for polynomials of degree below twice its
/// length. It comes from [`Approximant::gauss`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GaussRule<T: Real> {
    /// The nodes, in increasing order.
    pub nodes: Vec<Estimate<T>>,
    /// Their weights.
    pub weights: Vec<Estimate<T>>,
}

/// The weight function at a site of a piece.
type Density<'a, T> = dyn Fn(usize, &Site<T>) -> Result<Reading<T>> + Sync + 'a;

fn negative(x: String) -> Error {
    let (reason, remedy) = ("the weight is negative".into(), "use an interval on which it is not");
    Error::Undefined { operation: "Gauss rule", x, reason, remedy }
}

fn heavy_tail<T: Real>(piece: &Piece<T>, side: Side, count: usize, cause: &str) -> Error {
    Error::Divergent {
        is_certain: false,
        end: piece.domain.ends[side as usize].brief(),
        reason: format!("the rule needs the moments up to x^{}, and {cause}", 2 * count - 1),
    }
}

/// One piece's share of the measure.
struct Grid<'a, T> {
    piece: &'a Piece<T>,
    index: usize,
    /// The positions of its ends, from the first finite end of all.
    ends: [T; 2],
    chart: Chart<T>,
    cells: usize,
}

impl<'a, T: Real> Grid<'a, T> {
    fn new(
        piece: &'a Piece<T>,
        index: usize,
        ends: [T; 2],
        density: &Density<T>,
        count: usize,
    ) -> Result<Self> {
        let (domain, bits, map) = (&piece.domain, piece.domain.bits(), Map::<T>::de());
        let range = -T::log2_least();
        let length = |side: Side| -> Result<T> {
            let depth = if domain.end(side).is_finite() {
                // The nodes come within 1/N² of an end.
                let fall = Bits::of(bits) + BEYOND_LAST_BIT + Bits(4.0 * (count as f64).log2());
                let power = (piece.weight.exponents[side as usize].to_f64() + 1.0).clamp(1e-4, 1.0);
                Bits((fall.0 / power).min(0.95 * range + domain.width.log2_abs().min(0.0))).depth()
            } else {
                let limit = Bits((DEPTH_PER_BIT * f64::from(bits)).min(range / 6.0)).depth();
                Self::tail_depth(piece, side, limit, count, &|site| density(index, site))?
            };
            Ok(map.reach_at_depth(&T::from_f64(depth.0.max(1.0), bits)))
        };
        let lengths = [length(Side::Left)?, length(Side::Right)?];
        let cells = 4 * count + bits as usize + piece.degree();
        Ok(Grid { piece, index, ends, chart: Chart { map, lengths }, cells })
    }

    /// The depth beyond which an infinite end adds nothing to the highest moment, or is lost in its error.
    fn tail_depth(
        piece: &Piece<T>,
        side: Side,
        limit: Depth,
        count: usize,
        density: &dyn Fn(&Site<T>) -> Result<Reading<T>>,
    ) -> Result<Depth> {
        let bits = piece.domain.bits();
        // An orthogonal polynomial is smaller than its leading power by up to 4ᴺ.
        let fall = Bits::of(bits) + BEYOND_LAST_BIT + Bits(4.0 * count as f64);
        let known = Some(piece.chart.depths()[side as usize]).filter(|cut| cut.is_finite());
        let (mut depth, mut reach, mut peak, mut empty) = (Depth(1.0), Depth(1.0), Size::ZERO, 0);
        while empty < EMPTY_LOOKS || known.is_some_and(|cut| depth < cut.min(limit)) {
            let site = Site::at_depth(side, depth, bits);
            let (value, error) = density(&site)?;
            let moment = value.size() - Ratio(2.0 * count as f64 * site.distance.log2_abs());
            let is_seen = value.size() > error + WITHIN_ERROR;
            depth = depth + (depth * (1.0 / 32.0)).max(Depth(0.125));
            if is_seen && moment > peak - fall {
                (reach, peak, empty) = (depth, peak.max(moment), 0);
            } else {
                empty += 1;
            }
            if depth > limit && is_seen && moment > peak - LEAST_ACCURACY {
                return Err(heavy_tail(
                    piece,
                    side,
                    count,
                    "the weight is not seen to fall fast enough",
                ));
            } else if depth > limit {
                break;
            }
        }
        Ok(reach)
    }

    /// The atoms at some nodes, for the present step.
    fn atoms(&self, nodes: NodeRange, density: &Density<T>) -> Result<Vec<Atom<T>>> {
        let (domain, map) = (&self.piece.domain, &self.chart.map);
        let step = self.chart.span().over(nodes.count as i64);
        let atoms = self.chart.over_numbered_nodes(nodes, T::SLOW, |k, node| {
            let (site, advance) = (map.site_of(node), map.logit_slope(node) * &step);
            let (Parts { re: value, .. }, error) = density(self.index, &site)?;
            if value.is_below_zero() && value.size() > error + WITHIN_ERROR {
                return Err(negative(domain.describe(&site)));
            }
            let value = value.larger(T::from_log2(error.0, domain.bits()));
            let mut doubt = error.relative_to(value.size()).min(Ratio::ONE + Bits(2.0));
            if nodes.first == 0 && (k == 0 || k + 1 == nodes.len) {
                let exponent = self.piece.weight.exponents[site.side as usize].to_f64();
                let is_finite = domain.end(site.side).is_finite();
                let power = if is_finite { (exponent + 1.0).clamp(1e-4, 1.0) } else { 1.0 };
                doubt = Ratio::of(1.0 + 1.0 / (power * advance.to_f64())) + REMAINDER;
            }
            let mut mass = value;
            for side in [site.side, site.side.other()] {
                let distance = site.distance_to(side);
                mass = if domain.order(side) > 0 { mass * distance } else { mass / distance };
            }
            let [left, right] = domain.distances(&site);
            let position =
                if left <= right { left + &self.ends[0] } else { -right + &self.ends[1] };
            Ok(Atom { position, mass: mass * advance * &domain.width, doubt })
        });
        atoms.collect()
    }
}

/// The grids of all pieces, and the point from which their positions are measured.
fn grids<'a, T: Real>(
    p: &'a Approximant<T>,
    density: &Density<T>,
    count: usize,
) -> Result<(Vec<Grid<'a, T>>, T)> {
    let first = &p.pieces[0].domain;
    let origin =
        first.end(if first.end(Side::Left).is_finite() { Side::Left } else { Side::Right });
    let (mut all, mut start) = (Vec::new(), origin.int(0));
    for (index, piece) in p.pieces.iter().enumerate() {
        check_no_sliver(piece)?;
        let mut end = start.clone();
        if piece.domain.infinite_side().is_none() {
            end += &piece.domain.width;
        }
        all.push(Grid::new(piece, index, [start, end.clone()], density, count)?);
        start = end;
    }
    Ok((all, origin.clone()))
}

/// The rule of `count` nodes for a weight whose pieces, exponents and mass `p` shows. With a
/// tolerance, that is relative to the largest node and to each weight.
pub(crate) fn rule<T: Real>(
    p: &Approximant<T>,
    density: &Density<T>,
    count: usize,
    tolerance: Option<Ratio>,
    budget: &Budget,
) -> Result<GaussRule<T>> {
    match count {
        0 => return Err(Error::parameter("the number of nodes", 0, "at least 1")),
        1..=limits::NODES => {}
        _ => return Err(Error::limit("the number of nodes", count, limits::NODES)),
    }
    // A dip may be too narrow for the grids.
    if let Ok((x, _)) = p.minimum()
        && p.eval_estimate(&x)
            .is_ok_and(|least| (least.error.ldexp(1) + least.value).is_below_zero())
    {
        return Err(negative(x.brief()));
    }
    let (total, bits) = (p.integral_estimate()?, p.bits());
    let (mut grids, origin) = grids(p, density, count)?;
    let (mut atoms, mut ends, mut last) = (Vec::<Atom<T>>::new(), Vec::new(), None);
    let mut reached = Ratio::ONE;
    for halving in 0..=MOST_HALVINGS {
        atoms.iter_mut().for_each(|atom| atom.mass = atom.mass.clone().ldexp(-1));
        // The remainder beyond an end does not shrink with the step.
        for &(k, _, _) in &ends {
            let atom: &mut Atom<T> = &mut atoms[k];
            atom.doubt = atom.doubt + Bits(1.0);
        }
        for grid in &mut grids {
            let nodes = match halving {
                0 => NodeRange::all(grid.cells),
                _ => NodeRange::between(grid.cells, 1, 2),
            };
            budget.spend(nodes.len, 0)?;
            if halving == 0 {
                ends.push((atoms.len(), grid.piece, Side::Left));
                ends.push((atoms.len() + grid.cells, grid.piece, Side::Right));
            }
            atoms.extend(grid.atoms(nodes, density)?);
            grid.cells = nodes.count;
        }
        let recurrence = Recurrence::new(&atoms, count);
        if !total.value.is_above_zero() || total.value <= total.error {
            let requirement = "positive somewhere, by more than its error";
            return Err(Error::parameter("the weight function", "zero", requirement));
        }
        let Some(mut rule) = recurrence.rule() else { continue };
        let culprit = recurrence.add_errors(&atoms, &mut rule);
        let unit = recurrence.unit(&rule);
        let own = relative_error(&rule, unit);
        let coarser: Option<Vec<Abscissa<T>>> = last.take();
        for (at, before) in rule.iter_mut().zip(coarser.iter().flatten()) {
            at.errors[0] = at.errors[0].plus((at.node.clone() - &before.node).size());
            at.errors[1] = at.errors[1].plus((at.weight.clone() - &before.weight).size());
        }
        reached = relative_error(&rule, unit);
        let allowed = total.error.size().plus(total.value.size() + own) + Bits(2.0);
        let has_mass = (recurrence.mass.clone() - &total.value).size() <= allowed;
        let has_settled =
            reached <= own + Bits(2.0) || tolerance.is_some_and(|asked| reached <= asked);
        if coarser.is_none() || !has_mass || !has_settled {
            last = Some(rule);
            continue;
        }
        let asked = tolerance.unwrap_or(LEAST_ACCURACY.tolerance());
        if reached > asked {
            let x = origin + &atoms[culprit].position;
            let tail = ends.iter().find(|(k, piece, side)| {
                let share = atoms[culprit].position.clone() / &atoms[*k].position;
                !piece.domain.end(*side).is_finite() && share.to_f64() > 0.25
            });
            return Err(match tail {
                Some(&(_, piece, side)) if tolerance.is_none() || T::SLOW => {
                    let cause = "they depend on more of the tail than is known (fewer nodes may do, or a formula in place of an approximant)";
                    heavy_tail(piece, side, count, cause)
                }
                _ => Error::Noise {
                    level: reached.min(Ratio::ONE).to_string(),
                    x: x.brief(),
                    tolerance: asked.to_string(),
                },
            });
        }
        let estimates = |Abscissa { node, weight, errors }: Abscissa<T>| {
            let node = node + &origin;
            let rounding = node.size().max(origin.size()) + Bits(1.0) - Bits::of(bits);
            let node = Estimate::new(Parts::real(node), errors[0].plus(rounding));
            (node, Estimate::new(Parts::real(weight), errors[1]))
        };
        let (nodes, weights) = rule.into_iter().map(estimates).unzip();
        return Ok(GaussRule { nodes, weights });
    }
    Err(match last {
        None => Error::parameter(
            "a weight of the rule",
            "out of range",
            "within that of the scalar type; use rug::Float",
        ),
        Some(_) => Error::Unresolved {
            name: "the samples of the weight",
            limit: atoms.len(),
            reached: reached.min(Ratio::ONE).to_string(),
            x: "anywhere".into(),
        },
    })
}

/// The largest error of a node relative to a length, or of a weight relative to itself.
fn relative_error<T: Real>(rule: &[Abscissa<T>], unit: Size) -> Ratio {
    let error = |at: &Abscissa<T>| (at.errors[0] - unit).max(at.errors[1] - at.weight.size());
    rule.iter().map(error).fold(Ratio::ZERO, Ratio::max)
}

impl<T: Real> Approximant<T> {
    /// The Gauss rule of so many nodes, with this as its weight function.
    ///
    /// On a half line an approximant holds the weight only down to its error, which allows few
    /// nodes, and it is taken to go on falling from there. `Fit::gauss_formula` has no such limit.
    ///
    /// ```
    /// let rule = endfun::Fit::on(0.0, 1.0).run(|x: f64| -x.ln())?.gauss(5)?;
    /// let terms = rule.nodes.iter().zip(&rule.weights).map(|(x, w)| w.value * x.value.powi(9));
    /// assert!((terms.sum::<f64>() - 0.01).abs() < 1e-13);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Undefined`] where the weight is negative, [`Error::Divergent`] if a moment that the
    /// rule needs does not converge, and [`Error::Limit`] past [`limits::NODES`].
    pub fn gauss(&self, nodes: usize) -> Result<GaussRule<T>> {
        let factors = factors(self)?;
        let density = |index: usize, site: &Site<T>| {
            let term = factors[index].at_site(site.clone())?;
            Ok((term.value, factors[index].error + term.envelope.ratio()))
        };
        rule(self, &density, nodes, None, &Budget::new(usize::MAX, None))
    }
}
