//! Builds a file of `contenders/suites` as a shared library. Cargo decides what is out of date.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;

use super::Case;
use crate::build::cargo::{Crate, NATIVE, path_dependency};
use crate::build::{built, run, source};
use crate::workload::Precision;

/// The library that a contender is written on.
#[derive(Clone, Copy, PartialEq)]
pub enum Base {
    Slingen,
    SlingenAndRayon,
    Nalgebra,
    Glam,
    Faer,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Flags {
    None,
    Native,
}

impl Base {
    /// The manifest from the dependencies on, and the lock file that has their versions.
    fn manifest(self) -> (String, &'static str) {
        let peer = |dependency: &str| format!("{dependency}\n[profile.release]\ncodegen-units = 1\n");
        match self {
            Self::Slingen => (path_dependency("slingen", ".."), "../Cargo.lock"),
            Self::SlingenAndRayon => (path_dependency("slingen", "..") + "rayon = \"1\"\n", "../Cargo.lock"),
            Self::Nalgebra => {
                (peer(r#"nalgebra = { version = "0.35", default-features = false, features = ["std"] }"#), "Cargo.lock")
            }
            Self::Faer => (
                peer(
                    r#"faer = { version = "0.24", default-features = false, features = ["std", "linalg", "nightly"] }"#,
                ),
                "Cargo.lock",
            ),
            Self::Glam => (
                peer(r#"glam = { version = "0.34", default-features = false, features = ["std", "f64"] }"#),
                "../Cargo.lock",
            ),
        }
    }
}

/// Builds the cases of `file`, which is named without its extension, in each of the precisions.
pub fn build(file: &str, base: Base, flags: Flags, cases: &[Case], precisions: &[Precision]) -> Result<PathBuf> {
    let suffix = if flags == Flags::Native { "_native" } else { "" };
    // The name has the largest size, so that the suites which share a file each keep their build.
    let name = format!("{}_{}{suffix}", file.replace('/', "_"), cases.iter().map(|case| case.n).max().unwrap_or(0));
    let (tables, lock) = base.manifest();
    let package = Crate::contender(&name, &tables, &source(lock), &code(file, cases, precisions))?;

    // With `--target` the flags spare the macro, which is then built only once.
    let (host, target_dir) = (run(Command::new("rustc").args(["--print", "host-tuple"]))?, built("suites"));
    let mut cargo = package.cargo(&["build", "--release", "--target", host.trim()], &target_dir);
    run(cargo.env("RUSTFLAGS", if flags == Flags::Native { NATIVE } else { "" }))?;
    let library = target_dir.join(host.trim()).join("release").join(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}"));

    // A path that has been loaded stands for its first contents, so each build of a run is loaded from its own copy.
    static BUILDS: AtomicUsize = AtomicUsize::new(0);
    let copy = target_dir.join(format!("loaded-{}{DLL_SUFFIX}", BUILDS.fetch_add(1, Ordering::Relaxed)));
    fs::copy(library, &copy)?;
    Ok(copy)
}

fn code(file: &str, cases: &[Case], precisions: &[Precision]) -> String {
    let mut arms = String::new();
    for Case { program, n, k, .. } in cases {
        for bits in precisions.iter().map(|precision| precision.bits()) {
            arms +=
                &format!("    ({program:?}, {bits}, {n}, {k}) => programs::{program}::<f{bits}, {n}, {k}>(input),\n");
        }
    }
    format!(
        "#![allow(non_snake_case, unused)]\n\
         #[path = {:?}]\nmod common;\n\
         #[path = {:?}]\nmod programs;\n\
         bench_abi::export!({file:?}, |key, input| match key {{\n{arms}    _ => Vec::new(),\n}});\n",
        source("contenders/suites/common.rs"),
        source(&format!("contenders/suites/{file}.rs")),
    )
}
