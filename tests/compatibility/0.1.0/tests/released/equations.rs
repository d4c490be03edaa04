use crate::{close, NAN};
use slingen::la;

type Matrix = [[f64; 2]; 2];

const S: Matrix = [[4.0, 2.0], [2.0, 10.0]];
const L: Matrix = [[2.0, 0.0], [1.0, 3.0]];
const U: Matrix = [[2.0, 1.0], [0.0, 3.0]];
const UNSET: Matrix = [[NAN; 2]; 2];

#[test]
fn three_forms_need_no_declaration() {
    let (mut X, mut Y, mut x, b) = (UNSET, UNSET, [NAN; 2], [8.0, 22.0]);
    la! { X^T*X = S; Y*Y^T = S; S*x - b = 0; }
    close([X, Y], [U, L]);
    close(x, [1.0, 2.0]);
}

#[test]
fn factorizations_without_pivoting() {
    let (M, D, V, W) = la! {
        Mat M, V <Tmp, LoTri, UnitDiag>; Mat D <Tmp, Diag>; Mat W <Tmp, UpTri>; Mat S <Sym>;
        M*D*M^T = S;
        S = V*W;
        (M, D, V, W)
    };
    close([M, V], [[[1.0, 0.0], [0.5, 1.0]]; 2]);
    close([D, W], [[[4.0, 0.0], [0.0, 9.0]], [[4.0, 2.0], [0.0, 9.0]]]);
}

#[test]
fn pivoted_lu_and_qr() {
    let (A, mut P, mut M, mut W) = ([[3.0, 1.0], [4.0, 3.0]], [0usize; 2], UNSET, UNSET);
    let (Q, R) = la! {
        Mat P <Out, Perm>; Mat M <Out, LoTri, UnitDiag>; Mat W <Out, UpTri>;
        Mat Q <Tmp, Orth>; Mat R <Tmp, UpTri>;
        P*A = M*W;
        Q*R = A;
        (Q, R)
    };
    assert_eq!(P, [1, 0]);
    close([M, W], [[[1.0, 0.0], [0.75, 1.0]], [[4.0, 3.0], [0.0, -1.25]]]);
    close([Q, R], [[[0.6, -0.8], [0.8, 0.6]], [[5.0, 3.0], [0.0, 1.0]]]);
}

#[test]
fn linear_systems() {
    let (X, Y, Z) = la! { Mat L <LoTri>; Mat U <UpTri>; let X, Y, Z; L*X = S; Y*U = S; Z*S = L*U; (X, Y, Z) };
    close([X, Y, Z], [U, L, [[1.0, 0.0], [0.0, 1.0]]]);
}

#[test]
fn sylvester_lyapunov_and_stein() {
    let (C, Q, E) = ([[4.0, 11.0], [16.0, 29.0]], [[-4.0, -11.0], [-11.0, -22.0]], [[3.0, 12.0], [17.0, 48.0]]);
    let (mut X, mut Y, mut Z) = (UNSET, UNSET, UNSET);
    la! {
        Mat L <LoTri>; Mat U <UpTri>; Mat Q <Sym>; Mat X, Z <Out>; Mat Y <Out, Sym>;
        L*X + X*U = C;
        L*Y + Y*L^T + Q = 0;
        L*Z*U - Z = E;
    }
    close([X, Z], [[[1.0, 2.0], [3.0, 4.0]]; 2]);
    close(Y, [[1.0, 2.0], [2.0, 3.0]]);
}

/// At this size the crate's table picks the algorithm.
#[test]
fn a_tuned_factorization() {
    let A: [[f64; 6]; 6] = std::array::from_fn(|i| std::array::from_fn(|j| (i.min(j) + 1) as f64));
    let ones = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i <= j)));
    close(la! { let X; X^T*X = A; X }, ones);
}
