//! The steps that reduce an argument, and the coefficients of the series that finish the work.

use std::sync::OnceLock;

use super::limbs::{LONG, Limbs, SHORT, depth};

/// Tables are made with these lengths, each when it is first needed. It serves all that are shorter.
const LENGTHS: [usize; 4] = [SHORT, 17, 33, LONG];

/// Saves time: an argument of so many limbs is reduced below `2^−steps`. A step is decided by one limb,
/// which must have bits to spare.
pub(super) fn steps(len: usize) -> usize {
    (8 + 2 * len).min(50)
}

/// Numbers of one length.
pub(super) struct Rows {
    len: usize,
    limbs: Vec<u64>,
}

impl Rows {
    fn of<const N: usize>(len: usize, rows: &[Limbs<N>]) -> Self {
        let mut limbs = Vec::with_capacity(len * rows.len());
        rows.iter().for_each(|row| limbs.extend_from_slice(row));
        Rows { len, limbs }
    }

    #[inline]
    pub(super) fn row(&self, index: usize) -> &[u64] {
        &self.limbs[index * self.len..][..self.len]
    }

    /// `c₀z ± c₁z² + c₂z³ ± …`, for decreasing coefficients and a `z` that is reduced. Each step of
    /// Horner's rule has only the limbs that its power leaves in sight.
    pub(super) fn series<const N: usize>(
        &self,
        z: &Limbs<N>,
        alternates: bool,
    ) -> Option<Limbs<N>> {
        let (bits, gain) = (64 * (z.len() - 1), depth(z));
        let mut rows = self.limbs.chunks_exact(self.len).zip(1..);
        let count = rows.position(|(row, power)| depth(row) + power * gain >= bits)?;
        let [mut sum, mut next] = [&mut Limbs::zero(z.len()), &mut Limbs::zero(z.len())];
        for index in (0..count).rev() {
            next.set_product(z, sum, 1 + (bits - (index + 1) * gain).div_ceil(64));
            if alternates {
                next.negate();
            }
            next.add(self.row(index), false);
            std::mem::swap(&mut sum, &mut next);
        }
        Some(z.times(sum))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Table {
    /// `log(1 + 2^−k)`.
    Logarithms,
    /// `atan 2^−k`, but for `k = 0`.
    Angles,
    /// The coefficients of `(eᶻ − 1)/z − 1` and `−log(1 − z)/z − 1`.
    Exp,
    Log,
    /// Those of `tan(r)/r − 1` and `1 − atan(r)/r`, in `z = r²`.
    Tan,
    Atan,
}

impl Table {
    pub(super) fn rows(self, len: usize) -> &'static Rows {
        static ALL: [[OnceLock<Rows>; 4]; 6] = [const { [const { OnceLock::new() }; 4] }; 6];
        let tier = LENGTHS.partition_point(|&most| most < len);
        ALL[self as usize][tier].get_or_init(|| match LENGTHS[tier] {
            SHORT => Rows::of(SHORT, &self.make::<SHORT>(SHORT)),
            len => Rows::of(len, &self.make::<LONG>(len)),
        })
    }

    fn make<const N: usize>(self, len: usize) -> Vec<Limbs<N>> {
        let terms = 64 * len / (steps(len) - 2) + 2;
        let over = |mut number: Limbs<N>, divisor: usize| {
            number.divide(divisor as u64);
            number
        };
        let mut one = Limbs::zero(len);
        one[0] = 1;
        let inverse = |divisor: usize| over(one.clone(), divisor);
        match self {
            Table::Exp => {
                let next = |last: &mut Limbs<N>, k| {
                    *last = over(last.clone(), k);
                    Some(last.clone())
                };
                (2..terms + 2).scan(one.clone(), next).collect()
            }
            Table::Log => (2..terms + 2).map(inverse).collect(),
            Table::Atan => (1..terms / 2 + 2).map(|k| inverse(2 * k + 1)).collect(),
            Table::Tan => {
                // From tan′ = 1 + tan²; the coefficient of r is 1.
                let mut rows = vec![inverse(3)];
                for k in 1..=terms / 2 {
                    let mut sum = Limbs::<N>::zero(len);
                    sum.add_multiple(&rows[k - 1], 2);
                    (1..k).for_each(|i| sum.add(&rows[i - 1].times(&rows[k - 1 - i]), false));
                    rows.push(over(sum, 2 * k + 3));
                }
                rows
            }
            Table::Logarithms | Table::Angles => {
                // Both are sums of ±2^(−kj)/j, and log 2 is that for k = 1 without the signs.
                let is_angle = matches!(self, Table::Angles);
                let mut rows = vec![Limbs::zero(len); steps(len) + 1];
                let mut term = Limbs::<N>::zero(len);
                for j in (1..64 * (len - 1)).step_by(1 + usize::from(is_angle)) {
                    let (inverse, is_minus) = (inverse(j), j % 2 == 0 || is_angle && j % 4 == 3);
                    for k in 1..=steps(len).min(64 * (len - 1) / j) {
                        term.set_shifted(&inverse, k * j);
                        rows[k].add(&term, is_minus);
                        if k == 1 && !is_angle {
                            rows[0].add(&term, false);
                        }
                    }
                }
                rows
            }
        }
    }
}
