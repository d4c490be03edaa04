//! The singular value decomposition, and what rests on it.

use super::gallery::{not_finite, scales, squares};
use super::*;
use slingen::{Error, ErrorKind, la, try_la};

type Factors<T, const M: usize, const N: usize, const K: usize> = ([[T; K]; M], [T; K], [[T; K]; N]);

/// `K` is the smaller of `M` and `N`.
fn assert_decomposes<T: Float, const M: usize, const N: usize, const K: usize>() {
    let decompose = |A: &Matrix| -> Result<Factors<T, M, N, K>, Error> {
        let A: [[T; N]; M] = to(A);
        try_la! { let U, V <Orth>; Vec s(K) <Tmp>; U*diag(s)*V^T = A; (U, s, V) }
    };
    for (name, square) in squares::<T>(M.max(N)) {
        for scale in scales::<T>() {
            let (A, case) = (Matrix::new(M, N, |i, j| square[(i, j)]), format!("{name} times {scale:e}"));
            let (U, s, V) = decompose(&scaled(&A, scale)).expect(&case);
            let (U, s, V) = (from(&U), s.map(|value| value.into() / scale), from(&V));
            assert!(s.iter().rev().is_sorted() && s[K - 1].is_sign_positive(), "{case}: {s:?}");
            assert_orthonormal::<T>(&U, &case);
            assert_orthonormal::<T>(&V, &case);
            assert_oriented(&V, &case);
            assert_within::<T>(&U.times(&diagonal(&s)).times(&V.t()), &A, norm(&A), &case);
        }
    }
    for A in not_finite(K) {
        assert_eq!(decompose(&padded(&A, [M, N], 0.0)).err().map(|error| error.kind()), Some(ErrorKind::NoConvergence));
    }
}

#[test]
fn square() {
    assert_decomposes::<f64, 3, 3, 3>();
}

#[test]
fn tall() {
    assert_decomposes::<f64, 13, 10, 10>();
}

#[test]
fn wide() {
    assert_decomposes::<f32, 5, 7, 5>();
}

#[test]
fn the_pseudoinverse_meets_the_conditions_of_penrose() {
    let random = &mut fastrand::Rng::with_seed(0);
    for (rank, scale) in (0..=4).flat_map(|rank| [1.0, 1e200, 1e-200].map(|scale| (rank, scale))) {
        let [left, right] = [6, 4].map(|side| crate::matrices::orthonormal(side, rank, random));
        let A = left.times(&crate::matrices::grades(rank, 8.0)).times(&right.t());
        let B: [[f64; 4]; 6] = to(&scaled(&A, scale));
        let (X, found, truncated, condition): ([[f64; 6]; 4], f64, f64, f64) =
            la! { (pinv(B), rank(B), rank(B, 0.9), cond(B)) };
        let (X, case) = (scaled(&from(&X), scale), format!("rank {rank} times {scale:e}"));
        assert_eq!((found, truncated), (rank as f64, rank.min(1) as f64), "{case}");
        assert!(if rank == 4 { (condition - 8.0).abs() < 1e-13 } else { condition > 1e14 }, "{case}: {condition}");
        assert_within::<f64>(&A.times(&X), &left.times(&left.t()), 8.0, &case);
        assert_within::<f64>(&X.times(&A), &right.times(&right.t()), 8.0, &case);
        assert_within::<f64>(&X.times(&A).times(&X), &X, 64.0, &case);
    }
}
