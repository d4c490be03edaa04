//! Eigenvalues, singular values and matrix functions, by methods that the compiler's library does not use.

use super::Stop;
use crate::Matrix;
use slingen_compiler::check::Spectral;
use slingen_compiler::math::Structure;

/// Closer than this share of the largest, two values leave their vectors or their order to rounding.
const LEAST_GAP: f64 = 1e-4;

const SWEEPS: usize = 40;

fn column(values: &[f64]) -> Matrix {
    Matrix::new(values.len(), 1, |row, _| values[row])
}

/// `left*diag(values)*right^T`.
fn recomposed(left: &Matrix, values: impl Fn(usize) -> f64, right: &Matrix) -> Matrix {
    Matrix::new(left.rows, left.columns, |row, at| left[(row, at)] * values(at)).times(&right.t())
}

/// The factors of `left*diag(values)*right^T`.
pub struct Factors {
    /// Orthonormal columns.
    pub left: Matrix,
    /// One for each column.
    pub values: Vec<f64>,
    /// Orthonormal columns.
    pub right: Matrix,
}

impl Factors {
    /// The singular value decomposition, by Jacobi's rotations of the columns. A zero value has no left vector.
    pub fn singular(matrix: &Matrix) -> Self {
        if matrix.rows < matrix.columns {
            let Self { left, values, right } = Self::singular(&matrix.t());
            return Self { left: right, values, right: left };
        }
        let (mut scaled, mut right) = (matrix.clone(), Matrix::identity(matrix.columns));
        let dot = |of: &Matrix, p, q| (0..of.rows).map(|row| of[(row, p)] * of[(row, q)]).sum::<f64>();
        for (p, q) in (0..SWEEPS).flat_map(|_| (0..matrix.columns).flat_map(|q| (0..q).map(move |p| (p, q)))) {
            let (coupling, gap) = (dot(&scaled, p, q), dot(&scaled, p, p) - dot(&scaled, q, q));
            let (sine, cosine) = (if coupling == 0.0 { 0.0 } else { (2.0 * coupling / gap).atan() / 2.0 }).sin_cos();
            for of in [&mut scaled, &mut right] {
                for row in 0..of.rows {
                    let (a, b) = (of[(row, p)], of[(row, q)]);
                    (of[(row, p)], of[(row, q)]) = (cosine * a + sine * b, cosine * b - sine * a);
                }
            }
        }
        let lengths = Vec::from_iter((0..matrix.columns).map(|at| dot(&scaled, at, at).sqrt()));
        let mut order = Vec::from_iter(0..matrix.columns);
        order.sort_by(|a, b| lengths[*b].total_cmp(&lengths[*a]));
        let unit = |row, at: usize| scaled[(row, order[at])] / lengths[order[at]].max(f64::MIN_POSITIVE);
        Self {
            left: Matrix::new(matrix.rows, matrix.columns, unit),
            values: order.iter().map(|at| lengths[*at]).collect(),
            right: Matrix::new(right.rows, right.columns, |row, at| right[(row, order[at])]),
        }
    }

    /// The eigenproblem of the upper half. A shift makes the matrix definite, and its eigenvalues its singular values.
    pub fn symmetric(matrix: &Matrix) -> Self {
        let (matrix, side) = (matrix.through(Structure::UPPER_SYMMETRIC), matrix.rows);
        let shift = 2.0 * matrix.elements.iter().fold(0.0, |norm, element| element.hypot(norm));
        let Self { values, right, .. } = Self::singular(&matrix.zip(&Matrix::identity(side), |a, b| a + shift * b));
        let vectors = Matrix::new(side, side, |row, at| right[(row, side - 1 - at)]);
        Self { left: vectors.clone(), values: values.iter().rev().map(|value| value - shift).collect(), right: vectors }
    }

    fn largest(&self) -> f64 {
        column(&self.values).largest()
    }

    /// The same with the signs that the language fixes, unless rounding could change the vectors.
    pub fn oriented(mut self) -> Result<Self, Stop> {
        let is_apart = |a: f64, b: f64| (a - b).abs() > LEAST_GAP * self.largest();
        if !self.values.windows(2).all(|pair| is_apart(pair[0], pair[1]))
            || !self.values.iter().all(|it| is_apart(*it, 0.0))
        {
            return Err(Stop::Unspecified);
        }
        for at in 0..self.values.len() {
            let elements = (0..self.right.rows).map(|row| self.right[(row, at)]);
            let balance = elements.clone().fold(f64::NAN, f64::max) + elements.fold(f64::NAN, f64::min);
            if balance.abs() < LEAST_GAP {
                return Err(Stop::Unspecified);
            }
            for factor in [&mut self.left, &mut self.right] {
                (0..factor.rows).for_each(|row| factor[(row, at)] *= balance.signum());
            }
        }
        Ok(self)
    }

    /// How many values are above `threshold` times the largest, unless rounding decides that.
    pub fn rank(&self, threshold: f64) -> Result<usize, Stop> {
        let (bound, gap) = (threshold * self.largest(), LEAST_GAP * self.largest());
        let is_clear = self.values.iter().all(|value| (value - bound).abs() >= gap);
        is_clear.then(|| self.values.iter().filter(|value| **value > bound).count()).ok_or(Stop::Unspecified)
    }

