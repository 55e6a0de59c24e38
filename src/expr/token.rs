//! Text to tokens, with the spellings that people type and paste.

use std::ops::Range;

use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, opt, preceded, repeat, terminated};
use winnow::error::EmptyError;
use winnow::token::{any, one_of, take_while};
use winnow::{LocatingSlice, Parser};

type Input<'a> = LocatingSlice<&'a str>;
type Scanned<T> = Result<T, EmptyError>;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    /// `digits · 10^exponent`; the exponent saturates.
    Number {
        digits: String,
        exponent: i64,
    },
    /// In lower case.
    Name(String),
    /// Any other character, with the variants of an operator made one.
    Symbol(char),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    /// In bytes.
    pub(super) span: Range<usize>,
}

/// The tokens of any text, ending with [`Kind::End`].
pub(super) fn tokens(text: &str) -> Vec<Token> {
    let token = alt((number, name, symbol)).with_span().map(|(kind, span)| Token { kind, span });
    let mut tokens: Vec<Token> = preceded(blank, repeat(0.., terminated(token, blank)))
        .parse_next(&mut LocatingSlice::new(text))
        .unwrap_or_default();
    tokens.push(Token { kind: Kind::End, span: text.len()..text.len() });
    tokens
}

fn blank(input: &mut Input<'_>) -> Scanned<()> {
    let invisible = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
    take_while(0.., invisible).void().parse_next(input)
}

fn number(input: &mut Input<'_>) -> Scanned<Kind> {
    let mantissa = alt((
        (digit1, opt(preceded('.', digit0)).map(Option::unwrap_or_default)),
        preceded('.', digit1).map(|fraction| ("", fraction)),
    ));
    let exponent = preceded(one_of(['e', 'E', 'd', 'D']), (opt(one_of(['+', '-', '−'])), digit1));
    let ((whole, fraction), exponent): ((&str, &str), Option<(_, &str)>) =
        (mantissa, opt(exponent)).parse_next(input)?;
    let exponent = exponent.map_or(0, |(sign, digits)| {
        let size = i64::from(digits.parse::<u32>().unwrap_or(u32::MAX));
        if matches!(sign, None | Some('+')) { size } else { -size }
    });
    let digits = format!("{whole}{fraction}");
    Ok(Kind::Number { digits, exponent: exponent - fraction.len() as i64 })
}

fn name(input: &mut Input<'_>) -> Scanned<Kind> {
    let rest = take_while(0.., |c: char| c.is_ascii_alphanumeric() || c == '_');
    let word = (one_of(|c: char| c.is_ascii_alphabetic()), rest).take();
    alt((word, 'π'.value("pi"), '∞'.value("inf"), 'Γ'.value("gamma")))
        .map(|name: &str| Kind::Name(name.to_ascii_lowercase()))
        .parse_next(input)
}

fn symbol(input: &mut Input<'_>) -> Scanned<Kind> {
    let plain = any.map(|symbol| match symbol {
        '−' | '–' => '-',
        '×' | '·' | '⋅' | '∗' => '*',
        '÷' | '∕' => '/',
        other => other,
    });
    let pair =
        alt(("**".value('^'), "<=".value('≤'), ">=".value('≥'), "==".value('≡'), "!=".value('≠')));
    alt((pair, plain)).map(Kind::Symbol).parse_next(input)
}
