//! The transform in `f64`, which also serves `f32`.
//!
//! While 16 divides the degree it is halved as in [`super::halving`], in three vectorised passes
//! round one of rustfft's transforms. What is left goes to a real FFT of its symmetric extension,
//! which does twice the arithmetic.

use std::sync::{Arc, Mutex};

use num_complex::Complex;
use pulp::{Arch, Simd, WithSimd};
use realfft::{RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};

use super::roots::unit_roots;
use super::{Algorithm, Parity};

/// Below this degree, halving saves less than its passes cost.
const LEAST_HALVED: usize = 128;

/// The passes work on four lanes, and are slower when compiled for AVX-512.
pub(super) fn quickest_arch() -> Arch {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return Arch::V3(simd);
    }
    Arch::new()
}

pub(super) struct Plan {
    arch: Arch,
    levels: Vec<Level>,
    base: Arc<dyn RealToComplex<f64>>,
    /// Left by the last call, so that the next need not allocate.
    workspace: Mutex<Option<Workspace>>,
}

/// One halving of a degree `4H`. The odd outputs are the transform of
/// `Z[j] = P[j] (d[j] + i·d[2H−j]) + Q[j] (d[H−j] − i·d[H+j])`, where `d` holds the differences,
/// `P[j] = ωʲ (1 + iω⁴ʲ)`, `Q[j] = ω^(j−H) (1 − iω⁴ʲ)` and `ω = e^(−iπ/4H)`.
struct Level {
    /// The real and imaginary parts of `P`, then of `Q`, for four `j` at a time.
    factors: Vec<[Lanes; 4]>,
    fft: Arc<dyn Fft<f64>>,
}

struct Workspace {
    reals: Vec<f64>,
    spectra: Vec<Complex<f64>>,
    scratch: Vec<Complex<f64>>,
}

impl Plan {
    /// Never inlined, so that rustfft is compiled once and not in every crate that uses this.
    #[inline(never)]
    pub(super) fn new(degree: usize, arch: Arch) -> Self {
        let halves = |n: &usize| n.is_multiple_of(16) && *n >= LEAST_HALVED;
        let roots = unit_roots::<f64>(degree, if halves(&degree) { degree / 2 + 1 } else { 0 }, 53);
        // e^(−iπk/degree) for 0 ≤ k < 2·degree
        let power = |k: usize| {
            let (k, sign) = if k < degree { (k, 1.0) } else { (k - degree, -1.0) };
            sign * if 2 * k <= degree { roots[k].conj() } else { -roots[degree - k] }
        };
        let mut planner = None;
        let level = |n: usize| {
            let (h, stride) = (n / 4, degree / n);
            let p = |j: usize| power(j * stride) + Complex::<f64>::I * power(5 * j * stride);
            // ω^(2H) = −i and ω^(4H) = −1
            let q = |j: usize| power((5 * j + h) * stride) - power((j + 3 * h) * stride);
            let group = |first: usize| {
                let (p, q) = (lanes(|i| p(first + i)), lanes(|i| q(first + i)));
                [p.map(|z| z.re), p.map(|z| z.im), q.map(|z| z.re), q.map(|z| z.im)]
            };
            let fft = planner.get_or_insert_with(FftPlanner::new).plan_fft_forward(h);
            Level { factors: (0..h).step_by(4).map(group).collect(), fft }
        };
        let levels: Vec<_> =
            (0..).map(|depth| degree >> depth).take_while(halves).map(level).collect();
        let base = RealFftPlanner::new().plan_fft_forward(2 * (degree >> levels.len()));
        Plan { arch, levels, base, workspace: Mutex::new(None) }
    }

    fn new_workspace(&self) -> Workspace {
        let quarters: usize = self.levels.iter().map(|level| level.fft.len()).sum();
        let scratch = self.levels.iter().map(|level| level.fft.get_inplace_scratch_len());
        let zero = Complex::new(0.0, 0.0);
        Workspace {
            reals: vec![0.0; 2 * quarters + self.levels.len() + self.base.len()],
            spectra: vec![zero; quarters + self.base.complex_len()],
            scratch: vec![zero; scratch.fold(self.base.get_scratch_len(), usize::max)],
        }
    }

    fn halve(&self, depth: usize, x: &mut [f64], parity: Parity, space: Space<'_>) {
        let Some(level) = self.levels.get(depth) else { return self.extend(x, parity, space) };
        let (even, reals) = space.reals.split_at_mut(x.len() / 2 + 1);
        let (z, spectra) = space.spectra.split_at_mut(level.fft.len());
        self.arch.dispatch(Split { x, even, z, factors: &level.factors, parity });
        level.fft.process_with_scratch(z, space.scratch);
        self.halve(depth + 1, even, parity, Space { reals, spectra, scratch: space.scratch });
        self.arch.dispatch(Merge { x, even, z, parity });
    }

    fn extend(&self, x: &mut [f64], parity: Parity, space: Space<'_>) {
        let (copy, mirror) = space.reals.split_at_mut(x.len());
        copy.copy_from_slice(x);
        for (image, &value) in mirror.iter_mut().zip(x.iter().rev().skip(1)) {
            *image = if parity == Parity::Even { value } else { -value };
        }
        self.base
            .process_with_scratch(space.reals, space.spectra, space.scratch)
            .expect("the lengths are the plan's own");
        for (value, term) in x.iter_mut().zip(space.spectra) {
            *value = if parity == Parity::Even { term.re } else { -term.im };
        }
    }
}

