//! The double-exponential rule on an interval, in `f64`. Its own deep nodes serve as the rungs.

use std::f64::consts::LN_2;
use std::sync::LazyLock;

use super::{Kernel, Sum};
use crate::error::{Result, Side};
use crate::integrate::closure::power_into_end;
use crate::integrate::nodes::Branch;
use crate::integrate::rough::{fourth_differences, only_spot};

/// The table has so many steps an octave, and reaches a distance of about 1e-297.
const STEPS: usize = 24;
const NODES: usize = 275;
/// The strides of a first grid on the whole interval and on most of it, and on a smaller share than this.
const STRIDES: [usize; 2] = [2, 3];
const SMALL_SHARE: f64 = 0.6;
/// Every grid is dense up to this node, at a distance of 5e-10, and has rungs so far apart beyond.
const DENSE: usize = 154;
const RUNG_STRIDE: usize = 12;
/// An end that only the kernel has made is followed to this node, which is below the last bit.
const MADE_END: usize = 176;
/// The rounding of the sum, as a share of the sum of the moduli.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// A function grows gently if it gains no more than this over the last four octaves towards an end.
const GENTLE_GROWTH: f64 = 1.25;
/// A grid is refined if its halves agree to within this, and searched for a peak if not to within that.
const AGREEMENTS: [f64; 2] = [1e-7, 1e-6];
/// The nodes of the first grid, at distances from 6e-3 to 2e-9, that check a panel near its end.
const WITNESSES: [usize; 5] = [52, 60, 66, 71, 76];
/// A peak reaches so many nodes to each side, and lies within so many of the middle.
const PEAK_CELLS: usize = 7;
const PEAK_ZONE: usize = 48;

/// The distances and slopes for each stride from 1 to 3.
static TABLES: LazyLock<[[Vec<f64>; 2]; 3]> = LazyLock::new(|| {
    let nodes = Branch::Interval.nodes::<f64>(STEPS, NODES, 53);
    let columns = [&nodes.distances, &nodes.slopes];
    [1, 2, 3]
        .map(|stride| columns.map(|all| all[..NODES].iter().step_by(stride).copied().collect()))
});

/// How one end of a grid is read.
#[derive(Clone, Copy)]
struct End {
    side: Side,
    /// The distance of this end from that of the interval, if it is not that end.
    offset: Option<f64>,
    /// The spacing of the numbers at the end, if only `x` is read and the end is not zero.
    spacing: f64,
    /// The power that the function follows from there on.
    exponent: f64,
}

pub(super) struct Grid {
    /// The terms `f·dt/ds` from the middle to each end.
    terms: [[f64; NODES]; 2],
    counts: [usize; 2],
    stride: usize,
    /// Whether the last integral failed for plain roughness, on the first grid.
    is_rough: bool,
}

impl Kernel<'_> {
    /// An end of the interval with the error of following a power into it, unless `x` is too coarse there.
    fn end(&self, side: Side) -> Result<Option<(End, f64)>> {
        let (origin, mut end) = (
            self.ends[side as usize].abs(),
            End { side, offset: None, spacing: 0.0, exponent: 0.0 },
        );
        if !self.is_plain || origin == 0.0 {
            return Ok(Some((end, 0.0)));
        }
        end.spacing = origin.next_up() - origin;
        let mut values = [1.0, 4.0, 16.0].map(|count| count * end.spacing);
        (self.sample)(side, &mut values)?;
        let density = values[0].abs() * end.spacing;
        // What grows no faster than a logarithm leaves about its density beyond the last number.
        if values[0].abs() <= GENTLE_GROWTH * values[2].abs() {
            return Ok(Some((end, 2.0 * density)));
        }
        Ok(power_into_end(&values)
            .map(|(exponent, doubt)| (End { exponent, ..end }, density * doubt.factor())))
    }

    /// The terms at nodes, given their distances and slopes.
    fn read(
        &self,
        end: &End,
        width: f64,
        [distances, slopes]: [&[f64]; 2],
        terms: &mut [f64],
    ) -> Result<()> {
        let slots = terms.iter_mut().zip(distances);
        match end.offset {
            Some(offset) => slots.for_each(|(slot, t)| *slot = offset - t * width),
            None => slots.for_each(|(slot, t)| {
                *slot = if t * width > end.spacing { t * width } else { end.spacing }
            }),
        }
        (self.sample)(end.side, terms)?;
        terms.iter_mut().zip(slopes).for_each(|(term, slope)| *term *= slope);
        if end.exponent != 0.0 {
            // The function was called at a rounded x.
            let (origin, sign) =
                (self.ends[end.side as usize], if end.side == Side::Left { 1.0 } else { -1.0 });
            for (term, t) in terms.iter_mut().zip(distances) {
                let actual = sign * (origin + sign * (t * width).max(end.spacing) - origin);
                let share = t * width / actual;
                *term *= match share - 1.0 {
                    miss if miss.abs() < 1e-4 => {
                        let factor = |k: f64| (end.exponent - k) * miss * (1.0 / (k + 1.0));
                        1.0 + factor(0.0) * (1.0 + factor(1.0) * (1.0 + factor(2.0)))
                    }
                    _ => power(share, end.exponent),
                };
            }
        }
        Ok(())
    }
}

