//! Advice on names, calls and symbols that are not in the language, or mean something else here.

use super::names::{CONSTANTS, callees, functions};
use crate::enclosure::Function;

/// How to get the functions that come from FLINT.
pub(super) const GET_FLINT: &str = "build with the feature `flint`: \
    `cargo install --path . --features cli,flint`, which needs autoconf, automake and libtool";

/// Functions of other systems that have no name here, and what to write for them.
pub(super) const REWRITINGS: &[(&[&str], &str)] = &[
    (&["sqr"], "write sqrt(x) for the root, or x^2 for the square"),
    (&["square"], "write x^2"),
    (&["pow", "power"], "write a^b for a power"),
    (&["nthroot", "sqrtn", "surd"], "write x^(1/n)"),
    (&["exp2", "pow2"], "write 2^x"),
    (&["exp10"], "write 10^x"),
    (&["hypot"], "write sqrt(a^2+b^2)"),
    (&["sinpi"], "write sin(pi*x)"),
    (&["cospi"], "write cos(pi*x)"),
    (&["sincpi"], "write sinc(pi*x)"),
    (&["sind", "cosd", "tand"], "angles are in radians; write sin(pi*x/180) and the like"),
    (&["expit", "sigmoid", "logisticsigmoid"], "write 1/(1+exp(-x))"),
    (&["logit"], "write log(x/(1-x))"),
    (&["round", "nint", "rint"], "write floor(x+1/2)"),
    (&["fix", "trunc", "truncate", "int", "integerpart"], "write sign(x)*floor(abs(x))"),
    (&["frac", "fractionalpart"], "write x-floor(x)"),
    (&["mod", "fmod", "rem"], "write a-b*floor(a/b)"),
    (&["clip", "clamp"], "write min(max(x,a),b)"),
    (&["relu", "ramp"], "write max(x,0)"),
    (&["step", "theta"], "write x>=0 for a step"),
    (&["piecewise", "which", "ifelse"], "write if(x<0,a,b)"),
    (&["boole"], "a comparison such as x<1 is worth 1 or 0 as it stands"),
    (&["and", "or", "not"], "write (0<x)*(x<1) for `and`, and max(x<0,1<x) for `or`"),
    (&["dirac", "diracdelta"], "a delta is no function; evaluate the other factor at its place"),
    (&["factorial", "fac"], "write gamma(x+1)"),
    (&["rgamma"], "write 1/gamma(x)"),
    (&["binomial", "binom", "comb"], "write gamma(n+1)/(gamma(k+1)*gamma(n-k+1))"),
    (&["gammaln", "lgamma"], "write log(abs(gamma(x))), which for x > 0 is loggamma(x)"),
    (&["betaln"], "write log(abs(beta(a,b)))"),
    (&["polygamma"], "write digamma(x) for order 0; there is no higher order"),
    (&["gammaincc", "gammaregularized"], "write gammainc(s,x)/gamma(s)"),
    (&["erfcx"], "write exp(x^2)*erfc(x)"),
    (&["erfcinv", "inverseerfc"], "write erfinv(1-x)"),
    (&["ndtr", "ncdf", "normcdf"], "write erfc(-x/sqrt(2))/2"),
    (&["dawsn", "dawson", "dawsonf"], "write sqrt(pi)/2*exp(-x^2)*erfi(x)"),
    (&["wofz"], "write exp(-x^2)*erfc(-i*x)"),
    (&["li", "logintegral", "logint"], "write ei(log(x))"),
    (&["shi", "sinhintegral"], "write (ei(x)+e1(x))/2"),
    (&["chi", "coshintegral"], "write (ei(x)-e1(x))/2"),
    (&["sici"], "write si(x) or ci(x)"),
    (&["dilog"], "write polylog(2,x) for PARI's, or polylog(2,1-x) for MATLAB's"),
    (&["spence"], "write polylog(2,1-x)"),
    (&["zetac"], "write zeta(x)-1"),
    (&["eta", "altzeta"], "write (1-2^(1-x))*zeta(x) for the alternating zeta function"),
    (&["airy", "ai", "bi"], "write airyai(x) or airybi(x)"),
    (&["bessel"], "write besselj(n,x), or bessely, besseli or besselk"),
    (&["ive", "i0e", "i1e"], "write exp(-abs(x))*besseli(n,x)"),
    (&["kve", "k0e", "k1e"], "write exp(x)*besselk(n,x)"),
    (&["besselh", "besselh1", "hankel1", "hankelh1"], "write besselj(n,x)+i*bessely(n,x)"),
    (&["besselh2", "hankel2", "hankelh2"], "write besselj(n,x)-i*bessely(n,x)"),
    (&["spherical_jn", "sphericalbesselj"], "write sqrt(pi/(2*x))*besselj(n+1/2,x)"),
    (&["ellk"], "PARI's takes the modulus k; write ellipk(k^2)"),
    (&["elle"], "PARI's takes the modulus k; write ellipe(k^2)"),
    (&["ellipkm1"], "write ellipk(1-x)"),
    (&["ellipke"], "write ellipk(m) or ellipe(m)"),
    (&["ellipj", "ellipfun"], "write sn(u,m), cn(u,m) or dn(u,m)"),
    (&["hyper", "hypergeom"], "write hyp0f1(b,x), hyp1f1(a,b,x) or hyp2f1(a,b,c,x)"),
    (&["j"], "the imaginary unit is i"),
    (&["nan"], "every value must be a number"),
];

