//! Proved integrals by adaptive Gauss–Legendre quadrature, after Petras, "Self-validating integration
//! and approximation of piecewise analytic functions".
//!
//! 1. Each half of each piece is taken in a variable that suits its end.
//! 2. The span with the widest crude enclosure is bounded on an ellipse, or else halved, until the
//!    crude enclosures that remain are negligible.
//! 3. Each bounded span gets the rule of the least degree that its bound allows.
//!
//! Sizes that are estimated only steer the work. The result is a sum of enclosures.

use std::collections::{BTreeMap, BinaryHeap};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rug::Float;

use super::arm::{Arm, BOX_BITS};
use super::integrand::{Integrand, OVERFLOW, Span};
use super::legendre::Rule;
use super::subject::{Place, Subject};
use crate::enclosure::{ComplexInterval, Fault, Interval};
use crate::error::{Error, Result};
use crate::scalar::{Ratio, Real, Size, map_indices};

/// The parameters `ρ` of the ellipses that are tried.
const ELLIPSES: [f64; 11] = [2.75, 4.0, 6.0, 9.0, 16.0, 48.0, 256.0, 4096.0, 1e6, 1e10, 1e20];
/// The most boxes, beyond some for each piece and for each bit.
const MOST_WORK: usize = 120_000;
const WORK_PER_ARM: usize = 400;
const WORK_PER_BIT: usize = 200;
/// A span is halved at most this often, beyond twice the bits of the tolerance.
const SPARE_HALVINGS: u32 = 400;
/// A tail with no bound at all is given up at this logarithm of the distance.
const DEEPEST_TAIL: f64 = -4e6;
/// Bits beyond the tolerance: for the errors of all spans together, and for rounding.
const SHARED: f64 = 4.0;
const GUARD: f64 = 14.0;
/// The multiples of the precision at which a sum that comes out too wide is tried again.
const PRECISION_STEPS: [u32; 4] = [1, 2, 4, 12];
/// How often the work starts again from a smaller estimate of `∫|f|`.
const ROUNDS: usize = 3;

/// A span of one integrand.
struct Cell {
    integrand: usize,
    span: Span,
    halvings: u32,
    crude: Result<ComplexInterval, String>,
}

/// A cell on whose ellipse the integrand is analytic and at most `bound`.
struct Bounded {
    cell: Cell,
    ellipse: f64,
    bound: Float,
}

fn log2_width(value: &ComplexInterval) -> f64 {
    value.re().width().max(&value.im().width()).log2_abs()
}

impl Cell {
    fn log2_width(&self) -> f64 {
        self.crude.as_ref().map_or(f64::INFINITY, log2_width)
    }
}

impl Bounded {
    /// The error of the rule with `n ≥ 2` nodes: `(64/15)·h·M·ρ^−2n/(1 − ρ⁻²)`.
    fn error(&self, n: u32) -> Interval {
        let [_, half] = self.cell.span.centred(BOX_BITS);
        let ratio = Interval::new(self.ellipse, BOX_BITS).powi(-2);
        half * Interval::new(&self.bound, BOX_BITS) * 64 / 15 * ratio.powi(n as i32) / (1 - ratio)
    }
}

/// About the number of nodes that take that error to `2^allowed`.
fn nodes_needed(span: &Span, ellipse: f64, bound: &Float, allowed: f64) -> f64 {
    let excess = span.log2_length() + bound.log2_abs() + 1.5 - allowed;
    if bound.is_zero() { 0.0 } else { excess / (2.0 * ellipse.log2()) }
}

/// The next of 2, 4, 6, 8, 12, 16, 24, …, so that few rules are needed.
fn degree(nodes: f64) -> u32 {
    let power = (nodes.ceil().max(2.0) as u32).next_power_of_two();
    if power >= 8 && f64::from(power / 4 * 3) >= nodes { power / 4 * 3 } else { power }
}

struct Quadrature<'a> {
    integrands: &'a [Integrand<'a>],
    work: &'a AtomicUsize,
    /// `log₂` of the tolerance, and of an estimate of `∫|f|` that samples may raise up to a ceiling.
    tolerance: f64,
    scale: f64,
    ceiling: f64,
}

