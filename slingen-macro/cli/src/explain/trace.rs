//! Follows the control flow of a plan for given sizes, without its numbers.

use crate::sizes::Sizes;
use slingen_compiler::ir::{Blocks, BufferId, Condition, Control, Grain, Jump, Step, falls_through};
use slingen_compiler::math::Dim;
use slingen_compiler::math::{Affine, Id, IndexId, Symbol};
use std::collections::HashSet;

/// The steps of counting after which it is given up: a few seconds' worth.
const PATIENCE: i64 = 300_000_000;

/// Counting would take too long. It is also what the counts are kept from overflowing by.
pub struct TooLong;

pub type Counted<T = ()> = Result<T, TooLong>;

/// The values of the sizes, and of the indices at one point of a run.
pub struct Trace<'a> {
    pub sizes: &'a Sizes,
    indices: Vec<i64>,
    /// ν, for a loop over blocks of one register.
    pub lanes: i64,
    patience: i64,
    /// The jump that has ended the current pass.
    jump: Option<Jump>,
    /// The flags of the steps that run once, and have.
    done: HashSet<BufferId>,
}

impl<'a> Trace<'a> {
    /// For a plan that has `indices` indices.
    pub fn new(sizes: &'a Sizes, indices: usize) -> Self {
        let mut values: Vec<i64> = sizes.indices.values().copied().collect();
        values.resize(indices, 0);
        Self { sizes, indices: values, lanes: 4, patience: PATIENCE, jump: None, done: HashSet::new() }
    }

    pub fn of(&self, affine: &Affine) -> i64 {
        affine.evaluate(|symbol| match symbol {
            Symbol::Size(size) => self.sizes.dim(Dim::Size(size)),
            Symbol::Derived(size) => self.sizes.dim(Dim::Derived(size)),
            Symbol::Index(index) => self.indices[index.index()],
        })
    }

    pub fn bind(&mut self, index: IndexId, value: i64) {
        self.indices[index.index()] = value;
    }

    pub fn spend(&mut self, steps: i64) -> Counted {
        self.patience -= steps.clamp(1, PATIENCE + 1);
        if self.patience < 0 { Err(TooLong) } else { Ok(()) }
    }

    /// Calls `visit` each time that a statement runs.
    ///
    /// What depends on data is settled so: a `while` makes one pass, no pivot needs an exchange of rows, and a branch
    /// takes its [usual arm](Self::usual_arm).
    pub fn steps<L>(&mut self, steps: &[Step<L>], visit: &mut dyn FnMut(&mut Self, &L) -> Counted) -> Counted {
        for step in steps {
            if self.jump.is_some() {
                break;
            }
            self.spend(1)?;
            match step {
                Step::Do(statement) => visit(self, statement)?,
                Step::Require(_) => {}
                Step::Nest(control, body) => self.nest(control, &mut |trace| trace.steps(body, visit))?,
                Step::If(condition, arms) => self.steps(self.usual_arm(condition, arms), visit)?,
                Step::Jump(jump) => self.jump = Some(jump.clone()),
            }
        }
        Ok(())
    }

    /// The arm that the indices choose, or else one that does not jump, or else the one for when the condition, without
    /// a `!` before it, holds.
    fn usual_arm<'s, L>(&self, condition: &Condition, arms: &'s [Vec<Step<L>>; 2]) -> &'s [Step<L>] {
        let holds = condition.decide(&|value| Some(self.of(value))).unwrap_or(
            match arms.each_ref().map(|arm| falls_through(arm)) {
                [then, otherwise] if then != otherwise => then,
                _ => !matches!(condition, Condition::Not(_)),
            },
        );
        &arms[usize::from(!holds)]
    }

    fn nest(&mut self, control: &Control, body: &mut dyn FnMut(&mut Self) -> Counted) -> Counted {
        match control {
            Control::For { index, start, end, step, reversed } => {
                let (start, count) = (self.of(start), (self.of(end) - self.of(start) + step - 1).div_euclid(*step));
                for pass in 0..count {
                    self.bind(*index, start + step * if *reversed { count - 1 - pass } else { pass });
                    self.spend(1).and_then(|()| body(self))?;
                    if self.jump.take().is_some_and(|jump| jump != Jump::Continue) {
                        break;
                    }
                }
                Ok(())
            }
            Control::Blocks(blocks) => self.blocks(blocks, body),
            Control::Loop => body(self).map(|()| self.jump = None),
            Control::Once(flag) if self.done.insert(flag.buffer) => body(self),
            Control::Once(_) | Control::Rare => Ok(()),
            Control::Largest(index, _) | Control::Entry(index, _) => {
                self.bind(*index, 0);
                body(self)
            }
        }
    }

    pub fn blocks(&mut self, blocks: &Blocks, body: &mut dyn FnMut(&mut Self) -> Counted) -> Counted {
        let (start, len, total) = (blocks.start, blocks.len, self.of(&blocks.extent.len));
        let grain = if blocks.grain == Grain::Register { self.lanes } else { self.sizes.dim(blocks.grain.bound()) };
        (0..total).step_by(grain as usize).try_for_each(|at| {
            self.bind(start, at);
            self.bind(len, grain.min(total - at));
            self.spend(1).and_then(|()| body(self))
        })
    }
}
