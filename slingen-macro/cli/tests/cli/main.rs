//! The command, run as a user runs it.

mod built;
mod explain;
mod package;
mod usage;
mod workspace;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const CHOLESKY: &str = "Mat S(n,n) <In, UpSym, PD>; Mat R(n,n) <Out, UpTri>;\nR^T*R = S;\n";

/// A package of its own, with only these files and its manifest.
fn package(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli").join(name);
    let _ = fs::remove_dir_all(&root);
    let manifest = "[package]\nname = \"user\"\nedition = \"2024\"\n[workspace]\n";
    for (file, text) in [("Cargo.toml", manifest), ("src/lib.rs", "")].iter().chain(files) {
        fs::create_dir_all(root.join(file).parent().unwrap()).unwrap();
        fs::write(root.join(file), text).unwrap();
    }
    root
}

fn command(root: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_slingen"));
    command.args(arguments.split_whitespace()).current_dir(root).env_remove("SLINGEN_DISABLE").env("NO_COLOR", "1");
    command
}

fn slingen(root: &Path, arguments: &str) -> Output {
    command(root, arguments).output().unwrap()
}

/// The standard output of a command that succeeded.
#[track_caller]
fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The standard error of a command that ended with `code`.
#[track_caller]
fn stderr(output: Output, code: i32) -> String {
    let text = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(code), "{text}");
    text
}

/// Asserts that `text` holds each of `parts`, however it is spaced and wrapped.
#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in parts {
        assert!(words.contains(part), "`{part}` is not in:\n{text}");
    }
}
