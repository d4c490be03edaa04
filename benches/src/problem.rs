//! The operands of each program, and the answer that a contender must give.
//!
//! Problems are well conditioned. The iterations stay far from zero and converge or grow slowly, so repeating them
//! meets neither overflow nor subnormal numbers.
#![allow(non_snake_case)]

use crate::matrix::Matrix;
use crate::workload::{Point, Precision, Program};

/// The calls after which the answer is checked. The second shows whether a call can be repeated.
pub const CHECKED_CALLS: usize = 2;

/// Marks an entry of the answer that contenders need not compute.
const ANY: f64 = f64::NAN;

/// The operands and results of a point, in the order that the contenders read and write them.
pub struct Problem {
    pub input: Vec<f64>,
    answer: Vec<Matrix>,
    tolerance: f64,
}

impl Problem {
    pub fn new(Point { program, precision, n, k }: Point) -> Self {
        let random = &mut Random::new();
        let (operands, answer) = match program {
            Program::Potrf => {
                let U = random.dominant(n).upper(0.0);
                (vec![U.t() * &U], vec![U.upper(ANY)])
            }
            Program::Trtri => {
                let L = random.dominant(n).lower(0.0);
                let X = L.inverse().lower(ANY);
                (vec![L], vec![X])
            }
            Program::Trsyl => {
                let (L, U, X) = (random.dominant(n).lower(0.0), random.dominant(n).upper(0.0), random.matrix(n, n));
                let C = &L * &X + &X * &U;
                (vec![L, U, C], vec![X])
            }
            Program::Trlya => {
                let (L, X) = (random.dominant(n).lower(0.0), random.definite(n));
                let S = &L * &X + (&L * &X).t();
                (vec![L, S], vec![X])
            }
            Program::Gemm => {
                let (A, B) = (random.matrix(n, n), random.matrix(n, n));
                let C = &A * &B;
                (vec![A, B], vec![C])
            }
            Program::Kf | Program::KfTextbook => kalman(random, n, k),
            Program::Eskf => error_state_filter(random),
            Program::Tracker => tracker(random),
            Program::Gpr => regression(random, n),
            Program::L1a => l1_analysis(random, n),
            Program::Solve => {
                // The large entries are off the diagonal, so that rows must be exchanged.
                let (D, x) = (random.dominant(n), random.matrix(n, 1));
                let A = D.map(|i, j, _| D[((i + 1) % n, j)]);
                let b = &A * &x;
                (vec![A, b], vec![x])
            }
            Program::Lstsq => {
                let A = random.matrix(k, n).map(|i, j, x| x + 2.0 * f64::from(i == 2 * j));
                let b = random.matrix(k, 1);
                let x = (A.t() * &A).inverse() * &(A.t() * &b);
                (vec![A, b], vec![x])
            }
        };
        Self::from_parts(&operands, answer, precision)
    }

    pub fn from_parts(operands: &[Matrix], answer: Vec<Matrix>, precision: Precision) -> Self {
        let tolerance = if precision == Precision::F32 { 1e-4 } else { 1e-11 };
        Self { input: operands.iter().flat_map(|operand| &operand.entries).copied().collect(), answer, tolerance }
    }

    pub fn result_len(&self) -> usize {
        self.answer.iter().map(|part| part.entries.len()).sum()
    }

    /// Whether every entry is close to the answer, relative to the largest entry of its matrix.
    pub fn accepts(&self, result: &[f64]) -> bool {
        let mut result = result.iter();
        self.answer.iter().all(|part| {
            let allowed = self.tolerance * part.entries.iter().fold(0.0, |largest, x| x.abs().max(largest));
            let mut close =
                |want: &f64| result.next().is_some_and(|got| want.is_nan() || (got - want).abs() <= allowed);
            part.entries.iter().all(&mut close)
        })
    }
}

fn kalman(random: &mut Random, n: usize, k: usize) -> (Vec<Matrix>, Vec<Matrix>) {
    let (F, B, Q) = (random.matrix(n, n).times(0.5), random.matrix(n, n), random.definite(n));
    let (H, R, P0) = (random.matrix(k, n), random.definite(k), random.definite(n));
    let (u, x0, z) = (random.matrix(n, 1), random.matrix(n, 1), random.matrix(k, 1));
    let (mut x, mut P) = (x0.clone(), P0.clone());
    for _ in 0..CHECKED_CALLS {
        let (y, Y) = (&F * &x + &B * &u, &F * &P * &F.t() + Q.clone());
        let G = &Y * &H.t() * &(&H * &Y * &H.t() + R.clone()).inverse();
        x = &G * &(z.clone() - &H * &y) + y;
        P = Y.clone() - G * &H * &Y;
    }
    (vec![F, B, Q, H, R, P0, u, x0, z], vec![x, P.upper(ANY)])
}

/// The time step of the models with known zeros.
const DT: f64 = 1.0 / 128.0;

/// The identity of `side` by `side` blocks of 3×3, with each of `blocks` put in at its row and column.
fn transition(side: usize, blocks: &[((usize, usize), Matrix)]) -> Matrix {
    Matrix::from_fn(3 * side, 3 * side, |i, j| {
        let block = blocks.iter().find(|(at, _)| *at == (i / 3, j / 3));
        block.map_or(f64::from(i == j), |(_, block)| block[(i % 3, j % 3)])
    })
}

fn scaled_identity(scale: f64) -> Matrix {
    Matrix::from_fn(3, 3, |i, j| scale * f64::from(i == j))
}

