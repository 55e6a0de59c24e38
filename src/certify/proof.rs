//! The proof for one piece, and for a whole approximant.

use rug::Float;
use rug::float::Round;

use super::arm::Arm;
use super::cells::Cells;
use super::certificate::{Certificate, ProvedPiece, around};
use super::chart::Chart;
use super::everett::{self, BITS};
use super::geometry::Geometry;
use super::node::{Node, Seen, distances};
use super::piece::{ExactPiece, Reader};
use super::quadrature::integrate;
use super::strip::{Cover, Obstacle};
use super::subject::Subject;
use super::tail::{Holder, Tail};
use super::transform;
use super::weight::Claim;
use crate::approximant::Approximant;
use crate::enclosure::{ComplexInterval, Interval};
use crate::error::{Result, Side};
use crate::scalar::{Ratio, Real, RealExt, Value, join, map_indices};

/// The grid has at least this many steps for each degree of the series.
const OVERSAMPLING: usize = 3;
/// The most steps in a grid, and the most steps times bits.
const MOST_STEPS: usize = 1 << 19;
const MOST_STEPS_TIMES_BITS: usize = 1 << 28;
/// The remainder is aimed this many bits below the error.
const MARGIN: f64 = 5.0;
/// The orders that are tried, over the one that would do if `F` were no larger off the axis.
const ORDER_FACTORS: [f64; 4] = [1.0, 1.5, 2.2, 3.2];
/// The halvings of boxes that a piece may take in all, beyond one for each step of its first grid.
const SPARE_HALVINGS: usize = 12_000;
/// Saves time: up to this degree cells are cheap, so a strip gets fewer halvings, and no more steps than
/// four times the first or than this many for each bit that the error is below `F`.
const FEW_TERMS: usize = 400;
const FEW_HALVINGS: usize = 64;
const STEPS_PER_BIT: usize = 32;
/// How often a bound that is loose is tried again with a finer grid.
const RETRIES: usize = 2;
/// A bound is loose if it is this many bits above the largest error that was seen.
const LOOSE: f64 = 2.5;
/// A refusal names the place of an error that is this many bits above the estimate of the fit.
const MISSED: f64 = 4.0;
/// A piece is bounded by its size alone if that is at most so many bits above the largest error of any
/// piece: at once, and where nothing else succeeds.
const FAINT: [f64; 2] = [0.0, 24.0];

pub(crate) fn prove<V: Value>(
    subject: &dyn Subject,
    approximant: &Approximant<V>,
    holder: &[Option<Holder>; 2],
    read: Reader,
) -> Result<Certificate> {
    let pieces = approximant.pieces().iter().map(|piece| ExactPiece::new(subject, piece, read));
    let pieces = pieces.collect::<Result<Vec<_>>>()?;
    let outermost = [0, pieces.len() - 1];
    let errors = pieces.iter().map(|piece| piece.claimed_error);
    let overall = errors.fold(f64::NEG_INFINITY, f64::max);
    let proved = map_indices(pieces.len(), true, |index| {
        let holder = [0, 1].map(|side| holder[side].filter(|_| index == outermost[side]));
        let piece = &pieces[index];
        let is_faint = |bound: &Float, margin: f64| bound.log2_abs() <= overall + margin;
        let by_size = |margin: f64| {
            let is_worth_trying = pieces.len() > 1 && is_faint(norm(piece).high(), margin);
            let found = is_worth_trying.then(|| by_size(subject, piece, overall).ok())?;
            found.filter(|found| is_faint(&found.bound, margin))
        };
        by_cancellation(subject, piece)
            .or_else(|| by_size(FAINT[0]))
            .map_or_else(|| tightly(subject, piece, holder), Ok)
            .or_else(|error| by_size(FAINT[1]).ok_or(error))
    });
    Ok(Certificate::new(proved.into_iter().collect::<Result<_>>()?, subject))
}

/// `Σ|cₖ|`.
fn norm(piece: &ExactPiece) -> Interval {
    let sizes = piece.coefficients.iter().map(|c| Interval::new(&c.largest(), BITS));
    sizes.fold(Interval::new(0, BITS), |sum, size| sum + size)
}

