//! Statements, and what each storage holds between them.
//!
//! An assignment only names a value. Memory is rewritten in two cases, in which the storage gets a *variable*:
//! it is written in a loop, or in slices. The caller's operands are written at the very end, after all that
//! can fail; the layout stage then removes the copies that protect nothing.

use super::facts::Facts;
use super::graph::{Link, Node, Ref};
use super::{Rewriter, usage};
use crate::check::{Access, Action, Home, Loop, Statement, StorageId};
use crate::ir::{self, Basic, Collect, Control, Formula, Indices, Source, Step, View};
use crate::math::{Dim, Extent, Range, Structure};

/// How many `let` names in a row may wait to be computed. It bounds the recursion.
const MOST_DEFERRED: usize = 8;

/// What a storage holds at one point of the program.
#[derive(Clone, Default)]
pub struct State {
    value: Option<Ref>,
    /// The caller's memory.
    argument: Option<View>,
    variable: Option<View>,
    /// The value that stands for the variable's present contents.
    contents: Option<Ref>,
    /// The structure to complete at the end, if slices were written last.
    unfinished: Structure,
    /// The length of the run of uncomputed names that ends in this one.
    pub deferred: usize,
}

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
                if storage.is_permutation && storage.is_read_on_entry {
                    self.basic(Basic::Indices(Indices::Validate(view, storage.name.clone())));
                }
            }
        }
    }

    /// Writes the results to the caller's memory.
    pub(super) fn leave(&mut self) {
        let is_result = |home| matches!(home, Home::Caller { written: true, .. } | Home::Tail);
        let mut results = Vec::new();
        for (id, _) in self.program.storages.iter().filter(|(_, storage)| is_result(storage.home)) {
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
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.source = Source { location: statement.location.clone(), text: statement.text.as_str().into() };
            self.deferred = 0;
            match &statement.action {
                Action::Assign { target, value } => {
                    let value = self.value(value);
                    self.write(target, value);
                }
                Action::Solve { unknowns, left, right } => self.equation(unknowns, left, right),
                Action::For(inner) => self.repeat(inner),
                Action::Require(requirement) => self.out.push(Step::Require(requirement.clone())),
            }
        }
    }

    fn repeat(&mut self, inner: &Loop) {
        let carried = usage::written(self.program, &inner.body);
        carried.iter().for_each(|storage| self.update_variable(*storage));
        carried.iter().for_each(|storage| self.renew(*storage));
        let known = self.known.clone();
        let body = self.collect(|rewriter| {
            rewriter.statements(&inner.body);
            carried.iter().for_each(|storage| rewriter.update_variable(*storage));
        });
        self.known = known;
        carried.iter().for_each(|storage| self.renew(*storage));
        let Loop { index, step, reversed, .. } = *inner;
        let control = Control::For { index, start: inner.start.clone(), end: inner.end.clone(), step, reversed };
        self.out.push(Step::Nest(control, body));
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
        if self.storages[id].unfinished != structure {
            self.storages[id].unfinished = Structure::General;
        }
        let is_inverse = |link: &Link| link.inverted || matches!(self.graph[link.of].node, Node::Inverse(_));
        let waits = self.usage[id].can_wait(self.graph.links(value).iter().any(is_inverse))
            && !self.known.has(value)
            && !self.graph.is_volatile(value)
            && self.deferred < MOST_DEFERRED;
        if !waits {
            self.keep(value, &operand.name);
        }
        let state = &mut self.storages[id];
        (state.value, state.deferred) = (Some(value), if waits { self.deferred + 1 } else { 0 });
    }

    /// Computes a value now, into memory that nothing overwrites.
    fn keep(&mut self, value: Ref, name: &str) {
        let mut view = self.locate(value);
        if self.names.buffers[view.buffer].is_variable {
            view = self.snapshot(&view);
            self.known.place(value, &view);
        }
        self.names.buffers[view.buffer].name.get_or_insert_with(|| name.to_owned());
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
        if let Some(id) = self.program.storages.ids().find(holds) {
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

    /// What a storage holds. One that nothing has written, as in a loop that did not run, holds zeros.
    pub(super) fn held(&mut self, id: StorageId) -> Ref {
        if self.storages[id].value.is_none() {
            self.update_variable(id);
            self.renew(id);
        }
        self.storages[id].value.unwrap_or_else(|| self.graph.constant(0.0))
    }

    /// Makes the storage's variable hold its value.
    fn update_variable(&mut self, id: StorageId) {
        let variable = self.variable(id);
        match self.storages[id].value {
            None if self.program.storages[id].is_permutation => self.basic(Basic::Indices(Indices::Reset(variable))),
            None => self.assign(&variable, Formula::ZERO),
            Some(value) if self.storages[id].contents == Some(value) => {}
            Some(value) => {
                let view = self.stored_form(value, &variable);
                let [rows, columns] = view.whole();
                self.copy(&variable.raw_slice(&rows, &columns), &view);
            }
        }
    }

    /// Starts a new state of the storage's variable, of which nothing is known.
    fn renew(&mut self, id: StorageId) {
        if let Some(old) = self.storages[id].contents {
            self.graph.retire(old);
        }
        let shape = self.storages[id].value.map_or_else(|| self.shape_of(id), |value| self.graph.shape(value));
        let contents = self.graph.variable(shape.clone(), self.plain_facts(id));
        let [rows, columns] = shape.map(Range::from);
        let variable = self.variable(id);
        let is_permutation = self.program.storages[id].is_permutation;
        self.known.place(contents, &if is_permutation { variable } else { variable.raw_slice(&rows, &columns) });
        let state = &mut self.storages[id];
        (state.contents, state.value, state.deferred) = (Some(contents), Some(contents), 0);
    }

    fn variable(&mut self, id: StorageId) -> View {
        if let Some(variable) = &self.storages[id].variable {
            return variable.clone();
        }
        let view = self.memory_for(id);
        self.names.buffers[view.buffer].is_variable = true;
        self.storages[id].variable.insert(view).clone()
    }

    fn memory_for(&mut self, id: StorageId) -> View {
        let storage = &self.program.storages[id];
        let columns = if storage.is_permutation { Dim::ONE } else { storage.columns };
        let view = self.names.buffers.scratch(&storage.rows.into(), &columns.into());
        let buffer = &mut self.names.buffers[view.buffer];
        (buffer.name, buffer.holds_indices) = (Some(storage.name.clone()), storage.is_permutation);
        view
    }

    fn shape_of(&self, id: StorageId) -> [Extent; 2] {
        let storage = &self.program.storages[id];
        [storage.rows.into(), storage.columns.into()]
    }

    fn plain_facts(&self, id: StorageId) -> Facts {
        Facts { is_permutation: self.program.storages[id].is_permutation, ..Facts::default() }
    }

    /// A value in the form that `target` holds: numbers, or the indices of a permutation.
    fn stored_form(&mut self, value: Ref, target: &View) -> View {
        if self.names.buffers[target.buffer].holds_indices { self.locate(value) } else { self.whole(value) }
    }
}
