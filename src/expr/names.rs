//! The names of functions, with those that other systems use for the same ones.

use crate::enclosure::Function::{self, *};
use crate::enclosure::function::{Domain, Name};

/// A function, and the name by which it is called.
pub(super) type Callee = (Function, Name);

/// The constants, under all their names.
pub(super) const CONSTANTS: [&str; 4] = ["pi", "e", "i", "euler"];
pub(super) const OTHER_NAMES_OF_EULER: [&str; 2] = ["eulergamma", "euler_gamma"];

/// Names from SciPy and NumPy, Mathematica, PARI and MATLAB, in lower case, each for a function with the
/// same meaning and the same arguments in the same order.
pub(super) const SYNONYMS: &[(Function, &[&str])] = &[
    (Abs, &["absolute", "fabs"]),
    (Sign, &["sgn", "signum"]),
    (Ceiling, &["ceiling"]),
    (Min, &["minimum", "fmin"]),
    (Max, &["maximum", "fmax"]),
    (If, &["where"]),
    (NotBelow, &["unitstep"]),
    (Heaviside, &["heavisidetheta"]),
    (Re, &["real"]),
    (Im, &["imag"]),
    (Conjugate, &["conjugate"]),
    (Arg, &["angle"]),
    (Lambert, &["productlog"]),
    (EllipticK, &["elliptick"]),
    (EllipticE, &["elliptice"]),
    (Sn, &["jacobisn"]),
    (Cn, &["jacobicn"]),
    (Dn, &["jacobidn"]),
    (BesselJ, &["jv", "jn"]),
    (BesselY, &["yv", "yn", "besseln"]),
    (BesselI, &["iv"]),
    (BesselK, &["kv", "kn"]),
    (LogGamma, &["lngamma"]),
    (Digamma, &["psi"]),
    (UpperGamma, &["incgam", "igamma"]),
    (Ei, &["expi", "expintegralei"]),
    (E1, &["exp1", "eint1"]),
    (ExpIntegral, &["expn", "expintegrale"]),
    (Si, &["sinint", "sinintegral"]),
    (Ci, &["cosint", "cosintegral"]),
    (ErfInverse, &["inverseerf"]),
    (Hyp0F1, &["hypergeometric0f1"]),
    (Hyp1F1, &["hypergeometric1f1"]),
    (HyperU, &["hypergeometricu", "kummeru"]),
    (Hyp2F1, &["hypergeometric2f1"]),
];

/// SciPy's names for Bessel functions of order 0 and 1, such as `j0`.
pub(super) fn with_order(name: &str) -> Option<(Function, i32)> {
    let [letter, order @ (b'0' | b'1')] = *name.as_bytes() else { return None };
    let (_, function) = [(b'j', BesselJ), (b'y', BesselY), (b'i', BesselI), (b'k', BesselK)]
        .into_iter()
        .find(|entry| entry.0 == letter)?;
    Some((function, (order - b'0').into()))
}

/// Every name in the table that may be typed, with the functions' own names first.
pub(super) fn functions() -> impl Iterator<Item = (&'static str, Callee)> {
    let stands_in =
        |f: Function| Function::ALL.iter().any(|g| g.row().domain == Domain::LineElse(f));
    let is_typed = |f: Function| !matches!(f.row().names[0], Name::Unwritten(_));
    let named = Function::ALL.iter().copied().filter(move |&f| is_typed(f) && !stands_in(f));
    let own = named.clone().map(|f| (f, f.row().names[0]));
    let others = named.flat_map(|f| f.row().names[1..].iter().map(move |&name| (f, name)));
    own.chain(others).map(|callee| (callee.1.text(), callee))
}

/// The functions of this name, which differ in their arguments. An inverse may begin with `a`, `ar` or
/// `arc`.
pub(super) fn callees(name: &str) -> Vec<Callee> {
    static NAMED: std::sync::LazyLock<Vec<(&str, Callee)>> = std::sync::LazyLock::new(|| {
        let synonyms = SYNONYMS.iter().flat_map(|&(function, names)| {
            names.iter().map(move |&name| (name, (function, function.row().names[0])))
        });
        functions().chain(synonyms).collect()
    });
    let find = |name: &str| -> Vec<_> {
        NAMED.iter().filter(|entry| entry.0 == name).map(|entry| entry.1).collect()
    };
    let is_direct = |rest: &&str| {
        ["sin", "cos", "tan", "sec", "csc", "cot"].iter().any(|f| rest.starts_with(f))
    };
    let inverse =
        ["arc", "ar"].iter().find_map(|prefix| name.strip_prefix(prefix).filter(is_direct));
    find(&inverse.map_or(name.into(), |rest| format!("a{rest}")))
}

/// How a call is written, such as `besselj(n,x)`.
pub(super) fn usage(name: &str, function: Function) -> String {
    let arguments: Vec<_> = function.row().arguments.iter().map(|argument| argument.name).collect();
    format!("{name}({})", arguments.join(","))
}
