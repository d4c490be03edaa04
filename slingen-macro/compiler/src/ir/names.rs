//! The sizes, indices and buffers that statements refer to.

use super::Buffers;
use crate::math::{Arena, DerivedId, DerivedSize, IndexId, SizeId};

/// The sizes, indices and buffers of a [`Plan`](super::Plan).
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// The const generics of the kernel.
    pub sizes: Arena<SizeId, Size>,
    /// The sizes that follow from those.
    pub derived: Arena<DerivedId, DerivedSize>,
    /// The user's indices, then those of generated loops.
    pub indices: Arena<IndexId, Index>,
    /// All memory.
    pub buffers: Buffers,
}

impl Names {
    /// A new index for a generated loop.
    pub fn index(&mut self, name: &str) -> IndexId {
        self.indices.push(Index { name: name.to_owned(), is_argument: false, is_bool: false })
    }
}

/// A size that only rustc knows.
#[derive(Clone, Debug)]
pub struct Size {
    /// The user's name for it, or else a short one that is unique in the program.
    pub name: String,
}

/// An integer known at run time. It is never negative.
#[derive(Clone, Debug)]
pub struct Index {
    /// The user's name for it.
    pub name: String,
    /// Whether it is a Rust variable, which the kernel takes as an argument, rather than a loop index.
    pub is_argument: bool,
    /// Whether that variable is a `bool`, which the kernel takes as 0 or 1.
    pub is_bool: bool,
}
