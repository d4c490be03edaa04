//! The operands of a tile's equation: known ones in memory, unknown ones in cells.

use super::{Columns, Solver, is_touched};
use crate::ir::tile::{CellId, Instruction, Op, Value, Width};
use crate::ir::{BufferId, Equation, Formula, View};
use crate::math::collections::prelude::*;
use crate::math::{Dim, Half, Range, Structure};
use crate::tile::builder::{Builder, Window, guard};

/// An operand, as it stands in a term.
#[derive(Clone)]
pub struct Matrix {
    pub structure: Structure,
    pub place: Place,
    /// Where the reciprocals of its diagonal go or come from in memory.
    pub reciprocals: Option<View>,
}

#[derive(Clone)]
pub enum Place {
    Memory(View),
    Cell {
        cell: CellId,
        transposed: bool,
        /// Row 0 holds the reciprocals of the diagonal.
        reciprocals: CellId,
    },
}

impl Matrix {
    pub fn t_if(&self, transposed: bool) -> Self {
        if !transposed {
            return self.clone();
        }
        let place = match &self.place {
            Place::Memory(view) => Place::Memory(view.t()),
            &Place::Cell { cell, transposed, reciprocals } => {
                Place::Cell { cell, transposed: !transposed, reciprocals }
            }
        };
        Self { structure: self.structure.transposed(), place, reciprocals: self.reciprocals.clone() }
    }
}

/// The unknowns of a solved tile, each with its buffer and whether its view is transposed.
#[derive(Default)]
pub struct Unknowns(Vec<(BufferId, bool, Matrix)>);

impl Unknowns {
    /// The rows to store in the memory of each unknown, with all that its structure implies. A diagonal unknown in the
    /// memory of the unit triangle before it takes the place of that one's ones.
    pub fn rows<'e>(
        &self,
        builder: &mut Builder<'_>,
        equation: &'e Equation,
        window: &Window,
    ) -> Vec<(&'e View, Vec<Value>)> {
        let mut all: Vec<(&View, Vec<Value>)> = Vec::new();
        for (slot, (.., matrix)) in equation.hlac.unknowns().zip(&self.0) {
            let view = &equation.operands[slot].view;
            let rows = Vec::of((0..window.height()).map(|row| builder.cell_row(matrix, row, 0..4)));
            match all.last_mut().filter(|(earlier, _)| earlier.buffer == view.buffer) {
                Some((triangle, packed)) => {
                    let is_upper = triangle.structure.is_zero_outside(Half::Upper);
                    for (at, (packed, diagonal)) in (0..).zip(packed.iter_mut().zip(rows)) {
                        *packed = if is_upper {
                            builder.splice(diagonal, *packed, at + 1)
                        } else {
                            builder.splice(*packed, diagonal, at)
                        };
                    }
                }
                None => all.push((view, rows)),
            }
        }
        all
    }
}

/// The matrix of each slot, and the unknown ones among them.
pub fn of(
    builder: &mut Builder<'_>,
    equation: &Equation,
    window: &Window,
    earlier: &Unknowns,
) -> (Vec<Matrix>, Unknowns) {
    let (mut matrices, mut unknowns) = (Vec::new(), Unknowns::default());
    for (slot, operand) in equation.hlac.slots.iter().zip(&equation.operands) {
        let view = &operand.view;
        let matrix = |place| Matrix { structure: slot.structure, place, reciprocals: operand.reciprocals.clone() };
        let is_diagonal = |structure: Structure| structure == Structure::Diagonal;
        let is_same = |(buffer, _, solved): &&(BufferId, bool, Matrix)| {
            *buffer == view.buffer && is_diagonal(solved.structure) == is_diagonal(slot.structure)
        };
        matrices.push(if slot.unknown {
            let (cell, reciprocals) = (builder.tile.cells.push(window.width), builder.tile.cells.push(Width::Quad));
            for row in (0..4).filter(|_| slot.structure.is_unit()) {
                let one = builder.constant(Width::One, 1.0);
                builder.tile.body.push(Instruction::Put(cell, row, row..row + 1, one));
            }
            let matrix = matrix(Place::Cell { cell, transposed: false, reciprocals });
            unknowns.0.push((view.buffer, view.transposed, matrix.clone()));
            matrix
        } else if let Some((_, transposed, solved)) = earlier.0.iter().find(is_same) {
            solved.t_if(*transposed != view.transposed)
        } else {
            matrix(Place::Memory(view.clone()))
        });
    }
    (matrices, unknowns)
}

