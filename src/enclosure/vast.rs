//! Enclosures with an exponent of any size, for a formula whose parts overflow though it does not, as
//! `exp(x^2)*erfc(x)` does from x = 30,000 on.

use rug::ops::DivRounding;
use rug::{Float, Integer};

use super::{ComplexInterval, Flaw, Function, Interval, Number};

/// Exponents up to this stay in the mantissa. Products of a few such numbers are within MPFR's range.
const PLAIN_EXPONENT: i32 = 1 << 27;
/// The largest numerator or denominator of a power that is taken in parts.
const PLAIN_POWER: u32 = 1 << 20;
/// An exponential is split from this size of its argument on.
const LARGE_ARGUMENT: f64 = 1e6;

/// A real or a complex interval.
pub(crate) trait Mantissa: Number {
    fn boxed(&self) -> ComplexInterval;
    /// The reverse, for a box that is real if this type is.
    fn unboxed(value: ComplexInterval) -> Self;
}

impl Mantissa for Interval {
    fn boxed(&self) -> ComplexInterval {
        self.clone().into()
    }
    fn unboxed(value: ComplexInterval) -> Self {
        value.only_real().re
    }
}

impl Mantissa for ComplexInterval {
    fn boxed(&self) -> ComplexInterval {
        self.clone()
    }
    fn unboxed(value: ComplexInterval) -> Self {
        value
    }
}

/// `mantissa · 2^exponent`. The exponent is zero unless the size is extreme.
#[derive(Clone)]
pub(crate) struct Vast<N> {
    mantissa: N,
    exponent: Integer,
}

/// `value · 2^exponent`, which may overflow or underflow.
pub(super) fn shifted<N: Mantissa>(value: &N, exponent: &Integer) -> N {
    if exponent.is_zero() {
        return value.clone();
    }
    let ComplexInterval { re, im } = value.boxed();
    let whole = exponent.to_i32().unwrap_or(if *exponent > 0 { i32::MAX } else { i32::MIN });
    N::unboxed(ComplexInterval::new(re.scaled(whole), im.scaled(whole)))
}

impl<N: Mantissa> From<N> for Vast<N> {
    fn from(value: N) -> Self {
        Vast::new(value, Integer::new())
    }
}

impl<N: Mantissa> Vast<N> {
    fn new(mantissa: N, exponent: Integer) -> Self {
        let (near_one, whole) = Vast { mantissa, exponent }.split();
        if whole.to_i32().is_some_and(|whole| (-PLAIN_EXPONENT..PLAIN_EXPONENT).contains(&whole)) {
            Vast { mantissa: shifted(&near_one, &whole), exponent: Integer::new() }
        } else {
            Vast { mantissa: near_one, exponent: whole }
        }
    }

    /// A mantissa of about 1, if it is finite and not zero, with its exponent.
    fn split(&self) -> (N, Integer) {
        match self.mantissa.boxed().largest() {
            size if size.is_zero() => (self.mantissa.clone(), Integer::new()),
            size => {
                let own = Integer::from(size.get_exp().unwrap_or(0));
                (shifted(&self.mantissa, &-own.clone()), own + &self.exponent)
            }
        }
    }

    /// The enclosure within MPFR's range.
    pub(crate) fn plain(&self) -> N {
        shifted(&self.mantissa, &self.exponent)
    }

    fn bits(&self) -> u32 {
        self.mantissa.boxed().bits()
    }

    fn int(&self, value: i32) -> Self {
        Self::from_rational(&value.into(), self.bits())
    }

    fn exp(&self) -> Self {
        let z = self.plain().boxed();
        if !z.re.is_reducible() || z.re.least() < LARGE_ARGUMENT {
            return self.plain().apply(Function::Exp).into();
        }
        let bits = z.bits() + z.re.largest().get_exp().unwrap_or(0).unsigned_abs();
        let ln_2 = Interval::new(rug::float::Constant::Log2, bits);
        let whole = Float::with_val(bits, &z.re.low / &ln_2.low).to_integer().unwrap_or_default();
        let rest = (&z.re - ln_2 * Interval::new(&whole, bits)).aimed(z.bits());
        Vast::new(N::unboxed(ComplexInterval::new(rest, z.im)).apply(Function::Exp), whole)
    }

    fn ln(&self) -> Self {
        let bits = self.bits();
        let of_exponent =
            Interval::new(rug::float::Constant::Log2, bits) * Interval::new(&self.exponent, bits);
        self.mantissa.apply(Function::Ln).plus(&N::from_interval(of_exponent)).into()
    }

