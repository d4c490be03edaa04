//! One program at one set of sizes, and the choices that apply to it.

use crate::instantiation::Instantiation;
use crate::sizes::Sizes;
use crate::source::{Program, Tiled, Unit};
use slingen_compiler::ir::Names;
use slingen_compiler::synthesize::Database;
use slingen_compiler::tuning::{Entry, Table};
use slingen_target::Target;

/// A program as rustc instantiates it.
pub struct Case<'a> {
    pub program: &'a Program,
    pub plan: &'a Tiled,
    /// Those of the plan, as the page spells them.
    pub names: Names,
    pub table: &'a Table,
    pub sizes: &'a Sizes,
    pub kernel: Instantiation<'a>,
    /// The steps that these sizes leave, which the page numbers from 1.
    pub units: Vec<&'a Unit>,
}

impl<'a> Case<'a> {
    /// The position of `unit` in `self.units`.
    pub fn place(&self, unit: &Unit) -> usize {
        self.units.iter().position(|other| std::ptr::eq(*other, unit)).unwrap_or_default()
    }

    /// The entries that hold for `unit`.
    fn entries(&self, unit: &Unit) -> impl Iterator<Item = &'a Entry> {
        let size = self.sizes.largest(&unit.sides).value;
        let entries = unit.form.as_ref().map_or(&[][..], |form| self.table.entries(form));
        let Target { backend, element } = self.kernel.target;
        entries.iter().filter(move |entry| entry.rule.holds(element, backend, size))
    }

    fn is_valid(&self, entry: &Entry, unit: &Unit) -> bool {
        let find =
            |name: &str| Database::default().outer_family(&unit.operation, &self.plan.names.buffers)?.variant(name);
        entry.resolve(find).is_some()
    }

    /// Who made the choices for `unit`, in words.
    pub fn chooser(&self, unit: &Unit) -> String {
        if self.kernel.chosen(unit).large.is_some() {
            return "the cost model, with blocks for the cache".to_owned();
        }
        let Some(entry) = self.entries(unit).find(|entry| self.is_valid(entry, unit)) else {
            return "the cost model".to_owned();
        };
        let origin = entry.origin.as_ref().map(ToString::to_string).unwrap_or_default();
        origin + &entry.gain.map(|gain| format!(" (measured {gain}% faster)")).unwrap_or_default()
    }
}