/// The bound `|F − P| ≤ |F| + Σ|cₖ|`, which needs no smoothness, for a piece that is too faint to
/// have been fitted in earnest.
fn by_size(subject: &dyn Subject, piece: &ExactPiece, enough: f64) -> Result<ProvedPiece> {
    let half = |side| Tail::half(subject, piece, side, enough);
    let tails = [half(Side::Left)?, half(Side::Right)?];
    let proof = Proof::new(subject, piece, &tails);
    let bound = tails[0].bound.hull(&tails[1].bound) + &proof.norm;
    let integral = Some(bound.int(0).into());
    Ok(proof.conclude(Interior { bound, integral, seen: Seen::nothing() }))
}

/// The bound 0, if `P` is zero and so is `f`, though its terms may have to cancel.
fn by_cancellation(subject: &dyn Subject, piece: &ExactPiece) -> Option<ProvedPiece> {
    let [left, right] = &piece.ends;
    let is_zero = |(end, other)| {
        Arm::straight(subject, end, other).is_ok_and(|arm| arm.is_some_and(|arm| arm.is_zero()))
    };
    let zero = Interval::new(0, BITS);
    (norm(piece).is_zero() && [(left, right), (right, left)].into_iter().all(is_zero)).then(|| {
        ProvedPiece {
            bound: zero.largest(),
            exponents: Claim::new(&piece.weight, 0.0).exponents,
            least_error: zero.least(),
            least_size: zero.least(),
            missed: None,
            integral: zero.into(),
            assumptions: Vec::new(),
            piece: piece.clone(),
        }
    })
}

/// The proof, which is run again if the approximant's estimate has made it stop short.
fn tightly(
    subject: &dyn Subject,
    piece: &ExactPiece,
    holder: [Option<Holder>; 2],
) -> Result<ProvedPiece> {
    let attempt = |piece: &ExactPiece| -> Result<ProvedPiece> {
        let tail = |side: Side| Tail::new(subject, piece, side, holder[side as usize]);
        let tails = [tail(Side::Left)?, tail(Side::Right)?];
        let proof = Proof::new(subject, piece, &tails);
        let interior = proof.interior()?;
        Ok(proof.conclude(interior))
    };
    let first = attempt(piece)?;
    let claimed_error = first.least_error.log2_abs();
    if first.bound.log2_abs().min(piece.claimed_error + 1.0) <= claimed_error + LOOSE {
        return Ok(first);
    }
    let second = attempt(&ExactPiece { claimed_error, ..piece.clone() });
    Ok(second.ok().filter(|second| second.bound < first.bound).unwrap_or(first))
}

/// What is proved between the cuts.
struct Interior {
    /// Its upper bound is at least `|F − P|`.
    bound: Interval,
    /// `∫F dt`, unless that is left to quadrature.
    integral: Option<ComplexInterval>,
    seen: Seen,
}

/// A grid of `m` steps, and the interpolation through `2r` nodes on it.
struct Plan {
    m: usize,
    r: usize,
    /// Its upper bound is at least the error of interpolating `F`, or `(L₀ + L₁)·F·dt/ds`.
    remainder: Interval,
}

struct Proof<'a> {
    subject: &'a dyn Subject,
    piece: &'a ExactPiece,
    tails: &'a [Tail; 2],
    /// `Σ|cₖ|`.
    norm: Interval,
    claim: Claim,
}

impl<'a> Proof<'a> {
    fn new(subject: &'a dyn Subject, piece: &'a ExactPiece, tails: &'a [Tail; 2]) -> Self {
        let norm = norm(piece);
        let claim = Claim::new(&piece.weight, piece.claimed_error - norm.high().log2_abs() - 3.0);
        Proof { subject, piece, tails, norm, claim }
    }

