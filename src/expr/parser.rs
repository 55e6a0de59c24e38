//! Tokens to a program, by recursive descent. Only nesting recurses, and its depth is limited.
//!
//! ```text
//! whole   = sum (("<" | "<=" | ">" | ">=") sum)?
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-")* power
//! power   = atom ("^" signed)?
//! atom    = number | name | name "(" whole ("," whole)* ")" | "(" whole ")"
//! ```

use std::sync::Arc;

use rug::Integer;

use super::bracket::{Bracket, Seek};
use super::builder::Builder;
use super::names::{Callee, OTHER_NAMES_OF_EULER, callees, usage, with_order};
use super::op::Op;
use super::token::{Kind, Token, tokens};
use super::{Meaning, advice};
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
    parser.whole()?;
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

    /// A sum, or a comparison of two, which is a step in their difference.
    fn whole(&mut self) -> Result<()> {
        self.sum()?;
        let &Kind::Symbol(relation @ ('<' | '≤' | '>' | '≥')) = self.peek() else {
            return Ok(());
        };
        self.next += 1;
        self.sum()?;
        if matches!(self.peek(), Kind::Symbol('<' | '≤' | '>' | '≥')) {
            let message = "comparisons do not chain; write (0<x)*(x<1) for 0<x<1";
            return Err(self.error(self.next, message.into()));
        }
        self.builder.push(Op::Subtract);
        if matches!(relation, '<' | '≤') {
            self.builder.push(Op::Negate);
        }
        let step = if matches!(relation, '<' | '>') { Function::Above } else { Function::NotBelow };
        self.builder.push(Op::Call(Function::RealValue));
        self.builder.push(Op::Call(step));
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
                    name if name == "euler" || OTHER_NAMES_OF_EULER.contains(&name) => Op::Euler,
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
                self.nested(Self::whole)?;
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
        self.arguments(seek.name(), &format!("{}(g,a,b)", seek.name()), 3, |parser, index| {
            let at = parser.next;
            let inner = Builder::new(mentions_i(&parser.tokens[at..]));
            let outer = std::mem::replace(&mut parser.builder, inner);
            parser.nested(Self::whole)?;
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

    /// The tokens between the `(` that comes next and its partner, and how many arguments they make.
    fn look_ahead(&self) -> (&'a [Token], usize) {
        let (mut depth, mut count, rest) = (0, 1, &self.tokens[self.next..]);
        let closing = rest.iter().position(|token| {
            depth += i32::from(token.kind == Kind::Symbol('('))
                - i32::from(token.kind == Kind::Symbol(')'));
            count += usize::from(depth == 1 && token.kind == Kind::Symbol(','));
            depth <= 0
        });
        (&rest[..closing.unwrap_or(rest.len())], count)
    }

    /// The function that a name stands for, with so many arguments.
    fn callee(&self, name: &str, start: usize, count: usize) -> Result<Callee> {
        let ordered = with_order(name).map(|(function, _)| (function, function.row().names[0]));
        let all: Vec<Callee> = callees(name).into_iter().chain(ordered).collect();
        let fits = |callee: &&Callee| callee.0.row().arguments.len() == count;
        let callee = match (all.iter().find(fits), all.first(), advice::on_arguments(name, count)) {
            (_, None, _) => return Err(self.unknown(name, start)),
            (None, _, Some(advice)) => {
                return Err(
                    self.error(start, format!("{name} means something else here; {advice}"))
                );
            }
            (fitting, Some(first), _) => *fitting.unwrap_or(first),
        };
        if callee.0.needs_flint() && !cfg!(feature = "flint") {
            let message =
                format!("{} is not in this build; {}", self.quote(start), advice::GET_FLINT);
            return Err(self.error(start, message));
        }
        Ok(callee)
    }

    fn call(&mut self, name: &str, start: usize) -> Result<()> {
        let (inside, count) = self.look_ahead();
        let (mut function, form) = self.callee(name, start, count)?;
        let mentions_pi =
            inside.iter().any(|token| matches!(&token.kind, Kind::Name(name) if name == "pi"));
        if let Some(hint) = advice::on_convention(name, function, mentions_pi)
            && !self.hints.iter().any(|given| given.ends_with(hint))
        {
            self.hints.push(format!("column {}: {hint}", self.column(start)));
        }
        let (mut columns, mut written) = (function.row().arguments, usage(name, function));
        if let Some((_, order)) = with_order(name) {
            self.builder.push(Op::Rational(order.into()));
            (columns, written) = (&columns[1..], format!("{name}(x)"));
        }
        let is_repeated = matches!(function, Function::Min | Function::Max);
        let count = if is_repeated { count.max(2) } else { columns.len() };
        self.arguments(name, &written, count, |parser, index| {
            let (at, column) = (parser.next, &columns[index.min(columns.len() - 1)]);
            if is_repeated && index > 1 {
                parser.builder.push(Op::Call(function));
            }
            parser.nested(Self::whole)?;
            if index == 0 && matches!(form, Name::TimesE(_)) {
                parser.builder.push(Op::E);
                parser.builder.push(Op::Multiply);
            }
            if column.admits == Admits::OnlyReal {
                parser.builder.push(Op::Call(Function::RealValue));
            }
            let Admits::Order { highest, what } = column.admits else { return Ok(()) };
            match parser.builder.last_integer() {
                // A missing argument is the greater mistake.
                _ if index + 1 < count && *parser.peek() != Kind::Symbol(',') => {}
                Some(order) if order.unsigned_abs() <= highest => {}
                _ if function == Function::BesselJ && cfg!(feature = "flint") => {
                    function = Function::BesselJv
                }
                Some(order) if function == Function::BesselJ => {
                    let limit = format!("{highest} without the feature `flint`");
                    return Err(Error::limit(what, order, limit));
                }
                Some(order) => return Err(Error::limit(what, order, highest)),
                None => {
                    let mut message =
                        format!("{} in {written} must be a whole number", column.name);
                    if function == Function::BesselJ {
                        message += &format!("; for any other order, {}", advice::GET_FLINT);
                    }
                    return Err(parser.error(at, message));
                }
            }
            Ok(())
        })?;
        let (call, reciprocal) = (Op::Call(function), Op::PowerRatio(-1, 1));
        let ops = match form {
            Name::Reciprocal(_) => vec![call, reciprocal],
            Name::OfReciprocal(_) => vec![reciprocal, call],
            Name::Plain(_) | Name::TimesE(_) | Name::Unwritten(_) => vec![call],
        };
        ops.into_iter().for_each(|op| self.builder.push(op));
        Ok(())
    }

    /// Reads the brackets and commas of a call, and has `read` read the argument with each index.
    fn arguments(
        &mut self,
        name: &str,
        usage: &str,
        count: usize,
        mut read: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let misused = |parser: &Self, problem: &str| {
            parser.error(parser.next, format!("{name} {problem}; write {usage}"))
        };
        let opening = self.next;
        if !self.take('(') {
            return Err(misused(self, "needs round brackets about its argument"));
        }
        for index in 0..count {
            if index > 0 && !self.take(',') {
                return Err(match self.peek() {
                    Kind::Symbol(')') | Kind::End => {
                        misused(self, &format!("takes {count} arguments"))
                    }
                    _ => self.unexpected("an operator or `,`"),
                });
            }
            read(self, index)?;
        }
        if *self.peek() == Kind::Symbol(',') {
            return Err(misused(self, "has an argument too many, or a comma for a decimal point"));
        }
        self.close(opening)
    }

    /// The formula with x in place of a letter, if that is its only unknown name and it has no x.
    fn with_x(&self, letter: &str) -> Option<String> {
        let mut text = self.text.to_owned();
        for (token, next) in self.tokens.iter().zip(&self.tokens[1..]).rev() {
            match &token.kind {
                Kind::Name(name) if name == letter && next.kind != Kind::Symbol('(') => {
                    text.replace_range(token.span.clone(), "x");
                }
                Kind::Name(name) if name.len() == 1 && name != "e" && name != "i" => return None,
                _ => {}
            }
        }
        let is_short = text.chars().count() <= 2 * EXCERPT_REACH;
        (letter.len() == 1 && letter != "j" && is_short)
            .then(|| text.trim().chars().map(printable).collect())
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
            format!(
                "unknown name `{}`; {}",
                self.quote(at),
                advice::on_name(name, self.with_x(name))
            )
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
                let advice = advice::on_symbol(*symbol).map(|advice| format!("; {advice}"));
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
