//! What the program states stays true after it is rounded for printing.

use endfun::rug::Float;
use serde_json::{Value, json};

use crate::{distance, json, number, run, run_with};

#[test]
fn a_proof_names_its_exact_interval() {
    let arguments = "certify sqrt(0.9999996-x) --on 0,0.9999996 --digits 6";
    assert!(run(arguments, 0).out.contains("all of [0, 0.9999996],"));
    assert_eq!(
        json(&run(&format!("{arguments} --json"), 0))["interval"],
        json!(["0", "0.9999996"])
    );

    let folder = tempfile::tempdir().unwrap();
    let run = |arguments| run_with(folder.path(), arguments, b"", 0);
    let fitted = json(&run("fit abs(x-1/3) --on -1,1/3,pi/2 -o p.json --json"));
    assert_eq!(fitted["interval"], json!(["-1", "pi/2"]));
    assert_eq!(fitted["pieces"][1]["exact_interval"], json!(["1/3", "pi/2"]));
    assert!(run("certify abs(x-1/3) --check p.json").out.contains("all of [-1, pi/2],"));
    assert_eq!(
        json(&run("fit exp(-x^2) --on -inf,inf --json"))["interval"],
        json!(["-inf", "inf"])
    );
}

#[test]
fn a_report_has_exact_pieces_and_weights() {
    let report = run("fit x --on 1,1.0000001,1.0000002", 0).out;
    assert!(report.contains("[1, 1.0000001]") && report.contains("[1.0000001, 1.0000002]"));
    let report = run("fit x^(-1/3)*(pi-x)^(-0.9999996) --on 0,pi --digits 20", 0).out;
    let (_, weight) = report.split_once("t^(-1/3) * (1-t)^(").unwrap();
    let (exponent, rest) = weight.split_once(')').unwrap();
    assert!(distance(exponent.trim_end_matches('.'), "-0.9999996") < 1e-16, "{report}");
    assert!(rest.starts_with(", t from 0 at x = 0 to 1 at x = pi\n"), "{report}");
}

#[test]
fn an_unsearched_stretch_is_not_rounded_away() {
    let note = run("roots exp(-1e3*(x-1e8)) --on 1e8,1e8+10", 0).err;
    let ends = note.strip_prefix("note: from ").unwrap().split(',').next().unwrap();
    let (from, to) = ends.split_once(" to ").unwrap();
    assert!(number(from) > 1e8 && number(from) < number(to) && number(to) == 1e8 + 10.0, "{note}");
}

#[test]
fn an_error_lost_in_rounding_is_below_its_printed_bound() {
    let table = run("study convergence x^(1/3) --map de --n 128,256,512 --bits 53", 0).out;
    for row in table.lines().skip(1).take(3) {
        let cells: Vec<&str> = row.split_whitespace().collect();
        let bound = cells[4].strip_prefix('<').unwrap();
        assert!(number(bound) >= number(cells[7]), "{row}");
    }
}

/// Checks a printed number, real or complex, against the closed forms of its parts.
#[track_caller]
fn check_covered(parts: &[&str], estimate: &str, exact: &[&str]) {
    assert_eq!(parts.len(), exact.len());
    let errors = parts.iter().zip(exact).map(|(part, exact)| distance(part, exact));
    let error = errors.fold(number("0"), |sum: Float, error| sum.hypot(&error));
    assert!(error <= number(estimate), "{parts:?} is not within {estimate} of {exact:?}");
}

fn parts(value: &Value) -> Vec<&str> {
    let parts = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    parts.iter().map(|part| part.as_str().unwrap()).collect()
}

#[track_caller]
fn check_csv(csv: &str, exact: &[&[&str]]) {
    assert_eq!(csv.lines().count(), exact.len() + 1);
    for (row, exact) in csv.lines().skip(1).zip(exact) {
        let (value, estimate) = row.rsplit_once(',').unwrap();
        check_covered(&Vec::from_iter(value.split(',')), estimate, exact);
    }
}

#[test]
fn an_integral_is_within_its_estimate_and_that_within_the_tolerance() {
    let cases: [(&str, &[&str]); 5] = [
        ("1/(1+x^2) --on 500,inf", &["atan(1/500)"]),
        ("sqrt(x)", &["2/3"]),
        ("log(cos(x))/2 --on 0,pi/2", &["-pi*log(2)/4"]),
        ("exp(40*i*x)", &["sin(40)/40", "(1-cos(40))/40"]),
        ("x+1e-25*i", &["1/2", "1e-25"]),
    ];
    for (problem, exact) in cases {
        for digits in [6, 15, 30] {
            let arguments = format!("integrate {problem} --digits {digits}");
            let object = json(&run(&format!("{arguments} --json"), 0));
            let estimate = object["error_estimate"].as_str().unwrap();
            check_covered(&parts(&object["integral"]), estimate, exact);
            assert!(number(estimate) <= number(&format!("1e-{digits}")), "{arguments}: {object}");
            check_csv(&run(&format!("{arguments} --csv"), 0).out, &[exact]);
        }
    }
}

#[test]
fn an_integral_with_one_digit_or_none_is_within_its_estimate() {
    let mut printed = Vec::new();
    for offset in (11..18).flat_map(|decade| [1, 2, 4, 7].map(|digit| format!("{digit}e-{decade}")))
    {
        let object = json(&run(&format!("integrate x-1/2+{offset} --bits 53 --json"), 0));
        let value = parts(&object["integral"]);
        check_covered(&value, object["error_estimate"].as_str().unwrap(), &[&offset]);
        printed.push(value[0].to_owned());
    }
    assert!(printed.iter().any(|value| value == "0"));
    assert!(printed.iter().any(|value| value.starts_with("1e-")));
}

#[test]
fn roots_are_within_their_estimates() {
    for options in ["--bits 53", "--digits 8", "--digits 30"] {
        let arguments = format!("roots cos(x) --on 0,5*pi/2 {options}");
        let exact: [&[&str]; 3] = [&["pi/2"], &["3*pi/2"], &["5*pi/2"]];
        check_csv(&run(&format!("{arguments} --csv"), 0).out, &exact);
        let object = json(&run(&format!("{arguments} --json"), 0));
        for (k, exact) in exact.into_iter().enumerate() {
            let estimate = object["error_estimates"][k].as_str().unwrap();
            check_covered(&parts(&object["roots"][k]), estimate, exact);
        }
    }
}

#[test]
fn values_are_within_their_estimates() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| run_with(folder.path(), arguments, b"", 0).out;
    for bits in [24, 53, 100] {
        run(&format!("fit 1/3 --bits {bits} -o p.json"));
        check_csv(&run("eval p.json 0 0.7 --csv"), &[&["1/3"], &["1/3"]]);
        run(&format!("fit exp(i*x) --bits {bits} -o p.json"));
        check_csv(&run("eval p.json 0 0.7 --csv"), &[&["1", "0"], &["cos(0.7)", "sin(0.7)"]]);
    }
}
