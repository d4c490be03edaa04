//! Block literals: the shapes of their blocks, and their own.

use super::kinds::Checked;
use super::shapes::Side;
use super::{Axis, Checker, Expr, Kind, Node, all};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Extent};
use crate::syntax;

impl Expr {
    /// A block of zeros.
    pub(super) fn zeros(kind: Kind, shape: [Extent; 2], location: &Location) -> Self {
        Self::scalar(Node::Literal(0.0), location).filled(kind, shape)
    }
}

impl Checker<'_> {
    pub(super) fn literal(&mut self, source: &syntax::Expr, sources: &[Vec<syntax::Expr>]) -> Option<Expr> {
        self.reject_repetition(source, sources)?;
        let mut rows = all(sources, |row| all(row, |block| self.block_of_literal(block)))?;
        let is_zero = |block: &Expr| matches!(block.node, Node::Literal(0.0));
        let all_are = |kinds: &[Kind]| rows.iter().flatten().all(|block| kinds.contains(&block.kind));
        // Beside a scalar or a vector, `ones(n, 1)` is a vector too.
        let is_column = |block: &Expr| self.sizes.resolve(&block.columns.len).is(1) && block.kind != Kind::Row;
        let has_vector =
            rows.iter().flatten().any(|block| matches!(block.kind, Kind::Scalar | Kind::Vector) && !is_zero(block));
        let kind = match &rows[..] {
            _ if rows.iter().all(|row| row.len() == 1) && has_vector && rows.iter().flatten().all(is_column) => {
                Kind::Vector
            }
            _ if rows.iter().all(|row| row.len() == 1) && all_are(&[Kind::Scalar, Kind::Vector]) => Kind::Vector,
            [_] if all_are(&[Kind::Scalar, Kind::Row]) => Kind::Row,
            _ => Kind::Matrix,
        };
        if !all_are(&[Kind::Scalar]) {
            for block in rows.iter_mut().flatten().filter(|block| is_zero(block)) {
                *block = self.open_zeros(kind, &block.location);
            }
        }
        let checked = |row: usize, at: usize| (&sources[row][at], &rows[row][at]);
        for (row, blocks) in rows.iter().enumerate() {
            let above = (0..row).find(|above| rows[*above].len() == blocks.len());
            for at in 0..blocks.len() {
                self.align([checked(row, 0), checked(row, at)], Axis::Rows)?;
                above.map_or(Some(()), |above| self.align([checked(above, at), checked(row, at)], Axis::Columns))?;
            }
        }
        self.assemble(rows, kind, &source.quote(), &source.location)
    }

    /// In `[e; N]` a size would be a count in Rust.
    fn reject_repetition(&mut self, source: &syntax::Expr, rows: &[Vec<syntax::Expr>]) -> Option<()> {
        let [first, second] = rows else { return Some(()) };
        let ([element], [count @ syntax::Expr { node: syntax::Node::Place(name), .. }]) = (&first[..], &second[..])
        else {
            return Some(());
        };
        if self.is_index_name(name) {
            return self.fail(&source.location, syntax::repetition(element, count));
        }
        self.bindings.not_counts.push((name.text.clone(), syntax::repetition(element, count)));
        Some(())
    }

    /// Two blocks of one row, or of one column, have one length along `axis`.
    fn align(&mut self, pair: [Checked<'_>; 2], axis: Axis) -> Option<()> {
        self.agree_sides(pair.map(|(source, value)| Side { source, value, axis }), &pair[1].0.location)
    }

    /// A `0` of a shape that its neighbours and the literal's uses give.
    fn open_zeros(&mut self, literal: Kind, at: &Location) -> Expr {
        let shape = [Kind::Row, Kind::Vector].map(|thin| {
            if literal == thin {
                return Dim::ONE.into();
            }
            let size = self.sizes.fresh("0", at, None);
            self.partitions.zeros.push(size);
            self.sizes.loosen(&Dim::Size(size).into());
            Extent::from(Dim::Size(size))
        });
        Expr::zeros(literal, shape, at)
    }

    /// The matrix of `rows`, whose blocks have been aligned. Messages call it `name`.
    pub(super) fn assemble(&mut self, rows: Vec<Vec<Expr>>, kind: Kind, name: &str, at: &Location) -> Option<Expr> {
        let (mut widths, mut strips): (Vec<(usize, Extent)>, Vec<Expr>) = Default::default();
        for blocks in rows {
            if !widths.iter().any(|(count, _)| *count == blocks.len()) {
                let width = self.total(
                    blocks.iter().map(|block| block.columns.clone()).collected(),
                    &format!("the columns of `{name}`"),
                    at,
                );
                if let Some((_, first)) = widths.first().cloned() {
                    self.agree([&first, &width], at, |a, b| {
                        format!("one row of `{name}` has {a} columns, but another has {b}")
                    })?;
                }
                widths.push((blocks.len(), width));
            }
            let shape = [blocks.first()?.rows.clone(), widths[0].1.clone()];
            strips.push(concat(Axis::Columns, blocks, Kind::Matrix, shape, at));
        }
        let height =
            self.total(strips.iter().map(|strip| strip.rows.clone()).collected(), &format!("the rows of `{name}`"), at);
        // The finest partition of the columns is the one that other blocks are likeliest to meet.
        let (_, width) = widths.into_iter().max_by_key(|(count, _)| *count)?;
        let whole = concat(Axis::Rows, strips, kind, [height, width], at);
        Some(if whole.kind == Kind::Scalar {
            whole.filled(kind, [Dim::ONE.into(), Dim::ONE.into()])
        } else {
            Expr { kind, ..whole }
        })
    }
}

fn concat(axis: Axis, mut blocks: Vec<Expr>, kind: Kind, [rows, columns]: [Extent; 2], at: &Location) -> Expr {
    match blocks.pop() {
        Some(only) if blocks.is_empty() => only,
        last => {
            blocks.add_all(last);
            Expr { node: Node::Concat(axis, blocks), kind, rows, columns, location: at.clone() }
        }
    }
}
