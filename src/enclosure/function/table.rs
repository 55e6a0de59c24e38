//! The table of functions: one row for each, and a row that lacks a column does not compile.
//!
//! A row names its arguments and its value, as in `Sn [u, m] -> f`, for use in `enclosure` and in
//! each `derivative`. Those are compiled for both [`Interval`] and [`ComplexInterval`]. Each argument
//! then has a line of its own. `columns.rs` says what the other entries mean.

use super::columns::Admits::{Any, OnlyReal, Order};
use super::columns::Axis::{self, Imaginary, Real};
use super::columns::Domain::{Line, LineElse, OffCuts, Plane};
use super::columns::Name::{OfReciprocal, Plain, Reciprocal, TimesE, Unwritten};
use super::columns::Scale::{Absolute, Gentle, Relative, Unknown, Wave};
use super::columns::Singularity::{
    self, Angle, Crossing, Cut, Integers, IntegersUpTo, Point, UnlessWholeOrder, ZerosOf,
};
use super::columns::{Argument, Row, Rule};
use super::generate::table;
use crate::enclosure::elliptic::Kind;
use crate::enclosure::lambert::HIGHEST_BRANCH;
use crate::enclosure::piecewise::Stair;
use crate::enclosure::special::HIGHEST_BESSEL_ORDER;
use crate::enclosure::{ComplexInterval, Interval};
use Function::*;

pub(crate) const MOST_ARGUMENTS: usize = 4;

impl Function {
    pub(crate) fn name(self) -> &'static str {
        self.row().names[0].text()
    }

    /// Whether only the feature `flint` has it. Those rows come last.
    pub(crate) fn needs_flint(self) -> bool {
        self as usize >= BesselJv as usize
    }

    /// Whether the value itself may jump, on the real axis.
    pub(crate) fn jumps(self) -> bool {
        matches!(self, Sign | Floor | Ceiling | Heaviside | Above | NotBelow | If | Arg | Atan2)
    }
}

/// The costs of a product and of an exponential.
const ARITHMETIC: f64 = 1.0 / 64.0;
const ELEMENTARY: f64 = 1.0;
/// Those of a hypergeometric series, and of whatever may need Γ or Bernoulli numbers.
const SERIES: f64 = 1024.0;
const COSTLY: f64 = 65536.0;

type Singularities = &'static [Singularity<Function>];
const FAR: f64 = f64::INFINITY;
const ENTIRE: Singularities = &[];
const ZERO: Singularities = &[Point(Real, 0)];
const LOG_CUT: Singularities = &[Point(Real, 0), Cut(Real, -FAR, 0.0)];
const LOG1P_CUT: Singularities = &[Point(Real, -1), Cut(Real, -FAR, -1.0)];
const CBRT_CUT: Singularities = &[Point(Real, 0), Cut(Imaginary, -FAR, FAR)];
const ACOSH_CUT: Singularities = &[Point(Real, -1), Point(Real, 1), Cut(Real, -FAR, 1.0)];
const CUT_FROM_ONE: Singularities = &[Point(Real, 1), Cut(Real, 1.0, FAR)];
const BETA_CUTS: Singularities =
    &[Point(Real, 0), Point(Real, 1), Cut(Real, -FAR, 0.0), Cut(Real, 1.0, FAR)];
