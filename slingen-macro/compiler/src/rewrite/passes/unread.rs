//! Drops the work whose result nobody reads. A test of pivots stays: its failure is a result.

use crate::ir::{Basic, BufferId, Home, Indices, Operation, Plan, Step, walk};
use std::collections::HashMap;

/// Removes each statement that writes only buffers on which no argument and no test depends.
pub fn drop_unread(plan: &mut Plan<Operation>) {
    let mut sources: HashMap<BufferId, Vec<BufferId>> = HashMap::new();
    let is_argument = |buffer: &BufferId| matches!(plan.names.buffers[*buffer].home, Home::Argument { .. });
    let mut pending: Vec<BufferId> = plan.names.buffers.ids().filter(is_argument).collect();
    for step in walk(&plan.body) {
        let uses = match step {
            Step::Do(operation) => operation.uses(),
            Step::Nest(control, _) if control.view().is_some() => step.uses(),
            Step::Nest(..) | Step::Require(_) => continue,
        };
        let reads = || uses.iter().filter(|(_, role)| role.reads()).map(|(view, _)| view.buffer);
        if matches!(step, Step::Do(operation) if operation.can_fail()) {
            pending.extend(reads());
        }
        for (view, _) in uses.iter().filter(|(_, role)| role.writes()) {
            sources.entry(view.buffer).or_default().extend(reads());
        }
    }
    let mut is_needed = plan.names.buffers.map(|_| false);
    while let Some(buffer) = pending.pop() {
        is_needed[buffer] = true;
        pending.extend(sources.remove(&buffer).unwrap_or_default());
    }
    retain(&mut plan.body, &|operation| {
        operation.can_fail()
            || matches!(operation, Operation::Basic(Basic::Indices(Indices::Validate(..))))
            || operation.uses().iter().any(|(view, role)| role.writes() && is_needed[view.buffer])
    });
}

fn retain(steps: &mut Vec<Step<Operation>>, is_needed: &dyn Fn(&Operation) -> bool) {
    steps.retain_mut(|step| match step {
        Step::Do(operation) => is_needed(operation),
        Step::Require(_) => true,
        Step::Nest(_, body) => {
            retain(body, is_needed);
            !body.is_empty()
        }
    });
}
