//! A *reading* gives a kind to each undeclared Rust place. The spelling of a name is the first guess. Where that has a
//! fault, this module finds the readings among which the Rust types then choose.
//!
//! | File | Job |
//! |---|---|
//! | `trace` | Records the faults of one run of the checker, and the names that each depends on. |
//! | `assignment`, `search` | Find the cheapest kinds without a fault, by running the checker again. |
//! | `offer`, `coercion` | Find the other readings, and decide which are worth a kernel. |
//! | `sites`, `family`, `arms` | Merge the readings that differ only within products into one program. |

mod arms;
mod assignment;
mod bounds;
mod coercion;
mod family;
mod offer;
mod search;
mod sites;
#[cfg(test)]
mod tests;
mod trace;

pub(super) use trace::{Hints, Trace};

use super::{Bindings, Checker, Program};
use crate::diagnostic::Diagnostic;
use crate::syntax::{Block, Form, Scalars, Tree};

/// The most readings of a whole program, each of which has a kernel of its own.
const MAX_READINGS: usize = 4;

/// The most `let`s with a literal whose names are also tried as scalars.
const MAX_UNPACKINGS: usize = 4;

/// The readings of a program.
#[derive(Debug)]
pub struct Readings {
    /// At least one, the most plausible first. All of them write the same places, and take the same indices.
    pub offered: Vec<(Program, Bindings)>,
    /// The mistakes of the first guess, each with the undeclared names whose kinds make it one.
    pub first_guess: Vec<(Diagnostic, Vec<String>)>,
}

/// Checks a parsed program in each of its readings.
///
/// # Errors
/// The mistakes that no reading mends.
pub fn readings(tree: &Tree) -> Result<Readings, Vec<Diagnostic>> {
    find(tree, true)
}

/// Unless it `merges`, a reading gives each name one kind. No Rust type tells whether `let [x; y; z] = p` names scalars,
/// so they are that where the program is not well formed otherwise.
fn find(tree: &Tree, merges: bool) -> Result<Readings, Vec<Diagnostic>> {
    let blocks = tree.functions.iter().map(|function| &function.body).chain([&tree.block]);
    let mut unpackings = Vec::new();
    for statement in blocks.flat_map(Block::all_statements) {
        if let Form::LetBlocks(unpacking) = &statement.form
            && unpackings.len() < MAX_UNPACKINGS
        {
            unpackings.push(&unpacking.scalars);
        }
    }
    let mut first_errors = None;
    // Each has a digit of the attempt's number. Half as many afford twice the options.
    let options = [Scalars::AsNamed, Scalars::All, Scalars::First, Scalars::Last];
    let base: usize = if unpackings.len() <= MAX_UNPACKINGS / 2 { 4 } else { 2 };
    for attempt in 0..base.pow(unpackings.len() as u32) {
        (0..).zip(&unpackings).for_each(|(at, scalars)| scalars.set(options[attempt / base.pow(at) % base]));
        match find_kinds(tree, merges) {
            Ok(readings) => return Ok(readings),
            Err(errors) => _ = first_errors.get_or_insert(errors),
        }
    }
    Err(first_errors.unwrap_or_default())
}

fn find_kinds(tree: &Tree, merges: bool) -> Result<Readings, Vec<Diagnostic>> {
    let mut checker = Checker::new(tree);
    checker.statements_of(&tree.block, &[]);
    let mut readings = match checker.trace.faults.is_empty() {
        true => Readings { offered: vec![super::finish::finish(checker)?], first_guess: Vec::new() },
        false => offer::offer(tree, merges)?,
    };
    readings.offered.iter_mut().for_each(|(program, bindings)| bounds::mark(program, bindings));
    Ok(readings)
}

/// The most plausible reading, for a tool that sees no Rust types.
///
/// # Errors
/// As [`readings`].
pub fn likeliest(tree: &Tree) -> Result<(Program, Bindings), Vec<Diagnostic>> {
    find(tree, false).map(|mut readings| readings.offered.swap_remove(0))
}
