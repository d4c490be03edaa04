//! Operands that outgrow the cache get kernels with one more level of blocks. Only optimized builds have those, and
//! others would take minutes.
#![cfg(all(target_arch = "x86_64", feature = "std", not(debug_assertions)))]
#![allow(non_snake_case)]

use slingen::la;

/// Above the threshold, and no multiple of a block or a register.
const N: usize = 523;

type Matrix = Box<[[f64; N]; N]>;

fn matrix(element: impl Fn(usize, usize) -> f64) -> Matrix {
    let rows: Vec<[f64; N]> = (0..N).map(|i| std::array::from_fn(|j| element(i, j))).collect();
    rows.try_into().unwrap()
}

/// Numbers in [-1, 1] with no pattern.
fn noise(seed: usize) -> Matrix {
    matrix(|i, j| (((i * N + j + seed) as f64).powi(2) * 0.37).sin())
}

/// A symmetric matrix whose diagonal dominates.
fn dominant(seed: usize) -> Matrix {
    let noise = noise(seed);
    matrix(|i, j| if i == j { 2.0 + noise[i][i] / 2.0 } else { noise[i.min(j)][i.max(j)] / N as f64 })
}

/// Products with a vector take none of the code under test.
fn assert_small(residual: f64) {
    assert!(residual < 1e-11, "the relative residual is {residual:e}");
}

#[test]
fn products() {
    let (A, B, x, mut C, mut S) = (noise(1), noise(2), noise(3)[0], noise(4), noise(5));
    la! { C = A*B^T - 2*C^T*A; S = A*(B + B^T)*A^T; }
    let Old = noise(4);
    assert_small(la! { norm(C*x - A*B^T*x + 2*Old^T*A*x)/norm(C*x) });
    assert_small(la! { norm(S*x - A*(B + B^T)*A^T*x)/norm(S*x) });
    assert!((0..N).all(|i| (0..i).all(|j| S[i][j] == S[j][i])));
}

#[test]
fn derived_equations() {
    let (S, L, x) = (dominant(6), dominant(7), noise(8)[0]);
    let [mut U, mut X, mut Y] = [0; 3].map(|_| matrix(|_, _| f64::NAN));
    la! {
        Mat L <LoTri>; Mat S <Sym>; Mat Y <Out, Sym>;
        U^T*U = S;
        X = L^-1;
        L*Y + Y*L^T = S;
    }
    assert_small(la! { norm(U^T*U*x - S*x)/norm(x) });
    assert_small(la! { Mat L <LoTri>; norm(L*X*x - x)/norm(x) });
    assert_small(la! { Mat L <LoTri>; norm(L*Y*x + Y*L^T*x - S*x)/norm(x) });
}

#[test]
fn a_pivoted_solve() {
    let (A, b) = (noise(9), noise(10)[0]);
    let x: [f64; N] = la! { A^-1*b };
    assert_small(la! { norm(A*x - b)/(norm(A)*norm(x)) });
}

#[test]
fn a_qr_factorization() {
    let (A, x) = (noise(11), noise(12)[0]);
    let [mut Q, mut R] = [0; 2].map(|_| matrix(|_, _| f64::NAN));
    la! { Mat Q <Out, Orth>; Mat R <Out, UpTri>; Q*R = A; }
    assert_small(la! { norm(Q*R*x - A*x)/norm(A*x) });
    assert_small(la! { norm(Q^T*Q*x - x)/norm(x) });
}
