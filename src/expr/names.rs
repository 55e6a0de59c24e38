//! The names of functions, and advice on names and symbols that are not in the language.

use crate::enclosure::Function;
use crate::enclosure::function::{Domain, Name};

/// A function, and the name by which it is called.
pub(super) type Callee = (Function, Name);

/// Every name in the table, with the functions' own names first.
pub(super) fn functions() -> impl Iterator<Item = (&'static str, Callee)> {
    let stands_in =
        |f: Function| Function::ALL.iter().any(|g| g.row().domain == Domain::LineElse(f));
    let named = Function::ALL.iter().copied().filter(move |&f| !stands_in(f));
    let own = named.clone().map(|f| (f, f.row().names[0]));
    let others = named.flat_map(|f| f.row().names[1..].iter().map(move |&name| (f, name)));
    own.chain(others).map(|callee| (callee.1.text(), callee))
}

/// The function of this name. An inverse may begin with `a`, `ar` or `arc`.
pub(super) fn callee(name: &str) -> Option<Callee> {
    let find = |name: &str| functions().find(|entry| entry.0 == name).map(|entry| entry.1);
    let inverse = |prefix| find(&format!("a{}", name.strip_prefix(prefix).filter(|f| *f != "bs")?));
    find(name).or_else(|| inverse("arc")).or_else(|| inverse("ar"))
}

pub(super) fn advice_on_name(name: &str) -> String {
    let is_known = |name: &str| ["x", "pi", "e", "i"].contains(&name) || callee(name).is_some();
    let glued = (1..name.len().min(8)).map(|at| name.split_at(at)).find(|(first, second)| {
        is_known(first) && (is_known(second) || second.bytes().all(|b| b.is_ascii_digit()))
    });
    let similar = functions().map(|entry| entry.0).find(|known| is_one_slip(name, known));
    match (name, glued, similar) {
        ("sqr", ..) => "write sqrt(x) for the root, or x^2 for the square".into(),
        ("pow" | "power", ..) => "write a^b for a power".into(),
        ("erfc", ..) => "write 1-erf(x)".into(),
        ("j", ..) => "the imaginary unit is i".into(),
        ("j0" | "j1" | "jn" | "jv" | "bessel", ..) => "write besselj(n,x)".into(),
        ("nan", ..) => "every value must be a number".into(),
        _ if name.len() == 1 => "the variable is x".into(),
        (_, Some((first, second)), _) if callee(first).is_some() => {
            format!("did you mean {first}({second})?")
        }
        (_, Some((first, second)), _) => format!("did you mean {first}*{second}?"),
        (_, _, Some(known)) => format!("did you mean {known}?"),
        _ => {
            let known: Vec<_> = functions().map(|entry| entry.0).collect();
            format!("the names are x, pi, e, i, {}", known.join(", "))
        }
    }
}

/// Whether one letter added, dropped or changed, or two swapped, turns one name into the other.
fn is_one_slip(typed: &str, known: &str) -> bool {
    let shared = typed.bytes().zip(known.bytes()).take_while(|(a, b)| a == b).count();
    let (a, b) = (&typed.as_bytes()[shared..], &known.as_bytes()[shared..]);
    let swapped = matches!((a, b), ([p, q, a @ ..], [r, s, b @ ..]) if (p, q, a) == (s, r, b));
    swapped || a.get(1..) == Some(b) || b.get(1..) == Some(a) || a.get(1..) == b.get(1..)
}

pub(super) fn advice_on_symbol(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        ',' => "the decimal mark is a point",
        '|' => "write abs(x) for an absolute value",
        '[' | ']' | '{' | '}' => "use round brackets",
        '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '⁻' => "write a power as x^2",
        '√' => "write sqrt(x)",
        '!' => "write gamma(x+1) for a factorial",
        '=' => "give the right-hand side alone",
        '.' => "a number has one decimal point, and a name has none",
        '\\' => "write names without a backslash",
        ')' => "a bracket is unmatched, or something is missing before it",
        _ => return None,
    })
}
