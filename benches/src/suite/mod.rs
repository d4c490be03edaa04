//! Comparisons with contenders of their own: tiny formulas, batches, chains of products and decompositions.
//!
//! A suite is a table. Each row is a [`Case`], and each column an [`Entrant`].

mod batches;
mod chains;
mod decompositions;
mod library;
mod tiny;

use std::collections::BTreeMap;
use std::ffi::CString;
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;

use crate::build;
use crate::contender::{self, Open};
use crate::matrix::Matrix;
use crate::measure::{self, Timer};
use crate::problem::{CHECKED_CALLS, Problem, Random};
use crate::table::{Table, number};
use crate::targets::{Bound, Verdicts};
use crate::workload::Precision;

/// The operands of a tiny formula's loop, and the problems of a batch.
const COUNT: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Suite {
    /// Formulas at n = 2 to 4 in the caller's loop, beside nalgebra and glam
    Tiny,
    /// `la_each!` beside loops of `la!` and on nalgebra, and MKL's compact routines
    Batches,
    /// `la_each!` beside a loop of `la!`, up to n = 32
    LargeBatches,
    /// `la_each!` inside rayon's `par_chunks_mut`, on two cores beside one
    Threads,
    /// Products of generic sizes, beside their best order
    Chains,
    /// Eigenvalues, singular values, the exponential, and matrix equations
    Decompositions,
}

/// Makes the operands of a case, and its answer.
type Generator = fn(&mut Random, Case) -> (Vec<Matrix>, Vec<Matrix>);

/// Turns what a contender wrote into the form of the answer, where signs and orders are the contender's choice.
type Digest = fn(Case, Vec<f64>) -> Vec<f64>;

/// One program at one size.
#[derive(Clone, Copy)]
struct Case {
    /// The name of the function that each contender has for it.
    program: &'static str,
    n: usize,
    k: usize,
    problem: Generator,
}

impl Case {
    fn label(&self) -> String {
        let Self { program, n, k, .. } = self;
        if n == k { format!("{program} {n}") } else { format!("{program} {n}/{k}") }
    }
}

/// A contender in one precision.
struct Entrant {
    name: &'static str,
    precision: Precision,
    /// None if it is not installed.
    library: Option<PathBuf>,
}

/// The nanoseconds of each entrant that has a right answer for a case, by its fastest way.
struct Row {
    case: Case,
    times: BTreeMap<&'static str, f64>,
}

impl Row {
    /// The fastest time among `rivals`, over that of `ours`.
    fn ratio(&self, rivals: &[&str], ours: &str) -> Option<f64> {
        let fastest = rivals.iter().filter_map(|rival| self.times.get(rival).copied()).reduce(f64::min)?;
        Some(fastest / self.times.get(ours)?)
    }
}

/// A column of ratios: its heading, the rivals, and the entrant that they are compared with.
type Ratio = (&'static str, &'static [&'static str], &'static str);

/// Which cases to time, how often, and what has been found so far.
pub struct Run<'a> {
    /// The programs and the sizes to keep. Empty lists keep all.
    programs: &'a [String],
    sizes: &'a [usize],
    rounds: usize,
    report: String,
    verdicts: Verdicts,
    /// The entrants that gave a wrong answer, each with the case.
    pub wrong: Vec<String>,
}

impl<'a> Run<'a> {
    pub fn new(programs: &'a [String], sizes: &'a [usize], rounds: usize) -> Self {
        let report = format!("{}\n", build::processor());
        Self { programs, sizes, rounds, report, verdicts: Verdicts::new(), wrong: Vec::new() }
    }

    pub fn add(&mut self, suite: Suite) -> Result<()> {
        eprintln!("Building and timing the suite {suite:?}");
        match suite {
            Suite::Tiny => tiny::run(self),
            Suite::Batches => batches::run(self),
            Suite::LargeBatches => batches::run_large(self),
            Suite::Threads => batches::run_threads(self),
            Suite::Chains => chains::run(self),
            Suite::Decompositions => decompositions::run(self),
        }
    }

    /// The report in Markdown.
    pub fn report(&self) -> String {
        let wrong: String = self.wrong.iter().map(|who| format!("\n**Wrong answer, not timed: {who}**\n")).collect();
        format!("{}{wrong}\n## Targets\n\n{}", self.report, self.verdicts.0)
    }

    fn select(&self, cases: impl IntoIterator<Item = Case>) -> Vec<Case> {
        let is_wanted = |case: &Case| {
            (self.programs.is_empty() || self.programs.iter().any(|name| name == case.program))
                && (self.sizes.is_empty() || self.sizes.contains(&case.n))
        };
        cases.into_iter().filter(is_wanted).collect()
    }

