//! Files that the program reads and writes, and their names.

use std::fs;

use crate::{distance, json, run_with};

#[test]
fn a_name_that_starts_with_a_minus_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments| run_with(folder.path(), arguments, b"", 0);
    run("fit -x --on -1,1 -o -p.json --plot -p.svg");
    run("fit -o-q.json -x");
    run("certify -x --digits 5 --output -out.json");
    run("certify -x --check -p.json");
    run("study paper --out -figures --only convergence");
    assert!(distance(&run("eval -out.json 1/4").out, "-1/4") < 1e-5);
    for arguments in ["eval -p.json -1/4 --json", "eval --json -- -p.json -1/4"] {
        assert!(distance(json(&run(arguments))["values"][0].as_str().unwrap(), "1/4") < 1e-13);
    }
    let mut names: Vec<_> =
        fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, ["-figures", "-out.json", "-p.json", "-p.svg", "-q.json"]);
}

#[test]
fn a_destination_is_checked_before_the_work() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("out/convergence.csv")).unwrap();
    // The work would end with status 1, as the formula has a pole.
    for command in [
        "fit 1/(x-0.3) --no-split -o",
        "certify 1/(x-0.3) --no-split -o",
        "integrate 1/(x-0.3) --plot",
    ] {
        for (path, cause) in [("missing/p", "no folder"), ("out", "a folder"), ("new/", "name")] {
            let output = run_with(folder.path(), &format!("{command} {path}"), b"", 2);
            assert!(output.err.contains(path) && output.err.contains(cause), "{}", output.err);
        }
    }
    run_with(folder.path(), "study paper --out out --only convergence", b"", 2);
    assert!(!folder.path().join("out/convergence.svg").exists());
    run_with(folder.path(), "fit 1/(x-0.3) --no-split -o p.json", b"", 1);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_fixed_degree_is_saved_though_it_misses_the_tolerance() {
    let folder = tempfile::tempdir().unwrap();
    run_with(folder.path(), "fit sin(1e6*x) --n 65536 --tol 1e-12 -o p.json", b"", 1);
    run_with(folder.path(), "eval p.json 0.5", b"", 0);
}

#[test]
fn a_saved_file_may_be_in_utf16() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.json");
    run_with(folder.path(), "fit sqrt(x) -o p.json", b"", 0);
    let text = fs::read_to_string(&path).unwrap().replace('\n', "\r\n");
    for mark in ["\u{feff}", ""] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = format!("{mark}{text}").encode_utf16().flat_map(order).collect();
            fs::write(&path, &bytes).unwrap();
            assert!(
                distance(&run_with(folder.path(), "eval p.json 1/4", b"", 0).out, "1/2") < 1e-13
            );
            let p = endfun::Approximant::<f64>::load(&path).unwrap();
            assert!((p.eval(0.25).unwrap() - 0.5).abs() < 1e-13);
            fs::write(&path, &bytes[..101]).unwrap();
            assert!(run_with(folder.path(), "eval p.json 1/4", b"", 2).err.contains("cut short"));
        }
    }
}
