//! Elements of sequences, which are copied in and out where the program names them.

use super::Rewriter;

use crate::check::{Access, Element, Expr, StorageId};
use crate::ir::{Basic, Transfer, View};

impl Rewriter<'_> {
    /// The view that stands for a sequence. It is a variable, so that no copy moves past a write.
    fn sequence(&mut self, id: StorageId) -> View {
        let view = self.storages[id].argument.clone().unwrap_or_else(|| self.variable(id));
        self.names.buffers[view.buffer].is_variable = true;
        view
    }

    pub(super) fn fetch(&mut self, element: &Element, local: &Access) {
        let id = self.program.operands[local.operand].storage;
        let (sequence, target) = (self.sequence(element.sequence), self.memory_for(id));
        self.basic(Basic::Transfer(Transfer::Fetch { sequence, element: element.clone(), target: target.clone() }));
        self.storages[id].value = Some(self.stored(&target, self.plain_facts(id)));
    }

    pub(super) fn put(&mut self, element: &Element, value: &Expr, is_undoable: bool) {
        let value = self.value(value);
        let mut source = self.whole(value);
        if !source.filled {
            source = self.snapshot(&source);
        }
        let sequence = self.sequence(element.sequence);
        self.basic(Basic::Transfer(Transfer::Put { sequence, element: element.clone(), source, is_undoable }));
    }

    /// Makes the writes to a sequence final, now that nothing can fail.
    pub(super) fn commit(&mut self, id: StorageId) {
        let sequence = self.sequence(id);
        self.basic(Basic::Transfer(Transfer::Commit(sequence)));
    }
}
