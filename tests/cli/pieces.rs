//! Formulas that need breakpoints, and `--shortest`.

use crate::fitting::check;
use crate::{distance, json, run, run_with};

const FIXED_POINT: &str = "root(cos(x)-x,0,1)";

#[test]
fn singular_points_inside_are_found_and_stay_exact() {
    check(
        "abs(sin(30*x)) --on -1,1 --digits 30",
        "0.7 pi/6+1e-20",
        &["abs(sin(21))", "3e-19"],
        "1e-30",
    );
    check(
        "sin(x)/x --on -1,1 --digits 30",
        "0 1e-10 -1",
        &["1", "sin(1e-10)*1e10", "sin(1)"],
        "1e-30",
    );
    check("tan(x) --on -4,4 --digits 30", "pi/2+1e-100", &["-1e100"], "1e71");
    let near = format!("{FIXED_POINT}-1e-50");
    let exact = format!("sqrt(1+sin({FIXED_POINT}))*1e-25");
    check("sqrt(abs(cos(x)-x)) --digits 30", &near, &[&exact], "1e-30");
    check("sqrt(-1+i*x) --on -1,1", "-1e-30 1e-30", &["0", "-1", "0", "1"], "1e-13");
    // In f64 these two points are one.
    check(
        "abs(x-1/3)/(x-1/3)+abs(x-1/3-1e-30)/(x-1/3-1e-30)",
        "0.3 1/3+1e-31 0.4",
        &["-2", "0", "2"],
        "1e-14",
    );
}

#[test]
fn what_is_narrower_than_the_spacing_of_x_is_not_missed() {
    check("x+exp(-1e40*(x-1/3)^2) --digits 10", "1/3+1e-20", &["1/3+1/e"], "2e-10");
    let pole = json(&run("fit x+1e-40/(x-0.3) --digits 10 --json", 0));
    assert_eq!(pole["pieces"][1]["exact_interval"][0], "0.3");
    assert!(
        run("fit x+exp(-1e40*(x-1/3)^2) --digits 10 --no-split", 1).err.contains("--on '0,0.333")
    );
}

#[test]
fn growth_without_a_limit_sets_no_scale_for_cells() {
    for formula in ["exp((0.3*(1-x))^(-0.37/3))", "exp(x^(-1/8))+abs(x-0.3)"] {
        let message = run(&format!("fit {formula} --digits 3 --bits 64 --shortest"), 1).err;
        assert!(message.contains("does not settle"), "{message}");
    }
}

#[test]
fn a_jump_at_an_end_is_stated() {
    check("x+floor(x)", "0 0.5 1-1e-30", &["0", "0.5", "1"], "1e-14");
    for arguments in ["x+floor(x)", "floor(x) --on -1,1"] {
        assert!(
            run(&format!("fit {arguments}"), 0).out.contains("does not hold at x = 1"),
            "{arguments}"
        );
    }
}

#[test]
fn a_split_fit_is_plotted() {
    let folder = tempfile::tempdir().unwrap();
    for arguments in ["fit tan(x) --on -4,4", "fit x*log(x) --shortest", "roots abs(x-0.3)-0.1"] {
        run_with(folder.path(), &format!("{arguments} --plot p.svg"), b"", 0);
        let picture = std::fs::read_to_string(folder.path().join("p.svg")).unwrap();
        assert!(picture.contains("Its error") && !picture.contains("NaN"), "{arguments}");
    }
}

#[test]
fn a_pole_or_a_jump_is_no_root() {
    for (arguments, count) in [
        ("tan(x) --on 0,10", 4),
        ("tan(x)-x --on 0,20", 6),
        ("sin(x)/x --on -10,10", 6),
        ("abs(x-0.3)/(x-0.3)+x/2", 0),
        ("abs(sin(x)) --on -1,7", 3),
    ] {
        for digits in ["", " --digits 30"] {
            assert_eq!(
                run(&format!("roots {arguments}{digits}"), 0).out.lines().count(),
                count,
                "{arguments}"
            );
        }
    }
    let roots = run("roots sin(x)/x --on -1,4 --digits 30", 0).out;
    assert!(distance(&roots, "pi") < 1e-29);
}

