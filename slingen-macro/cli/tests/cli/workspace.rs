//! Which workspace's table a package reads. Cargo itself checks each expectation.

use crate::{CHOLESKY, command, stdout};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

const PACKAGE: &str = "[package]\nname = 'user'\nedition = '2024'\n";

/// Directories with a manifest and a table each, outside this repository's workspace.
struct Layout(TempDir);

impl Layout {
    fn new(manifests: &[(&str, &str)]) -> Self {
        let layout = Self(TempDir::new().unwrap());
        for (directory, manifest) in manifests {
            // `explain` names every entry that it reads and cannot use.
            let entry = format!("{{ form = 'from({directory})', type = 'f64', backend = 'avx', sizes = 1 }}");
            let table = format!("version = 1\nentries = [{entry}]");
            fs::create_dir_all(layout.path(directory).join("src")).unwrap();
            let files = [("Cargo.toml", *manifest), ("slingen-tuning.toml", &table), ("src/lib.rs", "")];
            for (name, text) in files.into_iter().chain([("p.la", CHOLESKY)]) {
                fs::write(layout.path(directory).join(name), text).unwrap();
            }
        }
        layout
    }

    fn path(&self, directory: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(directory)
    }

    fn cargo_home(&self) -> PathBuf {
        self.path("w/home")
    }

    /// The directory of the other table that `package` reads, or else `package`.
    fn our_root(&self, package: &str) -> PathBuf {
        let mut explain = command(&self.path(package), "explain p.la");
        let page = stdout(explain.env("CARGO_HOME", self.cargo_home()).output().unwrap());
        let mut tables = page.split("`from(").skip(1).filter_map(|rest| rest.split(')').next());
        self.path(tables.find(|directory| *directory != package).unwrap_or(package))
    }

    fn cargos_root(&self, package: &str) -> PathBuf {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["locate-project", "--workspace", "--message-format=plain"]).current_dir(self.path(package));
        let manifest = stdout(cargo.env("CARGO_HOME", self.cargo_home()).output().unwrap());
        Path::new(manifest.trim_end()).parent().unwrap().to_owned()
    }
}

/// Asserts that the last of `manifests` belongs to the workspace in `root`.
#[track_caller]
fn assert_root(manifests: &[(&str, &str)], root: &str) {
    let (layout, package) = (Layout::new(manifests), manifests[manifests.len() - 1].0);
    assert_eq!(layout.cargos_root(package), layout.path(root), "cargo, in {manifests:?}");
    assert_eq!(layout.our_root(package), layout.path(root), "slingen, in {manifests:?}");
}

#[test]
fn a_workspace_is_found_however_its_manifest_is_spelled() {
    for manifest in [
        "[workspace]\nmembers = ['a']",
        "[ \"workspace\" ] # all\nmembers = [\n  'a*', # every one\n]",
        "workspace.members = ['a']",
        "workspace = { members = ['''a'''], metadata = { on = 2020-01-01 00:00:00, by = 1.5 } }",
    ] {
        assert_root(&[("w", manifest), ("w/a", PACKAGE)], "w");
    }
    let quoted = "[package]\nname = 'outer'\ndescription = '''\n[workspace]\n'''";
    assert_root(&[("w", quoted), ("w/a", PACKAGE)], "w/a");
}

#[test]
fn an_excluded_package_is_outside_unless_members_names_it() {
    for (lists, root) in [
        ("exclude = ['a/b']", "w/a/b"),
        ("exclude = ['./a/']", "w/a/b"),
        ("members = ['a/*']\nexclude = ['a/b']", "w/a/b"),
        ("members = ['a/b']\nexclude = ['a']", "w"),
        ("members = ['a/*']\nexclude = ['a/b*', 'a/bc']", "w"),
    ] {
        assert_root(&[("w", &format!("[workspace]\n{lists}")), ("w/a/b", PACKAGE)], root);
    }
    let (outer, inner) = ("[workspace]\nmembers = ['v/a']", "[workspace]\nexclude = ['a']");
    assert_root(&[("w", outer), ("w/v", inner), ("w/v/a", PACKAGE)], "w");
}

#[test]
fn a_package_may_name_its_workspace_or_be_one() {
    let named = "package = { name = 'user', workspace = '../w' }";
    assert_root(&[("w", "[workspace]\nmembers = ['../a']"), ("a", named)], "w");
    let parent = "package.name = 'parent'\npackage.workspace = '../w'";
    assert_root(&[("w", "[workspace]\nmembers = ['../a', '../a/b']"), ("a", parent), ("a/b", PACKAGE)], "w");
    assert_root(&[("w", "[workspace]"), ("w/a", &format!("{PACKAGE}[workspace]"))], "w/a");
}

#[test]
fn a_dependency_does_not_read_its_consumers_table() {
    for package in ["w/home/registry/src/index/user-1.0.0", "w/target/package/user-1.0.0"] {
        assert_root(&[("w", "[workspace]"), (package, PACKAGE)], package);
    }
    let (checkout, member) = ("w/home/git/checkouts/user", "w/home/git/checkouts/user/a");
    assert_root(&[("w", "[workspace]"), (checkout, "[workspace]\nmembers = ['a']"), (member, PACKAGE)], checkout);

    // Cargo looks for no workspace of a vendored crate, so it cannot be asked.
    let layout = Layout::new(&[("w", "[workspace]"), ("w/vendor/user", PACKAGE)]);
    fs::write(layout.path("w/vendor/user/.cargo-checksum.json"), "{}").unwrap();
    assert_eq!(layout.our_root("w/vendor/user"), layout.path("w/vendor/user"));
}