    /// A function of one argument that is vast, or whose value may be.
    fn by_identity(&self, function: Function) -> Option<Self> {
        let z = self.plain().boxed();
        let is_large = z.re.least() >= LARGE_ARGUMENT;
        let is_positive = z.is_real() && z.re.low > 0 && z.is_finite();
        let (growth, decay) = (|| self.exp(), || self.clone().negative().exp());
        Some(match function {
            Function::Exp => growth(),
            Function::ExpM1 if is_large => growth().minus(&self.int(1)),
            Function::Sinh if is_large => growth().minus(&decay()).over(&self.int(2)),
            Function::Cosh if is_large => growth().plus(&decay()).over(&self.int(2)),
            Function::Gamma if is_large && is_positive => {
                // log Γ rises here.
                let bits = z.bits() + 32 + z.largest().get_exp()?.unsigned_abs().min(1 << 14);
                let at = |x: &Float| Interval::new(x.ln_gamma_ref(), bits);
                Self::from_interval(at(&z.re.low).hull(&at(&z.re.high)).aimed(z.bits())).exp()
            }
            Function::Erfc if is_positive && z.re.low > LARGE_ARGUMENT.sqrt() => {
                let exact =
                    z.re.clone()
                        .aimed(z.bits() + 2 * z.largest().get_exp()?.unsigned_abs().min(1 << 14));
                let decay = Self::from_interval((-exact.square()).aimed(z.bits())).exp();
                decay.times(&Self::from_interval(scaled_erfc(&z.re)))
            }
            _ if self.exponent.is_zero() => return None,
            Function::Ln => self.ln(),
            Function::Log2 => self.ln().over(&self.int(2).ln()),
            Function::Log10 => self.ln().over(&self.int(10).ln()),
            Function::Ln1p if self.exponent > 0 => self.plus(&self.int(1)).ln(),
            Function::Sqrt => self.power_ratio(1, 2),
            Function::Abs
            | Function::Modulus
            | Function::Re
            | Function::Im
            | Function::Conjugate => {
                Vast::new(self.mantissa.apply(function), self.exponent.clone())
            }
            _ => return None,
        })
    }
}

/// `exp(x²)·erfc(x)` for `x > 1000`. The asymptotic series alternates, and its error is at most the
/// next term (DLMF 7.12.1).
fn scaled_erfc(x: &Interval) -> Interval {
    let (ratio, mut term, mut sum) = ((x.square() * -2).recip(), x.int(1), x.int(0));
    // Each of these terms gains a bit or more.
    for k in 0..x.bits().min(1 << 18) as i32 {
        sum = sum + &term;
        term = term * &ratio * (2 * k + 1);
        if term.largest() << x.bits() < 1 {
            break;
        }
    }
    (sum + term.symmetric()) / (x * Interval::pi(x.bits()).sqrt())
}

impl<N: Mantissa> Number for Vast<N> {
    fn from_interval(value: Interval) -> Self {
        N::from_interval(value).into()
    }
    fn i(bits: u32) -> Self {
        N::i(bits).into()
    }
    fn flaw(&self) -> Option<Flaw> {
        self.mantissa.flaw()
    }
    fn truth(&self) -> Option<bool> {
        self.mantissa.truth()
    }
    fn aimed(self, bits: u32) -> Self {
        Vast { mantissa: self.mantissa.aimed(bits), ..self }
    }
    fn negative(self) -> Self {
        Vast { mantissa: self.mantissa.negative(), ..self }
    }
    fn plus(&self, other: &Self) -> Self {
        let sized = [self, other].into_iter().filter(|term| term.truth() != Some(false));
        let common = sized.map(|term| &term.exponent).max().cloned().unwrap_or_default();
        let [a, b] =
            [self, other].map(|term| shifted(&term.mantissa, &(term.exponent.clone() - &common)));
        Vast::new(a.plus(&b), common)
    }
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.clone().negative())
    }
    fn times(&self, other: &Self) -> Self {
        Vast::new(self.mantissa.times(&other.mantissa), self.exponent.clone() + &other.exponent)
    }
    fn over(&self, other: &Self) -> Self {
        Vast::new(self.mantissa.over(&other.mantissa), self.exponent.clone() - &other.exponent)
    }
    fn power(&self, exponent: &Self) -> Self {
        match self.ln() {
            log if log.flaw().is_none() => log.times(exponent).exp(),
            _ => self.plain().power(&exponent.plain()).into(),
        }
    }
    fn power_ratio(&self, numerator: i32, denominator: u32) -> Self {
        if numerator.unsigned_abs().max(denominator) > PLAIN_POWER {
            return self.plain().power_ratio(numerator, denominator).into();
        }
        let (near_one, exponent) = self.split();
        let quotient = exponent.clone().div_floor(denominator);
        let base = shifted(&near_one, &(exponent - quotient.clone() * denominator));
        Vast::new(base.power_ratio(numerator, denominator), quotient * numerator)
    }
    fn call(function: Function, arguments: &[&Self]) -> Self {
        if let [argument] = arguments
            && let Some(value) = argument.by_identity(function)
        {
            return value;
        }
        let plain: Vec<N> = arguments.iter().map(|argument| argument.plain()).collect();
        let value = N::call(function, &plain.iter().collect::<Vec<_>>());
        let size = value.boxed().largest();
        let is_extreme =
            !size.is_finite() || size.get_exp().is_some_and(|size| size < -PLAIN_EXPONENT);
        if value.flaw().is_none() && is_extreme {
            let boxes: Vec<_> = plain.iter().map(N::boxed).collect();
            if let Some((mantissa, exponent)) =
                ComplexInterval::vast_by_arb(function, &boxes.iter().collect::<Vec<_>>())
            {
                let mantissa = if value.boxed().is_real() { mantissa.re.into() } else { mantissa };
                return Vast::new(N::unboxed(mantissa), exponent);
            }
        }
        value.into()
    }
}
