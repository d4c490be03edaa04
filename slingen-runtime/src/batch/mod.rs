//! What `la_each!` needs at run time.
//!
//! The caller's iterator is read a group of items at a time (`items`). The call site then borrows each item's operands
//! as `try_la!` does, and either runs that problem or puts its pointers in a [`Queue`]. At the last item of the group,
//! a kernel runs all that are queued, one to a lane (`lanes`). Each failure then goes to the `else` block.

mod items;
mod lanes;

pub use items::{Group, Items, Outcomes, Pins, Problem};
pub use lanes::{Queue, Running};
pub use slingen_target::lanes::MAX_COPIED;

use core::marker::PhantomData;

/// Uninitialized memory `M` that lasts through a batch whose kernel has the scratch `S`.
pub struct State<M, S>(*mut M, PhantomData<S>);

impl<M, S> Clone for State<M, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M, S> Copy for State<M, S> {}

impl<M, S> State<M, S> {
    /// The memory.
    #[inline(always)]
    #[must_use]
    pub fn get(self) -> *mut M {
        self.0
    }
}

/// Runs a batch with its state.
#[inline(always)]
pub fn with_state<M, S>(batch: impl FnOnce(State<M, S>)) {
    crate::with_buffer::<M, S, ()>(#[inline(always)] |memory| batch(State(memory, PhantomData)));
}
