//! Polynomials of degree 15 on panels, and their evaluation on vector instructions.
//!
//! The kernels work on arrays of four, which the compiler keeps in vectors, and fuse no products:
//! every processor gives the same bits.

use std::array::from_fn;
use std::cmp::Ordering;
use std::f64::consts::PI;
use std::sync::LazyLock;

use pulp::Arch;

/// The coefficients of a panel.
pub(crate) const TERMS: usize = 16;
/// The most points that a kernel takes at once: few enough to stay in the first cache.
pub(crate) const BLOCK: usize = 256;
/// As many panels as a second-level cache holds.
const CACHED_PANELS: usize = 8192;
/// Where there are more, each is asked for this many points before it is needed.
const AHEAD: usize = 48;

/// Runs a kernel that is compiled for the instructions of `arch`. That takes inlining, so the closure
/// needs `#[inline(always)]`, and the bound keeps it from being called through a shim.
#[inline(always)]
pub(crate) fn vectorised<Y>(arch: Arch, kernel: impl FnOnce() -> Y) -> Y {
    arch.dispatch(kernel)
}

/// Asks for the cache lines of a slice, without waiting for them.
#[inline(always)]
pub(crate) fn prefetch<X>(items: &[X]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        for offset in (0..size_of_val(items)).step_by(64) {
            let line = items.as_ptr().cast::<i8>().wrapping_add(offset);
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line);
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = items;
}

pub(super) type Column = [f64; TERMS];

/// A polynomial in `τ ∈ [−1, 1]`, from the constant term up, in two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Panel(Column);

impl Panel {
    /// A panel whose values are all NaN.
    pub(crate) const VOID: Panel = Panel([f64::NAN; TERMS]);

    #[inline(always)]
    pub(crate) fn is_void(&self) -> bool {
        self.0[0].is_nan()
    }

    #[inline(always)]
    pub(crate) fn coefficients(&self) -> &[f64; TERMS] {
        &self.0
    }

    /// The value at `τ`, with the same bits as from [`Lookup::eval`].
    #[inline(always)]
    pub(crate) fn eval(&self, tau: f64) -> f64 {
        // Left to itself, the compiler makes poor use of the vectors that every x86-64 has.
        #[cfg(target_arch = "x86_64")]
        if let Some(sse) = pulp::core_arch::x86::Sse2::try_new() {
            let pair = |k: usize| pulp::cast([self.0[k], self.0[k + 1]]);
            let power = sse._mm_set1_pd(fourth_power(tau));
            let step = |sum, k: usize| sse._mm_add_pd(sse._mm_mul_pd(sum, power), pair(k));
            let lanes = |r: usize| step(step(step(pair(r + 12), r + 8), r + 4), r);
            return join_lanes(&pulp::cast([lanes(0), lanes(2)]), tau);
        }
        join_lanes(&self.lanes(fourth_power(tau)), tau)
    }

    /// The values at a few places, with one place to a lane.
    #[inline(always)]
    pub(crate) fn eval_each<const COUNT: usize>(&self, taus: &[f64; COUNT]) -> [f64; COUNT] {
        let mut values = [0.0; COUNT];
        for c in self.0.iter().rev() {
            for (value, tau) in values.iter_mut().zip(taus) {
                *value = *value * tau + c;
            }
        }
        values
    }

    /// Horner's rule in `τ⁴` on four vectors: lane `r` sums the terms of degree `r` modulo 4.
    #[inline(always)]
    fn lanes(&self, power: f64) -> [f64; 4] {
        let c = self.0;
        let lane = |r: usize| ((c[r + 12] * power + c[r + 8]) * power + c[r + 4]) * power + c[r];
        [lane(0), lane(1), lane(2), lane(3)]
    }

    /// The moduli of the last two Chebyshev coefficients, added up.
    pub(crate) fn last_terms(&self) -> f64 {
        (2.0 * self.0[TERMS - 2].abs() + self.0[TERMS - 1].abs()) / f64::from(1 << (TERMS - 2))
    }

    /// A bound, to first order, on the rounding errors of the coefficients, of [`Self::eval`], and
    /// of a `τ` that is off by 2⁻⁵⁴. Term `k = 4j + r` is rounded once itself, `2j + 1` times in its
    /// lane, `3j` times in `τ⁴ʲ` and `2r + 1` times as the lanes are joined.
    #[inline(always)]
    pub(crate) fn rounding_error(&self) -> f64 {
        let roundings = |k: usize| (3 + 5 * (k / 4) + 2 * (k % 4)) as f64 + k as f64 / 2.0;
        self.weighted_sum(|k| roundings(k) * f64::EPSILON / 2.0)
    }

    /// A bound on the modulus of its values.
    #[inline(always)]
    pub(crate) fn bound(&self) -> f64 {
        self.weighted_sum(|_| 1.0)
    }

    /// `Σ weight(k)·|c[k]|`.
    #[inline(always)]
    fn weighted_sum(&self, weight: impl Fn(usize) -> f64) -> f64 {
        let term = |k: usize| weight(k) * self.0[k].abs();
        let lane = |r: usize| (term(r) + term(r + 4)) + (term(r + 8) + term(r + 12));
        (lane(0) + lane(2)) + (lane(1) + lane(3))
    }

    /// Clears the last terms while their moduli add up to less than `allowance`, and returns that sum.
    pub(crate) fn trim(&mut self, allowance: f64) -> f64 {
        let mut dropped = 0.0;
        for c in self.0[1..].iter_mut().rev() {
            if (dropped + c.abs()).partial_cmp(&allowance) != Some(Ordering::Less) {
                break;
            }
            dropped += std::mem::take(c).abs();
        }
        dropped
    }

