//! `slingen tune`.
//!
//! A *point* is a program with its sizes, an element type and a back end. For each form in it, `search` changes one
//! choice at a time (`candidates`), has the whole program compiled with it (`library`, `toolchain`), runs that on
//! made-up operands (`operands`) and times it beside the best so far (`measure`). Winners go to the table (`store`).

mod candidates;
mod library;
mod measure;
mod operands;
mod outcome;
mod search;
mod store;
mod toolchain;

use crate::host::Selection;
use crate::instantiation::Instantiation;
use crate::report::bail_usage;
use crate::size_option::{self, SizeOption};
use crate::sizes::Sizes;
use crate::source::{self, Program};
use crate::{host, report};
use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use search::{Point, Search, part_of_the_way};
use slingen_compiler::tuning::{Backend, Element, FILE_NAME};
use slingen_target::Processor;
use std::collections::BTreeSet;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use store::Store;
use toolchain::Toolchain;

/// Times the ways to compile each program on this processor, and keeps the winners in slingen-tuning.toml
///
/// Each candidate is built, checked against the result of the default, and timed beside it. One that is at least
/// 3% faster, twice over, goes into the table, and the next `cargo build` uses it. The table is whole at all times,
/// so it is safe to interrupt. Run it on a quiet machine.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  slingen tune --size n=28\n  \
                        slingen tune kernels/kalman.la --size n=8,12 --size k=4 --type f32\n  \
                        slingen tune src/filter.rs --size n=28@21..=40")]
pub struct Arguments {
    /// Crates, .rs files or .la files
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Sizes to tune for: `n=28`, `n=8,12`, a range `n=21..=40`, or a range measured at one size, `n=28@21..=40`.
    /// Sizes that are not named follow the first
    #[arg(short, long = "size", value_name = "NAME=SIZES")]
    sizes: Vec<SizeOption>,
    /// Element types [default: both]
    #[arg(short = 't', long = "type", value_name = "TYPE", value_delimiter = ',')]
    #[arg(value_parser = host::element_parser())]
    elements: Vec<Element>,
    /// Back ends [default: the vector back ends that a default build can pick here]
    #[arg(short, long = "backend", value_name = "BACKEND", value_delimiter = ',')]
    #[arg(value_parser = host::backend_parser())]
    backends: Vec<Backend>,
    /// The table to merge into [default: slingen-tuning.toml beside Cargo.toml, or else in this directory]
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Leaves out the least promising candidates, so as to end in about this time
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<u32>,
    /// How many candidates are built at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Makes a table to ship with the compiler: the default is then the cost model alone, and another algorithm
    /// must gain 8%, since every user's build pays for it
    #[arg(long, requires = "table", hide = true)]
    shipped: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let deadline = arguments.time_limit.map(|seconds| Instant::now() + Duration::from_secs(seconds.into()));
    let programs = arguments.paths.iter().map(|path| source::programs(path)).collect::<Result<Vec<_>>>()?;
    let (skipped, programs): (Vec<Program>, Vec<_>) =
        programs.into_iter().flatten().partition(|program| program.checked.has_sequences());
    for program in skipped {
        eprintln!("{} is left out, since it has a sequence or calls Rust: tune the statements between", program.title);
    }
    check_sizes(&arguments.sizes, &programs)?;
    let package = source::package(&arguments.paths[0]).or_else(|| source::package(".".as_ref()));
    let path = arguments.table.clone().unwrap_or_else(|| package.clone().unwrap_or_default().join(FILE_NAME));
    let store = Store::open(path, arguments.shipped)?;
    let groups = points(&programs, arguments, &selections(&arguments.backends)?)?;
    if groups.is_empty() {
        bail!(
            "there is nothing to tune: no program runs a product or an equation that a table applies to at these sizes"
        );
    }

