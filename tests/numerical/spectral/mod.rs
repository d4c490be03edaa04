//! Decompositions, matrix functions and matrix equations, judged as LAPACK's tests judge: a residual or a loss of
//! orthogonality is below 30 times the side times the unit roundoff.

mod eigenvalues;
mod exponential;
mod factor_updates;
mod gallery;
mod riccati;
mod singular_values;
mod sylvester;

use crate::matrices::{Float, norm};
use slingen_oracle::Matrix;

/// Defines a test of each function in both precisions. The first size is inlined, and the others leave part of a register.
macro_rules! at_each_size {
    ($($test:ident)*) => {$(
        mod $test {
            #[test]
            fn small() {
                super::$test::<f64, 3>();
            }

            #[test]
            fn large() {
                super::$test::<f64, 10>();
            }

            #[test]
            fn single() {
                super::$test::<f32, 5>();
            }
        }
    )*};
}
use at_each_size;

fn to<T: Float, const M: usize, const N: usize>(matrix: &Matrix) -> [[T; N]; M] {
    std::array::from_fn(|row| std::array::from_fn(|column| T::round(matrix[(row, column)])))
}

fn from<T: Float, const M: usize, const N: usize>(array: &[[T; N]; M]) -> Matrix {
    Matrix::new(M, N, |row, column| array[row][column].into())
}

fn rows<const N: usize>(rows: &[[f64; N]]) -> Matrix {
    Matrix::new(rows.len(), N, |row, column| rows[row][column])
}

fn diagonal(values: &[f64]) -> Matrix {
    Matrix::new(values.len(), values.len(), |row, column| if row == column { values[row] } else { 0.0 })
}

/// `matrix` in the corner of a larger one, whose remaining diagonal is `fill`.
fn padded(matrix: &Matrix, [rows, columns]: [usize; 2], fill: f64) -> Matrix {
    Matrix::new(rows, columns, |row, column| match (row < matrix.rows && column < matrix.columns, row == column) {
        (true, _) => matrix[(row, column)],
        (false, true) => fill,
        (false, false) => 0.0,
    })
}

fn plus(left: &Matrix, right: &Matrix) -> Matrix {
    left.zip(right, |a, b| a + b)
}

fn scaled(matrix: &Matrix, scale: f64) -> Matrix {
    matrix.map(|element| element * scale)
}

/// Asserts that the two differ by at most the bound, relative to `size`.
#[track_caller]
fn assert_within<T: Float>(found: &Matrix, expected: &Matrix, size: f64, case: &str) {
    let error = norm(&found.zip(expected, |a, b| a - b));
    let unit = found.rows.max(found.columns) as f64 * T::UNIT_ROUNDOFF * size;
    assert!(error <= 30.0 * unit, "{case}: {:.1e} units from {expected:?} to {found:?}", error / unit);
}

#[track_caller]
fn assert_orthonormal<T: Float>(vectors: &Matrix, case: &str) {
    assert_within::<T>(&vectors.t().times(vectors), &Matrix::identity(vectors.columns), 1.0, case);
}

/// Asserts that an element of largest magnitude in each column is positive.
#[track_caller]
fn assert_oriented(vectors: &Matrix, case: &str) {
    for column in vectors.t().elements.chunks(vectors.rows) {
        assert!(column.iter().any(|large| column.iter().all(|other| *large >= other.abs())), "{case}: {column:?}");
    }
}
