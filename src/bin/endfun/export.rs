//! `endfun export`.

use std::path::PathBuf;

use endfun::Language;
use endfun::num_complex::Complex64;

use crate::failure::Outcome;
use crate::files::{self, Saved};
use crate::output::print_lines;

#[derive(clap::Args)]
pub struct Arguments {
    /// A file saved by `endfun fit -o`; with 20 digits or more, the code is right to the last bit or two
    file: PathBuf,
    /// C99, Rust, or Python with NumPy
    #[arg(long, value_name = "c|rust|python")]
    lang: Language,
    /// The name of the function
    #[arg(long, default_value = "f")]
    name: String,
}

pub fn run(Arguments { file, lang, name }: &Arguments) -> Outcome {
    let source = match files::load(file)? {
        Saved::Real(p) => p.compile_to::<f64>()?.export(*lang, name),
        Saved::Complex(p) => p.compile_to::<Complex64>()?.export(*lang, name),
    }?;
    print_lines([source.trim_end()])
}
