//! Solves an equation of one tile, by unrolling its derived algorithms with blocks of 1.
//!
//! Each row is a register. A statement on several elements of a row is one vector operation (rule R0), and a
//! division is a product with a reciprocal (rule R1). Rows and columns beyond an edge are solved too, as zeros
//! with pivots of 1; where the edge is a constant that work folds away.

mod lanes;
mod operands;
mod scalar;

pub use operands::Unknowns;

use super::builder::{Builder, Window, guard, unrolled};
use crate::ir::tile::{CellId, Instruction, Op, Value, Width};
use crate::ir::{Axis, Equation, Factor, Hlac, Term, Zip};
use crate::math::Structure;
use crate::math::collections::prelude::*;
use crate::synthesize::{Block, BlockTerm, Database, Part};
use operands::Matrix;
use std::ops::Range;

/// Some columns of the tile.
#[derive(Clone)]
enum Columns {
    /// These, of a tile that is one quad wide.
    Some(Range<usize>),
    /// All lanes, each solved as if it were alone.
    All,
}

/// An equation on part of the tile.
struct Problem<'a> {
    hlac: &'a Hlac,
    /// What stands in each slot.
    operands: Vec<Matrix>,
    rows: Range<usize>,
    columns: Columns,
}

pub struct Solver<'a, 'b> {
    builder: &'a mut Builder<'b>,
    database: &'a Database,
    equation: &'a Equation,
    window: &'a Window,
    /// The right side, as it is updated.
    right: CellId,
    /// Rows that belong to the right side too, and are added after its updates. Empty if there are none.
    late: &'a [Value],
}

impl<'a, 'b> Solver<'a, 'b> {
    /// Solves for the rows of the window. Coefficients among `earlier` are taken from their registers.
    pub fn solve(
        builder: &'a mut Builder<'b>,
        database: &'a Database,
        equation: &'a Equation,
        window: &'a Window,
        right: &[Value],
        earlier: &Unknowns,
    ) -> Unknowns {
        let (operands, unknowns) = operands::of(builder, equation, window, earlier);
        let cell = builder.tile.cells.push(window.width);
        let mut solver = Self { builder, database, equation, window, right: cell, late: &[] };
        let mut without_padding = |(row, value): (usize, &Value)| match guard(&window.rows, row) {
            Some(guard) => solver.builder.guarded(*value, guard, 0.0),
            None => *value,
        };
        let right: Vec<Value> = right.iter().enumerate().map(&mut without_padding).collected();
        let columns =
            if window.width == Width::Quad { Columns::Some(0..unrolled(&window.columns)) } else { Columns::All };
        let problem = Problem { hlac: &equation.hlac, operands, rows: 0..window.height(), columns };
        if window.width == Width::Quad || equation.hlac.is_free(Axis::Columns) {
            solver.solve_for(&problem, &right);
        } else {
            solver.along_lanes(&problem, &right);
        }
        unknowns
    }

    fn solve_for(&mut self, problem: &Problem<'_>, right: &[Value]) {
        right.iter().enumerate().for_each(|(row, value)| self.put(self.right, row, &Columns::All, *value));
        self.partition(problem);
    }

    fn partition(&mut self, problem: &Problem<'_>) {
        let (axis, range) = match &problem.columns {
            _ if problem.rows.len() > 1 => (Axis::Rows, problem.rows.clone()),
            Columns::Some(columns) if columns.len() > 1 && !problem.hlac.is_free(Axis::Columns) => {
                (Axis::Columns, columns.clone())
            }
            _ => return self.solve_elements(problem),
        };
        let Some(family) = self.database.family(problem.hlac, axis) else {
            return self.builder.report("a sub-equation has not been derived");
        };
        // The cheapest algorithm stores no updates, so the right side of one element is a short scalar chain.
        let algorithm = family.algorithm(None);
        let mut order: Vec<usize> = range.clone().collected();
        if algorithm.invariant.reversed {
            order.reverse();
        }
        for at in order {
            let parts = [range.start..at, at..at + 1, at + 1..range.end];
            for work in &algorithm.body {
                let rows = work.position[0].map_or(problem.rows.clone(), |part| parts[usize::from(part)].clone());
                let columns = work.position[1]
                    .map_or(problem.columns.clone(), |part| Columns::Some(parts[usize::from(part)].clone()));
                if rows.is_empty() || matches!(&columns, Columns::Some(columns) if columns.is_empty()) {
                    continue;
                }
                for term in &work.updates {
                    rows.clone().for_each(|row| self.update(problem, term, &parts, row, &columns));
                }
                if let Some(own) = &work.solve {
                    let operands = own
                        .operands
                        .iter()
                        .map(|block| problem.operands[block.slot].t_if(block.transposed))
                        .collected();
                    self.partition(&Problem { hlac: &own.hlac, operands, rows, columns });
                }
            }
        }
    }