impl Builder<'_> {
    fn cell_element(&mut self, matrix: &Matrix, row: usize, column: usize) -> Value {
        let Place::Cell { cell, transposed, .. } = matrix.place else {
            self.report("a coefficient in memory is read as an unknown");
            return self.constant(Width::One, 0.0);
        };
        let is_mirrored = matrix.structure.is_mirrored_at(row, column);
        let (row, column) = if transposed == is_mirrored { (row, column) } else { (column, row) };
        self.push(Width::One, Op::GetLane(cell, row, column))
    }

    /// Some lanes of a row of an unknown. One that does not lie along a cell's row is put together from numbers.
    fn cell_row(&mut self, matrix: &Matrix, row: usize, lanes: std::ops::Range<usize>) -> Value {
        let is_stored = |column| !matrix.structure.is_mirrored_at(row, column);
        let cell = match matrix.place {
            Place::Cell { cell, transposed: false, .. } if lanes.clone().all(is_stored) => cell,
            _ => {
                let cell = self.tile.cells.push(Width::Quad);
                for column in lanes.clone() {
                    let element = self.cell_element(matrix, row, column);
                    self.tile.body.push(Instruction::Put(cell, row, column..column + 1, element));
                }
                cell
            }
        };
        self.push(self.tile.cells[cell], Op::Get(cell, row, lanes))
    }
}

impl Solver<'_, '_> {
    /// One number of a view, or zero beyond its edges.
    fn load(&mut self, view: &View, row: usize, column: usize) -> Value {
        let guards = guard(&view.rows.extent, row).into_iter().chain(guard(&view.columns.extent, column)).collected();
        let window = Window { guards, ..Window::new(&Dim::ONE.into(), &Dim::ONE.into(), Width::One) };
        let element = view.raw_slice(&Range::unit(row as i64), &Range::unit(column as i64));
        self.builder.evaluate_line(&Formula::Read(element), &window)
    }

    /// An element that the structure does not make zero, or `None` if it makes it 1.
    pub(super) fn element(&mut self, matrix: &Matrix, row: usize, column: usize) -> Option<Value> {
        match &matrix.place {
            _ if row == column && matrix.structure.is_unit() => None,
            Place::Memory(view) => Some(self.load(view, row, column)),
            Place::Cell { .. } => Some(self.builder.cell_element(matrix, row, column)),
        }
    }

    /// Some columns of a row, or `None` if the structure makes them zero.
    pub(super) fn row(&mut self, matrix: &Matrix, row: usize, columns: &Columns) -> Option<Value> {
        let lanes = columns.lanes();
        match &matrix.place {
            _ if !is_touched(matrix.structure, row, lanes.clone()) => None,
            _ if lanes.len() == 1 => {
                Some(self.element(matrix, row, lanes.start).unwrap_or_else(|| self.builder.constant(Width::One, 1.0)))
            }
            Place::Memory(view) => {
                let [rows, columns] = view.whole();
                let window =
                    Window::new(&rows.extent, &columns.extent, Width::Quad).line(row, &columns.extent, Width::Quad);
                let stored = Formula::Read(view.raw_slice(&Range::unit(row as i64), &columns));
                Some(self.builder.evaluate_line(&stored.masked(matrix.structure, &(row as i64).into()), &window))
            }
            Place::Cell { .. } => Some(self.builder.cell_row(matrix, row, lanes)),
        }
    }

    /// The diagonal elements in some columns, or `None` if they are all 1.
    pub(super) fn diagonal(&mut self, matrix: &Matrix, columns: &Columns) -> Option<Value> {
        let lanes = columns.lanes();
        match &matrix.place {
            _ if matrix.structure.is_unit() => None,
            _ if lanes.len() == 1 => self.element(matrix, lanes.start, lanes.start),
            Place::Memory(view) => Some(self.line(&Formula::Diagonal(view.raw()))),
            Place::Cell { .. } => {
                let cell = self.builder.tile.cells.push(Width::Quad);
                for lane in lanes {
                    let element = self.builder.cell_element(matrix, lane, lane);
                    self.put(cell, 0, &Columns::Some(lane..lane + 1), element);
                }
                Some(self.get(cell, 0, columns))
            }
        }
    }

    /// The reciprocals of the diagonal elements in some columns, if they are kept.
    pub(super) fn reciprocals(&mut self, matrix: &Matrix, columns: &Columns) -> Option<Value> {
        let (row, lanes) = (matrix.reciprocals.as_ref()?, columns.lanes());
        Some(match matrix.place {
            Place::Cell { reciprocals, .. } => self.get(reciprocals, 0, columns),
            Place::Memory(_) if lanes.len() == 1 => self.load(row, 0, lanes.start),
            Place::Memory(_) => self.line(&Formula::Read(row.clone())),
        })
    }

    /// A formula of one row, as wide as the tile.
    pub(super) fn line(&mut self, formula: &Formula) -> Value {
        self.builder.evaluate_line(formula, &self.window.line(0, &self.window.columns, self.window.width))
    }
}
