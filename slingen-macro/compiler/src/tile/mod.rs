//! The paper's stage 2: from basic statements to loops over register tiles.
//!
//! A tile is up to four rows of one vector type. Its code does not depend on how many lanes that type has, so
//! it is emitted once, and rustc instantiates it for each back end, element type and edge.

mod builder;

mod equation;

mod product;
mod reduce;
mod sblac;
mod solver;

use crate::diagnostic::Diagnostic;
use crate::ir::tile::{Statement, Tile, Width};
use crate::ir::{self, Blocks, Collect, Control, Grain, Names, Plan, Step, Unit};
use crate::math::collections::prelude::*;
use crate::math::{Extent, IndexId};
use crate::synthesize::Database;
use builder::Builder;

/// Tiles every unit. With `fuse` off, a diagonal block and the rows beside it are separate tiles.
pub fn tile(
    Plan { mut names, body }: Plan<Unit<ir::Statement>>,
    database: &Database,
    fuse: bool,
) -> Result<Plan<Unit<Statement>>, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let body = Step::expand(body, &mut |unit| {
        let mut tiler = Tiler { names: &mut names, database, fuse, blocks: Vec::new(), out: Vec::new(), fault: None };
        let unit = unit.map(|steps| tiler.collect(|tiler| tiler.steps(steps)));
        errors.add_all(tiler.fault.map(|fault| Diagnostic::internal(&unit.operation.location(&names.buffers), fault)));
        vec![Step::Do(unit)]
    });
    if errors.is_empty() { Ok(Plan { names, body }) } else { Err(errors) }
}

struct Tiler<'a> {
    names: &'a mut Names,
    database: &'a Database,
    fuse: bool,
    /// The length and the grain of the blocks of each open loop.
    blocks: Vec<(IndexId, Grain)>,
    out: Vec<Step<Statement>>,
    /// An invariant that was found broken.
    fault: Option<&'static str>,
}

impl Collect<Statement> for Tiler<'_> {
    fn body(&mut self) -> &mut Vec<Step<Statement>> {
        &mut self.out
    }
}

impl Tiler<'_> {
    fn steps(&mut self, steps: Vec<Step<ir::Statement>>) {
        let mut steps = steps.into_iter().peekable();
        while let Some(step) = steps.next() {
            match step {
                Step::Require(requirement) => self.out.push(Step::Require(requirement)),
                Step::Jump(jump) => self.out.push(Step::Jump(jump)),
                Step::If(condition, arms) => {
                    let arms = arms.map(|arm| self.collect(|tiler| tiler.steps(arm)));
                    self.out.push(Step::If(condition, arms));
                }
                Step::Nest(Control::Blocks(blocks), body) => self.repeat(blocks, |tiler| tiler.steps(body)),
                Step::Nest(control, body) => self.nest(control, |tiler| tiler.steps(body)),
                Step::Do(ir::Statement::Basic(basic)) => self.basic(*basic),
                Step::Do(ir::Statement::Solve(own)) => {
                    if let Some(Step::Do(ir::Statement::Solve(panel))) = steps.peek().filter(|_| self.fuse)
                        && let Some(joined) = equation::join(&own, panel)
                    {
                        self.diagonal_and_panel(&own, panel, &joined);
                        steps.next();
                    } else {
                        self.equation(&own);
                    }
                }
            }
        }
    }

    /// The type that holds `extent` lanes, if one does without a loop.
    fn width(&self, extent: &Extent) -> Option<Width> {
        let is_block = |(len, _): &&(IndexId, Grain)| extent.len == (*len).into();
        match (extent.len.literal(), self.blocks.iter().find(is_block)) {
            (Some(1), _) => Some(Width::One),
            (Some(2..=4), _) | (_, Some((_, Grain::Quad))) => Some(Width::Quad),
            (_, Some(register @ (_, Grain::Register))) if self.blocks.last() == Some(register) => Some(Width::Tile),
            _ => None,
        }
    }

    fn tile(&mut self, build: impl FnOnce(&mut Builder<'_>)) -> Tile {
        let mut builder = Builder::new(self.names);
        build(&mut builder);
        self.fault = self.fault.or(builder.fault);
        builder.tile
    }

    fn repeat(&mut self, blocks: Blocks, build: impl FnOnce(&mut Self)) {
        self.blocks.push((blocks.len, blocks.grain));
        self.nest(Control::Blocks(blocks), build);
        self.blocks.pop();
    }
}