/// An enclosure of the sum of integrals, each along straight lines through its points, of a width
/// within `tolerance` times `∫|f|`. No two neighbours are infinite.
pub(crate) fn integrate(
    paths: &[(&dyn Subject, &[Place])],
    tolerance: Ratio,
) -> Result<ComplexInterval> {
    let (work, mut arms) = (AtomicUsize::new(0), Vec::new());
    for (subject, pair) in paths.iter().flat_map(|(f, path)| path.windows(2).map(|pair| (*f, pair)))
    {
        for (end, other, direction) in [(&pair[0], &pair[1], 1), (&pair[1], &pair[0], -1)] {
            arms.extend(Arm::straight(subject, end, other)?.map(|arm| (arm, direction)));
        }
    }
    let is_real = arms.iter().all(|(arm, _)| arm.subject.is_real() && arm.roughly().is_real());
    let new = |(arm, direction)| Integrand::new(arm, direction, &work);
    let integrands: Vec<_> = arms.into_iter().filter(|(arm, _)| !arm.is_zero()).map(new).collect();
    let (mut ceiling, mut reached) = (f64::INFINITY, String::new());
    for _ in 0..ROUNDS {
        let (tolerance, scale) = (tolerance.0, f64::NEG_INFINITY);
        let mut quadrature =
            Quadrature { integrands: &integrands, work: &work, tolerance, scale, ceiling };
        let (sum, mass) = quadrature.run()?;
        let sum = if is_real { sum.re().clone().into() } else { sum };
        // The rule's sum of |f| may be a little above its integral.
        if log2_width(&sum) <= tolerance + mass - 1.0 {
            return Ok(sum);
        }
        ceiling = (quadrature.scale - SHARED).min(mass);
        reached = Size(log2_width(&sum)).to_string();
    }
    let reason = format!(
        "the enclosure stays {reached} wide; use a larger tolerance, or a form of f without \
         cancellation"
    );
    Err(Error::Unproved { place: "of the tolerance".into(), reason })
}

