//! Memory.

use crate::diagnostic::Location;
use crate::math::collections::SortedSet;
use crate::math::collections::prelude::*;
use crate::math::{Arena, Dim, id};

id! {
/// The memory behind one name of the source program, or behind several that `ow` joins.
StorageId
}
id! {
    /// A matrix in memory.
    BufferId
}

/// The longest side of a buffer that a unit keeps on its own stack: the lanes of the widest register.
const MAX_SMALL_SIDE: i64 = 16;

/// See [`Buffer::is_tiny`].
const MAX_TINY_SIDE: i64 = 2;

/// A matrix in memory.
#[derive(Clone, Debug)]
pub struct Buffer {
    /// The user's name for what it holds, if there is one.
    pub name: Option<String>,
    /// Whose memory it is.
    pub home: Home,
    /// Its rows and columns.
    pub shape: [Dim; 2],
    /// Whether the elements of a column are consecutive, rather than those of a row.
    pub by_columns: bool,
    /// Whether it is a column of `usize` that stands for a permutation.
    pub holds_indices: bool,
    /// Whether it is written again once it has been read. Any other buffer holds one value.
    pub is_variable: bool,
    /// Whether it belongs to one order of a product, and has memory only if the sizes choose that order.
    pub is_confined: bool,
    /// The statement that gives it its value, for an internal error to point at.
    pub origin: Option<Location>,
}

/// Whose memory a [`Buffer`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// The caller's.
    Argument {
        /// Which argument.
        storage: StorageId,
        /// Whether a failure must leave it unchanged.
        preserved: bool,
    },
    /// The call site's, which keeps it from one problem of a batch to the next.
    Persistent,
    /// The kernel's.
    Scratch,
    /// That of another buffer, while that one holds nothing that is needed.
    Shared(BufferId),
}

impl Home {
    /// Whether the kernel gets a pointer to such memory.
    pub fn is_passed(self) -> bool {
        matches!(self, Self::Argument { .. } | Self::Persistent)
    }
}

/// All buffers of a plan.
pub type Buffers = Arena<BufferId, Buffer>;

impl Buffer {
    /// Whether it has one row or one column, so that its layout is no choice.
    pub fn is_line(&self) -> bool {
        self.shape.contains(&Dim::ONE)
    }

    /// Whether it is no more than a few registers.
    pub fn is_small(&self) -> bool {
        self.shape.iter().all(|side| matches!(side, Dim::Literal(..=MAX_SMALL_SIDE)))
    }

    /// Whether it is known to be a few numbers, which registers can hold throughout a function.
    pub fn is_tiny(&self) -> bool {
        self.shape.iter().all(|side| matches!(side, Dim::Literal(..=MAX_TINY_SIDE)))
    }

    /// The number of runs of consecutive elements, and the length of each.
    pub fn lines(&self) -> [Dim; 2] {
        let [rows, columns] = self.shape;
        if self.by_columns { [columns, rows] } else { [rows, columns] }
    }
}

impl Buffers {
    /// The buffer that owns the memory of `buffer`.
    pub fn owner(&self, mut buffer: BufferId) -> BufferId {
        while let Home::Shared(other) = self[buffer].home {
            buffer = other;
        }
        buffer
    }

    /// The [`Buffer::lines`] of all the buffers that live in the memory of `owner`.
    pub fn shapes_in(&self, owner: BufferId) -> SortedSet<[Dim; 2]> {
        let may_share = !self[owner].is_line();
        let sharers = self.ids().take_while(|_| may_share).filter(|buffer| self.owner(*buffer) == owner);
        sharers.chain([owner]).map(|buffer| self[buffer].lines()).collected()
    }
}
