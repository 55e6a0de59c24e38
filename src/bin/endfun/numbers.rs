//! The value types that the program works in, and numbers as text.

use std::any::Any;
use std::f64::consts::LOG10_2;

use endfun::num_complex::Complex;
use endfun::rug::Float;
use endfun::rug::float::Round;
use endfun::rug::ops::AddAssignRound;
use endfun::{Estimate, Real, Value};

use crate::output::Row;

/// An `f64` or a `Float`, exactly.
pub fn float(value: &impl Real) -> Float {
    let wide = (value as &dyn Any).downcast_ref::<Float>();
    wide.cloned().unwrap_or_else(|| Float::with_val(53, value.to_f64()))
}

/// `f64` or `Float`, real or complex.
pub trait Number: Value {
    /// The real part, and the imaginary part if there is one.
    fn floats(&self) -> Vec<Float>;
}

impl Number for f64 {
    fn floats(&self) -> Vec<Float> {
        vec![float(self)]
    }
}

impl Number for Float {
    fn floats(&self) -> Vec<Float> {
        vec![float(self)]
    }
}

impl<T: Real> Number for Complex<T> {
    fn floats(&self) -> Vec<Float> {
        vec![float(&self.re), float(&self.im)]
    }
}

/// Evaluates an expression with `$V` standing for the value type of a precision: 53 bits is `f64`.
macro_rules! with_values {
    ($bits:expr, $complex:expr, $V:ident => $body:expr) => {
        match ($bits == 53, $complex) {
            (true, false) => with_values!(@as f64, $V => $body),
            (true, true) => with_values!(@as endfun::num_complex::Complex<f64>, $V => $body),
            (false, false) => with_values!(@as endfun::rug::Float, $V => $body),
            (false, true) => {
                with_values!(@as endfun::num_complex::Complex<endfun::rug::Float>, $V => $body)
            }
        }
    };
    (@as $type:ty, $V:ident => $body:expr) => {{
        type $V = $type;
        $body
    }};
}
pub(crate) use with_values;

/// A number to so many significant digits, in plain notation unless that would need padding.
pub fn significant(value: &Float, digits: usize, round: Round) -> String {
    let (negative, digits, Some(point)) = value.to_sign_string_exp_round(10, Some(digits), round)
    else {
        return if value.is_zero() { "0".into() } else { value.to_f64().to_string() };
    };
    laid_out(negative, &digits, point)
}

/// Digits of which so many stand before the point, in plain notation unless that would need padding.
pub fn laid_out(negative: bool, digits: &str, point: i32) -> String {
    let sign = if negative { "-" } else { "" };
    match usize::try_from(point) {
        Ok(point) if point == digits.len() => [sign, digits].concat(),
        Ok(point @ 1..) if point < digits.len() => {
            [sign, &digits[..point], ".", &digits[point..]].concat()
        }
        _ if (-2..=0).contains(&point) => [sign, &"0.00"[..(2 - point) as usize], digits].concat(),
        _ if digits.len() == 1 => format!("{sign}{digits}e{}", point - 1),
        _ => format!("{sign}{}.{}e{}", &digits[..1], &digits[1..], point - 1),
    }
}

/// An error, rounded up to two digits.
pub fn error_text(error: &impl Real) -> String {
    significant(&float(error), 2, Round::Up)
}

/// The digits that a parameter is shown with.
const SHORT_DIGITS: usize = 6;

/// A parameter, rounded. A claim about a number needs [`unrounded`].
pub fn short(value: &impl Real) -> String {
    without_final_zeros(&significant(&float(value), SHORT_DIGITS, Round::Nearest))
}

fn without_final_zeros(text: &str) -> String {
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let trimmed = if mantissa.contains('.') {
        mantissa.trim_end_matches('0').trim_end_matches('.')
    } else {
        mantissa
    };
    format!("{trimmed}{exponent}")
}

/// The decimal digits that tell any two numbers of this precision apart.
fn full_digits(value: &Float) -> usize {
    (f64::from(value.prec()) * LOG10_2) as usize + 2
}

fn reads_back(text: &str, value: &Float) -> bool {
    Float::parse(text).is_ok_and(|parsed| Float::with_val(value.prec(), parsed) == *value)
}

