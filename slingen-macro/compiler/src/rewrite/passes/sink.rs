//! Tail duplication: the one reader of a product whose order the sizes choose moves into each of its arms, where
//! fusion can then join the two.

use crate::ir::{Basic, BufferId, Operation, Step, Use};
use crate::math::Arena;

/// Moves each such reader in `steps` that directly follows its product. `counts` are then those within one arm.
pub fn sink_readers(steps: &mut Vec<Step<Operation>>, counts: &mut Arena<BufferId, usize>) {
    let mut at = 0;
    while at < steps.len() {
        if let [choice, Step::Do(reader @ Operation::Basic(Basic::Assign { value, .. })), ..] = &steps[at..]
            && choice.is_choice()
            && let Some((result, arms)) = result(std::slice::from_ref(choice))
            && counts[result] == arms + 1
            && value.uses().iter().any(|(view, role)| view.buffer == result && *role == Use::Element)
        {
            let reader = reader.clone();
            steps.remove(at + 1);
            steps[at].bodies_mut().iter_mut().for_each(|arm| append(arm, &reader));
            counts[result] = 2;
        }
        steps[at].bodies_mut().iter_mut().for_each(|body| sink_readers(body, counts));
        at += 1;
    }
}

/// The buffer that each arm of a choice ends by writing, and the number of arms.
fn result(steps: &[Step<Operation>]) -> Option<(BufferId, usize)> {
    match steps.last()? {
        choice @ Step::If(_, [then, otherwise]) if choice.is_choice() => {
            let ((first, some), (second, others)) = (result(then)?, result(otherwise)?);
            (first == second).then_some((first, some + others))
        }
        Step::Do(Operation::Basic(Basic::Assign { target, .. })) => Some((target.buffer, 1)),
        _ => None,
    }
}

fn append(steps: &mut Vec<Step<Operation>>, reader: &Operation) {
    match steps.last_mut() {
        Some(choice) if choice.is_choice() => choice.bodies_mut().iter_mut().for_each(|arm| append(arm, reader)),
        _ => steps.push(Step::Do(reader.clone())),
    }
}
