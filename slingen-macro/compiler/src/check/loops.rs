//! Loops, and the jumps out of their passes.

use super::names::Meaning;
use super::{Action, Block, Checker, Index, Loop, Statement};
use crate::diagnostic::Location;
use crate::ir::Condition;
use crate::math::collections::prelude::*;
use crate::math::{Affine, IndexId};
use crate::syntax::{self, LoopRange};

impl Checker<'_> {
    pub(super) fn for_loop(&mut self, source: &syntax::Loop, location: &Location) -> Option<Action> {
        let syntax::Loop { index: name, range, body } = source;
        let bounds = self.bounds(range, &name.text);
        let (start, end, step) = bounds.clone().unwrap_or((0.into(), 1.into(), 1));
        let index = self.new_index(&name.text, self.magnitude(&start).max(self.magnitude(&end)).max(1));
        // Steps from the top reach other values than steps from the bottom, so such an index is mirrored.
        let value = if range.from_top { &start + &end - 1 - index } else { index.into() };

        self.enter_loop(body);
        let body = self.block(location, |checker| {
            checker.names.bind(&name.text, if bounds.is_some() { Meaning::Index(value) } else { Meaning::Spoiled });
            checker.local_statements(body);
        });
        self.end_loop(Some((index, &end - &start - 1)));

        self.require(start.clone(), location, &format!("the loop index `{}` starts below zero", name.text))?;
        bounds.map(|_| Action::For(Loop { index, start, end, step, reversed: range.reversed, body }))
    }

    /// An index that the kernel computes, and whose absolute value is at most `magnitude`.
    pub(super) fn new_index(&mut self, name: &str, magnitude: i128) -> IndexId {
        self.magnitudes.push(magnitude);
        self.indices.push(Index { name: name.to_owned(), is_argument: false, is_bool: false })
    }

    /// The start, the end and the step.
    fn bounds(&mut self, range: &LoopRange, name: &str) -> Option<(Affine, Affine, i64)> {
        let (start, end) = (self.index(&range.start), self.index(&range.end));
        let step = match &range.step {
            None => 1,
            Some(step) => match self.index(step)?.literal() {
                Some(step @ 1..) => step,
                _ => {
                    return self
                        .fail(&step.location, format!("the step of `{name}` must be a positive integer literal"));
                }
            },
        };
        Some((start?, end? + i64::from(range.inclusive), step))
    }

    pub(super) fn while_loop(&mut self, test: &syntax::Expr, body: &syntax::Block, at: &Location) -> Option<Action> {
        let (errors, is_complete) = (self.errors.len(), body.all_blocks().iter().all(|block| !block.is_incomplete));
        self.enter_loop(body);
        let body = self.block(at, |checker| {
            let goes_on = checker.condition(test).unwrap_or(Condition::constant(false));
            if checker.loops.last().is_some_and(|frame| frame.has_jump()) {
                checker.report(&test.location, "the condition of a `while` cannot jump: move the jump into the body");
            }
            if goes_on.decide(&Affine::literal) != Some(true) {
                checker.leave_unless(goes_on, test);
            }
            checker.local_statements(body);
        });
        let can_end = self.loops.last().is_some_and(|frame| frame.has_break());
        self.end_loop(None);
        if !can_end && is_complete && self.errors.len() == errors {
            return self.fail(at, "this loop never ends: give it a condition or a `break`");
        }
        Some(Action::Loop(body))
    }

    /// Appends `if !goes_on { break; }`.
    fn leave_unless(&mut self, goes_on: Condition<super::Expr>, test: &syntax::Expr) {
        self.leave_pass(true);
        self.is_reachable = true;
        let leave = Statement { action: Action::Break, location: test.location.clone(), text: "break".to_owned() };
        let arms = [Block { locals: Vec::new(), statements: vec![leave] }, Block::default()];
        self.push_statement(
            Some(Action::If(goes_on.negated(), arms)),
            &test.location,
            format!("if !({})", test.quote()),
        );
    }

    fn enter_loop(&mut self, body: &syntax::Block) {
        if self.loops.is_empty() {
            let target = |statement: &syntax::Statement| statement.target()?.place().map(|place| place.text.clone());
            self.assigned_in_loop = body.all_statements().filter_map(target).collected();
        }
        self.start_loop();
    }

    /// `break`, or else `continue`.
    pub(super) fn jump(&mut self, is_break: bool, at: &Location) -> Option<Action> {
        let (word, action) = if is_break { ("break", Action::Break) } else { ("continue", Action::Continue) };
        match self.leave_pass(is_break) {
            Some(()) => Some(action),
            None if self.calls.is_empty() => self.fail(at, format!("this `{word}` is in no loop of the program")),
            None => self.fail(at, format!("this `{word}` is in no loop of its function")),
        }
    }
}
