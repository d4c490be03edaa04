//! Tiny formulas in `la!`, each in the caller's loop.

use bench_abi::{Input, Instance};
use slingen::la;

use crate::common::mapping;

type Matrix<const N: usize> = [[f64; N]; N];

pub fn affine<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    fn step<const N: usize>((R, t): &(Matrix<N>, [f64; N]), operands: &[[f64; N]], results: &mut [[f64; N]]) {
        for (x, y) in operands.iter().zip(results) {
            la! { y = R*x + t; }
        }
    }
    mapping(input, step::<N>)
}

pub fn product<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    fn step<const N: usize>(R: &Matrix<N>, operands: &[Matrix<N>], results: &mut [Matrix<N>]) {
        for (X, Y) in operands.iter().zip(results) {
            la! { Y = R*X; }
        }
    }
    mapping(input, step::<N>)
}

pub fn form<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    fn step<const N: usize>(_: &(), operands: &[(Matrix<N>, [f64; N])], results: &mut [f64]) {
        for ((X, x), result) in operands.iter().zip(results) {
            *result = la!(x ^ T * X * x);
        }
    }
    mapping(input, step::<N>)
}

pub fn det<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    fn step<const N: usize>(_: &(), operands: &[Matrix<N>], results: &mut [f64]) {
        for (X, result) in operands.iter().zip(results) {
            *result = la!(det(X));
        }
    }
    mapping(input, step::<N>)
}

pub fn inverse<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    fn step<const N: usize>(_: &(), operands: &[Matrix<N>], results: &mut [Matrix<N>]) {
        for (X, Y) in operands.iter().zip(results) {
            la! { Y = X^-1; }
        }
    }
    mapping(input, step::<N>)
}
