//! Blocks, and `if` as a statement and as an expression.

use super::item::Item;
use super::names::Origin;
use super::{Action, Block, Checker, Expr, OperandId, all};
use crate::diagnostic::Location;
use crate::ir::Condition;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Id};
use crate::syntax::{self, Branch, Place};

/// The locals that take the value of an `if`.
pub(super) enum Slot {
    One(OperandId),
    Tuple(Vec<Slot>),
}

impl Checker<'_> {
    /// The block of the statements that `build` appends. The names that it binds go out of scope at its end.
    pub(super) fn block(&mut self, at: &Location, build: impl FnOnce(&mut Self)) -> Block {
        let (scope, flexible, is_conditional) = (self.names.enter(), self.sizes.suspend(), self.is_conditional);
        let (outer, sequences) = (std::mem::take(&mut self.block), self.enter_sequences());
        self.nesting += 1;
        self.deeper(at, |checker| {
            build(checker);
            Some(())
        });
        self.leave_sequences(sequences);
        self.nesting -= 1;
        self.names.leave(scope);
        self.sizes.resume(flexible);
        self.is_conditional = is_conditional;
        std::mem::replace(&mut self.block, outer)
    }

    /// The declarations and statements of a block within the program.
    pub(super) fn local_statements(&mut self, block: &syntax::Block) {
        self.declare_locals(block);
        self.statements(&block.statements);
    }

    /// Appends a branch. `arm` appends the statements for when the condition holds, and for when it does not. Both
    /// are checked even if the condition has a mistake.
    pub(super) fn branch(
        &mut self,
        condition: Option<Condition<Expr>>,
        at: &Location,
        text: &str,
        mut arm: impl FnMut(&mut Self, bool) -> Option<()>,
    ) -> Option<()> {
        let (fork, mut paths, mut outcome) = (self.journal.len(), Vec::new(), Some(()));
        let arms = [true, false].map(|holds| {
            let block = self.block(at, |checker| {
                checker.is_conditional = true;
                outcome = arm(checker, holds).and(outcome);
            });
            paths.add_all(self.back_to(fork));
            block
        });
        self.join_paths(&paths);
        self.is_conditional |= arms.iter().any(Block::can_jump);
        self.append(Action::If(condition?, arms), at, text.to_owned());
        outcome
    }

    pub(super) fn if_statement(&mut self, source: &Branch, at: &Location, text: &str) {
        let condition = self.condition(&source.condition);
        self.branch(condition, at, text, |checker, holds| {
            checker.local_statements(&source.arms[usize::from(!holds)]);
            Some(())
        });
    }

    /// The value of an `if`. Unless it `may_write`, its arms write only their own locals, so that the order in which
    /// the expression around it is evaluated does not matter.
    pub(super) fn choice(&mut self, source: &Branch, at: &Location, may_write: bool) -> Option<Item> {
        let (condition, text) = (self.condition(&source.condition), format!("if {}", source.condition.quote()));
        let (fork, first_local) = (self.journal.len(), self.operands.len());
        let item = self.select(condition, at, &text, |checker, holds| {
            let arm = &source.arms[usize::from(!holds)];
            checker.local_statements(arm);
            match &arm.value {
                _ if !checker.is_reachable => Some(None),
                Some(value) => checker.whole_item(value).map(|item| Some((value, item))),
                None if arm.all_blocks().iter().any(|block| block.is_incomplete) => None,
                None if holds => {
                    checker.fail(at, "this `if` has no value if its condition holds: end the block in one")
                }
                None => checker.fail(at, "this `if` has no value if its condition fails: give it an `else` with one"),
            }
        })?;
        let is_outer = |operand: &OperandId| operand.index() < first_local || self.memory(*operand).place.is_some();
        match self.journal[fork..].iter().map(|(operand, _)| *operand).find(is_outer).filter(|_| !may_write) {
            Some(written) => {
                let name = self.name(written);
                self.fail(at, format!("this `if` writes `{name}` in the middle of an expression: name it with `let`"))
            }
            None => Some(item),
        }
    }

    /// Appends a branch whose arms each give a value with its source, or else jump away, and returns that value.
    pub(super) fn select<'s>(
        &mut self,
        condition: Option<Condition<Expr>>,
        at: &Location,
        text: &str,
        mut arm: impl FnMut(&mut Self, bool) -> Option<Option<(&'s syntax::Expr, Item)>>,
    ) -> Option<Item> {
        let (mut first, mut storages) = (None, Vec::new());
        self.branch(condition, at, text, |checker, holds| {
            let Some((source, item)) = arm(checker, holds)? else { return Some(()) };
            if first.is_none() {
                let locals = checker.block.locals.len();
                first = Some((source, checker.slot_for(&item, at)?));
                storages = checker.block.locals.split_off(locals);
            }
            let (first, slot) = first.as_ref()?;
            checker.fill(slot, [first, source], item)
        })?;
        self.block.locals.add_all(storages);
        match first {
            Some((_, slot)) => Some(self.contents(&slot, at)),
            None => self.fail(at, "no branch of this `if` has a value"),
        }
    }

    fn slot_for(&mut self, item: &Item, at: &Location) -> Option<Slot> {
        if let Item::Tuple(parts) = item {
            return all(parts, |part| self.slot_for(part, at)).map(Slot::Tuple);
        }
        // The name hides no other.
        let scope = self.names.enter();
        let operand = self.local_for(&Place::made_up("choice", at), Origin::Let, item);
        self.names.leave(scope);
        let memory = &mut self.memories[self.operands[operand?].operand.storage];
        // Arms that give different permutations, or a permutation and a matrix, meet as matrices.
        (memory.is_branch_value, memory.is_permutation) = (true, false);
        operand.map(Slot::One)
    }

    /// Ends an arm by storing its value. `sources` are the values of the first arm that has one, and of this arm.
    fn fill(&mut self, slot: &Slot, sources @ [first, source]: [&syntax::Expr; 2], item: Item) -> Option<()> {
        let (at, text) = (&source.location, source.quote());
        match (slot, self.contents(slot, at), item) {
            (Slot::Tuple(slots), _, Item::Tuple(parts)) if slots.len() == parts.len() => {
                all(slots.iter().zip(parts), |(slot, part)| self.fill(slot, sources, part)).map(drop)
            }
            (Slot::One(operand), Item::Truth(_), item @ Item::Truth(_)) => self.store(*operand, item, at, &text),
            (Slot::One(operand), Item::Numbers(held), Item::Numbers(value)) => {
                let value = self.numbers(value);
                self.same_shape([(first, &held), (source, &value)], "they cannot be the values of one `if`", at)?;
                // The memory is as large as the bounds of the first value, whose slices this arm has not checked.
                for side in [&held.rows, &held.columns].into_iter().filter(|_| !std::ptr::eq(first, source)) {
                    let message = format!("`{text}` is larger than what `{}` is a slice of", first.quote());
                    self.require(Affine::from(side.bound) - &side.len, at, &message)?;
                }
                self.store(*operand, Item::Numbers(value), at, &text)
            }
            (_, held, item) => {
                let (first, held, own) = (first.quote(), held.noun(), item.noun());
                self.fail(
                    at,
                    format!("`{first}` is {held} and `{text}` is {own}, so they cannot be the values of one `if`"),
                )
            }
        }
    }

    fn contents(&mut self, slot: &Slot, at: &Location) -> Item {
        match slot {
            Slot::One(operand) => self.held(*operand, at),
            Slot::Tuple(slots) => Item::Tuple(slots.iter().map(|slot| self.contents(slot, at)).collected()),
        }
    }
}
