//! Statements, and the caller's operands.
//!
//! Those are written at the very end, after all that can fail; the layout stage then removes the copies that protect
//! nothing.

use super::Rewriter;
use super::graph::{Node, Ref};
use crate::check::{Access, Action, Home, Statement, StorageId};
use crate::ir::{self, Basic, BufferId, Control, Formula, Indices, Jump, Pivot, Source, Step, View, falls_through};
use crate::math::{Id, Range, Structure};

/// How many `let` names in a row may wait to be computed. It bounds the recursion.
const MOST_DEFERRED: usize = 8;

impl Rewriter<'_> {
    /// Gives each of the caller's operands a buffer, and its value on entry.
    pub(super) fn enter(&mut self) {
        for (id, storage) in self.program.storages.iter().filter(|(_, storage)| storage.home != Home::Local) {
            let preserved = matches!(storage.home, Home::Caller { preserved: true, .. });
            let view = self.memory_for(id);
            self.names.buffers[view.buffer].home = ir::Home::Argument { storage: id, preserved };
            self.storages[id].argument = Some(view.clone());
            if storage.home != Home::Tail {
                let value = self.graph.stored(self.shape_of(id), self.plain_facts(id));
                self.known.place(value, &view);
                self.storages[id].value = Some(value);
                if let Some(roles) = &self.shared.roles {
                    self.shared.is_same_in_batch.insert(value.id, !roles.varies(id));
                }
                if storage.is_permutation && storage.is_read_on_entry {
                    self.basic(Basic::Indices(Indices::Validate(view, storage.name.clone())));
                }
            }
        }
    }

    /// Writes the results to the caller's memory.
    pub(super) fn leave(&mut self) {
        let is_result = |home| matches!(home, Home::Caller { written: true, .. } | Home::Tail);
        let (mut results, mut sequences) = (Vec::new(), Vec::new());
        for (id, storage) in self.program.storages.iter().filter(|(_, storage)| is_result(storage.home)) {
            if storage.is_sequence {
                sequences.push(id);
                continue;
            }
            let (Some(argument), held) = (self.storages[id].argument.clone(), self.held(id)) else { continue };
            let value = self.graph.part(held, self.storages[id].unfinished);
            let mut view = self.stored_form(value, &argument);
            if let ir::Home::Argument { storage, .. } = self.names.buffers[view.buffer].home
                && is_result(self.program.storages[storage].home)
            {
                view = self.snapshot(&view);
            }
            results.push((argument, view));
        }
        results.iter().for_each(|(argument, view)| self.copy(argument, view));
        sequences.into_iter().for_each(|id| self.commit(id));
    }

    /// Rewrites the statements, as far as a path leads.
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            if !falls_through(&self.out) {
                return;
            }
            if self.calls.is_empty() {
                self.source = Source::new(&statement.location, &statement.text);
            }
            let first_buffer = self.names.buffers.len();
            self.deferred = 0;
            self.statement(statement);
            self.blame(first_buffer, statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.action {
            Action::Assign { target, value } => {
                let value = self.assigned_value(target, value);
                let is_symmetric =
                    self.graph.structure(value).is_symmetric() && self.written_structure(target).is_symmetric();
                if self.program.operands[target.operand].properties.structure == Structure::SYMMETRIC && !is_symmetric {
                    self.shared.asymmetric.insert(statement);
                }

                self.write(target, value);
            }
            Action::Solve { unknowns, left, right } => self.equation(unknowns, left, right),
            Action::For(inner) => self.for_loop(inner),
            Action::Loop(body) => self.repeat(Control::Loop, body),
            Action::If(condition, arms) => self.branch(condition, arms),
            Action::Lookup(lookup) => self.lookup(lookup),
            Action::Fetch(element, local) => self.fetch(element, local),
            Action::Put { element, value, is_undoable } => self.put(element, value, *is_undoable),
            Action::Break => self.jump(Jump::Break),
            Action::Continue => self.jump(Jump::Continue),
            Action::Fail(failure, row) => {
                let pivot = Pivot { failure: *failure, ..self.source.pivot(false, row, false) };
                self.out.push(Step::Jump(Jump::Fail(pivot)));
            }
            Action::Require(requirement) => self.out.push(Step::Require(requirement.clone())),
        }
    }

    /// Records `statement` as the origin of the buffers from `first` on, and of the caller's memory that it writes.
    fn blame(&mut self, first: usize, statement: &Statement) {
        if !self.calls.is_empty() {
            return;
        }
        let storages = statement.action.targets().iter().map(|target| self.program.operands[target.operand].storage);
        let arguments = storages.filter_map(|storage| self.storages[storage].argument.as_ref()).map(|view| view.buffer);
        for buffer in (first..self.names.buffers.len()).map(BufferId::at).chain(arguments) {
            self.names.buffers[buffer].origin.get_or_insert_with(|| statement.location.clone());
        }
    }

    /// The structure that is computed when `access` is written.
    pub(super) fn written_structure(&self, access: &Access) -> Structure {
        match self.program.operands[access.operand].properties.structure {
            _ if access.slice.as_ref().is_some_and(|[rows, columns]| rows != columns) => Structure::General,
            Structure::SYMMETRIC => Structure::UPPER_SYMMETRIC,
            structure => structure,
        }
    }

    pub(super) fn write(&mut self, target: &Access, value: Ref) {
        let operand = &self.program.operands[target.operand];
        let id = operand.storage;
        if let Some(ranges) = target.slice.as_ref().filter(|_| !self.usage[id].is_one_block()) {
            let value = self.graph.part(value, self.written_structure(target));
            let structure = self.written_structure(&Access { slice: None, ..*target });
            return self.write_slice(id, structure, ranges, value);
        }
        let structure = self.written_structure(target);
        let value = self.promised(value, structure, operand);
        self.clamp_variances(value);
        let value = self.settle_blocks(value);
        if self.storages[id].unfinished != structure {
            self.storages[id].unfinished = Structure::General;
        }
        let waits = self.usage[id].can_wait(self.graph.has_inverse(value))
            && !self.known.has(value)
            && !self.graph.is_volatile(value)
            && self.deferred < MOST_DEFERRED;
        if !waits {
            let view = self.keep(value);
            if !self.program.storages[id].is_branch_value {
                self.names.buffers[view.buffer].name.get_or_insert_with(|| operand.name.clone());
            }
        }
        let state = &mut self.storages[id];
        (state.value, state.deferred) = (Some(value), if waits { self.deferred + 1 } else { 0 });
    }

    /// Computes a value now, into memory that nothing overwrites.
    pub(super) fn keep(&mut self, value: Ref) -> View {
        let mut view = self.locate(value);
        if self.names.buffers[view.buffer].is_variable {
            view = self.snapshot(&view);
            self.known.place(value, &view);
        }
        view
    }

    /// Names the memory of a full coefficient after the storage that holds it, for the error if it stops a derivation.
    pub(super) fn name_after_holder(&mut self, mut value: Ref, view: &View) {
        if self.is_triangular(value) {
            return;
        }
        while let Node::Signed(of, _) | Node::Part(of, _) = self.graph[value].node {
            value = of;
        }
        let holds = |id: &StorageId| self.storages[*id].value.is_some_and(|held| held.id == value.id);
        if let Some(id) =
            self.program.storages.ids().filter(|id| !self.program.storages[*id].is_branch_value).find(holds)
        {
            self.names.buffers[view.buffer].name.get_or_insert_with(|| self.program.storages[id].name.clone());
        }
    }

    /// A write outside a triangle lands where nothing reads, and is cleared at the end. A symmetric matrix takes
    /// the slice on both sides of its diagonal.
    fn write_slice(&mut self, id: StorageId, structure: Structure, [rows, columns]: &[Range; 2], value: Ref) {
        let mut view = self.whole(value);
        if self.names.buffers[view.buffer].is_variable {
            view = self.snapshot(&view);
        }
        self.update_variable(id);
        let slice = self.variable(id).raw_slice(rows, columns);
        if matches!(structure, Structure::Symmetric { .. }) && rows != columns {
            self.assign(&View { transposed: true, ..slice.clone() }, Formula::Read(view.clone()));
        }
        self.assign(&slice, Formula::Read(view));
        self.renew(id);
        self.storages[id].unfinished = structure;
    }
}
