//! `endfun eval`.

use std::path::PathBuf;

use endfun::{Approximant, Formula};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Saved};
use crate::numbers::{Number, in_full};
use crate::options::formula;
use crate::output::{Layout, Row};
use crate::points::{self, Column};

#[derive(clap::Args)]
pub struct Arguments {
    /// A file saved by `endfun fit -o`
    file: PathBuf,
    /// Points, as constant formulas such as 1-1e-40 [default: from standard input, one a line]
    x: Vec<String>,
    /// Take the points from this column of a table on standard input; numbers start at 1
    #[arg(long, value_name = "NAME|NUMBER", conflicts_with = "x")]
    column: Option<Column>,
    #[command(flatten)]
    layout: Layout,
}

/// Points are parsed and evaluated this many at a time, which bounds the memory.
const BATCH: usize = 1 << 16;

pub fn run(arguments: &Arguments) -> Outcome {
    let rows = match files::load(&arguments.file)? {
        Saved::Real(p) => evaluate(&p, arguments),
        Saved::Complex(p) => evaluate(&p, arguments),
    }?;
    arguments.layout.print("values", &rows)
}

fn evaluate<V: Number>(p: &Approximant<V>, arguments: &Arguments) -> Outcome<Vec<Row>> {
    let rows = |points: &[Formula]| {
        p.eval_exact(points).map(|values| values.iter().map(in_full).collect::<Vec<_>>())
    };
    if !arguments.x.is_empty() {
        return Ok(rows(&arguments.x.iter().map(|x| formula(x)).collect::<Outcome<Vec<_>>>()?)?);
    }
    let text = points::read(std::io::stdin().lock())?;
    let mut lines = points::parse(&text, arguments.column.as_ref())?.peekable();
    let mut all = Vec::new();
    while lines.peek().is_some() {
        let (numbers, points): (Vec<usize>, Vec<Formula>) =
            lines.by_ref().take(BATCH).collect::<Outcome<_>>()?;
        match rows(&points) {
            Ok(rows) => all.extend(rows),
            Err(error) if error.is_bad_input() => {
                let good = (1..points.len())
                    .collect::<Vec<_>>()
                    .partition_point(|&count| rows(&points[..count]).is_ok());
                return Err(Failure::on_line(numbers[good], error));
            }
            Err(error) => return Err(error.into()),
        }
    }
    Ok(all)
}
