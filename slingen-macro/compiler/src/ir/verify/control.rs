//! Follows every path through a plan: each buffer is written before it is read, each index is in scope, and each
//! jump has a loop to leave.

use super::{Checked, Stage, ensure};
use crate::diagnostic::{Diagnostic, Location};
use crate::ir::{BufferId, Control, Jump, Names, Operation, Plan, Step, View, falls_through};
use crate::math::collections::SortedSet;
use crate::math::collections::prelude::*;
use crate::math::{Affine, IndexId};
use proc_macro2::Span;

/// The owners of the memory that has been written on every path to some point, or `None` if no path leads there.
type Written = Option<SortedSet<BufferId>>;

fn meet(a: Written, b: Written) -> Written {
    a.into_iter().chain(b).reduce(|a, b| &a & &b)
}

/// Checks the control flow of `plan`, and each statement by `check`, which also gets the indices in scope.
pub(super) fn follow<L>(
    plan: &Plan<L>,
    stage: Stage,
    operation: fn(&L) -> &Operation,
    check: &dyn Fn(&L, &[IndexId]) -> Checked,
) -> Result<(), Diagnostic> {
    let names = &plan.names;
    let arguments = names.buffers.ids().filter(|buffer| names.buffers[*buffer].home.is_passed());
    let indices = names.indices.ids().filter(|index| names.indices[*index].is_argument).collected();
    let location = Location::at(Span::call_site());
    let mut walk = Walk {
        names,
        operation,
        check,
        indices,
        written: Some(arguments.collected()),
        exits: Vec::new(),
        choices: 0,
        location,
    };
    walk.steps(&plan.body)
        .map_err(|fault| Diagnostic::internal(&walk.location, format!("after the {stage} stage, {fault}")))
}

/// The integers that a view depends on.
pub(super) fn integers(view: &View) -> [&Affine; 4] {
    [&view.rows.start, &view.rows.extent.len, &view.columns.start, &view.columns.extent.len]
}

/// The integers that a step depends on, apart from those of its statement and of its bodies.
pub(super) fn controlling_integers<L>(step: &Step<L>) -> Vec<&Affine> {
    let own = match step {
        Step::Require(requirement) => vec![&requirement.value],
        Step::Nest(Control::For { start, end, .. }, _) => vec![start, end],
        Step::Nest(Control::Blocks(blocks), _) => vec![&blocks.extent.len],
        Step::If(condition, _) => condition.integers().collected(),
        Step::Jump(Jump::Fail(pivot)) => vec![&pivot.row],
        _ => Vec::new(),
    };
    own.into_iter().chain(step.controlling_views().into_iter().flat_map(integers)).collected()
}

/// Checks that every index in `integers` is among `indices`.
pub(super) fn in_scope<'a>(
    integers: impl IntoIterator<Item = &'a Affine>,
    indices: &[IndexId],
    names: &Names,
) -> Checked {
    let stray = integers.into_iter().flat_map(Affine::indices).find(|index| !indices.contains(index));
    stray.map_or(Ok(()), |index| Err(format!("the index `{}` is used outside its scope", names.indices[index].name)))
}

struct Walk<'a, L> {
    names: &'a Names,
    operation: fn(&L) -> &Operation,
    check: &'a dyn Fn(&L, &[IndexId]) -> Checked,
    indices: Vec<IndexId>,
    written: Written,
    /// For each open loop, what is written at all of its `break`s.
    exits: Vec<Written>,
    /// How many choices of an order are open.
    choices: usize,
    /// That of the latest statement.
    location: Location,
}

impl<L> Walk<'_, L> {
    fn steps(&mut self, steps: &[Step<L>]) -> Checked {
        for (at, step) in steps.iter().enumerate() {
            ensure(falls_through(&steps[..at]), || "a step follows a jump".to_owned())?;
            in_scope(controlling_integers(step), &self.indices, self.names)?;
            step.controlling_views().into_iter().try_for_each(|view| self.read(view))?;
            match step {
                Step::Do(statement) => self.statement(statement)?,
                Step::Require(_) => {}
                Step::Nest(control, body) => self.nest(control, body)?,
                Step::If(_, [then, otherwise]) => {
                    let before = self.written.clone();
                    self.choices += usize::from(step.is_choice());
                    self.steps(then)?;
                    let after_then = std::mem::replace(&mut self.written, before);
                    self.steps(otherwise)?;
                    self.choices -= usize::from(step.is_choice());
                    self.written = meet(after_then, self.written.take());
                    if let Some(written) = self.written.as_mut().filter(|_| step.is_choice()) {
                        written.retain(|buffer| !self.names.buffers[*buffer].is_confined);
                    }
                }
                Step::Jump(Jump::Fail(_)) => self.written = None,
                Step::Jump(jump) => {
                    let exit = self.exits.last_mut().ok_or("a jump stands in no loop")?;
                    *exit = meet(exit.take(), self.written.take().filter(|_| *jump == Jump::Break));
                }
            }
        }
        Ok(())
    }

    fn nest(&mut self, control: &Control, body: &[Step<L>]) -> Checked {
        ensure(!matches!(control, Control::Blocks(_)), || "a loop over blocks stands outside a unit".to_owned())?;
        let (outer, before) = (self.indices.len(), self.written.clone());
        self.indices.add_all(control.indices());
        self.exits.add_all(control.is_loop().then_some(None));
        self.steps(body)?;
        self.indices.truncate(outer);
        if control.is_loop() {
            let at_breaks = self.exits.pop().flatten();
            // A loop over an index may not run at all.
            self.written = if matches!(control, Control::Loop) { at_breaks } else { before };
        }
        Ok(())
    }

    fn statement(&mut self, statement: &L) -> Checked {
        let operation = (self.operation)(statement);
        self.location = operation.location(&self.names.buffers);
        let uses = operation.uses();
        in_scope(uses.iter().flat_map(|(view, _)| integers(view)), &self.indices, self.names)?;
        uses.iter().filter(|(_, role)| role.reads()).try_for_each(|(view, _)| self.read(view))?;
        let is_confined =
            |(view, _): &(&View, _)| self.names.buffers[self.names.buffers.owner(view.buffer)].is_confined;
        ensure(self.choices > 0 || !uses.iter().any(is_confined), || {
            "a temporary of one order is used outside it".to_owned()
        })?;
        if let Some(written) = &mut self.written {
            written.add_all(
                uses.iter().filter(|(_, role)| role.writes()).map(|(it, _)| self.names.buffers.owner(it.buffer)),
            );
        }
        (self.check)(statement, &self.indices)
    }

    fn read(&self, view: &View) -> Checked {
        let is_written = self.written.as_ref().is_none_or(|it| it.contains(&self.names.buffers.owner(view.buffer)));
        ensure(is_written, || format!("`{}` is read before it is written", self.names.show(&view.buffer)))
    }
}