/// Out of line, since the compiler would else compute it for every node.
#[inline(never)]
#[cold]
fn power(base: f64, exponent: f64) -> f64 {
    base.powf(exponent)
}

/// The sums of the even and the odd terms, and of their moduli.
fn sums(terms: &[f64]) -> [f64; 3] {
    let (mut values, mut moduli) = ([0.0; 4], [0.0; 4]);
    let (chunks, rest) = terms.as_chunks::<4>();
    let mut add = |chunk: &[f64]| {
        for ((value, modulus), term) in values.iter_mut().zip(&mut moduli).zip(chunk) {
            *value += term;
            *modulus += term.abs();
        }
    };
    chunks.iter().for_each(|chunk| add(chunk));
    add(rest);
    [values[0] + values[2], values[1] + values[3], moduli.iter().sum()]
}

impl Grid {
    pub(super) fn new() -> Self {
        Grid { terms: [[0.0; NODES]; 2], counts: [0; 2], stride: STRIDES[0], is_rough: false }
    }

    /// Samples one half from its count on, up to a node of the table.
    fn extend(
        &mut self,
        kernel: &Kernel,
        (half, end): (usize, &End),
        width: f64,
        node: usize,
    ) -> Result<()> {
        let range = self.counts[half]..(node / self.stride + 1).max(self.counts[half]);
        let table = TABLES[self.stride - 1].each_ref().map(|column| &column[range.clone()]);
        self.counts[half] = range.end;
        kernel.read(end, width, table, &mut self.terms[half][range])
    }

    /// The node of the table from which an end's terms stay within `level`, if they are seen to die out,
    /// and the sum of the later rungs, which are less than 1 apart in `s`.
    fn cut(kernel: &Kernel, end: &End, width: f64, level: f64) -> Result<Option<(usize, f64)>> {
        const RUNGS: usize = (NODES - 1 - DENSE) / RUNG_STRIDE;
        let node = |rung: usize| DENSE + (rung + 1) * RUNG_STRIDE;
        if end.offset.is_some() || end.spacing > 0.0 && end.exponent == 0.0 {
            return Ok(Some((MADE_END, 0.0)));
        }
        let [distances, slopes] = TABLES[0]
            .each_ref()
            .map(|column| std::array::from_fn::<_, RUNGS, _>(|k| column[node(k)]));
        let mut terms = [0.0; RUNGS];
        kernel.read(end, width, [&distances, &slopes], &mut terms)?;
        let [.., before, last] = terms.map(f64::abs);
        let dies_out =
            terms.iter().all(|term| term.is_finite()) && last <= level && 2.0 * last <= before;
        let rung = terms.iter().rposition(|term| term.abs() > level).map_or(0, |k| k + 1);
        Ok(dies_out.then(|| (node(rung), terms[rung + 1..].iter().map(|term| term.abs()).sum())))
    }

