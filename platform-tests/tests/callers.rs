//! The expansion suits any crate, whatever its edition and its lint levels. These tests run cargo on the files in
//! `callers/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const EDITIONS: [&str; 4] = ["2015", "2018", "2021", "2024"];

/// A package whose program is `source`.
fn package(name: &str, edition: &str, source: &str) -> PathBuf {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("callers/{name}-{edition}"));
    let features = if cfg!(feature = "nalgebra") { &["nalgebra"][..] } else { &[] };
    let manifest = format!(
        "[package]\nname = \"{name}-{edition}\"\nedition = {edition:?}\n[workspace]\nresolver = \"3\"\n\
         [dependencies]\nslingen = {{ path = {checkout:?}, features = {features:?} }}\n[profile.dev]\ndebug = false\n"
    );
    fs::create_dir_all(root.join("src")).unwrap();
    fs::write(root.join("Cargo.toml"), manifest).unwrap();
    fs::write(root.join("src/main.rs"), source).unwrap();
    fs::copy(checkout.join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
    root
}

/// Whether cargo succeeded, and its messages, one to a line.
fn cargo(root: &Path, action: &str, flags: &[String]) -> (bool, String) {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([action, "--quiet", "--color=never", "--message-format=short", "--"]).args(flags).current_dir(root);
    let output = cargo.env("CARGO_TARGET_DIR", root.join("../target")).output().unwrap();
    (output.status.success(), String::from_utf8_lossy(&output.stderr).into_owned())
}

/// Flags that turn on every lint of rustc and of clippy.
fn every_lint() -> Vec<String> {
    let help = Command::new("rustc").args(["-W", "help"]).output().unwrap().stdout;
    let help = String::from_utf8(help).unwrap();
    let allowed = help.lines().filter_map(|line| match Vec::from_iter(line.split_whitespace())[..] {
        [name, "allow", ..] => Some(name),
        _ => None,
    });
    let groups = ["clippy::pedantic", "clippy::nursery", "clippy::restriction"];
    allowed.chain(groups).map(|lint| format!("-W{lint}")).collect()
}

#[test]
fn programs_run_in_every_edition() {
    for edition in EDITIONS {
        let root = package("runs", edition, include_str!("../callers/strict.rs"));
        // A check expands to less, and must leave nothing of that to the build.
        for action in ["check", "run"] {
            let (is_ok, messages) = cargo(&root, action, &[]);
            assert!(is_ok && messages.is_empty(), "{action}, {edition}: {messages}");
        }
    }
}

#[test]
fn errors_are_ours_in_every_edition() {
    for edition in EDITIONS {
        let (_, messages) = cargo(&package("mistaken", edition, include_str!("../callers/mistaken.rs")), "check", &[]);
        let errors = Vec::from_iter(messages.lines().filter(|line| line.starts_with("src")));
        assert_eq!(errors.len(), 2, "{edition}: {messages}");
        assert!(errors[0].contains(":9:27: error: there is no function `nrom`"), "{edition}: {messages}");
        assert!(errors[1].contains(":10:") && errors[1].contains("`x`"), "{edition}: {messages}");
    }
}

#[test]
fn no_lint_fires_on_a_program() {
    let source = include_str!("../callers/strict.rs");
    // Only an optimized build has all of the code, and only an old edition has the lints for migration.
    for (edition, level) in [("2015", 0), ("2024", 3)] {
        let flags = [every_lint(), vec![format!("-Copt-level={level}")]].concat();
        let root = package("linted", edition, source);
        // Any array at all is then too large.
        fs::write(root.join("clippy.toml"), "array-size-threshold = 0\n").unwrap();
        let (is_ok, messages) = cargo(&root, "clippy", &flags);
        assert!(is_ok, "{edition}: {messages}");
        let line_of = |message: &str| message.strip_prefix("src")?.split(':').nth(1)?.parse::<usize>().ok();
        let is_on_program = |message: &&str| match line_of(message) {
            Some(line) => {
                ["la! {", "la_each! {"].iter().any(|call| source.lines().nth(line - 1).unwrap().contains(call))
            }
            None => message.contains(".rs:"),
        };
        assert!(messages.lines().any(|message| line_of(message).is_some()), "the caller's own code trips some");
        assert_eq!(Vec::from_iter(messages.lines().filter(is_on_program)), [""; 0], "{edition}");
    }
}
