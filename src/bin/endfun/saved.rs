//! `@FILE` in place of a formula.

use std::f64::consts::LOG2_10;
use std::path::Path;

use endfun::rug::Float;
use endfun::{Approximant, Real, Value};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Saved};
use crate::numbers::{error_text, short};
use crate::options::Problem;

/// The file that an argument names, if it is no formula.
pub fn path(argument: &str) -> Option<&Path> {
    argument.strip_prefix('@').map(Path::new)
}

/// Whether an option was typed, which its default would hide.
pub fn is_typed(option: &str) -> bool {
    let words = std::env::args_os().take_while(|word| word != "--");
    words
        .into_iter()
        .any(|word| word.to_str().and_then(|word| word.split('=').next()) == Some(option))
}

/// Refuses the first of these options that was typed, since it is for a formula alone.
pub fn refuse(options: &[&str]) -> Outcome {
    options.iter().find(|option| is_typed(option)).map_or(Ok(()), |option| {
        Err(Failure::Input(format!(
            "{option} is for a formula, and not for a saved approximant; leave it out"
        )))
    })
}

/// The options that steer a fit or a proof.
const FOR_FORMULAS: [&str; 14] = [
    "--prove",
    "--principal",
    "--bits",
    "--map",
    "--n",
    "--length",
    "--alpha",
    "--shortest",
    "--no-split",
    "--max-n",
    "--c",
    "--l0",
    "--alpha0",
    "--unshifted",
];

/// The approximant that an argument names, if it names one. It must meet any tolerance that is asked.
pub fn load(argument: &str, problem: &Problem) -> Outcome<Option<Saved>> {
    let Some(path) = path(argument) else { return Ok(None) };
    refuse(&FOR_FORMULAS)?;
    let saved = files::load(path)?;
    match &saved {
        Saved::Real(p) => check(p, problem),
        Saved::Complex(p) => check(p, problem),
    }?;
    Ok(Some(saved))
}

/// The same for a command that needs real values, and the whole interval.
pub fn load_real(argument: &str, problem: &Problem) -> Outcome<Option<Approximant<Float>>> {
    match load(argument, problem)? {
        None => Ok(None),
        Some(Saved::Real(p)) => refuse(&["--on"]).map(|()| Some(p)),
        Some(Saved::Complex(_)) => Err(Failure::Input(format!(
            "{argument} is complex, but this command needs a real function"
        ))),
    }
}

/// Fails if an approximant that comes from a file misses the tolerance.
pub fn check<V: Value>(p: &Approximant<V>, problem: &Problem) -> Outcome {
    check_error(&p.report().error(), problem)
}

/// The same for any relative error.
pub fn check_error(error: &impl Real, problem: &Problem) -> Outcome {
    match problem.digits()?.filter(|digits| error.log2_abs() > -digits * LOG2_10) {
        None => Ok(()),
        Some(digits) => Err(Failure::Unproved(format!(
            "the saved approximant leaves an error of {}, which the tolerance {} does not allow; fit it again to more digits, or give the formula",
            error_text(error),
            short(&Float::with_val(64, -digits).exp10())
        ))),
    }
}
