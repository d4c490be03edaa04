//! What rustc makes of a kernel for given sizes, in an optimized build with `std`.

use crate::host::Selection;
use crate::sizes::Sizes;
use crate::source::{Tiled, Unit};
use slingen_compiler::emit::{self, LargeSummary};
use slingen_compiler::ir::tile::Statement;
use slingen_compiler::ir::{BufferId, Version};
use slingen_compiler::math::Dim;
use slingen_compiler::tuning::Choice;
use slingen_target::scratch::Layout;
use slingen_target::version::{CacheBlocking, Workload};
use slingen_target::{Element, Target};
use std::collections::BTreeSet;

pub struct Instantiation<'a> {
    plan: &'a Tiled,
    sizes: &'a Sizes,
    /// Its back end is the one whose code runs, which may be narrower than the selected one.
    pub target: Target,
    scratch_bytes: usize,
}

/// The code that runs for one unit.
pub struct Chosen<'u> {
    pub choice: Choice,
    pub version: &'u Version<Statement>,
    /// If that is the version for large operands, the bytes that it allocates.
    pub large: Option<usize>,
}

impl<'a> Instantiation<'a> {
    pub fn new(plan: &'a Tiled, sizes: &'a Sizes, element: Element, selection: Selection) -> Self {
        let summary = emit::summary(plan);
        let workload = Workload {
            element,
            longest_side: sizes.largest(&Vec::from_iter(summary.sides)).value.max(0) as usize,
            multiplies_matrices: summary.multiplies_matrices,
            matrices_written: summary.matrices_written,
        };
        let target = Target { backend: workload.backend(selection.backend, selection.splits_512_bits), element };
        let this = Self { plan, sizes, target, scratch_bytes: 0 };
        Self { scratch_bytes: this.bytes(&summary.scratch), ..this }
    }

    /// The kernel's scratch, with the temporaries of the orders of products that these sizes choose.
    pub fn all_scratch_bytes(&self) -> usize {
        let buffers = &self.plan.names.buffers;
        let uses = self.sizes.units(&self.plan.body).into_iter().flat_map(|unit| unit.operation.uses());
        let owners = uses.map(|(view, _)| buffers.owner(view.buffer)).filter(|owner| buffers[*owner].is_confined);
        self.scratch_bytes.saturating_add(self.bytes(&Vec::from_iter(BTreeSet::from_iter(owners))))
    }

    pub fn chosen<'u>(&self, unit: &'u Unit) -> Chosen<'u> {
        if let Some(version) = &unit.large {
            let LargeSummary { shapes, cache_bytes, allocated } =
                LargeSummary::new(&unit.operation, version, &self.plan.names);
            let shapes = &Vec::from_iter(shapes.into_iter().map(|shape| self.shape(shape)));
            let bytes = self.bytes(&allocated);
            let allocation = (!allocated.is_empty()).then_some([self.scratch_bytes, bytes]);
            if (CacheBlocking { element: self.target.element, shapes, cache_bytes, allocation }).applies() {
                return Chosen { choice: Choice::default(), version, large: Some(bytes) };
            }
        }
        let (choice, version) = unit.choose(self.target, self.sizes.largest(&unit.sides).value.max(0) as usize);
        Chosen { choice, version, large: None }
    }

    fn shape(&self, shape: [Dim; 2]) -> [usize; 2] {
        shape.map(|side| self.sizes.dim(side).max(0) as usize)
    }

    /// The memory of these buffers, each of which is large enough for all that share it.
    fn bytes(&self, owners: &[BufferId]) -> usize {
        let (buffers, layout) = (&self.plan.names.buffers, Layout::of(self.target.backend));
        let bytes = |owner: &BufferId| {
            let element = if buffers[*owner].holds_indices { size_of::<usize>() } else { self.target.element.bytes() };
            buffers
                .shapes_in(*owner)
                .into_iter()
                .map(|shape| layout.bytes(shape.map(|side| self.sizes.room(side).max(0) as usize), element))
                .max()
        };
        owners.iter().filter_map(bytes).fold(0, usize::saturating_add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source;
    use slingen_compiler::tuning::shipped;
    use std::path::Path;

    #[test]
    fn every_shipped_entry_applies_to_a_program_that_it_is_measured_on() {
        let files = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("shipped")).unwrap();
        let paths = files.map(|file| file.unwrap().path()).filter(|path| path.extension() == Some("la".as_ref()));
        let programs = Vec::from_iter(paths.flat_map(|path| source::programs(&path).unwrap()));
        let plans = Vec::from_iter(programs.iter().map(|program| program.lower(&Default::default()).unwrap()));
        for entry in shipped() {
            let rule = &entry.rule;
            let applies_at = |size: &i64| {
                programs.iter().zip(&plans).any(|(program, plan)| {
                    let sizes = &Sizes::all(&program.checked, &[size.to_string().parse().unwrap()]).unwrap()[0];
                    let mut units = sizes.units(&plan.body).into_iter();
                    units.find(|unit| unit.form.as_ref() == Some(&entry.form)).is_some_and(|unit| {
                        let kernel = Instantiation::new(plan, sizes, rule.element, Selection::named(rule.backend));
                        kernel.target.backend == rule.backend && kernel.chosen(unit).large.is_none()
                    })
                })
            };
            assert!([rule.sizes.start(), rule.sizes.end()].into_iter().any(applies_at), "{entry}");
        }
    }
}
