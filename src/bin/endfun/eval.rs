//! `endfun eval`.

use std::path::PathBuf;

use endfun::num_complex::Complex64;
use endfun::rug::Float;
use endfun::{Approximant, Formula, Real, Value};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Saved};
use crate::machine_text::{self, MachineNumber};
use crate::numbers::{Number, in_full};
use crate::options::formula;
use crate::output::{Layout, Row};
use crate::points::{self, Column, Point};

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
/// While points and ends are 0, infinite or within this factor of 1, no distance underflows in `f64`.
const MODERATE: f64 = 1e100;

pub fn run(arguments: &Arguments) -> Outcome {
    let rows = match files::load(&arguments.file)? {
        Saved::Real(p) => evaluate::<_, f64>(&p, arguments),
        Saved::Complex(p) => evaluate::<_, Complex64>(&p, arguments),
    }?;
    arguments.layout.print("values", &rows)
}

fn evaluate<V: Number + Value<Real = Float>, M: MachineNumber>(
    p: &Approximant<V>,
    arguments: &Arguments,
) -> Outcome<Vec<Row>> {
    if !arguments.x.is_empty() {
        let points = arguments.x.iter().map(|x| formula(x)).collect::<Outcome<Vec<_>>>()?;
        return Ok(p.eval_exact(&points)?.iter().map(in_full).collect());
    }
    let text = points::read(std::io::stdin().lock())?;
    let mut lines = points::parse(&text, arguments.column.as_ref())?.peekable();
    let with_errors = arguments.layout.json || arguments.layout.csv;
    let evaluator = Evaluator { wide: p, machine: narrowed::<V, M>(p), with_errors };
    let mut all = Vec::new();
    while lines.peek().is_some() {
        let (numbers, points): (Vec<usize>, Vec<Point>) =
            lines.by_ref().take(BATCH).collect::<Outcome<_>>()?;
        match evaluator.rows(&points) {
            Ok(rows) => all.extend(rows),
            Err(error) if error.is_bad_input() => {
                let good = (1..points.len())
                    .collect::<Vec<_>>()
                    .partition_point(|&count| evaluator.rows(&points[..count]).is_ok());
                return Err(Failure::on_line(numbers[good], error));
            }
            Err(error) => return Err(error.into()),
        }
    }
    Ok(all)
}

fn is_moderate(number: f64) -> bool {
    (1.0 / MODERATE..MODERATE).contains(&number.abs())
}

/// The same approximant in `f64`, if that is its precision.
fn narrowed<V: Value<Real = Float>, M: MachineNumber>(
    p: &Approximant<V>,
) -> Option<Approximant<M>> {
    let mut ends = p.pieces().iter().flat_map(|piece| piece.interval());
    let is_plain = p.bits() == f64::MANTISSA_DIGITS
        && ends.all(|end| !end.is_normal() || is_moderate(Real::to_f64(end)));
    is_plain.then(|| Approximant::from_json(&p.to_json()).ok())?
}

struct Evaluator<'a, V: Value, M: Value> {
    wide: &'a Approximant<V>,
    machine: Option<Approximant<M>>,
    with_errors: bool,
}

impl<V: Number, M: MachineNumber> Evaluator<'_, V, M> {
    /// A row for each point. MPFR does those that `f64` cannot, and finds the cause of any failure.
    fn rows(&self, points: &[Point]) -> endfun::Result<Vec<Row>> {
        let mut rows = self.machine_rows(points).unwrap_or_default();
        rows.resize_with(points.len(), || None);
        let others = points.iter().zip(&rows).filter(|(_, row)| row.is_none());
        let formulas =
            others.map(|(point, _)| point.formula()).collect::<endfun::Result<Vec<Formula>>>()?;
        let values =
            if formulas.is_empty() { Vec::new() } else { self.wide.eval_exact(&formulas)? };
        let mut others = values.iter().map(in_full);
        Ok(rows.into_iter().filter_map(|row| row.or_else(|| others.next())).collect())
    }

    fn machine_rows(&self, points: &[Point]) -> Option<Vec<Option<Row>>> {
        let machine = self.machine.as_ref()?;
        let decimals: Vec<Option<&str>> = points.iter().map(moderate_decimal).collect();
        let texts: Vec<&str> = decimals.iter().flatten().copied().collect();
        let mut values = machine.eval_text(&texts).ok()?.into_iter();
        let row = |decimal: &Option<&str>| {
            machine_text::in_full(&decimal.and_then(|_| values.next())?, self.with_errors)
        };
        Some(decimals.iter().map(row).collect())
    }
}

fn moderate_decimal(point: &Point) -> Option<&str> {
    let Point::Decimal { text, rounded } = point else { return None };
    (is_moderate(*rounded) || *rounded == 0.0).then_some(text)
}