    /// Checks and times each case. A time is that of one of the `count` problems of a call.
    fn measure(&mut self, cases: &[Case], entrants: &[Entrant], count: usize) -> Result<Vec<Row>> {
        self.measure_digested(cases, entrants, count, |_, result| result)
    }

    fn measure_digested(
        &mut self,
        cases: &[Case],
        entrants: &[Entrant],
        count: usize,
        digest: Digest,
    ) -> Result<Vec<Row>> {
        let mut loaded = Vec::new();
        for entrant in entrants {
            match &entrant.library {
                Some(path) => loaded.push((entrant, contender::load(path)?.1)),
                None => self.report += &format!("\n{} is **missing**.\n", entrant.name),
            }
        }
        cases.iter().map(|&case| self.measure_case(case, &loaded, count, digest)).collect()
    }

    fn measure_case(&mut self, case: Case, entrants: &[(&Entrant, Open)], count: usize, digest: Digest) -> Result<Row> {
        let (operands, answer) = (case.problem)(&mut Random::new(), case);
        let (program, mut names, mut timers) = (CString::new(case.program)?, Vec::new(), Vec::new());
        for &(entrant, open) in entrants {
            let problem = Problem::from_parts(&operands, answer.clone(), entrant.precision);
            for mut instance in
                contender::instances(open, &program, entrant.precision, [case.n, case.k], &problem.input)
            {
                instance.run(CHECKED_CALLS);
                if problem.accepts(&digest(case, instance.read(problem.result_len()))) {
                    names.push(entrant.name);
                    timers.push(Timer::new(instance));
                } else {
                    self.wrong.push(format!("{} {} at {}", entrant.name, instance.name(), case.label()));
                }
            }
        }
        measure::interleave(&mut timers, self.rounds);
        let mut times = BTreeMap::new();
        for (name, timer) in names.into_iter().zip(&timers) {
            let fastest = times.entry(name).or_insert(f64::INFINITY);
            *fastest = fastest.min(timer.ns().0 / count as f64);
        }
        Ok(Row { case, times })
    }

    /// Adds a table with the times of `columns`, the ratios, and their geometric means.
    fn tabulate(&mut self, title: &str, rows: &[Row], columns: &[&str], ratios: &[Ratio]) {
        let headings = columns.iter().copied().chain(ratios.iter().map(|ratio| ratio.0));
        let mut table = Table::new([""].into_iter().chain(headings));
        for row in rows {
            let times = columns.iter().map(|name| row.times.get(name).copied());
            let times = times.map(|ns| number(ns, [10.0, 100.0].iter().filter(|&&limit| ns < Some(limit)).count()));
            let ratios = ratios.iter().map(|(_, rivals, ours)| number(row.ratio(rivals, ours), 2));
            table.push([row.case.label()].into_iter().chain(times).chain(ratios));
        }
        let (blanks, means) =
            (columns.iter().map(|_| String::new()), ratios.iter().map(|it| number(mean(rows, it), 2)));
        table.push(["geometric mean".to_owned()].into_iter().chain(blanks).chain(means));
        self.report += &format!("\n## {title}\n\n{table}");
    }

    /// Judges the worst of a ratio over the rows that `applies` to.
    fn judge_each(&mut self, target: &str, rows: &[Row], ratio: &Ratio, least: f64, applies: impl Fn(&Case) -> bool) {
        let figures = rows.iter().filter(|row| applies(&row.case));
        let figures = figures.filter_map(|row| Some((row.case, row.ratio(ratio.1, ratio.2)?)));
        if let Some((case, worst)) = figures.min_by(|a, b| a.1.total_cmp(&b.1)) {
            self.verdicts.judge(&format!("{target} (worst: {})", case.label()), Bound::AtLeast(least), worst);
        }
    }

    fn judge_mean(&mut self, target: &str, rows: &[Row], ratio: &Ratio, least: f64) {
        let partial = if self.programs.is_empty() && self.sizes.is_empty() { "" } else { " (of the selected cases)" };
        if let Some(mean) = mean(rows, ratio) {
            self.verdicts.judge(&format!("{target}{partial}"), Bound::AtLeast(least), mean);
        }
    }
}

fn mean(rows: &[Row], (_, rivals, ours): &Ratio) -> Option<f64> {
    measure::geometric_mean(rows.iter().filter_map(|row| row.ratio(rivals, ours)))
}
