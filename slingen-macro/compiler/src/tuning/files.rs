//! Where tables are found.

use super::workspace::{self, MANIFEST};
use super::{Document, Entry, Table};
use crate::diagnostic::Diagnostic;
use crate::math::collections::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// The name of a user's table.
pub const FILE_NAME: &str = "slingen-tuning.toml";

/// The entries that come with the compiler. A test makes sure that their file parses.
pub fn shipped() -> &'static [Entry] {
    static SHIPPED: LazyLock<Document> =
        LazyLock::new(|| Document::parse("the shipped table", include_bytes!("../../tuning.toml")).unwrap_or_default());
    &SHIPPED.entries
}

/// The places where a package may have tables.
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// The package's directory, and then its workspace's.
    directories: Vec<PathBuf>,
}

impl Files {
    /// Those of the package in the directory `root`.
    pub fn of_package(root: &Path) -> Self {
        let root = std::path::absolute(root).unwrap_or_else(|_| root.to_owned());
        let workspace = workspace::root(&root);
        Self { directories: [root].into_iter().chain(workspace).collected() }
    }

    /// The paths of the tables, whether or not they exist. The first takes precedence.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.directories.iter().map(|directory| directory.join(FILE_NAME))
    }

    /// The entries of the tables that exist, and then the shipped ones.
    ///
    /// # Errors
    /// As [`Document::read`].
    pub fn load(&self) -> Result<Table, Diagnostic> {
        let mut table = Table::default();
        for path in self.paths().filter(|path| path.exists()) {
            table.add_all(Document::read(&path)?.entries);
        }
        table.add_all(shipped().iter().cloned());
        Ok(table)
    }

    /// The files whose change must rebuild the kernels. Cargo cannot watch a file that does not exist, so the
    /// manifest beside it stands in for it: `slingen tune` touches that when it creates a table.
    pub fn watched(&self) -> Vec<PathBuf> {
        let stand_in =
            |table: PathBuf| [table.clone(), table.with_file_name(MANIFEST)].into_iter().find(|path| path.is_file());
        self.paths().filter_map(stand_in).collected()
    }
}
