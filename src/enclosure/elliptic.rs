//! The complete elliptic integrals K(m) and E(m), by the arithmetic-geometric mean.
//!
//! With `a₀ = 1`, `b₀ = √(1 − m)`, `c₀² = m` and `cₙ₊₁ = (aₙ − bₙ)/2`, K is π over twice the common
//! limit of `aₙ` and `bₙ`, and `E = K·(1 − Σ 2ⁿ⁻¹cₙ²)` (DLMF 19.8.5 and 19.8.6). Both means stay in the
//! right half plane, where `|cₙ₊₁| ≤ |cₙ|/2`. So the limit is within `|cₙ|` of `aₙ`, and the rest of
//! the sum is at most its last term.

use super::{ComplexInterval, Fault, Interval};

/// Enough for `1 − m` anywhere in MPFR's range, at any precision.
const MOST_STEPS: i32 = 64;

/// Which of the two integrals.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    First,
    Second,
}

impl Interval {
    /// K rises with m, and E falls.
    pub(super) fn elliptic(&self, kind: Kind) -> Self {
        let fault = |fault: Fault, certain| Self::flawed(fault.certain_if(certain), self.bits);
        let thin = |m: Self| match m.to_i32() {
            Some(1) => m.int(1),
            _ => ComplexInterval::from(m).by_means(kind).re,
        };
        let at = |m| thin(Self::exactly(m, self.bits));
        match () {
            () if self.flaw.is_some() => self.clone(),
            () if kind == Kind::First && self.contains(&1) => fault(Fault::Pole, self.is_point()),
            () if self.high > 1 => fault(Fault::Domain, self.low > 1),
            () if !self.is_finite() => Self::entire(self.bits).within(0.0, f64::INFINITY),
            () if (1 - self).is_thin() => thin(self.clone()),
            () => at(&self.low).hull(&at(&self.high)),
        }
    }
}

impl ComplexInterval {
    /// On the cut `m > 1` the value is that from below.
    pub(super) fn elliptic(&self, kind: Kind) -> Self {
        self.real_or(|m| m.elliptic(kind), |m| m.by_means(kind))
    }

    fn by_means(&self, kind: Kind) -> Self {
        let bits = self.bits();
        let m = self.clone().aimed_at(bits + 32);
        let (mut a, mut b) = (m.int(1), (1 - &m).sqrt());
        if b.fault().is_none() && b.least().is_zero() {
            return self.failing(Fault::BranchCut.possible());
        }
        let (mut square, mut sum) = (m.clone(), &m / 2);
        for n in 0..MOST_STEPS {
            let (mean, half_gap) = ((&a + &b) / 2, (&a - &b) / 2);
            // The first form does not cancel, and the second does not compound the width.
            let c = (&square / (&mean * 4)).meet(half_gap);
            (b, a, square) = (a.sqrt() * b.sqrt(), mean, c.square());
            let term = square.times_real(&m.re.int(1).scaled(n));
            sum = sum + &term;
            if !a.is_finite() || c.largest() << (bits + 16) < a.least() || n + 1 == MOST_STEPS {
                let limit = a.widened(&c.modulus(), a.is_real());
                let first = Self::from(Interval::pi(bits + 32)) / (limit * 2);
                let rest = (1 - sum).widened(&term.modulus(), a.is_real());
                return if kind == Kind::First { first } else { first * rest }.aimed_at(bits);
            }
        }
        self.unknown_for_now()
    }
}
