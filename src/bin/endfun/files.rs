//! The files that commands read and write. All of them go through the library's storage.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use endfun::num_complex::Complex;
use endfun::rug::Float;
use endfun::{Approximant, Error, Value, storage};

use crate::failure::Outcome;

/// A saved approximant. `Float` holds every file exactly, and points beyond the range of `f64`.
pub enum Saved {
    Real(Approximant<Float>),
    Complex(Approximant<Complex<Float>>),
}

/// Reads the file once, since a pipe has nothing for a second reading.
pub fn load(path: &Path) -> Outcome<Saved> {
    parse(&storage::read(path)?)
}

pub fn parse(text: &str) -> Outcome<Saved> {
    Ok(match Approximant::from_json(text) {
        Err(Error::Format { .. }) => Saved::Complex(Approximant::from_json(text)?),
        real => Saved::Real(real?),
    })
}

/// The parser for an option that names a file to write. It refuses a bad one before any work.
pub fn destination() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| storage::check_destination(&path).map(|()| path))
}

pub fn save<V: Value>(p: &Approximant<V>, path: &Path) -> Outcome {
    excuse_closed_output(p.save(path))
}

pub fn write(path: &Path, text: &str) -> Outcome {
    excuse_closed_output(storage::write(path, text))
}

/// Standard output may be closed under any of its names. Any other pipe has lost a file.
fn excuse_closed_output(written: endfun::Result<()>) -> Outcome {
    match written {
        Err(Error::Io { path, source, .. })
            if source.kind() == ErrorKind::BrokenPipe && storage::is_standard_output(&path) =>
        {
            Ok(())
        }
        outcome => Ok(outcome?),
    }
}
