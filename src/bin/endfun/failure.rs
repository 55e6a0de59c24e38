//! Why a command failed, and the exit status that says so.

use std::{fmt, io};

use endfun::{Error, FitError, Value, limits};

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Library(Error),
    /// Bad input that the library never saw.
    Input(String),
    /// A proof that left something undecided, or a file that misses a tolerance.
    Unproved(String),
}

impl Failure {
    /// Bad input on a line of standard input.
    pub fn on_line(line: usize, cause: impl fmt::Display) -> Self {
        Failure::Input(format!("line {line}: {cause}"))
    }

    pub fn status(&self) -> u8 {
        match self {
            Failure::Library(error) if !error.is_bad_input() => 1,
            Failure::Unproved(_) => 1,
            Failure::Library(_) | Failure::Input(_) => 2,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Library(error) => write!(f, "{error}{}", flag_for(error)),
            Failure::Input(message) | Failure::Unproved(message) => f.write_str(message),
        }
    }
}

/// A remedy lists at most so many ends and breakpoints.
const MOST_POINTS: usize = 24;

/// The library's remedy, in the terms of the command line.
fn flag_for(error: &Error) -> String {
    match error {
        Error::NotSmooth { points, .. } if points.len() > MOST_POINTS => {
            format!(
                " (there are {} such points; leave out --no-split, --map and --n to have them found)",
                points.len() - 2
            )
        }
        Error::NotSmooth { points, .. } if !points.is_empty() => {
            format!(" (--on '{}')", points.join(",").replace(' ', ""))
        }
        Error::Inseparable { bits, .. } => {
            format!(" (--bits {})", (4 * bits).next_multiple_of(64).min(limits::BITS))
        }
        Error::SingularEnd { .. } => " (leave out --map)".into(),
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
        Failure::Input(error.to_string())
    }
}
