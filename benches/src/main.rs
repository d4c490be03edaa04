//! Times slingen beside its peers. The README gives the method.

mod build;
mod build_time;
mod contender;
mod field;
mod matrix;
mod measure;
mod peak;
mod plot;
mod problem;
mod report;
mod suite;
mod table;
mod targets;
mod workload;

use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use contender::{Peer, Variant, Who};
use field::Field;
use measure::Series;
use suite::Suite;
use workload::Workload;

/// Fixed-size matrices live on the stack.
const STACK: usize = 1 << 30;

/// Times slingen beside nalgebra, faer, Eigen, OpenBLAS, MKL and BLASFEO.
#[derive(Parser)]
struct Options {
    /// potrf, trtri, trsyl, trlya, kf, kf-textbook, kf-28, gpr, l1a, gemm, solve, lstsq, eskf or tracker, each also with
    /// `-f32` [default: all, and potrf, gemm and kf in f32]
    #[arg(value_parser = Workload::named, value_delimiter = ',')]
    workloads: Vec<Workload>,
    /// The sizes to time, in place of each workload's own
    #[arg(short = 'n', long, value_delimiter = ',')]
    sizes: Vec<NonZeroUsize>,
    /// Further builds of slingen, to time beside the default one
    #[arg(short, long, value_delimiter = ',')]
    variants: Vec<Variant>,
    /// Every build of slingen
    #[arg(long, conflicts_with = "variants")]
    all_variants: bool,
    /// The peers to time [default: all]
    #[arg(short, long, value_delimiter = ',')]
    peers: Vec<Peer>,
    /// Time slingen alone
    #[arg(long, conflicts_with = "peers")]
    no_peers: bool,
    /// Time the peers alone
    #[arg(long, conflicts_with_all = ["variants", "all_variants", "no_peers"])]
    no_slingen: bool,
    /// Batches of each contender at each point
    #[arg(short, long, default_value = "100")]
    rounds: NonZeroUsize,
    /// Where the report, the CSV and the plots go [default: target/results in this package]
    #[arg(short, long)]
    out: Option<PathBuf>,
    /// Time these suites instead. `-n` selects among their own sizes
    #[arg(short, long, value_delimiter = ',', conflicts_with_all = [
        "workloads", "variants", "all_variants", "peers", "no_peers", "no_slingen", "build_time",
    ])]
    suites: Vec<Suite>,
    /// The programs of the suites to time, as their tables name them [default: all]
    #[arg(long, value_delimiter = ',', requires = "suites")]
    only: Vec<String>,
    /// Measure build times and debug speed instead
    #[arg(long, conflicts_with_all = [
        "workloads", "sizes", "variants", "all_variants", "peers", "no_peers", "no_slingen",
    ])]
    build_time: bool,
}

impl Options {
    fn workloads(&self) -> Result<Vec<Workload>> {
        let mut workloads = self.workloads.clone();
        if workloads.is_empty() {
            workloads = Workload::defaults().map(Workload::named).collect::<Result<_>>()?;
        }
        if !self.sizes.is_empty() {
            let mut sizes: Vec<usize> = self.sizes.iter().map(|size| size.get()).collect();
            sizes.sort_unstable();
            sizes.dedup();
            let resizable = workloads.iter_mut().filter(|workload| workload.program.only_size().is_none());
            resizable.for_each(|workload| workload.sizes.clone_from(&sizes));
        }
        Ok(workloads)
    }

    fn variants(&self) -> Vec<Variant> {
        let wanted = |variant: &Variant| {
            self.all_variants && *variant != Variant::Baseline
                || *variant == Variant::Default
                || self.variants.contains(variant)
        };
        Variant::value_variants().iter().copied().filter(|variant| !self.no_slingen && wanted(variant)).collect()
    }

    fn peers(&self) -> Vec<Peer> {
        let wanted = |peer: &Peer| self.peers.is_empty() || self.peers.contains(peer);
        Peer::value_variants().iter().copied().filter(|peer| !self.no_peers && wanted(peer)).collect()
    }

    fn out(&self) -> PathBuf {
        self.out.clone().unwrap_or_else(|| build::built("results"))
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    fs::create_dir_all(options.out())?;
    // Two runs would overwrite each other's libraries, and spoil each other's times.
    fs::create_dir_all(build::built(""))?;
    let lock = File::create(build::built("harness.lock"))?;
    if lock.try_lock().is_err() {
        eprintln!("Waiting for another run of the benchmark to end");
        lock.lock()?;
    }
    let work = move || match options.suites.is_empty() {
        true if options.build_time => time_builds(&options),
        true => time_kernels(&options),
        false => time_suites(&options),
    };
    thread::Builder::new()
        .stack_size(STACK)
        .spawn(work)?
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn progress(steps: u64) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} {msg}")?;
    Ok(ProgressBar::new(steps).with_style(style).with_finish(ProgressFinish::AndClear))
}

fn time_builds(options: &Options) -> Result<()> {
    let report = build_time::report(&progress(build_time::STEPS)?)?;
    print!("{report}");
    build::write(&options.out().join("build-time.md"), &report)
}

fn time_suites(options: &Options) -> Result<()> {
    let sizes = Vec::from_iter(options.sizes.iter().map(|size| size.get()));
    field::hold_peers_to_one_thread();
    let mut run = suite::Run::new(&options.only, &sizes, options.rounds.get());
    options.suites.iter().try_for_each(|&suite| run.add(suite))?;
    print!("{}", run.report());
    build::write(&options.out().join("suites.md"), &run.report())?;
    ensure!(run.wrong.is_empty(), "a contender gave a wrong answer");
    Ok(())
}

fn time_kernels(options: &Options) -> Result<()> {
    let (workloads, variants, peers) = (options.workloads()?, options.variants(), options.peers());
    let points: Vec<_> = workloads.iter().flat_map(|w| w.sizes.iter().map(|&size| w.point(size))).collect();
    let builds = (variants.len() + peers.len()) as u64;
    let field = Field::assemble(&variants, &peers, &points.iter().copied().collect(), &progress(builds)?)?;

    let bar = progress(points.len() as u64)?;
    let mut results = Vec::new();
    for workload in workloads {
        let row = |&size: &usize| {
            bar.set_message(format!("{}, {} = {size}", workload.name, workload.axis()));
            measure::measure(&workload, size, &field.contenders, options.rounds.get()).inspect(|_| bar.inc(1))
        };
        let rows = workload.sizes.iter().map(row).collect::<Result<_>>()?;
        results.push(Series { workload, rows });
    }
    drop(bar);

    let (report, out) = (report::markdown(&field, &results), options.out());
    print!("{report}");
    build::write(&out.join("report.md"), &report)?;
    build::write(&out.join("results.csv"), &report::csv(&results))?;
    for series in results.iter().filter(|series| series.rows.iter().any(|row| !row.timings.is_empty())) {
        plot::draw(series, &field.columns(), &out.join(format!("{}.svg", series.workload.name)))?;
    }
    eprintln!("\nThe report, the CSV and the plots are in {}", out.display());

    let mut wrong = results.iter().flat_map(|series| &series.rows).flat_map(|row| &row.wrong);
    ensure!(!wrong.any(|(who, _)| matches!(who, Who::Slingen(_))), "slingen gave a wrong answer");
    Ok(())
}
