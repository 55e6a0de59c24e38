//! Tokens to a program, by recursive descent. Only nesting recurses, and its depth is limited.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-")* power
//! power   = atom ("^" signed)?
//! atom    = number | name | name "(" sum ("," sum)* ")" | "(" sum ")"
//! ```

use std::sync::Arc;

use rug::Integer;

use super::Meaning;
use super::bracket::{Bracket, Seek};
use super::builder::Builder;
use super::names::{advice_on_name, advice_on_symbol, callee};
use super::op::Op;
use super::token::{Kind, Token, tokens};
use crate::enclosure::Function;
use crate::enclosure::function::{Admits, Name};
use crate::error::{Error, Result};
use crate::limits::FORMULA_DEPTH;

/// The most characters shown on either side of a syntax error.
const EXCERPT_REACH: usize = 36;
const MOST_HINTS: usize = 4;
/// Each `root` or `turn` within another is needed to twice the precision.
const BRACKET_DEPTH: usize = 4;

/// What the text means, and the hints that it deserves.
pub(super) fn parse(text: &str) -> Result<(Meaning, Vec<String>)> {
    let tokens = tokens(text);
    let signed = matches!(tokens[0].kind, Kind::Symbol('+' | '-'));
    if let [Token { kind: Kind::Name(name), .. }, _] = &tokens[usize::from(signed)..]
        && is_infinity(name)
    {
        let negative = tokens[0].kind == Kind::Symbol('-');
        return Ok((Meaning::Infinite { negative }, Vec::new()));
    }
    let builder = Builder::new(mentions_i(&tokens));
    let mut parser =
        Parser { text, tokens: &tokens, next: 0, depth: 0, brackets: 0, builder, hints: vec![] };
    parser.sum()?;
    if *parser.peek() != Kind::End {
        return Err(parser.unexpected("an operator"));
    }
    Ok((Meaning::Finite(parser.builder.finish()?), parser.hints))
}

/// Whether the expression that starts here mentions `i`, outside any `root` or `turn`.
fn mentions_i(tokens: &[Token]) -> bool {
    let (mut depth, mut hidden_below) = (0, None);
    for token in tokens {
        match &token.kind {
            Kind::Symbol(',' | ')') if depth == 0 => break,
            Kind::Symbol('(') => depth += 1,
            Kind::Symbol(')') => {
                depth -= 1;
                hidden_below = hidden_below.filter(|&level| level < depth);
            }
            Kind::Name(name) if hidden_below.is_none() => match name.as_str() {
                "i" => return true,
                name => hidden_below = Seek::named(name).map(|_| depth),
            },
            _ => {}
        }
    }
    false
}

