//! FLINT's functions at their singular points, as powers and logarithms times functions that are
//! analytic there. The identities are from the NIST Digital Library of Mathematical Functions (DLMF).

use super::Expansion;
use crate::enclosure::{ComplexInterval, Fault, Function, Interval, Number};

use Function::*;

/// The highest whole order that is reached by recurrence.
const HIGHEST_ORDER: i32 = 40;

fn call(function: Function, arguments: &[&Expansion]) -> Expansion {
    Expansion::call(function, arguments)
}

impl Expansion {
    /// A function whose last argument tends to a singular point, and whose others are constant.
    pub(super) fn hypergeometric(function: Function, arguments: &[&Self]) -> Option<Self> {
        let (&v, parameters) = arguments.split_last()?;
        let is_constant = |parameter: &&Self| parameter.as_constant().is_some();
        let limit =
            v.limit().filter(|_| function.needs_flint() && parameters.iter().all(is_constant))?;
        match () {
            () if limit.is(0) => v.at_zero(function, parameters),
            () if limit.is(1) => v.at_one(function, parameters),
            () => None,
        }
    }

    fn whole_number(&self) -> Option<i32> {
        self.as_constant()?.whole()
    }

    fn is_nought(&self) -> bool {
        self.whole_number() == Some(0)
    }

    /// Whether this lies in (0, 1].
    fn is_share(&self) -> bool {
        let value = self.value();
        value.is_real() && value.re.low > 0 && value.re.high <= 1
    }

    fn euler(&self) -> Self {
        Interval::new(rug::float::Constant::Euler, self.bits()).into()
    }

    /// An entire function of this that is real on the real axis, and at most `exp |V|` in modulus.
    fn remainder(&self) -> Self {
        let value = self.value();
        Self::plain(
            ComplexInterval::from(value.re.int(0)).widened(&value.modulus().exp(), value.is_real()),
        )
    }

    fn at_zero(&self, function: Function, parameters: &[&Self]) -> Option<Self> {
        let (v, pi) = (self, Self::pi(self.bits()));
        // DLMF 8.5.1.
        let lower_gamma = |s: &Self| v.pow(s) / s * call(Hyp1F1, &[s, &(s + 1), &-v]);
        let is_fractional = |order: &Self| order.whole_number().is_none();
        // DLMF 6.6.2, whose series is V times a remainder.
        let e1 = || v * v.remainder() - v.euler() - v.ln();
        Some(match (function, parameters) {
            (BesselJv, [n]) if is_fractional(n) => v.first_kind(n, -1),
            (BesselI, [n]) if is_fractional(n) => v.first_kind(n, 1),
            // DLMF 10.2.3 and 10.27.4.
            (BesselY, &[n]) if is_fractional(n) => {
                (v.first_kind(n, -1) * (&pi * n).cos() - v.first_kind(&-n, -1)) / (&pi * n).sin()
            }
            (BesselK, &[n]) if is_fractional(n) => {
                (v.first_kind(&-n, 1) - v.first_kind(n, 1)) * &pi / ((&pi * n).sin() * 2)
            }
            (BesselY, [n]) => v.second_kind(n.whole_number()?, -1)? * -2 / pi,
            (BesselK, [n]) => v.second_kind(n.whole_number()?, 1)?,
            (LogGamma, _) => (v + 1).apply(LogGamma) - v.ln(),
            (Digamma, _) => (v + 1).apply(Digamma) - v.recip(),
            (Beta, &[a]) => a.gamma() * v.gamma() / (a + v).gamma(),
            (E1, _) => e1(),
            // DLMF 6.6.1 and 6.6.6.
            (Ei, _) => v.euler() + v.abs().ln() + v * v.remainder(),
            (Ci, _) => v.euler() + v.ln() + v.square() * v.remainder(),
            // DLMF 8.19.1 and 8.19.12.
            (ExpIntegral, &[n]) => match n.whole_number() {
                Some(order @ 1..=HIGHEST_ORDER) => {
                    (1..order).fold(e1(), |e, k| ((-v).exp() - v * e) / k)
                }
                _ => v.pow(&(n - 1)) * ((1 - n).gamma() - lower_gamma(&(1 - n))),
            },
            (UpperGamma, &[s]) if s.whole_number().is_some_and(|whole| whole <= 0) => {
                v.pow(s) * v.at_zero(ExpIntegral, &[&(1 - s)])?
            }
            (UpperGamma, [s]) => s.gamma() - lower_gamma(s),
            (GammaBetween, [s, from]) if from.is_nought() && s.value().re.low > 0 => lower_gamma(s),
            // DLMF 8.17.7.
            (BetaBetween, &[a, b, from]) if from.is_nought() && a.value().re.low > 0 => {
                v.pow(a) / a * call(Hyp2F1, &[a, &(1 - b), &(a + 1), v])
            }
            // DLMF 13.2.42.
            (HyperU, &[a, b]) if is_fractional(b) => {
                let shifted = a - b + 1;
                (1 - b).gamma() / shifted.gamma() * call(Hyp1F1, &[a, b, v])
                    + (b - 1).gamma() / a.gamma()
                        * v.pow(&(1 - b))
                        * call(Hyp1F1, &[&shifted, &(2 - b), v])
            }
            _ => return None,
        })
    }

