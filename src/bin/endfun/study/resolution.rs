//! `endfun study resolution`.

use endfun::rug::Float;
use endfun::study::{self, Resolution};
use endfun::{Error, MapKind, Real, Schedule};

use super::inputs::{CONSTANT_BITS, numbers, unit_interval};
use super::labels::{describe, rounded};
use super::table::Table;
use crate::failure::{Failure, Outcome};
use crate::numbers::unrounded;
use crate::options::{Constants, formula};
use crate::output::Layout;
use crate::plot::{BLACK, Figure, Panel, Plot, Scale, Style};
use crate::progress::Bar;

#[derive(clap::Args)]
#[command(
    after_help = "The error does not fall monotonically with n. The n that is printed meets \
    delta; the 8 degrees below it do not, nor those 1%, 2%, 4% and 8% below. Up to n = 128, no lower \
    degree does."
)]
pub struct Arguments {
    /// The map: e, se, de or sde
    #[arg(long, value_name = "M")]
    map: MapKind,
    /// The numbers of wavelengths in [0, 1]
    #[arg(long, value_name = "W1,W2,...")]
    omega: String,
    /// The error at which a wave counts as resolved
    #[arg(long, value_name = "D", default_value = "0.01")]
    delta: String,
    /// The working precision; 53 is f64 [default: chosen from delta]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u32).range(16..=i64::from(endfun::limits::BITS)))]
    bits: Option<u32>,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    layout: Layout,
    #[command(flatten)]
    plot: Plot,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let omegas = numbers(&arguments.omega)?;
    let delta: Float = formula(&arguments.delta)?.constant(64)?;
    // Rounding x moves the wave by about 2πω·ε.
    let fits_f64 = delta > 1e-13 * omegas.iter().copied().fold(1.0, f64::max) && delta < 0.999;
    let rows = match arguments.bits {
        Some(53) => search::<f64>(arguments, &omegas, 53),
        Some(bits) => search::<Float>(arguments, &omegas, bits),
        None if fits_f64 => match search::<f64>(arguments, &omegas, 53) {
            Err(Failure::Library(Error::Noise { .. })) => search::<Float>(arguments, &omegas, 64),
            outcome => outcome,
        },
        None => search::<Float>(arguments, &omegas, 64),
    }?;

    arguments.plot.draw(|| {
        let mut panel = per_wavelength(describe(arguments.map, &arguments.constants));
        let mut rows = rows.clone();
        rows.sort_by(|a, b| a.omega.total_cmp(&b.omega));
        panel.add("measured", (0, Style::Marked), measured(&rows));
        let predicted = rows.iter().map(|row| (row.omega.log10(), row.predicted / row.omega));
        panel.add("predicted for large ω", (BLACK, Style::Dashed), predicted);
        let title = format!("Resolution to δ = {}", arguments.delta.trim());
        Ok(Figure { title, columns: 1, panels: vec![panel] })
    })?;
    let row = |row: &Resolution| {
        vec![
            row.omega.to_string().into(),
            row.found.degree.into(),
            rounded(row.points_per_wavelength()).into(),
            rounded(row.predicted).into(),
            rounded(row.found.degree as f64 / row.predicted).into(),
            row.found.error().to_string().into(),
        ]
    };
    Table {
        columns: &["omega", "n", "per_wavelength", "predicted_n", "ratio", "error"],
        rows: rows.iter().map(row).collect(),
        summary: vec![
            ("map", arguments.map.to_string().into()),
            ("delta", unrounded(&delta).into()),
        ],
    }
    .print(&arguments.layout)
}

fn search<T: Real>(arguments: &Arguments, omegas: &[f64], bits: u32) -> Outcome<Vec<Resolution>> {
    let schedule: Schedule<T> = arguments.constants.schedule(arguments.map, CONSTANT_BITS)?;
    let delta: T = formula(&arguments.delta)?.constant(bits)?;
    if !(delta > T::from_int(0, bits) && delta < T::from_int(1, bits)) {
        let given = arguments.delta.trim();
        return Err(Failure::Input(format!(
            "--delta is {given}, but must be between 0 and 1, in the range of the precision"
        )));
    }
    let bar = Bar::new("samples");
    let fit = unit_interval().tolerance(delta);
    let fit = arguments.bits.into_iter().fold(fit, endfun::Fit::bits);
    Ok(study::resolution(&bar.watch(fit), &schedule, omegas)?)
}

pub fn per_wavelength(title: impl Into<String>) -> Panel {
    Panel::new(title, ("ω", Scale::Log), ("points per wavelength", Scale::Linear))
}

pub fn measured(rows: &[Resolution]) -> impl Iterator<Item = (f64, f64)> {
    rows.iter().map(|row| (row.omega.log10(), row.points_per_wavelength()))
}
