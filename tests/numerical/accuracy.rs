//! Backward stability, in the manner of LAPACK's tests: on matrices that are nearly singular, graded, or very large
//! or small, a residual stays below 30 times the side times the unit roundoff.

use crate::equations::*;
use crate::matrices::*;
use fastrand::Rng;
use slingen::la;
use slingen_compiler::math::Structure;
use slingen_oracle::Matrix;
use slingen_oracle::reference::orthogonalize;

const SIDES: [usize; 6] = [1, 2, 5, 10, 19, ROOM];

/// The condition numbers that LAPACK tries.
fn conditions<T: Float>() -> [f64; 3] {
    [2.0, (0.1 / T::UNIT_ROUNDOFF).sqrt(), 0.1 / T::UNIT_ROUNDOFF]
}

/// A matrix of `structure` and `condition`. A triangle has a positive diagonal, and a symmetric matrix is definite.
fn coefficient(structure: Structure, side: usize, condition: f64, random: &mut Rng) -> Matrix {
    let full = conditioned(side, side, condition, random);
    match structure {
        FULL => full,
        UPPER => orthogonalize(&full)[1].clone(),
        LOWER => orthogonalize(&full)[1].t(),
        _ => {
            let vectors = orthonormal(side, side, random);
            vectors.times(&grades(side, condition)).times(&vectors.t())
        }
    }
}

fn assert_stable_at_any_condition_and_scale<E: Equation, T: Float>() {
    let (solver, random) = (Solver::leading::<E, T>(), &mut Rng::with_seed(0));
    for (side, condition) in SIDES.into_iter().flat_map(|side| conditions::<T>().map(|condition| (side, condition))) {
        let [A, B] = [0, 1].map(|at| coefficient(solver.givens[at], side, condition, random));
        let givens = [A, B, uniform(side, side, random)];
        for scale in [0.75, T::VAST, 1.0 / T::VAST] {
            let scaled = givens.each_ref().map(|given| given.map(|element| element * scale));
            solver.assert_stable(&scaled, &format!("condition {condition:e}, scale {scale:e}"));
        }
    }
}

macro_rules! stable {
    ($($test:ident: $($E:ident)*;)*) => {$(
        #[test]
        fn $test() {
            $(assert_stable_at_any_condition_and_scale::<$E, f64>();)*
            $(assert_stable_at_any_condition_and_scale::<$E, f32>();)*
        }
    )*};
}

stable! {
    factorizations: UpperCholesky LowerCholesky Lu Ldl Qr TriangularRoot;
    solves: LeftSolve RightSolve PivotedSolve DefiniteSolve;
    inverses: TriangularInverse Inverse;
    congruences: Congruence;
    sylvester_lyapunov_and_stein: Sylvester Lyapunov Stein;
}

/// Matrices that defeat an elimination without pivoting, or the normal equations. `spread` is the ratio of grades.
fn hard_matrices<T: Float>(rows: usize, columns: usize, spread: f64, random: &mut Rng) -> Vec<(&'static str, Matrix)> {
    let plain = uniform(rows, columns, random);
    let with_corner = |corner| {
        Matrix::new(rows, columns, |row, column| if row + column == 0 { corner } else { plain[(row, column)] })
    };
    vec![
        ("Hilbert", hilbert(rows, columns)),
        ("Vandermonde", vandermonde(rows, columns)),
        ("a zero in the leading position", with_corner(0.0)),
        ("a tiny number in the leading position", with_corner(T::UNIT_ROUNDOFF)),
        ("graded rows", grades(rows, spread).times(&plain)),
        ("graded columns", plain.times(&grades(columns, spread))),
        ("rising rows and falling columns", grades(rows, 1.0 / spread).times(&plain).times(&grades(columns, spread))),
        ("nearly singular", conditioned(rows, columns, conditions::<T>()[2], random)),
    ]
}

