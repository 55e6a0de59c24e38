//! Descriptors, pipes, links, owners and modes.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use endfun::Approximant;

use crate::{distance, run_with};

const PROGRAM: &str = env!("CARGO_BIN_EXE_endfun");
/// The user and the group `nobody`.
const NOBODY: u32 = 65534;

/// Runs a script in which `endfun` is the program.
#[track_caller]
fn shell(folder: &Path, script: &str, status: i32) {
    let script = format!("endfun() {{ \"$0\" \"$@\"; }}; set -e; {script}");
    let mut command = assert_cmd::Command::new("sh");
    command.args(["-c", &script, PROGRAM]).current_dir(folder).assert().code(status);
}

fn text(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

#[track_caller]
fn check_is_square_root(saved: &str) {
    let p = Approximant::<f64>::from_json(saved).unwrap();
    assert!((p.eval(0.25).unwrap() - 0.5).abs() < 1e-13);
}

fn is_superuser(own_folder: &Path) -> bool {
    own_folder.metadata().unwrap().uid() == 0
}

#[test]
fn an_open_descriptor_is_appended_to() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    shell(folder, "ln -s /dev/stdout near; ln -s near far; ln -s /dev/fd all", 0);
    let mut targets =
        vec!["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>", "far >>", "all/4 4>>"];
    targets.extend(cfg!(target_os = "linux").then_some("/proc/self/fd/3 3>>"));
    for target in targets {
        shell(folder, &format!("echo old > log; endfun fit 'sqrt(x)' -o {target} log"), 0);
        let log = text(folder, "log");
        let saved = log.strip_prefix("old\n").unwrap_or_else(|| panic!("{target}: {log}"));
        check_is_square_root(&saved[..=saved.rfind('}').unwrap()]);
        shell(folder, &format!("echo old > log; endfun roots x --plot {target} log"), 0);
        assert!(text(folder, "log").starts_with("old\n<svg"), "{target}");
    }
    shell(folder, "endfun fit x -o /dev/null --plot /dev/null", 0);
    shell(folder, "echo old > log; endfun fit x -o /dev/fd/3 3< log", 2);
    assert_eq!(text(folder, "log"), "old\n");
}

#[test]
fn the_file_the_plot_and_the_report_follow_each_other() {
    let folder = tempfile::tempdir().unwrap();
    for target in ["/dev/stdout", "/dev/stderr", "/dev/fd/3"] {
        let script = format!("endfun fit 'sqrt(x)' -o {target} --plot {target} > log 2>&1 3>&1");
        shell(folder.path(), &script, 0);
        let log = text(folder.path(), "log");
        let (saved, rest) = log.split_once("<svg").unwrap();
        check_is_square_root(saved);
        assert!(rest.split_once("</svg>").unwrap().1.trim_start().starts_with("map"));
    }
}

#[test]
fn a_named_pipe_is_opened_once() {
    let folder = tempfile::tempdir().unwrap();
    shell(folder.path(), "mkfifo pipe; cat pipe > copy & endfun fit 'sqrt(x)' -o pipe; wait", 0);
    check_is_square_root(&text(folder.path(), "copy"));
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    shell(folder.path(), "echo old > convergence.csv; chmod 444 *; ln -s convergence.csv link", 0);
    for arguments in [
        "fit x -o convergence.csv",
        "certify x -o link",
        "fit x --plot link",
        "study paper --only convergence --out .",
    ] {
        assert!(run_with(folder.path(), arguments, b"", 2).err.contains("read-only"));
    }
    let p = endfun::Fit::on(0.0, 1.0).run(f64::sqrt).unwrap();
    assert!(p.save(folder.path().join("link")).is_err());
    assert_eq!(text(folder.path(), "link"), "old\n");
}

#[test]
fn links_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    shell(folder, "mkdir d; echo old > d/old; ln -s old d/soft; ln -s new d/dangling", 0);
    shell(folder, "echo old > short; ln short hard; printf %99999s x > long; ln long harder", 0);
    for (link, file) in
        [("d/soft", "d/old"), ("d/dangling", "d/new"), ("hard", "short"), ("harder", "long")]
    {
        run_with(folder, &format!("fit sqrt(x) -o {link}"), b"", 0);
        check_is_square_root(&text(folder, file));
        let [link, file] = [link, file].map(|name| folder.join(name).metadata().unwrap().ino());
        assert_eq!(link, file);
    }
    shell(folder, "ln -s loop loop; endfun fit x -o loop", 2);
}

#[test]
fn a_write_that_fails_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    shell(folder.path(), "echo old > single; echo old > linked; ln linked other", 0);
    for arguments in ["-o single", "-o linked", "--plot single", "--plot linked"] {
        let script = format!("trap '' XFSZ; ulimit -f 1; endfun fit 'sqrt(x)' {arguments}");
        shell(folder.path(), &script, 2);
        assert_eq!(["single", "linked"].map(|name| text(folder.path(), name)), ["old\n"; 2]);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn owner_group_and_mode_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.json");
    fs::write(&path, "old").unwrap();
    if is_superuser(folder.path()) {
        chown(&path, Some(NOBODY), Some(NOBODY)).unwrap();
    }
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    let access = || path.metadata().map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = access();
    run_with(folder.path(), "fit sqrt(x) -o p.json", b"", 0);
    check_is_square_root(&text(folder.path(), "p.json"));
    assert_eq!(access(), before);
}