#[test]
fn the_lowest_version_that_holds_a_fit_is_written() {
    for (arguments, version) in [
        ("exp(x)", 1),
        ("abs(x-0.3) --on 0,0.3,1", 1),
        ("abs(x-0.3)", 2),
        ("exp(x) --shortest", 2),
        ("x --map de --on 0,root(cos(x)-x,0,1)", 2),
    ] {
        let folder = tempfile::tempdir().unwrap();
        run_with(folder.path(), &format!("fit {arguments} -o p.json"), b"", 0);
        let file: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.path().join("p.json")).unwrap()).unwrap();
        assert_eq!(file["version"], version, "{arguments}");
    }
}

/// The counts are those that an independent implementation needs on the best chart.
#[test]
fn the_shortest_fit_is_about_as_short_as_any() {
    for (arguments, terms) in [
        ("exp(x) --digits 100", 53),
        ("1/(1+25*x^2) --on -1,1 --digits 13", 135),
        ("cos(40*x)*exp(x) --on 0,2 --digits 50", 128),
        ("x^(1/3)*(1-x)^(3/4)*cos(10*x) --digits 100", 89),
        ("x^x --digits 100", 332),
        ("acos(x)+1 --digits 50", 132),
        ("sqrt(x)/(1+100^2*(x-1/2)^2) --digits 13", 218),
        ("1/(1+1e8*(x-0.4)^2) --digits 10", 264),
        ("tanh(1000*(x-0.3)) --digits 12", 137),
    ] {
        let report = json(&run(&format!("fit {arguments} --shortest --json"), 0));
        let found =
            report["n"].as_u64().unwrap() + report["pieces"].as_array().unwrap().len() as u64;
        assert!(found <= terms + terms / 8 + 2, "{arguments}: {found}");
    }
    check(
        "1/(1+1e8*(x-0.4)^2) --digits 10 --shortest",
        "0.4 0.4001 0.9",
        &["1", "1/2", "1/(1+25e6)"],
        "1e-10",
    );
    check("x+exp(-1e40*(x-1/3)^2) --digits 10 --shortest", "1/3+1e-20", &["1/3+1/e"], "2e-10");
}

#[test]
fn a_report_says_when_the_shortest_fit_is_far_shorter() {
    for (arguments, is_far_shorter) in [
        ("exp(x) --digits 40", true),
        ("tanh(1000*(x-0.3)) --digits 12", true),
        ("x*log(x)", false),
        ("sqrt(x)*cos(500*x)", false),
        ("exp(x) --shortest", false),
    ] {
        assert_eq!(
            run(&format!("fit {arguments}"), 0).out.contains("--shortest"),
            is_far_shorter,
            "{arguments}"
        );
    }
}

#[test]
fn singular_points_without_end_are_refused() {
    for arguments in ["abs(sin(1/x)) --digits 30", "x*abs(sin(1/x)) --on -1,1", "tan(x) --on 0,inf"]
    {
        let message = run(&format!("fit {arguments}"), 1).err;
        assert!(message.contains("without end"), "{message}");
    }
    check("exp(-x)*abs(sin(x)) --on 0,inf --digits 10", "4", &["-exp(-4)*sin(4)"], "1e-10");
}

/// Each message ends with its remedy in brackets, which takes the place of the option that it names.
#[test]
fn a_remedy_works_as_it_is_printed() {
    for (kept, replaced) in [
        ("fit tan(x) --no-split", "--on -4,4"),
        ("fit 1/(x^2+x-1) --no-split --digits 30", "--on 0,1"),
        ("fit sqrt(abs(cos(x)-x)) --map de", "--on 0,1"),
        ("roots tan(x)-x --no-split", "--on 1,9"),
        ("fit abs(x-1/3)+abs(x-1/3-1e-20)^(1/9)", "--bits 53"),
        ("fit x*log(x)", "--map chebyshev"),
        ("fit abs(sin(100*x))", "--no-split"),
    ] {
        let message = run(&format!("{kept} {replaced}"), 1).err;
        let remedy = message
            .trim_end()
            .rsplit_once(" (")
            .unwrap()
            .1
            .strip_suffix(')')
            .unwrap()
            .replace('\'', "");
        let option = replaced.split(' ').next().unwrap();
        assert!(remedy.contains(option), "{message}");
        let typed = if remedy.contains("leave out") { String::new() } else { format!(" {remedy}") };
        run(&format!("{kept}{typed}"), 0);
    }
}
