//! Runs two kernels as often as its argument says. `.ci/profiles.py` counts its instructions.
#![allow(non_snake_case)]

use slingen_platform_tests::{self as programs, Mat};
use std::array::from_fn;
use std::hint::black_box;

fn definite<const N: usize>() -> Mat<f64, N, N> {
    from_fn(|i| from_fn(|j| if i == j { 1.0 } else { 0.01 }))
}

fn main() {
    let times: u32 = std::env::args().nth(1).map_or(1, |text| text.parse().expect("a number"));
    let (A, z, mut x, mut P) = (definite::<8>(), [1.0; 8], [0.0; 8], definite());
    let (S, mut U) = (definite::<24>(), definite());
    for _ in 0..times {
        programs::kalman(black_box((&A, &A)), black_box((&A, &A)), &z, black_box((&mut x, &mut P))).unwrap();
        programs::cholesky(black_box(&S), black_box(&mut U)).unwrap();
    }
}
