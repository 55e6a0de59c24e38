//! `endfun fit` and `endfun eval`.

use crate::{distance, json, number, run, run_with};

/// Fits, saves and evaluates, and compares each printed number with its closed form.
#[track_caller]
pub fn check(fit: &str, points: &str, exact: &[&str], allowed: &str) {
    let folder = tempfile::tempdir().unwrap();
    run_with(folder.path(), &format!("fit {fit} -o p.json"), b"", 0);
    let values = run_with(folder.path(), &format!("eval p.json {points}"), b"", 0).out;
    assert_eq!(values.split_whitespace().count(), exact.len(), "{values}");
    for (value, exact) in values.split_whitespace().zip(exact) {
        assert!(distance(value, exact) <= number(allowed), "{fit}: {value} is not {exact}");
    }
}

#[test]
fn a_thousand_digits() {
    check("sqrt(x) --digits 1000", "0.5 1e-1500", &["sqrt(1/2)", "1e-750"], "1e-1000");
}

#[test]
fn ends_and_points_are_exact() {
    check("(1-x)^(1/10)", "1-1e-40 1-1e-300 1", &["1e-4", "1e-30", "0"], "1e-14");
    check(
        "sqrt(cos(x)) --on -1,pi/2 --digits 30",
        "-1 pi/2-1e-40 pi/2",
        &["sqrt(cos(1))", "1e-20", "0"],
        "1e-30",
    );
    check(
        "abs(x-0.1)^(1/3) --on -1,0.1,1 --tol 1e-12",
        "0.1-1e-30 0.1 0.1+8e-30",
        &["1e-10", "0", "2e-10"],
        "1.1e-12",
    );
    check("-sqrt(x-1) --on 1,1+1e-60", "1+0.25e-60", &["-0.5e-30"], "1e-44");
}

#[test]
fn complex_values_weights_and_infinite_ends() {
    check(
        "x^(1/5)*exp(-800*pi*i*x) --tol 1e-10",
        "1/32+1/1600",
        &["0", "(1/32+1/1600)^(1/5)"],
        "1e-10",
    );
    check("1/sqrt(x)", "1e-400", &["1e200"], "1e186");
    check(
        "atan(x) --on -inf,inf --digits 20",
        "-inf -1 1e30",
        &["-pi/2", "-pi/4", "pi/2"],
        "2e-20",
    );
}

#[test]
fn the_precision_is_chosen_unless_it_is_given() {
    let bits = |arguments: &str| {
        json(&run(&format!("fit {arguments} --json"), 0))["bits"].as_u64().unwrap()
    };
    assert_eq!(
        [bits("sqrt(x)"), bits("sqrt(x) --tol 1e-13"), bits("sqrt(x) --digits 5 --bits 100")],
        [53, 53, 100]
    );
    for beyond_f64 in
        ["x^(1/100)", "x^(1/30)", "1e-400*sqrt(x)", "1e400*sqrt(x)", "sin(3000*x) --tol 1e-13"]
    {
        assert!(bits(beyond_f64) > 53, "{beyond_f64}");
    }
    assert!(run("fit x^(1/100) --bits 53", 1).err.contains("range"));
    assert!(run("fit sqrt(x) --bits 53 --digits 20", 1).err.contains("more precision"));
}

#[test]
fn given_parameters_are_used() {
    let report = json(&run(
        "fit sqrt(x)*cos(100*x) --map sde --n 139 --length 1.016 --alpha 0.41 --tol 1e-12 --json",
        0,
    ));
    assert!(
        report["map"] == "sde" && report["n"] == 139 && report["pieces"][0]["alpha"] == "4.1e-1"
    );
    assert!(number(report["error_estimate"].as_str().unwrap()) < 1e-12);
    let report = json(&run("fit x^(1/3) --map e --c 3.5 --n 256 --json", 0));
    assert_eq!(report["pieces"][0]["lengths"][0], "5.6e1");
    assert!(run("fit sqrt(x) --map de --n 20 --length 3 --tol 1e-12", 1).out.contains("samples"));
}

#[test]
fn the_function_with_sn_is_as_short_as_an_exhaustive_search_finds() {
    let report =
        json(&run("fit x^(1/2)*(1-x)^(3/4)*sn(5*log(x)-3*log(1-x),1/2) --tol 1e-12 --json", 0));
    let [degree, samples] = ["n", "samples"].map(|name| report[name].as_u64().unwrap());
    assert!(degree <= 2866 && samples <= 8 * degree + 200, "{report}");
}

#[test]
fn a_missed_tolerance_exits_1_with_the_cause() {
    for (arguments, cause) in [
        ("abs(x-0.3) --no-split", "not smooth near x = 0.3;"),
        ("abs(x-0.3) --no-split --digits 30", "not smooth near x = 0.3;"),
        ("sin(1/x)", "does not settle at the left end"),
        ("1/log(x/2) --tol 1e-10", "does not settle at the left end"),
        ("sqrt(x)+1e-8*sin(1e12*x) --digits 12", "noise"),
        ("sin(1e8*x)", "limit of 1048576"),
    ] {
        let output = run(&format!("fit {arguments}"), 1);
        assert!(output.out.is_empty() && output.err.contains(cause), "{}", output.err);
    }
}

#[test]
fn verbose_shows_each_grid_and_its_verdict() {
    let output = run("fit sqrt(x)*cos(100*x) --digits 12 -v --json", 0);
    let count =
        |mark: &str| output.err.lines().filter(|line| line.trim_start().starts_with(mark)).count();
    assert!(
        count("not accepted") > 0 && count("grid of") == count("not accepted") + count("accepted")
    );
    assert!(output.err.contains(&format!("accepted at n = {}", json(&output)["n"])));
    assert!(run("fit sqrt(x)", 0).err.is_empty());
}
