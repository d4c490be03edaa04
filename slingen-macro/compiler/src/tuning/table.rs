//! The entries of all files, by form.

use super::{Choice, Form, Rule};
use crate::math::collections::SortedMap;
use crate::math::collections::prelude::*;
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

/// One line of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// What it is for.
    pub form: Form,
    /// Where it applies, and what it chooses.
    pub rule: Rule,
    /// The name of the outer loop's algorithm. A file holds no place in a family, as places may change.
    pub variant: Option<String>,
    /// How much faster than the default it was measured to be, in percent.
    pub gain: Option<u32>,
    /// The comments that stand with it, each without its `#`.
    pub comments: Vec<String>,
    /// Where it was read.
    pub origin: Option<Origin>,
}

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    /// The file's path, or what it is called.
    pub file: Arc<str>,
    /// From 1.
    pub line: usize,
}

impl Display for Origin {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}, line {}", self.file, self.line)
    }
}

impl Entry {
    /// An entry that says nothing but `rule`.
    pub fn new(form: Form, rule: Rule) -> Self {
        Self { form, rule, variant: None, gain: None, comments: Vec::new(), origin: None }
    }

    /// The rule, with the place that `find` gives its variant. If there is no such variant the entry is void, since
    /// its other choices were measured with it.
    pub fn resolve(&self, find: impl FnOnce(&str) -> Option<usize>) -> Option<Rule> {
        let Some(name) = &self.variant else { return Some(self.rule.clone()) };
        let choice = Choice { variant: [Some(find(name)?), self.rule.choice.variant[1]], ..self.rule.choice };
        Some(Rule { choice, ..self.rule.clone() })
    }
}

/// Entries by form. Of those that hold, the first applies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table {
    entries: SortedMap<Form, Vec<Entry>>,
}

impl Table {
    /// Adds a rule after those that the form has.
    pub fn push(&mut self, form: Form, rule: Rule) {
        self.add_all([Entry::new(form, rule)]);
    }

    /// The entries of all forms.
    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.entries.values().flatten()
    }

    /// The entries for `form`.
    pub fn entries(&self, form: &Form) -> &[Entry] {
        self.entries.get(form).map_or(&[], Vec::as_slice)
    }
}

impl AddAll<Entry> for Table {
    fn add_all(&mut self, entries: impl IntoIterator<Item = Entry>) {
        for entry in entries {
            self.entries.entry(entry.form.clone()).or_default().push(entry);
        }
    }
}

impl FromItems<Entry> for Table {
    fn of(entries: impl IntoIterator<Item = Entry>) -> Self {
        let mut table = Self::default();
        table.add_all(entries);
        table
    }
}

impl FromIterator<Entry> for Table {
    fn from_iter<I: IntoIterator<Item = Entry>>(entries: I) -> Self {
        Self::of(entries)
    }
}
