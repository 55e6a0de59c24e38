//! Rows and a summary, as a table for people, as CSV or as JSON.

use serde_json::{Map, Value};

use crate::failure::Outcome;
use crate::output::{Layout, print_lines};

pub struct Table {
    pub columns: &'static [&'static str],
    /// A row may go on beyond the columns with one object, whose fields only JSON shows.
    pub rows: Vec<Vec<Value>>,
    /// Facts about the whole. CSV leaves them out.
    pub summary: Vec<(&'static str, Value)>,
}

impl Table {
    pub fn print(&self, layout: &Layout) -> Outcome {
        if layout.json {
            print_lines([self.json()])
        } else if layout.csv {
            print_lines(self.cells("").iter().map(|row| csv_line(row)))
        } else {
            print_lines(self.text())
        }
    }

    fn json(&self) -> Value {
        let object = |row: &Vec<Value>| {
            let named = self.columns.iter().map(|name| name.to_string()).zip(row.iter().cloned());
            let more = row.get(self.columns.len()).and_then(Value::as_object).cloned();
            Value::Object(named.chain(more.unwrap_or_default()).collect())
        };
        let mut whole: Map<_, _> =
            self.summary.iter().map(|(name, value)| (name.to_string(), value.clone())).collect();
        whole.insert("rows".into(), self.rows.iter().map(object).collect());
        whole.into()
    }

    /// The header and the rows as text.
    pub fn cells(&self, missing: &str) -> Vec<Vec<String>> {
        let header = self.columns.iter().map(|name| name.to_string()).collect();
        let row = |row: &Vec<Value>| {
            row.iter().take(self.columns.len()).map(|value| plain(value, missing)).collect()
        };
        [header].into_iter().chain(self.rows.iter().map(row)).collect()
    }

    fn text(&self) -> Vec<String> {
        let cells = self.cells("-");
        let width = |column: usize| cells.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.columns.len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let padded = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}"));
            padded.collect::<Vec<_>>().join("  ")
        };
        let mut lines: Vec<String> = cells.iter().map(line).collect();
        lines.extend((!self.summary.is_empty()).then(String::new));
        let fact = |(name, value): &(&str, Value)| {
            format!("{:<15} {}", name.replace('_', " "), plain(value, "-"))
        };
        lines.extend(self.summary.iter().map(fact));
        lines
    }
}

fn plain(value: &Value, missing: &str) -> String {
    match value {
        Value::Null => missing.into(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

pub fn csv_line(cells: &[String]) -> String {
    let quoted = |cell: &String| match cell.contains([',', '"', '\n', '\r']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.clone(),
    };
    cells.iter().map(quoted).collect::<Vec<_>>().join(",")
}
