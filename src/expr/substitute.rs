//! A formula with something else in the place of x.

use super::Formula;
use super::token::{Kind, tokens};

impl Formula {
    /// The text of this formula with `replacement`, in brackets, for each x.
    pub(crate) fn text_with(&self, replacement: &str) -> String {
        let (source, mut text, mut copied) = (self.to_string(), String::new(), 0);
        for token in tokens(&source) {
            if matches!(&token.kind, Kind::Name(name) if name == "x") {
                text += &format!("{}({replacement})", &source[copied..token.span.start]);
                copied = token.span.end;
            }
        }
        text + &source[copied..]
    }
}
