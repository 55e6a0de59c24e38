//! Lambert's W, as a function of `y = e·x`: the solution of `w·e^(w+1) = y`. Its branch point is then
//! exactly at −1.
//!
//! The branches, the series at that point and the test of a branch are from Corless, Gonnet, Hare,
//! Jeffrey and Knuth, "On the Lambert W function".

use super::{ComplexInterval, Fault, Interval};

/// The highest index of a branch.
pub(super) const HIGHEST_BRANCH: u32 = 1_000_000;

fn with_slope(w: &ComplexInterval) -> [ComplexInterval; 2] {
    let growth = (w + 1).exp();
    [w * &growth, (w + 1) * growth]
}

impl Interval {
    /// The branch with this index, where it is real.
    pub(super) fn lambert(&self, branch: &Self) -> Self {
        let Some(branch) = branch.to_i32().filter(|_| self.flaw.is_none()) else {
            return self.unknown();
        };
        let fault = |fault: Fault, certain| Self::flawed(fault.certain_if(certain), self.bits);
        let at = |y| Self::exactly(y, self.bits).real_lambert(branch);
        match branch {
            0 | -1 if self.low < -1 => fault(Fault::Domain, self.high < -1),
            -1 if self.contains(&0) => fault(Fault::Pole, self.is_point()),
            -1 if self.low > 0 => fault(Fault::Domain, true),
            0 if !self.high.is_finite() => {
                at(&self.low).hull(&Self::entire(self.bits).within(0.0, f64::INFINITY))
            }
            0 | -1 if self.is_point() || (self.is_thin() && (self + 1).is_thin()) => {
                self.real_lambert(branch)
            }
            0 | -1 => at(&self.low).hull(&at(&self.high)),
            _ => fault(Fault::Domain, true),
        }
    }

    /// The same for a thin interval within the domain.
    fn real_lambert(&self, branch: i32) -> Self {
        let y = ComplexInterval::from(self.clone());
        let is_on_branch =
            |w: &ComplexInterval| if branch == 0 { w.re.low > -1 } else { w.re.high < -1 };
        let far = || match branch {
            0 => y.logarithmic_guess(),
            _ => (((-self).ln() - 1) - (1 - (-self).ln()).ln()).into(),
        };
        y.solve_lambert(branch, far, is_on_branch).re
    }
}

impl ComplexInterval {
    /// The branch with this index. On a cut it has the value from above.
    pub(super) fn lambert(&self, branch: &Self) -> Self {
        let Some(index) = branch.re.to_i32().filter(|_| branch.is_real()) else {
            return self.unknown();
        };
        self.real_or(|y| y.lambert(&branch.re), |y| y.complex_lambert(index))
    }

    fn complex_lambert(&self, branch: i32) -> Self {
        let tip = if branch == 0 { -1 } else { 0 };
        if branch != 0 && self.least().is_zero() {
            return self.failing(Fault::Pole.certain_if(self.largest().is_zero()));
        }
        let is_along_cut = self.is_real() && !self.re.contains(&-1);
        if self.im.contains(&0) && self.re.low <= tip && !is_along_cut {
            return self.failing(Fault::BranchCut.possible());
        }
        let turn = Interval::pi(self.bits()) * 2;
        let log = || self.ln() - 1 + Self::from(&turn * branch).times_i();
        // w + log w = log x + 2πik, away from the negative real axis.
        let is_on_branch =
            |w: &Self| (w + w.ln() - log()).im.largest() < 3 || w.is_principal_lambert(branch);
        let far = || match branch {
            0 if self.largest() < 8 && self.re.low > -1.5 => self.logarithmic_guess(),
            _ => log().centre(64) - log().centre(64).ln(),
        };
        let is_point = self.re.is_point() && self.im.is_point();
        let mut value = self.solve_lambert(branch, far, is_on_branch);
        if value.fault().is_some() && !is_point && self.is_finite() {
            // The box meets no cut, so it is enough to settle the branch at its centre.
            let middle = self
                .centre(self.re.stored_bits().max(self.bits()))
                .aimed_at(self.bits())
                .complex_lambert(branch);
            let inverse = self
                .invert(&with_slope, &middle, 0)
                .filter(|inverse| inverse.is_alone_with(&middle));
            value = inverse.map_or(value, |inverse| inverse.values);
        }
        if value.fault().is_some() && branch == 0 {
            // On this branch −1 ≤ Re w ≤ max(1, log |x|) and |Im w| < π.
            let highest = (Interval::exactly(&self.largest(), self.bits()) + 3).ln();
            let re = if self.is_finite() {
                highest.hull(&highest.int(-1))
            } else {
                Interval::entire(self.bits())
            };
            return Self::new(re, Interval::pi(self.bits()).symmetric());
        }
        value.aimed_at(self.bits())
    }

    /// Whether a solution lies right of the curve `Re w = −Im w · cot Im w`, near the real axis.
    fn is_principal_lambert(&self, branch: i32) -> bool {
        branch == 0 && self.im.largest() < 1 && self.re.low > *(self.im.square() / 2 - 1).high()
    }

    fn logarithmic_guess(&self) -> Self {
        let log = (self.centre(64) / self.int(1).exp().centre(64)).ln_1p();
        &log * (1 - log.ln_1p() / (&log + 2))
    }

    /// A solution that passes the test, from the series at the branch point or else from `far`.
    fn solve_lambert(
        &self,
        branch: i32,
        far: impl Fn() -> Self,
        is_on_branch: impl Fn(&Self) -> bool,
    ) -> Self {
        let bits = self.bits();
        if self.largest().is_zero() {
            return self.clone();
        }
        let p = ((self + 1) * 2).sqrt();
        let meets_point = branch == 0 || branch == if self.im.high < 0 { 1 } else { -1 };
        let p = if branch == 0 { p } else { -p };
        if meets_point && p.largest() << bits < 1 {
            // w = −1 + p − p²/3 + …
            return self.int(-1).widened(&(p.modulus() * 2), p.is_real());
        }
        let is_near = meets_point && p.largest() < 1.25;
        let lost = if is_near {
            2 * p.largest().get_exp().map_or(0, |size| size.min(0).unsigned_abs())
        } else {
            0
        };
        let series = || {
            let p = p.centre(64 + lost);
            &p * (1 - &p * (1 - &p * 11 / 24) / 3) - 1
        };
        let from = |guess: Self| {
            let value = guess.is_finite().then(|| self.invert(&with_slope, &guess, lost))??.values;
            is_on_branch(&value).then(|| value.aimed_at(bits))
        };
        let first = if is_near { from(series()) } else { from(far()) };
        let second = || if is_near { from(far()) } else { meets_point.then(series).and_then(from) };
        first.or_else(second).unwrap_or_else(|| self.unknown_for_now())
    }
}
