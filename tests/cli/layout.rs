//! The manual's account of the layers is true.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::manual::{files, root};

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

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !(c.is_alphanumeric() || c == '_')).filter(|word| !word.is_empty())
}

/// The statements of a file, without its comments and its tests.
fn statements(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    let code: Vec<_> = code.filter(|line| !line.trim_start().starts_with("//")).collect();
    code.join(" ").split(';').map(String::from).collect()
}

/// What each file of a folder imports from its siblings, directly or through the folder's exports.
fn imports(hub: &Path) -> BTreeMap<String, BTreeSet<String>> {
    let name = |path: &PathBuf| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let entries = fs::read_dir(hub.parent().unwrap()).unwrap().map(|entry| entry.unwrap().path());
    let siblings: Vec<_> = entries.filter(|path| path != hub).collect();
    let mut homes: BTreeMap<_, _> = siblings.iter().map(|path| (name(path), name(path))).collect();
    for statement in statements(hub) {
        let exported: Vec<_> =
            words(statement.split_once("use ").map_or("", |parts| parts.1)).collect();
        if exported.first().is_some_and(|&first| homes.get(first).is_some_and(|home| home == first))
        {
            for item in &exported[1..] {
                homes.entry(item.to_string()).or_insert(exported[0].into());
            }
        }
    }
    let folder = name(&hub.parent().unwrap().to_owned());
    let from_root = if hub.ends_with("main.rs") {
        "use crate::".into()
    } else {
        format!("use crate::{folder}::")
    };
    let imported = |sibling: &PathBuf| {
        let mut found = BTreeSet::new();
        for file in files(sibling, "rs") {
            let is_top = file == *sibling || file == sibling.join("mod.rs");
            for statement in statements(&file) {
                let path = statement
                    .split_once(&from_root)
                    .or(statement.split_once("use super::").filter(|_| is_top));
                let Some((_, path)) = path else { continue };
                let named = words(path).take(if path.starts_with('{') { usize::MAX } else { 1 });
                found.extend(named.filter_map(|word| homes.get(word).cloned()));
            }
        }
        found.remove(&name(sibling));
        (name(sibling), found)
    };
    siblings.iter().map(imported).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let hubs = files(&root().join("src"), "rs")
        .into_iter()
        .filter(|file| file.ends_with("mod.rs") || file.ends_with("main.rs"));
    let mut edges = 0;
    for hub in hubs {
        let mut left = imports(&hub);
        edges += left.values().map(BTreeSet::len).sum::<usize>();
        while let Some(free) =
            left.iter().find(|(_, needs)| needs.iter().all(|need| !left.contains_key(need)))
        {
            left.remove(&free.0.clone());
        }
        assert!(left.is_empty(), "{}: {left:?}", hub.display());
    }
    assert!(edges > 100);
}
