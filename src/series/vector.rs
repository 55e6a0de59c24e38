//! The direct sum in `f64` at many positions at once, on vector instructions chosen at run time.

use pulp::{Arch, Simd, WithSimd};

use super::recurrence::Angle;
use super::{Terms, shifted};

/// Vectors in flight: enough independent recurrences to hide the latency of each.
const CHAINS: usize = 4;
/// Positions handled together: a whole number of groups for every vector width.
const BLOCK: usize = 8 * CHAINS;

/// The cosine series at each position.
pub(super) fn eval(arch: Arch, terms: &Terms<f64>, us: &[f64], values: &mut [f64]) {
    for (us, values) in us.chunks(BLOCK).zip(values.chunks_mut(BLOCK)) {
        let mut block = Block {
            coefficients: terms.scaled(),
            count: us.len(),
            lambdas: [0.0; BLOCK],
            signs: [1.0; BLOCK],
        };
        for (i, u) in us.iter().enumerate() {
            let angle = Angle::new(u, f64::MANTISSA_DIGITS);
            // The sign of the odd terms goes into `b`, `d` and `λ`, so that all lanes share `c[k]`.
            let sign = if angle.upper { -1.0 } else { 1.0 };
            (block.lambdas[i], block.signs[i]) = (sign * angle.lambda, sign);
        }
        for (value, sum) in values.iter_mut().zip(arch.dispatch(block)) {
            *value = shifted(sum, terms.shift);
        }
    }
}

struct Block<'a> {
    coefficients: &'a [f64],
    count: usize,
    lambdas: [f64; BLOCK],
    /// −1 in the upper half of the interval, else 1.
    signs: [f64; BLOCK],
}

impl WithSimd for Block<'_> {
    type Output = [f64; BLOCK];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; BLOCK] {
        let mut sums = [0.0; BLOCK];
        let lambdas = S::as_simd_f64s(&self.lambdas).0.as_chunks::<CHAINS>().0;
        let signs = S::as_simd_f64s(&self.signs).0.as_chunks::<CHAINS>().0;
        let outputs = S::as_mut_simd_f64s(&mut sums).0.as_chunks_mut::<CHAINS>().0;
        let groups = self.count.div_ceil(BLOCK / outputs.len());
        for ((lambda, sign), output) in lambdas.iter().zip(signs).zip(outputs).take(groups) {
            let mut b = [simd.splat_f64s(0.0); CHAINS];
            let mut d = b;
            for &c in self.coefficients[1..].iter().rev() {
                let c = simd.splat_f64s(c);
                for i in 0..CHAINS {
                    d[i] = simd.mul_add_e_f64s(sign[i], d[i], c);
                    d[i] = simd.mul_add_e_f64s(lambda[i], b[i], d[i]);
                    b[i] = simd.mul_add_e_f64s(sign[i], b[i], d[i]);
                }
            }
            for i in 0..CHAINS {
                let half_lambda = simd.mul_f64s(lambda[i], simd.splat_f64s(0.5));
                let rest = simd.mul_add_e_f64s(half_lambda, b[i], simd.mul_f64s(sign[i], d[i]));
                output[i] = simd.add_f64s(rest, simd.splat_f64s(self.coefficients[0]));
            }
        }
        sums
    }
}
