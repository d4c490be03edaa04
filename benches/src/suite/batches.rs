//! Batches of problems in a `Vec` of plain structs. The times include gathering and scattering.
#![allow(non_snake_case)]

use anyhow::Result;

use super::library::{Base, Flags, build};
use super::{COUNT, Case, Entrant, Ratio, Run};
use crate::build::peers::compact;
use crate::matrix::Matrix;
use crate::problem::{CHECKED_CALLS, Random};
use crate::workload::Precision;

const PRECISIONS: [Precision; 2] = [Precision::F64, Precision::F32];

/// Each contender's file, and its columns in the two precisions.
const EACH: (&str, [&str; 2]) = ("batches/each", ["la_each!", "la_each! f32"]);
const LOOP: (&str, [&str; 2]) = ("batches/one_by_one", ["la!", "la! f32"]);
const NALGEBRA: (&str, [&str; 2]) = ("batches/nalgebra", ["nalgebra", "nalgebra f32"]);

/// MKL's compact routines with packing and unpacking, and on problems that stay packed.
const MKL: [&str; 2] = ["MKL", "MKL, packed"];

/// The tracks that two cores share.
const MANY_TRACKS: usize = 20_000;

const VS_NALGEBRA: [Ratio; 2] = ratios("vs nalgebra", &NALGEBRA.1);
const VS_LOOP: [Ratio; 2] = ratios("vs la!", &LOOP.1);
const VS_F64: Ratio = ("vs f64", &[EACH.1[0]], EACH.1[1]);