    /// The integral over the interval, or over the part within a distance of one end. The tolerance refers
    /// to no less than `mass`.
    pub(super) fn integrate(
        &mut self,
        kernel: &Kernel,
        part: Option<(Side, f64)>,
        mass: f64,
    ) -> Result<Option<Sum>> {
        let (side, width) = part.unwrap_or((Side::Left, kernel.width()));
        let other = match part {
            Some(_) => Some((End { side, offset: Some(width), spacing: 0.0, exponent: 0.0 }, 0.0)),
            None => kernel.end(Side::Right)?,
        };
        let (Some(first), Some(second)) = (kernel.end(side)?, other) else { return Ok(None) };
        let ends = [first.0, second.0];
        (self.counts, self.stride) =
            ([0; 2], STRIDES[usize::from(width < SMALL_SHARE * kernel.width())]);
        let step = |stride: usize| LN_2 * stride as f64 / STEPS as f64 * width;
        for half in ends.iter().enumerate() {
            self.extend(kernel, half, width, DENSE)?;
        }
        let seen: f64 = self.terms.iter().map(|terms| sums(&terms[..self.counts[0]])[2]).sum();
        // A term stands for the integral over a step of 1 in s.
        let level = (seen * step(self.stride)).max(mass) * kernel.tolerance * kernel.margin / width;
        let mut beyond = 0.0;
        for half in ends.iter().enumerate() {
            let Some((cut, rest)) = Self::cut(kernel, half.1, width, level)? else {
                return Ok(None);
            };
            beyond += rest;
            self.extend(kernel, half, width, cut)?;
        }
        loop {
            let [left, right] = [0, 1].map(|half| sums(&self.terms[half][..self.counts[half]]));
            // Both halves start at the middle node.
            let (middle, step) = (self.terms[0][0], step(self.stride));
            let (even, odd) = (left[0] + right[0] - middle, left[1] + right[1]);
            let (own, difference) =
                ((left[2] + right[2] - middle.abs()) * step, (even - odd).abs() * step);
            if difference <= own.max(mass) * kernel.tolerance * kernel.margin {
                let last: f64 =
                    [0, 1].map(|half| self.terms[half][self.counts[half] - 1].abs()).iter().sum();
                let error = difference / (4.0 * kernel.margin)
                    + own * ROUNDING
                    + (last + beyond) * width
                    + first.1
                    + second.1;
                return Ok(Some(Sum { value: (even + odd) * step, error, mass: own }));
            } else if !(self.stride > 1 && difference < AGREEMENTS[0] * own) {
                self.is_rough = self.stride == STRIDES[0] && difference > AGREEMENTS[1] * own;
                return Ok(None);
            }
            let cuts = self.counts.map(|count| (count - 1) * self.stride);
            (self.counts, self.stride) = ([0; 2], 1);
            for half in ends.iter().enumerate() {
                self.extend(kernel, half, width, cuts[half.0])?;
            }
        }
    }

    /// The distances and values of the first grid that a panel up to an end must match, the last of which
    /// stands for the end. There are none if the function matters further down.
    pub(super) fn witnesses(&self, side: Side, width: f64) -> Option<[[f64; 2]; 6]> {
        let ([distances, slopes], count) = (&TABLES[STRIDES[0] - 1], self.counts[side as usize]);
        let witness = |j: usize| [distances[j] * width, self.terms[side as usize][j] / slopes[j]];
        let [a, b, c, d, e] = WITNESSES;
        (count <= MADE_END / STRIDES[0] + 2).then(|| [a, b, c, d, e, count - 1].map(witness))
    }

    /// The integral of the modulus within a share of the width from an end, in units of the width, by the
    /// nodes of the first grid up to the next one beyond.
    pub(super) fn mass_near(&self, side: Side, share: f64) -> f64 {
        let distances = &TABLES[STRIDES[0] - 1][0];
        let half = |side: Side| &self.terms[side as usize][..self.counts[side as usize]];
        let beyond = |share: f64| distances.partition_point(|&distance| distance > share);
        let own = sums(&half(side)[beyond(share).saturating_sub(1)..])[2];
        let across =
            if share < 0.5 { 0.0 } else { sums(&half(side.other())[..=beyond(1.0 - share)])[2] };
        (own + across) * LN_2 * STRIDES[0] as f64 / STEPS as f64
    }

    /// The shares of the width between which the only rough spot of a failed grid lies, if it has one.
    pub(super) fn peak(&self) -> Option<[f64; 2]> {
        const MIDDLE: usize = DENSE / STRIDES[0];
        let [mut terms, mut rough] = [[0.0; 2 * MIDDLE + 1]; 2];
        terms
            .iter_mut()
            .zip(self.terms[0][..=MIDDLE].iter().rev())
            .for_each(|(to, from)| *to = *from);
        terms[MIDDLE..].copy_from_slice(&self.terms[1][..=MIDDLE]);
        fourth_differences(&terms, &mut rough);
        let spot = only_spot(&rough).filter(|spot| {
            self.is_rough && spot.centre.abs_diff(MIDDLE) < PEAK_ZONE && spot.len() < PEAK_ZONE / 2
        })?;
        let share = |j: usize| {
            let distance = TABLES[STRIDES[0] - 1][0][j.abs_diff(MIDDLE)];
            if j < MIDDLE { distance } else { 1.0 - distance }
        };
        let [from, to] = spot.widened(PEAK_CELLS, 2 * MIDDLE).map(share);
        Some(spot.cuts(from, share(spot.centre), to))
    }
}