/// The sides at which Hilbert's matrix is not yet singular to working precision.
fn hilbert_sides<T: Float>() -> std::ops::RangeInclusive<usize> {
    2..=if T::UNIT_ROUNDOFF < 1e-10 { 11 } else { 5 }
}

fn assert_stable_on_hard_matrices<T: Float>() {
    let random = &mut Rng::with_seed(0);
    for side in hilbert_sides::<T>() {
        let right = uniform(side, side, random);
        let givens = |matrix: &Matrix| [matrix.clone(), right.clone(), right.clone()];
        for (name, matrix) in hard_matrices::<T>(side, side, T::VAST.sqrt(), random) {
            let solvers =
                [Solver::leading::<PivotedSolve, T>(), Solver::leading::<Inverse, T>(), Solver::leading::<Qr, T>()];
            solvers.iter().for_each(|solver| solver.assert_stable(&givens(&matrix), name));
        }
        let scales = grades(side, T::VAST.sqrt());
        for solver in [Solver::leading::<UpperCholesky, T>(), Solver::leading::<DefiniteSolve, T>()] {
            solver.assert_stable(&givens(&hilbert(side, side)), "Hilbert");
            solver.assert_stable(&givens(&scales.times(&dominant(side, random)).times(&scales)), "graded");
        }
    }
}

#[test]
fn solves_and_inverses_of_hard_matrices() {
    assert_stable_on_hard_matrices::<f64>();
    assert_stable_on_hard_matrices::<f32>();
}

fn least_squares<T: Float>(matrix: &Matrix, right: &Matrix) -> Matrix {
    let (A, B, mut X) = (array::<T, ROOM>(matrix), array::<T, ROOM>(right), [[T::default(); ROOM]; ROOM]);
    let (rows, columns) = (matrix.rows, matrix.columns);
    la! { X(0:columns, 0) = lstsq(A(0:rows, 0:columns), B(0:rows, 0)); }
    corner(&X, columns, 1)
}

fn assert_stable_least_squares<T: Float>() {
    let random = &mut Rng::with_seed(0);
    for (rows, columns) in
        hilbert_sides::<T>().flat_map(|columns| [columns, columns + 1, ROOM].map(|rows| (rows, columns)))
    {
        // Reflections mix the rows, so rows of very different sizes are singular to working precision.
        for (name, matrix) in hard_matrices::<T>(rows, columns, conditions::<T>()[1], random) {
            for scale in [1.0, T::VAST, 1.0 / T::VAST] {
                let A = rounded::<T>(&matrix.map(|element| element * scale));
                let [inside, outside] =
                    [A.times(&uniform(columns, 1, random)), uniform(rows, 1, random)].map(|b| rounded::<T>(&b));
                // In the range the residual itself is small, which the normal equations cannot achieve.
                let fit = error(&[&[&A, &least_squares::<T>(&A, &inside)]], &[&[&inside]]);
                let optimality = error(&[&[&A.t(), &A, &least_squares::<T>(&A, &outside)]], &[&[&A.t(), &outside]]);
                let ratios = [fit, optimality].map(|error| error / (rows as f64 * T::UNIT_ROUNDOFF));
                assert!(
                    ratios.iter().all(|ratio| *ratio < 30.0),
                    "{name}, {rows} by {columns}, scale {scale:e}: {ratios:?}"
                );
            }
        }
    }
}

#[test]
fn least_squares_of_hard_matrices() {
    assert_stable_least_squares::<f64>();
    assert_stable_least_squares::<f32>();
}

#[test]
fn norm_and_logdet_do_not_overflow_on_the_way() {
    for scale in [1e-200_f64, 1.0, 1e200] {
        let A = [[3.0 * scale, 0.0], [4.0 * scale, -12.0 * scale]];
        let (size, volume) = la! { (norm(A), logdet(A)) };
        approx::assert_relative_eq!(size, 13.0 * scale, epsilon = 0.0, max_relative = 1e-15);
        approx::assert_relative_eq!(volume, 36.0_f64.ln() + 2.0 * scale.ln(), max_relative = 1e-15);
    }
}
