//! From the text of a program to its kernel, under chosen options.

use crate::simulator::{Kernel, Target};
use slingen_compiler::check::{Program, check_text};
use slingen_compiler::diagnostic::Diagnostic;
use slingen_compiler::ir::Unit;
use slingen_compiler::ir::tile::Statement;
use slingen_compiler::ir::{Step, walk};
use slingen_compiler::tuning::{Choice, Rule, Table};
use slingen_compiler::{Options, lower_for};
use std::collections::BTreeSet;

/// Checks and lowers the text of a program.
///
/// # Errors
/// The compiler's messages, one a line.
pub fn compile(text: &str, options: &Options) -> Result<(Program, Kernel), String> {
    compile_for(text, options, false)
}

/// As [`compile`], for a caller who holds all matrices by rows, or else all `by_columns`.
///
/// # Errors
/// As [`compile`].
pub fn compile_for(text: &str, options: &Options, by_columns: bool) -> Result<(Program, Kernel), String> {
    let messages = |errors: Vec<Diagnostic>| Vec::from_iter(errors.iter().map(Diagnostic::to_string)).join("\n");
    let program = check_text(text).map_err(messages)?;
    let kernel = lower_for(&program, options, by_columns).map_err(messages)?;
    Ok((program, kernel))
}

/// A table that makes one choice, on every target and at every size, for each form that `kernel` holds.
pub fn table_for(kernel: &Kernel, mut choose: impl FnMut(usize) -> Choice) -> Table {
    let form = |step: &Step<Unit<Statement>>| if let Step::Do(unit) = step { unit.form.clone() } else { None };
    let mut table = Table::default();
    for (at, form) in BTreeSet::from_iter(walk(&kernel.body).into_iter().filter_map(form)).into_iter().enumerate() {
        let choice = choose(at);
        for Target { backend, element, .. } in Target::ALL {
            table.push(form.clone(), Rule { element, backend, sizes: 0..=1 << 20, choice });
        }
    }
    table
}
