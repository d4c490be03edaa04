//! Test matrices, and the way to and from the arrays that the macros take.

use fastrand::Rng;
use slingen_oracle::Matrix;
use slingen_oracle::reference::orthogonalize;

pub trait Float: slingen::Real + Into<f64> {
    const UNIT_ROUNDOFF: f64;
    /// A scale whose square, and whose product with a squared condition number, are still in range.
    const VAST: f64;
    fn round(value: f64) -> Self;
}

impl Float for f64 {
    const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;
    const VAST: f64 = 1e100;
    fn round(value: f64) -> Self {
        value
    }
}

impl Float for f32 {
    const UNIT_ROUNDOFF: f64 = f32::EPSILON as f64 / 2.0;
    const VAST: f64 = 1e12;
    fn round(value: f64) -> Self {
        value as f32
    }
}

/// `matrix` in the corner of an array of NaN.
pub fn array<T: Float, const N: usize>(matrix: &Matrix) -> [[T; N]; N] {
    let mut array = [[T::round(f64::NAN); N]; N];
    for (at, element) in matrix.elements.iter().enumerate() {
        array[at / matrix.columns][at % matrix.columns] = T::round(*element);
    }
    array
}

pub fn corner<T: Float, const N: usize>(array: &[[T; N]; N], rows: usize, columns: usize) -> Matrix {
    Matrix::new(rows, columns, |row, column| array[row][column].into())
}

pub fn rounded<T: Float>(matrix: &Matrix) -> Matrix {
    matrix.map(|element| T::round(element).into())
}

/// The largest sum of magnitudes in a row. It is NaN if an element is.
pub fn norm(matrix: &Matrix) -> f64 {
    let sums = matrix.elements.chunks(matrix.columns.max(1)).map(|row| row.iter().map(|element| element.abs()).sum());
    sums.fold(0.0, |largest: f64, sum: f64| if sum > largest || sum.is_nan() { sum } else { largest })
}

pub fn uniform(rows: usize, columns: usize, random: &mut Rng) -> Matrix {
    Matrix::new(rows, columns, |_, _| 2.0 * random.f64() - 1.0)
}

/// A matrix whose diagonal is near 2 and dominates. Every part of it that an equation takes is well conditioned.
pub fn dominant(side: usize, random: &mut Rng) -> Matrix {
    Matrix::new(side, side, |row, column| (random.f64() - 0.5) / side as f64 + 2.0 * f64::from(row == column))
}

/// The diagonal that falls geometrically from 1 to `1/ratio`.
pub fn grades(side: usize, ratio: f64) -> Matrix {
    Matrix::new(side, side, |row, column| {
        f64::from(row == column) * ratio.powf(-(row as f64) / (side.max(2) - 1) as f64)
    })
}

pub fn orthonormal(rows: usize, columns: usize, random: &mut Rng) -> Matrix {
    let [q, _] = orthogonalize(&uniform(rows, columns, random));
    q
}

/// A matrix of that condition number, with random singular vectors.
pub fn conditioned(rows: usize, columns: usize, condition: f64, random: &mut Rng) -> Matrix {
    orthonormal(rows, columns, random).times(&grades(columns, condition)).times(&orthonormal(columns, columns, random))
}

pub fn hilbert(rows: usize, columns: usize) -> Matrix {
    Matrix::new(rows, columns, |row, column| 1.0 / (row + column + 1) as f64)
}

/// The powers of equally spaced points in (0, 1].
pub fn vandermonde(rows: usize, columns: usize) -> Matrix {
    Matrix::new(rows, columns, |row, column| ((row + 1) as f64 / rows as f64).powi(column as i32))
}
