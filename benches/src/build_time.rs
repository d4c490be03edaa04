//! What a user waits for: building a crate with a Kalman filter, and running its debug build.

use crate::build::slingen::baseline;
use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;

use crate::build::cargo::{Crate, path_dependency};
use crate::build::{run, source, write};
use crate::table::{Table, number};
use crate::targets::{Bound, Verdicts};

const SMALL: usize = 12;
const LARGE: usize = 124;
const DEBUG_SIZES: [usize; 3] = [4, 12, 28];
const EDITS: usize = 3;
const FORMULA_BUILDS: [(&str, &[&str]); 3] =
    [("check", &["check"]), ("debug build", &["build"]), ("release build", &["build", "--release"])];
/// The calls of `ProgressBar::inc`.
pub const STEPS: u64 = 2 * (4 + DEBUG_SIZES.len() as u64);

/// A user's crate.
struct Filter {
    package: Crate,
    target_dir: PathBuf,
    code: String,
}

/// Seconds, but for `debug`: microseconds a step and the filter's estimate.
struct Figures {
    clean: f64,
    check: f64,
    small: f64,
    large: f64,
    debug: Vec<(f64, f64)>,
}

impl Filter {
    /// The crate `name`, with the filter that is written for `library`.
    fn new(name: &str, library: &str, dependency: &str, lock: &str) -> Result<Self> {
        let package = Crate::new(&format!("filter-{name}"), &format!("[dependencies]\n{dependency}"), &source(lock))?;
        write(&package.dir.join("src/main.rs"), &fs::read_to_string(source("build-time/main.rs"))?)?;
        let code = fs::read_to_string(source(&format!("build-time/{library}.rs")))?;
        Ok(Self { target_dir: package.dir.join("target"), package, code })
    }

    /// Sets the size, and moves the filter's code down by `lines`.
    fn edit(&self, n: usize, lines: usize) -> Result<()> {
        write(&self.package.dir.join("src/size.rs"), &format!("const N: usize = {n};\n"))?;
        write(&self.package.dir.join("src/filter.rs"), &format!("{}{}", "\n".repeat(lines), self.code))
    }

    fn cargo(&self, arguments: &[&str]) -> Result<String> {
        run(self.package.cargo(arguments, &self.target_dir).env("RUSTC_WRAPPER", ""))
    }

