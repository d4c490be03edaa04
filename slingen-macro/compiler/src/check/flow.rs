//! Which names hold a value, as reads and writes follow each other, around loops too.

use super::attributes::{Direction, Sharing};
use super::{Access, Checker, Expr, OperandId, StorageId};
use crate::diagnostic::Location;
use crate::math::{Affine, IndexId};
use std::collections::BTreeMap;

/// What an operand holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Missing,
    /// Slices of it have been written.
    Part,
    Whole,
    /// It is whole if loops ran, which they did if none of these is negative.
    IfLoopsRan(Vec<Affine>),
    /// It is whole if a loop ran, and nothing in scope tells whether it did.
    Unsure,
    /// The value of this other operand has taken its storage.
    Replaced(OperandId),
}

/// What the body of a loop has done so far.
#[derive(Default)]
pub(super) struct LoopFrame {
    /// The operands that it changed, with what they held before.
    changed: BTreeMap<OperandId, Value>,
    /// The operands that it read before changing them: the next iteration reads what this one leaves.
    exposed: BTreeMap<OperandId, Location>,
    /// The storages that it was the first to write whole.
    covered: Vec<StorageId>,
}

impl Checker<'_> {
    /// Records all that `value` reads.
    pub(super) fn read_all(&mut self, value: &Expr) -> Option<()> {
        match value.access() {
            Some(access) => self.read_access(access, &value.location),
            None => super::all(value.children(), |child| self.read_all(child)).map(drop),
        }
    }

    fn read_access(&mut self, access: &Access, location: &Location) -> Option<()> {
        let operand = access.operand;
        if let Some(frame) = self.loops.last_mut().filter(|frame| !frame.changed.contains_key(&operand)) {
            frame.exposed.entry(operand).or_insert_with(|| location.clone());
        }
        let entry = &self.operands[operand];
        let memory = &mut self.memories[entry.operand.storage];
        memory.read_on_entry |= !memory.covered && !entry.is_output();
        // An earlier iteration may have written the slice; `end_loop` sees to it that the loop writes at all.
        let may_be_carried = access.slice.is_some() && memory.depth < self.loops.len();
        match entry.value.clone() {
            Value::Whole | Value::Part => Some(()),
            Value::Missing if may_be_carried => Some(()),
            Value::IfLoopsRan(conditions) => {
                let message = format!("`{}` is read, but the loop that writes it did not run", self.name(operand));
                conditions.into_iter().try_for_each(|condition| self.require(condition, location, &message))
            }
            Value::Missing | Value::Unsure | Value::Replaced(_) => self.unreadable(operand, location),
        }
    }

    /// Reports a read of an operand that has no value.
    pub(super) fn unreadable<T>(&mut self, operand: OperandId, location: &Location) -> Option<T> {
        let (name, entry) = (self.name(operand), &self.operands[operand]);
        let message = match entry.value {
            Value::Replaced(by) => {
                let by = self.name(by);
                format!("`{name}` is read after `{by}` has overwritten it: read it earlier, or leave out the `ow`")
            }
            Value::Unsure => format!("`{name}` is written only in a loop that may not run: give it a value before it"),
            _ if entry.direction == Some(Direction::Out) => {
                format!("`{name}` is read before it is written; if it has a value on entry, declare it `InOut`")
            }
            _ => format!("`{name}` is read before it is written"),
        };
        if !self.is_spoiled(name) {
            self.spoiled.insert(name.to_owned());
            self.report(location, message);
        }
        None
    }

    pub(super) fn write(&mut self, access: &Access, location: &Location) -> Option<()> {
        let (operand, entry) = (access.operand, &self.operands[access.operand]);
        let (storage, replaces) = (entry.operand.storage, entry.sharing == Some(Sharing::Replaces));
        if entry.direction == Some(Direction::In) {
            let message = format!("`{}` is declared `In`, and this writes it: declare it `InOut`", self.name(operand));
            return self.fail(location, message);
        }
        let memory = &mut self.memories[storage];
        memory.written = true;
        if access.slice.is_none() && !std::mem::replace(&mut memory.covered, true) {
            self.loops.last_mut().into_iter().for_each(|frame| frame.covered.push(storage));
        }
        for name in memory.names.clone() {
            let other = &self.operands[name];
            let is_rival =
                replaces || other.sharing == Some(Sharing::Replaces) && other.direction != Some(Direction::In);
            let value = match &other.value {
                _ if name != operand && other.awaits_value() => continue,
                _ if name != operand && is_rival => Value::Replaced(operand),
                _ if access.slice.is_none() => Value::Whole,
                Value::Whole => Value::Whole,
                _ => Value::Part,
            };
            let before = std::mem::replace(&mut self.operands[name].value, value);
            if let Some(frame) = self.loops.last_mut() {
                frame.changed.entry(name).or_insert(before);
            }
        }
        Some(())
    }

    /// Leaves the innermost loop, which runs if `runs` is not negative.
    pub(super) fn end_loop(&mut self, index: IndexId, runs: &Affine) {
        let Some(frame) = self.loops.pop() else { return };
        let surely_runs = self.sizes.resolve(runs).is_at_least(0);
        for (operand, location) in frame.exposed {
            match self.operands[operand].value {
                Value::Replaced(_) => _ = self.unreadable::<()>(operand, &location),
                Value::Missing if self.memory(operand).depth >= self.loops.len() => {
                    _ = self.unreadable::<()>(operand, &location);
                }
                _ => {
                    if let Some(outer) = self.loops.last_mut().filter(|outer| !outer.changed.contains_key(&operand)) {
                        outer.exposed.entry(operand).or_insert(location);
                    }
                }
            }
        }
        for (operand, before) in frame.changed {
            let value = &mut self.operands[operand].value;
            *value = after_loop(&before, value, index, (!surely_runs).then_some(runs));
            if let Some(outer) = self.loops.last_mut() {
                outer.changed.entry(operand).or_insert(before);
            }
        }
        match self.loops.last_mut() {
            Some(outer) if surely_runs => outer.covered.extend(frame.covered),
            None if surely_runs => {}
            _ => frame.covered.into_iter().for_each(|storage| self.memories[storage].covered = false),
        }
    }

    /// Reports each `Out` that nothing wrote.
    pub(super) fn check_outputs(&mut self) {
        for operand in self.operands.ids() {
            let (entry, memory) = (&self.operands[operand], self.memory(operand));
            let name = &entry.operand.name;
            let is_filled = entry.value != Value::Missing || memory.names[0] == operand && memory.written;
            let is_spoiled = memory.names.iter().map(|name| self.name(*name)).any(|name| self.is_spoiled(name));
            if entry.direction == Some(Direction::Out) && !is_filled && !is_spoiled {
                let message = format!("`{name}` is declared `Out`, but the program never writes it");
                self.report(&entry.location.clone(), message);
            }
        }
    }
}

/// What an operand holds after a loop, from what it held before it and at the end of its body.
fn after_loop(before: &Value, at_end: &Value, index: IndexId, runs: Option<&Affine>) -> Value {
    let conditions = match at_end {
        Value::Whole => &[][..],
        Value::IfLoopsRan(conditions) => conditions,
        _ => return at_end.clone(),
    };
    match before {
        _ if conditions.is_empty() && runs.is_none() => Value::Whole,
        Value::Whole | Value::Part | Value::IfLoopsRan(_) if conditions.is_empty() => before.clone(),
        _ if conditions.iter().any(|condition| condition.indices().any(|other| other == index)) => Value::Unsure,
        _ => Value::IfLoopsRan(conditions.iter().chain(runs).cloned().collect()),
    }
}