/// The ratios of a rival to `la_each!`, in the two precisions.
const fn ratios(heading: &'static str, [double, single]: &'static [&'static str; 2]) -> [Ratio; 2] {
    [(heading, std::slice::from_ref(double), EACH.1[0]), (heading, std::slice::from_ref(single), EACH.1[1])]
}

fn cases(run: &Run, filters: &[(usize, usize)], solves: &[usize]) -> Vec<Case> {
    let filters =
        filters.iter().map(|&(n, k)| Case { program: "kalman", n, k, problem: |r, case| tracks(r, case, COUNT) });
    let solves =
        ["definite", "pivoted"].map(|program| solves.iter().map(move |&n| Case { program, n, k: n, problem: systems }));
    run.select(filters.chain(solves.into_iter().flatten()))
}

fn entrants((file, names): (&str, [&'static str; 2]), base: Base, cases: &[Case]) -> Result<Vec<Entrant>> {
    let flags = if base == Base::Slingen { Flags::None } else { Flags::Native };
    let library = Some(build(file, base, flags, cases, &PRECISIONS)?);
    let entrant = |(name, precision)| Entrant { name, precision, library: library.clone() };
    Ok(names.into_iter().zip(PRECISIONS).map(entrant).collect())
}

pub fn run(run: &mut Run) -> Result<()> {
    let cases = cases(run, &[(2, 1), (4, 2), (6, 3), (9, 3)], &[3, 4, 5, 6]);
    let mut field = entrants(EACH, Base::Slingen, &cases)?;
    field.extend(entrants(LOOP, Base::Slingen, &cases)?);
    field.extend(entrants(NALGEBRA, Base::Nalgebra, &cases)?);
    for (name, packs) in MKL.into_iter().zip([true, false]) {
        field.push(Entrant { name, precision: Precision::F64, library: compact(packs)? });
    }
    let rows = run.measure(&cases, &field, COUNT)?;

    let columns = |at: usize| [EACH.1[at], LOOP.1[at], NALGEBRA.1[at]];
    run.tabulate("Batches (ns a problem)", &rows, &columns(0), &[VS_NALGEBRA[0], VS_LOOP[0]]);
    run.tabulate("Batches in f32 (ns a problem)", &rows, &columns(1), &[VS_NALGEBRA[1], VS_LOOP[1], VS_F64]);
    if rows.iter().any(|row| row.times.contains_key(MKL[0])) {
        let ratios = [("vs MKL", &[MKL[0]][..], EACH.1[0]), ("vs MKL, packed", &[MKL[1]], EACH.1[0])];
        run.tabulate(
            "Batches beside MKL's compact routines (ns a problem)",
            &rows,
            &[EACH.1[0], MKL[0], MKL[1]],
            &ratios,
        );
    }
    run.judge_mean("batches: mean against nalgebra", &rows, &VS_NALGEBRA[0], 4.5);
    for (sizes, least) in [(2..=2, 3.0), (4..=4, 2.7), (6..=9, 2.2)] {
        let applies = |case: &Case| case.program == "kalman" && sizes.contains(&case.n);
        run.judge_each("batches: Kalman step against nalgebra", &rows, &VS_NALGEBRA[0], least, applies);
    }
    run.judge_each("batches: solves against nalgebra", &rows, &VS_NALGEBRA[0], 4.5, |case| case.program != "kalman");
    run.judge_each("batches: against a loop of la!", &rows, &VS_LOOP[0], 0.95, |_| true);
    run.judge_each("batches: f64's time over f32's", &rows, &VS_F64, 1.6, |_| true);
    Ok(())
}

pub fn run_large(run: &mut Run) -> Result<()> {
    let cases = cases(run, &[(12, 4), (16, 6), (24, 8), (32, 12)], &[8, 12, 16, 24, 32]);
    let mut field = entrants(EACH, Base::Slingen, &cases)?;
    field.extend(entrants(LOOP, Base::Slingen, &cases)?);
    let rows = run.measure(&cases, &field, COUNT)?;

    let ratios = [VS_LOOP[0], ("in f32", VS_LOOP[1].1, VS_LOOP[1].2)];
    run.tabulate("Larger batches (ns a problem)", &rows, &[EACH.1[0], LOOP.1[0], EACH.1[1], LOOP.1[1]], &ratios);
    run.judge_each("larger batches: against a loop of la!", &rows, &ratios[0], 0.95, |_| true);
    run.judge_each("larger batches: the same in f32", &rows, &ratios[1], 0.95, |_| true);
    Ok(())
}

pub fn run_threads(run: &mut Run) -> Result<()> {
    let case = |(n, k)| Case { program: "kalman", n, k, problem: |random, case| tracks(random, case, MANY_TRACKS) };
    let (cases, mut field) = (run.select([(2, 1), (4, 2), (6, 3)].map(case)), Vec::new());
    for (name, file, base) in
        [("one core", EACH.0, Base::Slingen), ("two cores", "batches/threads", Base::SlingenAndRayon)]
    {
        let library = Some(build(file, base, Flags::None, &cases, &[Precision::F64])?);
        field.push(Entrant { name, precision: Precision::F64, library });
    }
    let rows = run.measure(&cases, &field, MANY_TRACKS)?;
    let title = format!("{MANY_TRACKS} tracks inside rayon's par_chunks_mut (ns a problem)");
    run.tabulate(&title, &rows, &["one core", "two cores"], &[("speedup", &["one core"], "two cores")]);
    Ok(())
}

/// A stable model, and `count` tracks with a measurement each.
fn tracks(random: &mut Random, Case { n, k, .. }: Case, count: usize) -> (Vec<Matrix>, Vec<Matrix>) {
    let (F, Q, H, R) = (random.matrix(n, n).times(0.5), random.definite(n), random.matrix(k, n), random.definite(k));
    let (mut operands, mut answer) = (vec![F.clone(), Q.clone(), H.clone(), R.clone()], Vec::new());
    for _ in 0..count {
        let (mut x, mut P, z) = (random.matrix(n, 1), random.definite(n), random.matrix(k, 1));
        operands.extend([x.clone(), P.clone(), z.clone()]);
        for _ in 0..CHECKED_CALLS {
            let (y, Y) = (&F * &x, &F * &P * &F.t() + Q.clone());
            let G = &Y * &H.t() * &(&H * &Y * &H.t() + R.clone()).inverse();
            x = &G * &(z.clone() - &H * &y) + y;
            P = Y.clone() - G * &H * &Y;
        }
        answer.extend([x, P]);
    }
    (operands, answer)
}

fn systems(random: &mut Random, Case { program, n, .. }: Case) -> (Vec<Matrix>, Vec<Matrix>) {
    let (mut operands, mut answer) = (Vec::new(), Vec::new());
    for _ in 0..COUNT {
        let (A, x) = (if program == "definite" { random.definite(n) } else { random.regular(n) }, random.matrix(n, 1));
        operands.extend([A.clone(), A * &x]);
        answer.push(x);
    }
    (operands, answer)
}
