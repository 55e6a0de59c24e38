//! The functions of the language in terms of Arb's routines.

use super::foreign::evaluate;
use super::routine::Routine;
use crate::enclosure::{ComplexInterval, Function, Interval};

/// The largest orders and parameters, for which one value still takes about a second at the highest
/// precision that it is tried at.
const BESSEL_ORDER: f64 = 1e6;
const PARAMETER: f64 = 1e4;
const POLYLOG_ORDER: f64 = 1e3;
const ZETA_ARGUMENT: f64 = 1e7;
/// The most boxes by which the inverse error function is followed away from the real axis.
const CONTINUATION_STEPS: usize = 64;

/// What size an argument may have.
pub(super) enum Argument {
    Any,
    UpTo(f64),
}

pub(super) fn kind_of_argument(function: Function, index: usize) -> Argument {
    use Function::*;
    match (function, index) {
        (BesselJ | BesselJv | BesselY | BesselI | BesselK, 0) => Argument::UpTo(BESSEL_ORDER),
        (Polylog, 0) => Argument::UpTo(POLYLOG_ORDER),
        (UpperGamma | GammaBetween | ExpIntegral | Hyp0F1, 0)
        | (BetaFrom | BetaBetween | Hyp1F1 | HyperU, 0..=1)
        | (Hyp2F1, 0..=2) => Argument::UpTo(PARAMETER),
        _ => Argument::Any,
    }
}

/// Whether the function is there without Arb too.
pub(super) fn is_shared(function: Function) -> bool {
    use Function::*;
    matches!(function, Exp | Ln | Sin | Cos | Erf | Erfc | Gamma | BesselJ | Sn)
}

pub(super) fn value(
    function: Function,
    arguments: &[&ComplexInterval],
    bits: u32,
) -> Option<ComplexInterval> {
    let arb = |routine, arguments: &[&ComplexInterval]| evaluate(routine, arguments, bits);
    let is_zero = |z: &ComplexInterval| z.largest().is_zero();
    let routine = match (function, arguments) {
        (Function::Beta, &[a, b]) => {
            let [first, second] = [a, b].map(|z| arb(Routine::Gamma, &[z]));
            return Some(first? * arb(Routine::ReciprocalGamma, &[&(a + b)])? * second?);
        }
        (Function::GammaBetween, &[s, from, to]) if is_zero(from) => {
            return (s.re.low > 0).then(|| arb(Routine::LowerGamma, &[s, to]))?;
        }
        (Function::GammaBetween, &[s, from, to]) => {
            return Some(
                arb(Routine::UpperGamma, &[s, from])? - arb(Routine::UpperGamma, &[s, to])?,
            );
        }
        (Function::BetaFrom, &[a, b, from]) => {
            return value(Function::BetaBetween, &[a, b, from, &from.int(1)], bits);
        }
        (Function::BetaBetween, &[a, b, from, to]) => {
            return beta_between([a, b], [from, to], bits);
        }
        (Function::E1, &[z]) => return arb(Routine::ExpIntegral, &[&z.int(1), z]),
        // Left of the imaginary axis this continues the real values.
        (Function::Ei, &[z]) if z.re.high < 0 => {
            return Some(-arb(Routine::ExpIntegral, &[&z.int(1), &-z])?);
        }
        (Function::Ei, &[z]) if z.re.low <= 0 => return None,
        (Function::ErfInverse, &[z]) => return inverse_erf(z),
        (Function::Sn | Function::Cn | Function::Dn, &[u, m]) => {
            return jacobi(function, u, m, bits);
        }
        (Function::Zeta, &[s]) if s.im.largest() > ZETA_ARGUMENT => return None,
        (Function::Exp, _) => Routine::Exp,
        (Function::Ln, _) => Routine::Ln,
        (Function::Sin, _) => Routine::Sin,
        (Function::Cos, _) => Routine::Cos,
        (Function::Erf, _) => Routine::Erf,
        (Function::Erfc, _) => Routine::Erfc,
        (Function::Erfi, _) => Routine::Erfi,
        (Function::Gamma, _) => Routine::Gamma,
        (Function::LogGamma, _) => Routine::LogGamma,
        (Function::Digamma, _) => Routine::Digamma,
        (Function::Zeta, _) => Routine::Zeta,
        (Function::Polylog, _) => Routine::Polylog,
        (Function::BesselJ | Function::BesselJv, _) => Routine::BesselJ,
        (Function::BesselY, _) => Routine::BesselY,
        (Function::BesselI, _) => Routine::BesselI,
        (Function::BesselK, _) => Routine::BesselK,
        (Function::AiryAi, _) => Routine::AiryAi,
        (Function::AiryBi, _) => Routine::AiryBi,
        (Function::UpperGamma, _) => Routine::UpperGamma,
        (Function::Ei | Function::PrincipalEi, _) => Routine::Ei,
        (Function::ExpIntegral, _) => Routine::ExpIntegral,
        (Function::Si, _) => Routine::Si,
        (Function::Ci, _) => Routine::Ci,
        (Function::Hyp0F1, _) => Routine::Hyp0F1,
        (Function::Hyp1F1, _) => Routine::Hyp1F1,
        (Function::HyperU, _) => Routine::HyperU,
        (Function::Hyp2F1, _) => Routine::Hyp2F1,
        _ => return None,
    };
    arb(routine, arguments)
}

