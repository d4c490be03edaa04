//! The last section: the entries of the user's tables that no step can use, and why.

use super::page::{Page, listed};
use crate::source::Tiled;
use slingen_compiler::check::suggest;
use slingen_compiler::ir::{Step, walk};
use slingen_compiler::synthesize::{Database, Family};
use slingen_compiler::tuning::{self, Entry, Form, Origin, Table};
use std::collections::{BTreeMap, BTreeSet};

/// The entries and the steps of all the programs on the page, whatever their sizes, type and back end.
#[derive(Default)]
pub struct UnusedEntries {
    entries: BTreeSet<Key>,
    /// For each form, the names of the variants of each step that has it.
    variants: BTreeMap<Form, Vec<Vec<String>>>,
}

/// What decides whether the compiler can use an entry.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    origin: Origin,
    form: Form,
    variant: Option<String>,
}

impl UnusedEntries {
    /// Adds a program, and the table of its package.
    pub fn add(&mut self, plan: &Tiled, table: &Table) {
        let key = |Entry { origin, form, variant, .. }: &Entry| {
            Some(Key { origin: origin.clone()?, form: form.clone(), variant: variant.clone() })
        };
        self.entries.extend(table.iter().filter(|entry| !tuning::shipped().contains(entry)).filter_map(key));
        let mut database = Database::default();
        let names = |family: &Family| (0..family.algorithms.len()).map(|at| family.name(at)).collect();
        for step in walk(&plan.body) {
            if let Step::Do(unit) = step
                && let Some(form) = &unit.form
            {
                let family = database.outer_family(&unit.operation, &plan.names.buffers);
                self.variants.entry(form.clone()).or_default().push(family.as_deref().map(names).unwrap_or_default());
            }
        }
    }

    pub fn write(&self, page: &mut Page) {
        let (mut faults, mut others) = (Vec::new(), BTreeMap::<&Form, &Origin>::new());
        for entry in &self.entries {
            if let Some(fault) = self.unknown_form(&entry.form).or_else(|| self.unknown_variant(entry)) {
                faults.push(format!("{} is ignored{fault}", entry.origin));
            } else if !self.variants.contains_key(&entry.form) {
                others.entry(&entry.form).or_insert(&entry.origin);
            }
        }
        if faults.is_empty() && others.is_empty() {
            return;
        }
        page.title("Unused table entries");
        faults.into_iter().for_each(|fault| page.paragraph(fault));
        if !others.is_empty() {
            page.paragraph("No step above has these forms. Their entries can only serve other programs:");
            page.table(others.iter().map(|(form, first)| vec![form.to_string(), first.to_string()]).collect(), &[]);
        }
    }

    /// The end of the sentence "The entry is ignored", if the compiler has no such form.
    fn unknown_form(&self, form: &Form) -> Option<String> {
        if form.is_canonical() || self.variants.contains_key(form) {
            return None;
        }
        let known = self.variants.keys().chain(tuning::shipped().iter().map(|entry| &entry.form)).map(Form::as_str);
        let advice = match suggest::nearest(form.as_str(), known.chain(Form::FIXED)) {
            Some(near) => format!("Did you mean `{near}`?"),
            None => "The section \"Choices\" gives the form of each step.".to_owned(),
        };
        Some(format!(": the compiler has no form `{form}`. {advice}"))
    }

    /// The end of the sentence "The entry is ignored", if a step of its form lacks its variant.
    fn unknown_variant(&self, Key { form, variant, .. }: &Key) -> Option<String> {
        let variant = variant.as_ref()?;
        if Form::FIXED.contains(&form.as_str()) {
            return Some(format!(": `{form}` has no variants, so leave out `variant`."));
        }
        let steps = self.variants.get(form)?;
        let names = steps.iter().find(|names| !names.contains(variant))?;
        let names = listed(&Vec::from_iter(names.iter().map(|name| format!("{name:?}"))));
        let scope = if steps.iter().any(|names| names.contains(variant)) { " for some steps" } else { "" };
        Some(format!("{scope}: `{form}` has no variant {variant:?}, only {names}."))
    }
}
