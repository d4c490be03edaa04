//! One program at one set of sizes, and the choices that apply to it.

use crate::sizes::Sizes;
use crate::source::{Program, Tiled, Unit};
use slingen_compiler::ir::tile::Statement;
use slingen_compiler::ir::{Names, Version};
use slingen_compiler::synthesize::Database;
use slingen_compiler::tuning::{Backend, Choice, Element, Entry, Table};

/// A program as rustc instantiates it.
pub struct Case<'a> {
    pub program: &'a Program,
    pub plan: &'a Tiled,
    /// Those of the plan, as the page spells them.
    pub names: Names,
    pub table: &'a Table,
    pub sizes: Sizes,
    pub element: Element,
    pub backend: Backend,
    /// The steps that these sizes leave, which the page numbers from 1.
    pub units: Vec<&'a Unit>,
}

impl<'a> Case<'a> {
    /// The position of `unit` in `self.units`.
    pub fn place(&self, unit: &Unit) -> usize {
        self.units.iter().position(|other| std::ptr::eq(*other, unit)).unwrap_or_default()
    }

    /// What rustc picks for `unit`.
    pub fn choice<'u>(&self, unit: &'u Unit) -> (Choice, &'u Version<Statement>) {
        let size = self.sizes.largest(&unit.sides).value;
        let rule = unit.rules.iter().find(|(rule, _)| rule.holds(self.element, self.backend, size));
        let (choice, version) = rule.map_or((Choice::default(), 0), |(rule, version)| (rule.choice, *version));
        (unit.completed(choice), &unit.versions[version])
    }

    /// The entries that hold for `unit`.
    fn entries(&self, unit: &Unit) -> impl Iterator<Item = &'a Entry> {
        let size = self.sizes.largest(&unit.sides).value;
        let entries = unit.form.as_ref().map_or(&[][..], |form| self.table.entries(form));
        entries.iter().filter(move |entry| entry.rule.holds(self.element, self.backend, size))
    }

    fn is_valid(&self, entry: &Entry, unit: &Unit) -> bool {
        let find =
            |name: &str| Database::default().outer_family(&unit.operation, &self.plan.names.buffers)?.variant(name);
        entry.resolve(find).is_some()
    }

    /// Who made the choices for `unit`, in words.
    pub fn chooser(&self, unit: &Unit) -> String {
        let Some(entry) = self.entries(unit).find(|entry| self.is_valid(entry, unit)) else {
            return "the cost model".to_owned();
        };
        let origin = entry.origin.as_ref().map(ToString::to_string).unwrap_or_default();
        origin + &entry.gain.map(|gain| format!(" (measured {gain}% faster)")).unwrap_or_default()
    }
}
