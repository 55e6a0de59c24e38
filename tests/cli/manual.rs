//! The manual's commands run, and its account of the layers is true.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files(path: &Path, extension: &str) -> Vec<PathBuf> {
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
fn each_module_imports_only_from_the_layers_before_it() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.split("## Layers").nth(1).unwrap().split("\n## ").next().unwrap();
    let layers: Vec<&str> =
        table.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
    let modules = files(&root().join("src"), "rs")
        .into_iter()
        .filter(|file| !file.ends_with("lib.rs") && !file.ends_with("tests.rs"));
    for file in modules {
        let module =
            file.strip_prefix(root().join("src")).unwrap().iter().next().unwrap().to_str().unwrap();
        let own = layers.iter().position(|layer| *layer == module.trim_end_matches(".rs")).unwrap();
        let text = fs::read_to_string(&file).unwrap();
        let code =
            text.lines().filter(|line| !line.trim_start().starts_with("//") && module != "bin");
        for path in code.flat_map(|line| line.split("crate::").skip(1)) {
            let name = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(layers[..=own].contains(&name), "{} imports {name}", file.display());
        }
    }
}
