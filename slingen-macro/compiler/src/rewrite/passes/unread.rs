//! Dead-code elimination: drops the work whose result nobody reads. A test of pivots stays, as its failure is a result.

use crate::ir::{Basic, BufferId, Home, Indices, Operation, Plan, Step};
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;

/// Removes each statement that writes only buffers on which no argument, no test and no jump depends.
pub fn drop_unread(plan: &mut Plan<Operation>) {
    let is_argument = |buffer: &BufferId| matches!(plan.names.buffers[*buffer].home, Home::Argument { .. });
    let mut graph =
        Dependences { sources: HashMap::new(), roots: plan.names.buffers.ids().filter(is_argument).collected() };
    graph.add(&plan.body, &[]);
    let mut is_needed = plan.names.buffers.map(|_| false);
    while let Some(buffer) = graph.roots.pop() {
        is_needed[buffer] = true;
        graph.roots.add_all(graph.sources.remove(&buffer).unwrap_or_default());
    }
    retain(&mut plan.body, &|operation| {
        has_effect(operation) || operation.uses().iter().any(|(view, role)| role.writes() && is_needed[view.buffer])
    });
}

/// Whether an operation can fail or panic.
fn has_effect(operation: &Operation) -> bool {
    operation.can_fail() || matches!(operation, Operation::Basic(Basic::Indices(Indices::Validate(..))))
}

/// Which buffers decide what another one holds, through data or through control flow.
struct Dependences {
    sources: HashMap<BufferId, Vec<BufferId>>,
    /// The buffers that are needed whatever reads them.
    roots: Vec<BufferId>,
}

impl Dependences {
    /// Adds `steps`, which run or not by what the buffers `controls` hold.
    fn add(&mut self, steps: &[Step<Operation>], controls: &[BufferId]) {
        for step in steps {
            match step {
                Step::Do(operation) => {
                    let uses = operation.uses();
                    let reads = uses.iter().filter(|(_, role)| role.reads()).map(|(view, _)| view.buffer);
                    let sources = Vec::of(reads.chain(controls.iter().copied()));
                    if has_effect(operation) {
                        self.roots.add_all(&sources);
                    }
                    for (view, _) in uses.iter().filter(|(_, role)| role.writes()) {
                        self.sources.entry(view.buffer).or_default().add_all(&sources);
                    }
                }
                Step::Require(_) | Step::Jump(_) => self.roots.add_all(controls),
                Step::Nest(..) | Step::If(..) => {
                    let own = step.controlling_views().into_iter().map(|view| view.buffer);
                    let controls = Vec::of(own.chain(controls.iter().copied()));
                    step.bodies().iter().for_each(|body| self.add(body, &controls));
                }
            }
        }
    }
}

fn retain(steps: &mut Vec<Step<Operation>>, is_needed: &dyn Fn(&Operation) -> bool) {
    steps.retain_mut(|step| match step {
        Step::Do(operation) => is_needed(operation),
        Step::Require(_) | Step::Jump(_) => true,
        Step::Nest(..) | Step::If(..) => {
            step.bodies_mut().iter_mut().for_each(|body| retain(body, is_needed));
            step.bodies().iter().any(|body| !body.is_empty())
        }
    });
}
