//! Products of several factors in every order, with a macro for each step.

use bench_abi::{Aligned, Input, Instance};
use slingen::la;

use crate::common::single;

type Matrix<const R: usize, const C: usize> = [[f64; C]; R];

#[inline(always)]
fn product<const M: usize, const K: usize, const N: usize>(
    A: &Matrix<M, K>,
    B: &Matrix<K, N>,
) -> Aligned<Matrix<M, N>> {
    Aligned(la!(A * B))
}

#[inline(always)]
fn multiply<const M: usize, const K: usize, const N: usize>(A: &Matrix<M, K>, B: &Matrix<K, N>, X: &mut Matrix<M, N>) {
    la! { X = A*B; }
}

pub fn three<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    let order = single::<(Matrix<N, K>, Matrix<K, N>, Matrix<N, K>), Matrix<N, K>>;
    vec![
        order(c"(A*B)*C", input, |(A, B, C), X| multiply(&product(A, B).0, C, X)),
        order(c"A*(B*C)", input, |(A, B, C), X| multiply(A, &product(B, C).0, X)),
    ]
}

pub fn four<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    let order = single::<(Matrix<N, K>, Matrix<K, N>, Matrix<N, K>, Matrix<K, N>), Matrix<N, N>>;
    vec![
        order(c"((A*B)*C)*D", input, |(A, B, C, D), X| multiply(&product(&product(A, B).0, C).0, D, X)),
        order(c"(A*(B*C))*D", input, |(A, B, C, D), X| multiply(&product(A, &product(B, C).0).0, D, X)),
        order(c"(A*B)*(C*D)", input, |(A, B, C, D), X| multiply(&product(A, B).0, &product(C, D).0, X)),
        order(c"A*((B*C)*D)", input, |(A, B, C, D), X| multiply(A, &product(&product(B, C).0, D).0, X)),
        order(c"A*(B*(C*D))", input, |(A, B, C, D), X| multiply(A, &product(B, &product(C, D).0).0, X)),
    ]
}

pub fn solved<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    let order = single::<(Matrix<N, N>, Matrix<N, K>, Matrix<K, N>), Matrix<N, N>>;
    vec![
        order(c"(L^-1*B)*C", input, |(L, B, C), X| multiply(&Aligned(la! { Mat L <LoTri>; L^-1*B }).0, C, X)),
        order(c"L^-1*(B*C)", input, |(L, B, C), X| {
            let Y = &product(B, C).0;
            la! { Mat L <LoTri>; X = L^-1*Y; }
        }),
    ]
}
