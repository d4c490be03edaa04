//! The reference interpreter: what a checked program means, in naive dense arithmetic.

mod dense;
mod equation;
mod expression;
mod newton;
mod noise;
mod spectral;
mod symmetric;

pub use dense::{is_definite, orthogonalize};
pub use equation::residual;
pub use spectral::Factors;

use crate::instance::{Instance, Integers, Memory};
use crate::matrix::Matrix;
use noise::Noise;
use slingen_compiler::check::{Access, Action, Block, Expr, Program, Statement, StorageId};
use slingen_compiler::ir::{Condition, Junction};
use slingen_compiler::math::{Arena, Definiteness, Structure};
use std::ops::Range;

/// Why a program has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A slice is out of range, or sizes disagree.
    Rejected,
    /// A matrix that must be inverted is exactly singular, or that of `chol` is not definite.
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
    /// Whether a number on the way lies beyond the range of `f32`.
    pub needs_f64: bool,
}

/// Runs a program, and disturbs every value that it computes by a relative error of up to `noise`.
///
/// The difference from a run without noise shows how much the results depend on rounding.
pub fn interpret(program: &Program, instance: &Instance, noise: f64) -> Result<Results, Stop> {
    let mut interpreter = Interpreter::new(program, instance, noise);
    interpreter.statements(&program.body)?;
    let Results { memory, structures, .. } = &interpreter.results;
    let is_broken = |id: StorageId| structures[id] == Structure::SYMMETRIC && interpreter.is_lopsided(&memory[id]);
    if program.storages.ids().any(is_broken) { Err(Stop::Unspecified) } else { Ok(interpreter.results) }
}

struct Interpreter<'a> {
    program: &'a Program,
    integers: Integers,
    results: Results,
    noise: Noise,
    /// The elements of all Jacobians so far.
    effort: usize,
    /// What the current statement assigns to.
    target: Option<Access>,
    /// What a plain array would hold in place of a symmetric operand whose slices have been updated.
    plain: Arena<StorageId, Option<Matrix>>,
}

/// How statements end.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    End,
    Break,
    Continue,
}

/// The passes after which a `while` is given up.
const MOST_PASSES: usize = 1_000;

impl<'a> Interpreter<'a> {
    fn new(program: &'a Program, instance: &Instance, noise: f64) -> Self {
        let structures = program.storages.map(|_| Structure::General);
        let results = Results { memory: instance.memory.clone(), structures, pivots: Vec::new(), needs_f64: false };
        Self {
            program,
            integers: instance.integers.clone(),
            results,
            noise: Noise::new(noise),
            effort: 0,
            target: None,
            plain: program.storages.map(|_| None),
        }
    }

    fn statements(&mut self, statements: &[Statement]) -> Result<Exit, Stop> {
        for statement in statements {
            match self.perform(&statement.action)? {
                Exit::End => {}
                jump => return Ok(jump),
            }
        }
        Ok(Exit::End)
    }

    fn block(&mut self, block: &Block) -> Result<Exit, Stop> {
        for local in &block.locals {
            self.results.memory[*local].elements.fill(0.0);
            self.plain[*local] = None;
        }
        self.statements(&block.statements)
    }

