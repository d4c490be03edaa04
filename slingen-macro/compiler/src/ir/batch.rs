//! Which operands of a batch belong to one problem, and which to all.

use super::StorageId;
use crate::math::IndexId;

/// The roles of the caller's operands in a batch. Any that is not listed is shared, and is only read.
#[derive(Clone, Debug, Default)]
pub struct Roles {
    /// Those that each problem has for itself. The ones that it only reads come first.
    pub own: Vec<OwnOperand>,
    /// The shared ones that every problem adds to.
    pub sums: Vec<StorageId>,
    /// The `usize`s and `bool`s that each problem has for itself.
    pub indices: Vec<IndexId>,
}

/// An operand that belongs to one problem.
#[derive(Clone, Copy, Debug)]
pub struct OwnOperand {
    /// Its storage.
    pub storage: StorageId,
    /// Whether the problem writes it.
    pub is_written: bool,
    /// Whether its place starts with a name of the pattern, so that it lasts as long as the item.
    pub is_in_item: bool,
}

impl Roles {
    /// The position of `storage` in [`Roles::own`].
    pub fn slot(&self, storage: StorageId) -> Option<usize> {
        self.own.iter().position(|own| own.storage == storage)
    }

    /// Whether each problem finds other numbers in `storage`.
    pub fn varies(&self, storage: StorageId) -> bool {
        self.slot(storage).is_some() || self.sums.contains(&storage)
    }
}
