//! Analytic continuation from the real axis, of formulas that are not analytic as they are written.
//!
//! For real `x`, the conjugate of a value is the same formula with `−i` for `i`, which is analytic
//! too. So `re`, `im` and the modulus are sums and products of a value and its mirror image. A value
//! that is real and negative lies along the cut of a logarithm, and is turned off it.

use rug::Rational;

use super::Expansion;
use crate::enclosure::function::{Domain, Rule};
use crate::enclosure::{ComplexInterval, Flaw, Function, Interval, Number};

#[derive(Clone)]
pub(crate) struct Mirrored {
    pub(crate) value: Expansion,
    /// The continuation of the conjugate, unless the value is real at real points and so is its own.
    mirror: Option<Expansion>,
}

impl Mirrored {
    /// A value that is real at real points.
    pub(crate) fn real(value: Expansion) -> Self {
        Mirrored { value, mirror: None }
    }

    fn pair(value: Expansion, mirror: Expansion) -> Self {
        let is_real = value.value().is_real() || mirror.value().is_real();
        Mirrored { value, mirror: (!is_real).then_some(mirror) }
    }

    fn image(&self) -> &Expansion {
        self.mirror.as_ref().unwrap_or(&self.value)
    }

    /// An operation, which commutes with conjugation unless it `has_cut` and an operand lies along
    /// that. An operand that comes near a cut in any other way gives a fault.
    fn both(operands: &[&Self], has_cut: bool, work: impl Fn(&[&Expansion]) -> Expansion) -> Self {
        let value = work(&operands.iter().map(|operand| &operand.value).collect::<Vec<_>>());
        let is_flat = |z: &Expansion| z.value().is_real() || z.value().re.is_zero();
        let varying = || operands.iter().filter(|operand| operand.value.as_constant().is_none());
        if has_cut && varying().all(|operand| is_flat(&operand.value)) {
            // These are values at real points alone, so their conjugates are the mirror image.
            let mirror = ComplexInterval::new(value.value().re.clone(), -&value.value().im);
            let is_constant = value.as_constant().is_some();
            Self::pair(value, if is_constant { mirror.into() } else { Expansion::plain(mirror) })
        } else if operands.iter().all(|operand| operand.mirror.is_none()) {
            Self::real(value)
        } else {
            Self::pair(
                value,
                work(&operands.iter().map(|operand| operand.image()).collect::<Vec<_>>()),
            )
        }
    }

    /// `turned(−V, ±iπ)` if this is real and negative, and `direct` if it is not real or is positive.
    fn off_cut(
        &self,
        direct: impl FnOnce() -> Self,
        turned: impl Fn(&Expansion, Expansion) -> Expansion,
    ) -> Self {
        let bits = self.value.bits();
        match self.value.sign_of_factor() {
            _ if self.mirror.is_some() => direct(),
            -1 => {
                let (size, half_turn) = (-&self.value, Expansion::pi(bits) * Expansion::i(bits));
                Self::pair(turned(&size, half_turn.clone()), turned(&size, -half_turn))
            }
            0 if !self.value.value().is_real() => Self::real(self.value.on_cut()),
            _ => direct(),
        }
    }

    fn logarithm(&self) -> Self {
        self.off_cut(|| Self::both(&[self], true, |z| z[0].ln()), |size, turn| size.ln() + turn)
    }

    /// A function that the table calls not analytic.
    fn continued(&self, function: Function) -> Self {
        use Function::*;
        let (value, image, i) = (&self.value, self.image(), Expansion::i(self.value.bits()));
        let part = |function| self.continued(function).value;
        Self::real(match (function, &self.mirror) {
            (Re | Conjugate | RealValue, None) => value.clone(),
            (Modulus, None) => value.abs(),
            (Phase, None) => value.apply(Sign),
            (Im, None) => value.int(0),
            (Conjugate, Some(_)) => return Self::pair(image.clone(), value.clone()),
            (Phase, Some(_)) => return self.over(&self.continued(Modulus)),
            (Modulus, Some(_)) => (value * image).sqrt(),
            (Re, Some(_)) => (value + image) / 2,
            (Im, Some(_)) => (image - value) * i / 2,
            (Arg, _) => Expansion::call(Atan2, &[&part(Im), &part(Re)]),
            _ => value.apply(function),
        })
    }
}

