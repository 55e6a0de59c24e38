//! `--prove`, `endfun range`, and claims with a weight.

use serde_json::Value;

use crate::{Formula, distance, json, number, run};

#[track_caller]
fn assert_holds(bounds: &Value, exact: &str, width: f64) {
    let [low, high] = [0, 1].map(|k| number(bounds[k].as_str().unwrap()));
    let exact: endfun::rug::Float = Formula::parse(exact).unwrap().constant(4000).unwrap();
    assert!(low <= exact && exact <= high && high - low <= width, "{bounds}");
}

#[test]
fn an_integral_is_printed_as_its_bounds() {
    let real = json(&run("integrate exp(-x)/sqrt(x) --on 0,inf --prove --digits 30 --json", 0));
    assert_holds(&real["integral"], "sqrt(pi)", 1.8e-30);
    let round = json(&run("integrate 1/x --on 1,i,-1,-i,1 --prove --json", 0));
    assert_holds(&round["integral_re"], "0", 1e-14);
    assert_holds(&round["integral_im"], "2*pi", 1e-14);
    assert!(run("integrate x/(1-x) --prove", 1).err.contains("diverges at x = 1"));
    run("integrate x --prove --max-n 5", 2);
}

#[test]
fn undecided_roots_are_printed_and_fail() {
    let simple = json(&run("roots x^2-2 --on 0,2 --prove --digits 30 --json", 0));
    assert_holds(&simple["roots"][0], "sqrt(2)", 1.5e-30);
    assert_eq!(simple["undecided"], Value::Array(Vec::new()));
    let double = run("roots (x^2-2)^2 --on 0,2 --prove --json", 1);
    assert_holds(&json(&double)["undecided"][0], "sqrt(2)", 1e-15);
    assert!(double.err.contains("multiple root"), "{}", double.err);
}

#[test]
fn a_range_is_printed_with_and_without_its_proof() {
    let proved = json(&run("range x^x --prove --digits 25 --json", 0));
    assert_holds(&proved["minimum"], "exp(-1/e)", 1e-25);
    assert_holds(&proved["maximum"], "1", 1e-25);
    let plain = json(&run("range x^x --digits 25 --json", 0));
    assert!(distance(plain["minimum"].as_str().unwrap(), "exp(-1/e)") < 1e-25);
    assert!(distance(plain["argmin"].as_str().unwrap(), "1/e") < 1e-24);
    assert_eq!(json(&run("range log(x) --json", 0))["minimum"], "-inf");
    run("range i*x", 2);
}

#[test]
fn a_certificate_states_its_weight() {
    let object = json(&run("certify exp(x)/x^(1/3) --digits 12 --json", 0));
    assert_eq!(object["weight_exponents"][0][0], "-0.333335");
    assert!(run("certify exp(-x) --on 0,inf --digits 8", 0).out.contains("w = t^(0) * (1-t)^(2)"));
}

#[test]
fn a_jump_at_an_end_is_an_exception_to_the_claim() {
    run("fit x --digits 8 -o line-for-jump.json", 0);
    let object = json(&run("certify x+floor(x) --check line-for-jump.json --json", 0));
    assert_eq!(object["exceptions"], serde_json::json!(["1"]));
}

#[test]
fn a_singularity_that_the_fit_passes_over_is_given_its_end() {
    for problem in ["abs(x-0.3)^9", "exp(x)+1e-30*sqrt(x) --shortest"] {
        run(&format!("certify {problem} --digits 6"), 0);
    }
}
