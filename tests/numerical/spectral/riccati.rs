//! Riccati equations. Most of the solutions in closed form are from Benner, Laub and Mehrmann's collections of 1995.

use super::gallery::{not_finite, squares};
use super::*;
use crate::matrices::{rounded, uniform};
use slingen::{Error, ErrorKind, try_la};
use slingen_oracle::reference::is_definite;

/// `A`, `B`, `Q` and `R`.
type Plant = [Matrix; 4];

/// Every plant gets two inputs.
const M: usize = 2;

type Arrays<T, const N: usize> = ([[T; N]; N], [[T; M]; N], [[T; N]; N], [[T; M]; M]);

/// The plant with further states, which decay as `decay` says and cost nothing, and with further inputs that do nothing.
fn arrays<T: Float, const N: usize>([A, B, Q, R]: &Plant, decay: f64) -> Arrays<T, N> {
    (
        to(&padded(A, [N, N], decay)),
        to(&padded(B, [N, M], 0.0)),
        to(&padded(Q, [N, N], 0.0)),
        to(&padded(R, [M, M], 1.0)),
    )
}

fn scalars(values: [f64; 4]) -> Plant {
    values.map(Matrix::number)
}

fn inverse(R: &Matrix) -> Matrix {
    scaled(
        &rows(&[[R[(1, 1)], -R[(0, 1)]], [-R[(1, 0)], R[(0, 0)]]]),
        1.0 / (R[(0, 0)] * R[(1, 1)] - R[(0, 1)] * R[(1, 0)]),
    )
}

/// Plants with the gallery's matrices, moved inside the unit disc about `centre` and then disturbed by a feedback.
fn plants<T: Float>(side: usize, centre: f64) -> impl Iterator<Item = (&'static str, Plant)> {
    let mut random = fastrand::Rng::with_seed(0);
    squares::<T>(side).into_iter().map(move |(name, A)| {
        let (B, K) = (uniform(side, M, &mut random), uniform(M, side, &mut random));
        let stable = plus(&scaled(&A, 0.9 / norm(&A).max(1.0)), &scaled(&Matrix::identity(side), centre));
        let plant = [plus(&stable, &B.times(&K)), B, Matrix::identity(side), rows(&[[2.0, 1.0], [1.0, 1.0]])];
        (name, plant.each_ref().map(rounded::<T>))
    })
}

fn discrete<T: Float, const N: usize>() {
    let solve = |plant: &Plant| -> Result<Matrix, Error> {
        let (A, B, Q, R) = arrays::<T, N>(plant, 0.0);
        let X: [[T; N]; N] = try_la! { let X <Sym>; X = A^T*X*A - A^T*X*B*(B^T*X*B + R)^-1*B^T*X*A + Q; X }?;
        Ok(from(&X))
    };
    for (name, plant @ [A, B, Q, R]) in &Vec::from_iter(plants::<T>(N, 0.0)) {
        let X = solve(plant).expect(name);
        let K = inverse(&plus(&B.t().times(&X).times(B), R)).times(&B.t()).times(&X).times(A);
        let closed = plus(A, &scaled(&B.times(&K), -1.0));
        let cost = plus(&plus(&closed.t().times(&X).times(&closed), &K.t().times(R).times(&K)), Q);
        assert_within::<T>(&cost, &X, norm(&X) * (1.0 + norm(&closed) * norm(A)), name);
        // With a definite cost, this is a proof of stability.
        assert!(is_definite(&X), "{name}");
    }

    let (second, one) = (rows(&[[0.0], [1.0]]), Matrix::number(1.0));
    let scalar = |[a, b, q, r]: [f64; 4]| {
        let half = (q + (a * a - 1.0) * r / (b * b)) / 2.0;
        let (root, product) = (half.hypot((q * r).sqrt() / b), q * r / (b * b));
        (scalars([a, b, q, r]), Matrix::number(if half < 0.0 { product / (root - half) } else { root + half }), 10.0)
    };
    let delay = |gain: f64| {
        let plant = [rows(&[[0.0, gain], [0.0, 0.0]]), second.clone(), Matrix::identity(2), one.clone()];
        (plant, diagonal(&[1.0, 1.0 + gain * gain]), 1.0)
    };
    let costly = |r: f64| {
        let Q = rows(&[[9.0, 6.0], [6.0, 4.0]]);
        let X = scaled(&Q, (1.0 + (1.0 + 4.0 * r).sqrt()) / 2.0);
        ([rows(&[[4.0, 3.0], [-4.5, -3.5]]), rows(&[[1.0], [-1.0]]), Q, Matrix::number(r)], X, 100.0 * r.sqrt())
    };
    let mut known = vec![delay(1.0), delay(1e6), costly(1.0), costly(100.0)];
    known.extend(
        [[2.0, 1.0, 1.0, 1e-12], [0.5, 1.0, 1.0, 1e12], [2.0, 1.0, 1e-10, 1.0], [100.0, 1e-3, 1e8, 1e8]].map(scalar),
    );
    for (plant, exact, condition) in &known {
        let found = solve(plant).unwrap_or_else(|error| panic!("{plant:?}: {error}"));
        assert_within::<T>(&found, &padded(exact, [N, N], 0.0), condition * norm(exact), &format!("{plant:?}"));
    }

    let kind = |plant: &Plant| solve(plant).unwrap_err().kind();
    let undamped = [rows(&[[0.0, 1.0], [-1.0, 0.0]]), second, diagonal(&[0.0; 2]), one.clone()];
    let without_solution =
        [scalars([2.0, 0.0, 1.0, 1.0]), scalars([1.0, 1.0, 0.0, 1.0]), scalars([-1.0, 0.0, 1.0, 1.0]), undamped];
    let spoiled = not_finite(2).map(|A| [A, one.clone(), one.clone(), one.clone()]);
    for plant in without_solution.into_iter().chain(spoiled) {
        assert_eq!(kind(&plant), ErrorKind::NoConvergence, "{plant:?}");
    }
    assert_eq!(kind(&scalars([0.5, 1.0, 1.0, -1.0])), ErrorKind::NotPositiveDefinite);
}

