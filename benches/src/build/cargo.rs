//! Small generated crates, which list the points to instantiate.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::{built, run, source, write};
use crate::workload::Point;

pub const NATIVE: &str = "-C target-cpu=native";

/// A generated package that is its own workspace.
pub struct Crate {
    name: String,
    pub dir: PathBuf,
}

impl Crate {
    /// Writes the manifest, which ends in `tables`. Dependencies start from the versions in the lock file `lock`.
    pub fn new(name: &str, tables: &str, lock: &Path) -> Result<Self> {
        let dir = built("crates").join(name);
        write(
            &dir.join("Cargo.toml"),
            &format!("[package]\nname = {name:?}\nedition = \"2024\"\n[workspace]\n{tables}"),
        )?;
        fs::copy(lock, dir.join("Cargo.lock"))?;
        Ok(Self { name: name.to_owned(), dir })
    }

    /// A contender's library, with `code` as its source. `tables` continues the table of dependencies.
    pub fn contender(name: &str, tables: &str, lock: &Path, code: &str) -> Result<Self> {
        let abi = path_dependency("bench-abi", "abi");
        let this = Self::new(name, &format!("[lib]\ncrate-type = [\"cdylib\"]\n[dependencies]\n{abi}{tables}"), lock)?;
        write(&this.dir.join("src/lib.rs"), code)?;
        Ok(this)
    }

    /// A cargo command in the crate that takes no flags from the environment.
    pub fn cargo(&self, arguments: &[&str], target_dir: &Path) -> Command {
        let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.args(arguments).arg("--quiet").current_dir(&self.dir).env("CARGO_TARGET_DIR", target_dir);
        cargo.env("RUSTFLAGS", "").env_remove("CARGO_ENCODED_RUSTFLAGS").env_remove("SLINGEN_DISABLE");
        cargo
    }

    /// Builds a contender in release with these variables set, and gives its library.
    pub fn build(&self, target_dir: &Path, variables: &[(&str, &str)]) -> Result<PathBuf> {
        run(self.cargo(&["build", "--release"], target_dir).envs(variables.iter().copied()))?;
        Ok(target_dir.join("release").join(format!("{DLL_PREFIX}{}{DLL_SUFFIX}", self.name.replace('-', "_"))))
    }
}

/// A line of a manifest, for a package at `path` from this one.
pub fn path_dependency(name: &str, path: &str) -> String {
    format!("{name} = {{ path = {:?} }}\n", source(path))
}

/// The code that exports `about`, and answers each point with the instances that `call` spells.
pub fn export(about: &str, points: &[Point], call: impl Fn(Point) -> String) -> String {
    let arm = |&point: &Point| {
        format!("    {:?} => {},\n", (point.program.name(), point.precision.bits(), point.n, point.k), call(point))
    };
    let arms: String = points.iter().map(arm).collect();
    format!("bench_abi::export!({about}, |key, input| match key {{\n{arms}    _ => Vec::new(),\n}});\n")
}