/// A short decimal that reads back as the same number at its precision.
pub fn unrounded(value: &impl Real) -> String {
    let value = float(value);
    let text = |digits| significant(&value, digits, Round::Nearest);
    let counts: Vec<usize> = (SHORT_DIGITS..full_digits(&value)).collect();
    let too_few = counts.partition_point(|&digits| !reads_back(&text(digits), &value));
    without_final_zeros(&text(SHORT_DIGITS + too_few))
}

/// The largest denominator that an exponent is shown with. Beyond it a decimal is as easy to read.
const LARGEST_DENOMINATOR: u32 = 1000;
/// The most digits of an exponent that are shown: all those of an `f64`.
const EXPONENT_DIGITS: usize = 17;

/// An exponent, never rounded: a short decimal, a fraction such as `-1/3`, or its first digits and `...`.
pub fn exponent_text(exponent: &impl Real) -> String {
    let value = float(exponent);
    let fraction = |denominator: u32| {
        let numerator = (value.to_f64() * f64::from(denominator)).round();
        let quotient = Float::with_val(value.prec(), numerator) / denominator;
        (quotient == value).then(|| format!("{numerator}/{denominator}"))
    };
    let is_short = reads_back(&short(exponent), &value);
    let found = if is_short { None } else { (2..=LARGEST_DENOMINATOR).find_map(fraction) };
    found.unwrap_or_else(|| {
        if reads_back(&significant(&value, EXPONENT_DIGITS, Round::Nearest), &value) {
            return unrounded(exponent);
        }
        let mut text = significant(&value, EXPONENT_DIGITS, Round::Zero);
        text.insert_str(text.find('e').unwrap_or(text.len()), "...");
        text
    })
}

/// Bits beyond a number's own at which its text is read back, so that this rounding is negligible.
const READING_BITS: u32 = 64;
/// The precision of sums of errors. They are rounded up, and printed with two digits.
const ERROR_BITS: u32 = 32;

/// How far the text may be from the number that `part` is the nearest binary number to.
fn rounding_error(part: &Float, text: &str) -> Float {
    let Ok(parsed) = Float::parse(text) else { return Float::with_val(ERROR_BITS, f64::INFINITY) };
    let printed = Float::with_val(part.prec() + READING_BITS, parsed);
    let (decimal, _) = Float::with_val_round(ERROR_BITS, &printed - part, Round::AwayZero);
    let half_last_bit = part.clone().abs() >> part.prec();
    Float::with_val_round(ERROR_BITS, &decimal.abs() + &half_last_bit, Round::Up).0
}

/// A number as text, with an error that covers that text and not only the number.
fn row<V: Number>(estimate: &Estimate<V>, text: impl Fn(&Float) -> String) -> Row {
    let floats = estimate.value.floats();
    let parts: Vec<String> = floats.iter().map(text).collect();
    let mut error = Float::new(ERROR_BITS);
    for (part, text) in floats.iter().zip(&parts) {
        error.hypot_round(&rounding_error(part, text), Round::Up);
    }
    error.add_assign_round(float(&estimate.error), Round::Up);
    Row { parts, error: error_text(&error) }
}

/// All the digits of the working precision.
pub fn in_full<V: Number>(estimate: &Estimate<V>) -> Row {
    row(estimate, |part| significant(part, full_digits(part), Round::Nearest))
}

/// The digits down to the place at which error and rounding together stay within one unit.
pub fn believed<V: Number>(estimate: &Estimate<V>) -> Row {
    let log10 = |log2: f64| log2 * LOG10_2;
    row(estimate, |part| {
        let last_bit = part.log2_abs() - f64::from(part.prec());
        let place = log10(estimate.error.log2_abs().max(last_bit) + 1.0).ceil();
        let size = log10(part.log2_abs());
        match size.floor() + 1.0 - place {
            digits if digits >= 1.0 => significant(part, digits as usize, Round::Nearest),
            _ if size > place - LOG10_2 => {
                format!("{}1e{}", if *part < 0 { "-" } else { "" }, place as i64)
            }
            _ => "0".into(),
        }
    })
}
