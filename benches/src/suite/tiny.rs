//! Tiny formulas, each in the caller's loop over many operands.
#![allow(non_snake_case)]

use anyhow::Result;

use super::library::{Base, Flags, build};
use super::{COUNT, Case, Entrant, Ratio, Run};
use crate::matrix::Matrix;
use crate::problem::Random;
use crate::workload::Precision;

const PRODUCTS: [&str; 3] = ["affine", "product", "form"];
const FACTORED: [&str; 2] = ["det", "inverse"];
const RATIO: Ratio = ("ratio", &["nalgebra", "glam"], "slingen");

pub fn run(run: &mut Run) -> Result<()> {
    let programs = PRODUCTS.into_iter().chain(FACTORED);
    let cases = run.select(programs.flat_map(|program| [2, 3, 4].map(|n| Case { program, n, k: n, problem })));
    for (flags, how) in [(Flags::None, "no flags"), (Flags::Native, "native")] {
        let mut entrants = Vec::new();
        for (name, base) in [("slingen", Base::Slingen), ("nalgebra", Base::Nalgebra), ("glam", Base::Glam)] {
            let library = build(&format!("tiny/{name}"), base, flags, &cases, &[Precision::F64])?;
            entrants.push(Entrant { name, precision: Precision::F64, library: Some(library) });
        }
        let rows = run.measure(&cases, &entrants, COUNT)?;
        run.tabulate(&format!("Tiny formulas, {how} (ns each)"), &rows, &["slingen", "nalgebra", "glam"], &[RATIO]);
        run.judge_mean(&format!("tiny, {how}: mean"), &rows, &RATIO, 1.0);
        for (what, programs, least) in [("products", &PRODUCTS[..], 0.85), ("det and inverse", &FACTORED, 0.6)] {
            run.judge_each(&format!("tiny, {how}: {what}"), &rows, &RATIO, least, |it| programs.contains(&it.program));
        }
    }
    Ok(())
}

fn problem(random: &mut Random, Case { program, n, .. }: Case) -> (Vec<Matrix>, Vec<Matrix>) {
    let (R, t) = (random.matrix(n, n), random.matrix(n, 1));
    let mut operands = match program {
        "affine" => vec![R.clone(), t.clone()],
        "product" => vec![R.clone()],
        _ => Vec::new(),
    };
    let mut answer = Vec::new();
    for _ in 0..COUNT {
        let (X, x) = (random.regular(n), random.matrix(n, 1));
        let (own, result) = match program {
            "affine" => (vec![x.clone()], &R * &x + t.clone()),
            "product" => (vec![X.clone()], &R * &X),
            "form" => (vec![X.clone(), x.clone()], x.t() * &X * &x),
            "det" => (vec![X.clone()], Matrix::scalar(X.determinant())),
            _ => (vec![X.clone()], X.inverse()),
        };
        operands.extend(own);
        answer.extend(result.entries);
    }
    (operands, vec![Matrix::from_fn(1, answer.len(), |_, at| answer[at])])
}
