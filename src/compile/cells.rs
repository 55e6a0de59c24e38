//! A short cut to most values: equal cells across the whole interval, each with its own panel.
//!
//! The way through the octaves takes a search and two dependent reads. A cell's index is `x` over its
//! width, rounded, which vector instructions can do. A cell is *void* if it holds an end or a
//! breakpoint, or is wider than the panels of the octaves there; its points go the long way. The
//! others interpolate the one or two panels that they overlap.

use std::array::from_fn;

use super::tables::{Cells, FRACTION_BITS, Tables, power_of_two};
use crate::limits::TABLE_BYTES;
use crate::scalar::Parts;
use crate::series::panel::{BASIS, Panel, TERMS, vectorised};

/// Cells are halved until at most this share of the interval is in void ones. A point there costs as
/// much as five others, and finer cells crowd the cache.
const FEW_VOID: f64 = 1.0 / 40.0;
/// With more than this share void, the detour costs more than the short cut saves.
const TOO_MANY_VOID: f64 = 0.5;
/// There are at most so many cells, and two more for each panel of the octaves.
const SPARE_CELLS: usize = 256;
/// The cells' errors are taken to be this many times those of the panels that they interpolate.
pub(super) const ERROR_GROWTH: f64 = 2.0;

/// The cells for tables whose distances are not compensated, if they pay.
pub(super) fn cells(tables: &Tables) -> Option<Cells> {
    let [left, right] = tables.limits;
    let exponent = width_exponent(tables)?;
    let (width, scale) = (power_of_two(exponent), power_of_two(1 - exponent));
    // The rounding that finds a cell has a range of 2⁵¹.
    if left.abs().max(right.abs()) / width > power_of_two(i64::from(FRACTION_BITS) - 2) {
        return None;
    }
    let [first, last] = [left, right].map(|end| (end / width).round() as i64);
    let count = (last - first + 1) as usize;
    let mut panels = tables.panels.as_ref().map(|_| Vec::with_capacity(count));
    vectorised(
        tables.arch,
        #[inline(always)]
        || {
            for centre in first..=last {
                match cell(tables, centre as f64 * width, width / 2.0) {
                    Some(cell) => panels.push(cell),
                    None => panels.push(tables.panels.as_ref().map(|_| Panel::VOID)),
                }
            }
        },
    );
    Some(Cells::new(scale, first as f64 * width, panels))
}

/// `log₂` of the widest cells that leave few void, or of the narrowest that are allowed.
fn width_exponent(tables: &Tables) -> Option<i64> {
    let length = tables.limits[1] - tables.limits[0];
    let cell_bytes = size_of::<Panel>() * tables.panels.iter().count();
    let room = TABLE_BYTES.saturating_sub(tables.bytes()) / cell_bytes;
    let most = (SPARE_CELLS + 2 * tables.panels.re.len()).min(room.saturating_sub(2));
    let mut chosen = None;
    // Infinite and tiny intervals have no cells.
    let widest = Some(length.log2().floor()).filter(|log2| log2.abs() < 900.0)? as i64;
    for exponent in (i64::MIN..widest).rev() {
        let width = power_of_two(exponent);
        if length / width > most as f64 {
            break;
        }
        let void = (0..tables.halves.len()).map(|half| void_length(tables, half, width));
        let share = void.sum::<f64>() / length;
        chosen = (share <= TOO_MANY_VOID).then_some(exponent);
        if share <= FEW_VOID {
            break;
        }
    }
    chosen
}

/// About how much of a half would lie in void cells of this width.
fn void_length(tables: &Tables, index: usize, width: f64) -> f64 {
    let (half, ceiling) = (&tables.halves[index], tables.fringes[index].ceiling);
    let (mut void, mut edge) = (1.5 * width, width);
    while edge < ceiling {
        if !half.is_usual(edge) || tables.octaves[half.octave(edge, 0)].scale * width > 2.0 {
            void += edge.min(ceiling - edge);
        }
        edge *= 2.0;
    }
    void.min(ceiling)
}

/// A panel of the octaves, and its `τ` as `start + slope·(the cell's τ)`.
struct Overlap {
    index: usize,
    start: f64,
    slope: f64,
}

/// The panel at the edge `τ = ±1` of a cell, and the half that it is in.
#[inline(always)]
fn overlap(tables: &Tables, centre: f64, radius: f64, edge: f64) -> Option<(Overlap, usize)> {
    let x = centre + edge * radius;
    let index = tables.half_of(x);
    let half = &tables.halves[index];
    let distance = half.direction * x + half.origin.high;
    // An edge at the end itself would let rounding admit points beyond it.
    let octave = (half.is_usual(distance) && distance > radius / 4.0)
        .then(|| tables.octaves[half.octave(distance, 0)])?;
    let (spot, slope) = (octave.spot(distance), half.direction * octave.scale * radius);
    let overlap = Overlap { index: spot.index as usize, start: spot.tau - edge * slope, slope };
    (slope.abs() <= 1.0).then_some((overlap, index))
}

#[inline(always)]
fn cell(tables: &Tables, centre: f64, radius: f64) -> Option<Parts<Panel>> {
    /// Rounding may leave a node this far beyond both panels.
    const SLACK: f64 = 1e-6;
    const HALF: usize = TERMS / 2;
    let (left, left_half) = overlap(tables, centre, radius, -1.0)?;
    let (right, right_half) = overlap(tables, centre, radius, 1.0)?;
    // On a finite interval, each piece has two halves.
    if left_half / 2 != right_half / 2 {
        return None;
    }
    let nodes = &BASIS.nodes;
    let [left_taus, right_taus]: [[f64; TERMS]; 2] =
        [&left, &right].map(|side| from_fn(|i| side.start + side.slope * nodes[i]));
    let is_covered = |i: usize| left_taus[i].abs().min(right_taus[i].abs()) <= 1.0 + SLACK;
    if !(0..TERMS).all(is_covered) {
        return None;
    }
    let mut parts = [Panel::VOID; 2];
    for (part, panels) in parts.iter_mut().zip(tables.panels.iter()) {
        let mut values = [0.0; TERMS];
        // Half of the nodes at a time, since one panel often serves for all of those.
        for (half, values) in values.as_chunks_mut::<HALF>().0.iter_mut().enumerate() {
            let (on_left, on_right) =
                (&left_taus.as_chunks().0[half], &right_taus.as_chunks().0[half]);
            let is_left = |i: usize| f64::abs(on_left[i]) <= f64::abs(on_right[i]);
            let (left, right) = (&panels[left.index], &panels[right.index]);
            *values = match (is_left(0), is_left(HALF - 1)) {
                (true, true) => left.eval_each(on_left),
                (false, false) => right.eval_each(on_right),
                _ => {
                    let (lefts, rights) = (left.eval_each(on_left), right.eval_each(on_right));
                    from_fn(|i| if is_left(i) { lefts[i] } else { rights[i] })
                }
            };
        }
        *part = BASIS.interpolate(&values);
        // Its values are known to be in range, but its terms may not be.
        if !part.bound().is_finite() {
            return None;
        }
    }
    Some(Parts { re: parts[0], im: tables.panels.im.as_ref().map(|_| parts[1]) })
}