    let targets = |points: &[Point<'_>]| points.iter().map(Point::targets).sum::<usize>();
    let mut left: usize = groups.iter().map(|points| targets(points)).sum();
    let progress = progress_bar(left * candidates::Coordinate::ALL.len())?;
    progress.set_message("building the runtime");
    let backends = Vec::from_iter(BTreeSet::from_iter(groups.iter().flatten().map(Point::backend)));
    let toolchain = Toolchain::new(package.as_deref(), &backends, arguments.jobs)?;
    let mut search = Search::new(&toolchain, &store, &progress, arguments.shipped);
    let (mut measured, mut wins) = (0, 0);
    for points in groups {
        let (program, share) = (points[0].program, targets(&points));
        progress.set_message(program.title.clone());
        let until = deadline.map(|end| part_of_the_way(end, share, left));
        let outcomes = search.tune(points, until)?;
        store.save(&outcomes)?;
        progress.suspend(|| report::print(outcome::summary(program, &outcomes)))?;
        left -= share;
        measured += outcomes.len();
        wins += outcomes.iter().filter(|outcome| outcome.winner.is_some()).count();
    }
    progress.finish_and_clear();
    if search.skipped > 0 {
        report::warn(format!("the time limit left out {} candidates", search.skipped));
    }
    if measured == 0 {
        bail!("nothing could be measured");
    }
    Ok(report::print(format!("{wins} of {measured} cases beat the default. The table is {}.\n", store.path.display()))?)
}

fn check_sizes(options: &[SizeOption], programs: &[Program]) -> Result<()> {
    let programs = source::checked(programs);
    size_option::check(options, &programs)?;
    let sides = options.iter().filter(|option| !programs.iter().any(|program| option.is_index(program)));
    if let Some(sample) = sides.flat_map(|option| &option.samples).find(|sample| sample.value > operands::LONGEST) {
        bail_usage!("a size of {} is too large to tune: the limit is {}", sample.value, operands::LONGEST);
    }
    Ok(())
}

fn selections(wanted: &[Backend]) -> Result<Vec<Selection>> {
    let available = Vec::from_iter(Processor::detect().backends());
    if let Some(missing) = wanted.iter().find(|backend| !available.contains(backend)) {
        let names: Vec<&str> = available.iter().map(|backend| backend.name()).collect();
        bail_usage!("this processor cannot run `{}`; it has: {}", missing.name(), names.join(", "));
    }
    Ok(if wanted.is_empty() {
        host::usual()
    } else {
        available.into_iter().filter(|each| wanted.contains(each)).map(Selection::named).collect()
    })
}

/// The points of each program that has any. A form is tuned, for one size, in the first program that has it.
fn points<'a>(programs: &'a [Program], arguments: &Arguments, selections: &[Selection]) -> Result<Vec<Vec<Point<'a>>>> {
    let elements = if arguments.elements.is_empty() { &[Element::F64, Element::F32][..] } else { &arguments.elements };
    let (mut groups, mut claimed) = (Vec::new(), BTreeSet::new());
    for program in programs {
        let (plan, mut points) = (program.lower(&Default::default())?, Vec::new());
        let by_elements = program.elements(&Default::default())?;
        for sizes in Sizes::all(&program.checked, &arguments.sizes).context(program.title.clone())? {
            if by_elements.as_ref().is_some_and(|elements| elements.runs(|side| sizes.dim(side))) {
                let at = sizes.describe(&program.checked);
                report::warn(format!(
                    "{}: left out {at}, where it runs element by element and no table applies",
                    program.title
                ));
                continue;
            }
            if let Err(error) = sizes.check(&program.checked) {
                report::warn(format!("{}: left out {error}", program.title));
                continue;
            }
            for (&element, &selection) in
                elements.iter().flat_map(|element| selections.iter().map(move |each| (element, each)))
            {
                let kernel = Instantiation::new(&plan, &sizes, element, selection);
                let mut targets = candidates::targets(&plan, &sizes, &kernel);
                targets.retain(|target| claimed.insert((target.form.clone(), kernel.target, target.size.value)));
                points.extend((!targets.is_empty()).then(|| Point::new(program, sizes.clone(), targets)));
            }
        }
        groups.extend((!points.is_empty()).then_some(points));
    }
    Ok(groups)
}

fn progress_bar(steps: usize) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{spinner} [{elapsed_precise}] [{bar:30}] {percent:>3}% {wide_msg}")?;
    let progress = ProgressBar::new(steps as u64).with_style(style.progress_chars("=> "));
    progress.enable_steady_tick(Duration::from_millis(250));
    Ok(progress.with_finish(indicatif::ProgressFinish::AndClear))
}
