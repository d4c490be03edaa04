//! The tiles of equations: load and update the right side, solve in registers, store once.

use super::Tiler;
use super::builder::{Builder, Window};
use super::solver::{Solver, Unknowns};
use crate::ir::tile::{Op, Statement, Value, Width};
use crate::ir::{Axis, Collect, Equation, Operand, View};
use crate::math::collections::prelude::*;
use crate::math::{Extent, Range, Structure};
use crate::synthesize::Database;

impl Tiler<'_> {
    pub(super) fn equation(&mut self, equation: &Equation) {
        let (database, [_, columns]) = (self.database, equation.shape());
        if let Some(width) = self.width(&columns) {
            let tile = self.tile(|builder| {
                builder.solve_and_store(database, equation, if width == Width::One { Width::Quad } else { width })
            });
            return self.push(Statement::Tile(tile));
        }
        let (mut sweep, range) = self.sweep(&columns, &equation.right);
        sweep.tile = self.tile(|builder| builder.solve_and_store(database, &columns_of(equation, &range), Width::Tile));
        self.push(Statement::Sweep(sweep));
    }

    /// Solves a diagonal block in the first tile of the rows beside it, so that they share one loop of updates
    /// and the block's serial chain overlaps the updates of the next tile.
    pub(super) fn diagonal_and_panel(&mut self, diagonal: &Equation, panel: &Equation, joined: &Equation) {
        let database = self.database;
        let (mut sweep, range) = self.sweep(&joined.shape()[1], &joined.right);
        let first = columns_of(joined, &Range::from(range.extent.clone()));
        sweep.head = Some(self.tile(|builder| {
            let (wide, right) = builder.right_side(&first, Width::Tile);
            let heads: Vec<Value> = right.iter().map(|row| builder.push(Width::Quad, Op::Head(*row))).collected();
            let narrow = Window::new(&wide.rows, &wide.rows, Width::Quad);
            let block = Solver::solve(builder, database, diagonal, &narrow, &heads, &Unknowns::default());
            let solved = Solver::solve(builder, database, &first, &wide, &right, &block);
            let mut rows = Vec::of(solved.rows(builder, &first, &wide).into_iter().flat_map(|(_, rows)| rows));
            for (view, own) in block.rows(builder, diagonal, &narrow) {
                if view.buffer == panel.unknown().buffer {
                    rows = rows
                        .into_iter()
                        .zip(own)
                        .map(|(row, own)| builder.push(Width::Tile, Op::WithHead([row, own])))
                        .collected();
                } else {
                    builder.store(view, &narrow, &own);
                }
            }
            builder.store(first.unknown(), &wide, &rows);
        }));
        // Later tiles start after the block, so they are those of the panel itself.
        let later = Range { start: &range.start - &diagonal.shape()[1].len, ..range };
        sweep.tile = self.tile(|builder| builder.solve_and_store(database, &columns_of(panel, &later), Width::Tile));
        self.push(Statement::Sweep(sweep));
    }
}

/// The equation of `panel` over the columns of `diagonal` and its own, if one right side serves both.
pub fn join(diagonal: &Equation, panel: &Equation) -> Option<Equation> {
    let (block, beside) = (diagonal.unknown(), panel.unknown());
    let is_plain = |term| panel.hlac.side(term, Axis::Columns).is_empty();
    let continues = |slot: usize| {
        let view = &diagonal.operands[slot].view;
        (view.buffer, view.transposed) == (beside.buffer, beside.transposed) && view.structure != Structure::SYMMETRIC
    };
    let is_adjacent =
        diagonal.hlac.is_tied() && block.rows == beside.rows && block.columns.end() == beside.columns.start;
    if !is_adjacent
        || panel.hlac.is_tied()
        || !panel.hlac.terms.iter().all(is_plain)
        || !diagonal.hlac.unknowns().any(continues)
    {
        return None;
    }
    let ([rows, own], [_, rest]) = (block.whole(), beside.whole());
    let columns = Extent { len: &own.extent.len + &rest.extent.len, bound: rest.extent.bound };
    let right = diagonal.right.slice(&rows, &columns.clone().into());
    let has_work = right.has_products();
    let mut joined = Equation { right, ..panel.clone() };
    joined.operands[0].view =
        View { columns: Range { start: block.columns.start.clone(), extent: columns }, ..beside.clone() };
    (has_work && joined.right.slice(&rows, &Range { start: own.extent.len, ..rest }) == panel.right).then_some(joined)
}

/// Some columns of an equation whose columns do not depend on each other.
fn columns_of(equation: &Equation, columns: &Range) -> Equation {
    let [rows, _] = equation.unknown().whole();
    let mut part = Equation { right: equation.right.slice(&rows, columns), ..equation.clone() };
    for slot in equation.hlac.unknowns() {
        part.operands[slot].view = equation.operands[slot].view.raw_slice(&rows, columns);
    }
    for factor in equation.hlac.terms.iter().flat_map(|term| equation.hlac.side(term, Axis::Columns)) {
        let Operand { view, reciprocals } = &equation.operands[factor.slot];
        let reciprocals = reciprocals.as_ref().map(|row| row.raw_slice(&Range::unit(0), columns));
        part.operands[factor.slot] = Operand { view: view.raw_slice(columns, columns), reciprocals };
    }
    part
}

impl Builder<'_> {
    fn right_side(&mut self, equation: &Equation, width: Width) -> (Window, Vec<Value>) {
        let [rows, columns] = equation.shape();
        let window = Window::new(&rows, &columns, width);
        let rows = self.evaluate(&equation.right, &window);
        (window, rows)
    }

    fn solve_and_store(&mut self, database: &Database, equation: &Equation, width: Width) {
        let (window, right) = self.right_side(equation, width);
        let solved = Solver::solve(self, database, equation, &window, &right, &Unknowns::default());
        for (view, rows) in solved.rows(self, equation, &window) {
            self.store(view, &window, &rows);
        }
    }
}
