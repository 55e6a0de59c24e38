//! `endfun study`.

mod cancellation;
mod comparison;
mod convergence;
mod inputs;
mod labels;
mod paper;
mod resolution;
mod table;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
#[command(defer = true)]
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
