//! The steps that reduce an argument, and the coefficients of the series that finish the work.
//!
//! The compiler makes the shortest tables, since they would cost more than a short integral's samples.
//! That is why the arithmetic here is in plain loops.

use std::sync::OnceLock;

use super::limbs::{LONG, SHORT, depth, horner_step, joined};

/// Longer tables serve up to these lengths, and each is made when it is first needed.
const LENGTHS: [usize; 3] = [17, 33, LONG];

/// Saves time: an argument of so many limbs is reduced below `2^−steps`. A step is decided by one limb,
/// which must have bits to spare.
pub(super) const fn steps(len: usize) -> usize {
    if len < 14 { 8 + 3 * len } else { 50 }
}

/// Numbers with a limb more than they serve, so that each is right to a unit there.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    width: usize,
    limbs: &'static [u64],
}

impl Rows {
    #[inline(always)]
    pub(super) fn row(self, index: usize) -> &'static [u64] {
        &self.limbs[index * self.width..][..self.width]
    }

    /// Sets zeros to `c₀ ± c₁z + c₂z² ± …`, for decreasing coefficients and a `z` that is reduced, so that
    /// the product with `z` is right but for its last `spare` bits. Each step of Horner's rule has only the
    /// limbs that its power leaves in sight.
    pub(super) fn series(
        self,
        zeros: &mut [u64],
        z: &[u64],
        alternates: bool,
        spare: usize,
    ) -> Option<()> {
        let (bits, gain) = ((64 * (z.len() - 1)).saturating_sub(spare), depth(z));
        let mut rows = self.limbs.chunks_exact(self.width).zip(1..);
        let count = rows.position(|(row, power)| depth(row) + power * gain >= bits)?;
        for index in (0..count).rev() {
            let limbs = (bits - (index + 1) * gain).div_ceil(64);
            horner_step(&mut zeros[1..=limbs], &z[1..], &self.row(index)[1..], alternates);
        }
        Some(())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Table {
    /// `log(1 + 2^−k)`.
    Logarithms,
    /// `atan 2^−k`.
    Angles,
    /// The coefficients of `(eᶻ − 1)/z − 1` and `−log(1 − z)/z − 1`.
    Exp,
    Log,
    /// Those of `tan(r)/r − 1` and `1 − atan(r)/r`, in `z = r²`.
    Tan,
    Atan,
}

/// `sum ← sum ± term·2^−shift`.
const fn add(sum: &mut [u64], term: &[u64], shift: usize, is_minus: bool) {
    let (mut i, mut carry, skipped) = (sum.len(), 0_i128, shift / 64);
    while i > 0 {
        i -= 1;
        let high = if i > skipped { term[i - skipped - 1] } else { 0 };
        let limb = if i >= skipped { joined(high, term[i - skipped], shift) as i128 } else { 0 };
        carry += sum[i] as i128 + if is_minus { -limb } else { limb };
        (sum[i], carry) = (carry as u64, carry >> 64);
    }
}

/// `sum ← sum + a·b`, for fractions.
const fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    let mut i = 1;
    while i < sum.len() {
        let (mut j, mut carry) = (sum.len(), 0_u128);
        while j > 0 {
            j -= 1;
            carry += sum[j] as u128 + if j > i { a[i] as u128 * b[j - i] as u128 } else { 0 };
            (sum[j], carry) = (carry as u64, carry >> 64);
        }
        i += 1;
    }
}

const fn divide(number: &mut [u64], divisor: usize) {
    let (mut i, mut rest) = (0, 0);
    while i < number.len() {
        let above = (rest as u128) << 64 | number[i] as u128;
        number[i] = (above / divisor as u128) as u64;
        rest = (above as u64).wrapping_sub(number[i].wrapping_mul(divisor as u64));
        i += 1;
    }
}

const fn row(limbs: &mut [u64], width: usize, index: usize) -> &mut [u64] {
    limbs.split_at_mut(index * width).1.split_at_mut(width).0
}

