//! `endfun study cancellation`.

use endfun::rug::Float;
use endfun::study::{Cancellation, Example, Measurement, Study};
use endfun::{Fit, Formula, MapKind, Real};
use serde_json::{Value, json};

use super::inputs::{CONSTANT_BITS, unit_interval, whole_numbers};
use super::labels::{capitals, rounded};
use super::table::Table;
use crate::failure::{Failure, Outcome};
use crate::options::{Constants, formula, function};
use crate::output::Layout;
use crate::plot::{BLACK, Figure, Panel, Plot, Scale, Style};
use crate::progress::Bar;

pub const PRECISIONS: [u32; 4] = [24, 53, 113, 256];
pub const ALPHA: f64 = 0.25;
/// The most precisions in one run: each is a column of the plot.
const MOST_PRECISIONS: usize = 8;

#[derive(clap::Args)]
#[command(
    after_help = "lost_left and lost_right are the most decimal digits lost in the distance \
    to that end. The form overflows at the right cut for alpha below overflow_alpha, which the \
    schedule reaches by overflow_n. Unless they are given, L0 is 0.5 and alpha0 is 0.55."
)]
pub struct Arguments {
    /// The function on [0, 1] that is fitted with each form [default: x^(1/3)]
    expr: Option<String>,
    /// The map: se or sde [default: both]
    #[arg(long, value_name = "M")]
    map: Option<MapKind>,
    /// The precisions; 24 is f32 and 53 is f64
    #[arg(long, value_name = "B1,B2,...", default_value = "24,53,113,256", value_delimiter = ',')]
    bits: Vec<u32>,
    /// The parameter at which the loss is shown against s [default: 0.25]
    #[arg(long, value_name = "A")]
    alpha: Option<String>,
    /// The degrees of the fits [default: doubling from 8, to 8192 for se and 2048 for sde]
    #[arg(long, value_name = "N1,N2,...")]
    n: Option<String>,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    layout: Layout,
    #[command(flatten)]
    plot: Plot,
}

/// What is the same at every precision.
pub struct Setup {
    pub formula: Option<Formula>,
    pub alpha: f64,
    pub degrees: Option<Vec<usize>>,
    pub constants: Constants,
}

/// The three forms of one map at one precision.
pub struct Case {
    kind: MapKind,
    bits: u32,
    forms: Vec<Cancellation>,
}

impl Setup {
    pub fn case(&self, kind: MapKind, bits: u32) -> Outcome<Case> {
        let forms = match bits {
            24 => self.forms::<f32>(kind, bits),
            53 => self.forms::<f64>(kind, bits),
            _ => self.forms::<Float>(kind, bits),
        }?;
        Ok(Case { kind, bits, forms })
    }

    fn forms<T: Real>(&self, kind: MapKind, bits: u32) -> Outcome<Vec<Cancellation>> {
        let fit: Fit<T> = unit_interval().bits(bits);
        let study = match &self.formula {
            Some(formula) => Study::of_formula(fit, formula),
            None => Study::example(fit, Example::CubeRoot),
        }?;
        let mut constants = self.constants.clone();
        if matches!(kind, MapKind::Se | MapKind::Sde) {
            constants.l0.get_or_insert_with(|| "0.5".into());
        }
        if kind == MapKind::Se {
            constants.alpha0.get_or_insert_with(|| "0.55".into());
        }
        let doubling = || (3..=if kind == MapKind::Se { 13 } else { 11 }).map(|k| 1 << k).collect();
        let degrees = self.degrees.clone().unwrap_or_else(doubling);
        Ok(study.cancellation(&constants.schedule(kind, CONSTANT_BITS)?, self.alpha, &degrees)?)
    }

    pub fn figure(&self, cases: &[Case]) -> Figure {
        let function = self.formula.as_ref().map_or("x^(1/3)".into(), Formula::to_string);
        let maps = cases.chunk_by(|a, b| a.kind == b.kind);
        let columns = maps.clone().next().map_or(1, <[Case]>::len);
        let rows = maps.flat_map(|cases| {
            let panels: Vec<[Panel; 3]> = cases.iter().map(|case| self.panels(case)).collect();
            (0..3).flat_map(move |row| panels.clone().into_iter().map(move |all| all[row].clone()))
        });
        let title = format!("Three forms of the maps, and fits of {function}");
        Figure { title, columns, panels: rows.collect() }
    }

