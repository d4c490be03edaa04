//! What is timed: programs, their sizes and their operation counts.

use anyhow::{Context, Result};

/// A computation that contenders implement, with one layout of operands and results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Program {
    Potrf,
    Trtri,
    Trsyl,
    Trlya,
    Gemm,
    Kf,
    KfTextbook,
    Gpr,
    L1a,
    Solve,
    Lstsq,
    Eskf,
    Tracker,
}

impl Program {
    /// Its name in the contenders' sources.
    pub fn name(self) -> &'static str {
        match self {
            Self::Potrf => "potrf",
            Self::Trtri => "trtri",
            Self::Trsyl => "trsyl",
            Self::Trlya => "trlya",
            Self::Gemm => "gemm",
            Self::Kf => "kf",
            Self::KfTextbook => "kf_textbook",
            Self::Gpr => "gpr",
            Self::L1a => "l1a",
            Self::Solve => "solve",
            Self::Lstsq => "lstsq",
            Self::Eskf => "eskf",
            Self::Tracker => "tracker",
        }
    }

    /// `n` and `k` of a model with known zeros, which has no other size.
    pub fn only_size(self) -> Option<(usize, usize)> {
        match self {
            Self::Eskf => Some((15, 15)),
            Self::Tracker => Some((9, 3)),
            _ => None,
        }
    }
}

/// The element type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    F32,
    F64,
}

impl Precision {
    pub fn bits(self) -> usize {
        match self {
            Self::F32 => 32,
            Self::F64 => 64,
        }
    }
}

/// A program at one size. `k` counts a filter's observations or a least-squares problem's equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub program: Program,
    pub precision: Precision,
    pub n: usize,
    pub k: usize,
}

impl Point {
    /// The point as the peers see it: they run their best Kalman step, whichever way slingen spells it.
    pub fn for_peers(self) -> Self {
        if self.program == Program::KfTextbook { Self { program: Program::Kf, ..self } } else { self }
    }

    /// The leading terms of the operation count that is customary for the program, on dense matrices.
    pub fn flops(self) -> f64 {
        let (n, k) = (self.n as f64, self.k as f64);
        match self.program {
            Program::Potrf | Program::Trtri | Program::Gpr => n.powi(3) / 3.0,
            Program::Trsyl | Program::Gemm => 2.0 * n.powi(3),
            Program::Trlya => n.powi(3),
            Program::Kf | Program::KfTextbook => self.needed_flops() + 2.0 * n * n * k + n * k * k,
            Program::L1a => 8.0 * n * n,
            Program::Eskf => 3.0 * n.powi(3),
            Program::Tracker => 3.0 * n * n * (n + k) + 2.0 * n * k * k + k.powi(3) / 3.0,
            Program::Solve => 2.0 * n.powi(3) / 3.0,
            Program::Lstsq => 2.0 * k * n * n - 2.0 * n.powi(3) / 3.0,
        }
    }

    /// The count behind a share of the peak. A Kalman step needs one product and one solve fewer than the
    /// customary 11.3n³, and work that a contender may have left out earns it no credit.
    pub fn needed_flops(self) -> f64 {
        let (n, k) = (self.n as f64, self.k as f64);
        match self.program {
            Program::Kf | Program::KfTextbook => 3.0 * n * n * (n + k) + 2.0 * n * k * k + k.powi(3) / 3.0,
            _ => self.flops(),
        }
    }

    /// An identifier, for files and modules.
    pub fn id(self) -> String {
        format!("{}_f{}_{}_{}", self.program.name(), self.precision.bits(), self.n, self.k)
    }
}

/// A series of points: one table and one plot.
#[derive(Clone, Debug)]
pub struct Workload {
    pub name: String,
    pub program: Program,
    pub precision: Precision,
    /// If set, the filter has this many states, and a size is its number of observations.
    pub states: Option<usize>,
    /// The sizes over which targets are judged.
    pub main_sizes: &'static [usize],
    /// The sizes to time.
    pub sizes: Vec<usize>,
}

