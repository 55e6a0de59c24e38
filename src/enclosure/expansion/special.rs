//! Special functions at their singular points and at infinity, by their leading terms.
//!
//! Each remainder is an analytic function of the argument, of which a disc is the enclosure.

use super::Expansion;
use crate::enclosure::{ComplexInterval, Function, Interval, Number};

use Function::*;

/// The farthest pole of Γ that is followed.
const MOST_SHIFTS: i32 = 200;
/// An argument is large from here on.
const LARGE: i32 = 8;

/// A function of which only this bound on the modulus is known, and that is real where `like` is.
fn at_most(bound: Interval, like: &Expansion) -> Expansion {
    Expansion::plain(ComplexInterval::from(bound.int(0)).widened(&bound, like.value().is_real()))
}

impl Expansion {
    /// Γ at a pole `−n`: `Γ(V + n + 1)/(V(V + 1)…(V + n))`.
    pub(super) fn gamma_at_pole(&self) -> Option<Self> {
        let pole = self.limit()?.whole().filter(|whole| (-MOST_SHIFTS..=0).contains(whole))?;
        Some((0..=-pole).fold((self + (1 - pole)).gamma(), |quotient, k| quotient / (self + k)))
    }

    /// `rule`, if the modulus of this is below so many hundredths.
    fn below(&self, hundredths: i32, rule: impl FnOnce(Interval) -> Self) -> Self {
        let size = self.value().modulus();
        match (&size * 100).high < hundredths {
            true => rule(size),
            false => self.on_cut(),
        }
    }

    /// A function whose branch point is the limit.
    pub(super) fn singular(&self, function: Function) -> Option<Self> {
        let limit = self.limit()?;
        Some(match function {
            EllipticK | EllipticE if limit.is(1) => {
                // DLMF 19.12.1 and 19.12.2, in m′ = 1 − m, whose series have coefficients of at most 1
                // beside the logarithm, and of at most log 4 without it.
                let rest = 1 - self;
                let logarithm = rest.ln() / -2;
                rest.below(90, |size| {
                    let sum = (1 - size).recip();
                    let [first, second] =
                        [sum.clone(), sum * 7 / 5].map(|b| at_most(b, &logarithm));
                    let series = &rest * (first * &logarithm + second);
                    if function == EllipticK {
                        logarithm + self.int(4).ln() + series
                    } else {
                        series + 1
                    }
                })
            }
            Lambert if limit.is(-1) => {
                // With w = W + 1, p = w√h(w) and |h − 1| < 0.406 for |w| ≤ ½. By Rouché's theorem and
                // Schwarz's lemma, |w/p − 1| ≤ 0.8|p| for |p| ≤ 0.38.
                let p = ((self + 1) * 2).sqrt();
                p.below(38, |size| p.square() * at_most(size.int(4) / 5, &p) + &p - 1)
            }
            _ => return None,
        })
    }

    /// A function of a large real argument.
    pub(super) fn far_out(&self, function: Function) -> Option<Self> {
        let value = self.value();
        if !(self.frame()?.is_real() && value.is_real() && value.least() >= LARGE) {
            return None;
        }
        let (sign, pi) = (value.strict_sign(), Self::pi(self.bits()));
        let share = Self::plain(value.int(0).hull(&value.int(1)));
        // erfc V = exp(−V²)/(V√π)·(1 − θ/2V²) for V > 0, with 0 < θ < 1 (DLMF 7.12.1).
        let complement =
            |v: &Self| (-v.square()).exp() / (v * pi.sqrt()) * (1 - &share / (v.square() * 2));
        Some(match (function, sign) {
            (Erf, _) => (1 - complement(&(self * sign))) * sign,
            (Erfc, 1) => complement(self),
            (Erfc, _) => 2 - complement(&-self),
            // log Γ(V) = (V − ½) log V − V + ½ log 2π + θ/12V (DLMF 5.6.1).
            (Gamma, 1) => {
                let exponent = (self * 2 - 1) / 2 * self.ln() - self + &share / (self * 12);
                exponent.exp() * (&pi * 2).sqrt()
            }
            // W + log W = log x, and 0 ≤ log W ≤ W for x ≥ e. The argument is e·x.
            (Lambert, 1) => (self.ln() - 1) * (share + 1) / 2,
            // Under the integral, √(1 − m sin²θ) lies between √−m·sin θ and 1 more.
            (EllipticE, -1) => (-self).sqrt() + share * pi / 2,
            // K(m) = K(m/(m − 1))/√(1 − m) (DLMF 19.7.5).
            (EllipticK, -1) => (1 - (1 - self).recip()).apply(EllipticK) / (1 - self).sqrt(),
            _ => return None,
        })
    }
}