/// The part of a [`Workspace`] that is still free.
struct Space<'a> {
    reals: &'a mut [f64],
    spectra: &'a mut [Complex<f64>],
    scratch: &'a mut [Complex<f64>],
}

impl Algorithm<f32> for Plan {
    fn run(&self, values: &mut [f32], parity: Parity) {
        let wide: Vec<f64> =
            self.run_owned(values.iter().map(|&value| value.into()).collect(), parity);
        values.iter_mut().zip(wide).for_each(|(value, wide)| *value = wide as f32);
    }
}

impl Algorithm<f64> for Plan {
    fn run(&self, values: &mut [f64], parity: Parity) {
        let kept = self.workspace.lock().ok().and_then(|mut slot| slot.take());
        let mut workspace = kept.unwrap_or_else(|| self.new_workspace());
        let Workspace { reals, spectra, scratch } = &mut workspace;
        self.halve(0, values, parity, Space { reals, spectra, scratch });
        if let Ok(mut slot) = self.workspace.lock() {
            *slot = Some(workspace);
        }
    }
}

/// From `x`, which it spoils, the inputs for the even outputs and for the odd ones.
struct Split<'a> {
    x: &'a mut [f64],
    even: &'a mut [f64],
    z: &'a mut [Complex<f64>],
    factors: &'a [[Lanes; 4]],
    parity: Parity,
}

impl WithSimd for Split<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Split { x, even, z, factors, parity } = self;
        let middle = 2 * z.len();
        let (d, upper) = x.split_at_mut(middle + 1);
        let sign = if parity == Parity::Even { 1.0 } else { -1.0 };
        let mirrored = upper.as_chunks().0.iter().rev();
        let lower = even.as_chunks_mut().0.iter_mut().zip(d.as_chunks_mut().0);
        for ((sums, low), high) in lower.zip(mirrored) {
            let (a, b): (Lanes, _) = (*low, backwards(high));
            *sums = lanes(|i| a[i] + sign * b[i]);
            *low = lanes(|i| a[i] - sign * b[i]);
        }
        (even[middle], d[middle]) = (d[middle] + sign * d[middle], d[middle] - sign * d[middle]);
        if parity == Parity::Odd {
            d.reverse();
        }
        let (rising, falling) = (d.as_chunks().0, d[1..].as_chunks().0);
        let h = factors.len();
        for (j, (z, factors)) in z.as_chunks_mut().0.iter_mut().zip(factors).enumerate() {
            let [p_re, p_im, q_re, q_im] = *factors;
            let (a, e): (Lanes, Lanes) = (rising[j], rising[h + j]);
            let (b, c) = (backwards(&falling[2 * h - 1 - j]), backwards(&falling[h - 1 - j]));
            let re =
                lanes(|i| (p_re[i] * a[i] - p_im[i] * b[i]) + (q_re[i] * c[i] + q_im[i] * e[i]));
            let im =
                lanes(|i| (p_re[i] * b[i] + p_im[i] * a[i]) + (q_im[i] * c[i] - q_re[i] * e[i]));
            *z = lanes(|i| Complex::new(re[i], im[i]));
        }
    }
}

/// Four numbers that the compiler keeps in one vector.
type Lanes = [f64; 4];

#[inline(always)]
fn lanes<X>(lane: impl Fn(usize) -> X) -> [X; 4] {
    [lane(0), lane(1), lane(2), lane(3)]
}

#[inline(always)]
fn backwards(values: &Lanes) -> Lanes {
    lanes(|i| values[3 - i])
}

/// The even and the odd outputs, each to its place in `x`.
struct Merge<'a> {
    x: &'a mut [f64],
    even: &'a [f64],
    z: &'a [Complex<f64>],
    parity: Parity,
}

impl WithSimd for Merge<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Merge { x, even, z, parity } = self;
        let sign = if parity == Parity::Even { 1.0 } else { -1.0 };
        let (groups, last) = x.as_chunks_mut::<8>();
        let odd = z.iter().zip(z.iter().rev());
        for ((group, e), (a, b)) in groups.iter_mut().zip(even.as_chunks::<4>().0).zip(odd) {
            *group = [e[0], a.re, e[1], sign * b.im, e[2], a.im, e[3], sign * b.re];
        }
        last[0] = even[even.len() - 1];
    }
}

#[cfg(test)]
mod tests {
    use super::super::halving::Halving;
    use super::*;

    #[test]
    fn agrees_with_the_generic_transform_with_and_without_avx() {
        for degree in [128, 144, 1024, 1920] {
            for parity in [Parity::Even, Parity::Odd] {
                let mut input: Vec<f64> = (0..=degree).map(|j| ((j * j) as f64).sin()).collect();
                if parity == Parity::Odd {
                    input[degree] = 0.0;
                }
                let expected = Halving::<f64>::new(degree, 53).run_owned(input.clone(), parity);
                for arch in crate::scalar::every_arch() {
                    let found = Plan::new(degree, arch).run_owned(input.clone(), parity);
                    let allowed = 16.0 * f64::EPSILON * (degree as f64).sqrt();
                    assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < allowed));
                }
            }
        }
    }
}
