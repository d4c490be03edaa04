//! Transposes a product as it is stored, in place of a pass of its own. The shuffles then run beside the next
//! tile's multiplications, and the result is not read back.

use crate::ir::{Basic, BufferId, Buffers, Formula, Home, Operation, Plan, Step, View, remove_marked};
use crate::math::collections::HashMap;
use crate::math::{Arena, Structure};

/// Moves each mirroring of a product, and each transposed copy of one, into the statement that computes it.
pub fn transpose_on_store(plan: &mut Plan<Operation>) {
    let counts = plan.use_counts();
    block(&mut plan.body, &counts, &plan.names.buffers);
}

fn block(steps: &mut Vec<Step<Operation>>, counts: &Arena<BufferId, usize>, buffers: &Buffers) {
    // Where each product that is still as it was stored is computed.
    let mut products: HashMap<BufferId, usize> = HashMap::new();
    let mut is_moved = vec![false; steps.len()];
    for (at, is_moved) in is_moved.iter_mut().enumerate() {
        let (earlier, [step, ..]) = steps.split_at_mut(at) else { break };
        step.bodies_mut().iter_mut().for_each(|body| block(body, counts, buffers));
        if let Some((source, across)) = transposition(step, buffers)
            && let Some(Step::Do(Operation::Basic(producer))) =
                products.remove(&source.buffer).map(|at| &mut earlier[at])
            && let Basic::Assign { target, value } = producer
            && let source = source.t_if(source.transposed != target.transposed)
            && source.raw() == target.raw()
            && source.structure == target.structure
        {
            let across = across.t_if(buffers.has_contiguous_rows(&across) == buffers.has_contiguous_rows(target));
            let is_kept = across.buffer == target.buffer
                || counts[target.buffer] > 2
                || buffers[target.buffer].home != Home::Scratch;
            *producer = Basic::AssignTransposed { target: target.clone(), across, is_kept, value: value.clone() };
            *is_moved = true;
            continue;
        }
        step.uses().iter().filter(|(_, role)| role.writes()).for_each(|(view, _)| _ = products.remove(&view.buffer));
        if let Step::Do(Operation::Basic(Basic::Assign { target, value })) = step
            && value.has_products()
            && !target.is_line()
            && !buffers[target.buffer].is_variable
        {
            products.insert(target.buffer, at);
        }
    }
    remove_marked(steps, is_moved);
}

/// The source and the target of a step that only transposes, into memory that nothing else has used.
fn transposition(step: &Step<Operation>, buffers: &Buffers) -> Option<(View, View)> {
    match step {
        Step::Do(Operation::Basic(Basic::Mirror { target, source })) if target.buffer == source.buffer => {
            Some((source.clone(), target.raw()))
        }
        Step::Do(Operation::Basic(Basic::Assign { target, value: Formula::Read(source) })) => {
            let buffer = &buffers[target.buffer];
            let is_fresh = buffer.home == Home::Scratch && !buffer.is_variable;
            let is_general = [target, source].iter().all(|view| view.structure == Structure::General);
            let is_transposed = buffers.has_contiguous_rows(target) != buffers.has_contiguous_rows(source);
            (is_fresh && is_general && is_transposed).then(|| (source.clone(), target.clone()))
        }
        _ => None,
    }
}
