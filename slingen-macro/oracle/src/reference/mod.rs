//! The reference interpreter: what a checked program means, in naive dense arithmetic.

mod dense;
mod equation;
mod expression;
mod newton;
mod noise;

pub use dense::{is_definite, orthogonalize};
pub use equation::residual;

use crate::instance::{Instance, Integers, Memory};
use crate::matrix::Matrix;
use noise::Noise;
use slingen_compiler::check::{Access, Action, Program, Statement, StorageId};
use slingen_compiler::math::{Arena, Definiteness, Structure};
use std::ops::Range;

/// Why a program has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A slice is out of range, or sizes disagree.
    Rejected,
    /// A matrix that must be inverted is exactly singular.
    Singular,
    /// There is nothing to compare with: a promise is broken, a number is not finite, or equations are too large.
    Unspecified,
}

/// What a program leaves behind.
#[derive(Clone, Debug)]
pub struct Results {
    /// What each storage holds.
    pub memory: Memory,
    /// The structure of the name that wrote each storage last.
    pub structures: Arena<StorageId, Structure>,
    /// The magnitude of the smallest pivot of each inverse, `lstsq`, linear equation and pivoted LU, in order.
    /// The results need not show it, as when a right side has no columns.
    pub pivots: Vec<f64>,
}

/// Runs a program, and disturbs every value that it computes by a relative error of up to `noise`.
///
/// The difference from a run without noise shows how much the results depend on rounding.
pub fn interpret(program: &Program, instance: &Instance, noise: f64) -> Result<Results, Stop> {
    let mut interpreter = Interpreter::new(program, instance, noise);
    interpreter.statements(&program.body)?;
    Ok(interpreter.results)
}

struct Interpreter<'a> {
    program: &'a Program,
    integers: Integers,
    results: Results,
    noise: Noise,
    /// The elements of all Jacobians so far.
    effort: usize,
}

impl<'a> Interpreter<'a> {
    fn new(program: &'a Program, instance: &Instance, noise: f64) -> Self {
        let structures = program.storages.map(|_| Structure::General);
        let results = Results { memory: instance.memory.clone(), structures, pivots: Vec::new() };
        Self { program, integers: instance.integers.clone(), results, noise: Noise::new(noise), effort: 0 }
    }

    fn statements(&mut self, statements: &[Statement]) -> Result<(), Stop> {
        statements.iter().try_for_each(|statement| self.perform(&statement.action))
    }

    fn perform(&mut self, action: &Action) -> Result<(), Stop> {
        match action {
            Action::Assign { target, value } => {
                let value = self.value(value)?;
                self.write(target, &value)
            }
            Action::Solve { unknowns, left, right } => {
                let values = self.solve(unknowns, left, right)?;
                unknowns.iter().zip(values).try_for_each(|(unknown, value)| {
                    let value = self.noise.norm_wise(&value);
                    self.write(unknown, &value)
                })
            }
            Action::For(inner) => {
                self.integers.steps(&inner.start, &inner.end, inner.step, inner.reversed).into_iter().try_for_each(
                    |at| {
                        self.integers.bind(inner.index, Some(at));
                        self.statements(&inner.body)
                    },
                )
            }
            Action::Require(requirement) => match self.integers.of(&requirement.value) {
                0 => Ok(()),
                1.. if !requirement.exact => Ok(()),
                _ => Err(Stop::Rejected),
            },
        }
    }

    /// The rows and columns that an access names.
    fn ranges(&self, access: &Access) -> [Range<usize>; 2] {
        let storage = &self.program.storages[self.program.operands[access.operand].storage];
        match &access.slice {
            Some(ranges) => ranges
                .each_ref()
                .map(|range| self.integers.of(&range.start) as usize..self.integers.of(&range.end()) as usize),
            None => [storage.rows, storage.columns].map(|side| 0..self.integers.dim(side)),
        }
    }

    fn read(&self, access: &Access) -> Result<Matrix, Stop> {
        let operand = &self.program.operands[access.operand];
        let (held, [rows, columns]) = (&self.results.memory[operand.storage], self.ranges(access));
        if self.program.storages[operand.storage].is_permutation {
            return Ok(Matrix::new(held.rows, held.rows, |row, column| f64::from(held[(row, 0)] == column as f64)));
        }
        let whole = held.through(operand.properties.structure);
        self.keeps_promises(access, &whole)?;
        Ok(Matrix::new(rows.len(), columns.len(), |row, column| whole[(rows.start + row, columns.start + column)]))
    }

    fn keeps_promises(&self, access: &Access, whole: &Matrix) -> Result<(), Stop> {
        let properties = self.program.operands[access.operand].properties;
        let is_lopsided = properties.structure == Structure::SYMMETRIC
            && whole.zip(&whole.t(), |a, b| a - b).largest() > self.noise.slack() * whole.largest();
        let is_indefinite = properties.definiteness > Definiteness::Unknown && !dense::is_definite(whole);
        if is_lopsided || is_indefinite { Err(Stop::Unspecified) } else { Ok(()) }
    }

    fn write(&mut self, access: &Access, value: &Matrix) -> Result<(), Stop> {
        let operand = &self.program.operands[access.operand];
        let (id, structure, [rows, columns]) = (operand.storage, operand.properties.structure, self.ranges(access));
        if self.program.storages[id].is_permutation {
            let place = |row| (0..value.columns).find(|column| value[(row, *column)] > 0.5).unwrap_or(0);
            self.results.memory[id] = Matrix::new(value.rows, 1, |row, _| place(row) as f64);
            return Ok(());
        }
        assert_eq!((value.rows, value.columns), (rows.len(), columns.len()));
        let old = &self.results.memory[id];
        let given = |row, column| {
            (rows.contains(&row) && columns.contains(&column))
                .then(|| value[(row - rows.start, column - columns.start)])
        };
        let mirrored = |row, column| given(column, row).filter(|_| structure.is_symmetric());
        let element = |row, column| given(row, column).or(mirrored(row, column)).unwrap_or(old[(row, column)]);
        let whole = Matrix::new(old.rows, old.columns, element).through(structure);
        self.keeps_promises(access, &whole)?;
        self.results.memory[id] = whole;
        self.results.structures[id] = structure;
        Ok(())
    }
}
