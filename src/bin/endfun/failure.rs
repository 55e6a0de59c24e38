//! Why a command failed, and the exit status that says so.

use std::io;
use std::process::ExitCode;

use endfun::{Error, FitError, Value};

use crate::output::note;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Library(Error),
    /// Bad input that the library never saw.
    Input(String),
    /// Nobody reads the output any more.
    ClosedPipe,
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Failure::ClosedPipe => return ExitCode::SUCCESS,
            Failure::Input(message) => (message, 2),
            Failure::Library(error) => {
                (format!("{error}{}", flag_for(&error)), if error.is_bad_input() { 2 } else { 1 })
            }
        };
        note(format!("error: {message}"));
        ExitCode::from(status)
    }
}

/// The library's remedy, in the terms of the command line.
fn flag_for(error: &Error) -> String {
    match error {
        Error::NotSmooth { x, .. } => format!(" (as in --on A,{},B)", x.replace(' ', "")),
        Error::Range { .. } => " (any --bits but 53 has the range)".into(),
        Error::Noise { .. } => " (--bits, --tol)".into(),
        Error::Unresolved { .. } => " (--n or --max-n, --on, --tol)".into(),
        _ => String::new(),
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Library(error)
    }
}

impl<V: Value> From<FitError<V>> for Failure {
    fn from(failure: FitError<V>) -> Self {
        Failure::Library(failure.into())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Input(error.to_string()),
        }
    }
}
