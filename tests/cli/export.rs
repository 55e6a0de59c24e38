//! `endfun export`: the code is compiled without warnings, run, and compared with far more digits.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use endfun::rug::{Complex, Float};
use endfun::{Approximant, Fit, Formula, MapKind};

use crate::manual::root;
use crate::run_with;

const UNIT: f64 = f64::EPSILON / 2.0;
const BITS: u32 = 200;

/// The output of a program that must succeed and say nothing on standard error.
fn quietly(folder: &Path, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> String {
    let output =
        Command::new(program).current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && messages.is_empty(), "{arguments}: {messages}");
    String::from_utf8(output.stdout).unwrap()
}

/// A Python that has NumPy, which the Makefile installs if the system's has not.
fn python() -> PathBuf {
    let own = Command::new("python3").args(["-c", "import numpy"]).output();
    if own.is_ok_and(|output| output.status.success()) {
        return "python3".into();
    }
    let made = Command::new("make").current_dir(root()).args(["-s", "target/test-venv"]).status();
    assert!(made.unwrap().success(), "NumPy could not be installed");
    root().join("target/test-venv/bin/python")
}

/// A saved approximant, and the points to try it at.
struct Case {
    name: String,
    is_complex: bool,
    points: Vec<f64>,
}

/// Exports all cases into one program for each language, runs it, and returns for each language and
/// case the real and imaginary parts at each point.
fn values_in_each_language(folder: &Path, cases: &[Case]) -> [Vec<Vec<[f64; 2]>>; 3] {
    let export = |language: &str| {
        let one = |Case { name, .. }: &Case| {
            let output = run_with(
                folder,
                &format!("export {name}.json --lang {language} --name {name}"),
                b"",
                0,
            );
            assert_eq!(output.err, "");
            output.out
        };
        cases.iter().map(one).collect::<String>()
    };
    let (mut c, mut rust, mut numpy) = (export("c"), export("rust"), export("python"));
    c += "#include <complex.h>\n#include <stdio.h>\nint main(void) {\ndouble x;\nFILE *in;\n";
    rust += "fn main() {\n";
    for Case { name, is_complex, points } in cases {
        fs::write(
            folder.join(name),
            points.iter().flat_map(|x| x.to_ne_bytes()).collect::<Vec<u8>>(),
        )
        .unwrap();
        c += &format!(
            "in = fopen(\"{name}\", \"rb\");\nwhile (fread(&x, 8, 1, in)) printf(\"%.17g %.17g\\n\", creal({name}(x)), cimag({name}(x)));\n"
        );
        let pair = if *is_complex { format!("{name}(x)") } else { format!("({name}(x), 0.0)") };
        rust += &format!(
            "for bytes in std::fs::read(\"{name}\").unwrap().chunks(8) {{ let x = f64::from_ne_bytes(bytes.try_into().unwrap());
             let (re, im) = {pair}; println!(\"{{re:e}} {{im:e}}\"); }}\n"
        );
        numpy += &format!(
            "xs = np.fromfile('{name}')\nvalues = {name}(xs)\nfor y in values: print(float(y.real), float(y.imag))\n\
             assert np.ndim({name}(float(xs[9]))) == 0 and {name}(float(xs[9])) == values[9]\n\
             assert {name}(xs[:6].reshape(2, 3)).shape == (2, 3) and {name}([]).size == 0\n"
        );
    }
    for (file, text) in
        [("all.c", c + "return 0;\n}\n"), ("all.rs", rust + "}\n"), ("all.py", numpy)]
    {
        fs::write(folder.join(file), text).unwrap();
    }
    let warnings = "-Wall -Wextra -Wconversion -Wshadow -Wmissing-prototypes -pedantic -Werror";
    quietly(folder, "cc", &format!("-std=c99 -O2 {warnings} all.c -o c -lm"));
    quietly(folder, "rustc", "--edition 2021 -D warnings all.rs -o rust");
    let outputs = [
        quietly(folder, folder.join("c"), "run"),
        quietly(folder, folder.join("rust"), "run"),
        quietly(folder, python(), "-W error all.py"),
    ];
    outputs.map(|output| {
        let pair = |line: &str| {
            <[&str; 2]>::from(line.split_once(' ').unwrap()).map(|part| part.parse().unwrap())
        };
        let mut lines = output.lines().map(pair);
        cases
            .iter()
            .map(|case| case.points.iter().map(|_| lines.next().unwrap()).collect())
            .collect()
    })
}

/// Three points outside, and then points spread evenly and at every scale from each end.
fn points(ends: &[f64]) -> Vec<f64> {
    let mut xs = vec![f64::NAN, ends[0].next_down(), ends[ends.len() - 1].next_up()];
    for pair in ends.windows(2) {
        let (a, b) = (pair[0].max(-1e300), pair[1].min(1e300));
        for k in 1..150 {
            let share = (f64::from(k) * 0.618_033_988_749_895).fract();
            let near = (b - a).min(1.0) * (-share * if k % 2 == 0 { 55.0 } else { 1074.0 }).exp2();
            let far = (b - a) * (-1000.0 * share).exp2();
            xs.extend(
                [a + (b - a).min(40.0) * share, a + near, b - near, a + far].map(|x| x.clamp(a, b)),
            );
        }
    }
    xs
}

/// `size·e^(i·phase)` at `x`, for two real formulas.
fn exact(size: &str, phase: &str, x: f64) -> Complex {
    let (integer, exponent) = Float::with_val(53, x).to_integer_exp().unwrap();
    let x = format!("({integer}*2^({}))", if x == 0.0 { 0 } else { exponent });
    let value = |formula: &str| {
        let text = formula.replace("exp", "EXP").replace('x', &x).replace("EXP", "exp");
        Formula::parse(&text).unwrap().constant::<Float>(BITS).unwrap()
    };
    Complex::with_val(BITS, (0, value(phase))).exp() * value(size)
}

#[test]
fn code_from_22_digits_is_within_four_units_in_every_language() {
    // The size, the phase, the interval, and whether a weight carries the size.
    let fits = [
        ("x^0.37*cos(100*x)", "0", "0,1", false),
        ("x^0.01+1/(1+1e2*(x-0.5)^2)", "0", "0,1", false),
        ("sqrt(abs(x-0.3))*sqrt(cos(x))*sin(20*x)", "0", "-1,0.3,pi/2", false),
        ("x^(1/5)", "30*x", "0,3", false),
        ("exp(x)/cbrt(x)", "0", "0,1", true),
        ("x^(-2/3)", "1/x", "0.1,inf", true),
    ];
    let folder = tempfile::tempdir().unwrap();
    let (mut cases, mut scales) = (Vec::new(), Vec::new());
    for (index, (formula, phase, on, is_weighted)) in fits.into_iter().enumerate() {
        let (name, is_complex) = (format!("Case_{index}"), phase != "0");
        let formula = if is_complex { format!("{formula}*exp(i*{phase})") } else { formula.into() };
        let output = run_with(
            folder.path(),
            &format!("fit {formula} --on {on} --digits 22 --json -o {name}.json"),
            b"",
            0,
        );
        scales.push(crate::json(&output)["scale"].as_str().unwrap().parse::<f64>().unwrap());
        let ends: Vec<f64> =
            on.split(',').map(|end| Formula::parse(end).unwrap().constant(53).unwrap()).collect();
        let mut points = points(&ends);
        points.retain(|&x| !(is_weighted && (x == 0.0 || x == f64::INFINITY)));
        cases.push(Case { name, is_complex, points });
    }
    let found = values_in_each_language(folder.path(), &cases);
    for (index, (formula, phase, on, is_weighted)) in fits.into_iter().enumerate() {
        let outside = if on.ends_with("inf") { 2 } else { 3 };
        for (k, &x) in cases[index].points.iter().enumerate() {
            let values = found.each_ref().map(|language| language[index][k]);
            if k < outside {
                assert!(values.iter().all(|value| value[0].is_nan()), "{formula} at {x:e}");
                continue;
            }
            let truth = exact(formula, phase, x);
            let size =
                if is_weighted { truth.clone().abs().real().to_f64() } else { scales[index] };
            for [re, im] in values {
                let error = (truth.clone() - Complex::with_val(53, (re, im))).abs().real().to_f64();
                assert!(
                    error <= 4.0 * UNIT * size,
                    "{formula} at {x:e}: {} units",
                    error / size / UNIT
                );
            }
        }
    }
}

#[test]
fn code_from_a_machine_fit_meets_its_tolerance_and_its_header_says_so() {
    let folder = tempfile::tempdir().unwrap();
    type Function = fn(f64) -> f64;
    let fits: [(&[f64], MapKind, Function); 3] = [
        (&[0.0, 1.0], MapKind::Chebyshev, |x| x.sqrt() * (-x).exp()),
        (&[f64::NEG_INFINITY, 0.0, f64::INFINITY], MapKind::Sde, |x| (-x * x).exp()),
        (&[-2.0, -0.5, 0.25, 3.0], MapKind::Chebyshev, |x| {
            (x + 0.5).abs().cos() / (1.0 + (x - 0.25).abs())
        }),
    ];
    let mut cases = Vec::new();
    for (index, (ends, kind, f)) in fits.into_iter().enumerate() {
        let (name, p) =
            (format!("g{index}"), Fit::on_pieces(ends.to_vec()).map(kind).digits(11).run(f));
        p.unwrap().save(folder.path().join(format!("{name}.json"))).unwrap();
        let mut points = points(ends);
        points.extend(ends);
        cases.push(Case { name, is_complex: false, points });
    }
    for language in values_in_each_language(folder.path(), &cases) {
        for ((case, values), (ends, _, f)) in cases.iter().zip(language).zip(fits) {
            for (&x, [value, _]) in case.points.iter().zip(values) {
                let is_inside = (ends[0]..=ends[ends.len() - 1]).contains(&x);
                assert!(
                    if is_inside { (value - f(x)).abs() < 1e-11 } else { value.is_nan() },
                    "{}({x:e})",
                    case.name
                );
            }
        }
    }
    let text = run_with(folder.path(), "export g2.json --lang c", b"", 0).out;
    assert!(text.contains("// Interval: [-2, 3]") && text.contains("NaN for x outside"), "{text}");
    assert!(text.contains("double f(double x)") && !text.contains("pow("));
    let stated = text.split("at most ").nth(1).unwrap().split(',').next().unwrap();
    let report = Approximant::<f64>::load(folder.path().join("g2.json")).unwrap().report();
    assert!(
        (report.error() * report.scale()..1.1e-11).contains(&stated.parse::<f64>().unwrap()),
        "{stated}"
    );
}

#[test]
fn bad_names_are_refused_and_text_from_the_file_stays_in_its_comment() {
    let folder = tempfile::tempdir().unwrap();
    run_with(folder.path(), "fit sqrt(x) --on 0,pi --digits 6 -o p.json", b"", 0);
    let reserved = [("c", "double"), ("c", "sinf"), ("c", "_X"), ("rust", "fn"), ("python", "np")];
    let malformed = ["2x", "a-b", "f();", "é", "", "a\nb"].map(|name| ("rust", name));
    for (language, name) in reserved.into_iter().chain(malformed) {
        let output = run_with(
            folder.path(),
            &format!("export p.json --lang {language} --name={name}"),
            b"",
            2,
        );
        assert!(output.out.is_empty() && output.err.contains("the name is"), "{}", output.err);
        if let Some((_, remedy)) = output.err.trim().split_once("such as ") {
            run_with(
                folder.path(),
                &format!("export p.json --lang {language} --name {remedy}"),
                b"",
                0,
            );
        }
    }
    assert!(
        run_with(folder.path(), "export p.json --lang fortran", b"", 2)
            .err
            .contains("c, rust or python")
    );

    let mut file: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path().join("p.json")).unwrap()).unwrap();
    file.as_object_mut().unwrap().remove("checksum");
    file["pieces"][0]["right"]["exact"] =
        "pi */ @name@ \"\"\"\r\nMARK \u{202e}\u{2028}??/\\".into();
    fs::write(folder.path().join("odd.json"), file.to_string()).unwrap();
    for (language, comment) in [("c", "// "), ("rust", "// "), ("python", "# ")] {
        let text =
            run_with(folder.path(), &format!("export odd.json --lang {language}"), b"", 0).out;
        let marked: Vec<&str> =
            text.split(['\n', '\r']).filter(|line| line.contains("MARK")).collect();
        assert!(
            text.is_ascii() && marked.len() == 1 && marked[0].starts_with(comment),
            "{marked:?}"
        );
        assert!(!marked[0].contains(['\\', '?', '"', '@']) && !text.contains("*/"), "{marked:?}");
    }
}