const GAMMA_POLES: Singularities = &[IntegersUpTo(0)];
const BESSEL_CUT: Singularities = &[UnlessWholeOrder(LOG_CUT)];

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
        "x": Any, singular: GAMMA_POLES, steep: Unknown, derivative: f * z.digamma();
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
        names: [Plain("sn")], domain: Line, cost: SERIES,
        enclosure: u.sn_of_parameter(m), rule: Rule::Plain,
        "u": Any, singular: &[], steep: Wave,
        derivative: u.sn_slope(m).unwrap_or_else(|| Self::by_arb(Cn, &[u, m]) * Self::by_arb(Dn, &[u, m]));
        "m": Any, singular: &[], steep: Unknown, derivative: m.unknown();
    }
    Conjugate [z] -> f {
        names: [Plain("conj")], domain: Line, cost: ARITHMETIC,
        enclosure: z.conjugate(), rule: Rule::NotAnalytic,
        "x": Any, singular: ENTIRE, steep: Gentle, derivative: z.unknown();
    }
    Arg [z] -> f {
        names: [Plain("arg")], domain: Plane, cost: ELEMENTARY,
        enclosure: z.angle(), rule: Rule::NotAnalytic,
        "x": Any, singular: LOG_CUT, steep: Relative(1.0), derivative: z.unknown();
    }
    Phase [z] -> f {
        names: [Plain("sign")], domain: Line, cost: ELEMENTARY,
        enclosure: z.phase(), rule: Rule::NotAnalytic,
        "x": Any, singular: ZERO, steep: Relative(1.0), derivative: z.unknown();
    }
    RealValue [z] -> f {
        names: [Unwritten("an order between values")], domain: Plane, cost: ARITHMETIC,
        enclosure: z.only_real(), rule: Rule::NotAnalytic,
        "x": Any, singular: ENTIRE, steep: Gentle, derivative: z.unknown();
    }
    Sign [z] -> f {
        names: [Plain("sign")], domain: LineElse(Phase), cost: ARITHMETIC,
        enclosure: z.stair(Stair::Sign), rule: Rule::Plain,
        "x": Any, singular: ZERO, steep: Gentle, derivative: f.flat();
    }
    Floor [z] -> f {
        names: [Plain("floor")], domain: Line, cost: ARITHMETIC,
        enclosure: z.stair(Stair::Floor), rule: Rule::Plain,
        "x": OnlyReal, singular: &[Integers], steep: Gentle, derivative: f.flat();
    }
    Ceiling [z] -> f {
        names: [Plain("ceil")], domain: Line, cost: ARITHMETIC,
        enclosure: z.stair(Stair::Ceiling), rule: Rule::Plain,
        "x": OnlyReal, singular: &[Integers], steep: Gentle, derivative: f.flat();
    }
    Heaviside [z] -> f {
        names: [Plain("heaviside")], domain: Line, cost: ARITHMETIC,
        enclosure: (z.stair(Stair::Sign) + 1) / 2, rule: Rule::Plain,
        "x": OnlyReal, singular: ZERO, steep: Gentle, derivative: f.flat();
    }
    Above [z] -> f {
        names: [Unwritten("a comparison")], domain: Line, cost: ARITHMETIC,
        enclosure: z.stair(Stair::Above), rule: Rule::Plain,
        "x": OnlyReal, singular: ZERO, steep: Gentle, derivative: f.flat();
    }
    NotBelow [z] -> f {
        names: [Unwritten("a comparison")], domain: Line, cost: ARITHMETIC,
        enclosure: z.stair(Stair::NotBelow), rule: Rule::Plain,
        "x": OnlyReal, singular: ZERO, steep: Gentle, derivative: f.flat();
    }
    Min [a, b] -> f {
        names: [Plain("min")], domain: Line, cost: ARITHMETIC,
        enclosure: -(-a).greater(&-b), rule: Rule::Plain,
        "a": OnlyReal, singular: ENTIRE, steep: Gentle, derivative: b.leads(a);
        "b": OnlyReal, singular: &[Crossing], steep: Gentle, derivative: a.leads(b);
    }
    Max [a, b] -> f {
        names: [Plain("max")], domain: Line, cost: ARITHMETIC,
        enclosure: a.greater(b), rule: Rule::Plain,
        "a": OnlyReal, singular: ENTIRE, steep: Gentle, derivative: a.leads(b);
        "b": OnlyReal, singular: &[Crossing], steep: Gentle, derivative: b.leads(a);
    }
    If [c, a, b] -> f {
        names: [Plain("if")], domain: Line, cost: ARITHMETIC,
        enclosure: c.choose(a, b), rule: Rule::Plain,
        "c": Any, singular: ZERO, steep: Gentle, derivative: c.choice_slope(None);
        "a": Any, singular: ENTIRE, steep: Gentle, derivative: c.choice_slope(Some(true));
        "b": Any, singular: ENTIRE, steep: Gentle, derivative: c.choice_slope(Some(false));
    }
    Atan2 [y, x] -> f {
        names: [Plain("atan2")], domain: Line, cost: ELEMENTARY,
        enclosure: y.atan2(x), rule: Rule::Plain,
        "y": OnlyReal, singular: ENTIRE, steep: Gentle, derivative: x / y.angle_divisor(x);
        "x": OnlyReal, singular: &[Angle], steep: Unknown, derivative: -y / y.angle_divisor(x);
    }
    Sinc [z] -> f {
        names: [Plain("sinc")], domain: Line, cost: ELEMENTARY,
        enclosure: z.sinc(), rule: Rule::Smooth,
        "x": Any, singular: ENTIRE, steep: Wave, derivative: z.sinc_slope(f);
    }
    Erfc [z] -> f {
        names: [Plain("erfc")], domain: Line, cost: SERIES,
        enclosure: z.erfc(), rule: Rule::Smooth,
        "x": Any, singular: ENTIRE, steep: Absolute,
        derivative: -(-z.square()).exp() * Self::from(2 / Interval::pi(z.bits()).sqrt());
    }
    Lambert [y] -> f {
        names: [TimesE("lambertw")], domain: OffCuts, cost: 16.0,
        enclosure: y.lambert(&y.int(0)), rule: Rule::Smooth,
        "x": Any, singular: LOG1P_CUT, steep: Unknown,
        derivative: ((f + 1).exp() * (f + 1)).recip();
    }
    LambertBranch [y, k] -> f {
        names: [TimesE("lambertw")], domain: OffCuts, cost: 16.0,
        enclosure: y.lambert(k), rule: Rule::Plain,
        "x": Any, singular: &[Point(Real, -1), Point(Real, 0), Cut(Real, -FAR, 0.0)], steep: Unknown,
        derivative: ((f + 1).exp() * (f + 1)).recip();
        "k": Order { highest: HIGHEST_BRANCH, what: "the branch of lambertw" }, singular: ENTIRE, steep: Gentle,
        derivative: k.unknown();
    }
    EllipticK [m] -> f {
        names: [Plain("ellipk")], domain: OffCuts, cost: 4.0,
        enclosure: m.elliptic(Kind::First), rule: Rule::Plain,
        "m": Any, singular: CUT_FROM_ONE, steep: Unknown,
        derivative: (m.elliptic(Kind::Second) / (1 - m) - f) / (m * 2);
    }
    EllipticE [m] -> f {
        names: [Plain("ellipe")], domain: OffCuts, cost: 4.0,
        enclosure: m.elliptic(Kind::Second), rule: Rule::Plain,
        "m": Any, singular: CUT_FROM_ONE, steep: Unknown,
        derivative: (f - m.elliptic(Kind::First)) / (m * 2);
    }

    // From here on the functions are FLINT's.
    BesselJv [n, z] -> f {
        names: [Plain("besselj")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(BesselJv, &[n, z]), rule: Rule::Plain,
        "n": Any, singular: ENTIRE, steep: Gentle, derivative: n.unknown();
        "x": Any, singular: BESSEL_CUT, steep: Wave,
        derivative: (Self::by_arb(BesselJv, &[&(n - 1), z]) - Self::by_arb(BesselJv, &[&(n + 1), z])) / 2;
    }
    BesselY [n, z] -> f {
        names: [Plain("bessely")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(BesselY, &[n, z]), rule: Rule::Plain,
        "n": Any, singular: ENTIRE, steep: Gentle, derivative: n.unknown();
        "x": Any, singular: LOG_CUT, steep: Wave,
        derivative: (Self::by_arb(BesselY, &[&(n - 1), z]) - Self::by_arb(BesselY, &[&(n + 1), z])) / 2;
    }
    BesselI [n, z] -> f {
        names: [Plain("besseli")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(BesselI, &[n, z]), rule: Rule::Plain,
        "n": Any, singular: ENTIRE, steep: Gentle, derivative: n.unknown();
        "x": Any, singular: BESSEL_CUT, steep: Absolute,
        derivative: (Self::by_arb(BesselI, &[&(n - 1), z]) + Self::by_arb(BesselI, &[&(n + 1), z])) / 2;
    }
    BesselK [n, z] -> f {
        names: [Plain("besselk")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(BesselK, &[n, z]), rule: Rule::Plain,
        "n": Any, singular: ENTIRE, steep: Gentle, derivative: n.unknown();
        "x": Any, singular: LOG_CUT, steep: Absolute,
        derivative: (Self::by_arb(BesselK, &[&(n - 1), z]) + Self::by_arb(BesselK, &[&(n + 1), z])) / -2;
    }
    AiryAi [z] -> f {
        names: [Plain("airyai")], domain: Line, cost: SERIES,
        enclosure: Self::by_arb(AiryAi, &[z]), rule: Rule::Plain,
        "x": Any, singular: ENTIRE, steep: Wave, derivative: Self::slope_by_arb(AiryAi, z);
    }
    AiryBi [z] -> f {
        names: [Plain("airybi")], domain: Line, cost: SERIES,
        enclosure: Self::by_arb(AiryBi, &[z]), rule: Rule::Plain,
        "x": Any, singular: ENTIRE, steep: Wave, derivative: Self::slope_by_arb(AiryBi, z);
    }
    Zeta [s] -> f {
        names: [Plain("zeta")], domain: Line, cost: COSTLY,
        enclosure: Self::by_arb(Zeta, &[s]), rule: Rule::Plain,
        "x": Any, singular: &[Point(Real, 1)], steep: Unknown, derivative: s.unknown();
    }
    Polylog [s, z] -> f {
        names: [Plain("polylog")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(Polylog, &[s, z]), rule: Rule::Plain,
        "s": Any, singular: ENTIRE, steep: Gentle, derivative: s.unknown();
        "x": Any, singular: CUT_FROM_ONE, steep: Unknown,
        derivative: Self::by_arb(Polylog, &[&(s - 1), z]) / z;
    }
    LogGamma [z] -> f {
        names: [Plain("loggamma")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(LogGamma, &[z]), rule: Rule::Plain,
        "x": Any, singular: &[IntegersUpTo(0), Cut(Real, -FAR, 0.0)], steep: Unknown,
        derivative: Self::by_arb(Digamma, &[z]);
    }
    Digamma [z] -> f {
        names: [Plain("digamma")], domain: Line, cost: COSTLY,
        enclosure: Self::by_arb(Digamma, &[z]), rule: Rule::Plain,
        "x": Any, singular: GAMMA_POLES, steep: Unknown, derivative: Self::slope_by_arb(Digamma, z);
    }
    Beta [a, b] -> f {
        names: [Plain("beta")], domain: Line, cost: COSTLY,
        enclosure: Self::by_arb(Beta, &[a, b]), rule: Rule::Plain,
        "a": Any, singular: GAMMA_POLES, steep: Unknown,
        derivative: f * (Self::by_arb(Digamma, &[a]) - Self::by_arb(Digamma, &[&(a + b)]));
        "b": Any, singular: GAMMA_POLES, steep: Unknown,
        derivative: f * (Self::by_arb(Digamma, &[b]) - Self::by_arb(Digamma, &[&(a + b)]));
    }
    UpperGamma [s, z] -> f {
        names: [Plain("gammainc")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(UpperGamma, &[s, z]), rule: Rule::Plain,
        "s": Any, singular: ENTIRE, steep: Gentle, derivative: s.unknown();
        "x": Any, singular: LOG_CUT, steep: Absolute, derivative: -z.pow(&(s - 1)) / z.exp();
    }
    GammaBetween [s, a, b] -> f {
        names: [Plain("gammainc")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(GammaBetween, &[s, a, b]), rule: Rule::Plain,
        "s": Any, singular: ENTIRE, steep: Gentle, derivative: s.unknown();
        "a": Any, singular: LOG_CUT, steep: Absolute, derivative: -a.pow(&(s - 1)) / a.exp();
        "b": Any, singular: LOG_CUT, steep: Absolute, derivative: b.pow(&(s - 1)) / b.exp();
    }
    BetaFrom [a, b, z] -> f {
        names: [Plain("betainc")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(BetaFrom, &[a, b, z]), rule: Rule::Plain,
        "a": Any, singular: GAMMA_POLES, steep: Unknown, derivative: a.unknown();
        "b": Any, singular: ENTIRE, steep: Gentle, derivative: b.unknown();
        "x": Any, singular: BETA_CUTS, steep: Unknown,
        derivative: -z.pow(&(a - 1)) * (1 - z).pow(&(b - 1));
    }
    BetaBetween [a, b, u, v] -> f {
        names: [Plain("betainc")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(BetaBetween, &[a, b, u, v]), rule: Rule::Plain,
        "a": Any, singular: GAMMA_POLES, steep: Unknown, derivative: a.unknown();
        "b": Any, singular: ENTIRE, steep: Gentle, derivative: b.unknown();
        "u": Any, singular: BETA_CUTS, steep: Unknown,
        derivative: -u.pow(&(a - 1)) * (1 - u).pow(&(b - 1));
        "v": Any, singular: BETA_CUTS, steep: Unknown,
        derivative: v.pow(&(a - 1)) * (1 - v).pow(&(b - 1));
    }
    Ei [z] -> f {
        names: [Plain("ei")], domain: LineElse(PrincipalEi), cost: SERIES,
        enclosure: Self::by_arb(Ei, &[z]), rule: Rule::Plain,
        "x": Any, singular: ZERO, steep: Absolute, derivative: z.exp() / z;
    }
    PrincipalEi [z] -> f {
        names: [Plain("ei")], domain: Line, cost: SERIES,
        enclosure: Self::by_arb(PrincipalEi, &[z]), rule: Rule::Plain,
        "x": Any, singular: LOG_CUT, steep: Absolute, derivative: z.exp() / z;
    }
    E1 [z] -> f {
        names: [Plain("e1")], domain: OffCuts, cost: SERIES,
        enclosure: Self::by_arb(E1, &[z]), rule: Rule::Plain,
        "x": Any, singular: LOG_CUT, steep: Absolute, derivative: -(-z).exp() / z;
    }
    ExpIntegral [n, z] -> f {
        names: [Plain("expint")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(ExpIntegral, &[n, z]), rule: Rule::Plain,
        "n": Any, singular: ENTIRE, steep: Gentle, derivative: n.unknown();
        "x": Any, singular: LOG_CUT, steep: Absolute,
        derivative: -Self::by_arb(ExpIntegral, &[&(n - 1), z]);
    }
    Si [z] -> f {
        names: [Plain("si")], domain: Line, cost: SERIES,
        enclosure: Self::by_arb(Si, &[z]), rule: Rule::Plain,
        "x": Any, singular: ENTIRE, steep: Wave, derivative: z.sinc();
    }
    Ci [z] -> f {
        names: [Plain("ci")], domain: OffCuts, cost: SERIES,
        enclosure: Self::by_arb(Ci, &[z]), rule: Rule::Plain,
        "x": Any, singular: LOG_CUT, steep: Wave, derivative: z.cos() / z;
    }
    Erfi [z] -> f {
        names: [Plain("erfi")], domain: Line, cost: SERIES,
        enclosure: Self::by_arb(Erfi, &[z]), rule: Rule::Plain,
        "x": Any, singular: ENTIRE, steep: Absolute,
        derivative: z.square().exp() * Self::from(2 / Interval::pi(z.bits()).sqrt());
    }
    ErfInverse [z] -> f {
        names: [Plain("erfinv")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(ErfInverse, &[z]), rule: Rule::Plain,
        "x": Any, singular: &outer_cuts(Real), steep: Unknown,
        derivative: f.square().exp() / Self::from(2 / Interval::pi(z.bits()).sqrt());
    }
    Hyp0F1 [b, z] -> f {
        names: [Plain("hyp0f1")], domain: Line, cost: COSTLY,
        enclosure: Self::by_arb(Hyp0F1, &[b, z]), rule: Rule::Plain,
        "b": Any, singular: GAMMA_POLES, steep: Unknown, derivative: b.unknown();
        "x": Any, singular: ENTIRE, steep: Wave,
        derivative: Self::by_arb(Hyp0F1, &[&(b + 1), z]) / b;
    }
    Hyp1F1 [a, b, z] -> f {
        names: [Plain("hyp1f1")], domain: Line, cost: COSTLY,
        enclosure: Self::by_arb(Hyp1F1, &[a, b, z]), rule: Rule::Plain,
        "a": Any, singular: ENTIRE, steep: Gentle, derivative: a.unknown();
        "b": Any, singular: GAMMA_POLES, steep: Unknown, derivative: b.unknown();
        "x": Any, singular: ENTIRE, steep: Absolute,
        derivative: Self::by_arb(Hyp1F1, &[&(a + 1), &(b + 1), z]) * a / b;
    }
    HyperU [a, b, z] -> f {
        names: [Plain("hyperu")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(HyperU, &[a, b, z]), rule: Rule::Plain,
        "a": Any, singular: ENTIRE, steep: Gentle, derivative: a.unknown();
        "b": Any, singular: ENTIRE, steep: Gentle, derivative: b.unknown();
        "x": Any, singular: LOG_CUT, steep: Unknown,
        derivative: -Self::by_arb(HyperU, &[&(a + 1), &(b + 1), z]) * a;
    }
    Hyp2F1 [a, b, c, z] -> f {
        names: [Plain("hyp2f1")], domain: OffCuts, cost: COSTLY,
        enclosure: Self::by_arb(Hyp2F1, &[a, b, c, z]), rule: Rule::Plain,
        "a": Any, singular: ENTIRE, steep: Gentle, derivative: a.unknown();
        "b": Any, singular: ENTIRE, steep: Gentle, derivative: b.unknown();
        "c": Any, singular: GAMMA_POLES, steep: Unknown, derivative: c.unknown();
        "x": Any, singular: CUT_FROM_ONE, steep: Unknown,
        derivative: Self::by_arb(Hyp2F1, &[&(a + 1), &(b + 1), &(c + 1), z]) * a * b / c;
    }
    Cn [u, m] -> f {
        names: [Plain("cn")], domain: Line, cost: SERIES,
        enclosure: Self::by_arb(Cn, &[u, m]), rule: Rule::Plain,
        "u": Any, singular: ENTIRE, steep: Wave,
        derivative: -Self::by_arb(Sn, &[u, m]) * Self::by_arb(Dn, &[u, m]);
        "m": Any, singular: ENTIRE, steep: Unknown, derivative: m.unknown();
    }
    Dn [u, m] -> f {
        names: [Plain("dn")], domain: Line, cost: SERIES,
        enclosure: Self::by_arb(Dn, &[u, m]), rule: Rule::Plain,
        "u": Any, singular: ENTIRE, steep: Wave,
        derivative: -Self::by_arb(Sn, &[u, m]) * Self::by_arb(Cn, &[u, m]) * m;
        "m": Any, singular: ENTIRE, steep: Unknown, derivative: m.unknown();
    }
}
