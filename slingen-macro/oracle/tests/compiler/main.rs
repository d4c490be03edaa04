//! The compiler against the reference interpreter, without rustc in the loop.

mod blocks;
mod control;
mod corrections;
mod judge;
mod notation;
mod operation_counts;
mod orders;
mod regressions;
mod simulator;
mod synthesis;

use slingen_compiler::Options;
use slingen_compiler::check::Program;
use slingen_oracle::compile;
use slingen_oracle::judge::Verdict;
use slingen_oracle::random::search;
use slingen_oracle::simulator::Kernel;

/// A program that has no mistake, with every optimization.
fn compiled(text: &str) -> (Program, Kernel) {
    compile(text, &Options::default()).unwrap_or_else(|messages| panic!("{text}\n{messages}"))
}

/// The long run is `cargo run --release -p slingen-oracle -- simulate`.
#[test]
fn random_programs_agree_with_the_reference() {
    let verdicts = search(300, 0).unwrap_or_else(|fault| panic!("{fault}"));
    // About three in four do, give or take 8 programs.
    assert!(verdicts[&Verdict::Agreed] > 200, "too few programs have results to compare: {verdicts:?}");
    assert!(verdicts.contains_key(&Verdict::Failed), "no program fails: {verdicts:?}");
}
