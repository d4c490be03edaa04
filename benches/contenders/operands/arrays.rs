//! The operands of slingen's Kalman steps, as plain arrays.

use bench_abi::{Aligned, Element, Input};

pub type Matrix<T, const R: usize, const C: usize> = [[T; C]; R];
pub type Vector<T, const N: usize> = [T; N];

pub fn matrix<T: Element, const R: usize, const C: usize>(input: &mut Input) -> Aligned<Matrix<T, R, C>> {
    input.matrix()
}

pub fn vector<T: Element, const N: usize>(input: &mut Input) -> Aligned<Vector<T, N>> {
    input.vector()
}

pub fn by_rows<T, const R: usize, const C: usize>(matrix: &Matrix<T, R, C>) -> impl Iterator<Item = &T> {
    matrix.iter().flatten()
}