#[test]
fn a_writable_file_is_written_whoever_owns_it_and_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // Permissions do not bind the superuser, so another user runs a copy that is within reach.
    shell(folder, "cp \"$0\" program; chmod 755 . program; mkdir shut open", 0);
    shell(
        folder,
        "touch shut/p open/p; chmod 666 shut/p open/p; chmod 555 shut; chmod 777 open",
        0,
    );
    let status = |path| {
        let mut command = Command::new(folder.join("program"));
        if is_superuser(folder) {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
            .current_dir(folder)
            .args(["fit", "sqrt(x)", "-o", path])
            .output()
            .unwrap()
            .status
            .code()
    };
    let statuses = ["shut/p", "open/p", "shut/new"].map(status);
    shell(folder, "chmod 755 shut", 0);
    assert_eq!(statuses, [0, 0, 2].map(Some));
    for path in ["shut/p", "open/p"] {
        check_is_square_root(&text(folder, path));
        assert_eq!(folder.join(path).metadata().unwrap().uid(), folder.metadata().unwrap().uid());
    }
}

#[test]
fn a_verdict_outranks_a_closed_pipe() {
    let folder = tempfile::tempdir().unwrap();
    run_with(folder.path(), "fit sqrt(x) -o p.json", b"", 0);
    for (arguments, status) in [
        ("certify sqrt(x)+1e-3 --check p.json --digits 10", 1),
        ("certify sqrt(x)+1e-3 --check p.json --digits 10 --json", 1),
        ("certify sqrt(x) --check p.json --digits 10", 0),
        ("fit sqrt(x) --n 8 --tol 1e-12 -o missed.json", 1),
        ("fit sqrt(x) --n 8 --tol 1e-12 -o /dev/stdout --plot missed.svg", 1),
        ("fit sqrt(x) -o /dev/stdout --plot met.svg", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(PROGRAM);
        command.current_dir(folder.path()).args(arguments.split(' ')).stdout(writer);
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}");
        assert_eq!(output.stderr.is_empty(), status == 0, "{arguments}");
    }
    for name in ["missed.json", "missed.svg", "met.svg"] {
        assert!(folder.path().join(name).exists(), "{name}");
    }
}

#[test]
fn a_complex_file_may_come_through_a_pipe() {
    let folder = tempfile::tempdir().unwrap();
    run_with(folder.path(), "fit exp(i*x) -o p.json", b"", 0);
    let saved = text(folder.path(), "p.json");
    let value = run_with(folder.path(), "eval /dev/stdin 0.5", saved.as_bytes(), 0).out;
    let (re, im) = value.split_once(' ').unwrap();
    assert!(distance(re, "cos(0.5)") < 1e-13 && distance(im, "sin(0.5)") < 1e-13);
    run_with(folder.path(), "certify exp(i*x) --check /dev/stdin --digits 10", saved.as_bytes(), 0);
}

/// The program under a shell's `ulimit`, on one thread so that their stacks do not count.
#[cfg(target_os = "linux")]
#[test]
fn a_damaged_file_takes_little_memory_to_refuse() {
    let folder = tempfile::tempdir().unwrap();
    let mut file: serde_json::Value =
        serde_json::from_str(include_str!("../fixtures/v1/real.json")).unwrap();
    file.as_object_mut().unwrap().remove("checksum");
    file["pieces"][0]["n"] = 1_999_999.into();
    for filler in ["", "0"] {
        let mut coefficients = vec![filler; 2_000_000];
        coefficients[1_999_999] = "x";
        file["pieces"][0]["re"] = coefficients.into();
        std::fs::write(folder.path().join("p.json"), file.to_string()).unwrap();
        let output = std::process::Command::new("sh")
            .args([
                "-c",
                "ulimit -d 100000; exec \"$0\" eval p.json 0.5",
                env!("CARGO_BIN_EXE_endfun"),
            ])
            .env("RAYON_NUM_THREADS", "1")
            .current_dir(folder.path())
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(2)
                && String::from_utf8_lossy(&output.stderr).contains("not a number"),
            "{output:?}"
        );
    }
}

/// No thread can start if its stack would be larger than the address space.
#[test]
fn commands_work_where_no_thread_can_start() {
    for arguments in [
        "fit sqrt(x) --digits 100",
        "integrate log(x) --digits 100",
        "certify x*log(x)",
        "roots cos(9*x) --digits 40",
    ] {
        let mut command = assert_cmd::cargo::cargo_bin_cmd!("endfun");
        command
            .args(arguments.split(' '))
            .env("RUST_MIN_STACK", (1_u64 << 62).to_string())
            .assert()
            .success();
    }
}
