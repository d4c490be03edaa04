//! The command `slingen`.

mod emit;
mod explain;
mod function;
mod host;
mod instantiation;
mod report;
mod size_option;
mod sizes;
mod source;
mod tune;

use clap::{Parser, Subcommand};
use std::process::ExitCode;

/// Explains, emits and tunes the linear algebra programs of slingen.
#[derive(Parser)]
#[command(name = "slingen", version)]
#[command(after_help = "Exit status: 0 on success, 1 if a program, a file or a build is at fault, 2 for wrong usage.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Explain(explain::Arguments),
    Emit(emit::Arguments),
    Tune(tune::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Emit(arguments) => emit::run(&arguments),
        Command::Tune(arguments) => tune::run(&arguments),
    };
    outcome.map_or_else(|error| report::failure(&error), |()| ExitCode::SUCCESS)
}