    /// Joins the interior and the tails, and passes from `F − P` to `f − p`.
    fn conclude(self, interior: Interior) -> ProvedPiece {
        let Proof { subject, piece, tails, norm, claim } = self;
        let Interior { mut bound, mut integral, seen } = interior;
        let [mut error, least_size] = seen.claimed;
        let missed = seen.at.filter(|_| seen.error.log2_abs() > piece.claimed_error + MISSED);
        for (side, Tail { value, length, bound: in_tail, witness, .. }) in
            Side::BOTH.into_iter().zip(tails)
        {
            if let Some((least, d)) = witness {
                let [ratio, _] = claim.ratios_at(&distances(side, d));
                error.max_mut(&(Interval::new(least, BITS) * ratio).least());
            }
            bound = bound.hull(in_tail);
            let beyond = around(value, in_tail, subject.is_real()).times_real(length);
            integral = integral.map(|sum| sum + beyond);
        }
        let integral = match integral.filter(|_| piece.is_plain()) {
            Some(integral) => integral.times_real(&piece.geometry().lines[0].real.step),
            None => {
                let share = bound.largest().log2_abs() - norm.high().log2_abs() - 1.0;
                let tolerance = Ratio(share.min(-8.0).max(-f64::from(piece.stored_bits)));
                let unknown = || ComplexInterval::from(Interval::entire(BITS));
                let unknown = |_| around(&unknown(), &Interval::entire(BITS), subject.is_real());
                integrate(&[(subject, &piece.ends)], tolerance).unwrap_or_else(unknown)
            }
        };
        let shift = &claim.shift * norm;
        let least_error = Interval::new(&error, BITS) - &shift;
        ProvedPiece {
            bound: (bound * &claim.factor + shift).largest(),
            exponents: claim.exponents,
            integral,
            least_error: least_error.low().clone().max(&Float::new(BITS)),
            least_size,
            missed: missed.map(|distances| piece.describe(&distances)),
            assumptions: tails.iter().filter_map(|tail| tail.assumption.clone()).collect(),
            piece: piece.clone(),
        }
    }

    /// The choices made here bear on how tight the bound is, never on whether it holds.
    fn interior(&self) -> Result<Interior> {
        let in_tails = self.tails[0].bound.hull(&self.tails[1].bound).largest().log2_abs();
        let size = self.norm.largest().log2_abs().max(in_tails);
        let size = if size.is_finite() { size } else { 0.0 };
        let floor = in_tails.max(size - f64::from(self.piece.stored_bits) - 4.0);
        let aim = floor.max(self.piece.claimed_error.min(size) - 2.0) - MARGIN;
        if let Some(found) = self.in_strip(size, floor, aim) {
            return Ok(found);
        }
        let cells = Cells { subject: self.subject, piece: self.piece, size, aim };
        let (bound, seen) = cells.bound(&self.claim)?;
        Ok(Interior { bound, integral: None, seen })
    }

    /// The bound from one grid, if `F` is analytic in a strip that is wide enough. No error below
    /// `2^floor` matters.
    fn in_strip(&self, size: f64, floor: f64, mut aim: f64) -> Option<Interior> {
        let mut m = (OVERSAMPLING * self.piece.degree()).next_power_of_two().max(64);
        let (most, mut spare) = match self.piece.degree() <= FEW_TERMS {
            true => ((4 * m).max(STEPS_PER_BIT * (size - aim) as usize), FEW_HALVINGS + m),
            false => ((32 * m).max(1 << 16), SPARE_HALVINGS + m),
        };
        let most =
            most.min(MOST_STEPS).min(MOST_STEPS_TIMES_BITS / self.piece.geometry().bits as usize);
        let mut best: Option<Interior> = None;
        for _ in 0..=RETRIES {
            let attempt = self.plan([m, most], size, aim, &mut spare).and_then(|plan| {
                m = 2 * plan.m;
                self.on_grid(&plan, aim).ok()
            });
            let Some(found) = attempt else { break };
            let error = found.seen.error.log2_abs().max(floor);
            let is_tight = found.bound.largest().log2_abs() <= error + 2.0;
            aim = aim.min(error - MARGIN);
            best = best.filter(|best| best.bound.high() < found.bound.high()).or(Some(found));
            if is_tight {
                break;
            }
        }
        best
    }

