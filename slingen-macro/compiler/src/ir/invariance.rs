//! Which steps of a loop compute the same in every iteration.

use super::{Basic, BufferId, Buffers, Control, Formula, Jump, Operation, Step, View, falls_through, walk};
use crate::math::collections::HashSet;
use crate::math::collections::prelude::*;
use crate::math::{Affine, IndexId};

/// What differs from one iteration of a loop to the next. No buffers may share memory yet.
pub struct Variance {
    /// The loop's index, if it has one.
    indices: Vec<IndexId>,
    /// The buffers that an iteration may leave with other contents.
    changing: HashSet<BufferId>,
}

fn written(steps: &[Step<Operation>]) -> HashSet<BufferId> {
    steps.iter().flat_map(Step::uses).filter(|(_, role)| role.writes()).map(|(view, _)| view.buffer).collected()
}

impl Variance {
    /// That of the loop `control` around `body`. The steps of `body` from position `pinned` on count as varying.
    pub fn of(control: &Control, body: &[Step<Operation>], pinned: usize, buffers: &Buffers) -> Self {
        let variables = written(body).into_iter().filter(|buffer| buffers[*buffer].is_variable);
        Self::spread_from(control.indices(), variables.chain(written(&body[pinned..])).collected(), body)
    }

    /// That of any repetition of `body` in which `indices` and the buffers `changing` are known to vary.
    pub fn spread_from(indices: Vec<IndexId>, changing: HashSet<BufferId>, body: &[Step<Operation>]) -> Self {
        let mut variance = Self { indices, changing };
        loop {
            let before = variance.changing.len();
            variance.spread(body);
            if variance.changing.len() == before {
                return variance;
            }
        }
    }

    /// Marks what the varying steps write. The result of a varying branch varies, but a buffer that lives within one
    /// of its arms need not.
    fn spread(&mut self, steps: &[Step<Operation>]) {
        for step in steps {
            match step {
                _ if !self.varies(step) => {}
                Step::If(_, arms) => {
                    let reaching_end = arms.iter().filter(|arm| falls_through(arm)).map(|arm| written(arm));
                    self.changing.add_all(reaching_end.reduce(|first, second| &first & &second).unwrap_or_default());
                    arms.iter().for_each(|arm| self.spread(arm));
                }
                _ => self.changing.add_all(written(std::slice::from_ref(step))),
            }
        }
    }

    /// Whether a step of the loop must run in each iteration that reaches it.
    pub fn varies(&self, step: &Step<Operation>) -> bool {
        let moves = |view: &View| {
            [&view.rows, &view.columns].iter().any(|it| self.moves(&it.start) || self.moves(&it.extent.len))
        };
        step.can_jump()
            || walk(std::slice::from_ref(step)).into_iter().any(|inner| self.has_moving_integer(inner))
            || step.uses().iter().any(|(view, _)| self.changing.contains(&view.buffer) || moves(view))
    }

    fn moves(&self, affine: &Affine) -> bool {
        affine.indices().any(|index| self.indices.contains(&index))
    }

    /// Whether the step itself, apart from its views and its bodies, depends on an index.
    fn has_moving_integer(&self, step: &Step<Operation>) -> bool {
        match step {
            Step::Require(requirement) => self.moves(&requirement.value),
            Step::Nest(Control::For { start, end, .. }, _) => self.moves(start) || self.moves(end),
            Step::Nest(..) => false,
            Step::If(condition, _) => condition.integers().any(|value| self.moves(value)),
            Step::Jump(jump) => matches!(jump, Jump::Fail(pivot) if self.moves(&pivot.row)),
            Step::Do(Operation::Basic(Basic::Reduce { shape, .. })) if shape.iter().any(|it| self.moves(&it.len)) => {
                true
            }
            Step::Do(Operation::Basic(Basic::Transfer(transfer))) => {
                transfer.indices().iter().any(|index| self.moves(index))
            }
            Step::Do(operation) => operation.formula().is_some_and(|formula| self.has_moving_part(formula)),
        }
    }

    fn has_moving_part(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Integer(value) => self.moves(value),
            Formula::Splice(splice) if self.moves(&splice.at) => true,
            Formula::Spread(_, row) => self.has_moving_part(row),
            _ => formula.parts().into_iter().any(|part| self.has_moving_part(part)),
        }
    }
}
