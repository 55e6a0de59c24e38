//! Bounds `|F − P|` between the cuts cell by cell, where no strip serves for the whole piece.
//!
//! 1. The range `0 ≤ u ≤ 1` of `u = (s + L₀)/S` is halved until on each cell `F` is nearly constant, or
//!    is analytic on an ellipse round it. So the cells shrink towards a singularity, and one holds it.
//! 2. There `F − P` is near to a polynomial of a known degree, and its values at three times as many
//!    Chebyshev points bound it.
//!
//! Each value of `P` costs `n` products, so a strip is the cheaper where there is one.

use rug::Float;

use super::chart::{Chart, Spot, Zone};
use super::everett::BITS;
use super::geometry::Geometry;
use super::integrand::Span;
use super::node::{Node, Seen, distances};
use super::piece::ExactPiece;
use super::subject::Subject;
use super::transform::Clenshaw;
use super::weight::Claim;
use crate::enclosure::{ComplexInterval, Fault, Frame, Interval};
use crate::error::{Error, Result};
use crate::scalar::{Real, map_indices};

/// The parameters `ρ` of the ellipses that are tried.
const ELLIPSES: [f64; 7] = [2.5, 4.0, 8.0, 32.0, 1024.0, 1e6, 1e12];
/// The points for each degree. The bound is `1/cos(π/2·OVERSAMPLING)` times their largest error.
const OVERSAMPLING: u32 = 3;
/// The highest degree on a cell: so much, and so much for each bit that the error is below `F`.
const DEGREE: [f64; 2] = [16.0, 0.8];
/// The most cells that are looked at: so many, and so many for each bit of the approximant.
const MOST_CELLS: [usize; 2] = [3000, 20];
/// The most points, and the most points times terms of the series.
const MOST_POINTS: usize = 1 << 19;
const MOST_PRODUCTS: usize = 1 << 28;
/// A cell is halved this often beyond the bits of the approximant.
const SPARE_HALVINGS: u32 = 16;
/// Of the bits of boxes, so many may go to the place of a cell.
const PLACE_BITS: u32 = 24;
/// Saves time: an expansion is tried beside a finite plain enclosure only within this distance of an
/// end, or if that is so many bits above the size of `F`.
const NEAR: f64 = 0.0625;
const INFLATED: f64 = 6.0;

struct Cell {
    span: Span,
    /// An enclosure of `F`, unless that is to be sampled.
    values: Option<ComplexInterval>,
    /// What is sampled is within `rest` of a polynomial of this degree.
    degree: u32,
    rest: Interval,
}

pub(super) struct Cells<'a> {
    pub(super) subject: &'a dyn Subject,
    pub(super) piece: &'a ExactPiece,
    /// `log₂` of about the size of `F`, and of what a remainder may add to the bound.
    pub(super) size: f64,
    pub(super) aim: f64,
}

/// An upper bound on the distance between any two points of a box.
fn diameter(z: &ComplexInterval) -> Interval {
    let [re, im] = [z.re(), z.im()].map(|part| Interval::new(&part.width(), BITS));
    ComplexInterval::new(re, im).modulus()
}

/// `s`.
fn position(geometry: &Geometry, u: &Interval) -> Interval {
    u * geometry.span() - &geometry.lengths[0]
}

/// The semiaxes of the ellipse `ρ` round a segment of this half length, each from minus to plus.
fn semiaxes(ellipse: f64, half: &Interval) -> [Interval; 2] {
    let radius = Interval::new(ellipse, half.bits());
    [1, -1].map(|sign| ((&radius + radius.recip() * sign) * half).scaled(-1).symmetric())
}