    pub(crate) fn plus(&self, other: &Panel) -> Panel {
        Panel(from_fn(|k| self.0[k] + other.0[k]))
    }

    pub(crate) fn negated(&self) -> Panel {
        Panel(self.0.map(|c| -c))
    }
}

#[inline(always)]
fn fourth_power(tau: f64) -> f64 {
    (tau * tau) * (tau * tau)
}

#[inline(always)]
fn join_lanes(lanes: &[f64; 4], tau: f64) -> f64 {
    ((lanes[3] * tau + lanes[2]) * tau + lanes[1]) * tau + lanes[0]
}

/// The constants of interpolation at the zeros of the Chebyshev polynomial `T₁₆`.
pub(crate) struct Basis {
    pub(crate) nodes: Column,
    /// For each node, what its value adds to the Chebyshev coefficients.
    analysis: [Column; TERMS],
    /// Each Chebyshev polynomial in powers of `τ`.
    powers: [Column; TERMS],
}

pub(crate) static BASIS: LazyLock<Basis> = LazyLock::new(|| {
    // cos(πj/32) as a sine of an angle within ±π/2, where rounding the angle does least harm.
    let cosine = |j: usize| {
        let folded = (j % (4 * TERMS)).abs_diff(2 * TERMS);
        (PI * (folded as f64 - TERMS as f64) / (2 * TERMS) as f64).sin()
    };
    let share = |k: usize| if k == 0 { 1.0 } else { 2.0 } / TERMS as f64;
    let mut powers = [[0.0; TERMS]; TERMS];
    (powers[0][0], powers[1][1]) = (1.0, 1.0);
    for k in 2..TERMS {
        let raised = |r: usize| if r == 0 { 0.0 } else { 2.0 * powers[k - 1][r - 1] };
        powers[k] = from_fn(|r| raised(r) - powers[k - 2][r]);
    }
    Basis {
        nodes: from_fn(|i| cosine(2 * i + 1)),
        analysis: from_fn(|i| from_fn(|k| share(k) * cosine(k * (2 * i + 1)))),
        powers,
    }
});

impl Basis {
    /// The Chebyshev coefficients of the polynomial with these values at the nodes.
    pub(super) fn chebyshev(&self, values: &Column) -> Column {
        combine(&self.analysis, values, 0.0)
    }

    /// `constant + Σ chebyshev[k]·T[k](τ)`. Powers lose nothing while the coefficients decay faster
    /// than `(1 + √2)⁻ᵏ`.
    #[inline(always)]
    pub(super) fn panel(&self, constant: f64, chebyshev: &Column) -> Panel {
        let mut powers = combine(&self.powers, chebyshev, 0.0);
        powers[0] += constant;
        Panel(powers)
    }

    /// The polynomial with these values at the nodes. Rounding errors are in proportion to the
    /// variation of the values, not to their size.
    #[inline(always)]
    pub(crate) fn interpolate(&self, values: &Column) -> Panel {
        let middle = values[TERMS / 2];
        self.panel(middle, &combine(&self.analysis, values, middle))
    }
}

/// `Σ (factors[j] − offset) · columns[j]`.
#[inline(always)]
fn combine(columns: &[Column], factors: &[f64], offset: f64) -> Column {
    let mut sum = [0.0; TERMS];
    for (column, factor) in columns.iter().zip(factors) {
        let factor = factor - offset;
        for (sum, entry) in sum.iter_mut().zip(column) {
            *sum += factor * entry;
        }
    }
    sum
}

/// Where each point of a block falls, and the room to evaluate it.
pub(crate) struct Lookup<const POINTS: usize = BLOCK> {
    pub(crate) indices: [u64; POINTS],
    pub(crate) taus: [f64; POINTS],
    fourth_powers: [f64; POINTS],
    partial_sums: [[f64; 4]; POINTS],
}

impl<const POINTS: usize> Lookup<POINTS> {
    pub(crate) fn new() -> Self {
        Lookup {
            indices: [0; POINTS],
            taus: [0.0; POINTS],
            fourth_powers: [0.0; POINTS],
            partial_sums: [[0.0; 4]; POINTS],
        }
    }

    /// `values[i] ← panels[indices[i]](taus[i])`; an index past the end means the last panel.
    ///
    /// Each point reads its panel as four vectors. A second pass, with one point to a lane, adds up
    /// the four sums.
    #[inline(always)]
    pub(crate) fn eval(&mut self, panels: &[Panel], values: &mut [f64]) {
        let count = values.len();
        let Some(last) = panels.len().checked_sub(1) else { return };
        for (power, tau) in self.fourth_powers.iter_mut().zip(&self.taus[..count]) {
            *power = fourth_power(*tau);
        }
        let (indices, panel) =
            (&self.indices[..count], |index: u64| &panels[index.min(last as u64) as usize]);
        let mut points = self.partial_sums.iter_mut().zip(indices.iter().zip(&self.fourth_powers));
        if panels.len() > CACHED_PANELS {
            let (first, later) = indices.split_at(AHEAD.min(count));
            first.iter().for_each(|&index| prefetch(&panel(index).0));
            for (&coming, (slot, (&index, &power))) in later.iter().zip(points.by_ref()) {
                prefetch(&panel(coming).0);
                *slot = panel(index).lanes(power);
            }
        }
        for (slot, (&index, &power)) in points {
            *slot = panel(index).lanes(power);
        }
        for (value, (s, tau)) in values.iter_mut().zip(self.partial_sums.iter().zip(&self.taus)) {
            *value = join_lanes(s, *tau);
        }
    }
}
