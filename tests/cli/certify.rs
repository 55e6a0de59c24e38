//! `endfun certify`.

use assert_cmd::cargo::cargo_bin_cmd;
use endfun::rug::Float;
use serde_json::Value;

fn run(arguments: &[&str], status: i32) -> (Value, String) {
    let outcome = cargo_bin_cmd!("endfun").args(["certify", "--json"]).args(arguments).assert();
    let output = outcome.code(status).get_output().clone();
    let object = serde_json::from_slice(&output.stdout).unwrap_or_default();
    (object, String::from_utf8(output.stderr).unwrap())
}

fn number(text: &Value) -> Float {
    Float::with_val(500, Float::parse(text.as_str().unwrap()).unwrap())
}

#[test]
fn exact_ends_cancel_and_the_printed_integral_holds_its_value() {
    let pi = Float::with_val(500, endfun::rug::float::Constant::Pi);
    let two_thirds = Float::with_val(500, 2) / 3_u32;
    for (text, on, exact) in [
        ("sqrt(x-0.1)", "0.1,1.1", two_thirds.clone()),
        ("sqrt(2-x^2)", "-sqrt(2),sqrt(2)", pi),
        ("sqrt(cos(x))*sin(x)", "0,pi/2", two_thirds.clone()),
        ("sqrt(1-log(x))/x", "1,e", two_thirds.clone()),
        ("sqrt(abs(x-1/3))", "-2/3,1/3,4/3", two_thirds * 2_u32),
    ] {
        let (object, _) = run(&[text, "--on", on, "--digits", "25"], 0);
        let [low, high] = [0, 1].map(|end| number(&object["integral"][end]));
        assert!(low <= exact && exact <= high && high - low < 1e-24, "{text}: {object}");
        assert!(number(&object["bound"]) < 1.5e-25, "{text}: {object}");
        assert!(
            ["map", "n", "samples", "bits", "error_estimate"].iter().all(|k| !object[k].is_null())
        );
    }
}

#[test]
fn a_saved_file_is_checked_against_a_formula() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.json");
    let path = path.to_str().unwrap();
    let (made, _) = run(&["x^(1/3)*exp(i*x)", "--digits", "20", "-o", path], 0);
    let (checked, _) = run(&["x^(1/3)*exp(i*x)", "--check", path, "--digits", "20"], 0);
    assert_eq!(
        (&made["bound"], &made["integral_im"]),
        (&checked["bound"], &checked["integral_im"])
    );

    let (other, message) = run(&["x^(1/3)*exp(i*x)+1e-9*x", "--check", path, "--digits", "20"], 1);
    assert!(number(&other["bound"]) >= 0.999e-9 && message.contains("tolerance"), "{message}");
}

#[test]
fn a_file_whose_width_was_edited_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.json");
    let (text, name) = ("sin(x-1e12)", path.to_str().unwrap());
    run(&[text, "--on", "1e12,1e12+1", "--bits", "53", "--digits", "12", "-o", name], 0);
    let mut file: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    (file["pieces"][0]["width"], file["checksum"]) = ("1.001".into(), Value::Null);
    std::fs::write(&path, file.to_string()).unwrap();
    assert!(run(&[text, "--check", name], 1).1.contains("width"));
}

#[test]
fn a_refusal_gives_the_place_and_saves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.json");
    let path_text = path.to_str().unwrap();
    let (object, message) =
        run(&["sqrt(x)+exp(-1e20*(x-0.31)^2)", "--no-split", "-o", path_text], 1);
    assert!(object.is_null() && message.contains("near x = 0.3"), "{message}");
    run(&["sqrt(x)", "--n", "8", "--digits", "20", "-o", path_text], 1);
    assert!(!path.exists());
    run(&["2x"], 2);
}

#[test]
#[ignore = "takes about a minute"]
fn long_series_and_many_digits_are_certified_tightly() {
    for (text, digits) in [
        ("x^(1/5)*exp(-800*pi*i*x)", "100"),
        ("sqrt(x)*cos(10000*x)", "10"),
        ("sqrt(x)/(1+100^2*(x-1/2)^2)", "50"),
        ("x^(1/2)*(1-x)^(3/4)*sn(5*log(x)-3*log(1-x),1/2)", "12"),
        ("sqrt(x)", "500"),
    ] {
        let (object, _) = run(&[text, "--digits", digits], 0);
        assert!(number(&object["bound"]) < number(&object["least_error"]) * 10_u32, "{object}");
    }
}
