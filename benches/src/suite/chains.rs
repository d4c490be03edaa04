//! Products of several factors of const-generic sizes, beside each of their orders written out.
#![allow(non_snake_case)]

use anyhow::Result;

use super::library::{Base, Flags, build};
use super::{Case, Entrant, Ratio, Run};
use crate::matrix::Matrix;
use crate::problem::Random;
use crate::workload::Precision;

const RATIO: Ratio = ("ratio", &["best order"], "slingen");

pub fn run(run: &mut Run) -> Result<()> {
    let sizes = [(36, 3), (3, 36), (16, 8), (8, 16), (12, 6), (6, 12)];
    let cases = ["three", "four", "solved"].map(|program| sizes.map(|(n, k)| Case { program, n, k, problem }));
    let cases = run.select(cases.into_iter().flatten());
    let mut entrants = Vec::new();
    for (name, file) in [("slingen", "chains/one_macro"), ("best order", "chains/by_hand")] {
        let library = build(file, Base::Slingen, Flags::None, &cases, &[Precision::F64])?;
        entrants.push(Entrant { name, precision: Precision::F64, library: Some(library) });
    }
    let rows = run.measure(&cases, &entrants, 1)?;
    run.tabulate("Chains of products (ns)", &rows, &["slingen", "best order"], &[RATIO]);
    run.judge_each("chains: against the best order", &rows, &RATIO, 1.0 / 1.15, |_| true);
    Ok(())
}

/// The factors are `n` by `k` and `k` by `n` in turn, after an inverted triangle in `solved`.
fn problem(random: &mut Random, Case { program, n, k, .. }: Case) -> (Vec<Matrix>, Vec<Matrix>) {
    let (A, B) = (random.matrix(n, k), random.matrix(k, n));
    let (C, D, L) = (random.matrix(n, k), random.matrix(k, n), random.dominant(n).lower(0.0));
    let (X, operands) = match program {
        "three" => (&A * &B * &C, vec![A, B, C]),
        "four" => (&A * &B * &C * &D, vec![A, B, C, D]),
        _ => (L.inverse() * &A * &B, vec![L, A, B]),
    };
    (operands, vec![X])
}
