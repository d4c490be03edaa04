//! Where the lanes of a batch part. Every lane computes throughout, so a lane's own values must survive the steps that
//! it does not take.

use crate::ir::element::Statement;
use crate::ir::{BufferId, Condition, Control, Plan, Step, walk};
use crate::math::collections::prelude::*;
use crate::math::collections::{SortedMap, SortedSet};

/// How many statements among `steps` write each buffer in lanes, which is outside the work that is done once.
pub fn writes(steps: &[Step<Statement>]) -> SortedMap<BufferId, usize> {
    fn count(steps: &[Step<Statement>], counts: &mut SortedMap<BufferId, usize>) {
        for step in steps {
            match step {
                Step::Do(statement) => {
                    statement.targets().iter().for_each(|place| *counts.entry(place.buffer).or_default() += 1)
                }
                Step::Nest(Control::Once(_), _) => {}
                _ => step.bodies().iter().for_each(|body| count(body, counts)),
            }
        }
    }
    let mut counts = SortedMap::new();
    count(steps, &mut counts);
    counts
}

/// Whether `step` is a loop that one lane may leave, or pass through, before another.
pub fn is_divergent_loop(step: &Step<Statement>) -> bool {
    matches!(step, Step::Nest(control, body) if control.is_loop() && (matches!(control, Control::Loop) || body.iter().any(Step::can_jump)))
}

/// The buffers in which the values of several paths meet, so that a store to them must heed the mask: the variables,
/// and all that are written both within a body that only some lanes run and outside it. `diverges` tells which
/// conditions part the lanes.
pub fn merged(Plan { names, body }: &Plan<Statement>, diverges: &dyn Fn(&Condition) -> bool) -> SortedSet<BufferId> {
    let all = writes(body);
    let mut merged =
        SortedSet::of(all.iter().map(|(buffer, _)| *buffer).filter(|buffer| names.buffers[*buffer].is_variable));
    for step in walk(body) {
        if is_divergent_loop(step) || matches!(step, Step::If(condition, _) if diverges(condition)) {
            for (buffer, count) in step.bodies().iter().flat_map(|body| writes(body)) {
                merged.add_all(all.get(&buffer).is_some_and(|total| count < *total).then_some(buffer));
            }
        }
    }
    merged
}
