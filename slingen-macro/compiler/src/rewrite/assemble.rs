//! Computes a value block by block.

use super::Rewriter;
use super::graph::{Node, Ref};
use super::grid::ranges;
use super::node::Grid;
use crate::ir::{Formula, View};
use crate::math::collections::HashMap;
use crate::math::{Half, Structure};

impl Rewriter<'_> {
    /// Computes a value that has blocks. Of a symmetric one, those in the upper half are enough.
    pub(super) fn assemble(&mut self, value: Ref) -> View {
        let (shape, structure) = (self.graph.shape(value), self.graph.structure(value));
        let grid = self.blocks(value);
        if let Some([only]) = grid.as_ref().map(|grid| &grid.blocks[..]) {
            return self.locate(*only);
        }
        let target = self.temporary(&shape, structure);
        let is_half = target.structure.half().is_some() && structure == Structure::SYMMETRIC;
        // Whoever reads a half also loads the rest of its tiles on the diagonal, so those must hold numbers.
        let is_cleared = is_half
            || grid.is_some_and(|grid| grid.blocks.iter().filter(|block| self.graph.is_zero(**block)).count() > 1);
        if is_cleared {
            self.assign(&if is_half { target.clone() } else { target.raw() }, Formula::ZERO);
        }
        self.store_blocks(&target.raw(), value, is_half.then_some(Half::Upper), is_cleared);
        target
    }

    /// Writes `value`, or one half of it, to `target`, which holds zeros if it `is_cleared`.
    pub(super) fn store_blocks(&mut self, target: &View, mut value: Ref, half: Option<Half>, is_cleared: bool) {
        if let Some(grid) = self.blocks(value) {
            let (half, [rows, columns]) =
                (half.filter(|_| grid.is_square()), grid.parts.each_ref().map(|parts| ranges(parts)));
            for [row, column] in
                grid.positions().filter(|[row, column]| half.is_none_or(|half| half.contains(row, column)))
            {
                let part = target.raw_slice(&rows[row], &columns[column]);
                self.store_blocks(&part, grid.at(row, column), half.filter(|_| row == column), is_cleared);
            }
            return;
        }
        if is_cleared && self.graph.is_zero(value) {
            return;
        }
        let half = half.filter(|_| target.is_principal() && !target.is_scalar());
        while let Some(&(Node::Signed(of, _) | Node::Part(of, Structure::UPPER_SYMMETRIC))) = self.graph.open(value)
            && half == Some(Half::Upper)
            && !self.known.has(value)
        {
            value = of;
        }
        let formula = self.formula(value, half);
        self.assign(
            &half.map_or(target.clone(), |half| target.seen_as(Structure::Symmetric { stored: Some(half) })),
            formula,
        );
    }

    /// `value`, in a form that keeps its known zeros after the variables that it reads have been overwritten.
    pub(super) fn settle_blocks(&mut self, value: Ref) -> Ref {
        match self.graph.is_volatile(value) && self.sparse_blocks(value).is_some() {
            true => self.settled(value, &mut HashMap::new()),
            false => value,
        }
    }

    /// `done` keeps mirrored blocks the same value.
    fn settled(&mut self, value: Ref, done: &mut HashMap<Ref, Ref>) -> Ref {
        let plain = value.untransposed();
        if !self.graph.is_volatile(plain) {
            return value;
        }
        if !done.contains_key(&plain) {
            let (shape, facts) = (self.graph.shape(plain), self.graph[plain].facts);
            let multiple = self.graph.as_multiple(plain).filter(|_| !self.graph.is_scalar(plain));
            let settled = match (self.sparse_blocks(plain), multiple) {
                (Some(grid), _) => {
                    let grid: Grid = grid.map(&mut |block| self.settled(block, done));
                    self.graph.grid(grid, shape)
                }
                (None, Some((negated, factor))) => {
                    let (factor, identity) =
                        (factor.map(|factor| self.settled(factor, done)), self.graph.identity(&shape[0]));
                    self.graph.times_multiple((negated, factor), identity)
                }
                (None, None) => {
                    let view = self.keep(plain);
                    self.stored(&view, facts)
                }
            };
            let structure =
                if facts.structure == Structure::SYMMETRIC { Structure::UPPER_SYMMETRIC } else { facts.structure };
            let settled = self.graph.part(settled, structure);
            done.insert(plain, self.graph.signed(settled, facts.definiteness));
        }
        self.graph.t_if(done[&plain], value.transposed)
    }
}
