//! Definite assignment: which names hold a value, as reads and writes follow each other along every path.

use super::attributes::{Direction, Sharing};
use super::state::{Flow, Value};
use super::{Access, Checker, Expr, OperandId};
use crate::diagnostic::Location;

impl Checker<'_> {
    /// Records all that `value` reads.
    pub(super) fn read_all(&mut self, value: &Expr) -> Option<()> {
        match value.access() {
            Some(access) => self.read_access(access, &value.location),
            None => super::all(value.children(), |child| self.read_all(child)).map(drop),
        }
    }

    fn read_access(&mut self, access: &Access, location: &Location) -> Option<()> {
        let (operand, entry) = (access.operand, &self.operands[access.operand]);
        for frame in self.loops.iter_mut().filter(|frame| entry.flow.written_at < frame.start) {
            frame.exposed.entry(operand).or_insert_with(|| location.clone());
        }
        let memory = &mut self.memories[entry.operand.storage];
        memory.read_on_entry |= !self.operands[memory.names[0]].flow.is_covered && !entry.is_output();
        // An earlier iteration may have written the slice; `end_loop` sees to it that the loop writes at all.
        let may_be_carried = access.slice.is_some() && memory.depth < self.loops.len();
        match entry.flow.value.clone() {
            Value::Whole | Value::Part => Some(()),
            Value::Missing if may_be_carried => Some(()),
            Value::IfLoopsRan(conditions) => {
                let message = format!("`{}` is read, but the loop that writes it did not run", self.name(operand));
                conditions.into_iter().try_for_each(|condition| self.require(condition, location, &message))
            }
            Value::Missing | Value::OnSomePaths | Value::Unsure | Value::Replaced(_) => {
                self.unreadable(operand, location)
            }
        }
    }

    /// Reports a read of an operand that has no value.
    pub(super) fn unreadable<T>(&mut self, operand: OperandId, location: &Location) -> Option<T> {
        let (name, entry) = (self.name(operand), &self.operands[operand]);
        let message = match entry.flow.value {
            Value::Replaced(by) => {
                let by = self.name(by);
                format!("`{name}` is read after `{by}` has overwritten it: read it earlier, or leave out the `ow`")
            }
            Value::Unsure => format!("`{name}` is written only in a loop that may not run: give it a value before it"),
            Value::OnSomePaths => format!(
                "`{name}` has no value on some path to here: write it in every branch, or before the `if` or the loop"
            ),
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

    /// A write that the user's statement asks for. The value of a call or of an `if` is in a local that is out of
    /// scope, so writing it would do nothing.
    pub(super) fn write_named(&mut self, access: &Access, location: &Location) -> Option<()> {
        self.note_write(access.operand);
        if self.sequence_of(access.operand).is_none()
            && self.names.operand(self.name(access.operand)) != Some(access.operand)
        {
            let message = "the value of a call or of an `if` cannot be assigned to or solved for: write to an operand";
            return self.fail(location, message);
        }
        self.write(access, location)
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
        memory.written_conditionally |= self.is_conditional;
        self.clock += 1;
        for name in memory.names.clone() {
            let other = &self.operands[name];
            let is_rival =
                replaces || other.sharing == Some(Sharing::Replaces) && other.direction != Some(Direction::In);
            let value = match &other.flow.value {
                _ if name != operand && other.awaits_value() => Value::Missing,
                _ if name != operand && is_rival => Value::Replaced(operand),
                _ if access.slice.is_none() => Value::Whole,
                Value::Whole => Value::Whole,
                _ => Value::Part,
            };
            let written_at = if value == Value::Missing { other.flow.written_at } else { self.clock };
            self.set_flow(
                name,
                Flow { value, is_covered: other.flow.is_covered || access.slice.is_none(), written_at },
            );
        }
        Some(())
    }

    /// Reports each `Out` that some path does not write.
    pub(super) fn check_outputs(&mut self) {
        for operand in self.operands.ids() {
            let (entry, memory) = (&self.operands[operand], self.memory(operand));
            let name = &entry.operand.name;
            let is_spoiled = memory.names.iter().map(|name| self.name(*name)).any(|name| self.is_spoiled(name));
            let mistake = match entry.flow.value {
                _ if entry.direction != Some(Direction::Out) || is_spoiled || entry.is_scoped => continue,
                Value::Missing if !(memory.names[0] == operand && memory.written) => "the program never writes it",
                Value::OnSomePaths => {
                    "some path does not write it: write it in every branch, or leave out `Out` to keep its old value"
                }
                _ => continue,
            };
            self.report(&entry.location.clone(), format!("`{name}` is declared `Out`, but {mistake}"));
        }
    }
}
