//! Mirrors a symmetric result straight into the memory that it would then be copied to, which saves a pass.

use crate::ir::{Basic, Buffers, Formula, Home, Operation, Plan, Step, remove_marked};
use crate::math::Structure;
use crate::math::collections::prelude::*;

/// Joins each mirroring in place with the copy after it, if that is the last use of its memory.
pub fn mirror_on_copy(plan: &mut Plan<Operation>) {
    let (steps, buffers): (_, &Buffers) = (&mut plan.body, &plan.names.buffers);
    let mut is_joined = vec![false; steps.len()];
    for at in 0..steps.len() {
        let Step::Do(Operation::Basic(Basic::Mirror { target, source })) = &steps[at] else { continue };
        let (owner, source) = (buffers.owner(source.buffer), source.clone());
        let is_user = |later: &usize| steps[*later].uses().iter().any(|(view, _)| buffers.owner(view.buffer) == owner);
        if target.buffer != source.buffer || buffers[owner].home != Home::Scratch {
            continue;
        }
        let [copy] = (at + 1..steps.len()).filter(is_user).take(2).collected::<Vec<_>>()[..] else { continue };
        let Step::Do(Operation::Basic(Basic::Assign { target: home, value: Formula::Read(read) })) = &steps[copy]
        else {
            continue;
        };
        if read.t_if(read.transposed != target.transposed) == *target
            && home.structure == Structure::General
            && home.is_principal()
            && buffers.owner(home.buffer) != owner
        {
            steps[copy] =
                Step::Do(Operation::Basic(Basic::Mirror { target: home.filled_as(Structure::SYMMETRIC), source }));
            is_joined[at] = true;
        }
    }
    remove_marked(steps, is_joined);
}
