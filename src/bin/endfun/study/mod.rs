//! `endfun study`.

mod cancellation;
mod comparison;
mod convergence;
mod paper;
mod resolution;
mod table;

use endfun::{Fit, MapKind, Real};

use crate::failure::{Failure, Outcome};
use crate::options::{Constants, formulas};

#[derive(clap::Subcommand)]
pub enum Command {
    /// The error against n, with the fitted rate beside the predicted one
    Convergence(convergence::Arguments),
    /// The least n that resolves exp(-2*pi*i*omega*x), and the points per wavelength
    Resolution(resolution::Arguments),
    /// The least n that meets a tolerance, for each map with its best constant
    Comparison(comparison::Arguments),
    /// What three forms of the maps lose to cancellation and overflow
    Cancellation(cancellation::Arguments),
    /// Every numerical figure of the paper and some beyond it, as SVG and CSV
    Paper(paper::Arguments),
}

pub fn run(command: &Command) -> Outcome {
    match command {
        Command::Convergence(arguments) => convergence::run(arguments),
        Command::Resolution(arguments) => resolution::run(arguments),
        Command::Comparison(arguments) => comparison::run(arguments),
        Command::Cancellation(arguments) => cancellation::run(arguments),
        Command::Paper(arguments) => paper::run(arguments),
    }
}

/// The precision at which a schedule's constants are read. They need not be exact.
const CONSTANT_BITS: u32 = 64;

fn unit_interval<T: Real>() -> Fit<T> {
    Fit::on(T::from_int(0, 64), T::from_int(1, 64))
}

/// A comma-separated list of constant formulas.
fn numbers(list: &str) -> Outcome<Vec<f64>> {
    formulas(list)?.iter().map(|formula| Ok(formula.constant(53)?)).collect()
}

/// A comma-separated list of whole numbers.
fn whole_numbers(flag: &str, list: &str) -> Outcome<Vec<usize>> {
    let whole = |value: f64| match value >= 0.0 && value.fract() == 0.0 && value < 1e15 {
        true => Ok(value as usize),
        false => Err(Failure::Input(format!(
            "{flag} holds {value:?}, but must list positive whole numbers within the limits"
        ))),
    };
    numbers(list)?.into_iter().map(whole).collect()
}

fn capitals(kind: MapKind) -> String {
    kind.to_string().to_uppercase()
}

/// A map with the constants that the user gave.
fn describe(kind: MapKind, constants: &Constants) -> String {
    let given = [("c", &constants.c), ("L₀", &constants.l0), ("α₀", &constants.alpha0)];
    let given = given.into_iter().filter_map(|(name, text)| Some((name, text.as_ref()?.trim())));
    let mut parts = vec![capitals(kind)];
    parts.extend(given.map(|(name, text)| format!("{name} = {text}")));
    parts.extend(constants.unshifted.then(|| "unshifted".into()));
    parts.join(", ")
}

/// Four significant digits.
fn rounded(value: f64) -> String {
    let text = format!("{value:.3e}");
    match text.parse::<f64>() {
        Ok(value) if value == 0.0 || (1e-3..1e7).contains(&value.abs()) => value.to_string(),
        _ => text,
    }
}