    /// Subtracts a term from some columns of one row of the right side.
    fn update(
        &mut self,
        problem: &Problem<'_>,
        term: &BlockTerm,
        parts: &[Range<usize>; 3],
        row: usize,
        columns: &Columns,
    ) {
        let form = &problem.hlac.terms[term.term];
        let unknown = problem.hlac.unknowns_in(form).next().unwrap_or(0);
        let last = if matches!(columns, Columns::All) { unknown } else { term.blocks.len() - 1 };
        let matrix = |block: &Block| problem.operands[block.slot].t_if(block.transposed);
        let inner = |at: usize, part: Part| match (part, &problem.columns) {
            (Some(part), _) => parts[usize::from(part)].clone(),
            (None, Columns::Some(columns)) if at >= unknown => columns.clone(),
            (None, _) => problem.rows.clone(),
        };
        let mut weights = vec![(row, self.scale(form))];
        for (at, block) in term.blocks[..last].iter().enumerate() {
            let next = inner(at, block.position[usize::from(!block.transposed)]);
            weights = self.through(&weights, &matrix(block), next);
        }
        let mut sum = self.get(self.right, row, columns);
        for (inner, weight) in weights {
            let Some(mut vector) = self.row(&matrix(&term.blocks[last]), inner, columns) else { continue };
            for block in &term.blocks[last + 1..] {
                vector = self
                    .diagonal(&matrix(block), columns)
                    .map_or(vector, |scale| self.builder.zip(Zip::Multiply, vector, scale));
            }
            sum = match weight {
                Some(weight) => self.builder.add_product(sum, weight, vector, !form.negated),
                None => self.builder.zip(if form.negated { Zip::Add } else { Zip::Subtract }, sum, vector),
            };
        }
        self.put(self.right, row, columns, sum);
    }

    /// A sparse row of numbers, in which `None` is 1, times `columns` of a matrix.
    fn through(
        &mut self,
        weights: &[(usize, Option<Value>)],
        matrix: &Matrix,
        columns: Range<usize>,
    ) -> Vec<(usize, Option<Value>)> {
        let mut product = Vec::new();
        for column in columns {
            let mut terms = Vec::new();
            for &(row, weight) in weights.iter().filter(|(row, _)| !matrix.structure.is_zero_at(*row, column)) {
                let element = self.element(matrix, row, column);
                terms.push(self.times(weight, element));
            }
            let add = |a: Option<Value>, b: Option<Value>| {
                let [a, b] = [a, b].map(|term| term.unwrap_or_else(|| self.builder.constant(Width::One, 1.0)));
                Some(self.builder.zip(Zip::Add, a, b))
            };
            product.add_all(terms.into_iter().reduce(add).map(|sum| (column, sum)));
        }
        product
    }

    /// The product of two values, where `None` is 1.
    fn times(&mut self, a: Option<Value>, b: Option<Value>) -> Option<Value> {
        a.into_iter().chain(b).reduce(|a, b| self.builder.zip(Zip::Multiply, a, b))
    }

    fn scale(&mut self, term: &Term) -> Option<Value> {
        term.scale.map(|scale| self.builder.evaluate_line(&self.equation.scales[scale], &self.window.number(0)))
    }

    fn get(&mut self, cell: CellId, row: usize, columns: &Columns) -> Value {
        match columns {
            Columns::Some(lanes) if lanes.len() == 1 => {
                self.builder.push(Width::One, Op::GetLane(cell, row, lanes.start))
            }
            _ => self.builder.push(self.builder.tile.cells[cell], Op::Get(cell, row, columns.lanes())),
        }
    }

    fn put(&mut self, cell: CellId, row: usize, columns: &Columns, value: Value) {
        self.builder.tile.body.push(Instruction::Put(cell, row, columns.lanes(), value));
    }

    /// The type of a value for `columns`.
    fn width(&self, columns: &Columns) -> Width {
        if columns.lanes().len() == 1 { Width::One } else { self.window.width }
    }
}

impl Columns {
    fn lanes(&self) -> Range<usize> {
        match self {
            Self::Some(columns) => columns.clone(),
            Self::All => 0..4,
        }
    }
}

impl Problem<'_> {
    fn factor(&self, factor: Factor) -> Matrix {
        self.operands[factor.slot].t_if(factor.transposed)
    }
}

/// Whether a structure leaves any of `columns` of `row` other than zero.
fn is_touched(structure: Structure, row: usize, mut columns: Range<usize>) -> bool {
    columns.any(|column| !structure.is_zero_at(row, column))
}