    /// The coarsest grid of `m` to `most` steps whose remainder is proved to be at most about `2^aim`.
    fn plan(
        &self,
        [mut m, most]: [usize; 2],
        size: f64,
        aim: f64,
        spare: &mut usize,
    ) -> Option<Plan> {
        let (geometry, span) = (&self.piece.coarse, self.piece.coarse.span());
        // With ρ = rh the remainder is about 2e^−2r times the bound on F.
        let bits = size + span.largest().log2_abs().clamp(0.0, 64.0) + 10.0 - aim;
        let least_order = (bits * std::f64::consts::LN_2 / 2.0).max(2.0);
        let mut obstacle: Option<Obstacle> = None;
        while m <= most && (*spare > 0 || obstacle.is_none()) {
            let step = &span / m as i32;
            for r in ORDER_FACTORS.map(|factor| (factor * least_order).ceil() as usize) {
                let radius = step.low().to_f64() * r as f64;
                if !(1e-100..1e100).contains(&radius) {
                    return None;
                }
                let margin = &step * (r as i32 - 1) + Interval::new(radius, BITS);
                let extent = |length: &Interval| (length + &margin).high().to_f64_round(Round::Up);
                let factor = everett::remainder_in_strip(r, &(&step / Interval::new(radius, BITS)));
                let cover = Cover {
                    subject: self.subject,
                    geometry,
                    extents: geometry.lengths.each_ref().map(extent),
                    radius,
                    allowed: Float::from_log2(aim, BITS) / factor.high(),
                };
                let found = cover.bound(obstacle.as_ref(), spare);
                let outcome = found.as_ref().map_or_else(Obstacle::cause, |_| "holds".into());
                log::debug!("strip for {m} steps and order {r}, {spare} halvings left: {outcome}");
                match found {
                    Ok(most) => {
                        return Some(Plan { m, r, remainder: factor * Interval::new(&most, BITS) });
                    }
                    // A wider rectangle would hold the same singularity.
                    Err(found) if obstacle.insert(found.clone()).fault.is_some() => break,
                    Err(_) => {}
                }
            }
            m *= 2;
        }
        None
    }

    fn on_grid(&self, &Plan { m, r, ref remainder }: &Plan, aim: f64) -> Result<Interior> {
        let (piece, beyond) = (self.piece, r - 1);
        let slack = aim - (r as f64).log2() - 2.0;
        let node = |index: usize| {
            let (j, m) = (index as i32 - beyond as i32, m as i32);
            let place = |Geometry { lengths: [left, right], .. }: &Geometry| {
                (right * j - left * (m - j)) / m
            };
            Node::new(self.subject, piece, place, slack)
        };
        let samples = map_indices(m + 1 + 2 * beyond, true, node);
        let samples: Vec<Node> = samples.into_iter().collect::<Result<_>>()?;

        // P is even and has period 2m on the grid.
        let series = transform::series_on_grid(&piece.coefficients, m);
        let error = |index: usize| {
            let j = index.abs_diff(beyond) % (2 * m);
            &samples[index].value - &series[j.min(2 * m - j)]
        };
        let errors = map_indices(samples.len(), true, error);
        if !errors.iter().all(ComplexInterval::is_finite) {
            return Err(piece.beyond_reach("the series overflows".into()));
        }
        let peak = errors.iter().map(|error| error.largest().log2_abs()).fold(slack, f64::max);
        let unit = slack.max(peak - 2.0 * f64::from(piece.geometry().bits)) as i32 - 4;
        let (re, im) = join(
            || everett::bound(errors.iter().map(ComplexInterval::re), r, unit),
            || everett::bound(errors.iter().map(ComplexInterval::im), r, unit),
        );
        // Bernstein's inequality, term by term: |P⁽²ʳ⁾| ≤ (πn/(mh))²ʳ Σ|cₖ|.
        let omega = Interval::pi(BITS) * piece.degree() as i32 / m as i32;
        let of_series = everett::remainder_of_wave(r, &omega) * &self.norm;

        let step = piece.geometry().span() / m as i32;
        let integral = match piece.is_plain() {
            true => everett::integral(&samples.iter().map(|s| &s.integrand).collect::<Vec<_>>(), r),
            false => piece.coefficients[0].int(0),
        };
        let integral = integral.times_real(&step);
        // The last nodes of the Chebyshev map may lie a rounding beyond its ends, where P is not p.
        let inset = match piece.coarse.chart {
            Chart::Chebyshev => 1 + (m >> (piece.stored_bits - 4).min(usize::BITS - 1)),
            _ => 0,
        };
        let nodes = errors.iter().zip(&samples).skip(beyond + inset).take(m + 1 - 2 * inset);
        let mut seen = Seen::nothing();
        for (error, Node { value, distances, .. }) in nodes {
            seen.note(&self.claim, [error, value], distances);
        }
        let bound = ComplexInterval::new(re, im).modulus() + remainder + of_series;
        if !(bound.is_finite() && integral.is_finite()) {
            return Err(piece.beyond_reach("the bound overflows".into()));
        }
        Ok(Interior {
            bound,
            integral: Some(around(&integral, remainder, self.subject.is_real())),
            seen,
        })
    }
}