impl Quadrature<'_> {
    /// The enclosure, and `log₂` of the sum of `|f|`.
    fn run(&mut self) -> Result<(ComplexInterval, f64)> {
        let (negligible, bounded) = self.divide()?;
        let allowed = self.allowed(bounded.len());
        let plan = |each: &Bounded| {
            let Bounded { cell, ellipse, bound } = each;
            let on_axis = cell.crude.as_ref().map_or(f64::INFINITY, |sum| sum.largest().log2_abs());
            let size =
                on_axis.min(bound.log2_abs() + cell.span.log2_length()).min(self.scale + GUARD);
            let bits = ((size - allowed).max(0.0) + GUARD) as u32;
            (degree(nodes_needed(&cell.span, *ellipse, bound, allowed)), bits)
        };
        let plans: Vec<_> = bounded.iter().map(plan).collect();
        let mut sums: Vec<Option<[ComplexInterval; 2]>> = vec![None; bounded.len()];
        let mut failure = None;
        for factor in PRECISION_STEPS {
            let is_wide =
                |k: &usize| sums[*k].as_ref().is_none_or(|sum| log2_width(&sum[0]) > allowed);
            let pending: Vec<_> = (0..bounded.len()).filter(is_wide).collect();
            let bits = |k: usize| plans[k].1 + (factor - 1) * plans[k].1.max(BOX_BITS);
            let mut rules = BTreeMap::new();
            for &k in &pending {
                rules.entry(plans[k].0).and_modify(|b| *b = bits(k).max(*b)).or_insert(bits(k));
            }
            let rule = |(n, bits): (u32, u32)| (n, Rule::new(n, bits, n >= 32));
            let rules: BTreeMap<_, _> = rules.into_iter().map(rule).collect();
            let found = map_indices(pending.len(), true, |index| {
                let k = pending[index];
                let rule =
                    rules[&plans[k].0].as_ref().ok_or("the rule's nodes cannot be told apart")?;
                self.sum(&bounded[k].cell, rule, bits(k), allowed)
            });
            for (k, sum) in pending.into_iter().zip(found) {
                match sum {
                    Ok(sum) => sums[k] = Some(sum),
                    Err(reason) => failure = Some(self.refusal(&bounded[k].cell, reason)),
                }
            }
        }

        let zero =
            ComplexInterval::from(Interval::new(0, (GUARD - self.tolerance) as u32 + BOX_BITS));
        let (mut total, mut mass) = (zero, Float::new(BOX_BITS));
        let mut add = |cell: &Cell, sum: &ComplexInterval, size: &ComplexInterval| {
            total = &total + sum * self.integrands[cell.integrand].direction;
            mass += size.least();
        };
        for cell in &negligible {
            let sum = cell.crude.as_ref().map_err(|reason| self.refusal(cell, reason.clone()))?;
            add(cell, sum, sum);
        }
        for ((each, (n, _)), sum) in bounded.iter().zip(plans).zip(sums) {
            let [sum, size] = sum.ok_or_else(|| failure.take().unwrap_or(Error::Cancelled))?;
            add(&each.cell, &sum.widened(&each.error(n), false), &size);
        }
        Ok((total, mass.log2_abs()))
    }

    /// `log₂` of the error that each of so many spans may have.
    fn allowed(&self, count: usize) -> f64 {
        self.tolerance + self.scale - SHARED - (count.max(1) as f64).log2()
    }

    fn refusal(&self, cell: &Cell, reason: String) -> Error {
        let integrand = &self.integrands[cell.integrand];
        integrand.arm.refusal(&integrand.distances(&cell.span), reason)
    }

    /// A new cell. One sample in it may raise the scale.
    fn cell(&mut self, index: usize, span: Span, halvings: u32) -> Cell {
        let integrand = &self.integrands[index];
        let bits = integrand.bits(BOX_BITS, &span);
        let crude = integrand.crude(&span, bits);
        let most = crude.as_ref().map_or(f64::INFINITY, |sum| sum.largest().log2_abs());
        if !span.is_tail() && most > self.scale + 1.0 {
            let point = Interval::exactly(&span.point(49, 7), bits);
            let sample = integrand.within(&point, &span).map(|value| value.least().log2_abs());
            let area = sample.unwrap_or(f64::NEG_INFINITY) + span.log2_length() - 1.0;
            self.scale = self.scale.max(area.min(self.ceiling));
        }
        Cell { integrand: index, span, halvings, crude }
    }

    /// Cells that cover the path: those that are negligible, and those that have a bound.
    fn divide(&mut self) -> Result<(Vec<Cell>, Vec<Bounded>)> {
        let bits = -self.tolerance;
        let most_work = self.work.load(Relaxed)
            + MOST_WORK
            + WORK_PER_ARM * self.integrands.len()
            + WORK_PER_BIT * bits as usize;
        // The widest comes first, and of equals the shortest, which is the nearest to a refusal.
        let (mut cells, mut order) = (Vec::new(), BinaryHeap::new());
        let mut fresh: Vec<_> =
            self.integrands.iter().map(|each| (each.span(), 0)).enumerate().collect();
        let mut bounded = Vec::new();
        loop {
            for (index, (span, halvings)) in fresh.drain(..) {
                let cell = self.cell(index, span, halvings);
                order.push((cell.log2_width().ceil() as i64, halvings, cells.len()));
                cells.push(Some(cell));
            }
            let allowed = self.allowed(order.len());
            let is_wide = |cell: &mut Cell| cell.log2_width() > allowed - 1.0;
            let Some(cell) = order.pop().and_then(|(.., k)| cells[k].take_if(is_wide)) else {
                return Ok((cells.into_iter().flatten().collect(), bounded));
            };
            if let Some((ellipse, bound)) = self.bound(&cell, self.allowed(bounded.len() + 8)) {
                bounded.push(Bounded { cell, ellipse, bound });
                continue;
            }
            self.check(&cell, most_work)?;
            fresh
                .extend(cell.span.halves().map(|half| (cell.integrand, (half, cell.halvings + 1))));
        }
    }

    /// Fails unless a cell is worth halving.
    fn check(&self, cell: &Cell, most_work: usize) -> Result<()> {
        let (integrand, span) = (&self.integrands[cell.integrand], &cell.span);
        let is_unbounded_tail = span.is_tail() && cell.crude.is_err();
        let is_last = f64::from(cell.halvings) > f64::from(SPARE_HALVINGS) - 2.0 * self.tolerance;
        let deepest = || Span([f64::NEG_INFINITY, DEEPEST_TAIL].map(|v| Float::with_val(53, v)));
        if is_unbounded_tail && integrand.diverges(span)
            || is_last && integrand.diverges(&deepest())
        {
            let end = integrand.arm.end.to_string();
            return Err(Error::Divergent {
                end,
                reason: "f is proved to be too large there".into(),
                is_certain: true,
            });
        }
        let reason = match &cell.crude {
            Err(reason) if is_unbounded_tail && span.0[1] < DEEPEST_TAIL => reason.clone(),
            Err(reason) if is_last && reason.contains(&Fault::Domain.to_string()) => {
                match integrand.distances(span).high().log2_abs() < self.tolerance {
                    true => format!(
                        "{reason}; if the domain stops at that end, write the end as f has it"
                    ),
                    false => reason.clone(),
                }
            }
            Err(reason) if is_last && reason == OVERFLOW => {
                format!("{reason}; if large parts cancel there, rewrite f without them")
            }
            Err(reason) if is_last => {
                format!("{reason}; if f is singular there, make that point a breakpoint, exactly")
            }
            _ if !is_last && self.work.load(Relaxed) < most_work => return Ok(()),
            _ if self.scale.is_infinite() => "f cannot be told from zero; simplify it".into(),
            _ if is_last => "f falls too slowly there; change the variable".into(),
            Err(reason) => format!("{reason}, and the limit on work is reached"),
            Ok(_) => "the limit on work is reached; f oscillates too often there, or as it is \
                      written has no bound off the real axis"
                .into(),
        };
        Err(self.refusal(cell, reason))
    }

    /// The ellipse round a cell that needs the fewest nodes, with its bound, if that is few enough.
    fn bound(&self, Cell { integrand, span, .. }: &Cell, allowed: f64) -> Option<(f64, Float)> {
        if span.is_tail() {
            return None;
        }
        let integrand = &self.integrands[*integrand];
        let [centre, half] = span.centred(integrand.bits(BOX_BITS, span));
        // Rules cost the square of their degree, so at many digits shorter spans are the cheaper.
        let most = (12.0 - self.tolerance / 3.0).min(92.0 - self.tolerance / 10.0);
        let mut best: Option<(f64, f64, Float)> = None;
        for ellipse in ELLIPSES {
            let radius = Interval::new(ellipse, half.bits());
            let axis =
                |sign: i32| ((&radius + radius.recip() * sign) * &half).scaled(-1).symmetric();
            let found = integrand.on_box(&ComplexInterval::new(&centre + axis(1), axis(-1)), span);
            let Ok(bound) = found.map(|value| value.largest()) else { break };
            let nodes = nodes_needed(span, ellipse, &bound, allowed);
            if nodes.is_nan() || nodes >= best.as_ref().map_or(4.0 * most, |best| best.0) {
                break;
            }
            best = Some((nodes, ellipse, bound));
            if nodes <= 4.0 {
                break;
            }
        }
        best.filter(|best| best.0 <= most).map(|(_, ellipse, bound)| (ellipse, bound))
    }

    /// A rule's sums of the integrand and of its size.
    fn sum(
        &self,
        Cell { integrand, span, .. }: &Cell,
        Rule(nodes): &Rule,
        bits: u32,
        allowed: f64,
    ) -> Result<[ComplexInterval; 2], String> {
        let integrand = &self.integrands[*integrand];
        let bits = integrand.bits(bits, span);
        let [centre, half] = span.centred(bits);
        let is_narrow = |value: &ComplexInterval| log2_width(value) + span.log2_length() < allowed;
        let wants_expansion = integrand.wants_expansion(span);
        let value = |v: Interval| match integrand.at(&v, false) {
            plain if !wants_expansion => plain,
            Ok(value) if is_narrow(&value) => Ok(value),
            plain => integrand.at(&v, true).or(plain),
        };
        let (mut sum, mut size) = (ComplexInterval::from(half.int(0)), Float::new(BOX_BITS));
        for [node, weight] in nodes {
            let offset = node.clone().aimed(bits) * &half;
            let pair = [value(&centre - &offset)?, value(&centre + offset)?];
            size += (pair[0].least() + pair[1].least()) * weight.least();
            sum = sum + (&pair[0] + &pair[1]).times_real(&weight.clone().aimed(bits));
        }
        let size = ComplexInterval::from(Interval::exactly(&size, BOX_BITS));
        Ok([sum, size].map(|sum| sum.times_real(&half)))
    }
}
