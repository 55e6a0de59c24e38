//! The proof for one piece, and for a whole approximant.

use rug::Float;
use rug::float::Round;

use super::certificate::{Certificate, ProvedPiece, around};
use super::everett::{self, BITS};
use super::piece::{ExactPiece, Geometry};
use super::strip::{Cover, Obstacle};
use super::tail::{Holder, Tail};
use super::{Subject, transform};
use crate::approximant::Approximant;
use crate::enclosure::{ComplexInterval, Interval};
use crate::error::{Error, Result, Side};
use crate::scalar::{Real, RealExt, Value, join, map_indices};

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
/// How often a bound that is loose is tried again with a finer grid.
const RETRIES: usize = 2;

pub(crate) fn prove<V: Value>(
    subject: &dyn Subject,
    approximant: &Approximant<V>,
    holder: &[Option<Holder>; 2],
) -> Result<Certificate> {
    let pieces = approximant.pieces().iter().map(|piece| ExactPiece::new(subject, piece));
    let pieces = pieces.collect::<Result<Vec<_>>>()?;
    let outermost = [0, pieces.len() - 1];
    let proved = pieces.into_iter().enumerate().map(|(index, piece)| {
        let tail = |side: Side| {
            let holder = holder[side as usize].filter(|_| index == outermost[side as usize]);
            Tail::new(subject, &piece, side, holder)
        };
        let tails = [tail(Side::Left)?, tail(Side::Right)?];
        let interior = Proof::new(subject, &piece).interior(&tails)?;
        Ok(conclude(piece, tails, interior, subject.is_real()))
    });
    Ok(Certificate::new(proved.collect::<Result<_>>()?, subject.is_real()))
}

/// Joins the interior and the tails.
fn conclude(piece: ExactPiece, tails: [Tail; 2], interior: Interior, real: bool) -> ProvedPiece {
    let Interior { mut bound, mut integral, least_error, least_size } = interior;
    for tail in &tails {
        bound = bound.hull(&tail.bound);
        integral = integral + around(&tail.value, &tail.bound, real).times_real(&tail.length);
    }
    ProvedPiece {
        bound: bound.largest(),
        integral: integral.times_real(piece.geometry().width()),
        least_error,
        least_size,
        assumptions: tails.into_iter().filter_map(|tail| tail.assumption).collect(),
        piece,
    }
}

/// What is proved between the cuts.
struct Interior {
    /// Its upper bound is at least `|F − P|`.
    bound: Interval,
    /// `∫F dt`.
    integral: ComplexInterval,
    /// `|F − P|` and `|F|` are at least this large somewhere.
    least_error: Float,
    least_size: Float,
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
    /// `Σ|cₖ|`.
    norm: Interval,
}

impl<'a> Proof<'a> {
    fn new(subject: &'a dyn Subject, piece: &'a ExactPiece) -> Self {
        let sizes = piece.coefficients.iter().map(|c| Interval::new(&c.largest(), BITS));
        Proof { subject, piece, norm: sizes.fold(Interval::new(0, BITS), |sum, size| sum + size) }
    }

    /// The choices made here bear on how tight the bound is, never on whether it holds.
    fn interior(&self, tails: &[Tail; 2]) -> Result<Interior> {
        let in_tails = tails[0].bound.hull(&tails[1].bound).largest().log2_abs();
        let size = self.norm.largest().log2_abs().max(in_tails);
        let size = if size.is_finite() { size } else { 0.0 };
        let floor = in_tails.max(size - f64::from(self.piece.stored_bits) - 4.0);
        let mut aim = floor.max(self.piece.claimed_error.min(size) - 2.0) - MARGIN;
        let mut m = (OVERSAMPLING * self.piece.degree()).next_power_of_two().max(64);
        let (mut best, mut spare): (Option<Interior>, _) = (None, SPARE_HALVINGS + m);
        for _ in 0..=RETRIES {
            let attempt = self.plan(m, size, aim, &mut spare).and_then(|plan| {
                m = 2 * plan.m;
                self.on_grid(&plan, aim)
            });
            let found = match attempt {
                Ok(found) => found,
                Err(error) => return best.ok_or(error),
            };
            let error = found.least_error.log2_abs().max(floor);
            let is_tight = found.bound.largest().log2_abs() <= error + 2.0;
            aim = aim.min(error - MARGIN);
            best = best.filter(|best| best.bound.high() < found.bound.high()).or(Some(found));
            if is_tight {
                break;
            }
        }
        best.ok_or(Error::Cancelled)
    }

