//! Tiny formulas on nalgebra.

#[path = "../smatrix.rs"]
mod smatrix;

use bench_abi::{Input, Instance};
use nalgebra::{Const, DimMin, SMatrix, SVector};

use crate::common::mapping;

type Matrix<const N: usize> = SMatrix<f64, N, N>;
type Vector<const N: usize> = SVector<f64, N>;

pub fn affine<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    mapping::<(Matrix<N>, Vector<N>), Vector<N>, Vector<N>>(input, |(R, t), operands, results| {
        for (x, y) in operands.iter().zip(results) {
            *y = R * x + t;
        }
    })
}

pub fn product<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    mapping::<Matrix<N>, Matrix<N>, Matrix<N>>(input, |R, operands, results| {
        for (X, Y) in operands.iter().zip(results) {
            *Y = R * X;
        }
    })
}

pub fn form<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    mapping::<(), (Matrix<N>, Vector<N>), f64>(input, |_, operands, results| {
        for ((X, x), result) in operands.iter().zip(results) {
            *result = x.dot(&(X * x));
        }
    })
}

pub fn det<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance>
where
    Const<N>: DimMin<Const<N>, Output = Const<N>>,
{
    mapping::<(), Matrix<N>, f64>(input, |_, operands, results| {
        for (X, result) in operands.iter().zip(results) {
            *result = X.determinant();
        }
    })
}

pub fn inverse<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    mapping::<(), Matrix<N>, Matrix<N>>(input, |_, operands, results| {
        for (X, Y) in operands.iter().zip(results) {
            *Y = X.try_inverse().expect("the matrix is regular");
        }
    })
}
