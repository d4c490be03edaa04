//! The verifier: checks that a plan keeps the invariants that the next stage relies on.
//!
//! Tests and the oracle run it after every stage. A fault is an internal error at the statement that it comes from.

mod control;
mod operation;
mod tile;
mod unit;

use super::{Operation, Plan, Statement, Unit};
use crate::diagnostic::Diagnostic;
use std::fmt::{self, Display, Formatter};

/// The stage that has just run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Leaves operations on buffers that share no memory.
    Rewrite,
    /// Leaves products whose factors can be loaded along memory.
    Layout,
    /// Leaves no equation of more than one block of rows.
    Synthesize,
    /// Leaves tiles.
    Tile,
    /// Leaves tiles, without cells if load/store analysis has run.
    Optimize {
        /// Whether it has.
        forwarding: bool,
    },
}

impl Display for Stage {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rewrite => "rewrite",
            Self::Layout => "layout",
            Self::Synthesize => "synthesize",
            Self::Tile => "tile",
            Self::Optimize { .. } => "optimize",
        })
    }
}

/// The first broken invariant, in words.
type Checked = Result<(), String>;

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(fault()) }
}

/// Verifies a plan after the rewrite or the layout stage.
///
/// # Errors
/// The first fault.
pub fn operations(plan: &Plan<Operation>, stage: Stage) -> Result<(), Diagnostic> {
    let checker = operation::Checker::new(plan, stage);
    control::follow(plan, stage, |it| it, &|operation, _| checker.operation(operation))
}

/// Verifies a plan after synthesis.
///
/// # Errors
/// The first fault.
pub fn statements(plan: &Plan<Unit<Statement>>) -> Result<(), Diagnostic> {
    let checker = operation::Checker::new(plan, Stage::Synthesize);
    control::follow(plan, Stage::Synthesize, |unit| &unit.operation, &|unit, indices| {
        unit::check(unit, &plan.names, indices, &|statement, scope| checker.statement(statement, scope))
    })
}

/// Verifies a plan after the tile or the optimize stage.
///
/// # Errors
/// The first fault.
pub fn tiles(plan: &Plan<Unit<super::tile::Statement>>, stage: Stage) -> Result<(), Diagnostic> {
    control::follow(plan, stage, |unit| &unit.operation, &|unit, indices| {
        unit::check(unit, &plan.names, indices, &|statement, scope| tile::check(statement, stage, scope))
    })
}
