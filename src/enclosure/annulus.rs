//! A box together with bounds on the modulus.
//!
//! A box round `eᶻ` holds 0 as soon as the argument turns by a right angle, so `1/cosh z` would need
//! small boxes even far from its poles. The modulus shows that the divisor does not vanish.

use super::{ComplexInterval, Flaw, Function, Interval, Number};

#[derive(Clone)]
pub(crate) struct Annulus {
    pub(crate) value: ComplexInterval,
    /// It holds the modulus of every value.
    size: Interval,
}

impl From<ComplexInterval> for Annulus {
    fn from(value: ComplexInterval) -> Self {
        Annulus { size: value.modulus(), value }
    }
}

impl Annulus {
    /// A value whose modulus is also known to lie in `size`, unless that has a fault.
    fn new(value: ComplexInterval, size: Interval) -> Self {
        if value.fault().is_some() {
            return value.into();
        }
        let size = ComplexInterval::from(value.modulus()).meet(size.into()).re;
        Annulus { value: value.int(0).widened(&size, false).meet(value), size }
    }

    /// Every number from the lower bound of `least` on.
    fn at_least(least: Interval) -> Interval {
        -Interval::up_to(&-least)
    }

    fn recip(&self) -> Self {
        let size = self.size.recip();
        match self.value.recip() {
            value if value.fault().is_some() && size.fault().is_none() => {
                Annulus { value: self.value.int(0).widened(&size, false), size }
            }
            value => Self::new(value, size),
        }
    }
}

impl Number for Annulus {
    fn from_interval(value: Interval) -> Self {
        ComplexInterval::from(value).into()
    }
    fn i(bits: u32) -> Self {
        ComplexInterval::i(bits).into()
    }
    fn flaw(&self) -> Option<Flaw> {
        self.value.flaw()
    }
    fn truth(&self) -> Option<bool> {
        self.value.truth()
    }
    fn aimed(self, bits: u32) -> Self {
        Annulus { value: self.value.aimed(bits), size: self.size.aimed(bits) }
    }
    fn negative(self) -> Self {
        Annulus { value: -self.value, size: self.size }
    }
    fn plus(&self, other: &Self) -> Self {
        Self::new(&self.value + &other.value, Self::at_least((&self.size - &other.size).abs()))
    }
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.clone().negative())
    }
    fn times(&self, other: &Self) -> Self {
        Self::new(&self.value * &other.value, &self.size * &other.size)
    }
    fn over(&self, other: &Self) -> Self {
        self.times(&other.recip())
    }
    fn power(&self, exponent: &Self) -> Self {
        self.value.pow(&exponent.value).into()
    }
    fn power_ratio(&self, numerator: i32, denominator: u32) -> Self {
        match (numerator.checked_neg(), denominator) {
            (Some(opposite @ 1..), 1) => self.power_ratio(opposite, 1).recip(),
            _ => Self::new(
                self.value.pow_ratio(numerator, denominator),
                self.size.pow_ratio(numerator, denominator),
            ),
        }
    }
    fn call(function: Function, arguments: &[&Self]) -> Self {
        let values: Vec<_> = arguments.iter().map(|argument| &argument.value).collect();
        let (value, ComplexInterval { re, im }) =
            (ComplexInterval::call(function, &values), values[0]);
        match function {
            Function::Exp => Self::new(value, re.exp()),
            Function::ExpM1 => Self::new(value, Self::at_least(re.exp_m1().abs())),
            // |cosh z|² = sinh²x + cos²y, and |sinh z|² = sinh²x + sin²y.
            Function::Cosh | Function::Sinh => Self::new(value, Self::at_least(re.sinh().abs())),
            Function::Cos | Function::Sin => Self::new(value, Self::at_least(im.sinh().abs())),
            _ => value.into(),
        }
    }
}