    /// Values up to `threshold` times the largest count as zero.
    pub fn pseudoinverse(&self, threshold: f64) -> Result<Matrix, Stop> {
        let rank = self.rank(threshold)?;
        Ok(recomposed(&self.right, |at| if at < rank { 1.0 / self.values[at] } else { 0.0 }, &self.left))
    }
}

pub fn apply(function: Spectral, matrix: &Matrix) -> Result<Matrix, Stop> {
    Ok(match function {
        Spectral::Eigenvalues => column(&Factors::symmetric(matrix).values),
        Spectral::RealParts => column(&Vec::from_iter(eigenvalues(matrix)?.iter().map(|value| value[0]))),
        Spectral::ImaginaryParts => column(&Vec::from_iter(eigenvalues(matrix)?.iter().map(|value| value[1]))),
        Spectral::SingularValues => column(&Factors::singular(matrix).values),
        Spectral::Condition => match Factors::singular(matrix).values[..] {
            [] => Matrix::number(0.0),
            ref values => Matrix::number(values[0] / values[values.len() - 1]),
        },
        Spectral::Exponential => exponential(matrix),
        Spectral::Root => {
            let factors = Factors::symmetric(matrix);
            match factors.values.first().map(|least| least / factors.largest()) {
                Some(share) if share < -LEAST_GAP => return Err(Stop::Singular),
                Some(share) if share < LEAST_GAP => return Err(Stop::Unspecified),
                _ => recomposed(&factors.left, |at| factors.values[at].sqrt(), &factors.right),
            }
        }
    })
}

/// The plain series, of a fraction of the matrix.
fn exponential(matrix: &Matrix) -> Matrix {
    const TERMS: u32 = 30;
    let squarings = (matrix.largest() * matrix.rows as f64).max(1.0).log2().ceil() as i32;
    let (part, identity) = (matrix.map(|element| element * 0.5f64.powi(squarings)), Matrix::identity(matrix.rows));
    let horner = |sum: Matrix, term: u32| part.times(&sum).zip(&identity, |a, b| a / f64::from(term) + b);
    (0..squarings).fold((1..TERMS).rev().fold(identity.clone(), horner), |power, _| power.times(&power))
}

/// The real and the imaginary part.
type Complex = [f64; 2];

fn times([a, b]: Complex, [c, d]: Complex) -> Complex {
    [a * c - b * d, a * d + b * c]
}

fn over(value: Complex, [c, d]: Complex) -> Complex {
    times(value, [c, -d]).map(|part| part / (c * c + d * d))
}

fn minus(a: Complex, b: Complex) -> Complex {
    [a[0] - b[0], a[1] - b[1]]
}

/// `det(value*I - matrix)`, by elimination.
fn characteristic(matrix: &Matrix, value: Complex) -> Complex {
    let element = |row, at| minus(if row == at { value } else { [0.0; 2] }, [matrix[(row, at)], 0.0]);
    let mut rows =
        Vec::from_iter((0..matrix.rows).map(|row| Vec::from_iter((0..matrix.rows).map(|at| element(row, at)))));
    let mut determinant = [1.0, 0.0];
    for at in 0..matrix.rows {
        let size = |row: &usize| rows[*row][at][0].hypot(rows[*row][at][1]);
        let largest = (0..rows.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0);
        let pivots = rows.remove(largest);
        determinant = times(determinant, pivots[at]).map(|part| if largest % 2 == 0 { part } else { -part });
        for row in rows.iter_mut().filter(|row| row[at] != [0.0; 2]) {
            let factor = over(row[at], pivots[at]);
            row.iter_mut().zip(&pivots).for_each(|(own, pivot)| *own = minus(*own, times(factor, *pivot)));
        }
    }
    determinant
}

/// The roots of the characteristic polynomial, by Weierstrass's iteration, unless rounding decides their order.
fn eigenvalues(matrix: &Matrix) -> Result<Vec<Complex>, Stop> {
    const MOST_SWEEPS: usize = 300;
    let scale = matrix.elements.iter().fold(0.0, |norm, element| element.hypot(norm));
    let on_circle = |at: usize| [(at as f64 + 0.5).cos() * scale / 2.0, (at as f64 + 0.5).sin() * scale / 2.0];
    let mut roots = Vec::from_iter((0..matrix.rows).map(on_circle));
    let has_converged = (0..MOST_SWEEPS).any(|_| {
        let mut change = 0.0;
        for at in 0..roots.len() {
            let others = (0..roots.len()).filter(|other| *other != at).map(|other| minus(roots[at], roots[other]));
            let step = over(characteristic(matrix, roots[at]), others.fold([1.0, 0.0], times));
            roots[at] = minus(roots[at], step);
            change += step[0].hypot(step[1]);
        }
        change <= 1e-13 * scale
    });
    let is_real = |root: &Complex| root[1].abs() <= 1e-12 * scale;
    roots.retain(|root| is_real(root) || root[1] > 0.0);
    roots.sort_by(|a, b| a[0].total_cmp(&b[0]));
    if !has_converged || roots.windows(2).any(|pair| pair[1][0] - pair[0][0] < LEAST_GAP * scale) {
        return Err(Stop::Unspecified);
    }
    let with_conjugate =
        |root: Complex| if is_real(&root) { vec![[root[0], 0.0]] } else { vec![[root[0], -root[1]], root] };
    Ok(roots.into_iter().flat_map(with_conjugate).collect())
}
