//! The routines of Arb that are called.

use crate::enclosure::{ComplexInterval, Interval};

/// Each takes its arguments in the order of the formula language.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Routine {
    Exp,
    Ln,
    Sin,
    Cos,
    Erf,
    Erfc,
    Erfi,
    RealErfInverse,
    Gamma,
    ReciprocalGamma,
    LogGamma,
    Digamma,
    Zeta,
    HurwitzZeta,
    Polylog,
    BesselJ,
    BesselY,
    BesselI,
    BesselK,
    AiryAi,
    AiryAiSlope,
    AiryBi,
    AiryBiSlope,
    UpperGamma,
    LowerGamma,
    LowerBeta,
    Ei,
    ExpIntegral,
    Si,
    Ci,
    Hyp0F1,
    Hyp1F1,
    HyperU,
    Hyp2F1,
    EllipticK,
    /// Jacobi's θ₁ to θ₄, of `z` and `τ`, with period 2 in `z`.
    Theta(usize),
}

impl Routine {
    /// A box a hair higher than a real variable, where that saves time. Where Arb's ₂F₁ of real
    /// arguments is inaccurate it turns to quadrature, which can take seconds. A higher precision is
    /// quicker.
    pub(super) fn off_axis(self, z: &ComplexInterval, bits: u32) -> Option<ComplexInterval> {
        let is_clear = match self {
            Routine::Hyp2F1 => z.re.high < 1,
            Routine::LowerBeta => z.re.high < 1 && z.re.low > 0,
            _ => false,
        };
        (is_clear && z.is_real()).then(|| {
            let hair = z.least().min(&(1 - z).least()) >> (2 * bits);
            ComplexInterval::new(z.re.clone(), Interval::exactly(&hair, bits).symmetric())
        })
    }
}
