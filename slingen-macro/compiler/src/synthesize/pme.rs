//! The *PME* (partitioned matrix expression): an equation multiplied out on operands cut into blocks.
//!
//! This is all the algebra that the synthesizer knows: how blocks multiply, which blocks a structure makes zero
//! or mirrors, and that a block on the diagonal keeps the structure of its matrix.

use super::Obstacle;
use crate::ir::{Axis, Factor, Hlac, Slot, Term};
use crate::math::Structure;
use crate::math::collections::prelude::*;

/// Which of the parts of a dimension, or `None` if the dimension is not partitioned.
pub type Part = Option<u8>;

/// The parts of the rows and of the columns.
pub type Position = [Part; 2];

/// A block of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// The operand.
    pub slot: usize,
    /// Where the block is stored.
    pub position: Position,
    /// Whether it stands transposed.
    pub transposed: bool,
}

/// One term of the equation, with a block for each factor.
#[derive(Clone, Debug)]
pub struct BlockTerm {
    /// Which of the equation's terms.
    pub term: usize,
    /// The factors.
    pub blocks: Vec<Block>,
}

/// An equation for the blocks of the unknowns at one position.
#[derive(Clone, Debug)]
pub struct SubEquation {
    /// Its form.
    pub hlac: Hlac,
    /// What stands in each of its slots.
    pub operands: Vec<Block>,
}

/// What a partitioned equation says at one position: `own + updates = right side`.
#[derive(Clone, Debug)]
pub struct Cell {
    /// Where.
    pub position: Position,
    /// The terms that hold this position's unknown blocks.
    pub own: SubEquation,
    /// The terms that hold only those of other positions.
    pub updates: Vec<BlockTerm>,
}

/// The cells of a partitioned equation, each after those that it needs.
#[derive(Clone, Debug)]
pub struct Pme {
    /// The dimension that is partitioned, or `None` for both at once.
    pub axis: Option<Axis>,
    /// The cells.
    pub cells: Vec<Cell>,
}

impl BlockTerm {
    /// The positions of its unknown blocks.
    pub fn needs<'a>(&'a self, hlac: &'a Hlac) -> impl Iterator<Item = Position> + 'a {
        self.blocks.iter().filter(|block| hlac.slots[block.slot].unknown).map(|block| block.position)
    }
}

impl Cell {
    /// The other positions whose unknown blocks are coefficients of this one's equation.
    pub fn coefficients<'a>(&'a self, hlac: &'a Hlac) -> impl Iterator<Item = Position> + 'a {
        let unknown = self.own.operands.iter().filter(|block| hlac.slots[block.slot].unknown);
        unknown.map(|block| block.position).filter(|position| *position != self.position)
    }
}

impl Pme {
    /// Cuts `axis`, or both dimensions, into `parts`.
    pub fn new(hlac: &Hlac, axis: Option<Axis>, parts: u8) -> Result<Self, Obstacle> {
        let along = |dimension| {
            if axis.is_none_or(|axis| axis == dimension) { (0..parts).map(Some).collected() } else { vec![None] }
        };
        let (rows, columns): (Vec<Part>, Vec<Part>) = (along(Axis::Rows), along(Axis::Columns));
        let mut pending = Vec::new();
        for position in rows.iter().flat_map(|row| columns.iter().map(|column| [*row, *column])) {
            if axis.is_some() || hlac.unknowns().any(|slot| hlac.covers(slot, position[0], position[1])) {
                pending.push(cell(hlac, axis, parts, position)?);
            }
        }
        let mut cells: Vec<Cell> = Vec::new();
        while !pending.is_empty() {
            let is_solved = |position: Position| cells.iter().any(|cell| cell.position == position);
            let is_ready = |cell: &Cell| {
                cell.updates.iter().flat_map(|term| term.needs(hlac)).chain(cell.coefficients(hlac)).all(is_solved)
            };
            let next = pending.iter().position(is_ready).ok_or(Obstacle::Coupled)?;
            cells.push(pending.remove(next));
        }
        Ok(Self { axis, cells })
    }
}

