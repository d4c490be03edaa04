//! What `la_each!` needs at run time.
//!
//! The caller's iterator is read a group of items at a time (`items`). The call site then borrows each item's operands
//! as `try_la!` does, and either runs that problem or puts its pointers in a [`Queue`]. At the last item of the group,
//! a kernel runs all that are queued, one to a lane (`lanes`). Each failure then goes to the `else` block.

mod items;
mod lanes;

pub use core::iter::IntoIterator;
pub use items::{Group, Items, Outcomes, Pins, Problem};
pub use lanes::{Queue, Running};

use crate::operand::Held;
use core::marker::PhantomData;
use slingen_target::lanes::MAX_COPIED;

/// Whether a queue can point at an operand `H`, of which the kernel reads so many rows and columns. Its memory must be
/// that of the item, which outlasts the queue.
#[must_use]
pub const fn can_point_at<H: Held>(is_in_item: bool, rows: usize, columns: usize) -> bool {
    is_in_item && H::IS_IN_PLACE && H::LEN == rows.saturating_mul(columns)
}

/// Whether a queue has room to copy an operand.
#[must_use]
pub const fn can_copy(rows: usize, columns: usize) -> bool {
    rows.saturating_mul(columns) <= MAX_COPIED
}

/// How a batch runs.
pub trait Grouping {
    /// Whether its problems are queued. Otherwise each group is one item, so that LLVM sees a plain loop.
    const IS_QUEUED: bool;
}

/// Uninitialized memory `M` that lasts through a batch, which has the scratch `S` and runs as `G` says.
pub struct State<M, S, G>(*mut M, PhantomData<(S, G)>);

impl<M, S, G> Clone for State<M, S, G> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M, S, G> Copy for State<M, S, G> {}

impl<M, S, G: Grouping> State<M, S, G> {
    /// The memory.
    #[inline(always)]
    #[must_use]
    pub fn get(self) -> *mut M {
        self.0
    }

    /// As [`Grouping::IS_QUEUED`].
    #[inline(always)]
    #[must_use]
    pub fn is_queued(self) -> bool {
        G::IS_QUEUED
    }
}

/// Runs a batch with its state.
#[inline(always)]
pub fn with_state<M, S, G>(batch: impl FnOnce(State<M, S, G>)) {
    crate::with_buffer::<M, S, ()>(
        #[inline(always)]
        |memory| batch(State(memory, PhantomData)),
    );
}
