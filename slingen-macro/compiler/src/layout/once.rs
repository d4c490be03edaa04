//! Makes the invariant work that is left in a loop run only once. It stands under a branch or after a jump, where it
//! could not be hoisted because it may fail or go out of range on a path that never reaches it.

use crate::ir::{Buffers, Control, Formula, Operation, Plan, Step, Use, Variance, View};
use crate::math::collections::prelude::*;

/// Puts each such run of steps under a flag that is cleared before the loop.
pub fn run_once(plan: &mut Plan<Operation>) {
    visit(&mut plan.body, &mut plan.names.buffers);
}

fn visit(steps: &mut Vec<Step<Operation>>, buffers: &mut Buffers) {
    for mut step in std::mem::take(steps) {
        if let Step::Nest(control, body) = &mut step
            && control.is_loop()
        {
            let (variance, mut flags) = (Variance::of(control, body, body.len(), buffers), Vec::new());
            guard(body, &variance, buffers, &mut flags);
            steps.add_all(flags.into_iter().map(|flag| Step::Do(Operation::assign(flag, Formula::ZERO))));
        }
        step.bodies_mut().iter_mut().for_each(|body| visit(body, buffers));
        steps.push(step);
    }
}

/// Whether a step does enough work to be worth a flag.
fn is_costly(step: &Step<Operation>) -> bool {
    step.uses().iter().any(|(view, _)| !view.is_scalar())
}

/// Wraps each run of invariant steps, here and in the branches within, and collects the flags.
fn guard(steps: &mut Vec<Step<Operation>>, variance: &Variance, buffers: &mut Buffers, flags: &mut Vec<View>) {
    let is_invariant = |step: &Step<Operation>| !variance.varies(step) && !matches!(step, Step::Jump(_));
    let mut rest = std::mem::take(steps).into_iter().peekable();
    while rest.peek().is_some() {
        let run = Vec::of(std::iter::from_fn(|| rest.next_if(is_invariant)));
        if run.iter().any(is_costly) {
            let flag = buffers.scalar();
            // As variables they keep their memory from one iteration to the next.
            for (view, _) in
                run.iter().flat_map(Step::uses).chain([(&flag, Use::Write)]).filter(|(_, role)| role.writes())
            {
                buffers[view.buffer].is_variable = true;
            }
            flags.push(flag.clone());
            steps.push(Step::Nest(Control::Once(flag), run));
        } else {
            steps.add_all(run);
        }
        if let Some(mut step) = rest.next() {
            if let Step::If(_, arms) = &mut step {
                arms.iter_mut().for_each(|arm| guard(arm, variance, buffers, flags));
            }
            steps.push(step);
        }
    }
}
