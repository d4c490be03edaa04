//! A *grid* is a matrix of blocks, each of which is a value. A block may be a grid again.

use super::facts::Facts;
use super::graph::{Graph, Node, Ref};
use super::node::Grid;
use crate::check::Axis;
use crate::ir::{Constant, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Definiteness, Extent, Half, Range, Structure};
use std::rc::Rc;

/// `parts` one after another.
pub fn ranges(parts: &[Extent]) -> Vec<Range> {
    let mut end = Affine::default();
    let next = |part: &Extent| {
        let range = Range { start: end.clone(), extent: part.clone() };
        end = range.end();
        range
    };
    parts.iter().map(next).collected()
}

impl Graph {
    /// The value of `grid`.
    pub fn grid(&mut self, grid: Grid, shape: [Extent; 2]) -> Ref {
        let [rows, columns] =
            grid.parts.each_ref().map(|parts| Vec::of((0..parts.len()).filter(|at| !parts[*at].len.is(0))));
        let parts = [(&rows, 0), (&columns, 1)]
            .map(|(kept, axis)| kept.iter().map(|at| grid.parts[axis][*at].clone()).collected());
        let grid = Grid::new(parts, &mut |row, column| self.as_block(grid.at(rows[row], columns[column])));
        match grid.blocks[..] {
            _ if grid.blocks.iter().all(|block| self.is_zero(*block)) => self.zeros(shape),
            [only] => only,
            _ => self.add(Node::Grid(Rc::new(grid), shape.clone()), shape),
        }
    }

    /// Among blocks, `0` and `0*I` are known zeros.
    fn as_block(&mut self, value: Ref) -> Ref {
        let is_zero = |scale: Ref| self[scale].node == Node::Constant(Constant::Number(0));
        match self[self.without_sign(value).1].node {
            Node::Scaled(scale, of) if is_zero(scale) && matches!(self[of].node, Node::Identity(_)) => {}
            _ if is_zero(self.without_sign(value).1) => {}
            _ => return value,
        }
        self.zeros(self.shape(value))
    }

    /// `blocks` one after another along `axis`. Rows that are parted alike make one grid.
    pub fn concat(&mut self, axis: Axis, blocks: &[Ref], shape: [Extent; 2]) -> Ref {
        let lens = |along: usize| Vec::of(blocks.iter().map(|block| self.shape(*block)[along].clone()));
        let columns_of = |row: &Ref| match self.open(*row) {
            Some(Node::Grid(grid, _)) if !row.transposed && grid.parts[0].len() == 1 => Some(grid.clone()),
            _ => None,
        };
        let (heights, widths) = (lens(0), lens(1));
        let rows = Vec::of(blocks.iter().map(columns_of));
        let is_alike = |first: &Rc<Grid>| {
            rows.iter()
                .zip(blocks)
                .all(|(row, block)| row.as_ref().map_or(self.is_zero(*block), |row| row.parts[1] == first.parts[1]))
        };
        let grid = match (axis, rows.iter().flatten().next().filter(|first| is_alike(first))) {
            (Axis::Columns, _) => Grid { parts: [vec![shape[0].clone()], widths], blocks: blocks.to_vec() },
            (Axis::Rows, None) => Grid { parts: [heights, vec![shape[1].clone()]], blocks: blocks.to_vec() },
            (Axis::Rows, Some(first)) => {
                Grid::new([heights.clone(), first.parts[1].clone()], &mut |row, column| match &rows[row] {
                    Some(own) => own.blocks[column],
                    None => self.zeros([heights[row].clone(), first.parts[1][column].clone()]),
                })
            }
        };
        self.grid(grid, shape)
    }

    pub fn transposed_grid(&self, grid: &Grid) -> Grid {
        Grid::new([grid.parts[1].clone(), grid.parts[0].clone()], &mut |row, column| self.t(grid.at(column, row)))
    }