    /// Whether a condition holds. A comparison of computed numbers that rounding could turn has no meaning.
    fn holds(&mut self, condition: &Condition<Expr>) -> Result<bool, Stop> {
        match condition {
            Condition::Integer(relation, value) => Ok(relation.holds(self.integers.of(value), 0)),
            Condition::Cheapest(_) => Ok(condition.decide(&|value| Some(self.integers.of(value))) == Some(true)),
            Condition::Not(inner) => self.holds(inner).map(|holds| !holds),
            Condition::Join(junction, parts) => {
                let decisive = *junction == Junction::Or;
                for part in parts {
                    if self.holds(part)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            Condition::Numbers(relation, pair) => {
                let [a, b] = [self.value(&pair[0])?[(0, 0)], self.value(&pair[1])?[(0, 0)]];
                let is_bool = pair[0]
                    .access()
                    .is_some_and(|it| self.program.storages[self.program.operands[it.operand].storage].is_bool);
                let is_close = (a - b).abs() <= self.noise.slack() * a.abs().max(1.0);
                if is_close && !is_bool { Err(Stop::Unspecified) } else { Ok(relation.holds(a, b)) }
            }
        }
    }

    fn perform(&mut self, action: &Action) -> Result<Exit, Stop> {
        self.target = if let Action::Assign { target, .. } = action { Some(target.clone()) } else { None };
        match action {
            Action::Assign { target, value } => {
                let result = self.value(value)?;
                self.write(target, &result, &[value])?;
            }
            Action::Solve { unknowns, left, right } => {
                for (unknown, value) in unknowns.iter().zip(self.solve(unknowns, left, right)?) {
                    let value = self.noise.norm_wise(&value);
                    self.write(unknown, &value, &[])?;
                }
            }
            Action::For(inner) => {
                for at in self.integers.steps(&inner.start, &inner.end, inner.step, inner.reversed) {
                    self.integers.bind(inner.index, Some(at));
                    if self.block(&inner.body)? == Exit::Break {
                        break;
                    }
                }
            }
            Action::Loop(body) => {
                for _ in 0..MOST_PASSES {
                    if self.block(body)? == Exit::Break {
                        return Ok(Exit::End);
                    }
                }
                return Err(Stop::Unspecified);
            }
            Action::If(condition, [then, otherwise]) => {
                return if self.holds(condition)? { self.block(then) } else { self.block(otherwise) };
            }
            Action::Break => return Ok(Exit::Break),
            Action::Continue => return Ok(Exit::Continue),
            Action::Require(requirement) => match self.integers.of(&requirement.value) {
                0 => {}
                1.. if !requirement.exact => {}
                _ => return Err(Stop::Rejected),
            },
            Action::Fetch(element, local) => {
                let numbers =
                    self.results.memory[element.sequence].element_mut(self.integers.position(element)).to_vec();
                self.results.memory[self.program.operands[local.operand].storage].elements = numbers;
            }
            Action::Put { element, value, .. } => {
                // It is only copied, so no noise may disturb its symmetry.
                let value = self.read(value.access().expect("a local"))?;
                self.results.memory[element.sequence]
                    .element_mut(self.integers.position(element))
                    .copy_from_slice(&value.elements);
            }
            Action::Fail(..) | Action::Lookup(_) => unreachable!("the reference does not run the compiler's library"),
        }
        Ok(Exit::End)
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

    fn read(&mut self, access: &Access) -> Result<Matrix, Stop> {
        let operand = &self.program.operands[access.operand];
        let (held, [rows, columns]) = (&self.results.memory[operand.storage], self.ranges(access));
        if self.program.storages[operand.storage].is_permutation {
            return Ok(Matrix::new(held.rows, held.rows, |row, column| f64::from(held[(row, 0)] == column as f64)));
        }
        let whole = match operand.properties.structure {
            Structure::SYMMETRIC => self.symmetric_contents(access)?,
            structure => held.through(structure),
        };
        self.keeps_promises(access, &whole)?;
        Ok(Matrix::new(rows.len(), columns.len(), |row, column| whole[(rows.start + row, columns.start + column)]))
    }

    /// A value that is not symmetric yet is not held to a sign.
    fn keeps_promises(&self, access: &Access, whole: &Matrix) -> Result<(), Stop> {
        let is_signed = self.program.operands[access.operand].properties.definiteness > Definiteness::Unknown;
        let is_indefinite = is_signed && !self.is_lopsided(whole) && !dense::is_definite(whole);
        if is_indefinite { Err(Stop::Unspecified) } else { Ok(()) }
    }

    /// Writes `value`, which is computed from `sources`.
    fn write(&mut self, access: &Access, value: &Matrix, sources: &[&Expr]) -> Result<(), Stop> {
        self.write_plain(access, value, sources);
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
