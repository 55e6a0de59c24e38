//! One face for every arithmetic in which a formula can be evaluated.

use rug::Rational;

use super::{ComplexInterval, Fault, Flaw, Interval};

macro_rules! elementary {
    ($($variant:ident $method:ident $name:literal,)*) => {
        /// A function of one argument.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Elementary {
            $($variant,)*
            /// `|z|`, where the argument may be complex.
            Modulus,
            Cot,
            BesselJ(i32),
        }

        impl Elementary {
            /// The functions that a formula calls by their `name`.
            pub(crate) const NAMED: &[Elementary] = &[$(Self::$variant,)* Self::Cot];

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Modulus => "abs",
                    Self::Cot => "cot",
                    Self::BesselJ(_) => "besselj",
                }
            }
        }

        elementary!(Interval, abs: $($variant $method)*);
        elementary!(ComplexInterval, modulus: $($variant $method)*);
    };
    ($type:ty, $modulus:ident: $($variant:ident $method:ident)*) => {
        impl $type {
            fn elementary(&self, function: Elementary) -> Self {
                match function {
                    $(Elementary::$variant => self.$method(),)*
                    Elementary::Modulus => Self::from(self.$modulus()),
                    Elementary::Cot => self.cos() / self.sin(),
                    Elementary::BesselJ(order) => self.bessel_j(order),
                }
            }
        }
    };
}

elementary! {
    Abs abs "abs", Sqrt sqrt "sqrt", Cbrt cbrt "cbrt",
    Exp exp "exp", ExpM1 exp_m1 "expm1",
    Ln ln "log", Ln1p ln_1p "log1p", Log2 log2 "log2", Log10 log10 "log10",
    Sin sin "sin", Cos cos "cos", Tan tan "tan",
    Asin asin "asin", Acos acos "acos", Atan atan "atan",
    Sinh sinh "sinh", Cosh cosh "cosh", Tanh tanh "tanh",
    Asinh asinh "asinh", Acosh acosh "acosh", Atanh atanh "atanh",
    Erf erf "erf", Gamma gamma "gamma",
}

/// Enclosures with the operations of the formula language, under the [contract](super).
pub(crate) trait Number: Clone {
    fn from_interval(value: Interval) -> Self;
    fn from_rational(value: &Rational, bits: u32) -> Self {
        Self::from_interval(Interval::new(value, bits))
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
    fn apply(&self, function: Elementary) -> Self;
    fn jacobi_sn(&self, parameter: &Self) -> Self;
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
    fn jacobi_sn(&self, parameter: &Self) -> Self {
        self.sn(parameter)
    }
    fn apply(&self, function: Elementary) -> Self {
        self.elementary(function)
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
        ComplexInterval { re: self.re.aimed(bits), im: self.im.aimed(bits) }
    }
    fn jacobi_sn(&self, parameter: &Self) -> Self {
        if parameter.is_real() {
            return self.sn(&parameter.re);
        }
        let certain = !parameter.im.contains(&0);
        self.failing(parameter.re.flaw.unwrap_or(Fault::Unsupported.certain_if(certain)))
    }
    fn apply(&self, function: Elementary) -> Self {
        self.elementary(function)
    }
    shared_operations!();
}
