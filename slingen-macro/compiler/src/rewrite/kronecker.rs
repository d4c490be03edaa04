//! Matrices that are built from the elements of another: `kron` and `skew`.

use super::Rewriter;
use super::facts::Facts;
use super::graph::Ref;
use super::node::Grid;
use crate::ir::{Collect, Control, Formula};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim, Extent, Range, Structure};

impl Rewriter<'_> {
    pub(super) fn skew(&mut self, vector: Ref) -> Ref {
        let (one, three) = (Extent::from(Dim::ONE), Extent::from(Dim::Literal(3)));
        let grid = Grid::new([vec![one.clone(); 3], vec![one.clone(); 3]], &mut |row, column| {
            if row == column {
                return self.graph.zeros([one.clone(), one.clone()]);
            }
            let element = self.block(vector, &[Range::unit((3 - row - column) as i64), Range::unit(0)]);
            self.graph.negated_if(element, column == (row + 1) % 3)
        });
        self.graph.grid(grid, [three.clone(), three])
    }

    pub(super) fn kronecker(&mut self, [outer, inner]: [Ref; 2], shape: [Extent; 2]) -> Ref {
        let [Some(rows), Some(columns)] = self.graph.shape(outer).map(|side| side.len.literal()) else {
            return self.kronecker_by_loops([outer, inner], &shape);
        };
        let [height, width] = self.graph.shape(inner);
        let grid = Grid::new([vec![height; rows as usize], vec![width; columns as usize]], &mut |row, column| {
            let element = self.block(outer, &[Range::unit(row as i64), Range::unit(column as i64)]);
            match self.graph.as_multiple(element) {
                Some(multiple) => self.graph.times_multiple(multiple, inner),
                None => self.graph.scaled(element, inner),
            }
        });
        self.graph.grid(grid, shape)
    }

    /// Stores the product, since only rustc knows how many blocks it has. The sides of `inner` are literals.
    fn kronecker_by_loops(&mut self, [outer, inner]: [Ref; 2], shape: &[Extent; 2]) -> Ref {
        let (elements, sides) = (self.whole(outer), self.graph.shape(inner));
        let elements = if elements.filled { elements } else { self.snapshot(&elements) };
        let target = self.temporary(shape, Structure::General);
        self.assign(&target, Formula::ZERO);
        let is_diagonal = self.graph.structure(outer) == Structure::Diagonal;
        let row = self.names.index("i");
        let column = if is_diagonal { row } else { self.names.index("j") };
        let [rows, columns] = [(row, &sides[0]), (column, &sides[1])]
            .map(|(index, side)| Range { start: Affine::from(index) * side.len.constant(), extent: side.clone() });
        let known = self.known.clone();
        let mut body = self.collect(|rewriter| {
            let element =
                rewriter.stored(&elements.raw_slice(&Range::unit(row), &Range::unit(column)), Facts::default());
            let block = match rewriter.graph.as_multiple(inner).filter(|_| !sides[0].is_one()) {
                Some(multiple) => {
                    let (factor, identity) =
                        (rewriter.graph.times_multiple(multiple, element), rewriter.graph.identity(&sides[0]));
                    rewriter.graph.scaled(factor, identity)
                }
                None => rewriter.graph.scaled(element, inner),
            };
            rewriter.store_blocks(&target.raw_slice(&rows, &columns), block, None, true);
        });
        self.known = known;
        for (index, end) in
            [(column, &elements.columns), (row, &elements.rows)].into_iter().skip(usize::from(is_diagonal))
        {
            let control =
                Control::For { index, start: 0.into(), end: end.extent.len.clone(), step: 1, reversed: false };
            body = vec![crate::ir::Step::Nest(control, body)];
        }
        self.out.add_all(body);
        let [ours, theirs] =
            [outer, inner].map(|factor| Facts { structure: self.graph.structure(factor), ..self.graph[factor].facts });
        let structure = match ours.common(theirs).structure {
            Structure::Triangular { half, .. } => Structure::triangular(half),
            other => other,
        };
        self.stored(&target.filled_as(structure), Facts::new(structure, ours.common(theirs).definiteness))
    }
}