impl Cells<'_> {
    /// A bound on `|F − P|`, and what its points show.
    pub(super) fn bound(&self, claim: &Claim) -> Result<(Interval, Seen)> {
        let (cells, series) = (self.divide()?, Clenshaw::new(&self.piece.coefficients));
        let (mut bound, mut seen) = (Interval::new(0, BITS), Seen::nothing());
        let secant = (Interval::pi(BITS) / (2 * OVERSAMPLING as i32)).cos().recip();
        for cell in &cells {
            let count = OVERSAMPLING * cell.degree;
            let point = |j: usize| self.point(cell, &series, [2 * j as u32 + 1, 2 * count]);
            let mut peak = Float::new(BITS);
            for found in map_indices(count as usize, true, point) {
                let ([error, value], distances) = found?;
                peak.max_mut(&error.largest());
                distances.inspect(|distances| seen.note(claim, [&error, &value], distances));
            }
            bound = bound.hull(&((Interval::new(&peak, BITS) + &cell.rest) * &secant + &cell.rest));
        }
        match bound.is_finite() {
            true => Ok((bound, seen)),
            false => Err(self.piece.beyond_reach("the bound overflows".into())),
        }
    }

    /// `F − P` and `F` where a cell has the angle `π·turn[0]/turn[1]`, and the distances there unless
    /// `P` may not be `p`.
    fn point(
        &self,
        cell: &Cell,
        series: &Clenshaw,
        turn: [u32; 2],
    ) -> Result<([ComplexInterval; 2], Option<[Interval; 2]>)> {
        let u = |bits: u32| {
            let [centre, half] = cell.span.centred(bits);
            centre + half * (Interval::pi(bits) * turn[0] as i32 / turn[1] as i32).cos()
        };
        let geometry = self.piece.geometry();
        let here = u(geometry.bits);
        let s = position(geometry, &here);
        let (value, distances) = match &cell.values {
            Some(values) => {
                let (zone, v) = geometry.chart.zone(s.clone());
                let spot = geometry.chart.spot(zone, &v.into(), false);
                (values.clone(), distances(spot.anchor, spot.distance.re()))
            }
            None => {
                let place = |finer: &Geometry| match finer.bits == geometry.bits {
                    true => s.clone(),
                    false => position(finer, &u(finer.bits)),
                };
                let node = Node::new(self.subject, self.piece, place, self.aim - 2.0)?;
                (node.value, node.distances)
            }
        };
        // The cuts of the Chebyshev map may lie a rounding beyond its ends.
        let is_within = !matches!(geometry.chart, Chart::Chebyshev)
            || s.abs().high() < Interval::pi(geometry.bits).scaled(-1).low();
        Ok(([&value - series.at(&here), value], is_within.then_some(distances)))
    }

    /// Cells that cover the range.
    fn divide(&self) -> Result<Vec<Cell>> {
        let bits = self.piece.stored_bits;
        let mut pending = vec![(Span([0, 1].map(|u| Float::with_val(2, u))), 0)];
        let (mut cells, mut points) = (Vec::new(), 0);
        let mut left = MOST_CELLS[0] + MOST_CELLS[1] * bits as usize;
        let most_points = MOST_POINTS.min(MOST_PRODUCTS / self.piece.coefficients.len());
        while let Some((span, halvings)) = pending.pop() {
            let is_last = halvings >= bits + SPARE_HALVINGS;
            let cell = match self.on_axis(&span) {
                Ok(values) if is_last || diameter(&values).high().log2_abs() <= self.aim + 1.0 => {
                    self.model(&span, Some(values), |_| Some(Interval::new(0, BITS)))
                }
                Err(reason) if is_last && reason.contains(&Fault::Domain.to_string()) => {
                    return Err(self.refusal(&span, reason));
                }
                Err(reason) if is_last => {
                    let remedy = "if f is singular there, make that point a breakpoint, exactly";
                    return Err(self.refusal(&span, format!("{reason}; {remedy}")));
                }
                _ => self.model(&span, None, |ellipse| self.swing(&span, halvings, ellipse)),
            };
            left -= 1;
            if left == 0 || points > most_points {
                let reason = "the limit on work is reached; f has too many waves or singular points \
                              there, or as it is written has no bound off the real axis";
                return Err(self.refusal(&span, reason.into()));
            }
            match cell {
                Some(cell) => {
                    points += (OVERSAMPLING * cell.degree) as usize;
                    cells.push(cell);
                }
                None => pending.extend(span.halves().map(|half| (half, halvings + 1))),
            }
        }
        log::debug!("{} cells with {points} points in all", cells.len());
        Ok(cells)
    }

    /// The cell of the least degree, if that is low enough. On the ellipse `ρ`, what is sampled of `F`
    /// is analytic and within `swing(ρ)` of a constant.
    fn model(
        &self,
        span: &Span,
        values: Option<ComplexInterval>,
        swing: impl Fn(f64) -> Option<Interval>,
    ) -> Option<Cell> {
        let most = DEGREE[0] + DEGREE[1] * (self.size - self.aim);
        let mut best: Option<(f64, f64, Interval)> = None;
        for ellipse in ELLIPSES {
            let Some(swing) = swing(ellipse) else { break };
            let swing = swing + self.swing_of_series(span, ellipse);
            // The Chebyshev terms beyond the degree N sum to at most 2Mρ⁻ᴺ/(ρ − 1).
            let scale = swing * 2 / (Interval::new(ellipse, BITS) - 1);
            let degree = ((scale.high().log2_abs() - self.aim) / ellipse.log2()).ceil().max(1.0);
            if !scale.is_finite() || degree >= best.as_ref().map_or(2.0 * most, |best| best.0) {
                break;
            }
            best = Some((degree, ellipse, scale));
            if degree <= 2.0 {
                break;
            }
        }
        let (degree, ellipse, scale) = best.filter(|best| best.0 <= most)?;
        let rest = scale * Interval::new(ellipse, BITS).powi(-(degree as i32));
        Some(Cell { span: span.clone(), values, degree: degree as u32, rest })
    }

    /// `|P(u + z) − P(u)| ≤ π|z|·Σ k|cₖ|·exp(kπ|Im z|)` on an ellipse.
    fn swing_of_series(&self, span: &Span, ellipse: f64) -> Interval {
        let turn = span.centred(BITS)[1].with_bits(BITS) * Interval::pi(BITS);
        let [reach, height] = semiaxes(ellipse, &turn).map(|axis| axis.abs());
        let (growth, terms) = (height.exp(), self.piece.coefficients.iter().enumerate().rev());
        let add = |sum: Interval, (k, c): (usize, &ComplexInterval)| {
            sum * &growth + Interval::new(&c.largest(), BITS) * k as i32
        };
        terms.fold(turn.int(0), add) * reach
    }

    /// The zone of a cell's centre, the reach of that, and half the length of the cell in `s`.
    fn reaches(&self, geometry: &Geometry, span: &Span) -> (Zone, [Interval; 2]) {
        let [centre, half] = span.centred(geometry.bits);
        let (zone, v) = geometry.chart.zone(position(geometry, &centre));
        (zone, [v, half * geometry.span()])
    }

    /// The narrower finite enclosure of `F`: the plain one, or that on a frame.
    fn narrower(
        &self,
        geometry: &Geometry,
        Spot { anchor, distance, .. }: &Spot,
        frame: impl FnOnce(usize) -> Frame,
    ) -> Result<ComplexInterval, String> {
        let finite = |value: ComplexInterval| match value.is_finite() {
            true => Ok(value),
            false => Err("f over its weight cannot be shown to stay bounded".to_owned()),
        };
        let plain = geometry.plain(self.subject, *anchor, distance).and_then(finite);
        let is_modest = |value: &ComplexInterval| value.largest().log2_abs() < self.size + INFLATED;
        if plain.as_ref().is_ok_and(is_modest) && distance.least() > NEAR {
            return plain;
        }
        match (plain, geometry.expanded(self.subject, *anchor, frame).and_then(finite)) {
            (Ok(plain), Ok(other)) if diameter(&plain).high() < diameter(&other).high() => {
                Ok(plain)
            }
            (plain, other) => other.or(plain),
        }
    }

    /// The values of `F` on a cell, but for an end of the piece.
    fn on_axis(&self, span: &Span) -> Result<ComplexInterval, String> {
        let geometry = self.piece.geometry();
        let (zone, [centre, half]) = self.reaches(geometry, span);
        let spot = geometry.chart.spot(zone, &(centre + half.symmetric()).into(), true);
        let d = spot.distance.re();
        let frame = |terms| match &spot.log {
            Some(log) => Frame::from_log(log.clone(), terms),
            None => Frame::between(d.low(), d.high(), geometry.bits, terms),
        };
        let values = self.narrower(geometry, &spot, frame)?;
        Ok(if self.subject.is_real() { values.re().clone().into() } else { values })
    }

    /// How much `F` varies on a box round the ellipse `ρ`, if it is analytic there.
    fn swing(&self, span: &Span, halvings: u32, ellipse: f64) -> Option<Interval> {
        let geometry =
            if halvings <= PLACE_BITS { &self.piece.coarse } else { self.piece.geometry() };
        let (zone, [centre, half]) = self.reaches(geometry, span);
        let [along, across] = semiaxes(ellipse, &half);
        let spot = geometry.chart.spot(zone, &ComplexInterval::new(centre + along, across), true);
        let frame = |terms| match spot.log.clone().unwrap_or_else(|| spot.distance.ln()) {
            log if log.fault().is_none() => Frame::from_log(log, terms),
            _ => Frame::from_distance(spot.distance.clone(), terms),
        };
        Some(diameter(&self.narrower(geometry, &spot, frame).ok()?))
    }

    fn refusal(&self, span: &Span, reason: String) -> Error {
        let geometry = self.piece.geometry();
        let (zone, [centre, half]) = self.reaches(geometry, span);
        let spot = geometry.chart.spot(zone, &(centre + half.symmetric()).into(), false);
        self.piece.refusal(spot.anchor, spot.distance.re(), reason)
    }
}
