//! The root of a package's workspace, found as cargo finds it.

use super::toml::{self, Pair, Value, lookup};
use crate::syntax::{file, limits};
use std::path::{Component, Path, PathBuf};

pub const MANIFEST: &str = "Cargo.toml";

/// Where `cargo package` unpacks a crate to verify it.
const PACKAGE_DIRECTORY: &str = "target/package";

/// The files with which cargo marks the top of a downloaded and of a vendored dependency.
const DEPENDENCY_MARKS: [&str; 2] = [".cargo-ok", ".cargo-checksum.json"];

/// The directory of the workspace of the package in the absolute directory `package`, if that is another directory.
pub fn root(package: &Path) -> Option<PathBuf> {
    let (package, cargo_home) = (normalize(package), cargo_home());
    for directory in package.ancestors().take_while(|directory| !directory.ends_with(PACKAGE_DIRECTORY)) {
        if let Some(root) = Manifest::read(directory).and_then(|manifest| manifest.root_for(&package)) {
            return (root != package).then_some(root);
        }
        // What lies above a dependency belongs to its consumer.
        let is_cargo_home = cargo_home.is_some() && directory.canonicalize().ok() == cargo_home;
        if is_cargo_home || DEPENDENCY_MARKS.iter().any(|mark| directory.join(mark).exists()) {
            break;
        }
    }
    None
}

struct Manifest<'a> {
    directory: &'a Path,
    pairs: Vec<Pair>,
}

impl<'a> Manifest<'a> {
    /// Mistakes in a manifest are left for cargo to report.
    fn read(directory: &'a Path) -> Option<Self> {
        let bytes = file::read(&directory.join(MANIFEST), limits::FILE_BYTES).ok()?;
        Some(Self { directory, pairs: toml::parse(&file::decode(&bytes)).pairs })
    }

    /// The root that this manifest gives to a package in or below its directory: itself, or the one that it names.
    fn root_for(&self, package: &Path) -> Option<PathBuf> {
        if lookup(&self.pairs, &["workspace"]).is_some() {
            let is_excluded = self.lists("exclude", package) && !self.lists("members", package);
            return (package == self.directory || !is_excluded).then(|| self.directory.to_owned());
        }
        // `[project]` is the old name of `[package]`.
        match &["package", "project"].iter().find_map(|table| lookup(&self.pairs, &[table, "workspace"]))?.value {
            Value::Text(path) => Some(normalize(&self.directory.join(path))),
            _ => None,
        }
    }

    /// Whether the list `workspace.key` names `package` or a directory above it. Cargo expands no globs for this.
    fn lists(&self, key: &str, package: &Path) -> bool {
        let Some(Value::Array(items)) = lookup(&self.pairs, &["workspace", key]).map(|list| &list.value) else {
            return false;
        };
        let covers = |path: &str| package.join(MANIFEST).starts_with(self.directory.join(path));
        items.iter().any(|item| matches!(&item.value, Value::Text(path) if covers(path)))
    }
}

fn cargo_home() -> Option<PathBuf> {
    let named = std::env::var_os("CARGO_HOME").filter(|home| !home.is_empty()).map(PathBuf::from);
    named.or_else(|| Some(std::env::home_dir()?.join(".cargo")))?.canonicalize().ok()
}

/// Resolves `..` without following symbolic links, as cargo does.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            normal.pop();
        } else {
            normal.push(component);
        }
    }
    normal
}
