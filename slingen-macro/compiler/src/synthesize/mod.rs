//! The paper's stage 1: an algorithm for each equation.
//!
//! An equation is partitioned into its PME (`pme`), whose loop invariants (`invariant`) each give an algorithm
//! (`algorithm`); its sub-equations are derived in turn, down to scalars (`database`). Here the algorithms are
//! applied with blocks of 4 or ν (`blocked`), within blocks that fit the cache if need be (`cache`). The tile stage
//! applies them again with blocks of 1, in registers. Pivoted LU (`pivoting`) and QR (`householder`) branch on the
//! data, and are not derived; both work in panels (`panel`).

mod algorithm;
mod blocked;
mod cache;
mod database;
mod form;
mod householder;
mod invariant;
mod obstacle;
mod panel;
mod pivoting;
mod pme;
mod variant;
mod versions;

pub use algorithm::{Algorithm, Work};
pub(crate) use cache::cached_bytes;
pub use database::{Database, Family};
pub(crate) use database::{ScalarEquation, scalar_unknowns, solve_scalar};
pub use invariant::{LoopInvariant, Task};
pub use obstacle::Obstacle;
pub use pme::{Block, BlockTerm, Cell, Part, Pme, Position, SubEquation};

use crate::diagnostic::Diagnostic;
use crate::ir::{
    Basic, Blocks, Collect, Control, Formula, Grain, Names, Operation, Plan, Statement, Step, Unit, View, walk,
};
use crate::math::collections::prelude::*;
use crate::math::{Extent, IndexId, Range};
use crate::tuning::Table;

/// Replaces each operation by the versions of it that `table` and the cost model choose.
pub fn synthesize(
    Plan { mut names, body }: Plan<Operation>,
    table: &Table,
    database: &mut Database,
) -> Result<Plan<Unit<Statement>>, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    for step in walk(&body) {
        if let Step::Do(Operation::Solve(equation)) = step
            && let Err(obstacle) = database.derive(&equation.hlac)
        {
            errors.push(obstacle.explain(equation, &names.buffers));
        }
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    let body = Step::expand(body, &mut |operation| {
        let mut builder = Builder::new(&mut names, database, Grain::Quad);
        let unit = builder.unit(&operation, table);
        errors.add_all(builder.fault.map(|fault| Diagnostic::internal(&operation.location(&names.buffers), fault)));
        vec![Step::Do(unit)]
    });
    if errors.is_empty() { Ok(Plan { names, body }) } else { Err(errors) }
}

/// The algorithm that the cost model chooses for `operation`, with blocks of 1, or else an invariant that was found broken.
pub(crate) fn by_elements(
    operation: &Operation,
    names: &mut Names,
    database: &mut Database,
) -> Result<Vec<Step<Statement>>, &'static str> {
    let mut builder = Builder::new(names, database, Grain::One);
    builder.operation(operation, &[]);
    builder.fault.map_or(Ok(builder.out), Err)
}

/// Builds the basic program of one operation.
struct Builder<'a> {
    names: &'a mut Names,
    database: &'a mut Database,
    /// The length of the innermost blocks: four for tiles, or one.
    grain: Grain,
    /// For each open loop, the length of its blocks if they fit a tile.
    blocks: Vec<Option<IndexId>>,
    /// Whether this is the version for operands that outgrow the cache.
    is_large: bool,
    out: Vec<Step<Statement>>,
    /// An invariant that was found broken.
    fault: Option<&'static str>,
}

impl Collect<Statement> for Builder<'_> {
    fn body(&mut self) -> &mut Vec<Step<Statement>> {
        &mut self.out
    }
}

impl<'a> Builder<'a> {
    fn new(names: &'a mut Names, database: &'a mut Database, grain: Grain) -> Self {
        Self { names, database, grain, blocks: Vec::new(), is_large: false, out: Vec::new(), fault: None }
    }

    fn operation(&mut self, operation: &Operation, variants: &[Option<usize>]) {
        match operation {
            Operation::Basic(Basic::Assign { target, value }) => self.assign(target.clone(), value.clone()),
            Operation::Basic(Basic::AssignTransposed { target, across, is_kept, value }) if self.is_large => {
                self.assign_then_transpose(target, across, *is_kept, value);
            }
            Operation::Basic(basic) => self.basic(basic.clone()),
            Operation::Solve(equation) => self.solve(equation.clone(), variants),
            Operation::Permute { target, source, permutation, inverse } => {
                self.permute(target, source, permutation, *inverse)
            }
            Operation::Lu { matrix, permutation, source } => self.lu(matrix, permutation, source),
            Operation::Qr(reflectors) => self.qr(reflectors),
            Operation::Reflect { reflectors, target, transposed } => self.reflect(reflectors, target, *transposed),
        }
    }

    /// An sBLAC.
    fn assign(&mut self, target: View, value: Formula) {
        if self.is_large && !target.is_line() && value.has_products() {
            self.assign_in_blocks(&target, &value);
        } else {
            self.basic(Basic::Assign { target, value });
        }
    }

    fn basic(&mut self, basic: Basic) {
        self.push(Statement::Basic(Box::new(basic)));
    }

    /// Builds the steps for each block of `extent`, given what lies before it, the block, and what lies after.
    fn each_block(&mut self, extent: &Extent, grain: Grain, reversed: bool, build: impl FnOnce(&mut Self, [Range; 3])) {
        let blocks = Blocks::new(self.names, extent, grain, reversed);
        let parts = blocks.parts();
        self.repeat(blocks, |builder| build(builder, parts));
    }

    fn repeat(&mut self, blocks: Blocks, build: impl FnOnce(&mut Self)) {
        self.blocks.push(blocks.grain.fits_tile().then_some(blocks.len));
        self.nest(Control::Blocks(blocks), build);
        self.blocks.pop();
    }
}
