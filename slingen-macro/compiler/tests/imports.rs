//! The layering of the source: no two files of a module import each other, and `ir` depends on no stage.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// The source folders of the workspace's libraries and tools, from this package.
const SOURCES: [&str; 4] = ["src", "../cli/src", "../oracle/src", "../../slingen-runtime/src"];

const STAGES: [&str; 9] = ["syntax", "check", "library", "rewrite", "layout", "synthesize", "tile", "optimize", "emit"];

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// The text of a file without its unit tests and its comments.
fn code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {").filter(|line| !line.trim().starts_with("//"));
    Vec::from_iter(lines).join("\n")
}

/// The words that follow `prefix` in a path, or stand in the braces after it.
fn names_after(code: &str, prefix: &str) -> BTreeSet<String> {
    let words =
        |text: &str| Vec::from_iter(text.split(|it: char| !it.is_alphanumeric() && it != '_').map(str::to_owned));
    let after = |(at, _): (usize, &str)| match &code[at + prefix.len()..] {
        rest if rest.starts_with('{') => words(rest.split(';').next().unwrap()),
        rest => words(rest.lines().next().unwrap_or_default())[..1].to_vec(),
    };
    code.match_indices(prefix).flat_map(after).filter(|word| !word.is_empty()).collect()
}

/// The pairs of files in `folder` that import each other, directly or through what the module re-exports.
fn cycles(folder: &Path) -> Vec<String> {
    let is_root = folder.ends_with("src");
    let (mut modules, mut found) = (BTreeMap::new(), Vec::new());
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(cycles(&path));
        } else {
            modules.insert(path.file_stem().unwrap().to_string_lossy().into_owned(), code(&path));
        }
    }
    let parent = ["mod", "lib", "main"].iter().find_map(|name| modules.remove(*name)).unwrap_or_default();
    let imports = |from: &str, to: &str| {
        let names = names_after(&modules[from], if is_root { "crate::" } else { "super::" });
        names.contains(to) || !names.is_disjoint(&names_after(&parent, &format!("use {to}::")))
    };
    for (a, b) in modules.keys().flat_map(|a| modules.keys().map(move |b| (a, b))) {
        if a < b && imports(a, b) && imports(b, a) {
            found.push(format!("{}: {a} and {b}", folder.display()));
        }
    }
    found
}

#[test]
fn no_two_files_import_each_other() {
    let found = Vec::from_iter(SOURCES.iter().flat_map(|source| cycles(Path::new(source))));
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn the_ir_depends_on_no_stage() {
    let mut seen = BTreeSet::new();
    files(Path::new("src/ir")).iter().for_each(|file| seen.extend(names_after(&code(file), "crate::")));
    assert!(seen.contains("math") && STAGES.iter().all(|stage| !seen.contains(*stage)), "{seen:?}");
}
