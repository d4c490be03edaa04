//! Which pivot fails, how it is reported, and what is left afterwards.

use crate::equations::*;
use crate::matrices::{Float, dominant};
use fastrand::Rng;
use slingen::{ErrorKind, la, try_la};
use slingen_oracle::Matrix;

/// Makes `bad` the pivot of each row in turn, by clearing the rest of that row and column.
fn assert_fails_at_every_row<E: Equation, T: Float>(bad: &[f64], kind: ErrorKind) {
    let (solver, random) = (Solver::leading::<E, T>(), &mut Rng::with_seed(0));
    for (side, at) in [1, 6, 19].into_iter().flat_map(|side| (0..side).map(move |at| (side, at))) {
        let good = dominant(side, random);
        for &pivot in bad {
            let element = |row, column| match (row == at, column == at) {
                (true, true) => pivot,
                (false, false) => good[(row, column)],
                _ => 0.0,
            };
            let outcome = solver.solve(&[Matrix::new(side, side, element), good.clone(), good.clone()]);
            let reported = outcome.map(drop).map_err(|error| (error.kind(), error.pivot()));
            assert_eq!(reported, Err((kind, at)), "{} of side {side}, with a pivot of {pivot:e}", solver.name);
        }
    }
}

/// `tiny` is a number whose reciprocal overflows.
fn assert_bad_pivots_fail<T: Float>(tiny: f64) {
    let (unfit, negative) = ([0.0, -0.0, f64::NAN, f64::INFINITY, tiny], [0.0, -1.0, f64::NAN, f64::INFINITY]);
    assert_fails_at_every_row::<UpperCholesky, T>(&negative, ErrorKind::NotPositiveDefinite);
    assert_fails_at_every_row::<LowerCholesky, T>(&negative, ErrorKind::NotPositiveDefinite);
    assert_fails_at_every_row::<DefiniteSolve, T>(&negative, ErrorKind::NotPositiveDefinite);
    assert_fails_at_every_row::<TriangularRoot, T>(&negative, ErrorKind::NotPositiveDefinite);
    assert_fails_at_every_row::<Lu, T>(&unfit, ErrorKind::Singular);
    assert_fails_at_every_row::<Ldl, T>(&unfit, ErrorKind::Singular);
    assert_fails_at_every_row::<LeftSolve, T>(&unfit, ErrorKind::Singular);
    assert_fails_at_every_row::<RightSolve, T>(&unfit, ErrorKind::Singular);
    assert_fails_at_every_row::<PivotedSolve, T>(&unfit, ErrorKind::Singular);
    assert_fails_at_every_row::<TriangularInverse, T>(&unfit, ErrorKind::Singular);
    assert_fails_at_every_row::<Inverse, T>(&unfit, ErrorKind::Singular);
    assert_fails_at_every_row::<Congruence, T>(&unfit, ErrorKind::Singular);
    assert_fails_at_every_row::<Lyapunov, T>(&[0.0, f64::NAN], ErrorKind::Singular);
}

#[test]
fn a_bad_pivot_is_reported_with_its_kind_and_its_row() {
    assert_bad_pivots_fail::<f64>(1e-310);
    assert_bad_pivots_fail::<f32>(1e-40);
}

#[test]
fn a_sylvester_equation_fails_where_two_diagonals_cancel() {
    let solver = Solver::leading::<Sylvester, f64>();
    for (row, column) in [(0, 0), (2, 9), (5, 3), (10, 10)] {
        let [A, mut B, C] = [0, 1, 2].map(|seed| dominant(11, &mut Rng::with_seed(seed)));
        B[(column, column)] = -A[(row, row)];
        let error = solver.solve(&[A, B, C]).expect_err("a zero pivot");
        assert_eq!((error.kind(), error.pivot()), (ErrorKind::Singular, row));
    }
}

#[test]
fn a_filter_keeps_its_state_when_its_last_step_fails() {
    let (F, H) = ([[1.0, 0.5], [0.0, 1.0]], [[1.0, 0.0]]);
    let step = |x: &mut [f64; 2], P: &mut [[f64; 2]; 2], R: [[f64; 1]; 1], z: [f64; 1]| {
        try_la! {
            Mat P, R <PD>;
            x = F*x;
            P = F*P*F^T;
            let G = P*H^T*(H*P*H^T + R)^-1;
            x += G*(z - H*x);
            P -= G*H*P;
        }
    };
    let (mut x, mut P) = ([1.0, 2.0], [[3.0, 0.0], [0.0, 4.0]]);
    let error = step(&mut x, &mut P, [[-5.0]], [4.0]).expect_err("a negative variance");
    assert_eq!((x, P), ([1.0, 2.0], [[3.0, 0.0], [0.0, 4.0]]));
    assert_eq!((error.kind(), error.pivot()), (ErrorKind::NotPositiveDefinite, 0));
    let text = error.to_string();
    assert!(text.contains("not positive definite") && text.contains("pivot 0") && text.contains("let G ="), "{text}");
    assert_eq!(step(&mut x, &mut P, [[12.0]], [4.0]), Ok(()));
    assert_eq!((x, P), ([2.5, 2.25], [[3.0, 1.5], [1.5, 3.75]]));
}

#[test]
fn a_failure_in_a_late_iteration_undoes_the_earlier_ones() {
    let (mut A, mut x) = ([[3.0, 0.0], [0.0, 2.0]], [1.0, 1.0]);
    let error = try_la! { for i in 0..3 { x = A^-1*x; A(1, 1) -= 1; } }.expect_err("a zero in the third iteration");
    assert_eq!((error.kind(), error.pivot()), (ErrorKind::Singular, 1));
    assert_eq!((A, x), ([[3.0, 0.0], [0.0, 2.0]], [1.0, 1.0]));
}

#[test]
fn a_loop_that_does_not_run_does_not_fail() {
    let (A, mut x) = ([[0.0; 2]; 2], [1.0, 2.0]);
    let mut run = |count: usize| try_la! { for i in 0..count { x = A^-1*x; } }.is_ok();
    assert_eq!([run(0), run(1)], [true, false]);
}

#[test]
fn determinants_and_scalars_follow_ieee_754_and_do_not_fail() {
    let (A, alpha) = ([[1.0, 2.0], [2.0, 4.0]], 0.0_f64);
    let (volume, logarithm, quotient, root) = la! { (det(A), logdet(A), 1/alpha, sqrt(alpha - 1)) };
    assert_eq!((volume, logarithm, quotient), (0.0, f64::NEG_INFINITY, f64::INFINITY));
    assert!(root.is_nan());
}

#[test]
#[should_panic = "singular at pivot 1"]
fn la_panics_with_the_text_of_the_error() {
    let (L, mut x) = ([[1.0, 0.0], [1.0, 0.0]], [1.0, 1.0]);
    la! { Mat L <LoTri>; x = L^-1*x; }
}
