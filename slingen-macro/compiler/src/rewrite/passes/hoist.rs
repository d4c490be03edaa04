//! Moves out of a loop what is the same in every iteration, such as the factorization of a fixed matrix.

use crate::ir::{Basic, BufferId, Buffers, Control, Formula, Operation, Plan, Step, Use, View};
use crate::math::{Affine, IndexId};
use std::collections::HashSet;

/// Hoisted statements run only if the loop does, so a loop of no iterations still cannot fail.
pub fn hoist(plan: &mut Plan<Operation>) {
    visit(&mut plan.body, &plan.names.buffers);
}

fn visit(steps: &mut [Step<Operation>], buffers: &Buffers) {
    for step in steps {
        let Step::Nest(control, body) = step else { continue };
        visit(body, buffers);
        let Control::For { index, start, end, .. } = control else { continue };
        let runs = &*end - &*start;
        let varies = variance(body, *index, buffers);
        if varies.iter().all(|varies| *varies) {
            continue;
        }
        let (inside, before): (Vec<_>, Vec<_>) = std::mem::take(body).into_iter().zip(varies).partition(|step| step.1);
        let steps = |marked: Vec<(Step<Operation>, bool)>| marked.into_iter().map(|step| step.0).collect::<Vec<_>>();
        let mut guarded = steps(before);
        guarded.push(Step::Nest(control.clone(), steps(inside)));
        *step = Step::Nest(Control::If(runs), guarded);
    }
}

fn has_moving_splice(formula: &Formula, moves: &dyn Fn(&Affine) -> bool) -> bool {
    match formula {
        Formula::Splice(splice) if moves(&splice.at) => true,
        Formula::Spread(_, row) => has_moving_splice(row, moves),
        _ => formula.parts().into_iter().any(|part| has_moving_splice(part, moves)),
    }
}

/// For each step of a loop's body, whether it must stay there.
fn variance(body: &[Step<Operation>], index: IndexId, buffers: &Buffers) -> Vec<bool> {
    let moves = |affine: &Affine| affine.indices().any(|other| other == index);
    let view_moves =
        |view: &View| [&view.rows, &view.columns].iter().any(|range| moves(&range.start) || moves(&range.extent.len));
    let uses: Vec<_> = body.iter().map(Step::uses).collect();
    let is_moving = |(step, uses): (&Step<Operation>, &Vec<(&View, Use)>)| match step {
        Step::Require(requirement) => moves(&requirement.value),
        Step::Nest(Control::For { .. } | Control::If(_), _) => true,
        Step::Do(Operation::Basic(Basic::Reduce { shape, .. })) if shape.iter().any(|side| moves(&side.len)) => true,
        Step::Do(operation) if operation.formula().is_some_and(|formula| has_moving_splice(formula, &moves)) => true,
        _ => uses.iter().any(|(view, role)| view_moves(view) || role.writes() && buffers[view.buffer].is_variable),
    };
    let mut varies: Vec<bool> = body.iter().zip(&uses).map(is_moving).collect();
    let mut changing: HashSet<BufferId> = HashSet::new();
    loop {
        let before = changing.len();
        for (varies, uses) in varies.iter_mut().zip(&uses) {
            *varies |= uses.iter().any(|(view, _)| changing.contains(&view.buffer));
            if *varies {
                changing.extend(uses.iter().filter(|(_, role)| role.writes()).map(|(view, _)| view.buffer));
            }
        }
        if changing.len() == before {
            return varies;
        }
    }
}
