//! Parts of values that keep what is known of their zeros and ones, and neighbouring parts joined again.

use super::Rewriter;
use super::graph::{Graph, Node, Ref};
use super::grid::ranges;
use super::node::Grid;
use crate::check::Unary;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Extent, Half, Range};

impl Rewriter<'_> {
    /// A part of `value`, which keeps the zeros and ones that are known of it.
    pub(super) fn block(&mut self, value: Ref, part: &[Range; 2]) -> Ref {
        let (shape, whole) = (part.each_ref().map(|range| range.extent.clone()), self.graph.shape(value));
        let Some(grid) = self.blocks(value) else { return self.plain_block(value, part) };
        let [Some(rows), Some(columns)] = [0, 1].map(|axis| overlap(&grid.parts[axis], &whole[axis], &part[axis]))
        else {
            return self.plain_block(value, part);
        };
        let parts = [&rows, &columns].map(|pieces| pieces.iter().map(|(_, range)| range.extent.clone()).collected());
        let grid = Grid::new(parts, &mut |row, column| {
            let ((i, rows), (j, columns)) = (rows[row].clone(), columns[column].clone());
            let is_whole = rows.start.is(0)
                && columns.start.is(0)
                && rows.extent == grid.parts[0][i]
                && columns.extent == grid.parts[1][j];
            if is_whole { grid.at(i, j) } else { self.block(grid.at(i, j), &[rows, columns]) }
        });
        self.graph.grid(grid, shape)
    }

    /// As [`Self::block`], without a look at the blocks of `value`.
    pub(super) fn plain_block(&mut self, value: Ref, part @ [rows, columns]: &[Range; 2]) -> Ref {
        let shape = part.each_ref().map(|range| range.extent.clone());
        if *part == self.graph.shape(value).map(Range::from) {
            return value;
        }
        if value.transposed {
            let block = self.plain_block(value.untransposed(), &[columns.clone(), rows.clone()]);
            return self.graph.t(block);
        }
        let precedes = |a: &Range, b: &Range| (&b.start - a.end()).is_at_least(0);
        let is_outside = |half, a, b| self.graph.structure(value).is_zero_outside(half) && precedes(a, b);
        if self.graph.is_zero(value) || is_outside(Half::Lower, rows, columns) || is_outside(Half::Upper, columns, rows)
        {
            return self.graph.zeros(shape);
        }
        if let Some(multiple) = self.graph.as_multiple(value).filter(|_| !self.graph.is_scalar(value))
            && let Some(identity) = self.identity_block(part)
        {
            return self.graph.times_multiple(multiple, identity);
        }
        match self.graph.open(value) {
            Some(&Node::Call(Unary::DiagonalMatrix, vector)) if rows == columns => {
                let vector = self.block(vector, &[rows.clone(), Range::unit(0)]);
                if rows.extent.is_one() {
                    vector
                } else {
                    self.graph.add(Node::Call(Unary::DiagonalMatrix, vector), shape)
                }
            }
            Some(Node::Slice(of, [top, left])) if !self.graph.is_scalar(value) => {
                let (of, part) = (*of, [top.slice(rows), left.slice(columns)]);
                self.graph.slice(of, &part)
            }
            _ => self.graph.slice(value, part),
        }
    }

    /// A part of the identity, if it is known where the diagonal crosses it.
    fn identity_block(&mut self, [rows, columns]: &[Range; 2]) -> Option<Ref> {
        let shape = [rows.extent.clone(), columns.extent.clone()];
        if rows.start == columns.start && rows.extent.len == columns.extent.len {
            return Some(self.graph.identity(&rows.extent));
        }
        let start = if is_at_most(&rows.start, &columns.start)? { &columns.start } else { &rows.start };
        let end = if is_at_most(&rows.end(), &columns.end())? { rows.end() } else { columns.end() };
        is_at_most(start, &end)?.then_some(())?;
        let around = |range: &Range| {
            [start - &range.start, &end - start, range.end() - &end]
                .map(|len| Extent::new(len, range.extent.bound))
                .to_vec()
        };
        let parts = [around(rows), around(columns)];
        let grid = Grid::new(parts.clone(), &mut |row, column| match [row, column] {
            [1, 1] => self.graph.identity(&parts[0][1]),
            _ => self.graph.zeros([parts[0][row].clone(), parts[1][column].clone()]),
        });
        Some(self.graph.grid(grid, shape))
    }
}

