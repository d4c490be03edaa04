//! Naive matrix arithmetic, for the answers that contenders are checked against.

use std::ops::{Add, Index, Mul, Sub};

/// A row-major matrix.
#[derive(Clone)]
pub struct Matrix {
    rows: usize,
    cols: usize,
    pub entries: Vec<f64>,
}

impl Matrix {
    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        Self { rows, cols, entries: (0..rows * cols).map(|at| entry(at / cols, at % cols)).collect() }
    }

    pub fn identity(n: usize) -> Self {
        Self::from_fn(n, n, |i, j| f64::from(i == j))
    }

    pub fn scalar(value: f64) -> Self {
        Self::from_fn(1, 1, |_, _| value)
    }

    pub fn map(&self, entry: impl Fn(usize, usize, f64) -> f64) -> Self {
        Self::from_fn(self.rows, self.cols, |i, j| entry(i, j, self[(i, j)]))
    }

    pub fn t(&self) -> Self {
        Self::from_fn(self.cols, self.rows, |i, j| self[(j, i)])
    }

    pub fn times(&self, scale: f64) -> Self {
        self.map(|_, _, x| scale * x)
    }

    /// The lower triangle, with `fill` above it.
    pub fn lower(&self, fill: f64) -> Self {
        self.map(|i, j, x| if j <= i { x } else { fill })
    }

    /// The upper triangle, with `fill` below it.
    pub fn upper(&self, fill: f64) -> Self {
        self.t().lower(fill).t()
    }

    /// Laplace's expansion along the first row.
    pub fn determinant(&self) -> f64 {
        let Some(rest) = self.rows.checked_sub(1) else { return 1.0 };
        let minor = |column: usize| Self::from_fn(rest, rest, |i, j| self[(i + 1, j + usize::from(j >= column))]);
        (0..self.cols).map(|j| [1.0, -1.0][j % 2] * self[(0, j)] * minor(j).determinant()).sum()
    }

    /// Gauss-Jordan elimination with partial pivoting.
    pub fn inverse(&self) -> Self {
        let n = self.rows;
        let mut rows: Vec<Vec<f64>> =
            (0..n).map(|i| (0..n).map(|j| self[(i, j)]).chain((0..n).map(|j| f64::from(i == j))).collect()).collect();
        for p in 0..n {
            let largest = (p..n).max_by(|&a, &b| rows[a][p].abs().total_cmp(&rows[b][p].abs())).unwrap_or(p);
            rows.swap(p, largest);
            let pivot: Vec<f64> = rows[p].iter().map(|x| x / rows[p][p]).collect();
            for row in &mut rows {
                let factor = row[p];
                row.iter_mut().zip(&pivot).for_each(|(x, y)| *x -= factor * y);
            }
            rows[p] = pivot;
        }
        Self::from_fn(n, n, |i, j| rows[i][n + j])
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.entries[i * self.cols + j]
    }
}

impl Mul<&Matrix> for &Matrix {
    type Output = Matrix;

    fn mul(self, other: &Matrix) -> Matrix {
        Matrix::from_fn(self.rows, other.cols, |i, j| (0..self.cols).map(|k| self[(i, k)] * other[(k, j)]).sum())
    }
}

impl Mul<&Matrix> for Matrix {
    type Output = Matrix;

    fn mul(self, other: &Matrix) -> Matrix {
        &self * other
    }
}

impl Add for Matrix {
    type Output = Matrix;

    fn add(self, other: Matrix) -> Matrix {
        self.map(|i, j, x| x + other[(i, j)])
    }
}

impl Sub for Matrix {
    type Output = Matrix;

    fn sub(self, other: Matrix) -> Matrix {
        self.map(|i, j, x| x - other[(i, j)])
    }
}