    /// Bessel's J for the sign −1, and I for 1 (DLMF 10.16.9 and 10.39.9).
    fn first_kind(&self, order: &Self, sign: i32) -> Self {
        let series = call(Hyp0F1, &[&(order + 1), &(self.square() * sign / 4)]);
        (self / 2).pow(order) * series / (order + 1).gamma()
    }

    /// Of a whole order, `−πY/2` for the sign −1 and K for 1 (DLMF 10.8.1 and 10.31.1). With `t = V²/4`,
    /// the series that has no logarithm is at most `|t|·exp |t|` for order 0, and `|V|/2·exp |t|` for 1.
    fn second_kind(&self, order: i32, sign: i32) -> Option<Self> {
        let (logarithm, t) = ((self / 2).ln(), self.square() / 4);
        let zeroth =
            &t * t.remainder() - (&logarithm + self.euler()) * self.first_kind(&self.int(0), sign);
        let first = self.recip()
            + logarithm * self.first_kind(&self.int(1), sign) * sign
            + self * t.remainder() / 2;
        let size = order.checked_abs().filter(|size| *size <= HIGHEST_ORDER)?;
        // DLMF 10.6.1 and 10.29.1.
        let [value, _] = (1..=size).fold([zeroth, first], |[before, last], k| {
            let next = &last * (2 * k) / self + before * sign;
            [last, next]
        });
        Some(if order < 0 && size % 2 == 1 { value * sign } else { value })
    }

    fn at_one(&self, function: Function, parameters: &[&Self]) -> Option<Self> {
        let rest = 1 - self;
        Some(match (function, parameters) {
            // DLMF 25.12.6.
            (Polylog, &[s]) if s.whole_number() == Some(2) => {
                Self::pi(self.bits()).square() / 6
                    - self.ln() * rest.ln()
                    - call(Polylog, &[s, &rest])
            }
            (BetaBetween, &[a, b, from]) if from.is_nought() && a.value().re.low > 0 => {
                call(Beta, &[a, b]) - rest.at_zero(BetaBetween, &[b, a, from])?
            }
            (BetaFrom, &[a, b]) => rest.at_zero(BetaBetween, &[b, a, &self.int(0)])?,
            // DLMF 15.8.10. For a and b in (0, 1], the coefficients of the series with no logarithm
            // fall in size.
            (Hyp2F1, &[a, b, c]) if (c - a - b).is_nought() && a.is_share() && b.is_share() => {
                let first = a.apply(Digamma) + b.apply(Digamma) + self.euler() * 2;
                let room = 1 - rest.value().modulus();
                let others = match room.low > 0 {
                    true => ComplexInterval::from(room.int(0))
                        .widened(&(first.value().modulus() / room), rest.value().is_real()),
                    false => rest.value().failing(Fault::BranchCut.possible()),
                };
                let logarithmic = rest.ln() * call(Hyp2F1, &[a, b, &self.int(1), &rest]);
                -(logarithmic + first + rest * Self::plain(others)) * c.gamma()
                    / (a.gamma() * b.gamma())
            }
            // DLMF 15.10.21, unless the exponent is whole.
            (Hyp2F1, &[a, b, c]) if (c - a - b).whole_number().is_none() => {
                let (exponent, [p, q]) = (c - a - b, [c - a, c - b]);
                let regular = exponent.gamma() / (p.gamma() * q.gamma())
                    * call(Hyp2F1, &[a, b, &(1 - &exponent), &rest]);
                let factor = (-&exponent).gamma() / (a.gamma() * b.gamma())
                    * call(Hyp2F1, &[&p, &q, &(&exponent + 1), &rest]);
                (regular + rest.pow(&exponent) * factor) * c.gamma()
            }
            _ => return None,
        })
    }
}
