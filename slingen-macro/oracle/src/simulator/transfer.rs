//! Copies to and from sequences, with the journal that undoes them after a failure.

use super::memory::Place;
use super::{Halt, Simulator};
use crate::Memory;
use slingen_compiler::ir::{StorageId, Transfer, View};

/// What an element held before a write.
pub struct Overwritten {
    sequence: StorageId,
    position: usize,
    numbers: Vec<f64>,
}

impl Simulator<'_> {
    /// The elements of `view`, row after row.
    fn places(&self, view: &View) -> Vec<Place> {
        let [rows, columns] =
            [&view.rows, &view.columns].map(|range| self.integers.of(&range.start)..self.integers.of(&range.end()));
        let place = |row, column| (view.buffer, if view.transposed { [column, row] } else { [row, column] });
        rows.flat_map(|row| columns.clone().map(move |column| place(row, column))).collect()
    }

    pub(super) fn transfer(&mut self, transfer: &Transfer) -> Result<(), Halt> {
        match transfer {
            Transfer::Fetch { element, target, .. } => {
                let numbers = self.sequences[element.sequence].element_mut(self.integers.position(element)).to_vec();
                self.places(target)
                    .into_iter()
                    .zip(numbers)
                    .try_for_each(|(place, number)| self.store.store(place, number))
            }
            Transfer::Put { element, source, is_undoable, .. } => {
                let mut numbers = self
                    .places(source)
                    .into_iter()
                    .map(|place| self.store.load(place))
                    .collect::<Result<Vec<_>, _>>()?;
                let (sequence, position) = (element.sequence, self.integers.position(element));
                self.sequences[sequence].element_mut(position).swap_with_slice(&mut numbers);
                self.journal.extend(is_undoable.then_some(Overwritten { sequence, position, numbers }));
                Ok(())
            }
            Transfer::Commit(view) => {
                let committed = self.store.argument(view.buffer);
                self.journal.retain(|entry| Some(entry.sequence) != committed);
                Ok(())
            }
        }
    }

    /// The caller's memory as it was on entry, with the writes to sequences that last.
    pub(super) fn undo(&mut self) -> Memory {
        for Overwritten { sequence, position, numbers } in self.journal.drain(..).rev() {
            self.sequences[sequence].element_mut(position).copy_from_slice(&numbers);
        }
        self.sequences.clone()
    }
}