pub(super) fn slope(function: Function, z: &ComplexInterval) -> Option<ComplexInterval> {
    let arb = |routine, arguments: &[&ComplexInterval]| evaluate(routine, arguments, z.bits());
    match function {
        Function::AiryAi => arb(Routine::AiryAiSlope, &[z]),
        Function::AiryBi => arb(Routine::AiryBiSlope, &[z]),
        Function::Digamma => arb(Routine::HurwitzZeta, &[&z.int(2), z]),
        _ => None,
    }
}

/// `∫ tᵃ⁻¹(1 − t)ᵇ⁻¹ dt` between two limits.
fn beta_between(
    [a, b]: [&ComplexInterval; 2],
    limits: [&ComplexInterval; 2],
    bits: u32,
) -> Option<ComplexInterval> {
    let is = |z: &ComplexInterval, whole| z.is_real() && z.re.to_i32() == Some(whole);
    let from_zero = |a: &ComplexInterval, b: &ComplexInterval, z: &ComplexInterval| match () {
        () if is(z, 0) => (a.re.low > 0).then(|| z.clone()),
        () if is(z, 1) && b.re.low <= 0 => None,
        () => evaluate(Routine::LowerBeta, &[a, b, z], bits),
    };
    match limits {
        // The substitution t → 1 − t spares a difference that cancels.
        [from, to] if is(to, 1) && from.re.low > 0.5 && from.re.high < 1 => {
            (b.re.low > 0).then(|| from_zero(b, a, &(1 - from)))?
        }
        [from, to] => Some(from_zero(a, b, to)? - from_zero(a, b, from)?),
    }
}

/// Jacobi's functions as quotients of theta functions (DLMF 22.2.4 to 22.2.6).
fn jacobi(
    function: Function,
    u: &ComplexInterval,
    m: &ComplexInterval,
    bits: u32,
) -> Option<ComplexInterval> {
    match (m.re.to_i32().filter(|_| m.is_real()), function) {
        (Some(0), Function::Sn) => return Some(u.sin()),
        (Some(0), Function::Cn) => return Some(u.cos()),
        (Some(0), _) => return Some(u.int(1)),
        (Some(1), Function::Sn) => return Some(u.tanh()),
        (Some(1), _) => return Some(u.cosh().recip()).filter(|value| value.fault().is_none()),
        _ => {}
    }
    let exact = (m.re.stored_bits()
        + m.re.low.get_exp().map_or(0, |size| size.min(0).unsigned_abs()))
    .clamp(bits, 1 << 20);
    let quarter = evaluate(Routine::EllipticK, &[m], bits)?;
    let tau = (evaluate(Routine::EllipticK, &[&(1 - m.clone().aimed_at(exact))], bits)? / &quarter)
        .times_i();
    let (z, zero) = (u / (quarter * 2), u.int(0));
    let theta = |index, z: &ComplexInterval| evaluate(Routine::Theta(index), &[z, &tau], bits);
    let (above, scale) = match function {
        Function::Sn => (1, theta(3, &zero)? / theta(2, &zero)?),
        Function::Cn => (2, theta(4, &zero)? / theta(2, &zero)?),
        _ => (3, theta(4, &zero)? / theta(3, &zero)?),
    };
    Some(scale * theta(above, &z)? / theta(4, &z)?).filter(|value| value.fault().is_none())
}

/// The inverse error function. Arb has it on the real axis, from where it is continued straight up or
/// down, through boxes whose inverses agree where they join.
fn inverse_erf(z: &ComplexInterval) -> Option<ComplexInterval> {
    let bits = z.bits();
    let on_axis = |x: &Interval| evaluate(Routine::RealErfInverse, &[&x.clone().into()], bits);
    if z.is_real() {
        let at = |bound| on_axis(&Interval::exactly(bound, bits));
        return if z.re.is_point() {
            at(&z.re.low)
        } else {
            Some(at(&z.re.low)?.hull(&at(&z.re.high)?))
        };
    }
    let with_slope = |w: &ComplexInterval| {
        let value = evaluate(Routine::Erf, &[w], w.bits()).unwrap_or_else(|| w.unknown());
        [value, (-w.square()).exp().times_real(&(2 / Interval::pi(w.bits()).sqrt()))]
    };
    let centre = z.centre(bits);
    let at = |share: f64| {
        ComplexInterval::new(centre.re.clone(), &centre.im * Interval::new(share, bits))
    };
    // The inverse on a box, given its value at one point of that.
    let extend = |over: &ComplexInterval, known: &ComplexInterval| {
        let [value, unique] = over.invert(&with_slope, known, 0)?;
        unique.encloses(known).then_some(value)
    };
    let (mut reached, mut stride, mut known) = (0.0_f64, 1.0, on_axis(&centre.re)?);
    for _ in 0..CONTINUATION_STEPS {
        let next = (reached + stride).min(1.0);
        let along = extend(&at(reached).hull(&at(next)), &known);
        let end = along.and_then(|along| {
            let [value, _] = at(next).invert(&with_slope, &along, 0)?;
            along.encloses(&value).then_some(value)
        });
        match end {
            Some(end) if next == 1.0 => {
                let beside = (z.re.width().max(&z.im.width()) + (z.largest() >> (bits - 16))) * 2;
                let [value, _] = z.invert(&with_slope, &end, 0)?;
                let around = extend(&z.widened(&Interval::exactly(&beside, bits), false), &end);
                return around
                    .filter(|around| around.encloses(&value))
                    .map(|_| value.aimed_at(bits));
            }
            Some(end) => (reached, known, stride) = (next, end, 1.5 * stride),
            None => stride /= 2.0,
        }
    }
    None
}