const EQUATIONS: &[usize] = &[4, 28, 52, 76, 100, 124];
const APPLICATIONS: &[usize] = &[4, 12, 20, 28, 36, 44, 52];
const SOLVERS: &[usize] = &[4, 8, 12, 28, 52];
const OBSERVATIONS: &[usize] = &[4, 8, 12, 16, 20, 24, 28];
/// Sizes that users bring, which are no multiple of a vector's length.
const ODD: &[usize] = &[3, 6, 9, 15, 31];

const CATALOGUE: &[(&str, Program, &[usize], Option<usize>)] = &[
    ("potrf", Program::Potrf, EQUATIONS, None),
    ("trtri", Program::Trtri, EQUATIONS, None),
    ("trsyl", Program::Trsyl, EQUATIONS, None),
    ("trlya", Program::Trlya, EQUATIONS, None),
    ("kf", Program::Kf, APPLICATIONS, None),
    ("kf-textbook", Program::KfTextbook, APPLICATIONS, None),
    ("kf-28", Program::Kf, OBSERVATIONS, Some(28)),
    ("gpr", Program::Gpr, APPLICATIONS, None),
    ("l1a", Program::L1a, APPLICATIONS, None),
    ("gemm", Program::Gemm, EQUATIONS, None),
    ("solve", Program::Solve, SOLVERS, None),
    ("lstsq", Program::Lstsq, SOLVERS, None),
    ("eskf", Program::Eskf, &[15], None),
    ("tracker", Program::Tracker, &[9], None),
];
const DEFAULT_F32: &[&str] = &["potrf-f32", "gemm-f32", "kf-f32"];

impl Workload {
    /// The names of the workloads of a full run.
    pub fn defaults() -> impl Iterator<Item = &'static str> {
        CATALOGUE.iter().map(|entry| entry.0).chain(DEFAULT_F32.iter().copied())
    }

    /// The workload of that name, which may end in `-f32`, at its usual sizes.
    pub fn named(name: &str) -> Result<Self> {
        let (stem, precision) = name.strip_suffix("-f32").map_or((name, Precision::F64), |stem| (stem, Precision::F32));
        let &(_, program, main_sizes, states) = CATALOGUE.iter().find(|entry| entry.0 == stem).with_context(|| {
            let names: Vec<_> = CATALOGUE.iter().map(|entry| entry.0).collect();
            format!("the workloads are {}, each also with `-f32`", names.join(", "))
        })?;
        let odd =
            if states.is_none() && program.only_size().is_none() && precision == Precision::F64 { ODD } else { &[] };
        let mut sizes = [main_sizes, odd].concat();
        sizes.sort_unstable();
        Ok(Self { name: name.to_owned(), program, precision, states, main_sizes, sizes })
    }

    pub fn point(&self, size: usize) -> Point {
        let k = if self.program == Program::Lstsq { 2 * size } else { size };
        let (n, k) = self.program.only_size().unwrap_or((self.states.unwrap_or(size), k));
        Point { program: self.program, precision: self.precision, n, k }
    }

    /// What a size counts.
    pub fn axis(&self) -> &'static str {
        if self.states.is_some() { "k" } else { "n" }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kalman_step_counts_as_is_customary_and_as_is_needed() {
        let point = Workload::named("kf").unwrap().point(3);
        assert_eq!((point.flops(), point.needed_flops()), (34.0 * 9.0, 25.0 * 9.0));
    }

    #[test]
    fn names_choose_shape_and_precision() {
        assert_eq!(Workload::named("kf-28-f32").unwrap().point(8).id(), "kf_f32_28_8");
        assert_eq!(Workload::named("lstsq").unwrap().point(8).id(), "lstsq_f64_8_16");
        assert!(Workload::named("getrf").is_err());
    }
}
