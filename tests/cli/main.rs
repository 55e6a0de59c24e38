//! Tests of the `endfun` program, and of the manual.

mod calculus;
mod certify;
mod claims;
mod decimals;
mod export;
mod files;
mod fitting;
mod input;
mod integrals;
mod language;
mod layout;
mod manual;
mod operators;
mod pieces;
mod prove;
mod spikes;
mod study;
mod tables;
mod unix;

use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use endfun::Formula;
use endfun::rug::Float;

struct Output {
    out: String,
    err: String,
}

/// Runs the program in a folder, with arguments that are separated by spaces.
#[track_caller]
fn run_with(folder: &Path, arguments: &str, input: &[u8], status: i32) -> Output {
    let mut command = cargo_bin_cmd!("endfun");
    let outcome = command
        .current_dir(folder)
        .args(arguments.split(' '))
        .write_stdin(input)
        .assert()
        .code(status);
    let [out, err] = [&outcome.get_output().stdout, &outcome.get_output().stderr]
        .map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    Output { out, err }
}

#[track_caller]
fn run(arguments: &str, status: i32) -> Output {
    run_with(Path::new(env!("CARGO_TARGET_TMPDIR")), arguments, b"", status)
}

fn number(text: &str) -> Float {
    Float::with_val(4000, Float::parse(text.trim()).unwrap())
}

/// How far a printed number is from a closed form.
fn distance(text: &str, exact: &str) -> Float {
    (number(text) - Formula::parse(exact).unwrap().constant::<Float>(4000).unwrap()).abs()
}

fn json(output: &Output) -> serde_json::Value {
    serde_json::from_str(&output.out).unwrap()
}
