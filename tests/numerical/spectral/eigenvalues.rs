//! The symmetric eigenproblem, the root, and the eigenvalues of any matrix.

use super::gallery::{not_finite, scales, squares};
use super::*;
use crate::matrices::rounded;
use slingen::{Error, ErrorKind, la_each, try_la};
use slingen_oracle::reference::Factors;

type Square<T, const N: usize> = [[T; N]; N];

fn symmetric_part<T: Float>(matrix: &Matrix) -> Matrix {
    rounded::<T>(&plus(matrix, &matrix.t()))
}

#[track_caller]
fn assert_decomposes<T: Float, const N: usize>(S: &Matrix, (d, V): &([T; N], Square<T, N>), scale: f64, case: &str) {
    let (d, V) = (d.map(|value| value.into() / scale), from(V));
    assert!(d.is_sorted(), "{case}: {d:?}");
    assert_orthonormal::<T>(&V, case);
    assert_oriented(&V, case);
    assert_within::<T>(&V.times(&diagonal(&d)).times(&V.t()), S, norm(S), case);
}

fn symmetric<T: Float, const N: usize>() {
    let mut found = ([T::round(0.0); N], [[T::round(0.0); N]; N]);
    let decompose = |S: &Matrix, (d, V): &mut ([T; N], Square<T, N>)| -> Result<(), Error> {
        let S: Square<T, N> = to(&Matrix::new(N, N, |i, j| if i > j { f64::NAN } else { S[(i, j)] }));
        try_la! { Mat V <Orth>; V*diag(d)*V^T = S; }
    };
    for (name, matrix) in squares::<T>(N) {
        for scale in scales::<T>() {
            let (S, case) = (symmetric_part::<T>(&matrix), format!("{name} times {scale:e}"));
            decompose(&scaled(&S, scale), &mut found).expect(&case);
            assert_decomposes(&S, &found, scale, &case);
        }
    }
    let overflowing = Matrix::new(N, N, |_, _| 2048.0 * scales::<T>()[1]);
    for S in not_finite(N).chain([overflowing]) {
        assert_eq!(decompose(&S, &mut found).unwrap_err().kind(), ErrorKind::NoConvergence);
    }
}

/// Neighbouring lanes take different numbers of steps, and some fail.
fn in_a_batch<T: Float, const N: usize>() {
    let matrices = squares::<T>(N).into_iter().map(|(name, matrix)| (name, symmetric_part::<T>(&matrix)));
    let cases = Vec::from_iter(matrices.zip(scales::<T>().into_iter().chain([f64::NAN, 1.0]).cycle()));
    let inputs = Vec::from_iter(cases.iter().map(|((_, S), scale)| to::<T, N, N>(&scaled(S, *scale))));
    let (mut results, mut failed) = (vec![([T::round(0.0); N], [[T::round(0.0); N]; N]); cases.len()], Vec::new());
    la_each! {
        for (at, (S, (d, V))) in inputs.iter().zip(&mut results).enumerate() {
            Mat V <Orth>;
            V*diag(d)*V^T = S;
        } else |error| {
            failed.push((at, error.kind()));
        }
    }
    for (at, (((name, S), scale), found)) in cases.iter().zip(&results).enumerate() {
        assert_eq!(failed.contains(&(at, ErrorKind::NoConvergence)), scale.is_nan(), "{name}");
        if !scale.is_nan() {
            assert_decomposes(S, found, *scale, name);
        }
    }
}

#[test]
fn in_batches() {
    in_a_batch::<f64, 3>();
    in_a_batch::<f32, 4>();
}

#[test]
fn the_root_is_semidefinite_at_any_rank() {
    const N: usize = 6;
    let root = |S: &Matrix| -> Result<Square<f64, N>, Error> {
        let S: Square<f64, N> = to(S);
        try_la!(sqrtm(S))
    };
    for (name, A) in squares::<f64>(N) {
        let S = A.times(&A.t());
        for scale in [1.0, 2f64.powi(1000), 2f64.powi(-700)] {
            let R = scaled(&from(&root(&scaled(&S, scale)).expect(name)), 1.0 / scale.sqrt());
            assert_eq!(R, R.t(), "{name}");
            assert!(R.diagonal().all(|element| element >= 0.0), "{name}");
            assert_within::<f64>(&R.times(&R), &S, norm(&S), name);
        }
    }
    let with_last = |value: f64| root(&diagonal(&[4.0, 1.0, 1.0, 1.0, 1.0, value])).map_err(|error| error.kind());
    assert_eq!(with_last(-1e-15), Ok(to(&diagonal(&[2.0, 1.0, 1.0, 1.0, 1.0, 0.0]))));
    assert_eq!(with_last(-1e-12), Err(ErrorKind::NotPositiveDefinite));
}

/// How far `A` is from a matrix with the eigenvalue `re + im*i`: the least singular value of the shifted matrix.
fn distance(A: &Matrix, re: f64, im: f64) -> f64 {
    let side = A.rows;
    let shifted = Matrix::new(2 * side, 2 * side, |row, column| {
        let (i, j) = (row % side, column % side);
        let shift = |value: f64| if i == j { value } else { 0.0 };
        match (row < side, column < side) {
            (true, false) => shift(im),
            (false, true) => shift(-im),
            _ => A[(i, j)] - shift(re),
        }
    });
    Factors::singular(&shifted).values.into_iter().fold(f64::INFINITY, f64::min)
}

fn general<T: Float, const N: usize>() {
    let eigenvalues = |A: &Matrix| -> Result<([T; N], [T; N]), Error> {
        let A: Square<T, N> = to(A);
        try_la!(eigvals(A))
    };
    for (at, (name, A)) in squares::<T>(N).into_iter().enumerate() {
        let scale = scales::<T>()[at % 3];
        let (re, im) = eigenvalues(&scaled(&A, scale)).expect(name);
        let values = Vec::from_iter(re.into_iter().zip(im).map(|(re, im)| (re.into() / scale, im.into() / scale)));
        let bound = 30.0 * N as f64 * T::UNIT_ROUNDOFF * norm(&A);
        assert!(values.is_sorted(), "{name}: {values:?}");
        assert!((values.iter().map(|value| value.0).sum::<f64>() - A.diagonal().sum::<f64>()).abs() <= bound, "{name}");
        for &(re, im) in &values {
            assert!(values.contains(&(re, -im)), "{name}: {values:?}");
            assert!(im < 0.0 || distance(&A, re, im) <= bound, "{name}: {re}, {im} of {A:?}");
        }
    }
    for A in not_finite(N) {
        assert_eq!(eigenvalues(&A.t()).unwrap_err().kind(), ErrorKind::NoConvergence);
    }

    // States in very different units: the eigenvalues are those of the second difference, whatever the norm is.
    let step = T::UNIT_ROUNDOFF.powf(-0.5).log2().round().exp2();
    let A = Matrix::new(N, N, |i, j| {
        [(i, 2.0), (i + 1, step), (i.wrapping_sub(1), 1.0 / step)].iter().find(|it| it.0 == j).map_or(0.0, |it| it.1)
    });
    let exact = Matrix::new(1, N, |_, k| 2.0 - 2.0 * ((k + 1) as f64 * std::f64::consts::PI / (N + 1) as f64).cos());
    assert_within::<T>(&from(&[eigenvalues(&A).unwrap().0]), &exact, 100.0, "unbalanced");
}

at_each_size!(symmetric general);