    fn seconds(&self, arguments: &[&str]) -> Result<f64> {
        let start = Instant::now();
        self.cargo(arguments)?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// The least time that the command takes after an edit.
    fn after_edit(&self, n: usize, arguments: &[&str]) -> Result<f64> {
        (1..=EDITS).try_fold(f64::INFINITY, |least, lines| {
            self.edit(n, lines)?;
            Ok(self.seconds(arguments)?.min(least))
        })
    }

    fn debug_run(&self, n: usize) -> Result<(f64, f64)> {
        self.edit(n, 0)?;
        let output = self.cargo(&["run"])?;
        let (ns, estimate) = output.trim().split_once(' ').context("the filter printed no time")?;
        Ok((ns.parse::<f64>()? / 1000.0, estimate.parse()?))
    }

    /// The seconds of each of `FORMULA_BUILDS` after an edit, with fifty small formulas in place of the program.
    fn formulas(&self) -> Result<Vec<f64>> {
        let code = fs::read_to_string(source("build-time/formulas.rs"))?;
        let after_edit = |arguments: &[&str], lines: usize| {
            write(&self.package.dir.join("src/main.rs"), &format!("{}{code}", "\n".repeat(lines)))?;
            self.seconds(arguments)
        };
        FORMULA_BUILDS.iter().map(|(_, arguments)| after_edit(arguments, 0).and(after_edit(arguments, 1))).collect()
    }

    fn measure(&self, bar: &ProgressBar) -> Result<Figures> {
        let (release, done) = (&["build", "--release"], |_: &f64| bar.inc(1));
        self.edit(SMALL, 0)?;
        self.cargo(&["fetch"])?;
        self.cargo(&["clean"])?;
        let clean = self.seconds(release).inspect(done)?;
        self.cargo(&["check"])?;
        Ok(Figures {
            clean,
            check: self.after_edit(SMALL, &["check"]).inspect(done)?,
            small: self.after_edit(SMALL, release).inspect(done)?,
            large: self.after_edit(LARGE, release).inspect(done)?,
            debug: DEBUG_SIZES.iter().map(|&n| self.debug_run(n).inspect(|_| bar.inc(1))).collect::<Result<_>>()?,
        })
    }
}

/// Measures the filter on slingen and on nalgebra, and reports in Markdown.
pub fn report(bar: &ProgressBar) -> Result<String> {
    bar.set_message("slingen");
    let filter = Filter::new("slingen", "slingen", &path_dependency("slingen", ".."), "../Cargo.lock")?;
    let ours = filter.measure(bar)?;
    bar.set_message("nalgebra");
    let theirs = Filter::new("nalgebra", "nalgebra", "nalgebra = \"0.35\"\n", "Cargo.lock")?.measure(bar)?;

    let comparison =
        baseline().map(|checkout| compare_with(&checkout, &filter, &ours, bar)).transpose()?.unwrap_or_default();

    let mut table = Table::new(["A crate with a Kalman filter", "slingen", "nalgebra"]);
    let mut row = |what: String, a: f64, b: f64| table.push([what, number(Some(a), 2), number(Some(b), 2)]);
    row(format!("release build from clean, n = {SMALL} (s)"), ours.clean, theirs.clean);
    row(format!("check after an edit, n = {SMALL} (s)"), ours.check, theirs.check);
    row(format!("release build after an edit, n = {SMALL} (s)"), ours.small, theirs.small);
    row(format!("release build after an edit, n = {LARGE} (s)"), ours.large, theirs.large);

    let mut verdicts = Verdicts::new();
    verdicts.judge("build from clean, over nalgebra's", Bound::AtMost(1.0), ours.clean / theirs.clean);
    verdicts.judge("check after an edit (s)", Bound::AtMost(1.0), ours.check);
    verdicts.judge("build after an edit, the slower size (s)", Bound::AtMost(5.0), ours.small.max(ours.large));
    verdicts.judge(&format!("build at n = {LARGE}, over n = {SMALL}"), Bound::AtMost(2.0), ours.large / ours.small);
    for ((n, (our_time, ours)), (their_time, theirs)) in DEBUG_SIZES.iter().zip(ours.debug).zip(theirs.debug) {
        ensure!((ours - theirs).abs() <= 1e-10 * theirs.abs(), "at n = {n} the estimates are {ours} and {theirs}");
        row(format!("a step in a debug build, n = {n} (µs)"), our_time, their_time);
        verdicts.judge(&format!("debug step at n = {n}, over nalgebra's"), Bound::AtMost(1.0), our_time / their_time);
    }
    Ok(format!("## Build time and debug speed\n\n{table}\n{comparison}## Targets\n\n{}", verdicts.0))
}

/// The times of `ours` beside those of another checkout.
fn compare_with(checkout: &str, our_filter: &Filter, ours: &Figures, bar: &ProgressBar) -> Result<String> {
    bar.set_message("baseline");
    bar.inc_length(STEPS / 2);
    let filter =
        Filter::new("baseline", "slingen", &path_dependency("slingen", checkout), &format!("{checkout}/Cargo.lock"))?;
    let (theirs, mut table) = (filter.measure(bar)?, Table::new(["Beside the baseline", "baseline (s)", "share"]));
    for (what, ours, theirs) in [
        ("release build from clean".to_owned(), ours.clean, theirs.clean),
        ("check after an edit".to_owned(), ours.check, theirs.check),
        (format!("release build after an edit, n = {SMALL}"), ours.small, theirs.small),
        (format!("release build after an edit, n = {LARGE}"), ours.large, theirs.large),
    ] {
        table.push([what, number(Some(theirs), 2), number(Some(ours / theirs), 2)]);
    }
    for (((what, _), ours), theirs) in FORMULA_BUILDS.iter().zip(our_filter.formulas()?).zip(filter.formulas()?) {
        table.push([format!("fifty formulas: {what}"), number(Some(theirs), 2), number(Some(ours / theirs), 2)]);
    }
    Ok(format!("{table}\n"))
}