/// `1/divisor`, followed by zeros.
const fn inverse(divisor: usize, width: usize) -> [u64; LONG + 1] {
    let mut number = [0; LONG + 1];
    number[0] = 1;
    divide(row(&mut number, width, 0), divisor);
    number
}

/// Both kinds of steps are sums of `±2^(−kj)/j`. Without the signs, that for `k = 1` is `log 2`.
const fn fill_steps(limbs: &mut [u64], width: usize, is_angle: bool) {
    let (mut j, mut third) = (1, inverse(3, width));
    while j < 64 * (width - 1) {
        let (term, is_minus, mut k) = (inverse(j, width), j % 2 == 0 || is_angle && j % 4 == 3, 1);
        while k * width < limbs.len() && k * j < 64 * (width - 1) {
            add(row(limbs, width, k), &term, k * j, is_minus);
            k += 1;
        }
        if is_angle {
            // atan 1 = atan ½ + atan ⅓
            add(row(limbs, width, 0), &term, j, is_minus);
            let mut term = third;
            divide(row(&mut term, width, 0), j);
            add(row(limbs, width, 0), &term, 0, is_minus);
            divide(row(&mut third, width, 0), 9);
        } else {
            add(row(limbs, width, 0), &term, j, false);
        }
        j += 1 + is_angle as usize;
    }
}

impl Table {
    #[inline(always)]
    pub(super) fn rows(self, len: usize) -> Rows {
        macro_rules! compiled {
            ($($table:ident)*) => {
                match self {$(
                    Table::$table => {
                        static LIMBS: [u64; Table::$table.limbs(SHORT)] = {
                            let mut limbs = [0; _];
                            Table::$table.fill(&mut limbs, SHORT + 1);
                            limbs
                        };
                        &LIMBS[..]
                    }
                )*}
            };
        }
        match len <= SHORT {
            true => Rows { width: SHORT + 1, limbs: compiled!(Logarithms Angles Exp Log Tan Atan) },
            false => self.long_rows(len),
        }
    }

    fn long_rows(self, len: usize) -> Rows {
        static ALL: [[OnceLock<Vec<u64>>; 3]; 6] = [const { [const { OnceLock::new() }; 3] }; 6];
        let tier = LENGTHS.partition_point(|&most| most < len);
        let width = LENGTHS[tier] + 1;
        let limbs = ALL[self as usize][tier].get_or_init(|| {
            let mut limbs = vec![0; self.limbs(LENGTHS[tier])];
            self.fill(&mut limbs, width);
            limbs
        });
        Rows { width, limbs }
    }

    /// The size of a table that serves up to a length.
    const fn limbs(self, len: usize) -> usize {
        let terms = 64 * len / (steps(len) - 2) + 2;
        (len + 1)
            * match self {
                Table::Logarithms | Table::Angles => steps(len) + 1,
                Table::Exp | Table::Log => terms,
                Table::Tan | Table::Atan => terms / 2 + 1,
            }
    }

    const fn fill(self, zeros: &mut [u64], width: usize) {
        if let Table::Logarithms | Table::Angles = self {
            return fill_steps(zeros, width, matches!(self, Table::Angles));
        }
        let mut k = 0;
        while k * width < zeros.len() {
            let (known, rest) = zeros.split_at_mut(k * width);
            let next = row(rest, width, 0);
            match self {
                Table::Exp if k > 0 => next.copy_from_slice(row(known, width, k - 1)),
                // From tan′ = 1 + tan²; the coefficient of r is 1.
                Table::Tan if k > 0 => {
                    add(next, row(known, width, k - 1), 0, false);
                    add(next, row(known, width, k - 1), 0, false);
                    let mut i = 1;
                    while i < k {
                        let [a, b] = [(i - 1) * width, (k - 1 - i) * width];
                        add_product(next, known.split_at(a).1, known.split_at(b).1);
                        i += 1;
                    }
                }
                _ => next[0] = 1,
            }
            divide(next, if let Table::Exp | Table::Log = self { k + 2 } else { 2 * k + 3 });
            k += 1;
        }
    }
}
