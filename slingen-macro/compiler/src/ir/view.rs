//! Rectangles of buffers.

use super::{Buffer, BufferId, Buffers, Home};
use crate::math::{Affine, Dim, Extent, Half, Range, Structure};

/// A rectangle of a buffer or of its transpose.
///
/// Ranges and structure refer to the whole of that matrix, so a view that is cut across the diagonal still
/// knows where its zeros are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct View {
    /// The memory.
    pub buffer: BufferId,
    /// Whether the view's rows are the buffer's columns.
    pub transposed: bool,
    /// Which rows.
    pub rows: Range,
    /// Which columns.
    pub columns: Range,
    /// The structure of the whole matrix; `General` where that says nothing about this rectangle.
    pub structure: Structure,
    /// Whether memory holds the elements that the structure implies, too.
    pub filled: bool,
}

impl View {
    /// The transpose.
    pub fn t(&self) -> Self {
        Self {
            transposed: !self.transposed,
            rows: self.columns.clone(),
            columns: self.rows.clone(),
            structure: self.structure.transposed(),
            ..*self
        }
    }

    /// The transpose if `transposed`.
    pub fn t_if(&self, transposed: bool) -> Self {
        if transposed { self.t() } else { self.clone() }
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> [Extent; 2] {
        [self.rows.extent.clone(), self.columns.extent.clone()]
    }

    /// Whether it has one row or one column.
    pub fn is_line(&self) -> bool {
        self.rows.extent.is_one() || self.columns.extent.is_one()
    }

    /// Whether it has one element.
    pub fn is_scalar(&self) -> bool {
        self.rows.extent.is_one() && self.columns.extent.is_one()
    }

    /// All rows and all columns, counted from the view's corner.
    pub fn whole(&self) -> [Range; 2] {
        self.shape().map(Range::from)
    }

    /// The same memory, of which only what `structure` stores may be read.
    pub fn seen_as(&self, structure: Structure) -> Self {
        let filled = structure == Structure::General || structure == Structure::SYMMETRIC;
        Self { structure, filled, ..self.clone() }
    }

    /// The same memory, which holds all of a matrix of `structure`.
    pub fn filled_as(&self, structure: Structure) -> Self {
        Self { structure, filled: !matches!(structure, Structure::Symmetric { stored: Some(_) }), ..self.clone() }
    }

    /// The same memory, element by element.
    pub fn raw(&self) -> Self {
        self.seen_as(Structure::General)
    }

    /// A part of the memory, counted from the view's corner.
    pub fn raw_slice(&self, rows: &Range, columns: &Range) -> Self {
        Self { rows: self.rows.slice(rows), columns: self.columns.slice(columns), ..self.raw() }
    }

    /// Whether the view's own diagonal lies on that of the whole matrix.
    pub fn is_principal(&self) -> bool {
        self.rows == self.columns
    }

    /// Whether every element is provably `margin` or more steps into `half` from the diagonal.
    fn lies_in(&self, half: Half, margin: i64) -> bool {
        match half {
            Half::Upper => (&self.columns.start - self.rows.end()).is_at_least(margin - 1),
            Half::Lower => (&self.rows.start - self.columns.end()).is_at_least(margin - 1),
        }
    }

    /// A part, counted from the view's corner, or `None` if it is provably zero.
    pub fn slice(&self, rows: &Range, columns: &Range) -> Option<Self> {
        let part = Self { rows: self.rows.slice(rows), columns: self.columns.slice(columns), ..*self };
        match self.structure {
            Structure::Triangular { half, .. } if part.lies_in(half.opposite(), 1) => None,
            Structure::Triangular { half, unit } if part.lies_in(half, i64::from(unit)) => Some(part.raw()),
            Structure::Diagonal if part.lies_in(Half::Upper, 1) || part.lies_in(Half::Lower, 1) => None,
            Structure::Diagonal if part.lies_in(Half::Upper, 0) && part.lies_in(Half::Lower, 0) => Some(part.raw()),
            Structure::Symmetric { stored: Some(half) } if part.lies_in(half, 0) => Some(part.raw()),
            Structure::Symmetric { stored: Some(half) } if part.lies_in(half.opposite(), 0) => Some(part.mirrored()),
            _ => Some(part),
        }
    }

    /// The elements across the diagonal from these.
    pub(super) fn mirrored(&self) -> Self {
        Self { transposed: !self.transposed, ..self.raw() }
    }

    /// The column in which the diagonal of the whole matrix crosses the view's first row.
    pub fn diagonal_offset(&self) -> Affine {
        &self.rows.start - &self.columns.start
    }

    /// Whether the two views provably have no memory in common, given that their buffers are one.
    pub fn is_apart_from(&self, other: &Self) -> bool {
        let other = other.t_if(self.transposed != other.transposed);
        let before = |a: &Range, b: &Range| (&b.start - a.end()).is_at_least(0);
        let apart = |a: &Range, b: &Range| before(a, b) || before(b, a);
        let mirrors = self.structure.is_symmetric() || other.structure.is_symmetric();
        !mirrors && (apart(&self.rows, &other.rows) || apart(&self.columns, &other.columns))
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
            is_confined: false,
            origin: None,
        });
        let (rows, columns) = (Range::from(rows.clone()), Range::from(columns.clone()));
        View { buffer, transposed: false, rows, columns, structure: Structure::General, filled: true }
    }

    /// New scratch for one number.
    pub fn scalar(&mut self) -> View {
        self.scratch(&Dim::ONE.into(), &Dim::ONE.into())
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