/// Whether `a ≤ b`, or else `b ≤ a`, if either holds whatever the sizes are.
fn is_at_most(a: &Affine, b: &Affine) -> Option<bool> {
    [true, false].into_iter().find(|holds| if *holds { b - a } else { a - b }.is_at_least(0))
}

/// The parts of `whole` that `range` meets, each with the range within it; unless the sizes leave that open.
fn overlap(parts: &[Extent], whole: &Extent, range: &Range) -> Option<Vec<(usize, Range)>> {
    if parts.len() == 1 {
        return Some(vec![(0, range.clone())]);
    }
    let parts = ranges(parts);
    // The whole has a name of its own, which equals the sum of the parts only by a requirement.
    let end = if range.end() == whole.len { parts.last()?.end() } else { range.end() };
    let mut pieces = Vec::new();
    for (at, part) in parts.iter().enumerate() {
        if (&range.start - part.end()).is_at_least(0) || (&part.start - &end).is_at_least(0) {
            continue;
        }
        let first = if is_at_most(&range.start, &part.start)? { &part.start } else { &range.start };
        let last = if is_at_most(&part.end(), &end)? { part.end() } else { end.clone() };
        is_at_most(first, &last)?.then_some(())?;
        let len = &last - first;
        let extent = if len == part.extent.len { part.extent.clone() } else { Extent::new(len, part.extent.bound) };
        pieces.push((at, Range { start: first - &part.start, extent }));
    }
    Some(pieces)
}

impl Graph {
    /// `grid` with fewer and larger blocks, where neighbours are only adjacent slices of one matrix.
    pub(super) fn coarsened(&mut self, grid: Grid) -> Grid {
        let columns = self.with_joined_rows(self.transposed_grid(&grid));
        self.with_joined_rows(self.transposed_grid(&columns))
    }

    fn with_joined_rows(&mut self, Grid { parts: [heights, widths], blocks }: Grid) -> Grid {
        let mut rows: Vec<Vec<Ref>> = Vec::new();
        let mut parts: Vec<Extent> = Vec::new();
        for (height, row) in heights.into_iter().zip(blocks.chunks(widths.len())) {
            let above = rows
                .last()
                .map(|above| above.iter().zip(row).map(|(a, b)| self.stacked(*a, *b)).collected::<Option<Vec<_>>>());
            match above.flatten() {
                Some(joined) => {
                    let last = rows.len() - 1;
                    (parts[last], rows[last]) = (self.shape(joined[0])[0].clone(), joined);
                }
                None => {
                    parts.push(height);
                    rows.push(row.to_vec());
                }
            }
        }
        Grid { parts: [parts, widths], blocks: rows.concat() }
    }

    /// `top` above `bottom`, if that is one slice.
    fn stacked(&mut self, top: Ref, bottom: Ref) -> Option<Ref> {
        let (Node::Slice(of, ours), Node::Slice(other, theirs)) = (self.open(top)?, self.open(bottom)?) else {
            return None;
        };
        let (of, along, mut joined) = (*of, usize::from(top.transposed), ours.clone());
        let is_adjacent = ours[along].end() == theirs[along].start && ours[1 - along] == theirs[1 - along];
        (of == *other && top.transposed == bottom.transposed && is_adjacent).then_some(())?;
        joined[along].extent =
            Extent::new(&ours[along].extent.len + &theirs[along].extent.len, self.shape(of)[along].bound);
        let slice = self.slice(of, &joined);
        Some(self.t_if(slice, top.transposed))
    }
}