/// The errors of position, velocity, attitude and two biases. The dense `F` comes first, and what it is made of last.
fn error_state_filter(random: &mut Random) -> (Vec<Matrix>, Vec<Matrix>) {
    let (Q, P0) = (random.definite(15).times(DT), random.definite(15));
    let (R, E, a) = (random.matrix(3, 3), random.matrix(3, 3).times(0.5), random.matrix(3, 1));
    let skew = Matrix::from_fn(3, 3, |i, j| [0.0, -1.0, 1.0][(3 + j - i) % 3] * a[((6 - i - j) % 3, 0)]);
    let F = transition(
        5,
        &[
            ((0, 1), scaled_identity(DT)),
            ((1, 2), (&R * &skew).times(-DT)),
            ((1, 3), R.times(-DT)),
            ((2, 2), E.clone()),
            ((2, 4), scaled_identity(-DT)),
        ],
    );
    let P = (0..CHECKED_CALLS).fold(P0.clone(), |P, _| &F * &P * &F.t() + Q.clone());
    (vec![F, Q, P0, R, E, a, Matrix::scalar(DT)], vec![P.upper(ANY)])
}

/// Position, velocity and acceleration, of which the first is measured. The dense `F` and `H` come first.
fn tracker(random: &mut Random) -> (Vec<Matrix>, Vec<Matrix>) {
    let steps = [((0, 1), DT), ((1, 2), DT), ((0, 2), 0.5 * DT * DT)];
    let F = transition(3, &steps.map(|(at, scale)| (at, scaled_identity(scale))));
    let H = Matrix::from_fn(3, 9, |i, j| f64::from(i == j));
    let (Q, R, P0) = (random.definite(9).times(DT), random.definite(3), random.definite(9));
    let P = (0..CHECKED_CALLS).fold(P0.clone(), |P, _| {
        let Y = &F * &P * &F.t() + Q.clone();
        Y.clone() - &Y * &H.t() * &(&H * &Y * &H.t() + R.clone()).inverse() * &H * &Y
    });
    (vec![F, H, Q, R, P0, Matrix::scalar(DT)], vec![P.upper(ANY)])
}

fn regression(random: &mut Random, n: usize) -> (Vec<Matrix>, Vec<Matrix>) {
    let (K, X, x, y) = (random.definite(n), random.matrix(n, n), random.matrix(n, 1), random.matrix(n, 1));
    let (inverse, k) = (K.inverse(), &X * &x);
    let form = |a: &Matrix, b: &Matrix| (a.t() * &inverse * b)[(0, 0)];
    let scalars = [form(&k, &y), (x.t() * &x)[(0, 0)] - form(&k, &k), form(&y, &y)];
    (vec![K, X, x, y], vec![Matrix::from_fn(1, 3, |_, j| scalars[j])])
}

fn l1_analysis(random: &mut Random, n: usize) -> (Vec<Matrix>, Vec<Matrix>) {
    let (W, A, x0, y) = (random.matrix(n, n), random.matrix(n, n), random.matrix(n, 1), random.matrix(n, 1));
    let start = [(); 4].map(|()| random.matrix(n, 1));
    let (alpha, beta, tau) = (0.5, 0.375, 0.25);
    let mix = |v: &Matrix, z: &Matrix| v.times(alpha) + z.times(tau);
    let end = (0..CHECKED_CALLS).fold(start.clone(), |[v1, z1, v2, z2], _| {
        let (y1, y2) = (mix(&v1, &z1), mix(&v2, &z2));
        let x = x0.clone() + (W.t() * &y1 - A.t() * &y2).times(beta);
        let (z1, z2) = (y1 - &W * &x, y2 - (y.clone() - &A * &x));
        [mix(&v1, &z1), z1, mix(&v2, &z2), z2]
    });
    ([W, A, x0, y].into_iter().chain(start).chain([alpha, beta, tau].map(Matrix::scalar)).collect(), end.into())
}

/// A xorshift generator.
pub struct Random(u64);

impl Random {
    pub fn new() -> Self {
        Self(0x9E37_79B9_7F4A_7C15)
    }

    /// Entries within ±1/√cols, so that the norm is about 1 at any size.
    pub fn matrix(&mut self, rows: usize, cols: usize) -> Matrix {
        Matrix::from_fn(rows, cols, |_, _| {
            self.0 ^= self.0 << 13;
            self.0 ^= self.0 >> 7;
            self.0 ^= self.0 << 17;
            ((self.0 >> 11) as f64 / 2f64.powi(52) - 1.0) / (cols as f64).sqrt()
        })
    }

    pub fn dominant(&mut self, n: usize) -> Matrix {
        self.matrix(n, n).map(|i, j, x| x + 2.5 * f64::from(i == j))
    }

    /// A well-conditioned matrix whose rows must be exchanged in an order that cannot be foreseen.
    pub fn regular(&mut self, n: usize) -> Matrix {
        let (D, keys, mut rows) = (self.dominant(n), self.matrix(n, 1).entries, Vec::from_iter(0..n));
        rows.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        D.map(|i, j, _| D[(rows[i], j)])
    }

    pub fn definite(&mut self, n: usize) -> Matrix {
        let A = self.dominant(n);
        &A * &A.t()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workload::Workload;

    #[test]
    fn only_the_right_answer_is_accepted() {
        for name in Workload::defaults() {
            let problem = Problem::new(Workload::named(name).unwrap().point(5));
            let right: Vec<f64> = problem.answer.iter().flat_map(|part| part.entries.clone()).collect();
            assert!(problem.accepts(&right), "{name}");
            assert!(!problem.accepts(&right[..right.len() - 1]), "{name}");
            for error in [0.01, f64::NAN] {
                let mut wrong = right.clone();
                wrong[right.len() - 1] += error;
                assert!(!problem.accepts(&wrong), "{name}");
            }
        }
    }
}
