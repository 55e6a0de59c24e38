//! The map and the weight of a piece as polynomials in the distance `d` to the nearer end.
//!
//! The panels are quarters of the octaves of `d`, so its leading bits are the index. Every
//! singularity of a map lies at least about `d` from such a panel, whatever α is, and degree 15
//! then leaves only rounding errors.
//!
//! Few points fall in any one deep octave. There the map is nearly a function of `log d` alone, and
//! one polynomial in that serves for a *stretch* of eight octaves.

use pulp::Arch;

use crate::approximant::{Chart, Weight};
use crate::error::Side;
use crate::map::Site;
use crate::series::panel::{BASIS, Lookup, Panel, vectorised};

/// The bits of an `f64` below those that name its quarter octave.
const WITHIN_PANEL: u32 = 50;
/// The leading bits of the distances just below ½, which are at level 0.
const FIRST_KEY: u64 = (0.5_f64.to_bits() >> WITHIN_PANEL) - 1;
/// The levels down to 2⁻¹⁰⁰⁰, well clear of subnormal numbers.
const MOST_LEVELS: usize = 4 * 999;
/// Guards correctness: a steeper power varies so much across a panel that its lesser values would
/// lose relative accuracy.
const STEEPEST_POWER: f64 = 4.0;

/// The octaves of a stretch.
const STRETCH: f64 = 8.0;
/// The stretches down to the least `f64`.
const STRETCHES: usize = 135;

/// A site as one number: the distance, with a minus sign for the left end.
pub(super) fn signed(site: &Site<f64>) -> f64 {
    if site.side == Side::Left { -site.distance.abs() } else { site.distance.abs() }
}

pub(super) fn site(signed: f64) -> Site<f64> {
    let side = if signed.is_sign_negative() { Side::Left } else { Side::Right };
    Site { side, distance: signed.abs() }
}

/// Panels that are made as the points call for them. Each level has one for the right end, and then
/// one for the left.
pub(super) struct DistancePanels<'a> {
    chart: &'a Chart<f64>,
    weight: &'a Weight<f64>,
    positions: Vec<Panel>,
    /// Empty if there is no weight, or if it is too steep.
    weights: Vec<Panel>,
    /// The most levels that are made.
    limit: usize,
    /// Two for each stretch, like the levels; empty if none is to be made. Where one is void, points go
    /// through the map itself.
    stretches: Vec<Option<Panel>>,
}

impl<'a> DistancePanels<'a> {
    pub(super) fn new(chart: &'a Chart<f64>, weight: &'a Weight<f64>) -> Self {
        DistancePanels {
            chart,
            weight,
            positions: Vec::new(),
            weights: Vec::new(),
            limit: 0,
            stretches: Vec::new(),
        }
    }

    pub(super) fn allow_stretches(&mut self) {
        self.stretches.resize(2 * STRETCHES, None);
    }

    /// `ψ` at a site that is beyond the levels, if its stretch has a panel.
    fn on_stretch(&mut self, signed: f64) -> Option<f64> {
        let depth = Some(signed).filter(|_| !self.stretches.is_empty() && signed.is_normal())?;
        let place = -depth.abs().log2() / STRETCH;
        // The first would reach past the middle of the piece.
        let index = Some(place as usize).filter(|&index| index > 0)?;
        let (chart, centre) = (self.chart, index as f64 + 0.5);
        let panel =
            self.stretches[2 * index + usize::from(signed < 0.0)].get_or_insert_with(|| {
                let distance = |tau: f64| (-STRETCH * (centre + tau / 2.0)).exp2().copysign(signed);
                let position = |tau: f64| chart.map.position(&site(distance(tau)));
                let panel = BASIS.interpolate(&BASIS.nodes.map(position));
                if panel.last_terms() <= f64::EPSILON * chart.span() { panel } else { Panel::VOID }
            });
        (!panel.is_void()).then(|| panel.eval(2.0 * (place - centre)))
    }

    pub(super) fn allow(&mut self, levels: usize) {
        self.limit = self.limit.max(levels.min(MOST_LEVELS));
    }

    /// Allows the levels down to a distance.
    pub(super) fn allow_down_to(&mut self, distance: f64) {
        self.allow(FIRST_KEY.saturating_sub(distance.to_bits() >> WITHIN_PANEL) as usize + 1);
    }