    fn panels(&self, Case { kind, bits, forms }: &Case) -> [Panel; 3] {
        let (name, lost) =
            (format!("{}, {bits} bits", capitals(*kind)), ("digits lost", Scale::Linear));
        let mut panels = [
            Panel::new(format!("{name}, α = {}", self.alpha), ("s", Scale::Linear), lost),
            Panel::new(format!("{name}: worst on the left half"), ("α", Scale::Log), lost),
            Panel::new(format!("{name}: fits"), ("n", Scale::Log), ("largest error", Scale::Log)),
        ];
        let all_digits = f64::from(*bits) * std::f64::consts::LOG10_2;
        for (index, form) in forms.iter().enumerate() {
            let fits = form.fits.iter();
            let curves = [
                form.by_position.clone(),
                form.by_alpha.iter().map(|&(alpha, loss)| (alpha.log10(), loss)).collect(),
                fits.map(|(n, fit)| ((*n as f64).log10(), fit.map(|m| m.error().log10())))
                    .collect(),
            ];
            // Overflows are marked above the data, in one row for each form.
            let above = all_digits * (1.05 + 0.05 * index as f64);
            let tops = [above, above, all_digits * 0.05 * index as f64];
            for ((panel, curve), top) in panels.iter_mut().zip(curves).zip(tops) {
                let (colour, width) = [(4, 11), (2, 6), (BLACK, 2)][index % 3];
                let line = curve.iter().map(|&(x, y)| (x, y.unwrap_or(f64::NAN)));
                panel.add(form.form.to_string(), (colour, Style::Wide(width)), line);
                let failed: Vec<_> =
                    curve.iter().filter(|p| p.1.is_none()).map(|p| (p.0, top)).collect();
                if !failed.is_empty() {
                    panel.add(format!("{} overflows", form.form), (colour, Style::Crosses), failed);
                }
            }
        }
        panels
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let alpha = arguments.alpha.as_deref().map(|text| Outcome::Ok(formula(text)?.constant(53)?));
    let setup = Setup {
        formula: arguments.expr.as_deref().map(function).transpose()?,
        alpha: alpha.transpose()?.unwrap_or(ALPHA),
        degrees: arguments.n.as_deref().map(|list| whole_numbers("--n", list)).transpose()?,
        constants: arguments.constants.clone(),
    };
    let bits = &arguments.bits;
    if bits.len() > MOST_PRECISIONS || bits.iter().any(|bits| !(16..=4096).contains(bits)) {
        return Err(Failure::Input(format!(
            "--bits must list at most {MOST_PRECISIONS} precisions, each from 16 to the limit of 4096"
        )));
    }
    // A constant that only one of the maps has names that map.
    let kinds = match (arguments.map, &setup.constants.c, &setup.constants.alpha0) {
        (Some(kind), ..) => vec![kind],
        (None, Some(_), _) => vec![MapKind::Sde],
        (None, None, Some(_)) => vec![MapKind::Se],
        (None, None, None) => vec![MapKind::Se, MapKind::Sde],
    };
    let (bar, mut cases) = (Bar::new("cases"), Vec::new());
    for &kind in &kinds {
        for &precision in bits {
            bar.mover()(cases.len(), kinds.len() * bits.len());
            cases.push(setup.case(kind, precision)?);
        }
    }
    drop(bar);
    arguments.plot.draw(|| Ok(setup.figure(&cases)))?;
    table(&cases).print(&arguments.layout)
}

pub fn table(cases: &[Case]) -> Table {
    let loss = |loss: Option<f64>| loss.map_or("overflow".into(), |loss| format!("{loss:.1}"));
    let row = |case: &Case, form: &Cancellation| {
        let worst = |sign: f64| {
            let mut half = form.by_position.iter().filter(|point| point.0 * sign > 0.0);
            loss(half.try_fold(0.0, |worst: f64, point| Some(worst.max(point.1?))))
        };
        let lower =
            |a: &Measurement, b: &Measurement| a.error().log10().total_cmp(&b.error().log10());
        let best = form.fits.iter().filter_map(|fit| fit.1).min_by(lower);
        let losses = |name: &str, points: &[(f64, Option<f64>)]| -> Value {
            points
                .iter()
                .map(|&(at, lost)| json!({ name: rounded(at), "lost": loss(lost) }))
                .collect()
        };
        let fit = |(n, fit): &(usize, Option<Measurement>)| json!({ "n": n, "error": fit.map(|fit| fit.error().to_string()) });
        vec![
            case.kind.to_string().into(),
            case.bits.into(),
            form.form.to_string().into(),
            worst(-1.0).into(),
            worst(1.0).into(),
            form.barrier.map(rounded).into(),
            form.fits.iter().filter(|fit| fit.1.is_none()).map(|fit| fit.0).min().into(),
            best.map(|best| best.error().to_string()).into(),
            json!({
                "by_s": losses("s", &form.by_position),
                "by_alpha": losses("alpha", &form.by_alpha),
                "fits": form.fits.iter().map(fit).collect::<Value>(),
            }),
        ]
    };
    let rows = cases.iter().flat_map(|case| case.forms.iter().map(move |form| row(case, form)));
    Table {
        columns: &[
            "map",
            "bits",
            "form",
            "lost_left",
            "lost_right",
            "overflow_alpha",
            "overflow_n",
            "best_error",
        ],
        rows: rows.collect(),
        summary: Vec::new(),
    }
}
