//! The plan: a program over buffers, with no inverse, no chain of products and no name left.

mod buffer;
mod equation;
mod formula;
mod operation;
mod print;
mod step;
mod view;

pub use buffer::{Buffer, BufferId, Buffers, Home};
pub use equation::{Equation, Factor, Hlac, Operand, Slot, Term};
pub use formula::{Axis, Constant, Formula, Map, Product, Splice, Zip};
pub use operation::{Basic, Indices, Operation, Reduction, Reflectors, Source, Use};
pub use print::{Context, Print};
pub(crate) use step::remove_marked;
pub use step::{Blocks, Collect, Control, Grain, Step, walk};
pub use view::View;

use crate::check::{Index, Size};
use crate::math::{Arena, IndexId, SizeId};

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

/// The sizes, indices and buffers of a [`Plan`].
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// The const generics of the kernel.
    pub sizes: Arena<SizeId, Size>,
    /// The user's indices, then those of generated loops.
    pub indices: Arena<IndexId, Index>,
    /// All memory.
    pub buffers: Buffers,
}

impl Names {
    /// A new index for a generated loop.
    pub fn index(&mut self, name: &str) -> IndexId {
        self.indices.push(Index { name: name.to_owned(), is_argument: false })
    }
}
