//! One face for every arithmetic in which a formula can be evaluated.

use rug::Rational;

use super::{ComplexInterval, Fault, Flaw, Function, Interval};

/// Enclosures with the operations of the formula language, under the [contract](super).
pub(crate) trait Number: Clone {
    fn from_interval(value: Interval) -> Self;
    fn from_rational(value: &Rational, bits: u32) -> Self {
        Self::from_interval(Interval::new(value, bits))
    }
    /// The number that `name` defines. Whatever `zero` makes of it is known to vanish.
    fn named(value: Interval, _name: &str, _zero: impl FnOnce(&Self) -> Option<Self>) -> Self {
        Self::from_interval(value)
    }
    fn pi(bits: u32) -> Self {
        Self::from_interval(Interval::pi(bits))
    }
    fn i(bits: u32) -> Self;
    fn flaw(&self) -> Option<Flaw>;
    /// The same enclosure, with another precision for results.
    fn aimed(self, bits: u32) -> Self;
    fn negative(self) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;
    fn power(&self, exponent: &Self) -> Self;
    fn power_ratio(&self, numerator: i32, denominator: u32) -> Self;
    /// A function of as many arguments as its row has.
    fn call(function: Function, arguments: &[&Self]) -> Self;
    /// Whether the value is sure not to be zero, or sure to be, as the condition of an `if`.
    fn truth(&self) -> Option<bool> {
        None
    }
    /// A function of one argument.
    fn apply(&self, function: Function) -> Self {
        Self::call(function, &[self])
    }
}

macro_rules! shared_operations {
    () => {
        fn negative(self) -> Self {
            -self
        }
        fn plus(&self, other: &Self) -> Self {
            self + other
        }
        fn minus(&self, other: &Self) -> Self {
            self - other
        }
        fn times(&self, other: &Self) -> Self {
            self * other
        }
        fn over(&self, other: &Self) -> Self {
            self / other
        }
        fn power(&self, exponent: &Self) -> Self {
            self.pow(exponent)
        }
        fn power_ratio(&self, numerator: i32, denominator: u32) -> Self {
            self.pow_ratio(numerator, denominator)
        }
    };
}
pub(super) use shared_operations;

impl Number for Interval {
    fn from_interval(value: Interval) -> Self {
        value
    }
    fn i(bits: u32) -> Self {
        Self::flawed(Fault::Domain.certain_if(true), bits)
    }
    fn flaw(&self) -> Option<Flaw> {
        self.flaw
    }
    fn aimed(self, bits: u32) -> Self {
        Interval::aimed(self, bits)
    }
    fn call(function: Function, arguments: &[&Self]) -> Self {
        Self::quickest(function, arguments)
    }
    fn truth(&self) -> Option<bool> {
        self.truth()
    }
    shared_operations!();
}

impl Number for ComplexInterval {
    fn from_interval(value: Interval) -> Self {
        value.into()
    }
    fn i(bits: u32) -> Self {
        ComplexInterval::i(bits)
    }
    fn flaw(&self) -> Option<Flaw> {
        self.re.flaw
    }
    fn aimed(self, bits: u32) -> Self {
        self.aimed_at(bits)
    }
    fn call(function: Function, arguments: &[&Self]) -> Self {
        Self::quickest(function, arguments)
    }
    fn truth(&self) -> Option<bool> {
        self.truth()
    }
    shared_operations!();
}
