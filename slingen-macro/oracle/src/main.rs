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
        Command::Sample { count, seed, release } => {
            let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize()?;
            format!("no fault in {count} programs on {}", sample::run(&root, count, seed, release)?.join(", "))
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
