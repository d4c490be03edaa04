//! The long runs of the compiler's tests.

use clap::Parser;
use slingen_oracle::{random, sample};
use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

/// Tests the slingen compiler on random programs.
#[derive(Parser)]
enum Command {
    /// Simulates compiled programs for 4, 8 and 16 lanes, and shrinks the first that the reference contradicts
    Simulate {
        /// How many programs
        #[arg(long, default_value_t = 20_000)]
        count: u32,
        /// Which programs
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// Builds programs with rustc, and runs them on every back end of this processor
    Sample {
        /// How many programs
        #[arg(long, default_value_t = 24)]
        count: usize,
        /// How many more run in `la_each!`, beside a loop of `try_la!`
        #[arg(long, default_value_t = 12)]
        batches: usize,
        /// Which programs
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// Build them with optimizations
        #[arg(long)]
        release: bool,
    },
}

fn run(command: &Command) -> Result<String, Box<dyn Error>> {
    Ok(match *command {
        Command::Simulate { count, seed } => {
            format!("no fault in {count} programs: {:?}", random::search(count, seed)?)
        }
        Command::Sample { count, batches, seed, release } => {
            let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize()?;
            let backends = sample::run(&root, [count, batches], seed, release)?.join(", ");
            format!("no fault in {count} programs and {batches} batches on {backends}")
        }
    })
}

fn main() -> ExitCode {
    match run(&Command::parse()) {
        Ok(summary) => println!("{summary}"),
        Err(fault) => {
            eprintln!("{fault}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
