//! The option that asks for a plot.

use std::path::{Path, PathBuf};

use super::draw;
use super::figure::Figure;
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Plot {
    /// Draw a plot
    #[arg(long, value_name = "FILE.svg", value_parser = writable)]
    pub(super) plot: Option<PathBuf>,
}

/// Refuses a path that is plainly wrong before any work is done.
fn writable(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        Some(folder) if !folder.is_dir() => Err(format!("there is no folder {}", folder.display())),
        _ if path.is_dir() || text.is_empty() => Err("it must name a file".into()),
        _ => Ok(path),
    }
}

impl Plot {
    /// Writes the figure, if one was asked for.
    pub fn draw(&self, figure: impl FnOnce() -> Outcome<Figure>) -> Outcome {
        self.plot.as_ref().map_or(Ok(()), |path| figure()?.save(path))
    }
}

pub fn write(path: &Path, text: &str) -> Outcome {
    std::fs::write(path, text)
        .map_err(|error| Failure::Input(format!("{}: {error}", path.display())))
}

impl Figure {
    pub fn save(&self, path: &Path) -> Outcome {
        let failed = |error| Failure::Input(format!("{} cannot be drawn: {error}", path.display()));
        write(path, &draw::svg(self).map_err(failed)?)
    }
}
