//! The table that is being tuned. Its file is only ever replaced whole.

use super::outcome::Outcome;
use crate::report::Mistakes;
use anyhow::{Context, Result};
use slingen_compiler::tuning::{self, Document, Entry, Files};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const HEADER: [&str; 2] = [
    " Choices that `slingen tune` measured. Of the entries that hold for an operation, the first applies.",
    " `gain` is the speed over the default, in percent.",
];

pub struct Store {
    pub path: PathBuf,
    /// Its entries when tuning began.
    pub own: Vec<Entry>,
    /// The entries that apply where it has none.
    pub defaults: Vec<Entry>,
}

impl Store {
    /// Fails now, rather than after the measurements, if the table is malformed or cannot be written.
    pub fn open(path: PathBuf, is_shipped: bool) -> Result<Self> {
        let mut store = Self { own: read(&path)?.entries, path, defaults: Vec::new() };
        tempfile::tempfile_in(directory(&store.path)).with_context(|| store.cannot_write())?;
        if is_shipped {
            // A variant must earn its larger margin anew.
            for entry in &mut store.own {
                (entry.variant, entry.rule.choice.variant) = (None, [None; 2]);
            }
        } else {
            for below in Files::of_package(directory(&store.path)).paths().skip(1) {
                store.defaults.extend(read(&below)?.entries);
            }
            store.defaults.extend_from_slice(tuning::shipped());
        }
        Ok(store)
    }

    /// Merges the winners, and drops the entries that no longer beat the default.
    pub fn save(&self, outcomes: &[Outcome]) -> Result<()> {
        // It is read again, since it may have been edited meanwhile.
        let before = read(&self.path)?;
        let mut document = before.clone();
        for Outcome { target, winner, .. } in outcomes {
            match winner {
                Some(entry) => document.merge(entry.clone()),
                None => document.clear(&target.form, &target.untuned().rule),
            }
        }
        if outcomes.is_empty() || document == before && self.path.exists() {
            return Ok(());
        }
        replace(&self.path, &document.to_string()).with_context(|| self.cannot_write())
    }

    fn cannot_write(&self) -> String {
        format!("cannot write `{}`", self.path.display())
    }
}

fn read(path: &Path) -> Result<Document, Mistakes> {
    let fresh = Document { header: HEADER.map(str::to_owned).into(), ..Document::default() };
    if path.exists() { Ok(Document::read(path)?) } else { Ok(fresh) }
}

fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes beside the file and renames, so that an interruption leaves the old table or the new one.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let (old, manifest) = (fs::metadata(path).ok(), path.with_file_name("Cargo.toml"));
    // A link to a table that several crates share stays a link.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut file = tempfile::Builder::new().make_in(directory(&path), |path| File::create_new(path))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    if let Some(old) = &old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.persist(&path)?;
    if old.is_none() && manifest.is_file() {
        // Kernels that were built without a table watch the manifest in its place.
        File::options().append(true).open(manifest)?.set_modified(SystemTime::now())?;
    }
    Ok(())
}
