//! `Perm` operands, as indices and as matrices.
#![allow(non_snake_case)]

use slingen::la;

const P: [usize; 3] = [1, 2, 0];
const MATRIX: [[f64; 3]; 3] = [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]];
const TRANSPOSE: [[f64; 3]; 3] = [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

#[test]
fn its_name_is_assigned_and_returned_as_indices() {
    let (mut Q, mut R) = ([0; 3], [2, 1, 0]);
    assert_eq!(la! { Mat P, Q, R <Perm>; Q = R; R = P; Q }, [2, 1, 0]);
    assert_eq!((Q, R), ([2, 1, 0], P));

    let A = [[1.0, 3.0], [2.0, 4.0]];
    let factors = la! { Mat Q <Tmp, Perm>; let L, U; Q*A = L*U; (Q, L, U) };
    assert_eq!(factors, ([1, 0], [[1.0, 0.0], [0.5, 1.0]], [[2.0, 4.0], [0.0, 1.0]]));
}

#[test]
fn a_loop_carries_indices() {
    let (mut Q, mut R) = (P, [2, 1, 0]);
    la! { Mat Q, R <Perm>; Mat Old <Tmp, Perm>; for _ in 0..3 { Old = Q; Q = R; R = Old; } }
    assert_eq!((Q, R), ([2, 1, 0], P));
}

#[test]
fn anywhere_else_it_is_its_matrix() {
    let mut X = [[f64::NAN; 3]; 3];
    let values = la! { Mat P <Perm>; X = P; let Y = P^T; (P^T, P*P, 2*P - X, P .* X, Y, Y(0, :), Y*X*P^-1) };
    assert_eq!(X, MATRIX);
    assert_eq!(values, (TRANSPOSE, TRANSPOSE, MATRIX, MATRIX, TRANSPOSE, [TRANSPOSE[0]], TRANSPOSE));

    let Q = [1, 0, 2];
    let numbers: (f64, _, _, _, _) = la! { Mat Q <Perm>; (det(Q), logdet(Q), trace(Q), sum(Q), diag(Q)) };
    assert_eq!(numbers, (-1.0, 0.0, 1.0, 3.0, [0.0, 0.0, 1.0]));
}

#[test]
fn it_may_be_a_side_of_an_equation() {
    assert_eq!(la! { Mat P <Perm>; let X; TRANSPOSE*X = P; X }, TRANSPOSE);
    assert_eq!(la! { Mat P <Perm>; let X; P = X - MATRIX; X/2 }, MATRIX);
}

#[test]
#[should_panic(expected = "`Q` is not a permutation")]
fn indices_are_tested_before_they_are_returned() {
    let Q = [0, 0];
    let _ = la! { Mat Q <Perm>; Q };
}

#[test]
#[should_panic(expected = "`Q` is not a permutation")]
fn indices_are_tested_when_their_storage_is_given_up() {
    let (mut Q, A, x) = ([0, 0], [[1.0, 3.0], [2.0, 4.0]], [1.0, 2.0]);
    let _ = la! { Mat Q <Perm>; Mat R <Out, Perm, ow(Q)>; let y = Q*x; let L, U; R*A = L*U; y };
}
