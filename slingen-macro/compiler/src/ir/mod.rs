//! The intermediate representation (IR) that the stages hand on, with its printer and its verifier.
//!
//! A [`Plan`] is control flow around statements on buffers. The control flow is the same in every stage, and the
//! statements are lowered: from [`Operation`]s, to [`Unit`]s of blocked [`Statement`]s, to units of
//! [tiles](tile::Statement). This module depends on no stage.

mod batch;
mod buffer;
mod condition;
pub mod element;
mod elementary;
mod equation;
mod formula;
mod invariance;
mod names;
mod operation;
#[cfg(feature = "tools")]
mod print;
mod step;
pub mod tile;
mod transfer;
mod unit;
mod uses;
#[cfg(feature = "tools")]
pub mod verify;
mod view;

pub use batch::{OwnOperand, Roles};
pub use buffer::{Buffer, BufferId, Buffers, Home, StorageId};
pub use condition::{Condition, Junction, Number, Relation};
pub use elementary::{Constant, Map, Zip};
pub use equation::{Equation, Factor, Hlac, Operand, Slot, Term};
pub use formula::{Axis, Formula, Product, Splice};
pub(crate) use invariance::Variance;
pub use names::{Index, Names, Size};
pub use operation::{Basic, Indices, Operation, Reduction, Reflectors};
#[cfg(feature = "tools")]
pub use print::{Context, Print};
pub(crate) use step::remove_marked;
pub use step::{Blocks, Collect, Control, Failure, Grain, Jump, Pivot, Requirement, Source, Step, falls_through, walk};
pub use transfer::{Element, Transfer};
pub use unit::{Statement, Unit, Version};
pub use uses::Use;
pub use view::View;

use crate::math::Arena;

/// A program whose statements are `L`s. Each stage from rewrite on has its own `L`.
#[derive(Clone, Debug)]
pub struct Plan<L> {
    /// What the statements refer to.
    pub names: Names,
    /// The statements.
    pub body: Vec<Step<L>>,
}

impl Plan<Operation> {
    /// How often each buffer is read or written.
    pub(crate) fn use_counts(&self) -> Arena<BufferId, usize> {
        let mut counts = self.names.buffers.map(|_| 0);
        self.body.iter().flat_map(Step::uses).for_each(|(view, _)| counts[view.buffer] += 1);
        counts
    }
}