fn is_infinity(name: &str) -> bool {
    matches!(name, "inf" | "infinity")
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    next: usize,
    depth: usize,
    /// The calls of `root` and `turn` that are open.
    brackets: usize,
    builder: Builder,
    hints: Vec<String>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a Kind {
        &self.tokens[self.next].kind
    }

    fn take(&mut self, symbol: char) -> bool {
        let found = *self.peek() == Kind::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Result<()>) -> Result<()> {
        self.depth += 1;
        if self.depth > FORMULA_DEPTH {
            let depth = format!("at least {}", self.depth);
            return Err(Error::limit("the nesting of the formula", depth, FORMULA_DEPTH));
        }
        rule(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn chain(&mut self, rule: fn(&mut Self) -> Result<()>, ops: [(char, Op); 2]) -> Result<()> {
        rule(self)?;
        while let Some((_, op)) = ops.iter().find(|(symbol, _)| self.take(*symbol)) {
            rule(self)?;
            self.builder.push(op.clone());
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<()> {
        self.chain(Self::product, [('+', Op::Add), ('-', Op::Subtract)])
    }

    fn product(&mut self) -> Result<()> {
        self.chain(Self::signed, [('*', Op::Multiply), ('/', Op::Divide)])
    }

    fn signed(&mut self) -> Result<()> {
        let mut negative = false;
        while let Kind::Symbol(sign @ ('+' | '-')) = self.peek() {
            negative ^= *sign == '-';
            self.next += 1;
        }
        self.power()?;
        if negative {
            self.builder.push(Op::Negate);
        }
        Ok(())
    }

    fn power(&mut self) -> Result<()> {
        self.atom()?;
        if self.take('^') {
            self.hint_at_fraction();
            let natural = self.builder.take_e();
            self.nested(Self::signed)?;
            self.builder.push(if natural { Op::Call(Function::Exp) } else { Op::Power });
        }
        Ok(())
    }

    /// Warns of an exponent that reads as a fraction in lowest terms: `x^1/3`, but not `x^3/6`.
    fn hint_at_fraction(&mut self) {
        let sign = if *self.peek() == Kind::Symbol('-') { "-" } else { "" };
        let whole = |token: &Token| match &token.kind {
            Kind::Number { digits, exponent: 0 } => digits.parse::<u32>().ok(),
            _ => None,
        };
        if let [top, slash, bottom, ..] = &self.tokens[self.next + sign.len()..]
            && slash.kind == Kind::Symbol('/')
            && let (Some(p), Some(q @ 2..)) = (whole(top), whole(bottom))
            && Integer::from(p).gcd_u(q) == 1
            && self.hints.len() < MOST_HINTS
        {
            self.hints.push(format!(
                "column {}: ^{sign}{p}/{q} raises to the power {sign}{p} and then divides by {q}; \
                 for a fractional power write ^({sign}{p}/{q})",
                self.column(self.next - 1)
            ));
        }
    }

    fn atom(&mut self) -> Result<()> {
        let start = self.next;
        match self.peek() {
            Kind::Number { digits, exponent } => {
                self.next += 1;
                self.builder.push_decimal(digits, *exponent)
            }
            Kind::Name(name) => {
                self.next += 1;
                let op = match name.as_str() {
                    "x" => Op::X,
                    "pi" => Op::Pi,
                    "e" => Op::E,
                    "i" => Op::I,
                    _ => match Seek::named(name) {
                        Some(seek) => self.bracket(seek, start)?,
                        None => return self.call(name, start),
                    },
                };
                self.builder.push(op);
                Ok(())
            }
            Kind::Symbol('(') => {
                self.next += 1;
                self.nested(Self::sum)?;
                self.close(start)
            }
            _ => Err(self.unexpected("a number, a name or `(`")),
        }
    }

    fn close(&mut self, opening: usize) -> Result<()> {
        match self.peek() {
            _ if self.take(')') => Ok(()),
            Kind::End => Err(self.error(opening, "this `(` is never closed".into())),
            _ => Err(self.unexpected("an operator or `)`")),
        }
    }

    /// Reads `root(g,a,b)` or `turn(g,a,b)`, whose arguments are programs of their own.
    fn bracket(&mut self, seek: Seek, start: usize) -> Result<Op> {
        self.brackets += 1;
        if self.brackets > BRACKET_DEPTH {
            return Err(Error::limit("the nesting of root and turn", self.brackets, BRACKET_DEPTH));
        }
        let mut parts = Vec::new();
        self.arguments(seek.name(), &["g", "a", "b"], |parser, index| {
            let at = parser.next;
            let inner = Builder::new(mentions_i(&parser.tokens[at..]));
            let outer = std::mem::replace(&mut parser.builder, inner);
            parser.nested(Self::sum)?;
            let part = std::mem::replace(&mut parser.builder, outer).finish()?;
            if index > 0 && (part.is_complex() || !part.is_constant()) {
                return Err(
                    parser.error(at, "an end of the bracket must be a real constant".into())
                );
            }
            parts.push(part);
            Ok(())
        })?;
        self.brackets -= 1;
        let text = &self.text[self.tokens[start].span.start..self.tokens[self.next - 1].span.end];
        let function = parts.remove(0);
        Ok(Op::Implicit(Arc::new(Bracket::new(text, seek, function, [&parts[0], &parts[1]])?)))
    }

    fn call(&mut self, name: &str, start: usize) -> Result<()> {
        let (function, form) = callee(name).ok_or_else(|| self.unknown(name, start))?;
        let arguments = function.row().arguments;
        let usage: Vec<_> = arguments.iter().map(|argument| argument.name).collect();
        self.arguments(name, &usage, |parser, index| {
            let at = parser.next;
            parser.nested(Self::sum)?;
            let Admits::Order { highest, what } = arguments[index].admits else { return Ok(()) };
            match parser.builder.last_integer() {
                // A missing argument is the greater mistake.
                _ if index + 1 < usage.len() && *parser.peek() != Kind::Symbol(',') => Ok(()),
                Some(order) if order.unsigned_abs() <= highest => Ok(()),
                Some(order) => Err(Error::limit(what, order, highest)),
                None => {
                    let place = format!("{} in {name}({})", usage[index], usage.join(","));
                    Err(parser.error(at, format!("the order {place} must be a whole number")))
                }
            }
        })?;
        let (call, reciprocal) = (Op::Call(function), Op::PowerRatio(-1, 1));
        let ops = match form {
            Name::Plain(_) => vec![call],
            Name::Reciprocal(_) => vec![call, reciprocal],
            Name::OfReciprocal(_) => vec![reciprocal, call],
        };
        ops.into_iter().for_each(|op| self.builder.push(op));
        Ok(())
    }

    /// Reads the brackets and commas of a call, and has `read` read the argument with each index.
    fn arguments(
        &mut self,
        name: &str,
        usage: &[&str],
        mut read: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let misused = |parser: &Self, problem: &str| {
            parser
                .error(parser.next, format!("{name} {problem}; write {name}({})", usage.join(",")))
        };
        let opening = self.next;
        if !self.take('(') {
            return Err(misused(self, "needs brackets round its argument"));
        }
        for index in 0..usage.len() {
            if index > 0 && !self.take(',') {
                let count = ["two", "three", "four"][usage.len() - 2];
                return Err(misused(self, &format!("takes {count} arguments")));
            }
            read(self, index)?;
        }
        if *self.peek() == Kind::Symbol(',') {
            return Err(misused(self, "has an argument too many, or a comma for a decimal point"));
        }
        self.close(opening)
    }

    /// The text of a token, made fit for a message.
    fn quote(&self, index: usize) -> String {
        let text = &self.text[self.tokens[index].span.clone()];
        text.chars().take(EXCERPT_REACH).map(printable).collect()
    }

    fn unknown(&self, name: &str, at: usize) -> Error {
        let message = if is_infinity(name) {
            "infinity can only stand alone, as the end of an interval".into()
        } else {
            format!("unknown name `{}`; {}", self.quote(at), advice_on_name(name))
        };
        self.error(at, message)
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = self.quote(self.next);
        let message = match self.peek() {
            Kind::End if self.next == 0 => "the formula is empty".into(),
            Kind::End => format!("the formula ends where {expected} should follow"),
            Kind::Number { .. } | Kind::Name(_) | Kind::Symbol('(') => {
                let before = self.quote(self.next - 1);
                format!("an operator is missing; for a product write {before}*{found}")
            }
            Kind::Symbol(symbol) => {
                let advice = advice_on_symbol(*symbol).map(|advice| format!("; {advice}"));
                format!("expected {expected}, found `{found}`{}", advice.unwrap_or_default())
            }
        };
        self.error(self.next, message)
    }

    fn column(&self, index: usize) -> usize {
        self.text[..self.tokens[index].span.start].chars().count() + 1
    }

    fn error(&self, index: usize, message: String) -> Error {
        let column = self.column(index);
        let skipped = (column - 1).saturating_sub(EXCERPT_REACH);
        let shown = self.text.chars().skip(skipped).take(2 * EXCERPT_REACH);
        let line: String = shown.map(printable).collect();
        let excerpt = format!("  {line}\n  {:>1$}", '^', column - skipped);
        Error::Syntax { column, message, excerpt }
    }
}

fn printable(character: char) -> char {
    match character {
        _ if character.is_whitespace() => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
