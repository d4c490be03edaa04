//! The operands of slingen's Kalman steps, as nalgebra's types.

use bench_abi::{Aligned, Element, Input};
use nalgebra::{ArrayStorage, Scalar};

pub use nalgebra::{SMatrix as Matrix, SVector as Vector};

pub fn matrix<T: Element + Scalar, const R: usize, const C: usize>(input: &mut Input) -> Aligned<Matrix<T, R, C>> {
    Aligned(Matrix::from_row_slice(&input.numbers(R * C)))
}

pub fn vector<T: Element, const N: usize>(input: &mut Input) -> Aligned<Vector<T, N>> {
    Aligned(Vector::from_array_storage(ArrayStorage([input.vector().0])))
}

pub fn by_rows<T, const R: usize, const C: usize>(matrix: &Matrix<T, R, C>) -> impl Iterator<Item = &T> {
    (0..R).flat_map(move |i| (0..C).map(move |j| &matrix[(i, j)]))
}
