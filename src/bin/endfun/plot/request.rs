//! The option that asks for a plot.

use std::path::{Path, PathBuf};

use super::draw;
use super::figure::Figure;
use crate::failure::{Failure, Outcome};
use crate::files;

#[derive(clap::Args)]
pub struct Plot {
    /// Draw a plot
    #[arg(long, value_name = "FILE.svg", value_parser = files::destination())]
    pub(super) plot: Option<PathBuf>,
}

impl Plot {
    /// Writes the figure, if one was asked for.
    pub fn draw(&self, figure: impl FnOnce() -> Outcome<Figure>) -> Outcome {
        self.plot.as_ref().map_or(Ok(()), |path| figure()?.save(path))
    }
}

impl Figure {
    pub fn save(&self, path: &Path) -> Outcome {
        let failed = |error| Failure::Input(format!("{} cannot be drawn: {error}", path.display()));
        files::write(path, &draw::svg(self).map_err(failed)?)
    }
}
