//! What each storage holds between statements.
//!
//! An assignment only names a value. Memory is rewritten in three cases, in which the storage gets a *variable*: it is
//! written in a loop, in a branch, or in slices.

use super::Rewriter;
use super::facts::Facts;
use super::graph::Ref;
use crate::check::StorageId;
use crate::ir::{Basic, Formula, Indices, View};
use crate::math::{Dim, Extent, Range, Structure};

/// What a storage holds at one point of the program.
#[derive(Clone, Default)]
pub struct State {
    pub value: Option<Ref>,
    /// The caller's memory.
    pub argument: Option<View>,
    variable: Option<View>,
    /// The value that stands for the variable's present contents.
    contents: Option<Ref>,
    /// The structure to complete at the end, if slices were written last.
    pub unfinished: Structure,
    /// The length of the run of uncomputed names that ends in this one.
    pub deferred: usize,
}

impl Rewriter<'_> {
    /// What a storage holds. One that nothing has written, as in a loop that did not run, holds zeros.
    pub(super) fn held(&mut self, id: StorageId) -> Ref {
        if self.storages[id].value.is_none() {
            self.update_variable(id);
            self.renew(id);
        }
        self.storages[id].value.unwrap_or_else(|| self.graph.constant(0.0))
    }

    /// Makes the storage's variable hold its value.
    pub(super) fn update_variable(&mut self, id: StorageId) {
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
    pub(super) fn renew(&mut self, id: StorageId) {
        let shape = self.storages[id].value.map_or_else(|| self.shape_of(id), |value| self.graph.shape(value));
        self.start_state(id, shape, self.plain_facts(id));
    }

    /// Starts a new state of the storage's variable, which holds every element of a value with these `facts`.
    pub(super) fn start_state(&mut self, id: StorageId, shape: [Extent; 2], facts: Facts) {
        if let Some(old) = self.storages[id].contents {
            self.graph.retire(old);
        }
        let variable = self.variable(id);
        let contents = match self.names.buffers[variable.buffer].is_variable {
            true => self.graph.variable(shape.clone(), facts),
            false => self.graph.stored(shape.clone(), facts),
        };
        let [rows, columns] = shape.map(Range::from);
        let view = match variable.raw_slice(&rows, &columns) {
            _ if facts.is_permutation => variable,
            view if view.is_scalar() => view,
            view => view.filled_as(facts.structure),
        };
        self.known.place(contents, &view);
        let state = &mut self.storages[id];
        (state.contents, state.value, state.deferred) = (Some(contents), Some(contents), 0);
    }

    /// Goes back to the state `before` a branch, for its next arm.
    pub(super) fn restore(&mut self, id: StorageId, before: &State) {
        let state = &mut self.storages[id];
        let was_overwritten = state.contents != before.contents;
        (state.value, state.contents, state.deferred) = (before.value, before.contents, before.deferred);
        if state.unfinished == Structure::General {
            state.unfinished = before.unfinished;
        }
        // The graph has retired the old contents, so here they are a new value.
        if let Some(contents) = before.contents.filter(|contents| was_overwritten && before.value == Some(*contents)) {
            self.start_state(id, self.graph.shape(contents), self.graph[contents].facts);
        }
    }

    pub(super) fn variable(&mut self, id: StorageId) -> View {
        if let Some(variable) = &self.storages[id].variable {
            return variable.clone();
        }
        let view = self.memory_for(id);
        self.names.buffers[view.buffer].is_variable = !self.program.storages[id].is_branch_value;
        self.storages[id].variable.insert(view).clone()
    }

    pub(super) fn memory_for(&mut self, id: StorageId) -> View {
        let storage = &self.program.storages[id];
        let columns = if storage.is_permutation { Dim::ONE } else { storage.columns };
        let view = self.names.buffers.scratch(&storage.rows.into(), &columns.into());
        let buffer = &mut self.names.buffers[view.buffer];
        buffer.name = Some(storage.name.clone()).filter(|_| !storage.is_branch_value);
        buffer.holds_indices = storage.is_permutation;
        view
    }

    pub(super) fn shape_of(&self, id: StorageId) -> [Extent; 2] {
        let storage = &self.program.storages[id];
        [storage.rows.into(), storage.columns.into()]
    }

    pub(super) fn plain_facts(&self, id: StorageId) -> Facts {
        Facts { is_permutation: self.program.storages[id].is_permutation, ..Facts::default() }
    }

    /// A value in the form that `target` holds: numbers, or the indices of a permutation.
    pub(super) fn stored_form(&mut self, value: Ref, target: &View) -> View {
        if self.names.buffers[target.buffer].holds_indices { self.locate(value) } else { self.whole(value) }
    }
}
