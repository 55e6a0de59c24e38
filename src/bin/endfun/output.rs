//! Standard output and standard error, either of which may be closed.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use crate::failure::Outcome;

/// Prints each item on a line of standard output. A reader that has gone is no failure: the command
/// goes on, and its verdict gives the exit status.
pub fn print_lines(lines: impl IntoIterator<Item = impl Display>) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    let printed = lines.into_iter().try_for_each(|line| writeln!(out, "{line}"));
    match printed.and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => Ok(outcome?),
    }
}

/// Prints a message on standard error, where a failure cannot be reported.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

// How to print a list of numbers.
#[derive(clap::Args)]
#[group(multiple = false)]
pub struct Layout {
    /// Print one JSON object, with real numbers as decimal strings
    #[arg(long)]
    pub json: bool,
    /// Print comma-separated values under a header
    #[arg(long)]
    pub csv: bool,
}

/// A real or complex number as text, with its error.
pub struct Row {
    pub parts: Vec<String>,
    pub error: String,
}

impl Row {
    /// A string, or a pair of them for a complex number.
    pub fn json(&self) -> serde_json::Value {
        match &self.parts[..] {
            [real] => real.as_str().into(),
            parts => parts.into(),
        }
    }
}

impl Layout {
    /// Prints numbers, which JSON lists under `name` with their errors beside them.
    pub fn print(&self, name: &str, rows: &[Row]) -> Outcome {
        if self.json {
            let values: Vec<_> = rows.iter().map(Row::json).collect();
            let errors: Vec<_> = rows.iter().map(|row| &row.error).collect();
            print_lines([serde_json::json!({ name: values, "error_estimates": errors })])
        } else if self.csv {
            let header =
                if rows.iter().any(|row| row.parts.len() == 2) { "re,im" } else { "value" };
            let lines = rows.iter().map(|row| format!("{},{}", row.parts.join(","), row.error));
            print_lines([format!("{header},error_estimate")].into_iter().chain(lines))
        } else {
            print_lines(rows.iter().map(|row| row.parts.join(" ")))
        }
    }
}
