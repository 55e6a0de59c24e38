//! The runs of options that several commands have in common.

use std::path::PathBuf;

use crate::files;
use crate::options::Problem;
use crate::output::Layout;
use crate::plot::Plot;
use crate::trace::Trace;

// The options of a command that makes an approximant.
#[derive(clap::Args)]
pub struct ForApproximant {
    /// Save the approximant
    #[arg(short, long, value_name = "FILE", value_parser = files::destination())]
    pub output: Option<PathBuf>,
    /// Print one JSON object, with real numbers as decimal strings
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub plot: Plot,
    #[command(flatten)]
    pub trace: Trace,
    #[command(flatten)]
    pub problem: Problem,
}

// The options of a command that prints numbers.
#[derive(clap::Args)]
pub struct ForNumbers {
    #[command(flatten)]
    pub trace: Trace,
    #[command(flatten)]
    pub problem: Problem,
    #[command(flatten)]
    pub layout: Layout,
}
