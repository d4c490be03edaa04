//! Products of several factors, whose order slingen chooses.

use bench_abi::{Input, Instance};
use slingen::la;

use crate::common::single;

type Matrix<const R: usize, const C: usize> = [[f64; C]; R];

pub fn three<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![single(c"", input, |(A, B, C): &(Matrix<N, K>, Matrix<K, N>, Matrix<N, K>), X: &mut Matrix<N, K>| {
        la! { X = A*B*C; }
    })]
}

pub fn four<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    type Factors<const N: usize, const K: usize> = (Matrix<N, K>, Matrix<K, N>, Matrix<N, K>, Matrix<K, N>);
    vec![single(c"", input, |(A, B, C, D): &Factors<N, K>, X: &mut Matrix<N, N>| {
        la! { X = A*B*C*D; }
    })]
}

pub fn solved<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![single(c"", input, |(L, B, C): &(Matrix<N, N>, Matrix<N, K>, Matrix<K, N>), X: &mut Matrix<N, N>| {
        la! { Mat L <LoTri>; X = L^-1*B*C; }
    })]
}
