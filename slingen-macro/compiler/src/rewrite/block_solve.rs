//! Solves with a block triangular or block diagonal matrix, by substitution. Only its diagonal blocks are factored.

use super::Rewriter;
use super::graph::{Link, Node, Ref};
use super::grid::ranges;
use super::node::Grid;
use crate::check::Unary;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Half, Range};
use std::rc::Rc;

impl Rewriter<'_> {
    /// The blocks of `value` and the half that they lie in, if there are several and they make a triangle.
    fn block_triangle(&mut self, value: Ref) -> Option<(Rc<Grid>, Half)> {
        let grid = self.blocks(value).filter(|grid| grid.blocks.len() > 1)?;
        let half = [Half::Lower, Half::Upper].into_iter().find(|half| self.graph.is_block_triangular(&grid, *half))?;
        Some((grid, half))
    }

    /// Applies `factor` to each block on the diagonal. A pivot that fails there is counted from the top of the whole.
    fn along_diagonal(&mut self, grid: &Grid, factor: &dyn Fn(&mut Self, Ref) -> Ref) -> Vec<Ref> {
        let top = self.source.first_row.clone();
        let each = |(at, range): (usize, Range)| {
            self.source.first_row = &top + range.start;
            factor(self, grid.at(at, at))
        };
        let results = ranges(&grid.parts[0]).into_iter().enumerate().map(each).collected();
        self.source.first_row = top;
        results
    }

    fn inverse_of_block(&mut self, block: Ref) -> Ref {
        if matches!(self.graph.as_multiple(block), Some((_, None))) { block } else { self.inverse(block) }
    }

    /// The inverse of a block triangular value, whose pivots are tested here.
    pub(super) fn inverse_by_blocks(&mut self, value: Ref) -> Option<Ref> {
        let (grid, _) = self.block_triangle(value)?;
        self.along_diagonal(&grid, &Self::inverse_of_block);
        Some(self.graph.chain(&[Link { of: value, inverted: true }]))
    }

    /// The blocks of `coefficient^-1 * right`, if the coefficient is block triangular.
    pub(super) fn substitute(&mut self, coefficient: Ref, right: Ref) -> Option<Grid> {
        let columns = match self.sparse_blocks(right) {
            Some(grid) => grid.parts[1].clone(),
            None => vec![self.graph.shape(right)[1].clone()],
        };
        self.substitute_in_strips(coefficient, right, Some(columns))
    }

    /// The blocks of the inverse of `value`, if that is block triangular.
    pub(super) fn inverse_blocks(&mut self, value: Ref, identity: Ref) -> Option<Grid> {
        self.substitute_in_strips(value, identity, None)
    }

    /// Without `columns`, the solution is parted as the coefficient is.
    fn substitute_in_strips(
        &mut self,
        coefficient: Ref,
        right: Ref,
        columns: Option<Vec<crate::math::Extent>>,
    ) -> Option<Grid> {
        let (triangle, half) = self.block_triangle(coefficient)?;
        let inverses = self.along_diagonal(&triangle, &Self::inverse_of_block);
        let parts = [triangle.parts[0].clone(), columns.unwrap_or_else(|| triangle.parts[1].clone())];
        let [rows, columns] = parts.each_ref().map(|parts| ranges(parts));
        let mut solution =
            Grid::new(parts, &mut |row, column| self.block(right, &[rows[row].clone(), columns[column].clone()]));
        let mut order = Vec::of(0..rows.len());
        if half == Half::Upper {
            order.reverse();
        }
        for column in 0..columns.len() {
            for (step, &row) in order.iter().enumerate() {
                let known = order[..step]
                    .iter()
                    .map(|&k| (true, self.graph.block_product(triangle.at(row, k), solution.at(k, column))));
                let terms = Vec::of([(false, solution.at(row, column))].into_iter().chain(known));
                let rest = self.graph.sum(&terms);
                solution.blocks[row * columns.len() + column] = self.solved(inverses[row], rest);
            }
        }
        Some(solution)
    }

    /// `inverse * right`. The inverse of a number stays a solve too, so that it divides.
    fn solved(&mut self, inverse: Ref, right: Ref) -> Ref {
        if !self.graph.is_scalar(inverse) || !self.graph.has_inverse(inverse) || self.graph.is_zero(right) {
            return self.graph.block_product(inverse, right);
        }
        let links = [self.graph.links(inverse), vec![right.into()]].concat();
        self.graph.chain(&links)
    }

    /// The blocks of `coefficient^-1 * right`, if whole columns of `right` are zero.
    pub(super) fn solve_by_columns(&mut self, coefficient: Ref, right: Ref) -> Option<Grid> {
        let (widths, [height, _]) = (self.sparse_blocks(right)?.parts[1].clone(), self.graph.shape(right));
        let strip = |columns| self.block(right, &[height.clone().into(), columns]);
        let strips = Vec::of(ranges(&widths).into_iter().map(strip));
        strips.iter().find(|strip| self.graph.is_zero(**strip))?;
        let inverse = self.graph.chain(&[Link { of: coefficient, inverted: true }]);
        Some(Grid::new([vec![height], widths], &mut |_, column| self.solved(inverse, strips[column])))
    }

    /// The determinant of a block triangular value, or its logarithm.
    pub(super) fn determinant_by_blocks(&mut self, value: Ref, is_logarithm: bool) -> Option<Ref> {
        let (grid, _) = self.block_triangle(value)?;
        let function = if is_logarithm { Unary::LogDet } else { Unary::Det };
        let factors = self.along_diagonal(&grid, &|rewriter, block| {
            let factor = rewriter.graph.add(Node::Call(function, block), [Dim::ONE.into(), Dim::ONE.into()]);
            rewriter.locate(factor);
            factor
        });
        match is_logarithm {
            true => Some(self.graph.sum(&Vec::of(factors.into_iter().map(|term| (false, term))))),
            false => factors.into_iter().reduce(|a, b| self.graph.scaled(a, b)),
        }
    }
}
