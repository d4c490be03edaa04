//! Textbook eliminations. They share no code with the compiler.

use crate::Matrix;
use slingen_compiler::math::{Half, Structure};

/// `P*A = L*U`, of a matrix with at least as many rows as columns.
pub struct Elimination {
    /// `U`, with `L` below the diagonal.
    factors: Matrix,
    /// Row `i` of `P*A` is row `order[i]` of `A`.
    order: Vec<usize>,
    /// The determinant of `P`.
    pub sign: f64,
}

impl Elimination {
    /// A pivot that is no larger than ε times the element of `A` that it comes from is zero.
    pub fn new(mut factors: Matrix) -> Self {
        let original = factors.clone();
        let (mut order, mut sign, width) = (Vec::from_iter(0..factors.rows), 1.0, factors.columns);
        for at in 0..width {
            let larger = |best, row| if factors[(row, at)].abs() > factors[(best, at)].abs() { row } else { best };
            let best = (at..factors.rows).fold(at, larger);
            if best != at {
                (0..width).for_each(|column| factors.elements.swap(at * width + column, best * width + column));
                order.swap(at, best);
                sign = -sign;
            }
            let (above, below) = factors.elements.split_at_mut((at + 1) * width);
            let pivots = &above[at * width + at..];
            for row in below.chunks_mut(width).filter(|row| row[at] != 0.0) {
                let multiplier = row[at] / pivots[0];
                row[at..].iter_mut().zip(pivots).for_each(|(element, pivot)| *element -= multiplier * pivot);
                row[at] = multiplier;
            }
        }
        for at in 0..width {
            if factors[(at, at)].abs() <= f64::EPSILON * original[(order[at], at)].abs() {
                factors[(at, at)] = 0.0;
            }
        }
        Self { factors, order, sign }
    }

    pub fn pivots(&self) -> impl Iterator<Item = f64> + '_ {
        self.factors.diagonal()
    }

    pub fn smallest_pivot(&self) -> f64 {
        smallest(self.pivots())
    }

    pub fn is_singular(&self) -> bool {
        self.smallest_pivot() == 0.0
    }

    /// `P`, `L` and `U` of a square matrix.
    pub fn parts(&self) -> [Matrix; 3] {
        let side = self.order.len();
        [
            Matrix::new(side, side, |row, column| f64::from(self.order[row] == column)),
            self.factors.through(Structure::Triangular { half: Half::Lower, unit: true }),
            self.factors.through(Structure::triangular(Half::Upper)),
        ]
    }

    /// The solution of the rows of `A*X = right` that became pivots.
    pub fn solve(&self, right: &Matrix) -> Matrix {
        let side = self.factors.columns;
        let mut solution = Matrix::new(side, right.columns, |row, column| right[(self.order[row], column)]);
        for column in 0..right.columns {
            let known = |solution: &Matrix, row, others: std::ops::Range<usize>| {
                others.map(|other| self.factors[(row, other)] * solution[(other, column)]).sum::<f64>()
            };
            for row in 0..side {
                solution[(row, column)] -= known(&solution, row, 0..row);
            }
            for row in (0..side).rev() {
                solution[(row, column)] -= known(&solution, row, row + 1..side);
                solution[(row, column)] /= self.factors[(row, row)];
            }
        }
        solution
    }
}

/// The smallest magnitude, which is infinite if there is none.
pub fn smallest(pivots: impl Iterator<Item = f64>) -> f64 {
    pivots.map(f64::abs).fold(f64::INFINITY, f64::min)
}

/// The thin `Q` and `R`, by Gram and Schmidt. Projecting twice keeps `Q` orthonormal.
pub fn orthogonalize(matrix: &Matrix) -> [Matrix; 2] {
    let (mut q, mut r) = (matrix.clone(), Matrix::new(matrix.columns, matrix.columns, |_, _| 0.0));
    let inner = |q: &Matrix, a, b| (0..q.rows).map(|row| q[(row, a)] * q[(row, b)]).sum::<f64>();
    for column in 0..matrix.columns {
        for earlier in (0..column).chain(0..column) {
            let projection = inner(&q, earlier, column);
            r[(earlier, column)] += projection;
            (0..q.rows).for_each(|row| q[(row, column)] -= projection * q[(row, earlier)]);
        }
        r[(column, column)] = inner(&q, column, column).sqrt();
        (0..q.rows).for_each(|row| q[(row, column)] /= r[(column, column)]);
    }
    [q, r]
}

/// Whether a symmetric matrix is positive definite: elimination without exchanges meets only positive pivots.
pub fn is_definite(matrix: &Matrix) -> bool {
    let mut rest = matrix.clone();
    while rest.rows > 0 && rest[(0, 0)] > 0.0 {
        let reduced = |row, column| rest[(row, column)] - rest[(row, 0)] * rest[(0, column)] / rest[(0, 0)];
        rest = Matrix::new(rest.rows - 1, rest.rows - 1, |row, column| reduced(row + 1, column + 1));
    }
    rest.rows == 0
}

/// The lower factor, from the lower half, column by column. It needs every pivot to be positive.
pub fn cholesky(matrix: &Matrix) -> Option<Matrix> {
    let mut factor = Matrix::new(matrix.rows, matrix.rows, |_, _| 0.0);
    for column in 0..matrix.rows {
        for row in column..matrix.rows {
            let known: f64 = (0..column).map(|at| factor[(row, at)] * factor[(column, at)]).sum();
            let rest = matrix[(row, column)] - known;
            factor[(row, column)] = match row == column {
                true => (rest > 0.0).then(|| rest.sqrt())?,
                false => rest / factor[(column, column)],
            };
        }
    }
    Some(factor)
}
