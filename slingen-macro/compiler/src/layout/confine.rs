//! Finds the temporaries of each order of a product, so that only the order which the sizes choose needs memory.

use crate::ir::{BufferId, Buffers, Home, Operation, Plan, Step, walk};
use crate::math::Arena;

/// Marks each buffer that only one arm of such a choice uses, and that need not outlast it.
pub fn confine(plan: &mut Plan<Operation>) {
    let (buffers, mut total) = (&mut plan.names.buffers, None);
    for arm in walk(&plan.body).into_iter().filter(|step| step.is_choice()).flat_map(Step::bodies) {
        if walk(arm).into_iter().any(Step::is_choice) {
            continue;
        }
        let (total, own) = (total.get_or_insert_with(|| counts(&plan.body, buffers)), counts(arm, buffers));
        let uses = || arm.iter().flat_map(Step::uses).map(|(view, _)| view.buffer);
        for buffer in uses().filter(|buffer| own[*buffer] == total[*buffer]) {
            let lasts = uses().any(|other| buffers.owner(other) == buffer && buffers[other].is_variable);
            buffers[buffer].is_confined = buffers[buffer].home == Home::Scratch && !lasts;
        }
    }
}

/// How often `steps` use the memory that each buffer owns.
fn counts(steps: &[Step<Operation>], buffers: &Buffers) -> Arena<BufferId, usize> {
    let mut counts = buffers.map(|_| 0);
    steps.iter().flat_map(Step::uses).for_each(|(view, _)| counts[buffers.owner(view.buffer)] += 1);
    counts
}