fn cell(hlac: &Hlac, axis: Option<Axis>, parts: u8, position: Position) -> Result<Cell, Obstacle> {
    let terms = (0..hlac.terms.len()).flat_map(|term| block_terms(hlac, term, axis, parts, position));
    let (own, updates): (Vec<_>, Vec<_>) = terms.partition(|term| term.needs(hlac).any(|need| need == position));
    let is_coefficient = |block: &Block| block.position[0] == block.position[1];
    let is_own = |block: &Block| hlac.slots[block.slot].unknown && block.position == position;
    if !own
        .iter()
        .flat_map(|term| &term.blocks)
        .all(|block| is_coefficient(block) || is_own(block) && !block.transposed)
    {
        return Err(Obstacle::Coupled);
    }
    let own = if axis.is_none() && position[0] != position[1] {
        off_diagonal(hlac, &own, position)?
    } else {
        // The same equation, on smaller operands.
        let mut operands = vec![Block { slot: 0, position, transposed: false }; hlac.slots.len()];
        for block in own.iter().flat_map(|term| &term.blocks) {
            operands[block.slot] = Block { transposed: false, ..*block };
        }
        SubEquation { hlac: hlac.clone(), operands }
    };
    Ok(Cell { position, own, updates })
}

/// The equation for a general block, whose coefficients are diagonal blocks of the operands.
fn off_diagonal(hlac: &Hlac, own: &[BlockTerm], position: Position) -> Result<SubEquation, Obstacle> {
    let mut covering = hlac.unknowns().filter(|slot| hlac.covers(*slot, position[0], position[1]));
    let (Some(slot), None, false) = (covering.next(), covering.next(), own.is_empty()) else {
        return Err(Obstacle::Underdetermined);
    };
    let mut operands = vec![Block { slot, position, transposed: false }];
    let mut slots = vec![Slot { structure: Structure::General, unknown: true }];
    let mut terms = Vec::new();
    for term in own {
        let mut factor = |block: &Block| {
            if block.position == position {
                return Factor { slot: 0, transposed: false };
            }
            let structure = hlac.structure(Factor { slot: block.slot, transposed: block.transposed });
            slots.push(Slot { structure, unknown: false });
            operands.push(*block);
            Factor { slot: slots.len() - 1, transposed: false }
        };
        terms.push(Term { factors: term.blocks.iter().map(&mut factor).collected(), ..hlac.terms[term.term] });
    }
    let hlac = Hlac { slots, terms };
    if hlac.is_tied() { Err(Obstacle::Coupled) } else { Ok(SubEquation { hlac, operands }) }
}

/// The products of blocks that make up one term at `position`, without those that are zero.
fn block_terms(hlac: &Hlac, term: usize, axis: Option<Axis>, parts: u8, [row, column]: Position) -> Vec<BlockTerm> {
    let factors = &hlac.terms[term].factors;
    let unknown = hlac.unknowns_in(&hlac.terms[term]).next().unwrap_or(0);
    let mut paths = vec![(row, Vec::new())];
    for (at, &factor) in factors.iter().enumerate() {
        let side = if at < unknown { Axis::Rows } else { Axis::Columns };
        let ends: Vec<Part> = match axis {
            _ if at + 1 == factors.len() => vec![column],
            Some(axis) if axis != side => vec![None],
            _ => (0..parts).map(Some).collected(),
        };
        let extend = |(start, blocks): &(Part, Vec<Block>), end: Part| {
            Some((end, [blocks.as_slice(), &[block(hlac, factor, [*start, end])?]].concat()))
        };
        paths = paths.iter().flat_map(|path| ends.iter().filter_map(|end| extend(path, *end))).collected();
    }
    paths.into_iter().map(|(_, blocks)| BlockTerm { term, blocks }).collected()
}

/// The block of a factor at `position`, unless it is zero.
fn block(hlac: &Hlac, factor: Factor, [row, column]: Position) -> Option<Block> {
    let transposed = match hlac.structure(factor) {
        structure if structure.is_zero_at(row, column) => return None,
        Structure::Symmetric { stored: Some(half) } => half.contains(row, column) == factor.transposed,
        _ => factor.transposed,
    };
    Some(Block { slot: factor.slot, position: if transposed { [column, row] } else { [row, column] }, transposed })
}