fn continuous<T: Float, const N: usize>() {
    let solve = |plant: &Plant| -> Result<Matrix, Error> {
        let (A, B, Q, R) = arrays::<T, N>(plant, -1.0);
        let X: [[T; N]; N] = try_la! { let X <Sym>; A^T*X + X*A - X*B*R^-1*B^T*X + Q = 0; X }?;
        Ok(from(&X))
    };
    for (name, plant @ [A, B, Q, R]) in &Vec::from_iter(plants::<T>(N, -1.0)) {
        let (X, G) = (solve(plant).expect(name), B.times(&inverse(R)).times(&B.t()));
        let linear = plus(&plus(&A.t().times(&X), &X.times(A)), Q);
        assert_within::<T>(&linear, &X.times(&G).times(&X), norm(&X) * (2.0 * norm(A) + norm(&G) * norm(&X)), name);
        assert!(is_definite(&X), "{name}");
    }

    let (second, one) = (rows(&[[0.0], [1.0]]), Matrix::number(1.0));
    let scalar = |[a, b, q, r]: [f64; 4]| {
        let (gain, root) = (b * b / r, a.hypot(b * (q / r).sqrt()));
        (scalars([a, b, q, r]), Matrix::number(if a < 0.0 { q / (root - a) } else { (root + a) / gain }), 10.0)
    };
    let integrator = |gain: f64| {
        let root = (1.0 + 2.0 * gain).sqrt();
        let plant = [rows(&[[0.0, gain], [0.0, 0.0]]), second.clone(), Matrix::identity(2), one.clone()];
        (plant, rows(&[[root / gain, 1.0], [1.0, root]]), 10.0 * root)
    };
    let barely_controllable = |b: f64| {
        let root = (1.0 + b * b).sqrt();
        let across = 1.0 / (2.0 + root);
        let X = rows(&[[(1.0 + root) / (b * b), across], [across, (1.0 - (b * across).powi(2)) / 4.0]]);
        ([diagonal(&[1.0, -2.0]), rows(&[[b], [0.0]]), rows(&[[1.0; 2]; 2]), one.clone()], X, 10.0)
    };
    let high_gain = T::UNIT_ROUNDOFF.powf(-0.375).round();
    let mut known = vec![
        integrator(1.0),
        integrator(1e-2),
        integrator(high_gain),
        barely_controllable(1.0),
        barely_controllable(1e-6),
    ];
    known.extend(
        [[2.0, 1.0, 1.0, 1e-6], [-0.5, 1.0, 1.0, 1e12], [2.0, 1.0, 1e-10, 1.0], [0.0, 1e-3, 1e8, 1e2]].map(scalar),
    );
    for (plant, exact, condition) in &known {
        let found = solve(plant).unwrap_or_else(|error| panic!("{plant:?}: {error}"));
        assert_within::<T>(&found, &padded(exact, [N, N], 0.0), condition * norm(exact), &format!("{plant:?}"));
    }

    let undamped = [rows(&[[0.0, 1.0], [-1.0, 0.0]]), second, diagonal(&[0.0; 2]), one.clone()];
    let without_solution =
        [scalars([2.0, 0.0, 1.0, 1.0]), scalars([0.0, 1.0, 0.0, 1.0]), scalars([0.0, 0.0, 1.0, 1.0]), undamped];
    let spoiled = not_finite(2).map(|Q| [one.clone(), one.clone(), Q, one.clone()]);
    for plant in without_solution.into_iter().chain(spoiled) {
        assert_eq!(solve(&plant).unwrap_err().kind(), ErrorKind::NoConvergence, "{plant:?}");
    }
}

#[test]
fn discrete_in_f64() {
    discrete::<f64, 6>();
}

#[test]
fn discrete_in_f32() {
    discrete::<f32, 2>();
}

#[test]
fn continuous_in_f64() {
    continuous::<f64, 2>();
}

#[test]
fn continuous_in_f32() {
    continuous::<f32, 5>();
}
