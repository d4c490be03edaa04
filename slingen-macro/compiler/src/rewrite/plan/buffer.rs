//! Memory.

use super::View;
use crate::check::StorageId;
use crate::math::{Arena, Dim, Extent, Range, Structure, id};
use std::collections::BTreeSet;

id! {
    /// A matrix in memory.
    BufferId
}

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
    /// The kernel's.
    Scratch,
    /// That of another buffer, while that one holds nothing that is needed.
    Shared(BufferId),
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
        self.shape.iter().all(|side| matches!(side, Dim::Literal(..=16)))
    }

    /// The number of runs of consecutive elements, and the length of each.
    pub fn lines(&self) -> [Dim; 2] {
        let [rows, columns] = self.shape;
        if self.by_columns { [columns, rows] } else { [rows, columns] }
    }
}

impl Buffers {
    /// New scratch that can hold a `rows` by `columns` matrix, and the view of that matrix.
    pub fn scratch(&mut self, rows: &Extent, columns: &Extent) -> View {
        let buffer = self.push(Buffer {
            name: None,
            home: Home::Scratch,
            shape: [rows.bound, columns.bound],
            by_columns: columns.bound == Dim::ONE,
            holds_indices: false,
            is_variable: false,
        });
        let (rows, columns) = (Range::from(rows.clone()), Range::from(columns.clone()));
        View { buffer, transposed: false, rows, columns, structure: Structure::General, filled: true }
    }

    /// New scratch for one number.
    pub fn scalar(&mut self) -> View {
        self.scratch(&Dim::ONE.into(), &Dim::ONE.into())
    }

    /// The buffer that owns the memory of `buffer`.
    pub fn owner(&self, mut buffer: BufferId) -> BufferId {
        while let Home::Shared(other) = self[buffer].home {
            buffer = other;
        }
        buffer
    }

    /// The [`Buffer::lines`] of all the buffers that live in the memory of `owner`.
    pub fn shapes_in(&self, owner: BufferId) -> BTreeSet<[Dim; 2]> {
        let may_share = !self[owner].is_line();
        let sharers = self.ids().take_while(|_| may_share).filter(|buffer| self.owner(*buffer) == owner);
        sharers.chain([owner]).map(|buffer| self[buffer].lines()).collect()
    }

    /// Whether the elements of a row of `view` are consecutive in memory.
    pub fn has_contiguous_rows(&self, view: &View) -> bool {
        view.transposed == self[view.buffer].by_columns
    }

    /// `view`, read from the mirrored elements if it is symmetric and that makes its rows contiguous.
    pub fn along_rows(&self, view: &View) -> View {
        let mirror = view.structure == Structure::SYMMETRIC && !self.has_contiguous_rows(view);
        View { transposed: view.transposed != mirror, ..view.clone() }
    }

    /// Whether a statement that writes `target` is transposed, so that its vectors lie along memory.
    pub fn is_written_by_columns(&self, target: &View) -> bool {
        match (target.rows.extent.is_one(), target.columns.extent.is_one()) {
            (true, _) => false,
            (false, true) => true,
            (false, false) => !self.has_contiguous_rows(target),
        }
    }
}
