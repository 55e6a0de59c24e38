//! `-v`: the library's account of its decisions, on standard error.

use log::{LevelFilter, Log, Metadata, Record};

use crate::output::note;

#[derive(clap::Args)]
pub struct Trace {
    /// Show each grid, and why it was accepted or not
    #[arg(short, long)]
    verbose: bool,
}

struct Notes;

impl Log for Notes {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with("endfun")
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            note(record.args());
        }
    }

    fn flush(&self) {}
}

impl Trace {
    pub fn start(&self) {
        if self.verbose && log::set_logger(&Notes).is_ok() {
            log::set_max_level(LevelFilter::Debug);
        }
    }
}
