//! Updates and downdates of a Cholesky factor.

use super::gallery::squares;
use super::*;
use crate::matrices::{rounded, uniform};
use slingen::{Error, ErrorKind, try_la};

fn square(factor: &Matrix) -> Matrix {
    factor.times(&factor.t())
}

fn updates<T: Float, const N: usize>() {
    let change = |L: &mut [[T; N]; N], X: &Matrix, adds: bool| -> Result<(), Error> {
        let X: [[T; N]; N] = to(X);
        try_la! { Mat L <LoTri>; if adds { L*L^T += X*X^T; } else { L*L^T -= X*X^T; } }
    };
    let random = &mut fastrand::Rng::with_seed(0);
    // The lower triangles of the gallery have diagonals of any sign, with zeros and with tiny elements.
    for (at, (name, A)) in squares::<T>(N).into_iter().enumerate() {
        let scale = [1.0, T::VAST.powi(2), T::VAST.powf(-1.5)][at % 3].log2().round().exp2();
        let start = Matrix::new(N, N, |i, j| if j <= i { A[(i, j)] } else { 0.0 });
        let X = rounded::<T>(&plus(&scaled(&uniform(N, N, random), 0.5 / N as f64), &Matrix::identity(N)));
        let (mut L, sum) = (to(&scaled(&start, scale)), plus(&square(&start), &square(&X)));
        let mut apply = |X: &Matrix, adds: bool| {
            let outcome = change(&mut L, &scaled(X, scale), adds).map_err(|error| error.kind());
            (outcome, scaled(&from(&L), 1.0 / scale))
        };

        let (outcome, larger) = apply(&X, true);
        assert!(outcome.is_ok() && larger.diagonal().all(|pivot| pivot > 0.0), "{name}");
        assert_within::<T>(&square(&larger), &sum, norm(&sum), name);
        for too_large in [scaled(&larger, 1.01), scaled(&X, f64::NAN)] {
            assert_eq!(apply(&too_large, false), (Err(ErrorKind::NotPositiveDefinite), larger.clone()), "{name}");
        }
        let (outcome, smaller) = apply(&scaled(&X, 0.5), false);
        assert!(outcome.is_ok() && smaller.diagonal().all(|pivot| pivot > 0.0), "{name}");
        assert_within::<T>(&plus(&square(&smaller), &scaled(&square(&X), 0.25)), &sum, norm(&sum), name);
    }
    let mut L = [[T::round(0.0); N]; N];
    let singular = padded(&Matrix::identity(N - 1), [N, N], 0.0);
    assert_eq!(change(&mut L, &singular, true).map_err(|error| error.pivot()), Err(N - 1));
}

at_each_size!(updates);
