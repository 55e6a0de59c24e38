//! `endfun transform`, `endfun gauss` and `@FILE`.

use super::{distance, json, run, run_with};

#[test]
fn commands_chain_through_files() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str, status| run_with(folder.path(), arguments, b"", status);
    run("transform fractional 1-2*x --order 1/2 -o half.json --digits 20", 0);
    run("transform fractional @half.json --order 1/2 -o whole.json --digits 18", 0);
    assert!(distance(&run("eval whole.json 0.3", 0).out, "0.21") < 1e-18);
    assert!(distance(&run("integrate @whole.json", 0).out, "1/6") < 1e-18);
    assert!(distance(&run("integrate @whole.json --on 0,1/2", 0).out, "1/12") < 1e-18);
    assert!(distance(run("roots @half.json", 0).out.lines().last().unwrap(), "3/4") < 1e-18);
    let range = json(&run("range @whole.json --json", 0));
    assert!(distance(range["maximum"].as_str().unwrap(), "1/4") < 1e-18);
    assert!(
        distance(run("gauss @whole.json --nodes 1", 0).out.split(' ').next().unwrap(), "1/2")
            < 1e-15
    );
    run("fit @whole.json --plot whole.svg", 0);
    assert!(folder.path().join("whole.svg").exists());

    assert!(run("integrate @whole.json --digits 90", 1).err.contains("fit it again"));
    assert!(run("integrate @whole.json --prove", 2).err.contains("--prove is for a formula"));
    assert!(run("roots @whole.json --on 0,2", 2).err.contains("--on is for a formula"));
    assert!(run("certify @whole.json", 2).err.contains("needs a formula"));
    assert!(run("transform hilbert @missing.json", 2).err.contains("missing.json"));
}

#[test]
fn a_transform_finds_the_digits_that_it_needs() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str, status| run_with(folder.path(), arguments, b"", status);
    run("transform inverse x^2 --digits 13 -o root.json", 0);
    assert!(distance(&run("eval root.json 1e-20", 0).out, "1e-10") < 1e-13);
    assert!(run("transform inverse x^2 --digits 13 --bits 53", 1).err.contains("magnifies"));
    assert!(run("transform inverse exp(x) --on 0,inf", 1).err.contains("x = inf"));
    run("transform inverse 1-exp(-x) --on 0,inf -o quantile.json", 0);
    assert!(distance(&run("integrate @quantile.json --on 0,0.5", 0).out, "(1-log(2))/2") < 1e-9);
    assert!(run("integrate @quantile.json", 1).err.contains("no digit"));
    assert!(run("transform inverse sin(4*x)", 1).err.contains("turns near x = 0.3926"));
}

#[test]
fn gauss_lists_nodes_and_weights() {
    let rule = json(&run("gauss 1 --on -1,1 --nodes 3 --digits 30 --json", 0));
    assert!(distance(rule["nodes"][2].as_str().unwrap(), "sqrt(3/5)") < 1e-30);
    assert!(distance(rule["weights"][1].as_str().unwrap(), "8/9") < 1e-30);
    assert!(run("gauss x-0.3 --nodes 3", 1).err.contains("negative"));
}
