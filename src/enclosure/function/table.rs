//! The table of functions: one row for each, and a row that lacks a column does not compile.
//!
//! A row names its arguments and its value, as in `Sn [u, m] -> f`, for use in `enclosure` and in
//! each `derivative`. Those are compiled for both [`Interval`] and [`ComplexInterval`]. Each argument
//! then has a line of its own. `columns.rs` says what the other entries mean.

use super::columns::Admits::{Any, Order};
use super::columns::Axis::{self, Imaginary, Real};
use super::columns::Domain::{Line, LineElse, OffCuts, Plane};
use super::columns::Name::{OfReciprocal, Plain, Reciprocal};
use super::columns::Scale::{Absolute, Gentle, Relative, Unknown, Wave};
use super::columns::Singularity::{self, Cut, IntegersUpTo, Point, ZerosOf};
use super::columns::{Argument, Row, Rule};
use crate::enclosure::special::HIGHEST_BESSEL_ORDER;
use crate::enclosure::{ComplexInterval, Interval};
use Function::*;

pub(crate) const MOST_ARGUMENTS: usize = 4;

macro_rules! table {
    ($($variant:ident $arguments:tt -> $value:ident {
        names: $names:expr, domain: $domain:expr, cost: $cost:expr,
        enclosure: $enclosure:expr, rule: $rule:expr,
        $($name:literal: $admits:expr, singular: $singular:expr, steep: $steep:expr,
          derivative: $derivative:expr;)+
    })*) => {
        /// A function of the formula language.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Function {
            $($variant,)*
        }

        impl Function {
            pub(crate) const ALL: &[Function] = &[$($variant,)*];

            pub(crate) fn row(self) -> &'static Row<Function> {
                const ROWS: &[Row<Function>] = &[$(Row {
                    names: &$names,
                    domain: $domain,
                    cost: $cost,
                    rule: $rule,
                    arguments: &[$(
                        Argument { name: $name, admits: $admits, singular: $singular, steep: $steep },
                    )+],
                },)*];
                &ROWS[self as usize]
            }
        }

        $(const _: () = assert!([$($name),+].len() <= MOST_ARGUMENTS);)*
        table!(Interval: $($variant $arguments $value $enclosure, [$($name $derivative),+])*);
        table!(ComplexInterval: $($variant $arguments $value $enclosure, [$($name $derivative),+])*);
    };
    ($type:ty: $(
        $variant:ident $arguments:tt $value:ident $enclosure:expr, [$($name:literal $derivative:expr),+]
    )*) => {
        impl $type {
            /// The value of a function.
            pub(crate) fn enclose(function: Function, arguments: &[&Self]) -> Self {
                match function {$($variant => {
                    let $arguments: [_; [$($name),+].len()] = std::array::from_fn(|k| arguments[k]);
                    $enclosure
                })*}
            }

            /// The derivative by the argument with this index, where the function has this value.
            #[allow(unused_variables)]
            pub(crate) fn derivative(
                function: Function,
                index: usize,
                arguments: &[&Self],
                value: &Self,
            ) -> Self {
                match function {$($variant => {
                    let ($arguments, $value) = (std::array::from_fn(|k| arguments[k]), value);
                    let derivatives: &[&dyn Fn() -> Self] = &[$(&|| $derivative),+];
                    derivatives[index]()
                })*}
            }
        }
    };
}

impl Function {
    pub(crate) fn name(self) -> &'static str {
        self.row().names[0].text()
    }
}

/// The costs of a product and of an exponential.
const ARITHMETIC: f64 = 1.0 / 64.0;
const ELEMENTARY: f64 = 1.0;

type Singularities = &'static [Singularity<Function>];
const FAR: f64 = f64::INFINITY;
const ENTIRE: Singularities = &[];
const ZERO: Singularities = &[Point(Real, 0)];
const LOG_CUT: Singularities = &[Point(Real, 0), Cut(Real, -FAR, 0.0)];
const LOG1P_CUT: Singularities = &[Point(Real, -1), Cut(Real, -FAR, -1.0)];
const CBRT_CUT: Singularities = &[Point(Real, 0), Cut(Imaginary, -FAR, FAR)];
const ACOSH_CUT: Singularities = &[Point(Real, -1), Point(Real, 1), Cut(Real, -FAR, 1.0)];

/// Branch points at ±1 on an axis, with cuts away from zero.
const fn outer_cuts(axis: Axis) -> [Singularity<Function>; 4] {
    [Point(axis, -1), Point(axis, 1), Cut(axis, -FAR, -1.0), Cut(axis, 1.0, FAR)]
}