/// `with_x` is the formula with x in place of the name, if that is all it lacks.
pub(super) fn on_name(name: &str, with_x: Option<String>) -> String {
    let is_value = |name: &str| name == "x" || CONSTANTS.contains(&name);
    let is_function = |name: &str| !callees(name).is_empty();
    let glued = (1..name.len().min(10)).map(|at| name.split_at(at)).find_map(|(first, second)| {
        let is_digits = second.bytes().all(|byte| byte.is_ascii_digit());
        match () {
            () if first == "log" && is_digits => Some(format!("write log(x)/log({second})")),
            () if is_function(first) && second == "x" => Some(format!("did you mean {first}(x)?")),
            () if is_value(first) && (is_value(second) || is_digits || is_function(second)) => {
                (first != "e" && first != "i" || is_value(second))
                    .then(|| format!("did you mean {first}*{second}?"))
            }
            () => None,
        }
    });
    let mut known: Vec<_> = functions().map(|entry| entry.0).collect();
    known.sort_unstable();
    known.dedup();
    let similar: Vec<_> = known.iter().filter(|known| is_slip(name, known)).collect();
    let rewriting = REWRITINGS.iter().find(|entry| entry.0.contains(&name));
    match (rewriting, with_x, glued, &similar[..]) {
        (_, Some(formula), ..) => format!("the variable is x, so write {formula}"),
        (Some((_, advice)), ..) => (*advice).into(),
        _ if name.len() == 1 => {
            "the variable is x, and any other letter needs a number in its place".into()
        }
        (_, _, Some(advice), _) => advice,
        (.., [known]) => format!("did you mean {known}?"),
        _ => format!("the names are x, {}, {}", CONSTANTS.join(", "), known.join(", ")),
    }
}

/// Whether a name is another with two letters swapped, one doubled, or an inner one dropped. A letter
/// that is changed, or added or dropped at an end, more often makes another function.
fn is_slip(typed: &str, known: &str) -> bool {
    let shared = typed.bytes().zip(known.bytes()).take_while(|(a, b)| a == b).count();
    let (a, b) = (&typed.as_bytes()[shared..], &known.as_bytes()[shared..]);
    let swapped = matches!((a, b), ([p, q, a @ ..], [r, s, b @ ..]) if (p, q, a) == (s, r, b) && p.is_ascii_alphabetic());
    let doubled = shared > 0
        && a.get(1..) == Some(b)
        && a[0] == typed.as_bytes()[shared - 1]
        && !b.is_empty();
    let dropped = shared > 0 && !a.is_empty() && b.get(1..) == Some(a) && known.len() > 3;
    known.len() > 2 && (swapped || doubled || dropped)
}

/// What other systems mean by a call with a number of arguments that it does not take here.
pub(super) fn on_arguments(name: &str, count: usize) -> Option<&'static str> {
    Some(match (name, count) {
        ("log", 2) => "systems differ on which is the base, so write log(x)/log(b)",
        ("atan" | "arctan", 2) => "write atan2(y,x) for the angle of a point",
        ("gamma", 2) => "write gammainc(s,x) for the upper incomplete gamma function",
        ("beta", 3) => "write betainc(a,b,0,x) for the incomplete beta function",
        ("expint", 1) => "write e1(x) for MATLAB's expint(x)",
        ("productlog", 2) => "write lambertw(x,k), with the branch last",
        ("heaviside", 2) => "write x>0 or x>=0 to choose the value at 0",
        ("ellipe" | "elliptice", 2) => "only the complete integral ellipe(m) is here",
        ("zeta", 2) => "only Riemann's zeta(x) is here",
        ("psi" | "digamma", 2) => "only digamma(x), of order 0, is here",
        _ => return None,
    })
}

/// A warning for a valid call that means something else elsewhere.
pub(super) fn on_convention(
    name: &str,
    function: Function,
    mentions_pi: bool,
) -> Option<&'static str> {
    Some(match (name, function) {
        (_, Function::Sinc) if !mentions_pi => {
            "sinc(x) is sin(x)/x; for that of NumPy and MATLAB write sinc(pi*x)"
        }
        ("gammainc", Function::UpperGamma) => {
            "gammainc(s,x) is the integral from x to infinity; for SciPy's write gammainc(s,0,x)/gamma(s)"
        }
        (_, Function::BetaFrom) => {
            "betainc(a,b,x) is the integral from x to 1; for SciPy's write betainc(a,b,0,x)/beta(a,b)"
        }
        _ => return None,
    })
}

pub(super) fn on_symbol(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        ',' => "the decimal mark is a point",
        '|' => "write abs(x) for an absolute value, or max(x<0,1<x) for `or`",
        '&' => "write (0<x)*(x<1) for `and`",
        '[' | ']' | '{' | '}' => "use round brackets",
        '⌊' | '⌈' => "write floor(x) or ceil(x)",
        '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '⁻' => "write a power as x^2",
        '√' => "write sqrt(x)",
        '!' => "write gamma(x+1) for a factorial",
        '%' => "write a-b*floor(a/b) for a remainder",
        '?' | ':' => "write if(c,a,b)",
        '=' => "give the right-hand side alone",
        '≡' | '≠' => "the comparisons are < <= > >=, and a removable 0/0 needs no special case",
        '.' => "a number has one decimal point, and a name has none",
        '\\' => "write names without a backslash",
        ')' => "a bracket is unmatched, or something is missing before it",
        _ => return None,
    })
}
