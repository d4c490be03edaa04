//! Decompositions, the exponential, and matrix equations. A call solves many different problems, so that the branches
//! of an iteration cannot be foreseen.
#![allow(non_snake_case)]

use anyhow::Result;

use super::library::{Base, Flags, build};
use super::{COUNT, Case, Entrant, Ratio, Run};
use crate::build::peers::{suite_on_eigen, suite_on_lapack};
use crate::matrix::Matrix;
use crate::problem::{CHECKED_CALLS, Random};
use crate::workload::Precision;

/// The problems of a call, outside a batch.
const PROBLEMS: usize = 50;

/// `eigen.cpp` has the same list.
const SIZES: [usize; 6] = [3, 4, 6, 9, 15, 24];

/// Each program, with the least ratio that it needs at any point and as a mean.
const PROGRAMS: [(&str, f64, f64); 7] = [
    ("symmetric", 1.2, 1.5),
    ("singular", 1.2, 1.5),
    ("eigvals", 1.0, 1.5),
    ("expm", 2.0, 3.0),
    ("lyapunov", 1.0, 1.5),
    ("riccati", 1.5, 2.0),
    ("update", 1.2, 2.0),
];

const PEERS: [&str; 5] = ["nalgebra", "faer", "Eigen", "OpenBLAS", "MKL"];
const RATIO: Ratio = ("ratio", &PEERS, "slingen");

pub fn run(run: &mut Run) -> Result<()> {
    let case = |program, n: usize| {
        let k = if program == "riccati" { n / 3 } else { n };
        Case { program, n, k, problem: |random, case| problems(random, case, PROBLEMS) }
    };
    let all = Vec::from_iter(PROGRAMS.iter().flat_map(|(program, ..)| SIZES.map(|n| case(*program, n))));
    let mut field = peers(&all)?;
    let cases = run.select(all);
    field.push(ours("decompositions/slingen", &cases)?);
    let columns = Vec::from_iter(["slingen"].into_iter().chain(PEERS));
    for (program, least, least_mean) in PROGRAMS {
        let cases = Vec::from_iter(cases.iter().copied().filter(|case| case.program == program));
        let rows = run.measure_digested(&cases, &field, PROBLEMS, digest)?;
        if !rows.is_empty() {
            run.tabulate(&format!("{program} (ns)"), &rows, &columns, &[RATIO]);
        }
        run.judge_each(&format!("{program}: at every point"), &rows, &RATIO, least, |_| true);
        run.judge_mean(&format!("{program}: mean"), &rows, &RATIO, least_mean);
    }

    let batch = run.select([Case { problem: |random, case| problems(random, case, COUNT), ..case("symmetric", 3) }]);
    if !batch.is_empty() {
        field[PEERS.len()] = ours("decompositions/each", &batch)?;
        let rows = run.measure_digested(&batch, &field, COUNT, digest)?;
        run.tabulate("In la_each! (ns a problem)", &rows, &columns, &[RATIO]);
        run.judge_each("symmetric, in a batch", &rows, &RATIO, 4.0, |_| true);
    }
    Ok(())
}

fn ours(file: &str, cases: &[Case]) -> Result<Entrant> {
    let library = Some(build(file, Base::Slingen, Flags::None, cases, &[Precision::F64])?);
    Ok(Entrant { name: "slingen", precision: Precision::F64, library })
}

/// Each is built for all `cases` that it has a routine for, so that a selection does not build it again.
fn peers(cases: &[Case]) -> Result<Vec<Entrant>> {
    let on = |file: &str, base: Base, lacks: &[&str]| {
        let cases = Vec::from_iter(cases.iter().copied().filter(|case| !lacks.contains(&case.program)));
        build(file, base, Flags::Native, &cases, &[Precision::F64]).map(Some)
    };
    let [openblas, mkl] = suite_on_lapack("suites/decompositions/lapack")?;
    let libraries = [
        on("decompositions/nalgebra", Base::Nalgebra, &["lyapunov"])?,
        on("decompositions/faer", Base::Faer, &["expm", "lyapunov", "riccati", "update"])?,
        suite_on_eigen("suites/decompositions/eigen")?,
        openblas,
        mkl,
    ];
    let entrant = |(name, library)| Entrant { name, precision: Precision::F64, library };
    Ok(PEERS.into_iter().zip(libraries).map(entrant).collect())
}

