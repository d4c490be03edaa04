//! What a kernel tells `slingen_target` about itself, in terms of its sizes. The kernel passes it on for rustc to
//! evaluate, and the command-line tool evaluates it for given sizes.

use crate::ir::tile::Statement;
use crate::ir::{BufferId, Names, Operation, Plan, Step, Unit, Version};
use crate::math::Dim;
use crate::math::collections::SortedSet;
use crate::math::collections::prelude::*;
use crate::synthesize::cached_bytes;
use crate::walk::preorder;

/// What decides a kernel's vector width and where its scratch goes.
#[derive(Clone, Debug)]
pub struct Summary {
    /// The buffers that own its scratch.
    pub scratch: Vec<BufferId>,
    /// The sides of its operands and temporaries.
    pub sides: SortedSet<Dim>,
    /// Whether it multiplies matrices.
    pub multiplies_matrices: bool,
    /// How many of its units write a matrix.
    pub matrices_written: usize,
}

impl Summary {
    /// For a kernel whose code refers to the buffers `used`.
    pub(super) fn new(plan: &Plan<Unit<Statement>>, used: &SortedSet<BufferId>) -> Self {
        let buffers = &plan.names.buffers;
        let is_argument = |buffer: &BufferId| buffers[*buffer].home.is_passed();
        let is_used = |buffer: &BufferId| is_argument(buffer) || used.contains(&buffers.owner(*buffer));
        // Only one order of a product runs, and all are much alike.
        let steps =
            preorder(&plan.body, |step| step.bodies().iter().take(if step.is_choice() { 1 } else { 2 }).flatten());
        let units = steps.into_iter().filter_map(|step| match step {
            Step::Do(unit) => Some(unit),
            _ => None,
        });
        Self {
            scratch: used.iter().copied().filter(|buffer| !is_argument(buffer)).collected(),
            sides: buffers.ids().filter(is_used).flat_map(|buffer| buffers[buffer].shape).collected(),
            multiplies_matrices: units.clone().any(|unit| unit.operation.multiplies_matrices()),
            matrices_written: units.filter(|unit| unit.writes_matrix()).count(),
        }
    }
}

/// What decides whether a unit takes its version for large operands.
#[derive(Clone, Debug)]
pub struct LargeSummary {
    /// The shapes of the operands.
    pub shapes: SortedSet<[Dim; 2]>,
    /// The version pays if an operand is larger than this.
    pub cache_bytes: usize,
    /// The buffers that the version puts on the heap.
    pub allocated: Vec<BufferId>,
}

impl LargeSummary {
    /// That of `version`, the large one of `operation`.
    pub fn new(operation: &Operation, version: &Version<Statement>, names: &Names) -> Self {
        Self {
            shapes: operation.uses().iter().map(|(view, _)| view.shape().map(|extent| extent.bound)).collected(),
            cache_bytes: cached_bytes(operation),
            allocated: version.locals.iter().copied().filter(|local| !names.buffers[*local].is_small()).collected(),
        }
    }
}
