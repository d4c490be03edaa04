//! From a loop invariant to its algorithm: the loop body is what is true after an iteration and not before it.

use super::invariant::LoopInvariant;
use super::pme::{Block, BlockTerm, Pme, Position, SubEquation};
use crate::ir::{Axis, Hlac};

/// A loop over the blocks of a dimension. Part 1 is the present block, 0 lies before it and 2 after it.
#[derive(Clone, Debug)]
pub struct Algorithm {
    /// What the loop keeps true. It also gives the direction.
    pub invariant: LoopInvariant,
    /// One iteration.
    pub body: Vec<Work>,
}

/// What an iteration does at one position.
#[derive(Clone, Debug)]
pub struct Work {
    /// Where.
    pub position: Position,
    /// The terms that are subtracted from the right side.
    pub updates: Vec<BlockTerm>,
    /// The equation that is then solved. Without one, the updated right side is stored for a later iteration.
    pub solve: Option<SubEquation>,
}

impl Algorithm {
    /// The algorithm for `invariant`, from the 3×3 PME, unless an iteration would have to undo work.
    pub fn new(hlac: &Hlac, pme: &Pme, invariant: LoopInvariant) -> Option<Self> {
        let (before, after) = (invariant.state(false), invariant.state(true));
        let mut body = Vec::new();
        for cell in &pme.cells {
            let change = |was: bool, is: bool| (is || !was).then_some(is && !was);
            let mut updates = Vec::new();
            for term in &cell.updates {
                if change(before.is_applied(hlac, cell.position, term), after.is_applied(hlac, cell.position, term))? {
                    updates.push(term.clone());
                }
            }
            let solve =
                change(before.is_solved(cell.position), after.is_solved(cell.position))?.then(|| cell.own.clone());
            if solve.is_some() || !updates.is_empty() {
                body.push(Work { position: cell.position, updates, solve });
            }
        }
        Some(Self { invariant, body })
    }

    /// Whether partial results go through memory.
    pub fn stores_updates(&self) -> bool {
        self.body.iter().any(|work| work.solve.is_none())
    }

    /// The cost model: a penalty for each thing that keeps a block from being loaded once, updated and solved in
    /// wide registers, and stored once. The flops are the same for all algorithms of a family.
    pub fn penalty(&self, hlac: &Hlac) -> u32 {
        const GATHERED: u32 = 8;
        const STORED: u32 = 4;
        const NARROW: u32 = 2;
        const ALONG_LANES: u32 = 1;
        let is_gathered = |term: &&BlockTerm| {
            let is_transposed = |block: &Block| {
                let slot = hlac.slots[block.slot];
                block.transposed && slot.unknown && !slot.structure.is_symmetric()
            };
            term.blocks[1..].iter().any(is_transposed)
        };
        let penalty = |work: &Work| {
            let shape = match (&work.solve, work.position) {
                (None, _) => STORED,
                (Some(_), [Some(0 | 2), _]) => NARROW,
                (Some(own), [Some(1), Some(0 | 2)]) if !own.hlac.is_free(Axis::Columns) => ALONG_LANES,
                _ => 0,
            };
            shape + GATHERED * work.updates.iter().filter(is_gathered).count() as u32
        };
        self.body.iter().map(penalty).sum()
    }
}
