//! Sylvester, Lyapunov and Stein equations with full coefficients.

use super::gallery::{not_finite, scales, squares};
use super::*;
use crate::matrices::{orthonormal, rounded, uniform};
use slingen::{Error, ErrorKind, I, la, try_la};

/// The gallery, with every eigenvalue moved into the disc of radius 1/2 about `centre`.
fn centred<T: Float>(side: usize, centre: f64) -> impl Iterator<Item = (&'static str, Matrix)> {
    squares::<T>(side).into_iter().map(move |(name, A)| {
        let A = plus(&scaled(&A, 0.5 / norm(&A).max(1.0)), &scaled(&Matrix::identity(side), centre));
        (name, rounded::<T>(&A))
    })
}

fn lyapunov<T: Float, const N: usize>() {
    let solve = |A: &Matrix, Q: &Matrix| -> Result<Matrix, Error> {
        let [A, Q]: [[[T; N]; N]; 2] = [A, Q].map(to);
        let X: [[T; N]; N] = try_la! { Mat Q <Sym>; let X <Sym>; A*X + X*A^T + Q = 0; X }?;
        Ok(from(&X))
    };
    let half = uniform(N, N, &mut fastrand::Rng::with_seed(0));
    let Q = rounded::<T>(&plus(&half, &half.t()));
    for (at, (name, A)) in centred::<T>(N, -0.6).enumerate() {
        let scale = scales::<T>()[at % 3];
        let X = solve(&scaled(&A, scale), &scaled(&Q, scale)).expect(name);
        assert_eq!(X, X.t(), "{name}");
        assert_within::<T>(&plus(&A.times(&X), &X.times(&A.t())), &scaled(&Q, -1.0), 2.0 * norm(&A) * norm(&X), name);
    }
    let kind = |A: &Matrix| solve(A, &Q).unwrap_err().kind();
    assert!(not_finite(N).all(|A| kind(&A) == ErrorKind::NoConvergence));
    for undamped in
        [rows(&[[0.0, 1.0], [-4.0, 0.0]]), rows(&[[1.0, 2.0], [3.0, -1.0]]), rows(&[[0.0, 1.0], [0.0, -1.0]])]
    {
        assert_eq!(kind(&padded(&undamped, [N, N], -1.0)), ErrorKind::Singular, "{undamped:?}");
    }
}

at_each_size!(lyapunov);

#[test]
fn coefficients_of_two_sizes() {
    let C: [[f64; 4]; 7] = to(&uniform(7, 4, &mut fastrand::Rng::with_seed(0)));
    for ((name, left), (_, right)) in centred::<f64>(7, 0.3).zip(centred::<f64>(4, 0.0).skip(1)) {
        let (A, B): ([[f64; 7]; 7], [[f64; 4]; 4]) = (to(&left), to(&right));
        let (X, Y): ([[f64; 4]; 7], [[f64; 4]; 7]) =
            try_la! { let X, Y; (A + I)*X + X*B = C; A*Y*B - Y = C; (X, Y) }.expect(name);
        let (X, Y) = (from(&X), from(&Y));
        assert_within::<f64>(&plus(&plus(&left.times(&X), &X), &X.times(&right)), &from(&C), 3.0 * norm(&X), name);
        assert_within::<f64>(&left.times(&Y).times(&right), &plus(&from(&C), &Y), 2.0 * norm(&Y), name);
    }
}

/// A stiff spring, sampled. Its block is near a singular one in norm, but its pivots are not small.
#[test]
fn states_in_very_different_units() {
    let (radius, (sine, cosine), frequency) = (0.9999, 1f64.sin_cos(), 1e4);
    let A = [[cosine, sine / frequency], [-sine * frequency, cosine]].map(|row| row.map(|it| it * radius));
    let Q = [[1.0, 0.0], [0.0, frequency * frequency]];
    let X: [[f64; 2]; 2] = la! { let X; A*X*A^T - X + Q = 0; X };
    for i in 0..2 {
        assert!((X[i][i] * (1.0 - radius * radius) / Q[i][i] - 1.0).abs() < 1e-9, "{X:?}");
    }
}

/// Pairs of blocks whose operator is far from a multiple of the identity: lightly damped, slow, and far from normal.
#[test]
fn oscillators() {
    const N: usize = 4;
    let random = &mut fastrand::Rng::with_seed(0);
    let C: [[f64; N]; N] = to(&uniform(N, N, random));
    for (damping, skew) in [1f64, 1e-3, 1e-7].into_iter().flat_map(|it| [(it, 1.0), (it, 30.0), (it.sqrt(), 1e3)]) {
        for (frequency, detuning) in [(1.0, 0.0), (1.0, 1e-9), (0.1, 0.5)] {
            let block = |at: usize, i: usize, j: usize| {
                let frequency = frequency * (1.0 + detuning * at as f64);
                [[-damping, frequency * skew], [-frequency / skew, -damping]][i][j]
            };
            let T = Matrix::new(N, N, |i, j| if i / 2 == j / 2 { block(i / 2, i % 2, j % 2) } else { 0.0 });
            let basis = orthonormal(N, N, random);
            let A: [[f64; N]; N] = to(&basis.times(&T).times(&basis.t()));
            let (X, F, Y) =
                la! { Mat A(4, 4); let X, Y; let F = expm(A/64); A*X + X*A^T = C; F*Y*F^T - Y = C; (X, F, Y) };
            let ([A, C, X, F, Y], case) = ([A, C, X, F, Y].map(|it| from(&it)), format!("{T:?}"));
            assert_within::<f64>(&plus(&A.times(&X), &X.times(&A.t())), &C, 2.0 * norm(&A) * norm(&X), &case);
            assert_within::<f64>(&F.times(&Y).times(&F.t()), &plus(&C, &Y), norm(&F).powi(2) * norm(&Y), &case);
        }
    }
}
