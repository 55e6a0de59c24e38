//! The manual's commands run, and it states the limits that a user must know.

use std::fs;
use std::path::{Path, PathBuf};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn files(path: &Path, extension: &str) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path(), extension)).collect(),
        Err(_) => path
            .extension()
            .filter(|own| *own == extension)
            .map(|_| path.to_owned())
            .into_iter()
            .collect(),
    }
}

fn pages() -> Vec<PathBuf> {
    [vec![root().join("README.md")], files(&root().join("docs"), "md")].concat()
}

#[cfg(unix)]
#[test]
fn every_command_in_the_manual_succeeds() {
    let program = Path::new(env!("CARGO_BIN_EXE_endfun"));
    let path =
        format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for page in pages() {
        let (folder, text) = (tempfile::tempdir().unwrap(), fs::read_to_string(&page).unwrap());
        for line in text.lines().filter_map(|line| line.strip_prefix("$ ")) {
            let mut shell = assert_cmd::Command::new("sh");
            shell
                .args(["-c", line])
                .env("PATH", &path)
                .current_dir(folder.path())
                .assert()
                .success();
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn every_page_is_listed_and_run_as_a_doctest() {
    let [library, readme] =
        ["src/lib.rs", "README.md"].map(|name| fs::read_to_string(root().join(name)).unwrap());
    for page in &pages()[1..] {
        let name = format!("docs/{}", page.file_name().unwrap().display());
        assert!(library.contains(&name) && readme.contains(&name), "{name}");
    }
}

#[test]
fn the_limits_of_portability_are_stated() {
    let page = fs::read_to_string(root().join("docs/limits.md")).unwrap();
    assert!(["processor", "MSVC", "without_threads"].iter().all(|word| page.contains(word)));
}