impl Number for Mirrored {
    fn from_interval(value: Interval) -> Self {
        Self::real(value.into())
    }
    fn from_rational(value: &Rational, bits: u32) -> Self {
        Self::real(Expansion::from_rational(value, bits))
    }
    fn named(value: Interval, name: &str, zero: impl FnOnce(&Self) -> Option<Self>) -> Self {
        Self::real(Expansion::named(value, name, |x| Some(zero(&Self::real(x.clone()))?.value)))
    }
    fn pi(bits: u32) -> Self {
        Self::real(Expansion::pi(bits))
    }
    fn i(bits: u32) -> Self {
        Self::pair(Expansion::i(bits), -Expansion::i(bits))
    }
    fn flaw(&self) -> Option<Flaw> {
        self.value.flaw()
    }
    fn truth(&self) -> Option<bool> {
        self.value.truth()
    }
    fn aimed(self, _: u32) -> Self {
        self
    }
    fn negative(self) -> Self {
        Mirrored { value: -self.value, mirror: self.mirror.map(|mirror| -mirror) }
    }
    fn plus(&self, other: &Self) -> Self {
        Self::both(&[self, other], false, |z| z[0] + z[1])
    }
    fn minus(&self, other: &Self) -> Self {
        Self::both(&[self, other], false, |z| z[0] - z[1])
    }
    fn times(&self, other: &Self) -> Self {
        Self::both(&[self, other], false, |z| z[0] * z[1])
    }
    fn over(&self, other: &Self) -> Self {
        Self::both(&[self, other], false, |z| z[0] / z[1])
    }
    fn power(&self, exponent: &Self) -> Self {
        match exponent.value.as_constant() {
            Some(constant) if constant.is_real() => {
                let has_cut = constant.whole().is_none();
                let direct = || Self::both(&[self], has_cut, |z| z[0].pow(&exponent.value));
                let turned = |size: &Expansion, turn| {
                    size.pow(&exponent.value) * Expansion::exp(&(turn * &exponent.value))
                };
                if has_cut { self.off_cut(direct, turned) } else { direct() }
            }
            _ => exponent.times(&self.logarithm()).apply(Function::Exp),
        }
    }
    fn power_ratio(&self, numerator: i32, denominator: u32) -> Self {
        self.power(&Self::from_rational(&(numerator, denominator).into(), self.value.bits()))
    }
    fn call(function: Function, arguments: &[&Self]) -> Self {
        let (z, row) = (arguments[0], function.row());
        let int = |value: i64| Self::real(z.value.int(value));
        let is_constant = arguments.iter().all(|argument| argument.value.as_constant().is_some());
        match function {
            Function::Sqrt => z.power_ratio(1, 2),
            Function::Ln => z.logarithm(),
            Function::Log2 | Function::Log10 if !is_constant => z
                .logarithm()
                .over(&int(if function == Function::Log2 { 2 } else { 10 }).logarithm()),
            _ if row.rule == Rule::NotAnalytic => z.continued(function),
            _ => {
                let has_cut = row.arguments.iter().any(|argument| !argument.singular.is_empty());
                let result = Self::both(arguments, has_cut, |z| Expansion::call(function, z));
                // Nothing is known of the mirror image where a constant argument may lie on a cut, nor
                // on a branch of W that conjugation takes to another.
                let is_doubtful = |k: usize| {
                    arguments[k].value.as_constant().is_some()
                        && !row.arguments[k].singular.is_empty()
                };
                let is_off_cuts =
                    row.domain == Domain::Line || !(0..arguments.len()).any(is_doubtful);
                let is_sure = is_constant || is_off_cuts && function != Function::LambertBranch;
                let unknown = || Some(Expansion::plain(result.value.value().unknown()));
                if is_sure { result } else { Mirrored { mirror: unknown(), ..result } }
            }
        }
    }
}
