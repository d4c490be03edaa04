//! Loops and branches.
//!
//! Where paths meet, a storage that they write is in its *variable*: each path ends by storing the value that it has
//! named, and a new value then stands for the variable's contents.

use super::facts::Facts;
use super::graph::Ref;
use super::{Rewriter, usage};
use crate::check::{Access, Block, Expr, Lookup, Loop, StorageId};
use crate::ir::{Collect, Condition, Control, Formula, Jump, Number, Operation, Step, falls_through};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Range, Structure};

impl Rewriter<'_> {
    pub(super) fn for_loop(&mut self, inner: &Loop) {
        let Loop { index, step, reversed, .. } = *inner;
        self.repeat(
            Control::For { index, start: inner.start.clone(), end: inner.end.clone(), step, reversed },
            &inner.body,
        );
    }

    pub(super) fn repeat(&mut self, control: Control, body: &Block) {
        let carried = usage::written(self.program, [body]);
        carried.iter().for_each(|storage| self.update_variable(*storage));
        carried.iter().for_each(|storage| self.renew(*storage));
        let known = self.known.clone();
        let outer = std::mem::replace(&mut self.carried, carried);
        self.nest(control, |rewriter| {
            rewriter.statements(&body.statements);
            if falls_through(&rewriter.out) {
                rewriter.store_carried();
            }
        });
        self.known = known;
        std::mem::replace(&mut self.carried, outer).into_iter().for_each(|storage| self.renew(storage));
    }

    /// Ends a pass of the innermost loop.
    fn store_carried(&mut self) {
        self.carried.clone().into_iter().for_each(|storage| self.update_variable(storage));
    }

    pub(super) fn jump(&mut self, jump: Jump) {
        self.store_carried();
        self.out.push(Step::Jump(jump));
    }

    pub(super) fn branch(&mut self, condition: &Condition<Expr>, arms: &[Block; 2]) {
        let condition = condition.map(&mut |expr| {
            let value = self.value(expr);
            self.number(value)
        });
        match condition.decide(&Affine::literal) {
            Some(holds) => self.statements(&arms[usize::from(!holds)].statements),
            None => {
                let mut arms = self.alternatives(arms.each_ref());
                // In the library, the `else` of a test on numbers is a fallback. Only inlined code gains from knowing that.
                let is_fallback = !self.calls.is_empty() && condition.numbers().next().is_some() && arms[1].len() > 1;
                if is_fallback && self.shared.has_closed_forms && falls_through(&arms[1]) {
                    arms[1] = vec![Step::Nest(Control::Rare, std::mem::take(&mut arms[1]))];
                }
                self.out.push(Step::If(condition, arms));
            }
        }
    }

    /// A scalar value as a condition reads it.
    pub(super) fn number(&mut self, value: Ref) -> Number {
        match self.scalar(value) {
            Formula::Constant(constant) => Number::Constant(constant),
            _ => Number::Element(self.whole(value).raw()),
        }
    }

    pub(super) fn lookup(&mut self, Lookup { index, permutation, position, body, .. }: &Lookup) {
        let permutation = self.read(&Access { operand: *permutation, slice: None });
        let entry = self.locate(permutation).raw_slice(&Range::unit(position), &Range::unit(0));
        let [body] = self.alternatives([body]);
        self.out.push(Step::Nest(Control::Entry(*index, entry), body));
    }

    /// The steps of blocks of which exactly one runs. What is proved of a storage at the end of each is kept.
    fn alternatives<const N: usize>(&mut self, blocks: [&Block; N]) -> [Vec<Step<Operation>>; N] {
        let merged = usage::written(self.program, blocks.into_iter().filter(|block| block.falls_through()));
        let (known, before) = (self.known.clone(), self.storages.clone());
        let mut ends: Vec<Vec<Ref>> = Vec::new();
        let arms = blocks.map(|block| {
            let steps = self.collect(|rewriter| {
                rewriter.statements(&block.statements);
                if falls_through(&rewriter.out) {
                    ends.push(merged.iter().map(|storage| rewriter.store_in_variable(*storage)).collected());
                }
            });
            self.known = known.clone();
            before.iter().for_each(|(storage, state)| self.restore(storage, state));
            steps
        });
        for (at, storage) in merged.into_iter().enumerate() {
            self.merge(storage, Vec::of(ends.iter().map(|values| values[at])));
        }
        arms
    }

    /// Makes the storage's variable hold its value, and returns that.
    fn store_in_variable(&mut self, storage: StorageId) -> Ref {
        let value = self.held(storage);
        self.update_variable(storage);
        value
    }

    /// Starts a state of the storage's variable, which holds one of `values`.
    fn merge(&mut self, storage: StorageId, values: Vec<Ref>) {
        let facts =
            values.iter().map(|value| Facts { structure: self.graph.structure(*value), ..self.graph[*value].facts });
        let (Some(facts), Some(first)) = (facts.reduce(Facts::common), values.first()) else { return };
        // A path that has written no slice of a local leaves all of its storage zero.
        let lengths = |value: &Ref| self.graph.shape(*value).map(|side| side.len);
        let is_alike = values.iter().all(|value| lengths(value) == lengths(first));
        // The arms of an `if` agree in shape, if only by a requirement.
        let has_shape = is_alike || self.program.storages[storage].is_branch_value;
        let shape = if has_shape { self.graph.shape(*first) } else { self.shape_of(storage) };
        let facts = if is_alike { facts } else { Facts::from(Structure::General) };
        self.start_state(
            storage,
            shape,
            Facts { is_permutation: self.program.storages[storage].is_permutation, ..facts },
        );
    }
}
