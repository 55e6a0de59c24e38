//! A formula with something else in the place of x.

use super::Formula;
use super::bracket::Seek;
use super::token::{Kind, tokens};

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
}
