//! What differs between the languages, beside their templates: syntax, and the names that are taken.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// A language for [`Compiled::export`](crate::Compiled::export).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// C99: `double f(double x)`, or `double _Complex`.
    C,
    /// Rust: `pub fn f(x: f64) -> f64`, or a pair of the real and imaginary parts.
    Rust,
    /// Python with NumPy: `f(x)` for a number or an array.
    Python,
}

/// The keywords up to C23, and what `math.h` and `stdint.h` define in lower case or the code uses.
const C_WORDS: &str = "alignas alignof asm auto bool break case char const constexpr continue \
    default do double else enum extern false float for goto if inline int long main nullptr register \
    restrict return short signed sizeof static static_assert struct switch thread_local true typedef \
    typeof typeof_unqual union unsigned void volatile while linux unix math_errhandling signgam \
    NAN INFINITY HUGE_VAL HUGE_VALF HUGE_VALL MAXFLOAT abs labs llabs div exit abort free malloc \
    calloc realloc printf puts putchar memcpy memset memmove memcmp strlen index";
/// A compiler puts its own code in the place of these, with or without a final `f` or `l`.
const C_MATHEMATICS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem \
    erf erfc exp exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin fmod fpclassify frexp gamma \
    hypot ilogb isfinite isgreater isgreaterequal isinf isless islessequal islessgreater isnan \
    isnormal isunordered j0 j1 jn ldexp lgamma llrint llround log log10 log1p log2 logb lrint lround \
    modf nan nearbyint nextafter nexttoward pow pow10 remainder remquo rint round roundeven scalb \
    scalbln scalbn signbit significand sin sincos sinh sqrt tan tanh tgamma trunc y0 y1 yn cabs cacos \
    cacosh carg casin casinh catan catanh ccos ccosh cexp cimag clog conj cpow cproj creal csin csinh \
    csqrt ctan ctanh";
const RUST_WORDS: &str = "_ Self abstract as async await become box break const continue crate do dyn \
    else enum extern false final fn for gen if impl in let loop macro main match mod move mut override \
    priv pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";
const PYTHON_WORDS: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not np or pass raise \
    return try while with yield";

/// C promises to tell no longer names apart.
const LONGEST_NAME: usize = 63;

impl Language {
    pub(super) fn check_name(self, name: &str) -> Result<()> {
        let shown = format!("{:?}", name.chars().take(LONGEST_NAME + 1).collect::<String>());
        let refuse = |requirement: String| Err(Error::parameter("the name", &shown, requirement));
        let is_identifier = name.starts_with(|c: char| !c.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_identifier || name.len() > LONGEST_NAME {
            return refuse(format!(
                "an identifier: up to {LONGEST_NAME} ASCII letters, digits and underscores, with no digit first"
            ));
        } else if self.reserves(name) {
            let bare = name.trim_matches('_').to_ascii_lowercase();
            return refuse(format!("one that {self} does not reserve, such as my_{:.50}_fn", bare));
        }
        Ok(())
    }

    fn reserves(self, name: &str) -> bool {
        let lists = |words: &str, name: &str| words.split_whitespace().any(|word| word == name);
        match self {
            Language::C => {
                let is_limit = ["_MAX", "_MIN", "_C"].iter().any(|end| name.ends_with(end));
                let is_integer = ["int", "uint", "float_", "double_"]
                    .iter()
                    .any(|start| name.starts_with(start));
                lists(C_WORDS, name)
                    || lists(C_MATHEMATICS, name)
                    || name.strip_suffix(['f', 'l']).is_some_and(|stem| lists(C_MATHEMATICS, stem))
                    || ["_", "FP_", "M_", "MATH_"].iter().any(|start| name.starts_with(start))
                    || (is_integer && name.ends_with("_t"))
                    || (is_limit && !name.contains(|c: char| c.is_ascii_lowercase()))
            }
            Language::Rust => lists(RUST_WORDS, name),
            Language::Python => lists(PYTHON_WORDS, name) || name.starts_with("__"),
        }
    }

    pub(super) fn template(self) -> &'static str {
        match self {
            Language::C => include_str!("c.template"),
            Language::Rust => include_str!("rust.template"),
            Language::Python => include_str!("python.template"),
        }
    }

    /// What starts a comment that runs to the end of its line.
    pub(super) fn comment(self) -> &'static str {
        match self {
            Language::C | Language::Rust => "//",
            Language::Python => "#",
        }
    }

    /// What stands round a row of an array.
    pub(super) fn brackets(self, is_mixed: bool) -> [char; 2] {
        match self {
            Language::C => ['{', '}'],
            Language::Rust if !is_mixed => ['[', ']'],
            Language::Rust | Language::Python => ['(', ')'],
        }
    }

    /// The spaces before a row.
    pub(super) fn indent(self) -> usize {
        match self {
            Language::C | Language::Rust => 8,
            Language::Python => 4,
        }
    }

    /// The shortest literal that reads back as this number.
    pub(super) fn number(self, number: f64) -> String {
        let [infinity, nan] = match self {
            Language::C => ["HUGE_VAL", "(double)NAN"],
            Language::Rust => ["f64::INFINITY", "f64::NAN"],
            Language::Python => ["np.inf", "np.nan"],
        };
        match number {
            f64::INFINITY => infinity.into(),
            f64::NEG_INFINITY => format!("-{infinity}"),
            _ if number.is_nan() => nan.into(),
            _ => format!("{number:?}"),
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Language::C => "C",
            Language::Rust => "Rust",
            Language::Python => "Python",
        })
    }
}

impl FromStr for Language {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let mut all = [Language::C, Language::Rust, Language::Python].into_iter();
        let named = all.find(|language| name.eq_ignore_ascii_case(&language.to_string()));
        named.ok_or_else(|| Error::parameter("the language", name, "c, rust or python"))
    }
}