    /// If `value` is a multiple of the identity, as any number is: whether it is negated, and its factor unless that is 1.
    pub fn as_multiple(&mut self, value: Ref) -> Option<(bool, Option<Ref>)> {
        let (negated, value) = self.without_sign(value);
        let (inner, factor) = match self.open(value).cloned() {
            Some(Node::Identity(_)) => (false, None),
            Some(Node::Constant(one)) if one == 1.0.into() => (false, None),
            Some(Node::Scaled(scale, of)) if !self.is_scalar(of) || matches!(self[of].node, Node::Identity(_)) => {
                let (inner, factor) = self.as_multiple(of)?;
                (inner, Some(factor.map_or(scale, |factor| self.scaled(scale, factor))))
            }
            _ if self.is_scalar(value) => (false, Some(value)),
            Some(Node::Signed(of, _)) => self.as_multiple(of)?,
            Some(Node::Zip(function @ (Zip::Multiply | Zip::Divide), [of, scale])) if self.is_scalar(scale) => {
                let (inner, factor) = self.as_multiple(of)?;
                let factor = factor.unwrap_or_else(|| self.constant(1.0));
                (inner, Some(self.zip(function, [factor, scale])))
            }
            Some(Node::Sum(terms)) if self.structure(value) == Structure::Diagonal => {
                let mut factors = Vec::new();
                for (sign, term) in terms {
                    let (inner, factor) = self.as_multiple(term)?;
                    factors.push((sign != inner, factor.unwrap_or_else(|| self.constant(1.0))));
                }
                let number = |&(negated, factor): &(bool, Ref)| match self[factor].node {
                    Node::Constant(Constant::Number(bits)) => {
                        Some(if negated { -f64::from_bits(bits) } else { f64::from_bits(bits) })
                    }
                    _ => None,
                };
                match factors
                    .iter()
                    .map(number)
                    .sum::<Option<f64>>()
                    .filter(|total| total.abs() <= 1.0 && total.fract() == 0.0)
                {
                    Some(0.0) => (false, Some(self.zeros(self.shape(factors[0].1)))),
                    Some(unit) => (unit < 0.0, None),
                    None => (false, Some(self.sum(&factors))),
                }
            }
            _ => return None,
        };
        Some((negated != inner, factor))
    }

    /// `value` times a multiple of the identity.
    pub fn times_multiple(&mut self, (negated, factor): (bool, Option<Ref>), value: Ref) -> Ref {
        let (inner, value) = self.without_sign(value);
        let scaled = match factor {
            Some(factor) if self.is_scalar(value) && self.as_multiple(value) == Some((false, None)) => factor,
            Some(factor) => self.scaled(factor, value),
            None => value,
        };
        self.negated_if(scaled, negated != inner)
    }

    /// The product of two blocks, with no work for a known zero or one. Each stays a value of its own, since other
    /// blocks share it; but an inverse stays a solve.
    pub fn block_product(&mut self, left: Ref, right: Ref) -> Ref {
        if self.is_zero(left) || self.is_zero(right) {
            return self.product(&[left, right]);
        }
        if let Some(multiple) = self.as_multiple(left) {
            return self.times_multiple(multiple, right);
        }
        if let Some(multiple) = self.as_multiple(right) {
            return self.times_multiple(multiple, left);
        }
        let [(left_sign, left), (right_sign, right)] = [left, right].map(|factor| self.without_sign(factor));
        let is_inverse = |link: &super::graph::Link| link.inverted || matches!(self[link.of].node, Node::Inverse(_));
        let links = [left, right].map(|factor| match self.links(factor) {
            links if links.iter().all(is_inverse) => links,
            _ => vec![factor.into()],
        });
        let product = self.chain(&links.concat());
        self.negated_if(product, left_sign != right_sign)
    }

    /// Whether every block outside `half` is zero.
    pub fn is_block_triangular(&self, grid: &Grid, half: Half) -> bool {
        grid.is_square()
            && grid.positions().all(|[row, column]| half.contains(row, column) || self.is_zero(grid.at(row, column)))
    }

    pub(super) fn prove_grid(&self, grid: &Grid) -> Facts {
        if !grid.is_square() {
            return Facts::default();
        }
        let diagonal = Vec::of((0..grid.parts[0].len()).map(|at| grid.at(at, at)));
        let all_on_diagonal = |holds: &dyn Fn(Structure) -> bool| {
            diagonal.iter().all(|block| self.is_zero(*block) || holds(self.structure(*block)))
        };
        let is_triangular =
            |half| self.is_block_triangular(grid, half) && all_on_diagonal(&|own| own.is_zero_outside(half));
        let is_mirrored = |[row, column]: [usize; 2]| {
            let (block, mirror) = (grid.at(row, column), grid.at(column, row));
            block == self.t(mirror) || self.is_zero(block) && self.is_zero(mirror)
        };
        let structure = match [Half::Lower, Half::Upper].map(is_triangular) {
            [true, true] => Structure::Diagonal,
            [true, false] => Structure::triangular(Half::Lower),
            [false, true] => Structure::UPPER,
            _ if grid.positions().all(is_mirrored) => Structure::SYMMETRIC,
            _ => Structure::General,
        };
        let sign = |block: &Ref| {
            if self.is_zero(*block) { Definiteness::Semidefinite } else { self[*block].facts.definiteness }
        };
        let is_block_diagonal =
            self.is_block_triangular(grid, Half::Lower) && self.is_block_triangular(grid, Half::Upper);
        Facts::new(structure, diagonal.iter().map(sign).min().filter(|_| is_block_diagonal).unwrap_or_default())
    }
}
