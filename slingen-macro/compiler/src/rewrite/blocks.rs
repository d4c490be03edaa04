//! Finds the blocks of a value, by distributing its sums and products over the grids in them.
//!
//! This only makes new values, and computes none. A product goes by blocks if a factor is *sparse*: it has a block
//! that is zero, a multiple of the identity, or structured. A dense factor is then cut no finer than it must be, so
//! `F*P` is a few updates of whole rows of `P`.

use super::Rewriter;
use super::chain::LastStep;
use super::graph::{Link, Node, Ref};
use super::grid::ranges;
use super::node::Grid;
use crate::math::collections::prelude::*;

use crate::ir::Zip;
use crate::math::{Extent, Structure};
use std::rc::Rc;

/// The most single rows, columns or elements that a dense value is cut into. More are slower than storing it.
const MAX_LINES: usize = 4;

impl Rewriter<'_> {
    /// The blocks of `value`, unless it has none, or is dense and in memory. There may be just one, as in `H*P*H^T`
    /// for an `H` that selects.
    pub(super) fn blocks(&mut self, value: Ref) -> Option<Rc<Grid>> {
        if !self.graph[value].may_have_blocks {
            return None;
        }
        let (plain, node) = (value.untransposed(), self.graph.open(value)?.clone());
        if !self.known.grids.contains_key(&plain.id) {
            let grid = self.distribute(plain, node).map(|grid| self.with_facts(plain, grid));
            let inner =
                grid.as_ref().and_then(|grid| if let [only] = grid.blocks[..] { self.blocks(only) } else { None });
            self.known.grids.insert(plain.id, inner.or(grid.map(Rc::new)));
        }
        let grid = self.known.grids[&plain.id].clone().filter(|grid| !self.known.has(plain) || self.is_sparse(grid))?;
        Some(if value.transposed { Rc::new(self.graph.transposed_grid(&grid)) } else { grid })
    }

    pub(super) fn is_sparse(&mut self, grid: &Grid) -> bool {
        grid.blocks.iter().any(|&block| match self.graph.is_scalar(block) {
            _ if self.graph.is_zero(block) => true,
            true => matches!(self.graph.as_multiple(block), Some((_, None))),
            false => self.is_triangular(block) || self.sparse_blocks(block).is_some(),
        })
    }

    pub(super) fn sparse_blocks(&mut self, value: Ref) -> Option<Rc<Grid>> {
        self.blocks(value).filter(|grid| self.is_sparse(grid))
    }

    fn distribute(&mut self, value: Ref, node: Node) -> Option<Grid> {
        match node {
            Node::Grid(grid, _) => Some(Grid::clone(&grid)),
            Node::Sum(terms) => self.sum_by_blocks(&terms),
            Node::Chain(links) => self.chain_by_blocks(value, &links),
            Node::Scaled(scale, of) if !self.graph.is_scalar(of) => {
                Some(self.blocks(of)?.map(&mut |block| self.graph.times_multiple((false, Some(scale)), block)))
            }
            Node::Zip(function @ (Zip::Multiply | Zip::Divide), [of, scale])
                if self.graph.is_scalar(scale) && !self.graph.is_scalar(of) =>
            {
                let grid = self.blocks(of)?;
                Some(grid.map(&mut |block| {
                    if self.graph.is_zero(block) { block } else { self.graph.zip(function, [block, scale]) }
                }))
            }
            Node::Signed(of, _) => self.blocks(of).map(|grid| Grid::clone(&grid)),
            Node::Part(of, structure) => {
                self.blocks(of).filter(|grid| grid.is_square()).map(|grid| self.through(&grid, structure))
            }
            _ => None,
        }
    }

    /// `grid`, with what has been proved of `value` as a whole passed on to its blocks.
    fn with_facts(&mut self, value: Ref, grid: Grid) -> Grid {
        let facts = self.graph[value].facts;
        if !grid.is_square() {
            return grid;
        }
        let grid = self.through(
            &grid,
            if facts.structure == Structure::SYMMETRIC { Structure::UPPER_SYMMETRIC } else { facts.structure },
        );
        Grid::new(grid.parts.clone(), &mut |row, column| match grid.at(row, column) {
            block if row == column => self.graph.signed(block, facts.definiteness),
            block => block,
        })
    }

    /// A square grid as `structure` reads it.
    fn through(&mut self, grid: &Grid, structure: Structure) -> Grid {
        Grid::new(grid.parts.clone(), &mut |row, column| match grid.at(row, column) {
            block if row == column && self.graph.is_zero(block) && !structure.is_unit() => block,
            block if row == column => self.graph.part(block, structure),
            block if structure.is_zero_at(row, column) => self.graph.zeros(self.graph.shape(block)),
            _ if structure.is_mirrored_at(row, column) => self.graph.t(grid.at(column, row)),
            block => block,
        })
    }

    fn sum_by_blocks(&mut self, terms: &[(bool, Ref)]) -> Option<Grid> {
        let grids = Vec::of(terms.iter().map(|(_, term)| self.blocks(*term)));
        let finest = grids.iter().flatten().max_by_key(|grid| grid.blocks.len())?;
        let has_dense_term =
            terms.iter().zip(&grids).any(|((_, term), grid)| grid.is_none() && !self.is_triangular(*term));
        let is_line = |block: &&Ref| self.graph.shape(**block).iter().any(Extent::is_one);
        if has_dense_term && finest.blocks.iter().filter(is_line).count() > MAX_LINES {
            return None;
        }
        let [rows, columns] = finest.parts.each_ref().map(|parts| ranges(parts));
        Some(Grid::new(finest.parts.clone(), &mut |row, column| {
            let part = [rows[row].clone(), columns[column].clone()];
            let terms = Vec::of(terms.iter().map(|&(negated, term)| (negated, self.block(term, &part))));
            self.graph.sum(&terms)
        }))
    }

    fn chain_by_blocks(&mut self, value: Ref, links: &[Link]) -> Option<Grid> {
        links.iter().find(|link| self.blocks(link.of).is_some())?;
        match self.last_step(links) {
            Some(LastStep::Product(pair)) => self.product_by_blocks(pair).map(|grid| self.graph.coarsened(grid)),
            Some(LastStep::Solve { coefficient, right, is_transposed }) => {
                let grid = self.substitute(coefficient, right).or_else(|| self.solve_by_columns(coefficient, right))?;
                Some(if is_transposed { self.graph.transposed_grid(&grid) } else { grid })
            }
            None => {
                let identity = self.graph.identity(&self.graph.shape(value)[0]);
                self.inverse_blocks(links[0].of, identity)
            }
        }
    }

    fn product_by_blocks(&mut self, [left, right]: [Ref; 2]) -> Option<Grid> {
        // With the right factor transposed, the outer axis of each is its rows and the inner one its columns.
        let factors = [left, self.graph.t(right)];
        let sparse = factors.map(|factor| self.sparse_blocks(factor));
        if factors.iter().any(|factor| self.graph[*factor].facts.is_permutation) {
            return None;
        }
        let inner = ranges(sparse.iter().flatten().map(|grid| &grid.parts[1]).max_by_key(|parts| parts.len())?);
        let [ours, theirs] = [0, 1].map(|side| {
            let is_coarse = |grid: &Rc<Grid>| grid.parts[0].iter().filter(|part| part.is_one()).count() <= MAX_LINES;
            let grid = sparse[side].clone().or_else(|| self.blocks(factors[side]).filter(is_coarse));
            let outer = grid
                .as_ref()
                .map_or_else(|| vec![self.graph.shape(factors[side])[0].clone()], |grid| grid.parts[0].clone());
            let rows = ranges(&outer);
            Grid::new([outer, inner.iter().map(|range| range.extent.clone()).collected()], &mut |row, k| {
                let part = [rows[row].clone(), inner[k].clone()];
                if grid.is_some() { self.block(factors[side], &part) } else { self.plain_block(factors[side], &part) }
            })
        });
        // A strip is stored along its uncut side, which is the longer one.
        let by_columns = [ours.parts[0].len(), theirs.parts[0].len()].map(|count| count == 1);
        let by_columns = (by_columns[0] != by_columns[1]).then_some(by_columns[0]);
        Some(Grid::new([ours.parts[0].clone(), theirs.parts[0].clone()], &mut |row, column| {
            let term = |k| (false, self.graph.block_product(ours.at(row, k), self.graph.t(theirs.at(column, k))));
            let terms = Vec::of((0..inner.len()).map(term));
            let block = self.graph.sum(&terms);
            by_columns.inspect(|by_columns| _ = self.known.strips.insert(block.id, *by_columns != block.transposed));
            block
        }))
    }
}
