//! `endfun study`, and the plots of the other commands.

use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

#[track_caller]
fn assert_within(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not within {share} of {expected}");
}

fn endfun(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_endfun"));
    command.current_dir(folder).args(line.split(' '));
    command
}

fn run(line: &str) -> Output {
    endfun(tempfile::tempdir().unwrap().path(), line).output().unwrap()
}

fn text(line: &str) -> String {
    let output = run(line);
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn json(line: &str) -> Value {
    serde_json::from_str(&text(&format!("{line} --json"))).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_str().unwrap().parse().unwrap()
}

/// The plot that a command draws.
fn plot(line: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let output = endfun(folder.path(), &format!("{line} --plot p.svg")).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    let svg = std::fs::read_to_string(folder.path().join("p.svg")).unwrap();
    assert!(svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>"));
    assert!(!svg.contains("NaN") && svg.chars().all(|c| c == '\n' || !c.is_control()));
    svg
}

#[test]
fn convergence_chooses_its_precision() {
    let found = json("study convergence x^(1/3) --map de --c 1 --n 1024,256");
    assert_eq!((&found["rows"][0]["n"], &found["rows"][1]["n"]), (&1024.into(), &256.into()));
    assert_within(number(&found["rows"][0]["error"]), 7.6e-121, 0.02);
    assert_within(number(&found["rows"][1]["error"]), 4.6e-39, 0.02);

    let found = json("study convergence sqrt(1-x^2) --on -1,1 --map e --c 2 --n 100,400");
    assert_within(number(&found["fitted_rate"]), 1.0, 0.01);
    assert_within(number(&found["predicted_rate"]), 1.0, 0.01);
    let narrow = json("study convergence x --map e --n 9 --tau 2 --beta 1/pi");
    assert_within(number(&narrow["predicted_rate"]), 0.5, 1e-3);
}

#[test]
fn convergence_says_when_rounding_limits_it() {
    let output = run("study convergence x^(1/3) --map de --n 16,256 --bits 53 --csv");
    assert!(output.status.success());
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("rounding limits the error at n = 256;")
    );
    let lines: Vec<_> = std::str::from_utf8(&output.stdout).unwrap().lines().collect();
    assert!(lines.len() == 3 && lines[0].starts_with("n,error,") && lines[2].ends_with(",true"));
}

#[test]
fn resolution_prints_omega_and_n() {
    let found = json("study resolution --map se --l0 0.2 --alpha0 0.8 --omega 100,400");
    assert_eq!(found["rows"][1]["omega"], "400");
    assert_within(found["rows"][1]["n"].as_f64().unwrap(), 2.96 * 400.0, 0.01);
    let deep = json("study resolution --map de --omega 1 --delta 1e-18");
    assert!((1e-19..=1e-18).contains(&number(&deep["rows"][0]["error"])));
}

#[test]
fn comparison_and_cancellation_list_every_case() {
    let rows = text("study comparison sqrt(x) --digits 5 --l0 0.8 --csv");
    assert_eq!(rows.lines().filter(|row| row.contains(",chebyshev,")).count(), 4);
    let kink = run("study comparison abs(x-0.3)");
    assert!(kink.status.code() == Some(1) && kink.stderr.starts_with(b"error: f is not smooth"));
    let found = json("study cancellation --bits 24,53 --n 16,64");
    let rows = found["rows"].as_array().unwrap();
    assert_eq!(rows.len(), 12);
    assert_within(number(&rows[9]["overflow_alpha"]), 0.24, 0.01);
    assert!(rows[11]["overflow_alpha"].is_null() && rows[11]["by_s"].is_array());
}

#[test]
fn bad_input_exits_with_2() {
    let long = format!("study convergence x --map e --n 1{}", ",1".repeat(5000));
    let lines = [
        "study convergence x --map e --n 0",
        "study convergence x --map e --n -4",
        "study convergence x --map e --n 2.5",
        "study convergence x --map e --n 8,,9",
        "study convergence x --map e --n 8,1e7",
        "study convergence x --map e --n 1e30",
        "study convergence x --map e --n 100000 --bits 70000",
        "study convergence x --map e --n 8 --digits 99999",
        "study convergence x --map e --n 8 --bits 0",
        "study convergence x --map e --n 8 --c 0",
        "study convergence x --map e --n 8 --c 1e300",
        "study convergence x --map e --n 8 --on 1,0",
        "study convergence x --map e --n 8 --tau 0",
        "study convergence x --map e --n 8 --beta -1",
        "study convergence x --map e --n 8 --plot missing/p.svg",
        "study convergence sqrt(x-1/2) --map e --n 8",
        "study convergence 2x --map e --n 8",
        &long,
        "study resolution --map e --omega 0",
        "study resolution --map e --omega -1",
        "study resolution --map e --omega inf",
        "study resolution --map e --omega 10,1e5",
        "study resolution --map sde --omega 1e300",
        "study resolution --map de --omega 1 --delta 0",
        "study resolution --map de --omega 1 --delta 1",
        "study resolution --map se --omega 1 --delta 1e-5000",
        "study resolution --map de --omega 1 --delta 1e-99999",
        "study comparison x --l0 0",
        "study comparison x --max-n 0",
        "study cancellation --map de",
        "study cancellation --bits 8",
        "study cancellation --alpha 0",
        "study cancellation --n 0",
        "study paper --out out --only nothing",
    ];
    for line in lines {
        let output = run(line);
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(output.stdout.is_empty() && output.stderr.starts_with(b"error"), "{line}");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = endfun(Path::new("."), "study convergence x --map de --n 8");
    let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn every_kind_of_approximant_is_plotted() {
    let cases = [
        ("fit sqrt(x)*exp(9*i*x) --digits 30", "imaginary part"),
        ("fit abs(x) --on -1,0,1", "piece 2"),
        ("fit 1/sqrt(1-x)", "/ weight"),
        ("fit exp(-x^2) --on -inf,inf", "from infinity"),
        ("fit 1e400*sqrt(x-1) --on 1,1+1e-30 --digits 20", "p(x) / 1e38"),
        ("fit 0", "all zero"),
        ("fit x\t+\n1", "x + 1"),
        ("integrate log(x)", "Its coefficients"),
        ("roots x-1/3", "Its error"),
    ];
    for (line, expected) in cases {
        assert!(plot(line).contains(expected), "{line}");
    }
}

#[test]
fn every_study_is_plotted() {
    let cases = [
        ("study convergence x^(1/3) --map sde --n 16,64", "left end"),
        ("study convergence 0 --map e --n 1", "all zero"),
        ("study resolution --map de --omega 3", "points per wavelength"),
        ("study comparison sqrt(x) --digits 3", "SDE with Chebyshev"),
        ("study cancellation sqrt(1-x) --map sde --bits 24 --n 8,128", "printed overflows"),
    ];
    for (line, expected) in cases {
        assert!(plot(line).contains(expected), "{line}");
    }
}

#[test]
fn a_figure_of_the_paper_comes_with_its_data() {
    let folder = tempfile::tempdir().unwrap();
    let output =
        endfun(folder.path(), "study paper --out a/b --only convergence").output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout).lines().count(), 2);
    let data = std::fs::read_to_string(folder.path().join("a/b/convergence.csv")).unwrap();
    let start = r#"E,"E, c = 3.5",√n,16,log10(largest error),"#;
    let error = data.lines().find_map(|line| line.strip_prefix(start)).unwrap();
    assert_within(10_f64.powf(error.parse().unwrap()), 7.8e-9, 0.01);
}

#[test]
#[ignore = "makes every figure, about a minute"]
fn the_whole_paper_is_reproduced() {
    assert_eq!(text("study paper --out out").lines().filter(|f| f.ends_with(".svg")).count(), 11);
}
