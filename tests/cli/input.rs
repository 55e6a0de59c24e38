//! Bad input, limits, and lists of points as people save them.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::{run, run_with};

fn fixtures() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1"))
}

#[test]
fn bad_input_exits_2_and_names_the_value() {
    let nested = format!("fit {}x{}", "(".repeat(5000), ")".repeat(5000));
    for (arguments, text) in [
        ("fit x --on 1,0", "from 1 to 0"),
        ("fit x --on 1", "at least 2"),
        ("fit x --on 0,x", "constant"),
        ("fit x --alpha -1", "alpha is -1"),
        ("fit x --map de --length 0", "L is 0"),
        ("fit x --n 0", "n is 0"),
        ("fit x --map de --alpha0 1", "no --alpha0"),
        ("fit x --map q", "e, se, de, sde"),
        ("fit x --tol 0", "--tol is 0"),
        ("fit sqrt(x-2)", "not finite at x = "),
        ("fit sqrt(x", "column"),
        ("fit 2x", "2*x"),
        ("fit x -o missing/p.json", "missing/p.json"),
        ("eval missing.json 0", "missing.json"),
        ("fit x --digits 10001", "limit"),
        ("fit gamma(x+1) --digits 10000", "limit"),
        ("fit x --bits 1000000", "limit"),
        ("fit x --n 99999999999", "limit"),
        ("fit x --n 1000000 --bits 30000", "limit"),
        ("fit 9^9^9^9", "error"),
        ("fit sin(1e999999999*x)", "error"),
        (&nested, "limit"),
    ] {
        let output = run(arguments, 2);
        assert!(output.out.is_empty() && output.err.contains(text), "{}", output.err);
    }
    assert!(run_with(fixtures(), "eval real.json 1+1e-400", b"", 2).err.contains("outside [0, 1]"));
    assert!(run("fit x^1/3", 0).err.contains("note"));
}

#[test]
fn lists_of_points_are_read_however_they_were_saved() {
    let eval = |input: &[u8]| run_with(fixtures(), "eval real.json", input, 0).out;
    let clean = eval(b"0.25\n0.001\n");
    assert_eq!(clean.lines().count(), 2);
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for input in [
        "\u{feff}0.25\r\n\r\n0.001".into(),
        "x\n .25\t\n1E-3\n\n".into(),
        "Sample points\r\"x (m)\",\r\"0.25\",\r1D-3,\r".into(),
        "# points\n1/4\n1.0d−3\n".replace('−', "-").into_bytes(),
        utf16("\u{feff}x\r\n0.25\r\n0.001\r\n", u16::to_le_bytes),
        utf16("\u{feff}0.25\n0.001\n", u16::to_be_bytes),
        utf16("0.25\n0.001\n", u16::to_le_bytes),
    ] {
        assert_eq!(eval(&input), clean, "{input:?}");
    }
    assert_eq!(eval(b""), "");
}

#[test]
fn an_ambiguous_or_bad_line_is_named() {
    for (input, line, cause) in [
        ("0,25\n", 1, "decimal comma"),
        ("x\n0.5\n\n0,25\n", 4, "decimal comma"),
        ("0.5\nx\n", 2, "not a real constant"),
        ("sqr(0.5)\n", 1, "sqrt"),
        ("x\n#DIV/0!\n0.5\n", 2, "column"),
        ("x\nabout 0.25\n0.5\n", 2, "column"),
        ("nan\n", 1, "column"),
        ("0.5\n0.6\n7\n0.1\n", 3, "outside"),
    ] {
        let output = run_with(fixtures(), "eval real.json", input.as_bytes(), 2);
        assert!(
            output.out.is_empty()
                && output.err.contains(&format!("line {line}:"))
                && output.err.contains(cause),
            "{}",
            output.err
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_endfun"));
    command.current_dir(fixtures()).args(["eval", "real.json"]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all("0.5\n".repeat(10_000).as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn each_command_keeps_its_description() {
    let listing = run("--help", 0).out;
    let commands = listing.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = commands.map_while(|line| line.trim().split_once(' ')).collect();
    assert!(commands.len() > 8);
    for (name, description) in commands.into_iter().filter(|(name, _)| *name != "help") {
        let help = run(&format!("{name} --help"), 0).out;
        assert!(help.starts_with(description.trim()), "{help}");
    }
}