    /// The coarsest grid from `m` steps on whose remainder is proved to be at most about `2^aim`.
    fn plan(&self, mut m: usize, size: f64, aim: f64, spare: &mut usize) -> Result<Plan> {
        let geometry = &self.piece.coarse;
        let most = MOST_STEPS.min(MOST_STEPS_TIMES_BITS / self.piece.geometry().bits as usize);
        let (most, span) = (most.min((32 * m).max(1 << 16)), geometry.span());
        // With ρ = rh the remainder is about 2e^−2r times the bound on F.
        let bits = size + span.largest().log2_abs().clamp(0.0, 64.0) + 10.0 - aim;
        let least_order = (bits * std::f64::consts::LN_2 / 2.0).max(2.0);
        let mut obstacle: Option<Obstacle> = None;
        while m <= most && (*spare > 0 || obstacle.is_none()) {
            let step = &span / m as i32;
            for r in ORDER_FACTORS.map(|factor| (factor * least_order).ceil() as usize) {
                let radius = step.low().to_f64() * r as f64;
                if !(1e-100..1e100).contains(&radius) {
                    return Err(self.beyond_reach("the cuts are too near or too far".into()));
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
                match cover.bound(obstacle.as_ref(), spare) {
                    Ok(most) => {
                        return Ok(Plan { m, r, remainder: factor * Interval::new(&most, BITS) });
                    }
                    // A wider rectangle would hold the same singularity.
                    Err(found) if obstacle.insert(found.clone()).fault.is_some() => break,
                    Err(_) => {}
                }
            }
            m *= 2;
        }
        let Some(Obstacle { tile, fault }) = obstacle else {
            let reason = format!("it needs a grid of {m} steps, and the limit is {most}");
            return Err(self.beyond_reach(reason + "; use breakpoints or a larger tolerance"));
        };
        let cause = fault.unwrap_or_else(|| "f grows too fast off the real axis".into());
        let reason = format!(
            "{cause}; f may have a singularity or a feature that the fit has missed, \
             so put a breakpoint there"
        );
        let d = geometry.chart.distance_at(&Interval::new(tile.reach(), BITS));
        Err(self.piece.refusal(tile.side, &d, reason))
    }

    fn beyond_reach(&self, reason: String) -> Error {
        let [left, right] = &self.piece.end_names;
        Error::Unproved { place: format!("on [{left}, {right}]"), reason }
    }

    fn on_grid(&self, &Plan { m, r, ref remainder }: &Plan, aim: f64) -> Result<Interior> {
        let (piece, beyond) = (self.piece, r - 1);
        let slack = aim - (r as f64).log2() - 2.0;
        let node = |index: usize| self.sample(index as i32 - beyond as i32, m, slack);
        let samples = map_indices(m + 1 + 2 * beyond, true, node);
        let (values, integrands): (Vec<_>, Vec<_>) = samples.into_iter().collect::<Result<_>>()?;

        // P is even and has period 2m on the grid.
        let series = transform::series_on_grid(&piece.coefficients, m);
        let error = |index: usize| {
            let j = index.abs_diff(beyond) % (2 * m);
            &values[index] - &series[j.min(2 * m - j)]
        };
        let errors = map_indices(values.len(), true, error);
        if !errors.iter().all(ComplexInterval::is_finite) {
            return Err(self.beyond_reach("the series overflows".into()));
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
        let integral = everett::integral(&integrands, r).times_real(&step);
        let least = |values: &[ComplexInterval]| {
            let sizes = values[beyond..=beyond + m].iter().map(ComplexInterval::least);
            sizes.fold(Float::new(BITS), |most, size| most.max(&size))
        };
        let bound = ComplexInterval::new(re, im).modulus() + remainder + of_series;
        if !(bound.is_finite() && integral.is_finite()) {
            return Err(self.beyond_reach("the bound overflows".into()));
        }
        Ok(Interior {
            bound,
            integral: around(&integral, remainder, self.subject.is_real()),
            least_error: least(&errors),
            least_size: least(&values),
        })
    }

    /// `F` and `F·dt/ds` at node `j` of `m`, to within `2^slack` if any precision allows it.
    fn sample(&self, j: i32, m: usize, slack: f64) -> Result<(ComplexInterval, ComplexInterval)> {
        let is_narrow = |value: &ComplexInterval| {
            value.re().width().max(&value.im().width()).log2_abs() <= slack
        };
        let attempt = |geometry: &Geometry| {
            let (chart, [left, right]) = (&geometry.chart, &geometry.lengths);
            let s = (right * j - left * (m as i32 - j)) / m as i32;
            let (side, v) = if s.low() < &0 { (Side::Left, -s) } else { (Side::Right, s) };
            let level = chart.level(&v.into());
            let d = chart.distance(&level);
            let plain = self.subject.enclose(&geometry.x(side, d.re())).ok().filter(is_narrow);
            let value = plain.map(Ok).unwrap_or_else(|| {
                let x = geometry.expanded_x(side, chart.frame(&level, false));
                self.subject.expand(&x).map(|value| value.value().clone())
            });
            let value = value.map_err(|reason| self.piece.refusal(side, d.re(), reason))?;
            let integrand = &value * chart.speed(&level, &d);
            if !(value.is_finite() && integrand.is_finite()) {
                return Err(self.piece.refusal(side, d.re(), "f may overflow".into()));
            }
            Ok((value, integrand))
        };
        let mut found = attempt(self.piece.geometry());
        for geometry in &self.piece.fine[1..] {
            if !found.as_ref().is_ok_and(|(value, _)| is_narrow(value)) {
                found = attempt(geometry);
            }
        }
        found
    }
}
