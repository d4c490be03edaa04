//! nalgebra's matrices and vectors of fixed size as operands.

use super::order::{Columns, Rows};
use super::{Layout, Place, kind};
use crate::Real;
use nalgebra::{Matrix, SMatrix, SVector};

// A view or a matrix of dynamic size is a place too, so that its error names the operand.
impl<T, R, C, S> Place for Matrix<T, R, C, S> {}

// SAFETY: a `Matrix` is `repr(C)` and holds only its storage, here a `repr(transparent)` `[[T; R]; C]`.
unsafe impl<T: Real, const R: usize, const C: usize> Layout<kind::Matrix, T, R, C, Columns> for SMatrix<T, R, C> {}

// SAFETY: as for a matrix; one column is the same in either order.
unsafe impl<T: Real, const N: usize> Layout<kind::Vector, T, N, 1, Rows> for SVector<T, N> {}