fn problems(random: &mut Random, case: Case, count: usize) -> (Vec<Matrix>, Vec<Matrix>) {
    let (operands, answers): (Vec<_>, Vec<_>) = (0..count).map(|_| problem(random, case)).unzip();
    (operands.concat(), answers.concat())
}

fn problem(random: &mut Random, Case { program, n, k, .. }: Case) -> (Vec<Matrix>, Vec<Matrix>) {
    let (A, I) = (random.matrix(n, n), Matrix::identity(n));
    match program {
        "symmetric" => (vec![A.t() + A.clone()], vec![A.t() + A, I]),
        "singular" => (vec![A.clone()], vec![A, I.clone(), I]),
        "eigvals" => {
            let powers = std::iter::successors(Some(I), |power| Some(power * &A));
            let traces = Vec::from_iter(powers.take(2 * n).map(|power| (0..n).map(|i| power[(i, i)]).sum::<f64>()));
            (vec![A], vec![Matrix::from_fn(2 * n, 1, |i, _| traces[i])])
        }
        "expm" => (vec![A.times(4.0)], vec![exponential(&A.times(4.0))]),
        "lyapunov" => {
            let (A, X) = (A - I.times(1.5), random.definite(n));
            let half = (&A * &X).times(-1.0);
            (vec![A, half.t() + half], vec![X])
        }
        "riccati" => {
            let (A, B, Q, R) = (A.times(1.5), random.matrix(n, k), random.definite(n), random.definite(k));
            let X = cost_to_go(&A, &B, &Q, &R);
            (vec![A, B, Q, R], vec![X])
        }
        _ => {
            let (L, x) = (random.dominant(n).lower(0.0), random.matrix(n, 1));
            let S = &L * &L.t() + (&x * &x.t()).times(CHECKED_CALLS as f64);
            (vec![L, x], vec![S])
        }
    }
}

/// By Taylor's series.
fn exponential(A: &Matrix) -> Matrix {
    const TERMS: u32 = 60;
    let I = A.map(|i, j, _| f64::from(i == j));
    (1..TERMS).rev().fold(I.clone(), |tail, degree| (A * &tail).times(1.0 / f64::from(degree)) + I.clone())
}

/// The Riccati recursion, over a horizon that is as good as infinite.
fn cost_to_go(A: &Matrix, B: &Matrix, Q: &Matrix, R: &Matrix) -> Matrix {
    const HORIZON: usize = 400;
    (0..HORIZON).fold(Q.clone(), |X, _| {
        let K = (B.t() * &X * B + R.clone()).inverse() * &B.t() * &X * A;
        let M = A.clone() - B * &K;
        M.t() * &X * &M + K.t() * R * &K + Q.clone()
    })
}

/// Multiplies the factors of each problem out, and sums the powers of its eigenvalues.
fn digest(Case { program, n, .. }: Case, result: Vec<f64>) -> Vec<f64> {
    let square = |entries: &[f64]| Matrix::from_fn(n, n, |i, j| entries[i * n + j]);
    let each = |len: usize, digest: &dyn Fn(&[f64]) -> Vec<Matrix>| {
        result.chunks_exact(len).flat_map(digest).flat_map(|part| part.entries).collect()
    };
    match program {
        "symmetric" => each(n + n * n, &|parts| {
            let V = square(&parts[n..]);
            vec![V.map(|_, j, x| x * parts[j]) * &V.t(), V.t() * &V]
        }),
        "singular" => each(n + 2 * n * n, &|parts| {
            let (U, V) = (square(&parts[n..]), square(&parts[n + n * n..]));
            vec![U.map(|_, j, x| x * parts[j]) * &V.t(), U.t() * &U, V.t() * &V]
        }),
        "eigvals" => each(2 * n, &|parts| {
            let (re, im) = parts.split_at(n);
            let real_part =
                |i: usize, k: usize| re[i].hypot(im[i]).powi(k as i32) * (k as f64 * im[i].atan2(re[i])).cos();
            vec![Matrix::from_fn(2 * n, 1, |k, _| (0..n).map(|i| real_part(i, k)).sum())]
        }),
        "update" => each(n * n, &|parts| {
            let L = square(parts).lower(0.0);
            vec![&L * &L.t()]
        }),
        _ => result,
    }
}
