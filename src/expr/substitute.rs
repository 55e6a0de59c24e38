//! Formulas made from the text of another.

use super::Formula;
use super::bracket::Seek;
use super::token::{Kind, tokens};
use crate::error::Result;

impl Formula {
    /// The text of this formula with `replacement`, in brackets, for each x. The x within `root` and
    /// `turn` is their own, and stays.
    pub(crate) fn text_with(&self, replacement: &str) -> String {
        let (source, mut text, mut copied) = (self.to_string(), String::new(), 0);
        let (mut depth, mut bound_below) = (0, None);
        for token in tokens(&source) {
            match &token.kind {
                Kind::Symbol('(') => depth += 1,
                Kind::Symbol(')') => {
                    depth -= 1;
                    bound_below = bound_below.filter(|&level| level < depth);
                }
                _ if bound_below.is_some() => {}
                Kind::Name(name) if name == "x" => {
                    text += &format!("{}({replacement})", &source[copied..token.span.start]);
                    copied = token.span.end;
                }
                Kind::Name(name) => bound_below = Seek::named(name).map(|_| depth),
                _ => {}
            }
        }
        text + &source[copied..]
    }

    /// The terms of a sum, each with its sign. Anything else is its own only term.
    pub(crate) fn terms(&self) -> Result<Vec<Formula>> {
        let (source, mut starts) = (self.to_string(), vec![0]);
        let (mut depth, mut follows_operand) = (0, false);
        for token in tokens(&source) {
            match token.kind {
                Kind::Symbol('(' | '[') => depth += 1,
                Kind::Symbol(')' | ']') => depth -= 1,
                Kind::Symbol('+' | '-') if depth == 0 && follows_operand => {
                    starts.push(token.span.start)
                }
                Kind::Symbol('+' | '-' | '*' | '/' | '^') => {}
                // A comparison binds more loosely than a sum.
                Kind::Symbol(_) if depth == 0 => return Ok(vec![self.clone()]),
                _ => {}
            }
            follows_operand = !matches!(token.kind, Kind::Symbol(symbol) if !")]".contains(symbol));
        }
        starts.push(source.len());
        let zero = if self.is_complex() { "+0*i" } else { "" };
        starts
            .array_windows()
            .map(|&[from, to]| format!("{}{zero}", &source[from..to]).parse())
            .collect()
    }
}
