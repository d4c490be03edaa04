//! Loop-invariant code motion: moves out of a loop what is the same in every iteration, such as the factorization of
//! a fixed matrix.

use crate::ir::{Buffers, Condition, Control, Operation, Plan, Step, Variance};
use crate::math::collections::prelude::*;

/// A hoisted statement runs only if the loop would have reached it, so a loop of no iterations still cannot fail.
/// What follows a possible jump stays, and the layout stage makes it run once.
pub fn hoist(plan: &mut Plan<Operation>) {
    visit(&mut plan.body, &plan.names.buffers);
}

fn visit(steps: &mut Vec<Step<Operation>>, buffers: &Buffers) {
    for mut step in std::mem::take(steps) {
        step.bodies_mut().iter_mut().for_each(|body| visit(body, buffers));
        let mut hoisted = match &mut step {
            Step::Nest(control, body) if control.is_loop() => take_invariant(control, body, buffers),
            _ => Vec::new(),
        };
        let runs = match &step {
            Step::Nest(Control::For { start, end, .. }, _) if !hoisted.is_empty() => Some(end - start),
            _ => None,
        };
        hoisted.push(step);
        match runs {
            Some(runs) => steps.push(Step::when(Condition::positive(runs), hoisted)),
            None => steps.add_all(hoisted),
        }
    }
}

/// Takes the invariant steps out of a loop's body.
fn take_invariant(control: &Control, body: &mut Vec<Step<Operation>>, buffers: &Buffers) -> Vec<Step<Operation>> {
    let first_jump = body.iter().position(Step::can_jump).unwrap_or(body.len());
    let variance = Variance::of(control, body, first_jump, buffers);
    body.extract_if(..first_jump, |step| !variance.varies(step)).collected()
}