table! {
    Abs [z] -> f {
        names: [Plain("abs")], domain: LineElse(Modulus), cost: ARITHMETIC,
        enclosure: z.abs(), rule: Rule::Homogeneous { order: 1 },
        "x": Any, singular: ZERO, steep: Gentle, derivative: f / z;
    }
    Modulus [z] -> f {
        names: [Plain("abs")], domain: Line, cost: ELEMENTARY,
        enclosure: Self::from(z.modulus()), rule: Rule::NotAnalytic,
        "x": Any, singular: ZERO, steep: Relative(1.0), derivative: z.unknown();
    }
    Re [z] -> f {
        names: [Plain("re")], domain: Plane, cost: ARITHMETIC,
        enclosure: Self::from(z.real_part()), rule: Rule::NotAnalytic,
        "x": Any, singular: ENTIRE, steep: Gentle, derivative: z.unknown();
    }
    Im [z] -> f {
        names: [Plain("im")], domain: Plane, cost: ARITHMETIC,
        enclosure: Self::from(z.imaginary_part()), rule: Rule::NotAnalytic,
        "x": Any, singular: ENTIRE, steep: Gentle, derivative: z.unknown();
    }
    Sqrt [z] -> f {
        names: [Plain("sqrt")], domain: OffCuts, cost: ELEMENTARY,
        enclosure: z.sqrt(), rule: Rule::SquareRoot,
        "x": Any, singular: LOG_CUT, steep: Relative(1.0), derivative: (f * 2).recip();
    }
    Cbrt [z] -> f {
        names: [Plain("cbrt")], domain: Line, cost: ELEMENTARY,
        enclosure: z.cbrt(), rule: Rule::Homogeneous { order: 3 },
        "x": Any, singular: CBRT_CUT, steep: Relative(1.0), derivative: f / (z * 3);
    }
    Exp [z] -> f {
        names: [Plain("exp")], domain: Line, cost: ELEMENTARY,
        enclosure: z.exp(), rule: Rule::Smooth,
        "x": Any, singular: ENTIRE, steep: Absolute, derivative: f.clone();
    }
    ExpM1 [z] -> f {
        names: [Plain("expm1")], domain: Line, cost: ELEMENTARY,
        enclosure: z.exp_m1(), rule: Rule::Smooth,
        "x": Any, singular: ENTIRE, steep: Absolute, derivative: f + 1;
    }
    Ln [z] -> f {
        names: [Plain("log"), Plain("ln")], domain: OffCuts, cost: ELEMENTARY,
        enclosure: z.ln(), rule: Rule::Logarithm,
        "x": Any, singular: LOG_CUT, steep: Relative(1.0), derivative: z.recip();
    }
    Ln1p [z] -> f {
        names: [Plain("log1p")], domain: OffCuts, cost: ELEMENTARY,
        enclosure: z.ln_1p(), rule: Rule::LogarithmOfOnePlus,
        "x": Any, singular: LOG1P_CUT, steep: Unknown, derivative: (z + 1).recip();
    }
    Log2 [z] -> f {
        names: [Plain("log2")], domain: OffCuts, cost: ELEMENTARY,
        enclosure: z.log2(), rule: Rule::LogarithmToBase(2),
        "x": Any, singular: LOG_CUT, steep: Relative(1.0), derivative: (z * z.int(2).ln()).recip();
    }
    Log10 [z] -> f {
        names: [Plain("log10")], domain: OffCuts, cost: ELEMENTARY,
        enclosure: z.log10(), rule: Rule::LogarithmToBase(10),
        "x": Any, singular: LOG_CUT, steep: Relative(1.0), derivative: (z * z.int(10).ln()).recip();
    }
    Sin [z] -> f {
        names: [Plain("sin"), Reciprocal("csc")], domain: Line, cost: ELEMENTARY,
        enclosure: z.sin(), rule: Rule::Stationary { slope: Cos, sign: -1 },
        "x": Any, singular: ENTIRE, steep: Wave, derivative: z.cos();
    }
    Cos [z] -> f {
        names: [Plain("cos"), Reciprocal("sec")], domain: Line, cost: ELEMENTARY,
        enclosure: z.cos(), rule: Rule::Stationary { slope: Sin, sign: -1 },
        "x": Any, singular: ENTIRE, steep: Wave, derivative: -z.sin();
    }
    Tan [z] -> f {
        names: [Plain("tan")], domain: Line, cost: ELEMENTARY,
        enclosure: z.tan(), rule: Rule::Quotient(Sin, Cos),
        "x": Any, singular: &[ZerosOf(Cos)], steep: Unknown, derivative: f.square() + 1;
    }
    Cot [z] -> f {
        names: [Plain("cot")], domain: Line, cost: ELEMENTARY,
        enclosure: z.cos() / z.sin(), rule: Rule::Quotient(Cos, Sin),
        "x": Any, singular: &[ZerosOf(Sin)], steep: Unknown, derivative: -1 - f.square();
    }
    Asin [z] -> f {
        names: [Plain("asin"), OfReciprocal("acsc")], domain: OffCuts, cost: ELEMENTARY,
        enclosure: z.asin(), rule: Rule::InverseSine,
        "x": Any, singular: &outer_cuts(Real), steep: Unknown,
        derivative: (1 - z.square()).sqrt().recip();
    }
    Acos [z] -> f {
        names: [Plain("acos"), OfReciprocal("asec")], domain: OffCuts, cost: ELEMENTARY,
        enclosure: z.acos(), rule: Rule::InverseCosine,
        "x": Any, singular: &outer_cuts(Real), steep: Unknown,
        derivative: -(1 - z.square()).sqrt().recip();
    }
    Atan [z] -> f {
        names: [Plain("atan"), OfReciprocal("acot")], domain: Line, cost: ELEMENTARY,
        enclosure: z.atan(), rule: Rule::Smooth,
        "x": Any, singular: &outer_cuts(Imaginary), steep: Absolute,
        derivative: (z.square() + 1).recip();
    }
    Sinh [z] -> f {
        names: [Plain("sinh"), Reciprocal("csch")], domain: Line, cost: ELEMENTARY,
        enclosure: z.sinh(), rule: Rule::Smooth,
        "x": Any, singular: ENTIRE, steep: Absolute, derivative: z.cosh();
    }
    Cosh [z] -> f {
        names: [Plain("cosh"), Reciprocal("sech")], domain: Line, cost: ELEMENTARY,
        enclosure: z.cosh(), rule: Rule::Stationary { slope: Sinh, sign: 1 },
        "x": Any, singular: ENTIRE, steep: Absolute, derivative: z.sinh();
    }
    Tanh [z] -> f {
        names: [Plain("tanh"), Reciprocal("coth")], domain: Line, cost: ELEMENTARY,
        enclosure: z.tanh(), rule: Rule::Smooth,
        "x": Any, singular: &[ZerosOf(Cosh)], steep: Absolute, derivative: 1 - f.square();
    }
    Asinh [z] -> f {
        names: [Plain("asinh"), OfReciprocal("acsch")], domain: Line, cost: ELEMENTARY,
        enclosure: z.asinh(), rule: Rule::Smooth,
        "x": Any, singular: &outer_cuts(Imaginary), steep: Absolute,
        derivative: (z.square() + 1).sqrt().recip();
    }
    Acosh [z] -> f {
        names: [Plain("acosh"), OfReciprocal("asech")], domain: OffCuts, cost: ELEMENTARY,
        enclosure: z.acosh(), rule: Rule::InverseCosh,
        "x": Any, singular: ACOSH_CUT, steep: Unknown,
        derivative: ((z - 1).sqrt() * (z + 1).sqrt()).recip();
    }
    Atanh [z] -> f {
        names: [Plain("atanh"), OfReciprocal("acoth")], domain: OffCuts, cost: ELEMENTARY,
        enclosure: z.atanh(), rule: Rule::InverseTanh,
        "x": Any, singular: &outer_cuts(Real), steep: Unknown, derivative: (1 - z.square()).recip();
    }
    Erf [z] -> f {
        names: [Plain("erf")], domain: Line, cost: 256.0,
        enclosure: z.erf(), rule: Rule::Smooth,
        "x": Any, singular: ENTIRE, steep: Absolute,
        derivative: (-z.square()).exp() * Self::from(2 / Interval::pi(z.bits()).sqrt());
    }
    Gamma [z] -> f {
        names: [Plain("gamma")], domain: Line, cost: 8192.0,
        enclosure: z.gamma(), rule: Rule::Plain,
        "x": Any, singular: &[IntegersUpTo(0)], steep: Unknown, derivative: f * z.digamma();
    }
    BesselJ [n, z] -> f {
        names: [Plain("besselj")], domain: Line, cost: 256.0,
        enclosure: z.bessel_j_of_order(n), rule: Rule::Plain,
        "n": Order { highest: HIGHEST_BESSEL_ORDER, what: "the order of besselj" },
        singular: ENTIRE, steep: Gentle, derivative: n.unknown();
        "x": Any, singular: ENTIRE, steep: Wave,
        derivative: (z.bessel_j_of_order(&(n - 1)) - z.bessel_j_of_order(&(n + 1))) / 2;
    }
    Sn [u, m] -> f {
        names: [Plain("sn")], domain: Line, cost: 16.0,
        enclosure: u.sn_of_parameter(m), rule: Rule::Plain,
        "u": Any, singular: &[], steep: Wave, derivative: u.unknown();
        "m": Any, singular: &[], steep: Unknown, derivative: m.unknown();
    }
}
