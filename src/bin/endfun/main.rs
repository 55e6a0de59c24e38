//! The `endfun` program: arguments in, tables and plots out. The mathematics is in the library.

mod certify;
mod eval;
mod export;
mod failure;
mod files;
mod fit;
mod gauss;
mod integrate;
mod machine_text;
mod minus;
mod numbers;
mod options;
mod output;
mod plot;
mod points;
mod progress;
mod prove;
mod range;
mod roots;
mod saved;
mod shared;
mod study;
mod trace;
mod transform;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Approximate functions with endpoint singularities, to any precision.
///
/// Exit status: 0 on success, 1 if a tolerance was not met or a claim not proved, 2 on bad input.
#[derive(Parser)]
// Only the command in use is built. A doc comment on a struct of arguments would replace its description.
#[command(name = "endfun", version, defer = true)]
enum Command {
    /// Fit a formula, and report on the approximant
    Fit(fit::Arguments),
    /// Evaluate a saved approximant
    Eval(eval::Arguments),
    /// Print a saved approximant as one function in C, Rust or Python
    Export(export::Arguments),
    /// Integrate a formula, printing only digits that are believed
    Integrate(integrate::Arguments),
    /// Find all roots of a real formula, printing only digits that are believed
    Roots(roots::Arguments),
    /// Find the least and the greatest value of a real formula
    Range(range::Arguments),
    /// Apply an operator: fractional calculus, convolution, the Hilbert transform, an inverse
    #[command(subcommand)]
    Transform(transform::Command),
    /// Find the Gauss rule of a weight function
    Gauss(gauss::Arguments),
    /// Fit a formula, and prove a bound on the error and an enclosure of the integral
    Certify(certify::Arguments),
    /// Measure how the methods converge, and reproduce the paper
    #[command(subcommand)]
    Study(study::Command),
}

fn main() -> ExitCode {
    let words = minus::shield(Command::command(), std::env::args_os());
    let outcome = match Command::parse_from(words) {
        Command::Fit(arguments) => fit::run(&arguments),
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Integrate(arguments) => integrate::run(&arguments),
        Command::Roots(arguments) => roots::run(&arguments),
        Command::Range(arguments) => range::run(&arguments),
        Command::Transform(command) => transform::run(&command),
        Command::Gauss(arguments) => gauss::run(&arguments),
        Command::Certify(arguments) => certify::run(&arguments),
        Command::Study(command) => study::run(&command),
    };
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    output::note(format!("error: {failure}"));
    ExitCode::from(failure.status())
}
