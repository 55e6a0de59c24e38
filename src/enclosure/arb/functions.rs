//! The functions of the language in terms of Arb's routines.

use rug::Integer;

use super::degenerate::evaluate_round;
use super::foreign::{evaluate, evaluate_scaled};
use super::routine::Routine;
use crate::enclosure::inverse::Inverse;
use crate::enclosure::vast::shifted;
use crate::enclosure::{ComplexInterval, Function, Interval};

/// The largest orders and parameters, for which one value still takes about a second at the highest
/// precision that it is tried at.
const BESSEL_ORDER: f64 = 1e6;
const PARAMETER: f64 = 1e4;
const POLYLOG_ORDER: f64 = 500.0;
const ZETA_ARGUMENT: f64 = 1e7;
/// The most boxes by which the inverse error function is followed away from the real axis.
const CONTINUATION_STEPS: usize = 64;

/// The limit on the size of an argument that is an order or a parameter.
pub(super) fn largest_parameter(function: Function, index: usize) -> Option<f64> {
    use Function::*;
    match (function, index) {
        (BesselJ | BesselJv | BesselY | BesselI | BesselK, 0) => Some(BESSEL_ORDER),
        (Polylog, 0) => Some(POLYLOG_ORDER),
        (UpperGamma | GammaBetween | ExpIntegral | Hyp0F1, 0)
        | (BetaFrom | BetaBetween | Hyp1F1 | HyperU, 0..=1)
        | (Hyp2F1, 0..=2) => Some(PARAMETER),
        _ => None,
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
    let arb = |routine, arguments: &[&ComplexInterval]| {
        evaluate(routine, arguments, bits).or_else(|| evaluate_round(routine, arguments, bits))
    };
    let is_zero = |z: &ComplexInterval| z.largest().is_zero();
    match (function, arguments) {
        (Function::Beta, &[a, b]) => {
            // The factors may be far beyond MPFR's range.
            let sum = a.clone().aimed_at(
                bits + a.largest().max(&b.largest()).get_exp().unwrap_or(0).max(0).unsigned_abs(),
            ) + b;
            let [first, second] = [a, b].map(|z| evaluate_scaled(Routine::Gamma, &[z], bits));
            let factors =
                [first?, second?, evaluate_scaled(Routine::ReciprocalGamma, &[&sum], bits)?];
            let (product, exponent) =
                factors.into_iter().reduce(|(x, j), (y, k)| (x * y, j + k))?;
            return Some(shifted(&product, &exponent));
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
        // The terms after the first sum to less than 2^(1 − Re s).
        (Function::Zeta, &[s]) if s.re.low > bits + 64 => {
            return Some(s.int(1).widened(&s.re.int(1).scaled(-(bits as i32) - 63), false));
        }
        (Function::Zeta, &[s]) if s.largest() > ZETA_ARGUMENT => return None,
        _ => {}
    }
    arb(routine(function)?, arguments)
}

/// The value as a box and a power of two, where one routine gives it.
pub(super) fn scaled(
    function: Function,
    arguments: &[&ComplexInterval],
    bits: u32,
) -> Option<(ComplexInterval, Integer)> {
    match (function, arguments) {
        (Function::E1, &[z]) => evaluate_scaled(Routine::ExpIntegral, &[&z.int(1), z], bits),
        (Function::Ei, &[z]) if !z.is_real() => None,
        _ => evaluate_scaled(routine(function)?, arguments, bits),
    }
}

fn routine(function: Function) -> Option<Routine> {
    Some(match function {
        Function::Exp => Routine::Exp,
        Function::Ln => Routine::Ln,
        Function::Sin => Routine::Sin,
        Function::Cos => Routine::Cos,
        Function::Erf => Routine::Erf,
        Function::Erfc => Routine::Erfc,
        Function::Erfi => Routine::Erfi,
        Function::Gamma => Routine::Gamma,
        Function::LogGamma => Routine::LogGamma,
        Function::Digamma => Routine::Digamma,
        Function::Zeta => Routine::Zeta,
        Function::Polylog => Routine::Polylog,
        Function::BesselJ | Function::BesselJv => Routine::BesselJ,
        Function::BesselY => Routine::BesselY,
        Function::BesselI => Routine::BesselI,
        Function::BesselK => Routine::BesselK,
        Function::AiryAi => Routine::AiryAi,
        Function::AiryBi => Routine::AiryBi,
        Function::UpperGamma => Routine::UpperGamma,
        Function::Ei | Function::PrincipalEi => Routine::Ei,
        Function::ExpIntegral => Routine::ExpIntegral,
        Function::Si => Routine::Si,
        Function::Ci => Routine::Ci,
        Function::Hyp0F1 => Routine::Hyp0F1,
        Function::Hyp1F1 => Routine::Hyp1F1,
        Function::HyperU => Routine::HyperU,
        Function::Hyp2F1 => Routine::Hyp2F1,
        _ => return None,
    })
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
        over.invert(&with_slope, known, 0).filter(|inverse| inverse.is_alone_with(known))
    };
    // The value on a part of a box, given the inverse on the whole.
    let narrow = |part: &ComplexInterval, whole: Inverse| {
        let Inverse { values, .. } = part.invert(&with_slope, &whole.values, 0)?;
        whole.is_alone_with(&values).then_some(values)
    };
    let (mut reached, mut stride, mut known) = (0.0_f64, 1.0, on_axis(&centre.re)?);
    for _ in 0..CONTINUATION_STEPS {
        let next = (reached + stride).min(1.0);
        let along = extend(&at(reached).hull(&at(next)), &known);
        match along.and_then(|along| narrow(&at(next), along)) {
            Some(end) if next == 1.0 => {
                let margin = Interval::exactly(&(z.largest() >> (bits / 2)), bits);
                return Some(narrow(z, extend(&z.widened(&margin, false), &end)?)?.aimed_at(bits));
            }
            Some(end) => (reached, known, stride) = (next, end, 1.5 * stride),
            None => stride /= 2.0,
        }
    }
    None
}