    fn extend(&mut self, levels: usize) {
        let (map, weight) = (&self.chart.map, self.weight);
        let is_odd = levels > 0 && map.position(&site(0.25)) == -map.position(&site(-0.25));
        let is_gentle = weight.exponents.iter().all(|power| power.abs() <= STEEPEST_POWER);
        for level in self.positions.len() / 2..levels {
            let edge =
                |step: u64| f64::from_bits((FIRST_KEY - level as u64 + step) << WITHIN_PANEL);
            let (centre, radius) = (edge(0).midpoint(edge(1)), (edge(1) - edge(0)) / 2.0);
            let panel = |sign: f64, function: &dyn Fn(&Site<f64>) -> f64| {
                let value = |tau: f64| function(&site(sign * (centre + radius * tau)));
                BASIS.interpolate(&BASIS.nodes.map(value))
            };
            let position = |sign: f64| panel(sign, &|site| map.position(site));
            let right = position(1.0);
            self.positions.extend([right, if is_odd { right.negated() } else { position(-1.0) }]);
            if is_gentle && !weight.is_one() {
                let at = |site: &Site<f64>| weight.at(site).unwrap_or(1.0);
                self.weights.extend([1.0, -1.0].map(|sign| panel(sign, &at)));
            }
        }
    }

    /// [`Chart::u`] at each site. It leaves their panels in `lookup`.
    pub(super) fn positions(
        &mut self,
        sites: &[f64],
        us: &mut [f64],
        lookup: &mut Lookup,
        arch: Arch,
    ) {
        let highest = vectorised(
            arch,
            #[inline(always)]
            || find_panels(sites, lookup),
        );
        if highest >= self.positions.len() as u64 && self.positions.len() < 2 * self.limit {
            let levels = lookup.indices[..sites.len()].iter().map(|&index| index as usize / 2 + 1);
            self.extend(levels.filter(|&levels| levels <= self.limit).max().unwrap_or(0));
        }
        let (panels, chart) = (&self.positions[..], self.chart);
        let (left, span) = (chart.lengths[0], chart.span());
        let to_u = |position: f64| ((position + left) / span).clamp(0.0, 1.0);
        vectorised(
            arch,
            #[inline(always)]
            || {
                lookup.eval(panels, us);
                us.iter_mut().for_each(|u| *u = to_u(*u));
            },
        );
        let count = panels.len() as u64;
        if highest >= count {
            for ((u, &signed), &index) in us.iter_mut().zip(sites).zip(&lookup.indices) {
                if index >= count {
                    *u = self.on_stretch(signed).map_or_else(|| chart.u(&site(signed)), to_u);
                }
            }
        }
    }

    /// The weight at the sites of which [`Self::positions`] has just found the panels.
    pub(super) fn weights(
        &self,
        sites: &[f64],
        weights: &mut [f64],
        lookup: &mut Lookup,
        arch: Arch,
    ) {
        vectorised(
            arch,
            #[inline(always)]
            || lookup.eval(&self.weights, weights),
        );
        for ((weight, &signed), &index) in weights.iter_mut().zip(sites).zip(&lookup.indices) {
            if index >= self.weights.len() as u64 || !weight.is_normal() {
                *weight = self.weight.at(&site(signed)).unwrap_or(1.0);
            }
        }
    }
}

/// Fills in the panel of each site and the place within it, and returns the highest index. That is
/// past every panel for a distance of 0, and for one that rounding has left above ½.
#[inline(always)]
fn find_panels(sites: &[f64], lookup: &mut Lookup) -> u64 {
    let mut highest = 0;
    for ((index, tau), signed) in lookup.indices.iter_mut().zip(&mut lookup.taus).zip(sites) {
        let bits = signed.abs().to_bits();
        // A panel holds its upper edge, so that ½ is in the first.
        let key = bits.wrapping_sub(1) >> WITHIN_PANEL;
        let level = FIRST_KEY.wrapping_sub(key) & u64::from(u32::MAX >> 1);
        *index = 2 * level + (signed.to_bits() >> 63);
        highest = highest.max(index.cast_signed());
        // The distance, scaled to lie between 8 and 10.
        let scaled = bits.wrapping_sub(key << WITHIN_PANEL).wrapping_add(8.0_f64.to_bits());
        *tau = f64::from_bits(scaled) - 9.0;
    }
    highest.cast_unsigned()
}
